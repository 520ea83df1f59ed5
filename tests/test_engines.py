"""The MJCF as loaded, and the three engines, against mechio's own positions and efforts."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import mechio
from benchmarks.engines import errors
from linkages import random_linkage
from mechio.validation import engines
from mechio.validation.engines import ENGINES, EngineError, run_engine
from mechio_exporters.output import NotWritableError, Options
from mechio_exporters.robot import mjcf, urdf
from mechio_solvers.model import Load, Mass, Spring
from oddities import EVERY_MECHANISM, ODDITIES, every_mechanism
from support import every_fixture, fixture, module

LIMITS = {"mujoco": (1e-4, 5e-3), "pybullet": (1e-4, 5e-3), "exudyn": (1e-8, 1e-4)}
every_engine = pytest.mark.parametrize("engine", ENGINES)


def simulated(engine, mechanism, **options):
    module(engine)
    return run_engine(engine, mechanism, **options)


def assert_agrees(engine, mechanism):
    run = simulated(engine, mechanism)
    position, effort = errors(run)
    assert position < LIMITS[engine][0]
    assert effort is None or effort < LIMITS[engine][1]
    return run


def codes(result):
    return {finding.code for finding in result.findings}


def cutter(scale=1.0, mass=1.5, coupler=100, **drive):
    return mechio.four_bar(
        *(scale * length for length in (80, 40, coupler, 100)),
        point={"distance": 200 * scale, "angle": 0},
        drive={"speed": "-3.5 rad/s"} | drive,
        mass=[{"link": "coupler", "at": "K", "mass": mass}],
    )


def loaded(mechanism):
    """With a steady load, one that is switched, and a spring."""
    first, last, size = mechanism.moving_links[0], mechanism.moving_links[-1], mechanism.size * mechanism.metres
    ends = list(last.points)[-1], next(iter(mechanism.link("ground").points))
    loads = (
        Load(last.name, 0.3j * mechanism.size, 3 - 2j, 4 * size),
        Load(first.name, 0.2 * mechanism.size + 0j, 5j, -9 * size, (0.5, 2.5)),
    )
    return replace(mechanism, loads=loads, springs=(Spring(ends, 5 / size, 0.3 * mechanism.size),))


def as_loaded(mechanism):
    mujoco = module("mujoco")
    model = mujoco.MjModel.from_xml_string(mjcf.write(mechanism, Options()).files[mjcf.SUFFIX].decode())
    data = mujoco.MjData(model)
    mujoco.mj_resetDataKeyframe(model, data, 0)

    def advance(seconds):
        mujoco.mj_step(model, data, round(seconds / model.opt.timestep))
        mujoco.mj_forward(model, data)
        return data

    return advance


def test_the_cutter_as_loaded_meets_the_closed_form_after_ten_turns():
    advance = as_loaded(cutter(speed="-60 rpm"))
    assert advance(10.25).site("K").xpos == approx([0, 0.16, 0], abs=1e-7)
    assert advance(0.5).site("K").xpos == approx([0.16, 0.16, 0], abs=1e-7)
    data = as_loaded(cutter())((2 * np.pi - np.radians(18.45)) / 3.5)
    assert data.joint("A0_joint").qfrc_actuator[0] == approx(-1.377944, rel=5e-3)


@pytest.mark.parametrize(
    "drive",
    [
        {"range": [20, 200]},
        {"acceleration": "-2 rad/s^2"},
        {"keyframes": [[0, 0], [0.4, 150], [1, 360]]},
        {"formula": {"position": "time**3 + sin(5*time)", "unit": "rad"}, "duration": 1},
    ],
    ids=["rock", "accelerating", "keyframes", "formula"],
)
def test_other_laws_run_with_no_code(drive):
    mechanism = cutter(**drive)
    data = as_loaded(mechanism)(0.7)
    assert data.site("K").xpos[:2] * 1000 == approx(
        mechio.solve(mechanism, times=[data.time]).points["K"].position[0], abs=2e-3
    )


def test_a_law_that_waves_cannot_follow_is_reported_and_made_up_in_the_engine():
    mechanism = cutter(formula={"position": "step(time, 0.5, 0, 1, 2)", "unit": "rad"}, duration=2)
    assert {"drive-approximated", "motion-ends"} <= codes(mjcf.write(mechanism, Options()))
    assert_agrees("mujoco", mechanism)


def test_the_export_says_what_mujoco_cannot_do():
    assert "load-not-switched" in codes(mjcf.write(fixture("six-bar-shaper"), Options()))
    with pytest.raises(NotWritableError, match="give the links more mass"):
        mjcf.write(cutter(scale=1e-3, mass=1e-6), Options())


def test_a_mechanism_without_a_drive_holds_together_as_it_falls():
    data = as_loaded(replace(fixture("cutter"), drives=(), gravity=9.81 + 0j))(0.15)
    assert abs(data.qpos).max() > 0.1
    assert np.linalg.norm(data.site("B").xpos - data.site("A").xpos) == approx(0.1, abs=1e-5)
    assert np.linalg.norm(data.site("B").xpos - data.site("B0").xpos) == approx(0.1, abs=1e-5)


@every_mechanism
def test_mujoco_agrees(mechanism):
    run = assert_agrees("mujoco", mechanism)
    assert (errors(run)[1] is None) == (mechanism is ODDITIES["circuit"])


@every_fixture
def test_exudyn_agrees(name):
    assert_agrees("exudyn", fixture(name))


@pytest.mark.parametrize("engine", ["mujoco", "exudyn"])
@pytest.mark.parametrize("name", ["slot-drive", "actuator", "relative-angle", "coupler-driven", "wedge"])
def test_loads_and_springs_act(engine, name):
    assert errors(assert_agrees(engine, loaded(ODDITIES[name])))[1] is not None


@pytest.mark.parametrize("name", ["actuator", "scotch-yoke"])
def test_pybullet_agrees_under_loads_and_springs(name):
    assert errors(assert_agrees("pybullet", loaded(EVERY_MECHANISM[name])))[1] is not None


@pytest.mark.parametrize(
    ("scale", "mass", "speed"), [(0.01, 1e-3, 2000), (0.01, 1e3, 0.002), (200, 5e3, 3), (200, 1e-3, 0.01)]
)
def test_mujoco_holds_at_any_size_mass_and_speed(scale, mass, speed):
    assert_agrees("mujoco", cutter(scale, mass, speed=f"{speed} rad/s"))


@pytest.mark.parametrize(("seed", "groups"), [(3, ["RPP"]), (9, ["RPR"]), (18, ["triad"]), (23, ["RRR", "RPP", "RPR"])])
def test_mujoco_holds_for_random_linkages(seed, groups):
    assert_agrees("mujoco", random_linkage(seed, groups))


@pytest.mark.parametrize(("engine", "branch"), [("mujoco", "crossed"), *((engine, "open") for engine in ENGINES)])
def test_a_slow_loaded_parallelogram_keeps_its_branch_through_change_points(engine, branch):
    mass = [{"link": "coupler", "at": "B", "mass": 2}]
    mechanism = mechio.four_bar(100, 30, 100, 30, branch=branch, drive={"speed": "0.3 rad/s", "start": 60}, mass=mass)
    run = assert_agrees(engine, mechanism)
    assert "singular-motion" in codes(run)
    assert "drive.torque [N*m]" not in run.columns


@every_engine
def test_a_run_is_quiet_reports_progress_and_shows_a_wrong_length_or_mass(engine, tmp_path, monkeypatch, capfd):
    module(engine)
    monkeypatch.chdir(tmp_path)
    capfd.readouterr()
    shares = []
    run = run_engine(engine, cutter(), 50, shares.append)
    assert (tuple(capfd.readouterr()), list(tmp_path.iterdir())) == (("", ""), [])
    assert (shares == sorted(shares), shares[-1], len(run.columns["K.x [mm]"])) == (True, 1, 50)
    assert np.less(errors(run), LIMITS[engine]).all()
    assert errors(replace(run, mechanism=cutter(coupler=100.5)))[0] > run.tolerance
    assert errors(replace(run, mechanism=cutter(mass=1.55)))[1] > run.effort_tolerance


@pytest.mark.parametrize("engine", ["mujoco", "exudyn"])
def test_an_effort_of_zero_is_not_judged_by_its_noise(engine):
    run = assert_agrees(engine, replace(ODDITIES["lone-crank"], masses=(Mass("crank", "O", 2.0, 0.1),)))
    assert ("no-effort" in codes(run), list(run.columns)) == (True, ["time [s]", "A.x [mm]", "A.y [mm]"])


def spoil(monkeypatch, writer, old, new):
    def write(mechanism, options, honest=writer.write):
        output = honest(mechanism, options)
        ((end, content),) = output.files.items()
        assert old in content
        return replace(output, files={end: content.replace(old, new)})

    monkeypatch.setattr(writer, "write", write)


def test_mujoco_runs_the_written_file(monkeypatch):
    spoil(monkeypatch, mjcf, b'<site name="K"', b'<site pos="0.2 0.001 0" name="K"/><site name="unused"')
    assert errors(simulated("mujoco", cutter()))[0] > 1e-3


def test_a_simulation_that_blows_up_is_an_error_and_leaves_no_log(monkeypatch, tmp_path, capfd):
    monkeypatch.chdir(tmp_path)
    spoil(monkeypatch, mjcf, b' kv="', b' kv="99')
    with pytest.raises(EngineError, match="MuJoCo broke down at"):
        simulated("mujoco", cutter())
    assert (tuple(capfd.readouterr()), list(tmp_path.iterdir())) == (("", ""), [])


def test_a_file_that_pybullet_cannot_load_is_an_error(monkeypatch):
    spoil(monkeypatch, urdf, b"</robot>", b"")
    with pytest.raises(EngineError, match="PyBullet could not run the model"):
        simulated("pybullet", cutter())


def test_requests_that_cannot_be_met(monkeypatch):
    with pytest.raises(mechio.InputError, match="did you mean 'mujoco'"):
        run_engine("mujco", cutter())
    with pytest.raises(mechio.InputError, match="steps must be"):
        simulated("mujoco", cutter(), steps=0)
    with pytest.raises(mechio.InputError, match="shorter duration"):
        simulated("mujoco", cutter(duration=1e5))
    with pytest.raises(mechio.InputError, match="is no joint"):
        simulated("pybullet", ODDITIES["coupler-driven"])
    monkeypatch.setattr(engines, "find_spec", lambda name: None)
    with pytest.raises(mechio.MissingExtraError, match=r'pip install "mechio\[exudyn\]"'):
        run_engine("exudyn", cutter())
