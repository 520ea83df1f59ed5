"""Adams's XML results (.res). They hold each part's frame and no marker, so points are rebuilt from the frames."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mechio_exporters.adams.assembly import Assembly
from mechio_exporters.table import drive_name
from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError, listing
from mechio_solvers.model import Mechanism, heading

from ..importers.adams import read_model
from ..importers.adams.conversion import flattened
from ..importers.adams.model import compound_size
from ..importers.adams.motions import couple
from ..importers.markup import Element, attribute, fault, parse, xml_text
from ..importers.options import ReadOptions
from ..importers.plane import Plane
from ..importers.spatial import transform
from ..importers.tables import Column
from .channels import POINT

_XY = Plane(*np.eye(3))


@dataclass(frozen=True)
class _Entity:
    """`values` are in SI for the time, a part or a motion, and in `units` for anything else."""

    name: str
    kind: str
    id: str
    values: dict[str, Floats]
    units: dict[str, str | None]

    def vector(self, *components: str) -> Floats | None:
        return np.column_stack([self.values[c] for c in components]) if self.values.keys() >= {*components} else None


@dataclass(frozen=True)
class _Drawn:
    """A link as drawn: the part's name and id, its frame if known, and the link's points and angle in the plane."""

    part: str
    id: int | None
    frame: Floats | None
    points: dict[str, complex]
    angle: float


@dataclass(frozen=True)
class _Driver:
    """A drive's motion, by name and id. Its effort counts along `axis`, which is as drawn and turns with `link`."""

    motion: str
    id: int | None
    axis: Floats
    link: str


def read_res(path: Path, mechanism: Mechanism, source: Path | None) -> list[Column]:
    """The time, the links' angles and points, the drives' efforts and the requests. `source` is the Adams model."""
    text = xml_text(path, 2**30)
    if not text.lstrip().startswith("<"):
        raise InputError("these results are not XML; put RESULTS/XRF in the dataset and run it again")
    entities, rows = _entities(parse(text, "Results"))
    plane, links, drivers = _from_model(mechanism, source) if source else _from_export(mechanism)
    columns: dict[str, Column] = {}
    turns: dict[str, Floats] = {str(mechanism.ground): np.eye(3)}
    for link, drawn in links.items():
        if part := _find(entities, "Part", drawn.part, drawn.id):
            turns[link], places = _rebuilt(link, drawn, part, plane)
            columns = {column.name: column for column in places} | columns
    if not columns and (parts := [entity.name for entity in entities if entity.kind == "Part"]):
        names = listing(parts)
        raise InputError(f"its parts ({names}) are not this mechanism's links; validate against the Adams model itself")
    for index, driver in drivers.items():
        kind, unit = ("torque", "N*m") if mechanism.drives[index].is_angle else ("force", "N")
        motion = _find(entities, "Motion", driver.motion, driver.id)
        effort = motion.vector(*(kind[0].upper() + axis for axis in "XYZ")) if motion else None
        if effort is not None and driver.link in turns:
            name = f"{drive_name(index, len(mechanism.drives))}.{kind}"
            columns[name] = Column(name, unit, (effort * (turns[driver.link] @ driver.axis)).sum(axis=1))
    for entity in entities:
        if entity.kind not in ("Part", "Joint", "Primitive_Joint", "Motion"):
            for key, values in entity.values.items():
                name = "time" if entity.name == "time" else f"{entity.name}.{key}"
                columns.setdefault(name, Column(name, entity.units[key], values))
    return [Column(column.name, column.unit, column.values[rows]) for column in columns.values()]


def _find(entities: list[_Entity], kind: str, name: str, number: int | None) -> _Entity | None:
    """By its id, since names can repeat; else by name."""
    found = [entity for entity in entities if entity.kind == kind]
    named = (entity for entity in found if entity.name.casefold() == name.casefold())
    return next((entity for entity in found if entity.id == str(number)), None) or next(named, None)


def _entities(root: Element) -> tuple[list[_Entity], list[int]]:
    """The entities over all steps; and the steps that count: the last at each time, but not the model as drawn."""
    steps = list(root.iterfind("Analysis[1]/Data/Step"))
    try:
        table = np.array([(step.text or "").split() for step in steps], float)
    except ValueError:
        raise InputError("its steps differ in length, or hold what is no number; write the results again") from None
    if table.ndim != 2 or not table.size:
        raise InputError("it holds no step; run a simulation before saving the results")
    entities = []
    for element in root.iterfind("Analysis[1]/StepMap[1]/Entity"):
        name, kind = element.get("entity") or attribute(element, "name"), element.get("entType", "")
        values, units = {}, {}
        for component in element.iterfind("Component"):
            key, index, unit = attribute(component, "name"), attribute(component, "id"), component.get("unitsValue")
            if not index.isdecimal() or not 1 <= int(index[:9]) <= table.shape[1]:
                raise fault(component, f"has the id {index[:20]}, but a step has {table.shape[1]} values")
            values[key], units[key] = table[:, int(index) - 1], unit
            if kind in ("Part", "Motion"):
                values[key] = values[key] * compound_size(attribute(component, "unitsValue"))
            elif name == "time" and unit:
                values[key], units[key] = values[key] * compound_size(unit), "s"
        entities.append(_Entity(name, kind, element.get("objectId", ""), values, units))
    solved = {round(table[row, 0], 12): row for row, step in enumerate(steps) if step.get("type") != "input"}
    return entities, list(solved.values())


