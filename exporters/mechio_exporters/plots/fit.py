"""A fitted mechanism with the points that it was to pass."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from mechio_solvers.arrays import Floats
from mechio_solvers.model import Mechanism
from mechio_solvers.solve import solve_at, solve_cycle

from .pages import mechanism_page
from .scene import Scene, pose_of
from .style import FONT_SIZE, INK

_MOST_NUMBERED = 20


def fit_page(mechanism: Mechanism, targets: Floats, reached: Floats, position: float) -> Figure:
    """The mechanism with its drive at `position`, and a line from each target to the place reached."""
    scene = Scene.moving(solve_cycle(mechanism, 361, closed=True), pose_of(solve_at(mechanism, [position]), 0))
    miss = np.linalg.norm(reached - targets, axis=1).max()
    figure = mechanism_page(scene, f"Crosses mark the targets. The greatest miss is {miss:.3g} {mechanism.units}.")
    axes = figure.axes[0]
    axes.add_collection(LineCollection(list(np.stack([targets, reached], axis=1)), colors=INK, linewidths=0.8))
    axes.scatter(*targets.T, marker="x", color=INK, linewidths=1.2, zorder=10)
    for number, (x, y) in enumerate(targets if len(targets) <= _MOST_NUMBERED else (), 1):
        axes.annotate(str(number), (x, y), (0, -14), textcoords="offset points", ha="center", fontsize=FONT_SIZE)
    return figure
