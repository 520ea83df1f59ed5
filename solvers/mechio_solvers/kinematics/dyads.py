"""Two-link groups in closed form.

Four of the five kinds put a point where two loci cross: RRR (two circles), RRP (circle and line), PRP and RPP (two
lines). RPR turns a guide until its slot meets a point.
"""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..arrays import HALF, MINUS_ONE, ZERO, Complexes, Floats, Value, cross, dot, triangle_slack
from .steps import Inputs, Step
from .vector import Vector


@dataclass
class Circle:
    """The locus of the free end of `body`, or of an actuator whose length is a `drive`."""

    centre: Vector
    length: Value = 0.0
    body: int | None = None
    drive: int | None = None

    def radius(self, inputs: Inputs) -> Value:
        """The radius in each pose."""
        return self.length if self.drive is None else inputs[self.drive][0]

    def normal(self, state: Complexes, point: Value) -> Value:
        """The direction in which the locus holds the point."""
        return point - self.centre(state)

    def speed(self, state: Complexes, inputs: Inputs, normal: Value, point: Value) -> Value:
        """normal · velocity of a point that stays on the locus."""
        along = dot(normal, self.centre(state, 1))
        return along if self.drive is None else along + inputs[self.drive][0] * inputs[self.drive][1]

    def acceleration(self, state: Complexes, inputs: Inputs, normal: Value, point: Value, velocity: Value) -> Value:
        """normal · acceleration of a point that stays on the locus."""
        relative = velocity - self.centre(state, 1)
        along = dot(normal, self.centre(state, 2)) - dot(relative, relative)
        if self.drive is None:
            return along
        length, speed, acceleration = inputs[self.drive]
        return along + speed * speed + length * acceleration


@dataclass
class Line:
    """The locus that a slider gives; `direction` has length one."""

    origin: Vector
    direction: Vector
    body: int

    def normal(self, state: Complexes, point: Value) -> Value:
        """The direction in which the locus holds the point."""
        return 1j * self.direction(state)

    def speed(self, state: Complexes, inputs: Inputs, normal: Value, point: Value) -> Value:
        """normal · velocity of a point that stays on the locus."""
        return dot(normal, self.origin(state, 1)) - cross(self.direction(state, 1), point - self.origin(state))

    def acceleration(self, state: Complexes, inputs: Inputs, normal: Value, point: Value, velocity: Value) -> Value:
        """normal · acceleration of a point that stays on the locus."""
        coriolis = 2 * cross(self.direction(state, 1), velocity - self.origin(state, 1))
        turning = cross(self.direction(state, 2), point - self.origin(state))
        return dot(normal, self.origin(state, 2)) - coriolis - turning


@dataclass
class Dyad(Step):
    """A step with two assemblies, +1 and -1, named for its inner `joint`."""

    slot: int
    joint: str
    bodies: tuple[int, ...]
    size: float
    folds: ClassVar[bool] = True
    """Whether the two assemblies meet at a limit position, so that the motion can pass from one to the other."""

    @abstractmethod
    def slack(self, state: Complexes, inputs: Inputs, side: Value) -> Value:
        """How far the dyad is from not closing, as a share of the size: zero at limits and change points."""

    @abstractmethod
    def transmission(self, state: Complexes) -> tuple[Value, Value]:
        """Two vectors that enclose the transmission angle."""


@dataclass
class Crossing(Dyad):
    """A point on two loci."""

    first: Circle | Line
    second: Circle | Line

    def move(self, state: Complexes, inputs: Inputs) -> None:
        point, first, second = state[0, self.slot], self.first, self.second
        a, b = first.normal(state, point), second.normal(state, point)
        scale = 1j / cross(a, b)
        velocity = (second.speed(state, inputs, b, point) * a - first.speed(state, inputs, a, point) * b) * scale
        along_a = first.acceleration(state, inputs, a, point, velocity)
        along_b = second.acceleration(state, inputs, b, point, velocity)
        state[1, self.slot] = velocity
        state[2, self.slot] = (along_b * a - along_a * b) * scale

    def side(self, sketch: Complexes) -> Value:
        return np.where(cross(*self.transmission(sketch)) < 0, -1.0, 1.0)

    def transmission(self, state: Complexes) -> tuple[Value, Value]:
        point = state[0, self.slot]
        return self.first.normal(state, point), self.second.normal(state, point)


def _squares(a: Value, b: Value) -> tuple[Floats, Floats]:
    return np.asarray(a * a), np.asarray((a * a - b * b) / 2)


def _reach(span: Complexes, squares: tuple[Floats, Floats], side: Value, out: Complexes) -> Complexes:
    """From the first of two circles' centres to where they cross; to a place on the span if they do not meet."""
    inverse = np.reciprocal((span * span.conj()).real)
    out.real = along = squares[1] * inverse + HALF
    np.multiply(np.sqrt(np.maximum(squares[0] * inverse - along * along, ZERO)), side, out.imag)
    out *= span
    return out


