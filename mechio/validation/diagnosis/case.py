"""A failed comparison, and what a suspected cause would leave of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import MechioError
from mechio_solvers.model import Mechanism
from mechio_solvers.schedule import schedule

from ..channels import Channel
from ..record import Record, Values, difference, expected


class Cause(NamedTuple):
    """`residual` is what remains once the cause is allowed for; `freedom` counts the numbers that were fitted."""

    code: str
    message: str
    residual: Floats
    freedom: int = 0


@dataclass(frozen=True)
class Case:
    """Residuals are (rows, channels), each as a share of its channel's scale."""

    mechanism: Mechanism
    record: Record
    scales: Mapping[Channel, float]
    tolerances: Mapping[Channel, float]

    @cached_property
    def ours(self) -> Values:
        """Our values for the record's rows."""
        return expected(self.mechanism, self.record)

    @cached_property
    def residual(self) -> Floats:
        """The difference as it stands."""
        return self.against(self.ours)

    @cached_property
    def failing(self) -> list[Channel]:
        """The channels that are out of tolerance and stand out from the noise of the others."""
        levels = np.sqrt((self.residual**2).mean(axis=0))
        bad = zip(self.record.values, np.abs(self.residual).max(axis=0) > self._allowed, self.residual.T, strict=True)
        found = [(channel, column) for channel, out, column in bad if out]
        return [c for c, column in found if rms(column) > levels.max() / 3 or not is_noise(column[:, None])]

    @cached_property
    def settled(self) -> Mechanism:
        """The mechanism with its drives' defaults filled in, so that a changed copy moves in the same way."""
        return replace(self.mechanism, drives=self.mechanism.derived(schedule).drives)

    @cached_property
    def _allowed(self) -> Floats:
        return np.array([self.tolerances[channel] / self.scales[channel] for channel in self.record.values])

    def against(self, ours: Values, theirs: Values | None = None) -> Floats:
        """The residual of other values. What either side lacks counts as no difference."""
        theirs = theirs or self.record.values
        shares = [difference(c, theirs[c], ours[c]) / self.scales[c] for c in self.record.values]
        return np.nan_to_num(np.stack(shares, axis=-1), posinf=1e9, neginf=-1e9)

    def of(self, mechanism: Mechanism) -> Floats:
        """The residual of another mechanism."""
        return self.against(expected(mechanism, self.record))

    def accepts(self, residual: Floats) -> bool:
        """Whether a residual is within the tolerances."""
        return bool((np.abs(residual) <= self._allowed).all())


def rms(residual: Floats) -> float:
    """The root of the mean square."""
    return float(np.sqrt(np.mean(residual**2)))


def is_noise(residual: Floats) -> bool:
    """Whether rows in order scatter at random: for white noise, neighbours are as far apart as any two."""
    return len(residual) > 8 and rms(np.diff(residual, axis=0)) > 1.2 * rms(residual)


def fitted(residual: Callable[[Floats], Floats], start: Sequence[float], rounds: int = 12) -> tuple[Floats, Floats]:
    """The parameters near `start` that leave the least residual, by Gauss-Newton, and that residual."""
    best = np.array(start, float)
    left = residual(best)
    for _ in range(rounds):
        slopes = [(residual(best + nudge) - left).ravel() / 1e-6 for nudge in 1e-6 * np.eye(len(best))]
        step = np.linalg.lstsq(np.column_stack(slopes), -left.ravel(), rcond=1e-6)[0]
        step /= max(np.abs(step).max(), 1.0)
        for share in (1, 0.3, 0.1, 0.01):
            try:
                trial = residual(best + share * step)
            except MechioError:
                continue
            if rms(trial) < rms(left):
                break
        else:
            break
        best, left, gain = best + share * step, trial, 1 - rms(trial) / rms(left)
        if gain < 1e-4:
            break
    return best, left
