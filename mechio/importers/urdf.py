"""Reads URDF, with its loops closed by Drake's ball constraint or a Gazebo joint."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError, listing, unknown
from mechio_solvers.model import METRES, Mechanism

from .markup import Element, attribute, child, fault, numbers, parse, xml_text
from .options import ReadOptions
from .planar import flatten
from .spatial import Body, Joint, JointKind, Model, roll_pitch_yaw, transform

KINDS = {"revolute": JointKind.PIN, "continuous": JointKind.PIN, "prismatic": JointKind.SLIDE, "fixed": JointKind.FIXED}
_ZERO = (0.0, 0.0, 0.0)


def read(path: Path, options: ReadOptions) -> Mechanism:
    """The mechanism in a URDF file."""
    robot = parse(xml_text(path, 20 * 2**20), "robot")
    ground, bodies, joints = _tree(robot)
    driven = {joint.get("name") for joint in robot.iterfind("transmission/joint")}
    for joint in joints:
        joint.driven = joint.name in driven
    model = Model(robot.get("name") or path.stem, ground, bodies, [*joints, *_closures(robot, bodies)])
    model.metres = METRES[options.units or "m"]
    model.drive_labels = drive_labels(robot.findtext("mechio"))
    model.helpers = {name for label in robot.iterfind("mechio") for name in label.get("helpers", "").split()}
    return flatten(model)


def drive_labels(text: str | None) -> object:
    """The labels that mechio leaves in its own files; None in anyone else's."""
    try:
        return None if text is None else json.loads(text)
    except (ValueError, RecursionError):
        return "unreadable"


def _origin(element: Element | None) -> Floats:
    return transform(numbers(element, "xyz", _ZERO), roll_pitch_yaw(numbers(element, "rpy", _ZERO)))


def _tree(robot: Element) -> tuple[str, dict[str, Body], list[Joint]]:
    """The root's name, and the bodies and joints with every joint at zero."""
    links: dict[str, Element] = {}
    for link in robot.iterfind("link"):
        if links.setdefault(attribute(link, "name"), link) is not link:
            raise fault(link, f"{link.get('name')!r} is defined twice; rename one")
    below: dict[str, list[Element]] = {name: [] for name in links}
    children = set()
    for joint in robot.iterfind("joint"):
        parent, name = (attribute(child(joint, end), "link") for end in ("parent", "child"))
        if missing := next((link for link in (parent, name) if link not in links and link != "world"), None):
            raise fault(joint, unknown("link", missing, links))
        if name in children:
            raise fault(joint, f"gives {name!r} a second parent; URDF is a tree, so close the loop another way")
        below.setdefault(parent, []).append(joint)
        children.add(name)
    roots = [name for name in below if name not in children]
    if len(roots) != 1:
        raise InputError(f"a URDF has one root link, but this has {listing(roots) or 'none'}; correct its joints")
    bodies, joints, queue = {roots[0]: Body(roots[0], np.eye(4))}, [], [roots[0]]
    for parent in queue:
        for element in below[parent]:
            name, kind = attribute(child(element, "child"), "link"), attribute(element, "type")
            if kind not in KINDS:
                raise fault(element, f"{element.get('name')!r} is {kind}; mechio reads {listing(KINDS)} joints")
            frame = bodies[parent].frame @ _origin(element.find("origin"))
            bodies[name] = Body(name, frame)
            axis = frame[:3, :3] @ numbers(element.find("axis"), "xyz", (1.0, 0.0, 0.0))
            joints.append(Joint(attribute(element, "name"), KINDS[kind], (parent, name), (frame[:3, 3],) * 2, axis))
            if kind == "fixed" and not below.get(name):
                bodies[name].markers[name] = frame[:3, 3]
            queue.append(name)
    if loose := links.keys() - bodies.keys():
        raise InputError(f"the joints of {listing(sorted(loose))} form a ring; URDF is a tree, so remove one")
    for name, link in links.items():
        if (inertial := link.find("inertial")) is not None:
            xx, xy, xz, yy, yz, zz = (
                numbers(inertial.find("inertia"), f"i{key}", (0.0,))[0] for key in ("xx", "xy", "xz", "yy", "yz", "zz")
            )
            tensor = np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])
            bodies[name].weigh(
                float(numbers(inertial.find("mass"), "value", (0.0,))[0]), _origin(inertial.find("origin")), tensor
            )
    return roots[0], bodies, joints


def _closures(robot: Element, bodies: dict[str, Body]) -> Iterator[Joint]:
    def body(element: Element, name: str | None) -> Body:
        if (name := (name or "").strip()) not in bodies:
            raise fault(element, unknown("link", name, bodies))
        return bodies[name]

    for ball in robot.iterfind("ball_constraint"):
        a, b = (body(ball, child(ball, f"ball_constraint_body_{end}").get("name")) for end in "AB")
        p, q = (numbers(child(ball, f"ball_constraint_p_{end}"), "value", _ZERO) for end in ("AP", "BQ"))
        yield Joint("", JointKind.PIN, (a.name, b.name), (a.world(p), b.world(q)))
    for joint in robot.iterfind("gazebo/joint"):
        a, b = (body(joint, joint.findtext(end)) for end in ("parent", "child"))
        at = b.world(numbers(joint.find("pose"), None, _ZERO * 2)[:3])
        yield Joint(attribute(joint, "name"), JointKind.PIN, (a.name, b.name), (at, at))
