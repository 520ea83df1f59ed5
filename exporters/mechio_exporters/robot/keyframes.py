"""Keyframes: the URDF's joint values and every link's pose in time, as CSV and JSON, in SI units."""

import json
from math import ceil, sqrt

import numpy as np
from numpy.typing import NDArray

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError
from mechio_solvers.findings import note
from mechio_solvers.model import Mechanism
from mechio_solvers.motion import solution_of
from mechio_solvers.solve import solve_cycle

from ..output import NotWritableError, Options, Output
from ..table import csv_chunks
from .playback import joint_motion, loop_gaps
from .tree import Tree

FORMAT = 1
MAX_FRAMES = 200_000


def write(mechanism: Mechanism, options: Options) -> Output:
    """`steps` intervals, or as many more as `max_gap` needs. The last frame ends the cycle."""
    if not mechanism.drives:
        raise NotWritableError("there is no drive, so there is no motion to write; add one, or use --drive")
    tree, steps, metres = mechanism.derived(Tree), options.steps, mechanism.metres
    while True:
        if steps > MAX_FRAMES:
            raise InputError(f"the limit is {MAX_FRAMES:,} keyframes; ask for fewer steps or allow a wider gap")
        motion = solve_cycle(mechanism, steps + 1, closed=True)
        joints = joint_motion(tree, motion)
        gap = interpolation_gap(tree, {name: value for name, (value, _) in joints.items()})
        if options.max_gap is None or gap <= options.max_gap * metres:
            break
        steps = ceil(1.02 * steps * sqrt(gap / (options.max_gap * metres)))
    columns = {"time [s]": motion.time}
    content = {"format": FORMAT, "name": mechanism.name, "loop_gap": gap, "time": motion.time.tolist()}
    by_joint, by_link = {}, {}
    for joint, _, _ in tree.joints:
        unit, (position, velocity) = "rad" if joint.axis is None else "m", joints[joint.name]
        columns |= {f"{joint.name}.position [{unit}]": position, f"{joint.name}.velocity [{unit}/s]": velocity}
        by_joint[joint.name] = {"unit": unit, "position": position.tolist(), "velocity": velocity.tolist()}
    for link in mechanism.moving_links:
        name, angle = tree.body(link.name).name, motion.links[link.name].angle
        origin = solution_of(motion).carried(link.name, 0j) * metres
        columns |= {f"{name}.x [m]": origin.real, f"{name}.y [m]": origin.imag, f"{name}.angle [rad]": angle}
        by_link[name] = {"x": origin.real.tolist(), "y": origin.imag.tolist(), "angle": angle.tolist()}
    files = {
        ".keyframes.csv": b"".join(csv_chunks(columns)),
        ".keyframes.json": json.dumps(content | {"joints": by_joint, "links": by_link}).encode() + b"\n",
    }
    message = f"{steps + 1} frames; linear interpolation between them leaves a loop gap of at most"
    return Output(files, [note("loop-gap", f"{message} {gap / metres:.3g} {mechanism.units}")])


def interpolation_gap(tree: Tree, values: dict[str, Floats]) -> float:
    """The widest that any loop opens, in metres, when joint values are interpolated linearly between frames."""

    def gaps(intervals: NDArray[np.intp], shares: Floats | float) -> Floats:
        blend = {name: v[intervals] + shares * (v[intervals + 1] - v[intervals]) for name, v in values.items()}
        return loop_gaps(tree, {name: value.ravel() for name, value in blend.items()})

    every = np.arange(len(next(iter(values.values()))) - 1)
    rough = np.max([gaps(every, share / 8) for share in range(1, 8)], axis=0)
    return float(gaps(np.argsort(rough)[-32:, None], np.linspace(0, 1, 513)).max())
