"""Angles that tell how well force passes through a mechanism."""

import numpy as np

from ..arrays import Floats, Value
from ..solution import Solution

POOR = np.radians(40)
"""The usual bound: a transmission angle closer than this to 0 or 180 degrees is poor."""


def transmission_angles(solution: Solution) -> dict[str, Floats]:
    """Each dyad's transmission angle, from 0 to pi, by the name of its inner joint. A right angle is best."""
    zeros = np.zeros(solution.state.shape[2:])
    return {d.joint: zeros + _between(*d.transmission(solution.state)) for d in solution.plan.dyads.values()}


def crank_to_slot_angles(solution: Solution) -> dict[str, Floats]:
    """For each slider on a moving guide that a driven crank carries: the acute angle between crank and slot."""
    mechanism, angles = solution.plan.chain.mechanism, {}
    for crank in (mechanism.link(drive.link) for drive in mechanism.drives if drive.link):
        pivot = next((point for point in crank.points if mechanism.ground in mechanism.owners[point]), None)
        for slider in mechanism.sliders:
            if pivot and slider.point in crank.points.keys() - {pivot} and slider.guide != mechanism.ground:
                arm = solution.point(slider.point) - solution.point(pivot)
                angle = _between(arm, solution.point(slider.line[1]) - solution.point(slider.line[0]))
                angles[slider.name] = np.minimum(angle, np.pi - angle)
    return angles


def _between(a: Value, b: Value) -> Value:
    return np.abs(np.angle(np.conjugate(a) * b))
