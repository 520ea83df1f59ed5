"""What the checks of STL and STEP share: finding the plates among the bodies, and turning them over."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError
from mechio_solvers.findings import Severity, note
from mechio_solvers.model import Mechanism

from ..importers.solids.sections import Solid, plate_in
from .plates import compare_pieces
from .report import Report


def plates_among(bodies: Sequence[tuple[str, Floats]]) -> list[Solid]:
    """The bodies that have openings. Those with the same name are numbered."""
    found = [solid for name, triangles in bodies if (solid := plate_in(name, triangles))]
    if not found:
        raise InputError("no body has a hole or slot, so nothing can be measured; export the links with their holes")
    total, count = Counter(solid.piece.name for solid in found), Counter[str]()
    for index, (piece, axis) in enumerate(found):
        count[piece.name] += 1
        if total[piece.name] > 1:
            found[index] = Solid(replace(piece, name=f"{piece.name} (body {count[piece.name]})"), axis)
    return found


def compare_solids(
    mechanism: Mechanism, solids: Sequence[Solid], file: str, tolerance: float, *, complete: bool, stacked: bool
) -> Report:
    """A loose plate may lie on either face. `stacked` plates, if parallel, must all be right from one side."""
    pieces = [solid.piece for solid in solids]
    report = compare_pieces(mechanism, pieces, file, tolerance, complete)
    if not _mirrored(report):
        return report
    if stacked and all(abs(solid.axis @ solids[0].axis) > 0.999 for solid in solids):
        behind = compare_pieces(mechanism, [p.mapped(complex.conjugate) for p in pieces], file, tolerance, complete)
        if _mirrored(behind) >= _mirrored(report):
            return report
        remark = note("from-behind", "the plates match when seen from the other side, from -z if they lie flat")
        return replace(behind, findings=(*behind.findings, remark))
    findings = (replace(f, severity=Severity.WARNING) if f.code == "mirror" else f for f in report.findings)
    return replace(report, findings=tuple(findings))


def _mirrored(report: Report) -> int:
    return sum(finding.code == "mirror" for finding in report.findings)
