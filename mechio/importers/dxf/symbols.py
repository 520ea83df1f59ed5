"""The lines of a sketch that are no bars: frames, construction lines, slider blocks, ground symbols and hatching."""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from mechio_solvers.arrays import Complexes, cross, dot, unit

Mask = NDArray[np.bool_]
NEARLY = 15
"""An end within this many times the joining distance of a line may have been meant to meet it."""
_SMALL = 0.15
"""The lines of a symbol are shorter than this share of the longest line."""


def bars_among(lines: Complexes, join: float) -> Mask:
    """Which of some lines, shaped (lines, 2), may be bars. Ends meet within the share `join` of the longest."""
    kept = np.ones(len(lines), bool)
    for rule, reach in ((_frames, join), (_hatching, join), (_supports, join), (_detached, NEARLY * join)):
        rest = lines[kept]
        if not (dropped := rule(rest, _touching(rest, reach))).all():
            kept[kept] = ~dropped
    return kept


def _touching(lines: Complexes, join: float) -> Mask:
    """Whether each end of each line lies on each other line, shaped (lines, 2, lines)."""
    spans = lines[:, 1] - lines[:, 0]
    local = (lines[..., None] - lines[:, 0]) / spans
    touching = np.abs((local - local.real.clip(0, 1)) * spans) <= join * np.abs(spans).max()
    return np.asarray(touching & ~np.eye(len(lines), dtype=bool)[:, None])


def _groups(touching: Mask) -> NDArray[np.intp]:
    """For each line, the number of the connected group that it is in."""
    return np.asarray(connected_components(touching.any(axis=1), directed=False)[1])


def _frames(lines: Complexes, touching: Mask) -> Mask:
    """Groups of four or more lines at right angles that touch nothing else: borders, title blocks and slider blocks."""
    group, quarter = _groups(touching), unit(lines[:, 1] - lines[:, 0]) ** 4
    askew = np.abs(quarter - quarter[np.unique(group, return_index=True)[1][group]]) > 1e-3
    return np.asarray(((np.bincount(group) > 3) & (np.bincount(group, askew) == 0))[group])


def _detached(_: Complexes, touching: Mask) -> Mask:
    """Single lines that touch nothing."""
    group = _groups(touching)
    return np.asarray(np.bincount(group)[group] == 1)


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
