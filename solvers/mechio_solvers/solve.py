"""Solving a mechanism: over its cycle, at given times, or at given positions of its drives."""

from dataclasses import replace
from functools import partial

import numpy as np

from .arrays import Complexes, Floats, Value
from .errors import InputError, MechioError, RangeError
from .kinematics.assembly import all_poses, distance, nearest_turn
from .kinematics.curve import Curve
from .kinematics.solver import Solver, locate
from .kinematics.steps import Inputs
from .laws import Circuit
from .model import Mechanism, Points
from .motion import Motion, solution_of
from .schedule import Schedule, check_span, drive_speed, joint_schedule, other_circuit, positions_text, schedule
from .solution import Solution

MAX_VALUES = 200_000_000
"""The most poses times points that are solved in one call: about 10 GB of results."""
MAX_STEPS = 20_000_000
_WHOLE = (int, np.integer)


def solve_cycle(mechanism: Mechanism, steps: int = 360, *, closed: bool = False) -> Motion:
    """Poses evenly spaced in time. A repeating motion omits its last pose, the first again, unless `closed`."""
    if isinstance(steps, bool) or not isinstance(steps, _WHOLE) or steps < 1:
        raise InputError(f"steps must be a whole number, 1 or more, not {steps!r}")
    most = min(MAX_STEPS, MAX_VALUES // len(mechanism.pose))
    if steps > most:
        raise InputError(f"the limit is {most:,} steps for this mechanism, not {steps:,}; ask for fewer")
    plan = mechanism.derived(schedule)
    intervals = steps if plan.repeats and not closed else max(steps - 1, 1)
    time = np.arange(steps, dtype=np.float64)
    time *= plan.duration / intervals
    return _in_time(mechanism, plan, time)


def solve_times(mechanism: Mechanism, times: Value) -> Motion:
    """The poses at any times, in seconds from the start."""
    time = np.array(times, float).ravel()
    if not time.size or not np.isfinite(time).all():
        raise InputError("times must be one or more finite numbers of seconds")
    solver, plan = mechanism.derived(Solver), mechanism.derived(schedule)
    if len(mechanism.drives) == 1:
        check_span(solver, plan, time.min(), time.max())
    elif time.min() < 0 or time.max() > plan.duration:
        plan = joint_schedule(solver, (time.min(), time.max()))
    return _in_time(mechanism, plan, time)


def _in_time(mechanism: Mechanism, plan: Schedule, time: Floats) -> Motion:
    curve, law = plan.curve, plan.progress
    state = curve.solve(law(time), root=law.root(time) if isinstance(law, Circuit) else None)

    def inputs() -> Inputs:
        value, speed, acceleration = curve.parameter(law(time), law.inward(time) if isinstance(law, Circuit) else 0.0)
        return curve.track.inputs((value + plan.turns, speed, acceleration))

    def steady() -> Complexes:
        return curve.solve((law(time)[0], 1.0, 0.0))

    direct = len(mechanism.drives) == 1 and not curve.limits
    solution = Solution(
        curve.plan, state, inputs, lambda body: curve.rough_angles(body, law(time)[0]), steady if direct else None
    )
    return Motion(mechanism, time, solution, plan.findings)


def solve_along(curve: Curve, progress: Floats) -> Solution:
    """The positions, without rates, at any progress along a curve."""
    inputs = curve.track.inputs(curve.parameter((progress, 0.0, 0.0)))
    state = curve.solve((progress, 0.0, 0.0), rates=False)
    return Solution(curve.plan, state, lambda: inputs, partial(curve.rough_angles, progress=progress))


def solve_at(mechanism: Mechanism, positions: Value, *, unit_speed: bool = False) -> Motion:
    """The poses at positions of the drives (one row a pose), each with the drives' own speed and acceleration.

    With `unit_speed` the drives move at a steady 1, so that velocities are ratios such as dψ/dφ.
    """
    solver, drives = mechanism.derived(Solver), mechanism.drives
    values = _rows(mechanism, positions)
    rates = [(1.0, 0.0) if unit_speed else (drive_speed(solver, drive), drive.acceleration) for drive in drives]
    inputs = [(values[:, index], *rate) for index, rate in enumerate(rates)]
    if len(drives) > 1:
        state = _several_at(solver, values, inputs)
        angles = np.unwrap(np.angle(solver.plan.frames(state).rotation), axis=0)
        solution = Solution(solver.plan, state, lambda: inputs, lambda body: angles[:, body])
        return Motion(mechanism, np.zeros(len(values)), solution)
    home = solver.curve if drives[0].start is None else solver.find(drives[0].start)[0]
    curves, progress = np.full(len(values), home), values[:, 0].copy()
    for row in (
        np.flatnonzero((progress <= home.low + 1e-9) | (progress >= home.high - 1e-9)) if not home.closed else ()
    ):
        place = locate(home, progress[row])
        curves[row], progress[row] = solver.find(progress[row]) if place is None else (home, place)
    parts = [(curve, curves == curve) for curve in dict.fromkeys(curves)]

    def state_at(speed: float = 1.0, acceleration: float = 0.0) -> Complexes:
        state = np.empty((3, len(solver.plan.slots), len(values)), complex)
        for curve, chosen in parts:
            state[:, :, chosen] = curve.solve((progress[chosen], speed, acceleration))
        return state

    def rough_angles(body: int) -> Floats:
        angles = np.empty(len(values))
        for curve, chosen in parts:
            angles[chosen] = curve.rough_angles(body, progress[chosen])
        return angles

    findings = tuple(other_circuit(solver, values[chosen, 0][0]) for curve, chosen in parts if curve is not home)
    solution = Solution(solver.plan, state_at(*rates[0]), lambda: inputs, rough_angles, state_at)
    return Motion(mechanism, np.zeros(len(values)), solution, findings)


def _rows(mechanism: Mechanism, positions: Value) -> Floats:
    values, count = np.array(positions, float), len(mechanism.drives)
    if count == 1 and values.ndim < 2:
        values = values.reshape(-1, 1)
    if values.ndim != 2 or values.shape[1] != count or not values.size or not np.isfinite(values).all():
        raise InputError(f"each position needs {count} finite value{'s, one for each drive' if count > 1 else ''}")
    return values


def _several_at(solver: Solver, values: Floats, inputs: Inputs) -> Complexes:
    sketches = []
    for row in values:
        if (pose := solver.regular_pose(row)) is None:
            raise RangeError(
                f"the mechanism is locked or out of reach with {positions_text(solver, row)}; choose other positions"
            )
        sketches.append(pose.state)
    state = np.empty((3, len(solver.plan.slots), len(values)), complex)
    solver.plan.run(state, inputs, solver.plan.branch(np.concatenate(sketches, axis=2)))
    return state


def posed(motion: Motion, index: int = 0) -> Mechanism:
    """The mechanism with one of its solved poses as the rough pose."""
    solution = solution_of(motion)
    return replace(motion.mechanism, pose=Points({p: solution.point(p)[index] for p in motion.mechanism.pose}))


def assemblies(mechanism: Mechanism, position: Value = None) -> list[Mechanism]:
    """The mechanism in each assembly that exists at a position of its drives (default: the start), its own first."""
    solver = mechanism.derived(Solver)
    plan = solver.plan
    if position is None:
        position = [drive.start for drive in mechanism.derived(schedule).drives]
    values = _rows(mechanism, [position])[0]
    try:
        own: Complexes | None = solution_of(solve_at(mechanism, [values])).state
    except RangeError:
        if not all_poses(plan, values):
            raise
        own = None
    poses = all_poses(plan, values)
    if own is not None and len(all_poses(plan, solver.home.inputs)) > len(poses) and not _is_regular(solver, values):
        values = nearest_turn(plan, solver.home.inputs, values)
        own, poses = solver.home.state, all_poses(plan, values)
    found = [] if own is None else [mechanism]
    drives = tuple(
        replace(drive, start=None if drive.keyframes or drive.range else float(value))
        for drive, value in zip(mechanism.drives, np.ravel(position), strict=True)
    )
    for pose in poses:
        if own is None or distance(plan, pose.state, own)[0] > 1e-6:
            points = plan.chain.points_at(plan.frames(pose.state))
            found.append(replace(mechanism, pose=Points({p: points[p][0] for p in mechanism.pose}), drives=drives))
    return found


def _is_regular(solver: Solver, values: Floats) -> bool:
    """False at a change point, where assemblies that differ elsewhere coincide."""
    try:
        return solver.regular_pose(values) is not None or solver.pose_at(values) is None
    except MechioError:
        return False
