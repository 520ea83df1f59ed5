"""Closed polygons as plates, round holes and slots. Circles are fitted to the vertices, which lie on the true edge."""

from collections.abc import Iterable

import numpy as np
import shapely

from mechio_solvers.arrays import TURN, Complexes, as_xy, cross, unit

from .pieces import Bore, Groove, Piece

ROUNDNESS = 0.025
"""No vertex of a round edge is further from it than this share of the radius."""


def area_and_centre(loop: Complexes) -> tuple[float, complex]:
    """Of the region inside a polygon, whichever way it runs."""
    start, end = loop - loop[0], np.roll(loop, -1) - loop[0]
    twice = cross(start, end)
    if not (total := float(twice.sum())):
        return 0.0, complex(loop.mean())
    return abs(total) / 2, complex(loop[0] + ((start + end) * twice).sum() / (3 * total))


def as_bore(loop: Complexes) -> Bore | None:
    """The hole, if the polygon is round. A hexagon, a D or a bore with a keyway passes; a square does not."""
    local = loop - loop.mean()
    if len(loop) < 5 or not (size := np.abs(local).max()):
        return None
    local = edge = local / size
    if (area := area_and_centre(local)[0]) < 0.6:  # too slender, wherever its vertices crowd
        return None
    centre, radius = _circle(edge)
    if np.abs(np.abs(edge - centre) - radius).max() > ROUNDNESS * radius:
        if not len(edge := _main_arc(local)):
            return None
        centre, radius = _circle(edge)
    full = 0.8 < area / (np.pi * radius**2) < 1.3
    return Bore(complex(loop.mean() + size * centre), float(2 * size * radius)) if full else None


def _circle(places: Complexes) -> tuple[complex, float]:
    """The centre and radius that fit best."""
    x, y, rest = np.linalg.lstsq(np.column_stack([2 * as_xy(places), np.ones(len(places))]), np.abs(places) ** 2)[0]
    return complex(x, y), float(np.sqrt(max(rest + x**2 + y**2, 0.0)))


def _main_arc(loop: Complexes) -> Complexes:
    """The vertices on one circle, if the polygon follows that for most of a turn and never goes far outside it."""
    apart = max(len(loop) // 8, 1)
    a, b = np.roll(loop, apart) - loop, np.roll(loop, -apart) - loop
    centres = loop + 0.5j * (abs(b) ** 2 * a - abs(a) ** 2 * b) / np.where(cross(a, b), cross(a, b), 1.0)
    spokes = loop - complex(*np.median(as_xy(centres), axis=0))
    radius = np.median(np.abs(spokes))
    on = np.abs(np.abs(spokes) - radius) < ROUNDNESS / 5 * radius
    steps = np.abs(np.angle(np.roll(spokes, -1) * spokes.conjugate()))[on & np.roll(on, -1)]
    follows = steps[steps < TURN / 12].sum() > 0.6 * TURN and np.abs(spokes).max() < 1.7 * radius
    return np.asarray(loop[on & follows])


def as_groove(loop: Complexes) -> Groove | None:
    """The slot, if the polygon has two straight sides and round ends, or is a long rectangle."""
    with np.errstate(all="ignore"):
        box = shapely.get_coordinates(shapely.oriented_envelope(shapely.multipoints(as_xy(loop - loop[0])))) @ [1, 1j]
    if len(box) != 5:
        return None
    short, long = sorted((box[1] - box[0], box[2] - box[1]), key=abs)
    middle, axis, radius = loop[0] + box[:4].mean(), unit(long), abs(short) / 2
    local = (loop - middle) / axis
    if area_and_centre(local)[0] > 0.999 * abs(long * short):
        reach = axis * (abs(long) / 2 - radius)
        return Groove(complex(middle - reach), complex(middle + reach), 2 * radius) if abs(long) > 8 * radius else None
    caps = local[np.abs(local.imag) < 0.9 * radius]
    centres = caps.real - np.sign(caps.real) * np.sqrt(radius**2 - caps.imag**2)
    if not ((caps.real < 0).any() and (caps.real > 0).any()):
        return None
    low, high = np.median(centres[caps.real < 0]), np.median(centres[caps.real > 0])
    if low >= high or np.abs(np.abs(local - local.real.clip(low, high)) - radius).max() > 2 * ROUNDNESS * radius:
        return None
    return Groove(complex(middle + axis * low), complex(middle + axis * high), float(2 * radius))


def pieces_from_loops(name: str, loops: Iterable[Complexes]) -> Piece:
    """The plate whose outline is the largest of some polygons. Other cut-outs are left out."""
    outline, *inner = sorted(loops, key=lambda loop: -area_and_centre(loop)[0])
    shapes = [as_bore(loop) or as_groove(loop) for loop in inner]
    bores = tuple(shape for shape in shapes if isinstance(shape, Bore))
    grooves = tuple(shape for shape in shapes if isinstance(shape, Groove))
    return Piece(name, bores, grooves, *area_and_centre(outline))
