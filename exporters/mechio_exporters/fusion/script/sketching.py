"""A component's sketch: its points with their dimensions, and its plate's outline, holes and slots."""

from contextlib import suppress

import adsk.core
import adsk.fusion

from .assembly import Data, flat, tag
from .parameters import Parameters

_ORIENTATIONS = adsk.fusion.DimensionOrientations


def _point(at: complex) -> adsk.core.Point3D:
    return adsk.core.Point3D.create(at.real, at.imag, 0.0)


class LinkSketch:
    """Draws the sketch in the component's own frame. `size` is the mechanism's longest link."""

    def __init__(self, component: adsk.fusion.Component, data: Data, parameters: Parameters, size: float) -> None:
        self.sketch = component.sketches.add(component.xYConstructionPlane)  # type: ignore[call-arg]
        self.sketch.name = data["name"]
        self._parameters, self._near, self._margin = parameters, 1e-11 * size, size / 10
        self._corners: list[adsk.fusion.SketchPoint] = []
        self.points = {point["name"]: self._add_point(data["name"], point) for point in data["points"]}
        if plate := data["plate"]:
            for arc in self._add_loop(plate["outline"]):
                self._tie(arc)
            for loop in plate["openings"]:
                self._add_loop(loop)

    def guide_line(self, start: str, end: str) -> adsk.fusion.SketchLine:
        """A construction line between two of the points."""
        line = self.sketch.sketchCurves.sketchLines.addByTwoPoints(self.points[start], self.points[end])
        line.isConstruction = True
        return line

    def _add_point(self, component: str, data: Data) -> adsk.fusion.SketchPoint:
        at = complex(*data["at"])
        point = self.sketch.sketchPoints.add(_point(at))
        self._locate(point, at, data)
        if data["hole"]:
            hole = self.sketch.sketchCurves.sketchCircles.addByCenterRadius(point, data["hole"] / 2)
            self._centre(hole.centerSketchPoint, point)
            width = self.sketch.sketchDimensions.addDiameterDimension(hole, _point(at + data["hole"] * (1 + 1j)), True)
            width.parameter.expression = self._parameters.shared("holeDiameter", data["hole"])
            tag(hole.attributes, "hole", component, data["name"])
        else:
            tag(point.attributes, "point", component, data["name"])
        return point

    def _locate(self, point: adsk.fusion.SketchPoint, at: complex, data: Data) -> None:
        """Tie a point to the origin: each coordinate is a parameter, or where it is zero a constraint."""
        origin, constraints = self.sketch.originPoint, self.sketch.geometricConstraints
        if abs(at) <= 2 * self._near:
            constraints.addCoincident(point, origin)
            return
        for axis, value, orientation, align, text in (
            ("x", at.real, _ORIENTATIONS.HorizontalDimensionOrientation, constraints.addVerticalPoints, 1j),
            ("y", at.imag, _ORIENTATIONS.VerticalDimensionOrientation, constraints.addHorizontalPoints, 1),
        ):
            if abs(value) <= self._near:
                align(origin, point)
                continue
            beside = _point(at / 2 - text * (self._margin + abs(at) / 4))
            dimension = self.sketch.sketchDimensions.addDistanceDimension(origin, point, orientation, beside, True)  # type: ignore[arg-type]
            comment = f"{axis} of {data['name']} on {self.sketch.name}"
            dimension.parameter.expression = self._parameters.add(data["parameters"][axis], abs(value), comment)

    def _centre(self, centre: adsk.fusion.SketchPoint, point: adsk.fusion.SketchPoint) -> None:
        if centre != point:
            self.sketch.geometricConstraints.addCoincident(centre, point)

    def _add_loop(self, segments: list[Data]) -> list[adsk.fusion.SketchArc]:
        """Arcs come first, so that the lines between them share their ends and stay tangent. Returns the arcs."""
        arcs = {index: self._add_arc(segment) for index, segment in enumerate(segments) if "sweep" in segment}
        for index, segment in enumerate(segments):
            if index not in arcs:
                ends = (self._corner(complex(*segment[end])) for end in ("start", "end"))
                line = self.sketch.sketchCurves.sketchLines.addByTwoPoints(*ends)
                for step in (-1, 1):
                    with suppress(RuntimeError):  # Fusion refuses a constraint that others imply.
                        self.sketch.geometricConstraints.addTangent(line, arcs[(index + step) % len(segments)])
        return list(arcs.values())

    def _add_arc(self, segment: Data) -> adsk.fusion.SketchArc:
        centre, start = _point(complex(*segment["centre"])), self._corner(complex(*segment["start"]))
        arc = self.sketch.sketchCurves.sketchArcs.addByCenterStartSweep(centre, start, segment["sweep"])
        self._corners += [arc.startSketchPoint, arc.endSketchPoint]
        return arc

    def _tie(self, arc: adsk.fusion.SketchArc) -> None:
        """An arc of the outline follows the point that it is drawn about, and its radius is a parameter."""
        centre, start = flat(arc.centerSketchPoint.geometry), flat(arc.startSketchPoint.geometry)
        with suppress(RuntimeError):  # Fusion refuses a constraint that others imply.
            if point := self._nearest(list(self.points.values()), centre):
                self._centre(arc.centerSketchPoint, point)
            radius = self.sketch.sketchDimensions.addRadialDimension(arc, _point(2 * start - centre), True)
            radius.parameter.expression = self._parameters.shared("plateRadius", abs(start - centre))

    def _corner(self, at: complex) -> adsk.core.Base:
        return self._nearest(self._corners, at) or _point(at)

    def _nearest(self, points: list[adsk.fusion.SketchPoint], at: complex) -> adsk.fusion.SketchPoint | None:
        return next((point for point in points if abs(flat(point.geometry) - at) < 1e3 * self._near), None)
