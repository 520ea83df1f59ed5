"""Runs a mechanism in a real dynamics engine, with only its inputs driven.

Each engine is the module `in_NAME`, whose `simulate(mechanism, steps, progress)` returns an `EngineRun`.
"""

from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec

from mechio_exporters.robot.simulated import is_singular
from mechio_exporters.robot.tree import Tree
from mechio_solvers.errors import InputError, MissingExtraError, unknown
from mechio_solvers.findings import Finding
from mechio_solvers.model import Mechanism
from mechio_solvers.solve import solve_cycle

from .run import EngineError, EngineRun, Progress, without_idle_efforts

__all__ = ["ENGINES", "EngineError", "EngineRun", "run_engine"]

ENGINES = ("mujoco", "pybullet", "exudyn")
"""Each is also the name of its Python package and of its extra."""


def run_engine(name: str, mechanism: Mechanism, steps: int = 360, progress: Progress | None = None) -> EngineRun:
    """Simulate one cycle and record it in `steps` rows, or fewer if the engine's own steps are too long for that.

    `progress` is called with the share done.
    """
    engine = name.strip().casefold()
    if engine not in ENGINES:
        raise InputError(unknown("engine", name, ENGINES))
    if find_spec(engine) is None:
        raise MissingExtraError(f'{engine} is not installed; install it with: pip install "mechio[{engine}]"')
    solve_cycle(mechanism, steps)  # refuses a bad count, and a mechanism that cannot move
    findings = []
    if is_singular(mechanism):
        message = "the motion meets change points or limit positions, where forces are unbounded, so there is no effort"
        if engine != "mujoco":  # whose file has flywheels to carry it through
            message += "; gravity, loads and springs are left out, because there they would choose the branch"
            mechanism = replace(mechanism, gravity=0j, loads=(), springs=())
        findings.append(Finding("singular-motion", message))
    simulate = import_module(f"{__name__}.in_{engine}").simulate
    run: EngineRun = simulate(mechanism, steps, progress or (lambda share: None))
    return without_idle_efforts(replace(run, findings=(*run.findings, *findings)), mechanism.derived(Tree))
