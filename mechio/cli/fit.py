"""`mechio fit`."""

from pathlib import Path
from typing import Annotated

import typer

import mechio

from .common import Json, Reading, check_picture, load, picture, print_json, tell


def run(
    targets: Annotated[Path, typer.Argument(metavar="TARGETS", help="A table of x, y and optionally the input angle.")],
    like: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Scale and move this mechanism instead of finding a four-bar.")
    ] = None,
    free: Annotated[
        list[str] | None,
        typer.Option(metavar="NAMES", help="Also vary these: rotation, lengths, point, offset, a link, or A-B."),
    ] = None,
    hold: Annotated[list[str] | None, typer.Option(metavar="NAMES", help="Keep the scale, origin or both.")] = None,
    point: Annotated[str | None, typer.Option(metavar="NAME", help="The point that passes the targets.")] = None,
    min_length: Annotated[str | None, typer.Option(metavar="LENGTH", help="No link is shorter.")] = None,
    max_length: Annotated[str | None, typer.Option(metavar="LENGTH", help="No link is longer.")] = None,
    min_transmission: Annotated[
        str | None, typer.Option(metavar="DEG", help="Transmission angles stay this far from 0 and 180.")
    ] = None,
    units: Annotated[str | None, typer.Option(metavar="UNIT", help="The length unit of a new four-bar.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed may find another design.")] = 0,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the result as .png, .svg or .pdf.")] = None,
    as_json: Json = False,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE.toml", help="Write the fitted mechanism.")
    ] = None,
    *,
    reading: Reading,
) -> None:
    """Find dimensions from points to pass through, in order."""
    from ..description.describe import to_toml
    from ..files import protect, write_files
    from ..fitting import fit

    protect(filter(None, (targets, like)), [path for path in (output, plot) if path])
    if output and output.suffix.casefold() != ".toml":
        raise mechio.InputError(f"{output}: a mechanism file's name ends in .toml; for other formats use export")
    check_picture(plot)
    result = fit(
        targets,
        load(like, reading) if like else None,
        free=free or (),
        hold=hold or (),
        point=point,
        min_length=min_length,
        max_length=max_length,
        min_transmission=min_transmission,
        units=units,
        seed=seed,
    )
    files = {output: to_toml(result.mechanism).encode("utf-8", "replace")} if output else {}
    if plot:
        files[plot] = picture(result.figure(), plot)
    write_files(files)
    if as_json:
        print_json(result.as_dict())
    else:
        print(result)
    tell(f"wrote {path}" for path in files)
