"""Causes in the other program's model: another assembly, or a mistyped dimension."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from mechio_solvers.arrays import Floats, cross, unit
from mechio_solvers.errors import MechioError, listing
from mechio_solvers.fitting.reshaping import bars, changes, joints, reshaped, stretch
from mechio_solvers.model import Link, Mechanism, Points
from mechio_solvers.solve import assemblies

from .case import Case, Cause, fitted, rms
from .symptoms import where

_MOST_SUSPECTS, _REFINED = 80, 4


def assembly(case: Case) -> Iterator[Cause]:
    """All rows on another assembly, or only those after a jump."""
    own = (case.residual**2).sum(axis=1)
    for number, other in enumerate(islice(assemblies(case.settled), 1, 33), 2):
        with suppress(MechioError):
            residual = case.of(replace(other, drives=case.settled.drives))
            name = f"the other assembly (branch {number} of `solve --branch all`)"
            yield Cause("other-assembly", f"the results are on {name}", residual)
            gain = own - (residual**2).sum(axis=1)
            clear = np.abs(gain) > 0.5 * np.maximum(own, own - gain)
            away, home = np.flatnonzero(clear & (gain > 0)), np.flatnonzero(clear & (gain < 0))
            if away.size and home.size:
                row, way = (away[0], "to") if home[0] < away[0] else (home[0], "from")
                mixed = np.where(gain[:, None] > 0, residual, case.residual)
                message = f"a branch jump: at about {where(case, row)} the results jump {way} {name}"
                yield Cause("branch-jump", message, mixed, len(own) // 8 + 1 if rms(mixed) > rms(residual) / 2 else 1)


class _Suspect(NamedTuple):
    """A dimension, by its name for `changes`: a bar between two points, a point's place, or the slots' offset."""

    name: str
    link: str | None = None
    ends: tuple[str, str] | None = None


def dimensions(case: Case) -> Iterator[Cause]:
    """Each dimension fitted alone. One step ranks them all, and only the best are refined."""
    m = case.settled
    compared = {channel.owner for channel in case.record.values}
    suspects = [_Suspect(f"{a}-{b}", link, (a, b)) for link, *ends in bars(m) for a, b in (ends, ends[::-1])]
    suspects = [
        s
        for index, s in enumerate(suspects)
        if index % 2 == 0 or len(m.link(str(s.link)).points) > 2 or s.link == m.ground
    ]
    suspects += [_Suspect(point) for point in (*compared.intersection(m.traced_points), *joints(m, str(m.ground)))]
    suspects += [_Suspect("offset")] * bool(m.sliders)

    def fit(suspect: _Suspect, rounds: int) -> tuple[Mechanism, Floats, int]:
        steps = [stretch(m, str(suspect.link), *suspect.ends)] if suspect.ends else changes(m, [suspect.name], "")

        def changed(amounts: Floats) -> Mechanism:
            shapes = reshaped(m, steps, amounts)
            return replace(m, links=tuple(Link(link.name, Points(shapes[link.name])) for link in m.links))

        amounts, left = fitted(lambda x: case.of(changed(x)), [0.0] * len(steps), rounds)
        return changed(amounts), left, len(steps)

    ranked = []
    for suspect in suspects[:_MOST_SUSPECTS]:
        with suppress(MechioError):
            ranked.append((rms(fit(suspect, 1)[1]), suspect))
    found = []
    for _, suspect in sorted(ranked, key=lambda item: item[0])[:_REFINED]:
        with suppress(MechioError):
            other, left, freedom = fit(suspect, 12)
            found.append((_text(suspect, m, other), left, freedom))
    for text, left, freedom in found:
        alike = (t for t, r, f in found if f == freedom and rms(r) < 1.01 * rms(left) + 1e-6 * rms(case.residual))
        choices = "; or ".join(dict.fromkeys([text, *alike]))
        yield Cause("dimension", f"a mistyped dimension: these results fit {choices}", left, freedom)


def _text(suspect: _Suspect, ours: Mechanism, theirs: Mechanism) -> str:
    digits = max(1, 3 - int(np.floor(np.log10(ours.size))))

    def both(found: float, wanted: float) -> str:
        shown = f"{round(found, digits) + 0.0:.{digits}f}".rstrip("0")
        return f"{shown}{'0' * shown.endswith('.')}, not {round(wanted, digits + 3) + 0.0:.7g}"

    def span(link: str, a: str, b: str) -> str:
        found, wanted = (abs(m.link(link).points[a] - m.link(link).points[b]) for m in (theirs, ours))
        return both(found, wanted)

    if suspect.link and suspect.ends:
        a, b = sorted(suspect.ends, key=list(ours.link(suspect.link).points).index)
        part = suspect.link if len(joints(ours, suspect.link)) == 2 else f"distance {a}-{b} on {suspect.link}"
        return f"a {part} of {span(suspect.link, a, b)}"
    if suspect.name not in ours.pose:
        return listing(f"a slot offset of {both(_offset(theirs, s.name), _offset(ours, s.name))}" for s in ours.sliders)
    link = ours.link(ours.owners[suspect.name][0])
    if link.name == ours.ground:
        found, wanted = theirs.link(link.name).points[suspect.name], link.points[suspect.name]
        return (
            f"the pivot {suspect.name} at x = {both(found.real, wanted.real)}, and y = {both(found.imag, wanted.imag)}"
        )
    anchors = [point for point in link.points if point != suspect.name][:2]
    return ", and ".join(f"a distance {a}-{suspect.name} of {span(link.name, a, suspect.name)}" for a in anchors)


def _offset(mechanism: Mechanism, name: str) -> float:
    """How far a slot's line passes from the first pin of its guide."""
    slider = mechanism.slider(name)
    points = mechanism.link(slider.guide).points
    start, end = (points[point] for point in slider.line)
    pin = next(iter(joints(mechanism, slider.guide)), slider.line[0])
    return abs(float(cross(unit(end - start), points[pin] - start)))
