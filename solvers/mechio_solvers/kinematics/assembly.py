"""Finding assemblies: the one that a rough pose means, and all that exist for given inputs."""

from itertools import islice, product
from typing import NamedTuple

import numpy as np

from ..arrays import TURN, Complexes, Floats, Value, wrap
from ..chain import CLOSED, Frames
from ..equations import columns
from ..errors import AssemblyError, InputError
from ..geometry import drawn_inputs
from ..mobility import assembled, check_drives, close_loops, ordinary_pose
from .group import Group
from .plan import Branch, Plan
from .scan import lowest
from .steps import Inputs

MAX_ASSEMBLIES = 1024
_REGULAR = 1e-6
"""The slack, or squared singular value, above which a pose is clear of singular positions."""


class Pose(NamedTuple):
    """One closed pose: the drives' values and a state that holds its positions."""

    inputs: Floats
    state: Complexes


def at_rest(values: Value) -> Inputs:
    """Inputs with these values and no speed."""
    return [(value, 0.0, 0.0) for value in values]


def try_pose(plan: Plan, values: Floats, branch: Branch, least_slack: float = _REGULAR) -> Pose | None:
    """The pose for these inputs and this branch, if it closes with slack to spare."""
    inputs = at_rest(values)
    state = plan.positions(inputs, branch)
    if plan.slack(state, inputs, branch).min() < least_slack or plan.gaps(state, inputs).max() > 10 * CLOSED:
        return None
    if not plan.closed_form and least_slack > 0:
        slope = columns(plan.equations.jacobian(plan.frames(state))[0], slice(1, None))
        if np.linalg.svd(slope, compute_uv=False)[-1] ** 2 < least_slack / 100:
            return None
    return Pose(values, state)


def home_pose(plan: Plan) -> Pose:
    """A regular pose of the assembly that the rough pose shows: that pose itself if it can be, else one nearby."""
    chain, values = plan.chain, drawn_inputs(plan.chain.mechanism)
    rough = chain.rough_frames()
    if plan.closed_form:
        branch = plan.branch(plan.sketch(rough, chain.mechanism.pose))
        found = (
            try_pose(plan, values, branch) or _off_singularity(plan, values, branch) or _nearest(plan, values, branch)
        )
    else:
        found = _from_frames(plan, close_loops(plan.equations, rough, values)[0]) or _from_frames(
            plan, assembled(chain)
        )
    if found:
        return found
    check_drives(chain.mechanism)
    if found := _from_frames(plan, chain.mechanism.derived(ordinary_pose)[1]):
        return found
    raise AssemblyError(
        f"{chain.names(range(1, len(chain.bodies)))} can be assembled only in a locked position; "
        "correct their lengths, or drive another link"
    )


def _from_frames(plan: Plan, frames: Frames) -> Pose | None:
    return try_pose(plan, plan.equations.inputs(frames), plan.branch(plan.sketch(frames)))


def _scales(plan: Plan) -> Floats:
    return np.array([1.0 if drive.is_angle else plan.chain.size for drive in plan.chain.mechanism.drives])


def _off_singularity(plan: Plan, values: Floats, branch: Branch) -> Pose | None:
    """Step off a singular position, in which the drawing cannot show the assembly.

    Of the ways out, take the one in which most links turn together, so that a parallelogram drawn flat opens as one.
    """
    inputs = at_rest(values)
    state = plan.positions(inputs, branch)
    slack = plan.slack(state, inputs, branch)[:, 0]
    doubtful = [index for index, gap in zip(plan.dyads, slack, strict=False) if abs(gap) < _REGULAR or np.isinf(gap)]
    if not doubtful or slack.min() < -_REGULAR:
        return None
    before = plan.chain.rough_frames().rotation
    for step, direction in product((0.05, -0.05, 0.003, -0.003), np.diag(_scales(plan))):
        poses = []
        for sides in islice(product((1.0, -1.0), repeat=len(doubtful)), 64):
            choice = [dict(zip(doubtful, sides, strict=True)).get(index, side) for index, side in enumerate(branch)]
            poses.append(try_pose(plan, values + step * direction, choice))
        if found := [pose for pose in poses if pose]:
            turns = [np.angle(plan.frames(pose.state).rotation[0] / before) for pose in found]
            scores = [(-np.sum(np.abs(t[:, None] - t) < 1e-7), round(float(np.abs(t).sum()), 9)) for t in turns]
            return found[scores.index(min(scores))]
    return None


