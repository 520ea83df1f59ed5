"""The flat shape of one link. Places are complex numbers in the link's own frame, in the mechanism's unit."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import combinations, pairwise
from typing import TYPE_CHECKING

from ..arrays import Complexes, as_xy, cross
from .loops import Line, Loop, Moments, distance_to_segment, moments, rounded, vertices

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry


class HoleKind(StrEnum):
    """What a hole is for."""

    PIN = "pin"
    """A joint, or the end of an actuator or spring."""
    MARK = "mark"
    """A small hole by which a traced or fixed point can be measured."""
    KEEPER = "keeper"
    """A slide's second pin, which keeps it from turning. Its name is no point of the mechanism."""


@dataclass(frozen=True)
class Hole:
    """A round hole at `point`. Points of the link that coincide with it share the hole, and are listed in `also`."""

    point: str
    centre: complex
    diameter: float
    kind: HoleKind = HoleKind.PIN
    also: tuple[str, ...] = ()

    @property
    def loop(self) -> Loop:
        """Its edge."""
        return rounded([self.centre], self.diameter / 2)


@dataclass(frozen=True)
class Slot:
    """A slot with round ends centred on `start` and `end`. Other sliders that run in it are listed in `also`."""

    slider: str
    start: complex
    end: complex
    width: float
    also: tuple[str, ...] = ()

    @property
    def loop(self) -> Loop:
        """Its edge."""
        return rounded([self.start, self.end], self.width / 2)


def wall(a: Hole | Slot, b: Hole | Slot) -> float:
    """The material between two openings; negative where they run into each other."""
    (p, q, first), (r, s, second) = (
        (x.centre, x.centre, x.diameter) if isinstance(x, Hole) else (x.start, x.end, x.width) for x in (a, b)
    )
    crossing = cross(q - p, r - p) * cross(q - p, s - p) < 0 and cross(s - r, p - r) * cross(s - r, q - r) < 0
    apart = min(distance_to_segment(*three) for three in ((p, r, s), (q, r, s), (r, p, q), (s, p, q)))
    return (0.0 if crossing else apart) - (first + second) / 2


@dataclass(frozen=True)
class Profile:
    """All that lies within `radius` of the convex polygon `corners`, less the holes and slots."""

    link: str
    corners: tuple[complex, ...]
    radius: float
    holes: tuple[Hole, ...]
    slots: tuple[Slot, ...]
    thickness: float

    @cached_property
    def outline(self) -> Loop:
        """The outer edge, anticlockwise."""
        return rounded(self.corners, self.radius)

    @property
    def openings(self) -> tuple[Hole | Slot, ...]:
        """The holes and the slots."""
        return *self.holes, *self.slots

    @property
    def area(self) -> float:
        """The area of one face."""
        return self._moments.area

    @property
    def centroid(self) -> complex:
        """The centre of that area."""
        return self.corners[0] + self._moments.first / self.area

    @property
    def second_moment(self) -> float:
        """The polar second moment of that area about its centroid."""
        return self._moments.second - abs(self._moments.first) ** 2 / self.area

    def vertices(self, chord_error: float) -> Complexes:
        """The outline as the vertices of a polygon."""
        return vertices(self.outline, chord_error)

    def polygon(self, chord_error: float) -> "BaseGeometry":
        """The face with its openings, as a shapely polygon; several, if openings cut it apart."""
        import shapely

        outer, *inner = (
            shapely.Polygon(as_xy(vertices(loop, chord_error)))
            for loop in (self.outline, *(opening.loop for opening in self.openings))
        )
        return outer.difference(shapely.union_all(inner)) if inner else outer

    @cached_property
    def _moments(self) -> Moments:
        """Exact, but for openings that run into each other: their union is taken as a very fine polygon."""
        merged = {x for pair in combinations(self.openings, 2) if wall(*pair) < 0 for x in pair}
        removed = [x.loop for x in self.openings if x not in merged]
        if merged:
            removed += _union([x.loop for x in self.openings if x in merged], 1e-7 * self.radius)
        whole, *less = (moments(loop, self.corners[0]) for loop in (self.outline, *removed))
        return Moments(
            whole.area - sum(x.area for x in less),
            whole.first - sum(x.first for x in less),
            whole.second - sum(x.second for x in less),
        )


def _union(loops: list[Loop], chord_error: float) -> list[Loop]:
    """The outer edges of loops taken together. An island between them falls out, so it counts as removed."""
    import shapely

    union = shapely.union_all([shapely.Polygon(as_xy(vertices(loop, chord_error))) for loop in loops])
    rings = [
        piece.exterior if piece.exterior.is_ccw else piece.exterior.reverse() for piece in shapely.get_parts(union)
    ]
    return [tuple(Line(complex(*a), complex(*b)) for a, b in pairwise(ring.coords)) for ring in rings]
