"""Checks the parts for a cutter, as DXF or SVG."""

from dataclasses import replace
from pathlib import Path

from mechio_solvers.errors import InputError
from mechio_solvers.model import Mechanism

from ..importers.dxf.loops import Loops
from ..importers.dxf.plates import find_plates
from ..importers.options import ReadOptions
from ..importers.svg import read_loops
from . import drawings
from .plates import compare_pieces
from .report import Report


def check(mechanism: Mechanism, path: Path, tolerance: float, options: ReadOptions) -> Report:
    """Either must hold every link."""
    if path.suffix.casefold() != ".svg":
        return drawings.check(mechanism, path, tolerance, options)
    loops = Loops([(loop / mechanism.metres, "0") for loop in read_loops(path, options.units)])
    if not loops.closed or not (plates := find_plates(loops, mechanism.units)).pieces:
        raise InputError("no closed outline has a hole or slot, so nothing can be measured; join the paths")
    report = compare_pieces(mechanism, plates.pieces, str(path), tolerance)
    return replace(report, findings=(*report.findings, *plates.findings))
