"""Commented starter files."""

import tomllib
from collections.abc import Mapping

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
    """The text of a mechanism file that is known to assemble. Lengths left out are in proportion to the first given."""
    if keyword(kind) not in _KINDS:
        raise InputError(unknown("kind", kind, (name.replace("_", "-") for name in _KINDS)))
    (usual, body), units = _KINDS[keyword(kind)], length_unit(units)
    given = {}
    for key, text in lengths.items():
        with located(f"--{key}"):
            if key not in usual:
                raise InputError(f"this kind takes {listing(f'--{name}' for name in usual) or 'no lengths'}")
            given[key] = quantity(text, length_in(units))
    scale = next((value / usual[key] for key, value in given.items() if key != "offset" and value > 0), 1.0)
    values = {key: tidy(given.get(key, float(f"{value * scale:.3g}"))) for key, value in usual.items()}
    name = keyword(kind).replace("_", "-").replace("general", "linkage").capitalize()
    text = _HEAD.format(name=name, units=units) + body.format(**values) + _TAIL
    mobility(from_description(tomllib.loads(text)))
    return text
