"""Carries the motion across a singular position, where the formulas for the rates become 0/0.

The motion itself is smooth there: in the distance from a change point, and in the signed square root of the distance
from a limit. Call that variable s. Exact positions and rates on both sides are interpolated in s, and the chain rule
gives the rates in time.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Floats, Rates

NODES = np.array([-5.0, -4.0, -3.0, -2.0, -1.0, 1.0, 2.0, 3.0, 4.0, 5.0])
"""Where exact poses are taken, in half-widths of the bridge."""
_OTHERS = np.array([np.delete(NODES, index) for index in range(len(NODES))])


@dataclass(frozen=True)
class Bridge:
    """Valid for |s| < `width`. `nodes` holds the exact states, with their rates per unit of s."""

    width: float
    nodes: Complexes

    def __call__(self, s: Rates, orders: int) -> Complexes:
        """The state at s, given s and its rates in time."""
        value, speed, acceleration = s
        weights = np.prod(((value / self.width)[:, None, None] - _OTHERS) / (NODES[:, None] - _OTHERS), axis=-1)
        position, slope, bend = self.nodes @ weights.T
        return np.array([position, slope * speed, slope * acceleration + bend * speed**2][:orders])


def build_bridge(exact: Callable[[Floats], Complexes], gap: Callable[[Bridge], float], width: float) -> Bridge:
    """The widest bridge, up to `width`, that closes the loops to rounding; failing that, the one that does best."""
    tried: list[tuple[float, Bridge]] = []
    for _ in range(8):
        bridge = Bridge(width, exact(width * NODES))
        tried.append((gap(bridge), bridge))
        if tried[-1][0] < 1e-13 or (len(tried) > 1 and tried[-1][0] > tried[-2][0] / 4 and tried[-2][0] < 1e-8):
            break
        width /= 2
    return min(tried, key=lambda item: item[0])[1]
