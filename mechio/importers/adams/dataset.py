"""Reads a Solver dataset (.adm), and what its command file (.acf) adds."""

import re
from collections import defaultdict
from collections.abc import Callable
from math import pi
from pathlib import Path, PureWindowsPath

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError, listing
from mechio_solvers.findings import Finding

from ...files import as_path, in_any_case, located
from ..spatial import euler, transform
from .model import (
    JOINTS,
    MOTION_AXES,
    PRIMITIVES,
    AdamsModel,
    Element,
    Force,
    Marker,
    Motion,
    Part,
    aimed,
    spelt_out,
    unit_size,
)
from .statements import Statement, statements

_SYSTEMS = {
    "mks": ("meter", "kilogram", "newton"),
    "cgs": ("centimeter", "gram", "dyne"),
    "fps": ("foot", "pound_mass", "pound_force"),
    "ips": ("inch", "pound_mass", "pound_force"),
}
_CONSTRAINTS = ("coupler", "gear", "ptcv", "cvcv", "gcon", "ucon", "flex_body", "point_mass", "fe_part")
_FORCES = ("sforce", "gforce", "vforce", "vtorque", "springdamper", "bushing", "beam", "field", "contact", "friction")
_KINDS = ("units", "part", "marker", "joint", "jprim", "motion", "spline", "variable", "accgrav", "end")


def read_dataset(text: str, name: str) -> AdamsModel:
    """The model. Line 1 is a title, and forward references are allowed."""
    by_kind: dict[str, list[Statement]] = defaultdict(list)
    for statement in statements(text.partition("\n")[2], 2):
        kind = spelt_out(statement.kind, (*_KINDS, *_CONSTRAINTS, *_FORCES)) or statement.kind
        statement.kind = kind
        if kind == "marker" and by_kind["part"] and not any(spelt_out(key, ["part"]) for key in statement.arguments):
            statement.arguments["part"] = [by_kind["part"][-1].id]
        by_kind[kind].append(statement)
        if kind == "end":
            break
    if not by_kind["part"]:
        raise InputError("there is no PART statement; check that this is an Adams Solver dataset")
    if not by_kind["end"]:
        raise InputError("the dataset has no END, so it may be cut short; save it again")
    return _Reader(by_kind, name).model


def apply_commands(model: AdamsModel, commands: str) -> None:
    """Take the end time from an .acf, and warn of its commands that change the model."""
    model.end_time = end_time(commands)
    changing = ("activate", "deactivate", *_KINDS[1:-1], *_FORCES)
    lines = [
        str(statement.line)
        for statement in statements(commands)
        if statement.arguments and len(statement.kind) > 2 and spelt_out(statement.kind, changing)
    ]
    if lines:
        message = f"the .acf changes the model (line {listing(lines, most=6)}), but the dataset is read as it stands"
        model.findings.append(Finding("commands-not-read", message))


def end_time(commands: str) -> float | None:
    """The time at which the SIMULATE commands of an .acf end, in the model's unit."""
    time = 0.0
    for statement in statements(commands):
        if spelt_out(statement.kind, ["simulate"]) and len(statement.kind) > 1:
            statement.spell_out("end", "duration", "dtout", "dynamics")
            with located(f"line {statement.line} of the .acf"):
                time = statement.numbers("end", 1)[0] or time + statement.numbers("duration", 1)[0]
    return time if time > 0 else None


def dataset_of(commands: str, path: Path) -> Path:
    """The dataset that an .acf loads, which must lie beside it."""
    stated = re.search(r"(?im)^[ \t]*fi\w*\s*/\s*m\w*\s*=\s*([^,!\n]+)", commands)
    name = PureWindowsPath((stated[1] if stated else commands.partition("\n")[0]).strip()[:200]).name or path.stem
    dataset = in_any_case(path.parent / (name if name.casefold().endswith(".adm") else f"{name}.adm"))
    if not as_path(dataset).is_file():
        raise InputError(f"this command file runs the dataset {dataset.name!r}, which is not beside it; name the .adm")
    return dataset


