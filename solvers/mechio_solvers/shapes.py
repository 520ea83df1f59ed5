"""The exact shape of a link from a rough drawing and the distances that are known."""

from collections.abc import Mapping

import numpy as np

from .arrays import apex, cross, triangle_slack, unit
from .errors import InputError, listing

Lengths = Mapping[frozenset[str], float]


def true_shape(link: str, drawn: Mapping[str, complex], lengths: Lengths) -> dict[str, complex]:
    """Move the drawn points until they have the given `lengths`. Other distances stay as drawn where they can."""
    given = {pair: length for pair, length in lengths.items() if pair <= drawn.keys()}
    if not given:
        return dict(drawn)
    placed = _construct(drawn, given)
    if _misfit(placed, given) > 1e-12:
        placed = _relax(drawn, given)
    if _misfit(placed, given) > 1e-9:
        names = listing("-".join(sorted(pair)) + f" = {length:g}" for pair, length in given.items())
        raise InputError(f"no shape of link {link!r} has {names}; correct one of these lengths, or leave one out")
    return {point: placed[point] for point in drawn}


def _construct(drawn: Mapping[str, complex], given: Lengths) -> dict[str, complex]:
    """Place point after point with ruler and compass, the best determined first."""
    first = next(point for point in drawn if any(point in pair for pair in given))
    placed = {first: drawn[first]}
    while len(placed) < len(drawn):
        ties = {p: [q for q in placed if frozenset((p, q)) in given] for p in drawn if p not in placed}
        point = max(ties, key=lambda p: len(ties[p]))
        anchors = ties[point] + [q for q in placed if q not in ties[point]]
        reach = {q: given.get(frozenset((point, q)), abs(drawn[point] - drawn[q])) for q in anchors}
        a = anchors[0]
        b = next((q for q in anchors if placed[q] != placed[a] and drawn[q] != drawn[a]), None)
        arm = drawn[point] - drawn[a]
        if b is None:
            placed[point] = placed[a] + reach[a] * (unit(arm) if arm else 1)
            continue
        base, drawn_base = placed[b] - placed[a], drawn[b] - drawn[a]
        side = cross(drawn_base, arm)
        in_line = abs(side) <= 1e-9 * abs(drawn_base) * abs(arm)
        placed[point] = placed[a] + reach[a] * unit(base / drawn_base * (arm or 1))
        misses = abs(abs(placed[point] - placed[b]) - reach[b]) > 1e-13 * (abs(base) + reach[a])
        slack = triangle_slack(abs(base), reach[a], reach[b])
        flat = b in ties[point] and abs(slack) <= 1e-15 * (abs(base) + reach[a])
        if flat or (misses and (b in ties[point] or (not in_line and slack > 0))):
            placed[point] = complex(apex(placed[a], placed[b], reach[a], reach[b], -1 if side < 0 else 1))
    return placed


def _relax(drawn: Mapping[str, complex], given: Lengths) -> dict[str, complex]:
    """Newton's method, for sets of lengths that no sequence of triangles reaches."""
    names = list(drawn)
    points = np.array([drawn[name] for name in names])
    a, b = np.array([[names.index(name) for name in sorted(pair)] for pair in given]).T
    rows = np.arange(len(given))
    for _ in range(100):
        span = points[a] - points[b]
        slope = np.zeros((len(given), len(names)), complex)
        slope[rows, a] = np.exp(1j * np.angle(span))
        slope[rows, b] = -slope[rows, a]
        points -= np.linalg.lstsq(slope.view(float), abs(span) - list(given.values()))[0].view(complex)
    return dict(zip(names, (points - points[0] + drawn[names[0]]).tolist(), strict=True))


def _misfit(points: Mapping[str, complex], given: Lengths) -> float:
    errors = (abs(abs(points[a] - points[b]) - length) for (a, b), length in given.items())
    return max(errors) / max(given.values())
