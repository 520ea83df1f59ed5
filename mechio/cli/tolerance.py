"""`mechio tolerance`."""

from pathlib import Path
from typing import Annotated

import typer

import mechio

from .common import File, Json, Reading, Steps, check_picture, load, pairs, picture, print_json, tell


def run(
    file: File,
    tolerance: Annotated[
        str | None, typer.Option(metavar="0.1mm", help="Of every dimension, either way; default: 0.1 % of the size.")
    ] = None,
    length: Annotated[
        list[str] | None, typer.Option(metavar="NAME=0.02mm", help="One dimension's own tolerance. Repeatable.")
    ] = None,
    of: Annotated[
        list[str] | None,
        typer.Option("--of", "--point", metavar="NAMES", help="The points, links or sliders to watch."),
    ] = None,
    builds: Annotated[int | None, typer.Option(metavar="N", help="How many random builds to solve.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Of the random builds.")] = 0,
    steps: Steps = 180,
    plot: Annotated[
        Path | None, typer.Option("-o", "--plot", metavar="FILE", help="Draw the study as .png, .svg or .pdf.")
    ] = None,
    as_json: Json = False,
    *,
    reading: Reading,
) -> None:
    """Tell how far an output strays for given length tolerances, what matters most, and how many builds jam."""
    from ..files import located, protect, write_files

    protect([file], [plot] if plot else [])
    check_picture(plot)
    mechanism, lengths = load(file, reading), pairs("--length", length, "crank=0.02mm")
    with located(file):
        study = mechio.tolerance(
            mechanism, tolerance, lengths=lengths, outputs=of or (), builds=builds, steps=steps, seed=seed
        )
    if plot:
        write_files({plot: picture(study.figure(), plot)})
        tell([f"wrote {plot}"])
    if as_json:
        print_json(study.as_dict())
    else:
        print(study)
