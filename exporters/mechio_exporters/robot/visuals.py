"""Simple shapes that show each body in a viewer."""

from cmath import phase
from dataclasses import dataclass
from itertools import pairwise

from mechio_solvers.parts.loops import distance_to_segment
from mechio_solvers.parts.sweep import sweep

from ..plates import Plate, Stack, plates_of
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
    """A link's plate as a rim of bars with rounded corners, and the pins it carries, each on its level.

    A carriage shows as the pin's share of its slot, and an actuator as a cylinder and a rod.
    """
    stack = plates_of(tree.mechanism)
    if body.link is not None:
        return _plate(tree, body, stack, stack.plate(body.link))
    if isinstance(body.turns_with, tuple):
        return _actuator_half(tree, body, stack, body.turns_with)
    level = stack.plate(body.turns_with).level
    return [_disc(tree, body.local(tree.at[point]), stack.sizes.bore, level, level) for point in body.points]


def _plate(tree: Tree, body: Body, stack: Stack, plate: Plate) -> list[Shape]:
    def local(at: complex) -> complex:
        return body.local(tree.pose.world(plate.link, at) * tree.mechanism.metres)

    corners, width, level = plate.corners, stack.sizes.width, plate.level
    bars = list(pairwise([*corners, corners[0]] if len(corners) > 2 else corners))
    inner = [hole.centre for hole in plate.holes] + [at for slot in plate.slots for at in (slot.start, slot.end)]
    inner = [at for at in inner if min((distance_to_segment(at, *bar) for bar in bars), default=0.0) > width / 100]
    bars += [(at, min(corners, key=lambda corner: abs(corner - at))) for at in inner]
    bars += [(slot.start, slot.end) for slot in plate.slots if slot.start in inner or slot.end in inner]
    pins = [pin for pin in stack.pins if pin.links[0] == plate.link]
    return [
        *(_disc(tree, local(at), width, level, level) for at in (*corners, *inner)),
        *(_bar(tree, local(a), local(b), width, level) for a, b in bars),
        *(_disc(tree, local(pin.centre), pin.diameter, pin.low, pin.high, stack.sizes.gap / 3) for pin in pins),
    ]


def _actuator_half(tree: Tree, body: Body, stack: Stack, ends: tuple[str, str]) -> list[Shape]:
    """Each half is as long as the actuator at its shortest."""
    mechanism, is_cylinder = tree.mechanism, body.points[0] == ends[0]
    first, second = (mechanism.derived(sweep).path(mechanism.owners[end][0], end) for end in ends)
    reach = float(abs(second - first).min()) * mechanism.metres * (1 if is_cylinder else -1)
    level = next(actuator.level for actuator in stack.actuators if actuator.between == ends)
    at, width = body.local(tree.at[body.points[0]]), stack.sizes.width
    return [_disc(tree, at, width, level, level), _bar(tree, at, at + reach, width / (1 if is_cylinder else 2), level)]


def _disc(tree: Tree, at: complex, diameter: float, low: int, high: int, proud: float = 0.0) -> Shape:
    """`at` is in metres in the body's frame; `diameter`, and how far the ends stand `proud`, are in the file's unit."""
    stack, metres = plates_of(tree.mechanism), tree.mechanism.metres
    bottom, top = (stack.z(low) - proud) * metres, (stack.z(high) + stack.sizes.thickness + proud) * metres
    return Shape((diameter / 2 * metres, top - bottom), (at.real, at.imag, (bottom + top) / 2))


def _bar(tree: Tree, start: complex, end: complex, width: float, level: int) -> Shape:
    disc = _disc(tree, (start + end) / 2, width, level, level)
    return Shape((abs(end - start), 2 * disc.size[0], disc.size[1]), disc.centre, phase(end - start))
