"""Matched columns against our solution: which rows, which tolerances, and the errors."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations, islice

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError, MechioError, listing
from mechio_solvers.findings import Finding, note
from mechio_solvers.kinematics.solver import Solver
from mechio_solvers.mobility import mobility
from mechio_solvers.model import Drive, Mechanism
from mechio_solvers.solve import solve_cycle

from .channels import Channel, drive_channel, measure
from .diagnosis import diagnose
from .matching import TIME, Matches
from .record import Basis, Record, difference, motion_for
from .report import ChannelError, Validation


@dataclass(frozen=True)
class Tolerances:
    """`length` is in the mechanism's unit and `angle` in degrees; `rate` and `force` are shares of the peak.

    Rows in the first `skip` seconds do not count; for forces, nor do those in the first `settling`.
    """

    length: float
    angle: float
    rate: float
    force: float
    skip: float = 0.0
    settling: float = 0.0

    def of(self, channel: Channel, scale: float) -> float:
        """A channel's tolerance, given the yardstick of its values."""
        if channel.is_position:
            return self.length if channel.is_length else self.angle
        return scale * (self.force if channel.is_force else self.rate)


def compare(mechanism: Mechanism, matches: Matches, file: str, tolerances: Tolerances, by: Basis | None) -> Validation:
    """The report. `by` says what places the rows; by default the time, else the input, else nothing."""
    findings = []
    if not mechanism.drives:
        mechanism, by = _driven_by_results(mechanism, matches), Basis.INPUT
        names = listing(drive.name for drive in mechanism.drives)
        findings.append(note("no-drive", f"the mechanism has no drive, so it follows the results for {names}"))
    record, labels, against, remarks = _record(mechanism, matches, by, tolerances.skip)
    motion = motion_for(mechanism, record)
    ours = measure(motion, record.values)
    scales = _scales(mechanism, ours)
    errors = {}
    for channel, theirs in record.values.items():
        error = difference(channel, theirs, ours[channel])
        rows = ~np.isnan(error) & (labels >= tolerances.settling if channel.is_force and tolerances.settling else True)
        values = np.unwrap(ours[channel][rows], period=360) if channel.unit == "deg" else ours[channel][rows]
        if rows.any():
            found, allowed = matches.found[channel], tolerances.of(channel, scales[channel])
            source = found.column, found.unit, found.assumed
            errors[channel] = ChannelError(
                channel.name, channel.unit, *source, allowed, labels[rows], values, error[rows]
            )
    fixed = mechanism.link(str(mechanism.ground)).points
    if all(channel.owner in fixed for channel in errors):
        raise _nothing(matches, mechanism)
    findings += [*remarks, *motion.findings]
    if unused := [*matches.ignored, *(matches.found[c].column for c in record.values if c not in errors)]:
        findings.append(note("ignored", f"not compared: {listing(unused, most=20)}"))
    if gappy := [found.column for found in matches.found.values() if np.isnan(found.values).any()]:
        findings.append(Finding("blanks", f"empty cells are not compared, under {listing(gappy)}"))
    if failing := [channel for channel, error in errors.items() if not error.ok]:
        findings += diagnose(mechanism, record, failing, scales, {c: error.tolerance for c, error in errors.items()})
    table = {f"{c.name.lstrip('.')} [{c.unit}]": found.values for c, found in matches.found.items()}
    return Validation(file, against, tuple(errors.values()), tuple(findings), table)


def _nothing(matches: Matches, mechanism: Mechanism) -> InputError:
    point = next((p for p in (*mechanism.traced_points, *reversed(list(mechanism.pose)))), "K")
    unknown = f"; not understood: {listing(map(repr, matches.ignored), most=8)}" if matches.ignored else ""
    return InputError(
        f"no column of a moving quantity can be compared{unknown}. "
        f"Head them like {point}.x [{mechanism.units}], or use --point or --map"
    )


def _driven_by_results(mechanism: Mechanism, matches: Matches) -> Mechanism:
    choices = [Drive(c.owner) for c in matches.found if c.quantity == "angle"]
    choices += [Drive(slider=c.owner) for c in matches.found if c.quantity == "travel"]
    for drives in islice(combinations(choices, mobility(mechanism)), 200):
        with suppress(MechioError):
            driven = replace(mechanism, drives=drives)
            driven.derived(Solver)
            return driven
    raise InputError("the mechanism has no drive, and the results have no angles that could set it; use --drive")


