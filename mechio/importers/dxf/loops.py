"""Joining loose curves into closed loops."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely
from scipy.spatial import KDTree

from mechio_solvers.arrays import Complexes, as_xy

from .curves import Curve

MEET, BRIDGE = 2e-5, 4e-3
"""As shares of the drawing's size: ends this close are one, and two loose ends this close are joined as a gap."""


@dataclass
class Loops:
    """Closed polygons with their layers, the gaps that were bridged, and the curves that close nothing."""

    closed: list[tuple[Complexes, str]] = field(default_factory=list)
    gaps: list[float] = field(default_factory=list)
    loose: list[Curve] = field(default_factory=list)


def extent(curves: Sequence[Curve]) -> float:
    """The longer side of the box round some curves."""
    return float(np.ptp(as_xy(np.concatenate([curve.points for curve in curves])), axis=0).max())


def clusters(places: Complexes, reach: float) -> list[int]:
    """For each place, the index of the first place that is within reach of it."""
    distinct, first, inverse = np.unique(places, return_index=True, return_inverse=True)
    tree, owner = KDTree(as_xy(distinct)), np.full(len(distinct), -1)
    for index in np.argsort(first):
        if owner[index] < 0:
            near = np.array(tree.query_ball_point(tree.data[index], reach))
            owner[near[owner[near] < 0]] = first[index]
    found: list[int] = owner[inverse].tolist()
    return found


def find_loops(curves: Sequence[Curve]) -> Loops:
    """Curves are joined at their ends only, so a line that crosses an outline does not cut it."""
    longest = max(np.abs(curve.points - curve.points[0]).max() for curve in curves)
    size, found = min(extent(curves), 10 * longest), Loops()  # a stray mark far away must not coarsen the joins
    ends = np.array([curve.points[[0, -1]] for curve in curves]).ravel()
    nodes, edges = clusters(ends, MEET * size), {}
    seen: dict[tuple[int, int], list[complex]] = defaultdict(list)
    for index, curve in enumerate(curves):
        a, b = nodes[2 * index], nodes[2 * index + 1]
        sides = np.abs(np.diff(curve.points))
        mark = (curve.points[:-1] + curve.points[1:]) @ sides / sides.sum()  # twice the centroid: the same for a copy
        if all(abs(mark - other) > 4 * MEET * size for other in seen[min(a, b), max(a, b)][-50:]):
            seen[min(a, b), max(a, b)].append(mark)
            if a != b:
                edges[index] = a, b
            elif len(curve.points) > 3:
                found.closed.append((curve.points[:-1], curve.layer))
    edges = _bridged(edges, ends, BRIDGE * size, found.gaps)
    kept = _pruned(edges)
    found.loose = [curves[index] for index in edges if index not in kept]
    for part in _components(kept):
        lines = {i: np.concatenate([[ends[kept[i][0]]], curves[i].points[1:-1], [ends[kept[i][1]]]]) for i in part}
        found.closed += [(loop, curves[part[0]].layer) for loop in _faces(list(lines.values()))]
    return found


Edges = dict[int, tuple[int, int]]


def _bridged(edges: Edges, ends: Complexes, reach: float, gaps: list[float]) -> Edges:
    degree = Counter(node for pair in edges.values() for node in pair)
    free = [node for node, count in degree.items() if count == 1]
    if len(free) < 2:
        return edges
    distance, nearest = (column[:, 1] for column in KDTree(as_xy(ends[free])).query(as_xy(ends[free]), 2))
    own = {frozenset(pair) for pair in edges.values()}
    joined = {}
    for index, other in enumerate(nearest):
        mutual = index < other and nearest[other] == index
        if mutual and distance[index] <= reach and frozenset((free[index], free[other])) not in own:
            joined[free[other]] = free[index]
            gaps.append(float(distance[index]))
    return {index: (joined.get(a, a), joined.get(b, b)) for index, (a, b) in edges.items()}


def _meeting(edges: Edges) -> dict[int, set[int]]:
    meeting = defaultdict(set)
    for index, pair in edges.items():
        for node in pair:
            meeting[node].add(index)
    return meeting


def _pruned(edges: Edges) -> Edges:
    """Without the chains that end nowhere."""
    kept, meeting = dict(edges), _meeting(edges)
    queue = list(meeting)
    while queue:
        if len(there := meeting[queue.pop()]) == 1:
            for node in kept.pop(index := next(iter(there))):
                meeting[node].discard(index)
                queue.append(node)
    return kept


def _components(edges: Edges) -> Iterator[list[int]]:
    meeting, left = _meeting(edges), set(edges)
    for first in edges:
        if first in left:
            left.remove(first)
            part = [first]
            for index in part:
                part += (new := [i for node in edges[index] for i in meeting.pop(node, ()) if i in left])
                left.difference_update(new)
            yield list(dict.fromkeys(part))


def _faces(lines: list[Complexes]) -> Iterator[Complexes]:
    """The regions that connected lines enclose. Parts that share an edge come out one by one."""
    strings = [shapely.linestrings(as_xy(line)) for line in lines]
    ring = shapely.line_merge(shapely.multilinestrings(strings))
    if ring.geom_type == "LineString" and ring.is_closed:
        yield shapely.get_coordinates(ring)[:-1] @ [1, 1j]
        return
    grid = 1e-7 * max(np.abs(line - lines[0][0]).max() for line in lines)
    for face in shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(strings, grid_size=grid)))):
        yield shapely.get_coordinates(face.exterior)[:-1] @ [1, 1j]
