"""The figures of a one-input mechanism. Each extreme is located by the drive's position."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import remainder

import numpy as np

from ..arrays import TURN, Floats
from ..forces import Forces, is_loaded
from ..kinematics.curve import Curve
from ..kinematics.track import End
from ..laws import extent
from ..model import Mechanism, MotionKind
from ..motion import Motion, solution_of
from ..schedule import Schedule, schedule
from ..solution import Solution
from ..solve import solve_along, solve_times
from .angles import crank_to_slot_angles, transmission_angles
from .extremes import Extreme, Extremes, extremes

Key = tuple[str, str]
"""A link, point, slider or joint, and a quantity, as in the motion table."""
MAX_LINKS = 100
"""Every figure is refined on the whole mechanism, so the work grows with the square of its size."""
MAX_LOADED_LINKS = 30
"""With forces it grows with the fourth power."""


@dataclass(frozen=True)
class Cycle:
    """Get it with `mechanism.derived(cycle)`.

    `figures` has the extremes of each "angle" that swings, each "travel", "transmission" and "crank_to_slot", and each
    traced point's "x" and "y". They cover all that the drive can reach, unless it is told to cover less. `time_ratios`
    exist where the drive turns fully. `output` is the last link or slider that moves against the ground.
    `extreme_progress` holds the progress at the output's extremes, and at the limits or ends of the motion.
    """

    figures: dict[Key, Extremes]
    limits: tuple[float, ...]
    change_points: tuple[float, ...]
    time_ratios: dict[Key, float]
    output: Key | None
    extreme_progress: tuple[float, ...]


def is_analysed(mechanism: Mechanism) -> bool:
    """Whether it has one drive, and is small enough for `cycle` and `peaks`."""
    most = MAX_LOADED_LINKS if is_loaded(mechanism) else MAX_LINKS
    return len(mechanism.drives) == 1 and len(mechanism.links) <= most


def cycle(mechanism: Mechanism) -> Cycle:
    """What follows from the geometry alone, whatever the speed."""
    plan = mechanism.derived(schedule)
    curve = plan.curve
    low, high, periodic = _span(mechanism, plan)
    laps = np.arange(np.floor((low - curve.low) / curve.length), np.ceil((high - curve.low) / curve.length))
    inner = (curve.samples + curve.length * laps[:, None]).ravel() if curve.closed else curve.samples
    grid = np.union1d(np.linspace(low, high, 241), inner[(low < inner) & (inner < high)])
    grid = grid[np.append(np.diff(grid) > 1e-4 * (high - low), True) | (grid == low)]

    def measure(progress: Floats) -> dict[Key, Floats]:
        return _geometry(solve_along(curve, progress))

    def position(progress: float) -> float:
        return _reduced(mechanism, curve, float(curve.parameter((np.array([progress]), 0.0, 0.0))[0][0]) + plan.turns)

    ends = measure(np.array([low, high]))
    turning = {key for key, (first, last) in ends.items() if periodic and key[1] == "angle" and abs(last - first) > 1}
    found = {key: value for key, value in extremes(measure, grid, periodic=periodic).items() if key not in turning}
    found = {key: _centred(mechanism, key, value) for key, value in found.items()}
    ratios = {}
    for key, value in found.items():
        if periodic and not curve.limits and key[1] in ("angle", "travel") and len(value.turns) > 1:
            share = (value.greatest.at - value.least.at) / curve.length % 1
            ratios[key] = max(share, 1 - share) / min(share, 1 - share)
    limits = curve.limits if curve.closed else _limits(curve)
    output = _output(mechanism, found)
    turns = (found[output].least.at, found[output].greatest.at) if output else ()
    return Cycle(
        {key: _located(value, position) for key, value in found.items()},
        tuple(map(position, limits)),
        tuple(sorted(map(position, curve.change_points))),
        ratios,
        output,
        (*turns, *(limits if periodic else (low, high))),
    )


def peaks(mechanism: Mechanism) -> dict[Key, Extremes]:
    """The extremes of rates, efforts and reactions over the motion as it is driven, each located by its time."""
    plan = mechanism.derived(schedule)

    def measure(time: Floats) -> dict[Key, Floats]:
        return _dynamics(solve_times(mechanism, time % plan.duration if plan.repeats else time))

    turns = min(np.ptp(extent(plan.progress, 0.0, plan.duration)) / plan.curve.track.scale / TURN, 50)
    grid = np.linspace(0, plan.duration, 1 + 720 * max(round(turns), 1))
    found = extremes(measure, grid, periodic=plan.repeats)
    return {
        key: _located(value, lambda time: _within(time, plan.duration, plan.repeats)) for key, value in found.items()
    }


def drive_positions(mechanism: Mechanism, times: Floats) -> list[float]:
    """The drive's position at some times, within one turn where it turns fully."""
    curve = mechanism.derived(schedule).curve
    return [_reduced(mechanism, curve, value) for value in solve_times(mechanism, times).drives[0].position.tolist()]


