"""Vectors that are linear in what has been solved so far.

The solver's state is a complex array (order, slot, ...poses): a slot holds one point or one body's rotation, and the
orders are position, velocity and acceleration. Rigid geometry is linear in the slots, so one formula serves all three.
"""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Complexes, Rates, Value


@dataclass(frozen=True, eq=False)
class Vector:
    """constant + sum of factor * slot."""

    constant: Value = 0j
    terms: tuple[tuple[int, Value], ...] = ()
    slot: int | None = field(init=False, repr=False)
    """The slot whose content it simply is, if any."""
    _factors: list[tuple[int, Complexes]] = field(init=False, repr=False)
    _shifted: bool = field(init=False, repr=False)
    _is_offset: bool = field(init=False, repr=False)
    _is_difference: bool = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_factors", [(slot, np.asarray(factor, complex)) for slot, factor in self.terms])
        signs = [next((sign for sign in (1, -1) if np.all(factor == sign)), 0) for _, factor in self.terms]
        object.__setattr__(self, "_shifted", bool(np.any(self.constant)))
        object.__setattr__(self, "slot", self.terms[0][0] if signs == [1] and not self._shifted else None)
        object.__setattr__(self, "_is_offset", signs == [1])
        object.__setattr__(self, "_is_difference", signs == [1, -1])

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
        if self.slot is not None:
            return state[order, self.slot]
        if not self.terms:
            return 0j if order else self.constant
        total = self._sum(state[order], None)
        if order == 0 and self._shifted:
            total += self.constant
        return total

    def jet(self, state: Complexes, out: Complexes | None = None) -> Complexes:
        """The position and every rate that the state holds, as one array; in `out`, if that is given."""
        if self.slot is not None and out is None:
            return state[:, self.slot]
        total: Complexes = self._sum(state.swapaxes(0, 1), out)
        if self._shifted:
            position = total[0]
            position += self.constant
        return total

    def rates(self, state: Complexes) -> Rates:
        """The position, velocity and acceleration. A slot's own rates are not copied."""
        if self._is_offset:
            jet = state[:, self.terms[0][0]]
            return jet[0] + self.constant, jet[1], jet[2]
        jet = self.jet(state)
        return jet[0], jet[1], jet[2]

    def add_to(self, jet: Complexes, state: Complexes) -> None:
        """Add the position and rates to another vector's, in place."""
        if self.terms:
            jet += self.jet(state)
        elif self._shifted:
            position = jet[0]
            position += self.constant

    def _sum(self, slots: Complexes, out: Complexes | None) -> Value:
        if self._is_difference:
            return np.subtract(slots[self.terms[0][0]], slots[self.terms[1][0]], out)
        if not self.terms:
            return np.positive(np.zeros_like(slots[0]), out)
        slot, factor = self._factors[0]
        total = np.multiply(slots[slot], factor, out)
        for slot, factor in self._factors[1:]:
            total += slots[slot] * factor
        return total
