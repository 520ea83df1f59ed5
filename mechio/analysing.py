"""The analysis that `info` gives, as plain data: lengths in the mechanism's unit, angles in degrees, forces in SI."""

from contextlib import suppress
from dataclasses import replace
from math import degrees, pi
from typing import Any

import numpy as np

from mechio_solvers.analysis import four_bar
from mechio_solvers.analysis.angles import POOR
from mechio_solvers.analysis.cycle import MAX_LINKS, MAX_LOADED_LINKS, Cycle, cycle, drive_positions, is_analysed, peaks
from mechio_solvers.analysis.extremes import Extremes
from mechio_solvers.errors import InputError, MechioError
from mechio_solvers.findings import Finding, note
from mechio_solvers.forces import Forces, is_loaded
from mechio_solvers.kinematics.solver import Solver
from mechio_solvers.model import Drive, Mechanism
from mechio_solvers.schedule import schedule
from mechio_solvers.solve import solve_cycle

from .constructors import Quantity
from .description.quantities import length_in, length_unit
from .description.table import Table


def analysis(m: Mechanism) -> tuple[dict[str, Any], list[Finding]]:
    """The figures of a mechanism that can be solved, and what deserves a look."""
    content: dict[str, Any] = {"duration": m.derived(schedule).duration}
    findings = list(Forces(solve_cycle(m, 7)).findings) if is_loaded(m) else []
    findings = [finding for finding in findings if finding.code == "reactions-undetermined"]
    if not is_analysed(m):
        most = f"{MAX_LINKS} links, or {MAX_LOADED_LINKS} with masses or loads"
        message = f"extremes are found for one drive and up to {most}; the motion table has every value"
        return content, [*findings, note("not-analysed", message)]
    figures, shown = m.derived(cycle), m.drives[0].shown
    if (roles := four_bar.as_four_bar(m)) is not None:
        content["four_bar"] = _four_bar(m, roles)
    content |= {
        "limits": list(map(shown, figures.limits)),
        "change_points": list(map(shown, figures.change_points)),
        "output": figures.output and figures.output[0],
        "time_ratio": figures.time_ratios.get(figures.output) if figures.output else None,
        **_geometry(m, figures),
        "peaks": _peaks(m),
    }
    return content, findings + _poor_angles(m, figures)


def four_bar_classes(
    ground: Quantity | None = None,
    crank: Quantity | None = None,
    coupler: Quantity | None = None,
    rocker: Quantity | None = None,
    *,
    units: str = "mm",
) -> list[dict[str, Any]]:
    """Given three lengths, the ranges of the fourth, each with its `from`, `to`, `family` and `kind`."""
    given = Table("", dict(zip(four_bar.ROLES, (ground, crank, coupler, rocker), strict=True)))
    three = {role: given.positive(role, length_in(length_unit(units))) for role in given}
    if len(three) != 3:
        raise InputError("give exactly three of ground, crank, coupler and rocker")
    return [{"from": a, "to": b, "family": c.family, "kind": c.kind} for a, b, c in four_bar.class_ranges(three)]


def _four_bar(m: Mechanism, roles: dict[str, tuple[str, float]]) -> dict[str, Any] | None:
    if (found := four_bar.classify({role: length for role, (_, length) in roles.items()})) is None:
        return None
    ranges = {}
    for link, _ in list(roles.values())[1:]:
        with suppress(MechioError):
            pieces = Solver(replace(m, drives=(Drive(link),), loads=())).pieces
            reach = [[degrees(piece.low), degrees(piece.high)] for piece in pieces if not piece.closed]
            ranges[link] = {"turns_fully": not reach, "reachable": reach}
    return {
        "class": str(found),
        "family": found.family,
        "kind": found.kind,
        "shortest_and_longest": found.shortest_and_longest,
        "other_two": found.other_two,
        "as_driver": ranges,
    }


def _bounds(m: Mechanism, found: Extremes, scale: float) -> dict[str, float]:
    shown = m.drives[0].shown
    return {
        "least": scale * found.least.value,
        "least_at": shown(found.least.at),
        "greatest": scale * found.greatest.value,
        "greatest_at": shown(found.greatest.at),
    }


def _geometry(m: Mechanism, figures: Cycle) -> dict[str, dict[str, Any]]:
    groups: dict[str, dict[str, Any]] = {
        name: {} for name in ("links", "sliders", "points", "transmission_angles", "crank_to_slot_angles")
    }
    for (name, quantity), found in figures.figures.items():
        entry: dict[str, Any] = _bounds(m, found, 1.0 if quantity in ("travel", "x", "y") else 180 / pi)
        if quantity in ("angle", "travel"):
            entry["swing" if quantity == "angle" else "stroke"] = entry["greatest"] - entry["least"]
            entry["dead_centres"] = [m.drives[0].shown(turn.at) for turn in found.turns]
            entry["time_ratio"] = figures.time_ratios.get((name, quantity))
            groups["links" if quantity == "angle" else "sliders"][name] = entry
        elif quantity in ("x", "y"):
            groups["points"].setdefault(name, {})[quantity] = entry
        else:
            groups[f"{quantity}_angles"][name] = entry
    return groups


def _peaks(m: Mechanism) -> dict[str, dict[str, Any]]:
    u = m.units
    units = {"omega": "rad/s", "alpha": "rad/s^2", "speed": f"{u}/s", "acceleration": f"{u}/s^2", "torque": "N*m"}
    found = m.derived(peaks)
    times = np.array([[extremes.least.at, extremes.greatest.at] for extremes in found.values()])
    places = np.reshape([m.drives[0].shown(at) for at in drive_positions(m, times.ravel())], (-1, 2)).tolist()
    return {
        f"{name}.{quantity}": {
            "unit": units.get(quantity, "W" if quantity == "power" else "N"),
            "least": extremes.least.value,
            "least_at": at[0],
            "least_time": extremes.least.at,
            "greatest": extremes.greatest.value,
            "greatest_at": at[1],
            "greatest_time": extremes.greatest.at,
        }
        for ((name, quantity), extremes), at in zip(found.items(), places, strict=True)
    }


def _poor_angles(m: Mechanism, figures: Cycle) -> list[Finding]:
    findings = []
    for (joint, quantity), found in figures.figures.items():
        worst = max(found.least, found.greatest, key=lambda extreme: abs(extreme.value - pi / 2))
        if quantity == "transmission" and abs(worst.value - pi / 2) > pi / 2 - POOR:
            where = f"{m.drives[0].shown(worst.at):.2f} {'deg' if m.drives[0].is_angle else m.units}"
            message = (
                f"the transmission angle at {joint} reaches {degrees(worst.value):.2f} deg with {m.drives[0].name} at "
                f"{where}; outside {degrees(POOR):.0f} to {degrees(pi - POOR):.0f} deg, joint forces grow large"
            )
            findings.append(Finding("poor-transmission", message))
    return findings
