"""Checks keyframes: that they close the loops, and follow the mechanism's motion."""

from collections.abc import Iterator, Mapping
from math import degrees
from pathlib import Path

import numpy as np

from mechio_exporters.robot.keyframes import interpolation_gap
from mechio_exporters.robot.playback import body_frames, joint_motion, loop_gaps
from mechio_exporters.robot.tree import Tree
from mechio_solvers.arrays import Floats, wrap
from mechio_solvers.errors import RangeError, listing
from mechio_solvers.findings import Finding, note
from mechio_solvers.model import Mechanism
from mechio_solvers.motion import Motion, solution_of
from mechio_solvers.schedule import schedule
from mechio_solvers.solve import solve_times

from ..importers.keyframes import read_keyframes
from ..importers.options import ReadOptions
from .mechanisms import error
from .report import Dimension, Report


def check(mechanism: Mechanism, path: Path, tolerance: float, options: ReadOptions) -> Report:
    """Each row of the report is the worst error over all frames."""
    channels, tree = read_keyframes(path), mechanism.derived(Tree)
    wanted = [f"{joint.name}.{key}" for joint, _, _ in tree.joints for key in ("position", "velocity")]
    wanted += [f"{tree.body(link.name).name}.{key}" for link in mechanism.moving_links for key in ("x", "y", "angle")]
    if missing := [name for name in wanted if name.casefold() not in channels]:
        return Report(
            str(path),
            (),
            (error("topology", f"these are another mechanism's keyframes: they lack {listing(missing)}"),),
        )
    given, time = {name: channels[name.casefold()] for name in wanted}, channels["time"]
    try:
        motion = solve_times(mechanism, np.append(0.0, time))
    except RangeError as problem:
        return Report(str(path), (), (error("motion", f"the frames run on past the mechanism's motion: {problem}"),))
    values = {joint.name: given[f"{joint.name}.position"] for joint, _, _ in tree.joints}
    dimensions: list[Dimension] = []
    findings: list[Finding] = []
    for name, errors, unit in _errors(tree, motion, given, values):
        allowed = {"deg": degrees(tolerance / mechanism.size), "%": 100 * tolerance / mechanism.size}.get(
            unit, tolerance
        )
        dimensions.append(Dimension(name, 0.0, float(errors.max()), allowed, unit))
        if not dimensions[-1].ok:
            findings.append(
                error("motion", f"{name} reaches {errors.max():.4g} {unit} at {time[errors.argmax()]:.6g} s")
            )
    findings += _jumps(tree, motion, values, time)
    duration = mechanism.derived(schedule).duration
    if np.any(np.diff(time) <= 0):
        findings.append(error("time", "the times do not increase from frame to frame"))
    elif len(time) < 2 or np.ptp(time) + 1.5 * np.diff(time).max() < duration:
        findings.append(Finding("partial", f"the frames cover only {np.ptp(time):.6g} s of the {duration:.6g} s cycle"))
    if len(time) > 1 and not findings:
        gap = interpolation_gap(tree, values) / mechanism.metres
        findings.append(
            note(
                "loop-gap",
                f"{len(time)} frames; interpolating linearly leaves a loop gap of at most {gap:.3g} {mechanism.units}",
            )
        )
    return Report(str(path), tuple(dimensions), tuple(findings))


def _jumps(tree: Tree, motion: Motion, values: Mapping[str, Floats], time: Floats) -> Iterator[Finding]:
    """Wrapped angles: every frame shows the right pose, but a player spins the joint between two of them."""
    true = joint_motion(tree, motion)
    for name in (joint.name for joint, _, _ in tree.joints if joint.axis is None):
        slips = np.diff(values[name] - true[name][0][1:])
        if (jumps := (np.abs(slips) > np.pi) & (np.abs(wrap(slips)) < 0.1)).any():
            when = time[1:][jumps][0]
            yield error("motion", f"{name} jumps by a whole turn at {when:.6g} s; angles must be continuous")


def _errors(
    tree: Tree, motion: Motion, given: Mapping[str, Floats], values: Mapping[str, Floats]
) -> Iterator[tuple[str, Floats, str]]:
    """Each check with its error in every frame. The motion has the start as an extra first pose."""
    mechanism, solution = tree.mechanism, solution_of(motion)
    metres, units = mechanism.metres, mechanism.units
    yield "loop gap", loop_gaps(tree, values) / metres, units
    frames, by_joints, by_poses, turns = body_frames(tree, values), [], [], []
    for link in mechanism.moving_links:
        body = tree.body(link.name)
        x, y, angle = (given[f"{body.name}.{key}"] for key in ("x", "y", "angle"))
        turns.append(np.abs(wrap(angle - motion.links[link.name].angle[1:])))
        turns.append(np.abs(np.angle(frames[body][1] / solution.rotation(link.name)[1:])))
        for point, at in link.points.items():
            true = solution.point(point)[1:]
            by_joints.append(np.abs((frames[body][0] + frames[body][1] * body.local(tree.at[point])) / metres - true))
            by_poses.append(np.abs((x + 1j * y) / metres + np.exp(1j * angle) * at - true))
    yield "point error, from the joint values", np.max(by_joints, axis=0), units
    yield "point error, from the link poses", np.max(by_poses, axis=0), units
    yield "link angle error", np.degrees(np.max(turns, axis=0)), "deg"
    true_rates = joint_motion(tree, motion)
    scales = {joint.name: 1.0 if joint.axis is None else tree.size for joint, _, _ in tree.joints}
    fastest = max(np.abs(rate).max() / scales[name] for name, (_, rate) in true_rates.items()) or 1.0
    misses = [np.abs(given[f"{name}.velocity"] - rate[1:]) / scales[name] for name, (_, rate) in true_rates.items()]
    yield "joint rate error, of the fastest", 100 * np.max(misses, axis=0) / fastest, "%"
