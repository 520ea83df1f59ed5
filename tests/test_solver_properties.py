"""What must hold for any linkage: loops close, rates are the derivatives of positions, and steps do not matter."""

import numpy as np
import pytest
from pytest import approx

import mechio
from linkages import GROUPS, random_linkage
from support import every_fixture, fixture, loop_error, track


def rate_error(mechanism, times, step):
    """The worst difference between a rate and a five-point difference, as a share of the largest such rate."""
    around = [mechio.solve(mechanism, times=times + k * step) for k in (-2, -1, 0, 1, 2)]
    weights, worst = np.array([1, -8, 0, 8, -1]) / (12 * step), 0.0
    for group in ("points", "links", "sliders"):
        if values := [list(getattr(motion, group).values()) for motion in around if getattr(motion, group)]:
            values = np.array(values)
            for order in (0, 1):
                rates = values[2, :, order + 1]
                scale = max(np.abs(rates).max(), np.abs(values[2, :, order]).max() / np.ptp(times))
                worst = max(worst, np.abs(np.tensordot(weights, values[:, :, order], 1) - rates).max() / scale)
    return worst


def check(mechanism):
    motion = mechio.solve(mechanism, 97)
    assert loop_error(motion) < 1e-9
    assert rate_error(mechanism, motion.time[1:-1:4], motion.time[1] / 300) < 1e-6


@every_fixture
def test_fixtures(name):
    check(fixture(name))


@pytest.mark.parametrize("seed", range(60))
def test_random_linkages_from_micrometres_to_tens_of_metres(seed):
    random = np.random.default_rng(seed)
    groups = [GROUPS[seed % len(GROUPS)], *random.choice(GROUPS[:-1], seed % 3)]
    check(random_linkage(seed, groups, scale=10 ** random.uniform(-3, 4.7)))


@pytest.mark.parametrize("seed", range(12))
def test_random_circuits(seed):
    check(random_linkage(seed, [("RRR", "triad")[seed % 2]], motion="circuit"))


@every_fixture
def test_poses_do_not_depend_on_the_number_of_steps(name):
    coarse, fine = mechio.table(mechio.solve(fixture(name), 3)), mechio.table(mechio.solve(fixture(name), 720))
    for column, values in coarse.items():
        assert values == approx(fine[column][::240], rel=1e-9, abs=1e-7), column


def test_the_checks_catch_a_stretched_link_and_a_wrong_rate(monkeypatch):
    motion = mechio.solve(fixture("cutter"), 8)
    motion.points["B"].position[3] += 1e-5
    assert loop_error(motion) > 1e-9
    monkeypatch.setattr("mechio_solvers.kinematics.dyads.Circle.acceleration", lambda *arguments: 0.0)
    assert rate_error(fixture("slider-crank"), np.array([0.1, 0.5]), 1e-4) > 0.01


@pytest.mark.parametrize("seed", range(8))
def test_limits_are_where_the_law_of_cosines_puts_them(seed):
    random = np.random.default_rng(seed)
    ground, crank, rocker = random.uniform(4, 5, 3)
    coupler = random.uniform(0.3, 2)
    ends = [
        np.degrees(np.arccos((ground**2 + crank**2 - (rocker + s * coupler) ** 2) / (2 * ground * crank)))
        for s in (-1, 1)
    ]
    pieces = mechio.info(mechio.four_bar(ground, crank, coupler, rocker))["drives"][0]["reachable"]
    assert pieces == [approx(ends, abs=1e-10), approx([-ends[1], -ends[0]], abs=1e-10)]


def test_every_assembly_of_a_triad_closes_and_differs():
    motions = mechio.solve_all(fixture("triad-six-bar"), at=0)
    places = np.array([track(motion, "D")[0] for motion in motions])
    assert len(motions) in (2, 4, 6)
    assert max(map(loop_error, motions)) < 1e-9
    assert np.sort(np.abs(places[:, None] - places), axis=1)[:, 1].min() > 1


@pytest.mark.parametrize("name", ["jansen", "parallelogram"])
def test_a_long_run_shared_between_threads_has_the_poses_of_a_short_one(name):
    long, short = (mechio.solve(fixture(name), steps) for steps in (360_000, 360))
    for point, motion in short.points.items():
        for order in range(3):
            assert long.points[point][order][::1000] == pytest.approx(motion[order], rel=1e-7, abs=1e-7)
