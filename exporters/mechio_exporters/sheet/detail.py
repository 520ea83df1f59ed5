"""The detail of one plate: its face with every dimension needed to make it, a side view and a caption."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from mechio_solvers.arrays import dot, unit

from ..plates import Arc, Hole, HoleKind, Plate
from . import annotations
from .lettering import LARGE, NORMAL, shortened
from .marks import Circle, Mark, Pen, Stroke, Text, bounds, box_round, centre_mark
from .paper import Box, Scale
from .space import Space

_FIRST_TIER, _TIER = 9.0, 7.0
"""From the outline to the first dimension line, and on to each next one."""
_MARGIN = 60.0


def extent(plate: Plate) -> complex:
    """The length + i width of a plate, as its detail lies."""
    return _box(plate, _lie(plate)[1]).size


def detail(plate: Plate, heading: str, remark: str, scale: Scale) -> list[Mark]:
    """The plate is turned but never mirrored. Centres are dimensioned from one datum, so tolerances do not add up."""
    view = _Detail(plate, scale)
    view.draw_face()
    view.locate_centres()
    view.name_holes()
    view.give_sizes()
    marks = view.space.marks + view.side_view()
    under = complex(view.box.centre.real, bounds(marks).low.imag)
    room = max(view.box.size.real, 90.0)
    return [
        *marks,
        Text(shortened(heading, LARGE, room), under - 6j, LARGE, 0.5),
        Text(shortened(remark, NORMAL, room), under - 11.5j, NORMAL, 0.5),
    ]


def _lie(plate: Plate) -> tuple[complex, complex]:
    """The datum, and the turn that lays a slot, or else the two pins furthest apart, level and at the bottom."""
    pins = [hole.centre for hole in plate.holes if hole.kind is not HoleKind.MARK]
    holes = [hole.centre for hole in plate.holes]
    if plate.slots:
        base = plate.slots[0].start, plate.slots[0].end
    else:
        places = next((group for group in (pins, holes) if len(group) > 1), plate.corners)
        base = max(combinations(places, 2), key=lambda pair: abs(pair[1] - pair[0]), default=(places[0], places[0] + 1))
    turn = complex(1 / unit(base[1] - base[0]))
    if ((np.mean(plate.corners) - base[0]) * turn).imag < -1e-6 * plate.radius:
        turn = -turn
    if (size := _box(plate, turn).size).imag > 1.5 * size.real:
        turn *= -1j
    joints = [hole.centre for hole in plate.holes if hole.kind is HoleKind.PIN]
    datums = (joints or holes or base) if plate.slots else base if len(holes) > 1 else holes or plate.corners
    return min(datums, key=lambda at: (at * turn).real), turn


def _box(plate: Plate, turn: complex, datum: complex = 0j) -> Box:
    return box_round((np.array(plate.corners) - datum) * turn).grown(plate.radius * abs(turn))


class _Detail:
    """On paper, with the datum at the origin."""

    def __init__(self, plate: Plate, scale: Scale) -> None:
        self.plate, self.scale = plate, scale
        self.datum, turn = _lie(plate)
        self.axis = turn * scale.factor
        self.box, self.rim = _box(plate, self.axis, self.datum), plate.radius * scale.factor
        ends = [end for slot in plate.slots for end in (slot.start, slot.end)]
        self.centres = [self._at(at) for at in dict.fromkeys([*(h.centre for h in plate.holes), *ends, *plate.corners])]
        self.space = Space(self.box.grown(_MARGIN + min(_TIER * len(self.centres), 1000)))

    def _at(self, place: complex) -> complex:
        return (place - self.datum) * self.axis

    def _radius(self, hole: Hole) -> float:
        return hole.diameter / 2 * self.scale.factor

    def draw_face(self) -> None:
        plate, draw = self.plate, self.space.draw
        loops = plate.outline, *(slot.loop for slot in plate.slots)
        outline, *slots = (Stroke.around(Pen.PARTS, loop, self._at(0j), self.axis) for loop in loops)
        draw([outline, *slots, *(Circle(Pen.PARTS, self._at(h.centre), self._radius(h)) for h in plate.holes)])
        self.space.shade(outline.trace())
        radii = dict.fromkeys(plate.corners, plate.radius / 4) | {
            hole.centre: hole.diameter / 2 for hole in plate.holes
        }
        for slot in plate.slots:
            radii |= dict.fromkeys((slot.start, slot.end), slot.width / 2)
            draw([Stroke(Pen.CENTRE_LINES, [self._at(slot.start), self._at(slot.end)])])
        for at, radius in radii.items():
            draw(centre_mark(self._at(at), radius * self.scale.factor))
        if not plate.slots and len(plate.corners) > 1:
            corners = [self._at(at) for at in plate.corners]
            draw([Stroke(Pen.CENTRE_LINES, corners, closed=len(corners) > 2)])

    def locate_centres(self) -> None:
        """Below and to the left, the shortest innermost. All extension lines are known before a label is placed."""
        wanted = [*self._baseline(1, -1j), *self._baseline(1j, -1)]
        for at, along, through in wanted:
            for feature in (0j, at):
                self.space.reserve(annotations.extension(feature, through + along * dot(along, feature)))
        for at, along, through in wanted:
            self.space.place(annotations.linear(0j, at, along, through, self.scale))

    def _baseline(self, along: complex, side: complex) -> Iterator[tuple[complex, complex, complex]]:
        """Centres in line share a dimension, whose extension line starts at the furthest and passes the others."""
        by_distance = {
            self.scale.label(dot(along, at)): at for at in sorted(self.centres, key=lambda at: -dot(side, at))
        }
        by_distance.pop("0", None)
        for tier, at in enumerate(sorted(by_distance.values(), key=lambda at: abs(dot(along, at)))):
            yield at, along, side * (dot(side, self.box.low) + _FIRST_TIER + tier * _TIER)

    def give_sizes(self) -> None:
        """The width of each slot, the diameter of each kind of hole, and the radius of the corners."""
        plate, scale, place = self.plate, self.scale, self.space.place
        for slot in plate.slots:
            start, end = self._at(slot.start), self._at(slot.end)
            half = complex(1j * unit(end - start)) * slot.width / 2 * scale.factor
            spots = (start + share * (end - start) for share in (0.5, 0.3, 0.7, 0.15, 0.85))
            place(annotations.best_first(*(annotations.linear(s - half, s + half, half, s, scale) for s in spots)))
        for radius in dict.fromkeys(map(self._radius, plate.holes)):
            centres = [self._at(hole.centre) for hole in plate.holes if self._radius(hole) == radius]
            leaders = [(centre, out) for out in annotations.SLANTS for centre in centres[:8]]
            place(annotations.radial("diameter", leaders, radius, len(centres), self.rim, scale))
        arcs = sorted((piece for piece in plate.outline if isinstance(piece, Arc)), key=lambda arc: -arc.sweep)
        leaders = [
            (self._at(arc.centre), complex(unit(self._at(arc.at(share)) - self._at(arc.centre))))
            for share in (0.75, 0.25, 0.62, 0.38, 0.85, 0.15)
            for arc in arcs[:8]
        ]
        leaders.sort(key=lambda leader: (leader[1].imag < 0.2, leader[1].real < 0))
        place(annotations.radial("radius", leaders, self.rim, len(plate.corners), self.rim, scale))

    def name_holes(self) -> None:
        for hole in self.plate.holes:
            text = ", ".join((hole.point, *hole.also))
            self.space.place(annotations.name(text, self._at(hole.centre), self._radius(hole), self.rim, NORMAL))

    def side_view(self) -> list[Mark]:
        """To the right, with the thickness. It is the same in first-angle and in third-angle projection."""
        plate, factor = self.plate, self.scale.factor
        left, thickness = bounds(self.space.marks).high.real + 8, plate.thickness * factor
        edge = Box(complex(left, self.box.low.imag), complex(left + thickness, self.box.high.imag))
        spans = [([hole.centre], hole.diameter) for hole in plate.holes]
        spans += [([slot.start, slot.end], slot.width) for slot in plate.slots]
        boxes = [box_round(np.array([self._at(at) for at in ends])).grown(size * factor / 2) for ends, size in spans]
        heights = sorted({round(corner.imag, 6) for box in boxes for corner in box})
        hidden = [Stroke(Pen.HIDDEN, [complex(left, y), complex(left + thickness, y)]) for y in heights]
        _, size = next(annotations.linear(edge.high - thickness, edge.high, 1, edge.high + 6j, self.scale))
        return [Stroke(Pen.SIDE_VIEWS, edge.corners, closed=True), *hidden, *size]
