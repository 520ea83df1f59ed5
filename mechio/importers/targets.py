"""Points to pass through, from a table or an array."""

import os
import re
from typing import Any

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError, listing
from mechio_solvers.fitting.problem import Targets

from ..description.quantities import LARGEST, Dimension, drive_dimensions, length_in, length_unit, quantity
from ..files import as_path, located
from .tables import Column, read_table

MAX_TARGETS = 10_000
_AXIS = re.compile(r"(?:.*[\s._-])?([xyz])(?:[\s_-](\w+))?|[kp]([xy])")
_INPUT = re.compile(r"angle|input|crank|drive|phi|theta|travel|deg|rad|[φϕθ]")
_LABEL = re.compile(r"#|n[or]?\.?|i|id|index|idx|points?|pt|number|row|name|label|t|time")


def read_targets(source: Any, units: str | None, *, input_is_angle: bool = True) -> tuple[Targets, str]:
    """The targets in `units`, and those units: by default the table's own, else millimetres."""
    if not isinstance(source, str | os.PathLike):
        return _targets(_array_columns(source), units, input_is_angle)
    with located(source):
        return _targets(read_table(as_path(source)), units, input_is_angle)


def _array_columns(source: Any) -> list[Column]:
    problem = InputError("targets must be a file, or rows of x, y and optionally the input angle")
    try:
        rows = np.asarray(source)
        rows = np.column_stack([rows.real, rows.imag]) if np.iscomplexobj(rows) and rows.ndim == 1 else rows
        rows = rows.astype(float)
    except (TypeError, ValueError):
        raise problem from None
    if rows.ndim != 2:
        raise problem
    return [Column("", None, values) for values in rows.T]


def _targets(columns: list[Column], units: str | None, input_is_angle: bool) -> tuple[Targets, str]:
    x, y, *given = _choose(columns)
    stated = x.unit or y.unit
    units = length_unit(units or stated or "mm")
    points = _values(x, "x", length_in(units), stated) + 1j * _values(y, "y", length_in(units), stated)
    if not 3 <= len(points) <= MAX_TARGETS:
        raise InputError(f"a fit takes 3 to {MAX_TARGETS:,} points, not {len(points):,}; give one point a row")
    dimension = drive_dimensions(input_is_angle, units)[0]
    inputs = _values(given[0], "input", dimension, None if input_is_angle else stated) if given else None
    targets = Targets(points, inputs)
    if targets.size <= 1e-12 * abs(targets.centre):
        raise InputError("all the points are in one place; give points along a path")
    return targets, units


def _choose(columns: list[Column]) -> list[Column]:
    """x, y and perhaps the input: by their headings, or else by their order."""
    roles: dict[str, list[Column]] = {role: [] for role in ("x", "y", "z", "input", "other", "label")}
    for column in columns:
        name = column.name.casefold().strip()
        if axis := _AXIS.fullmatch(name):
            unit = axis[2] if axis[2] in length_in("mm").units else None
            roles[axis[1] or axis[3]].append(Column(column.name, column.unit or unit, column.values))
        elif _INPUT.search(name):
            unit = "rad" if re.search(r"(?<![a-z])rad(?:ians?)?$", name) else None
            roles["input"].append(Column(column.name, column.unit or unit, column.values))
        else:
            roles["label" if _LABEL.fullmatch(name) else "other"].append(column)
    if any(np.ptp(column.values) > 0 for column in roles["z"]):
        raise InputError("z varies, but a fit is planar; give only x and y")
    if len(roles["x"]) == len(roles["y"]) == 1 and len(roles["input"]) <= 1:
        if roles["input"] or not roles["other"]:
            return roles["x"] + roles["y"] + roles["input"]
    elif not (roles["x"] or roles["y"]) and len(roles["other"]) >= 2 and len(roles["other"] + roles["input"]) <= 3:
        return roles["other"] + roles["input"]
    found = listing(repr(column.name) for column in columns) if any(c.name for c in columns) else len(columns)
    raise InputError(f"the columns must be x, y and optionally angle, but there are {found}; head them so")


def _values(column: Column, role: str, dimension: Dimension, unit: str | None) -> Floats:
    if (unusable := np.flatnonzero(~(np.abs(column.values) < LARGEST))).size:
        raise InputError(f"point {unusable[0] + 1} has no usable {role}; give every point one, or remove that row")
    with located(f"column {column.name or role!r}"):
        return column.values * quantity(f"1 {column.unit or unit or ''}", dimension)
