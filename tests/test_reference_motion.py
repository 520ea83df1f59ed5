"""Positions, rates and ranges of the reference mechanisms, from published studies and a separate closed form."""

import numpy as np
import pytest
from pytest import approx

import mechio
from support import fixture, track

LINKS = ("crank", "coupler", "rocker")
ASSEMBLIES = {
    ("crank", 30): [
        [(30, 5, 3), (13.142308, -2.411071, 30.410740), (50.610017, 2.383600, 44.815945)],
        [(30, 5, 3), (-99.378384, -1.558731, 84.541011), (-136.846093, -6.353402, 70.135806)],
    ],
    ("coupler", 40): [
        [(4.904134, -2.408215, 15.378990), (40, 5, 3), (58.962936, 4.260861, 26.875477)],
        [(-121.037064, 4.260861, 26.875477), (40, 5, 3), (-175.095866, -2.408215, 15.378990)],
    ],
    ("rocker", 100): [
        [(88.484716, 4.913410, -2.868181), (-0.708698, -0.831871, -0.785402), (100, 5, 3)],
        [(-10.953103, -1.853756, -6.110286), (78.240310, 3.891525, -8.193066), (100, 5, 3)],
    ],
}


def triple_rocker(driver):
    return mechio.four_bar(7, 5, 6, 5, drive={"link": driver, "speed": "5 rad/s", "acceleration": "3 rad/s^2"})


@pytest.mark.parametrize(("driver", "at"), ASSEMBLIES)
def test_both_assemblies_of_the_triple_rocker(driver, at):
    found = [
        [(np.degrees(angle[0]), omega[0], alpha[0]) for angle, omega, alpha in map(motion.links.get, LINKS)]
        for motion in mechio.solve_all(triple_rocker(driver), at=at)
    ]
    assert np.array(sorted(found)) == approx(np.array(sorted(ASSEMBLIES[driver, at])), abs=1e-6)


@pytest.mark.parametrize(
    ("mechanism", "low", "high"),
    [
        (triple_rocker("crank"), -132.1774, 132.1774),
        (triple_rocker("coupler"), -100.2866, 100.2866),
        (triple_rocker("rocker"), 47.8226, 312.1774),
        (fixture("triple-rocker-900"), -64.320711, 64.320711),
    ],
)
def test_ranges(mechanism, low, high):
    assert mechio.info(mechanism)["drives"][0]["reachable"] == [approx([low, high], abs=5e-5)]


@pytest.mark.parametrize(
    ("phi", "psi", "ratio", "travel", "k"),
    [
        (0, 104.4775122, -0.9, 19.36491673, 26.41379965 + 22.47683197j),
        (90, 71.48318964, 0.1369244138, 41.74925149, 19.29675227 + 32.27008591j),
        (180, 95.1225161, 0.3214285714, 55.77633907, -6.044471325 + 20.81022187j),
        (270, 122.1755415, 0.2295914233, 41.74925149, 1.182627277 + 5.970844639j),
    ],
)
def test_crank_shaper(phi, psi, ratio, travel, k):
    motion = mechio.solve(fixture("crank-shaper"), at=phi)
    rocker = motion.links["rocker"]
    assert np.degrees(rocker.angle[0]) == approx(psi, abs=1e-7)
    assert np.degrees(motion.links["block"].angle[0]) == approx(psi - 90, abs=1e-7)
    assert rocker.omega[0] / motion.links["crank"].omega[0] == approx(ratio, abs=1e-10)
    assert motion.sliders["slot"].travel[0] == approx(travel, abs=1e-8)
    assert track(motion, "K")[0] == approx(k, abs=1e-8)


def test_cutter_path():
    path = track(mechio.solve(fixture("cutter"), at=[300, 250, 170, 95, "3 rad"]), "K")
    published = [-0.5083152 + 3.1807681j, 29.0060169 + 0.9415515j, 102.6102921 + 0.7329618j, 169.6800114 + 0.7259263j]
    assert path[:4] == approx(published, abs=1e-7)
    assert path[4].real == approx(100.8526246, abs=1e-7)


def test_fitted_cutter_runs_at_the_speed_that_its_point_asks_for():
    motion = mechio.solve(fixture("cutter-fitted"), at=["1 rad", 180, 0])
    assert track(motion, "K")[0].imag == approx(3.1910089, abs=1e-7)
    assert motion.links["crank"].omega == approx(-3.515745853, abs=1e-9)
    assert track(motion, "K", 1)[1:].real == approx([200, -734.8469], abs=1e-4)


def test_peaucellier_cell_draws_a_straight_line():
    path = track(mechio.solve(fixture("peaucellier")), "Q")
    assert path.real == approx((120**2 - 50**2) / 80, abs=1e-10)
    assert np.ptp(path.imag) > 100


def test_scotch_yoke_moves_as_a_cosine():
    motion = mechio.solve(fixture("scotch-yoke"))
    assert track(motion, "Y") == approx(80 + 25 * np.cos(3 * np.pi * motion.time), abs=1e-11)
