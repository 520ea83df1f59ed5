"""Inverse dynamics without friction: what the drives must supply, and what the joints carry. Results are in SI.

Efforts come from virtual work, which needs no reactions and so holds for redundant links too. Reactions come
separately, from each link's equilibrium.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .arrays import TURN, Complexes, Floats, Value, as_xy, cross, dot
from .chain import Chain, Frames
from .equations import Equations, Kind, columns
from .errors import listing
from .findings import Finding
from .mobility import RANK
from .model import Load, Mechanism, Spring
from .motion import Motion, solution_of
from .parts.masses import all_masses

_BLOCK = 2**21
"""How many entries of Jacobians are held at a time."""


class Action(NamedTuple):
    """A force (complex, N) at a place in a link's frame, and a torque (N·m), in each pose."""

    link: str
    at: complex
    force: Value
    torque: Value = 0.0


class Effort(NamedTuple):
    """A drive's torque in N·m (anticlockwise positive) or force in N, and its power in W."""

    effort: Floats
    power: Floats


class Reaction(NamedTuple):
    """What a joint exerts on one link: a force (poses, 2) in N, and for a slide a moment about its point in N·m."""

    force: Floats
    moment: Floats


def is_loaded(mechanism: Mechanism) -> bool:
    """Whether there is anything for the drives to work against."""
    return bool(mechanism.masses or mechanism.parts.material or mechanism.loads or mechanism.springs)


def acts(load: Load, motion: Motion) -> Floats:
    """1 in each pose in which a load acts, else 0."""
    on: Value = True
    if load.during is not None:
        position, (start, stop) = motion.drives[0].position, load.during
        if not motion.mechanism.drives[0].is_angle:
            on = (min(start, stop) <= position) & (position <= max(start, stop))
        elif abs(stop - start) < TURN:
            on = (position - start + 1e-12) % TURN <= (stop - start) % TURN + 2e-12
    return np.where(on, np.ones(len(motion)), 0.0)


