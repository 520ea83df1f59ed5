"""Reads SDF: a graph of joints as Gazebo has it, or a tree with Drake's constraints."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mechio_solvers.errors import listing

from ..markup import Element, attribute, child, fault, numbers
from ..spatial import TENSOR, Body, Joint, JointKind, Model, Mount, tensor
from .documents import WORLD, couplings, drive_labels, unread, unweighed
from .extensions import ball_constraints, bushings, detachable_joints, is_true, sdf_pose
from .sdf_frames import Frames, Scope

KINDS = {
    "revolute": JointKind.PIN,
    "continuous": JointKind.PIN,
    "ball": JointKind.PIN,
    "prismatic": JointKind.SLIDE,
    "fixed": JointKind.FIXED,
}
_NO_CONSTRAINT = ("planar", "gearbox")
_MOTORS = ("JointController", "JointPositionController", "JointTrajectoryController", "ApplyJointForce")


def model_of(sdf: Element, path: Path) -> Model:
    """The bodies and joints as they are written."""
    frames = Frames(sdf, path)
    bodies = {WORLD: Body(WORLD, np.eye(4))}
    bodies |= {name: _body(name, link, frames) for name, link in frames.links.items()}
    joints: list[Joint] = []
    closures: list[Joint] = []
    for scope in frames.scopes:
        joints += _joints(scope, frames)
        closures += _closures(scope, frames)
        for frame in scope.element.iterfind("frame"):
            mount = frames.mount(frame, name := scope.full(frame.get("name")))
            bodies[mount.body].markers[name] = mount.place
    ends = [body for joint in joints for body in joint.bodies]
    for end in (joint.bodies[1] for joint in joints if joint.kind is JointKind.FIXED and joint.bodies[0] != WORLD):
        if ends.count(end) == 1:
            bodies[end].markers[end] = bodies[end].frame[:3, 3]
    main = next((scope.element for scope in frames.scopes if scope.element.find("joint") is not None), sdf)
    model = Model(main.get("name") or path.stem, WORLD, bodies, [*joints, *closures])
    model.drive_labels = drive_labels(main.get("{urn:mechio}drives"))
    model.helpers = set(main.get("{urn:mechio}helpers", "").split())
    if (world := sdf.find("world")) is not None:
        stated = [*world.iterfind("gravity"), *world.iterfind("physics/gravity")]
        model.gravity = numbers(stated[0] if stated else None, None, (0.0, 0.0, -9.8))
    mimics = ((joint.get("name"), mimic.get("joint")) for joint in frames.joint_frames for mimic in joint.iter("mimic"))
    automatic = (name for name, link in frames.links.items() if link.find("inertial[@auto='true']") is not None)
    model.findings = [
        *frames.findings,
        *couplings(mimics),
        *unweighed(automatic, "collision shapes"),
        *unread("constraint", (joint for joint in frames.joint_frames if joint.get("type") == "gearbox")),
        *unread("constraint", (e for s in frames.scopes for e in s.element.iterchildren("tendon_constraint"))),
        *unread("force", (e for s in frames.scopes for e in s.element.iterchildren("linear_spring_damper"))),
        *unread("force", (e for j in frames.joint_frames for e in j.iter("spring_stiffness") if _number(e, ".", 0))),
    ]
    return model


def _number(element: Element, path: str, default: float) -> float:
    return float(numbers(element.find(path), None, (default,), bounded=False)[0])


def _body(name: str, link: Element, frames: Frames) -> Body:
    """What a link does not state is 1 kg and 1 kg·m², as in a simulator."""
    body = Body(name, frames.mount(link, name).frame)
    if link.find("inertial[@auto='true']") is None:
        mass = numbers(link.find("inertial/mass"), None, (1.0,))[0]
        moments = [numbers(link.find(f"inertial/inertia/{key}"), None, (key[1] == key[2],))[0] for key in TENSOR]
        body.weigh(float(mass), sdf_pose(link.find("inertial/pose")), tensor(moments))
    return body


def _joints(scope: Scope, frames: Frames) -> Iterator[Joint]:
    elements = [joint for joint in scope.element.iterfind("joint") if joint.get("type") not in _NO_CONSTRAINT]
    motors = _motors(scope.element, elements)
    for element in elements:
        if (kind := attribute(element, "type")) not in KINDS:
            raise fault(element, f"{element.get('name')!r} is {kind}; mechio reads {listing(KINDS)} joints")
        parent = frames.mount(element, scope.full(child(element, "parent").text))
        own = frames.mount(element, frames.joint_frames[element])
        joint = Joint(scope.prefix + attribute(element, "name"), KINDS[kind], (parent.body, own.body), (own.place,) * 2)
        if kind not in ("ball", "fixed"):
            xyz, base = element.find("axis/xyz"), own
            if xyz is not None and xyz.get("expressed_in"):
                base = frames.mount(xyz, scope.full(xyz.get("expressed_in")))
            elif scope.version < (1, 5) or is_true(element.findtext("axis/use_parent_model_frame")):
                base = frames.mount(element, scope.frame)
            joint.axis = base.frame[:3, :3] @ numbers(xyz, None, (0.0, 0.0, 1.0))
            joint.driven = element.get("name") in motors
        if kind in ("revolute", "prismatic"):
            joint.limits = _number(element, "axis/limit/lower", -np.inf), _number(element, "axis/limit/upper", np.inf)
        yield joint


def _motors(model: Element, joints: list[Element]) -> set[str | None]:
    """The joints that Gazebo's plugins drive; else, where some have no effort to give, the others, as in Drake."""
    plugins = (plugin for plugin in model.iterfind("plugin") if plugin.get("name", "").endswith(_MOTORS))
    if named := {(name.text or "").strip() for plugin in plugins for name in plugin.iterfind("joint_name")}:
        return set(named)
    efforts = {joint.get("name"): _number(joint, "axis/limit/effort", -1) for joint in joints}
    return {name for name, effort in efforts.items() if effort and 0 in efforts.values()}


def _closures(scope: Scope, frames: Frames) -> Iterator[Joint]:
    def lookup(element: Element, name: str | None) -> Mount:
        return frames.mount(element, scope.full(name))

    for find in (ball_constraints, bushings, detachable_joints):
        yield from find(scope.element, lookup)
