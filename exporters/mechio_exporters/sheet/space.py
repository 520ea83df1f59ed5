"""Finds room for dimensions and labels, on a grid that remembers what is drawn."""

from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mechio_solvers.arrays import Complexes

from .marks import Arrowhead, Circle, Dimension, Mark, Pen, Stroke, Text, simple
from .paper import Box, CrowdedError

Choice: TypeAlias = tuple[float, Sequence[Mark]]
"""One way to draw an annotation, after a penalty for being less than ideal."""

_CELL = 0.5
_CLEARANCE = 0.45
"""Round each text. Two of these exceed a cell's diagonal, so texts that share no cell cannot touch."""
_LINE_ON_INK, _LINE_ON_SHADE, _LINE_ON_TEXT = 0.6, 0.15, 4.0
_TEXT_ON_INK, _TEXT_ON_SHADE = 1.0, 0.02
"""What a cell costs."""
_FAINT = Pen.EXTREMES, Pen.PATHS


class Space:
    """The marks of one view. Text never lands on text or outside the box, and keeps off lines where it can."""

    def __init__(self, box: Box) -> None:
        self.marks: list[Mark] = []
        self._low = box.low - _CELL * (1 + 1j)
        shape = int(box.size.imag / _CELL) + 2, int(box.size.real / _CELL) + 2
        self._ink = np.zeros(shape, np.float32)
        self._lettered, self._shaded = np.zeros(shape, bool), np.zeros(shape, bool)
        self._ink[[0, -1], :] = self._ink[:, [0, -1]] = inf

    def draw(self, marks: Iterable[Mark]) -> None:
        """Add marks where they are."""
        marks = list(marks)
        self.marks += marks
        self.reserve(marks)

    def reserve(self, marks: Iterable[Mark]) -> None:
        """Keep annotations off marks, without drawing them."""
        for mark in simple(marks):
            if isinstance(mark, Text):
                self._lettered[self._cells(_area(mark))] = True
            else:
                self._ink[self._cells(_along(mark.trace()))] += 0.5 if mark.pen in _FAINT else 1.0

    def shade(self, outline: Complexes) -> None:
        """Make the inside of a convex outline a poorer place for annotations."""
        rows, columns = self._cells(_along(outline))
        for row in np.unique(rows):
            crossed = columns[rows == row]
            self._shaded[row, crossed.min() : crossed.max()] = True

    def forbid(self, box: Box) -> None:
        """Keep all annotations out of a box."""
        (bottom, top), (left, right) = self._cells(np.array(box))
        self._ink[bottom : top + 1, left : right + 1] = inf

    def place(self, choices: Iterable[Choice]) -> None:
        """Draw the best of some choices, which come in the order of their penalties."""
        least, best = inf, None
        for penalty, marks in choices:
            if penalty >= least:
                break
            if (cost := self._cost(marks, penalty, least)) < least:
                least, best = cost, marks
        if best is None:
            raise CrowdedError
        self.draw(best)

    def _cost(self, marks: Sequence[Mark], cost: float, limit: float) -> float:
        """Text comes first, as it most often takes the cost beyond the limit."""
        for text in (part for part in simple(marks) if isinstance(part, Text)):
            cells = self._cells(_area(text))
            cost += inf if self._lettered[cells].any() else _TEXT_ON_INK * float(self._ink[cells].sum())
            cost += _TEXT_ON_SHADE * np.count_nonzero(self._shaded[cells])
        for weight, line in _weighted(marks):
            if cost >= limit:
                break
            cells = self._cells(_along(line.trace()))
            cost += weight * _LINE_ON_INK * float(self._ink[cells].sum())
            cost += weight * _LINE_ON_SHADE * np.count_nonzero(self._shaded[cells])
            cost += _LINE_ON_TEXT * np.count_nonzero(self._lettered[cells])
        return cost

    def _cells(self, points: Complexes) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Rows and columns. What lies outside falls on the rim, where nothing may be placed."""
        places, (height, width) = (points - self._low) / _CELL, self._ink.shape
        rows, columns = places.imag.astype(np.intp), places.real.astype(np.intp)
        return np.minimum(np.maximum(rows, 0), height - 1), np.minimum(np.maximum(columns, 0), width - 1)


def _weighted(marks: Iterable[Mark]) -> Iterator[tuple[float, Stroke | Circle | Arrowhead]]:
    """How much each line minds what it crosses: a balloon most, an extension line least."""
    for mark in marks:
        if isinstance(mark, Dimension):
            yield from ((1.0, line) for line in mark.lines)
            yield from ((0.2, line) for line in mark.extensions)
        elif not isinstance(mark, Text):
            yield 3.0 if isinstance(mark, Circle) else 1.0, mark


def _along(points: Complexes) -> Complexes:
    """Points a cell apart along a line."""
    if len(points) == 2:
        count = int(abs(points[1] - points[0]) / _CELL) + 1
        return np.asarray(points[0] + (points[1] - points[0]) / count * np.arange(count + 1))
    run = np.concatenate([[0.0], np.abs(points[1:] - points[:-1]).cumsum()])
    return np.asarray(np.interp(np.arange(0, run[-1] + _CELL, _CELL), run, points), complex)


def _area(text: Text) -> Complexes:
    """Points all over a text and its clearance, so close that they miss no cell however it is turned."""
    step = 0.7 * _CELL
    along = np.arange(-2 * _CLEARANCE, text.width + 2 * _CLEARANCE + step, step)
    across = np.arange(-0.1 * text.height - _CLEARANCE, 1.1 * text.height + _CLEARANCE + step / 2, step)
    return np.asarray(text.start + text.direction * (along + 1j * across[:, None]).ravel())
