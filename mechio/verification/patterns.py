"""Laying a measured plate over a link, by its holes and slots."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product

import numpy as np

from mechio_solvers.arrays import cross, unit

from ..importers.pieces import Groove, Piece

_MOST_PLACINGS = 40


@dataclass(frozen=True)
class Pattern:
    """What a link's plate needs, in the link's frame: holes at `pins`, and slots that cover each pair in `slots`.

    A hole at one of `marks` is measured if it is there. `usual_lengths` of slots only settle ties.
    """

    link: str
    pins: dict[str, complex]
    marks: dict[str, complex]
    slots: dict[str, tuple[complex, complex]]
    usual_lengths: dict[str, float]

    @cached_property
    def size(self) -> float:
        """The longest distance in it."""
        places = [*self.pins.values(), *self.marks.values(), *(end for ends in self.slots.values() for end in ends)]
        return max((abs(a - b) for a, b in combinations(places, 2)), default=0.0)


@dataclass(frozen=True)
class Placing:
    """A piece moved into a link's frame, the bore or groove found for each name, and the sum of all misfits."""

    piece: Piece
    mirrored: bool
    bores: dict[str, int]
    grooves: dict[str, Groove]
    misfit: float


def best_placing(pattern: Pattern, piece: Piece, tolerance: float) -> Placing | None:
    """The closest fit; turned over only if that is clearly closer. None if the piece has too few holes or no slot."""
    if len(piece.bores) < len(pattern.pins) or (pattern.slots and not piece.grooves):
        return None
    found = []
    for mirrored in (False, True):
        seen = piece.mapped(complex.conjugate) if mirrored else piece
        for theirs, ours, turn in _anchors(pattern, seen):
            moved = seen.mapped(lambda at: ours + (at - theirs) * turn)  # noqa: B023 (used at once)
            found.append(_placing(pattern, moved, mirrored))
    return min(found, key=lambda p: p.misfit + tolerance * (2 * p.mirrored + _swapped(pattern, p)), default=None)


def _swapped(pattern: Pattern, placing: Placing) -> bool:
    """Whether sizes hint that a symmetric pattern lies the wrong way round.

    A pin then has a smaller hole than a mark, or a slot has not its usual length.
    """
    sizes = {name: placing.piece.bores[index].diameter for name, index in placing.bores.items()}
    lengths = {name: abs(end - start) for name, (start, end, _) in placing.grooves.items()}
    return any(sizes[pin] < 0.9 * sizes.get(mark, 0.0) for pin in pattern.pins for mark in pattern.marks) or any(
        abs(lengths[name] - usual) > 0.01 * usual for name, usual in pattern.usual_lengths.items()
    )


def _crossing(a: complex, b: complex, c: complex, d: complex) -> complex | None:
    """Where the lines a-b and c-d meet, unless they are nearly parallel."""
    if abs(cross(unit(b - a), unit(d - c))) < 0.01:
        return None
    return complex(a + (b - a) * cross(c - a, d - c) / cross(b - a, d - c))


def _anchors(pattern: Pattern, piece: Piece) -> Iterator[tuple[complex, complex, complex]]:
    """Ways to lay the piece down: a place on it, the place on the link that it goes to, and the rotation."""
    places, holes = list(pattern.pins.values()), [bore.centre for bore in piece.bores]
    if len(places) < 2:
        lone = places[:1] or list(pattern.marks.values())[:1]
        for (a, b), groove, sense in product(pattern.slots.values(), piece.grooves[:8], (1, -1)):
            turn = sense * unit((b - a) / (groove.end - groove.start))
            yield from ((hole, at, turn) for at in lone for hole in holes[:_MOST_PLACINGS])
            yield (groove.start + groove.end) / 2, (a + b) / 2, turn
            for ends, other in product(pattern.slots.values(), piece.grooves[:8]):
                ours, theirs = _crossing(a, b, *ends), _crossing(*groove[:2], *other[:2])
                if ours is not None and theirs is not None:
                    yield theirs, ours, turn
        yield from ((hole, at, 1 + 0j) for at in lone for hole in holes[:_MOST_PLACINGS])
        pairs = [(a, b) for a in lone for b in pattern.marks.values() if a != b][:4]
    else:
        pairs = sorted(combinations(places[:12], 2), key=lambda pair: -abs(pair[0] - pair[1]))[:3]
    spans = np.subtract.outer(holes, holes)
    for a, b in pairs if len(holes) > 1 else ():
        misses = np.abs(np.abs(spans) - abs(a - b)) + np.where(spans == 0, np.inf, 0)
        for i, j in zip(*np.unravel_index(np.argsort(misses, axis=None)[:_MOST_PLACINGS], misses.shape), strict=True):
            if i != j and spans[j, i]:
                yield holes[i], a, complex(unit((b - a) / spans[j, i]))


def _placing(pattern: Pattern, piece: Piece, mirrored: bool) -> Placing:
    free, bores, grooves, misfit = dict(enumerate(bore.centre for bore in piece.bores)), {}, {}, 0.0
    for name, at in (pattern.pins | pattern.marks).items():
        index = min(free, key=lambda i: abs(free[i] - at), default=None)
        if index is not None and (name in pattern.pins or abs(free[index] - at) < 0.05 * pattern.size):
            bores[name] = index
            misfit += abs(free.pop(index) - at) * (1 if name in pattern.pins else 0.1)
        else:
            misfit += 0.005 * pattern.size
    for name, ends in pattern.slots.items():
        grooves[name] = min(piece.grooves, key=lambda groove: _strays(groove, ends))
        misfit += _strays(grooves[name], ends)
    return Placing(piece, mirrored, bores, grooves, misfit)


def _strays(groove: Groove, ends: tuple[complex, complex]) -> float:
    """How far the ends of a travel are from a slot's line, and a little for how far they are beyond it."""
    length = abs(groove.end - groove.start)
    local = (np.array(ends) - groove.start) / unit(groove.end - groove.start)
    return float(np.abs(local.imag).sum() + 0.02 * np.abs(local.real - local.real.clip(0, length)).sum())
