"""The design figures of the reference studies, and the same figures against closed forms on other mechanisms."""

import json
import re

import numpy as np
import pytest
from pytest import approx

import mechio
from oddities import every_mechanism
from support import FIXTURES, fixture, run


def analysis(mechanism):
    return mechio.info(fixture(mechanism) if isinstance(mechanism, str) else mechanism)["analysis"]


def bounds(entry):
    return entry["least"], entry["greatest"]


def test_cutter():
    found = analysis("cutter")
    rocker = found["links"]["rocker"]
    assert [found["four_bar"][key] for key in ("kind", "shortest_and_longest", "other_two")] == [
        "crank-rocker",
        140,
        180,
    ]
    assert rocker["dead_centres"] == approx([44.41530859, 270], abs=1e-8)
    assert bounds(rocker) == approx((78.46304095, 143.1301023), abs=1e-7)
    assert rocker["swing"] == approx(64.66706140, abs=1e-7)
    assert (found["output"], found["time_ratio"]) == ("rocker", approx(1.678266, abs=1e-6))
    assert bounds(found["transmission_angles"]["B"]) == approx((23.07391807, 73.7397953), abs=1e-7)
    assert [finding["code"] for finding in mechio.info(fixture("cutter"))["findings"]] == ["poor-transmission"]


def test_shaper():
    found = analysis("crank-shaper")
    rocker, slot = found["links"]["rocker"], found["sliders"]["slot"]
    assert (rocker["least"], rocker["least_at"]) == approx((69.9948, 69.9948), abs=5e-5)
    assert (rocker["greatest"], rocker["greatest_at"]) == approx((127.248, 307.248), abs=5e-4)
    assert (slot["greatest"], slot["greatest_at"]) == approx((55.7763, 180), abs=5e-5)
    assert found["time_ratio"] == approx(1.932861, abs=1e-6)
    assert mechio.info(fixture("crank-shaper"))["findings"] == []


def test_shaper_columns():
    table = mechio.table(mechio.solve(fixture("crank-shaper"), at=[0, 90, 180, 270]))
    assert table["slot.transmission [deg]"] == approx([75.52248781, 83.17063441, 84.8774839, 83.17063441], abs=1e-7)
    assert table["rocker.ratio [rad/rad]"] == approx([-0.9, 0.1369244138, 0.3214285714, 0.2295914233], abs=1e-10)
    assert np.radians(table["slot.crank_to_slot [deg]"][0]) == approx(0.25268, abs=5e-6)


def test_triple_rockers():
    assert bounds(analysis("triple-rocker-chart")["transmission_angles"]["B"]) == approx((34.915206, 180), abs=5e-6)
    assert analysis("triple-rocker-900")["transmission_angles"]["B"]["least"] == approx(8.506147, abs=1e-6)
    found = analysis("triple-rocker")
    assert found["limits"] == approx([-132.1774, 132.1774], abs=5e-5)
    assert found["four_bar"]["as_driver"]["coupler"]["reachable"] == [approx([-100.2866, 100.2866], abs=5e-5)]
    assert found["four_bar"]["as_driver"]["rocker"]["reachable"] == [approx([47.8226, 312.1774], abs=5e-5)]


def test_the_fourth_length_decides_the_class(tmp_path):
    ranges = [(r["from"], r["to"]) for r in mechio.four_bar_classes(7, 5, 6) if r["family"] == "triple rocker"]
    assert ranges == [(4, 6), (8, 18)]
    code, out, _ = run("new", "four-bar", "--ground", 7, "--crank", 5, "--coupler", 6, "-o", tmp_path / "m.toml")
    assert (code, re.findall(r"rocker (.*) mm: triple", out)) == (0, ["4 to 6", "8 to 18"])
    assert analysis(mechio.load(tmp_path / "m.toml"))["four_bar"]["kind"] == "crank-rocker"


@pytest.mark.parametrize("seed", range(24))
def test_each_class_moves_as_its_name_says(seed):
    lengths = np.random.default_rng(seed).uniform(2, 5, 4)
    found = analysis(mechio.four_bar(*lengths))["four_bar"]
    turning = [link for link, entry in found["as_driver"].items() if entry["turns_fully"]]
    if found["family"] == "Grashof":
        kinds = {"crank-rocker": ["crank"], "double-rocker": ["coupler"], "rocker-crank": ["rocker"]}
        assert turning == kinds.get(found["kind"], ["crank", "coupler", "rocker"])
    else:
        towards_x = [np.cos(np.radians(np.mean(found["as_driver"][k]["reachable"]))) for k in ("crank", "rocker")]
        assert found["kind"] == "-".join("inward" if x > 0 else "outward" for x in np.multiply(towards_x, [1, -1]))


@pytest.mark.parametrize(
    ("lengths", "kind"),
    [
        ((5, 3, 5, 3), "parallelogram"),
        ((3, 3, 5, 5), "kite"),
        ((4, 4, 4, 4), "rhombus"),
        ((4, 2, 5, 3), "crank-rocker"),
    ],
)
def test_change_point_classes(lengths, kind):
    found = analysis(mechio.four_bar(*lengths))
    assert found["four_bar"]["class"] == f"change-point {kind}"
    assert found["change_points"]


def test_offset_slider_crank_against_its_closed_form():
    found = analysis("slider-crank")
    slider, ends = found["sliders"]["slider"], np.degrees(np.arcsin([10 / 130, 10 / 70]))
    assert slider["stroke"] == approx(np.sqrt(130**2 - 100) - np.sqrt(70**2 - 100), abs=1e-11)
    assert slider["dead_centres"] == approx([ends[0], 180 + ends[1]], abs=1e-8)
    assert bounds(found["transmission_angles"]["B"]) == approx(np.degrees(np.arccos([0.4, -0.2])), abs=1e-9)


def test_whitworth_returns_twice_as_fast():
    assert analysis("whitworth")["time_ratio"] == approx(2, abs=1e-9)


def test_peaks_of_a_scotch_yoke():
    peaks, omega = analysis("scotch-yoke")["peaks"], 3 * np.pi
    assert (peaks["ways.speed"]["greatest"], peaks["ways.speed"]["greatest_at"]) == approx((25 * omega, 270))
    assert (peaks["ways.acceleration"]["least"], peaks["ways.acceleration"]["least_at"]) == approx((-25 * omega**2, 0))
    assert peaks["drive.torque"]["greatest"] == approx(0.4 * (0.025 * omega) ** 2 / 2)


@every_mechanism
def test_no_pose_exceeds_the_extremes_and_some_come_close(mechanism):
    found, table = analysis(mechanism), mechio.table(mechio.solve(mechanism, 3000))
    json.dumps(found, allow_nan=False)
    for name, entry in found.get("peaks", {}).items():
        if (values := table.get(f"{name} [{entry['unit']}]")) is not None:
            scale = np.abs(values).max() + 1
            assert -1e-8 * scale < entry["greatest"] - values.max() < 0.01 * scale, name
            assert -1e-8 * scale < values.min() - entry["least"] < 0.01 * scale, name
    for name, entry in found.get("links", {}).items():
        assert np.ptp(table[f"{name}.angle [deg]"]) <= entry["swing"] + 1e-9


def test_info_prints_the_study():
    out = run("info", FIXTURES / "cutter-fitted.toml").out
    for figure in (
        "Grashof crank-rocker",
        "time ratio 1.678266",
        "-3.515745853",
        "-1.52584  18.33252",
        "warning: the tr",
    ):
        assert figure in out
