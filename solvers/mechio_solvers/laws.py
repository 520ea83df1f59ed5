"""A drive's position as a function of time."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import asin, ceil, copysign, floor, inf, pi, sqrt
from typing import Protocol

import numpy as np

from .arrays import TURN, Floats, Rates, wrap


class Law(Protocol):
    """Position, speed and acceleration in time."""

    @property
    def cycle(self) -> float:
        """The natural length of the motion in seconds; infinite if it has none."""

    @property
    def repeats(self) -> bool:
        """Whether the motion goes on in the same way after each cycle."""

    def __call__(self, time: Floats) -> Rates:
        """Position, speed and acceleration. A rate that never changes may be a plain number."""

    def turning_times(self, start: float, stop: float) -> Sequence[float]:
        """Times that include the highest and lowest turning point between two times."""


def extent(law: Law, start: float, stop: float) -> tuple[float, float]:
    """The least and greatest position between two times."""
    values = law(np.array([start, stop, *(t for t in law.turning_times(start, stop) if start < t < stop)]))[0]
    return float(values.min()), float(values.max())


@dataclass(frozen=True)
class Steady:
    """Constant acceleration, which may be zero. The cycle ends when the drive has moved by `stroke`."""

    start: float
    speed: float
    acceleration: float = 0.0
    stroke: float = TURN

    @property
    def cycle(self) -> float:
        if self.acceleration == 0:
            return self.stroke / abs(self.speed) if self.speed else inf
        speed, acceleration = abs(self.speed), self.acceleration * copysign(1, self.speed or self.acceleration)
        if (square := speed**2 + 2 * acceleration * self.stroke) >= 0:
            return 2 * self.stroke / (speed + sqrt(square))
        return (speed + sqrt(speed**2 - 2 * acceleration * self.stroke)) / -acceleration

    @property
    def repeats(self) -> bool:
        return self.acceleration == 0 and (self.stroke == TURN or self.speed == 0)

    def __call__(self, time: Floats) -> Rates:
        if self.acceleration == 0:
            return self.start + self.speed * time, self.speed, 0.0
        speed = self.speed + self.acceleration * time
        return self.start + (self.speed + speed) / 2 * time, speed, self.acceleration

    def turning_times(self, start: float, stop: float) -> Sequence[float]:
        return [-self.speed / self.acceleration] if self.acceleration else []


@dataclass(frozen=True)
class Harmonic:
    """centre + amplitude * sin(omega * time + phase)."""

    centre: float
    amplitude: float
    omega: float
    phase: float = 0.0
    repeats = True

    @classmethod
    def rocking(cls, low: float, high: float, start: float, speed: float) -> "Harmonic":
        """Back and forth over a range, leaving `start` in the direction of `speed`, which is the peak speed."""
        centre, amplitude = (low + high) / 2, (high - low) / 2
        phase = asin(min(max((start - centre) / amplitude, -1.0), 1.0))
        return cls(centre, amplitude, abs(speed) / amplitude, phase if speed >= 0 else pi - phase)

    @property
    def cycle(self) -> float:
        return TURN / self.omega if self.omega else inf

    def __call__(self, time: Floats) -> Rates:
        angle = self.omega * time + self.phase
        swing = self.amplitude * np.sin(angle)
        return self.centre + swing, self.amplitude * self.omega * np.cos(angle), -(self.omega**2) * swing

    def turning_times(self, start: float, stop: float) -> Sequence[float]:
        if not self.omega:
            return []
        first = ceil((self.omega * start + self.phase) / pi - 0.5)
        return [((half + 0.5) * pi - self.phase) / self.omega for half in (first, first + 1)]


class Spline:
    """A cubic spline through (time, position) keyframes.

    It repeats if it ends where it began, or whole turns on. Otherwise it starts and ends at rest, and stays there.
    """

    def __init__(self, keyframes: Sequence[tuple[float, float]], is_angle: bool) -> None:
        from scipy.interpolate import CubicSpline

        times, values = np.array(keyframes, float).T
        gain = float(values[-1] - values[0])
        self.keyframes = tuple(keyframes)
        self.cycle = float(times[-1])
        self.repeats = bool(times[0] == 0 and abs(wrap(gain) if is_angle else gain) <= 1e-12 * np.abs(values).max())
        self._drift = gain / self.cycle if self.repeats else 0.0
        values = values - self._drift * times
        if self.repeats:
            values[-1] = values[0]
        self._first = float(times[0])
        self._spline = CubicSpline(times, values, bc_type="periodic" if self.repeats else "clamped")

    def __call__(self, time: Floats) -> Rates:
        if self.repeats:
            return self._spline(time) + self._drift * time, self._spline(time, 1) + self._drift, self._spline(time, 2)
        inside = np.clip(time, self._first, self.cycle)
        return self._spline(inside), self._spline(inside, 1), self._spline(inside, 2) * (inside == time)

    def turning_times(self, start: float, stop: float) -> Sequence[float]:
        times = self._spline.derivative().solve(-self._drift, extrapolate=False)
        first, last = floor(start / self.cycle), floor(stop / self.cycle)
        laps = {first, first + 1, last - 1, last} if self.repeats else {0}
        return [float(time + lap * self.cycle) for time in times[np.isfinite(times)] for lap in laps]


class Circuit:
    """Progress round a closed motion: half a cosine wave from each limit position to the next.

    The input comes to rest at each limit with the same deceleration as it leaves with, so the other links pass
    through with continuous velocity and acceleration. `speed` is the input's peak on the longest stretch.
    """

    repeats = True

    def __init__(self, limits: Sequence[float], length: float, start: float, speed: float) -> None:
        self._limits = np.array([*limits, limits[0] + length])
        self._length, self._sense = length, copysign(1.0, speed)
        self._half = np.diff(self._limits) / 2
        self._omega = abs(speed) / np.sqrt(self._half * self._half.max())
        self._times = np.cumsum([0.0, *(pi / self._omega)])
        self.cycle = float(self._times[-1])
        laps, within = divmod(start - limits[0], length)
        leg = min(int(np.searchsorted(self._limits, within + limits[0], side="right")) - 1, len(limits) - 1)
        angle = np.arccos(np.clip(1 - (within + limits[0] - self._limits[leg]) / self._half[leg], -1, 1))
        self._lead = laps * self.cycle + self._times[leg] + angle / self._omega[leg]

    def _phase(self, time: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """For each time: the progress at the last limit, half the stretch, the phase within it, and its rate."""
        laps, within = np.divmod(self._lead + self._sense * time, self.cycle)
        leg = np.minimum(np.searchsorted(self._times, within, side="right") - 1, len(self._half) - 1)
        angle = (within - self._times[leg]) * self._omega[leg]
        return self._limits[leg] + laps * self._length, self._half[leg], angle, self._sense * self._omega[leg]

    def __call__(self, time: Floats) -> Rates:
        base, half, angle, rate = self._phase(time)
        return base + half * (1 - np.cos(angle)), half * rate * np.sin(angle), half * rate**2 * np.cos(angle)

    def inward(self, time: Floats) -> Floats:
        """A little progress towards the middle of the stretch that each time belongs to."""
        _, half, angle, _ = self._phase(time)
        return 1e-9 * half * np.cos(angle)

    def root(self, time: Floats) -> Rates:
        """The signed square root of the progress from the nearest limit, with its rates."""
        _, half, angle, rate = self._phase(time)
        angle, peak = np.where(angle > pi / 2, angle - pi, angle) / 2, np.sqrt(2 * half)
        return peak * np.sin(angle), peak * rate / 2 * np.cos(angle), -peak * rate**2 / 4 * np.sin(angle)

    def turning_times(self, start: float, stop: float) -> Sequence[float]:
        return []
