"""A mechanism as Adams's parts, markers, joints, motions and forces.

A part's frame is its link's, and each point is a marker of its name. Whatever else is needed starts with `aux_`.
"""

from cmath import phase
from dataclasses import replace
from itertools import count

from mechio_solvers.arrays import TURN, dot, unit
from mechio_solvers.findings import Finding
from mechio_solvers.geometry import bracing
from mechio_solvers.model import METRES, Drive, Link, Mechanism, MotionKind, Slider
from mechio_solvers.parts.masses import all_masses
from mechio_solvers.schedule import schedule

from ..naming import Namer
from ..output import NotWritableError
from ..snapshot import snapshot
from .elements import Force, Function, Joint, Marker, Motion, Part, Request, Table
from .functions import law_function, pull, switched, table_times, tabulated

PLACEHOLDER = 1e-9
"""The mass in kg of a link that has none: Adams wants one, and this adds no force that matters."""


class Assembly:
    """Lengths are in `units`: the mechanism's, or millimetres in place of micrometres."""

    def __init__(self, mechanism: Mechanism) -> None:
        if mechanism.ground is None:
            raise NotWritableError('Adams needs a fixed link; name one link "ground"')
        self.findings: list[Finding] = []
        self.mechanism = m = self._without_circuit(mechanism)
        self.pose = snapshot(m)
        self.findings += self.pose.findings
        self.units = "mm" if m.units == "um" else m.units
        self.scale = m.metres / METRES[self.units]
        self.size, self.gravity = m.size * self.scale, m.gravity / METRES[self.units]
        self.duration = m.derived(schedule).duration if m.drives else None
        self._namer, self._ids = Namer(("ground", "cm", "gravity", "time", "pi"), ascii_only=True, longest=40), count(1)
        self.parts: list[Part] = []
        self.joints: list[Joint] = []
        self.motions: list[Motion] = []
        self.forces: list[Force] = []
        self.tables: list[Table] = []
        self.part_of = {link.name: self._part(link) for link in sorted(m.links, key=lambda k: k.name != m.ground)}
        self.point_names = {point: self._name(point) for point in m.pose}
        self.name = self._name(m.name)
        self.origin = self._marker(self.parts[0], self._namer("aux_origin"))
        self.marks = {
            (link.name, point): self._marker(self.part_of[link.name], self.point_names[point], at * self.scale)
            for link in m.links
            for point, at in link.points.items()
        }
        for link in m.links:
            bars = [(self.marks[link.name, a], self.marks[link.name, b]) for a, b in bracing(link.points)]
            self.part_of[link.name].bars = bars
        self._add_pins()
        self._slides = {slider.name: self._slide(slider) for slider in m.sliders}
        for index, drive in enumerate(self.pose.drives):
            self._add_motion(index, drive)
        self._add_masses()
        self._add_forces()

    @property
    def requests(self) -> list[Request]:
        """Each moving point's place, and each drive's effort."""
        m, found = self.mechanism, []
        for point, (link, *_) in m.owners.items():
            if link != m.ground:
                ends = self.marks[link, point], ",", self.origin, ")"
                found.append(Request(self.point_names[point], "length", {"x": ("DX(", *ends), "y": ("DY(", *ends)}))
        for motion in self.motions:
            effort = "MOTION(", motion, f",0,{8 if motion.turns else 4},", motion.j, ")"
            kind = "torque" if motion.turns else "force"
            found.append(Request(motion.name, kind, {kind: effort}))
        return found

    def unique(self, wanted: str) -> str:
        """A name that nothing in the model has yet."""
        return self._namer(wanted)

    def _without_circuit(self, mechanism: Mechanism) -> Mechanism:
        if not mechanism.drives or mechanism.derived(schedule).drives[0].motion is not MotionKind.CIRCUIT:
            return mechanism
        message = "a motion in Adams cannot pass a limit position, so the drive rocks on one branch instead"
        self.findings.append(Finding("motion-not-carried", message))
        return replace(mechanism, drives=(replace(mechanism.drives[0], motion=MotionKind.ROCK),))

    def _name(self, wanted: str, suffix: str = "") -> str:
        plain = Namer(ascii_only=True, longest=40)(wanted)
        return self._namer(f"n_{plain}" if plain[0].isdigit() or plain.casefold().startswith("aux") else plain, suffix)

    def _part(self, link: Link) -> Part:
        origin, axis = self.pose.frames[link.name]
        name = "ground" if link.name == self.mechanism.ground else self._name(link.name)
        self.parts.append(Part(len(self.parts) + 1, name, origin * self.scale if self.parts else 0j, axis))
        return self.parts[-1]

    def _marker(self, part: Part, name: str, at: complex = 0j, along: float | None = None) -> Marker:
        at = complex(*(value if abs(value) > 1e-14 * self.size else 0 for value in (at.real, at.imag)))
        part.markers.append(Marker(next(self._ids), name, part, at, along))
        return part.markers[-1]

    def _helper(self, part: Part, name: str, at: complex = 0j, along: float | None = None) -> Marker:
        return self._marker(part, self._namer(f"aux_{name}"), at, along)

    def _joint(self, name: str, kind: str, i: Marker, j: Marker) -> Joint:
        self.joints.append(Joint(len(self.joints) + 1, self._namer(name, "_joint"), kind, i, j))
        return self.joints[-1]

    def _add_pins(self) -> None:
        """All links on a pin are hinged to one: the ground, or the link that a drive turns another against."""
        m = self.mechanism
        for point, links in m.owners.items():
            bases = (d.relative_to for d in m.drives if d.relative_to in links and d.link in links)
            hub = links[0] if links[0] == m.ground else next(bases, None) or links[0]
            for link in links:
                if link != hub:
                    self._joint(self.point_names[point], "revolute", self.marks[link, point], self.marks[hub, point])

    def _slide(self, slider: Slider) -> Joint:
        """J is at the start of the line and I at the rider, so that the joint's value is the travel."""
        start, end = (self.pose.points[point] for point in slider.line)
        name = Namer(ascii_only=True, longest=30)(slider.name)
        i, j = (
            self._helper(
                self.part_of[link], name, self.marks[link, point].at, phase((end - start) / self.part_of[link].axis)
            )
            for link, point in ((self.mechanism.rider(slider), slider.point), (slider.guide, slider.line[0]))
        )
        name = f"n_{name}" if name[0].isdigit() else name
        return self._joint(name, "inline" if slider.link is None else "translational", i, j)

    def _actuator(self, ends: tuple[str, str]) -> Joint:
        """A cylinder and a rod, each hinged at one end."""
        first, second = (self.pose.points[end] * self.scale for end in ends)
        slides = []
        for end, name, at in zip(ends, ("aux_cylinder", "aux_rod"), (first, second), strict=True):
            self.parts.append(part := Part(len(self.parts) + 1, self._namer(name), at, unit(second - first)))
            held = self.marks[self.mechanism.owners[end][0], end]
            self._joint(self.point_names[end], "revolute", self._helper(part, "eye"), held)
            slides.append(self._helper(part, "axis", 0j, 0.0))
        return self._joint("actuator", "translational", slides[1], slides[0])

    def _add_motion(self, index: int, drive: Drive) -> None:
        m, joint, start = self.mechanism, None, drive.start or 0.0
        if drive.link:
            own, base = self.part_of[drive.link], self.part_of[drive.relative_to or str(m.ground)]
            joint = next((j for j in self.joints if (j.kind, j.i.part, j.j.part) == ("revolute", own, base)), None)
            i, j = (joint.i, joint.j) if joint else (self._helper(own, "drive"), self._helper(base, "drive"))
            drawn = phase(own.axis / base.axis)
            start = drawn + TURN * round((start - drawn) / TURN)
        else:
            slide = self._actuator(drive.between) if drive.between else self._slides[str(drive.slider)]
            i, j, joint, start = slide.i, slide.j, slide if slide.kind != "inline" else None, start * self.scale
        motion = Motion(
            index + 1, self._namer(f"drive{index + 1}" if m.drives[1:] else "drive"), i, j, joint, drive.is_angle
        )
        law, scale = m.derived(schedule).laws[index], 1.0 if drive.is_angle else self.scale
        if written := law_function(drive, law, start, scale):
            motion.function, motion.gives_speed = (written[0],), written[1]
        else:
            times = table_times(law, self.duration or 0.0)
            values = start + scale * (law(times)[0] - law(times[:1])[0])
            self.tables.append(Table(index + 1, self._namer(motion.name, "_table"), times.tolist(), values.tolist()))
            motion.function = tabulated(self.tables[-1])
        self.motions.append(motion)
        if index == 0:
            self._first_drive = start - scale * (drive.start or 0.0), scale

    def _add_masses(self) -> None:
        m, links = self.mechanism, {part: link for link, part in self.part_of.items()}
        for part in self.parts[1:]:
            masses = [mass for mass in all_masses(m) if mass.link == links.get(part)]
            weights = [(mass.mass, m.place(mass.link, mass.at) * self.scale) for mass in masses]
            total = sum(weight for weight, _ in weights)
            centre = sum(weight * at for weight, at in weights) / total if total else 0j
            own = sum(mass.inertia for mass in masses) / METRES[self.units] ** 2
            moment = own + sum(weight * dot(at - centre, at - centre) for weight, at in weights)
            part.mass, part.moment = (
                total or PLACEHOLDER * (1 + bool(moment)),
                moment or 1e-3 * PLACEHOLDER * self.size**2,
            )
            part.centre = self._marker(part, "cm", centre)

    def _add_forces(self) -> None:
        m, metres = self.mechanism, METRES[self.units]

        def add(name: str, i: Marker, other: Part, *functions: Function) -> None:
            floating = self._helper(other, "reaction")
            floating.floating = True
            x, y, torque = functions
            self.forces.append(Force(len(self.forces) + 1, self._namer(name), i, floating, (x, y, torque)))

        for load in (load for load in m.loads if load.link != m.ground):
            at = self._helper(self.part_of[load.link], "load", m.place(load.link, load.at) * self.scale)
            motion, span = self.motions[0] if self.motions else None, None
            if load.during and motion:
                offset, scale = self._first_drive
                span = offset + scale * load.during[0], offset + scale * load.during[1]
            parts = load.force.real, load.force.imag, load.torque / metres
            add("load", at, self.parts[0], *(switched(value, motion, span) for value in parts))
        for spring in m.springs:
            j, i = sorted((self.marks[m.owners[end][0], end] for end in spring.between), key=lambda end: end.part.id)
            if i.part is not j.part:
                sizes = spring.stiffness * metres, spring.free_length * self.scale
                add("spring", i, j.part, *(pull(*sizes, i, j, axis) for axis in "XY"), ("0",))
