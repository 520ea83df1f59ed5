"""Numbers with units, as people type them."""

import re
import unicodedata
from dataclasses import dataclass
from math import isfinite, pi
from numbers import Real

from mechio_solvers.errors import InputError, listing
from mechio_solvers.model import METRES

LARGEST = 1e12
UNIT_SLIPS = tuple(sorted({a / b for a in METRES.values() for b in METRES.values()} - {1.0}))
"""The factors by which lengths are off when one unit is taken for another."""
_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)(?:/(\d+))?\s*(.*)", re.DOTALL | re.IGNORECASE)
_MIXED = re.compile(r"^([-+]?)(\d+)[ -]+(\d+)/(\d+)")
_SPELLINGS = {
    "um": "μm micron microns micrometre micrometer micrometres micrometers",
    "mm": "millimetre millimeter millimetres millimeters",
    "cm": "centimetre centimeter centimetres centimeters",
    "m": "metre meter metres meters",
    "in": 'inch inches "',
    "ft": "foot feet '",
    "deg": "° degree degrees",
    "rad": "radian radians",
    "rev": "turn turns revs revolution revolutions",
    "s": "sec secs second seconds",
    "ms": "msec millisecond milliseconds",
    "min": "minute minutes",
    "lbf": "pound_force",
    "kg": "kilogram kilograms",
    "g": "gram grams",
    "lb": "lbm lbs",
    "n": "newton newtons",
}
_STANDARD = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()}


@dataclass(frozen=True)
class Dimension:
    """A kind of quantity: its units with their size, and the unit of a bare number if one is allowed."""

    name: str
    units: dict[str, float]
    bare: str | None = None

    def per(self, name: str, suffix: str, **more: float) -> "Dimension":
        """The rate of this quantity."""
        return Dimension(name, {f"{unit}/{suffix}": size for unit, size in self.units.items()} | more)


ANGLE = Dimension("angle", {"deg": pi / 180, "rad": 1.0, "rev": 2 * pi}, "deg")
ANGULAR_SPEED = ANGLE.per("angular speed", "s", rpm=pi / 30, rps=2 * pi, hz=2 * pi, **{"rev/min": pi / 30})
ANGULAR_ACCELERATION = ANGLE.per("angular acceleration", "s^2", **{"rpm/s": pi / 30})
TIME = Dimension("time", {"s": 1.0, "ms": 1e-3, "min": 60.0}, "s")
MASS = Dimension("mass", {"kg": 1.0, "g": 1e-3, "lb": 0.45359237, "oz": 0.45359237 / 16}, "kg")
FORCE = Dimension("force", {"n": 1.0, "kn": 1e3, "lbf": 4.4482216152605, "kgf": 9.80665}, "n")
GRAVITY = Dimension("acceleration", {f"{unit}/s^2": size for unit, size in METRES.items()}, "m/s^2")
TORQUE = Dimension(
    "torque",
    {f"{f}*{d}": FORCE.units[f] * METRES[d] for f in FORCE.units for d in METRES} | {"nm": 1.0, "nmm": 1e-3},
    "n*m",
)
INERTIA = Dimension(
    "inertia", {f"{m}*{d}^2": MASS.units[m] * METRES[d] ** 2 for m in MASS.units for d in METRES}, "kg*m^2"
)
DENSITY = Dimension(
    "density", {"kg/m^3": 1.0} | {f"{m}/{d}^3": MASS.units[m] / METRES[d] ** 3 for m in MASS.units for d in METRES}
)
STIFFNESS = Dimension("stiffness", {f"{f}/{d}": FORCE.units[f] / METRES[d] for f in FORCE.units for d in METRES})


def length_in(units: str) -> Dimension:
    """Lengths, converted to `units`."""
    return Dimension("length", {unit: size / METRES[units] for unit, size in METRES.items()}, units)


def drive_dimensions(is_angle: bool, units: str) -> tuple[Dimension, Dimension, Dimension]:
    """A drive's position, speed and acceleration."""
    if is_angle:
        return ANGLE, ANGULAR_SPEED, ANGULAR_ACCELERATION
    length = length_in(units)
    per_minute = {f"{unit}/min": size / 60 for unit, size in length.units.items()}
    return length, length.per("speed", "s", **per_minute), length.per("acceleration", "s^2")


def unit_name(text: str) -> str:
    """A unit in the spelling of the tables above: "N·m" is "n*m", and "Degrees/sec²" is "deg/s^2"."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).casefold().strip().rstrip(".").replace("**", "^")
    text = re.sub(r"\s*([/^])\s*", r"\1", text)
    text = re.sub(r"\s*[·⋅*.-]\s*|\s+", "*", text)
    text = re.sub(r"[^*/^23]+", lambda word: _STANDARD.get(word[0], word[0]), text)
    return re.sub(r"(?<=[a-z])([23])", r"^\1", text).replace("/s/s", "/s^2")


def length_unit(text: object) -> str:
    """The standard name of a length unit."""
    if not isinstance(text, str) or unit_name(text) not in METRES:
        raise InputError(f"{text!r} is no length unit; use {listing(METRES, 'or')}")
    return unit_name(text)


def quantity(value: object, dimension: Dimension) -> float:
    """The value of a number, or of a string such as "1.5 in", in the dimension's base unit."""
    example = f'"2 {next(iter(dimension.units)) if dimension.bare is None else dimension.bare}"'
    number: float | None = None
    unit = ""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value) if value < LARGEST and not value <= -LARGEST else float("inf")
    elif isinstance(value, str) and (match := _NUMBER.fullmatch(_plain(value))):
        if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", match[1]):
            raise InputError(
                f"the comma in {value!r} could mark decimals or thousands; write it with a point or without"
            )
        number, unit = float(match[1].replace(",", ".")) / (float(match[2] or 1) or float("nan")), unit_name(match[3])
    if number is None:
        raise InputError(
            f"{_brief(value)} is no {dimension.name}; write a number, with its unit in quotes like {example}"
        )
    if not isfinite(number) or abs(number) >= LARGEST:
        raise InputError(f"{_brief(value)} is no usable {dimension.name}; write a finite number below {LARGEST:g}")
    if not unit and dimension.bare is None:
        if number == 0:
            return 0.0
        raise InputError(f'{dimension.name} needs its unit; write it like "{number:g} {_usual(dimension)}"')
    if (size := dimension.units.get(unit or dimension.bare or "")) is None:
        choices = listing(dimension.units, "or", most=8)
        raise InputError(f"{_brief(value)} has no unit of {dimension.name}; use {choices}")
    return number * size


def _plain(text: str) -> str:
    """With an ASCII minus, and a mixed number such as "1 1/2" as one fraction."""
    text = text.strip().replace("−", "-")[:200]
    return _MIXED.sub(lambda m: f"{m[1]}{int(m[2]) * int(m[4]) + int(m[3])}/{m[4]}", text)


def _usual(dimension: Dimension) -> str:
    usual = ("rpm", "rad/s^2", "mm/s", "mm/s^2", "n/mm", "kg/m^3")
    return next((unit for unit in usual if unit in dimension.units), "")


def _brief(value: object) -> str:
    text = repr(value) if not isinstance(value, int) or abs(value) < 1e30 else "this number"
    return text if len(text) <= 60 else f"{text[:57]}..."
