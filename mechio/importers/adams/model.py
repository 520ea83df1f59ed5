"""An Adams model, whichever language it came in. Geometry and mass are in SI; functions keep the model's units."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from math import isfinite, pi
from typing import TypeVar

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError, unknown
from mechio_solvers.expressions import NUMBER
from mechio_solvers.findings import Finding

T = TypeVar("T")

MAX_BYTES = 50 * 2**20
_POUND, _POUND_FORCE = 0.45359237, 4.4482216152605
UNITS = {
    "length": {"millimeter": 1e-3, "mm": 1e-3, "centimeter": 1e-2, "cm": 1e-2, "meter": 1.0, "m": 1.0}
    | {"kilometer": 1e3, "km": 1e3, "inch": 0.0254, "foot": 0.3048, "ft": 0.3048, "yard": 0.9144, "mile": 1609.344}
    | {"mils": 2.54e-5, "microinch": 2.54e-8, "micrometer": 1e-6, "nanometer": 1e-9, "angstrom": 1e-10},
    "mass": {"kilogram": 1.0, "kg": 1.0, "gram": 1e-3, "milligram": 1e-6, "microgram": 1e-9, "nanogram": 1e-12}
    | {"tonne": 1e3, "megagram": 1e3, "pound_mass": _POUND, "lbm": _POUND, "kpound_mass": 1e3 * _POUND}
    | {"ounce_mass": _POUND / 16, "slug": _POUND_FORCE / 0.3048, "slinch": _POUND_FORCE / 0.0254}
    | {"us_ton": 2000 * _POUND},
    "force": {"newton": 1.0, "n": 1.0, "knewton": 1e3, "meganewton": 1e6, "centinewton": 1e-2, "millinewton": 1e-3}
    | {"micronewton": 1e-6, "nanonewton": 1e-9, "dyne": 1e-5, "kilogram_force": 9.80665, "kg_force": 9.80665}
    | {"pound_force": _POUND_FORCE, "lbf": _POUND_FORCE, "kpound_force": 1e3 * _POUND_FORCE}
    | {"ounce_force": _POUND_FORCE / 16, "poundal": _POUND * 0.3048},
    "time": {"second": 1.0, "milliseconds": 1e-3, "ms": 1e-3, "microsecond": 1e-6, "nanosecond": 1e-9}
    | {"minute": 60.0, "hour": 3600.0, "day": 86400.0},
    "angle": {"degrees": pi / 180, "radians": 1.0},
}
"""The size of each unit in SI."""
_ALL_UNITS = {name: size for sizes in UNITS.values() for name, size in sizes.items()}
JOINTS = ("revolute", "translational", "cylindrical", "fixed", "spherical", "planar", "universal", "hooke")
PRIMITIVES = ("inline", "inplane", "atpoint", "parallel_axes", "orientation", "perpendicular")
MOTION_AXES = ("x", "y", "z", "b1", "b2", "b3")


def spelt_out(word: str, choices: Iterable[str]) -> str | None:
    """The one choice that `word` is, or is short for."""
    word = word.casefold()
    found = [choice for choice in choices if word and choice.startswith(word)]
    return word if word in found else found[0] if len(found) == 1 else None


def unit_size(kind: str, word: str) -> float:
    """A unit's size in SI."""
    sizes = UNITS[kind]
    if (name := spelt_out(word, sizes) or spelt_out(word.casefold().removesuffix("s"), sizes)) is None:
        raise InputError(unknown(f"unit of {kind}", word[:40], sizes))
    return sizes[name]


def compound_size(unit: str) -> float:
    """The size in SI of a unit such as "newton-mm" or "deg/sec**2"."""
    size = 1.0
    for side, sign in zip(unit.casefold().partition("/")[::2], (1, -1), strict=True):
        for word, _, power in (factor.partition("**") for factor in side.split("-") if side):
            if (name := spelt_out(word, _ALL_UNITS)) is None or power not in ("", "2", "3"):
                raise InputError(f"{unit[:40]!r} is no unit that mechio knows; use metres, newtons and seconds")
            size *= _ALL_UNITS[name] ** (sign * int(power or 1))
    return size


def number(text: str, bare: float = 1.0) -> float:
    """A number times `bare`; or with the suffix D or R, an angle in radians."""
    match = re.fullmatch(rf"([-+]?{NUMBER})\s*([dr]?)", text.strip().casefold(), re.ASCII)
    if not match or not (isfinite(value := float(match[1])) and abs(value) < 1e15):
        raise InputError(f"{text.strip()[:40]!r} is no usable number; write a plain one")
    return value * {"d": pi / 180, "r": 1.0, "": bare}[match[2]]


