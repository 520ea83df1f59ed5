"""MuJoCo runs the exported MJCF from its first keyframe."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import mujoco
import numpy as np

from mechio_exporters.output import Options
from mechio_exporters.robot import mjcf
from mechio_exporters.robot.mjcf.series import series
from mechio_exporters.robot.simulated import with_raised_masses
from mechio_exporters.robot.tree import Tree
from mechio_exporters.table import drive_name
from mechio_solvers.arrays import Floats
from mechio_solvers.model import Mechanism

from .run import EngineError, EngineRun, Progress, Rows, blown_up, columns_of, less_actuator_swing, moving_points


def simulate(mechanism: Mechanism, steps: int, progress: Progress) -> EngineRun:
    """The run only does what the file cannot: it switches loads, and makes up what a series of waves misses."""
    tree, output, names = mechanism.derived(Tree), mjcf.write(mechanism, Options()), moving_points(mechanism)
    with _silenced():
        model = _load(output.files[mjcf.SUFFIX])
        data, rows = mujoco.MjData(model), Rows(mechanism, model.opt.timestep, steps)
        sites = [model.site(tree.point_names[name]).id for name in names]
        loads = [model.actuator(f"mechio-load{number + 1}").id for number in range(len(mechanism.loads))]
        drives = [drive_name(index, len(mechanism.drives)) for index in range(len(mechanism.drives))]
        offsets = dict(_offsets(model, mechanism, rows, drives))

        def advance(start: int, stop: int) -> None:
            if not offsets:
                mujoco.mj_step(model, data, stop - start)
                return
            for count in range(start, stop):
                mujoco.mj_step(model, data)
                for tie, values in offsets.items():
                    model.eq_data[tie, 0] = values[count + 2]

        mujoco.mj_resetDataKeyframe(model, data, 0)
        places, efforts = [], []
        for done, count, acting in zip([0, *rows.counts], rows.counts, rows.loads, strict=False):
            advance(done, (done + count) // 2)
            data.ctrl[loads] = acting
            advance((done + count) // 2, count)
            mujoco.mj_forward(model, data)
            if data.warning.number.any():
                raise blown_up("MuJoCo", count * rows.step)
            places.append(data.site_xpos[sites] @ [1, 1j, 0])
            efforts.append([_effort(model, data, name) for name in drives])
            progress(count / rows.last)
    own, notes = less_actuator_swing(tree, rows.time, np.transpose(efforts))
    columns = columns_of("MuJoCo", mechanism, rows.time, dict(zip(names, np.transpose(places), strict=True)), own)
    findings = [
        replace(f, message=f"{f.message}; this run makes up the difference") if f.code == "drive-approximated" else f
        for f in output.findings
        if f.code not in ("load-not-switched", "motion-ends")
    ]
    heavy = with_raised_masses(tree)
    return EngineRun(columns, heavy, (*findings, *notes), mujoco.__version__, 1e-4, 5e-3, rows.settling)


def _offsets(model: Any, mechanism: Mechanism, rows: Rows, drives: list[str]) -> Iterator[tuple[int, Floats]]:
    """For each tie whose series is inexact, the constant term that makes it exact after each number of steps."""
    for index, name in enumerate(drives):
        if (law := series(mechanism, index)).misfit:
            missed = np.subtract(rows.travel(index), law(np.arange(rows.last + 2, dtype=np.float64) * rows.step))
            yield model.equality(name).id, law.polynomial[0] + missed


@contextmanager
def _silenced() -> Iterator[None]:
    """MuJoCo would print its warnings, and log them to a file in the working folder."""
    before = mujoco.get_mju_user_warning()
    mujoco.set_mju_user_warning(lambda message: None)
    try:
        yield
    finally:
        mujoco.set_mju_user_warning(before)


def _load(content: bytes) -> Any:
    try:
        return mujoco.MjModel.from_xml_string(content.decode())
    except ValueError as error:
        raise EngineError(f"MuJoCo refused the model ({' '.join(str(error).split())}); try another engine") from None


def _effort(model: Any, data: Any, drive: str) -> float:
    tie = mujoco.mj_name2id(model, mujoco.mjtObj.mjOBJ_EQUALITY, drive)
    if tie < 0:
        return float(sum(data.actuator(f"{drive}-{part}").force[0] for part in ("position", "speed")))
    return float(data.efc_force[: data.ne][data.efc_id[: data.ne] == tie].sum())
