"""MuJoCo's settings, scaled to a mechanism's size, masses and speed.

Its constraints are soft. One gives way by (1 - IMPEDANCE) * step² * force / mass, where the mass is that of the light
bodies it joins. So the step must suit the forces as well as the speed, and a little armature allows a longer one.
"""

from dataclasses import dataclass
from math import sqrt

from mechio_solvers.schedule import schedule

from ..inertia import inertias
from ..simulated import demands, round_down
from ..tree import Tree

IMPEDANCE = 0.9999
"""The stiffest that MuJoCo allows."""
ARMATURE_SHARE = 2e-4
"""All armature together takes at most this share of the drives' peak power."""
MOST_STEPS = 2_000_000
"""Forces alone never ask for more steps than this over the motion."""
_ADVANCE = 5e-4
"""The most that anything turns in one step, in radians."""
_GIVE = 2e-8
"""How far the applied forces may open a loop, as a share of the size. Leverage multiplies it."""


@dataclass(frozen=True)
class Settings:
    """The time step in s, each joint's armature, and a `ballast` in kg that no force of the motion disturbs."""

    step: float
    armature: dict[str, float]
    ballast: float


def settings(tree: Tree) -> Settings:
    """The settings for a tree."""
    asked, masses = demands(tree), inertias(tree)[0]
    armature, lightest = {}, float("inf")
    for joint, _, body in tree.joints:
        span, reach = (1.0, tree.size) if joint.axis is None else (tree.size, 1.0)
        speed, acceleration = asked.rates.get(joint.name, (0.0, 0.0))
        work = max(speed * acceleration, 0.01 * span**2 * asked.pace**3)
        share = ARMATURE_SHARE * asked.power / work / len(tree.joints)
        armature[joint.name] = round_down(share) if share > 0 else 0.0
        lightest = min(lightest, masses[body].mass + armature[joint.name] / reach**2)
    step = _ADVANCE / asked.pace
    if asked.force:
        firm = sqrt(_GIVE * tree.size * lightest / ((1 - IMPEDANCE) * asked.force))
        least = tree.mechanism.derived(schedule).duration / MOST_STEPS if tree.pose.moves else 0.0
        step = min(step, max(firm, least))
    total = sum(masses[body].mass for body in tree.bodies[1:])
    ballast = max(total, asked.force / (tree.size * asked.pace**2), asked.power / (tree.size**2 * asked.pace**3))
    return Settings(round_down(step), armature, round_down(ballast))
