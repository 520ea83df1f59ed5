"""Follows a closed-form plan along a track, finding limits and change points from the slack of its dyads."""

from collections.abc import Callable, Iterator
from functools import partial
from math import floor

import numpy as np

from ..arrays import TURN, Floats
from ..chain import CLOSED
from .plan import Branch, Plan
from .track import End, Segment, Track

Slack = Callable[[Floats], Floats]

_CLUSTERED = (1 - np.cos(np.linspace(0, np.pi, 513))) / 2
"""Samples of [0, 1] that crowd at the ends, where positions vary like a square root."""
_ZOOM = np.linspace(0, 1, 129)


def scan(plan: Plan, track: Track, origin: float, branch: Branch, direction: int) -> Iterator[Segment]:
    """The segments met on leaving the regular position `origin`, turning back at each limit."""
    branch = _plain(branch)
    first = branch, direction
    start = resume = origin
    while True:
        stop = track.bounds[direction > 0]
        home = None
        if track.period:
            home = origin + direction * track.period * (floor(direction * (resume - origin) / track.period) + 1)
            stop = home if (branch, direction) == first else resume + direction * 1.01 * track.period
        elif (branch, direction) == first and direction * (origin - resume) > 0:
            home = stop = origin
        slack = partial(_slack, plan, track, branch)
        stop, end = _next_event(slack, resume, stop, track.scale) or (
            stop,
            End.CLOSED if home is not None else End.OPEN,
        )
        if end is End.LIMIT:
            culprit = list(plan.dyads.values())[int(slack(np.array([stop])).argmin())]
            end = end if culprit.folds else End.OPEN
        elif end is End.CHANGE and abs(stop - track.bounds[direction > 0]) < 1e-6 * track.scale:
            end = End.OPEN  # links that fold flat as an actuator's length reaches zero
        yield Segment(start, stop, partial(_constant, branch), end)
        if end in (End.CLOSED, End.OPEN):
            return
        step = min((1e-3 if end is End.CHANGE else 1e-6) * track.scale, abs(stop - start) / 16)
        branch = _beyond(plan, track, branch, stop, direction * step, end)
        direction = -direction if end is End.LIMIT else direction
        start, resume = stop, stop + direction * step


def _plain(branch: Branch) -> Branch:
    return [None if side is None else np.array(np.ravel(side)[0]) for side in branch]


def _constant(branch: Branch, where: Floats) -> Branch:
    return branch


def _slack(plan: Plan, track: Track, branch: Branch, where: Floats) -> Floats:
    inputs = track.at(where)
    return plan.slack(plan.positions(inputs, branch, where.shape), inputs, branch)


def _beyond(plan: Plan, track: Track, branch: Branch, event: float, step: float, end: End) -> Branch:
    """The branch that continues smoothly past an event: the one nearest to the extrapolated motion."""
    back = np.array([1.0, 2.0, 3.0]) ** (2 if end is End.LIMIT else 1)
    before = plan.positions(track.at(event - step * back), branch, back.shape)
    return _plain(plan.branch(before @ np.array([[6.0], [-8.0], [3.0]])))


def _next_event(slack: Slack, start: float, stop: float, scale: float) -> tuple[float, End] | None:
    """The first limit or change point, searching a turn's worth at a time in overlapping windows."""
    direction = np.sign(stop - start)
    while True:
        last = abs(stop - start) <= 1.1 * TURN * scale
        reach = stop if last else start + direction * 1.05 * TURN * scale
        event = _event_within(slack, start, reach)
        if event or last:
            return event
        start += direction * TURN * scale


def _event_within(slack: Slack, start: float, stop: float) -> tuple[float, End] | None:
    grid = start + (stop - start) * _CLUSTERED
    values, limit = slack(grid), None
    if (blocked := np.flatnonzero(values.min(axis=0) < -CLOSED)).size:
        limit = _edge(slack, grid[max(blocked[0] - 1, 0)], grid[blocked[0]]), End.LIMIT
        grid = start + (limit[0] - start) * _CLUSTERED
        values = slack(grid)
    left, middle, right = values[:, :-2], values[:, 1:-1], values[:, 2:]
    with np.errstate(invalid="ignore"):
        dips = (middle < left) & (middle <= right) & (middle <= 3 * (np.maximum(left, right) - middle) + CLOSED)
    for index, row in np.argwhere(dips.T):
        where, least = lowest(lambda at, row=row: slack(at)[row], grid[index], grid[index + 2])  # type: ignore[misc]
        if least < -CLOSED:
            return _edge(slack, grid[index], where), End.LIMIT
        if least <= CLOSED:
            return where, End.CHANGE
    return limit


def _edge(slack: Slack, inside: float, outside: float) -> float:
    """Where the slack runs out, to the last digit."""
    for _ in range(8):
        grid = inside + (outside - inside) * _ZOOM
        negative = np.flatnonzero(slack(grid).min(axis=0) < 0)
        first = max(negative[0], 1) if negative.size else len(grid) - 1
        inside, outside = grid[first - 1], grid[first]
    return float(inside)


def lowest(function: Callable[[Floats], Floats], start: float, stop: float) -> tuple[float, float]:
    """The place and value of a function's minimum, smooth or pointed, by repeated magnification."""
    for _ in range(7):
        grid = start + (stop - start) * _ZOOM
        values = function(grid)
        best = int(values.argmin())
        start, stop = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    return float(grid[best]), float(values[best])
