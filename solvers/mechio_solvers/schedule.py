"""Turns the drives as written, with their defaults, into laws that the mechanism can follow."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import inf, isfinite, lcm, sin

import numpy as np

from .arrays import TURN, Floats, Rates, dot
from .errors import InputError, RangeError, listing
from .findings import Finding
from .formula_law import FormulaLaw
from .kinematics.curve import Curve, reach
from .kinematics.solver import FAR, Solver, locate
from .kinematics.steps import Inputs
from .kinematics.track import Track
from .laws import Circuit, Harmonic, Law, Spline, Steady, extent
from .model import Drive, Mechanism, MotionKind, PointSpeed

CLEARANCE = 0.01
"""A rocking drive stops short of each limit position by this share of its range."""


@dataclass(frozen=True)
class Schedule:
    """The motion in time. Get it with `mechanism.derived(schedule)`.

    `drives` have their start, speed, motion and range filled in, and `laws` give their values in time (for a circuit,
    the progress). `progress` gives the place on `curve`; `turns` is added to the curve's parameter to get the first
    drive's value as the user counts it.
    """

    drives: tuple[Drive, ...]
    laws: tuple[Law, ...]
    curve: Curve
    progress: Law
    duration: float
    repeats: bool
    turns: float = 0.0
    findings: tuple[Finding, ...] = ()


def schedule(mechanism: Mechanism) -> Schedule:
    """The schedule for one cycle. Raises `RangeError` if the mechanism cannot follow it to the end."""
    solver = mechanism.derived(Solver)
    return _single(solver) if len(mechanism.drives) == 1 else joint_schedule(solver)


def drive_speed(solver: Solver, drive: Drive) -> float:
    """The drive's speed as a number: as written, or as a point's speed demands, or one cycle a second."""
    if drive.speed is None:
        return TURN if drive.is_angle else solver.mechanism.size
    if not isinstance(drive.speed, PointSpeed):
        return drive.speed
    wish = drive.speed
    if len(solver.mechanism.drives) > 1:
        raise InputError("a point's speed can set the speed of a single drive only; give each drive's speed")
    curve, progress = solver.find(wish.at)
    velocity = complex(np.ravel(solver.plan.points[wish.point](curve.solve((np.array([progress]), 1.0, 0.0)), 1))[0])
    ratio = abs(velocity) if wish.direction is None else float(dot(np.exp(1j * wish.direction), velocity))
    if abs(ratio) * curve.track.scale < 1e-9 * solver.mechanism.size:
        raise InputError(
            f"{wish.point} does not move that way with {drive.name} at {solver.show(wish.at)}; "
            "choose another position or direction"
        )
    return wish.speed / ratio


def other_circuit(solver: Solver, value: float) -> Finding:
    """The warning for a position that the drawn assembly cannot move to."""
    return Finding(
        "other-circuit",
        f"{solver.mechanism.drives[0].name} reaches {solver.show(value)} only on another circuit: "
        "the mechanism must be taken apart to get there from the pose described",
    )


def _stated_start(drive: Drive) -> float | None:
    return drive.keyframes[0][1] if drive.keyframes else drive.start


def _start_in_range(drive: Drive, drawn: float) -> float:
    """The drawn position, or the first end of the drive's range if that does not hold it."""
    if drive.range is None:
        return drawn
    low, high = sorted(drive.range)
    drawn += TURN * round(((low + high) / 2 - drawn) / TURN) if drive.is_angle else 0.0
    return drawn if low <= drawn <= high else drive.range[0]


def _settle(solver: Solver, drive: Drive, start: float, limits: tuple[float, float] | None) -> Drive:
    """Fill in a drive's defaults. `limits` is its range, or None if it turns fully."""
    motion = drive.motion
    if drive.formula:
        motion = MotionKind.FORMULA
    elif motion is None and (drive.keyframes or drive.amplitude is not None):
        motion = MotionKind.KEYFRAMES if drive.keyframes else MotionKind.HARMONIC
    elif motion is None:
        motion = MotionKind.ROCK if drive.range or (limits and drive.duration is None) else MotionKind.TURN
    elif motion is MotionKind.CIRCUIT and limits is None:
        motion = MotionKind.TURN
    span = drive.range
    if motion is MotionKind.ROCK and span is None:
        if limits is None:
            raise InputError(f"{drive.name} turns fully, so rocking it needs range = [from, to]")
        low, high, size = *limits, solver.mechanism.size
        if not drive.is_angle and high - low >= (FAR - 1) * size:
            low, high = max(low, start - size), min(high, start + size)
        span = min(low + CLEARANCE * (high - low), start), max(high - CLEARANCE * (high - low), start)
    return replace(drive, start=start, speed=drive_speed(solver, drive), motion=motion, range=span)


