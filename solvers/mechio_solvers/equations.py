"""The joints and drives of a chain as equations in the bodies' positions, with their derivatives.

Everything is scaled to be free of units: a body's coordinates are (x / size, y / size, angle), and a length's
residual is divided by the size. Poses are the leading axes of every array.
"""

from collections.abc import Collection, Iterator
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from .arrays import Complexes, Floats, Value, cross, dot
from .chain import GROUND, Chain, Frames


class Kind(Enum):
    """What a row measures."""

    PROJECTION = auto()
    DISTANCE = auto()
    ANGLE = auto()


class Row(NamedTuple):
    """One equation between a point of `body` and a point of `base`, named for its joint.

    A projection measures the gap along `axis`, which turns with the body `frame`. An angle measures
    rotation[body] against rotation[base] * axis. The measure equals the `drive`'s value, or zero without one.
    """

    joint: str
    kind: Kind
    body: int
    base: int
    at: complex = 0j
    base_at: complex = 0j
    axis: complex = 1 + 0j
    frame: int = GROUND
    drive: int | None = None
    slides: bool = False


class Equations:
    """The equations among some `bodies` of a chain (all by default), with or without its drives."""

    def __init__(self, chain: Chain, bodies: Collection[int] | None = None, *, driven: bool = True) -> None:
        self.chain = chain
        among = set(range(len(chain.bodies)) if bodies is None else bodies)
        rows = [*_joint_rows(chain, among), *(_drive_rows(chain, among) if driven else ())]
        self.rows = [row for row in rows if row.body in among and row.base in among]
        self._body, self._base, self._frame = (
            np.array([getattr(row, name) for row in self.rows], int) for name in ("body", "base", "frame")
        )
        self._at, self._base_at, self._axis = (
            np.array([getattr(row, name) for row in self.rows], complex) for name in ("at", "base_at", "axis")
        )
        self._angle = np.array([row.kind is Kind.ANGLE for row in self.rows], bool)
        self._distance = np.array([row.kind is Kind.DISTANCE for row in self.rows], bool)
        self.feed = np.zeros((len(chain.mechanism.drives), len(self.rows)))
        """`inputs @ feed` is what each row should measure."""
        for index, row in enumerate(self.rows):
            if row.drive is not None:
                self.feed[row.drive, index] = 1.0 if row.kind is Kind.ANGLE else 1 / chain.size

    def residual(self, frames: Frames, inputs: Floats | None = None) -> Floats:
        """How far each equation is from holding, with the drives at `inputs`."""
        _, _, gap, axis = self._geometry(frames)
        wanted = 0.0 if inputs is None else inputs @ self.feed
        turned = frames.rotation[..., self._body] / (frames.rotation[..., self._base] * self._axis)
        miss: Floats = np.where(self._angle, np.angle(turned * np.exp(-1j * wanted)), dot(axis, gap) - wanted)
        return miss

    def inputs(self, frames: Frames) -> Floats:
        """The value of each drive in a pose."""
        values: Floats = self.residual(frames) @ self.feed.T / (self.feed**2).sum(axis=1)
        return values

    def jacobian(self, frames: Frames) -> Floats:
        """The residual's slope, shaped (..., rows, bodies, 3)."""
        arm, base_arm, gap, axis = self._geometry(frames)
        slope = np.zeros((*gap.shape, len(self.chain.bodies), 3))
        rows = np.arange(len(self.rows))
        for body, lever, sign in ((self._body, arm, 1), (self._base, base_arm, -1)):
            slope[..., rows, body, :] += sign * np.stack([axis.real, axis.imag, cross(lever, axis) + self._angle], -1)
        slope[..., rows, self._frame, 2] += cross(axis, gap)
        return slope

    def curvature(self, frames: Frames, velocity: Floats) -> Floats:
        """The residual's second derivative in time when no body accelerates. `velocity` is (..., bodies, 3)."""
        arm, base_arm, gap, axis = self._geometry(frames)
        linear, spin = velocity[..., 0] + 1j * velocity[..., 1], velocity[..., 2]
        own, base, frame = spin[..., self._body], spin[..., self._base], spin[..., self._frame]
        rate = linear[..., self._body] + 1j * own * arm - linear[..., self._base] - 1j * base * base_arm
        sideways = cross(axis, rate)
        swing = np.divide(sideways**2, abs(gap), out=np.zeros(gap.shape), where=self._distance)
        bend: Floats = dot(axis, base**2 * base_arm - own**2 * arm - frame**2 * gap) + 2 * frame * sideways + swing
        return bend

    def _geometry(self, frames: Frames) -> tuple[Complexes, Complexes, Complexes, Complexes]:
        """Each row's two lever arms, the gap between its points, and the axis it measures along (zero for angles)."""
        origin, rotation = frames
        size = self.chain.size
        arm, base_arm = rotation[..., self._body] * self._at / size, rotation[..., self._base] * self._base_at / size
        gap = (origin[..., self._body] - origin[..., self._base]) / size + arm - base_arm
        axis = rotation[..., self._frame] * self._axis * ~self._angle
        if self._distance.any():
            axis = np.where(self._distance, np.exp(1j * np.angle(gap)), axis)
        return arm, base_arm, gap, axis


