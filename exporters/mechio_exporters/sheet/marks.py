"""What a sheet is made of. The DXF, the PDF and the SVG are all written from these marks."""

from cmath import phase
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from math import atan, tan
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from mechio_solvers.arrays import Complexes

from ..naming import one_line
from ..plates import Arc, Loop
from .lettering import NORMAL, width
from .paper import Box, Paper, Scale

LINE_TYPES = {
    "CONTINUOUS": (),
    "HIDDEN": (1.2, 0.6),
    "CENTER": (6.0, 0.8, 0.6, 0.8),
    "PHANTOM": (6.0, 0.8, 0.6, 0.8, 0.6, 0.8),
}
"""Dashes and gaps in turn."""


class Pen(Enum):
    """A layer, with the weight and type of its lines, after ISO 128."""

    PARTS = "PARTS", 0.5
    SIDE_VIEWS = "SIDE_VIEWS", 0.5
    ASSEMBLY = "ASSEMBLY", 0.5
    SYMBOLS = "SYMBOLS", 0.25
    HIDDEN = "HIDDEN", 0.18, "HIDDEN"
    CENTRE_MARKS = "CENTRE_MARKS", 0.18
    CENTRE_LINES = "CENTRE_LINES", 0.18, "CENTER"
    EXTREMES = "EXTREMES", 0.18, "PHANTOM", (110, 110, 110)
    PATHS = "PATHS", 0.25, "CONTINUOUS", (0, 76, 153)
    DIMENSIONS = "DIMENSIONS", 0.18
    TEXT = "TEXT", 0.18
    TABLES = "TABLES", 0.25
    FRAME = "FRAME", 0.7

    def __init__(
        self, layer: str, weight: float, line_type: str = "CONTINUOUS", colour: tuple[int, int, int] = (0, 0, 0)
    ) -> None:
        self.layer, self.weight, self.line_type, self.colour = layer, weight, line_type, colour
        self.dashes = LINE_TYPES[line_type]


@dataclass(frozen=True)
class Stroke:
    """A line through points. With `bulges`, the piece after each point is an arc: tan(sweep / 4), anticlockwise."""

    pen: Pen
    points: Sequence[complex] | Complexes
    closed: bool = False
    bulges: Sequence[float] = ()

    @classmethod
    def around(cls, pen: Pen, loop: Loop, origin: complex, axis: complex) -> "Stroke":
        """A plate's edge, multiplied by `axis` and moved to `origin`."""
        bulges = [tan(piece.sweep / 4) if isinstance(piece, Arc) else 0.0 for piece in loop]
        return cls(pen, [origin + axis * piece.start for piece in loop], True, bulges)

    def trace(self) -> Complexes:
        """Points along it, from end to end, with arcs as chords too short to see."""
        points = [*self.points, self.points[0]] if self.closed else self.points
        if not self.bulges:
            return np.asarray(points, complex)
        pieces = [np.array(points[:1])]
        for start, end, bulge in zip(points, points[1:], self.bulges, strict=False):
            centre = (start + end) / 2 + 1j * (end - start) * (1 / bulge - bulge) / 4 if bulge > 1e-6 else None
            pieces.append(np.array([end]) if centre is None else _arc(centre, start, 4 * atan(bulge))[1:])
        return np.concatenate(pieces)


@dataclass(frozen=True)
class Circle:
    """A whole circle."""

    pen: Pen
    centre: complex
    radius: float

    def trace(self) -> Complexes:
        """Points along it."""
        return _arc(self.centre, self.centre + self.radius, 2 * np.pi)


@dataclass(frozen=True)
class Arrowhead:
    """A filled triangle."""

    pen: Pen
    tip: complex
    direction: complex
    LENGTH = 2.5

    def trace(self) -> Complexes:
        """Its three corners."""
        return np.array([self.tip - self.LENGTH * self.direction * at for at in (0, 1 + 0.165j, 1 - 0.165j)])


@dataclass(frozen=True)
class Text:
    """One line, read along `direction`. `at` is halfway up a capital, the share `align` of the way along."""

    text: str
    at: complex
    height: float = NORMAL
    align: float = 0.0
    direction: complex = 1
    pen: Pen = Pen.TEXT

    def __post_init__(self) -> None:
        object.__setattr__(self, "text", one_line(self.text))

    @cached_property
    def width(self) -> float:
        """Its length."""
        return width(self.text, self.height)

    @property
    def degrees(self) -> float:
        """Its direction as an angle."""
        return float(np.degrees(phase(self.direction)))

    @property
    def start(self) -> complex:
        """The left end of the baseline."""
        return self.at - self.direction * complex(self.align * self.width, self.height / 2)

    def trace(self) -> Complexes:
        """The corners of its box, descenders included, anticlockwise from the lower left."""
        box = Box(-0.3j * self.height, complex(self.width, 1.1 * self.height))
        return np.asarray(self.start + self.direction * np.array(box.corners))


Simple: TypeAlias = Stroke | Circle | Arrowhead | Text


@dataclass(frozen=True)
class Dimension:
    """A measure from `start` to `end`, drawn as `lines` and a `label`; `prefix` counts the features that share it.

    A linear one measures along its label, and its dimension line passes `through` a point. A radius starts at the
    centre; a radius or diameter ends at its arrow.
    """

    kind: Literal["linear", "radius", "diameter"]
    start: complex
    end: complex
    lines: tuple[Stroke | Arrowhead, ...]
    label: Text
    through: complex = 0j
    extensions: tuple[Stroke, ...] = ()
    prefix: str = ""


Mark: TypeAlias = Simple | Dimension


class View(NamedTuple):
    """Marks, and where on the sheet their origin lies."""

    marks: Sequence[Mark]
    origin: complex = 0j


@dataclass(frozen=True)
class Sheet:
    """One page."""

    paper: Paper
    scale: Scale
    views: tuple[View, ...]


SHEET_GAP = 20.0
"""Between sheets that lie side by side."""


def simple(marks: Iterable[Mark]) -> Iterator[Simple]:
    """The marks, with each dimension taken apart."""
    for mark in marks:
        yield from (*mark.extensions, *mark.lines, mark.label) if isinstance(mark, Dimension) else (mark,)


def bounds(marks: Iterable[Mark]) -> Box:
    """The box round some marks."""
    return box_round(np.concatenate([mark.trace() for mark in simple(marks)]))


def box_round(points: Complexes) -> Box:
    """The box round some points."""
    return Box(complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max()))


def centre_mark(at: complex, radius: float, axis: complex = 1) -> list[Stroke]:
    """A cross that reaches a little beyond a circle."""
    arm = axis * (radius + 1.2)
    return [Stroke(Pen.CENTRE_MARKS, [at - reach, at + reach]) for reach in (arm, 1j * arm)]


def _arc(centre: complex, start: complex, sweep: float) -> Complexes:
    count = 2 + int(sweep * np.sqrt(max(abs(start - centre), 1.0) / 0.03))
    return np.asarray(centre + (start - centre) * np.exp(1j * sweep / count * np.arange(count + 1)))
