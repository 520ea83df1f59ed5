"""The frame with its grid references (ISO 5457), and the title block (ISO 7200)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .lettering import LARGE, NORMAL, SMALL, shortened, width
from .marks import Circle, Mark, Pen, Stroke, Text, centre_mark
from .paper import Box, Paper, Scale

TITLE_BLOCK = 180 + 32j
_BAND, _ZONE = 5.0, 50.0
_ROW_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"


@dataclass(frozen=True)
class Title:
    """What all sheets of a set say about themselves."""

    name: str
    author: str
    date: str
    units: str
    tolerance: str
    material: str


def frame(paper: Paper) -> Iterator[Mark]:
    """Fields of about 50 mm, numbered across and lettered down."""
    inner, outer = paper.frame, paper.frame.grown(_BAND)
    yield Stroke(Pen.FRAME, inner.corners, closed=True)
    yield Stroke(Pen.TABLES, outer.corners, closed=True)
    top_left = inner.corners[3]
    for run, across in ((complex(inner.size.real), -1j * inner.size.imag), (-1j * inner.size.imag, inner.size.real)):
        count, band = 2 * round(abs(run) / _ZONE / 2), _BAND * across / abs(across)
        for start in (top_left - band, top_left + across):
            for zone in range(count):
                label = str(zone + 1) if run.real else _ROW_LETTERS[zone]
                yield Text(label, start + run * (zone + 0.5) / count + band / 2, NORMAL, 0.5)
                if zone:
                    tick = start + run * zone / count
                    yield Stroke(Pen.FRAME if 2 * zone == count else Pen.TABLES, [tick, tick + band])


def title_block(title: Title, subject: str, paper: Paper, scale: Scale, sheet: str) -> Iterator[Mark]:
    """In the lower right corner of the frame."""
    origin = paper.frame.corners[1] - TITLE_BLOCK.real
    lowest = [("Scale", str(scale), 28), ("Units", title.units, 22), ("General tolerance", title.tolerance, 60)]
    lowest += [("Paper", paper.name, 22), ("", "", 24), ("Sheet", sheet, 24)]
    middle = [("Drawn by", title.author, 50), ("Date", title.date, 30), ("Approved by", "", 52)]
    middle += [("Material", title.material, 48)]
    rows = (10, NORMAL, lowest), (10, NORMAL, middle), (12, 5, [("Title", title.name, 132), ("Content", subject, 48)])
    low = origin
    for height, size, fields in rows:
        for label, value, length in fields:
            cell = Box(low, low + complex(length, height))
            yield Stroke(Pen.TABLES, cell.corners[1:])
            yield from _field(cell, label, value, size) if label else _projection(cell.centre, paper.is_ansi)
            low += length
        low = complex(origin.real, low.imag + height)
    yield Stroke(Pen.FRAME, [origin, low, origin + TITLE_BLOCK])


def _field(cell: Box, label: str, value: str, largest: float) -> Iterator[Text]:
    yield Text(label, cell.corners[3] + (1.5 - 2.1j), SMALL)
    room = cell.size.real - 3
    sizes = (size for size in (5.0, LARGE, NORMAL) if size <= largest and width(value, size) <= room)
    size = next(sizes, SMALL)
    if value.strip():
        yield Text(shortened(value, size, room), cell.low + complex(1.5, (cell.size.imag - 2.6) / 2), size)


def _projection(at: complex, third_angle: bool) -> Iterator[Mark]:
    """The truncated cone of ISO 5456, with its end view beside the wide end for the first angle."""
    side = -1 if third_angle else 1
    cone = np.array([-2.8 - 1.4j, 2.8 - 2.8j, 2.8 + 2.8j, -2.8 + 1.4j])
    yield Stroke(Pen.SYMBOLS, at - 4.5 * side + cone, closed=True)
    yield from (Circle(Pen.SYMBOLS, at + 4.5 * side, radius) for radius in (1.4, 2.8))
    yield Stroke(Pen.CENTRE_MARKS, [at - 8.5, at + 8.5])
    yield centre_mark(at + 4.5 * side, 2.8)[1]