class Forces:
    """The forces of a motion. A value that statics cannot fix, or that is unbounded, is NaN, and `findings` says so."""

    def __init__(self, motion: Motion) -> None:
        self._motion, self._mechanism, self._solution = motion, motion.mechanism, solution_of(motion)

    @cached_property
    def drives(self) -> tuple[Effort, ...]:
        """Each drive's effort and power."""
        efforts, metres = [], self._mechanism.metres
        for drive, moving, virtual in zip(
            self._mechanism.drives, self._motion.drives, self._solution.ratios, strict=True
        ):
            work = np.zeros(len(self._motion))
            for link, at, force, torque in self._actions:
                work += dot(virtual.carried(link, at, 1) * metres, force) + torque * virtual.omega(link)
            scale = 1.0 if drive.is_angle else metres
            efforts.append(Effort(-work / scale, -work * moving.speed))
        return tuple(efforts)

    @cached_property
    def shaking(self) -> Reaction:
        """The sum of the inertia forces, which the frame must take, and their moment about the origin."""
        force, moment = np.zeros(len(self._motion), complex), np.zeros(len(self._motion))
        for link, at, inertial, torque in self._inertia():
            force += inertial
            moment += cross(self._solution.carried(link, at) * self._mechanism.metres, inertial) + torque
        return Reaction(as_xy(force), moment)

    @cached_property
    def reactions(self) -> Mapping[str, Mapping[str, Reaction]]:
        """By pin or slider, then by link: what the joint exerts on that link."""
        equations = self._mechanism.derived(_free_bodies)
        chain, length = equations.chain, self._mechanism.size * self._mechanism.metres
        names = {body: link for link, body in chain.body_of.items()}
        totals: dict[str, dict[str, list[Value]]] = {}
        for row, multiplier in zip(equations.rows, self._multipliers(equations).T, strict=True):
            if row.drive is not None:
                continue
            axis = 0j if row.kind is Kind.ANGLE else self._solution.rotation(names[row.frame]) * row.axis
            force = np.zeros(len(multiplier), complex) if row.kind is Kind.ANGLE else multiplier / length * axis
            moment = multiplier if row.kind is Kind.ANGLE else np.zeros(len(multiplier))
            joint = slider_label(self._mechanism, row.joint) if row.slides else row.joint
            for body, sign in ((row.base, -1), (row.body, 1)):
                total = totals.setdefault(joint, {}).setdefault(names[body], [0j, 0.0])
                total[:] = total[0] + sign * force, total[1] + sign * moment
        return {joint: {k: Reaction(as_xy(f), m) for k, (f, m) in links.items()} for joint, links in totals.items()}

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """What could not be determined, and why."""
        gaps = {
            joint: np.any([np.isnan(r.force[:, 0] + r.moment) for r in links.values()], axis=0)
            for joint, links in self.reactions.items()
        }
        found = []
        if always := [joint for joint, gap in gaps.items() if gap.all()]:
            message = f"the reactions at {listing(always)} are undetermined: redundant or aligned links share the load"
            found.append(
                Finding("reactions-undetermined", f"{message} by their stiffness; the drive effort still holds")
            )
        partly = [gap for gap in gaps.values() if not gap.all()] + [np.isnan(drive.effort) for drive in self.drives]
        if count := int(np.any(partly, axis=0).sum()):
            message = (
                f"{count} of the poses are limit positions or change points, where some forces have no finite value"
            )
            found.append(Finding("singular-forces", message))
        return tuple(found)

    def _inertia(self) -> Iterator[Action]:
        for mass in all_masses(self._mechanism):
            at = self._mechanism.place(mass.link, mass.at)
            acceleration = self._solution.carried(mass.link, at, 2) * self._mechanism.metres
            yield Action(mass.link, at, -mass.mass * acceleration, -mass.inertia * self._motion.links[mass.link].alpha)

    @cached_property
    def _actions(self) -> list[Action]:
        """Everything that acts on the links besides joints and drives, with inertia counted as a force."""
        m = self._mechanism
        weights = [Action(mass.link, m.place(mass.link, mass.at), mass.mass * m.gravity) for mass in all_masses(m)]
        pulls = [action for spring in m.springs for action in self._pull(spring)]
        return [*self._inertia(), *weights, *map(self._applied, m.loads), *pulls]

    def _applied(self, load: Load) -> Action:
        on = acts(load, self._motion)
        return Action(load.link, self._mechanism.place(load.link, load.at), load.force * on, load.torque * on)

    def _pull(self, spring: Spring) -> Iterator[Action]:
        """A spring on a pin pulls at the first link that holds it."""
        span = self._solution.point(spring.between[1]) - self._solution.point(spring.between[0])
        force = spring.stiffness * self._mechanism.metres * (span - spring.free_length * np.exp(1j * np.angle(span)))
        for end, sign in zip(spring.between, (1, -1), strict=True):
            link = self._mechanism.owners[end][0]
            yield Action(link, self._mechanism.place(link, end), sign * force)

    def _multipliers(self, equations: Equations) -> Floats:
        """Each equation's Lagrange multiplier in each pose, in N·m."""
        chain, solution, metres = equations.chain, self._solution, self._mechanism.metres
        frames = solution.frames(chain)
        loads = np.zeros((len(self._motion), len(chain.bodies), 3))
        for link, at, force, torque in self._actions:
            body = chain.body_of[link]
            pushed: Complexes = force + np.zeros(len(self._motion), complex)
            loads[:, body, :2] += as_xy(pushed) * chain.size * metres
            loads[:, body, 2] += cross((solution.carried(link, at) - frames.origin[:, body]) * metres, pushed) + torque
        step = max(_BLOCK // (len(equations.rows) * loads[0].size), 1)
        parts = []
        for block in (slice(first, first + step) for first in range(0, len(loads), step)):
            slope = equations.jacobian(Frames(frames.origin[block], frames.rotation[block]))
            parts.append(_balance(columns(slope, slice(1, None)), loads[block, 1:].reshape(len(slope), -1)))
        return np.concatenate(parts)


def slider_label(mechanism: Mechanism, slider: str) -> str:
    """A slider's name among the joints, where a pin may have the same."""
    return f"{slider} slider" if slider in mechanism.owners else slider


def _free_bodies(mechanism: Mechanism) -> Equations:
    return Equations(Chain(mechanism, weld=False))


def _balance(slope: Floats, loads: Floats) -> Floats:
    """Solve slopeᵀ · multipliers = -loads. Multipliers that the equations leave free are NaN."""
    left, values, right = np.linalg.svd(slope, full_matrices=False)
    firm = values > RANK
    shares = np.divide(np.einsum("pvc,pc->pv", right, -loads), values, out=np.zeros(values.shape), where=firm)
    free = 1 - np.einsum("prv,pv->pr", left**2, firm) > 1e-10
    unborne = np.abs(np.einsum("pvc,pc->pv", right, loads) * ~firm).max(axis=1) > 1e-7 * np.abs(loads).max(axis=1)
    return np.where(free | unborne[:, None], np.nan, np.einsum("prv,pv->pr", left, shares))
