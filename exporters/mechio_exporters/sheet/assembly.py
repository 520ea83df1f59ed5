"""The assembly view: the moving plates in one pose, on symbols for the ground, with the motion behind them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import shapely

from mechio_solvers.arrays import Complexes, as_xy, dot, unit
from mechio_solvers.geometry import bracing
from mechio_solvers.model import Link
from mechio_solvers.parts.loops import convex_hull

from ..plates import HoleKind, Line, Plate, plates_of
from ..plots import symbols
from ..plots.scene import Scene
from ..snapshot import Snapshot
from . import annotations
from .lettering import LARGE, NORMAL
from .marks import Circle, Mark, Pen, Stroke, centre_mark
from .paper import Box, Scale
from .space import Space

_SYMBOL = 2.6
"""The unit of the textbook symbols, on paper."""
_MOST_HOLES = 4
"""Of one plate that are dimensioned here; its detail has all."""


def reach(pose: Snapshot, scene: Scene) -> tuple[Complexes, Complexes]:
    """The corners of the plates and of the ground's symbols, and then all else that the view shows."""
    m, corners = pose.mechanism, []
    for plate in plates_of(m).plates:
        fixed = [*(hole.centre for hole in plate.holes), *(end for s in plate.slots for end in (s.start, s.end))]
        corners += [pose.world(plate.link, at) for at in (fixed if plate.link == m.ground else plate.corners)]
    motion = [at for shown in scene.poses for point, at in shown.items() if point in scene.shown]
    return np.array(corners), np.concatenate([motion, *(scene.paths[point] for point in _traced(scene))])


def assembly(pose: Snapshot, scene: Scene, scale: Scale, origin: complex, space: Space) -> list[Mark]:
    """The view, with the mechanism's origin at `origin`. The scene's poses after its first are in phantom lines."""
    view = _Assembly(pose, scene, scale, origin, space)
    view.draw_motion()
    view.draw_plates()
    view.draw_drives()
    for link in sorted(pose.mechanism.links, key=lambda link: link.name == pose.mechanism.ground):
        view.dimension(link)
    view.name_points()
    view.number_plates()
    return view.space.marks


def _traced(scene: Scene) -> list[str]:
    """The points whose paths are drawn: the traced ones and a crank's; where none is traced, all that move."""
    m = scene.mechanism
    cranks = [point for drive in m.drives if drive.link for point in m.link(drive.link).points]
    points = dict.fromkeys([*m.traced_points, *cranks] if m.traced_points else scene.shown)
    return [point for point in points if np.abs(scene.paths[point] - scene.paths[point][0]).max() > 1e-6 * m.size]


def _spans(places: list[complex]) -> list[tuple[complex, complex]]:
    """The pairs whose distances fix a link's holes: neighbours, where they lie in one line."""
    ends = convex_hull(places, 1e-6)
    if len(ends) < 3:
        return list(pairwise(sorted(places, key=lambda at: abs(at - ends[0]))))
    return [(places[int(a)], places[int(b)]) for a, b in bracing({str(n): at for n, at in enumerate(places)})]


