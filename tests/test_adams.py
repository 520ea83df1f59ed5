"""Adams models of our own making: both languages, read and written."""

import random
import re

import numpy as np
import pytest

import mechio
from mechio_solvers.expressions import Expression
from oddities import EVERY_MECHANISM, every_mechanism
from support import fixture, motion_difference, run, track

DATASET = """a crank of 30 and a rod of 50
UNITS/FORCE=NEWTON, MASS=KILOGRAM, LENGTH=MILLIMETER, TIME=SECOND
PART/1, GROUND
MARKER/10
MARKER/11, ZP=1, 0, 0, XP=0, 1, 0
! adams_view_name='crank'
PART/02, MASS=0.1, CM=20, IP=1, 8, 9, REULER=90D, 0, 0
MARKER/20, PART=2, QP=15, 0, 0, REULER=90D, 90D, 0
MARKER/21, PART=2
MARKER/22, PART=2, QP=30, 0, 7
! adams_view_name='rod'
PART/3
MARKER/31, QP=0, 30, 7
! adams_view_name='end'
MARKER/32, QP=40, 0, 0
JOINT/1, REV, I=21, J=10
JOINT/2, SPHERICAL, I=31, J=22
JPRIM/1, INLINE, I=32, J=11
MOTION/1, ROT, JOINT=1, FUNCTION=90D + 360D*
,TIME
END
"""
COMMANDS = """model create model_name = demo
defaults units length = mm angle = deg
marker create marker = .demo.ground.O location = 0, 0, 0
part create rigid_body name_and_position part_name = .demo.crank &
   location = 5, 0, 0 orientation = 90, 0, 0  ! a comment
marker create marker_name = .demo.crank.O location = 0, 0, 0
marker create marker_name = .demo.crank.A location = (3.0cm), 5, 0 relative_to = crank
constraint create joint revolute joint_name = pivot i_marker_name = crank.O j_marker_name = ground.O
constraint create motion_generator motion_name = drive joint_name = pivot function = ""
constraint modify motion_generator motion_name = .demo.drive function = "90d*", "time"
"""


def load(tmp_path, text, suffix=".adm"):
    (tmp_path / f"m{suffix}").write_text(text)
    return mechio.load(tmp_path / f"m{suffix}")


def with_function(function):
    return DATASET.replace("90D + 360D*\n,TIME", function)


def codes(mechanism):
    return [finding.code for finding in mechanism.findings]


def test_dataset(tmp_path):
    mechanism = load(tmp_path, DATASET)
    assert track(mechio.solve(mechanism, times=[0, 0.25, 0.75]), "rod.end") == pytest.approx([40, 20, 80])
    assert mechanism.masses[0].inertia == pytest.approx(8e-6)
    assert mechanism.gravity == 0


def test_command_file(tmp_path):
    assert track(mechio.solve(load(tmp_path, COMMANDS, ".cmd"), times=[0, 1]), "crank.A") == pytest.approx([30j, -30])


@pytest.mark.parametrize(
    ("function", "degrees"),
    [
        ("90D+STEP(TIME,0,0,1,40D)", 110),
        ("90D+STEP5(TIME,0.5,0,1,40D)", 90),
        ("SHF(TIME,0,10D,180D,0,90D)", 100),
        ("PI/2+2**-1*TIME**2*DTOR*80", 100),
        ("90D+IF(TIME-0.25:0,0,(TIME-0.25)*4D)", 91),
        ("VARVAL(7)\nVARIABLE/7, FUNCTION=90D-TIME*20D", 80),
        ("90D+CUBSPL(TIME,0,3)*8D\nSPLINE/3, X=0,0.3,0.7,1, Y=0,0.027,0.343,1", 91),
        ("IF(TIME-0.2:10D,0,20D)\\, VELOCITY", 98),
        ("80D\\, ACCELERATION", 100),
    ],
)
def test_functions_half_a_second_in(tmp_path, function, degrees):
    mechanism = load(tmp_path, with_function(function))
    mechio.save(mechanism, tmp_path / "m.toml")
    reports = mechio.export(mechanism, tmp_path / "out", "adams,urdf")
    for copy in (mechanism, mechio.load(tmp_path / "m.toml"), *(mechio.load(report.file) for report in reports)):
        assert np.degrees(np.angle(track(mechio.solve(copy, times=[0.5]), crank_pin(copy)))) == pytest.approx(degrees)


def crank_pin(mechanism):
    return next(point for point, links in mechanism.owners.items() if set(links) == {"crank", "rod"})


@pytest.mark.parametrize(
    "text", ["sin(2*time)**3/(1+time)", "exp(-time)*atan(time)+sqrt(1+time)", "time**time+acos(time)"]
)
def test_formula_rates_are_its_derivatives(text):
    value, slope, bend = Expression(text)(0.4 + 1e-4 * np.array([-1, 0, 1]))
    assert (slope[1], bend[1]) == pytest.approx(((value[2] - value[0]) / 2e-4, np.diff(value, 2)[0] / 1e-8), rel=1e-5)


