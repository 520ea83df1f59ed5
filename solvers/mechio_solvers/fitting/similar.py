"""Designs like a given mechanism of any topology: moved, scaled, turned, and with some dimensions changed."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..arrays import TURN, Complexes, Floats, Value, dot, wrap
from ..chain import CLOSED, Chain
from ..errors import MechioError
from ..kinematics.plan import Plan
from ..kinematics.planner import make_plan
from ..kinematics.solver import Solver
from ..model import Link, Mechanism, Points
from ..solve import posed, solve_at
from .placing import placed
from .problem import MARGIN, STIFF, Bounds, Outcome, Targets, Trials, in_order, spacings
from .reshaping import bars, changes, reshaped

GUESSES = 1500
SAMPLES = 48
CLEARANCE = np.radians(5)
"""The transmission angle that keeps a crank turning while lengths change."""


class Similar:
    """Variables: those of x, y, log(scale) and rotation that are free, then one for each change of shape.

    Without given inputs, a trial's inputs are those of the original, before it is scaled and turned.
    """

    def __init__(
        self, original: Mechanism, point: str, targets: Targets, bounds: Bounds, free: Collection[str]
    ) -> None:
        self.original, self.point, self.targets, self.bounds = original, point, targets, bounds
        self.drive, solver = original.drives[0], original.derived(Solver)
        self.curve = curve = solver.curve if self.drive.start is None else solver.find(self.drive.start)[0]
        self.unit = curve.track.scale
        self.free = np.array([name in free for name in ("origin", "origin", "scale", "rotation")])
        self.changes = changes(original, [n for n in free if n not in ("origin", "scale", "rotation")], point)
        self.population = 40 if curve.plan.closed_form else 4
        self.low, self.high = curve.low / self.unit + 1e-6, curve.high / self.unit - 1e-6
        self.cycle = (curve.high - curve.low) / self.unit
        self.grid = np.linspace(self.low, self.high, 721)
        state = self._original_state(self.grid)
        self.path = curve.plan.points[point](state) + np.zeros(len(self.grid))
        self.middle = complex(self.path.mean())
        self.least = bounds.transmission + 2 * MARGIN if bounds.transmission else 0.0
        if curve.closed and self.changes:
            self.least = max(self.least, min(CLEARANCE, np.arccos(np.sqrt(_skew(curve.plan, state).max())) / 2))

    def _original_state(self, inputs: Floats) -> Complexes:
        reachable = inputs if self.curve.closed else np.clip(inputs, self.low, self.high)
        state = self.curve.solve((np.nan_to_num(reachable).ravel() * self.unit, 0.0, 0.0), rates=False)
        return state.reshape(*state.shape[:2], *inputs.shape)

    def _placement(self, trials: Trials) -> tuple[Complexes, Complexes, Floats]:
        """The shift and complex factor that carry the original to each trial, and the original's inputs."""
        values = np.zeros((len(trials.inputs), 4))
        values[:, self.free] = trials.variables[:, : self.free.sum()]
        x, y, growth, rotation = values.T[..., None]
        factor = np.exp(growth + 1j * rotation)
        if self.free[0]:
            shift = self.targets.centre + self.targets.size * (x + 1j * y) - factor * self.middle
        else:
            shift = (1 - factor) * next(iter(self.original.link(str(self.original.ground)).points.values()))
        inputs = trials.inputs
        if self.targets.inputs is not None:
            if not self.drive.is_angle:
                inputs = inputs / np.abs(factor) / self.unit
            elif self.drive.relative_to is None:
                inputs = inputs - rotation
            if self.drive.is_angle and not self.curve.closed:
                inputs = (middle := (self.low + self.high) / 2) + wrap(inputs - middle)
        return shift, factor, inputs

    def guess(self, targets: Complexes, progress: Floats, inputs: Floats | None, random: np.random.Generator) -> Trials:
        """Stretches of the original's path, each laid over the targets as well as the free placement allows."""
        direction = random.choice([-1.0, 1.0], (GUESSES, 1))
        values = np.zeros((GUESSES, 4))
        if inputs is None:
            rows = self._stretches(progress, direction, random)
        else:
            rows = np.tile(inputs, (GUESSES, 1))
            values[1:, 2:] = random.uniform([-2, -np.pi], [2, np.pi], (GUESSES - 1, 2)) * self.free[2:]
            if not self.drive.is_angle and self.free[2]:
                values[1:, 2] += np.log(np.abs(inputs).max() / self.unit + 1e-12)
        own = self._placement(Trials(values[:, self.free], rows, direction))[2]
        path = np.interp(own, self.grid, self.path, period=self.cycle if self.curve.closed else None) - self.middle
        path /= self.targets.size
        centred = path - path.mean(axis=1, keepdims=True)
        best = (centred.conjugate() * targets).sum(axis=1) / (dot(centred, centred).sum(axis=1) + 1e-300)
        if self.free[3] and (inputs is None or not self.drive.is_angle or self.drive.relative_to):
            values[:, 3] = np.angle(best)
        if self.free[2] and (inputs is None or self.drive.is_angle):
            values[:, 2] = np.log(np.maximum(dot(best, np.exp(1j * values[:, 3])), np.abs(best) / 10 + 1e-12))
        origin = targets.mean() - np.exp(values[:, 2] + 1j * values[:, 3]) * path.mean(axis=1)
        values[:, 0], values[:, 1] = origin.real, origin.imag
        shape = random.normal(0, 0.1, (GUESSES, len(self.changes))) * (random.random((GUESSES, 1)) < 0.5)
        count = GUESSES if self.curve.plan.closed_form else GUESSES // 10
        shape *= self.curve.plan.closed_form
        return Trials(np.hstack([values[:, self.free], shape]), rows, direction).take(range(count))

    def _stretches(self, progress: Floats, direction: Floats, random: np.random.Generator) -> Floats:
        """Inputs in order over random parts of the cycle, spaced by input or by distance along the path."""
        span = np.minimum(random.uniform(0.05, 1.2, (GUESSES, 1)), 1 - self.curve.closed / len(progress))
        start = random.random((GUESSES, 1)) * (1 if self.curve.closed else 1 - span)
        shares = spacings(progress, GUESSES, random)
        shares = start + span * np.where(direction > 0, shares, 1 - shares)
        laps = np.floor(shares) * self.curve.closed
        by_distance = np.interp(shares - laps, Targets(self.path).progress, self.grid) + laps * self.cycle
        by_input = self.low + shares * (self.high - self.low)
        return np.asarray(np.where(random.random((GUESSES, 1)) < 0.5, by_distance, by_input))

    def evaluate(self, trials: Trials) -> Outcome:
        """Faults are departures from the original."""
        shift, factor, inputs = self._placement(trials)
        amounts, count = trials.variables[:, self.free.sum() :], inputs.shape[1]
        checked = bool(self.changes or self.least)
        if checked and self.curve.closed:
            inputs = np.hstack([inputs, np.tile(np.arange(-1, SAMPLES + 1) * self.cycle / SAMPLES, (len(inputs), 1))])
        elif checked:
            inputs = np.hstack([inputs, np.linspace(inputs.min(axis=1), inputs.max(axis=1), SAMPLES, axis=1)])
        points, skew = self._solve(amounts, inputs)
        shapes = reshaped(self.original, self.changes, amounts.T[..., None])
        excess = [self.bounds.excess(abs(factor * (shapes[k][a] - shapes[k][b]))) for k, a, b in bars(self.original)]
        worst = _peak(skew[:, count:]) if checked else np.zeros(factor.shape)
        excess.append(STIFF * np.maximum(worst - np.cos(self.least) ** 2, 0.0) * (self.least > 0))
        scaled = (shift + factor * points[:, :count] - self.targets.centre) / self.targets.size
        return Outcome(scaled, np.hstack(excess), np.hstack([np.angle(factor) / 10, amounts]))

    def _solve(self, amounts: Floats, inputs: Floats) -> tuple[Complexes, Floats]:
        """The point and the worst dyad's skew in each pose. Dyads take all designs at once; larger groups cannot."""
        if not self.changes:
            state = self._original_state(inputs)
            spoilt = np.where(self.curve.closed | ((inputs >= self.low) & (inputs <= self.high)), 0.0, np.nan)
            return self.curve.plan.points[self.point](state) + spoilt, _skew(self.curve.plan, state)
        seeds = self._original_state(inputs)
        if self.curve.plan.closed_form:
            with suppress(MechioError):
                return self._trace(*self._assemble(amounts.T[..., None], inputs, seeds))
        points, skew = np.full(inputs.shape, np.nan + 0j), np.full(inputs.shape, np.nan)
        for row, amount in enumerate(amounts):
            with suppress(MechioError, np.linalg.LinAlgError):
                points[row], skew[row] = self._trace(*self._assemble(amount, inputs[row], seeds[:, :, row]))
        return points, skew

    def _trace(self, plan: Plan, state: Complexes) -> tuple[Complexes, Floats]:
        return plan.points[self.point](state), _skew(plan, state) + 0 * state[0].real.sum(axis=0)

    def _assemble(self, amounts: Floats, inputs: Floats, seeds: Complexes) -> tuple[Plan, Complexes]:
        """Reshaped designs, on the branch that the original's states `seeds` show; NaN where they do not close."""
        plan = make_plan(Chain(self.original, shapes=reshaped(self.original, self.changes, amounts)))
        drive, branch = [(inputs * self.unit, 0.0, 0.0)], self.curve.plan.branch(seeds)
        if plan.slots != self.curve.plan.slots:
            raise MechioError("the changed lengths make another kind of mechanism")
        state = plan.positions(drive, branch)
        return plan, np.where(plan.slack(state, drive, branch).min(axis=0) < -CLOSED, np.nan, state)

    def confine(self, inputs: Floats, direction: Floats) -> Floats:
        """In order, within one cycle or the drive's range."""
        if self.curve.closed:
            return in_order(inputs, direction, self.cycle)
        return in_order(inputs if self.changes else np.clip(inputs, self.low, self.high), direction, np.inf)

    def build(self, trial: Trials) -> tuple[Mechanism, Floats]:
        """The original with a trial's dimensions, keeping its masses, loads and drive."""
        shift, factor, (inputs,) = self._placement(trial)
        mechanism, amounts = self.original, trial.variables[0, self.free.sum() :]
        if self.curve.closed and self.targets.inputs is None:
            inputs = inputs - (period := TURN * round(self.cycle / TURN)) * np.floor(inputs.min() / period)
        if self.changes:
            drawn = mechanism.derived(Solver).home.inputs if self.curve.closed else inputs[:1] * self.unit
            plan, state = self._assemble(amounts, drawn / self.unit, self._original_state(drawn / self.unit))
            pose = Points({point: np.ravel(plan.points[point](state))[0] for point in mechanism.pose})
            links = tuple(Link(k, Points(shape)) for k, shape in reshaped(mechanism, self.changes, amounts).items())
            mechanism = replace(mechanism, links=links, pose=pose)
        mechanism, carry = placed(mechanism, shift.item(), factor.item())
        values = carry(inputs * self.unit) if self.targets.inputs is None else self.targets.inputs
        drive = mechanism.drives[0]
        if (self.changes or self.free[3]) and self.curve.closed:
            start = self.original.derived(Solver).drawn[0] if drive.start is None else drive.start
            with suppress(MechioError):
                mechanism = posed(solve_at(mechanism, [start], unit_speed=True))
        elif (self.changes or self.free[3]) and not (drive.range or drive.keyframes or drive.amplitude):
            mechanism = replace(mechanism, drives=(replace(drive, start=float(values[0])),))
        return mechanism, values


def _skew(plan: Plan, state: Complexes) -> Floats:
    """The greatest squared cosine of any dyad's transmission angle, in each pose."""
    skew: Value = np.zeros(state.shape[2:])
    for dyad in plan.dyads.values():
        a, b = dyad.transmission(state)
        skew = np.maximum(skew, dot(a, b) ** 2 / (dot(a, a) * dot(b, b)))
    return np.asarray(np.minimum(skew, 1.0))


def _peak(samples: Floats) -> Floats:
    """Each row's greatest value, with parabolas through the samples that stand above their neighbours."""
    before, middle, after = samples[:, :-2], samples[:, 1:-1], samples[:, 2:]
    rise = (after - before) ** 2 / (8 * (2 * middle - before - after) + 1e-300)
    summits = middle + np.where(middle >= np.maximum(before, after), rise, 0.0)
    return np.asarray(np.hstack([samples, summits]).max(axis=1, keepdims=True))
