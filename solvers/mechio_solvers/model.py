"""The one model of a planar mechanism.

Lengths are in the mechanism's unit, angles in radians, everything else in SI. Points are complex numbers, x + iy.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from math import degrees
from typing import Any, TypeVar, cast

import numpy as np

from .arrays import unit
from .errors import InputError, unknown
from .findings import Finding

T = TypeVar("T")

METRES = {"um": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254, "ft": 0.3048}
"""The length units a mechanism can have, and their size."""
MAX_LINKS = 1000
MAX_POINTS = 5000


class Points(Mapping[str, complex]):
    """Named points, in order, that cannot be changed."""

    def __init__(self, points: Mapping[str, complex] | Iterable[tuple[str, complex]] = ()) -> None:
        self._points = {name: complex(at) for name, at in dict(points).items()}

    def __getitem__(self, name: str) -> complex:
        return self._points[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._points)

    def __len__(self) -> int:
        return len(self._points)

    def __hash__(self) -> int:
        return hash(frozenset(self._points.items()))

    def __repr__(self) -> str:
        return repr(self._points)


@dataclass(frozen=True)
class Link:
    """A rigid body. Its frame has its origin at the first point; the ground's frame is the world's."""

    name: str
    points: Points

    @cached_property
    def span(self) -> float:
        """The longest distance between two of its points."""
        places = np.array(list(self.points.values()))
        return max((float(np.abs(places - at).max()) for at in places), default=0.0)

    @classmethod
    def drawn(cls, name: str, points: Mapping[str, complex], direction: complex | None = None) -> "Link":
        """A moving link from its points in any pose. Its x axis is `direction`, else first point to second."""
        origin = next(iter(points.values()))
        axis = heading(points.values()) if direction is None else unit(direction)
        return cls(name, Points({point: (at - origin) / axis for point, at in points.items()}))


def heading(points: Iterable[complex]) -> complex:
    """The direction from the first point to the next one that lies elsewhere; +x where there is none."""
    places = list(points)
    span = max((abs(at - places[0]) for at in places), default=0.0)
    return next((complex(unit(at - places[0])) for at in places if abs(at - places[0]) > 1e-9 * span), 1 + 0j)


@dataclass(frozen=True)
class Slider:
    """`point` stays on the line through two points of the link `guide`; its travel counts from the first of them.

    Without `link` this is a pin in a slot. With it, that link slides without turning, at `angle` to the line.
    """

    name: str
    point: str
    guide: str
    line: tuple[str, str]
    link: str | None = None
    angle: float = 0.0


class MotionKind(StrEnum):
    """How a drive moves in time."""

    TURN = "turn"
    ROCK = "rock"
    CIRCUIT = "circuit"
    HARMONIC = "harmonic"
    KEYFRAMES = "keyframes"
    FORMULA = "formula"


@dataclass(frozen=True)
class Formula:
    """A drive's position, or with `gives_speed` its speed, as text in `time`. `scale` converts its value."""

    text: str
    scale: float = 1.0
    gives_speed: bool = False

    def as_table(self, units: Mapping[str, float]) -> dict[str, str]:
        """As in a mechanism file, in the one of these `units` that is nearest to `scale`."""
        unit = min(units, key=lambda name: abs(units[name] - self.scale))
        factor = self.scale / units[unit]
        text = self.text if abs(factor - 1) < 1e-14 else f"{factor!r}*({self.text})"
        return {"speed" if self.gives_speed else "position": text, "unit": unit}


@dataclass(frozen=True)
class PointSpeed:
    """Asks for the drive speed that gives `point` this `speed`, along `direction` if set, with the drive `at`."""

    point: str
    speed: float
    at: float
    direction: float | None = None


@dataclass(frozen=True)
class Drive:
    """One input: a link's angle (absolute or `relative_to` another), a slider's travel, a length `between` points."""

    link: str | None = None
    relative_to: str | None = None
    slider: str | None = None
    between: tuple[str, str] | None = None
    start: float | None = None
    speed: float | PointSpeed | None = None
    acceleration: float = 0.0
    motion: MotionKind | None = None
    range: tuple[float, float] | None = None
    amplitude: float | None = None
    period: float | None = None
    phase: float = 0.0
    keyframes: tuple[tuple[float, float], ...] = ()
    duration: float | None = None
    formula: Formula | None = None

    @property
    def is_angle(self) -> bool:
        """True for an angle, False for a length."""
        return self.link is not None

    @property
    def name(self) -> str:
        """What is driven, for messages."""
        if self.between:
            return f"actuator {self.between[0]}-{self.between[1]}"
        return f"{self.link} relative to {self.relative_to}" if self.relative_to else str(self.link or self.slider)

    def shown(self, value: float) -> float:
        """A position of this drive as users write it: degrees or a length."""
        return degrees(value) if self.is_angle else value


