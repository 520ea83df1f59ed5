"""Adams's motions as drives. A motion sets its I marker's place relative to J, not a change from the drawn pose."""

from cmath import phase
from contextlib import suppress
from dataclasses import replace
from math import degrees
from typing import NamedTuple

import numpy as np

from mechio_solvers.arrays import dot, unit, wrap
from mechio_solvers.errors import InputError, MechioError, RangeError
from mechio_solvers.expressions import Expression
from mechio_solvers.findings import Finding, note
from mechio_solvers.laws import Steady
from mechio_solvers.model import Drive, Formula, Mechanism, MotionKind, heading
from mechio_solvers.schedule import schedule

from ..planar import Flattening
from ..plane import TILT
from ..spatial import transform
from .functions import constant, formula_of, with_law
from .model import AdamsModel, Element, Marker, Motion, Part, aimed


class Coupling(NamedTuple):
    """A drive's position is `offset + gain * value`, where `value` is in the units of Adams's functions."""

    drive: Drive
    offset: float
    gain: float


def _drawn(motion: Motion) -> float:
    """The motion's value in the pose as drawn, in radians or metres."""
    axis = motion.axis
    if not motion.turns:
        return float((motion.i.place - motion.j.place) @ motion.j.axis(axis))
    mark = motion.i.axis((axis + 1) % 3)
    return float(np.arctan2(mark @ motion.j.axis((axis + 2) % 3), mark @ motion.j.axis((axis + 1) % 3)))


def holding(motion: Motion, model: AdamsModel) -> Element | None:
    """The primitive joint that a motion between markers is, if it only holds them where they are."""
    with suppress(InputError):
        wanted = constant(motion.function, model) * (1 if motion.turns else model.units["length"])
        if motion.joint is None and abs(wanted - (0 if motion.order else _drawn(motion))) < 1e-9:
            axis = (motion.axis + motion.turns) % 3
            i, j = (_facing(marker, axis) for marker in (motion.i, motion.j))
            if not motion.turns:
                return Element(motion.name, "inplane", i, j)
            return Element(motion.name, "perpendicular", i, _facing(motion.j, (axis + 1) % 3))
    return None


def _facing(marker: Marker, axis: int) -> Marker:
    return replace(marker, local=marker.local @ transform(np.zeros(3), aimed(np.eye(3)[axis])))


def couple(motion: Motion, flat: Flattening, names: dict[Part, str], model: AdamsModel) -> Coupling:
    """The drive that a motion moves, with no law yet."""
    own, base = (flat.link_of[names[marker.part]] for marker in (motion.i, motion.j))
    axis, length = motion.j.axis(motion.axis), model.units["length"] * flat.scale
    if own == base:
        raise InputError("its two parts are fixed to each other")
    if motion.turns:
        if abs(sense := float(axis @ flat.plane.normal)) < np.cos(TILT):
            raise InputError("it does not turn in the plane")
        sense = float(np.sign(sense))
        if own == flat.draft.ground:
            own, base, sense = base, own, -sense
        drive = Drive(own, None if base == flat.draft.ground else base)
        offset = phase(_link_axis(flat, own) / _link_axis(flat, base)) - sense * _drawn(motion)
        return Coupling(drive, float(wrap(offset)), sense)
    direction, links = flat.plane(axis), flat.draft.links
    if own not in links and base not in links:
        ends = [flat.pin_of(helper) for helper in (base, own)]
        start, end = (next(points[name] for points in links.values() if name in points) for name in ends)
        drive, along, position = Drive(between=(ends[0], ends[1])), unit(end - start), abs(end - start)
    else:
        for slider in flat.draft.sliders:
            rider = next(k for k in (slider.link, own, base, *links) if k in links and slider.point in links[k])
            start, end = (links[slider.guide][point] for point in slider.line)
            if {slider.guide, rider} == {own, base} and abs(dot(unit(end - start), direction)) > np.cos(TILT):
                break
        else:
            raise InputError("no slide joins its parts along its axis")
        position = dot(unit(end - start), links[rider][slider.point] - start)
        drive, along = Drive(slider=slider.name), unit(end - start) * (1 if rider == own else -1)
    sense = float(np.sign(dot(along, direction)))
    return Coupling(drive, position - sense * _drawn(motion) * flat.scale, sense * length)


