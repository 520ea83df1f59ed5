"""Every place a mechanism passes through, in steps so short that nothing happens between them."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from ..arrays import Complexes, Floats, dot, unit
from ..errors import MechioError
from ..geometry import closed_pose, link_frames
from ..laws import extent
from ..model import Mechanism, Slider
from ..schedule import schedule
from ..solve import solve_along
from .sizes import yardstick

_STEP = 1 / 200
"""In one step no point moves further than this share of the yardstick, and no link turns by more radians."""
_MOST_VALUES = 2_000_000
"""Steps are made longer where they would give many more poses times links than this."""


@dataclass(frozen=True)
class Sweep:
    """Each link's origin and x axis over the poses. `still` says why there is only the drawn pose, if so."""

    mechanism: Mechanism
    frames: dict[str, tuple[Complexes, Complexes]]
    still: str | None = None

    def path(self, link: str, at: str | complex) -> Complexes:
        """Where a point of a link, or a place in its frame, goes."""
        origin, axis = self.frames[link]
        return origin + axis * self.mechanism.place(link, at)

    def travel(self, slider: Slider) -> Floats:
        """A slider's travel in each pose."""
        start, end = (self.path(slider.guide, point) for point in slider.line)
        return np.asarray(dot(unit(end - start), self.path(self.mechanism.rider(slider), slider.point) - start))


def sweep(mechanism: Mechanism) -> Sweep:
    """The motion that the drives give, or else the drawn pose. Get it with `mechanism.derived(sweep)`."""
    reason = "there is no drive"
    if mechanism.drives:
        try:
            return _moving(mechanism)
        except MechioError as error:
            reason = f"the motion cannot be solved ({error})"
    frames = link_frames(mechanism, closed_pose(mechanism))
    return Sweep(mechanism, {k: (np.array([at]), np.array([axis])) for k, (at, axis) in frames.items()}, reason)


def _moving(mechanism: Mechanism) -> Sweep:
    """Steps are taken along the path, not in time, so speed does not matter; long ones are split until none is left."""
    plan = mechanism.derived(schedule)
    low, high = extent(plan.progress, 0.0, plan.duration)
    if plan.curve.closed:
        high = min(high, low + plan.curve.length)
    progress = np.linspace(low, high, 129 + ceil(16 * (high - low) / plan.curve.track.scale))
    for _ in range(8):
        solution = solve_along(plan.curve, progress)
        frames = {k.name: (solution.carried(k.name, 0j), solution.rotation(k.name)) for k in mechanism.links}
        paths = [solution.point(point) / mechanism.derived(yardstick) for point in mechanism.pose]
        steps = np.abs(np.diff([*paths, *(axis for _, axis in frames.values())])).max(axis=0) / _STEP
        steps /= max(1.0, steps.sum() * len(frames) / _MOST_VALUES)
        if steps.max() <= 1:
            break
        counts = np.cumsum([0, *np.where(steps > 1, np.ceil(1.2 * steps), 1)])
        progress = np.interp(np.arange(counts[-1] + 1), counts, progress)
    return Sweep(mechanism, frames)