@dataclass
class TwoCircles(Crossing):
    """RRR. Side +1 is left of the line from the first centre to the second."""

    first: Circle
    second: Circle

    def __post_init__(self) -> None:
        """The work starts from the `near` circle: by preference a fixed one, whose centre adds nothing to the rates."""
        self._is_turned = not self.second.centre.terms
        self._near, self._far = (self.second, self.first) if self._is_turned else (self.first, self.second)
        self._span = self._far.centre - self._near.centre
        self._is_rigid = self.first.drive is None and self.second.drive is None
        self._squares = _squares(self._near.length, self._far.length)

    def place(self, state: Complexes, inputs: Inputs, side: Value) -> None:
        squares = self._squares if self._is_rigid else _squares(self._near.radius(inputs), self._far.radius(inputs))
        _reach(self._span.jet(state[:1])[0], squares, -side if self._is_turned else side, state[0, self.slot])
        self._near.centre.add_to(state[:1, self.slot], state[:1])

    def solve(self, state: Complexes, inputs: Inputs, side: Value) -> None:
        """The loop's derivatives, projected on the far link, give the near link's ω and α."""
        if not self._is_rigid:
            super().solve(state, inputs, side)
            return
        (span, drift, bend), point = self._span.rates(state), state[:, self.slot]
        near = _reach(span, self._squares, -side if self._is_turned else side, point[0])
        onto_far, velocity, acceleration = (near - span).conj(), point[1], point[2]
        seen = near * onto_far
        leverage = MINUS_ONE / seen.imag
        velocity.real = ZERO
        omega = np.multiply((drift * onto_far).real, leverage, velocity.imag)
        square = omega * omega
        velocity *= near
        swing = np.abs(velocity - drift)
        np.negative(square, acceleration.real)
        np.multiply((bend * onto_far).real + square * seen.real - swing * swing, leverage, acceleration.imag)
        acceleration *= near
        self._near.centre.add_to(point, state)

    def slack(self, state: Complexes, inputs: Inputs, side: Value) -> Value:
        return triangle_slack(abs(self._span(state)), self.first.radius(inputs), self.second.radius(inputs)) / self.size


@dataclass
class CircleAndLine(Crossing):
    """RRP. Side +1 is ahead of the centre along the line."""

    first: Circle
    second: Line

    def place(self, state: Complexes, inputs: Inputs, side: Value) -> None:
        centre, direction = self.first.centre(state), self.second.direction(state)
        offset = cross(direction, self.second.origin(state) - centre)
        along = np.sqrt(np.maximum(self.first.radius(inputs) ** 2 - offset * offset, 0.0))
        state[0, self.slot] = centre + direction * (side * along + 1j * offset)

    def slack(self, state: Complexes, inputs: Inputs, side: Value) -> Value:
        offset = cross(self.second.direction(state), self.second.origin(state) - self.first.centre(state))
        return (self.first.radius(inputs) - abs(offset)) / self.size


@dataclass
class TwoLines(Crossing):
    """PRP and RPP. There is one answer; it runs off to infinity where the lines become parallel."""

    first: Line
    second: Line
    folds: ClassVar[bool] = False

    def place(self, state: Complexes, inputs: Inputs, side: Value) -> None:
        origin, a, b = self.first.origin(state), self.first.direction(state), self.second.direction(state)
        state[0, self.slot] = origin + a * np.divide(cross(self.second.origin(state) - origin, b), cross(a, b))

    def slack(self, state: Complexes, inputs: Inputs, side: Value) -> Value:
        return side * cross(self.first.direction(state), self.second.direction(state))


@dataclass
class Swing(Dyad):
    """RPR: the rotation of a guide whose slot, along `direction` in its frame, has `span` end `offset` to its left."""

    span: Vector
    offset: Value
    direction: Value

    def place(self, state: Complexes, inputs: Inputs, side: Value) -> None:
        span = self.span(state)
        along = side * np.sqrt(np.maximum(dot(span, span) - self.offset**2, 0.0))
        state[0, self.slot] = span / ((along + 1j * self.offset) * self.direction)

    def move(self, state: Complexes, inputs: Inputs) -> None:
        rotation = state[0, self.slot]
        back = (rotation * self.direction).conjugate()
        along, rate = (self.span(state) * back).real, self.span(state, 1) * back
        omega = rate.imag / along
        sliding = rate.real + omega * self.offset
        alpha = ((self.span(state, 2) * back).imag - 2 * omega * sliding + omega * omega * self.offset) / along
        state[1, self.slot] = 1j * omega * rotation
        state[2, self.slot] = (1j * alpha - omega * omega) * rotation

    def side(self, sketch: Complexes) -> Value:
        return np.where(dot(sketch[0, self.slot] * self.direction, self.span(sketch)) < 0, -1.0, 1.0)

    def slack(self, state: Complexes, inputs: Inputs, side: Value) -> Value:
        return (abs(self.span(state)) - abs(self.offset)) / self.size

    def transmission(self, state: Complexes) -> tuple[Value, Value]:
        return self.span(state), 1j * state[0, self.slot] * self.direction * np.where(self.offset < 0, -1, 1)
