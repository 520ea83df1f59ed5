"""Placing names beside points to keep them clear of the drawing and of each other. Lengths are printer's points."""

from collections.abc import Mapping

import numpy as np

from mechio_solvers.arrays import Complexes, Floats

from .style import FONT_SIZE, printable

_DIRECTIONS = np.exp(1j * np.radians(60 + 30 * np.arange(12)))
_GAPS = (6.0, 12.0, 20.0)
_CLEARANCE = 5.0


def label_offsets(places: Mapping[str, complex], ink: Complexes) -> dict[str, complex]:
    """From each named place to the centre of its label: the nearby spot with the least `ink` and no other label."""
    offsets = {}
    taken: list[tuple[complex, complex]] = []
    for name, place in places.items():
        half = FONT_SIZE * complex(0.33 * len(printable(name)), 0.5)
        edge = half.real * np.clip(1.5 * _DIRECTIONS.real, -1, 1) + 1j * half.imag * _DIRECTIONS.imag
        spots = np.concatenate([place + edge + gap * _DIRECTIONS for gap in _GAPS])
        cost = np.repeat(_GAPS, len(_DIRECTIONS)) / 8 + _crowding(spots[:, None] - ink, half).sum(axis=1)
        for centre, other in taken:
            cost += 100 * _crowding(spots - centre, half + other)
        best = complex(spots[cost.argmin()])
        offsets[name] = best - place
        taken.append((best, half))
    return offsets


def _crowding(apart: Complexes, half: complex) -> Floats:
    """1 for what lies inside a box with this half diagonal, falling to 0 a little outside it."""
    outside = np.maximum(abs(apart.real) - half.real, abs(apart.imag) - half.imag)
    return np.clip(1 - outside / _CLEARANCE, 0.0, 1.0)