def _record(
    mechanism: Mechanism, matches: Matches, by: Basis | None, skip: float
) -> tuple[Record, Floats, str, list[Finding]]:
    """The rows that count, each one's label for the report, what those labels are, and remarks."""
    values = {channel: found.values for channel, found in matches.found.items()}
    time, by_name = values.pop(TIME, None), {channel.name: channel for channel in matches.found}
    timed = time is not None and (np.nanmax(time) > np.nanmin(time) or np.nanmax(time) > 0)
    inputs = [by_name.get(drive_channel(mechanism, index)) for index in range(len(mechanism.drives))]
    basis = by or (Basis.TIME if timed else Basis.INPUT if all(inputs) else Basis.CURVE)
    if basis is Basis.TIME and time is not None:
        keys, at, against = [TIME], time[:, None], "time [s]"
    elif basis is Basis.INPUT and all(inputs):
        keys = [channel for channel in inputs if channel]
        at = np.column_stack([np.radians(values[key]) if key.is_angle else values[key] for key in keys])
        values = {c: v for c, v in values.items() if c not in keys and (not timed or c.is_position)}
        against = f"{keys[0].name} [{keys[0].unit}]"
    elif basis is Basis.CURVE:
        values = {
            c: v for c, v in values.items() if c.quantity in "xy" and {f"{c.owner}.x", f"{c.owner}.y"} <= {*by_name}
        }
        keys, at, against = [], np.arange(1.0, max(map(len, values.values()), default=0) + 1)[:, None], "row"
    else:
        raise InputError(f"no column holds the {basis}; name it with --map")
    if not values:
        raise _nothing(matches, mechanism) if keys or not by_name else _unplaced()
    if skip and not timed:
        raise InputError("a start-up can be skipped only in results that have a time; leave --skip out")
    rows = np.isfinite(at).all(axis=1) & (time >= np.nanmin(time) + skip if time is not None and skip else True)
    if not rows.any():
        raise InputError("no row is left to compare; skip less")
    remarks = [_basis_note(matches, key, int(rows.sum())) for key in keys] or [
        note("basis", "there is no time or input, so each row is compared with the nearest pose: paths, not timing")
    ]
    if lost := [found.column for c, found in matches.found.items() if c not in (*values, *keys, TIME)]:
        remarks.append(note("unplaced", f"unless rows are placed by time, these cannot be compared: {listing(lost)}"))
    labels = matches.found[keys[0]].values if keys else at[:, 0]
    return Record(basis, at, values).rows(rows), labels[rows], against, remarks


def _unplaced() -> InputError:
    return InputError("the rows have no time, no position of the drive and no pair of x and y; name one with --map")


def _basis_note(matches: Matches, key: Channel, rows: int) -> Finding:
    found = matches.found[key]
    source = f"{found.column} [{found.unit}{', assumed' * found.assumed}]"
    return note("basis", f"{rows} rows, solved at the {key.name.lstrip('.')} in the column {source}")


def _scales(mechanism: Mechanism, ours: dict[Channel, Floats]) -> dict[Channel, float]:
    """The size, a radian, or a channel's peak. A peak counts as at least a hundredth of what is usual for its kind."""
    pace = 1.0
    with suppress(MechioError):
        moving = zip(solve_cycle(mechanism, 36).drives, mechanism.drives, strict=True)
        pace = max(np.abs(d.speed).max() / (1.0 if drive.is_angle else mechanism.size) for d, drive in moving) or 1.0
    peaks = {c: float(np.abs(values[~np.isnan(values)]).max(initial=0.0)) for c, values in ours.items()}

    def scale(channel: Channel) -> float:
        if channel.is_position:
            return mechanism.size if channel.is_length else 180 / np.pi
        usual = max(peak for other, peak in peaks.items() if other.unit == channel.unit)
        if channel.order:
            usual = max(usual, (mechanism.size if channel.is_length else 1.0) * pace**channel.order)
        return max(peaks[channel], usual / 100, 1e-9)

    return {channel: scale(channel) for channel in ours}
