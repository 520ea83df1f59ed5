"""Reads DXF."""

from pathlib import Path

from mechio_solvers.model import Mechanism

from ..options import ReadOptions
from .document import open_drawing, units_of
from .sketch import read_sketch


def read(path: Path, options: ReadOptions) -> Mechanism:
    """The mechanism in a sketch."""
    drawing = open_drawing(path)
    units, reason = units_of(drawing, options.units)
    return read_sketch(drawing, path.stem, units, reason)
