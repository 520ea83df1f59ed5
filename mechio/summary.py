"""`info`: what a mechanism is, as plain data."""

from typing import Any

from mechio_solvers.errors import MechioError
from mechio_solvers.findings import Finding
from mechio_solvers.geometry import distances
from mechio_solvers.kinematics.solver import Solver
from mechio_solvers.mobility import mobility
from mechio_solvers.model import Mechanism
from mechio_solvers.schedule import schedule

from .analysing import analysis
from .description.drives import describe_drive, tidy
from .files import PathLike
from .loading import as_mechanism


def info(mechanism: Mechanism | PathLike) -> dict[str, Any]:
    """Dimensions, joints, mobility and findings of any mechanism, and its analysis where it can be solved.

    This is what `mechio info --json` prints: lengths in the mechanism's unit, angles in degrees, torques in N·m.
    """
    m = as_mechanism(mechanism)
    findings, freedom = list(m.findings), None
    figures: dict[str, Any] = {}
    drives = [describe_drive(drive, m.units) for drive in m.drives]
    try:
        freedom = mobility(m)
        solver = m.derived(Solver)
        if len(m.drives) == 1:
            drives[0]["turns_fully"] = solver.curve.closed
            ranges = [] if solver.curve.closed else [(curve.low, curve.high) for curve in solver.pieces]
            drives[0]["reachable"] = [[m.drives[0].shown(end) for end in piece] for piece in ranges]
        plan = m.derived(schedule)
        drives = [entry | describe_drive(drive, m.units) for entry, drive in zip(drives, plan.drives, strict=True)]
        figures, remarks = analysis(m)
        findings += [*plan.findings, *remarks]
    except MechioError as error:
        findings.append(Finding("unsolvable", f"cannot be solved: {error}"))
    return {
        "name": m.name,
        "units": m.units,
        "mobility": freedom,
        "ground": m.ground,
        "links": [
            {
                "name": link.name,
                "points": list(link.points),
                "distances": [
                    {"from": a, "to": b, "length": float(tidy(length, m.size))} for a, b, length in distances(link)
                ],
            }
            for link in m.links
        ],
        "joints": _joints(m),
        "drives": drives,
        "findings": [finding.as_dict() for finding in findings],
        "analysis": figures,
    }


def _joints(m: Mechanism) -> list[dict[str, Any]]:
    pins = [{"name": point, "kind": "pin", "links": list(links)} for point, links in m.owners.items() if len(links) > 1]
    return pins + [
        {
            "name": slider.name,
            "kind": "slide" if slider.link else "pin in slot",
            "links": [slider.guide, m.rider(slider)],
            "point": slider.point,
            "line": list(slider.line),
        }
        for slider in m.sliders
    ]
