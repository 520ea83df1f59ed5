"""Checks a DXF: our layered sketch, plates with holes, or a plain line sketch whose fixed points must be found."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from mechio_solvers.errors import MechioError
from mechio_solvers.findings import note
from mechio_solvers.model import METRES, Mechanism

from ..importers.dxf import examine, read
from ..importers.dxf.plates import Plates
from ..importers.dxf.skeleton import Skeleton
from ..importers.options import ReadOptions
from ..importers.overrides import overridden
from .mechanisms import compare, held_against
from .plates import compare_pieces
from .report import Report

_MOST_GROUNDS = 60


def check(mechanism: Mechanism, path: Path, tolerance: float, options: ReadOptions) -> Report:
    """The report for whatever the drawing holds."""
    content, draft = examine(path, options)
    scale = METRES[draft.units] / mechanism.metres
    if isinstance(content, Plates):
        report = compare_pieces(mechanism, [piece.scaled(scale) for piece in content.pieces], str(path), tolerance)
        own = held_against([*draft.findings, *content.findings], tolerance * mechanism.metres)
        return replace(report, findings=(*report.findings, *own))
    if not isinstance(content, Skeleton):
        return compare(mechanism, overridden(content, options), str(path), tolerance)
    if options.ground is not None or mechanism.ground is None:
        return compare(mechanism, read(path, options), str(path), tolerance)
    reports = []
    for pivots, reading in _readings(mechanism, content, scale):
        with suppress(MechioError):
            report = compare(mechanism, reading, str(path), tolerance)
            fixed = note("ground", f"the points {', '.join(pivots)} are taken as fixed")
            reports.append(replace(report, findings=(*report.findings, fixed)) if report.dimensions else report)
            if report.ok:
                break
    return min(reports, key=_badness) if reports else compare(mechanism, content.loose(), str(path), tolerance)


def _readings(mechanism: Mechanism, sketch: Skeleton, scale: float) -> Iterator[tuple[tuple[str, ...], Mechanism]]:
    """What the sketch may mean, with the points taken as fixed: at its stated scale, then at the mechanism's size."""
    longest = max(abs(a - b) for ends in sketch.bars.values() for a, b in combinations(ends.values(), 2))
    rescaled = _grounds(mechanism, sketch, mechanism.size / longest)[:10]
    for pivots in dict.fromkeys([*_grounds(mechanism, sketch, scale), *rescaled]):
        with suppress(MechioError):
            yield from ((pivots, reading) for reading in sketch.readings(pivots, len(mechanism.drives) or 1))


def _badness(report: Report) -> tuple[bool, bool, bool, float]:
    one_cause = any(finding.code in ("unit-slip", "scale", "mirror") for finding in report.findings)
    return not report.ok, not report.dimensions, not one_cause, sum(abs(d.difference) for d in report.dimensions)


def _grounds(mechanism: Mechanism, sketch: Skeleton, scale: float) -> list[tuple[str, ...]]:
    """Sets of the sketch's points that could be the ground's pivots, the likeliest first."""
    fixed = mechanism.link(str(mechanism.ground)).points
    pivots = [at for point, at in fixed.items() if len(mechanism.owners[point]) > 1]

    def misfit(names: tuple[str, ...]) -> float:
        ours = sorted(abs(a - b) for a, b in combinations(pivots[: len(names)], 2))
        theirs = sorted(scale * abs(sketch.points[a] - sketch.points[b]) for a, b in combinations(names, 2))
        return sum(abs(a - b) for a, b in zip(ours, theirs, strict=True))

    sets: list[tuple[str, ...]] = [()]
    for count in range(1, len(pivots) + 1):
        grown = {tuple(sorted({*names, point})) for names in sets for point in sketch.points if point not in names}
        sets = sorted(sorted(grown), key=misfit)[: _MOST_GROUNDS if count > 1 else None]
    return sets[:_MOST_GROUNDS]