def _law(drive: Drive, turns: float = 0.0) -> Law:
    """The law of a settled drive, less some whole `turns`."""
    assert drive.start is not None
    assert isinstance(drive.speed, float | int)
    start = drive.start - turns
    if drive.formula:
        return FormulaLaw(drive.formula, start)
    if drive.motion is MotionKind.KEYFRAMES:
        return Spline([(time, value - turns) for time, value in drive.keyframes], drive.is_angle)
    if drive.motion is MotionKind.HARMONIC and drive.amplitude is not None:
        omega = TURN / drive.period if drive.period else abs(drive.speed / drive.amplitude)
        return Harmonic(start - drive.amplitude * sin(drive.phase), drive.amplitude, omega, drive.phase)
    if drive.motion is MotionKind.ROCK and drive.range:
        low, high = sorted(drive.range)
        speed = np.copysign(np.pi * (high - low) / drive.period, drive.speed) if drive.period else drive.speed
        return Harmonic.rocking(low - turns, high - turns, start, float(speed))
    return Steady(start, drive.speed, drive.acceleration, TURN if drive.is_angle else inf)


def _duration(drives: tuple[Drive, ...], laws: tuple[Law, ...]) -> tuple[float, bool]:
    """How long to run, and whether the motion then repeats: the drives' common period if it is short enough."""
    cycles = [law.cycle for law in laws if isfinite(law.cycle)]
    stated = [drive.duration for drive in drives if drive.duration is not None]
    if not cycles and not stated:
        names = listing(drive.name for drive in drives)
        raise InputError(f"the motion of {names} has no end; give a speed and a duration, or solve at positions")
    duration = max(stated or cycles)
    if not all(law.repeats for law in laws):
        return duration, False
    ratios = [Fraction(duration / cycle).limit_denominator(12) for cycle in cycles]
    exact = all(abs(ratio * cycle - duration) < 1e-9 * duration for ratio, cycle in zip(ratios, cycles, strict=True))
    multiple = lcm(*(ratio.denominator for ratio in ratios))
    return (duration * multiple, True) if exact and multiple <= (1 if stated else 12) else (duration, False)


def _single(solver: Solver) -> Schedule:
    drive = solver.mechanism.drives[0]
    start = _stated_start(drive)
    if start is None:
        drawn = float(solver.drawn[0])
        drawn = drawn if locate(solver.curve, drawn, 1e-6) is not None else float(solver.home.inputs[0])
        start = _start_in_range(drive, round(drawn, 14) if drive.is_angle else drawn)
    curve, progress = solver.find(start)
    findings = () if curve is solver.curve else (other_circuit(solver, start),)
    turns = start - progress
    drive = _settle(solver, drive, start, None if curve.closed else (curve.low + turns, curve.high + turns))
    if drive.motion is MotionKind.CIRCUIT:
        if not drive.speed or not isinstance(drive.speed, float | int):
            raise InputError(f"a circuit needs a speed; give {drive.name} one, or solve at positions")
        curve = solver.circuit(curve)
        law = on_curve = Circuit(curve.limits, curve.length, progress, drive.speed)
        return Schedule((drive,), (law,), curve, on_curve, *_duration((drive,), (law,)), turns, findings)
    laws = (_law(drive),)
    duration, repeats = _duration((drive,), laws)
    plan = Schedule((drive,), laws, curve, _law(drive, turns), duration, repeats, turns, findings)
    check_span(solver, plan, 0.0, duration)
    return plan


