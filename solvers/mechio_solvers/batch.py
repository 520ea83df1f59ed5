"""Many designs of one mechanism at once. Designs are one more array axis of the ordinary plan."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from .arrays import Complexes, Floats, Value, as_xy
from .chain import CLOSED, Chain
from .errors import AssemblyError, InputError, MechioError
from .findings import Finding
from .fitting.reshaping import Shapes
from .kinematics.assembly import distance
from .kinematics.curve import BLOCK
from .kinematics.plan import Branch, Plan
from .kinematics.planner import make_plan
from .kinematics.steps import Inputs
from .kinematics.vector import Vector
from .model import Link, Mechanism, Points
from .motion import Motion, OnDemand, solution_of
from .parallel import in_parallel
from .schedule import schedule
from .solution import Solution
from .solve import MAX_VALUES, posed, solve_cycle, solve_times

_COARSE, _FINE = 90, 2048
"""About how many poses every design is tried in for jamming, and how many a design that comes near to it."""
_NEAR = 0.1
"""Newton's method may move a pose this share of the size from the nominal one before its branch is in doubt."""
_OPEN = 1e-7
"""A joint that misses by this share of the size is open, even where a singular position magnifies rounding."""


class _Orders:
    """A position and its two rates under their names, each worked out when it is read."""

    def __init__(self, names: tuple[str, str, str], make: Callable[[int], Floats]) -> None:
        self._names, self._make = names, make

    def __getattr__(self, name: str) -> Floats:
        if name.startswith("_") or name not in self._names:
            raise AttributeError(f"there is no {name!r}; read {', '.join(self._names)}")
        return self._make(self._names.index(name))


