"""`mechio solve`."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import mechio

from .common import File, Reading, Steps, load, split_positions, tell

if TYPE_CHECKING:
    from mechio_solvers.arrays import Floats


def run(
    file: File,
    steps: Steps = 360,
    at: Annotated[
        str | None,
        typer.Option(metavar="30,120", help="Positions of the drive instead of a cycle; 30:45 for two drives."),
    ] = None,
    branch: Annotated[
        str | None, typer.Option(metavar="all", help="Solve every assembly, or only the one with this number.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write the table as .csv or .tsv.")
    ] = None,
    *,
    reading: Reading,
) -> None:
    """Solve the motion. The table is CSV when piped or written, and a digest on a terminal."""
    from mechio_exporters.table import csv_chunks
    from mechio_solvers.forces import is_loaded

    from ..files import located, protect, write_files

    if output is not None:
        protect([file], [output])
        if output.suffix.casefold() not in (".csv", ".tsv", ".txt") and not output.is_dir():
            raise mechio.InputError(f"{output}: the table is written as .csv or .tsv; name it so")
    mechanism = load(file, reading)
    with located(file):
        if branch is None:
            motions = [mechio.solve(mechanism, steps, at=split_positions(at))]
        else:
            motions = _branches(mechio.solve_all(mechanism, steps, at=split_positions(at)), branch)
        columns = mechio.table(motions[0] if branch is None or branch.isdigit() else motions)
    tell(finding for motion in motions for finding in motion.findings)
    if is_loaded(mechanism):
        tell(finding for motion in motions for finding in mechio.forces(motion).findings)
    if output is not None:
        write_files({output: csv_chunks(columns, "\t" if output.suffix.casefold() == ".tsv" else ",")})
        tell([f"wrote {output}"])
    elif sys.stdout.isatty():
        _digest(columns)
    else:
        sys.stdout.buffer.writelines(csv_chunks(columns))
        sys.stdout.flush()


def _branches(motions: list["mechio.Motion"], choice: str) -> list["mechio.Motion"]:
    if choice.casefold() == "all":
        return motions
    if choice not in map(str, range(1, len(motions) + 1)):
        raise mechio.InputError(f"--branch takes all, or a number from 1 to {len(motions)}, not {choice!r}")
    return [motions[int(choice) - 1]]


def _digest(columns: Mapping[str, "Floats"]) -> None:
    """A few poses side by side, or for many the first, least and greatest value of each column."""
    import numpy as np

    from ..verification.report import aligned

    count = len(columns["time [s]"])
    head = [f"pose {number + 1}" for number in range(count)] if count <= 6 else ["first", "least", "greatest"]
    values = {
        name: list(v) if count <= 6 else [v[0], np.fmin.reduce(v), np.fmax.reduce(v)] for name, v in columns.items()
    }
    rows = [(name, *(f"{round(value, 10) + 0.0:.7g}" for value in row), "") for name, row in values.items()]
    print("\n".join(aligned([("", *head, ""), *rows])))
    if count > 6:
        tell([f"{count} poses; add -o FILE.csv, or pipe the output, for the whole table"])
