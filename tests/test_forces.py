"""Inverse dynamics against the reference study, Newton's laws, energy, and Exudyn."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import mechio
from mechio_solvers.model import Load, Mass, Spring
from oddities import every_mechanism
from support import FIXTURES, fixture, module, run, track


def torque(mechanism, **where):
    return mechio.forces(mechio.solve(mechanism, **where)).drives[0].effort


def centre(motion, link, at, order=0):
    """The motion of a place on a link in SI, from the link's first point and angle."""
    mechanism, (angle, omega, alpha) = motion.mechanism, motion.links[link]
    arm = mechanism.place(link, at) * np.exp(1j * angle) * (1, 1j * omega, 1j * alpha - omega**2)[order]
    return (track(motion, next(iter(mechanism.link(link).points)), order) + arm) * mechanism.metres


def weighted(mechanism):
    """With an off-centre mass on every link, and slanted gravity."""
    size = mechanism.size
    masses = (
        Mass(link.name, size * (0.2 + 0.1j), 0.5 + index / 4, 0.02 * (size * mechanism.metres) ** 2)
        for index, link in enumerate(mechanism.moving_links)
    )
    return replace(mechanism, masses=tuple(masses), loads=(), gravity=2 - 9j)


def test_cutter_torque():
    found = torque(fixture("cutter-fitted"), at=[0, 18.332521, 30, 90, 180, 341.667479])
    assert found == approx([0, -1.525839562, -1.1885137, 0.030375, 0, 1.525839562], abs=5e-8)
    peak = mechio.info(fixture("cutter-fitted"))["analysis"]["peaks"]["drive.torque"]
    assert (peak["least"], peak["greatest"]) == approx((-1.525839562, 1.525839562), abs=1e-9)
    assert (peak["least_at"], peak["greatest_at"]) == approx((18.332521, 341.667479), abs=1e-6)


def test_the_published_torque_comes_from_using_the_x_acceleration_twice():
    motion = mechio.solve(fixture("cutter-fitted"), at=["0.2724680528 rad", "5.968816757 rad"])
    velocity, acceleration = track(motion, "K", 1) / 1000, track(motion, "K", 2) / 1000
    power = 1.5 * (acceleration.real * velocity.real + (acceleration.real + 9.81) * velocity.imag)
    assert power / motion.links["crank"].omega == approx([-1.312333077, 1.852661506], abs=1e-8)


@every_mechanism
def test_the_drives_supply_the_change_in_energy(mechanism):
    mechanism = weighted(mechanism)
    motion, power = mechio.solve(mechanism, 23), 0
    for mass in mechanism.masses:
        velocity, acceleration = (centre(motion, mass.link, mass.at, order) for order in (1, 2))
        power += mass.mass * (velocity.conjugate() * (acceleration - mechanism.gravity)).real
        power += mass.inertia * motion.links[mass.link].omega * motion.links[mass.link].alpha
    assert sum(drive.power for drive in mechio.forces(motion).drives) == approx(power, abs=1e-9 * np.abs(power).max())


def imbalance(motion, forces):
    """Each link's leftover force and moment, with the reactions, the drives, gravity and inertia all counted."""
    m = motion.mechanism
    sums = {link.name: np.zeros((2, len(motion)), complex) for link in m.links}

    def push(link, at, force, moment=0):
        sums[link] += [force + 0 * at, (at.conjugate() * force).imag + moment]

    for joint, links in forces.reactions.items():
        at = track(motion, joint if joint in m.owners else m.slider(joint).point) * m.metres
        for link, reaction in links.items():
            push(link, at, reaction.force @ [1, 1j], reaction.moment)
    for mass in m.masses:
        place, acceleration = (centre(motion, mass.link, mass.at, order) for order in (0, 2))
        push(mass.link, place, mass.mass * (m.gravity - acceleration), -mass.inertia * motion.links[mass.link].alpha)
    for drive, (effort, _) in zip(m.drives, forces.drives, strict=True):
        sums[drive.link][1] += effort
    return max(np.abs(sums[link.name]).max() for link in m.moving_links)


@pytest.mark.parametrize("name", sorted({path.stem for path in FIXTURES.glob("*.toml")} - {"parallelogram"}))
def test_reactions_balance_every_link_with_the_torque_from_power(name):
    stated = replace(fixture(name), loads=())
    for mechanism in (stated, weighted(stated)):
        motion = mechio.solve(mechanism, 37)
        assert imbalance(motion, mechio.forces(motion)) < 1e-9


