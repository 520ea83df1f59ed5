"""Reads a View command file (.cmd) by carrying out the commands that define the model."""

import re
from collections.abc import Callable, Container
from math import pi

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError
from mechio_solvers.findings import Finding

from ...files import located
from ..spatial import euler, transform
from .commands import Command, commands
from .instances import Instance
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

_PLACING = ("location", "orientation", "relative_to", "along_axis_orientation", "in_plane_orientation")
_ENDS = ("i_marker_name", "j_marker_name", "i_part_name", "j_part_name")
_THINGS = "marker|part|constraint|force|ude|entity"
_REFUSED = ("for|while|move", "undo backward|forward", "file command", f"{_THINGS} delete|copy", "model merge|copy")
_FORCES = {
    "single_component_force": "line",
    "general_force": "general",
    "force_vector": "general",
    "torque_vector": "general",
    "translational_spring_damper": "line spring",
}
_FUNCTIONS = {f"{axis}_{load}_function": f"{load[0]}{axis}" for load in ("force", "torque") for axis in "xyz"}
_FUNCTIONS |= {"function": "f", "user_function": "user", "displacement_at_preload": "length"}
_FUNCTIONS |= {key: key for key in ("stiffness", "damping", "preload")}


def read_view(text: str, name: str) -> AdamsModel:
    """The model. Commands that only change its looks are passed over; a script with logic in it is refused."""
    view = _View(name, exported=re.search(r"(?i)\badams_id\s*=", text) is not None)
    for command in commands(text):
        with located(f"line {command.line}"):
            view.run(command)
    for instance in view.instances.values():
        if instance.active:
            instance.add_to(view.model)
    if len(view.model.parts) < 2:
        raise InputError("no part is created; check that this is an Adams View command file, and whole")
    return view.model


