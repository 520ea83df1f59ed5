"""The tree in motion: joint values from solved poses, and poses from joint values."""

from collections.abc import Mapping

import numpy as np

from mechio_solvers.arrays import Complexes, Floats, dot, unit
from mechio_solvers.motion import Motion, solution_of

from .tree import Body, Tree


def joint_motion(tree: Tree, motion: Motion) -> dict[str, tuple[Floats, Floats]]:
    """Each joint's value and rate, in radians or metres. The motion's first pose must be the start."""
    solution, metres = solution_of(motion), tree.mechanism.metres

    def origin(body: Body, order: int) -> Complexes:
        return solution.point(body.anchor, order) * metres if body.anchor else np.zeros(len(motion), complex)

    def turning(body: Body) -> tuple[Floats, Floats]:
        """How far the body has turned since the start, and how fast it turns."""
        if isinstance(body.turns_with, str):
            angle, omega, _ = motion.links[body.turns_with]
        else:
            span, rate = (solution.point(body.turns_with[1], k) - solution.point(body.turns_with[0], k) for k in (0, 1))
            angle, omega = np.unwrap(np.angle(span)), (rate / span).imag
        return angle - angle[0], omega

    values = {}
    for joint, parent, child in tree.joints:
        (base, base_omega), (angle, omega) = turning(parent), turning(child)
        if joint.axis is None:
            values[joint.name] = angle - base, omega - base_omega
        else:
            axis, arm = joint.axis * np.exp(1j * base), origin(child, 0) - origin(parent, 0)
            travel = dot(axis, arm)
            values[joint.name] = (
                travel - travel[0],
                dot(axis, origin(child, 1) - origin(parent, 1) - 1j * base_omega * arm),
            )
    return values


def body_frames(tree: Tree, values: Mapping[str, Floats]) -> dict[Body, tuple[Complexes, Complexes]]:
    """Each body's origin and x axis for given joint values, as a simulator finds them."""
    count = len(next(iter(values.values())))
    frames = {tree.bodies[0]: (np.zeros(count, complex), np.ones(count, complex))}
    for joint, parent, child in tree.joints:
        origin, axis = frames[parent]
        place, turn = parent.local(child.origin), unit(child.axis / parent.axis)
        if joint.axis is None:
            frames[child] = origin + axis * place, axis * turn * np.exp(1j * values[joint.name])
        else:
            frames[child] = origin + axis * (place + joint.axis / parent.axis * values[joint.name]), axis * turn
    return frames


def loop_gaps(tree: Tree, values: Mapping[str, Floats]) -> Floats:
    """The widest gap at any cut pin, in metres, for each set of joint values."""
    frames = body_frames(tree, values)
    widest = np.zeros(len(frames[tree.bodies[0]][0]))
    for closure in tree.closures:
        a, b = (frames[body][0] + frames[body][1] * body.local(closure.at) for body in (closure.first, closure.second))
        widest = np.maximum(widest, np.abs(a - b))
    return widest
