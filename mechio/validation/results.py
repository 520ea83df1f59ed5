"""Reading results as columns: ordinary tables, and the layouts of Adams and Linkage."""

import re
from dataclasses import replace
from functools import reduce
from pathlib import Path

import numpy as np

from mechio_solvers.errors import InputError
from mechio_solvers.model import Mechanism

from ..files import decode, read_bytes
from ..importers.keyframes import read_keyframes
from ..importers.tables import Column, parse_table, read_table
from .headings import is_time

_CONNECTOR = r'"?(?:Anchor|Connector) [^\n]*'


def read_columns(path: Path) -> list[Column]:
    """The columns of any table of results."""
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return read_table(path)
    text = decode(data)
    if text.lstrip().startswith("{"):
        return _keyframes(path, text)
    if re.search(r'(?m)^"? ?Result ID', text):
        return _merged([parse_table(block) for block in _result_sets(text)])
    if re.match(rf"\s*{_CONNECTOR}\nX\W+Y", text):
        return _linkage_paths(text.lstrip())
    if re.match(rf"\s*{_CONNECTOR}\n", text):
        return _linkage_blocks(text)
    return parse_table(text)


def _keyframes(path: Path, text: str) -> list[Column]:
    """The only JSON that holds a motion is our keyframes, in SI units."""
    if path.name.casefold().endswith(".fusion.json"):
        raise InputError("this file holds dimensions, for mechio verify; the motion is in the motion.csv beside it")
    if '"joints"' not in text or '"time"' not in text:
        raise InputError("this JSON holds no keyframes; save the results as a table, such as CSV")
    units = {"time": "s", "x": "m", "y": "m", "angle": "rad"}
    return [Column(name, units.get(name.rpartition(".")[2]), values) for name, values in read_keyframes(path).items()]


def with_link_origins(columns: list[Column], mechanism: Mechanism) -> list[Column]:
    """In our keyframes, a link's x and y are those of its first point. Other tables stay as they are."""
    names = {column.name.casefold() for column in columns}
    if not any(name.endswith("_joint.position") for name in names):
        return columns
    origins = {next(iter(link.points)): link.name.casefold() for link in mechanism.moving_links}
    renamed = {f"{link}.{axis}": f"{point}.{axis}" for point, link in origins.items() for axis in "xy"}
    return [replace(column, name=renamed.get(column.name.casefold(), column.name)) for column in columns]


def _result_sets(text: str) -> list[str]:
    """Each block of an Adams spreadsheet export: its row of full names, and the numbers below."""
    blocks = re.findall(r'(?m)^"?\.\w[^\n]*\n(?:[ \t]*[-+\d][^\n]*(?:\n|$))+', text)
    if not blocks:
        raise InputError("this Adams export holds no result set; export it again after a simulation")
    return blocks


def _merged(blocks: list[list[Column]]) -> list[Column]:
    """Blocks that each start with their own time, on all their times together."""
    if not all(is_time(block[0].name) for block in blocks):
        raise InputError("a result set does not start with its time; export it again from Adams")
    times = reduce(np.union1d, (block[0].values for block in blocks), blocks[0][0].values[:1])
    columns = [Column("time", None, times)]
    for time, *others in blocks:
        for column in others:
            values = np.full(len(times), np.nan)
            values[np.searchsorted(times, time.values)] = column.values
            columns.append(replace(column, values=values))
    return columns


def _linkage_paths(text: str) -> list[Column]:
    """A pair of columns under each connector's name."""
    top, _, rest = text.partition("\n")
    names = re.findall(r"(?:Anchor|Connector) ([^,;\t\"]*)", top)
    columns = parse_table(rest)
    if len(columns) != 2 * len(names):
        raise InputError(f"line 1 names {len(names)} connectors, but {len(columns)} columns follow; export it again")
    return [replace(column, name=f"{names[i // 2].strip()}.{'xy'[i % 2]}") for i, column in enumerate(columns)]


def _linkage_blocks(text: str) -> list[Column]:
    """Linkage's older form: each connector's name, then its places."""
    paths = {}
    for name, body in re.findall(r"(?m)^(?:Anchor|Connector) ([^\n]*)\n((?:[-\d][^\n]*(?:\n|$))*)", text):
        places = re.findall(r"(?m)^(-?\d++\.?\d*+),[ \t]*+(-?\d++\.?\d*+)[ \t]*$", body)
        paths[name.strip()] = np.array(places, float).reshape(-1, 2)
    rows = max(map(len, paths.values()), default=0)
    return [
        Column(f"{name}.{axis}", None, np.pad(values, (0, rows - len(values)), constant_values=np.nan))
        for name, places in paths.items()
        for axis, values in zip("xy", places.T, strict=True)
    ]
