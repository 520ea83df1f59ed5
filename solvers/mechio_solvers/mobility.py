"""Degrees of freedom, from the rank of the joint equations in an assembled pose.

Counting links and joints (Grübler's rule) is wrong for redundant links; the rank is not.
"""

from collections.abc import Sequence

import numpy as np

from .arrays import Floats
from .chain import CLOSED, Chain, Frames
from .equations import Equations, columns, moved
from .errors import AssemblyError, MobilityError, listing
from .model import Mechanism

RANK = 1e-7
"""Singular values of the scaled Jacobian below this count as zero."""


def mobility(mechanism: Mechanism) -> int:
    """How many independent inputs the mechanism needs. Raises `AssemblyError` if it cannot be put together."""
    chain, frames = mechanism.derived(ordinary_pose)
    return len(freedoms(Equations(chain, driven=False), frames))


def freedoms(equations: Equations, frames: Frames, bodies: Sequence[int] | None = None) -> Floats:
    """The independent ways in which `bodies` (default: all moving ones) can move, shaped (ways, bodies, 3)."""
    slope = columns(equations.jacobian(frames), slice(1, None) if bodies is None else list(bodies))
    if not slope.size:
        return np.eye(slope.shape[1]).reshape(slope.shape[1], slope.shape[1] // 3, 3)
    _, values, directions = np.linalg.svd(slope)
    free: Floats = directions[np.count_nonzero(values > RANK) :]
    return free.reshape(len(free), slope.shape[1] // 3, 3)


def close_loops(equations: Equations, frames: Frames, inputs: Floats | None = None) -> tuple[Frames, float]:
    """The nearest pose that meets the equations, by damped Newton steps, and the gap that is left."""
    residual = equations.residual(frames, inputs)
    damping = 1e-3
    for _ in range(200):
        if np.abs(residual).max(initial=0.0) < 1e-14 or damping > 1e6 or len(frames.origin) == 1:
            break
        left, values, right = np.linalg.svd(columns(equations.jacobian(frames), slice(1, None)), full_matrices=False)
        step = -(residual @ left * values / (values**2 + damping * np.linalg.norm(residual))) @ right
        trial = moved(frames, slice(1, None), step, equations.chain.size)
        after = equations.residual(trial, inputs)
        if np.linalg.norm(after) < np.linalg.norm(residual):
            frames, residual, damping = trial, after, max(damping / 5, 1e-6)
        else:
            damping *= 10
    return frames, float(np.abs(residual).max(initial=0.0))


def assembled(chain: Chain) -> Frames:
    """The closed pose nearest to the rough one, whatever the drives say."""
    equations = Equations(chain, driven=False)
    rough = chain.rough_frames()
    frames, gap = close_loops(equations, rough)
    for attempt in range(8):
        if gap <= CLOSED:
            break
        shake = np.random.default_rng(attempt).normal(0, 0.05 * (attempt + 1), 3 * len(chain.bodies) - 3)
        retry = close_loops(equations, moved(rough, slice(1, None), shake, chain.size))
        frames, gap = min((frames, gap), retry, key=lambda result: result[1])
    if gap > CLOSED:
        residual = np.abs(equations.residual(frames))
        strained = [row for row, miss in zip(equations.rows, residual, strict=True) if miss > 0.01 * gap]
        raise AssemblyError(
            f"{chain.names(body for row in strained for body in (row.body, row.base))} cannot be assembled: joints "
            f"{listing(dict.fromkeys(row.joint for row in strained))} stay up to {gap * chain.size:.3g} "
            f"{chain.mechanism.units} apart; correct the lengths of these links"
        )
    return frames


def ordinary_pose(mechanism: Mechanism) -> tuple[Chain, Frames]:
    """A closed pose a little way along the motion, clear of any special position in which the mechanism is drawn."""
    chain = Chain(mechanism)
    equations = Equations(chain, driven=False)
    best = frames = assembled(chain)
    ways = freedoms(equations, frames)
    fewest = len(ways) + 1
    for attempt in range(3 if len(ways) else 0):
        step = np.tensordot(np.cos(np.arange(1, len(ways) + 1) * (attempt + 1.0)), ways, 1).ravel()
        trial, gap = close_loops(equations, moved(frames, slice(1, None), 0.05 * step / abs(step).max(), chain.size))
        if gap <= CLOSED and (count := len(freedoms(equations, trial))) < fewest:
            best, fewest = trial, count
    return chain, best


def check_drives(mechanism: Mechanism) -> None:
    """Raise `MobilityError`, naming the links, unless the drives fix the motion exactly."""
    chain, frames = mechanism.derived(ordinary_pose)
    needed, drives = mobility(mechanism), mechanism.drives
    loose = np.abs(freedoms(Equations(chain), frames)).max(axis=(0, 2), initial=0.0) > 1e-6
    count = f"the mechanism has mobility {needed} and {len(drives)} drive{'' if len(drives) == 1 else 's'}"
    if loose.any():
        cure = "add a drive or a joint" if needed > len(drives) else "drive one of these links in place of another"
        raise MobilityError(f"{count}: nothing fixes the motion of {chain.names(np.flatnonzero(loose) + 1)}; {cure}")
    if needed == 0:
        locked = listing(link.name for link in mechanism.moving_links) or "the ground"
        raise MobilityError(f"{count}: {locked} cannot move; remove a link or a joint, or correct a redundant length")
    if len(drives) > needed:
        names = listing(drive.name for drive in drives)
        raise MobilityError(f"{count}: the drives of {names} fight each other; remove {len(drives) - needed}")
