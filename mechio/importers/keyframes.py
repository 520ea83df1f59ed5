"""Reads keyframes, from CSV or JSON."""

import json
from pathlib import Path

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError

from ..description.quantities import ANGLE, TIME, drive_dimensions, unit_name
from ..files import read_text
from .numerals import LARGEST_VALUE
from .tables import read_table

FORMAT = 1
_SI = {
    unit: size
    for d in (TIME, ANGLE, *drive_dimensions(True, "m"), *drive_dimensions(False, "m"))
    for unit, size in d.units.items()
}


def read_keyframes(path: Path) -> dict[str, Floats]:
    """Channels in SI units, by names in lower case such as "time", "a0_joint.position" and "crank.angle"."""
    channels = _from_json(read_text(path)) if path.suffix.casefold() == ".json" else _from_table(path)
    if "time" not in channels or not any(name.endswith(".position") for name in channels):
        raise InputError(
            "these are no keyframes: they need time and JOINT.position; for other results use mechio validate"
        )
    for name, values in channels.items():
        if (
            values.shape != channels["time"].shape
            or values.ndim != 1
            or not values.size
            or not (np.abs(values) < LARGEST_VALUE).all()
        ):
            raise InputError(f"{name} needs one finite number in every frame; the file may be cut short")
    return channels


def _from_table(path: Path) -> dict[str, Floats]:
    channels = {}
    for column in read_table(path):
        if (
            column.unit is not None
            and unit_name(column.unit) not in _SI
            and column.name.casefold().rpartition(".")[2] in ("time", "position", "velocity", "x", "y", "angle")
        ):
            raise InputError(f"column {column.name!r} has the unknown unit {column.unit!r}; use s, rad or m")
        channels[column.name.casefold()] = column.values * _SI.get(unit_name(column.unit or ""), 1.0)
    return channels


def _from_json(text: str) -> dict[str, Floats]:
    try:
        content = json.loads(text)
        if content.get("format", FORMAT) not in (FORMAT, str(FORMAT)):
            raise InputError(
                f"this mechio reads keyframes of format {FORMAT}, not {content['format']!r}; upgrade mechio"
            )
        groups = [*content["joints"].items(), *content["links"].items()]
        named = {f"{name}.{key}": values for name, group in groups for key, values in group.items() if key != "unit"}
        return {
            name.casefold(): np.array(values, float) for name, values in (named | {"time": content["time"]}).items()
        }
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error}; check that the file is whole") from None
    except (AttributeError, KeyError, TypeError, ValueError, RecursionError, OverflowError):
        raise InputError("these are no keyframes: they need lists of numbers under time, joints and links") from None
