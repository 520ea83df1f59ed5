"""Adams's XML results (.res). They hold each part's frame and no marker, so points are rebuilt from the frames."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import pi
from pathlib import Path

import numpy as np

from mechio_exporters.adams.assembly import Assembly
from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError, listing
from mechio_solvers.model import Mechanism, heading

from ..importers.adams import read_model
from ..importers.adams.conversion import flattened
from ..importers.markup import Element, attribute, fault, parse, xml_text
from ..importers.options import ReadOptions
from ..importers.plane import Plane
from ..importers.spatial import transform
from ..importers.tables import Column
from .channels import POINT, conversion

_XY = Plane(*np.eye(3))


@dataclass(frozen=True)
class _Entity:
    """`values` are in metres, radians and seconds for a part, and in `units` for anything else."""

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


def read_res(path: Path, mechanism: Mechanism, source: Path | None) -> list[Column]:
    """The time, each link's angle and points, and the requests. `source` is the Adams model, if there is one."""
    text = xml_text(path, 2**30)
    if not text.lstrip().startswith("<"):
        raise InputError("these results are not XML; put RESULTS/XRF in the dataset and run it again")
    entities, rows = _entities(parse(text, "Results"))
    plane, links = _from_model(mechanism, source) if source else (_XY, _from_export(mechanism))
    parts = [entity for entity in entities if entity.kind == "Part"]
    columns: dict[str, Column] = {}
    for link, drawn in links.items():
        named = [part for part in parts if part.name.casefold() == drawn.part.casefold()]
        for part in ([part for part in parts if part.id == str(drawn.id)] or named)[:1]:
            for column in _rebuilt(link, drawn, part, plane):
                columns.setdefault(column.name, column)
    if parts and not columns:
        names = listing(part.name for part in parts)
        raise InputError(f"its parts ({names}) are not this mechanism's links; validate against the Adams model itself")
    for entity in entities:
        if entity.kind not in ("Part", "Joint", "Primitive_Joint", "Motion"):
            for key, values in entity.values.items():
                name = "time" if entity.name == "time" else f"{entity.name}.{key}"
                columns.setdefault(name, Column(name, entity.units[key], values))
    return [Column(column.name, column.unit, column.values[rows]) for column in columns.values()]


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
        kind, values, units = element.get("entType", ""), {}, {}
        for component in element.iterfind("Component"):
            key, index, unit = attribute(component, "name"), attribute(component, "id"), component.get("unitsValue")
            if not index.isdecimal() or not 1 <= int(index[:9]) <= table.shape[1]:
                raise fault(component, f"has the id {index[:20]}, but a step has {table.shape[1]} values")
            values[key], units[key] = table[:, int(index) - 1], unit
            if kind == "Part":
                base = "rad" if key[0] in "PTW" else "m"
                rate = "/s^2" if key.startswith(("ACC", "WD")) else "/s" * (key[0] in "VW")
                values[key] = values[key] * conversion(attribute(component, "unitsValue"), base + rate)
        name = element.get("entity") or attribute(element, "name")
        entities.append(_Entity(name, kind, element.get("objectId", ""), values, units))
    solved = {round(table[row, 0], 12): row for row, step in enumerate(steps) if step.get("type") != "input"}
    return entities, list(solved.values())


def plane_of_model(source: Path) -> Plane:
    """The plane in which an Adams model moves."""
    return flattened(read_model(source), ReadOptions())[0].plane


def _from_model(mechanism: Mechanism, source: Path) -> tuple[Plane, dict[str, _Drawn]]:
    flat, names = flattened(read_model(source), ReadOptions())
    links = {}
    for part, name in names.items():
        if name in flat.links and name != mechanism.ground:
            points = {point: at / flat.scale for point, at in flat.links[name].items()}
            angle = np.angle(flat.draft.axes.get(name) or heading(points.values()))
            links[name] = _Drawn(name, part.id, part.frame, points, float(angle))
    return flat.plane, links


def _from_export(mechanism: Mechanism) -> dict[str, _Drawn]:
    """Parts named like the links, drawn in the start pose as in our export. Their frames may lie anywhere."""
    model = Assembly(mechanism)
    return {
        link.name: _Drawn(
            model.part_of[link.name].name,
            None,
            None,
            {point: model.pose.points[point] * mechanism.metres for point in link.points},
            float(np.angle(model.part_of[link.name].axis)),
        )
        for link in mechanism.moving_links
    }


def _rotations(angles: Floats) -> Floats:
    """Euler angles 3-1-3 as matrices."""
    from scipy.spatial.transform import Rotation

    return np.asarray(Rotation.from_euler("ZXZ", angles).as_matrix())


def _rebuilt(link: str, drawn: _Drawn, part: _Entity, plane: Plane) -> Iterator[Column]:
    origin, angles = part.vector("X", "Y", "Z"), part.vector("PSI", "THETA", "PHI")
    if origin is None or angles is None or not np.isfinite(origin + angles).all():
        raise InputError(f"the part {part.name!r} lacks its place or its angles; write the results with displacements")
    rotations = _rotations(angles)
    frame = transform(origin[0], rotations[0]) if drawn.frame is None else drawn.frame
    turns, basis = rotations @ frame[:3, :3].T, np.column_stack([plane.x, plane.y])
    turned = turns @ plane.x @ basis @ [1, 1j]
    yield Column(f"{link}.angle", "deg", np.unwrap(np.angle(turned) + drawn.angle) * 180 / pi)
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
                yield Column(f"{point}.{names[order]}", "m" + ("", "/s", "/s^2")[order], values)
