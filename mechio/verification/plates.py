"""Compares measured plates with a mechanism's links, matching them by their patterns of holes.

Pins, traced points and the lines of slots come from the mechanism itself, so any outline will do. Only a plate that
has the outline mechio gives it is also held against the rest of that design: diameters, keepers and thickness.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, product
from math import degrees

import numpy as np

from mechio_solvers.arrays import cross, dot, unit
from mechio_solvers.errors import InputError, MechioError, listing
from mechio_solvers.findings import Finding, note
from mechio_solvers.model import Link, Mechanism
from mechio_solvers.parts.design import design
from mechio_solvers.parts.loops import moments
from mechio_solvers.parts.profile import HoleKind, Profile
from mechio_solvers.solve import solve_cycle

from ..description.quantities import UNIT_SLIPS
from ..importers.pieces import Piece
from .mechanisms import error, scale_finding
from .patterns import Pattern, Placing, best_placing
from .report import Dimension, Report

_ALIKE = 0.15
"""Holes further than this share of a link's size from its own belong to another part, not to that link made wrong."""
_COPY = 0.02
"""A spare piece whose holes and area are within this share of a link's is a copy, and is measured too."""


def compare_pieces(
    mechanism: Mechanism, pieces: Sequence[Piece], file: str, tolerance: float, complete: bool = True
) -> Report:
    """`pieces` are in the mechanism's unit. Unless they are meant to be `complete`, no link counts as missing."""
    patterns = mechanism.derived(_patterns)
    report = _compared(mechanism, patterns, pieces, file, tolerance, complete)
    if not report.ok and sum(dimension.ok for dimension in report.dimensions) <= len(report.dimensions) / 2:
        for factor in UNIT_SLIPS:
            scaled = [piece.scaled(1 / factor) for piece in pieces]
            if (other := _compared(mechanism, patterns, scaled, file, tolerance, complete)).ok and other.dimensions:
                return Report(file, (), (scale_finding(factor, mechanism.units),))
    return report


def _patterns(m: Mechanism) -> list[Pattern]:
    travel = {}
    with suppress(MechioError):
        travel = {name: (s.travel.min(), s.travel.max()) for name, s in solve_cycle(m, 720).sliders.items()}
    working = {point for point, links in m.owners.items() if len(links) > 1} | {
        s.point for s in m.sliders if not s.link
    }
    working |= {end for drive in m.drives for end in drive.between or ()}
    profiles = _profiles(m)

    def pattern(link: Link) -> Pattern:
        spots: dict[str, complex] = {}
        slides = {slider.point for slider in m.sliders if slider.link == link.name}
        for point in sorted(link.points, key=lambda point: point not in working):
            wanted = point in working or point in m.traced_points or point in slides
            if wanted and all(abs(link.points[point] - at) > 1e-6 * m.size for at in spots.values()):
                spots[point] = link.points[point]
        for hole in profiles[link.name].holes if link.name in profiles else ():
            if all(abs(hole.centre - at) > 1e-6 * m.size for at in spots.values()):
                spots.setdefault(hole.point, link.points.get(hole.point, hole.centre))
        slots = {}
        for slider in (slider for slider in m.sliders if slider.guide == link.name):
            start, end = (link.points[point] for point in slider.line)
            low, high = travel.get(slider.name, (0.0, abs(end - start)))
            slots[slider.name] = (
                start + unit(end - start) * low,
                start + unit(end - start) * max(high, low + 1e-6 * m.size),
            )
        pins = {point: at for point, at in spots.items() if point in working}
        marks = {point: at for point, at in spots.items() if point not in pins}
        cut = profiles[link.name].slots if link.name in profiles else ()
        return Pattern(link.name, pins, marks, slots, {slot.slider: abs(slot.end - slot.start) for slot in cut})

    return [pattern(link) for link in m.links]


def _profiles(mechanism: Mechanism) -> dict[str, Profile]:
    try:
        return {profile.link: profile for profile in mechanism.derived(design).profiles}
    except InputError:
        return {}


