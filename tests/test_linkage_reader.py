"""Reading Linkage files: small ones with one feature each, and damaged ones."""

import random

import numpy as np
import pytest

import mechio
from support import loop_error, run, track

MOTOR = 'anchor="true" input="true" rpm="15"'
ANCHOR = 'anchor="true"'


def connector(number, x, y, more="", limits=()):
    """A connector at a place in mm, saved with Linkage's six decimals."""
    slots = "".join(f'<slidelimit id="{limit}"/>' for limit in limits)
    place = f'x="{x * 96 / 25.4:.6f}" y="{y * 96 / 25.4:.6f}"'
    slider = ' slider="true"' if limits else ""
    return f'<connector id="{number}" {place} {more}{slider}>{slots}</connector>\n'


def link(number, *connectors, more=""):
    return f'<Link id="{number}" {more}>' + "".join(f'<connector id="{c}"/>' for c in connectors) + "</Link>\n"


def crank(motor=MOTOR):
    return connector(0, 0, 0, motor) + connector(1, 0, 30) + link(0, 0, 1)


def four_bar(motor=MOTOR):
    return crank(motor) + connector(2, 90, 70) + connector(3, 80, 0, ANCHOR) + link(1, 1, 2) + link(2, 2, 3)


def slider_crank(y=0, end=150, more="", limits=(3, 4)):
    guide = connector(3, 20, 0, ANCHOR) + connector(4, end, 0, ANCHOR)
    return crank() + connector(2, 90, y, more, limits) + guide + link(1, 1, 2)


@pytest.fixture
def load(tmp_path):
    def load(body, encoding="ascii", **options):
        (tmp_path / "m.linkage2").write_bytes(f"<linkage2>\n{body}</linkage2>".encode(encoding))
        return mechio.load(tmp_path / "m.linkage2", **options)

    return load


def findings(mechanism):
    return {finding.code: finding.message for finding in mechanism.findings}


def test_positive_rpm_is_clockwise_from_the_stored_pose(load):
    mechanism = load(four_bar())
    assert track(mechio.solve(mechanism, times=[0, 1]), "B") == pytest.approx([30j, 30], abs=1e-6)
    assert not mechanism.findings


@pytest.mark.parametrize(
    ("program", "assumed", "units", "length"),
    [("Inches", None, "in", 30 / 25.4), ("Millimeters", None, "mm", 30), ("Millimeters", "cm", "cm", 30)],
)
def test_lengths_are_those_that_linkage_displays(load, program, assumed, units, length):
    mechanism = load(f'<program units="{program}"/>{four_bar()}', assume_units=assumed)
    assert (mechanism.units, abs(mechanism.pose["B"])) == (units, pytest.approx(length))


@pytest.mark.parametrize(
    ("rpm", "offset", "low", "high", "sense"),
    [(-15, 10, 80, 140, 1), (15, 10, 40, 100, -1), (15, 0, 30, 90, -1), (-15, 60, 30, 90, -1), (-15, 110, 80, 140, -1)],
)
def test_oscillating_input(load, rpm, offset, low, high, sense):
    mechanism = load(four_bar(f'{ANCHOR} input="true" rpm="{rpm}" limitangle="60" startoffset="{offset}"'))
    motion = mechio.solve(mechanism, 720)
    angle = np.degrees(motion.links["link1"].angle)
    assert (angle[0], angle.min(), angle.max()) == pytest.approx((90, low, high), abs=1e-3)
    assert (np.sign(angle[1] - angle[0]), motion.time[1] * 720) == (sense, pytest.approx(120 / 90))
    assert "sine-for-stroke" in findings(mechanism)


@pytest.mark.parametrize(("more", "low", "high", "period"), [("", 50, 75, 4), ('throw="48" cpm="-5"', 37.3, 50, 12)])
def test_actuator(load, more, low, high, period):
    body = connector(0, 0, 0, ANCHOR) + connector(1, 0, 40) + connector(2, 50, 40, ANCHOR) + link(0, 0, 1)
    motion = mechio.solve(load(body + link(1, 2, 1, more=f'actuator="true" {more}')), 360)
    length = abs(track(motion, "B") - (50 + 40j))
    assert (length[0], length.min(), length.max()) == pytest.approx((50, low, high), abs=1e-4)
    assert motion.time[1] * 360 == pytest.approx(period)


def test_input_turns_an_actuator_that_it_holds(load):
    body = connector(0, 0, 0, MOTOR) + connector(1, 0, 30) + link(0, 0, 1, more='actuator="true"')
    assert track(mechio.solve(load(body), times=[0, 2]), "B") == pytest.approx([30j, -45j], abs=1e-5)


