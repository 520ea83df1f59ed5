"""Puts bodies on levels, so that none shares a level with one it touches, nor lies in the way of a pin.

A body that passes over a pin touches every body on that pin. So it is enough to find an order, from the bottom up,
in which it does not come between them. Each body then takes the lowest free level that keeps those pairs in order.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from random import Random
from typing import NamedTuple

_MOST_TRIES = 300_000
"""The exhaustive search gives up after looking at this many placements."""
_MOVES_PER_BODY = 80
_MOST_WORK = 1_500_000
"""The local search makes no more moves than this, divided by the size of the problem."""
_PATIENCE = 12
"""Moves for each body without progress, after which the local search shakes the order."""


class Crossing(NamedTuple):
    """A body that passes over a pin. Both are indices."""

    body: int
    pin: int


class Levels(NamedTuple):
    """Each body's level, the crossings that collide, and whether some are proved to be unavoidable."""

    levels: list[int]
    clashes: list[Crossing]
    unavoidable: bool


@dataclass(frozen=True)
class Stacking:
    """`touches` lists the bodies that each body touches, and `pins` the bodies on each pin. `base` goes low."""

    touches: Sequence[Sequence[int]]
    pins: Sequence[Sequence[int]]
    crossings: Sequence[Crossing]
    base: int = 0

    def solve(self) -> Levels:
        """The best stack found: fewest clashes, then the base outermost, then fewest levels, then shortest pins."""
        order, exhausted = self._clear_order()
        levels = self._improved(order or sorted(range(len(self.touches)), key=lambda body: body != self.base))
        if 2 * levels[self.base] > (top := max(levels)):
            levels = [top - level for level in levels]
        return Levels(levels, self._clashes(levels), exhausted)

    def _clear_order(self) -> tuple[list[int] | None, bool]:
        """An order without clashes, by depth-first search, and whether there is proved to be none.

        Whether a body may come next depends only on the set of those below it, so no set is visited twice.
        """
        count = len(self.touches)
        masks = [sum(1 << body for body in pin) for pin in self.pins]
        crossed = [
            [masks[pin] for other, pin in related if other == body] for body, related in enumerate(self._related)
        ]
        seen, pending = {0}, [(0, list[int]())]
        for _ in range(max(_MOST_TRIES // count, 2 * count)):
            below, order = pending.pop()
            if len(order) == count:
                return order, False
            for body in reversed(range(count)):
                if (more := below | 1 << body) not in seen and all(below & pin in (0, pin) for pin in crossed[body]):
                    seen.add(more)
                    pending.append((more, [*order, body]))
            if not pending:
                return None, True
        return None, False

    def _improved(self, order: list[int]) -> list[int]:
        """Local search: move one body at a time to where it clashes least. Seeded, so a mechanism has one stack."""
        random, count = Random(0), len(order)
        size = count + sum(map(len, self.touches)) + len(self.crossings)
        best = self._sunk(order)
        best_score = score = self._score(best)
        idle = 0
        for _ in range(min(_MOVES_PER_BODY * count + 300, _MOST_WORK // size)):
            shake = idle > _PATIENCE * count
            trial = sorted(order, key=lambda _: random.random()) if shake else self._moved(order, random)
            levels = self._sunk(trial)
            new = self._score(levels)
            idle = 0 if shake or new[:3] < score[:3] else idle + 1
            if shake or new[:3] <= score[:3]:
                order, score = sorted(trial, key=lambda body: (-levels[body], random.random())), new
            if new < best_score:
                best, best_score = levels, new
        return best

    def _moved(self, order: list[int], random: Random) -> list[int]:
        moving = order[int(random.random() * len(order))]
        rest = [body for body in order if body != moving]
        place = {body: index for index, body in enumerate(rest)}
        changes = [0] * (len(order) + 1)
        for body, pin in self._related[moving]:
            if not (others := [place[other] for other in self.pins[pin] if other != moving]):
                continue
            low, high = min(others), max(others)
            if body == moving:
                changes[low + 1] += 1
                changes[high + 1] -= 1
            elif not low < place[body] < high:
                changes[place[body] + 1] += 1 if place[body] > high else -1
        clashes = list(accumulate(changes[:-1]))
        rest.insert(min(range(len(order)), key=lambda index: clashes[index] + random.random()), moving)
        return rest

    def _sunk(self, order: list[int]) -> list[int]:
        levels = [-1] * len(order)
        for body in order:
            level = 1 + max(map(levels.__getitem__, self._impassable[body]), default=-1)
            taken = set(map(levels.__getitem__, self.touches[body]))
            while level in taken:
                level += 1
            levels[body] = level
        return levels

    def _spans(self, levels: list[int]) -> list[tuple[int, int]]:
        return [(min(on), max(on)) for on in ([levels[body] for body in pin] for pin in self.pins)]

    def _clashes(self, levels: list[int]) -> list[Crossing]:
        spans = self._spans(levels)
        return [x for x in self.crossings if spans[x.pin][0] <= levels[x.body] <= spans[x.pin][1]]

    def _score(self, levels: list[int]) -> tuple[int, bool, int, int]:
        top, length = max(levels), sum(high - low for low, high in self._spans(levels))
        return len(self._clashes(levels)), 0 < levels[self.base] < top, top, length

    @cached_property
    def _related(self) -> list[list[Crossing]]:
        """The crossings that each body is part of, by passing over the pin or by being on it."""
        found: list[list[Crossing]] = [[] for _ in self.touches]
        for crossing in self.crossings:
            for body in (crossing.body, *self.pins[crossing.pin]):
                found[body].append(crossing)
        return found

    @cached_property
    def _impassable(self) -> list[set[int]]:
        """For each body, those on the pins it passes over, and those that pass over its pins."""
        return [
            {other for x in related for other in (self.pins[x.pin] if x.body == body else [x.body])}
            for body, related in enumerate(self._related)
        ]
