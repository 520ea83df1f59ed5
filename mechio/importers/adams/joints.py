"""What Adams's joints and primitives amount to in the plane of motion."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from math import asin, degrees

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError

from ..plane import TILT
from ..spatial import Joint, JointKind
from .model import Element, Part

_BALLS = ("spherical", "atpoint", "universal", "hooke")
_PIN, _SLIDE, _SLOT = JointKind.PIN, JointKind.SLIDE, JointKind.SLOT
_LOCK = "lock"
"""Stops turning and nothing else."""
_EFFECTS: dict[str, dict[str, JointKind | str | None]] = {
    "revolute": {"normal": _PIN},
    "translational": {"flat": _SLIDE},
    "cylindrical": {"normal": _PIN, "flat": _SLIDE},
    "planar": {"normal": None, "flat": _SLIDE},
    "inline": {"normal": _PIN, "flat": _SLOT},
    "inplane": {"normal": None, "flat": _SLOT},
    "parallel_axes": {"normal": None, "flat": _LOCK},
}
"""By kind, and by whether the z axis is along the plane's normal or flat in the plane."""


def _pairs(joints: Iterable[Element]) -> list[list[Element]]:
    groups = defaultdict(list)
    for joint in joints:
        groups[frozenset((joint.i.part, joint.j.part))].append(joint)
    return list(groups.values())


def _lie(axis: Floats, normal: Floats) -> str | None:
    return "normal" if abs(axis @ normal) > np.cos(TILT) else "flat" if abs(axis @ normal) < TILT else None


def with_hinges(joints: list[Element]) -> list[Element]:
    """Each cylindrical joint that a planar one keeps from sliding, as CAD programs write a hinge, made revolute."""
    held = {
        joint
        for group in _pairs(joints)
        for joint in group
        for other in group
        if joint.kind == "cylindrical" and other.kind in ("planar", "inplane")
        if _lie(joint.j.axis(), other.j.axis()) == "normal"
    }
    return [replace(joint, kind="revolute") if joint in held else joint for joint in joints]


def normal_of(joints: list[Element]) -> Floats:
    """The direction that suits the most joints; among equals, that of the most hinges."""
    axes = [joint.j.axis() for joint in joints if joint.kind in _EFFECTS][:200]
    places = np.array([joint.j.place for joint in joints] or [np.zeros(3)])
    crossings = [np.cross(a, b) for a in axes[:1] for b in (*axes, *np.eye(3))]
    candidates = [*axes, *np.eye(3)[::-1], *(c / np.linalg.norm(c) for c in crossings if np.linalg.norm(c) > TILT)]
    candidates.append(np.linalg.svd(places - places.mean(axis=0), full_matrices=len(places) < 3)[2][-1])
    judged = [(_EFFECTS[joint.kind], joint.j.axis()) for joint in joints if joint.kind in _EFFECTS]

    def merit(normal: Floats) -> tuple[int, int, bool]:
        lies = [(effects, _lie(axis, normal)) for effects, axis in judged]
        level = np.ptp(places @ normal) <= 1e-6 * np.ptp(places, axis=0).max()
        hinges = sum(lie == "normal" for effects, lie in lies if _SLOT not in effects.values())
        return sum(lie in effects for effects, lie in lies), hinges, bool(level)

    return max(candidates, key=merit)


def planar_joints(joints: list[Element], normal: Floats, names: Mapping[Part, str]) -> Iterator[Joint]:
    """Pins, slides, slots and welds. Each has the J marker's part first. A joint that leaves the plane is refused."""
    for group in _pairs(joints):
        effects = {joint: _effect(joint, normal) for joint in group}
        acting = {joint: kind for joint, kind in effects.items() if isinstance(kind, JointKind)}
        if lock := next((joint for joint, kind in effects.items() if kind == _LOCK), None):
            if not acting:
                raise InputError(f"joint {lock.name!r} only stops turning, which is not supported; use real joints")
            acting = {j: {_PIN: JointKind.FIXED, _SLOT: _SLIDE}.get(kind, kind) for j, kind in acting.items()}
        for joint, kind in acting.items():
            axis = np.cross(normal, joint.j.axis()) if joint.kind in ("planar", "inplane") else joint.j.axis()
            bodies = names[joint.j.part], names[joint.i.part]
            yield Joint(joint.name, kind, bodies, (joint.j.place, joint.i.place), None if kind is _PIN else axis)


def _effect(joint: Element, normal: Floats) -> JointKind | str | None:
    if joint.kind in _BALLS:
        return _PIN
    if joint.kind in ("fixed", "orientation"):
        return JointKind.FIXED if joint.kind == "fixed" else _LOCK
    if joint.kind == "perpendicular":
        return None if "normal" in (_lie(joint.i.axis(), normal), _lie(joint.j.axis(), normal)) else _LOCK
    if joint.kind not in _EFFECTS:
        raise InputError(f"joint {joint.name!r} is of a kind ({joint.kind}) that is not supported; use pins and slides")
    effects = _EFFECTS[joint.kind]
    for marker in (joint.j,) if joint.kind in ("inline", "inplane") else (joint.j, joint.i):
        if _lie(marker.axis(), normal) not in effects:
            rise = degrees(asin(min(abs(float(marker.axis() @ normal)), 1.0)))
            lean = min(90 - rise if lie == "normal" else rise for lie in effects)
            raise InputError(
                f"joint {joint.name!r} leaves the plane of motion by {lean:.3g} deg; "
                "mechio reads planar mechanisms only, so fix or remove that joint"
            )
    return effects[str(_lie(joint.j.axis(), normal))]