def _nearest(plan: Plan, values: Floats, branch: Branch) -> Pose | None:
    """The nearest position of any one drive at which this branch closes comfortably."""
    for direction in np.diag(_scales(plan)):

        def tightness(offsets: Floats, direction: Floats = direction) -> Floats:
            inputs = at_rest(values[:, None] + direction[:, None] * offsets)
            return np.asarray(-plan.slack(plan.positions(inputs, branch), inputs, branch).min(axis=0))

        offsets = np.linspace(-np.pi, np.pi, 1441)
        slack = -tightness(offsets)
        best = int(slack.argmax())
        if slack[best] > _REGULAR:
            good = offsets[slack >= min(0.1 * slack[best], 0.01)]
            offset = good[np.abs(good).argmin()]
        else:
            offset = lowest(tightness, offsets[max(best - 1, 0)], offsets[min(best + 1, len(offsets) - 1)])[0]
        if pose := try_pose(plan, values + offset * direction, branch, 2 * CLOSED):
            return pose
    return None


def all_poses(plan: Plan, values: Floats) -> list[Pose]:
    """Every assembly at these inputs. Newton groups are tried from many seeded starts, so one could be missed."""
    inputs, random = at_rest(values), np.random.default_rng(0)
    states = np.zeros((1, len(plan.slots), 1), complex)
    rough = plan.chain.rough_frames()
    for step in plan.steps:
        count = states.shape[2]
        side: Value = None
        if isinstance(step, Group):
            states = np.repeat(states, 200, axis=2)
            shape = states.shape[2], len(rough.origin)
            scatter = plan.chain.size * (random.normal(size=shape) + 1j * random.normal(size=shape))
            side = Frames(rough.origin + scatter / 2, np.exp(1j * random.uniform(0, TURN, shape)))
        elif step in plan.dyads.values():
            states, side = np.repeat(states, 2, axis=2), np.tile([1.0, -1.0], count)
        with np.errstate(all="ignore"):
            step.place(states, inputs, side)
            closes = np.isfinite(states[0]).all(axis=0)
            if (slack := getattr(step, "slack", None)) is not None:
                closes &= slack(states, inputs, side) > -CLOSED
        states = _distinct(states[:, :, closes], plan) if side is not None else states
        if states.shape[2] > MAX_ASSEMBLIES:
            raise InputError(f"there are more than {MAX_ASSEMBLIES} assemblies; draw the one you want in [points]")
    closed = np.flatnonzero(plan.gaps(states, inputs) <= 10 * CLOSED)
    return [Pose(values, states[:, :, [index]]) for index in closed]


def distance(plan: Plan, a: Complexes, b: Complexes) -> Floats:
    """How far apart the poses of two states are, as a share of the size."""
    weights = np.array([1 / plan.chain.size if isinstance(slot, str) else 1.0 for slot in plan.slots])
    return np.asarray((np.abs(a[0] - b[0]) * weights[:, None]).max(axis=0))


def _distinct(states: Complexes, plan: Plan) -> Complexes:
    kept: list[int] = []
    for index in range(states.shape[2]):
        if not kept or distance(plan, states[:, :, kept], states[:, :, [index]]).min() > 1e-6:
            kept.append(index)
    return states[:, :, kept]


def nearest_turn(plan: Plan, values: Floats, reference: Floats) -> Floats:
    """The same inputs, with whole turns added to the angles to bring them nearest to `reference`."""
    is_angle = [drive.is_angle for drive in plan.chain.mechanism.drives]
    return np.where(is_angle, reference + wrap(values - reference), values)
