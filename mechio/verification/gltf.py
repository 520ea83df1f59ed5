"""Checks a GLB that mechio wrote: that its plates are the links, and that its keyframes follow the motion."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from mechio_exporters.naming import one_line
from mechio_exporters.snapshot import snapshot
from mechio_solvers.arrays import Complexes, Floats
from mechio_solvers.errors import RangeError, listing
from mechio_solvers.findings import Finding, note
from mechio_solvers.model import METRES, Mechanism
from mechio_solvers.motion import solution_of
from mechio_solvers.parts.design import design
from mechio_solvers.parts.profile import Profile
from mechio_solvers.schedule import schedule
from mechio_solvers.solve import solve_times

from ..importers.options import ReadOptions
from ..importers.pieces import Piece
from ..importers.solids.glb import Node, read_glb
from ..importers.solids.sections import plate_in
from .mechanisms import error
from .plates import compare_pieces
from .report import Dimension, Report

Frames = tuple[Complexes, Floats]
"""A link's origin and angle at each time."""


def check(mechanism: Mechanism, path: Path, tolerance: float, options: ReadOptions) -> Report:
    """Nodes are found by name. Each row is the furthest that a link's holes and corners are from their true places."""
    report = _compared(mechanism, path, tolerance, options)
    rounding = 4 * float(np.spacing(np.float32(max(map(abs, mechanism.pose.values())))))
    if report.ok or rounding < tolerance:
        return report
    message = f"glTF has single precision, which this far from the origin may err by {rounding:.1g} {mechanism.units}"
    return replace(report, findings=(*report.findings, note("precision", f"{message}; verify with --tolerance")))


def _compared(mechanism: Mechanism, path: Path, tolerance: float, options: ReadOptions) -> Report:
    time, nodes = read_glb(path)
    scale, plates = METRES[options.units or "m"] / mechanism.metres, {}
    for link in mechanism.links:
        for node in (node for node in nodes if node.name == one_line(link.name)):
            if solid := plate_in(link.name, scale * node.triangles):
                plates[link.name] = node, solid.piece
    if missing := [link.name for link in mechanism.links if link.name not in plates]:
        return Report(str(path), (), (error("missing-part", f"no node with a plate is named {listing(missing)}"),))
    shapes = compare_pieces(mechanism, [piece for _, piece in plates.values()], str(path), tolerance)
    if not shapes.ok:
        return shapes
    try:
        frames = _true_frames(mechanism, time)
    except RangeError as problem:
        return Report(str(path), (), (error("motion", f"the frames run on past the mechanism's motion: {problem}"),))
    dimensions, findings = [], list(shapes.findings)
    for profile in mechanism.derived(design).profiles:
        errors = _errors(profile, *plates[profile.link], frames[profile.link], scale)
        dimensions.append(Dimension(f"{profile.link} off its path", 0.0, errors.max(), tolerance, mechanism.units))
        if not dimensions[-1].ok:
            where = f"{errors.max():.4g} {mechanism.units} from its place at {time[errors.argmax()]:.6g} s"
            findings.append(error("motion", f"{profile.link} is {where}"))
    return Report(str(path), tuple(dimensions), (*findings, *_coverage(mechanism, time)))


def _true_frames(mechanism: Mechanism, time: Floats) -> dict[str, Frames]:
    if not mechanism.drives:
        return {name: (np.array([at]), np.angle([axis])) for name, (at, axis) in snapshot(mechanism).frames.items()}
    solution = solution_of(solve_times(mechanism, time))
    return {link.name: (solution.carried(link.name, 0j), solution.angle(link.name)) for link in mechanism.links}


def _errors(profile: Profile, node: Node, piece: Piece, frames: Frames, scale: float) -> Floats:
    """At each time. A place counts as the mesh has it, and a move along z or a tilt counts like one in the plane."""
    rim = profile.radius * np.array([1, 1j, -1, -1j])
    true = shown = np.add.outer(np.array(profile.corners), rim).ravel()
    true = np.append(true, [hole.centre for hole in profile.holes])
    shown = np.append(shown, [_nearest(piece, hole.centre) for hole in profile.holes])
    local = np.array([shown.real, shown.imag, np.zeros(len(shown)), np.full(len(shown), scale)])
    x, y, z, _ = (node.poses @ local).transpose(1, 0, 2)
    origin, angle = frames
    misses = x + 1j * y - origin[:, None] - np.exp(1j * angle)[:, None] * true
    return np.asarray(np.hypot(np.abs(misses), z - z[0, 0]).max(axis=1))


def _nearest(piece: Piece, place: complex) -> complex:
    return min((bore.centre for bore in piece.bores), key=lambda centre: abs(centre - place), default=place)


def _coverage(mechanism: Mechanism, time: Floats) -> Iterator[Finding]:
    if not mechanism.drives:
        return
    duration = mechanism.derived(schedule).duration
    if len(time) < 2:
        yield error("motion", "nothing moves: the file has no animation")
    elif np.ptp(time) + 1.5 * np.diff(time).max() < duration:
        yield Finding("partial", f"the frames cover only {np.ptp(time):.6g} s of the {duration:.6g} s cycle")