@pytest.mark.parametrize("function", ["USER(1,2)", "DX(31,10)", "__import__('os').getcwd()", "1/TIME", "(" * 500 + "1"])
def test_function_that_is_none_of_time_is_named_and_never_run(tmp_path, function):
    mechanism = load(tmp_path, with_function(function))
    assert (codes(mechanism), mechanism.drives) == (["motion-not-read"], ())


def test_motion_is_absolute(tmp_path):
    mechanism = load(tmp_path, with_function("360D*TIME"))
    assert codes(mechanism) == ["moved-at-start"]
    assert track(mechio.solve(mechanism, 1), "rod.end") == pytest.approx([80])


def test_motion_stops_before_the_model_locks(tmp_path):
    mechanism = load(
        tmp_path, DATASET.replace("QP=40, 0, 0", "QP=10, 20, 0").replace("ZP=1, 0", "QP=0, 20, 0, ZP=1, 20")
    )
    assert "locks-up" in codes(mechanism)
    assert 0 < mechio.solve(mechanism).time[-1] < 0.25


def test_coupler_leaves_the_motion_out(tmp_path):
    mechanism = load(tmp_path, DATASET.replace("END\n", "COUPLER/1, JOINTS=1, 2\nEND\n"))
    assert (codes(mechanism), mechanism.drives) == (["unsupported"], ())


def test_inactive_part_is_left_out(tmp_path):
    extra = (
        "part create rigid_body name_and_position part_name = spare\npart attributes part_name = spare active = off\n"
    )
    assert [link.name for link in load(tmp_path, COMMANDS + extra, ".cmd").links] == ["ground", "crank"]


def test_torque_and_spring_of_a_dataset(tmp_path):
    forces = "SFORCE/1, ROTATIONAL, I=21, J=10, FUNCTION=500\nSPRINGDAMPER/1, TRANSLATION, I=32, J=10, K=2, LENGTH=30\n"
    mechanism = load(tmp_path, DATASET.replace("END\n", f"{forces}END\n"))
    # The slider moves at -30 mm/rad here, against a pull of 20 N.
    assert mechio.forces(mechio.solve(mechanism, 1)).drives[0].effort == pytest.approx([-0.5 - 0.6])


@pytest.mark.parametrize(
    ("suffix", "old", "new", "cause"),
    [
        (".adm", "END\n", "", "no END"),
        (".adm", "J=22", "J=99", "line 17, JOINT/2: there is no marker '99'"),
        (".adm", "QP=40, 0", "QP=40x, 0", "'40x' is no usable number"),
        (".adm", "MILLIMETER", "CUBIT", "unknown unit of length"),
        (".adm", "SPHERICAL", "SCREW", "not supported"),
        (".adm", "ZP=1, 0, 0", "ZP=1, 0, 1", "'JPRIM_1' leaves the plane of motion by 45 deg"),
        (".cmd", "(3.0cm)", "(.demo.length)", "only View can work out"),
        (".cmd", "part create", "for variable_name = i start_value = 1 end_value = 3\npart create", "View only"),
        (".cmd", '"time"\n', '"time" &', "cut short"),
    ],
)
def test_bad_models_get_one_message(tmp_path, suffix, old, new, cause):
    (tmp_path / f"m{suffix}").write_text({".adm": DATASET, ".cmd": COMMANDS}[suffix].replace(old, new))
    result = run("info", tmp_path / f"m{suffix}")
    assert result.code == 2
    assert cause in result.err


@pytest.mark.parametrize("suffix", [".adm", ".cmd"])
def test_mangled_files_raise_only_our_errors(tmp_path, suffix):
    mechio.export(fixture("six-bar-shaper"), tmp_path / f"whole{suffix}")
    choice, refused = random.Random(1), 0
    for trial in range(300):
        text = (
            (tmp_path / f"whole{suffix}").read_text() if trial % 3 == 0 else {".adm": DATASET, ".cmd": COMMANDS}[suffix]
        )
        words = re.findall(r"\w+|\W", text)
        for _ in range(choice.randint(1, 3)):
            words[choice.randrange(len(words))] = choice.choice([*words, "", "0", "1e14", "(", '"', "=", "\n"])
        try:
            load(tmp_path, "".join(words), suffix)
        except mechio.MechioError:
            refused += 1
    assert 50 < refused < 300


@every_mechanism
def test_dataset_keeps_the_motion_and_adams_limits(tmp_path, mechanism):
    first, dataset, _ = mechio.export(mechanism, tmp_path, "adams", name="m")
    text = (tmp_path / "m.adm").read_text("ascii")
    assert dataset.ok
    assert max(map(len, text.splitlines())) <= 80
    assert "     " not in text
    if "motion-not-carried" not in [finding.code for finding in first.findings]:
        assert motion_difference(mechanism, mechio.load(dataset.file)) < 1e-9