def _span(mechanism: Mechanism, plan: Schedule) -> tuple[float, float, bool]:
    """The progress to study, and whether it is a whole period."""
    curve, written, settled = plan.curve, mechanism.drives[0], plan.drives[0]
    if curve.closed and settled.motion in (MotionKind.TURN, MotionKind.CIRCUIT):
        return curve.low, curve.high, True
    if settled.motion is MotionKind.ROCK and written.range is None and len(_limits(curve)) == 2:
        margin = 0.0 if curve.plan.closed_form else 1e-11 * curve.track.scale
        return curve.low + margin, curve.high - margin, False
    low, high = extent(plan.progress, 0.0, plan.duration)
    return (curve.low, curve.high, True) if curve.closed and high - low >= curve.length else (low, high, False)


def _limits(curve: Curve) -> list[float]:
    ends = (curve.low, curve.start), (curve.high, curve.segments[-1].end)
    return [place for place, end in ends if end is End.LIMIT]


def _within(value: float, period: float, repeats: bool = True) -> float:
    return value if not repeats else 0.0 if abs(remainder(value, period)) < 1e-9 * period else value % period


def _reduced(mechanism: Mechanism, curve: Curve, value: float) -> float:
    rocks = mechanism.derived(schedule).drives[0].motion is not MotionKind.TURN
    return _within(value, TURN, curve.closed and not curve.limits and not rocks)


def _located(found: Extremes, position: Callable[[float], float]) -> Extremes:
    least, greatest, *turns = (Extreme(e.value, position(e.at)) for e in (found.least, found.greatest, *found.turns))
    return Extremes(least, greatest, tuple(sorted(turns, key=lambda turn: turn.at)))


def _centred(mechanism: Mechanism, key: Key, found: Extremes) -> Extremes:
    """An angle's extremes, with the whole turns that put the middle of its swing nearest to that of the start pose."""
    if key[1] != "angle":
        return found
    start = float(solve_times(mechanism, [0.0]).links[key[0]].angle[0])
    shift = TURN * round((start - (found.least.value + found.greatest.value) / 2) / TURN)
    least, greatest, *turns = (Extreme(e.value + shift, e.at) for e in (found.least, found.greatest, *found.turns))
    return Extremes(least, greatest, tuple(turns))


def _geometry(solution: Solution) -> dict[Key, Floats]:
    mechanism = solution.plan.chain.mechanism
    values = {(link.name, "angle"): solution.angle(link.name) for link in mechanism.moving_links}
    values |= {(slider.name, "travel"): solution.travel(slider)[0] for slider in mechanism.sliders}
    values |= {(joint, "transmission"): angle for joint, angle in transmission_angles(solution).items()}
    values |= {(slider, "crank_to_slot"): angle for slider, angle in crank_to_slot_angles(solution).items()}
    for point in mechanism.traced_points:
        values |= {(point, "x"): solution.point(point).real, (point, "y"): solution.point(point).imag}
    return values


def _dynamics(motion: Motion) -> dict[Key, Floats]:
    mechanism, solution, values = motion.mechanism, solution_of(motion), {}
    speed, acceleration = (
        np.abs(rate) / mechanism.derived(schedule).curve.track.scale for rate in motion.drives[0][1:]
    )
    for link in mechanism.moving_links:
        for order, quantity, scale in ((1, "omega", speed), (2, "alpha", speed**2 + acceleration)):
            rate = solution.omega(link.name, order)
            values[link.name, quantity] = np.where(np.abs(rate) > 1e-10 * scale, rate, 0.0)
    for point in mechanism.traced_points:
        values[point, "speed"], values[point, "acceleration"] = (np.abs(solution.point(point, k)) for k in (1, 2))
    for name, slider in motion.sliders.items():
        values[name, "speed"], values[name, "acceleration"] = slider[1:]
    if is_loaded(mechanism):
        forces = Forces(motion)
        values["drive", "torque" if mechanism.drives[0].is_angle else "force"], values["drive", "power"] = (
            forces.drives[0]
        )
        values["shaking", "force"] = np.hypot(*forces.shaking.force.T)
        for joint, links in forces.reactions.items():
            values[joint, "reaction"] = np.max([np.hypot(*reaction.force.T) for reaction in links.values()], axis=0)
    return values


def _output(mechanism: Mechanism, figures: Mapping[Key, Extremes]) -> Key | None:
    plan, drive = mechanism.derived(schedule).curve.plan, mechanism.drives[0]
    order = {body: index for index, body in enumerate(plan.placements)}
    grounded = {link for links in mechanism.owners.values() if mechanism.ground in links for link in links}
    choices = {(link, "angle"): link for link in sorted(grounded) if link != drive.link}
    slides = (s for s in mechanism.sliders if s.guide == mechanism.ground and s.name != drive.slider)
    choices |= {(slider.name, "travel"): mechanism.rider(slider) for slider in slides}
    ranked = sorted(
        choices.keys() & figures.keys(), key=lambda key: (key[1], order[plan.chain.body_of[choices[key]]], key)
    )
    return ranked[-1] if ranked else None
