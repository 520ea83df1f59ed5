"""What a fit is asked for, and what every family of designs must offer to the search."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Complexes, Floats
from ..model import Mechanism

STIFF = 30.0
"""The weight of a broken bound against a miss."""
MARGIN = 1e-3
"""The search stays this far inside each bound (a share of a length, or radians), so that the result obeys it."""


@dataclass(frozen=True)
class Targets:
    """Points in order of travel, and optionally the drive's position at each."""

    points: Complexes
    inputs: Floats | None = None

    @cached_property
    def centre(self) -> complex:
        """The mean of the points."""
        return complex(self.points.mean())

    @cached_property
    def size(self) -> float:
        """The diameter of the circle about the centre that holds every point."""
        return 2 * float(np.abs(self.points - self.centre).max())

    @cached_property
    def scaled(self) -> Complexes:
        """The points about their centre, as shares of the size: the search sees only these."""
        return (self.points - self.centre) / self.size

    @cached_property
    def progress(self) -> Floats:
        """How far each point is along the polygon through them, from 0 to 1, strictly increasing."""
        walked = np.cumsum(np.abs(np.diff(self.scaled, prepend=self.scaled[0])) + 1e-9)
        return np.asarray((walked - walked[0]) / (walked[-1] - walked[0]))


@dataclass(frozen=True)
class Bounds:
    """Limits on the links' lengths, and the nearest that a transmission angle may come to 0 or pi."""

    shortest: float = 0.0
    longest: float = np.inf
    transmission: float = 0.0

    def excess(self, lengths: Floats) -> Floats:
        """How far each length is outside its bounds, weighted as a residual."""
        outside: Floats = np.maximum(self.shortest / lengths, lengths / self.longest) - 1 + MARGIN
        return np.asarray(STIFF * outside.clip(min=0.0))


class Trials(NamedTuple):
    """Many designs, one a row: their variables, the input at each target, and choices that the search never varies.

    The first choice is the direction of travel, +1 or -1.
    """

    variables: Floats
    inputs: Floats
    choices: Floats

    def take(self, rows: object) -> "Trials":
        """Some of the trials."""
        return Trials(*(part[np.asarray(rows)] for part in self))


class Outcome(NamedTuple):
    """Each trial's scaled points, broken bounds and faults of style. NaN marks a trial that cannot assemble."""

    points: Complexes
    excess: Floats
    faults: Floats


class Family(Protocol):
    """A set of designs to search."""

    point: str
    """The point that is to pass through the targets."""
    population: int
    """How many trials are worth refining at once."""

    def guess(self, targets: Complexes, progress: Floats, inputs: Floats | None, random: np.random.Generator) -> Trials:
        """Many rough designs for some of the scaled targets."""

    def evaluate(self, trials: Trials) -> Outcome:
        """Where each trial puts the point."""

    def confine(self, inputs: Floats, direction: Floats) -> Floats:
        """Inputs near these that are in order and within one cycle."""

    def build(self, trial: Trials) -> tuple[Mechanism, Floats]:
        """The mechanism of a single trial, and its drive's position at each target."""


def in_order(inputs: Floats, direction: Floats, span: float) -> Floats:
    """The inputs, levelled where they run against `direction` and cut off `span` after the first."""
    onward = inputs * direction
    rising = np.maximum.accumulate(onward, axis=-1) + np.minimum.accumulate(onward[:, ::-1], axis=-1)[:, ::-1]
    return np.asarray(np.minimum(rising / 2, rising[:, :1] / 2 + span) * direction)


def spacings(progress: Floats, count: int, random: np.random.Generator) -> Floats:
    """Guesses at how far through the motion each target is: between even steps and even speed, with some drift."""
    blend = np.clip(random.uniform(-0.4, 1.3, (count, 1)), 0, 1)
    shares = blend * progress + (1 - blend) * np.linspace(0, 1, len(progress))
    waves = np.pi * random.integers(1, 5, (count, 1))
    return np.asarray(shares + random.uniform(-0.8, 0.8, (count, 1)) ** 3 * np.sin(waves * shares) / waves)
