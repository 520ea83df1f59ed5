"""A one-parameter path through the space of inputs, and the stretches into which singular positions cut it."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from ..arrays import Floats, Rates
from .plan import Branch
from .steps import Inputs


@dataclass(frozen=True)
class Track:
    """The drives as a function of one parameter: a drive's own value, or time where there are several.

    `scale` is a change of the parameter that moves the mechanism about as much as one radian of a crank.
    """

    inputs: Callable[[Rates], Inputs]
    scale: float
    bounds: tuple[float, float]
    period: float | None = None

    def at(self, where: Floats | float) -> Inputs:
        """The inputs at rest."""
        return self.inputs((where, 0.0, 0.0))


class End(Enum):
    """Why a segment ends."""

    LIMIT = auto()
    """The input cannot go on; the mechanism can, on another branch, if the input turns back."""
    CHANGE = auto()
    """A change point: two branches cross, and the input goes on."""
    CLOSED = auto()
    """The first pose is reached again."""
    OPEN = auto()
    """The track ends, or a point runs off to infinity."""


@dataclass(frozen=True)
class Segment:
    """A stretch of the track, from `start` to `stop` in either direction, with no singular position inside."""

    start: float
    stop: float
    branch: Callable[[Floats], Branch]
    end: End
