"""Arguments and output that the verbs share."""

import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import mechio

if TYPE_CHECKING:
    from mechio import Finding, Mechanism

File = Annotated[Path, typer.Argument(metavar="FILE", help="A mechanism file, or any other file that mechio reads.")]
Units = Annotated[
    str | None, typer.Option("--assume-units", metavar="UNIT", help="The length unit of a foreign file, such as mm.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Steps = Annotated[int, typer.Option(metavar="N", help="Poses in one cycle.")]


def load(file: Path, units: str | None) -> "Mechanism":
    """The mechanism in a file, after telling the user what the reader found."""
    mechanism = mechio.load(file, assume_units=units)
    tell(mechanism.findings)
    return mechanism


def tell(messages: Iterable["Finding | str"]) -> None:
    """Print to standard error, each message once."""
    for message in dict.fromkeys(map(str, messages)):
        print(message, file=sys.stderr)


def print_json(content: object) -> None:
    """Print to standard output, in ASCII so that any console passes it on unharmed."""
    print(json.dumps(content, indent=2))


def split_positions(text: str | None) -> list[list[str]] | None:
    """Commas part the positions, and colons the drives within one: `30:45,120:90`."""
    return None if text is None else [position.split(":") for position in text.split(",")]
