"""Pairs the parts and joints of two outlines: by name where the names agree, else by structure."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice
from math import log

from .outline import Joint, Outline, Part

_MOST_MATCHES, _MOST_TRIES = 64, 200_000


@dataclass(frozen=True)
class Match:
    """Our parts and joints, each with theirs."""

    parts: dict[Part, Part]
    joints: dict[Joint, Joint]


def matches(ours: Outline, theirs: Outline) -> list[Match]:
    """The pairings that keep every connection, likeliest first. Names decide if they fit."""
    if len(ours.joints) != len(theirs.joints):
        return []
    for by_pins, by_links in ((True, True), (True, False), (False, True), (False, False)):
        if found := list(islice(_Search(ours, theirs, by_pins, by_links).run(), _MOST_MATCHES)):
            return found
    return []


def _lengths(part: Part) -> list[float]:
    pins = [part.points[joint.name] for joint in part.joints if not joint.is_slide]
    return sorted(abs(a - b) for a, b in combinations(pins, 2))


class _Search:
    """Backtracking over the graph whose nodes are parts and joints, growing outwards from the ground."""

    def __init__(self, ours: Outline, theirs: Outline, by_pins: bool, by_links: bool) -> None:
        self.ours, self.theirs, self.by_pins, self.by_links = ours, theirs, by_pins, by_links
        self.pairs: dict[Part | Joint, Part | Joint] = {}
        self.used: set[Part | Joint] = set()
        self.order: list[Part | Joint] = []
        seen: set[Part | Joint] = set()
        for root in (part for part in ours.parts if part.links):
            stack: list[Part | Joint] = [root]
            while stack:
                if (node := stack.pop()) not in seen:
                    seen.add(node)
                    self.order.append(node)
                    stack += _neighbours(ours, node)[::-1]
        self.totals = [sum(sum(_lengths(part)) for part in outline.parts) or 1.0 for outline in (ours, theirs)]

    def run(self) -> Iterator[Match]:
        if len(self.order) != sum(bool(part.links) for part in self.theirs.parts) + len(self.theirs.joints):
            return
        stack = [iter(self._candidates(self.order[0]))]
        for _ in range(_MOST_TRIES):
            node = self.order[len(stack) - 1]
            if node in self.pairs:
                self.used.remove(self.pairs.pop(node))
            if (other := next(stack[-1], None)) is None:
                stack.pop()
                if not stack:
                    return
                continue
            self.pairs[node] = other
            self.used.add(other)
            if len(stack) < len(self.order):
                stack.append(iter(self._candidates(self.order[len(stack)])))
            else:
                parts = {a: b for a, b in self.pairs.items() if isinstance(a, Part) and isinstance(b, Part)}
                yield Match(
                    parts, {a: b for a, b in self.pairs.items() if isinstance(a, Joint) and isinstance(b, Joint)}
                )

    def _candidates(self, node: Part | Joint) -> list[Part | Joint]:
        near = _neighbours(self.ours, node)
        paired = [self.pairs[other] for other in near if other in self.pairs]
        pool = _neighbours(self.theirs, paired[0]) if paired else [part for part in self.theirs.parts if part.links]
        fitting = [
            other
            for other in pool
            if other not in self.used
            and len(around := _neighbours(self.theirs, other)) == len(near)
            and all(neighbour in around for neighbour in paired)
            and self._allowed(node, other)
        ]
        return sorted(fitting, key=lambda other: self._unlikeness(node, other))

    def _allowed(self, node: Part | Joint, other: Part | Joint) -> bool:
        if isinstance(node, Joint) and isinstance(other, Joint):
            return node.is_slide == other.is_slide and (not self.by_pins or node.is_slide or node == other)
        assert isinstance(node, Part)
        assert isinstance(other, Part)
        if (
            self.ours.grounded
            and self.theirs.grounded
            and (node is self.ours.parts[0]) != (other is self.theirs.parts[0])
        ):
            return False
        is_block = len(node.points) == 1 and bool(node.lines)
        return not self.by_links or is_block or node is self.ours.parts[0] or bool(set(node.links) & set(other.links))

    def _unlikeness(self, node: Part | Joint, other: Part | Joint) -> float:
        """How badly sizes agree, whatever the scale. For a joint, the sizes of the parts on it."""

        def sizes(outline: Outline, item: Part | Joint, total: float) -> list[float]:
            parts = [item] if isinstance(item, Part) else outline.joints[item]
            return sorted(log(length / total + 1e-9) for part in parts for length in _lengths(part))

        pairs = zip(sizes(self.ours, node, self.totals[0]), sizes(self.theirs, other, self.totals[1]), strict=False)
        return sum(abs(a - b) for a, b in pairs)


def _neighbours(outline: Outline, node: Part | Joint) -> list[Part | Joint]:
    return [*sorted(node.joints)] if isinstance(node, Part) else [*outline.joints[node]]
