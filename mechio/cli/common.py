"""Arguments and output that the verbs share."""

import json
import sys
from collections.abc import Callable, Iterable
from functools import wraps
from inspect import Parameter, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

import typer

import mechio

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from mechio import Finding, Mechanism

File = Annotated[Path, typer.Argument(metavar="FILE", help="A mechanism file, or any other file that mechio reads.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Steps = Annotated[int, typer.Option(metavar="N", help="Poses in one cycle.")]


class Reading(TypedDict):
    """How to read FILE: the keywords of `mechio.load`. A verb's parameter `reading` stands for these options."""

    assume_units: Annotated[
        str | None, typer.Option(metavar="UNIT", help="The length unit of a foreign file, such as mm.")
    ]
    join: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Close a loop by pinning two frames together. Repeatable.")
    ]
    drive: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Drive this joint, link or slider instead of the file's. Repeatable."),
    ]
    ground: Annotated[str | None, typer.Option(metavar="NAME", help="Fix this link instead of the file's ground.")]


def with_reading_options(verb: Callable[..., None]) -> Callable[..., None]:
    """The verb as typer is to see it: with one option for each key of `Reading` in place of `reading`."""
    own, options = dict(signature(verb).parameters), Reading.__annotations__
    if own.pop("reading", None) is None:
        return verb

    @wraps(verb)
    def command(**given: Any) -> None:
        reading = {key: given.pop(key) for key in options}
        verb(**given, reading=reading)

    added = [Parameter(key, Parameter.KEYWORD_ONLY, default=None, annotation=kind) for key, kind in options.items()]
    vars(command)["__signature__"] = signature(verb).replace(parameters=[*own.values(), *added])
    return command


def load(file: Path, reading: Reading) -> "Mechanism":
    """The mechanism in a file, after telling the user what the reader found."""
    mechanism = mechio.load(file, **reading)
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


def pairs(option: str, entries: list[str] | None, example: str) -> dict[str, str]:
    """The entries of a repeatable NAME=VALUE option."""
    for entry in entries or ():
        if "=" not in entry:
            raise mechio.InputError(f"{option} {entry}: write a name, = and a value, like {example}")
    return dict(entry.rpartition("=")[::2] for entry in entries or ())


def check_picture(path: Path | None) -> None:
    """Refuse a name under which no figure can be saved, before the work is done."""
    if path and path.suffix.casefold() not in (".png", ".svg", ".pdf"):
        raise mechio.InputError(f"{path}: this is drawn as .png, .svg or .pdf; name it so")


def picture(figure: "Figure", path: Path) -> bytes:
    """A figure as the kind of file that `path` names."""
    from mechio_exporters.plots.style import render

    return render(figure, path.suffix[1:].casefold())
