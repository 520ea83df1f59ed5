"""Reads the tree of a URDF. `urdf_loops` reads the extensions that close its loops."""

from pathlib import Path

import numpy as np

from mechio_solvers.errors import InputError, listing, unknown

from ..markup import Element, attribute, child, fault, numbers
from ..spatial import TENSOR, Body, Joint, JointKind, Model, tensor
from .documents import WORLD, couplings, drive_labels, unread
from .urdf_loops import KINDS, Closures, origin

_FREE = ("floating", "planar")
"""Joints that hold nothing in the plane."""
_XACRO = ("macro", "include", "property", "arg", "if", "unless")


def model_of(robot: Element, path: Path) -> Model:
    """The bodies and joints, with every joint at zero."""
    if (macro := next(robot.iterchildren(*_XACRO), None)) is not None:
        raise fault(macro, "belongs to xacro; run xacro on the file first")
    links = _by_name(robot, "link")
    bodies, joints, roots = _tree(robot, links)
    for name, link in links.items():
        if (inertial := link.find("inertial")) is not None:
            moments = [numbers(inertial.find("inertia"), key, (0.0,))[0] for key in TENSOR]
            mass = float(numbers(inertial.find("mass"), "value", (0.0,))[0])
            bodies[name].weigh(mass, origin(inertial.find("origin")), tensor(moments))
    ground = roots[0] if len(roots) == 1 else WORLD
    closures = Closures(robot, bodies)
    model = Model(robot.get("name") or path.stem, ground, bodies, [*joints, *closures.joints()])
    model.drive_labels = drive_labels(robot.findtext("mechio"))
    model.helpers = {name for label in robot.iterfind("mechio") for name in label.get("helpers", "").split()}
    mimics = ((j.get("name"), mimic.get("joint")) for j in robot.iterfind("joint") for mimic in j.iterfind("mimic"))
    model.findings = [
        *couplings(mimics),
        *unread("constraint", robot.iterchildren("coupling", "tendon_constraint", "distance_constraint")),
        *unread("force", robot.iterchildren("linear_spring_damper")),
    ]
    return model


def _by_name(robot: Element, tag: str) -> dict[str, Element]:
    found: dict[str, Element] = {}
    for element in robot.iterfind(tag):
        if found.setdefault(attribute(element, "name"), element) is not element:
            raise fault(element, f"{element.get('name')!r} is defined twice; rename one")
    return found


def _branches(robot: Element, links: dict[str, Element]) -> tuple[dict[str, list[Element]], list[str]]:
    """The joints below each link, and the links that have no parent."""
    below: dict[str, list[Element]] = {name: [] for name in links}
    children = set()
    for joint in _by_name(robot, "joint").values():
        parent, name = (attribute(child(joint, end), "link") for end in ("parent", "child"))
        if missing := next((link for link in (parent, name) if link not in links and link != WORLD), None):
            raise fault(joint, unknown("link", missing, links))
        if name in children:
            raise fault(joint, f"gives {name!r} a second parent; URDF is a tree, so close the loop another way")
        below.setdefault(parent, []).append(joint)
        below.setdefault(name, [])
        children.add(name)
    return below, [name for name in below if name not in children]


def _tree(robot: Element, links: dict[str, Element]) -> tuple[dict[str, Body], list[Joint], list[str]]:
    """Several roots each stand at the origin, as in Drake."""
    below, roots = _branches(robot, links)
    if not links:
        raise InputError("there is no <link>; check that it is the right file")
    driven = {joint.get("name") for joint in robot.iterfind("transmission/joint")}
    driven |= {joint.get("name") for joint in robot.iterfind("ros2_control/joint[command_interface]")}
    bodies, joints, queue = {root: Body(root, np.eye(4)) for root in roots}, [], list(roots)
    for parent in queue:
        for element in below[parent]:
            name, kind = attribute(child(element, "child"), "link"), attribute(element, "type")
            frame = bodies[parent].frame @ origin(element.find("origin"))
            bodies[name] = Body(name, frame)
            queue.append(name)
            if kind in _FREE:
                continue
            if kind not in KINDS:
                raise fault(element, f"{element.get('name')!r} is {kind}; mechio reads {listing(KINDS)} joints")
            joint = Joint(attribute(element, "name"), KINDS[kind], (parent, name), (frame[:3, 3],) * 2)
            if kind not in ("ball", "spherical"):
                joint.axis = frame[:3, :3] @ numbers(element.find("axis"), "xyz", (1.0, 0.0, 0.0))
            if kind in ("revolute", "prismatic"):
                low, high = (
                    numbers(element.find("limit"), end, (0.0,), bounded=False)[0] for end in ("lower", "upper")
                )
                joint.limits = low, high
            joint.driven = joint.name in driven or element.get("independent") == "true"
            joints.append(joint)
            if joint.kind is JointKind.FIXED and not below[name]:
                bodies[name].markers[name] = frame[:3, 3]
    if loose := below.keys() - bodies.keys():
        raise InputError(f"the joints of {listing(sorted(loose))} form a ring; URDF is a tree, so remove one")
    if len(roots) > 1:
        bodies.setdefault(WORLD, Body(WORLD, np.eye(4)))
    return bodies, joints, roots
