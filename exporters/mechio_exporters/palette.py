"""The colours that links have in every picture and model."""

from mechio_solvers.model import Mechanism

COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#6f4e9c", "#8a8f2a")
"""The first six are Okabe and Ito's, which colour-blind readers can tell apart."""


def link_colours(mechanism: Mechanism) -> dict[str, str]:
    """Each moving link's colour, the same in the drawing and in every curve."""
    return {link.name: COLOURS[index % len(COLOURS)] for index, link in enumerate(mechanism.moving_links)}
