"""The motion table, and the forces behind its last columns."""

from collections.abc import Sequence

import numpy as np

from mechio_exporters.table import all_columns
from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError
from mechio_solvers.forces import Forces
from mechio_solvers.motion import Motion


def forces(motion: Motion) -> Forces:
    """The drives' efforts, the joints' reactions and the shaking force in each pose of a motion."""
    if not isinstance(motion, Motion):
        raise InputError("forces takes a motion; pass what mechio.solve returns")
    return Forces(motion)


def table(motion: Motion | Sequence[Motion]) -> dict[str, Floats]:
    """The columns that `mechio solve` prints, by names such as "K.x [mm]"; `pandas.DataFrame` takes them as they are.

    Several motions, as from `solve_all`, follow one another, numbered from 1 in a last column "branch".
    """
    if isinstance(motion, Motion):
        return all_columns(motion)
    if not (isinstance(motion, Sequence) and motion and all(isinstance(part, Motion) for part in motion)):
        raise InputError("table takes a motion or several; pass what mechio.solve or mechio.solve_all returns")
    parts = [table(part) | {"branch": np.full(len(part), float(number))} for number, part in enumerate(motion, 1)]
    shared = [name for name in parts[0] if all(name in part for part in parts)]
    return {name: np.concatenate([part[name] for part in parts]) for name in shared}
