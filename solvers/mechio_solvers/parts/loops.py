"""Closed loops of lines and true arcs, and the areas they enclose."""

from cmath import phase, rect
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import acos, ceil, pi
from typing import NamedTuple, TypeAlias

import numpy as np

from ..arrays import TURN, Complexes, cross, dot, unit


@dataclass(frozen=True)
class Line:
    """A straight edge."""

    start: complex
    end: complex


@dataclass(frozen=True)
class Arc:
    """Anticlockwise about `centre`, from `start_angle` through `sweep`: at most half a turn."""

    centre: complex
    radius: float
    start_angle: float
    sweep: float

    def at(self, share: float) -> complex:
        """The point at a share of the way along."""
        return self.centre + rect(self.radius, self.start_angle + share * self.sweep)

    @property
    def start(self) -> complex:
        """Where it begins."""
        return self.at(0.0)

    @property
    def end(self) -> complex:
        """Where it ends."""
        return self.at(1.0)


Loop: TypeAlias = tuple[Line | Arc, ...]
"""Anticlockwise; each segment begins where the one before ends."""


class Moments(NamedTuple):
    """An area with its first and its polar second moment about some point."""

    area: float
    first: complex
    second: float


def convex_hull(places: Iterable[complex], tolerance: float) -> tuple[complex, ...]:
    """The corners, anticlockwise, less any within `tolerance` of an edge: two for a line, one for a point."""
    ordered = sorted(set(places), key=lambda at: (at.real, at.imag))
    corners: list[complex] = []
    for run in (ordered, ordered[::-1]):
        chain: list[complex] = []
        for at in run:
            while len(chain) > 1 and cross(chain[-1] - chain[-2], at - chain[-2]) <= 0:
                chain.pop()
            chain.append(at)
        corners += chain[:-1]
    for index in reversed(range(len(corners))):
        before, after = corners[index - 1], corners[(index + 1) % len(corners)]
        if len(corners) > 1 and distance_to_segment(corners[index], before, after) <= tolerance:
            del corners[index]
    return tuple(corners or ordered)


def distance_to_segment(at: complex, start: complex, end: complex) -> float:
    """From a point to a straight edge, which may have no length."""
    share = dot(end - start, at - start) / abs(end - start) ** 2 if end != start else 0.0
    return float(abs(at - start - min(max(share, 0.0), 1.0) * (end - start)))


def rounded(corners: Sequence[complex], radius: float) -> Loop:
    """The loop at a distance round a convex polygon. Round one corner it is a circle of two arcs, round two a slot."""
    if len(corners) == 1:
        return Arc(corners[0], radius, 0.0, pi), Arc(corners[0], radius, pi, pi)
    loop: list[Line | Arc] = []
    for index, corner in enumerate(corners):
        before, after = corners[index - 1], corners[(index + 1) % len(corners)]
        inward, onward = unit(corner - before), unit(after - corner)
        loop.append(Arc(corner, radius, phase(-1j * inward) % TURN, abs(phase(onward / inward))))
        loop.append(Line(corner - 1j * radius * onward, after - 1j * radius * onward))
    return tuple(loop)


def vertices(loop: Loop, chord_error: float) -> Complexes:
    """A polygon with its vertices on the loop and its edges within `chord_error` of it. The first is not repeated."""
    found: list[complex] = []
    for segment in loop:
        if isinstance(segment, Line):
            found.append(segment.start)
        else:
            count = ceil(segment.sweep / (2 * acos(max(1 - chord_error / segment.radius, 0.8))))
            found += [segment.at(step / count) for step in range(count)]
    return np.array(found)


def moments(loop: Loop, about: complex) -> Moments:
    """The exact moments of the area inside a loop: a fan of triangles from `about`, and a sector for each arc."""
    area, first, second = 0.0, 0j, 0.0
    for segment in loop:
        path = [segment.start - about, segment.end - about]
        if isinstance(segment, Arc):
            centre, radius = segment.centre - about, segment.radius
            sector, lever = radius**2 * segment.sweep / 2, -1j * radius**2 * (path[1] - path[0]) / 3
            area += sector
            first += sector * centre + lever
            second += sector * (radius**2 / 2 + abs(centre) ** 2) + 2 * dot(centre, lever)
            path.insert(1, centre)
        for a, b in pairwise(path):
            triangle = cross(a, b) / 2
            area += triangle
            first += triangle * (a + b) / 3
            second += triangle * (abs(a) ** 2 + abs(b) ** 2 + dot(a, b)) / 6
    return Moments(area, first, second)
