"""The extensions of URDF that close a loop."""

from collections.abc import Iterator

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import listing, unknown

from ..markup import Element, attribute, child, fault, numbers
from ..spatial import Body, Joint, JointKind, Mount, joint_between, roll_pitch_yaw, transform
from .documents import WORLD, ZERO
from .extensions import ball_constraints, bushings, detachable_joints, sdf_pose

KINDS = {
    "revolute": JointKind.PIN,
    "continuous": JointKind.PIN,
    "ball": JointKind.PIN,
    "spherical": JointKind.PIN,
    "prismatic": JointKind.SLIDE,
    "fixed": JointKind.FIXED,
}
_ENDS = (("link1", "link2"), ("predecessor", "successor"), ("parent", "child"))


def origin(element: Element | None) -> Floats:
    """The frame that an element's `xyz` and `rpy` give."""
    return transform(numbers(element, "xyz", ZERO), roll_pitch_yaw(numbers(element, "rpy", ZERO)))


class Closures:
    """Finds the joints that close loops, and adds Drake's named frames to their bodies."""

    def __init__(self, robot: Element, bodies: dict[str, Body]) -> None:
        self.robot, self.bodies = robot, bodies
        self.frames = {name: Mount(name, body.frame) for name, body in bodies.items()}
        for element in robot.iterfind("frame"):
            name, mount = attribute(element, "name"), self._mount(element, element.get("link")).moved(origin(element))
            self.frames[name], bodies[mount.body].markers[name] = mount, mount.place

    def joints(self) -> Iterator[Joint]:
        """Every closure, in whichever form it is stated."""
        yield from ball_constraints(self.robot, self._mount)
        yield from bushings(self.robot, self._mount)
        for gazebo in self.robot.iterfind("gazebo"):
            yield from map(self._gazebo_joint, gazebo.iterfind("joint[parent]"))
            yield from detachable_joints(gazebo, self._mount)
        yield from map(self._loop_joint, self.robot.iterchildren("loop_joint", "loop", "constraint"))

    def _mount(self, element: Element, name: str | None) -> Mount:
        if (name := (name or "").strip()) == WORLD and name not in self.frames:
            root = next(iter(self.bodies.values()))
            return Mount(WORLD if WORLD in self.bodies else root.name, np.eye(4))
        if name not in self.frames:
            raise fault(element, unknown("link", name, self.frames))
        return self.frames[name]

    def _gazebo_joint(self, element: Element) -> Joint:
        """A joint of SDF: its one pose is given in the child, so it is closed as written."""
        parent, end = (self._mount(element, element.findtext(end)) for end in ("parent", "child"))
        end = end.moved(sdf_pose(element.find("pose")))
        axis = numbers(element.find("axis/xyz"), None, (0.0, 0.0, 1.0))
        xyz, in_model = element.find("axis/xyz"), element.findtext("axis/use_parent_model_frame", "").strip()
        if in_model in ("1", "true") or (xyz is not None and xyz.get("expressed_in") == "__model__"):
            axis = end.frame[:3, :3].T @ axis
        return _closure(element, Mount(parent.body, end.frame), end, axis)

    def _loop_joint(self, element: Element) -> Joint:
        """A joint that gives its frame on each link: Drake's former one, that of URDF+, or the proposed one."""
        ends = next((found for tags in _ENDS if len(found := list(element.iterchildren(*tags))) == 2), None)
        if ends is None:
            raise fault(element, f"needs two links, as {listing((f'<{a}> and <{b}>' for a, b in _ENDS), 'or')}")
        ends.sort(key=lambda end: end.tag in [second for _, second in _ENDS])
        mounts = []
        for end in ends:
            stated = (end.find("origin"), element.find(f"{end.tag}_origin"), end)
            frame = origin(next(place for place in stated if place is not None))
            mounts.append(self._mount(end, attribute(end, "link")).moved(frame))
        axis = next(element.iterchildren("axis", "parent_axis"), None)
        if axis is None and KINDS.get(element.get("type", "")) is JointKind.SLIDE:
            child(element, "axis")
        return _closure(element, mounts[0], mounts[1], None if axis is None else numbers(axis, "xyz", (1.0, 0.0, 0.0)))


def _closure(element: Element, first: Mount, second: Mount, axis: Floats | None) -> Joint:
    if (kind := attribute(element, "type")) not in KINDS:
        raise fault(element, f"{element.get('name')!r} is {kind}; mechio reads {listing(KINDS)} joints")
    name = element.get("name") or f"{element.tag}_{element.sourceline}"
    return joint_between(name, KINDS[kind], first, second, None if kind in ("ball", "spherical") else axis)
