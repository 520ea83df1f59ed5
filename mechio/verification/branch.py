"""Is their pose one that our mechanism can move to?"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from mechio_solvers.arrays import Complexes, Floats
from mechio_solvers.chain import Chain, Frames
from mechio_solvers.equations import Equations
from mechio_solvers.errors import MechioError
from mechio_solvers.kinematics.curve import Curve
from mechio_solvers.kinematics.solver import Solver
from mechio_solvers.mobility import close_loops
from mechio_solvers.model import Drive, Mechanism, MotionKind
from mechio_solvers.schedule import schedule

from .dimensions import Comparison
from .outline import Outline


def branch_solver(mechanism: Mechanism) -> Solver | None:
    """A solver for the mechanism, with a stand-in drive if it has none; None if it cannot be solved."""
    trials = (
        [mechanism]
        if mechanism.drives
        else [replace(mechanism, drives=(Drive(k.name),)) for k in mechanism.moving_links[:8]]
    )
    for trial in trials:
        with suppress(MechioError):
            solver = trial.derived(Solver)
            _curve(solver)
            return solver
    return None


def on_our_branch(solver: Solver, ours: Outline, comparison: Comparison) -> bool:
    """Lay our links over their pose, close the loops, and look for the result in our motion."""
    chain: Chain = ours.chain
    placed = {pair.ours: pair.placement(ours.size) for pair in comparison.pairs}
    origin, axis = np.array([placed[part] for part in ours.parts[: len(chain.bodies)]]).T
    frames, _ = close_loops(Equations(chain, driven=False), Frames((origin - origin[0]) / axis[0], axis / axis[0]))
    points = chain.points_at(frames)
    own_frames = solver.plan.chain.rough_frames(points)
    for link, body in chain.body_of.items():
        own = solver.plan.chain.body_of[link]
        turn = chain.bodies[body].turns[link] / solver.plan.chain.bodies[own].turns[link]
        own_frames.rotation[own] = frames.rotation[body] * turn
    state = _our_poses(solver, solver.plan.equations.inputs(own_frames))
    if state is None:
        return False
    gaps = np.array(
        [np.abs(solver.plan.points[point](state) - at) + np.zeros(state.shape[2]) for point, at in points.items()]
    )
    return bool(gaps.max(axis=0).min() < 1e-3 * ours.size)


def _curve(solver: Solver) -> Curve:
    """Where the mechanism can go: round its circuit if it is driven that way, else up to its limits."""
    drives = solver.mechanism.drives
    if len(drives) == 1 and (drives[0].start is not None or drives[0].motion is MotionKind.CIRCUIT):
        with suppress(MechioError):
            return solver.mechanism.derived(schedule).curve
    return solver.curve


def _our_poses(solver: Solver, inputs: Floats) -> Complexes | None:
    """Our poses with these inputs, or as near to them as each stretch of the motion comes."""
    if len(inputs) > 1:
        found = solver.pose_at(inputs)
        return None if found is None else found[0].solve((np.array([found[1]]), 0.0, 0.0), rates=False)
    curve, progress = _curve(solver), []
    period = curve.track.period
    for edge, segment in zip(curve.edges, curve.segments, strict=False):
        low, high = sorted((segment.start, segment.stop))
        values = inputs[:1]
        if period:
            values = values + period * np.arange(
                np.floor((low - values[0]) / period), np.ceil((high - values[0]) / period) + 1
            )
        margin = 1e-11 * curve.track.scale
        progress += list(edge + np.abs(np.clip(values, low + margin, high - margin) - segment.start))
    return curve.solve((np.array(progress), 0.0, 0.0), rates=False)
