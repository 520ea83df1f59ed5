"""What can be said of a difference that no single change to the model removes."""

from contextlib import suppress
from itertools import combinations

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import MechioError

from ..channels import drive_channel
from ..record import Basis, Record, expected, positions_in
from .case import Case, is_noise, rms


def where(case: Case, row: int) -> str:
    """A row's place, as prose."""
    at, drive = float(case.record.at[row, 0]), case.mechanism.drives[0]
    if case.record.basis is Basis.INPUT:
        return f"{drive.shown(at):.5g} {'deg' if drive.is_angle else case.mechanism.units} of {drive.name}"
    return f"{at:.5g} s" if case.record.basis is Basis.TIME else f"row {at:.0f}"


def describe(case: Case) -> list[tuple[str, str]]:
    """Another law of the drive, drift, a start-up transient or noise; else that the cause is unknown."""
    if found := _other_law(case) or drift(case):
        return found
    bad = [row for row, residual in enumerate(case.residual) if not case.accepts(residual)]
    if case.record.basis is Basis.TIME and bad and bad[0] < 3 and bad[-1] + 1 < len(case.residual) / 4:
        return [("transient", f"only the start differs, until {where(case, bad[-1] + 1)}; --skip leaves that out")]
    if case.record.basis is not Basis.CURVE and is_noise(case.residual):
        few = len(bad) < len(case.residual) / 20
        return [
            ("noise", "a few rows stray" if few else "the differences scatter like noise or rounding, with no trend")
        ]
    return [("unexplained", "no single known cause explains the difference; --plot shows its shape")]


def _other_law(case: Case) -> list[tuple[str, str]]:
    """Poses that are right for the drives' positions in the results, but not for their times."""
    m, record = case.mechanism, case.record
    names = [drive_channel(m, index) for index in range(len(m.drives))]
    inputs = [channel for name in names for channel in record.values if channel.name == name]
    others = [channel for channel in case.failing if channel.is_position and channel not in inputs]
    if record.basis is Basis.TIME and len(inputs) == len(names) and others:
        with suppress(MechioError):
            poses = expected(m, Record(Basis.INPUT, positions_in(record.values, inputs), record.values))
            if rms(case.against(poses)) < 0.1 * rms(case.residual):
                message = (
                    "the drive moves differently in time, but the poses fit its positions; --by input compares those"
                )
                return [("drive-law", message)]
    return []


def drift(case: Case) -> list[tuple[str, str]]:
    """A link whose points part as time goes on; or else an error that starts from nothing and keeps growing."""
    m, values = case.mechanism, {channel.name: found for channel, found in case.record.values.items()}
    paths = {p: values[f"{p}.x"] + 1j * values[f"{p}.y"] for p in m.pose if {f"{p}.x", f"{p}.y"} <= values.keys()}
    paths = dict(m.link(str(m.ground)).points) | paths  # type: ignore[assignment]
    stretches = {
        (link.name, a, b): np.nan_to_num(np.abs(paths[a] - paths[b]) - abs(link.points[a] - link.points[b]))
        for link in m.moving_links
        for a, b in combinations([point for point in link.points if point in paths], 2)
    }
    growing = {key: gap for key, gap in stretches.items() if np.ndim(gap) and _grows(gap[:, None])}
    if growing:
        (link, a, b), gap = max(growing.items(), key=lambda item: rms(item[1]))
        if np.abs(gap).max() > 0.1 * m.size * np.abs(case.residual).max():
            size = f"{np.abs(gap).max():.3g} {m.units} at {where(case, int(np.abs(gap).argmax()))}"
            cure = "use a smaller step or stiffer joints"
            return [("drift", f"a loop is drifting open: {a}-{b} on {link} is off by {size}; {cure}")]
    if case.record.basis is Basis.TIME and _grows(case.residual):
        return [("drift", "the error starts from nothing and keeps growing, as when a loop is drifting open")]
    return []


def _grows(residual: Floats) -> bool:
    if len(residual) < 12:
        return False
    first, middle, last = map(rms, np.array_split(residual, 3))
    return first < middle < last and first < last / 2 and middle > last / 20 and not is_noise(residual)
