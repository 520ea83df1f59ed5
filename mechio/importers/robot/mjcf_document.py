"""An MJCF file as MuJoCo's compiler sees it: includes spliced in, defaults applied, and every way to write a pose."""

from pathlib import Path

import numpy as np
from lxml import etree

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import unknown

from ..markup import Element, attribute, fault, numbers
from ..spatial import about, quaternion, transform
from .documents import ZERO, Includes, not_beside

MAIN = "main"
_ORIENTATIONS = ("quat", "euler", "axisangle", "xyaxes", "zaxis")


class Document:
    """`compiler` holds the compiler's settings, and `radians` the size of the file's angle unit."""

    def __init__(self, root: Element, path: Path) -> None:
        includes = Includes(path)
        _splice(root, includes, includes.folder)
        self.compiler = next(root.iterfind("compiler"), etree.Element("compiler"))
        for element in root.findall("compiler")[1:]:
            self.compiler.attrib.update(element.attrib)
        self.radians = 1.0 if self.compiler.get("angle") == "radian" else np.pi / 180
        for element in root.iterfind("compiler"):
            if element.get("coordinate") == "global":
                raise fault(element, "asks for global coordinates; save the model again from MuJoCo 2.3.3 or older")
            if element.get("angle", "degree") not in ("degree", "radian"):
                raise fault(element, unknown("angle unit", element.get("angle", ""), ("degree", "radian")))
            if len(order := element.get("eulerseq", "xyz")) != 3 or set(order.casefold()) - set("xyz"):
                raise fault(element, f"needs three of x, y and z in eulerseq, not {order!r}; correct it")
        self._classes: dict[str, dict[str, dict[str, str]]] = {MAIN: {}}
        for default in root.iterfind("default"):
            self._add_class(default, MAIN, MAIN)

    def _add_class(self, default: Element, name: str, parent: str) -> None:
        own = self._classes[name] = dict(self._classes[parent])
        self._classes[default.get("class", name)] = own
        for element in default.iterchildren("joint", "geom", "site", "equality", "tendon"):
            own[element.tag] = _merged(own.get(element.tag, {}), element)
        for nested in default.iterfind("default"):
            self._add_class(nested, attribute(nested, "class"), name)

    def complete(self, element: Element, inherited: str, kind: str | None = None) -> None:
        """Give an element the attributes of its class, or else of the `inherited` one."""
        if (name := element.get("class", inherited)) not in self._classes:
            raise fault(element, unknown("class", name, self._classes))
        for key, value in _merged(self._classes[name].get(kind or element.tag, {}), element).items():
            element.set(key, value)

    def frame(self, element: Element) -> Floats:
        """An element's frame in its parent's."""
        if element.get("fromto"):
            start, end = numbers(element, "fromto", ZERO * 2).reshape(2, 3)
            return transform((start + end) / 2, _along_z(_unit(element, start - end)))
        return transform(numbers(element, "pos", ZERO), self._rotation(element))

    def _rotation(self, element: Element) -> Floats:
        if element.get("euler"):
            rotation = np.eye(3)
            angles = numbers(element, "euler", ZERO) * self.radians
            for axis, angle in zip(self.compiler.get("eulerseq", "xyz"), angles, strict=True):
                turn = about("xyz".index(axis.casefold()), angle)
                rotation = rotation @ turn if axis.islower() else turn @ rotation
            return rotation
        if element.get("axisangle"):
            values = numbers(element, "axisangle", (*ZERO, 0.0))
            half = values[3] * self.radians / 2
            return quaternion(np.array([np.cos(half), *np.sin(half) * _unit(element, values[:3])]))
        if element.get("xyaxes"):
            x, y = numbers(element, "xyaxes", ZERO * 2).reshape(2, 3)
            x, z = _unit(element, x), _unit(element, np.cross(x, y))
            return np.column_stack([x, np.cross(z, x), z])
        if element.get("zaxis"):
            return _along_z(_unit(element, numbers(element, "zaxis", ZERO)))
        return quaternion(_unit(element, numbers(element, "quat", (1.0, *ZERO))))


def _splice(root: Element, includes: Includes, folder: Path) -> None:
    for include in list(root.iter("include")):
        if (path := includes.find([name := attribute(include, "file")], folder)) is None:
            raise fault(include, not_beside(name))
        other, parent = includes.open(include, path, "mujoco", "mujocoinclude"), include.getparent()
        _splice(other, includes, path.parent)
        assert parent is not None
        for element in list(other):
            include.addprevious(element)
        parent.remove(include)
        if any(sum(1 for _ in element.iterancestors()) > 250 for element in parent.iter("body", "frame", "default")):
            raise fault(include, "nests elements more than 250 deep; flatten the model")


def _merged(inherited: dict[str, str], element: Element) -> dict[str, str]:
    """An element's attributes over the inherited ones. One way to write an orientation replaces any other."""
    own = {str(key): str(value) for key, value in element.items()}
    replaced = _ORIENTATIONS if own.keys() & _ORIENTATIONS else ()
    if "size" in own:
        sizes = own["size"].split()
        own["size"] = " ".join([*sizes, *inherited.get("size", "").split()[len(sizes) :]])
    return {key: value for key, value in inherited.items() if key not in replaced} | own


def _unit(element: Element, vector: Floats) -> Floats:
    if (length := np.linalg.norm(vector)) < 1e-14:
        raise fault(element, "has a direction or quaternion of zero length; correct it")
    return np.asarray(vector / length)


def _along_z(z: Floats) -> Floats:
    """The least rotation that takes the z axis to this direction."""
    return about(0, np.pi) if z[2] < -1 + 1e-14 else quaternion(np.array([1 + z[2], -z[1], z[0], 0.0]))
