"""The steps of a plan, and those among them that have only one answer."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Rates, Value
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

    def side(self, sketch: Complexes) -> Value:
        """What selects the assembly that a rough state shows; None where there is only one."""
        return None


@dataclass
class Carry(Step):
    """A point that rides on a body already placed."""

    slot: int
    where: Vector

    def place(self, state: Complexes, inputs: Inputs, side: Value) -> None:
        state[0, self.slot] = self.where(state)

    def move(self, state: Complexes, inputs: Inputs) -> None:
        state[1, self.slot] = self.where(state, 1)
        state[2, self.slot] = self.where(state, 2)


@dataclass
class Turn(Step):
    """A rotation set by a drive: `base` turned by `sense` times the drive's angle."""

    slot: int
    drive: int
    base: Vector
    sense: int

    def place(self, state: Complexes, inputs: Inputs, side: Value) -> None:
        angle, rotation = inputs[self.drive][0], state[0, self.slot]
        np.cos(angle, out=rotation.real)
        np.sin(angle if self.sense > 0 else -angle, out=rotation.imag)
        rotation *= self.base(state)

    def move(self, state: Complexes, inputs: Inputs) -> None:
        _, omega, alpha = inputs[self.drive]
        omega, alpha = self.sense * omega, self.sense * alpha
        if self.base.terms:
            base = self.base(state)
            omega, alpha = omega + (self.base(state, 1) / base).imag, alpha + (self.base(state, 2) / base).imag
        np.multiply(state[0, self.slot], 1j * omega, out=state[1, self.slot])
        np.multiply(state[0, self.slot], 1j * alpha - omega * omega, out=state[2, self.slot])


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
