"""The lines of a sketch that are no bars: frames, construction lines, slider blocks, ground symbols and hatching."""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from mechio_solvers.arrays import Complexes, cross, dot, unit

Mask = NDArray[np.bool_]
_SMALL = 0.15
"""The lines of a symbol are shorter than this share of the longest line."""


def bars_among(lines: Complexes, join: float) -> Mask:
    """Which of some lines, shaped (lines, 2), may be bars. Ends meet within the share `join` of the longest."""
    kept = np.ones(len(lines), bool)
    for rule in (_detached, _hatching, _supports, _detached):
        rest = lines[kept]
        if not (dropped := rule(rest, _touching(rest, join))).all():
            kept[kept] = ~dropped
    return kept


def _touching(lines: Complexes, join: float) -> Mask:
    """Whether each end of each line lies on each other line, shaped (lines, 2, lines)."""
    spans = lines[:, 1] - lines[:, 0]
    local = (lines[..., None] - lines[:, 0]) / spans
    touching = np.abs((local - local.real.clip(0, 1)) * spans) <= join * np.abs(spans).max()
    return np.asarray(touching & ~np.eye(len(lines), dtype=bool)[:, None])


def _detached(lines: Complexes, touching: Mask) -> Mask:
    """Groups that touch nothing else and are a single line, or have only right angles, as frames and blocks do."""
    count, group = connected_components(touching.any(axis=1), directed=False)
    quarter = unit(lines[:, 1] - lines[:, 0]) ** 4
    square = np.array([np.abs(own - own[0]).max() < 1e-3 for own in (quarter[group == g] for g in range(count))])
    return np.asarray((np.bincount(group) == 1 if square.all() else square)[group])


def _hatching(lines: Complexes, touching: Mask) -> Mask:
    """Three or more short lines, equal and parallel, each with a free end."""
    spans = lines[:, 1] - lines[:, 0]
    strokes = (np.abs(spans) < _SMALL * np.abs(spans).max()) & (touching.sum(axis=2).min(axis=1) == 0)
    alike = np.abs((spans[:, None] / spans) ** 2 - 1) < 0.02
    return np.asarray(strokes & ((alike & strokes).sum(axis=1) > 2))


def _supports(lines: Complexes, touching: Mask) -> Mask:
    """Two short, equal legs from a pin to a base that touches nothing else: the symbol of a fixed pivot."""
    spans, dropped = lines[:, 1] - lines[:, 0], np.zeros(len(lines), bool)
    joined = touching.sum(axis=1) + touching.sum(axis=1).T > 0
    small = np.abs(spans) < _SMALL * np.abs(spans).max()
    for base in np.flatnonzero(joined.sum(axis=1) == 2):
        for a, b in combinations(np.flatnonzero(joined[base] & small), 2):
            heights, widths = (np.abs(product(spans[base], spans[[a, b]])) for product in (cross, dot))
            if joined[a, b] and np.allclose([heights[0], widths[0]], [heights[1], widths[1]], rtol=0.02, atol=0):
                dropped[[base, a, b]] = True
    return dropped
