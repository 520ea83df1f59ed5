"""Reads the data that the Fusion script builds from, and the record that it saves of what Fusion built.

Both hold components, each with its placement and its points in centimetres, and the joints between them.
"""

import hashlib
import json
from cmath import rect
from contextlib import suppress
from dataclasses import dataclass
from math import hypot
from pathlib import Path
from typing import Any

from mechio_solvers.arrays import cross, unit
from mechio_solvers.consistency import LARGEST
from mechio_solvers.errors import InputError, listing, unknown
from mechio_solvers.findings import Finding, Severity, note
from mechio_solvers.model import MAX_LINKS, MAX_POINTS, METRES, Mechanism, Slider

from ..description.quantities import length_unit
from ..description.table import Table, items, name, name_pair
from ..files import located, read_bytes, read_text
from .draft import Draft, fresh, with_labelled_drives
from .options import ReadOptions

FORMAT = 1
DESIGN, RECORD = "design.fusion.json", "built.fusion.json"


def read(path: Path, options: ReadOptions) -> Mechanism:
    """The mechanism in either file. The folder, or the script, stands for the record once that has been saved."""
    file = _current(path)
    with located(file):
        content = _json(file)
        table = Table("", content)
        if content.get("format") not in (FORMAT, str(FORMAT)):
            raise InputError(f"this mechio reads Fusion data of format {FORMAT}; export it again, or upgrade mechio")
        draft = _Reading(table, options).draft
        if file != path:
            what = (
                "what Fusion built" if file.name == RECORD else "what the script will build; it has not saved a record"
            )
            draft.findings.append(note("fusion-file", f"read from {file.name}: {what}"))
        return with_labelled_drives(draft.build(), content.get("drives", []))


def _current(path: Path) -> Path:
    """The file itself; for a folder or script the record, unless it was made from other data than are there now."""
    if path.suffix.casefold() == ".json" and not path.is_dir():
        return path
    folder = path if path.is_dir() else path.parent
    if (folder / RECORD).exists():
        with located(folder / RECORD):
            made_from = _json(folder / RECORD).get("design")
        if made_from == hashlib.sha256(read_bytes(folder / DESIGN)).hexdigest():
            return folder / RECORD
    return folder / DESIGN


def _json(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}; check that the file is whole") from None
    if not isinstance(content, dict):
        raise InputError("this is no file of the Fusion script; export it again")
    return content


def _numbers(table: Table, key: str, count: int) -> list[float]:
    def numbers(value: object) -> list[float]:
        shape = f"{count} numbers below {LARGEST:g}"
        with suppress(TypeError, ValueError, OverflowError):
            found = [float(entry) for entry in items(value, shape, count) if not isinstance(entry, bool)]
            if len(found) == count and all(abs(number) < LARGEST for number in found):
                return found
        raise InputError(f"write {shape}")

    return table.need(key, numbers)


def _entries(table: Table, key: str, most: int) -> list[Table]:
    entries = table.need(key, lambda value: items(value, "a list"))
    if len(entries) > most:
        raise table.error(f"the limit is {most} {key}; split the mechanism")
    return [Table(f"{table.place} {key} {number}".strip(), entry) for number, entry in enumerate(entries, 1)]


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError("write true or false")
    return value


@dataclass
class _Component:
    """`at` has its points in world axes. `names` has what each is called in the mechanism, once pins are known."""

    name: str
    link: str | None
    at: dict[str, complex]
    names: dict[str, str]