class _Reader:
    def __init__(self, by_kind: dict[str, list[Statement]], name: str) -> None:
        self.by_kind = by_kind
        self.model = AdamsModel(name, Part("ground"), dict.fromkeys(("length", "mass", "force", "time"), 1.0))
        self.stated_units = False
        self.each(self.units, "units")
        if not self.stated_units:
            message = "the dataset states no units, so metres and kg are assumed; --assume-units sets the length"
            self.model.findings.append(Finding("units", message))
        self.each(self.part, "part")
        if self.model.ground not in self.model.parts.values():
            raise InputError("no PART is marked GROUND; mark the fixed one")
        by_kind["marker"].sort(key=lambda statement: "rm" in statement.arguments)
        self.each(self.marker, "marker")
        self.each(self.mass, "part")
        self.each(self.joint, "joint", "jprim")
        self.each(self.motion, "motion")
        self.each(self.force, *_FORCES)
        self.each(self.other, "spline", "variable", "accgrav", *_CONSTRAINTS)

    def each(self, read: Callable[[Statement], None], *kinds: str) -> None:
        for kind in kinds:
            seen = set()
            for statement in self.by_kind[kind]:
                with located(f"line {statement.line}, {kind.upper()}/{statement.id}"):
                    if statement.id and statement.id in seen:
                        raise InputError("this id is used twice; renumber one")
                    seen.add(statement.id)
                    read(statement)

    def name(self, statement: Statement) -> str:
        return statement.label or f"{statement.kind.upper()}_{statement.id}"

    def named(self, statement: Statement, key: str) -> Marker:
        return self.model.find("marker", statement.text(key), self.model.markers)

    def units(self, statement: Statement) -> None:
        statement.spell_out("length", "mass", "force", "time", "system")
        words = {kind: statement.text(kind) for kind in self.model.units if kind in statement.arguments}
        if "system" in statement.arguments:
            words |= zip(self.model.units, _SYSTEMS.get(statement.text("system").casefold(), ()), strict=False)
        self.model.units |= {kind: unit_size(kind, word) for kind, word in words.items()}
        self.stated_units = "length" in words

    def frame(self, statement: Statement, origin: str, z: str, x: str) -> Floats:
        """From a place and either Euler angles or points on the axes."""
        has = statement.arguments
        place, on_z, on_x = (np.array(statement.numbers(key, 3)) for key in (origin, z, x))
        rotation = euler("313", statement.numbers("reuler", 3))
        if "euler" in has:
            rotation = euler("313", statement.numbers("euler", 3, pi / 180))
            if any(re.search(r"[1-9][0.]*+$", value) for value in has["euler"]):
                message = f"line {statement.line}: bare numbers after EULER are read as degrees; REULER is safer"
                self.model.findings.append(Finding("euler", message))
        elif x in has and ("usexp" in has or z not in has):
            turned = aimed(on_x - place, on_z - place if z in has else np.array([0.0, 0.0, 1.0]))
            rotation = turned[:, ::-1] * [1, -1, 1]
        elif z in has:
            rotation = aimed(on_z - place, on_x - place if x in has else None)
        return transform(place * self.model.units["length"], rotation)

    def part(self, statement: Statement) -> None:
        statement.spell_out("ground", "mass", "cm", "im", "ip", "qg", "zg", "xg", "reuler", "euler", "exact")
        part = Part(self.name(statement), self.frame(statement, "qg", "zg", "xg"), int(statement.id[:18] or 0))
        self.model.parts[statement.id] = part
        if "ground" in statement.arguments:
            self.model.ground, part.name = part, statement.label or "ground"

    def marker(self, statement: Statement) -> None:
        statement.spell_out("part", "qp", "zp", "xp", "reuler", "euler", "rm", "usexp", "floating", "flex_body")
        if statement.arguments.keys() & {"flex_body", "point_mass"}:
            raise InputError("flexible bodies and point masses are not supported; make them rigid parts")
        part = self.model.find("part", statement.text("part"), self.model.parts)
        local = self.frame(statement, "qp", "zp", "xp")
        if "rm" in statement.arguments:
            base = self.named(statement, "rm")
            local = np.linalg.inv(part.frame) @ base.part.frame @ base.local @ local
        name = self.name(statement).rpartition(".")[2]
        self.model.markers[statement.id] = Marker(name, part, local, "floating" in statement.arguments)

    def mass(self, statement: Statement) -> None:
        part, units = self.model.parts[statement.id], self.model.units
        part.mass = statement.numbers("mass", 1)[0] * units["mass"]
        part.moments = np.array(statement.numbers("ip", 6)) * units["mass"] * units["length"] ** 2
        part.centre, part.inertia_at = (
            self.named(statement, key) if key in statement.arguments else None for key in ("cm", "im")
        )

    def joint(self, statement: Statement) -> None:
        kinds = JOINTS if statement.kind == "joint" else PRIMITIVES
        statement.spell_out("i", "j", *kinds)
        flags = [key for key, values in statement.arguments.items() if not values]
        kind = next((flag for flag in flags if flag in kinds), None) or "/".join(flags) or "untyped"
        joint = Element(self.name(statement), kind, self.named(statement, "i"), self.named(statement, "j"))
        self.model.note_friction(joint.name, statement.arguments)
        self.model.joints[statement.id if statement.kind == "joint" else f"jprim {statement.id}"] = joint

    def motion(self, statement: Statement) -> None:
        orders = ("displacement", "velocity", "acceleration")
        keys = ("i", "j", "joint", "rotational", "translational", "function", "icdisp", "icvel")
        statement.spell_out(*keys, *orders, *MOTION_AXES)
        has, joint = statement.arguments, None
        if "joint" in has:
            joint = self.model.find("joint", statement.text("joint"), self.model.joints)
            slides = "translational" in has or (joint.kind == "translational" and "rotational" not in has)
            motion = Motion(self.name(statement), "z" if slides else "b3", joint.i, joint.j, joint=joint)
        elif axis := next((axis for axis in MOTION_AXES if axis in has), None):
            motion = Motion(self.name(statement), axis, self.named(statement, "i"), self.named(statement, "j"))
        else:
            raise InputError("a motion needs JOINT=, or I=, J= and an axis; add them")
        motion.function, motion.id = statement.text("function"), int(statement.id[:18] or 0)
        motion.order = next((order for order, flag in enumerate(orders) if flag in has), 0)
        motion.start = statement.numbers("icdisp", 1)[0] if "icdisp" in has else None
        motion.start_speed = statement.numbers("icvel", 1)[0]
        self.model.motions[statement.id] = motion

    def force(self, statement: Statement) -> None:
        keys = ("i", "j", "jfloat", "rm", "rotational", "translational", "actiononly", "function", "force", "length")
        statement.spell_out(*keys, "k", "c", "fx", "fy", "fz", "tx", "ty", "tz")
        has, kind = statement.arguments, statement.kind
        if kind in ("sforce", "springdamper"):
            kind = ("torque" if "rotational" in has else "line") + ("" if kind == "sforce" else " spring")
        elif kind in ("gforce", "vforce", "vtorque"):
            kind = "general"
        else:
            message = f"{self.name(statement)} is a {kind}, which is not supported; forces are found without it"
            self.model.findings.append(Finding("force-not-read", message))
            return
        i, j = self.named(statement, "i"), self.named(statement, "jfloat" if "jfloat" in has else "j")
        force = Force(self.name(statement), kind, i, j, action_only="actiononly" in has)
        force.reference = self.named(statement, "rm") if "rm" in has else None
        names = {"function": "f", "force": "preload", "k": "stiffness", "c": "damping"}
        force.functions = {names.get(k, k): statement.text(k) for k in has if has[k] and k not in keys[:4]}
        self.model.forces[f"{statement.kind} {statement.id}"] = force

    def other(self, statement: Statement) -> None:
        model = self.model
        statement.spell_out("function", "igrav", "jgrav", "kgrav")
        if statement.kind == "spline":
            model.splines[statement.id] = statement.numbers("x"), statement.numbers("y")
        elif statement.kind == "variable":
            model.variables[statement.id] = ",".join(statement.arguments.get("function", ()))
        elif statement.kind == "accgrav":
            scale = model.units["length"] / model.units["time"] ** 2
            model.gravity = np.array([statement.numbers(f"{axis}grav", 1, scale)[0] for axis in "ijk"])
        else:
            model.unsupported.append(f"{statement.kind} {self.name(statement)}")