def test_the_balance_catches_a_wrong_reaction():
    motion = mechio.solve(fixture("cutter"), 5)
    forces = mechio.forces(motion)
    forces.reactions["B"]["rocker"].force[2] *= 1.001
    assert imbalance(motion, forces) > 1e-4


def test_a_cutting_force_acts_over_part_of_the_cycle():
    mechanism = replace(fixture("six-bar-shaper"), masses=())
    table = mechio.table(mechio.solve(mechanism, at=[5, 90, 175, 270, 450]))
    assert table["drive.torque [N*m]"] == approx(-0.8 * table["ways.ratio [mm/rad]"] * [0, 1, 0, 0, 1])
    assert table["drive.torque [N*m]"][1] == approx(800 * 0.5 * 100 / 350)


def test_a_spring_and_a_torque_on_a_crank_at_rest():
    crank = mechio.build(
        points={"O": [0, 0], "A": [30, 0], "P": [40, 0]},
        links={"ground": ["O", "P"], "crank": ["O", "A"]},
        drive={"link": "crank", "speed": 0},
    )
    crank = replace(crank, springs=(Spring(("A", "P"), 1000, 20),), loads=(Load("crank", torque=0.25),))
    assert torque(crank, at=90) == approx(30 * 0.8 * 0.03 - 0.25)


def test_an_actuator_holds_a_boom():
    boom = mechio.build(
        points={"O": [0, 0], "P": [0, -30], "Q": [40, 0], "T": [200, 0]},
        links={"ground": ["O", "P"], "boom": ["O", "Q", "T"]},
        drive={"between": ["P", "Q"], "speed": 0},
        load=[{"link": "boom", "at": "T", "force": [0, -120]}],
    )
    table = mechio.table(mechio.solve(boom, at=50))
    assert [table[name][0] for name in ("drive.force [N]", "O.fx [N]", "O.fy [N]")] == approx([1000, -800, -480])


def test_shaking_force_of_an_unbalanced_crank():
    mechanism = mechio.four_bar(80, 40, 100, 100, mass=[{"link": "crank", "at": "A", "mass": 2}])
    shaking = mechio.forces(mechio.solve(mechanism, at=90)).shaking
    assert shaking.force[0] == approx([0, 2 * 0.04 * (2 * np.pi) ** 2])


def test_redundant_links_leave_reactions_open_but_not_the_torque(tmp_path):
    mechanism = replace(fixture("parallelogram"), masses=(Mass("plate", "C", 2.0),))
    forces = mechio.forces(mechio.solve(mechanism, at=[0, 60, 180]))
    assert forces.drives[0].effort == approx(2 * 9.81 * 0.03 * np.array([1, 0.5, -1]))
    assert "reactions-undetermined" not in [
        finding.code for finding in mechio.forces(mechio.solve(fixture("cutter"))).findings
    ]
    doubled = mechio.build(
        points={"O": [0, 0], "P": [50, 0], "Q": [100, 0], "A": [0, 30], "B": [50, 30], "C": [100, 30]},
        links={"ground": ["O", "P", "Q"], "a": ["O", "A"], "b": ["P", "B"], "c": ["Q", "C"], "bar": ["A", "B", "C"]},
        drive={"link": "a", "start": 45},
        mass=[{"link": "bar", "mass": 2}],
    )
    mechio.save(doubled, tmp_path / "m.toml")
    code, out, err = run("solve", tmp_path / "m.toml", "--steps", 3)
    assert (code, "drive.torque" in out, "B.fx" in out, "undetermined" in err) == (0, True, False, True)


@pytest.mark.parametrize("name", ["cutter", "crank-shaper", "six-bar-shaper"])
def test_exudyn_agrees_on_torque_and_reactions(name):
    module("exudyn")
    from mechio.validation.engines.in_exudyn import integrate

    mechanism = weighted(fixture(name))
    rows, _, (their_torque,), their_forces = integrate(mechanism, 145, lambda share: None)
    forces = mechio.forces(mechio.solve(mechanism, times=rows.time[1:]))
    assert forces.drives[0].effort == approx(their_torque[1:], abs=1e-4 * np.abs(their_torque).max())
    assert len(their_forces) >= 3
    for (pin, link), force in their_forces.items():
        assert forces.reactions[pin][link].force @ [1, 1j] == approx(force[1:], abs=1e-4 * np.abs(force).max())
