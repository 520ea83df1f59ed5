"""`mechio import`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import mechio

from .common import File, Reading, load, tell


def run(
    file: File,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE.toml", help="Write here instead of printing.")
    ] = None,
    *,
    reading: Reading,
) -> None:
    """Turn any readable file into a mechanism file."""
    from ..description.describe import to_toml
    from ..files import protect

    mechanism = load(file, reading)
    if not mechanism.drives:
        tell(["warning: the file names no drive; add a [drive] table before solving"])
    if output is None:
        sys.stdout.buffer.write(to_toml(mechanism).encode("utf-8", "replace"))  # whatever the console's code page
        sys.stdout.flush()
        return
    protect([file], [output])
    mechio.save(mechanism, output)
    tell([f"wrote {output}"])
