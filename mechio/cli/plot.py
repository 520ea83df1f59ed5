"""`mechio plot`."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from .common import File, Reading, load, split_positions, tell

_KINDS = "overview (the default), mechanism, angles, rates, transmission, travel, point, torque, assemblies or chart."


def run(
    file: File,
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE", help="A .png, .svg or .pdf; or a .gif for an animation.")
    ],
    kind: Annotated[str | None, typer.Option("--kind", metavar="KIND", help=_KINDS)] = None,
    columns: Annotated[
        list[str] | None, typer.Option(metavar="K.x,K.y", help="Columns of the motion table to draw instead of a kind.")
    ] = None,
    against: Annotated[
        str | None, typer.Option(metavar="time|input", help="By default the input, if it is one that never turns back.")
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="30,120", help="Positions of the drive to draw; 30:45 for two drives.")
    ] = None,
    steps: Annotated[int | None, typer.Option(metavar="N", help="Steps in one cycle: 360, or 80 in a GIF.")] = None,
    *,
    reading: Reading,
) -> None:
    """Draw the mechanism and its curves, or animate them. By default, one overview page."""
    from ..files import located, protect, write_files
    from ..plotting import Request, picture, picture_format

    protect([file], [output])
    extension = picture_format(output)
    mechanism = load(file, reading)
    names = [name.strip() for group in columns or () for name in group.split(",")]
    with located(file), warnings.catch_warnings(record=True) as caught:
        made = picture(mechanism, Request(kind, names, against, split_positions(at), steps), extension)
    write_files({output: made.content})
    tell([*made.findings, *(_reworded(str(warning.message)) for warning in caught), f"wrote {output}"])


def _reworded(message: str) -> str:
    """One of matplotlib's warnings, of which it gives one for every letter that it cannot draw."""
    if "missing from" in message:
        message = (
            "the font lacks some letters of the names; set font.family in a matplotlibrc file to one that has them"
        )
    return f"warning: {message}"