def moved(frames: Frames, bodies: Value, step: Floats, size: float) -> Frames:
    """The frames after `bodies` take a `step` in scaled coordinates, given flat as (..., 3 * bodies)."""
    origin, rotation = frames.origin.copy(), frames.rotation.copy()
    origin[..., bodies] += size * (step[..., 0::3] + 1j * step[..., 1::3])
    rotation[..., bodies] *= np.exp(1j * step[..., 2::3])
    return Frames(origin, rotation)


def columns(slope: Floats, bodies: Value) -> Floats:
    """The part of a Jacobian that belongs to `bodies`, as a matrix."""
    part = slope[..., bodies, :]
    return part.reshape(*part.shape[:-2], 3 * part.shape[-2])


def _joint_rows(chain: Chain, among: set[int]) -> Iterator[Row]:
    for point, holders in chain.holders.items():
        held = [(body, chain.bodies[body].points[point]) for body in holders if body in among]
        for body, at in held[1:]:
            for axis in (1 + 0j, 1j):
                yield Row(point, Kind.PROJECTION, body, held[0][0], at, held[0][1], axis)
    for slider in chain.mechanism.sliders:
        guide = chain.guide(slider)
        body, at = _holder(chain, slider.point, among, slider.link)
        across = 1j * guide.direction
        yield Row(slider.name, Kind.PROJECTION, body, guide.body, at, guide.origin, across, guide.body, slides=True)
        if tie := chain.slide_tie(slider):
            yield Row(slider.name, Kind.ANGLE, tie.body, tie.base, axis=tie.ratio, slides=True)


def _drive_rows(chain: Chain, among: set[int]) -> Iterator[Row]:
    for index, drive in enumerate(chain.mechanism.drives):
        if tie := chain.drive_tie(drive):
            yield Row(drive.name, Kind.ANGLE, tie.body, tie.base, axis=tie.ratio, drive=index)
        elif drive.between:
            (base, base_at), (body, at) = (_holder(chain, end, among) for end in drive.between)
            yield Row(drive.name, Kind.DISTANCE, body, base, at, base_at, drive=index)
        elif drive.slider:
            slider = chain.mechanism.slider(drive.slider)
            guide = chain.guide(slider)
            body, at = _holder(chain, slider.point, among, slider.link)
            yield Row(
                drive.name, Kind.PROJECTION, body, guide.body, at, guide.origin, guide.direction, guide.body, index
            )


def _holder(chain: Chain, point: str, among: set[int], link: str | None = None) -> tuple[int, complex]:
    """A body that holds `point`, and where: that of `link` or else any, but one `among` these if possible."""
    choices = [chain.body_of[link], *chain.holders[point]] if link else chain.holders[point]
    body = next((body for body in choices if body in among), choices[0])
    return body, chain.bodies[body].points[point]
