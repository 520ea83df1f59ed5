"""What Fusion really built, and how it really moved. Names come from the data; every number comes from Fusion."""

import csv
from cmath import phase
from math import degrees, remainder, tau
from pathlib import Path
from typing import Any

import adsk.fusion

from .assembly import Assembly, Data

_KINDS = ("rigid", "revolute", "slider", "cylindrical", "pin-slot", "planar", "ball")
_AILING: tuple[object, ...] = (
    adsk.fusion.FeatureHealthStates.WarningFeatureHealthState,
    adsk.fusion.FeatureHealthStates.ErrorFeatureHealthState,
)


def measure(assembly: Assembly, remarks: list[str]) -> Data:
    """The record of the design, laid out as the data that it was built from."""
    data, root = assembly.data, assembly.design.rootComponent
    joints = [joint for joint in data["joints"] if joint["name"] in assembly.joints]
    remarks = remarks + [
        f"Fusion reports a problem with the joint {name}: {joint.timelineObject.errorOrWarningMessage}"
        for name, joint in assembly.joints.items()
        if joint.timelineObject.healthState in _AILING
    ]
    if others := root.joints.count + root.asBuiltJoints.count - len(joints):
        remarks.append(f"Joints that are suppressed, or were added by hand, were not measured: {others}.")
    return {key: data[key] for key in ("format", "name", "units", "drives")} | {
        "remarks": remarks,
        "frame": next((component["name"] for component in data["components"] if component["grounded"]), None),
        "components": [_component(assembly, c) for c in data["components"] if c["name"] in assembly.occurrences],
        "joints": [_joint(assembly, joint) for joint in joints],
    }


def _component(assembly: Assembly, data: Data) -> Data:
    occurrence, points = assembly.occurrences[data["name"]], assembly.points[data["name"]]
    return {
        "name": data["name"],
        "link": data["link"],
        "grounded": occurrence.isGrounded or getattr(occurrence, "isGroundToParent", False),
        "placement": assembly.placement(data["name"]).numbers,
        "normal": list(occurrence.transform2.asArray())[2:11:4],
        "points": [{"name": name, "at": [at.real, at.imag]} for name, at in points.items()],
    }


def _joint(assembly: Assembly, data: Data) -> Data:
    joint = assembly.joints[data["name"]]
    motion: Any = joint.jointMotion
    kind = _KINDS[motion.jointType] if motion.jointType < len(_KINDS) else "inferred"
    child, parent = (
        next((name for name, ours in assembly.occurrences.items() if ours == occurrence), None)
        for occurrence in (joint.occurrenceOne, joint.occurrenceTwo)
    )
    measured: Data = {"kind": kind, "child": child, "parent": parent}
    if kind == "slider":
        measured["axis"] = list(motion.slideDirectionVector.asArray())
    elif kind in ("revolute", "cylindrical"):
        origin = joint.geometry.origin
        measured |= {"axis": list(motion.rotationAxisVector.asArray()), "origin": [origin.x, origin.y]}
    return data | measured


class MotionTable:
    """Each moving link's angle and each point's place, under the headings of mechio's motion table."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly, self.rows = assembly, list[list[float]]()
        links = sorted((c for c in assembly.data["components"] if c["link"]), key=lambda c: not c["grounded"])
        self.moving = [component for component in links if not component["grounded"]]
        self.holders: dict[str, str] = {}
        for component in links:
            for point in component["points"]:
                self.holders.setdefault(point["name"], component["name"])

    def add(self, moment: float) -> None:
        """Measure a row. Of the angles that differ by whole turns, it takes the one nearest to the keyframe's."""
        frame, scale = len(self.rows), self.assembly.data["unit_size"]
        row = [moment]
        for component in self.moving:
            near = component["keyframes"][frame][2]
            row.append(degrees(near + remainder(phase(self.assembly.placement(component["name"]).axis) - near, tau)))
        for point, holder in self.holders.items():
            at = self.assembly.world(holder, point) / scale
            row += [at.real, at.imag]
        self.rows.append(row)

    def save(self, path: Path) -> None:
        """Write CSV. A heading that a spreadsheet would run as a formula gets an apostrophe before it."""
        units = self.assembly.data["units"]
        headings = ["time [s]", *(f"{component['link']}.angle [deg]" for component in self.moving)]
        headings += [f"{point}.{axis} [{units}]" for point in self.holders for axis in "xy"]
        with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
            table = csv.writer(file)
            table.writerow(f"'{text}" if text.lstrip()[:1] in "=+-@'" else text for text in headings)
            table.writerows(self.rows)
