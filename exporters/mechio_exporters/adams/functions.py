"""Laws and loads as Adams function expressions."""

from itertools import pairwise
from math import cos, degrees

import numpy as np

from mechio_solvers.arrays import TURN, Floats
from mechio_solvers.expressions import Expression
from mechio_solvers.laws import Harmonic, Law, Spline, Steady
from mechio_solvers.model import Drive

from .elements import Function, Marker, Motion, Table, number

_SAMPLES = 2000
_EDGE = "-1E-06,0,1E-06,1"
"""The rest of a STEP that switches on as its argument passes zero."""


def law_function(drive: Drive, law: Law, start: float, scale: float) -> tuple[str, bool] | None:
    """A law from `start`, its changes times `scale`, and whether it gives the speed. None if it needs a table."""

    def amount(value: float) -> str:
        return f"{number(degrees(value))}D" if drive.is_angle else number(value)

    def plus(value: float, factor: str) -> str:
        return f" {'-' if value < 0 else '+'} {amount(abs(value) * scale)}*{factor}" if value else ""

    if isinstance(law, Steady):
        return amount(start) + plus(law.speed, "TIME") + plus(law.acceleration / 2, "TIME**2"), False
    if isinstance(law, Harmonic):
        centre = start - scale * law.amplitude * np.sin(law.phase)
        angle = f"{number(law.omega)}*TIME {'-' if law.phase < 0 else '+'} {number(abs(law.phase))}"
        return amount(centre) + plus(law.amplitude, f"SIN({angle})"), False
    if drive.formula is None:
        return None
    expression, factor = Expression(drive.formula.text), drive.formula.scale * scale
    if {"cubic", "akima", "dtor"}.intersection(expression.tokens):
        return None
    text = f"{number(factor)}*({_in_adams_notation(expression.tokens)})"
    if drive.formula.gives_speed:
        return text, True
    return f"{text} + ({number(start - factor * float(expression(0.0)[0]))})", False


def _in_adams_notation(tokens: list[str]) -> str:
    """A formula may part any arguments by comma or colon. Adams wants a colon after the condition of IF, only."""
    text, separators = [], []
    for before, token in pairwise(["", *tokens]):
        if token == "(":
            separators.append(":" if before == "if" else ",")
        elif token == ")":
            separators.pop()
        if token in (",", ":"):
            text.append(separators[-1])
            separators[-1] = ","
        else:
            text.append(token.upper())
    return "".join(text)


def table_times(law: Law, duration: float) -> Floats:
    """Times close enough that the end conditions of Adams's spline do not matter. Keyframes are among them."""
    knots = np.array([0.0, duration])
    if isinstance(law, Spline):
        laps = np.arange(min(np.ceil(duration / law.cycle), _SAMPLES) if law.repeats else 1)
        times = (np.array([time for time, _ in law.keyframes]) + law.cycle * laps[:, None]).ravel()
        knots = np.union1d(knots, times[times < duration])
        knots = knots[np.diff(knots, append=np.inf) > 1e-9 * duration]
    parts = 16 if isinstance(law, Spline) else _SAMPLES
    return np.append(np.linspace(knots[:-1], knots[1:], parts, endpoint=False).T, duration)


def tabulated(table: Table) -> Function:
    """The motion that follows a table."""
    return "CUBSPL(TIME,0,", table, ",0)"


def switched(value: float, motion: Motion | None, span: tuple[float, float] | None) -> Function:
    """A constant that acts only while a motion's own value is within `span`."""
    if not value or motion is None or span is None or (motion.turns and abs(span[1] - span[0]) >= TURN):
        return (number(value),)
    half = (span[1] - span[0]) % TURN / 2 if motion.turns else (span[1] - span[0]) / 2
    middle, i, j = number(span[0] + half), motion.i, motion.j
    if motion.turns:
        return f"{number(value)}*STEP(COS(AZ(", i, ",", j, f")-({middle}))-({number(cos(half))}),{_EDGE})"
    edge = number(1e-6 * half**2)
    return f"{number(value)}*STEP({number(half**2)}-(DZ(", i, ",", j, ",", j, f")-({middle}))**2,-{edge},0,{edge},1)"


def pull(stiffness: float, length: float, i: Marker, j: Marker, axis: str) -> Function:
    """One component of a spring's force on `i`."""
    return f"-{number(stiffness)}*(1-{number(length)}/DM(", i, ",", j, f"))*D{axis}(", i, ",", j, ")"