class _Reading:
    """Builds `draft`. Only joints make pins: points that merely share a name stay apart."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        units = table.need("units", length_unit)
        self.scale = METRES[options.units or "cm"] / METRES[units]
        self.draft = Draft(table.get("name", str) or "mechanism", units)
        remarks = table.get("remarks", lambda value: items(value, "a list")) or ()
        self.draft.findings += [Finding("fusion-remark", str(remark)) for remark in remarks]
        self.components: dict[str, _Component] = {}
        self.misfits: list[tuple[str, str, float]] = []
        for entry in _entries(table, "components", 3 * MAX_LINKS):
            self._add_component(entry)
        frame = table.get("frame", name)
        if frame and self.draft.ground is None:
            message = f"no component is grounded; ground {frame} again"
            self.draft.findings.append(Finding("grounded", message, Severity.ERROR))
        places = [at for component in self.components.values() for at in component.at.values()]
        self.size = max((abs(at - places[0]) for at in places), default=0.0)
        joints = _entries(table, "joints", 2 * MAX_POINTS)
        self._name_points([self._pin(joint) for joint in joints if joint.need("kind", name) != "slider"])
        for component in self.components.values():
            if component.link is not None:
                self.draft.links[component.link] = {component.names[p]: at for p, at in component.at.items()}
        for joint in joints:
            if joint.need("kind", name) == "slider":
                self._add_slider(joint)
        for misfit in self.misfits if self.draft.links else ():
            self.draft.misfit(*misfit)

    def _add_component(self, table: Table) -> None:
        component = _Component(table.need("name", name), table.get("link", name), {}, {})
        if component.name in self.components or component.link in self.draft.axes:
            raise table.error(f"{component.name!r} is there twice; keep one")
        x, y, angle = _numbers(table, "placement", 3)
        for point in _entries(table, "points", MAX_POINTS):
            if (label := point.need("name", name)) in component.at:
                raise point.error(f"{label!r} is there twice; keep one")
            component.at[label] = (complex(x, y) + rect(1, angle) * complex(*_numbers(point, "at", 2))) * self.scale
        if not component.at:
            raise table.error(f"{component.name} has no points; build it again")
        if "normal" in table and _numbers(table, "normal", 3)[2] < 1 - 1e-10:
            raise table.error(f"{component.name} is turned out of the x-y plane; put it back and run the script again")
        self.components[component.name] = component
        if component.link is not None:
            self.draft.axes[component.link] = rect(1, angle)
        if table.get("grounded", _flag):
            if self.draft.ground is None and component.link is not None:
                self.draft.ground = component.link
            else:
                message = f"more than the frame is grounded, so {component.name} cannot move; unground it"
                self.draft.findings.append(Finding("grounded", message, Severity.ERROR))

    def _side(self, joint: Table, side: str, points: tuple[str, ...]) -> _Component:
        if (label := joint.need(side, name)) not in self.components:
            raise joint.error(unknown("component", label, self.components))
        if missing := [point for point in points if point not in self.components[label].at]:
            raise joint.error(f"{label} has lost {listing(missing)}, which this joint needs; build it again")
        return self.components[label]

    def _pin(self, joint: Table) -> tuple[str, str, str]:
        """A revolute joint's point and its two components."""
        label, kind, point = (joint.need(key, name) for key in ("name", "kind", "point"))
        if kind not in ("revolute", "cylindrical"):
            raise joint.error(f"{label} is {kind}; mechio reads revolute, cylindrical and slider joints")
        child, parent = (self._side(joint, side, (point,)) for side in ("child", "parent"))
        gap = abs(child.at[point] - parent.at[point])
        self.misfits.append(("contradiction", f"the holes of {point} in {child.name} and {parent.name} are apart", gap))
        if "origin" in joint:
            origin = complex(*_numbers(joint, "origin", 2)) * self.scale
            gap = min(abs(origin - side.at[point]) for side in (child, parent))
            self.misfits.append(("joint-origin", f"the joint {label} is off its holes", gap))
        if "axis" in joint and hypot(*_numbers(joint, "axis", 3)[:2]) > 1e-6:
            raise joint.error(f"{label} does not turn about z, so the mechanism is not planar; correct that joint")
        return point, child.name, parent.name

    def _name_points(self, pins: list[tuple[str, str, str]]) -> None:
        together = {(point, c.name): [c] for c in self.components.values() for point in c.at}
        for point, child, parent in pins:
            if (first := together[point, parent]) is not (second := together[point, child]):
                first += second
                together |= {(point, component.name): first for component in second}
        taken: set[str] = set()
        for (point, _), holders in together.items():
            if point not in holders[0].names:
                taken.add(label := fresh(point, taken))
                for component in holders:
                    component.names[point] = label

    def _add_slider(self, joint: Table) -> None:
        """A carriage stands for a pin in a slot. A slide between two helpers is an actuator, which a drive names."""
        label, point, line = joint.need("name", name), joint.need("point", name), joint.need("line", name_pair)
        rider, guide = self._side(joint, "child", (point,)), self._side(joint, "parent", line)
        if (span := guide.at[line[1]] - guide.at[line[0]]) == 0:
            raise joint.error(f"the two points of the line of {label} coincide; move one along the guide")
        if "axis" in joint:
            x, y, z = _numbers(joint, "axis", 3)
            slant = hypot(cross(unit(span), complex(x, y)), z)
            self.misfits.append(
                ("joint-axis", f"over the mechanism's size, {label} leaves its line", slant * self.size)
            )
        if guide.link is None:
            gap = abs(cross(unit(span), rider.at[point] - guide.at[line[0]]))
            self.misfits.append(("off-slot", f"{point} is off the line of {label}", gap))
            return
        ends = guide.names[line[0]], guide.names[line[1]]
        slider = Slider(joint.get("slider", name) or label, rider.names[point], guide.link, ends, rider.link)
        self.draft.sliders.append(slider)
