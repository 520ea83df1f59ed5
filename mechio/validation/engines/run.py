"""What the engines share: when rows are recorded, and the result."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from mechio_exporters.robot.inertia import inertias
from mechio_exporters.robot.simulated import demands, is_singular, travel, with_raised_masses
from mechio_exporters.robot.tree import Tree
from mechio_exporters.table import drive_name
from mechio_solvers.arrays import TURN, Complexes, Floats
from mechio_solvers.errors import InputError, MechioError
from mechio_solvers.findings import Finding, note
from mechio_solvers.forces import Forces, acts
from mechio_solvers.model import Mechanism
from mechio_solvers.motion import solution_of
from mechio_solvers.schedule import schedule
from mechio_solvers.solve import solve_times

Progress: TypeAlias = Callable[[float], object]

MOST_STEPS = 20_000_000
_IDLE = 1e-5
"""An effort below this share of the forces at work is lost in an engine's noise."""
_CALM = 15
"""The steps in which an engine settles."""


class EngineError(MechioError, RuntimeError):
    """An engine could not run the model, or its simulation blew up."""


@dataclass(frozen=True)
class EngineRun:
    """An engine's motion table, and the `mechanism` with the masses that it had.

    `tolerance` and `effort_tolerance` are the shares of the size and of the peak effort that this engine should meet.
    Efforts hold after `settling` seconds.
    """

    columns: dict[str, Floats]
    mechanism: Mechanism
    findings: tuple[Finding, ...]
    version: str
    tolerance: float
    effort_tolerance: float
    settling: float


class Rows:
    """After how many of an engine's steps each row is recorded, and which loads act in it.

    An engine needs some steps to settle after a jolt. So a load switches halfway between two rows, and rows lie at
    least twice that far apart. One more step fits between the last row and the end of the motion.
    """

    def __init__(self, mechanism: Mechanism, step: float, rows: int) -> None:
        self._mechanism, self.last = mechanism, int(mechanism.derived(schedule).duration / step * (1 - 1e-12)) - 1
        if self.last > MOST_STEPS:
            raise InputError(f"this motion takes the engine {self.last:,} steps; give the drive a shorter duration")
        rows = max(min(rows, self.last // (2 * _CALM)), 2)
        self.step, self.settling = step, 2 * _CALM * step
        self.counts: list[int] = np.linspace(0, self.last, rows).round().astype(int).tolist()
        self.time = np.array(self.counts) * step
        motion = solve_times(mechanism, self.time)
        self.loads: Floats = np.reshape([acts(load, motion) for load in mechanism.loads], (-1, rows)).T

    def loads_at(self, count: int) -> Floats:
        """1 or 0 for each load, after so many steps."""
        return np.asarray(self.loads[round(count / self.last * (len(self.counts) - 1))])

    def travel(self, index: int) -> Floats:
        """How far a drive has moved after each number of steps, in radians or metres."""
        return travel(self._mechanism, index, np.arange(self.last + 2, dtype=np.float64) * self.step)


def moving_points(mechanism: Mechanism) -> list[str]:
    """The points that are not on the ground."""
    return [point for point, links in mechanism.owners.items() if links[0] != mechanism.ground]


def columns_of(
    engine: str, mechanism: Mechanism, time: Floats, points: Mapping[str, Complexes], efforts: Floats
) -> dict[str, Floats]:
    """The table of points (given in metres) and efforts (a row a drive), which a singular motion does not have.

    Raises `EngineError` unless every number is finite.
    """
    columns = {"time [s]": time}
    for name, path in points.items():
        for axis, values in (("x", path.real), ("y", path.imag)):
            columns[f"{name}.{axis} [{mechanism.units}]"] = values / mechanism.metres
    for index in range(0 if is_singular(mechanism) else len(mechanism.drives)):
        columns[_effort_heading(mechanism, index)] = efforts[index]
    if not (finite := np.isfinite(list(columns.values())).all(axis=0)).all():
        raise blown_up(engine, float(time[finite.argmin()]))
    return columns


def _effort_heading(mechanism: Mechanism, index: int) -> str:
    quantity = "torque [N*m]" if mechanism.drives[index].is_angle else "force [N]"
    return f"{drive_name(index, len(mechanism.drives))}.{quantity}"


def without_idle_efforts(run: EngineRun, tree: Tree) -> EngineRun:
    """Leave out each effort that is as good as zero for both the engine and mechio: it has no peak to judge it by."""
    mechanism, asked, time = run.mechanism, demands(tree), run.columns["time [s]"]
    inertia = sum(mass.mass * tree.size + mass.inertia / tree.size for mass in with_raised_masses(tree).masses)
    force, columns, findings = asked.force + inertia * (TURN / asked.duration) ** 2, dict(run.columns), []
    for index, (ours, _) in enumerate(Forces(solve_times(mechanism, time)).drives):
        drive, heading = mechanism.drives[index], _effort_heading(mechanism, index)
        least = _IDLE * force * (tree.size if drive.is_angle else 1.0)
        if heading in columns and np.abs([ours, columns[heading]])[:, time >= run.settling].max() < least:
            del columns[heading]
            findings.append(note("no-effort", f"driving {drive.name} takes next to no effort, in the engine too"))
    return replace(run, columns=columns, findings=(*run.findings, *findings))


def blown_up(engine: str, time: float) -> EngineError:
    """The error for a simulation that could not go on."""
    return EngineError(
        f"the simulation in {engine} broke down at {time:.6g} s; "
        "keep the motion clear of limit positions and change points, or try another engine"
    )


def less_actuator_swing(tree: Tree, time: Floats, efforts: Floats) -> tuple[Floats, list[Finding]]:
    """Efforts without the share that turns the halves of actuators, for which a mechanism has no masses."""
    halves = [(body.turns_with, inertia.moment) for body, inertia in inertias(tree)[0].items()]
    swinging = [(ends, moment) for ends, moment in halves if isinstance(ends, tuple)]
    if not swinging or is_singular(tree.mechanism):
        return efforts, []
    mechanism, efforts = tree.mechanism, efforts.copy()
    solution = solution_of(solve_times(mechanism, time))
    for (a, b), moment in swinging:
        span, rate, change = (solution.point(b, order) - solution.point(a, order) for order in range(3))
        torque = moment * (change / span - (rate / span) ** 2).imag
        for effort, drive, virtual in zip(efforts, mechanism.drives, solution.ratios, strict=True):
            ratio = ((virtual.point(b, 1) - virtual.point(a, 1)) / span).imag
            effort -= torque * ratio / (1.0 if drive.is_angle else mechanism.metres)
    message = "the efforts leave out what it takes to swing the actuator's own two bodies, as worked out by mechio"
    return efforts, [note("actuator-inertia", message)]
