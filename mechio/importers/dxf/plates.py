"""The plates in a drawing: outlines that have round holes or slots directly inside them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from mechio_solvers.arrays import Complexes, as_xy, unit
from mechio_solvers.errors import InputError, listing
from mechio_solvers.findings import Finding, note
from mechio_solvers.model import Mechanism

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

    def is_counterbore(index: int) -> bool:
        own, others = shapes[index], [shapes[other] for other in inside[index]]
        return isinstance(own, Bore) and all(
            isinstance(other, Bore) and abs(other.centre - own.centre) < 0.01 * own.diameter for other in others
        )

    openings = {
        i: [k for k in inside[i] if shapes[k] and (not inside[k] or is_counterbore(k))] for i in range(len(rings))
    }
    holes = {k for found in openings.values() for k in found}
    plates = [index for index, found in openings.items() if found and index not in holes]
    areas, chosen = shapely.area(regions), set(plates)
    plates = [i for i in plates if sum(areas[k] for k in inside[i] if k in chosen) < 0.15 * areas[i]]
    if any(a in chosen and b in chosen for a, b in crossed) or (plates and _is_broken(loops.loose, regions[plates])):
        raise InputError(ASSEMBLY)
    layers, found = Counter(layer for _, layer in rings), Plates([], [], [])
    for index in sorted(plates, key=lambda i: -round(areas[i] / areas.max(), 6)):
        (ring, layer), cuts = rings[index], [shapes[k] for k in openings[index]]
        named = len({rings[i][1] for i in plates[:50]}) > 1 and layer != "0" and layers[layer]
        name = fresh(layer if named else f"plate{len(found.pieces) + 1}", {piece.name for piece in found.pieces})
        bores, grooves = [c for c in cuts if isinstance(c, Bore)], [c for c in cuts if isinstance(c, Groove)]
        found.pieces.append(Piece(name, tuple(bores), tuple(grooves), *area_and_centre(ring)))
        found.sizes.append(_size(regions[index]))
    if rough := sum(len(rings[k][0]) < 12 and isinstance(shapes[k], Bore) for i in plates for k in openings[i]):
        message = f"{rough} holes are polygons, perhaps nut pockets; each is taken as the circle through its corners"
        found.findings.append(note("polygon-holes", message))
    if loops.gaps and plates:
        message = f"outlines miss closing by up to {max(loops.gaps):.2g} {units}; they are read as closed"
        found.findings.append(Finding("outline-gap", message))
    within = {k for found_inside in inside.values() for k in found_inside}
    if stray := sum(isinstance(shapes[k], Bore) and k not in within and not inside[k] for k in range(len(rings))):
        found.findings.append(Finding("loose-circles", f"{stray} circles lie in no closed outline, and are left out"))
    return found


def _distinct(rings: Sequence[tuple[Complexes, str]]) -> list[tuple[Complexes, str]]:
    """Without loops that are drawn twice or enclose nothing."""
    found = {}
    for ring, layer in rings:
        area, centre = area_and_centre(ring)
        if len(ring) > 2 and area > 1e-6 * np.abs(ring - centre).max() ** 2:
            step = 10.0 ** np.floor(np.log10(np.sqrt(area)) - 3)
            found[round(centre.real / step), round(centre.imag / step), f"{area:.3g}"] = ring, layer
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
    draft.findings += plates.findings
    for piece, size in zip(plates.pieces, plates.sizes, strict=True):
        places = sorted((bore.centre for bore in piece.bores), key=lambda at: (round(at.real, 6), at.imag))
        points = {f"{piece.name}.{number}": at for number, at in enumerate(places, 1)}
        draft.links[piece.name] = points or {f"{piece.name}.slot": piece.grooves[0].start}
        details = "; ".join(_details(piece, points))
        draft.findings.append(note("plate", f"{piece.name} is {size[0]:.5g} x {size[1]:.5g} {draft.units}; {details}"))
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
