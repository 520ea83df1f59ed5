"""A drive's law as a polynomial in time plus sine waves, which is what free masses and springs can generate."""

from dataclasses import dataclass
from math import pi

import numpy as np
from numpy.polynomial.polynomial import polyval

from mechio_solvers.arrays import Floats
from mechio_solvers.laws import Harmonic, Steady
from mechio_solvers.model import Mechanism
from mechio_solvers.schedule import schedule
from mechio_solvers.solve import solve_times

from ..simulated import travel

MOST_WAVES = 64
_SAMPLES = 4096
_FIT = 1e-7
"""Waves are added until the law is met to this, in radians or as a share of the size."""


@dataclass(frozen=True)
class Series:
    """A drive's change since the start, in radians or metres. `misfit` is the most by which it misses the law."""

    polynomial: tuple[float, ...]
    waves: tuple[Harmonic, ...] = ()
    misfit: float = 0.0

    def __call__(self, time: Floats) -> Floats:
        return np.asarray(polyval(time, self.polynomial) + sum(wave(time)[0] for wave in self.waves))


def series(mechanism: Mechanism, index: int) -> Series:
    """Exact for steady and harmonic laws. Others get a Fourier series, which repeats if the motion does."""
    plan, is_angle = mechanism.derived(schedule), mechanism.drives[index].is_angle
    law, scale = plan.laws[index], 1.0 if is_angle else mechanism.metres
    if isinstance(law, Steady):
        return Series((0.0, law.speed * scale, law.acceleration * scale / 2))
    if isinstance(law, Harmonic):
        wave = Harmonic(0.0, law.amplitude * scale, law.omega, law.phase)
        return Series((-float(wave(np.zeros(()))[0]),), (wave,))
    span = law.cycle if law.repeats and law.cycle <= plan.duration else plan.duration
    times = np.linspace(0, span, _SAMPLES + 1)
    values, repeats = travel(mechanism, index, times), law.repeats and span == law.cycle
    polynomial = [0.0, values[-1] / span]
    if not repeats:
        first, last = np.broadcast_to(solve_times(mechanism, [0, span]).drives[index].acceleration * scale, 2)
        polynomial = [0.0, polynomial[1] - span * (2 * first + last) / 6, first / 2, (last - first) / (6 * span)]
    rest = values - polyval(times, polynomial)
    period = rest[:-1] if repeats else np.concatenate([rest[:-1], -rest[:0:-1]])
    spectrum, omega = np.fft.rfft(period) / len(period), (2 if repeats else 1) * pi / span
    polynomial[0] = spectrum[0].real
    rest, waves = rest - polynomial[0], []
    for order in 1 + np.argsort(-np.abs(spectrum[1 : _SAMPLES // 8]), kind="stable")[:MOST_WAVES]:
        if np.abs(rest).max() <= _FIT * (1.0 if is_angle else mechanism.size * scale):
            break
        term = complex(2j * spectrum[order])
        waves.append(Harmonic(0.0, abs(term), float(order * omega), float(np.angle(term))))
        rest = rest - waves[-1](times)[0]
    return Series(tuple(map(float, polynomial)), tuple(waves), float(np.abs(rest).max()))
