"""The View command file (.cmd)."""

from cmath import phase
from collections.abc import Iterator, Sequence
from math import degrees
from textwrap import wrap

from .assembly import Assembly
from .elements import Function, Joint, Marker, Motion, Part, Table, number, spelt

_LENGTHS = {"mm": "mm", "cm": "cm", "m": "meter", "in": "inch", "ft": "foot"}


def view_commands(model: Assembly, steps: int) -> Iterator[str]:
    """The lines that build the model and run it."""
    return _Script(model).lines(steps)


def _command(words: str, **parameters: object) -> Iterator[str]:
    lines = [words, *(f"   {key} = {value}" for key, value in parameters.items() if value is not None)]
    yield " &\n".join(lines)


def _list(items: Sequence[str]) -> str:
    return " &\n      ".join(wrap(", ".join(items), 70, break_long_words=False, break_on_hyphens=False))


def _location(at: complex) -> str:
    return f"{number(at.real)}, {number(at.imag)}, 0"


class _Script:
    def __init__(self, model: Assembly) -> None:
        self.model = model

    def name(self, element: Part | Marker | Joint | Table | Motion | str) -> str:
        owner = self.name(element.part) if isinstance(element, Marker) else f".{self.model.name}"
        return f"{owner}.{element if isinstance(element, str) else element.name}"

    def function(self, function: Function) -> str:
        """Quoted, and in several pieces if it is long."""
        text = spelt(function, self.name)
        return ", &\n      ".join(f'"{text[start : start + 200]}"' for start in range(0, len(text), 200))

    def lines(self, steps: int) -> Iterator[str]:
        model, length = self.model, _LENGTHS[self.model.units]
        yield "! Written by mechio. In Adams View: File > Import > Adams View Command File."
        yield from _command("model create", model_name=model.name)
        yield from _command("defaults units", length=length, angle="deg", force="newton", mass="kg", time="sec")
        yield from _command("defaults units", coordinate_system_type="cartesian", orientation_type="body313")
        for part in model.parts:
            yield from self.part(part)
        yield from self.within(model.parts[0])
        for joint in model.joints:
            kind, key = ("primitive_joint", "jprim_name") if joint.kind == "inline" else ("joint", "joint_name")
            names = {key: self.name(joint), "adams_id": joint.id, **self.ends(joint)}
            yield from _command(f"constraint create {kind} {joint.kind}", **names)
        for table in model.tables:
            x, y = (_list([number(value) for value in values]) for values in (table.x, table.y))
            yield from _command("data_element create spline", spline_name=self.name(table), x=x, y=y)
        for motion in model.motions:
            yield from self.motion(motion)
        yield from self.forces()
        for request in model.requests:
            for output, function in request.outputs.items():
                yield from _command(
                    "measure create function",
                    measure_name=self.name(model.unique(f"{request.name}_{output}")),
                    function=self.function(function),
                    units=f'"{request.unit}"',
                    create_measure_display="no",
                )
        if model.duration:
            run = {"end_time": number(model.duration), "number_of_steps": steps, "initial_static": "no"}
            yield from _command(
                "simulation single_run transient", model_name=f".{model.name}", type="auto_select", **run
            )

    def within(self, part: Part) -> Iterator[str]:
        yield from _command("defaults coordinate_system", default_coordinate_system=self.name(part))

    def ends(self, element: Joint | Motion) -> dict[str, str]:
        return {"i_marker_name": self.name(element.i), "j_marker_name": self.name(element.j)}

    def part(self, part: Part) -> Iterator[str]:
        yield f"!\n! {part.name}"
        if part.centre:
            yield from self.within(self.model.parts[0])
            yield from _command(
                "part create rigid_body name_and_position",
                part_name=self.name(part),
                adams_id=part.id,
                location=_location(part.origin),
                orientation=f"{number(degrees(phase(part.axis)))}d, 0d, 0d",
            )
        yield from self.within(part)
        for marker in part.markers:
            if marker.floating:
                yield from _command(
                    "floating_marker create", floating_marker_name=self.name(marker), adams_id=marker.id
                )
                continue
            turned = "0d, 0d, 0d" if marker.along is None else f"{number(degrees(marker.along) + 90)}d, 90d, 0d"
            placing = {"adams_id": marker.id, "location": _location(marker.at), "orientation": turned}
            yield from _command("marker create", marker_name=self.name(marker), **placing)
        if part.centre:
            moments = {key: number(share * part.moment) for key, share in (("ixx", 0.6), ("iyy", 0.6), ("izz", 1))}
            weight = {"mass": number(part.mass), "center_of_mass_marker": self.name(part.centre), **moments}
            yield from _command("part create rigid_body mass_properties", part_name=self.name(part), **weight)
            yield from self.shapes(part)

    def shapes(self, part: Part) -> Iterator[str]:
        """A link shape for each bar; a disc for a part that has none."""
        width, depth = f"{self.model.size / 20:.3G}", f"{self.model.size / 50:.3G}"
        for index, (a, b) in enumerate(part.bars, 1):
            ends = {"i_marker": self.name(a), "j_marker": self.name(b), "width": width, "depth": depth}
            yield from _command("geometry create shape link", link_name=f"{self.name(part)}.aux_bar_{index}", **ends)
        if not part.bars:
            disc = {
                "center_marker": self.name(part.markers[0]),
                "length": depth,
                "radius": width,
                "angle_extent": "360d",
            }
            yield from _command("geometry create shape cylinder", cylinder_name=f"{self.name(part)}.aux_disc", **disc)

    def motion(self, motion: Motion) -> Iterator[str]:
        where = self.ends(motion) | {"axis": "b3" if motion.turns else "z"}
        if motion.joint:
            freedom = "rotational" if motion.turns else "translational"
            where = {"joint_name": self.name(motion.joint), "type_of_freedom": freedom}
        yield from _command(
            "constraint create motion_generator",
            motion_name=self.name(motion),
            adams_id=motion.id,
            **where,
            time_derivative="velocity" if motion.gives_speed else None,
            function=self.function(motion.function),
        )

    def forces(self) -> Iterator[str]:
        model = self.model
        for force in model.forces:
            x, y, torque = map(self.function, force.functions)
            yield from _command(
                "force create direct general_force",
                general_force_name=self.name(force.name),
                i_marker_name=self.name(force.i),
                j_floating_marker_name=self.name(force.floating),
                ref_marker_name=self.name(model.origin),
                **{f"{axis}_force_function": text for axis, text in zip("xyz", (x, y, '"0"'), strict=True)},
                **{f"{axis}_torque_function": text for axis, text in zip("xyz", ('"0"', '"0"', torque), strict=True)},
            )
        pulls = zip("xyz", (model.gravity.real, model.gravity.imag, 0), strict=True)
        components = {f"{axis}_component_gravity": number(value) for axis, value in pulls}
        yield from _command("force create body gravitational", gravity_field_name=self.name("gravity"), **components)
