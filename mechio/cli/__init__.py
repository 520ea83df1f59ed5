"""The command line: one module a verb. Verbs import the library only when they run, so that `--help` is quick."""

import io
import os
import sys
from typing import Annotated

import typer

import mechio
from mechio_solvers.errors import MechioError

from . import export, fit, formats, import_, info, new, plot, solve, tolerance, validate, verify
from .common import with_reading_options

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for verb in (new, info, solve, plot, fit, tolerance, export, import_, verify, validate, formats):
    app.command(verb.__name__.rpartition(".")[2].rstrip("_"))(with_reading_options(verb.run))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"mechio {mechio.__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Solve planar mechanisms, carry them to CAD and simulators, and verify what arrives.

    Exit codes: 0 fine, 1 a check found a difference, 2 bad input or an impossible request.
    """


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input ends in one message and exit code 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="mechio")
    except MechioError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("error: there is not enough memory for this; ask for fewer steps, or use a smaller file", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        place = error.filename or "the output"
        print(f"error: {place}: {error.strerror or error}; check the disk and the permissions", file=sys.stderr)
        sys.exit(2)
