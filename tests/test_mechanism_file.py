"""The mechanism file: templates, the general form, units, saving, and what is refused."""

import re
import tomllib
from cmath import rect
from dataclasses import astuple
from math import pi, radians, sqrt

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mechio
from mechio.description import drives, general
from support import ROOT, every_fixture, fixture, loop_error, track

STORED = ROOT / "tests" / "stored"
BARS = {"ground": 80, "crank": 40, "coupler": 100, "rocker": 100}
BAR_LINKS = {"ground": ["A0", "B0"], "crank": ["A0", "A"], "coupler": ["A", "B"], "rocker": ["B0", "B"]}
BAR_FORM = {
    "points": {"A0": [0, 0], "A": [40, 0], "B": [55, 90], "B0": [80, 0]},
    "links": BAR_LINKS,
    "lengths": {"A-B": 100, "B0-B": 100},
    "drive": {"link": "crank"},
}
RAM = {"point": "B", "guide": "ground", "line": ["S1", "S2"], "link": "block"}
RAM_FORM = {
    "points": {"A0": [0, 0], "A": [30, 0], "B": [128, 10], "S1": [0, 10], "S2": [130, 10]},
    "links": {"ground": ["A0", "S1", "S2"], "crank": ["A0", "A"], "rod": ["A", "B"]},
    "lengths": {"A-B": 100},
    "sliders": {"slider": RAM},
    "drive": {"link": "crank"},
}


def assert_same_motion(first, second):
    ours, theirs = (mechio.table(mechio.solve(mechanism, 12)) for mechanism in (first, second))
    assert ours.keys() == theirs.keys()
    for column, values in ours.items():
        assert_allclose(theirs[column], values, rtol=0, atol=1e-9 * max(first.size, *abs(values)), err_msg=column)


def flat(value):
    return [leaf for item in value for leaf in flat(item)] if isinstance(value, tuple) else [value]


def assert_survives_saving(mechanism, folder):
    mechio.save(mechanism, folder / "saved.toml")
    saved = mechio.load(folder / "saved.toml")
    assert_same_motion(mechanism, saved)
    for key in ("name", "units", "ground", "gravity"):
        assert getattr(saved, key) == getattr(mechanism, key)
    for key in ("drives", "masses", "loads", "springs"):
        ours, theirs = (flat(tuple(map(astuple, getattr(m, key)))) for m in (mechanism, saved))
        assert theirs == pytest.approx(ours, abs=1e-11)


def test_four_bar_is_its_general_form():
    assert_same_motion(mechio.four_bar(**BARS), mechio.build(**BAR_FORM))


def test_slider_crank_is_its_general_form():
    assert_same_motion(mechio.slider_crank(30, 100, 10), mechio.build(**RAM_FORM))


def test_crank_shaper_is_its_general_form():
    written_out = mechio.build(
        points={"A0": [0, 0], "B0": [38, 0], "A": [18, 0], "G": [-18, 0]},
        links={"ground": ["A0", "B0"], "crank": ["A0", "A"], "rocker": ["B0", "G"]},
        angles={"rocker": 90},
        sliders={"slot": {"point": "A", "guide": "rocker", "line": ["B0", "G"], "link": "block", "angle": 180}},
        drive={"link": "crank"},
    )
    ours, theirs = mechio.solve(mechio.crank_shaper(18, 38), 12), mechio.solve(written_out, 12)
    assert_allclose(track(ours, "G"), track(theirs, "G"), atol=1e-9)
    for link in ("rocker", "block"):
        assert_allclose(np.exp(1j * ours.links[link].angle), np.exp(1j * theirs.links[link].angle), atol=1e-9)


@pytest.mark.parametrize("offset", [5, 0, -5])
@pytest.mark.parametrize(("branch", "side"), [("open", 1), ("crossed", -1)])
def test_crank_shaper_angles_are_as_documented(branch, side, offset, tmp_path):
    mechanism = mechio.crank_shaper(18, 38, offset, branch=branch, point={"distance": 24, "angle": 55})
    motion = mechio.solve(mechanism, 12)
    rocker, block = (np.exp(1j * motion.links[link].angle) for link in ("rocker", "block"))
    assert_allclose(track(motion, "G"), 38 + rocker * (offset + side * 56j))
    assert_allclose(block, -side * 1j * rocker)
    assert_allclose(track(motion, "K") - track(motion, "A"), block * rect(24, radians(55)))
    assert_survives_saving(mechanism, tmp_path)


