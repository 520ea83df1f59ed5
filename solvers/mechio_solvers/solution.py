"""The solver's own record of some poses, with points and directions as complex numbers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .arrays import TURN, Complexes, Floats, Value, dot
from .chain import Chain, Frames
from .kinematics.plan import Plan
from .kinematics.steps import Inputs
from .model import Slider

_UNBOUNDED = 1e6
"""A velocity ratio above this many times the size, or radians, marks a limit position."""


@dataclass(eq=False)
class Solution:
    """`rough_angles(body)` is close enough to count a body's turns. `steady()` is the state at unit drive speed."""

    plan: Plan
    state: Complexes
    inputs: Callable[[], Inputs]
    rough_angles: Callable[[int], Floats]
    steady: Callable[[], Complexes] | None = None

    def point(self, name: str, order: int = 0) -> Complexes:
        """A point's position (order 0), velocity (1) or acceleration (2)."""
        return self._filled(self.plan.points[name](self.state, order))

    def rotation(self, link: str, order: int = 0) -> Complexes:
        """A link's x axis, of length one, or its rate."""
        chain = self.plan.chain
        body = chain.body_of[link]
        return self._filled(self.plan.placements[body][1](self.state, order) * chain.bodies[body].turns[link])

    def carried(self, link: str, at: complex, order: int = 0) -> Complexes:
        """The motion of any place given in a link's frame."""
        anchor, anchor_at = next(iter(self.plan.chain.mechanism.link(link).points.items()))
        return self.point(anchor, order) + self.rotation(link, order) * (at - anchor_at)

    def frames(self, chain: Chain) -> Frames:
        """The frames of an unwelded chain's bodies, one for each link."""
        links = sorted(chain.body_of, key=chain.body_of.__getitem__)
        origins = [self._filled(0j), *(self.point(next(iter(body.points))) for body in chain.bodies[1:])]
        return Frames(np.stack(origins, -1), np.stack([self.rotation(link) for link in links], -1))

    def angle(self, link: str) -> Floats:
        """A link's angle, continuous along the motion."""
        chain, angle = self.plan.chain, np.angle(self.rotation(link))
        body = chain.body_of[link]
        rough = self.rough_angles(body) + np.angle(chain.bodies[body].turns[link])
        return np.asarray(angle + TURN * np.round((rough - angle) / TURN))

    def omega(self, link: str, order: int = 1) -> Floats:
        """A link's angular velocity, or with order 2 its angular acceleration."""
        return (self.rotation(link, order) * self.rotation(link).conjugate()).imag

    def travel(self, slider: Slider) -> list[Floats]:
        """A slider's travel, with as many rates as the state holds."""
        start, end = slider.line
        length, orders = abs(self.point(end) - self.point(start)), range(len(self.state))
        along = [(self.point(end, k) - self.point(start, k)) / length for k in orders]
        arm = [self.point(slider.point, k) - self.point(start, k) for k in orders]
        weights = ((1,), (1, 1), (1, 2, 1))
        return [np.asarray(sum(w * dot(along[i], arm[k - i]) for i, w in enumerate(weights[k]))) for k in orders]

    @cached_property
    def ratios(self) -> list["Solution"]:
        """For each drive, these poses with only that drive moving, at unit speed. Unbounded velocities are NaN."""
        if self.steady is not None:
            return [replace(self, state=self.steady()[:2])]
        inputs, size, found = self.inputs(), self.plan.chain.size, []
        sizes = np.array([size if isinstance(slot, str) else 1.0 for slot in self.plan.slots])[:, None]
        for index, drive in enumerate(self.plan.chain.mechanism.drives):
            state = self.state.copy()
            with np.errstate(all="ignore"):
                if len(inputs) == 1:
                    state[1] /= inputs[0][1]
                else:
                    for step in self.plan.steps:
                        step.move(state, [(rates[0], float(k == index), 0.0) for k, rates in enumerate(inputs)])
                bounded = np.abs(state[1]) / sizes * (1.0 if drive.is_angle else size) < _UNBOUNDED
            state[1][:, ~bounded.all(axis=0)] = np.nan
            found.append(replace(self, state=state[:2]))
        return found

    def _filled(self, value: Value) -> Complexes:
        shape = self.state.shape[2:]
        return value if np.shape(value) == shape else np.broadcast_to(np.asarray(value, complex), shape)