class _Assembly:
    def __init__(self, pose: Snapshot, scene: Scene, scale: Scale, origin: complex, space: Space) -> None:
        self.pose, self.scene, self.scale, self.mechanism = pose, scene, scale, pose.mechanism
        self.stack, self.origin, self.space = plates_of(pose.mechanism), origin, space
        self.rim, self.pin = (width * scale.factor / 2 for width in (self.stack.sizes.width, self.stack.sizes.bore))
        self.at = {point: self._paper(at) for point, at in pose.points.items()}
        self.outlines = {
            plate.link: self._edges(plate)[0] for plate in self.stack.plates if plate.link != self.mechanism.ground
        }
        self.faces = {link: shapely.Polygon(as_xy(outline)) for link, outline in self.outlines.items()}
        self.anchors: list[tuple[complex, complex]] = []

    def _paper(self, at: complex) -> complex:
        return self.origin + at * self.scale.factor

    def _on(self, plate: Plate, at: complex) -> complex:
        return self._paper(self.pose.world(plate.link, at))

    def _edges(self, plate: Plate) -> list[Complexes]:
        """The outline, then the slots."""
        origin, axis = self._on(plate, 0j), self.pose.frames[plate.link][1] * self.scale.factor
        loops = plate.outline, *(slot.loop for slot in plate.slots)
        return [Stroke.around(Pen.ASSEMBLY, loop, origin, axis).trace() for loop in loops]

    def _above(self, level: int) -> "shapely.Geometry":
        """What hides a level, less a hair, so that the round end of a link shows under another's."""
        faces = [face for link, face in self.faces.items() if self.stack.plate(link).level > level]
        return shapely.union_all(faces).buffer(-0.02)

    def _draw_under(self, level: int, lines: Sequence[Complexes], pen: Pen, *, hidden: bool = False) -> None:
        """What shows of lines on a level, and with `hidden` the rest in dashes."""
        cover = self._above(level)
        for line in (shapely.LineString(as_xy(line)) for line in lines):
            for style, part in [(pen, line.difference(cover)), *[(Pen.HIDDEN, line.intersection(cover))] * hidden]:
                pieces = (shapely.get_coordinates(piece) for piece in shapely.get_parts(part) if piece.length)
                self.space.draw(Stroke(style, piece @ np.array([1, 1j])) for piece in pieces)

    def draw_motion(self) -> None:
        scene, factor = self.scene, self.scale.factor
        self.space.draw(Stroke(Pen.PATHS, self.origin + scene.paths[point] * factor) for point in _traced(scene))
        for shown in scene.poses[1:]:
            at = {point: self._paper(place) for point, place in shown.items()}
            moved = {point for point in scene.shown if abs(at[point] - self.at[point]) > 0.5}
            for link in self.mechanism.moving_links:
                corners = convex_hull((at[point] for point in link.points), 0.1)
                if len(corners) > 1 and not moved.isdisjoint(link.points):
                    self.space.draw([Stroke(Pen.EXTREMES, corners, closed=len(corners) > 2)])
            self.space.draw(
                Circle(Pen.SYMBOLS, at[point], min(self.pin, 1.0)) for point in scene.shown if point in moved
            )

    def draw_plates(self) -> None:
        circles: dict[str, tuple[complex, float]] = {}
        for plate in self.stack.plates:
            if plate.link == self.mechanism.ground:
                self._draw_under(-1, self._edges(plate)[1:], Pen.ASSEMBLY)
                self._draw_under(-1, list(self._supports(plate)), Pen.SYMBOLS, hidden=True)
            else:
                face = self.faces[plate.link]
                buried = face.difference(self._above(plate.level)).area < 0.3 * face.area
                self._draw_under(plate.level, self._edges(plate), Pen.ASSEMBLY, hidden=buried)
                self.space.shade(self.outlines[plate.link])
            for slot in plate.slots:
                self.space.draw([Stroke(Pen.CENTRE_LINES, [self._on(plate, slot.start), self._on(plate, slot.end)])])
            circles |= {hole.point: (self._on(plate, hole.centre), hole.diameter) for hole in plate.holes}
        for centre, diameter in circles.values():
            radius = diameter * self.scale.factor / 2
            self.space.draw([Circle(Pen.ASSEMBLY, centre, radius), *centre_mark(centre, radius)])

    def _supports(self, ground: Plate) -> Iterator[Complexes]:
        """A pedestal for each pivot, and hatched ways beside each slot. Their edges can take the ground's balloon."""
        size = (self.rim + 4) / 1.6
        for hole in (hole for hole in ground.holes if hole.kind is HoleKind.PIN):
            at, up = self._on(ground, hole.centre), -1 if self.scene.hangs_from(hole.point) else 1
            half = (0.9 * size + 2) / _SYMBOL
            foot = Box(complex(-half * _SYMBOL, -1.6 * size - 4), complex(half * _SYMBOL, -self.rim))
            self.space.reserve([Stroke(Pen.SYMBOLS, at + up * np.array(foot.corners))])
            self.space.shade(at + up * np.array([*foot.corners, foot.low]))
            yield at + up * size * symbols.PEDESTAL[[1, 0, 2]]
            yield from (at + up * _SYMBOL * line for line in symbols.hatched(-half, half, -1.6 * size / _SYMBOL))
            for side in (1, -1):
                self.anchors += [
                    (at + up * complex(side * half * _SYMBOL, -1.6 * size), up * side * np.exp(0.4j * t))
                    for t in (1, -1)
                ]
        for slot in ground.slots:
            start, end = self._on(ground, slot.start), self._on(ground, slot.end)
            half = (abs(end - start) / 2 + self.pin) / _SYMBOL
            for along in (complex(unit(end - start)), complex(unit(start - end))):
                lines = symbols.hatched(-half, half, -(self.rim + 0.3) / _SYMBOL)
                yield from ((start + end) / 2 + along * _SYMBOL * line for line in lines)
                self.anchors.append(
                    ((start + end) / 2 + along * complex(half * _SYMBOL, -self.rim), along * np.exp(-0.6j))
                )

    def draw_drives(self) -> None:
        """Springs, actuators, and an arrow round the pivot of each driven link."""
        m, lines = self.mechanism, []
        for first, second in (spring.between for spring in m.springs):
            span = self.at[second] - self.at[first]
            lines.append(self.at[first] + _SYMBOL * unit(span or 1) * symbols.coil(abs(span) / _SYMBOL))
        for drive, sense in zip(m.drives, self.scene.senses, strict=False):
            if drive.between:
                start, end = (self.at[point] for point in drive.between)
                along, length = complex(unit(end - start)), abs(end - start)
                barrel = symbols.barrel(0.45 * length / self.rim / 2)
                lines.append(start + along * (0.15 * length + 2 * self.rim * np.append(barrel, barrel[0])))
                lines += [start + along * length * np.array(part) for part in ((0, 0.15), (0.6, 1))]
            elif drive.link:
                points = list(m.link(drive.link).points)
                pivot = next((p for p in points if (drive.relative_to or m.ground) in m.owners[p]), points[0])
                arm = max((self.at[point] - self.at[pivot] for point in points), key=abs)
                self.space.place(annotations.turning(self.at[pivot], arm or 1, sense, self.rim))
        self.space.draw(Stroke(Pen.SYMBOLS, line) for line in lines)

    def dimension(self, link: Link) -> None:
        """The distances between its holes, level and upright for the ground, and the offset of each slot."""
        plate = self.stack.plate(link.name)
        holes = sorted(plate.holes, key=lambda hole: hole.kind is HoleKind.MARK)
        places = [self.at[hole.point] for hole in holes if hole.kind is not HoleKind.KEEPER][:_MOST_HOLES]
        if link.name == self.mechanism.ground:
            wanted = [(places[0], at, along) for at in places[1:] for along in (1 + 0j, 1j)]
        else:
            wanted = [(a, b, b - a) for a, b in _spans(places)]
        for slot in plate.slots if places else ():
            start, end = self._on(plate, slot.start), self._on(plate, slot.end)
            wanted.append((places[0], min(start, end, key=lambda at: abs(at - places[0])), 1j * (end - start)))
        for start, end, along in wanted:
            if self.scale.label(dot(unit(along), end - start)) != "0":
                self.space.place(annotations.beside(start, end, along, self.rim + 6, self.scale))

    def name_points(self) -> None:
        holes = {
            point: (plate, hole)
            for plate in self.stack.plates
            for hole in plate.holes
            for point in (hole.point, *hole.also)
        }
        for point, (plate, hole) in holes.items():
            height = NORMAL if hole.kind is HoleKind.KEEPER else LARGE
            self.space.place(annotations.name(point, self._on(plate, hole.centre), self.pin, self.rim, height))

    def number_plates(self) -> None:
        """If possible, a balloon points at a place that touches no other plate, or at least at one that shows."""
        for item, plate in enumerate(self.stack.plates, 1):
            spots = self.anchors if plate.link == self.mechanism.ground else self._edge_spots(plate)
            others = shapely.union_all([face for link, face in self.faces.items() if link != plate.link])
            for cover in (self._above(plate.level), others.buffer(1.0)):
                spots = [spot for spot in spots if not shapely.contains_xy(cover, spot[0].real, spot[0].imag)] or spots
            if spots:
                self.space.place(annotations.balloon(item, spots))

    def _edge_spots(self, plate: Plate) -> list[tuple[complex, complex]]:
        """Places on the outline, with directions away from it."""
        edges = [(self._on(plate, x.start), self._on(plate, x.end)) for x in plate.outline if isinstance(x, Line)]
        return [
            (start + share * (end - start), complex(unit(end - start) * out))
            for share in (0.5, 0.3, 0.7, 0.15, 0.85)
            for start, end in edges[:8]
            for out in (0.5 - 0.866j, -0.5 - 0.866j)
        ] or [(self._on(plate, plate.corners[0]) + self.rim * out, out) for out in annotations.SLANTS]
