"""The tree of an MJCF file: its bodies, joints and sites, and the equalities that join them."""

from collections.abc import Iterator

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import unknown

from ..draft import fresh
from ..markup import Element, attribute, fault, numbers
from ..spatial import Body, Joint, JointKind, Mount, joint_between, quaternion, transform
from .documents import WORLD, ZERO
from .mjcf_document import MAIN, Document
from .mjcf_masses import weigh

KINDS = {"hinge": JointKind.PIN, "ball": JointKind.PIN, "slide": JointKind.SLIDE}
_GENERATORS = ("attach", "replicate", "composite", "flexcomp")


class BodyTree:
    """Walks the bodies. Several joints in one body become a chain of massless bodies."""

    def __init__(self, mujoco: Element, document: Document) -> None:
        self.document = document
        self.bodies = {WORLD: Body(WORLD, np.eye(4))}
        self.joints: list[Joint] = []
        self.sites: dict[str, Mount] = {}
        self.unweighed: list[str] = []
        self._taken = {element.get("name", "") for element in mujoco.iter("body", "joint")}
        for world in mujoco.iterfind("worldbody"):
            self._fill(self.bodies[WORLD], world, None, MAIN)
        if (total := float(numbers(document.compiler, "settotalmass", (-1.0,))[0])) > 0:
            scale = total / (sum(body.mass for body in self.bodies.values()) or total)
            for body in self.bodies.values():
                body.mass, body.inertia = body.mass * scale, body.inertia * scale

    def _name(self, element: Element | None, otherwise: str) -> str:
        name = (element is not None and element.get("name")) or fresh(otherwise, self._taken)
        self._taken.add(name)
        return name

    def _contents(self, element: Element, frame: Floats, inherited: str) -> Iterator[tuple[Element, Floats, str]]:
        """What a body holds, also inside `<frame>`s: each with the frame that it is given in, and its class."""
        inherited = element.get("childclass", inherited)
        for item in element:
            if item.tag in _GENERATORS:
                raise fault(item, "makes bodies that the file does not list; save the compiled model from MuJoCo")
            if item.tag == "frame":
                yield from self._contents(item, frame @ self.document.frame(item), item.get("class", inherited))
                continue
            if item.tag in ("joint", "geom", "site"):
                self.document.complete(item, inherited)
            yield item, frame, inherited

    def _fill(self, body: Body, element: Element, parent: str | None, inherited: str) -> None:
        contents = list(self._contents(element, body.frame, inherited))
        if parent is not None:
            self._hang(body, parent, [(item, base) for item, base, _ in contents if item.tag in ("joint", "freejoint")])
            geoms = [(item, base @ self.document.frame(item)) for item, base, _ in contents if item.tag == "geom"]
            if not weigh(body, element.find("inertial"), geoms, self.document) and self._moves(body.name):
                self.unweighed.append(body.name)
        for item, base, childclass in contents:
            if item.tag == "site" and (name := item.get("name")):
                self.sites[name] = Mount(body.name, base @ self.document.frame(item))
                body.markers[name] = self.sites[name].place
            elif item.tag == "body":
                if (name := self._name(item, "body")) in self.bodies:
                    raise fault(item, f"{name!r} is defined twice; rename one")
                self.bodies[name] = Body(name, base @ self.document.frame(item))
                self._fill(self.bodies[name], item, body.name, childclass)

    def _moves(self, body: str) -> bool:
        for joint in reversed(self.joints):
            if joint.bodies[1] == body and joint.kind is JointKind.FIXED:
                body = joint.bodies[0]
        return body != WORLD

    def _hang(self, body: Body, parent: str, elements: list[tuple[Element, Floats]]) -> None:
        kinds = ["free" if element.tag == "freejoint" else element.get("type", "hinge") for element, _ in elements]
        if "free" in kinds or (parent == WORLD and sorted(kinds) == ["hinge", "slide", "slide"]):
            return
        if not elements:
            self.joints.append(Joint("", JointKind.FIXED, (parent, body.name), (body.frame[:3, 3],) * 2))
        for (element, base), kind in zip(elements, kinds, strict=True):
            if kind not in KINDS:
                raise fault(element, unknown("joint type", kind, [*KINDS, "free"]))
            name, end = self._name(element, f"{body.name}_joint"), body.name
            if any(joint.name == name for joint in self.joints):
                raise fault(element, f"{name!r} is defined twice; rename one")
            if element is not elements[-1][0]:
                end = self._name(None, f"{name}_carriage")
                self.bodies[end] = Body(end, body.frame)
            place = (base @ transform(numbers(element, "pos", ZERO)))[:3, 3]
            joint = Joint(name, KINDS[kind], (parent, end), (place, place))
            if kind != "ball":
                joint.axis = base[:3, :3] @ numbers(element, "axis", (0.0, 0.0, 1.0))
                if element.get("range") and element.get("limited") != "false":
                    limits = numbers(element, "range", (0.0, 0.0), bounded=False) - numbers(element, "ref", (0.0,))
                    low, high = limits * (self.document.radians if kind == "hinge" else 1.0)
                    joint.limits = low, high
            self.joints.append(joint)
            parent = end

    def closure(self, element: Element) -> Joint:
        """The joint of a `<connect>` or a `<weld>`. Between bodies, a place left out is where the other one lands."""
        is_weld = element.tag == "weld"
        if element.get("site1"):
            first, second = (named(element, "site", attribute(element, key), self.sites) for key in ("site1", "site2"))
        else:
            bodies = {name: Mount(name, body.frame) for name, body in self.bodies.items()}
            first = named(element, "body", attribute(element, "body1"), bodies)
            second = named(element, "body", element.get("body2") or WORLD, bodies)
            anchor, relative = transform(numbers(element, "anchor", ZERO)), numbers(element, "relpose", (0.0,) * 7)
            if not is_weld:
                first = first.moved(anchor)
                second = Mount(second.body, first.frame)
            else:
                second = second.moved(anchor)
                stated = transform(relative[:3], quaternion(relative[3:])) if relative[3:].any() else None
                first = Mount(first.body, second.frame) if stated is None else first.moved(stated)
        is_rigid = is_weld and numbers(element, "torquescale", (1.0,))[0] != 0
        name = element.get("name", "")
        name = name and fresh(name, [joint.name for joint in self.joints])
        return joint_between(name, JointKind.FIXED if is_rigid else JointKind.PIN, first, second)


def named(element: Element, kind: str, name: str, known: dict[str, Mount]) -> Mount:
    """The body or site that an element names."""
    if name not in known:
        raise fault(element, unknown(kind, name, known))
    return known[name]
