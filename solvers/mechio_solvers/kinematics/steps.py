"""The steps of a plan, and those among them that have only one answer."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Complexes, Rates, Value, direction
from .vector import Vector

Inputs = Sequence[Rates]
"""Each drive's value, speed and acceleration."""


class Step(ABC):
    """Fills some slots of the state from earlier ones."""

    @abstractmethod
    def place(self, state: Complexes, inputs: Inputs, side: Value) -> None:
        """Solve positions, in the assembly that `side` selects."""

    @abstractmethod
    def move(self, state: Complexes, inputs: Inputs) -> None:
        """Solve velocities and accelerations, once placed."""

    def solve(self, state: Complexes, inputs: Inputs, side: Value) -> None:
        """Both at once. A step overrides this where they share much of their work."""
        self.place(state, inputs, side)
        self.move(state, inputs)

    def side(self, sketch: Complexes) -> Value:
        """What selects the assembly that a rough state shows; None where there is only one."""
        return None


@dataclass
class Carry(Step):
    """A point that rides on a body already placed."""

    slot: int
    where: Vector

    def place(self, state: Complexes, inputs: Inputs, side: Value) -> None:
        self.where.jet(state[:1], state[:1, self.slot])

    def move(self, state: Complexes, inputs: Inputs) -> None:
        self.where.jet(state, state[:, self.slot])

    def solve(self, state: Complexes, inputs: Inputs, side: Value) -> None:
        self.move(state, inputs)


@dataclass
class Turn(Step):
    """`base` turned by `sense` times a drive's angle: a crank's pin about `pivot`, or with no pivot a rotation."""

    slot: int
    drive: int
    base: Vector
    sense: int
    pivot: Vector = field(default_factory=Vector)

    def place(self, state: Complexes, inputs: Inputs, side: Value) -> None:
        self._arm(state, inputs)
        self.pivot.add_to(state[:1, self.slot], state[:1])

    def move(self, state: Complexes, inputs: Inputs) -> None:
        self._rates(state, inputs, state[0, self.slot] - self.pivot(state))
        state[1, self.slot] += self.pivot(state, 1)
        state[2, self.slot] += self.pivot(state, 2)

    def solve(self, state: Complexes, inputs: Inputs, side: Value) -> None:
        self._rates(state, inputs, self._arm(state, inputs))
        self.pivot.add_to(state[:, self.slot], state)

    def _arm(self, state: Complexes, inputs: Inputs) -> Value:
        angle = inputs[self.drive][0]
        return np.multiply(direction(angle if self.sense > 0 else -angle), self.base(state), state[0, self.slot])

    def _rates(self, state: Complexes, inputs: Inputs, arm: Complexes) -> None:
        _, omega, alpha = inputs[self.drive]
        omega, alpha = self.sense * omega, self.sense * alpha
        if self.base.terms:
            base = self.base(state)
            omega, alpha = omega + (self.base(state, 1) / base).imag, alpha + (self.base(state, 2) / base).imag
        np.multiply(arm, 1j * omega, state[1, self.slot])
        np.multiply(arm, 1j * alpha - omega * omega, state[2, self.slot])


@dataclass
class Advance(Step):
    """A point that a drive pushes from `origin` along `direction`."""

    slot: int
    drive: int
    origin: Vector
    direction: Vector

    def place(self, state: Complexes, inputs: Inputs, side: Value) -> None:
        state[0, self.slot] = self.origin(state) + self.direction(state) * inputs[self.drive][0]

    def move(self, state: Complexes, inputs: Inputs) -> None:
        travel, speed, acceleration = inputs[self.drive]
        along, turning, bending = (self.direction(state, order) for order in range(3))
        state[1, self.slot] = self.origin(state, 1) + along * speed + turning * travel
        state[2, self.slot] = self.origin(state, 2) + along * acceleration + 2 * turning * speed + bending * travel
