"""Closing the loops of a model that is written unassembled. Bodies move in the plane, and none changes its shape."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from mechio_solvers.arrays import Floats, cross, unit
from mechio_solvers.errors import InputError
from mechio_solvers.findings import Finding, Severity
from mechio_solvers.model import METRES

from ..plane import TILT, Plane, plane_of
from ..spatial import Joint, JointKind, Model, transform

CLOSED = 1e-8
"""A gap up to this share of the model's size is none."""
_ATTEMPTS = 8


class _Move(NamedTuple):
    """The rigid displacement from z to `turn` * z + `shift`. Both may be arrays."""

    turn: Any = 1 + 0j
    shift: Any = 0j

    def after(self, other: "_Move") -> "_Move":
        return _Move(self.turn * other.turn, self.turn * other.shift + self.shift)

    def inverse(self) -> "_Move":
        return _Move(1 / self.turn, -self.shift / self.turn)


@dataclass(eq=False)
class _Pair:
    """A joint in the plane, with lengths as shares of the model's size. A hinge's `axis` is 1 or -1."""

    joint: Joint
    first: complex
    second: complex
    axis: complex
    twist: complex
    limits: tuple[float, float]

    def move(self, value: Any) -> _Move:
        """The second body's displacement from the first that closes the joint at this value."""
        if self.joint.kind is JointKind.PIN:
            turn = self.twist * np.exp(1j * self.axis * value)
            return _Move(turn, self.first - turn * self.second)
        travel = value * self.axis if self.joint.kind is JointKind.SLIDE else 0 * value
        return _Move(self.twist + 0 * value, self.first + travel - self.twist * self.second)

    def misfit(self, moves: dict[str, _Move]) -> list[Any]:
        """The gap and the misalignment that these displacements leave."""
        relative = moves[self.joint.bodies[0]].inverse().after(moves[self.joint.bodies[1]])
        gap = relative.turn * self.second + relative.shift - self.first
        twist = relative.turn - self.twist
        if self.joint.kind is JointKind.SLIDE:
            return [cross(self.axis, gap), twist]
        return [gap, 0 * gap if self.joint.kind is JointKind.PIN else twist]


def assemble(model: Model) -> None:
    """Move the bodies until every joint is closed, within the joints' limits if that can be done, and say so."""
    plane = plane_of(model.joints, model.normal)
    places = [plane(at) for joint in model.joints for at in joint.at]
    size = max((abs(at - places[0]) for at in places), default=0.0) or 1.0
    pairs = [_pair(joint, plane, size) for joint in model.joints]
    still = dict.fromkeys(model.bodies, _Move())
    gaps = {pair: float(np.abs(pair.misfit(still)).max()) for pair in pairs}
    if not (opened := [pair for pair, gap in gaps.items() if gap > CLOSED]):
        return
    loops = _Loops(model, pairs)
    values, bounded = loops.closed(bounded=True), True
    if values is None:
        values, bounded = loops.closed(bounded=False), False
    if values is None:
        if welds := [pair.joint for pair in opened if pair.joint.kind is not JointKind.PIN]:
            ends = " and ".join(welds[0].bodies)
            raise InputError(f"no pose of the model closes the joint between {ends}; check the lengths of its loop")
        return
    _displace(model, {body: _in_space(move, plane, size) for body, move in loops.moves(values).items()})
    widest = max(abs(pair.misfit(still)[0]) for pair in opened) * size * model.metres / METRES[model.units]
    message = f"the model is written unassembled, with gaps of up to {widest:.7g} {model.units}; its loops were closed"
    if not bounded:
        message += ", but only beyond the joints' limits"
    is_rounding = max(gaps.values()) < 1e-3
    if not is_rounding:
        message += ". The file does not state the assembly branch, so check it with `mechio plot`"
    model.findings.append(Finding("unassembled", message, Severity.NOTE if is_rounding else Severity.WARNING))


def _pair(joint: Joint, plane: Plane, size: float) -> _Pair:
    first, second = (plane(at) / size for at in joint.at)
    twist, axis, (low, high) = 1 + 0j, 1 + 0j, joint.limits or (-np.inf, np.inf)
    if joint.twist is not None and joint.kind is not JointKind.PIN:
        if np.linalg.norm(joint.twist @ plane.normal - plane.normal) > TILT:
            ends = " and ".join(joint.bodies)
            raise InputError(f"the frames that join {ends} differ by a turn out of the plane of motion; align them")
        twist = unit(plane(joint.twist @ plane.x))
    if joint.axis is not None and joint.kind is JointKind.SLIDE:
        axis, low, high = unit(plane(joint.axis)), low / size, high / size
    elif joint.axis is not None and joint.axis @ plane.normal < 0:
        axis = -axis
    return _Pair(joint, first, second, axis, twist, (low, high) if low < high else (-np.inf, np.inf))


