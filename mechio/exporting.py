"""`export`: write, read back, verify."""

import datetime
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from mechio_exporters.naming import file_stem
from mechio_exporters.output import NotWritableError, Options, Output
from mechio_solvers.errors import InputError, listing
from mechio_solvers.findings import Finding
from mechio_solvers.model import Mechanism

from . import registry
from .checking import positive_length, verify
from .files import PathLike, as_path, files_read, located, protect, write_files
from .loading import as_mechanism
from .registry import Format
from .solving import positions
from .verification.report import Report


def export(
    mechanism: Mechanism | PathLike,
    path: PathLike,
    to: str | Iterable[str] | None = None,
    *,
    steps: int = 360,
    at: Any = None,
    max_gap: float | str | None = None,
    name: str | None = None,
    keep: Iterable[PathLike] = (),
    install_fusion: bool = False,
    paper: str | None = None,
    author: str = "",
    date: datetime.date | str | None = None,
    general_tolerance: float | str | None = None,
) -> list[Report]:
    """Write one file, if `path` has a format's suffix, or else the formats `to` (default: all) into that folder.

    Each file is read back and verified; the reports also say what its format could not carry. `at` is the pose of
    drawings, `max_gap` bounds the loop gap between keyframes, and `name` starts the file names in a folder. Files in
    `keep` are never written over. `install_fusion` also copies the Fusion script into Fusion's scripts folder.
    `paper`, `author`, `date` and `general_tolerance` are for the drawing sheets.
    """
    with files_read() as inputs:
        mechanism, path = as_mechanism(mechanism), as_path(path)
    keep = [*inputs, *([keep] if isinstance(keep, str | Path) else keep)]
    if isinstance(steps, bool) or not isinstance(steps, int) or steps < 1:
        raise InputError(f"steps must be a whole number, 1 or more, not {steps!r}")
    implied = None if path.is_dir() else registry.by_suffix(path)
    options = Options(
        stem=path.stem if implied else file_stem(name or mechanism.name),
        steps=steps,
        at=None if at is None else _one_position(mechanism, at),
        max_gap=None if max_gap is None else positive_length("max_gap", max_gap, mechanism),
        paper=None if paper is None else str(paper),
        author=str(author or ""),
        date=None if date is None else str(date),
        general_tolerance=_general_tolerance(general_tolerance, mechanism),
        one_file=implied is not None,
    )
    written: list[tuple[Format, Output, dict[Path, bytes]]] = []
    left_out = []
    for entry in _chosen(to, implied, path):
        try:
            with located(entry.name):
                output: Output = registry.writer(entry).write(mechanism, options)  # type: ignore[union-attr]
        except NotWritableError as error:
            if implied or to is not None:
                raise
            left_out.append(Report(entry.name, (), (Finding("not-written", str(error)),)))
            continue
        files = (
            _one_file(output, path)
            if implied
            else {path / f"{options.stem}{end}": data for end, data in output.files.items()}
        )
        written.append((entry, output, files))
    contents = {target: data for _, _, files in written for target, data in files.items()}
    if install_fusion:
        contents |= _installed(written)
    protect(keep, contents)
    write_files(contents)
    return [
        report for entry, out, files in written for report in _reports(mechanism, entry, out, list(files))
    ] + left_out


def _installed(written: list[tuple[Format, Output, dict[Path, bytes]]]) -> dict[Path, bytes]:
    """The copies of the Fusion script, whose note then says where they are."""
    from .installing import installed_files

    for entry, output, files in written:
        if entry.name == "fusion":
            copies = installed_files(files)
            where = f"copied to {next(iter(copies)).parent}; run it in Fusion under Utilities > Scripts and Add-Ins"
            output.findings = [replace(f, message=where) if f.code == "fusion-script" else f for f in output.findings]
            return copies
    raise InputError("there is no Fusion script to install; add fusion to the formats")


def _one_position(mechanism: Mechanism, at: Any) -> tuple[float, ...]:
    rows = positions(mechanism, at)
    if len(rows) != 1:
        raise InputError("a drawing shows one pose; give one position")
    return tuple(rows[0].tolist())


def _general_tolerance(value: float | str | None, mechanism: Mechanism) -> float | str | None:
    """What starts like a number is a length; other text stands as it is."""
    if isinstance(value, str) and (length := value.strip().removeprefix("+/-").removeprefix("+-").removeprefix("±")):
        return positive_length("general_tolerance", length, mechanism) if length[0] in "0123456789.-" else value
    return value if value is None or isinstance(value, str) else positive_length("general_tolerance", value, mechanism)


def _chosen(to: str | Iterable[str] | None, implied: Format | None, path: Path) -> list[Format]:
    if implied and not implied.writes:
        raise InputError(f"{path}: export does not write this kind of file; `mechio import` writes mechanism files")
    if implied is None and path.suffix[1:].isalpha() and not path.exists():
        raise InputError(f"{path}: no format has the suffix {path.suffix!r}; see `mechio formats`, or name a folder")
    if to is None:
        return [implied] if implied else [entry for entry in registry.formats() if entry.writes and entry.installed]
    entries = list(dict.fromkeys(map(registry.by_name, to.split(",") if isinstance(to, str) else to)))
    if not entries:
        raise InputError("no format is named; name one, or leave `to` out for all")
    if implied and (len(entries) != 1 or not any(end.endswith(path.suffix.casefold()) for end in entries[0].suffixes)):
        raise InputError(f"{path}: this one file cannot hold {listing(entry.name for entry in entries)}; name a folder")
    return entries


def _one_file(output: Output, path: Path) -> dict[Path, bytes]:
    """The file of a format's several that the name asks for."""
    if all(end.startswith("_fusion/") for end in output.files):
        raise InputError(f"{path}: a Fusion script is a folder of several files; name a folder")
    name = path.name.casefold()
    exact = sorted((end for end in output.files if name.endswith(end)), key=len, reverse=True)
    alike = [end for end in output.files if end.endswith(path.suffix.casefold())]
    return {path: output.files[(exact or alike or list(output.files))[0]]}


def _reports(mechanism: Mechanism, entry: Format, output: Output, files: list[Path]) -> list[Report]:
    """A report for each file that can be measured. The writer's findings go with the first."""
    measured = [file for file in files if (kind := registry.by_suffix(file)) and kind.verifies]
    if len(measured) > 1 and all(file.suffix == ".stl" for file in measured):
        measured = [measured[0].parent]
    pictures = [file for file in measured if entry.name == "sheet" and file.suffix.casefold() != ".dxf"]
    reports = [Report(str(file), (), ()) if file in pictures else verify(mechanism, file) for file in measured]
    reports = reports or [Report(str(files[0]), (), ())]
    known = {finding.code for finding in reports[0].findings}
    reports[0] = replace(
        reports[0], findings=(*reports[0].findings, *(f for f in output.findings if f.code not in known))
    )
    return reports
