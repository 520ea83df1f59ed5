"""The components, points and joints in a design, found by the attributes that they were tagged with."""

import json
from cmath import phase, rect
from collections.abc import Sequence
from typing import Any, NamedTuple

import adsk.core
import adsk.fusion

Data = dict[str, Any]
GROUP = "mechio"


class Placement(NamedTuple):
    """A component's origin and the direction of its x axis."""

    origin: complex
    axis: complex

    @classmethod
    def of(cls, numbers: Sequence[float]) -> "Placement":
        """From x, y and an angle."""
        x, y, angle = numbers
        return cls(complex(x, y), rect(1, angle))

    @property
    def numbers(self) -> list[float]:
        """x, y and the angle."""
        return [self.origin.real, self.origin.imag, phase(self.axis)]

    @property
    def matrix(self) -> adsk.core.Matrix3D:
        """The transform of an occurrence."""
        (x, y, _), cos, sin = self.numbers, self.axis.real, self.axis.imag
        matrix = adsk.core.Matrix3D.create()
        matrix.setWithArray([cos, -sin, 0.0, x, sin, cos, 0.0, y, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0])
        return matrix

    def world(self, local: complex) -> complex:
        """Where a place in the component is."""
        return self.origin + self.axis * local


def flat(point: adsk.core.Point3D) -> complex:
    """A point seen along z."""
    return complex(point.x, point.y)


def tag(attributes: adsk.core.Attributes, kind: str, *names: str) -> None:
    """Mark an entity, so that it is found again even after it has been renamed."""
    attributes.add(GROUP, kind, json.dumps(names))


class Assembly:
    """What is in the design now. Whatever the user has deleted or suppressed is left out."""

    def __init__(self, design: adsk.fusion.Design, data: Data) -> None:
        self.design, self.data = design, data
        self.occurrences: dict[str, adsk.fusion.Occurrence] = {name: e for (name,), e in self._tagged("component")}
        self.joints: dict[str, adsk.fusion.AsBuiltJoint] = {
            name: joint for (name,), joint in self._tagged("joint") if not joint.isSuppressed
        }
        self.points: dict[str, dict[str, complex]] = {name: {} for name in self.occurrences}
        found = {(component, name): flat(point.worldGeometry) for (component, name), point in self._tagged("point")}
        found |= {(c, name): flat(hole.centerSketchPoint.worldGeometry) for (c, name), hole in self._tagged("hole")}
        wanted = [
            (component["name"], point["name"]) for component in data["components"] for point in component["points"]
        ]
        for component, name in wanted:
            if component in self.points and (component, name) in found:
                self.points[component][name] = found[component, name]
        self.is_whole = sum(map(len, self.points.values())) == len(wanted)

    @staticmethod
    def digest(design: adsk.fusion.Design) -> str | None:
        """The digest of the data that a design was built from, if this script built it."""
        attribute = design.rootComponent.attributes.itemByName(GROUP, "design")
        return json.loads(attribute.value)[0] if attribute else None

    def _tagged(self, kind: str) -> list[tuple[list[str], Any]]:
        return [(json.loads(a.value), a.parent) for a in self.design.findAttributes(GROUP, kind) if a.parent]

    def placement(self, component: str) -> Placement:
        """Where Fusion has a component now."""
        cells = list(self.occurrences[component].transform2.asArray())
        return Placement(complex(cells[3], cells[7]), complex(cells[0], cells[4]))

    def world(self, component: str, point: str) -> complex:
        """Where Fusion has a point now. For a point with a hole, that is the hole's centre."""
        return self.placement(component).world(self.points[component][point])

    def rest(self) -> None:
        """Drop a position that has not been captured."""
        if self.design.snapshots.hasPendingSnapshot:
            self.design.snapshots.revertPendingSnapshot()