def check_span(solver: Solver, plan: Schedule, start: float, stop: float) -> None:
    """Raise `RangeError` unless the mechanism can follow a single drive's law all the way between two times."""
    if plan.curve.closed:
        return
    low, high = extent(plan.progress, min(start, 0.0), max(stop, 0.0))
    margin = 1e-12 * plan.curve.track.scale
    if low < plan.curve.low + margin or high > plan.curve.high - margin:
        if plan.drives[0].motion is MotionKind.TURN:
            problem = "cannot turn fully" if plan.drives[0].is_angle else "cannot keep going"
            raise solver.out_of_range(problem, 'use motion = "rock" or "circuit", or a shorter duration')
        span = f"{solver.show(low + plan.turns)} to {solver.show(high + plan.turns)}"
        raise solver.out_of_range(f"cannot move from {span}", "keep the motion inside that range")


def joint_schedule(solver: Solver, span: tuple[float, float] | None = None) -> Schedule:
    """The schedule of several drives, good for one cycle or for the times in `span`. Progress is time itself."""
    drives = _settle_all(solver)
    laws = tuple(_law(drive) for drive in drives)
    duration, repeats = _duration(drives, laws)
    start, stop = (0.0, duration) if span is None else (min(span[0], 0.0), max(span[1], 0.0))

    def inputs(rates: Rates) -> Inputs:
        time, pace, push = rates
        found = (
            _extended(law, np.asarray(time), start, max(stop, duration)) if drive.formula else law(np.asarray(time))
            for law, drive in zip(laws, drives, strict=True)
        )
        return [(q, v * pace, a * pace**2 + v * push) for q, v, a in found]

    speeds = [np.abs(law(np.linspace(start, max(stop, duration), 257))[1]).max() for law in laws]
    fastest = max(v / (1.0 if d.is_angle else solver.mechanism.size) for v, d in zip(speeds, drives, strict=True))
    scale = min(1 / fastest, duration) if fastest else duration
    if (stop - start) / scale > 1e4:
        raise InputError("several drives are followed for at most 1,500 turns; shorten the duration")
    track = Track(inputs, scale, (start - scale / 2, stop + scale / 2))
    for time in (0.0, 0.05 * scale, 0.2 * scale):
        if pose := solver.regular_pose(np.array([float(rates[0]) for rates in track.at(time)])):
            curve = reach(solver.plan, track, time, pose.state)
            if curve.low < start and stop < curve.high:
                return Schedule(drives, laws, curve, Steady(0.0, 1.0), duration, repeats)
            time = curve.high if curve.low < start else max(curve.low, start)
            where = positions_text(solver, np.array([rates[0] for rates in track.at(time)]))
            raise RangeError(
                f"the mechanism jams at {time:.6g} s, with {where}; "
                "change a drive's start or speed, give it a range, or set a shorter duration"
            )
    where = positions_text(solver, np.array([rates[0] for rates in track.at(0.0)]))
    raise RangeError(f"the mechanism cannot be assembled with {where}; change a drive's start")


def _extended(law: Law, time: Floats, start: float, stop: float) -> Rates:
    """A law between two times, and beyond them, where a formula may be undefined, at constant acceleration."""
    inside = np.clip(time, start, stop)
    (position, speed, acceleration), beyond = law(inside), time - inside
    return position + (speed + acceleration * beyond / 2) * beyond, speed + acceleration * beyond, acceleration


def positions_text(solver: Solver, values: Floats) -> str:
    """All drives' positions, as prose."""
    return listing(f"{d.name} at {solver.show(values[i], i)}" for i, d in enumerate(solver.mechanism.drives))


def _settle_all(solver: Solver) -> tuple[Drive, ...]:
    """Among several drives an angle turns unless told otherwise. A range left out is found with the others held."""
    drawn = solver.drawn if solver.pose_at(solver.drawn) else solver.home.inputs
    drives, settled = solver.mechanism.drives, []
    starts = [
        _start_in_range(d, float(q)) if (s := _stated_start(d)) is None else s
        for d, q in zip(drives, drawn, strict=True)
    ]
    for index, drive in enumerate(drives):
        if drive.motion is MotionKind.CIRCUIT:
            raise InputError(f'motion = "circuit" needs a single drive; use "rock" for {drive.name}')
        limits = None
        open_ended = drive.motion is None and not (
            drive.is_angle or drive.keyframes or drive.amplitude or drive.formula
        )
        if drive.range is None and (drive.motion is MotionKind.ROCK or open_ended):
            curve = solver.sweep(solver.regular_pose(np.array(starts)) or solver.home, index)
            limits = None if curve.closed else (curve.low, curve.high)
        settled.append(_settle(solver, drive, starts[index], limits))
    return tuple(settled)
