"""What mechio writes for Linkage, judged by a model of that program's parser and inputs."""

import re
from dataclasses import replace

import numpy as np
import pytest

import mechio
from linkage_model import MM, Model, RejectedError
from oddities import EVERY_MECHANISM
from support import fixture, motion_difference, run, track

_SHARED_PIVOT = {
    "points": {"O": [0, 0], "A": [20, 30], "E": [80, 20], "B": [30, 70], "Q": [-20, 90]},
    "links": {"ground": ["O", "Q"], "crank": ["O", "A"], "arm": ["O", "E"], "flap": ["Q", "B"]},
}
MECHANISMS = EVERY_MECHANISM | {
    "two-motors-on-a-pin": mechio.build(
        **_SHARED_PIVOT,
        drive=[{"link": k, "speed": f"{rpm} rpm"} for k, rpm in (("crank", 30), ("arm", -60), ("flap", 30))],
    ),
    "actuator-on-a-motor-pin": mechio.build(
        points={"O": [0, 0], "A": [20, 30], "B": [30, 70], "Q": [-20, 90]},
        links={"ground": ["O", "Q"], "crank": ["O", "A"], "flap": ["Q", "B"]},
        drive=[{"link": "crank", "speed": "30 rpm"}, {"between": ["O", "B"], "amplitude": 10, "period": 2}],
    ),
    "pin-in-two-slots": mechio.build(
        points={"O": [0, 0], "E": [0, 200], "P": [0, 50], "S1": [-90, 50], "S2": [90, 50]},
        links={"ground": ["O", "S1", "S2"], "lever": ["O", "E"], "block": ["P"], "ram": ["P"]},
        sliders={
            "slot": {"point": "P", "guide": "lever", "line": ["O", "E"], "link": "block"},
            "ways": {"point": "P", "guide": "ground", "line": ["S1", "S2"], "link": "ram"},
        },
        drive={"link": "lever", "amplitude": 30, "period": 2},
    ),
    "rod-through-a-swivel": mechio.build(
        points={"O": [0, 0], "A": [0, 20], "Q": [80, 0], "E": [160, -20]},
        links={"ground": ["O", "Q"], "crank": ["O", "A"], "rod": ["A", "E"]},
        sliders={"bore": {"point": "Q", "guide": "rod", "line": ["A", "E"], "link": "swivel"}},
        drive={"link": "crank", "speed": "20 rpm"},
    ),
    "wheel": mechio.build(points={"O": [5, 5]}, links={"ground": ["O"], "wheel": ["O"]}, drive={"link": "wheel"}),
}
UNDRIVEN = {"relative-angle", "coupler-driven", "elliptic-trammel"}
RETIMED = {"peaucellier", "triple-rocker", "triple-rocker-900", "triple-rocker-chart", "slider-drive", "slot-drive"}
RETIMED |= {"actuator", "circuit", "coaxial-pivots", "wedge", "keyframed", "accelerating"}
RETIMED |= {"actuator-on-a-motor-pin", "pin-in-two-slots"}


def exported(mechanism, folder):
    (report,) = mechio.export(mechanism, folder / "m.linkage2")
    assert report.ok, report
    return Model((folder / "m.linkage2").read_bytes()), {finding.code: finding.message for finding in report.findings}


def column(model, name):
    return [tag.get("name") for tag in model.connectors].index(name)


@pytest.mark.parametrize("name", MECHANISMS)
def test_linkage_would_run_the_same_motion_or_the_export_warns(tmp_path, name):
    mechanism = MECHANISMS[name]
    model, findings = exported(mechanism, tmp_path)
    motion = mechio.solve(mechanism, 48)
    ours = np.array([track(motion, point) for point in mechanism.pose]) * mechanism.metres * 1000
    times = motion.time[:1] if name in UNDRIVEN else motion.time
    theirs = model.run(times)[:, : len(ours)].T
    compared = slice(1 if "motion-not-carried" in findings else None)
    assert np.abs(ours[:, compared] - theirs[:, compared]).max() < 1e-6 * mechanism.size * mechanism.metres * 1000
    if name in UNDRIVEN | RETIMED:
        assert "motion-not-carried" in findings
        assert ("cannot drive" in findings["motion-not-carried"]) == (name in UNDRIVEN)
    elif "motion-not-carried" in findings:
        assert any(drive.formula for drive in mechanism.drives)
    assert ("not-simulated" in findings) == (name == "triad-six-bar")


@pytest.mark.parametrize("name", ["peaucellier", "slider-drive", "actuator", "coaxial-pivots", "pin-in-two-slots"])
def test_a_sine_keeps_its_start_direction_range_and_period(tmp_path, name):
    exported(MECHANISMS[name], tmp_path)
    assert motion_difference(MECHANISMS[name], mechio.load(tmp_path / "m.linkage2")) < 1e-9


