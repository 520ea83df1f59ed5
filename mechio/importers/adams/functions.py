"""Adams's function expressions as formulas in time, and the plain laws that they often are."""

import re
from dataclasses import replace
from math import atan2, hypot, sqrt

import numpy as np

from mechio_solvers.arrays import TURN
from mechio_solvers.errors import InputError
from mechio_solvers.expressions import MAX_LENGTH, Expression
from mechio_solvers.model import Drive, Formula, MotionKind

from .model import AdamsModel

_VARIABLE = re.compile(r"(?i)\bvarval\s*\(([^()]*)\)")
_SPLINE = re.compile(r"(?i)\b(cub|aki)spl\s*\(((?:[^(),]|\([^()]*\))*+),[^(),]*+,([^(),]*+)(?:,\s*0\s*)?\)")
_PROBES = np.concatenate([[0.0], np.geomspace(1e-3, 1e3, 41)])


def formula_of(function: str, model: AdamsModel) -> str:
    """A function with its variables and splines written in, and `time` in seconds."""

    def variable(match: re.Match[str]) -> str:
        return f"({model.find('variable', match[1], model.variables)})"

    def spline(match: re.Match[str]) -> str:
        x, y = model.find("spline", match[3], model.splines)
        if len(x) != len(y):
            raise InputError(f"spline {match[3].strip()} is no curve")
        pairs = ", ".join(f"{a!r}, {b!r}" for a, b in zip(x, y, strict=True))
        return f"{'cubic' if match[1].casefold() == 'cub' else 'akima'}({match[2]}, {pairs})"

    for pattern, expand in [(_VARIABLE, variable)] * 40 + [(_SPLINE, spline)] * 20:
        function = pattern.sub(expand, function, count=5)
        if len(function) > MAX_LENGTH:
            raise InputError("the function is too long once its variables are written in")
    if model.units["time"] != 1:
        function = re.sub(r"(?i)\btime\b", f"(time/{model.units['time']!r})", function)
    return " ".join(function.split())


def constant(function: str, model: AdamsModel) -> float:
    """The value of a function that does not change; an empty one is zero."""
    expression = Expression(formula_of(function, model) or "0")
    values = expression(_PROBES)[0]
    if not (np.abs(values) < 1e15).all() or np.ptp(values) or not (expression.is_constant or expression.is_smooth):
        raise InputError("it changes with time")
    return float(values[0])


def with_law(drive: Drive, formula: Formula) -> Drive:
    """The drive following a formula: as a steady or harmonic motion where it is one."""
    expression = Expression(formula.text)
    value, slope, bend = (formula.scale * part for part in expression(_PROBES))
    speed, acceleration = (value, slope) if formula.gives_speed else (slope, bend)
    if (expression.is_smooth or expression.is_constant) and (np.abs(speed) + np.abs(acceleration) < 1e100).all():
        if np.allclose(acceleration, acceleration[0], 1e-12, 0):
            return replace(drive, motion=MotionKind.TURN, speed=float(speed[0]), acceleration=float(acceleration[0]))
        # A sine's speed and acceleration trace an ellipse, whose axes give the frequency.
        ellipse = np.linalg.lstsq(np.column_stack([speed**2, acceleration**2]), np.ones(len(speed)))[0]
        if ellipse.min() > 0:
            omega = float(f"{sqrt(ellipse[0] / ellipse[1]):.14g}")
            cosine, sine = speed[0] / omega, -acceleration[0] / omega**2
            amplitude, phase = hypot(cosine, sine), atan2(sine, cosine)
            expected = amplitude * omega * np.cos(omega * _PROBES + phase)
            if (np.abs(speed - expected) <= 1e-11 * amplitude * omega * (1 + omega * _PROBES)).all():
                return replace(drive, motion=MotionKind.HARMONIC, amplitude=amplitude, period=TURN / omega, phase=phase)
    return replace(drive, motion=MotionKind.FORMULA, formula=formula)