def aimed(z: Floats, towards_x: Floats | None = None) -> Floats:
    """The rotation whose z axis is along `z`, with its x axis as near to `towards_x` as can be."""
    if (length := np.linalg.norm(z)) == 0:
        raise InputError("two points that should give a direction coincide; move one")
    z = z / length
    for hint in ([] if towards_x is None else [towards_x]) + list(np.eye(3)):
        if np.linalg.norm(y := np.cross(z, hint)) > 1e-9 * np.linalg.norm(hint):
            break
    y = y / np.linalg.norm(y)
    return np.column_stack([np.cross(y, z), y, z])


@dataclass(eq=False)
class Part:
    """`moments` are xx, yy, zz, xy, xz, yz about the marker `inertia_at`, or else `centre`."""

    name: str
    frame: Floats = field(default_factory=lambda: np.eye(4))
    id: int | None = None
    mass: float = 0.0
    centre: "Marker | None" = None
    inertia_at: "Marker | None" = None
    moments: Floats = field(default_factory=lambda: np.zeros(6))
    by_material: bool = False
    active: bool = True


@dataclass(eq=False)
class Marker:
    """A frame on a part, given in the part's own."""

    name: str
    part: Part
    local: Floats = field(default_factory=lambda: np.eye(4))
    floating: bool = False

    @property
    def place(self) -> Floats:
        """Its origin in the world."""
        return np.asarray(self.part.frame @ self.local)[:3, 3]

    def axis(self, index: int = 2) -> Floats:
        """Its x (0), y (1) or z axis in the world."""
        return np.asarray(self.part.frame @ self.local)[:3, index]


@dataclass(eq=False)
class Element:
    """Something that acts between the markers `i` and `j`."""

    name: str
    kind: str
    i: Marker
    j: Marker
    active: bool = True

    @property
    def acts(self) -> bool:
        """Whether it and both its parts are in the simulation."""
        return self.active and self.i.part.active and self.j.part.active


@dataclass(eq=False)
class Motion(Element):
    """`kind` is one of `MOTION_AXES`. `function` gives the displacement (order 0), velocity or acceleration."""

    function: str = ""
    order: int = 0
    start: float | None = None
    start_speed: float = 0.0
    joint: Element | None = None
    id: int | None = None

    @property
    def acts(self) -> bool:
        """Whether it, its parts and its joint are in the simulation."""
        return super().acts and (self.joint is None or self.joint.acts)

    @property
    def turns(self) -> bool:
        """True for a rotation, False for a translation."""
        return self.kind.startswith("b")

    @property
    def axis(self) -> int:
        """The axis of J that it acts along or about: x (0), y (1) or z."""
        return MOTION_AXES.index(self.kind) % 3


@dataclass(eq=False)
class Force(Element):
    """`functions` by "fx" to "tz" in the axes of `reference`; or "f" for one component; or a spring's numbers."""

    functions: dict[str, str] = field(default_factory=dict)
    reference: Marker | None = None
    action_only: bool = False


@dataclass
class AdamsModel:
    """The tables are keyed by dataset id or by lower-case name, as functions refer to them."""

    name: str
    ground: Part
    units: dict[str, float]
    parts: dict[str, Part] = field(default_factory=dict)
    markers: dict[str, Marker] = field(default_factory=dict)
    joints: dict[str, Element] = field(default_factory=dict)
    motions: dict[str, Motion] = field(default_factory=dict)
    forces: dict[str, Force] = field(default_factory=dict)
    splines: dict[str, tuple[list[float], list[float]]] = field(default_factory=dict)
    variables: dict[str, str] = field(default_factory=dict)
    gravity: Floats = field(default_factory=lambda: np.zeros(3))
    end_time: float | None = None
    unsupported: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def note_friction(self, joint: str, keys: Iterable[str]) -> None:
        """Warn if the keywords of a joint give it friction, as older models do."""
        if any(key.startswith(("mu_", "max_fric")) for key in keys):
            self.findings.append(Finding("force-not-read", f"forces are found without the friction in {joint}"))

    def key(self, reference: str) -> str:
        """An id without leading zeros, or a name without the model's."""
        text = reference.strip().replace('"', "").replace("'", "").casefold()
        return text.lstrip("0") or "0" if text.isdigit() else text.split(".", 2)[-1] if text[:1] == "." else text

    def find(self, kind: str, reference: str, table: Mapping[str, T]) -> T:
        """What an id, a full name or a name's unique end refers to."""
        key = self.key(reference)
        found = [key] if key in table else [name for name in table if name.endswith(f".{key}")]
        if len(found) > 1:
            raise InputError(f"several {kind}s are called {reference!r}; write the full name")
        if not found:
            raise InputError(f"there is no {kind} {reference[:80]!r}; define it, or check that the file is whole")
        return table[found[0]]