def plane_of_model(source: Path) -> Plane:
    """The plane in which an Adams model moves."""
    return flattened(read_model(source), ReadOptions())[0].plane


def _from_model(mechanism: Mechanism, source: Path) -> tuple[Plane, dict[str, _Drawn], dict[int, _Driver]]:
    model = read_model(source)
    flat, names = flattened(model, ReadOptions())
    links, drivers = {}, {}
    for part, name in names.items():
        if name in flat.links and name != mechanism.ground:
            points = {point: at / flat.scale for point, at in flat.links[name].items()}
            angle = np.angle(flat.draft.axes.get(name) or heading(points.values()))
            links[name] = _Drawn(name, part.id, part.frame, points, float(angle))
    if not any(finding.code in ("mass-not-read", "force-not-read") for finding in mechanism.findings):
        indices = {drive.name: index for index, drive in enumerate(mechanism.drives)}
        for motion in (motion for motion in model.motions.values() if motion.acts):
            with suppress(InputError):
                drive, _, gain = couple(motion, flat, names, model)
                if drive.name in indices:
                    axis, link = np.sign(gain) * motion.j.axis(motion.axis), flat.link_of[names[motion.j.part]]
                    drivers[indices[drive.name]] = _Driver(motion.name, motion.id, axis, link)
    return flat.plane, links, drivers


def _from_export(mechanism: Mechanism) -> tuple[Plane, dict[str, _Drawn], dict[int, _Driver]]:
    """Parts named like the links, drawn in the start pose as in our export. Their frames may lie anywhere."""
    model, links, drivers = Assembly(mechanism), {}, {}
    for link in mechanism.moving_links:
        part = model.part_of[link.name]
        points = {point: model.pose.points[point] * mechanism.metres for point in link.points}
        links[link.name] = _Drawn(part.name, None, None, points, float(np.angle(part.axis)))
    link_of = {part: name for name, part in model.part_of.items()}
    for index, motion in enumerate(model.motions):
        along = motion.j.part.axis * np.exp(1j * (motion.j.along or 0.0))
        axis = _XY.normal if motion.turns else np.array([along.real, along.imag, 0.0])
        drivers[index] = _Driver(motion.name, None, axis, link_of.get(motion.j.part, ""))
    return _XY, links, drivers


def _rotations(angles: Floats) -> Floats:
    """Euler angles 3-1-3 as matrices."""
    from scipy.spatial.transform import Rotation

    return np.asarray(Rotation.from_euler("ZXZ", angles).as_matrix())


def _rebuilt(link: str, drawn: _Drawn, part: _Entity, plane: Plane) -> tuple[Floats, list[Column]]:
    """How the link has turned from its drawn pose, as matrices; and the columns of its angle and its points."""
    origin, angles = part.vector("X", "Y", "Z"), part.vector("PSI", "THETA", "PHI")
    if origin is None or angles is None or not np.isfinite(origin + angles).all():
        raise InputError(f"the part {part.name!r} lacks its place or its angles; write the results with displacements")
    rotations = _rotations(angles)
    frame = transform(origin[0], rotations[0]) if drawn.frame is None else drawn.frame
    turns, basis = rotations @ frame[:3, :3].T, np.column_stack([plane.x, plane.y])
    turned = turns @ plane.x @ basis @ [1, 1j]
    columns = [Column(f"{link}.angle", "deg", np.degrees(np.unwrap(np.angle(turned) + drawn.angle)))]
    speed, spin = part.vector("VX", "VY", "VZ"), part.vector("WX", "WY", "WZ")
    push, twist = part.vector("ACCX", "ACCY", "ACCZ"), part.vector("WDX", "WDY", "WDZ")
    for point, at in drawn.points.items():
        arm = turns @ (basis @ [at.real, at.imag] - frame[:3, 3])
        rates = [origin + arm]
        if speed is not None and spin is not None:
            rates.append(speed + np.cross(spin, arm))
            if push is not None and twist is not None:
                rates.append(push + np.cross(twist, arm) + np.cross(spin, np.cross(spin, arm)))
        for order, vector in enumerate(rates):
            for names, values in zip(POINT, (vector @ basis).T, strict=True):
                columns.append(Column(f"{point}.{names[order]}", "m" + ("", "/s", "/s^2")[order], values))
    return turns, columns
