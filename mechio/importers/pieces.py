"""Flat parts as measured in a drawing or a solid."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple


class Bore(NamedTuple):
    """A round hole."""

    centre: complex
    diameter: float


class Groove(NamedTuple):
    """A straight slot, between the centres of its ends."""

    start: complex
    end: complex
    width: float


@dataclass(frozen=True)
class Piece:
    """One plate, seen from +z, anywhere in the plane. `area` and `centre` are those of its outline, holes included."""

    name: str
    bores: tuple[Bore, ...]
    grooves: tuple[Groove, ...] = ()
    area: float = 0.0
    centre: complex = 0j
    thickness: float | None = None

    def mapped(self, place: Callable[[complex], complex], scale: float = 1.0) -> "Piece":
        """The piece with every place moved by a function that multiplies lengths by `scale`."""
        return Piece(
            self.name,
            tuple(Bore(place(centre), scale * diameter) for centre, diameter in self.bores),
            tuple(Groove(place(start), place(end), scale * width) for start, end, width in self.grooves),
            self.area * scale**2,
            place(self.centre),
            self.thickness and self.thickness * scale,
        )

    def scaled(self, factor: float) -> "Piece":
        """The piece in another unit."""
        return self.mapped(lambda at: factor * at, factor)
