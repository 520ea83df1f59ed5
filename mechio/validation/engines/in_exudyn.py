"""Exudyn runs a model of free bodies and joints, which shares nothing with the exported files."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import exudyn
import numpy as np

from mechio_exporters.robot.simulated import demands, is_singular
from mechio_exporters.robot.tree import Tree
from mechio_solvers.arrays import Complexes, Floats
from mechio_solvers.findings import note
from mechio_solvers.model import Mechanism
from mechio_solvers.parts.masses import all_masses

from .exudyn_model import Model
from .run import EngineRun, Progress, Rows, blown_up, columns_of, moving_points

_BUDGET = 20_000


def simulate(mechanism: Mechanism, steps: int, progress: Progress) -> EngineRun:
    """The links have the masses that the mechanism states, even none. A singular motion is run without them."""
    findings = []
    if is_singular(mechanism) and all_masses(mechanism):
        mechanism = replace(mechanism, masses=(), parts=replace(mechanism.parts, material=None))
        findings.append(note("masses-left-out", "Exudyn passes singular positions only with massless links"))
    rows, points, efforts, _ = integrate(mechanism, steps, progress)
    columns = columns_of("Exudyn", mechanism, rows.time, points, efforts)
    return EngineRun(columns, mechanism, tuple(findings), exudyn.__version__, 1e-8, 1e-3, rows.settling)


def integrate(
    mechanism: Mechanism, steps: int, progress: Progress
) -> tuple[Rows, dict[str, Complexes], Floats, dict[tuple[str, str], Complexes]]:
    """The rows, and in SI: the points' paths, each drive's effort, and by pin and link the pin's force on the link."""
    asked = demands(mechanism.derived(Tree))
    rows = Rows(mechanism, asked.step(_BUDGET), steps)
    last, wanted, names = rows.last, set(rows.counts), moving_points(mechanism)
    inputs = [rows.travel(index) for index in range(len(mechanism.drives))]
    records, count = [], 0

    def before(system: Any, time: float) -> bool:
        model.prescribe([values[count + 1] for values in inputs], rows.loads_at(count + 1))
        return True

    def after(system: Any, time: float) -> bool:
        nonlocal count
        count += 1
        if count in wanted:
            record()
        return count < last

    def record() -> None:
        records.append(([model.place(name) for name in names], model.efforts(), model.reactions()))
        progress(count / last)

    with _silenced():
        model = Model(mechanism, asked.pace, asked.force or 1.0)
        record()
        model.system.SetPreStepUserFunction(before)
        model.system.SetPostStepUserFunction(after)
        solver, settings = exudyn.MainSolverImplicitSecondOrder(), _settings(last + 1, rows.step * asked.pace)
        solver.SolveSystem(model.system, settings)
    if count < last:
        raise blown_up("Exudyn", count * rows.step)
    places, efforts, reactions = (np.transpose(part) for part in zip(*records, strict=True))
    return rows, dict(zip(names, places, strict=True)), efforts, dict(zip(model.pins, reactions, strict=True))


def _settings(count: int, step: float) -> Any:
    """Generalized-alpha at a fixed step. The dense solver with full pivoting accepts redundant joints."""
    settings = exudyn.SimulationSettings()
    settings.solution.file.write = False
    settings.linearSolver.solverType = exudyn.LinearSolverType.EigenDense
    settings.linearSolver.ignoreSingularJacobian = True
    integration = settings.timeIntegration
    integration.endTime, integration.numberOfSteps = count * step, count
    integration.verboseMode, integration.adaptiveStep = 0, False
    integration.generalizedAlpha.spectralRadius = 0.3
    integration.generalizedAlpha.computeInitialAccelerations = False
    integration.newton.relativeTolerance, integration.newton.absoluteTolerance = 1e-10, 1e-12
    return settings


@contextmanager
def _silenced() -> Iterator[None]:
    before, exudyn.config.printToConsole = exudyn.config.printToConsole, False
    try:
        yield
    finally:
        exudyn.config.printToConsole = before
