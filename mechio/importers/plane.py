"""The plane in which a spatial model moves."""

from dataclasses import dataclass
from math import asin, degrees

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError

from .spatial import Joint, JointKind

TILT = 5e-3
"""Axes this close, in radians, count as parallel: files write a right angle as 1.57."""


@dataclass(frozen=True)
class Plane:
    """Two axes in the plane and its normal, right-handed."""

    x: Floats
    y: Floats
    normal: Floats

    def __call__(self, vector: Floats) -> complex:
        """A place or direction, projected."""
        return complex(vector @ self.x, vector @ self.y)


def plane_of(joints: list[Joint], stated: Floats | None = None) -> Plane:
    """The plane square to most hinges, or to `stated`, seen as x-y, x-z or y-z if it is one. No joint may leave it."""
    axes = [
        (joint, _unit(joint, joint.axis))
        for joint in joints
        if joint.axis is not None and joint.kind is not JointKind.FIXED
    ]
    hinges = [axis for joint, axis in axes if joint.kind is JointKind.PIN]
    slides = [axis for joint, axis in axes if joint.kind is not JointKind.PIN]
    crossings = [np.cross(a, b) for a in slides[:1] for b in [*slides, *np.eye(3)]]
    candidates = np.array(
        hinges or [c / np.linalg.norm(c) for c in crossings if np.linalg.norm(c) > TILT][:1] or [[0, 0, 1.0]]
    )
    normal = candidates[(np.abs(candidates @ candidates.T) > np.cos(TILT)).sum(axis=1).argmax()]
    normal = normal if stated is None else stated
    for joint, axis in axes:
        lean = np.linalg.norm(np.cross(axis, normal)) if joint.kind is JointKind.PIN else abs(axis @ normal)
        if lean > TILT:
            raise InputError(
                f"joint {joint.name!r} leaves the plane of motion by {degrees(asin(min(lean, 1.0))):.3g} deg; "
                "mechio reads planar mechanisms only, so fix or remove that joint"
            )
    main = int(np.abs(normal).argmax())
    normal = normal * np.sign(normal[main]) * (-1 if main == 1 else 1)
    x = np.eye(3)[1 if main == 0 else 0]
    x = x - (x @ normal) * normal
    x /= np.linalg.norm(x)
    return Plane(x, np.cross(normal, x), normal)


def _unit(joint: Joint, axis: Floats) -> Floats:
    if (length := np.linalg.norm(axis)) < 1e-12:
        raise InputError(f"joint {joint.name!r} has an axis of zero length; give it a direction")
    return np.asarray(axis / length)
