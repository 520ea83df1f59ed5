"""`mechio verify`."""

from pathlib import Path
from typing import Annotated

import typer

import mechio

from .common import File, Json, Reading, load, print_json


def run(
    file: File,
    others: Annotated[list[Path], typer.Argument(metavar="OTHER...", help="Files to compare with it.")],
    tolerance: Annotated[str | None, typer.Option(metavar="0.01mm", help="The largest difference that passes.")] = None,
    as_json: Json = False,
    *,
    reading: Reading,
) -> None:
    """Check that other files hold the same mechanism."""
    mechanism = load(file, reading)
    conclude([mechio.verify(mechanism, other, tolerance=tolerance, **reading) for other in others], as_json)


def conclude(reports: list["mechio.Report"], as_json: bool) -> None:
    """Print the reports, and exit with 1 if any found a difference."""
    ok = all(report.ok for report in reports)
    if as_json:
        print_json({"ok": ok, "reports": [report.as_dict() for report in reports]})
    else:
        print("\n\n".join(map(str, reports)))
    if not ok:
        raise typer.Exit(1)
