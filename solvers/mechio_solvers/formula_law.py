"""The law of a drive whose position or speed is a formula in time."""

from collections.abc import Sequence
from math import inf

import numpy as np

from .arrays import Floats, Rates
from .errors import InputError
from .expressions import Expression
from .model import Formula

_SAMPLES = 4097


class FormulaLaw:
    """Leaves `start` at time 0. A speed is integrated numerically, to 1e-12."""

    cycle = inf
    repeats = False

    def __init__(self, formula: Formula, start: float) -> None:
        self._formula, self._start, self._expression = formula, start, Expression(formula.text)

    def __call__(self, time: Floats) -> Rates:
        value, slope, bend = self._rates(time)
        if self._formula.gives_speed:
            return self._start + self._integral(time), value, slope
        return self._start + value - self._rates(np.zeros(()))[0], slope, bend

    def turning_times(self, start: float, stop: float) -> Sequence[float]:
        times = np.linspace(start, stop, _SAMPLES)
        position, speed, acceleration = self(times)
        found = []
        for index in (position.argmin(), position.argmax()):
            found.append(float(times[index]))
            if acceleration[index]:
                found.append(float(times[index] - speed[index] / acceleration[index]))
        return found

    def _rates(self, time: Floats) -> Rates:
        value, slope, bend = (self._formula.scale * part for part in self._expression(time))
        if (bad := ~(np.abs(value) + np.abs(slope) + np.abs(bend) < 1e15)).any():
            raise InputError(
                f"the drive's formula has no finite value or rate at {np.ravel(time)[bad.argmax()]:.6g} s; "
                "correct it, or shorten the duration"
            )
        return value, slope, bend

    def _integral(self, time: Floats) -> Floats:
        """Gauss's rule between neighbouring times, halving each interval until the halves agree with the whole."""
        nodes, weights = np.polynomial.legendre.leggauss(5)
        nodes, weights = (nodes + 1) / 2, weights / 2

        def area(low: Floats, width: Floats) -> Floats:
            return np.asarray(self._rates(low[:, None] + width[:, None] * nodes)[0] @ weights * width)

        marks = np.union1d(np.linspace(time.min(initial=0.0), time.max(initial=0.0), 257), [0.0, *np.ravel(time)])
        total, owner = np.zeros(len(marks)), np.arange(1, len(marks))
        low, width = marks[:-1], np.diff(marks)
        allowed = 1e-14 * np.abs(area(low, width)).sum()
        while owner.size:
            if owner.size > 100 * len(marks) + 100_000:
                raise InputError("the drive's speed changes too fast to integrate; shorten the duration")
            halves = area(low, width / 2) + area(low + width / 2, width / 2)
            done = (np.abs(halves - area(low, width)) <= allowed) | (width < 1e-13 * np.ptp(marks))
            np.add.at(total, owner[done], halves[done])
            owner, low, width = np.tile(owner[~done], 2), low[~done], width[~done] / 2
            low, width = np.concatenate([low, low + width]), np.tile(width, 2)
        total = np.cumsum(total)
        return np.asarray(total[np.searchsorted(marks, time)] - total[np.searchsorted(marks, 0.0)])
