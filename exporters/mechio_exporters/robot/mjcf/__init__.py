"""MJCF: the tree with its loops closed, and drives that run the motion from the first keyframe."""

from cmath import phase

from mechio_solvers.findings import Finding, note
from mechio_solvers.forces import acts
from mechio_solvers.model import Mechanism
from mechio_solvers.solve import solve_cycle

from ...markup import Element, add, text_of, xml_bytes
from ...naming import Namer
from ...output import NotWritableError, Options, Output
from ..inertia import Inertia, inertias
from ..playback import joint_motion
from ..tree import Body, Tree
from ..urdf import drives_label
from ..visuals import colour, shapes
from .document import Document
from .drives import add_drives, flywheel
from .settings import IMPEDANCE, Settings, settings

SUFFIX = ".mjcf.xml"
_AXES = "mechio-axes"
_LEAST = 1e-15


def write(mechanism: Mechanism, options: Options) -> Output:
    """The MJCF file."""
    tree = mechanism.derived(Tree)
    (masses, floor), chosen = inertias(tree), settings(tree)
    if min(min(inertia.mass, *inertia.diagonal) for inertia in masses.values()) <= _LEAST:
        raise NotWritableError(f"MuJoCo takes no mass or moment below {_LEAST:g} in SI units; give the links more mass")
    document = Document(Namer()(mechanism.name))
    _add_settings(document, tree, chosen.step)
    add(document["custom"], "text", name="mechio-drives", data=drives_label(tree))
    if helpers := [body.name for body in tree.bodies if body.link is None]:
        add(document["custom"], "text", name="mechio-helpers", data=helpers)
    elements: dict[Body | None, Element] = {None: document["worldbody"]}
    for body in tree.bodies:
        elements[body] = _add_body(elements[body.parent], tree, body, masses[body], chosen)
    for closure in tree.closures:
        ends = {"body1": closure.first.name, "body2": closure.second.name}
        add(document["equality"], "connect", name=closure.name, **ends, anchor=closure.first.local(closure.at))
    rates = joint_motion(tree, solve_cycle(mechanism, 1)) if tree.pose.moves else {}
    document.state |= {j.name: (0.0, float(rates[j.name][1][0]) if rates else 0.0) for j, _, _ in tree.joints}
    findings = [*add_drives(document, tree, chosen), *_add_loads(document, tree, elements), *chosen.findings]
    _add_springs(document, tree)
    return Output({SUFFIX: xml_bytes(document.finished())}, [*tree.pose.findings, *floor, *findings])


def _add_settings(document: Document, tree: Tree, step: float) -> None:
    """A damping ratio of one half makes a constraint close its gap in a single step."""
    document["compiler"].set("angle", "radian")
    option = {"timestep": step, "gravity": tree.mechanism.gravity + 0j, "tolerance": 0, "iterations": 3}
    document["option"].attrib.update({key: text_of(value) for key, value in option.items()})
    add(document["option"], "flag", contact="disable")
    add(document["visual"], "global", azimuth=90, elevation=-90)
    add(document["default"], "geom", contype=0, conaffinity=0)
    add(document["default"], "site", size=float(f"{tree.size / 100:.2g}"))
    add(document["default"], "equality", solref=(2 * step, 0.5), solimp=(IMPEDANCE, IMPEDANCE, 0.001))


def _add_body(parent: Element, tree: Tree, body: Body, inertia: Inertia, chosen: Settings) -> Element:
    element = add(parent, "body", name=body.name)
    if body.parent and (joint := body.joint):
        element.set("pos", text_of(body.parent.local(body.origin)))
        element.set("euler", text_of((0, 0, phase(body.axis / body.parent.axis))))
        kind, axis = ("hinge", "0 0 1") if joint.axis is None else ("slide", joint.axis / body.axis)
        armature = flywheel(tree, joint, chosen) or chosen.armature[joint.name] or None
        add(element, "joint", name=joint.name, type=kind, axis=axis, armature=armature)
    add(element, "inertial", pos=inertia.centre, mass=inertia.mass, diaginertia=inertia.diagonal)
    for name, at in body.markers.items():
        add(element, "site", name=name, pos=at)
    for shape in shapes(tree, body):
        is_box = len(shape.size) == 3
        size = [edge / 2 for edge in shape.size] if is_box else (shape.size[0], shape.size[1] / 2)
        place = {"pos": shape.centre, "euler": (0, 0, shape.angle) if shape.angle else None}
        add(element, "geom", type="box" if is_box else "cylinder", size=size, **place, rgba=colour(tree, body))
    return element


def _add_loads(document: Document, tree: Tree, elements: dict[Body | None, Element]) -> list[Finding]:
    """Each load is a motor at a site, pushing along the world's axes, that an input of 1 switches on."""
    mechanism, switched = tree.mechanism, []
    if mechanism.loads:
        add(document["worldbody"], "site", name=_AXES, group=5)
    for number, load in enumerate(mechanism.loads, 1):
        name, body = f"mechio-load{number}", tree.body(load.link)
        add(elements[body], "site", name=name, pos=body.local(tree.pose.world(load.link, load.at) * mechanism.metres))
        on = bool(acts(load, solve_cycle(mechanism, 1))[0]) if tree.pose.moves else load.during is None
        gear = (load.force + 0j, 0, 0, load.torque)
        document.actuator("motor", float(on), name=name, site=name, refsite=_AXES, gear=gear)
        if load.during is not None:
            message = f"MJCF cannot switch the load on {load.link}, so it stays {'on' if on else 'off'}"
            switched.append(note("load-not-switched", f"{message} until your code sets the control of {name}"))
    return switched


def _add_springs(document: Document, tree: Tree) -> None:
    for number, spring in enumerate(tree.mechanism.springs, 1):
        law = {"stiffness": spring.stiffness, "springlength": spring.free_length * tree.mechanism.metres}
        tendon = add(document["tendon"], "spatial", name=f"spring-{number}", **law, width=tree.size / 200)
        for end in spring.between:
            add(tendon, "site", site=tree.point_names[end])
