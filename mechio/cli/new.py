"""`mechio new`."""

from pathlib import Path
from typing import Annotated

import typer

from .common import tell

Length = Annotated[str | None, typer.Option(metavar="LENGTH", help="This length, such as 40 or 1.5in.")]


def run(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="four-bar, slider-crank, crank-shaper or general.")],
    ground: Length = None,
    crank: Length = None,
    coupler: Length = None,
    rocker: Length = None,
    rod: Length = None,
    offset: Length = None,
    units: Annotated[str, typer.Option(metavar="UNIT", help="The unit of bare lengths.")] = "mm",
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write here instead of printing.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a commented starter file. For a four-bar with three lengths, list the classes that the fourth gives."""
    from mechio import InputError

    from ..description.starters import class_table, starter
    from ..files import as_path, write_files

    given = {"ground": ground, "crank": crank, "coupler": coupler, "rocker": rocker, "rod": rod, "offset": offset}
    lengths = {key: value for key, value in given.items() if value is not None}
    text = starter(kind, lengths, units)
    if output is None:
        print(text, end="")
        return
    if output.suffix.casefold() != ".toml":
        raise InputError(f"{output}: a mechanism file's name ends in .toml; name it so")
    if as_path(output).is_file() and not force and output.read_bytes() not in (b"", text.encode()):
        raise InputError(f"{output}: this file exists; choose another name, or add --force to replace it")
    write_files({output: text.encode()})
    print(class_table(kind, lengths, units), end="")
    tell([f"wrote {output}"])
