"""Simple shapes that show each body in a viewer."""

from cmath import phase
from dataclasses import dataclass

from mechio_solvers.geometry import bracing

from .tree import Body, Tree

_COLOURS = (
    (0.84, 0.37, 0.0),
    (0.0, 0.45, 0.7),
    (0.0, 0.62, 0.45),
    (0.8, 0.47, 0.65),
    (0.9, 0.62, 0.0),
    (0.34, 0.71, 0.91),
)


@dataclass(frozen=True)
class Shape:
    """A box (three edge lengths) or a cylinder along z (radius and length), centred in the body's frame."""

    size: tuple[float, ...]
    centre: tuple[float, float, float]
    angle: float = 0.0


def colour(tree: Tree, body: Body) -> tuple[float, float, float, float]:
    """Red, green, blue and opacity; the ground is grey."""
    index = tree.bodies.index(body)
    return (*(_COLOURS[(index - 1) % len(_COLOURS)] if index else (0.55, 0.55, 0.55)), 1.0)


def shapes(tree: Tree, body: Body) -> list[Shape]:
    """Bars between the points and a boss at each, on a level of the body's own."""
    width = tree.size / 25
    thickness = width / 3
    height = 1.1 * thickness * tree.bodies.index(body)
    points = {point: body.local(tree.at[point]) for point in body.points}
    found = [Shape((0.7 * width, thickness), (at.real, at.imag, height)) for at in points.values()]
    for a, b in bracing(points) if points else ():
        middle, span = (points[a] + points[b]) / 2, points[b] - points[a]
        found.append(Shape((abs(span), width, thickness), (middle.real, middle.imag, height), phase(span)))
    return found
