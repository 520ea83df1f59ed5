"""Checks the holes in the solids of a STEP file."""

from pathlib import Path

from mechio_solvers.model import METRES, Mechanism

from ..importers.options import ReadOptions
from ..importers.solids.step import read_step
from .report import Report
from .solids import compare_solids, plates_among


def check(mechanism: Mechanism, path: Path, tolerance: float, options: ReadOptions) -> Report:
    """A file with several plates must hold every link; a file with one need not."""
    bodies, stated = read_step(path)
    scale = (METRES[options.units] / stated if options.units else 1.0) / 1000 / mechanism.metres
    plates = plates_among([(name, scale * triangles) for name, triangles in bodies])
    return compare_solids(mechanism, plates, str(path), tolerance, complete=len(plates) > 1, stacked=True)
