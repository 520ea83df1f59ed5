"""Reads URDF, SDF and MJCF. The root element, not the file's suffix, says which it is."""

from pathlib import Path

from mechio_solvers.model import METRES, Mechanism

from ..options import ReadOptions
from . import mjcf, sdf, urdf
from .conversion import to_mechanism
from .documents import root_of

APPLIES_OPTIONS = True
"""The options may name frames, bodies and joints that are gone once the model is a mechanism."""

_READERS = {"robot": urdf.model_of, "sdf": sdf.model_of, "mujoco": mjcf.model_of}


def read(path: Path, options: ReadOptions) -> Mechanism:
    """The mechanism in a robot model."""
    root = root_of(path, *_READERS)
    model = _READERS[root.tag.casefold()](root, path)
    model.metres = METRES[options.units or "m"]
    return to_mechanism(model, options)
