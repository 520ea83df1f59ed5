"""Everything that is drawn, as polygons in world axes: blocks expanded, curves flattened, annotation left out."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from math import ceil
from typing import Any

import numpy as np
from ezdxf.document import Drawing
from ezdxf.math import Vec3

from mechio_solvers.arrays import TURN, Complexes
from mechio_solvers.errors import InputError

MAX_ENTITIES, MAX_DEPTH, MAX_VERTICES = 300_000, 150, 20_000_000
_STEP = TURN / 180
_GUIDE_LINES = ("center", "centre", "dashdot", "phantom", "divide")


@dataclass(frozen=True)
class Curve:
    """Vertices on a drawn edge. Each side of a `straight` one is a line of the drawing."""

    points: Complexes
    layer: str
    straight: bool


def entities(drawing: Drawing) -> Iterator[Any]:
    """The entities of model space, with each block's in its place. Those on layer 0 take their block's layer."""

    @cache
    def count(name: str) -> int:
        if name in within or len(within) > MAX_DEPTH:
            raise InputError(f"its blocks hold themselves, or nest over {MAX_DEPTH} deep; explode them in CAD")
        within.append(name)
        total = size(drawing.blocks.get(name) or ())
        within.pop()
        return total

    def size(space: Iterable[Any]) -> int:
        return sum(1 + (count(e.dxf.name) + 1) * e.mcount if e.dxftype() == "INSERT" else 1 for e in space)

    def expanded(space: Iterable[Any], layer: str) -> Iterator[Any]:
        for entity in space:
            if entity.dxf.is_supported("layer") and entity.dxf.layer == "0":
                entity.dxf.layer = layer
            if entity.dxftype() != "INSERT":
                yield entity
            elif entity.dxf.name in drawing.blocks:
                for insert in entity.multi_insert() if entity.mcount > 1 else [entity]:
                    yield from expanded(insert.virtual_entities(), entity.dxf.layer)

    within: list[str] = []
    if size(drawing.modelspace()) > MAX_ENTITIES:
        raise InputError(f"the limit is {MAX_ENTITIES:,} entities, with blocks expanded; remove what is not needed")
    return expanded(drawing.modelspace(), "0")


def curves(drawing: Drawing, drawn: Iterable[Any]) -> list[Curve]:
    """The visible edges among some entities. Centre lines and phantom lines are no edges."""
    layers = {layer.dxf.name.casefold(): layer for layer in drawing.layers}
    found, vertices = [], 0
    for entity in drawn:
        if entity.dxftype() not in ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE"):
            continue
        layer, style = layers.get(entity.dxf.layer.casefold()), entity.dxf.linetype.casefold()
        style = layer.dxf.linetype.casefold() if layer is not None and style == "bylayer" else style
        hidden = entity.dxf.invisible or (layer is not None and (layer.is_off() or layer.is_frozen()))
        if not hidden and not style.startswith(_GUIDE_LINES) and entity.dxf.layer.casefold() != "defpoints":
            points, straight = _flattened(entity)
            if not (np.abs(points) < 1e12).all() or (vertices := vertices + len(points)) > MAX_VERTICES:
                raise InputError(f"a {entity.dxftype()} on layer {entity.dxf.layer!r} is out of all range; remove it")
            if len(points) > 1 and (points != points[0]).any():
                found.append(Curve(points, entity.dxf.layer, straight))
    return found


def _plane(vertices: Iterable[Any]) -> Complexes:
    return np.array([complex(vertex[0], vertex[1]) for vertex in vertices], complex)


def _sweep(centre: Vec3, x: Vec3, y: Vec3, start: float, stop: float) -> Complexes:
    sweep = (stop - start) % TURN
    sweep = TURN if not 1e-9 < sweep < TURN - 1e-9 else sweep
    angles = start + np.linspace(0, sweep, ceil(sweep / _STEP - 1e-6) + 1)
    origin, first, second = _plane([centre, x, y])
    return np.asarray(origin + first * np.cos(angles) + second * np.sin(angles))


def _flattened(entity: Any) -> tuple[Complexes, bool]:
    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return _plane([dxf.start, dxf.end]), True
    if kind == "ELLIPSE":
        return _sweep(dxf.center, dxf.major_axis, entity.minor_axis, dxf.start_param, dxf.end_param), False
    if kind == "SPLINE":
        return _spline(entity)
    frame = entity.ocs()
    if kind in ("ARC", "CIRCLE"):
        start, stop = np.radians([dxf.start_angle, dxf.end_angle]) if kind == "ARC" else (0.0, TURN)
        return _sweep(frame.to_wcs(dxf.center), frame.ux * dxf.radius, frame.uy * dxf.radius, start, stop), False
    if kind == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline):
        return np.zeros(0, complex), True
    rows = (
        entity.get_points("xyb")
        if kind == "LWPOLYLINE"
        else [(*v.dxf.location.vec2, v.dxf.bulge) for v in entity.vertices if not v.dxf.flags & 16]
    )
    rows = [*rows, *rows[: bool(entity.is_closed)]]
    corners, bulges = _plane(rows), [row[2] for row in rows]
    parts = (
        [_bulged(*side) for side in zip(corners, corners[1:], bulges, strict=False)] if any(bulges) else [corners[:-1]]
    )
    points = np.concatenate([*parts, corners[-1:]])
    x, y = (1, 1j) if kind == "POLYLINE" and entity.is_3d_polyline else _plane([frame.ux, frame.uy])
    return x * points.real + y * points.imag, not any(bulges[:-1])


def _bulged(start: complex, end: complex, bulge: float) -> Complexes:
    """A polyline's side without its end. The bulge is the tangent of a quarter of the sweep."""
    if not 1e-9 < abs(bulge) < 1e9:
        return np.array([start])
    sweep = 4 * np.arctan(bulge)
    turns = np.exp(1j * np.linspace(0, sweep, ceil(abs(sweep) / _STEP), endpoint=False))
    return np.asarray(start + (end - start) * (turns - 1) / (np.exp(1j * sweep) - 1))


def _spline(entity: Any) -> tuple[Complexes, bool]:
    """Evaluated span by span. A spline that is one straight line counts as that."""
    from scipy.interpolate import BSpline

    spline = entity.construction_tool()
    control, knots, degree = _plane(spline.control_points), np.array(spline.knots()), spline.degree
    weights = np.array(spline.weights() or np.ones(len(control)))
    spans = np.unique(knots[degree : len(knots) - degree])
    at = np.append(np.linspace(spans[:-1], spans[1:], 1 if degree == 1 else 16, endpoint=False).T, spans[-1])
    points = BSpline(knots, control * weights, degree)(at) / BSpline(knots, weights, degree)(at)
    chord = points[-1] - points[0]
    if chord and np.abs(((points - points[0]) / chord).imag).max() < 1e-7:
        return points[[0, -1]], True
    return points, degree == 1
