"""The kinematic chain: a mechanism's links as numbered rigid bodies, with links that cannot move apart welded."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .arrays import Complexes, Value, apex, best_fit, cross, triangle_slack, unit
from .errors import AssemblyError, listing
from .model import Drive, Mechanism, Slider, heading

GROUND = 0
CLOSED = 1e-9
"""A loop counts as closed when its gap is below this share of the mechanism's size."""

Shapes = Mapping[str, Mapping[str, Value]]
"""The points of each link in its own frame. They may be arrays, one entry a design."""


class Frames(NamedTuple):
    """Where each body is; bodies are the last axis. A rotation is a complex number of length one."""

    origin: Complexes
    rotation: Complexes


class Guide(NamedTuple):
    """A slider's line in the frame of the body that holds it."""

    body: int
    origin: Value
    direction: Value


class Tie(NamedTuple):
    """rotation[body] = rotation[base] * ratio, times the drive's rotation where a drive makes the tie."""

    body: int
    base: int
    ratio: Value


@dataclass(eq=False)
class Body:
    """Links that move as one. `turns` holds each link's rotation within the body."""

    points: dict[str, Value] = field(default_factory=dict)
    turns: dict[str, Value] = field(default_factory=dict)

    def absorb(self, other: "Body", at: Mapping[str, Value]) -> None:
        """Take in `other`, placed so that two of its points land `at` these places."""
        (a, here), (b, there) = at.items()
        turn = unit((there - here) / (other.points[b] - other.points[a]))
        for point, place in other.points.items():
            self.points.setdefault(point, here + turn * (place - other.points[a]))
        self.turns.update({link: turn * own for link, own in other.turns.items()})


