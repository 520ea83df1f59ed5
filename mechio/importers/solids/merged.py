"""Slots and holes that run into each other, as in a trammel, told apart by the arcs that are left of them."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
import shapely

from mechio_solvers.arrays import Complexes, Value, as_xy, cross, unit

from ..outlines import ROUNDNESS
from ..pieces import Bore, Groove

_LEAST_SWEEP = np.radians(100)
"""A shorter arc is a rounded corner."""


def openings_in(loop: Complexes) -> tuple[list[Bore], list[Groove]]:
    """A half circle ends a slot, which runs on as far as the polygon has room for it. Other long arcs are holes."""
    ring = shapely.LinearRing(as_xy(loop))
    bores: list[Bore] = []
    grooves: list[Groove] = []
    for arc in _arcs(loop if ring.is_ccw else loop[::-1]):
        centre = complex(_circumcentre(arc[1], arc[len(arc) // 2], arc[-2]))
        radius, sweep = float(abs(arc[1] - centre)), np.angle((arc[1:] - centre) / (arc[:-1] - centre)).sum()
        if abs(sweep - np.pi) > 0.01:
            bores += [Bore(centre, 2 * radius)] if sweep > _LEAST_SWEEP else []
        elif all(abs(groove.end - centre) > radius / 10 or _across(groove, arc) for groove in grooves):
            grooves.append(Groove(centre, _far_end(ring, centre, 1j * unit(arc[-1] - arc[0]), radius), 2 * radius))
    return bores, grooves


def _across(groove: Groove, arc: Complexes) -> bool:
    return bool(abs(cross(groove.end - groove.start, 1j * unit(arc[-1] - arc[0]))) > groove.width / 10)


def _arcs(loop: Complexes) -> Iterator[Complexes]:
    """The runs of six or more vertices on one circle."""
    loop = np.roll(loop, -1 - int(np.abs(np.roll(loop, -1) - loop).argmax()))
    with np.errstate(all="ignore"):
        centres = _circumcentre(loop[:-2], loop[1:-1], loop[2:])
        same = np.abs(np.diff(centres)) < 4 * ROUNDNESS * np.abs(centres - loop[1:-1])[1:]
    for on_circle, group in groupby(range(len(same)), key=lambda index: bool(same[index])):
        if on_circle and len(run := list(group)) > 2:
            yield loop[run[0] : run[-1] + 4]


def _circumcentre(a: Value, b: Value, c: Value) -> Value:
    a, c = a - b, c - b
    return b + 1j * (abs(c) ** 2 * a - abs(a) ** 2 * c) / (2 * cross(a, c))


def _far_end(ring: shapely.LinearRing, start: complex, along: complex, radius: float) -> complex:
    low, high = 0.0, ring.length / 2
    for _ in range(30):
        middle = (low + high) / 2
        line = shapely.LineString(as_xy(np.array([start, start + middle * along])))
        low, high = (middle, high) if ring.distance(line) > (1 - ROUNDNESS) * radius else (low, middle)
    return start + (low - ROUNDNESS * radius) * along
