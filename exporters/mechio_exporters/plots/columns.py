"""Columns of the motion table, and which of them belong in one plot. This needs no matplotlib."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError, unknown
from mechio_solvers.motion import Motion

from ..table import all_columns, drive_name

_TITLES = {
    "omega": "angular velocity",
    "alpha": "angular acceleration",
    "transmission": "transmission angle",
    "crank_to_slot": "crank-to-slot angle",
    "x": "position",
    "y": "position",
    "vx": "velocity",
    "vy": "velocity",
    "ax": "acceleration",
    "ay": "acceleration",
    "fx": "force",
    "fy": "force",
}


class Column(NamedTuple):
    """The table's column "owner.quantity [unit]"."""

    owner: str
    quantity: str
    unit: str
    values: Floats

    @property
    def name(self) -> str:
        """The heading without its unit."""
        return f"{self.owner}.{self.quantity}" if self.owner else self.quantity

    @property
    def title(self) -> str:
        """The quantity in words, the same for both components of a vector."""
        return _TITLES.get(self.quantity, self.quantity)


Panel = Sequence[Column]
"""Columns with one unit, drawn on one Axes."""


def columns_of(motion: Motion) -> list[Column]:
    """The motion table, its headings taken apart."""
    columns = []
    for heading, values in all_columns(motion).items():
        name, _, unit = heading.removesuffix("]").rpartition(" [")
        owner, _, quantity = name.rpartition(".")
        columns.append(Column(owner, quantity, unit, values))
    return columns


def is_steady(motion: Motion) -> bool:
    """Whether there is one drive only and it never turns back, so that curves can be drawn against its position."""
    position = motion.drives[0].position
    return len(motion.drives) == 1 and bool((np.diff(position) > 0).all() or (np.diff(position) < 0).all())


def named_panels(columns: Sequence[Column], names: Iterable[str]) -> list[Panel]:
    """The columns with these names, with or without the unit: a panel for each kind of quantity."""
    known = {column.name: column for column in columns}
    headings = {f"{column.name} [{column.unit}]": column for column in columns}
    panels: dict[tuple[str, str], list[Column]] = {}
    for name in dict.fromkeys(names):
        if (column := known.get(name) or headings.get(name)) is None:
            raise InputError(unknown("column", name, known))
        panels.setdefault((column.title, column.unit), []).append(column)
    return list(panels.values())


def topics(motion: Motion, columns: Sequence[Column]) -> dict[str, list[Panel]]:
    """The panels of each kind of plot. A kind that does not apply to the mechanism has none."""
    m = motion.mechanism

    def panels(owners: Iterable[str], *quantities: str) -> list[Panel]:
        chosen = set(owners)
        names = (c.name for quantity in quantities for c in columns if c.quantity == quantity and c.owner in chosen)
        return named_panels(columns, names)

    blocks = {slider.link for slider in m.sliders}
    turning = [link.name for link in m.moving_links if link.name not in blocks]
    even = {d.link for d, now in zip(m.drives, motion.drives, strict=True) if not (np.ptp(now.speed) or d.relative_to)}
    links = [link for link in turning if link not in even] or turning
    pins = [point for point, owners in m.owners.items() if m.ground not in owners]
    drives = [drive_name(index, len(m.drives)) for index in range(len(m.drives))]
    return {
        "angles": panels(links, "angle"),
        "rates": panels(links, "omega", "alpha"),
        "transmission": panels((column.owner for column in columns), "transmission", "crank_to_slot"),
        "travel": panels([*motion.sliders, *drives], "travel", "length", "speed", "acceleration"),
        "point": panels(m.traced_points or pins, "x", "y", "vx", "vy", "ax", "ay"),
        "torque": panels(drives, "torque", "force", "power"),
    }
