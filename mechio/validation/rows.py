"""Which rows of the results count, and what says which pose each one is."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError, RangeError, listing
from mechio_solvers.findings import Finding, Severity, note
from mechio_solvers.kinematics.solver import locate
from mechio_solvers.model import Mechanism
from mechio_solvers.schedule import schedule
from mechio_solvers.solve import solve_at

from .channels import Channel, drive_channel
from .matching import TIME, Matches
from .record import Basis, Record, positions_in


@dataclass(frozen=True)
class Rows:
    """The rows that count. `labels` place them in the report, under the heading `against`."""

    record: Record
    labels: Floats
    against: str
    findings: list[Finding]


def rows_of(mechanism: Mechanism, matches: Matches, by: Basis | None, skip: float) -> Rows:
    """`by` says what places the rows; by default the time, else the input, else nothing."""
    values = {channel: found.values for channel, found in matches.found.items()}
    time, by_name = values.pop(TIME, None), {channel.name: channel for channel in matches.found}
    timed = time is not None and bool(np.nan_to_num(time).any())
    names = [drive_channel(mechanism, index) for index in range(len(mechanism.drives))]
    has_inputs = all(name in by_name for name in names)
    basis = by or (Basis.TIME if timed else Basis.INPUT if has_inputs else Basis.CURVE)
    if basis is Basis.TIME and time is not None:
        keys, at, against = [TIME], time[:, None], "time [s]"
    elif basis is Basis.INPUT and has_inputs:
        keys = [by_name[name] for name in names]
        at, against = positions_in(values, keys), f"{keys[0].name} [{keys[0].unit}]"
        values = {c: v for c, v in values.items() if c not in keys and (not timed or c.is_position)}
    elif basis is Basis.CURVE:
        paired = {c.owner for c in values if c.quantity == "x" and f"{c.owner}.y" in by_name}
        values = {c: v for c, v in values.items() if c.owner in paired and c.quantity in ("x", "y")}
        keys, at, against = [], np.arange(1.0, max(map(len, values.values()), default=0) + 1)[:, None], "row"
    else:
        raise InputError(f"no column holds the {basis}; name it with --map")
    if not values and by_name and not keys:
        raise InputError("the rows have no time, no position of the drive and no pair of x and y; name one with --map")
    if not values:
        raise nothing_to_compare(mechanism, matches)
    if skip and not timed:
        raise InputError("a start-up can be skipped only in results that have a time; leave --skip out")
    chosen = np.isfinite(at.sum(axis=1))
    if time is not None and skip:
        chosen &= time >= np.nanmin(time) + skip
    if not chosen.any():
        raise InputError("no row is left to compare; skip less")
    labels, findings = matches.found[keys[0]].values if keys else at[:, 0], []
    if basis is Basis.INPUT and (beyond := _out_of_reach(mechanism, at, chosen)).any():
        message = f"{beyond.sum()} rows lie beyond the drive's reach here, the first at {labels[beyond][0]:.6g}"
        findings.append(Finding("out-of-reach", f"{message} {keys[0].unit}", Severity.ERROR))
        chosen = chosen & ~beyond
    findings += [_basis_note(matches, key, int(chosen.sum())) for key in keys] or [
        note("basis", "there is no time or input, so each row is compared with the nearest pose: paths, not timing")
    ]
    if lost := [found.column for c, found in matches.found.items() if c not in (*values, *keys, TIME)]:
        findings.append(note("unplaced", f"unless rows are placed by time, these cannot be compared: {listing(lost)}"))
    return Rows(Record(basis, at, values).rows(chosen), labels[chosen], against, findings)


def nothing_to_compare(mechanism: Mechanism, matches: Matches) -> InputError:
    """The error for results that could not show a difference."""
    moving = (point for point, links in reversed(list(mechanism.owners.items())) if mechanism.ground not in links)
    point = next(iter((*mechanism.traced_points, *moving)), "K")
    unknown = f"; not understood: {listing(map(repr, matches.ignored), most=8)}" if matches.ignored else ""
    return InputError(
        f"no column of a moving quantity can be compared{unknown}. "
        f"Head them like {point}.x [{mechanism.units}], or use --point or --map"
    )


def _out_of_reach(mechanism: Mechanism, at: Floats, chosen: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The chosen rows at which a single drive cannot stand; none if that is all of them, which solving reports."""
    none, curve = np.zeros(len(at), bool), mechanism.derived(schedule).curve
    if len(mechanism.drives) > 1 or curve.closed:
        return none
    with suppress(RangeError):
        solve_at(mechanism, at[chosen])
        return none
    beyond = np.array([counts and locate(curve, value) is None for counts, value in zip(chosen, at[:, 0], strict=True)])
    return beyond if (chosen & ~beyond).any() else none


def _basis_note(matches: Matches, key: Channel, rows: int) -> Finding:
    found = matches.found[key]
    source = f"{found.column} [{found.unit}{', assumed' * found.assumed}]"
    return note("basis", f"{rows} rows, solved at the {key.name.lstrip('.')} in the column {source}")
