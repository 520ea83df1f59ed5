"""Watertight triangle meshes of plates and pins."""

from collections.abc import Sequence
from math import ceil, log2
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from mechio_solvers.arrays import Floats, as_xy, cross
from mechio_solvers.parts.loops import rounded, vertices

from ..plates import Plate, Sizes

_CHORD = 1 / 2000
"""How far a flat may lie from its arc, as a share of a hole's diameter."""


class Mesh(NamedTuple):
    """Points in space, and triangles of their indices, anticlockwise from outside."""

    points: Floats
    triangles: NDArray[np.intp]


def plate_mesh(plate: Plate, sizes: Sizes, scale: float, origin: complex = 0j, axis: complex = 1 + 0j) -> Mesh:
    """A plate lying on z = 0 with its frame at `origin` and `axis`; all lengths are then multiplied by `scale`."""
    face = plate.polygon(_CHORD * sizes.bore)
    placed = shapely.transform(face, lambda xy: as_xy(scale * (origin + axis * (xy @ [1, 1j]))))
    return _prism(placed, 0.0, scale * plate.thickness)


def rod_mesh(corners: Sequence[complex], radius: float, bottom: float, top: float) -> Mesh:
    """A pin round one corner, or a bar with round ends between two."""
    return _prism(shapely.Polygon(as_xy(vertices(rounded(corners, radius), radius / 200))), bottom, top)


def _prism(face: Any, bottom: float, top: float) -> Mesh:
    """The face is first snapped to what single precision can hold, so that no triangle collapses in a file."""
    face = shapely.set_precision(face, 2.0 ** (ceil(log2(np.abs(face.bounds).max())) - 23))
    corners = shapely.get_coordinates(shapely.constrained_delaunay_triangles(face)).reshape(-1, 4, 2)[:, :3] @ [1, 1j]
    clockwise = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) < 0
    corners[clockwise] = corners[clockwise, ::-1]
    places, cap = np.unique(corners, return_inverse=True)
    cap, count = cap.reshape(-1, 3), len(places)
    a, b = cap.ravel(), np.roll(cap, -1, axis=1).ravel()
    rim = ~np.isin(a * count + b, b * count + a)
    a, b = a[rim], b[rim]
    walls = np.column_stack([a, b, b + count]), np.column_stack([a, b + count, a + count])
    points = np.column_stack([as_xy(np.tile(places, 2)), np.repeat([bottom, top], count)])
    return Mesh(points, np.concatenate([cap[:, ::-1], cap + count, *walls]))
