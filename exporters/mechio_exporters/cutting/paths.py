"""What the cutter follows and what it may engrave, in the unit of the file."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from mechio_solvers.errors import listing
from mechio_solvers.findings import Finding
from mechio_solvers.model import METRES, Mechanism
from mechio_solvers.parts.loops import rounded

from ..naming import one_line
from ..plates import HoleKind, Loop, Sizes, Stack
from .layout import Layout, Placed, base_edge

_LETTER = 1.0
"""The room kept for a letter, as a share of its height."""
_LEAST_PATH = 0.05
"""The narrowest path, as a share of its opening: where the kerf leaves less, the beam does little but pierce."""


class Circle(NamedTuple):
    """The path for a round hole."""

    centre: complex
    radius: float


class Label(NamedTuple):
    """Level text about its middle; `height` is that of a capital."""

    text: str
    centre: complex
    height: float


@dataclass(frozen=True)
class Paths:
    """`cuts` are in cutting order: a plate's openings come before its outline, which frees it."""

    units: str
    size: complex
    cuts: tuple[Circle | Loop, ...]
    labels: tuple[Label, ...]


def paths_of(mechanism: Mechanism, stack: Stack, layout: Layout) -> Paths:
    """In inches or millimetres, the two units that cutters' programs know. Paths lie half a kerf into the waste."""
    units = "in" if mechanism.units in ("in", "ft") else "mm"
    scale = mechanism.metres / METRES[units]
    cuts = (cut for placed in layout.placed for cut in _cuts(placed, stack.sizes.kerf, scale))
    labels = (label for placed in layout.placed for label in _labels(placed, stack.sizes))
    scaled = (Label(text, scale * centre, scale * height) for text, centre, height in labels)
    return Paths(units, scale * layout.size, tuple(cuts), tuple(scaled))


def _cuts(placed: Placed, kerf: float, scale: float) -> Iterator[Circle | Loop]:
    def inside(width: float) -> float:
        return scale * max(width - kerf, _LEAST_PATH * width) / 2

    plate = placed.plate
    for hole in plate.holes:
        yield Circle(scale * placed.at(hole.centre), inside(hole.diameter))
    for slot in plate.slots:
        yield rounded([scale * placed.at(slot.start), scale * placed.at(slot.end)], inside(slot.width))
    yield rounded([scale * placed.at(corner) for corner in plate.corners], scale * (plate.radius + kerf / 2))


def _labels(placed: Placed, sizes: Sizes) -> Iterator[Label]:
    """In the rim, so that they stay on the part: the link's name along the lower edge, a hole's name above it."""
    rim, reach = (sizes.width - sizes.bore) / 2, (sizes.width + sizes.bore) / 4

    def fitted(name: str, centre: complex, room: float) -> Label:
        text = one_line(name if len(name) <= 40 else f"{name[:18]}...{name[-18:]}")
        return Label(text, centre, min(rim / 2, room / (_LETTER * max(len(text), 1))))

    middle, _, length = base_edge(placed.plate)
    yield fitted(placed.plate.link, placed.at(middle) - 1j * reach, length + 1.3 * rim)
    for hole in placed.plate.holes:
        name = "keeper" if hole.kind is HoleKind.KEEPER else hole.point
        yield fitted(name, placed.at(hole.centre) + 1j * reach, 1.3 * rim)


def oversize(stack: Stack) -> Iterator[Finding]:
    """A warning for the holes and slots that the beam alone makes too wide."""
    widths = [(f"{h.point} in {p.link}", h.diameter) for p in stack.plates for h in p.holes]
    widths += [(f"{s.slider} in {p.link}", s.width) for p in stack.plates for s in p.slots]
    if names := [name for name, width in widths if width - stack.sizes.kerf < _LEAST_PATH * width]:
        problem = f"the kerf is too wide for {listing(names)}, which will come out oversize"
        yield Finding("kerf-too-wide", f"{problem}; drill there instead, or raise pin_diameter in [parts]")
