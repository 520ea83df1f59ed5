"""The one pose in which a mechanism is written."""

from dataclasses import dataclass, replace
from math import degrees
from typing import Any

from mechio_solvers.errors import InputError, MechioError
from mechio_solvers.findings import Finding
from mechio_solvers.geometry import closed_pose, drawn_inputs, link_frames
from mechio_solvers.kinematics.solver import Solver
from mechio_solvers.mobility import mobility
from mechio_solvers.model import Drive, Mechanism, MotionKind, Points
from mechio_solvers.motion import Motion, solution_of
from mechio_solvers.schedule import schedule
from mechio_solvers.solve import solve_at, solve_cycle


@dataclass(frozen=True)
class Snapshot:
    """An assembled pose, with each link's origin and x axis, and drives whose `start` is this pose."""

    mechanism: Mechanism
    points: Points
    frames: dict[str, tuple[complex, complex]]
    drives: tuple[Drive, ...]
    moves: bool
    findings: tuple[Finding, ...] = ()

    def world(self, link: str, at: str | complex) -> complex:
        """Where a point of a link, or a place in its frame, is."""
        origin, axis = self.frames[link]
        return origin + axis * self.mechanism.place(link, at)


def snapshot(mechanism: Mechanism, at: tuple[float, ...] | None = None) -> Snapshot:
    """The start pose, or the one `at` other positions. Without drives it is the drawn pose, which must assemble."""
    if not mechanism.moving_links:
        raise InputError("there is nothing but the ground, so there is no mechanism to write; add a link")
    if not mechanism.drives and at is None:
        mobility(mechanism)
        points = closed_pose(mechanism)
        still = Finding("no-drive", "there is no drive, so the mechanism is written as drawn, standing still")
        return Snapshot(mechanism, points, link_frames(mechanism, points), (), False, (still,))
    plan = mechanism.derived(schedule)
    motion = solve_cycle(mechanism, 1) if at is None else solve_at(mechanism, [at])
    solution = solution_of(motion)
    points = Points({point: solution.point(point)[0] for point in mechanism.pose})
    frames = {
        k.name: (complex(solution.carried(k.name, 0j)[0]), complex(solution.rotation(k.name)[0]))
        for k in mechanism.links
    }
    drives = tuple(replace(d, start=float(now.position[0])) for d, now in zip(plan.drives, motion.drives, strict=True))
    return Snapshot(mechanism, points, frames, drives, True, (*motion.findings, *_ambiguity(motion, points)))


def _ambiguity(motion: Motion, points: Points) -> list[Finding]:
    """A warning if the pose is a change point, at which no file can show the branch."""
    mechanism = replace(motion.mechanism, pose=points)
    try:
        if (Solver(mechanism).home.inputs == drawn_inputs(mechanism)).all():
            return []
    except MechioError:
        pass
    message = "this pose is a change point, where branches coincide, so the file cannot show which one is meant"
    return [Finding("change-point", f"{message}; another start avoids that")]


def drive_label(drive: Drive, metres: float) -> dict[str, Any]:
    """How a settled drive moves from the written pose, as keys of a [drive] table; what it drives is left out.

    Positions count from that pose, so the label says nothing about geometry and survives moving the drawing.
    """
    unit, scale = ("rad", 1.0) if drive.is_angle else ("m", metres)
    start = drive.start or 0.0

    def amount(value: float, rate: str = "") -> str:
        return f"{float(value * scale)!r} {unit}{rate}"

    label: dict[str, Any] = {"motion": str(drive.motion), "duration": drive.duration}
    if isinstance(drive.speed, float | int):
        label |= {"speed": amount(drive.speed, "/s"), "acceleration": amount(drive.acceleration, "/s^2")}
    if drive.motion is MotionKind.ROCK and drive.range:
        label |= {"range": [amount(min(*drive.range, start) - start), amount(max(*drive.range, start) - start)]}
    if drive.motion is MotionKind.HARMONIC and drive.amplitude:
        label |= {"amplitude": amount(drive.amplitude), "phase": degrees(drive.phase)}
    if drive.formula:
        label["formula"] = drive.formula.as_table({unit: 1 / scale})
    if drive.keyframes:
        label["keyframes"] = [[time, amount(value - start)] for time, value in drive.keyframes]
    return {key: value for key, value in (label | {"period": drive.period}).items() if value is not None}
