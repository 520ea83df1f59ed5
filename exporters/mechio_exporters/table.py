"""The motion table: columns that carry their unit, and CSV."""

import csv
import io
from collections.abc import Iterator, Mapping

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.motion import Motion

from .naming import cell


def drive_name(index: int, count: int) -> str:
    """The prefix of a drive's columns: "drive", or "drive1", "drive2" and so on."""
    return "drive" if count == 1 else f"drive{index + 1}"


def motion_columns(motion: Motion) -> dict[str, Floats]:
    """Time, then every moving link, every point, every slider and every actuator."""
    mechanism, u = motion.mechanism, motion.mechanism.units
    columns = {"time [s]": motion.time}
    for link in mechanism.moving_links:
        angle, omega, alpha = motion.links[link.name]
        for quantity, values in (
            ("angle [deg]", np.degrees(angle)),
            ("omega [rad/s]", omega),
            ("alpha [rad/s^2]", alpha),
        ):
            columns[f"{link.name}.{quantity}"] = values
    for name, point in motion.points.items():
        for prefix, unit, values in zip(("", "v", "a"), (u, f"{u}/s", f"{u}/s^2"), point, strict=True):
            columns |= {f"{name}.{prefix}x [{unit}]": values[:, 0], f"{name}.{prefix}y [{unit}]": values[:, 1]}
    for name, slider in motion.sliders.items():
        quantities = f"travel [{u}]", f"speed [{u}/s]", f"acceleration [{u}/s^2]"
        columns |= {f"{name}.{quantity}": values for quantity, values in zip(quantities, slider, strict=True)}
    for index, drive in enumerate(mechanism.drives):
        name, (position, speed, acceleration) = drive_name(index, len(mechanism.drives)), motion.drives[index]
        if drive.between:
            columns |= {f"{name}.length [{u}]": position, f"{name}.speed [{u}/s]": speed}
            columns.setdefault(f"{name}.acceleration [{u}/s^2]", acceleration)
        elif drive.relative_to:
            columns.setdefault(f"{name}.angle [deg]", np.degrees(position))
            columns.setdefault(f"{name}.omega [rad/s]", speed)
            columns.setdefault(f"{name}.alpha [rad/s^2]", acceleration)
    return columns


def csv_chunks(columns: Mapping[str, Floats], delimiter: str = ",") -> Iterator[bytes]:
    """The table in UTF-8 at full precision, a few thousand rows at a time. An undetermined value is left empty."""
    header = io.StringIO()
    csv.writer(header, delimiter=delimiter).writerow(map(cell, columns))
    yield header.getvalue().removesuffix("\r\n").encode("utf-8", "replace") + b"\n"
    for first in range(0, len(next(iter(columns.values()))), 4096):
        block = np.column_stack([values[first : first + 4096] for values in columns.values()]) + 0.0
        yield "".join(delimiter.join(map(repr, row)) + "\n" for row in block.tolist()).replace("nan", "").encode()