def _compared(
    m: Mechanism, patterns: list[Pattern], pieces: Sequence[Piece], file: str, tolerance: float, complete: bool
) -> Report:
    placings = {
        (row, column): placing
        for (row, pattern), (column, piece) in product(enumerate(patterns), enumerate(pieces))
        if (placing := best_placing(pattern, piece, tolerance))
        and placing.misfit <= _ALIKE * max(pattern.size, m.size / 100)
    }
    matched = _matched(m, patterns, placings, tolerance)
    dimensions: list[Dimension] = []
    findings: list[Finding] = []
    for row, column in matched.items():
        dimensions += _dimensions(m, patterns[row], placings[row, column], tolerance)
        findings += _remarks(m, patterns[row], placings[row, column], tolerance)
    copies, strangers = [], []
    for column in sorted({*range(len(pieces))} - {*matched.values()}):
        name, fits = pieces[column].name, [row for row in matched if (row, column) in placings]
        if fits := [row for row in fits if _is_copy(patterns[row], placings[row, column], pieces[matched[row]])]:
            row = min(fits, key=lambda row: placings[row, column].misfit)
            copies.append(f"{name} ({patterns[row].link})")
            measured = _dimensions(m, patterns[row], placings[row, column], tolerance)
            dimensions += [replace(d, name=f"{d.name} in the copy {name}") for d in measured if not d.ok]
        else:
            strangers.append(name)
    absent = [pattern.link for row, pattern in enumerate(patterns) if row not in matched]
    own = any(_own_design(m, patterns[row].link, pieces[column]) for row, column in matched.items())
    if complete and matched and absent == [m.ground] and not (strangers or copies or own):
        findings.append(Finding("missing-part", f"no part has the holes of {m.ground}, so the frame is not checked"))
    elif complete or not matched:
        findings += [error("missing-part", f"no part has the holes of {link}") for link in absent]
    elif absent:
        findings.append(note("partial", f"this covers {listing(patterns[row].link for row in matched)} only"))
    for kind, extra in (("match no link", strangers), ("are copies", copies)):
        if extra:
            findings.append(Finding("extra-part", f"extra parts, which {kind}: {listing(extra)}"))
    findings += [
        error("dimension", f"{d.name} is {d.found:.6g} {d.unit}, not {d.expected:.6g} ({d.difference:+.3g})")
        for d in dimensions
        if not d.ok
    ]
    return Report(file, tuple(dimensions), tuple(findings))


def _matched(
    m: Mechanism, patterns: list[Pattern], placings: dict[tuple[int, int], Placing], tolerance: float
) -> dict[int, int]:
    """The piece for each pattern. A link with one hole, which fits anything, gives way; so does the ground in a tie."""
    from scipy.optimize import linear_sum_assignment

    costs = np.full((len(patterns), 1 + max((column for _, column in placings), default=0)), 1e6)
    for (row, column), placing in placings.items():
        link, piece = patterns[row].link, placing.piece
        spare = len(piece.bores) - len(placing.bores) + len(piece.grooves) - len({*placing.grooves.values()})
        doubts = 2 * placing.mirrored + (piece.name != link) + (_own_design(m, link, piece) is None)
        doubts += _has_other_diameters(m, link, piece)
        lone = len(patterns[row].pins) + len(patterns[row].slots) < 2
        misfit = placing.misfit + tolerance * (doubts + (link == m.ground) / 2)
        costs[row, column] = misfit / m.size + 2e-3 * min(spare, 3) + 0.2 * lone
    return {row: column for row, column in zip(*linear_sum_assignment(costs), strict=True) if (row, column) in placings}


def _has_other_diameters(m: Mechanism, link: str, piece: Piece) -> bool:
    """Tells apart mechio's plates that differ only in which holes are for pins."""
    profile = _own_design(m, link, piece)
    wanted = sum(hole.diameter for hole in profile.holes) if profile else 0.0
    return bool(wanted) and abs(sum(bore.diameter for bore in piece.bores) / wanted - 1) > 0.01


def _is_copy(pattern: Pattern, placing: Placing, original: Piece) -> bool:
    """Whether a spare piece is so like a link's own that it must be meant as another of the same."""
    piece = placing.piece
    same = (len(piece.bores), len(piece.grooves)) == (len(original.bores), len(original.grooves))
    close = abs(piece.area - original.area) <= _COPY * original.area and placing.misfit <= _COPY * pattern.size
    return same and close and not placing.mirrored


def _own_design(m: Mechanism, link: str, piece: Piece) -> Profile | None:
    """mechio's plate for a link, finished or as the cut's path, if a piece has its area and one of its openings."""
    if (profile := _profiles(m).get(link)) is None:
        return None
    widths = [*(bore.diameter for bore in piece.bores), *(groove.width for groove in piece.grooves)]
    for kerf in (0.0, m.derived(design).sizes.kerf):
        holes = tuple(replace(hole, diameter=hole.diameter - kerf) for hole in profile.holes)
        slots = tuple(replace(slot, width=slot.width - kerf) for slot in profile.slots)
        cut = replace(profile, radius=profile.radius + kerf / 2, holes=holes, slots=slots)
        wanted = [*(hole.diameter for hole in holes), *(slot.width for slot in slots)]
        alike = any(abs(found - width) < 0.01 * width for found, width in product(widths, wanted))
        if alike and abs(piece.area / moments(cut.outline, 0j).area - 1) < 3e-3:
            return cut
    return None


