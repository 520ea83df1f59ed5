"""The multi-start search, and the check of its answer by the real solver."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..analysis.angles import transmission_angles
from ..analysis.extremes import extremes
from ..arrays import Complexes, Floats
from ..errors import AssemblyError, MechioError
from ..kinematics.solver import Solver, locate
from ..model import Mechanism
from ..motion import solution_of
from ..solve import solve_along, solve_at, solve_cycle
from .least_squares import Objective, refine
from .problem import Bounds, Family, Targets, Trials
from .reshaping import bars

SAMPLE = 20
"""The most targets that the early stages look at."""
STAGES = ((1.0, 3e-3, 12), (0.5, 3e-3, 20), (0.2, 3e-4, 25), (0.1, 0.0, 30))
"""The share of the population that each stage refines, its weight on style, and its iterations."""
ROUNDS = 4
EXACT, CLOSE = 1e-11, 1e-5
"""Misses as shares of the path's size: below the first all are equal, and below the second no new round starts."""


class Answer(NamedTuple):
    """A mechanism, with its inputs at the targets, the places reached and the least transmission angle, if any."""

    mechanism: Mechanism
    inputs: Floats
    reached: Complexes
    transmission: float | None


def search(family: Family, targets: Targets, bounds: Bounds, seed: int, *, turning: bool) -> Answer:
    """The best design that the real solver confirms. With `turning`, its drive must turn fully."""
    with np.errstate(all="ignore"):
        for trial in _ranked(family, targets, np.random.default_rng(seed)):
            with suppress(MechioError):
                mechanism, inputs = family.build(trial)
                reached = solution_of(solve_at(mechanism, inputs, unit_speed=True)).point(family.point)
                expected = targets.centre + targets.size * family.evaluate(trial).points[0]
                answer = Answer(mechanism, inputs, reached, _least_transmission(mechanism, inputs, turning))
                if np.abs(reached - expected).max() < 1e-6 * targets.size and _obeys(answer, bounds):
                    solve_cycle(mechanism, 4)
                    return answer
    cure = "widen the bounds" if bounds != Bounds() else "check that the drive can reach the given inputs"
    raise AssemblyError(f"no design was found that moves through all the targets; {cure}, or free more dimensions")


def _ranked(family: Family, targets: Targets, random: np.random.Generator) -> Iterator[Trials]:
    """Single trials, the best first: a close fit counts most, and style decides between like fits."""
    found: list[tuple[float, Trials]] = []
    for _ in range(ROUNDS):
        trials, cost = _round(family, targets, random)
        miss = np.sqrt(cost)
        scores = np.log(np.maximum(miss, EXACT)) + (family.evaluate(trials).faults ** 2).sum(axis=1) / 4
        found += [(scores[row], trials.take([row])) for row in np.flatnonzero(np.isfinite(scores))]
        if miss[0] < CLOSE:
            break
    return (trial for _, trial in sorted(found, key=lambda item: item[0]))


def _round(family: Family, targets: Targets, random: np.random.Generator) -> tuple[Trials, Floats]:
    """Guess, refine ever fewer trials on a sample of the targets, and polish the best on all of them."""
    count, timed = len(targets.points), targets.inputs is not None
    rows = np.linspace(0, count - 1, min(count, SAMPLE)).round().astype(int)
    sample, progress = targets.scaled[rows], targets.progress[rows]
    trials = family.guess(sample, progress, None if targets.inputs is None else targets.inputs[rows], random)
    trials, _ = refine(Objective(family, sample, timed, 2e-2), trials, 0)
    for share, taste, iterations in STAGES:
        survivors = trials.take(range(max(round(share * family.population), 2)))
        trials, _ = refine(Objective(family, sample, timed, taste), survivors, iterations)
    if count > SAMPLE:
        trials = trials.take(range(min(len(trials.inputs), 4)))
        between = [np.interp(np.arange(count), rows, inputs) for inputs in trials.inputs]
        inputs = np.array(between if targets.inputs is None else [targets.inputs] * len(between))
        trials = trials._replace(inputs=inputs)
    return refine(Objective(family, targets.scaled, timed, 0.0), trials, 40)


def _least_transmission(mechanism: Mechanism, inputs: Floats, turning: bool) -> float | None:
    """The nearest that any transmission angle comes to 0 or pi: over a turn, or else between the targets."""
    solver = mechanism.derived(Solver)
    curve = solver.find(float(inputs[0]))[0]
    places = [place for value in inputs if (place := locate(curve, float(value))) is not None]
    if len(places) < len(inputs) or (turning and not curve.closed):
        raise AssemblyError("the design locks on its way")
    if not curve.plan.dyads:
        return None

    def measure(progress: Floats) -> dict[str, Floats]:
        return transmission_angles(solve_along(curve, progress))

    ends = (curve.low, curve.high) if curve.closed else (min(places), max(places))
    found = extremes(measure, np.linspace(*ends, 361), periodic=curve.closed)
    return min(min(angle.least.value, np.pi - angle.greatest.value) for angle in found.values())


def _obeys(answer: Answer, bounds: Bounds) -> bool:
    m = answer.mechanism
    lengths = (abs(m.link(link).points[a] - m.link(link).points[b]) for link, a, b in bars(m))
    steep = answer.transmission is None or answer.transmission >= bounds.transmission
    return steep and all(bounds.shortest <= length <= bounds.longest for length in lengths)
