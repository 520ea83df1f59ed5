"""Causes in how the results were written down: units, signs, swapped columns and zeros."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from math import isclose, pi

import numpy as np

from mechio_solvers.errors import MechioError, listing
from mechio_solvers.model import METRES

from ..channels import POINT, Channel, channels_of, measure
from ..record import Basis, difference, motion_for
from .case import Case, Cause, rms

_ANGLES = {
    180 / pi: "are in radians but were read as degrees",
    pi / 180: "are in degrees but were read as radians",
}


def _names(channels: list[Channel]) -> str:
    return f"the values for {listing((channel.name for channel in channels), most=6)}"


def unit_slips(case: Case) -> Iterator[tuple[str, str, Case]]:
    """Each common factor that may be missing from some channels: its code and message, and the case with it put in."""
    record, units = case.record, case.mechanism.units
    factors = {a / b for a in METRES.values() for b in METRES.values()} - {1.0}
    slips: list[tuple[str, float, str, Callable[[Channel], bool]]] = []
    slips += [("angle-unit", factor, text, lambda c: c.is_angle) for factor, text in _ANGLES.items()]
    slips.append(("angle-unit", pi / 30, "are in rpm but were read as rad/s", lambda c: c.unit == "rad/s"))
    for factor in sorted(factors):
        meant = next((unit for unit, size in METRES.items() if isclose(size / METRES[units], factor)), None)
        size = f"{1 / factor:.6g} times too large" if factor < 1 else f"{factor:.6g} times too small"
        text = f"have another length unit: they are {size}" + (f", as if in {meant}, not {units}" if meant else "")
        slips.append(("length-unit", factor, text, lambda c: c.is_length or c.unit in ("N*m", "W")))
    slips.append(("sign", -1.0, "have the opposite sign", lambda c: True))
    for code, factor, text, applies in slips:
        chosen = [c for c in case.failing if applies(c) and (_fits(case, c, factor) or record.basis is Basis.CURVE)]
        if chosen:
            scaled = record.scaled(dict.fromkeys(chosen, factor))
            yield code, f"{_names(chosen)} {text}", replace(case, record=scaled)
        if record.basis is Basis.INPUT and factor > 0:
            which = [applies(Channel("", "", "deg" if d.is_angle else units)) for d in case.mechanism.drives]
            scaled = record.scaled({channel: factor for channel in record.values if applies(channel)})
            for values in (scaled.values, record.values) if any(which) else ():
                inputs = replace(record, at=record.at * np.where(which, factor, 1.0), values=values)
                with suppress(MechioError):
                    if rms((corrected := replace(case, record=inputs)).residual) < rms(case.residual):
                        also = " and others like them" * (values is scaled.values)
                        yield code, f"the drive's positions{also} {text}", corrected


def _fits(case: Case, channel: Channel, factor: float) -> bool:
    """Whether a factor brings a channel's values nearer to ours, or at least to their size."""
    theirs, ours = case.record.values[channel], case.ours[channel]
    errors = [rms(np.nan_to_num(difference(channel, theirs * k, ours))) for k in (1, factor)]
    sizes = rms(np.nan_to_num(theirs * factor)), rms(np.nan_to_num(ours))
    return errors[1] < errors[0] / 2 or (factor > 0 and 0.8 * sizes[1] < sizes[0] < 1.25 * sizes[1])


def units(case: Case) -> Iterator[Cause]:
    """Degrees for radians, a length unit, or a sign."""
    for code, message, corrected in unit_slips(case):
        yield Cause(code, message, corrected.residual)


def swaps(case: Case) -> Iterator[Cause]:
    """Columns that hold another quantity than their heading says."""
    theirs = case.record.values
    if case.record.basis is Basis.CURVE:
        mirrored = {c: theirs[replace(c, quantity="x" if c.quantity == "y" else "y")] for c in theirs}
        yield Cause(
            "swapped-columns",
            "x and y are swapped",
            replace(case, record=replace(case.record, values=mirrored)).residual,
        )
        return
    kinds, fixed = {channel.unit for channel in case.failing}, case.mechanism.link(str(case.mechanism.ground)).points
    candidates = [
        *theirs,
        *(c for c in channels_of(case.mechanism) if c.unit in kinds and c.owner not in fixed),
    ]
    ours = measure(motion_for(case.mechanism, case.record), dict.fromkeys(candidates))
    holds = {}
    for channel in case.failing:
        others = (other for other in ours if other.unit == channel.unit)
        holds[channel] = min(
            others, key=lambda o: rms(np.nan_to_num(difference(channel, theirs[channel], ours[o]), nan=1e9))
        )
    if wrong := {channel: other for channel, other in holds.items() if other != channel}:
        text = listing(
            (f"the column for {channel.name} holds {other.name}" for channel, other in wrong.items()), most=6
        )
        what = "columns are swapped" if set(wrong) == set(wrong.values()) else "columns are swapped or misnamed"
        yield Cause("swapped-columns", f"{what}: {text}", case.against({c: ours[holds.get(c, c)] for c in theirs}), 1)


def offsets(case: Case) -> Iterator[Cause]:
    """Angles or places that are measured from another zero."""
    shifts = {}
    for channel in (channel for channel in case.failing if channel.is_position):
        error = difference(channel, case.record.values[channel], case.ours[channel])
        around = np.degrees(np.angle(np.nanmean(np.exp(1j * np.radians(error)))))
        shifts[channel] = float(around if channel.is_angle else np.nanmean(error))
    if shifts and case.record.basis is not Basis.CURVE:
        text = listing((f"{c.name} by {shift:+.5g} {c.unit}" for c, shift in shifts.items()), most=6)
        moved = case.against({c: values + shifts.get(c, 0.0) for c, values in case.ours.items()})
        if all(channel.is_angle for channel in shifts):
            yield Cause("angle-offset", f"a constant angle offset, from another zero: {text}", moved, len(shifts))
        else:
            cause = (
                "another origin" if any(c.quantity in (POINT[0][0], POINT[1][0]) for c in shifts) else "another zero"
            )
            yield Cause("origin-offset", f"a constant offset, from {cause}: {text}", moved, min(len(shifts), 2))
