"""Paper sizes and standard scales. Everything on a sheet is laid out in millimetres of paper, y upwards."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from math import ceil, log10
from typing import NamedTuple

from mechio_solvers.errors import InputError, listing
from mechio_solvers.model import Mechanism


class CrowdedError(Exception):
    """Something has no room at this scale on this paper."""


class Box(NamedTuple):
    """A rectangle, by its lower left and upper right corners."""

    low: complex
    high: complex

    @property
    def size(self) -> complex:
        """Width + i height."""
        return self.high - self.low

    @property
    def centre(self) -> complex:
        """Its middle."""
        return (self.low + self.high) / 2

    @property
    def corners(self) -> list[complex]:
        """Anticlockwise from the lower left."""
        return [self.low, self.low + self.size.real, self.high, self.high - self.size.real]

    def grown(self, margin: float) -> "Box":
        """With a margin all round."""
        return Box(self.low - margin * (1 + 1j), self.high + margin * (1 + 1j))

    def room_for(self, size: complex) -> float:
        """How many times something of that size can be enlarged and still fit."""
        return min(self.size.real / max(size.real, 1e-300), self.size.imag / max(size.imag, 1e-300))


@dataclass(frozen=True)
class Paper:
    """A sheet's size, as width + i height."""

    name: str
    size: complex

    @property
    def is_ansi(self) -> bool:
        """Whether American practice applies."""
        return self.name.startswith("ANSI")

    @property
    def frame(self) -> Box:
        """The drawing space, with the margins of ISO 5457."""
        return Box(20 + 10j, self.size - (10 + 10j))


_ISO = {"A4": 210 + 297j, "A3": 420 + 297j, "A2": 594 + 420j, "A1": 841 + 594j, "A0": 1189 + 841j}
_INCHES = {"A": 8.5 + 11j, "B": 17 + 11j, "C": 22 + 17j, "D": 34 + 22j, "E": 44 + 34j}
_PAPERS = {name: Paper(name, size) for name, size in _ISO.items()} | {
    name: Paper(f"ANSI {name}", 25.4 * size) for name, size in _INCHES.items()
}


def papers(name: str | None, units: str) -> list[Paper]:
    """The paper asked for; or else those to try, from A3 or, for inches and feet, from ANSI B."""
    if name is None:
        return [_PAPERS[size] for size in list(_INCHES if units in ("in", "ft") else _ISO)[1:]]
    if (key := re.sub(r"^(ANSI|ISO)[ _-]*", "", name.strip().upper())) not in _PAPERS:
        known = listing((paper.name for paper in _PAPERS.values()), most=len(_PAPERS))
        raise InputError(f"there is no paper {name!r}; the sizes are {known}")
    return [_PAPERS[key]]


@dataclass(frozen=True)
class Scale:
    """`ratio` is paper to object, `factor` the millimetres of paper for one length unit. Labels have `decimals`."""

    ratio: float
    factor: float
    decimals: int

    def __str__(self) -> str:
        return f"{self.ratio:.0f}:1" if self.ratio >= 1 else f"1:{1 / self.ratio:.0f}"

    def label(self, on_paper: float) -> str:
        """The true length of a distance on the paper."""
        return number(on_paper / self.factor, self.decimals)


def number(value: float, places: int) -> str:
    """Without trailing zeros. Halves round up as in CAD programs, whatever the rounding errors in them."""
    text = f"{round(value * (1 + 1e-11), places) + 0.0:.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text


def decimals(mechanism: Mechanism) -> int:
    """Enough to show 0.01 mm, and a five-thousandth of the longest link."""
    return max(ceil(-log10(min(1e-5 / mechanism.metres, mechanism.size / 5000)) - 1e-9), 0)


def scales(mechanism: Mechanism, paper: Paper, most: float) -> Iterator[Scale]:
    """The standard scales, without end, from the largest whose factor is at most `most`."""
    millimetres, steps = 1000 * mechanism.metres, (1, 2, 4 if paper.is_ansi else 5)
    for index in count(3 * ceil(log10(most / millimetres)), -1):
        decade, step = divmod(abs(index), 3)
        ratio = (steps[step] * 10.0**decade) ** (1 if index >= 0 else -1)
        if ratio * millimetres <= most:
            yield Scale(ratio, ratio * millimetres, decimals(mechanism))
