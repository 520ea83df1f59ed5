"""Vectors that are linear in what has been solved so far.

The solver's state is a complex array (order, slot, ...poses): a slot holds one point or one body's rotation, and the
orders are position, velocity and acceleration. Rigid geometry is linear in the slots, so one formula serves all three.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Value


@dataclass(frozen=True, eq=False)
class Vector:
    """constant + sum of factor * slot."""

    constant: Value = 0j
    terms: tuple[tuple[int, Value], ...] = ()

    def __post_init__(self) -> None:
        plain = len(self.terms) == 1 and np.all(self.terms[0][1] == 1) and not np.any(self.constant)
        object.__setattr__(self, "_slot", self.terms[0][0] if plain else None)
        object.__setattr__(self, "_shifted", bool(np.any(self.constant)))

    @classmethod
    def of(cls, slot: int) -> "Vector":
        """The content of one slot."""
        return cls(0j, ((slot, 1.0),))

    def __add__(self, other: "Vector") -> "Vector":
        factors = dict(self.terms)
        for slot, factor in other.terms:
            factors[slot] = factors.get(slot, 0.0) + factor
        return Vector(self.constant + other.constant, tuple(term for term in factors.items() if np.any(term[1])))

    def __sub__(self, other: "Vector") -> "Vector":
        return self + other * -1.0

    def __mul__(self, scale: Value) -> "Vector":
        return Vector(self.constant * scale, tuple((slot, factor * scale) for slot, factor in self.terms))

    def __call__(self, state: Complexes, order: int = 0) -> Value:
        """The vector's position (order 0), velocity (1) or acceleration (2)."""
        if (slot := self.__dict__["_slot"]) is not None:
            return state[order, slot]
        if not self.terms:
            return 0j if order else self.constant
        slot, factor = self.terms[0]
        total = state[order, slot] * factor
        for slot, factor in self.terms[1:]:
            total += state[order, slot] * factor
        if order == 0 and self.__dict__["_shifted"]:
            total += self.constant
        return total