@pytest.mark.parametrize("sign", [1, -1])
def test_triple_rocker_swings_to_two_degrees_short_of_its_limits(tmp_path, sign):
    limit = np.degrees(np.arccos((100**2 + 60**2 - 120**2) / (2 * 100 * 60)))
    drive = {"start": 20, "speed": f"{sign} rad/s"}
    model, _ = exported(mechio.four_bar(100, 60, 50, 70, drive=drive), tmp_path)
    motor = model.connectors[column(model, "A0")]
    assert np.sign(motor.number("rpm")) == -sign
    assert motor.number("limitangle") == pytest.approx(2 * (limit - 2))
    assert motor.number("startoffset") == pytest.approx(limit - 2 + sign * 20)


def test_formula_is_named_as_not_carried(tmp_path):
    drive = {"start": 30, "formula": {"position": "-40*sin(pi*time)", "unit": "deg"}, "duration": 2}
    model, findings = exported(mechio.four_bar(80, 40, 100, 90, drive=drive), tmp_path)
    assert "between -10 and 70 deg every 2 s" in findings["motion-not-carried"]
    assert model.connectors[column(model, "A0")].number("rpm") > 0


def test_slot_on_a_lever_stays_on_one_side_of_its_pivot(tmp_path):
    model, _ = exported(mechio.crank_shaper(crank=30, ground=32, offset=1), tmp_path)
    _, first, second = model.sliders[0]
    start, end, pivot = model.start[[first, second, column(model, "B0")]]
    assert not 1e-9 < ((pivot - start) / (end - start)).real < 1 - 1e-9
    assert len(model.run(np.linspace(0, 1, 200))) == 200


def test_view_is_centred_and_the_point_is_traced(tmp_path):
    model, _ = exported(fixture("cutter"), tmp_path)
    zoom, x, y = (model.program.number(key) for key in ("zoom", "xoffset", "yoffset"))
    pixels = model.start * zoom - complex(x, -y)
    for values in (pixels.real, pixels.imag):
        assert abs(values.min() + values.max()) <= 1
    assert 200 < np.abs(pixels.view(float)).max() < 300
    assert [tag.get("name") for tag in model.connectors if tag.flag("draw")] == ["K"]


@pytest.mark.parametrize(("name", "code"), [("parallelogram", "may-change-branch"), ("micrometres", "too-small")])
def test_warns_of_what_the_simulator_gets_wrong(tmp_path, name, code):
    assert code in exported(MECHANISMS[name], tmp_path)[1]
    assert code not in exported(fixture("cutter"), tmp_path)[1]


def test_a_second_export_adds_nothing(tmp_path):
    first, _ = exported(fixture("scotch-yoke"), tmp_path)
    second, _ = exported(replace(mechio.load(tmp_path / "m.linkage2"), name="again"), tmp_path)
    assert sorted(map(abs, second.start)) == pytest.approx(sorted(map(abs, first.start)))


@pytest.mark.parametrize(
    ("name", "point"),
    [("cutter", p) for p in ("A0", "A", "B", "B0", "K")]
    + [("slider-crank", "A"), ("slider-crank", "B"), ("crank-shaper", "K"), ("six-bar-shaper", "B")],
)
@pytest.mark.parametrize("shift", [0.03 + 0.04j, -0.04 + 0.03j])
def test_verify_catches_a_connector_moved_by_five_hundredths(tmp_path, name, point, shift):
    path = tmp_path / "m.linkage2"
    mechio.export(fixture(name), path)
    before = mechio.load(path)

    def moved(found):
        return f'{found[1]} x="{float(found[2]) + shift.real / MM}" y="{float(found[3]) + shift.imag / MM}"'

    path.write_text(re.sub(rf'(name="{point}" layer="16") x="(.*?)" y="(.*?)"', moved, path.read_text()))
    assert mechio.load(path).pose[point] - before.pose[point] == pytest.approx(shift)
    assert not mechio.verify(fixture(name), path).ok


def test_command_line_exports_verifies_and_imports(tmp_path):
    source, path = tmp_path / "m.toml", tmp_path / "out" / "m.linkage2"
    mechio.save(replace(fixture("whitworth"), name="m"), source)
    assert run("export", source, "--to", "linkage", "-o", path.parent).code == 0
    assert run("verify", source, path).code == 0
    assert "[sliders." in run("import", path).out


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"<linkage2>", b'<?xml version="1.0"?><linkage2>'),
        (b"<linkage2>", b"<linkage2><!-- note -->"),
        (b'<Link id="1"', b'<Link solid="true" id="1"'),
        (b'<Link id="1"', b'<Link\tid="1"'),
        (b'name="rod"', b'name="R&amp;D"'),
        (b'anchor="true" input', b"input"),
        (b"</linkage2>", b""),
    ],
)
def test_the_model_rejects_what_linkage_would_misread(tmp_path, old, new):
    exported(fixture("slider-crank"), tmp_path)
    with pytest.raises(RejectedError):
        Model((tmp_path / "m.linkage2").read_bytes().replace(old, new))


def test_the_model_stops_at_a_slot_that_is_too_short(tmp_path):
    model, _ = exported(fixture("slider-crank"), tmp_path)
    pin, first, second = model.sliders[0]
    model.start[[first, second]] = model.start[pin] + np.array([-10, 10])
    with pytest.raises(RejectedError, match="hits a limit"):
        model.run(np.linspace(0, 0.5, 20))
