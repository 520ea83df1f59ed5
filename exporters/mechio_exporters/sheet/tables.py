"""Ruled tables and notes, stacked downwards from the origin and to its left."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from .lettering import NORMAL, wrapped
from .marks import Mark, Pen, Stroke, Text

_ROW, _LINE, _HEADING, _INSET = 5.5, 4.2, 7.0, 1.5
_FILL = 0.88
"""Long lines leave room for a CAD program that substitutes a wider font."""


@dataclass(frozen=True)
class Table:
    """`shares` divide the width among the columns. Without `ruled` the rows are plain paragraphs."""

    heading: str
    shares: tuple[float, ...]
    rows: Sequence[Sequence[str]]
    ruled: bool = True


def stacked(tables: Sequence[Table], width: float) -> tuple[list[Mark], float]:
    """The tables that have rows, and their height. Cells wrap."""
    marks: list[Mark] = []
    top = 0.0
    for table in (table for table in tables if table.rows):
        edges = [width * (share / sum(table.shares) - 1) for share in accumulate(table.shares, initial=0.0)]
        rooms = [(right - left - 2 * _INSET) * (1 if right - left < 20 else _FILL) for left, right in pairwise(edges)]
        marks.append(Text(table.heading, complex(_INSET - width, top - _HEADING / 2), 3.0))
        head = top = top - _HEADING
        for row in table.rows:
            cells = [wrapped(text, NORMAL, room) for text, room in zip(row, rooms, strict=True)]
            for left, lines in zip(edges, cells, strict=False):
                marks += [Text(x, complex(left + _INSET, top - _ROW / 2 - n * _LINE)) for n, x in enumerate(lines)]
            if table.ruled or top == head:
                marks.append(Stroke(Pen.TABLES, [complex(-width, top), complex(0, top)]))
            top -= _ROW + _LINE * (max(1, *map(len, cells)) - 1)
        if table.ruled:
            marks += [Stroke(Pen.TABLES, [complex(x, head), complex(x, top)]) for x in edges[1:-1]]
        marks.append(Stroke(Pen.FRAME, [complex(-width, top), complex(0, top)]))
    return [*marks, Stroke(Pen.FRAME, [complex(-width, 0), complex(-width, top)])], -top
