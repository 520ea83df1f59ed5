"""Chooses the scales, and puts the views on sheets: the assembly on the first, the details on the others."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from math import ceil

import numpy as np
import shapely

from mechio_solvers.arrays import Complexes, Floats, as_xy
from mechio_solvers.model import Mechanism
from mechio_solvers.parts.sizes import yardstick

from ..plates import plates_of
from ..plots.scene import Scene
from ..snapshot import Snapshot
from . import content
from .assembly import assembly, reach
from .detail import detail, extent
from .frame import TITLE_BLOCK, Title, frame, title_block
from .lettering import NORMAL, wrapped
from .marks import Mark, Sheet, Text, View, bounds, box_round
from .paper import Box, CrowdedError, Paper, Scale, scales
from .space import Space
from .tables import stacked

_TABLES = 133.0
"""Their width, on paper that has room beside them."""
_ANNOTATED, _BARE = 9.0, 4.0
"""The least room round the assembly's plates, and round its paths and phantom lines."""
_ROOMY_A_LINK, _ROOMY = 12.0, 100.0
"""In a roomy assembly the longest link takes so much for each link there is, up to so much."""
_SPACING = 10.0
"""The least room between details."""
_LEGIBLE = 7.0
"""Details are not made smaller, to save paper, than this width of a bar."""
_DETAILS_A_SHEET = 4

_Page = list[list[tuple[int, Box]]]
"""Rows of details, each with its plate's index and the box round it."""


def sheets(pose: Snapshot, scene: Scene, title: Title, paper: Paper, *, roomy: bool) -> list[Sheet]:
    """The set of drawings. Raises `CrowdedError` if the paper is too small for it or, with `roomy`, cramps it."""
    m, corner = pose.mechanism, paper.frame.corners[1]
    figures = [content.key_figures(m), content.notes(pose, len(scene.poses) > 1)]
    table_width = _TABLES if paper.size.real > paper.size.imag else paper.frame.size.real

    def tables(sheet_numbers: Sequence[int]) -> tuple[list[Mark], float]:
        return stacked([content.parts_list(m, sheet_numbers), *figures], table_width)

    height = tables([0] * len(m.links))[1]
    if height + TITLE_BLOCK.imag > paper.frame.size.imag:
        raise CrowdedError
    least = min(_ROOMY_A_LINK * len(m.links), _ROOMY) / m.derived(yardstick) if roomy else 0.0
    scale, view = _assembly(pose, scene, paper, complex(table_width, height), least)
    lines = wrapped(content.detail_notes(m), NORMAL, 0.8 * TITLE_BLOCK.real)[::-1]
    start = corner - TITLE_BLOCK.conjugate() + (1.5 + 3.5j)
    notes = View([Text(line, start + 4.2j * n) for n, line in enumerate(lines)])
    area = Box(paper.frame.low + 1j * (TITLE_BLOCK.imag + 4.2 * len(lines)), paper.frame.high)
    detail_scale, views, pages = _details(m, paper, area)
    numbers = [number for number, page in enumerate(pages, 2) for row in page for _ in row]
    contents = [("Assembly", scale, [view, View(tables(numbers)[0], paper.frame.high)])]
    contents += [("Details", detail_scale, [*_spread(page, views, area), notes]) for page in pages]
    result = []
    for number, (subject, scale, placed) in enumerate(contents, 1):
        border = [*frame(paper), *title_block(title, subject, paper, scale, f"{number} of {len(contents)}")]
        result.append(Sheet(paper, scale, (View(border), *placed)))
    return result


def _assembly(pose: Snapshot, scene: Scene, paper: Paper, tables: complex, least: float) -> tuple[Scale, View]:
    """At the largest scale that leaves room for the annotations, clear of the tables and the title block."""
    right, high = paper.frame.corners[1:3]
    taken = Box(high - tables, high), Box(right - TITLE_BLOCK.real, right + 1j * TITLE_BLOCK.imag)
    plates, motion = reach(pose, scene)
    width = plates_of(pose.mechanism).sizes.width
    whole = box_round(np.append(plates, motion)).grown(width / 2)
    for scale in islice(scales(pose.mechanism, paper, paper.frame.room_for(whole.size)), 4):
        if scale.factor < least:
            break
        solid, thin = (_hull((places - whole.centre) * scale.factor) for places in (plates, motion))
        margins = np.repeat([width * scale.factor / 2 + _ANNOTATED, _BARE], [len(solid), len(thin)])
        centre, spare = _roomiest(np.append(solid, thin), margins, paper.frame, taken)
        if spare >= 0:
            space = Space(paper.frame.grown(-2))
            for box in taken:
                space.forbid(box.grown(2))
            with suppress(CrowdedError):
                return scale, View(assembly(pose, scene, scale, centre - whole.centre * scale.factor, space))
    raise CrowdedError


