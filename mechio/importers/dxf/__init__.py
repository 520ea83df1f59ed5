"""Reads DXF from any program: our own layered sketch, plates with holes, or a plain line sketch."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from mechio_solvers.errors import InputError, MechioError
from mechio_solvers.model import Mechanism

from ..draft import Draft
from ..options import ReadOptions
from ..overrides import overridden
from .curves import Curve, curves, entities
from .document import open_drawing, units_of
from .labels import texts, wrong_labels
from .loops import extent, find_loops
from .plates import ASSEMBLY, Plates, as_links, find_plates
from .skeleton import Skeleton, read_skeleton
from .sketch import is_layered, read_sketch

APPLIES_OPTIONS = True
_PART_LAYERS = ("parts", "cut")
"""Where a drawing has a layer of one of these names, the plates are on it alone."""


def read(path: Path, options: ReadOptions) -> Mechanism:
    """The mechanism in a sketch, or the plates as loose links."""
    content, draft = examine(path, options)
    if isinstance(content, Skeleton) and options.ground is not None:
        found = content.readings(content.pivots(options.ground), max(len(options.drives), 1))[0]
        drives = tuple(_link_of(found, name) for name in options.drives)
        return overridden(found, replace(options, ground=None, drives=drives))
    if isinstance(content, Skeleton) and options.drives:
        raise InputError(
            "a line sketch does not say what is fixed; add --ground POINT,POINT (`mechio info` lists them)"
        )
    if isinstance(content, Plates):
        return overridden(as_links(content, draft), options)
    return overridden(content.loose() if isinstance(content, Skeleton) else content, options)


def examine(path: Path, options: ReadOptions) -> tuple[Mechanism | Plates | Skeleton, Draft]:
    """What a drawing holds, and a draft with its name, its unit and the findings so far."""
    drawing = open_drawing(path)
    units, reason = units_of(drawing, options.units)
    try:
        drawn = list(entities(drawing))
        draft = Draft(path.stem, units, findings=[reason, *wrong_labels(drawing, units)])
        layered = is_layered(drawing, drawn)
        edges, names = ([], []) if layered else (curves(drawing, drawn), texts(drawn))
    except MechioError:
        raise
    except Exception as error:  # ezdxf meets damaged geometry with errors of every kind
        raise InputError(f"the DXF holds damaged geometry ({str(error).strip()[:120]}); save it again") from None
    if layered:
        return read_sketch(drawing, drawn, draft), draft
    edges = [edge for edge in edges if edge.layer.casefold() in _PART_LAYERS] or edges
    if not edges:
        raise InputError("its model space holds no lines or curves; check that it is the right file")
    if reason.severity != "note" and extent(edges) < 2:
        draft.findings[0] = replace(reason, message=f"{reason.message}. It is {extent(edges):.3g} across: perhaps m")
    if not _lines_end_in_circles(edges):
        plates = find_plates(find_loops(edges), units)
        if plates.pieces:
            return plates, draft
        if sum(len(edge.points) > 4 and _is_rounded(edge) for edge in edges) > 2:
            raise InputError(f"no closed outline with holes was found: {ASSEMBLY}")
    return read_skeleton(edges, names, draft), draft


def _link_of(mechanism: Mechanism, name: str) -> str:
    """The link that a line, named by its two ends in either order, has become part of."""
    ends = set(name.split("-"))
    return next((link.name for link in mechanism.links if len(ends) == 2 and ends <= link.points.keys()), name)


def _is_rounded(edge: Curve) -> bool:
    """Whether an open curve has an arc in it, be it of many short lines."""
    sides = np.diff(edge.points)
    bends = np.abs(np.angle(sides[1:] * sides[:-1].conjugate()))
    return bool(
        abs(edge.points[0] - edge.points[-1]) > 1e-6 * abs(sides[0]) and ((bends > 0) & (bends < 0.5)).sum() > 3
    )


def _lines_end_in_circles(edges: list[Curve]) -> bool:
    """Whether most round loops have a line that ends at their centre: then they mark pins in a line sketch."""
    rings = [
        e.points[:-1]
        for e in edges
        if not e.straight and abs(e.points[0] - e.points[-1]) < 1e-9 * np.ptp(e.points.real)
    ]
    ends = np.concatenate([np.zeros(0), *(edge.points for edge in edges if edge.straight)])
    if not (rings and ends.size):
        return False
    marked = [np.abs(ends - ring.mean()).min() < 0.02 * np.ptp(ring.real) for ring in rings[:200]]
    return sum(marked) > len(marked) / 2
