"""A plain line sketch: each line is a bar, and lines that share an end are pinned there."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations, compress, pairwise

import numpy as np

from mechio_solvers.chain import Chain
from mechio_solvers.errors import InputError, MechioError, unknown
from mechio_solvers.findings import Finding, note
from mechio_solvers.mobility import mobility
from mechio_solvers.model import MAX_LINKS, Mechanism, Slider

from ..draft import Draft, fresh
from .curves import Curve
from .loops import clusters
from .symbols import NEARLY, bars_among

JOIN = 1e-3
"""Ends closer than this share of the longest line are one pin."""


@dataclass(frozen=True)
class Skeleton:
    """`bars` hold each line's own ends. `riders` are the points that lie part-way along a bar, with that bar."""

    draft: Draft
    points: dict[str, complex]
    bars: dict[str, dict[str, complex]]
    riders: list[tuple[str, str]]
    layers: dict[str, str]

    def loose(self) -> Mechanism:
        """The bars as drawn, none of them fixed."""
        links = {name: dict(ends) for name, ends in self.bars.items()}
        for point, bar in self.riders:
            links[bar][point] = self.points[point]
        advice = "a line sketch does not say what is fixed or driven; add --ground POINT,POINT and --drive LINE"
        shown = list(self.points.items())[:60]
        places = ", ".join(f"{name} ({round(at.real, 9):.6g}, {round(at.imag, 9):.6g})" for name, at in shown)
        findings = [*self.draft.findings, note("points", f"its points are {places}"), Finding("no-ground", advice)]
        return replace(self.draft, links=links, findings=findings).build()

    def pivots(self, names: str) -> list[str]:
        """The points that a list of points, bars or layers stands for."""
        known: dict[str, list[str]] = {layer: [] for layer in self.layers.values()}
        for bar, layer in self.layers.items():
            known[layer] += self.bars[bar]
            known[bar] = known["-".join(reversed(self.bars[bar]))] = list(self.bars[bar])
        known |= {point: [point] for point in self.points}
        found = []
        for name in map(str.strip, names.split(",")):
            if name not in known:
                raise InputError(f"ground: {unknown('point or line', name, reversed(known))}")
            found += known[name]
        return list(dict.fromkeys(found))

    def readings(self, pivots: Collection[str], freedoms: int) -> list[Mechanism]:
        """The mechanisms with these points fixed and these `freedoms`: closed chains first, then the fewest sliders.

        If no choice of riders that slide gives one, there is only the reading in which none slides.
        """
        found = []
        for sliding in (c for count in range(len(self.riders[:6]) + 1) for c in combinations(self.riders[:6], count)):
            with suppress(MechioError):
                if mobility(mechanism := self._built(pivots, sliding)) == freedoms:
                    found.append(mechanism)
        return sorted(found, key=lambda m: len(m.moving_links) <= freedoms) or [self._built(pivots, ())]

    def _built(self, pivots: Collection[str], sliding: Collection[tuple[str, str]]) -> Mechanism:
        links = {"ground": {point: self.points[point] for point in pivots}}
        for name, ends in self.bars.items():
            fixed = ends.keys() <= {*pivots} or any(bar == name and self._is_free(name, pivots) for _, bar in sliding)
            links.setdefault("ground" if fixed else name, {}).update(ends)
        draft = replace(self.draft, ground="ground", links=links, sliders=[], findings=list(self.draft.findings))
        for point, bar in self.riders:
            guide, (start, end) = bar if bar in links else "ground", self.bars[bar]
            if (point, bar) in sliding and point not in links[guide]:
                draft.sliders.append(
                    Slider(fresh(f"slot_{point}", [s.name for s in draft.sliders]), point, guide, (start, end))
                )
                draft.findings.append(note("slot", f"{point} lies on the line {bar}, and is taken to slide along it"))
            else:
                links[guide][point] = self.points[point]
        return _welded(draft)

    def _is_free(self, bar: str, pivots: Collection[str]) -> bool:
        """Whether no moving bar ends on a line's ends, so that it can only be a fixed guide."""
        own = self.bars[bar].keys() - pivots
        return not any(own & ends.keys() for name, ends in self.bars.items() if name != bar)


def _welded(draft: Draft) -> Mechanism:
    """Bars that form rigid triangles, as one link each."""
    links: dict[str, dict[str, complex]] = {}
    new: dict[str, str] = {}
    for body in Chain(draft.build()).bodies:
        points = {point: at for link in body.turns for point, at in draft.links[link].items()}
        name = (
            "ground" if "ground" in body.turns else "-".join(points) if len(body.turns) > 1 else next(iter(body.turns))
        )
        links[name], new = points, new | dict.fromkeys(body.turns, name)
    return replace(draft, links=links, sliders=[replace(s, guide=new[s.guide]) for s in draft.sliders]).build()


