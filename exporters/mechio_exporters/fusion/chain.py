"""The mechanism as components and joints. Fusion takes closed loops, so every joint is kept and none is cut."""

from dataclasses import dataclass, field

import numpy as np

from mechio_solvers.arrays import Complexes, unit
from mechio_solvers.model import Drive, Link, Mechanism, Slider, heading
from mechio_solvers.motion import Motion, solution_of

from ..naming import Namer
from ..snapshot import Snapshot


@dataclass
class Component:
    """A link, or with `link` None a helper: the carriage of a pin in a slot, or half of an actuator.

    It has its origin at its first point, and turns with the link `turns_with` or the line between two points.
    """

    name: str
    link: str | None
    turns_with: str | tuple[str, str]
    origin: complex
    axis: complex
    points: dict[str, complex]

    def placements(self, motion: Motion) -> tuple[Complexes, Complexes]:
        """Its origin and x axis in each pose of a motion that begins with the start pose."""
        solution = solution_of(motion)
        if isinstance(self.turns_with, str):
            direction = solution.rotation(self.turns_with)
        else:
            direction = solution.point(self.turns_with[1]) - solution.point(self.turns_with[0])
        turn = np.broadcast_to(unit(direction / direction[0]), len(motion))
        return solution.point(next(iter(self.points))), self.axis * turn


@dataclass
class Joint:
    """A revolute joint at `point`; with a `line` of the parent, a slider joint, which stands for `slider` if named."""

    name: str
    child: Component
    parent: Component
    point: str
    line: tuple[str, str] | None = None
    slider: str | None = None


@dataclass
class Chain:
    """`driven` has each drive's joint, or None for an angle between links that share no pin."""

    pose: Snapshot
    components: list[Component] = field(default_factory=list)
    joints: list[Joint] = field(default_factory=list)

    def __post_init__(self) -> None:
        mechanism = self.pose.mechanism
        self._component_name, self._joint_name = Namer(), Namer()
        self._links = {link.name: self._add_link(mechanism, link) for link in mechanism.links}
        slides = {slider.name: self._add_slider(slider) for slider in mechanism.sliders}
        self.driven = [slides[d.slider] if d.slider else self._add_input(mechanism, d) for d in mechanism.drives]
        for point in mechanism.pose:
            first, *others = (component for component in self.components if point in component.points)
            for other in others:
                self._add_pin(other, first, point)

    def _add(
        self, name: str, link: str | None, turns_with: str | tuple[str, str], axis: complex, at: dict[str, complex]
    ) -> Component:
        origin = next(iter(at.values()))
        points = {point: (place - origin) / axis for point, place in at.items()}
        self.components.append(Component(self._component_name(name), link, turns_with, origin, axis, points))
        return self.components[-1]

    def _add_link(self, mechanism: Mechanism, link: Link) -> Component:
        """The ground's frame lies along its first two points too, so that their distance is one dimension."""
        at = {point: self.pose.world(link.name, point) for point in link.points}
        axis = heading(at.values()) if link.name == mechanism.ground else self.pose.frames[link.name][1]
        return self._add(link.name, link.name, link.name, axis, at)

    def _add_slider(self, slider: Slider) -> Joint:
        guide, at = self._links[slider.guide], {slider.point: self.pose.points[slider.point]}
        rider = (
            self._links[slider.link]
            if slider.link
            else self._add(f"{slider.name}_carriage", None, slider.guide, guide.axis, at)
        )
        return self._join(slider.name, rider, guide, slider.point, slider.line, slider.name)

    def _add_input(self, mechanism: Mechanism, drive: Drive) -> Joint | None:
        if ends := drive.between:
            start, end = (self.pose.points[point] for point in ends)
            axis, mouth = complex(unit(end - start)), Namer(mechanism.pose)("mouth")
            cylinder = self._add("actuator_cylinder", None, ends, axis, {ends[0]: start, mouth: (start + end) / 2})
            rod = self._add("actuator_rod", None, ends, axis, {ends[1]: end})
            return self._join("actuator", rod, cylinder, ends[1], (ends[0], mouth))
        child, parent = self._links[str(drive.link)], self._links.get(str(drive.relative_to or mechanism.ground))
        shared = [point for point in child.points if parent and point in parent.points]
        return self._add_pin(child, parent, shared[0]) if parent and shared else None

    def _add_pin(self, child: Component, parent: Component, point: str) -> Joint | None:
        """A revolute joint, unless those on this pin hold the two together already."""
        held = {parent.name}
        pairs = [{j.child.name, j.parent.name} for j in self.joints if j.point == point and not j.line]
        for _ in pairs:
            held = held.union(*(pair for pair in pairs if pair & held))
        return None if child.name in held else self._join(point, child, parent, point)

    def _join(
        self,
        name: str,
        child: Component,
        parent: Component,
        point: str,
        line: tuple[str, str] | None = None,
        slider: str | None = None,
    ) -> Joint:
        self.joints.append(Joint(self._joint_name(name, "_joint"), child, parent, point, line, slider))
        return self.joints[-1]
