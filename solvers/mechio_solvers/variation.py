"""The dimensions that can be set one by one, and the link shapes that they give."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from .arrays import Value, cross, unit
from .errors import InputError, unknown
from .fitting.reshaping import Change, Shapes, joints, reshaped, stretch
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

    def change(self, mechanism: Mechanism) -> Change:
        """Sets it to a value."""

        def apply(shapes: Shapes, wanted: Value) -> None:
            if self.pin is None:
                stretch(mechanism, self.link, *self.ends)(shapes, np.log(wanted / self.value(shapes)))
                return
            shape = shapes[self.link]
            across = 1j * unit(shape[self.ends[1]] - shape[self.ends[0]]) * (self.value(shapes) - wanted)
            shape.update({point: shape[point] + across for point in self.ends})

        return apply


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


def variable(mechanism: Mechanism, name: str) -> Variable:
    """A dimension by name: a bar's link, "A-B" for two points of a link, or "slot.offset"."""
    known = independent(mechanism)
    for link in mechanism.links:
        for a, b in combinations(link.points, 2):
            if link.points[a] != link.points[b]:
                known[f"{a}-{b}"] = known[f"{b}-{a}"] = Variable(link.name, (a, b))
    if name not in known:
        raise InputError(unknown("dimension", name, known))
    return known[name]


def varied(mechanism: Mechanism, values: Iterable[tuple[Variable, Value]]) -> Shapes:
    """The shapes with these values, which may be arrays. Joints are set before traced points and offsets.

    A point that is not named keeps its place on its link. Sides that form no triangle give NaN.
    """
    ordered = sorted(values, key=lambda item: (item[0].pin is not None, item[0].ends[1] in mechanism.traced_points))
    with np.errstate(all="ignore"):
        shapes = reshaped(mechanism, [v.change(mechanism) for v, _ in ordered], [value for _, value in ordered])
    for dimension, value in ordered:
        if np.any(np.abs(dimension.value(shapes) - value) > 1e-9 * mechanism.size):
            raise InputError(f"{'-'.join(dimension.ends)} follows from other lengths that are given; leave one out")
    return shapes
