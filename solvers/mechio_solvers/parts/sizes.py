"""The sizes that all plates share: as stated, or else stock sizes in proportion to the mechanism."""

from dataclasses import dataclass
from itertools import combinations
from math import floor, inf, log, log2, log10

from ..errors import InputError, unknown
from ..model import METRES, Mechanism

DENSITIES = {
    "steel": 7850.0,
    "stainless_steel": 8000.0,
    "aluminium": 2700.0,
    "aluminum": 2700.0,
    "brass": 8500.0,
    "titanium": 4500.0,
    "acrylic": 1190.0,
    "acetal": 1410.0,
    "nylon": 1140.0,
    "polycarbonate": 1200.0,
    "abs": 1040.0,
    "petg": 1270.0,
    "pla": 1240.0,
    "plywood": 680.0,
    "mdf": 750.0,
}
"""Typical values in kg/m³, for solid material."""
_DECADE = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
_OCTAVE = (1, 1.5, 2)


@dataclass(frozen=True)
class Sizes:
    """Lengths in the mechanism's unit. `gap` lies between levels; `density` is in kg/m³, if a material is stated.

    Profiles are the finished parts: `kerf` is for whoever writes a cutter's path.
    """

    width: float
    thickness: float
    pin_diameter: float
    clearance: float
    kerf: float
    gap: float
    density: float | None

    @property
    def bore(self) -> float:
        """The diameter of a pin's hole, and the width of a slot."""
        return self.pin_diameter + self.clearance

    @property
    def least_wall(self) -> float:
        """Less material than this beside a hole or slot is worth a warning."""
        return max(self.pin_diameter / 4, self.kerf)


def stock(length: float, units: str) -> float:
    """The nearest size that is sold: round metric numbers, or binary fractions of an inch."""
    if units in ("in", "ft"):
        inch = 1.0 if units == "in" else METRES["in"] / METRES[units]
        choices = [step * 2.0 ** floor(log2(length / inch)) * inch for step in _OCTAVE]
    else:
        choices = [float(f"{step}e{floor(log10(length))}") for step in _DECADE]
    return min(choices, key=lambda choice: abs(log(choice / length)))


def yardstick(mechanism: Mechanism) -> float:
    """The mechanism's size, but no more than twice its longest moving link: a long frame needs no heavier links."""
    places = (link.points.values() for link in mechanism.moving_links)
    longest = max((abs(a - b) for points in places for a, b in combinations(points, 2)), default=0.0)
    return min(mechanism.size, 2 * longest) if longest > 1e-6 * mechanism.size else mechanism.size


def settle(mechanism: Mechanism, scale: float = 1.0) -> Sizes:
    """The stated sizes, and the others at `scale` times their usual proportion."""
    parts, units = mechanism.parts, mechanism.units
    pin = parts.pin_diameter or stock(scale * 0.4 * (parts.width or mechanism.derived(yardstick) / 12), units)
    clearance = stock(pin / 40, units) if parts.clearance is None else parts.clearance
    width = parts.width or stock(2.5 * (pin + clearance), units)
    thickness = parts.thickness or stock(width / 4, units)
    density = DENSITIES[parts.material] if isinstance(parts.material, str) else parts.material
    return Sizes(width, thickness, pin, clearance, parts.kerf or 0.0, stock(thickness / 6, units), density)


def check_parts(mechanism: Mechanism) -> None:
    """Raise `InputError` for a size or material that no plate can have."""
    parts, units = mechanism.parts, mechanism.units
    if isinstance(parts.material, str) and parts.material not in DENSITIES:
        raise InputError(f"parts.material: {unknown('material', parts.material, DENSITIES)}")
    for key, value in vars(parts).items():
        if isinstance(value, float | int) and not (0 < value < inf or (value == 0 and key in ("clearance", "kerf"))):
            raise InputError(f"parts.{key}: this must be more than zero, not {value:g}")
    if parts.width and (bore := settle(mechanism).bore) >= parts.width:
        raise InputError(
            f"parts: holes of {bore:g} {units} would cut through plates {parts.width:g} {units} wide; "
            "raise width, or lower pin_diameter or clearance"
        )
