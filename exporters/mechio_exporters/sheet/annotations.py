"""Dimensions, names and balloons after ISO 129, each as the choices that `Space.place` picks from."""

from cmath import rect
from collections.abc import Iterator, Sequence
from heapq import merge
from math import radians
from typing import Literal

import numpy as np

from mechio_solvers.arrays import dot, unit

from .lettering import LARGE, NORMAL, shortened, width
from .marks import Arrowhead, Circle, Dimension, Mark, Pen, Stroke, Text
from .paper import Scale
from .space import Choice

GAP, OVERSHOOT, LIFT = 1.0, 1.5, 1.1
"""From a feature to its extension line; of that line beyond the dimension line; from there up to the label."""
_PEN, _ARROW = Pen.DIMENSIONS, Arrowhead.LENGTH
_LONGEST_NAME = 40.0
SLANTS = [rect(1, radians(angle)) for angle in (55, 125, 35, 145, 70, 110, -55, -125, -35, -145, -70, -110)]
"""Directions for leaders, the best first. None can be taken for an extension line."""


def linear(start: complex, end: complex, along: complex, through: complex, scale: Scale) -> Iterator[Choice]:
    """The distance `along` a direction, on a line `through` a point. The label slides along it, or stands outside."""
    along = complex(unit(along))
    along = -along if along.real < -1e-9 or (along.real < 1e-9 and along.imag < 0) else along
    start, end = sorted((start, end), key=lambda at: dot(along, at))
    first, last = (complex(through + along * dot(along, at - through)) for at in (start, end))
    length, text = abs(last - first), scale.label(abs(last - first))
    half, inside = width(text, NORMAL) / 2, length > 2 * _ARROW + 1
    tail, outward = (0.0, along) if inside else (_ARROW + 1.5, -along)
    extensions = *extension(start, first), *extension(end, last)
    arrows = Arrowhead(_PEN, first, -outward), Arrowhead(_PEN, last, outward)
    within = [share * length for share in (0.5, 0.38, 0.62, 0.26, 0.74, 0.14, 0.86)]
    spots = [(6 * abs(spot / length - 0.5), spot) for spot in within if half + 1.2 < spot < length - half - 1.2]
    last_resort = 20 if spots else 0
    for beyond in (_ARROW + 1, 5, 8, 12, 20):
        spots += [(last_resort + beyond / 2, spot) for spot in (length + beyond + half, -beyond - half)]
    for penalty, spot in spots:
        line = Stroke(_PEN, [first + along * min(-tail, spot - half), first + along * max(length + tail, spot + half)])
        label = Text(text, first + along * complex(spot, LIFT + NORMAL / 2), NORMAL, 0.5, along, _PEN)
        yield penalty, [Dimension("linear", start, end, (line, *arrows), label, last, extensions)]


def extension(feature: complex, foot: complex) -> list[Stroke]:
    """The line from a feature to a dimension line, unless that runs through the feature."""
    if abs(foot - feature) <= GAP:
        return []
    out = complex(unit(foot - feature))
    return [Stroke(_PEN, [feature + GAP * out, foot + OVERSHOOT * out])]


def beside(start: complex, end: complex, along: complex, clear: float, scale: Scale) -> Iterator[Choice]:
    """A linear dimension on either side of two points, at least `clear` from both."""

    def at(side: complex, further: float) -> Iterator[Choice]:
        outermost = max(start, end, key=lambda point: dot(side, point))
        for penalty, marks in linear(start, end, along, outermost + side * (clear + further), scale):
            yield penalty + 0.3 * further, marks

    sides = complex(1j * unit(along)), complex(-1j * unit(along))
    return best_first(*(at(side, further) for further in (0, 3, 7, 12, 18, 26, 36) for side in sides))


def best_first(*choices: Iterator[Choice]) -> Iterator[Choice]:
    """Several series of choices as one."""
    return merge(*choices, key=lambda choice: choice[0])


def radial(
    kind: Literal["radius", "diameter"],
    spots: Sequence[tuple[complex, complex]],
    radius: float,
    count: int,
    clear: float,
    scale: Scale,
) -> Iterator[Choice]:
    """The size of `count` equal arcs or circles, on a leader from one of `spots`: a centre and a direction."""
    prefix = f"{count}× " if count > 1 else ""
    text = prefix + (f"R{scale.label(radius)}" if kind == "radius" else f"Ø{scale.label(2 * radius)}")
    for further in (5, 9, 14, 20, 28, 38):
        for index, (centre, out) in enumerate(spots):
            tip, knee = centre + radius * out, centre + (clear + further) * out
            shelf = (width(text, NORMAL) + 2) * (1 if out.real >= 0 else -1)
            lines = Stroke(_PEN, [tip, knee, knee + shelf]), Arrowhead(_PEN, tip, -out)
            label = Text(text, knee + complex(shelf / 2, LIFT + NORMAL / 2), NORMAL, 0.5, pen=_PEN)
            start = centre if kind == "radius" else centre - radius * out
            yield further / 2 + 2 * index / len(spots), [Dimension(kind, start, tip, lines, label, prefix=prefix)]


def name(text: str, at: complex, radius: float, clear: float, height: float) -> Iterator[Choice]:
    """A name beside a circle; on a leader where it stands more than a little beyond `clear` of the centre."""
    text = shortened(text, height, _LONGEST_NAME)
    half = complex(width(text, height), 1.2 * height) / 2
    for step, reach in enumerate((radius + 1.6, clear + 1.2, *(clear + further for further in (5, 9, 14, 21, 30)))):
        for index, out in enumerate(SLANTS if step > 1 else (1j, *SLANTS, 1, -1, -1j)):
            corner = complex(half.real * max(-1, min(1, 2 * out.real)), half.imag * max(-1, min(1, 2 * out.imag)))
            label = Text(text, at + reach * out + corner, height, 0.5)
            leader = [Stroke(Pen.TEXT, [at + radius * out, at + (reach - 0.8) * out])] if step > 1 else []
            yield 3 * step + 4 * len(leader) + index / 16, [label, *leader]


def turning(pivot: complex, arm: complex, sense: float, clear: float) -> Iterator[Choice]:
    """An arrow across a link's `arm`, about its pivot: anticlockwise for a positive `sense`."""
    for further in (5, 8, 12, 17):
        radius = clear + further
        half = (clear + 5) / radius * (1 if sense >= 0 else -1)
        arc = pivot + radius * unit(arm) * np.exp(1j * np.linspace(-half, half, 25))
        yield further / 2, [Stroke(Pen.SYMBOLS, arc), Arrowhead(Pen.SYMBOLS, arc[-1], complex(unit(arc[-1] - arc[-4])))]


def balloon(item: int, spots: Sequence[tuple[complex, complex]]) -> Iterator[Choice]:
    """An item number in a circle, with an arrow to one of `spots`: a point on an edge, and a direction away from it."""
    radius = max(3.8, width(str(item), LARGE) / 2 + 1.3)
    for reach in (8, 13, 19, 27, 38):
        for index, (tip, out) in enumerate(spots):
            centre = tip + (reach + radius) * out
            marks: list[Mark] = [Text(str(item), centre, LARGE, 0.5), Circle(Pen.SYMBOLS, centre, radius)]
            marks += [Stroke(Pen.TEXT, [tip, tip + reach * out]), Arrowhead(Pen.TEXT, tip, -out)]
            yield reach / 2 + 2 * index / len(spots), marks
