"""Commented starter files."""

import tomllib
from collections.abc import Mapping

from mechio_solvers.analysis.four_bar import ROLES, FourBarClass, class_ranges
from mechio_solvers.errors import InputError, listing, unknown
from mechio_solvers.mobility import mobility

from ..files import located
from .drives import tidy
from .parse import from_description
from .quantities import length_in, length_unit, quantity
from .table import keyword

_HEAD = """\
# Bare lengths are in `units` and bare angles in degrees, anticlockwise from +x.
# Any quantity can carry its own unit instead: "1.5 in", "0.3 rad".
format = 1
name = "{name}"
units = "{units}"

"""
_PLACE = """\
origin = [0, 0]  # the crank's pivot A0
ground_angle = 0
"""
_TAIL = """
[drive]
link = "crank"
speed = "60 rpm"  # negative turns clockwise
# start = 0
# motion = "turn"  # or "rock", or "circuit" to pass through the limit positions

# Links are massless unless told.
# [[mass]]
# link = "crank"
# at = "A"
# mass = 0.5  # kg
"""
_KINDS: dict[str, tuple[dict[str, float], str]] = {
    "four_bar": (
        {"ground": 80, "crank": 40, "coupler": 100, "rocker": 100},
        """\
[four_bar]
ground = {ground}  # A0 to B0
crank = {crank}  # A0 to A
coupler = {coupler}  # A to B
rocker = {rocker}  # B0 to B
branch = "open"  # or "crossed"
# point = {{ distance = {coupler}, angle = 30 }}  # a traced point K, from A, measured from A to B
"""
        + _PLACE,
    ),
    "slider_crank": (
        {"crank": 30, "rod": 100, "offset": 0},
        """\
[slider_crank]
crank = {crank}  # A0 to A
rod = {rod}  # A to B, the pin of the block
offset = {offset}  # from A0 to the line on which B slides
"""
        + _PLACE,
    ),
    "crank_shaper": (
        {"crank": 18, "ground": 38, "offset": 5},
        """\
[crank_shaper]
crank = {crank}  # A0 to A, the pin of the block
ground = {ground}  # A0 to B0, the pivot of the slotted rocker
offset = {offset}  # from B0 to the slot
# point = {{ distance = {crank}, angle = 55 }}  # a traced point K on the block
"""
        + _PLACE,
    ),
    "general": (
        {},
        """\
[points]  # the start pose; it may be rough where [lengths] gives the truth
O = [0, 0]
A = [30, 0]
C = [128, 10]
S1 = [0, 10]
S2 = [200, 10]

[links]  # a point named by several links is a pin
ground = ["O", "S1", "S2"]
crank = ["O", "A"]
rod = ["A", "C"]

[lengths]
A-C = 100

[sliders.ram]  # a pin in a slot; add link = "NAME" and that link slides without turning
point = "C"
guide = "ground"
line = ["S1", "S2"]
""",
    ),
}


def starter(kind: str, lengths: Mapping[str, str], units: str) -> str:
    """The text of a mechanism file that is known to assemble.

    Lengths left out are in proportion to the first given. A four-bar's only missing one is chosen from its classes.
    """
    given, (usual, body) = _given(kind, lengths, units), _KINDS[keyword(kind)]
    scale = next((value / usual[key] for key, value in given.items() if key != "offset" and value > 0), 1.0)
    values = {key: float(f"{value * scale:.3g}") for key, value in usual.items()}
    if ranges := _class_ranges(kind, given):
        low, high, _ = max(ranges, key=lambda r: (r[1] > r[0], r[2].kind == "crank-rocker", r[1] - r[0]))
        middles = (float(f"{(low + high) / 2:.{digits}g}") for digits in range(3, 18))
        values = dict.fromkeys(values, next(middle for middle in middles if low < middle < high))
    name = keyword(kind).replace("_", "-").replace("general", "linkage").capitalize()
    head = _HEAD.format(name=name, units=length_unit(units))
    classes = "".join(f"# {line}\n" for line in class_table(kind, lengths, units).splitlines())
    text = head + classes + body.format(**{key: tidy(value) for key, value in (values | given).items()}) + _TAIL
    mobility(from_description(tomllib.loads(text)))
    return text


def class_table(kind: str, lengths: Mapping[str, str], units: str) -> str:
    """For a four-bar with three lengths, the class that each range of the fourth gives; else nothing."""
    given = _given(kind, lengths, units)
    lines = []
    for low, high, found in _class_ranges(kind, given):
        (missing,) = set(ROLES) - given.keys()
        span = f"{low:.9g} to {high:.9g}" if high > low else f"{low:.9g}"
        lines.append(f"{missing} {span} {length_unit(units)}: {found}\n")
    return "".join(lines)


def _class_ranges(kind: str, given: Mapping[str, float]) -> list[tuple[float, float, FourBarClass]]:
    return class_ranges(given) if keyword(kind) == "four_bar" and len(given) == 3 and min(given.values()) > 0 else []


def _given(kind: str, lengths: Mapping[str, str], units: str) -> dict[str, float]:
    if keyword(kind) not in _KINDS:
        raise InputError(unknown("kind", kind, (name.replace("_", "-") for name in _KINDS)))
    usual, dimension, given = _KINDS[keyword(kind)][0], length_in(length_unit(units)), {}
    for key, text in lengths.items():
        with located(f"--{key}"):
            if key not in usual:
                raise InputError(f"this kind takes {listing(f'--{name}' for name in usual) or 'no lengths'}")
            given[key] = quantity(text, dimension)
    return given
