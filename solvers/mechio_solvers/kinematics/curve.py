"""The whole motion of one assembly, traced once so that any pose on it can be solved directly.

A place on the curve is its *progress*. That equals the track's parameter until the first limit position, and keeps
growing where the parameter turns back. The pose at a progress never depends on which other poses are asked for.
"""

from cmath import isfinite
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from ..arrays import TURN, Complexes, Floats, Rates, Value
from ..chain import CLOSED
from ..errors import AssemblyError, RangeError
from ..mobility import check_drives
from ..parallel import in_parallel
from .bridge import Bridge, build_bridge
from .continuation import follow
from .plan import Plan
from .scan import scan
from .track import End, Segment, Track

BLOCK = 12_288
"""Poses solved at a time, so that the intermediate arrays stay in the processor's cache."""
_MOST_SEGMENTS = 2000


def _trace(plan: Plan, track: Track, origin: float, state: Complexes, direction: int) -> Iterator[Segment]:
    if plan.closed_form:
        return islice(scan(plan, track, origin, plan.branch(state), direction), _MOST_SEGMENTS)
    return islice(follow(plan, track, origin, plan.frames(state), direction), _MOST_SEGMENTS)


def _until_limit(segments: Iterator[Segment]) -> list[Segment]:
    found = []
    for segment in segments:
        found.append(segment)
        if segment.end is not End.CHANGE:
            break
    return found


def reach(plan: Plan, track: Track, origin: float, state: Complexes) -> "Curve":
    """As far as the input can go from a regular pose, either way, without turning back."""
    ahead = _until_limit(_trace(plan, track, origin, state, 1))
    if ahead[-1].end is End.CLOSED:
        return Curve(plan, track, ahead)
    behind = _until_limit(_trace(plan, track, origin, state, -1))
    ends = [End.CLOSED, *(segment.end for segment in behind)]
    turned = [Segment(s.stop, s.start, s.branch, end) for s, end in zip(behind, ends, strict=False)]
    return Curve(plan, track, [*turned[::-1], *ahead], behind[-1].end)


def circuit(plan: Plan, track: Track, origin: float, state: Complexes) -> "Curve":
    """The closed motion from a regular pose, through every limit position and back."""
    curve = Curve(plan, track, list(_trace(plan, track, origin, state, 1)))
    if not curve.closed:
        raise RangeError('this motion never returns to its first pose, so it has no circuit; use motion = "rock"')
    return curve


@dataclass(frozen=True)
class _Singularity:
    progress: float
    is_limit: bool
    room: float
    """The progress to the next singular position, or less."""