@dataclass(frozen=True)
class Mass:
    """A mass in kg at a point of a link (a name, or a place in the link's frame), with its own inertia in kg·m²."""

    link: str
    at: str | complex
    mass: float
    inertia: float = 0.0


@dataclass(frozen=True)
class Load:
    """A force in N (world axes) at a point of a link, and a torque in N·m.

    With `during`, it acts only while the first drive is between those two positions.
    """

    link: str
    at: str | complex = 0j
    force: complex = 0j
    torque: float = 0.0
    during: tuple[float, float] | None = None


@dataclass(frozen=True)
class Spring:
    """A linear spring between two points; `stiffness` is in N/m."""

    between: tuple[str, str]
    stiffness: float
    free_length: float


@dataclass(frozen=True)
class Parts:
    """How the links are made as plates. A size left out follows from the mechanism's.

    `material` is a name or a density in kg/m³. Only with it do the plates have mass.
    """

    width: float | None = None
    thickness: float | None = None
    pin_diameter: float | None = None
    clearance: float | None = None
    kerf: float | None = None
    material: str | float | None = None


@dataclass(frozen=True)
class Mechanism:
    """Links, the joints between them, and what drives and loads them. A point held by several links is a pin.

    `pose` places every point roughly and only selects the assembly. A mechanism need not be solvable.
    """

    links: tuple[Link, ...]
    pose: Points
    sliders: tuple[Slider, ...] = ()
    drives: tuple[Drive, ...] = ()
    masses: tuple[Mass, ...] = ()
    loads: tuple[Load, ...] = ()
    springs: tuple[Spring, ...] = ()
    ground: str | None = "ground"
    name: str = "mechanism"
    units: str = "mm"
    gravity: complex = -9.81j
    findings: tuple[Finding, ...] = field(default=(), compare=False)
    source: str | None = field(default=None, compare=False)
    """The file it was read from, in whose terms another program's results may be written."""
    parts: Parts = Parts()

    def __post_init__(self) -> None:
        from .consistency import check

        check(self)

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def metres(self) -> float:
        """The size of the length unit in metres."""
        return METRES[self.units]

    @cached_property
    def moving_links(self) -> tuple[Link, ...]:
        """Every link but the ground."""
        return tuple(link for link in self.links if link.name != self.ground)

    @cached_property
    def owners(self) -> Mapping[str, tuple[str, ...]]:
        """The links that hold each point, the ground first."""
        found: dict[str, tuple[str, ...]] = {}
        for link in self.links:
            for point in link.points:
                others = found.get(point, ())
                found[point] = (link.name, *others) if link.name == self.ground else (*others, link.name)
        return found

    @cached_property
    def traced_points(self) -> tuple[str, ...]:
        """The moving points that are neither pins nor part of a slider."""
        busy = {point for slider in self.sliders for point in (slider.point, *slider.line)}
        lone = (point for point, links in self.owners.items() if len(links) == 1 and links[0] != self.ground)
        return tuple(point for point in lone if point not in busy)

    @cached_property
    def size(self) -> float:
        """The longest distance within any one link: the yardstick of every tolerance."""
        return max((link.span for link in self.links), default=0.0) or 1.0

    def link(self, name: str) -> Link:
        """The link of that name."""
        if name not in self._links:
            raise InputError(unknown("link", name, self._links))
        return self._links[name]

    def slider(self, name: str) -> Slider:
        """The slider of that name."""
        for slider in self.sliders:
            if slider.name == name:
                return slider
        raise InputError(unknown("slider", name, (slider.name for slider in self.sliders)))

    def rider(self, slider: Slider) -> str:
        """The link that carries a slider's point along its guide."""
        return slider.link or self.owners[slider.point][0]

    def place(self, link: str, at: str | complex) -> complex:
        """Where a mass or load sits in its link's frame."""
        return self.link(link).points[at] if isinstance(at, str) else at

    def derived(self, make: Callable[["Mechanism"], T]) -> T:
        """`make(self)`, worked out once. Safe because a mechanism never changes."""
        if make not in self._derived:
            self._derived[make] = make(self)
        return cast(T, self._derived[make])

    @cached_property
    def _links(self) -> dict[str, Link]:
        return {link.name: link for link in self.links}

    @cached_property
    def _derived(self) -> dict[object, object]:
        return {}
