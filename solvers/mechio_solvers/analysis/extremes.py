"""Where functions of one variable turn, found to rounding rather than read from a grid."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from ..arrays import Floats

K = TypeVar("K", bound=Hashable)
_MOST_TURNS = 12
_ZOOM = np.linspace(0, 1, 9)
_STENCIL = np.arange(-2.0, 3.0)


class Extreme(NamedTuple):
    """A value, and where the function has it."""

    value: float
    at: float


@dataclass(frozen=True)
class Extremes:
    """A function's least and greatest value, and every place inside the range at which it turns back."""

    least: Extreme
    greatest: Extreme
    turns: tuple[Extreme, ...] = ()


def extremes(measure: Callable[[Floats], Mapping[K, Floats]], grid: Floats, *, periodic: bool) -> dict[K, Extremes]:
    """The extremes of each function that `measure` gives, over the range of `grid`, which must resolve their peaks.

    A `periodic` grid spans one period, and the functions can be measured beyond it. NaN values are passed over.
    """
    padded = np.array([grid[-2] - np.ptp(grid), *grid]) if periodic else grid
    sampled = {key: values for key, values in measure(padded).items() if not np.isnan(values).all()}
    peaks = [
        (key, sign, index) for key, values in sampled.items() for sign in (-1, 1) for index in _peaks(sign * values)
    ]
    found: dict[K, list[Extreme]] = {key: [] for key in sampled}
    if peaks:

        def heights(places: Floats) -> Floats:
            values = measure(places.ravel())
            rows = [sign * values[key].reshape(places.shape)[row] for row, (key, sign, _) in enumerate(peaks)]
            return np.where(np.isnan(rows), -1e300, rows)

        index = np.array([index for _, _, index in peaks])
        places = _summits(heights, padded[index - 1], padded[index + 1])
        for (key, sign, _), at, height in zip(peaks, places, heights(places[:, None])[:, 0], strict=True):
            found[key].append(Extreme(float(sign * height), float(at)))
    results = {}
    for key, values in sampled.items():
        ends = [Extreme(float(values[i]), float(padded[i])) for i in _likeliest(values, int(periodic))]
        turns = sorted(found[key], key=lambda turn: turn.at)
        ends = turns if periodic and len(turns) > 1 else [*turns, *ends]
        results[key] = Extremes(_first(ends, -1), _first(ends, 1), tuple(turns))
    return results


def _likeliest(values: Floats, start: int) -> list[int]:
    """The samples that may be extremes without being peaks; the start comes first, to stand for a constant."""
    return [*([] if np.isnan(values[start]) else [start]), int(np.nanargmin(values)), int(np.nanargmax(values))]


def _first(candidates: list[Extreme], sign: int) -> Extreme:
    """The first of those that are highest, or lowest, but for rounding."""
    best = max(sign * candidate.value for candidate in candidates)
    return next(candidate for candidate in candidates if sign * candidate.value >= best - 1e-12 * abs(best))


def _peaks(values: Floats) -> list[int]:
    """The highest local maxima. Ripples of rounding, as on a constant, are none."""
    noise = 1e-9 * np.nanmax(np.abs(values))
    values = np.nan_to_num(values, nan=float(np.nanmin(values)))
    left, middle, right = values[:-2], values[1:-1], values[2:]
    found = 1 + np.flatnonzero((middle > left) & (middle >= right) & (middle - np.minimum(left, right) > noise))
    return sorted(found.tolist(), key=lambda index: -values[index])[:_MOST_TURNS]


def _summits(heights: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """The top of one peak in each bracket.

    Magnifying finds corners and jumps exactly, but a rounded top only to the root of the rounding error. There a
    Newton step to the zero of the slope finishes the work.
    """
    rows, bounds, step = np.arange(len(low)), (low[:, None], high[:, None]), (high - low) / 100
    for _ in range(17):
        grid = low[:, None] + (high - low)[:, None] * _ZOOM
        best = heights(grid).argmax(axis=1)
        low, high = grid[rows, np.maximum(best - 1, 0)], grid[rows, np.minimum(best + 1, len(_ZOOM) - 1)]
    top = grid[rows, best]
    around = heights(np.clip(top[:, None] + step[:, None] * _STENCIL, *bounds))
    slope, bend = around @ [1, -8, 0, 8, -1], around @ [-1, 16, -30, 16, -1]
    shift = np.divide(-slope, bend, out=np.zeros(len(top)), where=bend < 0)
    return np.asarray(top + step * np.where(np.abs(shift) < 3e-3, shift, 0.0))
