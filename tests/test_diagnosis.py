"""Each cause of a difference is planted, with and without noise, and must be named."""

from dataclasses import replace

import numpy as np
import pytest

import mechio
from support import fixture

TIME = np.linspace(0, 2.4, 150)
POINT, ALL = ("K.x [mm]", "K.y [mm]"), ("K.x [mm]", "K.y [mm]", "B.x [mm]", "B.y [mm]", "rocker.angle [deg]")


def four_bar(drive=None, **changes):
    sizes = {"ground": 80, "crank": 30, "coupler": 100, "rocker": 70, "point": {"distance": 120, "angle": 25}}
    return mechio.four_bar(**sizes | changes, drive={"start": 10, "speed": "3 rad/s"} | (drive or {}))


def results(mechanism=None, names=ALL, time=TIME):
    table = mechio.table(mechio.solve(mechanism or four_bar(), times=time))
    return {"time [s]": TIME} | {name: table[name] for name in names}


def altered(change, names=ALL):
    return {
        name: values if name == "time [s]" else change(name, values) for name, values in results(None, names).items()
    }


def jumping():
    crossed = results(four_bar(branch="crossed"))
    return altered(lambda name, values: np.where(TIME < 1.2, values, crossed[name]))


def swapped():
    table = results()
    return table | {"K.x [mm]": table["K.y [mm]"], "K.y [mm]": table["K.x [mm]"]}


PLANTED = {
    "radians": (altered(lambda n, v: np.radians(v) if "deg" in n else v), "angle-unit", "are in radians"),
    "metres": (altered(lambda n, v: v / 1000 if "mm" in n else v), "length-unit", "as if in m,"),
    "inches": (altered(lambda n, v: v / 25.4, POINT), "length-unit", "as if in in,"),
    "reversed": (results(four_bar({"speed": "-3 rad/s"})), "reversed-drive", "crank is reversed"),
    "late": (results(time=TIME - 0.05), "time-offset", "behind"),
    "other start": (results(four_bar({"start": 100}), POINT), "time-offset", "angle offset of +"),
    "other zero": (altered(lambda n, v: v + 90 * ("deg" in n)), "angle-offset", "rocker.angle by +"),
    "fast": (results(four_bar({"speed": "3.1 rad/s"})), "wrong-speed", "1.033"),
    "rpm": (results(four_bar({"speed": "3 rpm"}), POINT), "wrong-speed", "rpm"),
    "crossed": (results(four_bar(branch="crossed"), POINT), "other-assembly", "other assembly"),
    "jump": (jumping(), "branch-jump", "at about 1.2"),
    "drift": (altered(lambda n, v: v + 0.8 * TIME**2 * (n[0] == "B" or n[0] == "K")), "drift", "drifting open"),
    "drift of one point": (altered(lambda n, v: v + 0.8 * TIME, POINT), "drift", "drifting open"),
    "swapped": (swapped(), "swapped-columns", "K.x holds K.y"),
    "coupler": (results(four_bar(coupler=102), POINT), "dimension", "a coupler of 102.0, not 100"),
    "crank": (results(four_bar(crank=29)), "dimension", "a crank of 29.0, not 30"),
    "ground": (results(four_bar(ground=83)), "dimension", "a ground of 83.0, not 80"),
    "point": (results(four_bar(point={"distance": 125, "angle": 25})), "dimension", "A-K of 125.0, not 120"),
}


def causes(report):
    assert not report.ok
    return [finding for finding in report.findings if finding.severity == "error"]


@pytest.mark.parametrize("noise", [0, 1e-3])
@pytest.mark.parametrize(("table", "code", "words"), PLANTED.values(), ids=PLANTED)
def test_planted_cause_is_named(table, code, words, noise):
    random = np.random.default_rng(5)
    noisy = {n: v + (n != "time [s]") * random.normal(0, noise * np.ptp(v), len(v)) for n, v in table.items()}
    (cause,) = causes(mechio.validate(four_bar(), noisy))
    assert (cause.code, words in cause.message) == (code, True), cause


def test_noise_alone_gets_no_cause_invented():
    random = np.random.default_rng(1)
    report = mechio.validate(four_bar(), altered(lambda name, values: values + random.normal(0, 0.1, len(values))))
    assert [cause.code for cause in causes(report)] == ["noise"]


def test_another_mechanism_gets_no_cause_invented():
    report = mechio.validate(four_bar(), results(four_bar(ground=95, crank=22, coupler=80, rocker=90)))
    assert [cause.code for cause in causes(report)] == ["unexplained"]


def test_unit_slip_together_with_another_cause():
    table = {n: v / 1000 if "mm" in n else v for n, v in results(four_bar({"speed": "-3 rad/s"}), POINT).items()}
    assert [cause.code for cause in causes(mechio.validate(four_bar(), table))] == ["length-unit", "reversed-drive"]