def test_input_turns_all_its_links_as_one(load):
    mechanism = load(four_bar() + connector(4, 20, 0) + link(3, 0, 4) + link(4, 4, 1))
    assert track(mechio.solve(mechanism, times=[1]), "E") == pytest.approx([-20j], abs=1e-5)
    assert "joined-links" in findings(mechanism)


def test_ground_links_drawing_and_selection_are_no_bodies(load):
    ground = connector(4, 40, -20) + link(3, 0, 3, 4, more='name="frame"') + link(4, 3)
    drawing = connector(5, 0, 30, 'layer="1"') + connector(6, 9, 9, 'layer="1"') + link(5, 5, 6, more='layer="1"')
    mechanism = load(f'{four_bar()}{ground}{drawing}<selected><connector id="2"/></selected>')
    assert (mechanism.ground, list(mechanism.link("frame").points)) == ("frame", ["A", "D", "E"])
    assert (len(mechanism.links), mechio.info(mechanism)["mobility"]) == (4, 1)
    assert list(findings(mechanism)) == ["drawing-layer"]


def test_namesakes_and_connectors_in_one_place_are_not_joined(load):
    mechanism = load(four_bar() + connector(60, 0, 30, 'name="B"') + connector(61, 5, 5) + link(3, 60, 61))
    assert list(mechanism.link("link4").points) == ["B_2", "J1"]


def test_two_sliders_of_one_link_are_one_slide(load):
    mechanism = load(slider_crank(end=200) + connector(5, 110, 0, limits=(4, 3)) + link(2, 2, 5))
    assert [(slider.point, slider.link) for slider in mechanism.sliders] == [("C", "link3")]
    assert track(mechio.solve(mechanism, times=[1]), "F") == pytest.approx([50 + np.hypot(90, 30)], abs=1e-5)


@pytest.mark.parametrize("side", [1, -1])
def test_curved_slot_is_its_equivalent_link(load, side):
    centre = 85 + side * 1j * np.sqrt(200**2 - 65**2)
    y = centre.imag - side * np.sqrt(200**2 - 5**2)
    mechanism = load(slider_crank(y, more=f'slideradius="{side * 200 * 96 / 25.4}"'))
    assert abs(track(mechio.solve(mechanism, 36), "C") - centre) == pytest.approx(200, abs=1e-4)
    assert list(findings(mechanism)) == ["curved-slot"]


