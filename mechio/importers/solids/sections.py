"""Finds the plates in a heap of triangles, in any pose, by cutting across each body's holes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from mechio_solvers.arrays import Complexes, Floats, as_xy, cross
from mechio_solvers.errors import InputError

from ..outlines import as_bore, as_groove, pieces_from_loops
from ..pieces import Piece
from .merged import openings_in

Indices = NDArray[np.intp]

MAX_BODIES = 5000
_SQUARE = 0.02
"""Faces within this many radians of the axis, or of its plane, count as square to it."""
_CANDIDATES = 12
_MOST_SECTIONS = 8
_NOISE = 2.0**-22
"""The rounding of single precision, as a share of the largest coordinate."""


class Solid(NamedTuple):
    """A plate, and the direction in space from which it is seen."""

    piece: Piece
    axis: Floats


def bodies(triangles: Floats) -> list[Floats]:
    """The sets of triangles that share corners. Each is (count, 3 corners, 3 coordinates)."""
    if not (np.abs(triangles) < 1e12).all():
        raise InputError("some coordinates are not finite numbers; export the file again")
    _, faces = _welded(triangles)
    group = np.arange(faces.max() + 1)
    while (group[faces] != group[faces[:, :1]]).any():
        np.minimum.at(group, group[faces].ravel(), np.repeat(group[faces].min(axis=1), 3))
        while (group[group] != group).any():
            group = group[group]
    labels = group[faces[:, 0]]
    order = np.argsort(labels, kind="stable")
    starts = np.flatnonzero(np.diff(labels[order])) + 1
    if len(starts) >= MAX_BODIES:
        raise InputError(f"the limit is {MAX_BODIES:,} separate bodies; weld the mesh, or export fewer parts")
    return np.split(triangles[order], starts)


def is_watertight(triangles: Floats) -> bool:
    """Whether every edge has a face on each side."""
    points, faces = _welded(triangles)
    a, b = faces.ravel(), np.roll(faces, 1, axis=1).ravel()
    edges = (np.minimum(a, b) * len(points) + np.maximum(a, b))[a != b]
    return bool((np.unique(edges, return_counts=True)[1] % 2 == 0).all())


def plate_in(name: str, triangles: Floats) -> Solid | None:
    """One body as a plate, or None where it has no opening, as a pin has none.

    It is seen from the end of its axis that is towards +z, or for an axis across z, towards +y or +x.
    """
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    areas = np.linalg.norm(normals, axis=1)
    if not areas.any():
        return None
    triangles, normals, areas = triangles[areas > 0], normals[areas > 0] / areas[areas > 0, None], areas[areas > 0]
    axis = _axis(normals, areas)
    across = np.cross(axis, [0, 0, 1] if abs(axis[1]) > 0.9 else [0, -1, 0])
    across /= np.linalg.norm(across)
    points, faces = _welded(triangles)
    flat, height = np.asarray(points @ (across + 1j * np.cross(axis, across)), complex), points @ axis
    level = np.abs(normals @ axis) > np.cos(_SQUARE)
    noise = _NOISE * np.abs(points).max()
    cuts = _cuts(height, height[faces[level, 0]], areas[level])
    loops = _outline_and_openings([_section(flat, height, faces, cut, noise) for cut in cuts])
    if len(loops) < 2:
        return None
    piece = replace(pieces_from_loops(name, loops), thickness=float(np.ptp(height)))
    for bores, grooves in (openings_in(loop) for loop in loops[1:] if not (as_bore(loop) or as_groove(loop))):
        piece = replace(piece, bores=(*piece.bores, *bores), grooves=(*piece.grooves, *grooves))
    return Solid(piece, axis)


def _welded(triangles: Floats) -> tuple[Floats, Indices]:
    """The distinct corners, and each triangle's three among them. Noise about zero does not part them."""
    corners = triangles.reshape(-1, 3)
    keys = np.round(corners * (1e9 / (np.abs(corners).max() or 1.0)))
    order = np.lexsort(keys.T)
    new = np.append(True, np.diff(keys[order], axis=0).any(axis=1))
    index = np.empty(len(order), np.intp)
    index[order] = np.cumsum(new) - 1
    return corners[order[new]], index.reshape(-1, 3)


