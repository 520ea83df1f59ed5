"""The motion table: columns that carry their unit, and CSV."""

import csv
import io
from collections.abc import Iterator, Mapping

import numpy as np

from mechio_solvers.analysis.angles import crank_to_slot_angles, transmission_angles
from mechio_solvers.arrays import Floats
from mechio_solvers.forces import Forces, is_loaded, slider_label
from mechio_solvers.motion import Motion, solution_of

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


def all_columns(motion: Motion) -> dict[str, Floats]:
    """The motion, its transmission, and its forces if it has any to bear."""
    forces = force_columns(motion) if is_loaded(motion.mechanism) else {}
    return motion_columns(motion) | transmission_columns(motion) | forces


def transmission_columns(motion: Motion) -> dict[str, Floats]:
    """Transmission angles, and how fast each link and slider moves for each unit that a drive moves."""
    mechanism, solution = motion.mechanism, solution_of(motion)
    columns: dict[str, Floats] = {}
    for quantity, measure in (("transmission", transmission_angles), ("crank_to_slot", crank_to_slot_angles)):
        columns |= {f"{name}.{quantity} [deg]": np.degrees(angle) for name, angle in measure(solution).items()}
    for index, (drive, virtual) in enumerate(zip(mechanism.drives, solution.ratios, strict=True)):
        ratio = "ratio" if len(mechanism.drives) == 1 else f"ratio{index + 1}"
        per = "rad" if drive.is_angle else mechanism.units
        columns |= {f"{link.name}.{ratio} [rad/{per}]": virtual.omega(link.name) for link in mechanism.moving_links}
        columns |= {f"{s.name}.{ratio} [{mechanism.units}/{per}]": virtual.travel(s)[1] for s in mechanism.sliders}
    return columns


def force_columns(motion: Motion) -> dict[str, Floats]:
    """Efforts, the shaking force, and each joint's force on all its links but the first, where determined."""
    mechanism, forces = motion.mechanism, Forces(motion)
    columns: dict[str, Floats] = {}
    for index, (drive, (effort, power)) in enumerate(zip(mechanism.drives, forces.drives, strict=True)):
        name = drive_name(index, len(mechanism.drives))
        columns |= {f"{name}.{'torque [N*m]' if drive.is_angle else 'force [N]'}": effort, f"{name}.power [W]": power}
    slides = {slider_label(mechanism, slider.name) for slider in mechanism.sliders if slider.link}
    found = [("shaking", forces.shaking, True)]
    for joint, links in forces.reactions.items():
        for link in list(links)[1:]:
            found.append((joint if len(links) == 2 else f"{joint}.{link}", links[link], joint in slides))
    for name, (force, moment), has_moment in found:
        parts = {"fx [N]": force[:, 0], "fy [N]": force[:, 1]} | ({"moment [N*m]": moment} if has_moment else {})
        columns |= {f"{name}.{part}": values for part, values in parts.items() if not np.isnan(values).all()}
    return columns


def csv_chunks(columns: Mapping[str, Floats], delimiter: str = ",") -> Iterator[bytes]:
    """The table in UTF-8 at full precision, a few thousand rows at a time. An undetermined value is left empty."""
    header = io.StringIO()
    csv.writer(header, delimiter=delimiter).writerow(map(cell, columns))
    yield header.getvalue().removesuffix("\r\n").encode("utf-8", "replace") + b"\n"
    for first in range(0, len(next(iter(columns.values()))), 4096):
        block = np.column_stack([values[first : first + 4096] for values in columns.values()]) + 0.0
        yield "".join(delimiter.join(map(repr, row)) + "\n" for row in block.tolist()).replace("nan", "").encode()
