"""Follows a plan with Newton groups along a track by arc length, so that limit positions are no obstacle.

A point of the path is a vector: each moving body's scaled (x, y, angle), then the scaled track parameter.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from math import floor
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, wrap
from ..chain import CLOSED, Frames
from ..equations import columns
from ..errors import AssemblyError
from .group import input_matrix
from .plan import Branch, Plan
from .track import End, Segment, Track

_LONGEST, _SHORTEST, _MOST_STEPS = 0.15, 1e-9, 20_000


class _Knot(NamedTuple):
    point: Floats
    tangent: Floats


def follow(plan: Plan, track: Track, origin: float, frames: Frames, direction: int) -> Iterator[Segment]:
    """The segments met on leaving the regular pose `frames` at `origin`, turning back at each limit."""
    return _Path(plan, track).segments(origin, frames, direction)


def _between(a: _Knot, b: _Knot, share: Floats | float) -> Floats:
    """The cubic through two knots."""
    s, length = np.asarray(share)[..., None], np.linalg.norm(b.point - a.point)
    bend = s * (1 - s) * length * ((1 - s) * a.tangent - s * b.tangent)
    return np.asarray(a.point + s * s * (3 - 2 * s) * (b.point - a.point) + bend)


class _Path:
    def __init__(self, plan: Plan, track: Track) -> None:
        self.plan, self.track, self.size = plan, track, plan.chain.size

    def segments(self, origin: float, frames: Frames, direction: int) -> Iterator[Segment]:
        place, rotation = frames.origin.ravel()[1:] / self.size, frames.rotation.ravel()[1:]
        point = np.append(np.stack([place.real, place.imag, np.angle(rotation)], -1), origin / self.track.scale)
        first = self._knot(point, direction * np.eye(len(point))[-1])
        knots, step = [first], _LONGEST / 4
        for _ in range(_MOST_STEPS):
            last = knots[-1]
            knot, change, step = self._advance(last, step)
            events = [] if change is None else [(change, End.CHANGE)]
            if change is None and last.tangent[-1] * knot.tangent[-1] < 0:
                events.append((self._limit(last, knot), End.LIMIT))
            for target, end in [*events, (knot, None)]:
                if home := self._homecoming(first, knots[-1], target):
                    yield self._segment([*knots, home], End.CLOSED)
                    return
                knots.append(target)
                if end:
                    yield self._segment(knots, end)
                    knots = [target]
            low, high = self.track.bounds
            if not low <= knot.point[-1] * self.track.scale <= high or self._escaped(first, knot):
                yield self._segment(knots, End.OPEN)
                return
        raise self._lost(knots[-1])

    def _escaped(self, first: _Knot, knot: _Knot) -> bool:
        return bool(np.abs((knot.point - first.point)[:-1].reshape(-1, 3)[:, :2]).max() > 100)

    def _frames(self, point: Floats) -> Frames:
        bodies = np.concatenate([np.zeros((*point.shape[:-1], 3)), point[..., :-1]], axis=-1)
        return Frames(self.size * (bodies[..., 0::3] + 1j * bodies[..., 1::3]), np.exp(1j * bodies[..., 2::3]))

    def _system(self, point: Floats, across: Floats) -> tuple[Floats, Floats]:
        """The residual and its Jacobian, with one more row that keeps a step at right angles to `across`."""
        equations, frames = self.plan.equations, self._frames(point)
        inputs = self.track.inputs((point[-1] * self.track.scale, self.track.scale, 0.0))
        by_parameter = -input_matrix(inputs, 1, ()) @ equations.feed
        slope = np.column_stack([columns(equations.jacobian(frames), slice(1, None)), by_parameter])
        return np.append(equations.residual(frames, input_matrix(inputs, 0, ())), 0.0), np.vstack([slope, across])

    def _correct(self, point: Floats, across: Floats, cutoff: float = 1e-12) -> Floats | None:
        for _ in range(8):
            residual, slope = self._system(point, across)
            if np.abs(residual).max() < 1e-13:
                return point
            point = point - np.linalg.lstsq(slope, residual, rcond=cutoff)[0]
        return point if np.abs(residual).max() < CLOSED else None

    def _knot(self, point: Floats, heading: Floats) -> _Knot:
        slope = self._system(point, heading)[1]
        tangent = np.linalg.lstsq(slope, np.eye(len(slope))[-1])[0]
        return _Knot(point, tangent / np.linalg.norm(tangent))

    def _orientation(self, reference: Floats, point: Floats, heading: Floats) -> float:
        """Changes sign where the path crosses another branch, or jumps to one."""
        return float(np.linalg.slogdet(reference.T @ self._system(point, heading)[1])[0])

    def _advance(self, last: _Knot, step: float) -> tuple[_Knot, _Knot | None, float]:
        """The next knot, the change point on the way if there is one, and the step to try next."""
        reference = self._system(last.point, last.tangent)[1]
        while step > _SHORTEST:
            guess = last.point + step * last.tangent
            point = self._correct(guess, last.tangent)
            if point is not None and np.linalg.norm(point - guess) < 0.1 * step:
                knot = self._knot(point, last.tangent)
                if knot.tangent @ last.tangent > 0.99:
                    if self._orientation(reference, point, knot.tangent) > 0:
                        return knot, None, min(1.5 * step, _LONGEST)
                    if change := self._change_point(reference, last, knot):
                        return knot, change, step
            step *= 0.47
        raise self._lost(last)

    def _change_point(self, reference: Floats, a: _Knot, b: _Knot) -> _Knot | None:
        """The crossing of two branches between two knots; None if the branches only pass close by."""
        low, high = 0.0, 1.0
        for _ in range(30):
            middle = (low + high) / 2
            same = self._orientation(reference, _between(a, b, middle), a.tangent) > 0
            low, high = (middle, high) if same else (low, middle)
        point = self._correct(_between(a, b, low), a.tangent, cutoff=1e-4)
        tangent = _between(a, b, low + 1e-4) - _between(a, b, low - 1e-4)
        return None if point is None else _Knot(point, tangent / np.linalg.norm(tangent))

    def _limit(self, a: _Knot, b: _Knot) -> _Knot:
        """The knot between two others at which the parameter turns back."""
        for _ in range(40):
            share = a.tangent[-1] / (a.tangent[-1] - b.tangent[-1])
            point = self._correct(_between(a, b, share), a.tangent)
            if point is None:
                raise self._lost(a)
            knot = self._knot(point, a.tangent)
            if abs(knot.tangent[-1]) < 1e-10:
                break
            a, b = (knot, b) if knot.tangent[-1] * a.tangent[-1] > 0 else (a, knot)
        return knot

    def _homecoming(self, first: _Knot, a: _Knot, b: _Knot) -> _Knot | None:
        """The first pose, if the path passes through it again between two knots."""
        home, start, stop = first.point[-1], a.point[-1], b.point[-1]
        if self.track.period:
            period = self.track.period / self.track.scale
            home += period * floor((max(start, stop) - home) / period)
        if a is first or (stop - start) * first.tangent[-1] <= 0 or not min(start, stop) <= home <= max(start, stop):
            return None
        guess = _between(a, b, (home - start) / (stop - start))
        guess[-1] = home
        point = self._correct(guess, np.eye(len(guess))[-1])
        if point is None:
            return None
        offset = (point - first.point)[:-1]
        offset[2::3] = wrap(offset[2::3])
        return _Knot(point, first.tangent) if np.abs(offset).max() < 1e-6 else None

    def _segment(self, knots: list[_Knot], end: End) -> Segment:
        shares = np.linspace(0, 1, 24, endpoint=False)
        table = np.vstack([*(_between(a, b, shares) for a, b in pairwise(knots)), knots[-1].point])
        start, stop = table[[0, -1], -1] * self.track.scale
        return Segment(float(start), float(stop), partial(self._branch, table if stop > start else table[::-1]), end)

    def _branch(self, table: Floats, where: Floats) -> Branch:
        """Seeds for Newton's method, read from the path."""
        point = np.stack([np.interp(where / self.track.scale, table[:, -1], column) for column in table.T], axis=-1)
        return self.plan.branch(self.plan.sketch(self._frames(point)))

    def _lost(self, knot: _Knot) -> AssemblyError:
        names = self.plan.chain.names(range(1, len(self.plan.chain.bodies)))
        return AssemblyError(
            f"the motion of {names} cannot be followed through a position where it binds or branches; "
            "check redundant lengths, or change a length slightly"
        )
