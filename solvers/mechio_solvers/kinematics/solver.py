"""What is worked out once for a mechanism: its plan, its assembly, and how far its drives can go."""

from functools import cached_property
from math import ceil

import numpy as np

from ..arrays import TURN, Floats, Rates, wrap
from ..chain import CLOSED, Chain
from ..errors import InputError, RangeError, listing
from ..geometry import drawn_inputs
from ..model import Mechanism
from .assembly import Pose, all_poses, at_rest, home_pose, nearest_turn, try_pose
from .curve import Curve, circuit, reach
from .planner import make_plan
from .steps import Inputs
from .track import Track

FAR = 30
"""A slider that nothing stops is followed for this many times the mechanism's size."""


class Solver:
    """Get it with `mechanism.derived(Solver)`, so that the work is shared."""

    def __init__(self, mechanism: Mechanism) -> None:
        if mechanism.ground is None:
            raise InputError('no link is fixed, so nothing can be solved; name one link "ground", or use --ground')
        self.mechanism = mechanism
        self.plan = make_plan(Chain(mechanism))
        self.home = home_pose(self.plan)
        self.drawn = nearest_turn(self.plan, drawn_inputs(mechanism), self.home.inputs)

    def track(self, index: int, held: Floats) -> Track:
        """One drive's own value as the parameter, with any others `held`."""

        def inputs(rates: Rates) -> Inputs:
            return [rates if other == index else (value, 0.0, 0.0) for other, value in enumerate(held)]

        drive, size = self.mechanism.drives[index], self.mechanism.size
        if drive.is_angle:
            return Track(inputs, 1.0, (-np.inf, np.inf), TURN)
        return Track(inputs, size, (0.0 if drive.between else held[index] - FAR * size, held[index] + FAR * size))

    def sweep(self, pose: Pose, index: int = 0) -> Curve:
        """The motion when one drive moves from a regular pose."""
        return reach(self.plan, self.track(index, pose.inputs), float(pose.inputs[index]), pose.state)

    @cached_property
    def curve(self) -> Curve:
        """The motion of the first drive in the drawn assembly."""
        return self.sweep(self.home)

    def circuit(self, curve: Curve) -> Curve:
        """The whole closed motion of which `curve` is a part; their progress agrees from `curve`'s first sample on."""
        origin = float(curve.edges[0] + curve.edges[1]) / 2
        return circuit(self.plan, curve.track, origin, curve.solve((np.array([origin]), 0.0, 0.0), rates=False))

    @cached_property
    def pieces(self) -> list[Curve]:
        """`curve`, then each range of the first drive that can be reached only by taking the mechanism apart."""
        curves = [self.curve]
        if self.curve.closed:
            return curves
        track, origin = self.curve.track, float(self.home.inputs[0])
        span = np.pi * track.scale * (1 if track.period else 2)
        grid = origin + np.linspace(-span, span, 721 if self.plan.closed_form else 25)
        branch = self.plan.branch(self.home.state)
        if self.plan.closed_form:
            inputs = track.at(grid)
            grid = grid[self.plan.slack(self.plan.positions(inputs, branch), inputs, branch).min(axis=0) > CLOSED]
        for value in grid[grid > track.bounds[0]]:
            if all(locate(curve, value, margin=-CLOSED) is None for curve in curves):
                values = np.array([wrap(value) if track.period else value, *self.home.inputs[1:]])
                others = [] if self.plan.closed_form else all_poses(self.plan, values)
                branches = [self.plan.branch(pose.state) for pose in others] or [branch]
                if pose := next(filter(None, (try_pose(self.plan, values, choice) for choice in branches)), None):
                    curves.append(self.sweep(pose))
        return curves

    def find(self, value: float) -> tuple[Curve, float]:
        """The curve on which the first drive has this value, and the progress there."""
        if (progress := locate(self.curve, value)) is not None:
            return self.curve, progress
        for curve in self.pieces[1:]:
            if (progress := locate(curve, value)) is not None:
                return curve, progress
        at_limit = any(locate(curve, value, margin=-CLOSED) is not None for curve in self.pieces)
        raise self.out_of_range(
            f"{'has unbounded rates at its limit' if at_limit else 'cannot reach'} {self.show(value)}"
        )

    def pose_at(self, values: Floats) -> tuple[Curve, float] | None:
        """A curve through the drawn assembly at any values of several drives, and the progress there."""
        start = self.home.inputs
        step = nearest_turn(self.plan, values, start) - start
        scales = [1.0 if drive.is_angle else self.mechanism.size for drive in self.mechanism.drives]
        length = float(np.abs(step / scales).max())
        if length == 0:
            return self.curve, float(start[0])

        def inputs(rates: Rates) -> Inputs:
            return [(a + d * rates[0], d * rates[1], d * rates[2]) for a, d in zip(start, step / length, strict=True)]

        curve = reach(self.plan, Track(inputs, 1.0, (-0.5, length + 0.5)), 0.0, self.home.state)
        if curve.high > length:
            return curve, length
        pose = try_pose(self.plan, values, self.plan.branch(self.home.state)) if self.plan.closed_form else None
        return (self.sweep(pose), float(values[0])) if pose else None

    def regular_pose(self, values: Floats) -> Pose | None:
        """The drawn assembly at these values of the drives, unless it is singular there or out of reach."""
        if (found := self.pose_at(values)) is None:
            return None
        state = found[0].solve((np.array([found[1]]), 0.0, 0.0), rates=False)
        branch = self.plan.branch(state)
        return try_pose(self.plan, values, branch) if self.plan.gaps(state, at_rest(values)).max() < 1e-6 else None

    def show(self, value: float, index: int = 0) -> str:
        """A drive's value with its unit."""
        drive = self.mechanism.drives[index]
        return f"{round(drive.shown(value), 9) + 0.0:.9g} {'deg' if drive.is_angle else self.mechanism.units}"

    def out_of_range(self, problem: str, cure: str = "choose a position inside that range") -> RangeError:
        """The error for a first drive that `problem`, giving its range."""
        ranges = [(curve.low, curve.high) for curve in self.pieces]
        text = listing(f"{self.show(low)} to {self.show(high)}" for low, high in ranges)
        return RangeError(f"{self.mechanism.drives[0].name} {problem}: its range is {text}; {cure}", ranges)


def locate(curve: Curve, value: float, margin: float = 1e-12) -> float | None:
    """The progress at which a curve's drive has this value, give or take whole turns; None if it never does."""
    if curve.closed:
        return value
    low, high = curve.low + margin * curve.track.scale, curve.high - margin * curve.track.scale
    if curve.track.period and not low <= value <= high:
        value += curve.track.period * ceil((low - value) / curve.track.period)
    return value if low <= value <= high else None
