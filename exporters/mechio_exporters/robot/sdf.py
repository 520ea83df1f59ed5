"""SDF in two forms: with a joint to close each loop, for Gazebo, and with a ball constraint instead, for Drake."""

from cmath import phase
from collections.abc import Callable

from lxml import etree

from mechio_solvers.model import Mechanism

from ..markup import Element, add, xml_bytes
from ..naming import Namer
from ..output import Options, Output, not_carried
from .inertia import Inertia, inertias
from .tree import Body, Closure, Joint, Tree
from .urdf import DRAKE, NO_LIMIT, drives_label, jointless_drives
from .visuals import colour, shapes

MECHIO = "urn:mechio"
"""The name space of the labels. They are attributes, because Drake warns of every element that it does not know."""


def write(mechanism: Mechanism, options: Options) -> Output:
    """Both files."""
    tree = mechanism.derived(Tree)
    masses, floor = inertias(tree)
    files = {".sdf": _document(tree, masses, _add_loop_joint), ".drake.sdf": _document(tree, masses, _add_ball)}
    lost = not_carried(mechanism, ("gravity", "loads", "springs"))
    return Output(files, [*tree.pose.findings, *floor, *lost, *jointless_drives(tree)])


def _document(tree: Tree, masses: dict[Body, Inertia], close: Callable[[Element, Closure], None]) -> bytes:
    sdf = etree.Element("sdf", version="1.7", nsmap={"drake": DRAKE, "mechio": MECHIO})
    model = add(sdf, "model", name=Namer(("world",))(tree.mechanism.name))
    for body in tree.bodies:
        _add_link(model, tree, body, masses[body])
    _joint(model, "world-fixed", "fixed", "world", tree.bodies[0].name)
    for joint, parent, child in tree.joints:
        _add_joint(model, joint, parent, child)
    for closure in tree.closures:
        close(model, closure)
    for body in tree.bodies:
        for name, at in body.markers.items():
            add(add(model, "frame", name=name, attached_to=body.name), "pose", (at, 0, 0, 0))
    model.set(f"{{{MECHIO}}}drives", drives_label(tree))
    if helpers := [body.name for body in tree.bodies if body.link is None]:
        model.set(f"{{{MECHIO}}}helpers", " ".join(helpers))
    return xml_bytes(sdf)


def _add_link(model: Element, tree: Tree, body: Body, inertia: Inertia) -> None:
    link = add(model, "link", name=body.name)
    add(link, "pose", (body.origin, 0, 0, phase(body.axis)))
    inertial = add(link, "inertial")
    add(inertial, "pose", (inertia.centre, 0, 0, 0))
    add(inertial, "mass", inertia.mass)
    moments, (xx, yy, zz) = add(inertial, "inertia"), inertia.diagonal
    for key, value in {"ixx": xx, "ixy": 0, "ixz": 0, "iyy": yy, "iyz": 0, "izz": zz}.items():
        add(moments, key, value)
    for number, shape in enumerate(shapes(tree, body), 1):
        visual = add(link, "visual", name=f"visual-{number}")
        add(visual, "pose", (shape.centre, 0, 0, shape.angle))
        if len(shape.size) == 3:
            add(add(add(visual, "geometry"), "box"), "size", shape.size)
        else:
            cylinder = add(add(visual, "geometry"), "cylinder")
            add(cylinder, "radius", shape.size[0])
            add(cylinder, "length", shape.size[1])
        material = add(visual, "material")
        for light in ("ambient", "diffuse"):
            add(material, light, colour(tree, body))


def _joint(model: Element, name: str, kind: str, parent: str, child: str) -> Element:
    element = add(model, "joint", name=name, type=kind)
    add(element, "parent", parent)
    add(element, "child", child)
    return element


def _add_axis(joint: Element, direction: object, effort: float) -> None:
    """Drake gives an actuator to each joint whose effort is not zero."""
    axis = add(joint, "axis")
    add(axis, "xyz", direction)
    add(add(axis, "limit"), "effort", effort)


def _add_joint(model: Element, joint: Joint, parent: Body, child: Body) -> None:
    element = _joint(model, joint.name, "revolute" if joint.axis is None else "prismatic", parent.name, child.name)
    direction = "0 0 1" if joint.axis is None else joint.axis / child.axis
    _add_axis(element, direction, 0 if joint.drive is None else NO_LIMIT)


def _add_loop_joint(model: Element, closure: Closure) -> None:
    element = _joint(model, closure.name, "revolute", closure.first.name, closure.second.name)
    add(element, "pose", (closure.second.local(closure.at), 0, 0, 0))
    _add_axis(element, "0 0 1", 0)


def _add_ball(model: Element, closure: Closure) -> None:
    ball = add(model, f"{{{DRAKE}}}ball_constraint")
    for body, end, point in ((closure.first, "A", "AP"), (closure.second, "B", "BQ")):
        add(ball, f"{{{DRAKE}}}ball_constraint_body_{end}", body.name)
        add(ball, f"{{{DRAKE}}}ball_constraint_p_{point}", body.local(closure.at))
