"""The classes of the four-bar, after Grashof and Barker."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise, product

from ..model import Mechanism

ROLES = ("ground", "crank", "coupler", "rocker")
_BY_SHORTEST = dict(zip(ROLES, ("double-crank", "crank-rocker", "double-rocker", "rocker-crank"), strict=True))
_BY_LONGEST = dict(zip(ROLES, ("inward-inward", "inward-outward", "outward-outward", "outward-inward"), strict=True))
"""A triple rocker's crank and rocker each swing across the ground line, towards the other pivot or away from it."""
_EQUAL = 1e-9


@dataclass(frozen=True)
class FourBarClass:
    """`family` is "Grashof", "change-point" or "triple rocker"; the two sums decide which."""

    family: str
    kind: str
    shortest_and_longest: float
    other_two: float

    def __str__(self) -> str:
        return f"{self.family}, {self.kind}" if self.family == "triple rocker" else f"{self.family} {self.kind}"


def classify(lengths: Mapping[str, float]) -> FourBarClass | None:
    """The class of a four-bar with a length for each of `ROLES`; None if it cannot move."""
    shortest, second, third, longest = sorted(ROLES, key=lengths.__getitem__)
    outer, inner = lengths[shortest] + lengths[longest], lengths[second] + lengths[third]
    near = _EQUAL * lengths[longest]
    if lengths[longest] >= lengths[shortest] + inner - near:
        return None
    if outer < inner - near:
        return FourBarClass("Grashof", _BY_SHORTEST[shortest], outer, inner)
    if outer > inner + near:
        return FourBarClass("triple rocker", _BY_LONGEST[longest], outer, inner)
    kind = _BY_SHORTEST[shortest]
    if lengths[second] - lengths[shortest] <= near:
        opposite = abs(ROLES.index(shortest) - ROLES.index(second)) == 2
        kind = "rhombus" if lengths[longest] - lengths[shortest] <= near else "parallelogram" if opposite else "kite"
    return FourBarClass("change-point", kind, outer, inner)


def class_ranges(three: Mapping[str, float]) -> list[tuple[float, float, FourBarClass]]:
    """The ranges of the missing length and the class within each. A change-point class has a range of one value."""
    (missing,) = set(ROLES) - three.keys()
    a, b, c = three.values()
    sums = sorted(abs(a + i * b + j * c) for i, j in product((1, -1), repeat=2))
    edges = [0.0, *(high for low, high in pairwise([0.0, *sums]) if high - low > _EQUAL * sums[-1])]
    spans = [span for low, high in pairwise(edges) for span in ((low, high), (high, high))]
    classes = [classify({**three, missing: (low + high) / 2}) for low, high in spans]
    return [(*span, found) for span, found in zip(spans, classes, strict=True) if found]


def as_four_bar(mechanism: Mechanism) -> dict[str, tuple[str, float]] | None:
    """Each role's link and its length between pins, if the mechanism is one ring of four pinned links.

    The crank is the driven link if that is next to the ground.
    """
    pins = {link.name: [p for p in link.points if len(mechanism.owners[p]) == 2] for link in mechanism.links}
    joints = sum(len(links) - 1 for links in mechanism.owners.values())
    if mechanism.sliders or mechanism.ground is None or len(pins) != 4 or joints != 4:
        return None
    if any(len(held) != 2 for held in pins.values()):
        return None
    sides = list(dict.fromkeys(mechanism.owners[pin][1] for pin in pins[mechanism.ground]))
    if len(sides) != 2:
        return None
    driven = {drive.link for drive in mechanism.drives}
    crank, rocker = sorted(sides, key=lambda link: (link == "rocker", link != "crank", link not in driven))
    (coupler,) = pins.keys() - {mechanism.ground, crank, rocker}
    links = dict(zip(ROLES, (mechanism.ground, crank, coupler, rocker), strict=True))
    return {r: (k, abs(mechanism.place(k, pins[k][0]) - mechanism.place(k, pins[k][1]))) for r, k in links.items()}
