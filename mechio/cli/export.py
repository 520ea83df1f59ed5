"""`mechio export`."""

from pathlib import Path
from typing import Annotated

import typer

import mechio

from .common import File, Json, Reading, Steps, load, split_positions
from .verify import conclude


def run(
    file: File,
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="DIR", help="A folder, or NAME.ext for that one file.")
    ],
    to: Annotated[
        str | None, typer.Option(metavar="urdf,dxf", help="Formats; by default all that are installed.")
    ] = None,
    steps: Steps = 360,
    at: Annotated[str | None, typer.Option(metavar="POSITION", help="The drive's position in drawings.")] = None,
    max_gap: Annotated[
        str | None, typer.Option(metavar="LENGTH", help="Add keyframes until interpolation opens no loop by more.")
    ] = None,
    install_fusion: Annotated[
        bool, typer.Option("--install-fusion", help="Also copy the Fusion script into Fusion's scripts folder.")
    ] = False,
    paper: Annotated[
        str | None, typer.Option(metavar="A3", help="The sheets' size: A4 to A0, or ANSI-A to ANSI-E.")
    ] = None,
    author: Annotated[str, typer.Option(metavar="NAME", help="For the title block.", show_default=False)] = "",
    date: Annotated[str | None, typer.Option(metavar="TEXT", help="For the title block; by default today.")] = None,
    general_tolerance: Annotated[
        str | None, typer.Option(metavar="LENGTH", help='For the title block: a length, or text like "ISO 2768-f".')
    ] = None,
    as_json: Json = False,
    *,
    reading: Reading,
) -> None:
    """Write other formats, read each file back and verify it."""
    from ..files import files_read, located

    with files_read() as inputs:
        mechanism = load(file, reading)
    with located(file):
        reports = mechio.export(
            mechanism,
            output,
            to,
            steps=steps,
            at=split_positions(at),
            max_gap=max_gap,
            name=file.stem,
            keep=inputs,
            install_fusion=install_fusion,
            paper=paper,
            author=author,
            date=date,
            general_tolerance=general_tolerance,
        )
    conclude(reports, as_json)