def read_skeleton(curves: Sequence[Curve], labels: Sequence[tuple[str, complex]], draft: Draft) -> Skeleton:
    """Points take the name of a short text beside them, and are otherwise numbered in the order drawn."""
    lines = [(a, b, curve.layer) for curve in curves if curve.straight for a, b in pairwise(curve.points.tolist())]
    lines = [line for line in lines if line[0] != line[1]]
    if not 0 < len(lines) <= MAX_LINKS:
        raise InputError(f"it has no plate with holes, and {len(lines)} lines; a line sketch has 1 to {MAX_LINKS}")
    if not (kept := bars_among(np.array([line[:2] for line in lines]), JOIN)).all():
        message = f"{(~kept).sum()} lines are left out as frames, symbols, hatching or lines that touch nothing"
        draft.findings.append(Finding("ignored", message))
    lines = list(compress(lines, kept))
    ends = np.array([line[:2] for line in lines]).ravel()
    near = JOIN * np.abs(ends[::2] - ends[1::2]).max()
    nodes = clusters(ends, near)
    names = _names({node: ends[node] for node in nodes}, labels, 100 * near)
    points = {name: complex(ends[node]) for node, name in names.items()}
    bars, layers = {}, {}
    for index, (start, end, layer) in enumerate(lines):
        a, b = names[nodes[2 * index]], names[nodes[2 * index + 1]]
        if a != b and f"{b}-{a}" not in bars:
            bars[f"{a}-{b}"], layers[f"{a}-{b}"] = {a: start, b: end}, layer
    if (gap := np.abs(ends - ends[nodes]).max()) > 1e-3 * near:
        draft.findings.append(note("joined", f"line ends up to {gap:.2g} {draft.units} apart are taken as one pin"))
    if bent := sum(not curve.straight and abs(curve.points[0] - curve.points[-1]) > near for curve in curves):
        draft.findings.append(Finding("ignored", f"{bent} arcs and curves are no bars, and are left out"))
    _join_overhangs(bars, near)
    draft.findings += _near_misses(bars, points, NEARLY * near, draft.units)
    places, riders = np.array(list(points.values())), []
    for bar, held in bars.items():
        start, end = held.values()
        along = (places - start) / (end - start) * abs(end - start)
        on = (np.abs(along.imag) < near / 10) & (along.real > near) & (along.real < abs(end - start) - near)
        riders += [(point, bar) for point, lies in zip(points, on, strict=True) if lies]
    return Skeleton(draft, points, bars, riders, {bar: layers.get(bar, "0") for bar in bars})


def _near_misses(
    bars: dict[str, dict[str, complex]], points: dict[str, complex], reach: float, units: str
) -> Iterator[Finding]:
    """A warning for each free end that stops just short of another point."""
    uses = Counter(point for ends in bars.values() for point in ends)
    for a, b in combinations(uses, 2):
        if min(uses[a], uses[b]) == 1 and (gap := abs(points[a] - points[b])) < reach:
            yield Finding("near-miss", f"{a} and {b} are {gap:.2g} {units} apart; if they are one pin, join the lines")


def _names(places: dict[int, complex], labels: Sequence[tuple[str, complex]], reach: float) -> dict[int, str]:
    given: dict[int, str] = {}
    for text, at in labels:
        node = min(places, key=lambda node: abs(places[node] - at))
        if abs(places[node] - at) < reach and text.isidentifier() and len(text) <= 4 and text not in given.values():
            given.setdefault(node, text)
    return {node: given.get(node) or fresh(f"P{number}", given.values()) for number, node in enumerate(places, 1)}


def _join_overhangs(bars: dict[str, dict[str, complex]], near: float) -> None:
    """A line with a free end that carries straight on from another is the same bar, drawn in two pieces."""
    meeting = defaultdict(list)
    for name, ends in bars.items():
        for point in ends:
            meeting[point].append(name)
    for tip, (name, *others) in list(meeting.items()):
        if others or name not in bars:
            continue
        (joint,) = bars[name].keys() - {tip}
        for other in (other for other in meeting[joint] if other != name and other in bars):
            (root,) = bars[other].keys() - {joint}
            start, end = bars[other][root], bars[name][tip]
            along = (bars[name][joint] - start) / (end - start or 1)
            if 0 < along.real < 1 and abs(along.imag * (end - start)) < near / 10:
                del bars[name], bars[other]
                bars[f"{root}-{tip}"] = {root: start, tip: end}
                break
