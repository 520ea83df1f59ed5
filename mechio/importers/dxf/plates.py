"""The plates in a drawing: outlines that have round holes or slots directly inside them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from mechio_solvers.arrays import Complexes, Floats, as_xy, unit
from mechio_solvers.errors import InputError, listing
from mechio_solvers.findings import Finding, note
from mechio_solvers.model import MAX_LINKS, MAX_POINTS, Mechanism

from ..draft import Draft, fresh
from ..outlines import area_and_centre, as_bore, as_groove
from ..pieces import Bore, Groove, Piece
from .curves import Curve
from .loops import Loops

ASSEMBLY = (
    "the parts overlap or their outlines are broken, as in an assembly view, so they cannot be separated; "
    "export each part flat, side by side"
)


@dataclass
class Plates:
    """The pieces, each one's length and width, and remarks on how they were drawn."""

    pieces: list[Piece]
    sizes: list[tuple[float, float]]
    findings: list[Finding]


def find_plates(loops: Loops, units: str) -> Plates:
    """A sheet's border and a cut-out that holds other parts are no plates."""
    rings = _distinct(loops.closed)
    regions = shapely.make_valid(np.array([shapely.polygons(as_xy(ring)) for ring, _ in rings], object))
    inside, crossed = _nesting(regions)
    shapes = [as_bore(ring) or (None if inside[index] else as_groove(ring)) for index, (ring, _) in enumerate(rings)]
    areas = shapely.area(regions)
    plates = _openings(shapes, inside, areas)
    overlap = any(a in plates and b in plates for a, b in crossed)
    if overlap or (plates and _is_broken(loops.loose, regions[list(plates)])):
        raise InputError(ASSEMBLY)
    found, layered, uses = Plates([], [], []), len({rings[index][1] for index in plates}) > 1, Counter[str]()
    names: set[str] = set()
    for number, index in enumerate(sorted(plates, key=lambda i: -float(f"{areas[i]:.6g}")), 1):
        (ring, layer), cuts = rings[index], [shapes[k] for k in plates[index]]
        uses[layer] += 1
        own = layer if uses[layer] == 1 else f"{layer}_{uses[layer]}"
        names.add(name := fresh(own if layered and layer != "0" else f"plate{number}", names))
        bores, grooves = [c for c in cuts if isinstance(c, Bore)], [c for c in cuts if isinstance(c, Groove)]
        found.pieces.append(Piece(name, tuple(bores), tuple(grooves), *area_and_centre(ring)))
        found.sizes.append(_size(regions[index]))
    if rough := sum(len(rings[k][0]) < 12 and isinstance(shapes[k], Bore) for cuts in plates.values() for k in cuts):
        message = f"{rough} holes are polygons, perhaps nut pockets; each is taken as the circle through its corners"
        found.findings.append(note("polygon-holes", message))
    if loops.gaps and plates:
        message = f"outlines miss closing by up to {max(loops.gaps):.2g} {units}; they are read as closed"
        found.findings.append(Finding("outline-gap", message))
    within = {k for found_inside in inside.values() for k in found_inside}
    if stray := sum(isinstance(shapes[k], Bore) and k not in within and not inside[k] for k in range(len(rings))):
        found.findings.append(Finding("loose-circles", f"{stray} circles lie in no closed outline, and are left out"))
    return found


def _openings(
    shapes: Sequence[Bore | Groove | None], inside: dict[int, list[int]], areas: Floats
) -> dict[int, list[int]]:
    """The loops that are plates, each with the loops that are its holes and slots."""

    def is_opening(index: int) -> bool:
        """A hole, a slot, or a counterbore: a circle with only concentric ones in it."""
        own, others = shapes[index], [shapes[other] for other in inside[index]]
        if not isinstance(own, Bore):
            return own is not None
        return all(isinstance(other, Bore) and abs(other.centre - own.centre) < 0.01 * own.diameter for other in others)

    def is_border(index: int, plates: dict[int, list[int]]) -> bool:
        """Whether it holds parts. Letters on a plate are small, and their own openings are large for their size."""
        held = [k for k in inside[index] if k in plates]
        return areas[held].sum() > 0.15 * areas[index] or any(
            len(plates[k]) > 1 and areas[plates[k]].sum() < 0.1 * areas[k] for k in held
        )

    def outermost(loops: dict[int, list[int]]) -> dict[int, list[int]]:
        holes = {k for found in loops.values() for k in found}
        return {index: found for index, found in loops.items() if index not in holes}

    pierced = {index: found for index in range(len(shapes)) if (found := list(filter(is_opening, inside[index])))}
    likely = outermost(pierced)
    return outermost({index: found for index, found in pierced.items() if not is_border(index, likely)})


