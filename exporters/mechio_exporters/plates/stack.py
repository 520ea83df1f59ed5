"""Plates, pins and actuators on their levels. Lengths are in the mechanism's unit; level 0 is the lowest."""

from dataclasses import dataclass
from functools import cached_property

from mechio_solvers.findings import Finding
from mechio_solvers.parts.profile import Profile
from mechio_solvers.parts.sizes import Sizes


@dataclass(frozen=True)
class Plate(Profile):
    """A link's profile on its level."""

    level: int


@dataclass(frozen=True)
class Pin:
    """A pin through the levels `low` to `high`, both included. It passes through a hole or slot of each of `links`.

    It sits at `centre` in the frame of the first of them. `point` is the name of its hole there, which for a slide's
    keeper is no point of the mechanism. Points that coincide with it on some link share it, and are listed in `also`.
    """

    point: str
    diameter: float
    low: int
    high: int
    links: tuple[str, ...]
    centre: complex
    also: tuple[str, ...] = ()


@dataclass(frozen=True)
class Actuator:
    """The room kept for an actuator, which is bought and not cut: as wide and as thick as a plate."""

    between: tuple[str, str]
    level: int


@dataclass(frozen=True)
class Stack:
    """A plate for every link, the ground too, in the links' order."""

    sizes: Sizes
    plates: tuple[Plate, ...]
    pins: tuple[Pin, ...]
    actuators: tuple[Actuator, ...]
    findings: tuple[Finding, ...]

    def plate(self, link: str) -> Plate:
        """The plate of a link."""
        return self._plates[link]

    def z(self, level: int) -> float:
        """The height of the underside of a level."""
        return level * (self.sizes.thickness + self.sizes.gap)

    @cached_property
    def _plates(self) -> dict[str, Plate]:
        return {plate.link: plate for plate in self.plates}
