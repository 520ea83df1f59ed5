"""Drives as Linkage's inputs, which turn steadily or go to and fro at constant speed."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import copysign, degrees, inf, radians

import numpy as np

from mechio_solvers.arrays import TURN
from mechio_solvers.errors import listing
from mechio_solvers.findings import Finding
from mechio_solvers.kinematics.solver import Solver
from mechio_solvers.laws import Steady, extent
from mechio_solvers.model import Drive, Mechanism, MotionKind
from mechio_solvers.motion import Motion
from mechio_solvers.schedule import CLEARANCE, schedule
from mechio_solvers.solve import solve_at, solve_cycle

from ..snapshot import Snapshot
from .drawing import Connector, Drawing, Input

_DEAD_POINT_MARGIN = radians(2)
"""Nearer to a limit position than this, Linkage can change branch."""
_SAMPLES = 721


@dataclass(frozen=True)
class Stroke:
    """A drive that leaves `start` at a constant `speed`, and goes to and fro if it has `ends`."""

    drive: Drive
    start: float
    speed: float
    ends: tuple[float, float] | None = None


def strokes(pose: Snapshot) -> tuple[list[Stroke], list[Finding]]:
    """The nearest that Linkage comes to each drive, and a warning if that is another motion."""
    mechanism, found, losses, changes = pose.mechanism, [], [], []
    for index, drive in enumerate(pose.drives):
        if drive.is_angle and _pivot(mechanism, drive) is None:
            losses.append(
                f"Linkage turns links only about anchors, so it cannot drive {drive.name}: "
                "make an anchor an input there, or drive a link that is pinned to the ground"
            )
            continue
        stroke, is_exact = _stroke(mechanism, index, drive)
        found.append(stroke)
        if not is_exact:
            changes.append(f"{drive.name} {_described(mechanism, stroke)}")
    if changes:
        losses.append(f"Linkage's inputs have a constant speed, so the timing differs: {listing(changes)}")
    return found, [Finding("motion-not-carried", "; ".join(losses))] if losses else []


def _pivot(mechanism: Mechanism, drive: Drive) -> str | None:
    """The point about which a drive turns its link against the ground."""
    if drive.link is None or drive.relative_to not in (None, mechanism.ground):
        return None
    return next((p for p in mechanism.link(drive.link).points if mechanism.ground in mechanism.owners[p]), None)


def _stroke(mechanism: Mechanism, index: int, drive: Drive) -> tuple[Stroke, bool]:
    """A drive's stroke, and whether that is exactly its law."""
    plan, start = mechanism.derived(schedule), drive.start or 0.0
    law, (least, most) = plan.laws[index], _reach(mechanism, drive, start)
    can_turn = drive.is_angle and most == inf
    if isinstance(law, Steady) and not law.acceleration and (can_turn or not law.speed):
        return Stroke(drive, start, law.speed), True
    cycle = law.cycle if law.repeats and law.cycle < inf else plan.duration
    moved = law(np.linspace(0, cycle, _SAMPLES))[0] - law(np.zeros(1))[0]
    if can_turn and abs(moved[-1]) > TURN * (1 - 1e-9):
        return Stroke(drive, start, float(moved[-1]) / cycle), False
    low, high = (least, most) if drive.motion is MotionKind.CIRCUIT else extent(law, 0.0, cycle)
    low, high = min(max(low, least), start), max(min(high, most), start)
    if low == high:
        return Stroke(drive, start, 0.0), False
    sense = moved[np.argmax(np.abs(moved) > 1e-9 * (high - low))]
    legs = 2 if law.repeats else max(float(np.abs(np.diff(moved)).sum()) / (high - low), 1.0)
    return Stroke(drive, start, copysign(legs * (high - low) / cycle, sense), (low, high)), False


def _reach(mechanism: Mechanism, drive: Drive, start: float) -> tuple[float, float]:
    """How far a single drive can go and stay clear of its limit positions. Several are left to their own laws."""
    if len(mechanism.drives) > 1:
        return -inf, inf
    curve, progress = mechanism.derived(Solver).find(start)
    if curve.closed:
        return -inf, inf
    span = curve.high - curve.low
    margin = min(_DEAD_POINT_MARGIN, span / 10) if drive.is_angle else CLEARANCE * min(span, mechanism.size)
    return curve.low + start - progress + margin, curve.high + start - progress - margin


def _described(mechanism: Mechanism, stroke: Stroke) -> str:
    if stroke.ends is None:
        return f"turns at its mean speed, {abs(stroke.speed) * 60 / TURN:.6g} rpm"
    low, high = stroke.ends
    unit = "deg" if stroke.drive.is_angle else mechanism.units
    ends = f"{stroke.drive.shown(low):.6g} and {stroke.drive.shown(high):.6g} {unit}"
    return f"goes to and fro between {ends} every {2 * (high - low) / abs(stroke.speed):.6g} s"


def swept(pose: Snapshot, moves: list[Stroke]) -> Motion | None:
    """Poses from all over the motion that Linkage will show; None for a mechanism without drives."""
    if not pose.moves:
        return None
    if len(pose.drives) == len(moves) == 1 and moves[0].speed:
        low, high = moves[0].ends or (moves[0].start, moves[0].start + TURN)
        return solve_at(pose.mechanism, np.linspace(low, high, _SAMPLES))
    return solve_cycle(pose.mechanism, _SAMPLES, closed=True)


def add_input(drawing: Drawing, stroke: Stroke, slots: Mapping[str, Connector]) -> None:
    """A motor on an anchor, or an actuator. A slider, whose pin is in `slots`, is pushed from its first limit."""
    drive, (low, high) = stroke.drive, stroke.ends or (stroke.start, stroke.start)
    done = stroke.start - low if stroke.speed > 0 else high - stroke.start
    if drive.link and (pivot := _pivot(drawing.mechanism, drive)):
        motor = Input(-stroke.speed * 60 / TURN, degrees(high - low), degrees(done))
        _own_anchor(drawing, drive.link, drawing.points[pivot]).motor = motor
        return
    if drive.slider:
        ends = [slots[drive.slider].limits[0], slots[drive.slider]]
    else:
        ends = [drawing.points[point] for point in drive.between or ()]
    drawing.add_bar("actuator", ends, Input(30 * stroke.speed / (high - low) if stroke.ends else 0.0, high - low, done))


def _own_anchor(drawing: Drawing, link: str, pivot: Connector) -> Connector:
    """An anchor that only this link turns about, since a motor turns every link on its connector."""
    if len(drawing.holders(pivot)) <= 2 or drawing.mechanism.ground is None:
        return pivot
    own, twin = drawing.links[link].connectors, drawing.twin(pivot, drawing.mechanism.ground)
    for slider in drawing.connectors:
        if set(slider.limits) <= set(own):
            slider.limits = tuple(twin if limit is pivot else limit for limit in slider.limits)
    own[own.index(pivot)] = twin
    return twin