@pytest.mark.parametrize(
    ("body", "code", "words"),
    [
        (slider_crank(y=0.05), "off-slot", "by 0.05 mm"),
        (slider_crank(y=3, more='slideradius="900"'), "off-slot", "curved slot"),
        (slider_crank(end=100), "slot-overrun", "too short for C"),
        (slider_crank(limits=(1, 4)), "idle-slider", "C is read as a plain connector"),
        (slider_crank(limits=(3,)), "unsupported", "spline"),
        (four_bar() + '<spline id="1"/>', "unsupported", "<spline>"),
        (four_bar() + link(7, 3, more='gear="true" name="pinion"'), "unsupported", "gears and chains (pinion)"),
        (four_bar() + connector(7, 1, 1, 'fastenlink="1"'), "unsupported", "fastening"),
        (four_bar() + connector(7, 1, 1) + link(7, 7), "loose-connector", "H"),
        (four_bar() + link(7, 1, 99), "missing-connector", "id 99"),
        (slider_crank(more='input="true"'), "unsupported", "the input C"),
        (four_bar(MOTOR + ' alwaysmanual="true"'), "manual-input", "link1"),
        (four_bar() + connector(7, 1, 1, MOTOR), "idle-input", "H"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_nothing_is_dropped_silently(load, body, code, words):
    assert words in findings(load(body))[code]


def test_gear_driven_crank_is_listed_but_not_solved(load, tmp_path):
    gears = connector(7, -40, 0, MOTOR) + link(7, 7, more='gear="true"') + link(8, 0, more='gear="true" fastenlink="0"')
    load(four_bar(ANCHOR) + gears)
    listed, solved = (run(verb, tmp_path / "m.linkage2") for verb in ("info", "solve"))
    assert (listed.code, solved.code, solved.out) == (0, 2, "")
    assert "98.48857" in listed.out
    assert "gears" in listed.out
    assert "gears" in solved.err


def test_input_that_cannot_turn_rocks_with_a_warning(load):
    mechanism = load(crank() + connector(2, 40, 30) + connector(3, 60, 0, ANCHOR) + link(1, 1, 2) + link(2, 2, 3))
    motion = mechio.solve(mechanism, 36)
    assert "cannot turn fully" in findings(mechanism)["dead-point"]
    assert (track(motion, "B")[0], loop_error(motion)) == pytest.approx((30j, 0), abs=1e-6)
    assert motion.links["link1"].omega[0] < 0


@pytest.mark.parametrize("cranks", [2, 3])
@pytest.mark.parametrize("tilt", np.linspace(0.1, 3, 8))
def test_parallelogram_saved_with_six_decimals_turns_fully(load, cranks, tilt):
    body = link(9, *range(1, 2 * cranks, 2))
    for index, pivot in enumerate([0.1, 100.1, 50.1 + 60j][:cranks]):
        fixed, moving = np.array([pivot, pivot + 30j]) * np.exp(1j * tilt)
        body += connector(2 * index, fixed.real, fixed.imag, ANCHOR if index else MOTOR)
        body += connector(2 * index + 1, moving.real, moving.imag) + link(index, 2 * index, 2 * index + 1)
    mechanism = load(body)
    assert not mechanism.findings
    assert np.ptp(mechio.solve(mechanism, 36).links["link10"].angle) < 1e-6


def test_scissors_whose_actuator_could_shrink_to_nothing(load):
    body = connector(0, 0, 0, ANCHOR) + connector(1, 200, 0, ANCHOR) + connector(2, 160, 0, limits=(0, 1))
    places = {3: (80, 20), 4: (160, 40), 5: (0, 40), 6: (80, 60), 7: (0, 80), 8: (160, 80)}
    body += "".join(connector(number, *at) for number, at in places.items())
    body += link(0, 0, 3, 4) + link(1, 2, 3, 5) + link(2, 4, 6, 7) + link(3, 5, 6, 8)
    mechanism = load(body + link(4, 0, 2, more='actuator="true" cpm="-5"'))
    content = mechio.info(mechanism)
    assert content["drives"][0]["reachable"] == [pytest.approx([0, np.hypot(160, 40)], abs=1e-3)]
    assert track(mechio.solve(mechanism, times=[6]), "H") == pytest.approx([2j * np.sqrt(27200 - 80**2)], abs=1e-4)


@pytest.mark.parametrize("name", ["R&D", "&amp;", "&e;", '2" bar', "Säge"])
def test_names_are_read_raw_from_ill_formed_xml(load, name):
    body = four_bar().replace('<Link id="1" ', f'<Link name="{name}"id="1"').replace('" y="', '"y="')
    assert abs(load(body, "cp1252").link(name).points["C"]) == pytest.approx(np.hypot(90, 40))


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (four_bar() + connector(1, 5, 5), "line 9: <connector> repeats the id 1"),
        (four_bar().replace('y="113.385827"', 'y="113,385827"'), "line 3"),
        (four_bar().replace('id="3" x', 'id="3.5" x'), "whole number"),
        (four_bar() + "<Link>", "not well-formed"),
        (connector(0, 0, 0, 'layer="1"'), "no links were found"),
        (four_bar(MOTOR + ' limitangle="1e-300"'), "too small"),
    ],
    ids=["repeated id", "decimal comma", "broken id", "open tag", "drawing only", "no swing"],
)
def test_bad_file_is_one_error(load, body, words):
    with pytest.raises(mechio.InputError, match=words):
        load(body)


def test_entities_are_never_expanded(tmp_path):
    (tmp_path / "secret.txt").write_text("SECRET")
    body = four_bar().replace('<Link id="1" ', '<Link id="1" name="&e;"')
    for value in ('"SECRET"', f'SYSTEM "{(tmp_path / "secret.txt").as_uri()}"'):
        (tmp_path / "m.linkage2").write_text(f"<!DOCTYPE linkage2 [<!ENTITY e {value}>]><linkage2>{body}</linkage2>")
        with pytest.raises(mechio.InputError, match="entities"):
            mechio.load(tmp_path / "m.linkage2")


_SPLINTERS = [*'<>&"=/ \t\0-.09ä', "&e;", "&#60;", "<!--", "]]>", "nan", "1e308", "<Link>", ' name="', ' rpm="0"']
_SPLINTERS += [' actuator="true"', ' anchor="true"', ' input="true"', ' slideradius="1"', ' limitangle="1e-300"']


@pytest.mark.parametrize("seed", range(4))
def test_damaged_file_loads_or_is_an_input_error(tmp_path, seed):
    chance, path, loaded = random.Random(seed), tmp_path / "m.linkage2", 0
    for _ in range(150):
        text = f"<linkage2>{chance.choice([four_bar(), slider_crank()])}</linkage2>"
        for _ in range(chance.randint(1, 3)):
            quotes = [index + 1 for index, letter in enumerate(text) if letter == '"']
            at = chance.choice(quotes) if chance.random() < 0.7 else chance.randrange(len(text))
            text = text[:at] + chance.choice(["", *_SPLINTERS]) + text[at + chance.choice([0, 0, 0, 1, 9]) :]
        path.write_text(text, "utf-8")
        try:
            loaded += bool(mechio.load(path).links)
        except mechio.InputError as error:
            assert str(error).startswith(str(path))
    assert 0 < loaded < 150
