"""Textbook symbols as strokes through complex points, in units of a symbol's size."""

import numpy as np

from mechio_solvers.arrays import Complexes

PEDESTAL = np.array([0, -0.9 - 1.6j, 0.9 - 1.6j])
"""The triangle under a ground pivot."""
BLOCK = np.array([-1.5 - 0.9j, 1.5 - 0.9j, 1.5 + 0.9j, -1.5 + 0.9j])
"""A slide's block, about its point, sliding along x."""


def hatched(start: float, end: float, level: float) -> list[Complexes]:
    """A fixed surface along x at the height `level`, hatched below."""
    roots = np.linspace(start + 0.5, end, int(np.clip((end - start) / 0.5, 2, 200))) + 1j * level
    return [np.array([start, end]) + 1j * level, *(np.array([root, root - 0.5 - 0.6j]) for root in roots)]


def slot(start: float, end: float) -> Complexes:
    """The outline of a slot along x, with round ends."""
    cap = 0.5 * np.exp(1j * np.linspace(-np.pi / 2, np.pi / 2, 9))
    return np.concatenate([end + cap, start - cap])


def coil(length: float) -> Complexes:
    """A spring from the origin along x."""
    return np.array([0, *(length * np.linspace(0.15, 0.85, 12) + 0.6j * np.array([0, *[1, -1] * 5, 0])), length])


def barrel(length: float) -> Complexes:
    """An actuator's cylinder from the origin along x."""
    return np.array([-0.5j, length - 0.5j, length + 0.5j, 0.5j])


def turning_arrow(sense: float) -> Complexes:
    """An arrow about the origin and across +x, anticlockwise for a positive `sense`."""
    arc = 2.6 * np.exp(1j * np.linspace(-0.8, 0.9, 16))
    back = 0.7 * (arc[-3] - arc[-1]) / abs(arc[-3] - arc[-1])
    arrow = np.append(arc, arc[-1] + back * np.array([np.exp(0.45j), 0, np.exp(-0.45j)]))
    return arrow if sense >= 0 else arrow.conj()


def plate(points: Complexes) -> Complexes:
    """A link's points in order around their centre, so that its outline does not cross itself."""
    return points[np.argsort(np.angle(points - points.mean()))]
