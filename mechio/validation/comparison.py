"""Matched columns against our solution: which rows, which tolerances, and the errors."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations, islice

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError, MechioError, listing
from mechio_solvers.findings import Finding, Severity, note
from mechio_solvers.kinematics.solver import Solver
from mechio_solvers.mobility import mobility
from mechio_solvers.model import Drive, Mechanism
from mechio_solvers.motion import Motion
from mechio_solvers.solve import solve_cycle

from .channels import Channel, drive_channel, measure
from .diagnosis import diagnose
from .matching import Matches
from .record import Basis, difference, motion_for
from .report import ChannelError, Validation
from .rows import nothing_to_compare, rows_of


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
    rows = rows_of(mechanism, matches, by, tolerances.skip)
    record, motion = rows.record, motion_for(mechanism, rows.record)
    ours, cycle = measure(motion, record.values), _cycle(mechanism, motion)
    scales, errors, failing = _scales(cycle, ours), {}, {}
    for channel, theirs in record.values.items():
        error = difference(channel, theirs, ours[channel])
        if channel.is_force and tolerances.settling:
            error = np.where(rows.labels < tolerances.settling, np.nan, error)
        if (kept := ~np.isnan(error)).any():
            found, allowed = matches.found[channel], tolerances.of(channel, scales[channel])
            source = found.column, found.unit, found.assumed
            arrays = rows.labels[kept], _continuous(channel, ours[channel][kept]), error[kept]
            errors[channel] = ChannelError(channel.name, channel.unit, *source, allowed, *arrays)
            if not errors[channel].ok:
                failing[channel] = int(np.nanargmax(np.abs(error)))
    if all(channel.owner in mechanism.link(str(mechanism.ground)).points for channel in errors):
        raise nothing_to_compare(mechanism, matches)
    findings += [*rows.findings, *motion.findings]
    if not failing and all(finding.severity is not Severity.ERROR for finding in findings):
        findings += _limits_of_a_pass(cycle, matches, errors, scales, record.basis)
    if unused := [*matches.ignored, *(matches.found[c].column for c in record.values if c not in errors)]:
        findings.append(note("ignored", f"not compared: {listing(unused, most=20)}"))
    if gappy := [found.column for found in matches.found.values() if np.isnan(found.values).any()]:
        findings.append(Finding("blanks", f"empty cells are not compared, under {listing(gappy)}"))
    if failing:
        findings += diagnose(mechanism, record, failing, scales, {c: error.tolerance for c, error in errors.items()})
    table = {f"{c.name.lstrip('.')} [{c.unit}]": found.values for c, found in matches.found.items()}
    return Validation(file, rows.against, tuple(errors.values()), tuple(findings), table)


def _continuous(channel: Channel, values: Floats) -> Floats:
    return np.unwrap(values, period=360) if channel.unit == "deg" else values


def _cycle(mechanism: Mechanism, motion: Motion) -> Motion:
    """The whole motion in a few poses; or the one that is compared, if the drives' own cannot be run."""
    with suppress(MechioError):
        return solve_cycle(mechanism, 37)
    return motion


def _limits_of_a_pass(
    cycle: Motion, matches: Matches, errors: dict[Channel, ChannelError], scales: dict[Channel, float], basis: Basis
) -> list[Finding]:
    """What an agreement does not show. Quantities that never change show nothing, so they alone are refused."""
    mechanism, spans = cycle.mechanism, {}
    for channel, values in measure(cycle, errors).items():
        values = np.concatenate([values[~np.isnan(values)], errors[channel].expected])
        if (span := float(np.ptp(_continuous(channel, values)))) > 1e-7 * scales[channel]:
            spans[channel] = span
    if not spans:
        raise nothing_to_compare(mechanism, matches)
    own = {drive_channel(mechanism, index, order) for index in range(len(mechanism.drives)) for order in range(3)}
    if len(mechanism.moving_links) > len(mechanism.drives) and all(channel.name in own for channel in spans):
        return [Finding("drive-only", "only the drive's own motion is compared, which says nothing of the links")]
    if basis is Basis.CURVE and (share := min(np.ptp(errors[c].expected) / span for c, span in spans.items())) < 0.9:
        return [Finding("part-of-path", f"the rows lie on our path, but span only {share:.0%} of it")]
    return []


def _driven_by_results(mechanism: Mechanism, matches: Matches) -> Mechanism:
    choices = [Drive(c.owner) for c in matches.found if c.quantity == "angle"]
    choices += [Drive(slider=c.owner) for c in matches.found if c.quantity == "travel"]
    for drives in islice(combinations(choices, mobility(mechanism)), 200):
        with suppress(MechioError):
            driven = replace(mechanism, drives=drives)
            driven.derived(Solver)
            return driven
    raise InputError("the mechanism has no drive, and the results have no angles that could set it; use --drive")


def _scales(cycle: Motion, ours: dict[Channel, Floats]) -> dict[Channel, float]:
    """The size, a radian, or a channel's peak. A peak counts as at least a hundredth of what is usual for its kind."""
    mechanism = cycle.mechanism
    moving = zip(cycle.drives, mechanism.drives, strict=True)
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