class Curve:
    """Segments end to end. It is `closed` if it repeats after `length`; else it runs from `low` to `high`."""

    def __init__(self, plan: Plan, track: Track, segments: Sequence[Segment], start: End = End.CLOSED) -> None:
        self.plan, self.track, self.segments = plan, track, segments
        self.start = start
        """Why the curve goes no further back than `low`."""
        self.closed = segments[-1].end is End.CLOSED
        self.edges = segments[0].start + np.cumsum([0.0, *(abs(s.stop - s.start) for s in segments)])
        self.low, self.high = float(self.edges[0]), float(self.edges[-1])
        self.length = self.high - self.low
        self.limits = [
            float(edge) for edge, s in zip(self.edges[1:], segments[:-1], strict=False) if s.end is End.LIMIT
        ]
        self._singular = list(self._singularities())
        self._bridges: dict[_Singularity, Bridge] = {}
        self._uniform = plan.closed_form and not self._singular
        self._check_redundant_joints()

    @property
    def change_points(self) -> list[float]:
        """The progress at each change point."""
        return [place.progress for place in self._singular if not place.is_limit]

    def parameter(self, progress: Rates, nudge: Value = 0.0) -> Rates:
        """The track's parameter and its rates. On a circuit it goes back and forth while the progress grows.

        Exactly at a limit, the rates belong to the stretch that `nudge` points into.
        """
        if not self.limits:
            return progress
        laps, within = np.divmod(progress[0] + nudge - self.low, self.length)
        index, within = self._segment_of(within + self.low), within - nudge
        start, stop = np.array([(s.start, s.stop) for s in self.segments]).T
        sense = np.sign(stop - start)[index]
        value = start[index] + sense * (within + self.low - self.edges[index]) + laps * (stop[-1] - start[0])
        return value, sense * progress[1], sense * progress[2]

    def solve(self, progress: Rates, *, rates: bool = True, root: Rates | None = None) -> Complexes:
        """The state at each progress.

        `root` is the signed square root of the progress from the nearest limit, with its rates. A law that passes
        through limits gives it, because it cannot be recovered from the progress there.
        """
        state = self.plan.blank(3 if rates else 1, count := len(progress[0]))
        if count <= BLOCK:
            self._fill(state, progress, root)
            return state

        def fill(first: int) -> None:
            block = slice(first, first + BLOCK)
            self._fill(state[:, :, block], _pick(progress, block), _pick(root, block) if root else None)

        # Newton's method needs too much memory for several blocks at a time.
        in_parallel(fill, range(0, count, BLOCK), self.plan.closed_form)
        return state

    def _fill(self, state: Complexes, progress: Rates, root: Rates | None) -> None:
        self._solve_regular(state, progress)
        for place in self._singular:
            self._solve_near(place, state, progress, root)
        if not isfinite(np.add.reduce(state[-1], None)):
            raise RangeError("a pose asked for is singular, so its rates are unbounded; stay clear of the limits")

    @cached_property
    def samples(self) -> Floats:
        """Values of the progress, dense enough to follow every link, that crowd towards singular positions."""
        parts = []
        for low, high in zip(self.edges, self.edges[1:], strict=False):
            count = int(np.clip(60 * (high - low) / self.track.scale, 128, 4096))
            parts.append(low + (high - low) * (1 - np.cos(np.pi * (np.arange(count) + 0.5) / count)) / 2)
        return np.concatenate(parts)

    def rough_angles(self, body: int, progress: Floats) -> Floats:
        """A body's continuous angle, well enough to count its turns however far apart the poses are."""
        places, angles = self._angle_table
        if not self.closed:
            return np.interp(progress, places, angles[:, body])
        laps, within = np.divmod(progress - places[0], self.length)
        gain = TURN * np.round((angles[-1, body] - angles[0, body]) / TURN)
        return np.asarray(np.interp(within + places[0], places, angles[:, body]) + laps * gain)

    @cached_property
    def _angle_table(self) -> tuple[Floats, Floats]:
        places = np.append(self.samples, self.samples[0] + self.length) if self.closed else self.samples
        for _ in range(12):
            rotation = self.plan.frames(self.solve((places, 0.0, 0.0), rates=False)).rotation
            angles = np.unwrap(np.angle(rotation), axis=0)
            fast = np.flatnonzero(np.abs(np.diff(angles, axis=0)).max(axis=1) > 1.0)
            table = places, angles
            if not fast.size:
                break
            places = np.union1d(places, np.linspace(places[fast], places[fast + 1], 9))
        return table

    def _segment_of(self, progress: Floats) -> Value:
        return np.clip(np.searchsorted(self.edges, progress, side="right") - 1, 0, len(self.segments) - 1)

    def _solve_regular(self, state: Complexes, progress: Rates) -> None:
        if self._uniform:
            self.plan.run(state, self.track.inputs(progress), self.segments[0].branch(progress[0]))
            return
        within = self.low + (progress[0] - self.low) % self.length if self.closed else progress[0]
        index = self._segment_of(within)
        for number in np.unique(index):
            chosen = index == number
            segment, (where, speed, acceleration) = self.segments[number], _pick((within, *progress[1:]), chosen)
            sense = 1 if segment.stop >= segment.start else -1
            where = segment.start + sense * (where - self.edges[number])
            part = np.empty((*state.shape[:2], len(where)), complex)
            self.plan.run(part, self.track.inputs((where, sense * speed, sense * acceleration)), segment.branch(where))
            state[:, :, chosen] = part

    def _singularities(self) -> Iterator[_Singularity]:
        inner = [
            (float(e), s.end) for e, s in zip(self.edges[1:-1], self.segments, strict=False) if s.end is not End.CLOSED
        ]
        places = [place for place, _ in inner]
        if not places:
            return
        around = [places[-1] - self.length, *places, places[0] + self.length]
        around = around if self.closed else [self.low, *places, self.high]
        for index, (place, end) in enumerate(inner):
            yield _Singularity(place, end is End.LIMIT, min(place - around[index], around[index + 2] - place))

    def _solve_near(self, place: _Singularity, state: Complexes, progress: Rates, root: Rates | None) -> None:
        """Replace the poses close to a singular position by those of its bridge."""
        offset = progress[0] - place.progress
        if self.closed:
            offset = (offset + self.length / 2) % self.length - self.length / 2
        s = np.sign(offset) * np.sqrt(np.abs(offset)) if place.is_limit else offset
        if not np.any(np.abs(s) < self._widest(place)):
            return
        if place not in self._bridges:
            self._bridges[place] = self._bridge(place)
        near = np.abs(s) < self._bridges[place].width
        rates = (root or (s, 0.0, 0.0)) if place.is_limit else (s, *progress[1:])
        state[:, :, near] = self._bridges[place](_pick(rates, near), len(state))

    def _widest(self, place: _Singularity) -> float:
        if place.is_limit:
            return float(min(0.03 * np.sqrt(self.track.scale), np.sqrt(place.room) / 12))
        return min(0.03 * self.track.scale, place.room / 12)

    def _bridge(self, place: _Singularity) -> Bridge:
        def progress(s: Floats) -> Rates:
            if place.is_limit:
                return place.progress + s * np.abs(s), 2 * np.abs(s), 2 * np.sign(s)
            return place.progress + s, 1.0, 0.0

        def exact(s: Floats) -> Complexes:
            state = np.empty((3, len(self.plan.slots), len(s)), complex)
            self._solve_regular(state, progress(s))
            return state

        def gap(bridge: Bridge) -> float:
            s = bridge.width * np.array([-0.5, 0.0, 0.5])
            return float(self.plan.gaps(bridge((s, 0.0, 0.0), 1), self.track.inputs(self.parameter(progress(s)))).max())

        bridge = build_bridge(exact, gap, self._widest(place))
        if gap(bridge) > 10 * CLOSED:
            raise AssemblyError("the motion has no smooth way through a singular position; change a length slightly")
        return bridge

    def _check_redundant_joints(self) -> None:
        """A plan uses no more joints than it needs. The others must hold all along the curve too."""
        equations, chain = self.plan.equations, self.plan.chain
        if len(equations.rows) <= 3 * (len(chain.bodies) - 1):
            return
        places = np.concatenate([np.linspace(a, b, 19)[1:-1] for a, b in zip(self.edges, self.edges[1:], strict=False)])
        state = self.solve((places, 0.0, 0.0), rates=False)
        gap = self.plan.gaps(state, self.track.inputs(self.parameter((places, 0.0, 0.0)))).max()
        if gap > 10 * CLOSED:
            check_drives(chain.mechanism)
            raise AssemblyError(
                f"{chain.names(range(1, len(chain.bodies)))} bind: a redundant link would have to stretch by "
                f"{gap * chain.size:.3g} {chain.mechanism.units}; give its exact length, or remove it"
            )


def _pick(rates: Rates, chosen: Value) -> Rates:
    """Some of the poses. Rates that are the same for all stay plain numbers."""
    value, speed, acceleration = rates
    return (
        value[chosen],
        speed[chosen] if isinstance(speed, np.ndarray) else speed,
        acceleration[chosen] if isinstance(acceleration, np.ndarray) else acceleration,
    )
