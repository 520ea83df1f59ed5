"""What URDF and SDF share: Drake's and Gazebo's tags that close a loop, and the pose of SDF."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from mechio_solvers.arrays import Floats

from ..markup import Element, child, fault, numbers
from ..spatial import Joint, JointKind, Mount, joint_between, quaternion, roll_pitch_yaw, transform
from .documents import ZERO

Lookup: TypeAlias = Callable[[Element, str | None], Mount]
"""Gives the link or frame of a name, or raises an error at the element."""


def sdf_pose(pose: Element | None) -> Floats:
    """The frame that a `<pose>` gives."""
    if pose is not None and pose.get("rotation_format") == "quat_xyzw":
        values = numbers(pose, None, (*ZERO, *ZERO, 1.0))
        if not values[3:].any():
            raise fault(pose, "has a quaternion of zero length; correct it")
        return transform(values[:3], quaternion(np.roll(values[3:], 1)))
    values = numbers(pose, None, ZERO * 2)
    in_degrees = pose is not None and is_true(pose.get("degrees"))
    return transform(values[:3], roll_pitch_yaw(np.radians(values[3:]) if in_degrees else values[3:]))


def is_true(text: str | None) -> bool:
    """A boolean of SDF."""
    return (text or "").strip().casefold() in ("1", "true")


def _name(parent: Element, tag: str) -> str | None:
    """Drake's values are attributes in URDF, and text in SDF."""
    return child(parent, tag).get("name") or child(parent, tag).text


def _vector(element: Element | None) -> Floats:
    return numbers(element, "value" if element is not None and "value" in element.attrib else None, ZERO)


def ball_constraints(model: Element, lookup: Lookup) -> Iterator[Joint]:
    """Drake's ball constraints, as pins with no name."""
    for ball in model.iterfind("ball_constraint"):
        first, second = (
            lookup(ball, _name(ball, f"ball_constraint_body_{body}")).moved(
                transform(_vector(child(ball, f"ball_constraint_p_{point}")))
            )
            for body, point in (("A", "AP"), ("B", "BQ"))
        )
        yield joint_between("", JointKind.PIN, first, second)


def bushings(model: Element, lookup: Lookup) -> Iterator[Joint]:
    """Drake's bushings, taken as rigid in each direction in which they have any stiffness."""
    for bushing in model.iterfind("linear_bushing_rpy"):
        first, second = (lookup(bushing, _name(bushing, f"bushing_frame{end}")) for end in "AC")
        turns, slides = (_vector(child(bushing, f"bushing_{kind}_stiffness")) == 0 for kind in ("torque", "force"))
        if (slides & ~turns).any() and not turns.all():
            raise fault(bushing, "is no pin and no weld, since it is free to slide; state it as a joint")
        axis = turns.astype(float) if turns.sum() == 1 else None
        yield joint_between("", JointKind.PIN if turns.any() else JointKind.FIXED, first, second, axis)


def detachable_joints(model: Element, lookup: Lookup) -> Iterator[Joint]:
    """The welds of Gazebo's DetachableJoint plugin, which holds two links as they stand."""
    for plugin in model.iterfind("plugin"):
        if plugin.get("name", "").endswith("DetachableJoint"):
            parent, end = (child(plugin, tag).text for tag in ("parent_link", "child_link"))
            other = plugin.findtext("child_model", "").strip()
            is_nested = any(nested.get("name") == other for nested in model.iterfind("model"))
            first, second = lookup(plugin, parent), lookup(plugin, f"{other}::{end}" if is_nested else end)
            yield joint_between("", JointKind.FIXED, Mount(first.body, second.frame), second)
