"""The [parts] table, both ways."""

from mechio_solvers.errors import InputError, unknown
from mechio_solvers.model import Parts
from mechio_solvers.parts.sizes import DENSITIES

from .drives import tidy
from .quantities import DENSITY, length_in, quantity
from .table import Table, keyword

_LENGTHS = ("width", "thickness", "pin_diameter", "clearance", "kerf")
KEYS = (*_LENGTHS, "material")


def read_parts(table: Table, units: str) -> Parts:
    """What the table states; the rest stays open."""
    lengths = {
        key: table.positive(key, length_in(units), or_zero=key in ("clearance", "kerf"))
        for key in _LENGTHS
        if key in table
    }
    return Parts(**lengths, material=table.get("material", _material))


def _material(value: object) -> str | float:
    if isinstance(value, str) and not value.lstrip("+-. ")[:1].isdigit():
        if keyword(value) not in DENSITIES:
            raise InputError(f'{unknown("material", value, DENSITIES)} (a density such as "1.2 g/cm^3" will do too)')
        return keyword(value)
    return quantity(value, DENSITY)


def describe_parts(parts: Parts) -> dict[str, object]:
    """The keys that `read_parts` reads back."""
    keys: dict[str, object] = {key: tidy(size) for key in _LENGTHS if (size := getattr(parts, key)) is not None}
    if parts.material is not None:
        keys["material"] = parts.material if isinstance(parts.material, str) else f"{tidy(parts.material)} kg/m^3"
    return keys
