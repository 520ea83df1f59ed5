"""Levenberg-Marquardt on many trials at once.

Each input moves only its own point, so the inputs are eliminated from the normal equations (a Schur complement) and the
work grows in step with the number of targets.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Floats, dot
from .problem import Family, Trials

STEP = 1e-7
LONGEST_MOVE = 0.7


@dataclass(frozen=True)
class Objective:
    """The mean squared miss, plus broken bounds, plus faults of style times `taste`. `timed` holds the inputs."""

    family: Family
    targets: Complexes
    timed: bool
    taste: float

    def residuals(self, trials: Trials) -> tuple[Complexes, Floats]:
        """Each trial's misses and penalties."""
        points, excess, faults = self.family.evaluate(trials)
        return (points - self.targets) / np.sqrt(len(self.targets)), np.hstack([excess, self.taste * faults])

    def cost(self, trials: Trials) -> Floats:
        """The sum of squares; infinite for a trial that cannot assemble."""
        misses, penalties = self.residuals(trials)
        total = dot(misses, misses).sum(axis=1) + (penalties**2).sum(axis=1)
        return np.where(np.isfinite(total), total, np.inf)


def refine(objective: Objective, trials: Trials, iterations: int) -> tuple[Trials, Floats]:
    """The trials moved downhill, best first, and their costs. A step that cannot assemble is retried shorter."""
    trials = Trials(*(part.copy() for part in trials))
    cost, damping = objective.cost(trials), np.full(len(trials.inputs), 1e-3)
    active = np.flatnonzero(np.isfinite(cost))
    for _ in range(iterations):
        if not active.size:
            break
        moved = _step(objective, trials.take(active), damping[active, None])
        new, old = objective.cost(moved), cost[active]
        better = new < old
        rows = active[better]
        trials.variables[rows], trials.inputs[rows] = moved.variables[better], moved.inputs[better]
        cost[rows] = new[better]
        damping[active] = np.maximum(damping[active] * np.where(better, 0.2, 6.0), 1e-14)
        active = active[(np.abs(new - old) > 1e-14 * old) & (new > 1e-30) & (damping[active] < 1e4)]
    order = np.argsort(cost, kind="stable")
    return trials.take(order), cost[order]


def _step(objective: Objective, trials: Trials, damping: Floats) -> Trials:
    """One damped Gauss-Newton step. A single evaluation gives the residuals and all their differences."""
    count, size = trials.variables.shape
    nudges = STEP * np.eye(size + 2)[:, None, :]
    nudged = Trials(
        (trials.variables + nudges[..., :size]).reshape(count * (size + 2), size),
        (trials.inputs + nudges[..., size, None] * (not objective.timed)).reshape(count * (size + 2), -1),
        np.tile(trials.choices, (size + 2, 1)),
    )
    misses, penalties = (part.reshape(size + 2, count, -1) for part in objective.residuals(nudged))
    slopes, pulls = (np.nan_to_num((x[:-1] - x[-1]) / STEP, posinf=0, neginf=0) for x in (misses, penalties))
    tangent, miss = slopes[size], misses[-1]
    slopes, pulls = (np.ascontiguousarray(x[:size].swapaxes(0, 1)) for x in (slopes, pulls))
    give = 1 / (dot(tangent, tangent) + damping / miss.shape[1])
    coupling, slip = dot(slopes, tangent[:, None]), dot(tangent, miss)
    jacobian = np.concatenate([slopes.view(float), pulls], axis=2)
    residual = np.hstack([np.ascontiguousarray(miss).view(float), penalties[-1]])
    weighted = coupling * give[:, None]
    normal = jacobian @ jacobian.swapaxes(1, 2)
    normal += (damping + 1e-15 * np.einsum("tii->ti", normal))[..., None] * np.eye(size)
    normal -= weighted @ coupling.swapaxes(1, 2)
    right = weighted @ slip[..., None] - jacobian @ residual[..., None]
    try:
        move = np.linalg.solve(normal, right)
    except np.linalg.LinAlgError:
        move = np.linalg.pinv(np.nan_to_num(normal)) @ right
    slide = -give * (slip + (move * coupling).sum(axis=1))
    share = LONGEST_MOVE / np.abs(move).max(axis=1, initial=LONGEST_MOVE)
    inputs = trials.inputs
    if not objective.timed:
        inputs = objective.family.confine(inputs + np.clip(slide * share, -0.5, 0.5), trials.choices[:, :1])
    return Trials(trials.variables + move[..., 0] * share, inputs, trials.choices)
