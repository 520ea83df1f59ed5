"""How far outputs stray when each dimension is made within a tolerance."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .arrays import Complexes, Floats, dot, unit
from .batch import Batch
from .model import Mechanism
from .motion import Motion
from .sensitivity import Linearised
from .solve import solve_cycle
from .variation import Variable, nominal, varied

_DIRECTIONS = np.exp(1j * np.linspace(0, np.pi, 180, endpoint=False))
_NUDGE = 1e-7


@dataclass(frozen=True, eq=False)
class Stray:
    """One output's distance from its nominal value in each pose, in `unit`.

    `effects` has a row for each dimension at its limit, and `worst_case` all of them at their worst together; both are
    first-order. `builds` has a row for each random build that does not jam, solved exactly.
    """

    name: str
    unit: str
    effects: Mapping[str, Floats]
    worst_case: Floats
    builds: Floats


def study(
    mechanism: Mechanism,
    limits: Mapping[str, tuple[Variable, float]],
    outputs: list[str],
    builds: int,
    steps: int,
    seed: int,
) -> tuple[Motion, list[Stray], float]:
    """The nominal motion, each output's strays, and the share of builds that jam. Errors are uniform."""
    motion, shapes = solve_cycle(mechanism, steps), nominal(mechanism)
    errors = np.random.default_rng(seed).uniform(-1, 1, (len(limits), builds))
    made = [(v, v.value(shapes) + limit * error) for (v, limit), error in zip(limits.values(), errors, strict=True)]
    batch, linear = Batch(mechanism, varied(mechanism, made), builds, steps), Linearised(motion)
    slopes: dict[str, dict[str, Complexes]] = {output: {} for output in outputs}
    for name, (dimension, limit) in limits.items():
        nudge = _NUDGE * mechanism.size
        values = [(v, v.value(shapes) + nudge * (v is dimension)) for v, _ in limits.values()]
        points, turns = linear.shifts(varied(mechanism, values))
        for output in outputs:
            slopes[output][name] = _shift(motion, output, points, turns) * limit / nudge
    return motion, [_stray(motion, batch, output, slopes[output]) for output in outputs], 1 - float(batch.ok.mean())


def _shift(motion: Motion, output: str, points: Mapping[str, Complexes], turns: Mapping[str, Floats]) -> Complexes:
    if output in points:
        return points[output]
    if output in turns:
        return np.degrees(turns[output]) + 0j
    slider = motion.mechanism.slider(output)
    start, end = (motion.points[point].position @ [1, 1j] for point in slider.line)
    return np.asarray(dot(unit(end - start), points[slider.point] - points[slider.line[0]]) + 0j)


def _stray(motion: Motion, batch: Batch, output: str, slopes: dict[str, Complexes]) -> Stray:
    m = motion.mechanism
    if output in m.owners:
        unit_name, off = m.units, (batch.points[output].position - motion.points[output].position) @ [1, 1j]
    elif output in motion.links:
        unit_name, off = "deg", np.degrees(batch.links[output].angle - motion.links[output].angle)
    else:
        unit_name, off = m.units, batch.sliders[output].travel - motion.sliders[output].travel
    along = sum(np.abs(dot(_DIRECTIONS[:, None], slope)) for slope in slopes.values())
    effects = {name: np.abs(slope) for name, slope in slopes.items()}
    return Stray(output, unit_name, effects, np.max(along, axis=0), np.abs(off[batch.ok]))