class Chain:
    """Bodies and what joins them. Body 0 is the ground; a moving body's origin is its first point."""

    def __init__(self, mechanism: Mechanism, *, weld: bool = True, shapes: Shapes | None = None) -> None:
        self.mechanism = mechanism
        self.size = mechanism.size
        shapes = shapes or {link.name: link.points for link in mechanism.links}
        bodies = {name: Body(dict(points), {name: 1 + 0j}) for name, points in shapes.items()}
        self.bodies = [bodies.pop(mechanism.ground) if mechanism.ground else Body(), *bodies.values()]
        self._index()
        while weld and (self._weld_pair() or self._weld_triangle()):
            self._index()
        for body in self.bodies[1:]:
            origin = next(iter(body.points.values()))
            body.points = {point: at - origin for point, at in body.points.items()}

    def names(self, bodies: Value) -> str:
        """The links of some bodies, as prose."""
        return listing(link for body in sorted(set(bodies)) for link in self.bodies[body].turns)

    def apart(self, a: Value, b: Value) -> bool:
        """Whether two places differ by more than rounding."""
        return bool(np.any(abs(a - b) > CLOSED * self.size))

    def guide(self, slider: Slider) -> Guide:
        """The line on which a slider runs."""
        body = self.body_of[slider.guide]
        start, end = (self.bodies[body].points[point] for point in slider.line)
        return Guide(body, start, unit(end - start))

    def slide_tie(self, slider: Slider) -> Tie | None:
        """How a slide fixes its link's rotation; None for a pin in a slot."""
        if slider.link is None:
            return None
        guide, body = self.guide(slider), self.body_of[slider.link]
        return Tie(body, guide.body, guide.direction * np.exp(1j * slider.angle) / self.bodies[body].turns[slider.link])

    def drive_tie(self, drive: Drive) -> Tie | None:
        """How an angle drive fixes its link's rotation; None for other drives."""
        if drive.link is None:
            return None
        body, base, zero = self.body_of[drive.link], GROUND, 1 + 0j
        if drive.relative_to is not None:
            base = self.body_of[drive.relative_to]
            zero = self.bodies[base].turns[drive.relative_to]
            if drive.relative_to == self.mechanism.ground:
                zero = heading(self.mechanism.link(drive.relative_to).points.values())
        return Tie(body, base, zero / self.bodies[body].turns[drive.link])

    def rough_frames(self, pose: Mapping[str, complex] | None = None) -> Frames:
        """Each body laid over a pose, by default the mechanism's rough one."""
        pose = pose or self.mechanism.pose
        origin, rotation = np.zeros(len(self.bodies), complex), np.ones(len(self.bodies), complex)
        undirected = set()
        for index, body in enumerate(self.bodies[1:], 1):
            local = list(body.points.values())
            origin[index], rotation[index] = best_fit(local, [pose[point] for point in body.points])
            if not self.apart(np.array(local), 0):
                undirected.add(index)
        for tie in filter(None, map(self.slide_tie, self.mechanism.sliders)):
            if tie.body in undirected:
                rotation[tie.body] = rotation[tie.base] * tie.ratio
        return Frames(origin, rotation)

    def points_at(self, frames: Frames) -> dict[str, Value]:
        """Every named point, given where the bodies are."""
        return {
            point: frames.origin[..., body] + frames.rotation[..., body] * self.bodies[body].points[point]
            for point, (body, *_) in self.holders.items()
        }

    def _index(self) -> None:
        self.body_of = {link: index for index, body in enumerate(self.bodies) for link in body.turns}
        self.holders: dict[str, list[int]] = {}
        for index, body in enumerate(self.bodies):
            for point in body.points:
                self.holders.setdefault(point, []).append(index)

    def _pins(self, index: int) -> Iterator[tuple[str, int]]:
        """Each pin of a body with each later body on it."""
        return ((pin, other) for pin in self.bodies[index].points for other in self.holders[pin] if other > index)

    def _weld_pair(self) -> bool:
        for index, body in enumerate(self.bodies):
            for (a, first), (b, second) in combinations(self._pins(index), 2):
                if first == second and self.apart(body.points[a], body.points[b]):
                    self._absorb(index, self.bodies[first], {a: body.points[a], b: body.points[b]})
                    return True
        return False

    def _weld_triangle(self) -> bool:
        pose = self.mechanism.pose
        for index, body in enumerate(self.bodies):
            for (a, first), (b, second) in combinations(self._pins(index), 2):
                left, right = self.bodies[first], self.bodies[second]
                tip = next((point for point in left.points if point in right.points and point not in (a, b)), None)
                if tip is None or first == second or not self.apart(body.points[a], body.points[b]):
                    continue
                base = abs(body.points[a] - body.points[b])
                sides = abs(left.points[tip] - left.points[a]), abs(right.points[tip] - right.points[b])
                if not (self.apart(sides[0], 0) and self.apart(sides[1], 0)):
                    continue
                if np.any(triangle_slack(base, *sides) < -CLOSED * self.size):
                    raise AssemblyError(
                        f"{self.names((index, first, second))} cannot form the triangle {a}-{b}-{tip}: "
                        "one side is longer than the other two together; correct their lengths"
                    )
                side = -1 if cross(pose[b] - pose[a], pose[tip] - pose[a]) < 0 else 1
                place = apex(body.points[a], body.points[b], *sides, side)
                self._absorb(index, left, {a: body.points[a], tip: place})
                self._absorb(index, right, {b: body.points[b], tip: place})
                return True
        return False

    def _absorb(self, index: int, other: Body, at: Mapping[str, Value]) -> None:
        body = self.bodies[index]
        probe = Body()
        if self.apart(*(other.points[point] for point in at)):
            probe.absorb(other, at)
        for point in other.points.keys() & body.points.keys():
            if point not in probe.points or self.apart(probe.points[point], body.points[point]):
                raise AssemblyError(
                    f"{listing([*body.turns, *other.turns])} are pinned into one rigid piece, but their lengths "
                    f"disagree at {point}; correct one, or remove the redundant link"
                )
        body.absorb(other, at)
        self.bodies.remove(other)
