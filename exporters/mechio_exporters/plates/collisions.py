"""Which shapes touch at some time, seen along the pins."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mechio_solvers.arrays import Complexes, Floats, as_xy

_DETOUR = 1.25
"""No path between two poses of a sweep is longer than this many times the straight line."""


class Shape(NamedTuple):
    """All that lies within `radius` of a convex polygon, whose `corners` are an array (poses, corners)."""

    corners: Complexes
    radius: float


def touching(shapes: Sequence[Shape], wanted: Callable[[int, int], bool]) -> list[tuple[int, int]]:
    """Those of the wanted pairs (lower index first) that touch at a pose, or might between two.

    The gap between two shapes cannot shrink by more than their corners travel. So a stretch of the motion is clear if
    the gaps at its ends add up to more than that travel; if not, it is halved. A single step left in doubt counts as
    a touch.
    """
    pairs = np.array([pair for pair in _neighbours(shapes) if wanted(*pair)], int).reshape(-1, 2)
    steps = np.array(
        [np.abs(np.diff(shape.corners, axis=0, prepend=shape.corners[:1])).max(axis=1) for shape in shapes]
    )
    travel, gaps = _DETOUR * steps.cumsum(axis=1), _Gaps(shapes)
    touches = np.zeros(len(pairs), bool)
    pair = np.arange(len(pairs))
    poses = np.tile([0, travel.shape[1] - 1], (len(pairs), 1))
    ends = np.column_stack([gaps(pairs, pose) for pose in poses.T])
    while len(pair):
        closing = sum(travel[shape, poses[:, 1]] - travel[shape, poses[:, 0]] for shape in pairs[pair].T)
        doubt = ends.sum(axis=1) <= closing
        touches[pair[(ends.min(axis=1) <= 0) | (doubt & (poses[:, 1] - poses[:, 0] <= 1))]] = True
        left = doubt & ~touches[pair]
        pair, poses, ends = pair[left], poses[left], ends[left]
        middle = poses.sum(axis=1) // 2
        pair, poses, ends = np.tile(pair, 2), _halves(poses, middle), _halves(ends, gaps(pairs[pair], middle))
    return [(a, b) for a, b in pairs[touches].tolist()]


def _halves(ends: NDArray[Any], middle: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate([np.column_stack([ends[:, 0], middle]), np.column_stack([middle, ends[:, 1]])])


def _neighbours(shapes: Sequence[Shape]) -> list[tuple[int, int]]:
    """The pairs whose boxes round their whole motion overlap."""
    low, high = np.empty((2, len(shapes), 2))
    for index, (corners, radius) in enumerate(shapes):
        margin = radius + _DETOUR * np.abs(np.diff(corners, axis=0)).max(initial=0.0)
        places = as_xy(corners.ravel())
        low[index], high[index] = places.min(axis=0) - margin, places.max(axis=0) + margin
    below = (low[:, None] <= high[None]).all(axis=2)
    return [(a, b) for a, b in np.argwhere(np.triu(below & below.T, 1)).tolist()]


class _Gaps:
    """The gaps between pairs of shapes, each at a pose of its own. A polygon is made when it is first needed."""

    def __init__(self, shapes: Sequence[Shape]) -> None:
        self._shapes, self._radii = shapes, np.array([shape.radius for shape in shapes])
        self._polygons = np.full((len(shapes), len(shapes[0].corners)), None, object)

    def __call__(self, pairs: NDArray[np.int_], poses: NDArray[np.int_]) -> Floats:
        import shapely

        wanted = np.zeros(self._polygons.shape, bool)
        wanted[pairs, poses[:, None]] = shapely.is_missing(self._polygons[pairs, poses[:, None]])
        for index in np.flatnonzero(wanted.any(axis=1)).tolist():
            corners = as_xy(np.ascontiguousarray(self._shapes[index].corners[wanted[index]]))
            if corners.shape[1] == 1:
                self._polygons[index, wanted[index]] = shapely.points(corners[:, 0])
            else:
                make = shapely.linestrings if corners.shape[1] == 2 else shapely.polygons
                self._polygons[index, wanted[index]] = make(corners)
        first, second = self._polygons[pairs.T, poses]
        return np.asarray(shapely.distance(first, second) - self._radii[pairs].sum(axis=1))
