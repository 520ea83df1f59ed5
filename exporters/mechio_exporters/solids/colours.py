"""The colours of solids: red, green and blue from 0 to 1, in sRGB."""

from typing import TypeAlias

from mechio_solvers.model import Mechanism

from ..palette import link_colours

Colour: TypeAlias = tuple[float, ...]

STEEL: Colour = (0.8, 0.8, 0.82)
TRACE: Colour = (0.76, 0.15, 0.18)
_GROUND = "#8c8c8c"


def plate_colours(mechanism: Mechanism) -> dict[str, Colour]:
    """Each link in the colour that it has in the plots."""
    codes = dict.fromkeys((link.name for link in mechanism.links), _GROUND) | link_colours(mechanism)
    return {link: tuple(part / 255 for part in bytes.fromhex(code[1:])) for link, code in codes.items()}
