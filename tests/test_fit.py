"""Fitting, against the published optimum and against paths whose mechanism is known."""

import json
from pathlib import Path

import numpy as np
import pytest

import mechio
from support import FIXTURES, fixture, run, track

TARGETS = FIXTURES / "cutter-targets.csv"
POINTS = np.array([[0, 5], [30, 0], [100, 0], [170, 0], [200, 5]], float)


def length(mechanism, link):
    first, second, *_ = mechanism.link(link).points.values()
    return abs(second - first)


def misses(mechanism, points, inputs, point="K"):
    """From solving the fitted mechanism afresh, not from the fit's own record."""
    reached = mechio.solve(mechanism, at=np.degrees(inputs)).points[point].position
    return np.linalg.norm(reached - points, axis=1)


def least_transmission(mechanism):
    motion = mechio.solve(mechanism, 3600)
    a, b, pivot = (track(motion, point) for point in ("A", "B", "B0"))
    return np.degrees(np.arcsin(np.abs(np.sin(np.angle((b - a) / (b - pivot)))))).min()


def test_cutter_reaches_the_published_optimum(tmp_path):
    result = run("fit", TARGETS, "--like", FIXTURES / "cutter.toml", "-o", tmp_path / "fitted.toml", "--json")
    report, fitted = json.loads(result.out), mechio.load(tmp_path / "fitted.toml")
    assert length(fitted, "crank") == pytest.approx(42.6652094, abs=5e-7)
    assert fitted.pose["A0"] == pytest.approx(14.6696 - 170.816j, abs=5e-4)
    angles = np.radians([row["input"] for row in report["points"]]) % (2 * np.pi)
    assert angles == pytest.approx([5.37937, 4.39077, 3.14159, 1.89242, 0.90382], abs=6e-6)
    assert report["sum_of_squares"] == pytest.approx(0.0360611, abs=5e-8)
    assert fitted.masses == fixture("cutter").masses


def test_first_design_has_the_published_sum_of_squares():
    found = misses(fixture("cutter"), POINTS, np.radians([300, 250, 170, 95, 57]))
    assert np.sum(found**2) == pytest.approx(174.4923212, abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_free_fit_is_exact_with_a_good_transmission_angle(seed):
    fit = mechio.fit(TARGETS, seed=seed)
    assert misses(fit.mechanism, POINTS, fit.inputs).max() < 1e-6
    assert least_transmission(fit.mechanism) >= 45
    assert np.degrees(fit.transmission_angle) == pytest.approx(least_transmission(fit.mechanism), abs=1e-3)
    assert abs(np.sign(np.diff(fit.inputs)).sum()) == 4
    assert np.ptp(fit.inputs) < 2 * np.pi
    assert mechio.info(fit.mechanism)["drives"][0]["turns_fully"]


def test_free_fit_is_repeatable_and_independent_of_scale():
    usual, again, tiny = (mechio.fit(POINTS * scale).mechanism for scale in (1, 1, 2.0**-12))
    assert usual == again
    assert length(tiny, "crank") * 2**12 == pytest.approx(length(usual, "crank"), rel=1e-6)


def random_crank_rocker(random):
    while True:
        crank, *others = np.sort(random.uniform(10, 100, 4))
        if crank + others[2] < 0.95 * (others[0] + others[1]):
            ground, coupler, rocker = random.permutation(others)
            point = {"distance": random.uniform(20, 120), "angle": random.uniform(-180, 180)}
            placing = {"ground_angle": random.uniform(0, 360), "branch": str(random.choice(["open", "crossed"]))}
            return mechio.four_bar(ground, crank, coupler, rocker, point=point, **placing)


def test_paths_of_random_crank_rockers_are_found_again():
    random, found = np.random.default_rng(3), 0
    for _ in range(20):
        points = mechio.solve(random_crank_rocker(random), 12).points["K"].position
        fit = mechio.fit(points)
        found += misses(fit.mechanism, points, fit.inputs).max() < 1e-3 * np.ptp(points, axis=0).max()
    assert found >= 19


def test_bounds_hold():
    fitted = mechio.fit(TARGETS, min_length=60, max_length="25 cm", min_transmission=50).mechanism
    assert all(60 <= length(fitted, link.name) <= 250 for link in fitted.links)
    assert least_transmission(fitted) >= 50


def test_given_input_angles_are_kept():
    angles = [10, 70, 150, 220, 300]
    points = mechio.solve(fixture("cutter"), at=angles).points["K"].position
    fit = mechio.fit(np.column_stack([points, angles]))
    assert misses(fit.mechanism, points, np.radians(angles)).max() < 1e-6


def test_named_lengths_of_any_topology_can_vary():
    jansen = fixture("jansen")
    foot = jansen.traced_points[0]
    points = mechio.solve(jansen, 9).points[foot].position @ [1, 1j] * 1.5 * np.exp(0.3j) + 40
    fit = mechio.fit(points, jansen, free="rotation")
    assert length(fit.mechanism, "crank") == pytest.approx(1.5 * length(jansen, "crank"))
    wanted = mechio.four_bar(80, 40, 100, 85, origin=[13.3, -159.3], point={"distance": 200})
    fit = mechio.fit(mechio.solve(wanted, 9).points["K"].position, fixture("cutter"), free="rocker", hold="scale")
    assert length(fit.mechanism, "rocker") == pytest.approx(85)


def test_points_that_no_scaled_copy_passes_are_reported():
    fit = mechio.fit([[0, 0], [100, 90], [100, 0], [0, 90], [50, 200], [50, -90]], fixture("cutter"))
    assert "poor-fit" in [finding.code for finding in fit.findings]


def test_result_is_drawn(tmp_path):
    assert run("fit", TARGETS, "--plot", tmp_path / "fit.svg").code == 0
    assert "greatest miss" in (tmp_path / "fit.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n0,0\n1,1\n", "3 to 10,000 points"),
        ("x,y\n1,1\n1,1\n1,1\n", "in one place"),
        ("x,y\n0,0\n1,\n2,1\n3,5\n", "point 2 has no usable y"),
        ("x,y\n0,0\n#DIV/0!,4\n2,1\n3,5\n", "line 3: '#DIV/0!'"),
        ("x,y\nn/a,5\n1,4\n2,1\n3,5\n", "line 2: 'n/a'"),
        ("x,y\nNaN,NaN\n1,4\n2,1\n3,5\n", "line 2: 'NaN'"),
        ("x,y,z\n0,0,0\n1,1,1\n2,1,0\n", "z varies"),
    ],
)
def test_bad_targets_get_one_message(tmp_path, text, cause):
    Path(tmp_path / "t.csv").write_text(text)
    result = run("fit", tmp_path / "t.csv")
    assert (result.code, result.out) == (2, "")
    assert cause in result.err
