"""The result of solving: arrays over the poses, in the mechanism's length unit, radians and seconds."""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from .arrays import TURN, Floats, as_xy, wrap
from .errors import unknown
from .findings import Finding
from .model import Mechanism
from .solution import Solution

T = TypeVar("T")


class PointMotion(NamedTuple):
    """A point's motion; each array is (poses, 2)."""

    position: Floats
    velocity: Floats
    acceleration: Floats


class LinkMotion(NamedTuple):
    """A link's angle, continuous and in radians, with its rates."""

    angle: Floats
    omega: Floats
    alpha: Floats


class SliderMotion(NamedTuple):
    """A slider's travel from the first point of its line, with its rates."""

    travel: Floats
    speed: Floats
    acceleration: Floats


class DriveMotion(NamedTuple):
    """A drive's angle in radians or its length, with its rates."""

    position: Floats
    speed: Floats
    acceleration: Floats


class OnDemand(Mapping[str, T], Generic[T]):
    """Results by name, each worked out when first asked for."""

    def __init__(self, kind: str, names: Collection[str], make: Callable[[str], T]) -> None:
        self._kind, self._names, self._make = kind, names, make
        self._made: dict[str, T] = {}

    def __getitem__(self, name: str) -> T:
        if (found := self._made.get(name)) is None:
            if name not in self._names:
                raise KeyError(unknown(self._kind, str(name), self._names))
            found = self._made[name] = self._make(name)
        return found

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<motion of the {self._kind}s {', '.join(self._names)}>"


class Motion:
    """Solved poses. `points`, `links` and `sliders` are indexed by name, `drives` by position in the file.

    `time` is in seconds. For poses solved at given positions there is no time, and it holds zeros.
    """

    def __init__(
        self, mechanism: Mechanism, time: Floats, solution: Solution, findings: tuple[Finding, ...] = ()
    ) -> None:
        self.mechanism, self.time, self.findings = mechanism, time, findings
        self._solution = solution

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        return f"<Motion of {self.mechanism.name!r}: {len(self)} poses>"

    @cached_property
    def points(self) -> Mapping[str, PointMotion]:
        """Every point, fixed ones too."""
        solution, state = self._solution, as_xy(self._solution.state)

        def make(name: str) -> PointMotion:
            if (slot := solution.plan.points[name].slot) is not None:
                return PointMotion(state[0, slot], state[1, slot], state[2, slot])
            return PointMotion(*(as_xy(solution.point(name, order)) for order in range(3)))

        return OnDemand("point", self.mechanism.owners, make)

    @cached_property
    def links(self) -> Mapping[str, LinkMotion]:
        """Every link. The ground's angle is zero."""
        return OnDemand("link", [link.name for link in self.mechanism.links], self._link)

    @cached_property
    def sliders(self) -> Mapping[str, SliderMotion]:
        """Every slide and pin in a slot."""
        return OnDemand("slider", [slider.name for slider in self.mechanism.sliders], self._slider)

    @cached_property
    def drives(self) -> tuple[DriveMotion, ...]:
        """Every input."""
        return tuple(DriveMotion(*(np.zeros(len(self)) + rate for rate in rates)) for rates in self._solution.inputs())

    def _link(self, name: str) -> LinkMotion:
        for index, drive in enumerate(self.mechanism.drives):
            if drive.link == name and drive.relative_to is None:
                return LinkMotion(*self.drives[index])
        angle = self._solution.angle(name)
        if turns := np.round((angle[0] - 1e-12 - wrap(angle[0] - 1e-12)) / TURN):
            angle -= TURN * turns
        return LinkMotion(angle, self._solution.omega(name), self._solution.omega(name, 2))

    def _slider(self, name: str) -> SliderMotion:
        return SliderMotion(*self._solution.travel(self.mechanism.slider(name)))


def solution_of(motion: Motion) -> Solution:
    """The solver's record behind a motion, for mechio's own use."""
    return motion._solution
