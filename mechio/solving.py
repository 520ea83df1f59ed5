"""Solving, with positions written as in the mechanism file."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from mechio_solvers import solve as solver
from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError, RangeError
from mechio_solvers.kinematics.solver import Solver
from mechio_solvers.model import Mechanism
from mechio_solvers.motion import Motion

from .description.quantities import drive_dimensions, quantity
from .files import PathLike
from .loading import as_mechanism


def solve(
    mechanism: Mechanism | PathLike, steps: int = 360, *, at: Any = None, times: Iterable[float] | None = None
) -> Motion:
    """The motion over one cycle in `steps` poses; or `at` positions of the drive; or at `times` in seconds.

    A position is in degrees or the mechanism's length unit, or is a string with its unit. With several drives it is a
    row of one value for each. At each position the drives have their stated speed and acceleration.
    """
    mechanism = as_mechanism(mechanism)
    if at is None:
        return solver.solve_cycle(mechanism, steps) if times is None else solver.solve_times(mechanism, list(times))
    if times is not None:
        raise InputError("at and times cannot be combined; give one of them")
    return solver.solve_at(mechanism, positions(mechanism, at))


def solve_all(mechanism: Mechanism | PathLike, steps: int = 360, *, at: Any = None) -> list[Motion]:
    """The motion of every assembly, the mechanism's own first. Each holds those positions `at` that it can reach."""
    mechanism = as_mechanism(mechanism)
    if at is None:
        motions = [solver.solve_cycle(mechanism, steps)]
        for other in solver.assemblies(mechanism)[1:]:
            with suppress(RangeError):
                motions.append(solver.solve_cycle(other, steps))
        return motions
    rows = positions(mechanism, at)
    motions = [solver.solve_at(mechanism, rows)]
    for other in solver.assemblies(mechanism, rows[0])[1:]:
        motions.append(solver.solve_at(other, [row for row in rows if _reaches(other, row)] or rows))
    return motions


def _reaches(mechanism: Mechanism, row: Floats) -> bool:
    try:
        solver.solve_at(mechanism, [row])
    except RangeError:
        return False
    return True


def positions(mechanism: Mechanism, at: Any) -> Floats:
    """Positions as users write them, as rows of radians and lengths."""
    mechanism.derived(Solver)
    dimensions = [drive_dimensions(drive.is_angle, mechanism.units)[0] for drive in mechanism.drives]
    table = np.array(at, object)
    if table.ndim < 2 and (len(dimensions) == 1 or table.size == len(dimensions)):
        table = table.reshape(-1, len(dimensions))
    if table.ndim != 2 or table.shape[1] != len(dimensions) or not table.size:
        raise InputError(
            f"each position needs one value for each of the {len(dimensions)} drives, like 30:120 or [30, 120]"
        )
    return np.array([[quantity(value, d) for value, d in zip(row, dimensions, strict=True)] for row in table])
