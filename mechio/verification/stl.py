"""Checks the holes in one STL file, or in a folder of them."""

from dataclasses import replace
from pathlib import Path

from mechio_solvers.errors import listing
from mechio_solvers.findings import Finding, note
from mechio_solvers.model import METRES, Mechanism

from ..files import files_in, located
from ..importers.options import ReadOptions
from ..importers.solids.sections import bodies, is_watertight
from ..importers.solids.stl import read_stl
from .report import Report
from .solids import compare_solids, plates_among


def check(mechanism: Mechanism, path: Path, tolerance: float, options: ReadOptions) -> Report:
    """A folder must hold every link; one file need not. STL states no unit, so it is mm unless the user names one."""
    files = files_in(path, ".stl") if path.is_dir() else [path]
    scale, found, leaking = METRES[options.units or "mm"] / mechanism.metres, [], []
    for file in files:
        with located(file.name if path.is_dir() else path):
            triangles = read_stl(file) * scale
            found += [(file.stem, body) for body in bodies(triangles)]
        leaking += [] if is_watertight(triangles) else [file.name]
    report = compare_solids(mechanism, plates_among(found), str(path), tolerance, complete=path.is_dir(), stacked=False)
    findings = list(report.findings)
    if leaking:
        findings.append(Finding("open-mesh", f"the mesh in {listing(leaking)} has gaps; repair it before printing"))
    if options.units is None and not report.ok:
        findings.append(note("units", "STL states no unit, so it was read in mm; --assume-units gives another"))
    return replace(report, findings=tuple(findings))
