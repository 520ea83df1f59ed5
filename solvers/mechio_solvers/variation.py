"""The dimensions that can be set one by one, and the link shapes that they give."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise, permutations, product

import numpy as np

from .arrays import Value, apex, cross, triangle_slack, unit
from .errors import InputError, unknown
from .fitting.reshaping import Shapes, joints, reshaped
from .geometry import bracing
from .model import Mechanism


@dataclass(frozen=True)
class Variable:
    """The distance between two points of a link; or with a `pin`, how far that lies left of the line through them."""

    link: str
    ends: tuple[str, str]
    pin: str | None = None

    def value(self, shapes: Mapping[str, Mapping[str, Value]]) -> Value:
        """What it measures in some shapes."""
        start, end = (shapes[self.link][point] for point in self.ends)
        return abs(end - start) if self.pin is None else cross(unit(end - start), shapes[self.link][self.pin] - start)


def nominal(mechanism: Mechanism) -> Shapes:
    """The links' shapes as designed."""
    return {link.name: dict(link.points) for link in mechanism.links}


def independent(mechanism: Mechanism) -> dict[str, Variable]:
    """The dimensions that a drawing would give, none following from the others. A bar goes by its link's name."""
    m, found = mechanism, {}
    for link in m.links:
        pins = joints(m, link.name)
        points = {p: link.points[p] for p in (*pins, *(p for p in m.traced_points if p in link.points))}
        spans = bracing(points) if points else []
        for a, b in spans:
            first, second = (points[end] for end in spans[0])
            in_line = abs(cross(second - first, points[b] - first)) <= 1e-9 * m.size**2
            if a == spans[0][0] or not in_line:
                found[link.name if [a, b] == pins else f"{a}-{b}"] = Variable(link.name, (a, b))
    for slider in m.sliders:
        pins = joints(m, slider.guide)
        if pins and not set(pins).intersection(slider.line):
            found[f"{slider.name}.offset"] = Variable(slider.guide, slider.line, pins[0])
    return found


def thin_triangles(mechanism: Mechanism) -> Iterator[tuple[str, str, str]]:
    """Each point, after its two anchors, whose distances from them cross at so flat an angle that they fix it badly."""
    spans = [v for v in independent(mechanism).values() if v.pin is None]
    for first, second in pairwise(spans):
        if first.link == second.link and first.ends[1] == second.ends[1]:
            corners = first.ends[0], *second.ends
            a, b, tip = (mechanism.link(first.link).points[point] for point in corners)
            if abs(cross(unit(tip - a), unit(tip - b))) < 0.15:
                yield corners


def variable(mechanism: Mechanism, name: str) -> Variable:
    """A dimension by name: a bar's link, "A-B" for two points of a link, or "slot.offset"."""
    known = {
        f"{a}-{b}": Variable(link.name, (a, b))
        for link in mechanism.links
        for a, b in permutations(link.points, 2)
        if link.points[a] != link.points[b]
    } | independent(mechanism)
    if name not in known:
        raise InputError(unknown("dimension", name, known))
    return known[name]


def varied(mechanism: Mechanism, values: Iterable[tuple[Variable, Value]]) -> Shapes:
    """The shapes with these values, which may be arrays. Sides that form no triangle give NaN."""
    given = list(values)

    def change(shapes: Shapes, _: Value) -> None:
        for link in {v.link for v, _ in given}:
            lengths = {frozenset(v.ends): value for v, value in given if v.link == link and v.pin is None}
            shapes[link] = _redrawn(mechanism, link, lengths)
        for v, value in given:
            if v.pin is not None:
                shape = shapes[v.link]
                across = 1j * unit(shape[v.ends[1]] - shape[v.ends[0]]) * (v.value(shapes) - value)
                shape.update({point: shape[point] + across for point in v.ends})

    with np.errstate(all="ignore"):
        shapes = reshaped(mechanism, [change], [0.0])
        for v, value in reversed(given):
            if np.any(np.abs(v.value(shapes) - value) > 1e-9 * mechanism.size):
                raise InputError(f"{'-'.join(v.ends)} follows from other lengths that are given; leave one out")
    return shapes


def _redrawn(mechanism: Mechanism, link: str, lengths: Mapping[frozenset[str], Value]) -> dict[str, Value]:
    """A link drawn anew point by point, joints first, each from its distances to two points before it.

    Where fewer are given, it keeps its distances from the first points. A point that is no joint, and has no length
    given, keeps its place.
    """
    drawn, pins, tiny = mechanism.link(link).points, joints(mechanism, link), 1e-9 * mechanism.size
    shape: dict[str, Value] = {}
    for point in dict.fromkeys([*pins, *(p for p in drawn if p in mechanism.traced_points), *drawn]):
        at = drawn[point]
        earlier = [other for other in shape if abs(drawn[other] - at) > tiny]
        named = [other for other in earlier if frozenset((other, point)) in lengths]
        anchors = list(dict.fromkeys([*named, *earlier])) if named or point in pins else []
        reach = {other: lengths.get(frozenset((other, point)), abs(at - drawn[other])) for other in anchors}
        shape[point] = at
        for a, b in product(anchors[:1], anchors[1:]):
            if abs(side := cross(drawn[b] - drawn[a], at - drawn[a])) > tiny * mechanism.size:
                closes = triangle_slack(abs(shape[b] - shape[a]), reach[a], reach[b]) > 0
                shape[point] = np.where(closes, apex(shape[a], shape[b], reach[a], reach[b], np.sign(side)), np.nan)[()]
                break
        else:
            for a in anchors[:1]:
                shape[point] = shape[a] + reach[a] * unit(at - drawn[a])
    return {point: shape[point] for point in drawn}