@pytest.mark.parametrize(
    ("angle", "code"), [(np.radians, "angle-unit"), (np.negative, "reversed-drive"), (lambda a: a - 30, "angle-offset")]
)
def test_causes_in_rows_placed_by_the_input(angle, code):
    table = results(names=("crank.angle [deg]", *POINT))
    table = {"crank.angle": angle(table["crank.angle [deg]"])} | {name: table[name] for name in POINT}
    assert [cause.code for cause in causes(mechio.validate(four_bar(), table))] == [code]


def test_mistyped_dimension_in_a_curve():
    table = results(four_bar(rocker=72), POINT)
    (cause,) = causes(mechio.validate(four_bar(), {name: table[name] for name in POINT}))
    assert "a rocker of 72.0, not 70" in cause.message


@pytest.mark.parametrize("name", ["jansen", "triad-six-bar", "five-bar", "crank-shaper", "triple-rocker"])
def test_reversal_and_offset_in_other_mechanisms(name):
    mechanism = fixture(name)
    time = mechio.solve(mechanism, 80).time
    backwards = replace(mechanism, drives=tuple(replace(d, speed=-d.speed) for d in settled(mechanism)))
    for other, lead, code in ((backwards, 0, "reversed-drive"), (mechanism, time[5], "time-offset")):
        table = mechio.table(mechio.solve(other, times=time + lead))
        table = {"t": time} | {key: values for key, values in table.items() if ".x " in key or ".y " in key}
        assert [cause.code for cause in causes(mechio.validate(mechanism, table))] == [code]


def settled(mechanism):
    from mechio_solvers.schedule import schedule

    return schedule(mechanism).drives


def test_torque_of_the_opposite_sign():
    table = mechio.table(mechio.solve(fixture("cutter"), 50))
    report = mechio.validate(fixture("cutter"), {"t": table["time [s]"], "torque": -table["drive.torque [N*m]"]})
    assert [cause.code for cause in causes(report)] == ["sign", "reversed-drive"]  # its path is symmetric


def codes(mechanism, table):
    return [cause.code for cause in causes(mechio.validate(mechanism, table))]


def noise(size, rows=150):
    return np.random.default_rng(2).normal(0, size, rows)


def test_noise_on_a_channel_that_is_zero_is_no_unit_slip():
    assert codes(fixture("slider-crank"), {"t": TIME, "B.vy": noise(0.1)}) == ["noise"]


@pytest.mark.parametrize(
    ("heading", "factor", "code"),
    [("slider.speed [mm/s]", 1e-3, "length-unit"), ("rod.angle [deg]", np.pi / 180, "angle-unit")],
)
def test_values_that_are_too_small_are_not_taken_for_a_link_at_rest(heading, factor, code):
    values = factor * results(fixture("slider-crank"), [heading])[heading]
    assert codes(fixture("slider-crank"), {"t": TIME, heading: values + noise(1e-3 * np.ptp(values))}) == [code]


def test_noise_in_the_positions_does_not_hide_a_fault_in_the_rates():
    table = results(names=("K.x [mm]", "rocker.omega [rad/s]"))
    table = {"t": TIME, "K.x": table["K.x [mm]"] + noise(0.1), "omega4": np.degrees(table["rocker.omega [rad/s]"])}
    assert codes(four_bar(), table) == ["angle-unit"]


def test_many_cycles_of_another_mechanism_are_no_noise():
    time = np.linspace(0, 400, 20_000)
    table = results(four_bar(ground=95, crank=22, coupler=80, rocker=90), ["K.vx [mm/s]"], time)
    assert codes(four_bar(), table | {"time [s]": time}) == ["unexplained"]


def test_one_stray_row_among_many():
    time = np.linspace(0, 2, 5000)
    table = results(None, POINT, time) | {"time [s]": time}
    table["K.x [mm]"] = table["K.x [mm]"] + (np.arange(5000) == 1234)
    assert codes(four_bar(), table) == ["noise"]


def test_drive_with_another_law():
    table = results(four_bar({"acceleration": "2 rad/s^2"}), ("crank.angle [deg]", *POINT))
    assert codes(four_bar(), table) == ["drive-law"]


def test_inputs_are_not_shrunk_until_anything_fits():
    table = results(fixture("slider-crank"), ("crank.angle [deg]", "rod.angle [deg]"))
    table = {"theta2": table["crank.angle [deg]"], "theta3": 180 - table["rod.angle [deg]"] + noise(0.003)}
    assert codes(fixture("slider-crank"), table) == ["other-assembly"]


def test_angles_that_wrap_are_no_noise():
    crank = 18 * np.exp(1j * np.linspace(0, 20, 150))
    rocker = np.angle(crank - 38) + np.arccos(5 / np.abs(crank - 38))  # ours has the minus sign
    table = {"theta2": np.angle(crank, True), "theta4": np.degrees(rocker) + noise(0.01)}
    assert codes(fixture("crank-shaper"), table) == ["other-assembly"]
