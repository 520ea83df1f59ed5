"""Plates laid flat, side by side, in rows. They are turned and moved, never mirrored."""

from dataclasses import dataclass
from math import sqrt

from mechio_solvers.arrays import cross, unit

from ..plates import Plate, Stack


@dataclass(frozen=True)
class Placed:
    """A plate with its frame's origin and x axis on the sheet."""

    plate: Plate
    origin: complex
    axis: complex

    def at(self, place: complex) -> complex:
        """Where a place in the link's frame lies on the sheet."""
        return self.origin + self.axis * place

    def box(self) -> tuple[complex, complex]:
        """The lower left and upper right corners of the outline's box."""
        corners, rim = [self.at(corner) for corner in self.plate.corners], self.plate.radius * (1 + 1j)
        low, high = (complex(pick(c.real for c in corners), pick(c.imag for c in corners)) for pick in (min, max))
        return low - rim, high + rim


@dataclass(frozen=True)
class Layout:
    """The plates, in the links' order, on a sheet from the origin to `size`. `gap` is left round each of them."""

    placed: tuple[Placed, ...]
    size: complex
    gap: float


def lay_out(stack: Stack) -> Layout:
    """Each plate lies on the edge that makes it lowest, and goes, tallest first, into the first row with room."""
    sizes = stack.sizes
    gap = max(sizes.thickness, sizes.width / 4) + 2 * sizes.kerf
    lying = [Placed(plate, 0j, base_edge(plate)[1].conjugate()) for plate in stack.plates]
    boxes = [(high - low + gap * (1 + 1j), low) for low, high in (item.box() for item in lying)]
    widest = max(max(size.real for size, _ in boxes), sqrt(2 * sum(size.real * size.imag for size, _ in boxes)))
    ends: list[complex] = []
    top = 0.0
    for index in sorted(range(len(lying)), key=lambda i: (-round(boxes[i][0].imag / gap, 6), -boxes[i][0].real)):
        size, low = boxes[index]
        row = next((row for row, end in enumerate(ends) if end.real + size.real <= widest), len(ends))
        if row == len(ends):
            ends.append(1j * top)
            top += size.imag
        lying[index] = Placed(lying[index].plate, ends[row] + gap * (1 + 1j) - low, lying[index].axis)
        ends[row] += size.real
    return Layout(tuple(lying), complex(max(end.real for end in ends) + gap, top + gap), gap)


def base_edge(plate: Plate) -> tuple[complex, complex, float]:
    """The middle, direction and length of the edge between two corners above which the plate is lowest."""
    corners = plate.corners
    if len(corners) == 1:
        return corners[0], 1 + 0j, 0.0
    edges = zip(corners, (*corners[1:], corners[0]), strict=True)

    def height(edge: tuple[complex, complex]) -> float:
        return float(round(max(cross(unit(edge[1] - edge[0]), at - edge[0]) for at in corners) / plate.radius, 6))

    start, end = min(edges, key=height)
    return (start + end) / 2, unit(end - start), abs(end - start)
