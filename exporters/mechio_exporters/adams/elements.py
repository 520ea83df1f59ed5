"""The elements of an Adams model. Each has an `id` for the dataset and a `name` for View."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias


def number(value: float) -> str:
    """A number as Adams reads it, without the last digit's noise."""
    return f"{value + 0.0:.15G}"


@dataclass(eq=False)
class Marker:
    """At a place in its part's frame. Its z axis is the plane's normal, or lies in the plane at the angle `along`."""

    id: int
    name: str
    part: "Part"
    at: complex = 0j
    along: float | None = None
    floating: bool = False


@dataclass(eq=False)
class Part:
    """Its frame in the world, its mass in kg, and its moment about z in kg times the length unit squared."""

    id: int
    name: str
    origin: complex = 0j
    axis: complex = 1 + 0j
    mass: float = 0.0
    moment: float = 0.0
    centre: Marker | None = None
    markers: list[Marker] = field(default_factory=list)
    bars: list[tuple[Marker, Marker]] = field(default_factory=list)


@dataclass(eq=False)
class Joint:
    """`kind` is "revolute", "translational", or "inline" for a pin in a slot."""

    id: int
    name: str
    kind: str
    i: Marker
    j: Marker


@dataclass(eq=False)
class Table:
    """The knots of a spline."""

    id: int
    name: str
    x: Sequence[float]
    y: Sequence[float]


@dataclass(eq=False)
class Motion:
    """Moves `i` about or along the z axis of `j`: on a `joint` if there is one between them."""

    id: int
    name: str
    i: Marker
    j: Marker
    joint: Joint | None
    turns: bool
    function: "Function" = ()
    gives_speed: bool = False


Function: TypeAlias = Sequence[str | Marker | Table | Motion]
"""An expression in pieces, since each language refers to elements in its own way."""


@dataclass(eq=False)
class Force:
    """Along x, along y and about z of the ground, at `i`; the `floating` marker takes the reaction."""

    id: int
    name: str
    i: Marker
    floating: Marker
    functions: tuple[Function, Function, Function]


@dataclass(frozen=True)
class Request:
    """Up to three outputs that belong together, by name, in one kind of unit."""

    name: str
    unit: str
    outputs: dict[str, Function]


def spelt(function: Function, refer: Callable[[Marker | Table | Motion], str]) -> str:
    """An expression's text."""
    return "".join(piece if isinstance(piece, str) else refer(piece) for piece in function)