LOADED = {name: m for name, m in EVERY_MECHANISM.items() if m.masses or m.loads or m.springs}
LOADED["sprung"] = mechio.slider_crank(
    30,
    100,
    units="in",
    drive={"slider": "slider", "start": 100, "amplitude": 20, "period": 2},
    load=[{"link": "rod", "at": [10, 5], "force": [3, -4], "torque": 2, "during": [95, 111]}],
    spring=[{"between": ["A0", "B"], "stiffness": "20 N/m", "free_length": 50}],
)


@pytest.mark.parametrize("suffix", [".cmd", ".adm"])
@pytest.mark.parametrize("mechanism", LOADED.values(), ids=LOADED)
def test_masses_and_loads_give_the_same_effort(tmp_path, mechanism, suffix):
    mechio.export(mechanism, tmp_path / f"m{suffix}")
    motion = mechio.solve(mechanism, 37)
    theirs = mechio.forces(mechio.solve(mechio.load(tmp_path / f"m{suffix}"), times=motion.time))
    for ours, found in zip(mechio.forces(motion).drives, theirs.drives, strict=True):
        assert np.abs(found.power - ours.power).max() < 1e-6 * np.abs(ours.power).max()


@pytest.mark.parametrize(("suffix", "old", "new"), [(".cmd", "= 40, 0", "= 40.05, 0"), (".adm", "QP=40,", "QP=40.05,")])
def test_moved_marker_is_caught(tmp_path, suffix, old, new):
    mechio.export(fixture("cutter"), path := tmp_path / f"m{suffix}")
    path.write_text(path.read_text().replace(old, new))
    report = mechio.verify(fixture("cutter"), path)
    assert [dimension.name for dimension in report.dimensions if not dimension.ok] == ["crank A0-A"]


def instance(kind, **variables):
    """As View exports the things that its own tools make."""
    lines = [f"ude create instance instance_name = .demo.thing definition_name = .MDI.{kind}"]
    lines += [f"variable modify variable_name = .demo.thing.{key} real_value = {v}" for key, v in variables.items()]
    return "\n".join(["undo begin_block suppress = yes", *lines, "undo end_block\n"])


SPRING = "marker create marker = .demo.ground.S location = 40, 0, 0\n" + instance(
    "Forces.spring",
    i_marker="(.demo.crank.A)",
    j_marker="(.demo.ground.S)",
    stiffness_mode='"linear"',
    stiffness_coefficient="(2000(newton/meter))",
    damping_mode='"linear"',
    damping_coefficient="0.0",
    free_length_mode='"Design_Length"',
    preload="4.0",
)


def test_spring_made_with_views_own_tool(tmp_path):
    (spring,) = load(tmp_path, COMMANDS + SPRING, ".cmd").springs
    assert (spring.stiffness, spring.free_length) == pytest.approx((2000, 52))
    assert not load(tmp_path, f"{COMMANDS}{SPRING}ude attributes instance_name = thing active = off", ".cmd").springs


@pytest.mark.parametrize("text", [SPRING.replace("= 0.0", "= 0.1"), instance("Forces.torsion_spring")])
def test_instance_that_is_not_read_is_named(tmp_path, text):
    assert "force-not-read" in codes(load(tmp_path, COMMANDS + text, ".cmd"))


def test_general_motion(tmp_path):
    ends = {"i_marker": "(.demo.ground.O)", "j_marker": "(.demo.crank.O)"}
    text = COMMANDS.partition("constraint create motion")[0]
    text += instance("Constraints.general_motion", **ends, r2_type=0, r3_type=1, r3_func='"90d * time"')
    assert track(mechio.solve(load(tmp_path, text, ".cmd"), times=[1]), "crank.A") == pytest.approx([30])


def test_solver_commands_that_change_the_model_are_named(tmp_path):
    (tmp_path / "m.acf").write_text("\nfile/model=m\nMOTION/1, FUNCTION=30D*TIME\nsim/kin, end=2, steps=9\n")
    assert codes(load(tmp_path, DATASET)) == ["commands-not-read"]


def test_if_is_written_with_its_colon(tmp_path):
    mechio.export(load(tmp_path, with_function("90D+IF(MIN(TIME:1),0,0,TIME**3)")), tmp_path / "out.cmd")
    assert "IF(MIN(TIME,1):0,0,TIME**3)" in (tmp_path / "out.cmd").read_text()


def test_friction_in_a_joint_is_named(tmp_path):
    text = COMMANDS.replace("j_marker_name = ground.O", "j_marker_name = ground.O mu_dyn_rot = 0.2")
    assert "force-not-read" in codes(load(tmp_path, text, ".cmd"))
