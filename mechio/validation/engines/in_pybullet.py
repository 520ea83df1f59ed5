"""PyBullet runs the exported URDF, in a process of its own: it prints, and it can crash."""

import json
import subprocess
import sys
from importlib.metadata import version
from math import inf, sqrt
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from mechio_exporters.output import Options
from mechio_exporters.robot import urdf
from mechio_exporters.robot.inertia import inertias
from mechio_exporters.robot.playback import joint_motion
from mechio_exporters.robot.simulated import demands, with_raised_masses
from mechio_exporters.robot.tree import Tree
from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError
from mechio_solvers.findings import Finding
from mechio_solvers.model import Mechanism
from mechio_solvers.solve import solve_cycle

from .run import EngineError, EngineRun, Progress, Rows, blown_up, columns_of, less_actuator_swing, moving_points

_BUDGET = 50_000
_SAG = 5e-3
"""How far the forces alone may move the lightest body in one step, as a share of the size."""


def simulate(mechanism: Mechanism, steps: int, progress: Progress) -> EngineRun:
    """Gravity, loads and springs, which URDF cannot state, are applied by code."""
    tree, output, names = mechanism.derived(Tree), urdf.write(mechanism, Options()), moving_points(mechanism)
    if jointless := urdf.jointless_drives(tree):
        raise InputError(f"PyBullet cannot run this: {jointless[0].message.partition(';')[0]}; use mujoco or exudyn")
    step, doubts = _step(tree)
    rows = Rows(mechanism, step, steps)
    table = _run(output.files[".urdf"], _job(tree, rows, names), rows, progress)
    places = table[:, : 2 * len(names)].reshape(len(table), -1, 2) @ [1, 1j]
    efforts, notes = less_actuator_swing(tree, rows.time, table[:, 2 * len(names) :].T)
    columns = columns_of("PyBullet", mechanism, rows.time, dict(zip(names, places.T, strict=True)), efforts)
    findings = (*(f for f in output.findings if f.code != "not-carried"), *doubts, *notes)
    return EngineRun(columns, with_raised_masses(tree), findings, version("pybullet"), 1e-3, 1e-2, rows.settling)


def _step(tree: Tree) -> tuple[float, list[Finding]]:
    """The iterative solver leaves a share of each step's sag uncorrected, so slow motions need short steps too."""
    asked, lightest = demands(tree), min(inertia.mass for inertia in list(inertias(tree)[0].values())[1:])
    firm = sqrt(_SAG * tree.size * lightest / asked.force) if asked.force else inf
    step = min(asked.step(_BUDGET), max(firm, asked.duration / (3 * _BUDGET)))
    message = "this motion is too slow for its forces, so PyBullet may let the loops sag open; mujoco and exudyn do not"
    return step, [Finding("engine-limit", message)] if step > 4 * firm else []


def _job(tree: Tree, rows: Rows, points: list[str]) -> dict[str, Any]:
    """All that the URDF does not say, in SI and by the URDF's names."""
    mechanism = tree.mechanism
    driven = {joint.drive: joint for joint, _, _ in tree.joints}
    drives, loads = [], []
    for index in range(len(mechanism.drives)):
        joint = driven[index]
        path = joint.sense * rows.travel(index)
        drives.append({"joint": joint.name, "sense": joint.sense, "path": path.tolist()})
    for load in mechanism.loads:
        body = tree.body(load.link)
        at = body.local(tree.pose.world(load.link, load.at) * mechanism.metres)
        loads.append({"link": body.name, "at": _xyz(at), "force": _xyz(load.force), "torque": load.torque})
    return {
        "step": rows.step,
        "counts": rows.counts,
        "gravity": _xyz(mechanism.gravity),
        "speeds": {name: float(rate[0]) for name, (_, rate) in joint_motion(tree, solve_cycle(mechanism, 1)).items()},
        "points": [tree.point_names[point] for point in points],
        "drives": drives,
        "loads": loads,
        "acting": rows.loads.tolist(),
        "springs": [
            ([tree.point_names[end] for end in spring.between], spring.stiffness, spring.free_length * mechanism.metres)
            for spring in mechanism.springs
        ],
    }


def _xyz(value: complex) -> tuple[float, float, float]:
    return value.real, value.imag, 0.0


def _run(model: bytes, job: dict[str, Any], rows: Rows, progress: Progress) -> Floats:
    """The rows that the worker reports, each on a line that starts with "row"."""
    table, said = [], ""
    with TemporaryDirectory() as folder:
        Path(folder, "model.urdf").write_bytes(model)
        Path(folder, "job.json").write_text(json.dumps(job), "ascii")
        command = [sys.executable, "-P", str(Path(__file__).with_name("pybullet_worker.py"))]
        pipes: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with subprocess.Popen(command, cwd=folder, encoding="utf-8", errors="replace", **pipes) as worker:
            try:
                for line in worker.stdout or ():
                    if line.startswith("row "):
                        table.append([float(word) for word in line.split()[1:]])
                        progress(len(table) / len(rows.counts))
                    else:
                        said = line.strip() or said
            finally:
                worker.kill()
    if not table:
        raise EngineError(f"PyBullet could not run the model ({said}); try another engine")
    if len(table) < len(rows.counts):
        raise blown_up("PyBullet", float(rows.time[len(table)]))
    return np.array(table)