def _dimensions(m: Mechanism, pattern: Pattern, placing: Placing, tolerance: float) -> Iterator[Dimension]:
    piece = placing.piece
    wanted = pattern.pins | pattern.marks
    points = {name: (wanted[name], piece.bores[index].centre) for name, index in placing.bores.items()}

    def length(name: str, expected: float, found: float, slack: float = 0.0) -> Dimension:
        return Dimension(f"{pattern.link} {name}", float(expected), float(found), tolerance + slack, m.units)

    spans = list(combinations(points, 2))
    base = max(
        spans, key=lambda s: abs(wanted[s[0]] - wanted[s[1]]) * (1 + 3 * ({*s} <= pattern.pins.keys())), default=()
    )
    for a, b in (span for span in spans if len(points) <= 12 or {*span} & {*base}):
        yield length(f"{a}-{b}", *(abs(points[a][side] - points[b][side]) for side in (0, 1)))
    lines = {}
    if base:
        lines[f"the line {base[0]}-{base[1]}"] = list(zip(points[base[0]], points[base[1]], strict=True))
    for name, (start, end, _) in placing.grooves.items():
        forward = dot(end - start, pattern.slots[name][1] - pattern.slots[name][0]) > 0
        lines[f"slot {name}"] = [pattern.slots[name], (start, end) if forward else (end, start)]
    for line, sides in lines.items():
        for point, at in points.items():
            if point not in base or line.startswith("slot"):
                offsets = (cross(unit(b - a), place - a) for (a, b), place in zip(sides, at, strict=True))
                yield length(f"{point} off {line}", *offsets)
        if base and line.startswith("slot"):  # offsets hardly change as a slot turns from square to the holes' line
            runs = [dot(unit(b - a), d - c) for (a, b), c, d in zip(sides, *(points[p] for p in base), strict=True)]
            if abs(runs[0]) < 0.7 * abs(wanted[base[0]] - wanted[base[1]]):
                yield length(f"{base[0]}-{base[1]} along {line}", *runs)
    for (one, first), (other, second) in combinations(
        [item for item in lines.items() if item[0].startswith("slot")], 2
    ):
        angles = (degrees(np.angle((d - c) / (b - a) / 1j)) + 90 for (a, b), (c, d) in zip(first, second, strict=True))
        expected, found = angles
        found = expected + (found - expected + 180) % 360 - 180
        yield Dimension(
            f"{pattern.link} angle from {one} to {other}", expected, found, degrees(tolerance / m.size), "deg"
        )
    if profile := _own_design(m, pattern.link, piece):
        yield from (d for d in (length(*values) for values in _further_sizes(profile, placing, points)) if not d.ok)


def _further_sizes(
    profile: Profile, placing: Placing, points: dict[str, tuple[complex, complex]]
) -> Iterator[tuple[str, float, float, float]]:
    """Each further size of mechio's own plate, expected and found, with the slack that a flattened outline needs."""
    piece, outline = placing.piece, moments(profile.outline, 0j)
    for hole in (hole for hole in profile.holes if hole.point in placing.bores):
        found = piece.bores[placing.bores[hole.point]].diameter
        yield f"diameter of {hole.point}", hole.diameter, found, 0.0
    if piece.thickness is not None:
        yield "thickness", profile.thickness, piece.thickness, 0.0
    centre, slack = outline.first / outline.area, abs(piece.area / outline.area - 1) * np.sqrt(outline.area)
    for slot in (slot for slot in profile.slots if slot.slider in placing.grooves):
        start, end, width = placing.grooves[slot.slider]
        ours = (centre - (slot.start + slot.end) / 2) / unit(slot.end - slot.start)
        theirs = (piece.centre - (start + end) / 2) / unit(end - start)
        yield f"width of slot {slot.slider}", slot.width, width, 0.0
        yield f"length of slot {slot.slider}", abs(slot.end - slot.start) + slot.width, abs(end - start) + width, 0.0
        yield f"slot {slot.slider} along from the middle of the outline", abs(ours.real), abs(theirs.real), slack
        yield f"slot {slot.slider} across from the middle of the outline", abs(ours.imag), abs(theirs.imag), slack
    if points and len(points) + len(placing.grooves) > 1:
        yield "holes off their place in the outline", 0.0, abs(piece.centre - centre), slack
    for name, (ours, theirs) in points.items() if len(points) == 1 else ():
        yield f"{name} from the middle of the outline", abs(ours - centre), abs(theirs - piece.centre), slack


def _remarks(m: Mechanism, pattern: Pattern, placing: Placing, tolerance: float) -> Iterator[Finding]:
    link, name = pattern.link, placing.piece.name
    if placing.mirrored:
        yield error("mirror", f"{name} is a mirror image of {link}; flip it over")
    for point in (point for point in pattern.marks if point in m.traced_points and point not in placing.bores):
        yield Finding(
            "unmarked-point", f"{name}, which is {link}, has no hole at {point}, so that point is not checked"
        )
    if profile := _own_design(m, link, placing.piece):
        for hole in (hole for hole in profile.holes if hole.point not in placing.bores):
            kind = "keeper" if hole.kind is HoleKind.KEEPER else "hole"
            yield error("missing-hole", f"{link} has no {kind} at {hole.point}")
    for slider, ends in pattern.slots.items():
        start, end, _ = placing.grooves[slider]
        along = [dot(unit(end - start), place - start) for place in ends]
        if (lack := max(-min(along), max(along) - abs(end - start))) > tolerance:
            yield error("short-slot", f"the slot {slider} in {link} ends {lack:.3g} {m.units} short of the travel")