@pytest.mark.parametrize(("branch", "side"), [("open", 1), ("crossed", -1)])
def test_branch_origin_and_ground_angle_place_the_four_bar(branch, side):
    mechanism = mechio.four_bar(**BARS, origin=[5, 7], ground_angle=30, branch=branch)
    isosceles = 60 + side * 1j * sqrt(100**2 - 20**2)
    assert track(mechio.solve(mechanism, at=30), "B") == pytest.approx(5 + 7j + rect(1, pi / 6) * isosceles)


@pytest.mark.parametrize("start", [0, 50, 180, 250])
def test_open_parallelogram_is_the_parallelogram(start, tmp_path):
    mechanism = mechio.four_bar(80, 30, 80, 30, drive={"start": start})
    motion = mechio.solve(mechanism, 12)
    assert_allclose(track(motion, "B") - track(motion, "A"), 80, atol=1e-7)
    assert_survives_saving(mechanism, tmp_path)
    assert "[four_bar]" in (tmp_path / "saved.toml").read_text()


@pytest.mark.parametrize(
    "crank",
    [38.1, "38.1", "38,1 mm", "3.81cm", "1.5 in", "1.5 in.", '1.5"', "3/2 in", "1 1/2 in", "1-1/2 Inches", "0.125 ft"],
)
def test_lengths_as_people_type_them(crank):
    assert mechio.four_bar(**BARS | {"crank": crank}).link("crank").points["A"] == pytest.approx(38.1)


@pytest.mark.parametrize("speed", ["-30 rpm", "−180 °/s", "-0.5 Hz", "-1/2 rev/s", f"{-pi} rad/sec"])
def test_speeds_as_people_type_them(speed):
    assert mechio.four_bar(**BARS, drive={"speed": speed}).drives[0].speed == pytest.approx(-pi)


def test_results_are_in_the_files_unit():
    inches = mechio.four_bar(**{key: f"{length} mm" for key, length in BARS.items()}, units="in")
    assert_allclose(track(mechio.solve(inches), "B") * 25.4, track(mechio.solve(mechio.four_bar(**BARS)), "B"))


@every_fixture
def test_fixture_survives_saving(name, tmp_path):
    assert_survives_saving(fixture(name), tmp_path)


@pytest.mark.parametrize("path", sorted(STORED.glob("format-1*.toml")), ids=lambda path: path.name)
def test_stored_file_survives_saving(path, tmp_path):
    assert_survives_saving(mechio.load(path), tmp_path)


def test_saving_keeps_a_links_own_angle(tmp_path):
    mass = {"link": "coupler", "at": [10, 5], "mass": 1}
    assert_survives_saving(mechio.build(**BAR_FORM, angles={"coupler": 0}, mass=mass), tmp_path)


def test_saving_keeps_odd_names(tmp_path):
    pin, link = 'pin "1".a-b', "Kurbel\\ä\n[x]"
    mechanism = mechio.build(
        name="曲柄 # 1",
        points={"O": [0, 0], pin: [3, 4]},
        links={"ground": ["O"], link: ["O", pin]},
        drive={"link": link},
    )
    assert_survives_saving(mechanism, tmp_path)


def test_stored_file_uses_every_key():
    content = tomllib.loads((STORED / "format-1.toml").read_text())
    assert content.keys() >= set(general.KEYS)
    formula = tomllib.loads((STORED / "format-1-formula.toml").read_text())["drive"]
    assert set(formula).union(*content["drive"]) == set(drives.KEYS)
    assert set().union(*content["sliders"].values()) == set(general.SLIDER_KEYS)


def test_stored_formula_is_followed():
    crank = mechio.solve(STORED / "format-1-formula.toml", times=[1.5]).links["crank"]
    assert np.degrees(crank).ravel() == pytest.approx([10 + 20 * 1.5**3, 60 * 1.5**2, 120 * 1.5])


def test_stored_file_loads_whole():
    m = mechio.load(STORED / "format-1.toml")
    assert (m.name, m.units, m.ground, m.gravity) == ("Every key", "cm", "frame", -1.62j)
    assert astuple(m.masses[0]) == pytest.approx(("rod", 5 + 1j, 0.25, 2e-4))
    assert flat(astuple(m.loads[0])) == pytest.approx(["rod", "C", -1000, 3, 0, pi])
    assert flat(astuple(m.springs[0])) == pytest.approx(["O", "C", 2000, 9])
    assert mechio.info(m)["analysis"]["duration"] == 2
    t = np.array([0, 0.25, 1])
    motion = mechio.solve(m, times=t)
    assert loop_error(motion) < 1e-9
    assert_allclose(abs(track(motion, "C") - track(motion, "A")), 10)
    assert_allclose(motion.links["crank"].angle, pi / 6 + 2 * t + t**2 / 2)
    assert_allclose(motion.sliders["feed"].travel, 6 + 2 * np.sin(pi * t))
    assert_allclose(motion.links["table"].angle, pi / 2)
    assert_allclose(abs(track(motion, "R") - track(motion, "Q")), [5, 4, 5])
    assert_allclose(track(motion, "V"), 10 + 10j + 2j * np.exp(1j * pi * t))
    assert motion.links["hand"].angle[2] - motion.links["arm"].angle[2] == pytest.approx(radians(45))


