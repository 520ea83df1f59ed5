"""The mechanism as a simulator has it: with the raised masses, and with a time step that suits its motion."""

from dataclasses import dataclass, replace
from math import floor, log10, sqrt

import numpy as np

from mechio_solvers.arrays import TURN, Floats
from mechio_solvers.equations import Equations, columns
from mechio_solvers.forces import Forces
from mechio_solvers.laws import extent
from mechio_solvers.model import Mass, Mechanism
from mechio_solvers.motion import Motion, solution_of
from mechio_solvers.schedule import schedule
from mechio_solvers.solve import solve_times

from .inertia import inertias
from .playback import joint_motion
from .tree import Tree

ADVANCE = 5e-4
"""The most that anything should turn in one time step, in radians."""
_SAMPLES = 997
"""A prime, so that a motion of many turns is not seen in the same few poses."""


def with_raised_masses(tree: Tree) -> Mechanism:
    """The mechanism with the masses of the tree's bodies. Only the moments of an actuator's halves have no place."""
    mechanism, masses = tree.mechanism, []
    for body, inertia in list(inertias(tree)[0].items())[1:]:
        if body.link is not None:
            link = body.link
        elif body.points:
            link = mechanism.owners[body.points[0]][0]
        else:
            link = next(str(closure.second.link) for closure in tree.closures if closure.first is body)
        origin, axis = tree.pose.frames[link]
        at = ((body.origin + body.axis * inertia.centre) / mechanism.metres - origin) / axis
        masses.append(Mass(link, at, inertia.mass, inertia.moment if body.turns_with == link else 0.0))
        if isinstance(body.turns_with, str) and body.turns_with != link:
            masses.append(Mass(body.turns_with, 0j, 0.0, inertia.moment))
    parts = replace(mechanism.parts, material=None)
    return replace(mechanism, masses=tuple(mass for mass in masses if mass.link != mechanism.ground), parts=parts)


@dataclass(frozen=True)
class Demands:
    """How hard a motion is to simulate, in SI.

    `pace` is the fastest rate of change in 1/s, `force` the most that weight, inertia, loads and springs add up to,
    and `power` the drives' peak. `rates` holds each joint's peak speed and acceleration.
    """

    duration: float
    pace: float
    force: float
    power: float
    rates: dict[str, tuple[float, float]]

    def step(self, budget: int) -> float:
        """The time step that suits the pace, or up to ten times that to keep within a `budget` of steps."""
        return min(max(ADVANCE / self.pace, self.duration / budget), 10 * ADVANCE / self.pace)


def demands(tree: Tree) -> Demands:
    """Sampled over the whole motion. Without drives the pace is that of a pendulum of the mechanism's size."""
    heavy = with_raised_masses(tree)
    if not tree.pose.moves:
        pull = abs(heavy.gravity) or 9.81
        return Demands(0.0, sqrt(pull / tree.size), pull * sum(mass.mass for mass in heavy.masses), 0.0, {})
    duration = tree.mechanism.derived(schedule).duration
    instant = 1e-7 * duration
    pairs = np.linspace(0, duration - 2 * instant, _SAMPLES)[:, None] + [0, instant]
    motion = solve_times(tree.mechanism, pairs)
    joints, rates, paces = joint_motion(tree, motion), {}, [TURN / duration]
    for joint, _, _ in tree.joints:
        speed, span = joints[joint.name][1], 1.0 if joint.axis is None else tree.size
        rates[joint.name] = fastest, sharpest = _peak(speed), _peak(np.diff(speed)[::2]) / instant
        paces += [fastest / span, sqrt(sharpest / span)]
    paces += [_peak(drive.acceleration) / top for drive in motion.drives if (top := _peak(drive.speed))]
    loaded = Motion(heavy, motion.time, solution_of(motion))
    power = max(_peak(drive.power) for drive in Forces(loaded).drives)
    return Demands(duration, max(paces), _force(loaded), power, rates)


def travel(mechanism: Mechanism, index: int, times: Floats) -> Floats:
    """How far a drive has moved since the start, in radians or metres."""
    plan = mechanism.derived(schedule)
    times = np.append(0.0, times)
    position = solve_times(mechanism, times).drives[index].position if plan.curve.limits else plan.laws[index](times)[0]
    return np.asarray((position[1:] - position[0]) * (1.0 if mechanism.drives[index].is_angle else mechanism.metres))


def is_singular(mechanism: Mechanism) -> bool:
    """Whether the motion meets a change point or a limit position, where the drives do not decide the branch."""
    plan = mechanism.derived(schedule)
    if (curve := plan.curve).limits:
        return True
    (low, high), margin = extent(plan.progress, 0.0, plan.duration), 1e-6 * curve.track.scale
    places = np.array(curve.change_points)
    ahead = (places - low + margin) % (curve.length if curve.closed else np.inf)
    if not (met := places[ahead <= high - low + 2 * margin]).size:
        return False
    # A redundant link may hold the branch, as a parallelogram's third crank does.
    frames = curve.plan.frames(curve.solve((met, 0.0, 0.0), rates=False))
    slope = columns(Equations(curve.plan.chain).jacobian(frames), slice(1, None))
    return bool(np.linalg.svd(slope, compute_uv=False).min() < 1e-4)


def round_down(value: float) -> float:
    """The next lower of 1, 2 and 5 times a power of ten."""
    power = floor(log10(value))
    return float(f"{max(digit for digit in (1, 2, 5) if digit == 1 or digit * 10.0**power <= value)}e{power}")


def _peak(values: Floats) -> float:
    return float(np.abs(values[np.isfinite(values)]).max(initial=0.0))


def _force(motion: Motion) -> float:
    mechanism, solution = motion.mechanism, solution_of(motion)
    metres, size = mechanism.metres, mechanism.size * mechanism.metres
    total = sum(abs(load.force) + abs(load.torque) / size for load in mechanism.loads)
    for mass in mechanism.masses:
        acceleration = solution.carried(mass.link, mechanism.place(mass.link, mass.at), 2) * metres
        total += mass.mass * _peak(np.abs(acceleration - mechanism.gravity))
        total += mass.inertia * _peak(motion.links[mass.link].alpha) / size
    for spring in mechanism.springs:
        length = np.abs(solution.point(spring.between[1]) - solution.point(spring.between[0]))
        total += spring.stiffness * _peak(length - spring.free_length) * metres
    return total