def _axis(normals: Floats, areas: Floats) -> Floats:
    """Of the commonest normals, the one to which the most surface is parallel or square: that of a prism's ends."""
    signed = normals * np.where(normals @ [1e-4, 1e-2, 1.0] < 0, -1, 1)[:, None]
    _, first, group = np.unique(np.round(signed * 200) @ [1, 1e3, 1e6], return_index=True, return_inverse=True)
    candidates = signed[first[np.argsort(-np.bincount(group, areas))[:_CANDIDATES]]]
    cosines = np.abs(normals @ candidates.T)
    slanted = (cosines > _SQUARE) & (cosines < np.cos(_SQUARE))
    ends = cosines[:, np.argmin(areas @ slanted)] > np.cos(_SQUARE)
    total = areas[ends] @ signed[ends]
    return np.asarray(total / np.linalg.norm(total))


def _cuts(height: Floats, levels: Floats, areas: Floats) -> Floats:
    """Heights midway between the largest level faces, so that hubs, steps and counterbores are each cut."""
    low, span = height.min(), np.ptp(height) or 1.0
    steps, group = np.unique(np.round((levels - low) / span, 2), return_inverse=True)
    largest = steps[np.argsort(-np.bincount(group, areas))[:_MOST_SECTIONS]]
    bounds = np.unique([0.0, 1.0, *largest])
    return np.asarray(low + span * (bounds[1:] + bounds[:-1]) / 2)


def _section(flat: Complexes, height: Floats, faces: Indices, cut: float, noise: float) -> list[shapely.Polygon]:
    """The loops in which a plane meets the mesh. Their corners lie on the modelled curves."""
    a, b = faces.ravel(), np.roll(faces, 1, axis=1).ravel()
    crossing = (height[a] > cut) != (height[b] > cut)
    a, b = np.minimum(a, b)[crossing], np.maximum(a, b)[crossing]
    ends = (flat[a] + (flat[b] - flat[a]) * (cut - height[a]) / (height[b] - height[a])).reshape(-1, 2)
    segments = np.unique(np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1), axis=0)
    regions = shapely.get_parts(shapely.polygonize(shapely.linestrings(as_xy(segments)))) if len(segments) else []
    return [_true_corners(shapely.Polygon(region.exterior), noise) for region in regions]


def _true_corners(loop: shapely.Polygon, noise: float) -> shapely.Polygon:
    """Less the vertices in the middle of a flat, where the plane cuts a diagonal. A very fine loop keeps them all."""
    points = shapely.get_coordinates(loop)[:-1] @ [1, 1j]
    before, after = np.roll(points, 1) - points, np.roll(points, -1) - points
    corners = points[np.abs(cross(before, after)) > noise * np.abs(after - before)]
    plain = shapely.Polygon(as_xy(corners)) if len(corners) > 2 else loop
    return plain if abs(plain.area - loop.area) < noise * loop.length else loop


def _outline_and_openings(sections: list[list[shapely.Polygon]]) -> list[Complexes]:
    """The largest loop, and the openings of all sections. Of those on one axis, the narrowest is the bearing."""
    outline = max((loop for section in sections for loop in section), key=lambda loop: loop.area, default=None)
    openings: list[shapely.Polygon] = []
    for loop in sorted((loop for section in sections for loop in _openings(section)), key=lambda loop: loop.area):
        if not shapely.intersects(loop, openings).any():
            openings.append(loop)
    return [shapely.get_coordinates(loop)[:-1] @ [1, 1j] for loop in (outline, *openings) if loop is not None]


def _openings(section: list[shapely.Polygon]) -> Iterator[shapely.Polygon]:
    """The loops that lie inside an odd number of others."""
    tree = shapely.STRtree(section)
    return (loop for loop in section if len(tree.query(loop, "within")) % 2 == 0)
