"""Sketches. Dimensions and constraints really move their points, and profiles are found from the curves."""

from cmath import rect
from math import copysign

import numpy as np

from .base import Collection, Strict, need
from .core import Attributes, BoundingBox3D, Point3D


class DimensionOrientations:
    AlignedDimensionOrientation, HorizontalDimensionOrientation, VerticalDimensionOrientation = range(3)


class _Entity(Strict):
    def __init__(self, sketch, **members):
        super().__init__(_sketch=sketch, attributes=Attributes(self, sketch._design), **members)

    def createForAssemblyContext(self, occurrence):
        need(occurrence.component is self._sketch._component, "the occurrence is another component's")
        return Strict(nativeObject=self, assemblyContext=occurrence)


class SketchPoint(_Entity):
    """`_tied` names the coordinates that a dimension or constraint has fixed."""

    @property
    def geometry(self):
        return Point3D._at(self._at)

    worldGeometry = geometry

    def _tie(self, coordinates):
        if set(coordinates) & set(self._tied):
            raise RuntimeError("3 : the sketch is over-constrained")
        self._tied += coordinates


class SketchLine(_Entity):
    _writable = ("isConstruction",)

    def _path(self):
        return np.array([self.startSketchPoint._at, self.endSketchPoint._at])


class SketchArc(_Entity):
    def _path(self):
        centre = self.centerSketchPoint._at
        return centre + (self.startSketchPoint._at - centre) * np.exp(1j * np.linspace(0, self._sweep, 400))


class SketchCircle(_Entity):
    _writable = ("radius",)

    def _path(self):
        return self.centerSketchPoint._at + self.radius * np.exp(1j * np.linspace(0, 2 * np.pi, 800))


class SketchPoints(Collection):
    def add(self, point):
        need(isinstance(point, Point3D) and point.z == 0, "a point of the sketch's plane is needed")
        return self._add(SketchPoint(self._sketch, _at=complex(point.x, point.y), _tied=""))

    def _given(self, point):
        if isinstance(point, SketchPoint):
            need(point._sketch is self._sketch, "the point is another sketch's")
            return point
        return self.add(point)


class SketchLines(Collection):
    def addByTwoPoints(self, startPoint, endPoint):
        start, end = map(self._sketch.sketchPoints._given, (startPoint, endPoint))
        need(start._at != end._at, "a line needs a length")
        return self._add(SketchLine(self._sketch, startSketchPoint=start, endSketchPoint=end, isConstruction=False))


class SketchArcs(Collection):
    def addByCenterStartSweep(self, centerPoint, startPoint, sweepAngle):
        points = self._sketch.sketchPoints
        centre, start = map(points._given, (centerPoint, startPoint))
        need(0 < sweepAngle < 2 * np.pi, "the sweep is in radians")
        end = points.add(Point3D._at(centre._at + (start._at - centre._at) * rect(1, sweepAngle)))
        ends = {"centerSketchPoint": centre, "startSketchPoint": start, "endSketchPoint": end}
        return self._add(SketchArc(self._sketch, _sweep=sweepAngle, **ends))


class SketchCircles(Collection):
    def addByCenterRadius(self, centerPoint, radius):
        sketch = self._sketch
        centre = sketch.sketchPoints.add(sketch.sketchPoints._given(centerPoint).geometry)
        centre._slip = sketch._design._quirks.wrong_holes.get(sketch._component.name, 0) * (self.count == 1)
        return self._add(SketchCircle(sketch, centerSketchPoint=centre, radius=radius))


class SketchCurves(Strict):
    pass


class ModelParameter(Strict):
    """Setting its expression changes the geometry."""

    _writable = ("expression",)

    def __setattr__(self, name, value):
        super().__setattr__(name, value)
        if name == "expression":
            self._apply(self._design._evaluate(value))


