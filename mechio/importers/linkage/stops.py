"""Where a file's inputs cannot run as stored: at a dead point, or at the end of a slot."""

from contextlib import suppress
from dataclasses import replace

from mechio_solvers.arrays import wrap
from mechio_solvers.errors import MechioError, RangeError, listing
from mechio_solvers.findings import Finding
from mechio_solvers.geometry import drawn_inputs
from mechio_solvers.model import Mechanism, MotionKind
from mechio_solvers.schedule import schedule
from mechio_solvers.solve import solve_cycle

_TRIAL_SECONDS = [digit * 10.0**power for power in (1, 0, -1, -2) for digit in (5, 2, 1)]


def within_reach(mechanism: Mechanism) -> Mechanism:
    """The mechanism with a motion that it can follow, and warnings where Linkage would stop. Unsolvable ones stay."""
    with suppress(MechioError):
        try:
            mechanism.derived(schedule)
        except RangeError as jam:
            mechanism = _short_of(mechanism, str(jam).rpartition("; ")[0])
        if findings := [*_moved_start(mechanism), *_overruns(mechanism)]:
            return replace(mechanism, findings=(*mechanism.findings, *findings))
    return mechanism


def _short_of(mechanism: Mechanism, jam: str) -> Mechanism:
    """A single input rocks short of the dead points; several run for less time."""
    first, *others = mechanism.drives
    trials = {f"ends the motion at {time:g} s": replace(first, duration=time) for time in _TRIAL_SECONDS}
    if not others:
        trials = {"rocks it within that range": replace(first, motion=MotionKind.ROCK, range=None, period=None)}
    for outcome, drive in trials.items():
        finding = Finding("dead-point", f"{jam}; Linkage cannot pass a dead point, and mechio {outcome}")
        trial = replace(mechanism, drives=(drive, *others), findings=(*mechanism.findings, finding))
        with suppress(MechioError):
            trial.derived(schedule)
            return trial
    return mechanism


def _moved_start(mechanism: Mechanism) -> list[Finding]:
    """A stored pose at a dead point does not show its branch, and the solver starts beside it."""
    findings = []
    for drive, drawn in zip(mechanism.derived(schedule).drives, drawn_inputs(mechanism).tolist(), strict=True):
        shift = (drive.start or 0.0) - drawn
        shift = wrap(shift) if drive.is_angle else shift
        if abs(shift) > 1e-6 * (1 if drive.is_angle else mechanism.size):
            away = f"{abs(drive.shown(shift)):.3g} {'deg' if drive.is_angle else mechanism.units}"
            message = f"the stored pose is a dead point, so the branch is a guess and {drive.name} starts {away} away"
            findings.append(Finding("start-moved", f"{message}; save the file in another pose"))
    return findings


def _overruns(mechanism: Mechanism) -> list[Finding]:
    motion, slack, points = solve_cycle(mechanism), 1e-6 * mechanism.size, []
    pushed = {drive.slider for drive in mechanism.drives}
    for slider in (slider for slider in mechanism.sliders if slider.name not in pushed):
        start, end = (mechanism.link(slider.guide).points[point] for point in slider.line)
        travel = motion.sliders[slider.name].travel
        if travel.min() < -slack or travel.max() > abs(end - start) + slack:
            points.append(slider.point)
    message = f"the slot is too short for {listing(points)}: Linkage stops at its limit, and mechio goes on"
    return [Finding("slot-overrun", message)] if points else []
