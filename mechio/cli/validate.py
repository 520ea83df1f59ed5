"""`mechio validate`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

import mechio

from .common import File, Json, Reading, Steps, check_picture, load, pairs, picture, print_json, tell


def run(
    file: File,
    results: Annotated[
        Path | None, typer.Argument(metavar="[RESULTS]", help="A table, or an Adams .res, from another program.")
    ] = None,
    engine: Annotated[str | None, typer.Option(metavar="NAME", help="Run mujoco, pybullet or exudyn instead.")] = None,
    point: Annotated[str | None, typer.Option(metavar="NAME", help="The point that the columns belong to.")] = None,
    mapped: Annotated[
        list[str] | None,
        typer.Option("--map", metavar="COLUMN=CHANNEL", help='What a column holds, like "px=K.x [m]". Repeatable.'),
    ] = None,
    by: Annotated[str | None, typer.Option(metavar="time", help="Place the rows by time, input or curve.")] = None,
    tolerance: Annotated[
        str | None, typer.Option(metavar="0.01mm", help="For places: a length, or % of the size.")
    ] = None,
    angle_tolerance: Annotated[str | None, typer.Option(metavar="0.05deg", help="For angles.")] = None,
    rate_tolerance: Annotated[
        str | None, typer.Option(metavar="0.5%", help="For rates, as a share of the peak.")
    ] = None,
    force_tolerance: Annotated[str | None, typer.Option(metavar="0.5%", help="For forces, likewise.")] = None,
    skip: Annotated[str | None, typer.Option(metavar="SECONDS", help="Leave out a start-up transient.")] = None,
    assume_angles: Annotated[
        str | None, typer.Option(metavar="rad", help="The unit of angles whose heading states none: deg or rad.")
    ] = None,
    steps: Steps = 360,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw overlays as .png, .svg or .pdf.")] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE.csv", help="Save the other program's table.")
    ] = None,
    as_json: Json = False,
    *,
    reading: Reading,
) -> None:
    """Check another program's motion against ours, and say why it differs."""
    from mechio_exporters.table import csv_chunks

    from ..files import protect, write_files

    protect(filter(None, (file, results)), [path for path in (output, plot) if path])
    check_picture(plot)
    if output and output.suffix.casefold() != ".csv":
        raise mechio.InputError(f"{output}: the table is written as .csv; name it so")
    mechanism = load(file, reading)
    with _progress(engine) as progress:
        report = mechio.validate(
            mechanism,
            results,
            engine=engine,
            point=point,
            columns=pairs("--map", mapped, "px=K.x"),
            by=by,
            tolerance=tolerance,
            angle_tolerance=angle_tolerance,
            rate_tolerance=rate_tolerance,
            force_tolerance=force_tolerance,
            skip=skip or 0.0,
            assume_units=reading["assume_units"],
            assume_angles=assume_angles,
            steps=steps,
            progress=progress,
        )
    files = {output: b"".join(csv_chunks(report.table))} if output else {}
    if plot:
        files[plot] = picture(report.figure(), plot)
    write_files(files)
    if as_json:
        print_json(report.as_dict())
    else:
        print(report)
    tell(f"wrote {path}" for path in files)
    if not report.ok:
        raise typer.Exit(1)


@contextmanager
def _progress(engine: str | None) -> Iterator[Callable[[float], None]]:
    """A bar on standard error while an engine runs, where that is a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, disable=not (engine and sys.stderr.isatty())) as bar:
        task = bar.add_task("simulating", total=1.0)
        yield lambda share: bar.update(task, completed=share)