class SketchDimensions(Collection):
    def _dimension(self, apply, textPoint, isDriving):
        need(isinstance(textPoint, Point3D) and isDriving is True, "a text point and a driving dimension are needed")
        return self._add(Strict(parameter=ModelParameter(_apply=apply, _design=self._sketch._design)))

    def addDistanceDimension(self, pointOne, pointTwo, orientation, textPoint, isDriving=True):
        need(orientation != DimensionOrientations.AlignedDimensionOrientation, "the stand-in lacks aligned dimensions")
        along = 1 if orientation == DimensionOrientations.HorizontalDimensionOrientation else 1j

        def apply(value):
            now = ((pointTwo._at - pointOne._at) / along).real
            need(now != 0 and value > 0, "a distance is more than zero")
            pointTwo._at += along * (copysign(value, now) - now)

        pointTwo._tie("x" if along == 1 else "y")
        return self._dimension(apply, textPoint, isDriving)

    def addDiameterDimension(self, entity, textPoint, isDriving=True):
        return self._dimension(lambda value: setattr(entity, "radius", value / 2), textPoint, isDriving)

    def addRadialDimension(self, entity, textPoint, isDriving=True):
        def apply(value):
            radius = abs(entity.startSketchPoint._at - entity.centerSketchPoint._at)
            need(abs(value - radius) < 1e-8 * radius, "the stand-in cannot change an arc's radius")

        return self._dimension(apply, textPoint, isDriving)


class GeometricConstraints(Strict):
    def addCoincident(self, point, entity):
        point._tie("xy")
        point._at = entity._at + getattr(point, "_slip", 0)

    def addHorizontalPoints(self, pointOne, pointTwo):
        pointTwo._tie("y")
        pointTwo._at = complex(pointTwo._at.real, pointOne._at.imag)

    def addVerticalPoints(self, pointOne, pointTwo):
        pointTwo._tie("x")
        pointTwo._at = complex(pointOne._at.real, pointTwo._at.imag)

    def addTangent(self, curveOne, curveTwo):
        (start, end), centre = curveOne._path(), curveTwo.centerSketchPoint._at
        reach, radius = (
            abs(((centre - start) / (end - start)).imag * abs(end - start)),
            abs(curveTwo._path()[0] - centre),
        )
        need(abs(reach - radius) < 1e-6 * radius, "the stand-in cannot move a line to make it tangent")


class Profile(Strict):
    """`_outer` is its edge and `_inner` are the loops inside it, as polygons."""

    @property
    def boundingBox(self):
        low, high = (complex(pick(self._outer.real), pick(self._outer.imag)) for pick in (np.min, np.max))
        return BoundingBox3D(minPoint=Point3D._at(low), maxPoint=Point3D._at(high))


class Sketch(Strict):
    _writable = ("name",)

    def __init__(self, component):
        super().__init__(_component=component, _design=component._design)
        points, curves = SketchPoints(_sketch=self), (SketchLines, SketchArcs, SketchCircles)
        lines, arcs, circles = (kind(_sketch=self) for kind in curves)
        super().__init__(
            sketchPoints=points,
            originPoint=points.add(Point3D._at(0j)),
            sketchCurves=SketchCurves(sketchLines=lines, sketchArcs=arcs, sketchCircles=circles),
            sketchDimensions=SketchDimensions(_sketch=self),
            geometricConstraints=GeometricConstraints(),
        )

    @property
    def profiles(self):
        """A profile for each closed chain of curves, the smallest first."""
        curves = self.sketchCurves
        solid = [line for line in curves.sketchLines._items if not line.isConstruction]
        pieces = [curve._path() for curve in (*solid, *curves.sketchArcs._items, *curves.sketchCircles._items)]
        near, loops = 1e-9 * max((np.abs(piece).max() for piece in pieces), default=0), []
        while pieces:
            chain = pieces.pop()
            while abs(chain[-1] - chain[0]) > near:
                index = next((i for i, piece in enumerate(pieces) if abs(piece[0] - chain[-1]) <= near), None)
                if index is None:
                    break
                chain = np.concatenate([chain, pieces.pop(index)])
            else:
                loops.append(chain)
        loops.sort(key=_area)
        return Collection(
            Profile(_sketch=self, _outer=loop, _inner=loops[:-1] if loop is loops[-1] else []) for loop in loops
        )


def _area(loop):
    return abs((loop[:-1].conj() * loop[1:]).imag.sum()) / 2


class Sketches(Collection):
    def add(self, planarEntity):
        need(planarEntity is self._component.xYConstructionPlane, "use the component's own plane")
        return self._add(Sketch(self._component))
