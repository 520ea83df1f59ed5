"""Checks a viewer page: that its poses and its curves are the mechanism's."""

from collections.abc import Iterator, Mapping
from math import degrees
from pathlib import Path

import numpy as np

from mechio_exporters.table import all_columns
from mechio_solvers.arrays import Complexes, Floats
from mechio_solvers.errors import RangeError, listing
from mechio_solvers.findings import Finding
from mechio_solvers.geometry import closed_pose, link_frames
from mechio_solvers.model import METRES, Mechanism
from mechio_solvers.motion import solution_of
from mechio_solvers.schedule import schedule
from mechio_solvers.solve import solve_times

from ..importers.options import ReadOptions
from ..importers.viewer import Playback, read_viewer
from .mechanisms import error
from .report import Dimension, Report

_Frames = Mapping[str, tuple[Complexes | complex, Complexes | complex]]
_Errors = dict[str, Floats]
"""The error of each thing measured, in every frame."""
_LEAST_PEAK = 1e-6
"""A curve's peak counts as at least this, so that the rounding noise of a zero is not held against itself."""


def check(mechanism: Mechanism, path: Path, tolerance: float, options: ReadOptions) -> Report:
    """Each row of the report is the worst error over all frames. A page states its unit, so no option applies."""
    page = read_viewer(path)
    ours = {(link.name, point) for link in mechanism.links for point in link.points}
    if odd := sorted(ours ^ {(link, point) for link, points in page.points.items() for point in points}):
        names = listing(f"{point} on {link}" for link, point in odd)
        return Report(str(path), (), (error("topology", f"the page shows another mechanism: only one has {names}"),))
    try:
        frames, columns = _expected(mechanism, page.time)
    except RangeError as problem:
        return Report(str(path), (), (error("motion", f"the page runs on past the mechanism's motion: {problem}"),))
    share = tolerance / mechanism.size
    rows = (
        ("point error", _point_errors(mechanism, page, frames), tolerance, mechanism.units),
        ("link angle error", _angle_errors(page, frames), degrees(share), "deg"),
        ("curve error, of its peak", _curve_errors(mechanism, page, columns), 100 * share, "%"),
    )
    dimensions, findings = [], list(_timing(mechanism, page.time))
    for name, errors, allowed, unit in (row for row in rows if row[1]):
        what, worst = max(errors.items(), key=lambda item: item[1].max())
        dimensions.append(Dimension(name, 0.0, float(worst.max()), allowed, unit))
        if not dimensions[-1].ok:
            when = page.time[worst.argmax()]
            findings.append(error("motion", f"{what} is off by {worst.max():.4g} {unit} at {when:.6g} s"))
    return Report(str(path), tuple(dimensions), tuple(findings))


def _expected(mechanism: Mechanism, time: Floats) -> tuple[_Frames, dict[str, Floats]]:
    """Each link's origin and x axis at these times, and the motion table."""
    if not mechanism.drives:
        return link_frames(mechanism, closed_pose(mechanism)), {}
    motion = solve_times(mechanism, time)
    solution = solution_of(motion)
    frames = {k.name: (solution.carried(k.name, 0j), solution.rotation(k.name)) for k in mechanism.links}
    return frames, all_columns(motion)


def _point_errors(mechanism: Mechanism, page: Playback, frames: _Frames) -> _Errors:
    scale, errors = METRES[page.units] / mechanism.metres, {}
    for link in mechanism.links:
        origin, axis = frames[link.name]
        for point, at in link.points.items():
            errors[f"{point} on {link.name}"] = np.abs(scale * page.points[link.name][point] - origin - axis * at)
    return errors


def _angle_errors(page: Playback, frames: _Frames) -> _Errors:
    return {
        link: np.abs(np.angle(np.exp(1j * page.angles[link]) / axis, deg=True)) for link, (_, axis) in frames.items()
    }


def _curve_errors(mechanism: Mechanism, page: Playback, columns: Mapping[str, Floats]) -> _Errors:
    """A value where the mechanism has none, or the reverse, counts as wholly wrong."""
    errors = {}
    for heading, shown in page.curves:
        for per in ("]", "/s]", "/s^2]"):
            if heading.endswith(ending := f"[{page.units}{per}"):
                heading = f"{heading.removesuffix(ending)}[{mechanism.units}{per}"
                shown = shown * METRES[page.units] / mechanism.metres
                break
        true = columns.get(heading, np.full(len(shown), np.nan))
        both = np.isfinite(true) & np.isfinite(shown)
        misses = np.where(np.isfinite(true) == np.isfinite(shown), 0.0, 1.0)
        misses[both] = np.abs(shown[both] - true[both]) / np.abs(true[both]).max(initial=_LEAST_PEAK)
        errors[f"the curve {heading}"] = 100 * misses
    return errors


def _timing(mechanism: Mechanism, time: Floats) -> Iterator[Finding]:
    """The page plays its frames at an even pace from time zero."""
    duration = mechanism.derived(schedule).duration if mechanism.drives else 0.0
    if np.abs(time - np.linspace(0, abs(time[-1]), len(time))).max() > 1e-9 * abs(time[-1]):
        yield error("time", "the frames are not evenly spaced in time from zero")
    elif time[-1] < duration * (1 - 1e-9):
        yield Finding("partial", f"the page covers only {time[-1]:.6g} s of the {duration:.6g} s cycle")