class _View:
    def __init__(self, name: str, exported: bool) -> None:
        ground = Part("ground")
        units = {"length": 1e-3, "mass": 1.0, "force": 1.0, "time": 1.0, "angle": pi / 180}
        self.model = AdamsModel(name, ground, units, {"ground": ground})
        self.exported, self.conditions = exported, 0
        self.base: Part | Marker = ground
        self.latest, self.sequence = ground, "body313"
        self.points: dict[str, Marker] = {}
        self.instances: dict[str, Instance] = {}
        self.handlers: dict[str, Callable[[Command], None]] = {
            "model create": self.create_model,
            "defaults units|model|coordinate_system": self.defaults,
            "part create|modify rigid_body name_and_position": self.part,
            "part create|modify rigid_body mass_properties": self.mass,
            "marker|floating_marker|point create|modify": self.marker,
            "constraint create|modify joint|primitive_joint": self.joint,
            "constraint create|modify motion_generator": self.motion,
            "constraint create": self.unsupported,
            "part create flexible_body|point_mass": self.unsupported,
            "force create|modify body gravitational": self.gravity,
            "force create|modify": self.force,
            "contact create": self.force,
            "data_element create|modify spline|variable": self.data,
            "ude create instance": self.instance,
        }

    def run(self, command: Command) -> None:
        self.conditions += (command.words[:1] == ["if"]) - (command.words == ["end"])
        handler = next((handler for pattern, handler in self.handlers.items() if command.is_a(pattern)), None)
        if command.is_a(f"{_THINGS} attributes") and "active" in command:
            handler = self.activate
        elif command.is_a("variable modify|set"):
            self.variable(command)
        elif command.is_a("simulation"):
            self.simulation(command)
        if (handler and self.conditions > 0) or command.words == ["undo"] or any(map(command.is_a, _REFUSED)):
            what = "a command under `if`" if handler and self.conditions else f"`{' '.join(command.words[:2])[:40]}`"
            raise InputError(f"{what} can be carried out by View only; run the script there, and export the model")
        if handler:
            handler(command)

    def numbers(self, command: Command, key: str, kind: str, count: int = 1) -> list[float]:
        return command.numbers(key, kind, self.model.units, count)

    def new_key(self, name: str, table: Container[str], command: Command) -> str:
        key = self.model.key(name)
        if command.is_a(f"{command.words[0]} create") and key in table:
            raise InputError(f"{name} is created twice; rename one")
        return key

    def create_model(self, command: Command) -> None:
        if len(self.model.parts) > 1:
            raise InputError("this is a second model; export each to a file of its own")
        command.spell_out("model_name")
        self.model.name = _last(command.text("model_name"))

    def defaults(self, command: Command) -> None:
        model = self.model
        command.spell_out(*model.units, "orientation_type", "coordinate_system_type", "part_name")
        command.spell_out("default_coordinate_system")
        model.units |= {kind: unit_size(kind, command.text(kind)) for kind in model.units if kind in command}
        self.sequence = command.text("orientation_type", self.sequence).casefold()
        if not re.fullmatch(r"(body|space)(?!.*(.)\2)[123]{3}", self.sequence):
            raise InputError(f"{self.sequence[:40]!r} is no orientation type; use one such as body313")
        if not spelt_out(command.text("coordinate_system_type", "cartesian"), ["cartesian"]):
            raise InputError("only cartesian coordinates are read; export the model with those")
        if "default_coordinate_system" in command:
            self.base = self.frame_named(command.text("default_coordinate_system"))
        if "part_name" in command:
            name = command.text("part_name")
            if model.key(name) not in model.parts:
                model.ground.name, model.parts[model.key(name)] = _last(name), model.parts.pop("ground", model.ground)
            self.latest = model.parts[model.key(name)]

    def frame_named(self, name: str) -> Part | Marker:
        model = self.model
        if name.strip(".\"'").casefold() == model.name.casefold() and (name[:1] == "." or name not in model.parts):
            return model.ground
        return model.parts.get(model.key(name)) or model.markers.get(model.key(name)) or self.marker_named(name)

    def marker_named(self, name: str) -> Marker:
        return self.points.get(self.model.key(name)) or self.model.find("marker", name, self.model.markers)

    def placed(self, command: Command, old: Floats | None = None) -> Floats:
        """The frame in the world that a command states; what it leaves out stays as in `old`."""
        if old is not None and self.exported:
            command.parameters = {k: v for k, v in command.parameters.items() if not command.is_computed(k)}
        base = self.frame_named(command.text("relative_to")) if "relative_to" in command else self.base
        place, rotation = np.array(self.numbers(command, "location", "length", 3)), None
        if aim := next((key for key in _PLACING[3:] if key in command), None):
            values = self.numbers(command, aim, "length", 0)
            if len(values) not in ((3, 6) if aim == "along_axis_orientation" else (6, 9)):
                raise InputError(f"{aim} has {len(values)} numbers; give three for each location")
            marks = np.reshape(values, (-1, 3))
            start, *rest = marks if len(marks) == _PLACING.index(aim) - 1 else (place, *marks)
            rotation = aimed(*(mark - start for mark in rest))
        elif "orientation" in command:
            angles, axes = self.numbers(command, "orientation", "angle", 3), self.sequence[-3:]
            rotation = euler(axes, angles) if self.sequence[0] == "b" else euler(axes[::-1], angles[::-1])
        frame = (base.frame if isinstance(base, Part) else base.part.frame @ base.local) @ transform(place, rotation)
        if old is not None:
            frame[:3, 3] = frame[:3, 3] if "location" in command else old[:3, 3]
            frame[:3, :3] = old[:3, :3] if rotation is None else frame[:3, :3]
        return np.asarray(frame)

    def part(self, command: Command) -> None:
        command.spell_out("part_name", "adams_id", "ground_part", *_PLACING)
        name, parts = command.text("part_name"), self.model.parts
        if command.is_a("part modify"):
            part = self.model.find("part", name, parts)
            part.frame = self.placed(command, part.frame)
        else:
            part = parts[self.new_key(name, parts, command)] = Part(_last(name), self.placed(command))
        if "adams_id" in command:
            part.id = int(self.numbers(command, "adams_id", "id")[0])
        self.latest = part

    def mass(self, command: Command) -> None:
        moments = ("ixx", "iyy", "izz", "ixy", "izx", "iyz")
        command.spell_out("part_name", "mass", "center_of_mass_marker", "inertia_marker", "material_type", *moments)
        if self.exported:
            command.parameters = {k: v for k, v in command.parameters.items() if not command.is_computed(k)}
        part, units = self.model.find("part", command.text("part_name"), self.model.parts), self.model.units
        part.by_material = "mass" not in command and (
            part.by_material or "material_type" in command or "density" in command
        )
        part.mass = self.numbers(command, "mass", "mass")[0] if "mass" in command else part.mass
        for index, key in enumerate(moments):
            if key in command:
                part.moments[index] = self.numbers(command, key, "inertia")[0] * units["mass"] * units["length"] ** 2
        for key, attribute in (("center_of_mass_marker", "centre"), ("inertia_marker", "inertia_at")):
            if key in command:
                own = self.model.markers.get(f"{part.name}.{command.text(key)}".casefold())
                setattr(part, attribute, own or self.marker_named(command.text(key)))

    def marker(self, command: Command) -> None:
        kind = spelt_out(command.words[0], ("marker", "floating_marker", "point"))
        command.spell_out(f"{kind}_name", "adams_id", *_PLACING)
        name, model = command.text(f"{kind}_name"), self.model
        if command.is_a(f"{kind} modify"):
            marker = self.marker_named(name)
            frame = self.placed(command, marker.part.frame @ marker.local)
        else:
            owner = model.key(name).rpartition(".")[0]
            part = model.find("part", owner, model.parts) if owner else self.latest
            table, frame = self.points if kind == "point" else model.markers, self.placed(command)
            marker = Marker(_last(name), part, floating=kind == "floating_marker")
            table[self.new_key(f"{part.name}.{marker.name}", table, command)] = marker
        marker.local = np.linalg.inv(marker.part.frame) @ frame

    def ends(self, command: Command, name: str) -> tuple[Marker, Marker]:
        """The I and J markers; made on the spot where the command names parts and a place."""

        def end(side: str) -> Marker:
            if f"{side}_part_name" not in command:
                floating = f"{side}_floating_marker_name"
                return self.marker_named(command.text(floating if floating in command else f"{side}_marker_name"))
            part = self.model.find("part", command.text(f"{side}_part_name"), self.model.parts)
            return Marker(f"{_last(name)}_{side}", part, np.linalg.inv(part.frame) @ self.placed(command))

        return end("i"), end("j")

    def joint(self, command: Command) -> None:
        command.spell_out("joint_name", "jprim_name", *_ENDS, *_PLACING)
        name, joints = command.text("jprim_name" if "jprim_name" in command else "joint_name"), self.model.joints
        self.model.note_friction(_last(name), command.parameters)
        if command.is_a("constraint modify"):
            joint = self.model.find("joint", name, joints)
            joint.i = self.marker_named(command.text("i_marker_name")) if "i_marker_name" in command else joint.i
            joint.j = self.marker_named(command.text("j_marker_name")) if "j_marker_name" in command else joint.j
            return
        word = "".join(command.words[3:4]).replace("at_p", "atp").replace("axis", "axes")
        kind = spelt_out(word, JOINTS if command.is_a("constraint create joint") else PRIMITIVES) or word
        joints[self.new_key(name, joints, command)] = Element(_last(name), kind, *self.ends(command, name))

    def motion(self, command: Command) -> None:
        starts = ("displacement_ic", "rotational_displacement_ic", "velocity_ic", "rotational_velocity_ic")
        keys = ("motion_name", "joint_name", "type_of_freedom", "function", "time_derivative", "axis", "adams_id")
        command.spell_out(*keys, *starts, *_ENDS)
        name, model = command.text("motion_name"), self.model
        key = self.new_key(name, model.motions, command)
        if command.is_a("constraint modify"):
            motion = model.find("motion", name, model.motions)
        elif "joint_name" in command:
            joint = model.find("joint", command.text("joint_name"), model.joints)
            slides = command.text("type_of_freedom", joint.kind).casefold().startswith("t")
            motion = model.motions[key] = Motion(_last(name), "z" if slides else "b3", joint.i, joint.j, joint=joint)
        elif (axis := command.text("axis").casefold()) in MOTION_AXES:
            motion = model.motions[key] = Motion(_last(name), axis, *self.ends(command, name))
        else:
            raise InputError(f"{axis[:40]!r} is no axis; use x, y, z, b1, b2 or b3")
        motion.function = "user()" if "user_function" in command else command.text("function", motion.function)
        if "time_derivative" in command:
            motion.order = {"v": 1, "a": 2}.get(command.text("time_derivative").casefold()[:1], 0)
        for start in filter(command.__contains__, starts):
            value = self.numbers(command, start, "angle" if start.startswith("rot") else "number")[0]
            setattr(motion, "start_speed" if "velocity" in start else "start", value)
        if "adams_id" in command:
            motion.id = int(self.numbers(command, "adams_id", "id")[0])

    def gravity(self, command: Command) -> None:
        keys = [f"{axis}_component_gravity" for axis in "xyz"]
        command.spell_out(*keys)
        for index, key in enumerate(keys):
            if key in command and not (self.exported and command.is_computed(key)):
                self.model.gravity[index] = self.numbers(command, key, "length")[0] / self.model.units["time"] ** 2

    def force(self, command: Command) -> None:
        command.spell_out(*_FUNCTIONS, *_ENDS, *_PLACING, "j_floating_marker_name", "ref_marker_name")
        command.spell_out("type_of_freedom", "action_only")
        name, forces = command.text(next(iter(command.parameters), "its name")), self.model.forces
        if (kind := spelt_out(command.words[-1], _FORCES)) is None:
            message = f"{_last(name)} is a {command.words[-1]}, which is not supported; forces are found without it"
            self.model.findings += [Finding("force-not-read", message)] * command.is_a("force|contact create")
            return
        if command.is_a("force modify"):
            force = self.model.find("force", name, forces)
        else:
            twists = command.text("type_of_freedom", "").casefold().startswith("r")
            force = Force(_last(name), "torque" if twists else _FORCES[kind], *self.ends(command, name))
            forces[self.new_key(name, forces, command)] = force
            force.action_only = _is_on(command.text("action_only", "off"))
        if "ref_marker_name" in command:
            force.reference = self.marker_named(command.text("ref_marker_name"))
        stated = (key for key in _FUNCTIONS if key in command and not (self.exported and command.is_computed(key)))
        force.functions |= {_FUNCTIONS[key]: command.text(key) for key in stated}

    def data(self, command: Command) -> None:
        command.spell_out("spline_name", "variable_name", "function", "x", "y")
        if "variable_name" in command and "function" in command:
            self.model.variables[self.model.key(command.text("variable_name"))] = command.text("function")
        elif "x" in command and not (command.is_computed("x") or command.is_computed("y")):
            table = self.numbers(command, "x", "number", 0), self.numbers(command, "y", "number", 0)
            self.model.splines[self.model.key(command.text("spline_name"))] = table

    def instance(self, command: Command) -> None:
        command.spell_out("instance_name", "definition_name")
        name = command.text("instance_name")
        self.instances[self.model.key(name)] = Instance(_last(name), command.text("definition_name").casefold())

    def variable(self, command: Command) -> None:
        command.spell_out("variable_name")
        owner, _, name = self.model.key(command.text("variable_name", "")).rpartition(".")
        if owner in self.instances:
            self.instances[owner].variables[name] = command.text(list(command.parameters)[-1], "")

    def unsupported(self, command: Command) -> None:
        name = command.text(next(iter(command.parameters), "its name"))
        self.model.unsupported.append(f"{command.words[-1]} {_last(name)}")

    def activate(self, command: Command) -> None:
        model, name = self.model, command.text(next(iter(command.parameters)))
        elements: dict[str, Element] = {**model.joints, **model.motions, **model.forces}
        things: dict[str, Part | Element | Instance] = {**elements, **self.instances, **model.parts}
        if model.key(name) in things:
            things[model.key(name)].active = _is_on(command.text("active"))
        elif "grav" in name.casefold() and not _is_on(command.text("active")):
            model.gravity = np.zeros(3)

    def simulation(self, command: Command) -> None:
        """The end time of a run, or of a stored script of View or Solver commands."""
        text = " ".join(f"{key}={' '.join(values)}" for key, values in command.parameters.items())
        ends = re.findall(r"(?i)\b(?:end(?:_time)?|duration)\s*=\s*(\d+\.?\d*(?:e[-+]?\d\d?)?)", text)
        self.model.end_time = (float(ends[-1]) if ends else 0.0) or self.model.end_time


def _last(name: str) -> str:
    return name.rpartition(".")[2].strip("\"'") or "unnamed"


def _is_on(word: str) -> bool:
    return word.casefold() not in ("off", "no", "false")
