"""URDF: the tree, with each loop closed twice over, by Drake's ball constraint and by a Gazebo joint."""

import json
from cmath import phase

from lxml import etree

from mechio_solvers.findings import Finding, note
from mechio_solvers.model import Mechanism

from ..markup import Element, add, xml_bytes
from ..naming import Namer
from ..output import Options, Output, not_carried
from ..snapshot import drive_label
from .inertia import Inertia, inertias
from .tree import Body, Closure, Joint, Tree
from .visuals import colour, shapes

DRAKE = "http://drake.mit.edu"
NO_LIMIT = 1e6
"""For limits of effort and speed, which URDF demands and the mechanism does not have."""


def write(mechanism: Mechanism, options: Options) -> Output:
    """The URDF file."""
    tree = mechanism.derived(Tree)
    masses, floor = inertias(tree)
    robot = etree.Element("robot", name=Namer()(mechanism.name), nsmap={"drake": DRAKE})
    least = min(masses.values(), key=lambda inertia: inertia.mass)
    speck = Inertia(least.mass * 1e-6, 0j, least.mass * tree.size**2 * 1e-9)
    for body in tree.bodies:
        _add_link(robot, tree, body, masses[body])
    for joint, parent, child in tree.joints:
        _add_joint(robot, tree, joint, parent, child)
    for body in tree.bodies:
        for name, at in body.markers.items():
            _add_inertial(add(robot, "link", name=name), speck)
            add(_joint(robot, f"{name}-fixed", "fixed", body.name, name), "origin", xyz=at, rpy="0 0 0")
    for closure in tree.closures:
        _add_closure(robot, closure)
    for joint, _, _ in tree.joints:
        if joint.drive is not None:
            transmission = add(robot, "transmission", name=f"{joint.name}-transmission")
            add(transmission, "type", "transmission_interface/SimpleTransmission")
            add(
                add(transmission, "joint", name=joint.name),
                "hardwareInterface",
                "hardware_interface/EffortJointInterface",
            )
            add(add(transmission, "actuator", name=f"{joint.name}-motor"), "mechanicalReduction", 1)
    add(robot, "mechio", drives_label(tree), helpers=[body.name for body in tree.bodies if body.link is None] or None)
    lost = not_carried(mechanism, ("gravity", "loads", "springs"))
    return Output({".urdf": xml_bytes(robot)}, [*tree.pose.findings, *floor, *lost, *jointless_drives(tree)])


def drives_label(tree: Tree) -> str:
    """What is driven and how fast, as JSON, for mechio to read back; robot formats cannot say it."""
    labels = []
    for index, drive in enumerate(tree.pose.drives):
        target: dict[str, object] = {
            key: tree.body(link).name
            for key, link in (("link", drive.link), ("relative_to", drive.relative_to))
            if link
        }
        if drive.between:
            target["between"] = [tree.point_names[end] for end in drive.between]
        elif drive.slider:
            target["slider"] = next(joint.name for joint, _, _ in tree.joints if joint.drive == index)
        labels.append(target | drive_label(drive, tree.mechanism.metres))
    return json.dumps(labels)


def jointless_drives(tree: Tree) -> list[Finding]:
    """A note for each drive that is no single joint, such as a floating coupler's angle."""
    carried = {joint.drive for joint, _, _ in tree.joints}
    return [
        note(
            "drive-not-carried",
            f"the drive of {drive.name} is no joint, so the model has no motor for it; play the keyframes",
        )
        for index, drive in enumerate(tree.mechanism.drives)
        if index not in carried
    ]


def _add_inertial(link: Element, inertia: Inertia) -> None:
    inertial = add(link, "inertial")
    add(inertial, "origin", xyz=inertia.centre, rpy="0 0 0")
    add(inertial, "mass", value=inertia.mass)
    xx, yy, zz = inertia.diagonal
    add(inertial, "inertia", ixx=xx, ixy=0, ixz=0, iyy=yy, iyz=0, izz=zz)


def _add_link(robot: Element, tree: Tree, body: Body, inertia: Inertia) -> None:
    link = add(robot, "link", name=body.name)
    _add_inertial(link, inertia)
    for shape in shapes(tree, body):
        visual = add(link, "visual")
        add(visual, "origin", xyz=shape.centre, rpy=(0, 0, shape.angle))
        if len(shape.size) == 3:
            add(add(visual, "geometry"), "box", size=shape.size)
        else:
            add(add(visual, "geometry"), "cylinder", radius=shape.size[0], length=shape.size[1])
        add(add(visual, "material", name=f"{body.name}-colour"), "color", rgba=colour(tree, body))


def _joint(robot: Element, name: str, kind: str, parent: str, child: str) -> Element:
    element = add(robot, "joint", name=name, type=kind)
    add(element, "parent", link=parent)
    add(element, "child", link=child)
    return element


def _add_joint(robot: Element, tree: Tree, joint: Joint, parent: Body, child: Body) -> None:
    element = _joint(robot, joint.name, "continuous" if joint.axis is None else "prismatic", parent.name, child.name)
    add(element, "origin", xyz=parent.local(child.origin), rpy=(0, 0, phase(child.axis / parent.axis)))
    add(element, "axis", xyz="0 0 1" if joint.axis is None else joint.axis / child.axis)
    if joint.axis is not None:
        add(element, "limit", lower=-100 * tree.size, upper=100 * tree.size, effort=NO_LIMIT, velocity=NO_LIMIT)


def _add_closure(robot: Element, closure: Closure) -> None:
    first, second = closure.first, closure.second
    ball = add(robot, f"{{{DRAKE}}}ball_constraint")
    add(ball, f"{{{DRAKE}}}ball_constraint_body_A", name=first.name)
    add(ball, f"{{{DRAKE}}}ball_constraint_p_AP", value=first.local(closure.at))
    add(ball, f"{{{DRAKE}}}ball_constraint_body_B", name=second.name)
    add(ball, f"{{{DRAKE}}}ball_constraint_p_BQ", value=second.local(closure.at))
    joint = add(add(robot, "gazebo"), "joint", name=closure.name, type="revolute")
    add(joint, "parent", first.name)
    add(joint, "child", second.name)
    add(joint, "pose", (second.local(closure.at), 0, 0, 0))
    add(add(joint, "axis"), "xyz", "0 0 1")
