"""Triads and larger groups, by Newton's method on all poses at once."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Floats, Value
from ..chain import CLOSED, Chain, Frames
from ..equations import Equations, columns, moved
from ..mobility import freedoms
from .steps import Inputs, Step
from .vector import Vector

Placement = tuple[Vector, Vector]
"""A body's origin and rotation."""


def frames_of(placements: Mapping[int, Placement], count: int, state: Complexes, order: int = 0) -> Frames:
    """The frames of `count` bodies in a state, or their rates. Bodies without a placement rest at the origin."""
    shape = (*state.shape[2:], count)
    frames = Frames(np.zeros(shape, complex), np.full(shape, 0j if order else 1 + 0j))
    for body, (origin, rotation) in placements.items():
        frames.origin[..., body], frames.rotation[..., body] = origin(state, order), rotation(state, order)
    return frames


def input_matrix(inputs: Inputs, order: int, shape: tuple[int, ...]) -> Floats:
    """The drives' values (or rates) with the drives as the last axis."""
    return np.stack([np.broadcast_to(rates[order], shape) for rates in inputs], axis=-1)


def solve_linear(matrix: Floats, right: Floats) -> Floats:
    """Solve a stack of systems, by least squares where they are redundant or singular."""
    try:
        answer = np.linalg.solve(matrix, right[..., None])
    except np.linalg.LinAlgError:
        answer = np.linalg.pinv(np.nan_to_num(matrix)) @ right[..., None]
    return np.asarray(answer[..., 0], float)


def smallest_group(chain: Chain, pose: Frames, placed: set[int]) -> list[int]:
    """The fewest further bodies whose motion follows from the drives and the `placed` bodies."""
    group = [body for body in range(len(chain.bodies)) if body not in placed]
    for omitted in reversed(group.copy()):
        rest = [body for body in group if body != omitted]
        if omitted in group and rest:
            play = np.abs(freedoms(Equations(chain, placed | set(rest)), pose, rest)).max(axis=(0, 2), initial=0.0)
            group = [body for body, loose in zip(rest, play, strict=True) if loose < 1e-6] or group
    return group


@dataclass
class Group(Step):
    """Bodies that must be solved together, from those `placed` before. `own` reads their frames back from the state.

    Each of `slots` gets a place on a body, or where the place is None, that body's rotation.
    """

    equations: Equations
    slots: dict[int, tuple[int, complex | None]]
    placed: dict[int, Placement]
    own: dict[int, Placement]

    def __post_init__(self) -> None:
        self.bodies = list(self.own)
        self._rows = [i for i, row in enumerate(self.equations.rows) if self.own.keys() & {row.body, row.base}]
        self._count, self._size = len(self.equations.chain.bodies), self.equations.chain.size

    def side(self, sketch: Complexes) -> Value:
        return frames_of(self.own, self._count, sketch)

    def place(self, state: Complexes, inputs: Inputs, side: Value) -> None:
        """Refine the seed `side`. Poses that do not converge become NaN, which no caller lets through."""
        frames, values = frames_of(self.placed, self._count, state), input_matrix(inputs, 0, state.shape[2:])
        frames.origin[..., self.bodies] = side.origin[..., self.bodies]
        frames.rotation[..., self.bodies] = np.exp(1j * np.angle(side.rotation[..., self.bodies]))
        residual = self.equations.residual(frames, values)[..., self._rows]
        for _ in range(60):
            step = solve_linear(self._slope(self.equations.jacobian(frames)), -residual)
            longest = np.abs(step).max(axis=-1, keepdims=True)
            frames = moved(frames, self.bodies, step / np.maximum(2 * longest, 1.0), self._size)
            residual = self.equations.residual(frames, values)[..., self._rows]
            if not np.any(longest > 1e-8):
                break
        spoilt = np.where(np.abs(residual).max(axis=-1) <= CLOSED, 0.0, np.nan)
        self._store(state[0], frames.origin + spoilt[..., None], frames.rotation + spoilt[..., None])

    def move(self, state: Complexes, inputs: Inputs) -> None:
        frames = frames_of(self.placed | self.own, self._count, state)
        slope = self.equations.jacobian(frames)
        velocity = self._rates(state, inputs, 1, frames, slope, 0.0)
        acceleration = self._rates(state, inputs, 2, frames, slope, self.equations.curvature(frames, velocity))
        omega, alpha = velocity[..., 2], acceleration[..., 2]
        for order, rates, turning in ((1, velocity, 1j * omega), (2, acceleration, 1j * alpha - omega * omega)):
            self._store(state[order], self._size * (rates[..., 0] + 1j * rates[..., 1]), turning * frames.rotation)

    def _store(self, slots: Complexes, origin: Value, rotation: Value) -> None:
        for slot, (body, at) in self.slots.items():
            slots[slot] = rotation[..., body] if at is None else origin[..., body] + rotation[..., body] * at

    def _slope(self, jacobian: Floats) -> Floats:
        return columns(jacobian[..., self._rows, :, :], self.bodies)

    def _rates(
        self, state: Complexes, inputs: Inputs, order: int, frames: Frames, slope: Floats, bend: Value
    ) -> Floats:
        """All bodies' scaled velocities or accelerations, the group's solved from the others'."""
        known = frames_of(self.placed, self._count, state, order)
        linear = known.origin / self._size
        rates = np.stack([linear.real, linear.imag, (known.rotation / frames.rotation).imag], axis=-1)
        wanted = input_matrix(inputs, order, state.shape[2:]) @ self.equations.feed - bend
        wanted = wanted - np.einsum("...rbc,...bc->...r", slope, rates)
        own = solve_linear(self._slope(slope), wanted[..., self._rows])
        rates[..., self.bodies, :] = own.reshape(*own.shape[:-1], len(self.bodies), 3)
        return rates
