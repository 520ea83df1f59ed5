"""Loading any readable file as a mechanism, and saving one."""

import os
from dataclasses import replace
from pathlib import Path

from mechio_solvers.errors import InputError
from mechio_solvers.findings import Finding
from mechio_solvers.model import Mechanism

from . import registry
from .description import parse
from .files import PathLike, as_path, encoding_is_guessed, located, read_bytes, write_files
from .importers.options import Names, Pairs, ReadOptions
from .importers.overrides import overridden


def load(
    path: PathLike,
    *,
    assume_units: str | None = None,
    join: Pairs = None,
    drive: Names = None,
    ground: str | None = None,
) -> Mechanism:
    """The mechanism in any file that mechio reads.

    `assume_units` overrides a foreign file's length unit. `join` pins pairs of frames together, `drive` names the
    joints, links or sliders to drive instead of the file's, and `ground` the link to fix.
    """
    path = as_path(path)
    options = ReadOptions.given(assume_units, join, drive, ground)
    with located(path):
        entry = registry.by_name("dxf") if path.suffix.casefold() == ".dxf" else registry.of_file(path)
        if entry.name == "toml":
            return _with_encoding_warning(overridden(parse.read(path), options), path)
        if (module := registry.reader(entry)) is None:
            raise InputError(f"a file of this kind ({entry.name}) holds no mechanism; name the mechanism file")
        mechanism: Mechanism = module.read(path, options)
        if not getattr(module, "APPLIES_OPTIONS", False):
            mechanism = overridden(mechanism, options)
        return _with_encoding_warning(replace(mechanism, source=str(path.absolute())), path)


def _with_encoding_warning(mechanism: Mechanism, path: Path) -> Mechanism:
    """A guessed code page can only spoil names, so it is mentioned where a name has more than ASCII."""
    names = [mechanism.name, *mechanism.pose, *(link.name for link in mechanism.links)]
    names += [slider.name for slider in mechanism.sliders]
    if "".join(names).isascii() or not path.is_file():
        return mechanism
    if (data := read_bytes(path)).startswith(b"AutoCAD Binary") or not encoding_is_guessed(data):
        return mechanism
    message = "the file is not UTF-8, so it is read as Windows-1252; if a name looks wrong, save it as UTF-8"
    return replace(mechanism, findings=(*mechanism.findings, Finding("encoding", message)))


def save(mechanism: Mechanism, path: PathLike) -> None:
    """Write a mechanism file (TOML) that loads as the same mechanism."""
    from .description.describe import to_toml

    if as_path(path).suffix.casefold() != ".toml":
        raise InputError(f"{path}: a mechanism file's name ends in .toml; for other formats use export")
    write_files({Path(path): to_toml(as_mechanism(mechanism)).encode("utf-8", "replace")})


def as_mechanism(source: Mechanism | PathLike) -> Mechanism:
    """The mechanism itself, or the one in a file."""
    if not isinstance(source, Mechanism | str | os.PathLike):
        raise InputError(f"a mechanism or a file's name is needed here, not a value of type {type(source).__name__}")
    return source if isinstance(source, Mechanism) else load(source)
