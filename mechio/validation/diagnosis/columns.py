"""Causes in how the results were written down: units, signs, swapped columns and zeros."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from math import isclose, pi
from typing import NamedTuple

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import MechioError, listing
from mechio_solvers.model import METRES

from ...description.quantities import UNIT_SLIPS
from ..channels import POINT, Channel, channels_of, measure
from ..record import Basis, difference, motion_for
from .case import Case, Cause, rms

_ANGLES = {
    180 / pi: "are in radians but were read as degrees",
    pi / 180: "are in degrees but were read as radians",
}


def _names(channels: list[Channel]) -> str:
    return f"the values for {listing((channel.name for channel in channels), most=6)}"


class _Slip(NamedTuple):
    """A factor that is missing from the channels to which it `applies`."""

    code: str
    factor: float
    text: str
    applies: Callable[[Channel], bool]


def _slips(units: str) -> Iterator[_Slip]:
    yield from (_Slip("angle-unit", factor, text, lambda c: c.is_angle) for factor, text in _ANGLES.items())
    yield _Slip("angle-unit", pi / 30, "are in rpm but were read as rad/s", lambda c: c.unit == "rad/s")
    for factor in UNIT_SLIPS:
        meant = next((unit for unit, size in METRES.items() if isclose(size / METRES[units], factor)), None)
        size = f"{1 / factor:.6g} times too large" if factor < 1 else f"{factor:.6g} times too small"
        text = f"have another length unit: they are {size}" + (f", as if in {meant}, not {units}" if meant else "")
        yield _Slip("length-unit", factor, text, lambda c: c.is_length or c.unit in ("N*m", "W"))
    yield _Slip("sign", -1.0, "have the opposite sign", lambda c: True)


def unit_slips(case: Case) -> Iterator[tuple[str, str, Case]]:
    """Each common factor that may be missing from some channels: its code and message, and the case with it put in."""
    record = case.record
    for slip in _slips(case.mechanism.units):
        suspects = list(filter(slip.applies, case.failing))
        if chosen := [c for c in suspects if record.basis is Basis.CURVE or _fits(case, c, slip.factor)]:
            chosen += [c for c in suspects if c not in chosen and abs(slip.factor) < 1 and _is_zero(case, c)]
            scaled = record.scaled(dict.fromkeys(chosen, slip.factor))
            yield slip.code, f"{_names(chosen)} {slip.text}", replace(case, record=scaled)
        if record.basis is Basis.INPUT and slip.factor > 0:
            yield from _slips_of_inputs(case, slip)


def _slips_of_inputs(case: Case, slip: _Slip) -> Iterator[tuple[str, str, Case]]:
    """Shrinking the inputs brings the mechanism to rest, so what is left must be small against its motion."""
    record, m = case.record, case.mechanism
    which = [slip.applies(Channel("", "", "deg" if drive.is_angle else m.units)) for drive in m.drives]
    alike = record.scaled(dict.fromkeys(filter(slip.applies, record.values), slip.factor))
    for also, results in ((" and others like them", alike), ("", record)) if any(which) else ():
        corrected = replace(case, record=replace(results, at=record.at * np.where(which, slip.factor, 1.0)))
        with suppress(MechioError):
            motion = rms(np.array([np.nanstd(ours) / case.scales[c] for c, ours in corrected.ours.items()]))
            if rms(corrected.residual) < min(rms(case.residual), motion / 2):
                yield slip.code, f"the drive's positions{also} {slip.text}", corrected


def _fits(case: Case, channel: Channel, factor: float) -> bool:
    """Whether a factor brings a channel's values near ours, or to their size. Zero is no guide to a factor."""
    theirs, ours = case.record.values[channel] * factor, case.ours[channel]
    size, their_size = rms(np.nan_to_num(ours)), rms(np.nan_to_num(theirs))
    near = _miss(channel, theirs, ours) < min(_miss(channel, case.record.values[channel], ours), size) / 2
    return not _is_zero(case, channel) and (near or (factor > 0 and 0.8 * size < their_size < 1.25 * size))


def _is_zero(case: Case, channel: Channel) -> bool:
    return rms(np.nan_to_num(case.ours[channel])) < 1e-7 * case.scales[channel]


def _miss(channel: Channel, theirs: Floats, ours: Floats) -> float:
    return rms(np.nan_to_num(difference(channel, theirs, np.nan_to_num(ours))))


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
        others = (
            o for o in ours if o.unit == channel.unit and (o in theirs or np.ptp(ours[o]) > case.tolerances[channel])
        )
        holds[channel] = min(others, key=lambda other: _miss(channel, theirs[channel], ours[other]))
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
