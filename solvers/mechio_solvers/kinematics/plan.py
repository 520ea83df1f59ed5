"""An ordered list of steps that solves a chain for given inputs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from ..arrays import Complexes, Floats, Value
from ..chain import Chain, Frames
from ..equations import Equations
from .dyads import Dyad
from .group import Group, Placement, frames_of, input_matrix
from .steps import Inputs, Step
from .vector import Vector

Branch = Sequence[Value]
"""What selects one assembly: each step's `side`."""


@dataclass(eq=False)
class Plan:
    """Steps, and where their results are. Each of `slots` is a point's name, or a body's number for its rotation."""

    chain: Chain
    steps: list[Step]
    slots: list[str | int]
    points: dict[str, Vector]
    placements: dict[int, Placement]

    @cached_property
    def closed_form(self) -> bool:
        """True when no step needs Newton's method."""
        return not any(isinstance(step, Group) for step in self.steps)

    @cached_property
    def dyads(self) -> dict[int, Dyad]:
        """The dyads, by their place among the steps."""
        return {index: step for index, step in enumerate(self.steps) if isinstance(step, Dyad)}

    @cached_property
    def equations(self) -> Equations:
        """All joints and drives, used and redundant alike."""
        return Equations(self.chain)

    @np.errstate(all="ignore")
    def run(self, state: Complexes, inputs: Inputs, branch: Branch) -> None:
        """Fill `state`: positions, and rates if it has room. What does not close is left for `slack` to find."""
        for step, side in zip(self.steps, branch, strict=True):
            (step.solve if len(state) > 1 else step.place)(state, inputs, side)

    def blank(self, orders: int, *shape: int) -> Complexes:
        """A state to be filled. A slot's orders lie side by side in memory, since steps take them together."""
        return np.empty((len(self.slots), orders, *shape), complex).swapaxes(0, 1)

    def positions(self, inputs: Inputs, branch: Branch, shape: tuple[int, ...] | None = None) -> Complexes:
        """A new state that holds positions only."""
        shape = shape or np.broadcast_shapes((1,), *(np.shape(rates[0]) for rates in inputs))
        state = np.empty((1, len(self.slots), *shape), complex)
        self.run(state, inputs, branch)
        return state

    def slack(self, state: Complexes, inputs: Inputs, branch: Branch) -> Floats:
        """Each dyad's slack in each pose; infinite where an earlier dyad's failure leaves it undefined."""
        slack = np.full((max(len(self.dyads), 1), *state.shape[2:]), np.inf)
        with np.errstate(all="ignore"):
            for row, (index, dyad) in enumerate(self.dyads.items()):
                slack[row] = dyad.slack(state, inputs, branch[index])
        return np.where(np.isnan(slack), np.inf, slack)

    def least_slack(self, state: Complexes, inputs: Inputs, branch: Branch) -> Value:
        """The least slack of any dyad in any pose, where the state's last axis is designs. NaN counts as none."""
        with np.errstate(all="ignore"):
            slacks = [dyad.slack(state, inputs, branch[index]) for index, dyad in self.dyads.items()]
            least = [np.minimum.reduce(np.broadcast_to(slack, state.shape[2:])) for slack in slacks]
        return reduce(np.minimum, least, np.inf)

    def gaps(self, state: Complexes, inputs: Inputs) -> Floats:
        """The worst error of any joint, drive or link length in each pose, as a share of the size."""
        frames = self.frames(state)
        with np.errstate(all="ignore"):
            residual = self.equations.residual(frames, input_matrix(inputs, 0, state.shape[2:]))
            worst = np.maximum(np.abs(residual).max(axis=-1), np.abs(np.abs(frames.rotation) - 1).max(axis=-1) / 100)
        return np.where(np.isnan(worst), np.inf, worst)

    def branch(self, sketch: Complexes) -> Branch:
        """The assembly that a rough state shows."""
        return [step.side(sketch) for step in self.steps]

    def frames(self, state: Complexes, order: int = 0) -> Frames:
        """Every body's frame in a state, or its rate."""
        return frames_of(self.placements, len(self.chain.bodies), state, order)

    def sketch(self, frames: Frames, points: Mapping[str, Value] | None = None) -> Complexes:
        """The state that has these frames, and these points if given."""
        at = points or self.chain.points_at(frames)
        values = [at[slot] if isinstance(slot, str) else frames.rotation[..., slot] for slot in self.slots]
        return np.array(values, complex).reshape(1, len(self.slots), -1)