def _distinct(rings: Sequence[tuple[Complexes, str]]) -> list[tuple[Complexes, str]]:
    """Without loops that are drawn twice or enclose nothing."""
    found = {}
    for ring, layer in rings:
        area, centre = area_and_centre(ring)
        if len(ring) > 2 and area > 1e-6 * np.abs(ring - centre).max() ** 2:
            step = 10.0 ** np.floor(np.log10(np.sqrt(area)) - 3)
            width = f"{np.ptp(ring.real):.2g}"  # tells apart two equal slots that cross in the middle
            found[round(centre.real / step), round(centre.imag / step), f"{area:.3g}", width] = ring, layer
    return list(found.values())


def _nesting(regions: np.ndarray) -> tuple[dict[int, list[int]], list[tuple[int, int]]]:
    """The loops directly inside each, and the pairs that overlap in part."""
    inside: dict[int, list[int]] = defaultdict(list)
    if not len(regions):
        return inside, []
    areas, crossed = shapely.area(regions), []
    parents: dict[int, int] = {}
    large, small = shapely.STRtree(regions).query(regions, "intersects")
    for a, b in ((a, b) for a, b in zip(large.tolist(), small.tolist(), strict=True) if (areas[a], a) > (areas[b], b)):
        shapely.prepare(regions[a])
        share = 1.0 if regions[a].covers(regions[b]) else regions[a].intersection(regions[b]).area / areas[b]
        if share > 0.98 and (b not in parents or areas[a] < areas[parents[b]]):
            parents[b] = a
        elif 0.02 < share <= 0.98:
            crossed.append((a, b))
    for child, parent in sorted(parents.items()):
        inside[parent].append(child)
    return inside, crossed


def _is_broken(loose: Sequence[Curve], plates: np.ndarray) -> bool:
    """Whether more rounded edge closes nothing than the plates have: hidden lines were removed."""
    rounded = (curve.points for curve in loose if len(curve.points) > 4)
    return bool(sum(np.abs(np.diff(points)).sum() for points in rounded) > shapely.length(plates).sum())


def _size(region: shapely.Geometry) -> tuple[float, float]:
    with np.errstate(all="ignore"):
        box = shapely.get_coordinates(shapely.oriented_envelope(region)) @ [1, 1j]
    short, long = sorted(np.abs(np.diff(box[:3])).tolist())
    return long, short


def as_links(plates: Plates, draft: Draft) -> Mechanism:
    """Loose links, whose points are the holes. Sizes, diameters and slots are told in notes."""
    if len(plates.pieces) > MAX_LINKS or sum(len(piece.bores) for piece in plates.pieces) > MAX_POINTS:
        raise InputError(f"at most {MAX_LINKS:,} plates and {MAX_POINTS:,} holes can be listed; split the drawing")
    draft.findings += plates.findings
    for piece, size in zip(plates.pieces, plates.sizes, strict=True):
        places = sorted((bore.centre for bore in piece.bores), key=lambda at: (round(at.real, 6), at.imag))
        points = {f"{piece.name}.{number}": at for number, at in enumerate(places, 1)}
        draft.links[piece.name] = points or {f"{piece.name}.slot": piece.grooves[0].start}
        details = "; ".join(_details(piece, points))
        draft.findings.append(note("plate", f"{piece.name} is {size[0]:.5g} x {size[1]:.5g} {draft.units}; {details}"))
    advice = "loose plates do not say which holes are pinned together; write the mechanism file (`mechio new`)"
    draft.findings.append(Finding("loose-plates", f"{advice}, then check the plates with `mechio verify`"))
    return draft.build()


def _details(piece: Piece, points: dict[str, complex]) -> Iterator[str]:
    if diameters := Counter(f"{bore.diameter:.3g}" for bore in sorted(piece.bores, key=lambda bore: bore.diameter)):
        yield "holes " + listing(f"{count} x dia {diameter}" for diameter, count in diameters.items())
    for start, end, width in piece.grooves:
        text = f"a slot {width:.4g} wide and {abs(end - start) + width:.5g} long"
        for name, at in list(points.items())[:1]:
            near, far = sorted((start, end), key=lambda place: abs(place - at))
            local = (near - at) / unit(far - near)
            text += f", from {local.real - width / 2:.5g} to {local.real + abs(far - near) + width / 2:.5g}"
            text += f" along its line from {name}, offset {abs(round(local.imag, 6)):.5g}"
        yield text
