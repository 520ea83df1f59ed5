"""Causes in the other program's model: another assembly, or a mistyped dimension."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from mechio_solvers.arrays import Floats, cross, unit
from mechio_solvers.errors import MechioError, listing
from mechio_solvers.fitting.reshaping import Change, bars, changes, joints, reshaped, stretch
from mechio_solvers.kinematics.solver import Solver
from mechio_solvers.model import Link, Mechanism, Points
from mechio_solvers.sensitivity import Linearised
from mechio_solvers.solve import assemblies

from ..record import Basis, motion_for
from .case import Case, Cause, fitted, rms
from .symptoms import where

_MOST_SUSPECTS, _REFINED = 40, 4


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
    """Each dimension fitted alone. A linear model ranks them all, and only the promising are solved exactly."""
    m, suspects = case.settled, _suspects(case)
    changes_of = {s: [stretch(m, s.link, *s.ends)] if s.link and s.ends else changes(m, [s.name], "") for s in suspects}

    def changed(suspect: _Suspect, amounts: Floats) -> Mechanism:
        shapes = reshaped(m, changes_of[suspect], amounts)
        return replace(m, links=tuple(Link(link.name, Points(shapes[link.name])) for link in m.links))

    placed, named = case.record.basis is not Basis.CURVE, {*m.pose, *(link.name for link in m.links)}
    if placed and any(channel.quantity in ("x", "y", "angle") and channel.owner in named for channel in case.failing):
        linear = Linearised(motion_for(case.mechanism, case.record))
        left = {suspect: _linear_fit(case, linear, steps) for suspect, steps in changes_of.items() if steps}
        suspects = sorted((s for s in left if left[s] < 0.7), key=left.__getitem__)[:_REFINED]
    elif not m.derived(Solver).plan.closed_form:
        return
    found = []
    for suspect in (suspect for suspect in suspects[:_MOST_SUSPECTS] if changes_of[suspect]):
        with suppress(MechioError):
            start = [0.0] * len(changes_of[suspect])
            amounts, residual = fitted(lambda x, s=suspect: case.of(changed(s, x)), start, 6)  # type: ignore[misc]
            found.append((_text(suspect, m, changed(suspect, amounts)), residual, len(start)))
    for text, residual, freedom in found:
        alike = (t for t, r, f in found if f == freedom and rms(r) < 1.01 * rms(residual) + 1e-6 * rms(case.residual))
        choices = "; or ".join(dict.fromkeys([text, *alike]))
        yield Cause("dimension", f"a mistyped dimension: these results fit {choices}", residual, freedom)


def _suspects(case: Case) -> list[_Suspect]:
    """On a link that holds more than the bar, it matters which end moves."""
    m, found = case.mechanism, []
    for link, a, b in bars(m):
        found.append(_Suspect(f"{a}-{b}", link, (a, b)))
        if len(m.link(link).points) > 2 or link == m.ground:
            found.append(_Suspect(f"{a}-{b}", link, (b, a)))
    compared = {channel.owner for channel in case.record.values}
    points = [point for point in m.traced_points if point in compared] + joints(m, str(m.ground))
    free_lines = any(all(len(m.owners[end]) == 1 for end in slider.line) for slider in m.sliders)
    return found + [_Suspect(name) for name in points + ["offset"] * free_lines]


def _linear_fit(case: Case, linear: Linearised, steps: list[Change]) -> float:
    """The share of the residual that these changes would leave if all were linear."""
    slopes = []
    for amounts in 1e-6 * np.eye(len(steps)):
        points, turns = linear.shifts(reshaped(case.mechanism, steps, amounts))
        shifts = {f"{link}.angle": np.degrees(turn) for link, turn in turns.items()}
        shifts |= {f"{p}.{axis}": part for p, at in points.items() for axis, part in (("x", at.real), ("y", at.imag))}
        slopes.append(
            np.column_stack([shifts[c.name] / case.scales[c] for c in case.record.values if c.name in shifts])
        )
    matrix = np.nan_to_num(np.reshape(slopes, (len(steps), -1)).T)
    target = case.residual[:, [channel.name in shifts for channel in case.record.values]].ravel()
    return rms(target - matrix @ np.linalg.lstsq(matrix, target, rcond=1e-6)[0]) / (rms(target) or 1.0)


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
        return f"{'an' if part[0] in 'aeiou' else 'a'} {part} of {span(suspect.link, a, b)}"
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
