"""Which of our channels each column of the results is, and in what unit."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError, listing, unknown

from ..files import located
from ..importers.tables import Column, split_heading
from .channels import Channel, conversion, suits
from .headings import Reading, Vocabulary, is_time, split_unit

TIME = Channel("", "time", "s")


@dataclass(frozen=True)
class Match:
    """A column, its unit as stated or else `assumed`, and its values in the channel's unit."""

    column: str
    unit: str
    assumed: bool
    values: Floats


@dataclass
class Matches:
    """The columns that were understood, and the headings of the others."""

    found: dict[Channel, Match] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)


def match(columns: Sequence[Column], names: Vocabulary, by_hand: Mapping[str, str], units: tuple[str, str]) -> Matches:
    """`units` are the length and angle units of columns that state none; an empty one means the table's usual."""
    labels = [column.name or f"column {number}" for number, column in enumerate(columns, 1)]
    stated = {_index(key, labels): target for key, target in by_hand.items()}
    claims: dict[Channel, list[tuple[int, int, str | None]]] = defaultdict(list)
    for index, column in enumerate(columns):
        with located(f"column {labels[index]!r}"):
            doubt, channel, unit = _mapped(stated[index], names) if index in stated else _guessed(column, names, labels)
        if channel and np.isfinite(column.values).any():
            claims[channel].append((doubt, index, unit or column.unit))
    matches, used = Matches(), set()
    for channel in filter(claims.__contains__, (TIME, *names.by_name.values())):
        (doubt, index, unit), *others = sorted(claims[channel], key=lambda rival: rival[:2])
        values = columns[index].values
        if tied := [labels[i] for d, i, _ in others if d == doubt and not np.array_equal(columns[i].values, values)]:
            raise InputError(
                f"the columns {listing(map(repr, [labels[index], *tied]))} could each be {channel.name.lstrip('.')}; "
                "say what each is with --map COLUMN=CHANNEL, or leave one out with --map COLUMN="
            )
        read_as = unit or _usual_unit(channel, *units)
        with located(f"column {labels[index]!r}"):
            matches.found[channel] = Match(labels[index], read_as, not unit, values * conversion(read_as, channel.unit))
        used.add(index)
    matches.ignored = [label for index, label in enumerate(labels) if index not in used]
    return matches


def _index(key: str, labels: list[str]) -> int:
    """A column by its heading, with or without the unit, or by its number."""
    folded = [label.casefold() for label in labels]
    for wanted in (key.strip(), split_heading(key.strip())[0]):
        if labels.count(wanted) > 1:
            raise InputError(f"several columns are headed {wanted!r}; map them by number, from 1")
        if wanted.casefold() in folded:
            return labels.index(wanted) if wanted in labels else folded.index(wanted.casefold())
    if key.strip().isdecimal() and 1 <= int(key.strip()[:9]) <= len(labels):
        return int(key) - 1
    raise InputError(unknown("column", key, labels))


def _mapped(target: str, names: Vocabulary) -> tuple[int, Channel | None, str | None]:
    name, unit = split_heading(target.strip())
    if name and name != "time" and name not in names.by_name:
        raise InputError(unknown("channel", name, ["time", *names.by_name]))
    return -1, TIME if name == "time" else names.by_name.get(name), unit


def _guessed(column: Column, names: Vocabulary, labels: list[str]) -> tuple[int, Channel | None, str | None]:
    """Ax is the x of a point A; but an acceleration by its unit, or beside Vx."""
    name, unit = (column.name, None) if column.unit or column.name in names.by_name else split_unit(column.name)
    stated = unit or column.unit
    if name == "T" and stated and not suits(stated, TIME):
        name = "torque"
    if name in ("Ax", "Ay") and not stated and "Vx" in labels and "V.x" not in names.by_name:
        name = name.lower()
    if is_time(name):
        return 0, TIME, unit
    readings: list[Reading] = names.readings(name, stated)
    if len(readings) > 1:
        cure = "say which with --point" if not any(reading.named for reading in readings) else "use --map"
        raise InputError(f"it could be {listing((r.channel.name for r in readings), 'or', most=6)}; {cure}")
    if not readings or (names.point and readings[0].channel.owner != names.point and _is_of_point(readings[0], names)):
        return 0, None, None
    return readings[0].doubt, readings[0].channel, unit


def _is_of_point(reading: Reading, names: Vocabulary) -> bool:
    return f"{reading.channel.owner}.x" in names.by_name


def _usual_unit(channel: Channel, length: str, angle: str) -> str:
    base = length if channel.is_length else angle if channel.is_angle else ""
    return base + ("", "/s", "/s^2")[channel.order] if base else channel.unit