def test_stored_template_loads_whole():
    motion = mechio.solve(mechio.load(STORED / "format-1-four-bar.toml"), 1)
    a, b, b0, k = (track(motion, point)[0] for point in ("A", "B", "B0", "K"))
    assert (a, b0, abs(b - a), abs(b - b0), k) == pytest.approx((7 + 20j, 10 + 24j, 4, 3.5, a + 0.5j * (b - a)))
    assert ((b - a) / (b0 - a)).imag < 0
    assert track(motion, "A", 1)[0] == pytest.approx(6j)


def test_examples_in_the_manual_solve():
    blocks = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / "mechanism-file.md").read_text("utf-8"), re.DOTALL)
    template, written_out, speed = map(tomllib.loads, blocks)
    assert loop_error(mechio.solve(mechio.build(**written_out))) < 1e-9
    assert track(mechio.solve(mechio.build(**template | {"drive": speed}), at=180), "K", 1).real == pytest.approx(500)


@pytest.mark.parametrize(
    ("change", "meant"),
    [
        ({"unit": "mm"}, "units"),
        ({"drive": {"link": "crank", "sped": "1 rpm"}}, "speed"),
        ({"drive": {"link": "crnak"}}, "crank"),
        ({"drive": {"link": "crank", "motion": "rocking"}}, "rock"),
        ({"drive": {"slider": "slidr"}}, "slider"),
        ({"sliders": {"slider": RAM | {"guide": "grond"}}}, "ground"),
        ({"sliders": {"slider": RAM | {"link": "rodd"}}}, "rod"),
        ({"sliders": {"slider": RAM | {"lines": []}}}, "line"),
        ({"mass": [{"link": "rod", "mas": 1}]}, "mass"),
        ({"load": [{"link": "road", "force": [1, 0]}]}, "rod"),
        ({"angles": {"crnk": 0}}, "crank"),
    ],
)
def test_misspelling_gets_a_suggestion(change, meant):
    with pytest.raises(mechio.InputError, match=f"did you mean '{meant}'"):
        mechio.build(**RAM_FORM | change)


@pytest.mark.parametrize(
    "crank", [0, -4, True, None, [4], float("nan"), float("inf"), 10**400, "long", "4 kg", "1,500", "1/0", "1 1/0", ""]
)
def test_bad_length_names_its_key(crank):
    with pytest.raises(mechio.InputError, match=r"four_bar(\.|: )crank"):
        mechio.four_bar(**BARS | {"crank": crank})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "reads format 1"),
        ({"Format": 2}, "reads format 1"),
        ({"units": "furlong"}, "no length unit"),
        ({"gravity": 9.81}, "gravity: write two numbers"),
        ({"four_bar": BARS}, "cannot be combined"),
        ({"points": [1, 2]}, "points: this must be a table"),
        ({"lengths": {"A0-B": 5}}, "two points of one link"),
        ({"lengths": {"A-B": 5, "B-A": 6}}, "given twice"),
        ({"drive": {"link": "crank", "speed": 60}}, "drive.speed: angular speed needs its unit"),
        ({"drive": {"link": "crank", "speed": "3 mm/s"}}, "no unit of angular speed"),
        ({"drive": {"link": "crank", "slider": "slider"}}, "exactly one of"),
        ({"drive": {"link": "crank", "motion": "turn", "range": [0, 9]}}, "range cannot be used"),
        ({"drive": {"link": "crank", "range": [0, 9], "start": 20}}, "outside range"),
        ({"drive": {"link": "crank", "motion": "harmonic"}}, "needs an amplitude"),
        ({"drive": {"link": "crank", "keyframes": [[1, 0], [0, 9]]}}, "increase"),
        ({"mass": [{"link": "rod", "mass": -1}]}, "mass 1.mass"),
        ({"load": [{"link": "rod", "force": [1, 0]}]}, "needs at"),
        ({"spring": [{"between": ["A0", "B"], "stiffness": 2, "free_length": 1}]}, "needs its unit"),
    ],
)
def test_bad_description_names_the_cause(change, message):
    with pytest.raises(mechio.InputError, match=message):
        mechio.build(**RAM_FORM | change)