def _link_axis(flat: Flattening, link: str) -> complex:
    draft = flat.draft
    if link == draft.ground:
        return 1 + 0j
    for slider in draft.sliders:
        if slider.link == link and link not in draft.axes and len(set(draft.links[link].values())) == 1:
            return heading(draft.links[slider.guide][point] for point in slider.line)
    return draft.axes.get(link) or heading(draft.links[link].values())


def driven(motion: Motion, coupling: Coupling, model: AdamsModel) -> tuple[Drive, list[Finding]]:
    """The drive with its start and law, and a warning if Adams moves the mechanism before it starts."""
    drive, offset, gain = coupling
    text, second = formula_of(motion.function, model) or "0", model.units["time"]
    drawn = _drawn(motion) / (1 if drive.is_angle else model.units["length"])
    first = float(Expression(text)(0.0)[0])
    if not abs(first) < 1e12:
        raise InputError("it has no value at time 0")
    if motion.order:
        first = drawn if motion.start is None else motion.start
    jump = float(wrap(first - drawn)) if drive.is_angle else first - drawn
    drive = replace(drive, start=offset + gain * first)
    if motion.order == 2:
        rates = gain * motion.start_speed / second, gain * constant(motion.function, model) / second**2
        drive = replace(drive, motion=MotionKind.TURN, speed=rates[0], acceleration=rates[1])
    else:
        drive = with_law(drive, Formula(text, gain / second**motion.order, motion.order == 1))
    if abs(jump) < 1e-6 * max(abs(drawn), 1):
        return drive, []
    moved = f"{degrees(jump):.6g} deg" if drive.is_angle else f"{jump:.6g}"
    message = f"{motion.name} differs from the drawn pose by {moved} at time 0, so the motion starts there, as in Adams"
    return drive, [Finding("moved-at-start", message)]


def timed(mechanism: Mechanism, seconds: float | None) -> Mechanism:
    """The mechanism running for the simulation's time, or one cycle; but stopping before it locks up."""

    def lasting(duration: float | None, *findings: Finding) -> Mechanism:
        drives = tuple(replace(drive, duration=duration) for drive in mechanism.drives)
        return replace(mechanism, drives=drives, findings=(*mechanism.findings, *findings))

    def runs(duration: float) -> bool:
        with suppress(RangeError):
            return bool(schedule(lasting(duration)))
        return False

    cyclic = [d for d in mechanism.drives if d.period or (d.is_angle and not d.formula and (d.speed or d.acceleration))]
    found = lasting(seconds)
    if seconds is None and mechanism.drives and (not cyclic or any(d.formula for d in mechanism.drives)):
        found = lasting(1.0, note("duration", "the model states no end time, so the motion runs for 1 s"))
    try:
        found.derived(schedule)
    except RangeError:
        low = 0.0
        high = found.drives[0].duration or max(map(_cycle, cyclic))
        for _ in range(14):
            low, high = ((low + high) / 2, high) if runs((low + high) / 2) else (low, (low + high) / 2)
        if low:
            message = f"the mechanism locks up at about {high:.4g} s, so the motion stops just before"
            return lasting(float(f"{0.99 * low:.3g}"), Finding("locks-up", message))
    except MechioError:
        pass
    return found


def _cycle(drive: Drive) -> float:
    """A time within which a drive that cannot turn fully meets its limit."""
    speed = drive.speed if isinstance(drive.speed, float) else 0.0
    return drive.period or Steady(0.0, speed, drive.acceleration).cycle
