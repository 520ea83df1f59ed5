"""MuJoCo's settings, scaled to a mechanism's size, masses and speed.

Its constraints are soft. One gives way by (1 - IMPEDANCE) * step² * force / mass, where the mass is that of the light
bodies it joins. So the step must suit the forces as well as the speed, and a little armature allows a longer one.
"""

from dataclasses import dataclass
from math import sqrt

from mechio_solvers.arrays import TURN
from mechio_solvers.findings import Finding

from ..inertia import inertias
from ..simulated import ADVANCE, Demands, demands, is_singular, round_down
from ..tree import Joint, Tree

IMPEDANCE = 0.9999
"""The stiffest that MuJoCo allows."""
_ARMATURE_SHARE = 2e-4
"""All armature together takes at most this share of the drives' peak power."""
_MOMENTUM = 100.0
"""At a change point or a limit position, the armature's inertia outweighs the other forces this many times."""
_BUDGET = 1_000_000
"""Forces alone never ask for more steps than this over the motion."""
_GIVE = 2e-8
"""How far the applied forces may open a loop, as a share of the size. Leverage multiplies it."""


@dataclass(frozen=True)
class Settings:
    """The time step in s, each joint's armature, and a `ballast` in kg that matches the forces of the motion."""

    step: float
    armature: dict[str, float]
    ballast: float
    findings: tuple[Finding, ...] = ()


def settings(tree: Tree) -> Settings:
    """The settings for a tree."""
    asked, masses, size = demands(tree), inertias(tree)[0], tree.size
    singular = tree.pose.moves and is_singular(tree.mechanism)
    momentum = _MOMENTUM * asked.force / (size * (TURN / asked.duration) ** 2) if singular else 0.0
    armature, lightest = {}, float("inf")
    for joint, _, body in tree.joints:
        reach = size if joint.axis is None else 1.0
        amount = momentum * reach**2 or _unfelt_armature(tree, joint, asked)
        armature[joint.name] = round_down(amount) if amount else 0.0
        lightest = min(lightest, masses[body].mass + armature[joint.name] / reach**2)
    step = ADVANCE / asked.pace
    if asked.force:
        firm = sqrt(_GIVE * size * lightest / ((1 - IMPEDANCE) * asked.force))
        step = min(step, max(firm, asked.duration / _BUDGET))
    total = sum(masses[body].mass for body in tree.bodies[1:])
    ballast = max(total, momentum, max(asked.force, asked.power / (size * asked.pace)) / (size * asked.pace**2))
    message = (
        "the motion meets change points or limit positions, where only momentum decides the branch; "
        "every joint has a flywheel (its armature) for that, so the drive's effort is not the mechanism's"
    )
    findings = (Finding("flywheels", message),) if singular else ()
    return Settings(round_down(step), armature, round_down(ballast), findings)


def _unfelt_armature(tree: Tree, joint: Joint, asked: Demands) -> float:
    speed, acceleration = asked.rates.get(joint.name, (0.0, 0.0))
    span = 1.0 if joint.axis is None else tree.size
    return _ARMATURE_SHARE * asked.power / max(speed * acceleration, 0.01 * span**2 * asked.pace**3) / len(tree.joints)
