"""Drives that run with no controller code.

A joint at constant speed gets a servo. Any other drive is tied to a clock: an unseen body whose joints are so heavy
that nothing disturbs them. One coasts and so counts the seconds; the others swing on springs as sine waves.
"""

from collections import Counter
from math import degrees, sin

import numpy as np

from mechio_solvers.findings import Finding, note
from mechio_solvers.laws import Steady
from mechio_solvers.schedule import schedule

from ...markup import Element, add
from ...table import drive_name
from ..simulated import round_down
from ..tree import Body, Joint, Tree
from .document import Document
from .series import Series, series
from .settings import Settings

CLOCK = "mechio-clock"
"""The name of the clock's body, of the joint and tendon that count seconds, and the start of its other joints'."""
_FLYWHEEL = 1e2
_CLOCK_WEIGHT = 1e12
"""Both in multiples of the ballast."""
_NOTABLE = 1e-5
"""A series that misses its law by more than this, in radians or as a share of the size, gets a warning."""


def servo_joint(tree: Tree, index: int) -> Joint | None:
    """The joint of a drive that a servo can run: one that is a single joint and keeps its speed."""
    law = tree.mechanism.derived(schedule).laws[index]
    steady = isinstance(law, Steady) and not law.acceleration
    return next((joint for joint, _, _ in tree.joints if joint.drive == index and steady), None)


def flywheel(tree: Tree, joint: Joint, settings: Settings) -> float | None:
    """The armature of a servo's joint. It steadies the servo, and costs no effort at constant speed."""
    if joint.drive is None or servo_joint(tree, joint.drive) is None:
        return None
    return float(f"{_FLYWHEEL * settings.ballast * (tree.size**2 if joint.axis is None else 1.0):.1g}")


def add_drives(document: Document, tree: Tree, settings: Settings) -> list[Finding]:
    """Each drive's servo, or its tie to the clock."""
    findings, clock, mechanism = [], None, tree.mechanism
    for index, drive in enumerate(mechanism.drives):
        name = drive_name(index, len(mechanism.drives))
        if joint := servo_joint(tree, index):
            _add_servo(document, name, joint, flywheel(tree, joint, settings) or 0.0, settings.step)
            continue
        clock = _add_clock(document, tree, settings) if clock is None else clock
        law = series(mechanism, index)
        _add_tie(document, clock, name, _coefficients(tree, index), law, settings.step, _clock_weight(tree, settings))
        if law.misfit > _NOTABLE * (1.0 if drive.is_angle else tree.size):
            miss, unit = (
                (degrees(law.misfit), "deg") if drive.is_angle else (law.misfit / mechanism.metres, mechanism.units)
            )
            message = f"the motion of {drive.name} is built of {len(law.waves)} sine waves, which miss it by up to"
            findings.append(Finding("drive-approximated", f"{message} {miss:.2g} {unit}"))
    if clock is not None and not (plan := mechanism.derived(schedule)).repeats:
        findings.append(note("motion-ends", f"the motion does not repeat; stop the run at {plan.duration:.6g} s"))
    return findings


def _add_servo(document: Document, name: str, joint: Joint, inertia: float, step: float) -> None:
    """Two actuators, because one with its own damping lags behind. The gains settle it within a few steps."""
    speed = joint.sense * document.state[joint.name][1]
    shared = {"joint": joint.name, "gear": joint.sense}
    stiffness, damping = (float(f"{gain:.12g}") for gain in (inertia / (2 * step**2), inertia / step))
    document.actuator("intvelocity", speed, name=f"{name}-position", **shared, kp=stiffness, actrange="-1e9 1e9")
    document.actuator("velocity", speed, name=f"{name}-speed", **shared, kv=damping)


def _clock_weight(tree: Tree, settings: Settings) -> float:
    return round_down(_CLOCK_WEIGHT * settings.ballast * max(1.0, tree.size**2))


def _add_slide(parent: Element, name: str, weight: float, stiffness: float | None = None) -> Element:
    """A body of the clock. It slides along z, across gravity, and its weight is all in the armature."""
    body = add(parent, "body", name=name)
    add(body, "inertial", pos=0j, mass=1e-6, diaginertia=(1e-12, 1e-12, 1e-12))
    add(body, "joint", name=name, type="slide", axis="0 0 1", armature=weight, stiffness=stiffness)
    return body


def _add_clock(document: Document, tree: Tree, settings: Settings) -> Element:
    clock = _add_slide(document["worldbody"], CLOCK, _clock_weight(tree, settings))
    add(add(document["tendon"], "fixed", name=CLOCK), "joint", joint=CLOCK, coef=1)
    document.state[CLOCK] = 0.0, 1.0
    return clock


def _add_tie(
    document: Document, clock: Element, name: str, joints: dict[str, int], law: Series, step: float, weight: float
) -> None:
    """The drive less its waves is a tendon, whose length is held to a polynomial of the clock.

    Each wave's stiffness and first speed are those for which MuJoCo's steps land exactly on the sine.
    """
    tendon = add(document["tendon"], "fixed", name=name)
    for joint, coefficient in joints.items():
        add(tendon, "joint", joint=joint, coef=coefficient)
    for number, wave in enumerate(law.waves, 1):
        joint, stiffness = f"{CLOCK}-{name}-{number}", weight * (2 * sin(wave.omega * step / 2) / step) ** 2
        _add_slide(clock, joint, weight, stiffness)
        add(tendon, "joint", joint=joint, coef=-1)
        before, now = wave(np.array([-step, 0.0]))[0]
        document.state[joint] = float(now), float(now - before) / step
    polynomial = (*law.polynomial, 0.0, 0.0, 0.0, 0.0)[:5]
    add(document["equality"], "tendon", name=name, tendon1=name, tendon2=CLOCK, polycoef=polynomial)


def _coefficients(tree: Tree, index: int) -> dict[str, int]:
    """The joints whose sum is a drive's change. A link's angle is the sum of the hinges on its way to the ground."""
    if own := {joint.name: joint.sense for joint, _, _ in tree.joints if joint.drive == index}:
        return own
    drive, total = tree.mechanism.drives[index], Counter[str]()
    for link, sign in ((drive.link, 1), (drive.relative_to, -1)):
        body: Body | None = tree.body(link) if link else None
        while body and body.joint:
            total[body.joint.name] += sign if body.joint.axis is None else 0
            body = body.parent
    return {name: count for name, count in total.items() if count}
