"""What makes two descriptions the same mechanism, with the accidents of drawing taken out.

Links that cannot move apart are one part. A pin in a slot is a block on a pin. A slide is a direction that two parts
share, whichever is called the guide and wherever its line is drawn.
"""

from cmath import phase
from dataclasses import dataclass, field
from typing import NamedTuple

from mechio_solvers.arrays import cross
from mechio_solvers.chain import Chain
from mechio_solvers.errors import AssemblyError
from mechio_solvers.geometry import closed_pose
from mechio_solvers.model import Mechanism


class Joint(NamedTuple):
    """A pin or a slide, by name."""

    name: str
    is_slide: bool = False


class Line(NamedTuple):
    """A slide's line in a part's frame."""

    origin: complex
    direction: complex

    def offset(self, point: complex) -> float:
        """How far a point lies to the left."""
        return float(cross(self.direction, point - self.origin))


@dataclass(eq=False)
class Part:
    """A rigid piece, in its own frame. `origin` and `axis` place that frame in the drawn pose."""

    links: list[str]
    points: dict[str, complex]
    origin: complex
    axis: complex
    lines: dict[str, Line] = field(default_factory=dict)
    joints: set[Joint] = field(default_factory=set)

    @property
    def name(self) -> str:
        """The links' names."""
        return "+".join(self.links)


class Outline:
    """Parts and joints, with lengths multiplied by `scale` and, if `mirrored`, y reversed. Part 0 is the ground."""

    def __init__(self, mechanism: Mechanism, *, weld: bool = True, scale: float = 1.0, mirrored: bool = False) -> None:
        self.mechanism, self.chain = mechanism, Chain(mechanism, weld=weld)

        def seen(vector: complex, factor: float = scale) -> complex:
            return factor * complex(vector.conjugate() if mirrored else vector)

        frames = self.chain.rough_frames(mechanism.derived(closed_pose))
        self.parts = [
            Part(list(body.turns), {p: seen(at) for p, at in body.points.items()}, seen(origin), seen(axis, 1))
            for body, origin, axis in zip(self.chain.bodies, *frames, strict=True)
        ]
        self.joints: dict[Joint, list[Part]] = {}
        for slider in mechanism.sliders:
            guide, tie = self.chain.guide(slider), self.chain.slide_tie(slider)
            if guide.body in self.chain.holders[slider.point]:
                continue
            host, line = self.parts[guide.body], Line(seen(guide.origin), seen(guide.direction, 1))
            if tie:
                rider = self.parts[tie.body]
                rider.lines[slider.name] = Line(rider.points[slider.point], seen(guide.direction / tie.ratio, 1))
            else:
                holder = self.parts[self.chain.holders[slider.point][0]]
                at = holder.origin + holder.axis * holder.points[slider.point]
                rider = Part([f"pin in {slider.name}"], {slider.point: 0j}, at, host.axis * line.direction)
                rider.lines[slider.name] = Line(0j, 1 + 0j)
                self.parts.append(rider)
            host.lines[slider.name] = line
            self.joints[Joint(slider.name, True)] = [host, rider]
        holders: dict[Joint, list[Part]] = {}
        for part in self.parts:
            for point in part.points:
                holders.setdefault(Joint(point), []).append(part)
        self.joints = {pin: parts for pin, parts in holders.items() if len(parts) > 1} | self.joints
        for joint, parts in self.joints.items():
            for part in parts:
                part.joints.add(joint)
        self.grounded = mechanism.ground is not None
        self.size = scale * mechanism.size

    def free_points(self, part: Part) -> list[str]:
        """The points of a part that are no pins."""
        return [point for point in part.points if Joint(point) not in self.joints]

    def is_incidental(self, part: Part, point: str) -> bool:
        """Whether a free point only marks a slide's line or a place on the ground, so that a file may lack it."""
        if any(point in (drive.between or ()) for drive in self.mechanism.drives):
            return False
        marks = any(point in (slider.point, *slider.line) for slider in self.mechanism.sliders)
        return marks or (self.grounded and part is self.parts[0])

    def summary(self) -> str:
        """The counts that decide the topology."""
        pins = sum(len(parts) - 1 for joint, parts in self.joints.items() if not joint.is_slide)
        slides = sum(joint.is_slide for joint in self.joints)
        return f"{sum(bool(part.links) for part in self.parts)} rigid parts, {pins} pin joints and {slides} slides"


def can_weld(mechanism: Mechanism) -> bool:
    """False where links that should form one rigid piece do not fit together."""
    try:
        Chain(mechanism)
    except AssemblyError:
        return False
    return True


def angle_between(first: Line, second: Line) -> float:
    """The angle from one line to another, in radians."""
    return phase(second.direction / first.direction)
