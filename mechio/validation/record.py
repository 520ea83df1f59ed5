"""Another program's results in our units, and our own values in the same rows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.kinematics.solver import Solver
from mechio_solvers.model import Mechanism
from mechio_solvers.motion import Motion
from mechio_solvers.schedule import schedule
from mechio_solvers.solve import solve_along, solve_at, solve_times

from .channels import Channel, measure

Values = dict[Channel, Floats]
_GRID, _CANDIDATES = 1441, 6


class Basis(StrEnum):
    """What says which pose a row is."""

    TIME = "time"
    INPUT = "input"
    CURVE = "curve"
    """Nothing does: each row is compared with the nearest pose."""


@dataclass(frozen=True)
class Record:
    """`at` has a row for each pose: its time, the drives' positions in radians and lengths, or its number."""

    basis: Basis
    at: Floats
    values: Values

    def rows(self, chosen: object) -> "Record":
        """Some of the rows."""
        index = np.asarray(chosen)
        return Record(self.basis, self.at[index], {c: values[index] for c, values in self.values.items()})

    def scaled(self, factors: Mapping[Channel, float]) -> "Record":
        """With some channels multiplied."""
        return replace(self, values={c: values * factors.get(c, 1.0) for c, values in self.values.items()})


def positions_in(values: Values, inputs: Sequence[Channel]) -> Floats:
    """The drives' positions in each row, in radians and lengths."""
    return np.column_stack([np.radians(values[key]) if key.is_angle else values[key] for key in inputs])


def motion_for(mechanism: Mechanism, record: Record) -> Motion:
    """Our pose for each row."""
    if record.basis is Basis.TIME:
        return solve_times(mechanism, record.at[:, 0])
    return solve_at(mechanism, record.at) if record.basis is Basis.INPUT else _nearest(mechanism, record)


def expected(mechanism: Mechanism, record: Record) -> Values:
    """Our values for each row."""
    return measure(motion_for(mechanism, record), record.values)


def difference(channel: Channel, theirs: Floats, ours: Floats) -> Floats:
    """Theirs less ours. Whole turns do not count, since many programs wrap their angles."""
    return (theirs - ours + 180) % 360 - 180 if channel.unit == "deg" else theirs - ours


def _nearest(mechanism: Mechanism, record: Record) -> Motion:
    """The poses that fit the rows best, all points at once: in one drive's reach, or in the cycle of several."""
    from scipy.spatial import KDTree

    poses, low, high = _family(mechanism)
    grid, step = np.linspace(low, high, _GRID, retstep=True)
    moving = {c: values for c, values in record.values.items() if np.isfinite(values).all()} or record.values
    theirs = np.nan_to_num(np.column_stack(list(moving.values())))

    def places(parameter: Floats) -> Floats:
        return np.column_stack(list(measure(poses(parameter), moving).values()))

    def miss(parameter: Floats) -> Floats:
        found = places(parameter.ravel()).reshape(*parameter.shape, -1)
        return np.asarray(((found - theirs[:, None]) ** 2).sum(axis=-1))

    starts = grid[KDTree(places(grid)).query(theirs, _CANDIDATES)[1]]
    left, right = np.maximum(starts - step, low), np.minimum(starts + step, high)
    for _ in range(36):
        inner = 0.49 * (right - left)
        falls = miss(left + inner) > miss(right - inner)
        left, right = np.where(falls, left + inner, left), np.where(falls, right, right - inner)
    return poses(left[np.arange(len(left)), miss(left).argmin(axis=1)])


def _family(mechanism: Mechanism) -> tuple[Callable[[Floats], Motion], float, float]:
    plan = mechanism.derived(schedule)
    if len(mechanism.drives) > 1:
        return lambda times: solve_times(mechanism, times), 0.0, plan.duration
    curve = plan.curve if plan.curve.closed else mechanism.derived(Solver).find(plan.drives[0].start or 0.0)[0]
    return lambda at: Motion(mechanism, np.zeros(len(at)), solve_along(curve, at)), curve.low, curve.high