class Batch:
    """The motion of many designs, each driven like the nominal one. Arrays are those of `Motion`, with designs first.

    `ok` is false for a design that cannot be assembled or jams on the way, and all its values are NaN.
    """

    def __init__(self, mechanism: Mechanism, shapes: Shapes, count: int, steps: int) -> None:
        self._nominal = solve_cycle(mechanism, steps)
        if count * steps * len(mechanism.pose) > MAX_VALUES:
            raise InputError(f"the limit is {MAX_VALUES:,} designs times poses times points; solve fewer at a time")
        self.mechanism, self.time = mechanism, self._nominal.time
        self._shapes, self._count = shapes, count
        self.ok: NDArray[np.bool_] = np.isfinite(np.zeros(count) + sum(sum(s.values()) for s in shapes.values()))
        self._positions = self._solve(1)
        message = f"{count - self.ok.sum()} of {count} designs jam or cannot be assembled; their values are NaN"
        self.findings = () if self.ok.all() else (Finding("jammed", message),)

    def __len__(self) -> int:
        return self._count

    def __repr__(self) -> str:
        return f"<Batch of {self.mechanism.name!r}: {self._count} designs, {len(self.time)} poses>"

    @cached_property
    def points(self) -> Mapping[str, _Orders]:
        """`position`, `velocity` and `acceleration`, each (designs, poses, 2)."""

        def read(name: str, order: int) -> Floats:
            return as_xy(self._solution(order).point(name, order)).swapaxes(0, 1)

        return self._by_name("point", list(self.mechanism.owners), ("position", "velocity", "acceleration"), read)

    @cached_property
    def links(self) -> Mapping[str, _Orders]:
        """`angle`, `omega` and `alpha`, each (designs, poses)."""

        def read(name: str, order: int) -> Floats:
            if order:
                return self._solution(order).omega(name, order).T
            usual = self._nominal.links[name].angle
            return np.asarray(usual + np.unwrap(np.angle(self._positions.rotation(name).T * np.exp(-1j * usual))))

        return self._by_name("link", [link.name for link in self.mechanism.links], ("angle", "omega", "alpha"), read)

    @cached_property
    def sliders(self) -> Mapping[str, _Orders]:
        """`travel`, `speed` and `acceleration`, each (designs, poses)."""

        def read(name: str, order: int) -> Floats:
            with np.errstate(invalid="ignore"):
                return self._solution(order).travel(self.mechanism.slider(name))[order].T

        names = [slider.name for slider in self.mechanism.sliders]
        return self._by_name("slider", names, ("travel", "speed", "acceleration"), read)

    @staticmethod
    def _by_name(
        kind: str, names: list[str], orders: tuple[str, str, str], read: Callable[[str, int], Floats]
    ) -> Mapping[str, _Orders]:
        return OnDemand(kind, names, lambda name: _Orders(orders, partial(read, name)))

    def _solution(self, order: int) -> Solution:
        return self._rates if order else self._positions

    @cached_property
    def _rates(self) -> Solution:
        return self._solve(3)

    def _solve(self, orders: int) -> Solution:
        """All designs together where the plan allows; one by one those that it cannot vouch for."""
        usual = solution_of(self._nominal)
        if plan := self._shared_plan:
            state, doubtful = self._together(plan, orders)
        else:
            plan, doubtful = _plan_of_points(self.mechanism), np.flatnonzero(self.ok)
            state = plan.blank(orders, len(self.time), self._count)
        for design in doubtful:
            self.ok[design] = False
            with suppress(MechioError):
                found = self._alone(int(design))
                state[..., design] = _in_slots(plan, found)[:orders]
                self.ok[design] = True
        state[..., ~self.ok] = complex(np.nan, np.nan)
        return replace(usual, plan=plan, state=state)

    @cached_property
    def _shared_plan(self) -> Plan | None:
        """One plan with arrays for its lengths."""
        usual = self.mechanism.derived(schedule).curve.plan
        if solves_together(self.mechanism):
            with suppress(MechioError), np.errstate(all="ignore"):
                plan = make_plan(Chain(self.mechanism, shapes=self._shapes))
                return plan if plan.slots == usual.slots else None
        return None

    def _together(self, plan: Plan, orders: int) -> tuple[Complexes, NDArray[np.intp]]:
        """The state of every design on the start pose's branch, and the designs that touch a singular position."""
        state = plan.blank(orders, len(self.time), self._count)
        branch, blocks = self._branch, list(_blocks(self._nominal, self._count))
        in_parallel(lambda block: plan.run(state[:, :, block[0]], block[1], branch), blocks)
        least, stride = np.full(self._count, np.inf), max(len(self.time) // _COARSE, 1)
        for rows, inputs in _blocks(self._nominal, self._count, stride):
            least = np.minimum(least, plan.least_slack(state[:, :, rows], inputs, self._branch))
        close = np.flatnonzero((least > -CLOSED) & (least < _dip(self._nominal) * stride**2))
        if close.size:
            fine = solve_cycle(self.mechanism, _FINE, closed=True)
            part = make_plan(Chain(self.mechanism, shapes=self._shapes_of(close)))
            for _, inputs in _blocks(fine, len(close)):
                poses = part.positions(inputs, self._branch, (len(inputs[0][0]), len(close)))
                least[close] = np.minimum(least[close], part.least_slack(poses, inputs, self._branch))
            close = close[(least[close] > -CLOSED) & (least[close] < _dip(fine))]
        self.ok &= least > -CLOSED
        return state, close

    @cached_property
    def _branch(self) -> Branch:
        """That of the first pose that is clear of change points."""
        usual = solution_of(solve_cycle(self.mechanism, 16))
        branch = usual.plan.branch(usual.state)
        clear = usual.plan.slack(usual.state, usual.inputs(), branch).min(axis=0) > 1e-6
        return [side if side is None else np.broadcast_to(side, clear.shape)[clear.argmax()] for side in branch]

    def _shapes_of(self, chosen: Value) -> Shapes:
        return {
            link: {point: at[chosen] if np.ndim(at) else at for point, at in shape.items()}
            for link, shape in self._shapes.items()
        }

    def _alone(self, design: int) -> Solution:
        """From the nominal poses by Newton's method where that is safe, else as any other mechanism."""
        usual, plan = solution_of(self._nominal), self.mechanism.derived(schedule)
        links = tuple(Link(name, Points(shape)) for name, shape in self._shapes_of(design).items())
        mechanism = replace(posed(self._nominal), links=links, drives=plan.drives)
        own = make_plan(Chain(mechanism))
        simple = len(plan.curve.segments) <= 2 and not plan.curve.change_points
        if own.slots == usual.plan.slots and (own.closed_form or simple):
            state = own.blank(3, len(self.time))
            own.run(state, usual.inputs(), own.branch(usual.state))
            gaps = own.gaps(state, usual.inputs())
            if own.closed_form and gaps[0] > _OPEN:
                raise AssemblyError("the design does not close in the start pose")
            near = distance(own, state, usual.state).max() < _NEAR and _dip(self._nominal) < 0.01
            if not own.closed_form and near and gaps.max() < 10 * CLOSED:
                return replace(usual, plan=own, state=state)
        return solution_of(solve_times(mechanism, self.time))


def solves_together(mechanism: Mechanism) -> bool:
    """Whether designs share one pass, which is far quicker: all dyads, no redundant joint, no limit passed."""
    curve = mechanism.derived(schedule).curve
    redundant = len(curve.plan.equations.rows) > 3 * (len(curve.plan.chain.bodies) - 1)
    return curve.plan.closed_form and not curve.limits and not redundant


def _blocks(motion: Motion, designs: int, stride: int = 1) -> Iterator[tuple[slice, Inputs]]:
    """Every `stride`-th pose and the last, a few at a time, with the drives as columns against the designs."""
    count = max(3 * BLOCK // designs, 1) * stride
    blocks = [slice(first, first + count, stride) for first in range(0, len(motion), count)]
    for rows in [*blocks, slice(-1, None)] if stride > 1 else blocks:
        yield rows, [(q[rows, None], v[rows, None], a[rows, None]) for q, v, a in motion.drives]


def _dip(motion: Motion) -> float:
    """How far a dyad's slack could fall between two poses: generously, the square of the longest step."""
    if len(motion) < 8:
        return np.inf
    state, plan = solution_of(motion).state[:1], solution_of(motion).plan
    turns = (
        np.abs(np.diff(d.position)).max()
        for d, drive in zip(motion.drives, motion.mechanism.drives, strict=True)
        if drive.is_angle
    )
    return float(max([distance(plan, state[:, :, 1:], state[:, :, :-1]).max(), *turns]) ** 2)


def _plan_of_points(mechanism: Mechanism) -> Plan:
    """A plan with no steps, whose slots hold every point and every link's rotation."""
    chain = Chain(mechanism, weld=False)
    slots: list[str | int] = [*mechanism.pose, *range(len(chain.bodies))]
    vectors = {slot: Vector.of(index) for index, slot in enumerate(slots)}
    placements = {body: (Vector(), vectors[body]) for body in range(len(chain.bodies))}
    return Plan(chain, [], slots, {point: vectors[point] for point in mechanism.pose}, placements)


def _in_slots(plan: Plan, solution: Solution) -> Complexes:
    """Another plan's solution, as a state of this one."""

    def content(slot: str | int, order: int) -> Complexes:
        if isinstance(slot, str):
            return solution.point(slot, order)
        link, turn = next(iter(plan.chain.bodies[slot].turns.items()))
        return solution.rotation(link, order) / complex(np.ravel(turn)[0])

    return np.array([[content(slot, order) for slot in plan.slots] for order in range(3)])
