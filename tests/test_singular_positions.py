"""Change points and limit positions."""

import numpy as np
import pytest
from pytest import approx

import mechio
from support import fixture, loop_error, track


@pytest.mark.parametrize("start", [0, 1e-7, 30, 180, 200, -90])
@pytest.mark.parametrize("steps", [2, 4, 360, 361])
def test_a_parallelogram_stays_one(start, steps):
    motion = mechio.solve(mechio.four_bar(100, 30, 100, 30, drive={"start": start}), steps)
    for order in range(3):
        offset = track(motion, "B", order) - track(motion, "A", order)
        assert offset == approx(0 if order else 100, abs=1e-9 * 100 * (20 * np.pi) ** order)


def test_an_antiparallelogram_stays_crossed():
    motion = mechio.solve(mechio.four_bar(100, 30, 100, 30, branch="crossed", drive={"start": 90}), 360)
    assert loop_error(motion) < 1e-9
    assert motion.links["rocker"].omega.max() < 0


def test_a_redundant_crank_turns_with_the_others():
    motion = mechio.solve(fixture("parallelogram"), 8)
    assert motion.links["idler"].angle == approx(motion.links["crank"].angle, abs=1e-9)
    assert mechio.info(fixture("parallelogram"))["mobility"] == 1


@pytest.mark.parametrize(
    "lengths", [(40, 20, 50, 30), (40, 40, 70, 70), (70, 40, 40, 70), (50, 50, 50, 50), (7, 5, 6, 4)]
)
def test_other_change_point_linkages_move_smoothly(lengths):
    motion = mechio.solve(mechio.four_bar(*lengths), 1440)
    velocity, step = track(motion, "B", 1), motion.time[1]
    assert loop_error(motion) < 1e-9
    assert (
        np.abs(np.diff(track(motion, "B")) / step - (velocity[1:] + velocity[:-1]) / 2).max()
        < 2e-3 * abs(velocity).max()
    )


def test_an_isosceles_slider_crank_passes_the_pivot():
    motion = mechio.solve(mechio.slider_crank(30, 30), 8)
    assert track(motion, "B") == approx(60 * np.cos(motion.links["crank"].angle), abs=1e-8)


def test_a_circuit_traces_both_branches_and_comes_home():
    mechanism = mechio.four_bar(7, 5, 6, 5, drive={"motion": "circuit"})
    motion = mechio.solve(mechanism, 2000)
    a, b = track(motion, "A"), track(motion, "B")
    sides = np.sign(((b - a) / (7 - a)).imag)
    assert np.mean(sides > 0) == approx(0.5, abs=0.01)
    assert np.degrees(motion.links["crank"].angle).max() == approx(132.1774, abs=1e-3)
    for order in range(3):
        values = track(motion, "B", order)
        near, far = (np.abs(values - np.roll(values, shift)) for shift in (1, 2))
        assert near.max() < 0.51 * far.max(), "a jump does not shrink with the step"


@pytest.mark.parametrize("tilt", range(0, 360, 40))
def test_a_sample_on_a_limit_accelerates_back(tilt):
    mechanism = mechio.crank_shaper(6, 3, 7, branch="crossed", ground_angle=tilt, drive={"motion": "circuit"})
    cycle = mechio.info(mechanism)["analysis"]["duration"]
    crank = mechio.solve(mechanism, 1).links["crank"]
    middle = np.mean(np.radians(mechio.info(mechanism)["drives"][0]["reachable"][0]))
    first = np.arctan2(crank.omega[0], (crank.angle[0] - middle) * 2 * np.pi / cycle) / (2 * np.pi) * cycle
    times = (first + cycle / 2 * np.arange(4)[:, None] + np.linspace(-1e-8, 1e-8, 9)).ravel()
    angle, _, alpha = mechio.solve(mechanism, times=times).links["crank"]
    assert alpha == approx(-((2 * np.pi / cycle) ** 2) * (angle - middle))


def test_what_cannot_be_reached_is_an_error_with_the_range():
    with pytest.raises(mechio.RangeError, match=r"crank cannot reach 140 deg: its range is -132\.177") as caught:
        mechio.solve(fixture("triple-rocker"), at=140)
    assert np.degrees(caught.value.reachable[0]) == approx([-132.1774, 132.1774], abs=1e-4)
    with pytest.raises(mechio.RangeError, match="cannot turn fully"):
        mechio.solve(mechio.four_bar(7, 5, 6, 5, drive={"motion": "turn"}), 2)


def test_a_narrow_jam_between_samples_is_found():
    with pytest.raises(mechio.RangeError, match="cannot turn fully"):
        mechio.solve(mechio.four_bar(80, 40, 60, 59.99999, drive={"motion": "turn", "start": 0.3}), 4)


def test_a_position_on_the_other_circuit_is_solved_with_a_warning():
    motion = mechio.solve(mechio.four_bar(5, 4, 1, 4), at=[50, -50])
    assert loop_error(motion) < 1e-12
    assert [finding.code for finding in motion.findings] == ["other-circuit"]