def _hull(points: Complexes) -> Complexes:
    """Points a few millimetres apart round the convex hull of some."""
    hull = shapely.MultiPoint(as_xy(points)).convex_hull.simplify(0.5).buffer(0.5, quad_segs=1).segmentize(5)
    return np.asarray(shapely.get_coordinates(hull) @ np.array([1, 1j]))


def _roomiest(points: Complexes, margins: Floats, frame: Box, taken: Sequence[Box]) -> tuple[complex, float]:
    """The shift that keeps points furthest from the frame and from boxes in it, and the room left beyond margins."""
    steps = np.linspace(0.15, 0.85, 41)
    shifts = (frame.low + frame.size.real * steps + 1j * frame.size.imag * steps[:, None]).ravel()
    places = shifts[:, None] + points

    def outside(box: Box) -> Floats:
        apart = places - box.centre
        return np.maximum(abs(apart.real) - box.size.real / 2, abs(apart.imag) - box.size.imag / 2)

    room = np.minimum.reduce([-outside(frame), *map(outside, taken)]) - margins
    spare = room.min(axis=1)
    best = np.argmax(np.where(spare >= max(0.0, spare.max() - 2), room.mean(axis=1), -np.inf))
    return complex(shifts[best]), float(spare[best])


def _details(m: Mechanism, paper: Paper, area: Box) -> tuple[Scale, list[list[Mark]], list[_Page]]:
    """At the largest scale that takes few sheets, or else the smallest that is legible."""
    stack, room = plates_of(m), area.grown(-_SPACING / 2)
    most = min(room.grown(-20).room_for(extent(plate)) for plate in stack.plates)
    stuff = f", {content.material(m)}" if m.parts.material else ""
    remark = f"1 off, {content.length(m, stack.sizes.thickness)} thick{stuff}"
    best = None
    for scale in islice(scales(m, paper, most), 4):
        if best and stack.sizes.width * scale.factor < _LEGIBLE:
            break
        with suppress(CrowdedError):
            views = [detail(x, f"Item {n}: {x.link}", remark, scale) for n, x in enumerate(stack.plates, 1)]
            best = scale, views, _paginate([bounds(view) for view in views], room.size)
            if len(best[2]) <= ceil(len(views) / _DETAILS_A_SHEET):
                break
    if best is None:
        raise CrowdedError
    return best


def _paginate(boxes: Sequence[Box], size: complex) -> list[_Page]:
    """In reading order, in rows."""
    rows: _Page = []
    for index, box in enumerate(boxes):
        if box.size.real > size.real or box.size.imag > size.imag:
            raise CrowdedError
        if not rows or sum(other.size.real + _SPACING for _, other in rows[-1]) + box.size.real > size.real:
            rows.append([])
        rows[-1].append((index, box))
    pages: list[_Page] = []
    for row in rows:
        if not pages or sum(_height(other) + _SPACING for other in pages[-1]) + _height(row) > size.imag:
            pages.append([])
        pages[-1].append(row)
    return pages


def _height(row: Sequence[tuple[int, Box]]) -> float:
    return max(box.size.imag for _, box in row)


def _spread(page: _Page, views: Sequence[list[Mark]], area: Box) -> list[View]:
    """With the spare room shared out evenly, and the captions of a row in line."""
    placed, y = [], area.high.imag
    down = (area.size.imag - sum(map(_height, page))) / (len(page) + 1)
    for row in page:
        across = (area.size.real - sum(box.size.real for _, box in row)) / (len(row) + 1)
        x, y = area.low.real + across, y - down - _height(row)
        for index, box in row:
            placed.append(View(views[index], complex(x, y) - box.low))
            x += box.size.real + across
    return placed
