"""`mechio verify`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, TypeVar

import typer

import mechio

from .common import File, Json, Reading, load, print_json, tell

T = TypeVar("T")


def run(
    file: File,
    others: Annotated[list[Path], typer.Argument(metavar="OTHER...", help="Files to compare with it.")],
    tolerance: Annotated[str | None, typer.Option(metavar="0.01mm", help="The largest difference that passes.")] = None,
    as_json: Json = False,
    *,
    reading: Reading,
) -> None:
    """Check that other files hold the same mechanism."""
    from ..importers.options import NotInFileError

    plain: Reading = {**reading, "join": None, "drive": None, "ground": None}
    misses: list[NotInFileError] = []

    def where_named(read: Callable[[Reading], T]) -> T:
        """The options that give names apply to each file that has those names."""
        try:
            return read(reading)
        except NotInFileError as miss:
            misses.append(miss)
            return read(plain)

    def check(other: Path, given: Reading) -> "mechio.Report":
        return mechio.verify(mechanism, other, tolerance=tolerance, **given)

    mechanism = where_named(partial(load, file))
    reports = [where_named(partial(check, other)) for other in others]
    if len(misses) > len(others):
        raise misses[-1]
    tell(f"note: read without --join, --drive and --ground: {miss}" for miss in misses)
    conclude(reports, as_json)


def conclude(reports: list["mechio.Report"], as_json: bool) -> None:
    """Print the reports, and exit with 1 if any found a difference."""
    ok = all(report.ok for report in reports)
    if as_json:
        print_json({"ok": ok, "reports": [report.as_dict() for report in reports]})
    else:
        from ..verification.report import as_text

        print(as_text(reports))
    if not ok:
        raise typer.Exit(1)