class _Loops:
    """A spanning tree of the joints in the file's order. The unknowns are the values of those on loops."""

    def __init__(self, model: Model, pairs: list[_Pair]) -> None:
        group = {body: [body] for body in model.bodies}
        branches: dict[str, list[_Pair]] = {body: [] for body in model.bodies}
        self.closures = []
        for pair in pairs:
            small, large = sorted((group[body] for body in pair.joint.bodies), key=len)
            if small is large:
                self.closures.append(pair)
                continue
            large += small
            group |= dict.fromkeys(small, large)
            for body in pair.joint.bodies:
                branches[body].append(pair)
        self.roots: list[str] = []
        self.steps: list[tuple[str, str, _Pair]] = []
        path: dict[str, set[_Pair]] = {}
        for root in (body for body in (model.ground, *model.bodies) if body not in path):
            self.roots.append(root)
            path[root], queue = set(), [root]
            for parent in queue:
                for pair in branches[parent]:
                    for child in (body for body in pair.joint.bodies if body not in path):
                        path[child] = path[parent] | {pair}
                        self.steps.append((parent, child, pair))
                        queue.append(child)
        rings = [path[pair.joint.bodies[0]] ^ path[pair.joint.bodies[1]] for pair in self.closures]
        self.unknowns = [p for p in pairs if p.joint.kind is not JointKind.FIXED and any(p in ring for ring in rings)]
        self.on_loop = np.array([[pair in ring for pair in self.unknowns] for ring in rings], bool)

    def moves(self, values: Floats) -> dict[str, _Move]:
        """Each body's displacement. `values` has the unknowns on its first axis."""
        value, zero = dict(zip(self.unknowns, values, strict=True)), np.zeros(values.shape[1:])
        moves = dict.fromkeys(self.roots, _Move(zero + 1 + 0j, zero + 0j))
        for parent, child, pair in self.steps:
            move = pair.move(value.get(pair, zero))
            moves[child] = moves[parent].after(move if parent == pair.joint.bodies[0] else move.inverse())
        return moves

    def residual(self, values: Floats) -> Floats:
        """Four numbers for each closure."""
        moves = self.moves(values)
        return np.array([part(m) for pair in self.closures for m in pair.misfit(moves) for part in (np.real, np.imag)])

    def closed(self, *, bounded: bool) -> Floats | None:
        """Values that close every loop. After a failure, the loops that stayed open start again elsewhere."""
        limits = [pair.limits if bounded else (-np.inf, np.inf) for pair in self.unknowns]
        low, high = np.array(limits).reshape(-1, 2).T
        near, far = np.clip(-np.pi, low, high), np.clip(np.pi, low, high)
        values, random = np.where((low < 0) & (high > 0), 0.0, (near + far) / 2), np.random.default_rng(0)
        for _ in range(_ATTEMPTS):
            values = _least_squares(self.residual, values, (low, high)) if self.unknowns else values
            still_open = np.abs(self.residual(values)).reshape(-1, 4).max(axis=1) > CLOSED
            if not still_open.any():
                return values
            values = np.where(self.on_loop[still_open].any(axis=0), random.uniform(near, far), values)
        return None


def _least_squares(residual: Callable[[Floats], Floats], start: Floats, bounds: tuple[Floats, Floats]) -> Floats:
    from scipy.optimize import least_squares

    step = 1e-6 * np.eye(len(start))

    def slope(values: Floats) -> Floats:
        return (residual(values[:, None] + step) - residual(values[:, None] - step)) / 2e-6

    with np.errstate(all="ignore"):
        found = least_squares(residual, start, slope, bounds, "trf", ftol=1e-10, xtol=1e-15, gtol=1e-15, max_nfev=100)
    return np.asarray(found.x)


def _in_space(move: _Move, plane: Plane, size: float) -> Floats:
    axes, turn, shift = np.column_stack([plane.x, plane.y, plane.normal]), complex(move.turn), complex(move.shift)
    flat = np.array([[turn.real, -turn.imag, 0], [turn.imag, turn.real, 0], [0, 0, 1]])
    return transform(axes @ [shift.real, shift.imag, 0] * size, axes @ flat @ axes.T)


def _displace(model: Model, moves: dict[str, Floats]) -> None:
    def moved(body: str, at: Floats) -> Floats:
        return np.asarray(moves[body][:3, :3] @ at + moves[body][:3, 3])

    for name, body in model.bodies.items():
        rotation = moves[name][:3, :3]
        body.frame, body.centre = moves[name] @ body.frame, moved(name, body.centre)
        body.inertia = rotation @ body.inertia @ rotation.T
        body.markers = {marker: moved(name, at) for marker, at in body.markers.items()}
    for index, joint in enumerate(model.joints):
        first, second = joint.bodies
        axis = None if joint.axis is None else moves[first][:3, :3] @ joint.axis
        at = moved(first, joint.at[0]), moved(second, joint.at[1])
        model.joints[index] = replace(joint, at=at, axis=axis, twist=None)
