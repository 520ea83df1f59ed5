"""Each kind of drive and law, and what is said when the drives do not suit the mechanism."""

import numpy as np
import pytest
from pytest import approx

import mechio
from support import fixture, loop_error, track

QUAD = {"O": [0, 0], "A": [0, 40], "B": [90, 90], "P": [80, 0]}
BARS = {"ground": ["O", "P"], "crank": ["O", "A"], "coupler": ["A", "B"], "rocker": ["P", "B"]}


def cutter(**drive):
    return mechio.four_bar(80, 40, 100, 100, drive=drive)


def test_relative_angle():
    motion = mechio.solve(cutter(link="coupler", relative_to="crank", speed="2 rad/s"), 50)
    crank, coupler = motion.links["crank"], motion.links["coupler"]
    assert coupler.omega - crank.omega == approx(2)
    assert np.diff(coupler.angle - crank.angle) == approx(2 * np.pi / 50)
    assert loop_error(motion) < 1e-12


def test_slider_drives_the_crank():
    mechanism = mechio.slider_crank(30, 100, drive={"slider": "slider", "speed": "10 mm/s"}, point={"distance": 5})
    motion = mechio.solve(mechanism, at=[80, 120])
    assert np.cos(motion.links["crank"].angle) == approx([(x**2 + 30**2 - 100**2) / (60 * x) for x in (80, 120)])
    assert track(motion, "B", 1) == approx(10)
    assert mechio.info(mechanism)["drives"][0]["reachable"][0] == approx([70, 130])


def test_actuator_lifts_a_boom():
    boom = mechio.build(
        points={"O": [0, 0], "P": [30, 0], "Q": [0, 40]},
        links={"ground": ["O", "P"], "boom": ["O", "Q"]},
        drive={"between": ["P", "Q"], "speed": "6 mm/s"},
    )
    angle, omega, _ = mechio.solve(boom, at=50).links["boom"]
    assert (angle[0], omega[0]) == approx((np.pi / 2, 50 * 6 / (30 * 40)))
    assert mechio.info(boom)["drives"][0]["reachable"] == [approx([10, 70])]


def test_constant_acceleration():
    motion = mechio.solve(cutter(start=10, speed="1 rad/s", acceleration="3 rad/s^2"), 20)
    time, angle = motion.time, motion.links["crank"].angle
    assert angle == approx(np.radians(10) + time + 1.5 * time**2)
    assert angle[-1] - angle[0] == approx(2 * np.pi)


def test_harmonic():
    motion = mechio.solve(cutter(start=90, amplitude=30, period=2), 16)
    assert np.degrees(motion.links["crank"].angle) == approx(90 + 30 * np.sin(np.pi * motion.time))


def test_keyframes_are_passed_smoothly_from_rest_to_rest():
    mechanism = cutter(keyframes=[[0, 0], [1, 90], [3, 45]])
    angle, omega, alpha = mechio.solve(mechanism, times=[0, 1, 3, 1 - 1e-9]).links["crank"]
    assert np.degrees(angle[:3]) == approx([0, 90, 45])
    assert omega[[0, 2]] == approx(0)
    assert alpha[1] == approx(alpha[3])


def test_a_spline_that_overshoots_a_limit_is_refused():
    with pytest.raises(mechio.RangeError, match="cannot move from"):
        mechio.solve(mechio.four_bar(7, 5, 6, 5, drive={"keyframes": [[0, 0], [1, 130], [3, 130], [4, 10]]}), 5)


def test_rocking_covers_its_range():
    angle = np.degrees(mechio.solve(cutter(range=[20, 100]), 400).links["crank"].angle)
    assert (angle.min(), angle.max()) == approx((20, 100))


def test_two_drives_run_for_their_common_period():
    motion = mechio.solve(fixture("five-bar"), 40)
    assert motion.time[1] == approx(2 / 40)
    assert motion.links["right_crank"].angle == approx(np.pi / 2 - 2 * np.pi * motion.time)


@pytest.mark.parametrize("tip", [[30, 100], [45, 65]], ids=["triangle", "in line"])
def test_a_triangle_of_bars_is_one_rigid_coupler(tip):
    bars = BARS | {"left": ["A", "K"], "right": ["B", "K"]}
    of_bars = mechio.build(points=QUAD | {"K": tip}, links=bars, drive={"link": "crank"})
    plate = mechio.build(points=QUAD | {"K": tip}, links=BARS | {"coupler": ["A", "B", "K"]}, drive={"link": "crank"})
    assert mechio.info(of_bars)["mobility"] == 1
    assert track(mechio.solve(of_bars), "K") == approx(track(mechio.solve(plate), "K"), abs=1e-9)


@pytest.mark.parametrize(
    ("links", "drives", "message"),
    [
        (BARS, [], "mobility 1 and 0 drives: nothing fixes the motion of crank, coupler and rocker"),
        (BARS, ["crank", "rocker"], "mobility 1 and 2 drives: the drives of crank and rocker fight"),
        (BARS | {"brace": ["O", "B"]}, ["crank"], "mobility 0 .* cannot move"),
    ],
)
def test_drives_that_do_not_fit_name_the_links(links, drives, message):
    with pytest.raises(mechio.MobilityError, match=message):
        mechio.solve(mechio.build(points=QUAD, links=links, drive=[{"link": link} for link in drives]))


def test_lengths_that_cannot_assemble_name_the_links():
    with pytest.raises(mechio.AssemblyError, match="crank, coupler and rocker cannot be assembled"):
        mechio.solve(mechio.four_bar(100, 10, 20, 30))
