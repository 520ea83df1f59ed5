"""Loading any readable file as a mechanism, and saving one."""

from dataclasses import replace
from pathlib import Path

from mechio_solvers.errors import InputError
from mechio_solvers.model import Mechanism

from . import registry
from .description import parse
from .files import PathLike, located, write_files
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
    path = Path(path)
    options = ReadOptions.given(assume_units, join, drive, ground)
    with located(path):
        entry = registry.of_file(path)
        if entry.name == "toml":
            return overridden(parse.read(path), options)
        if (module := registry.reader(entry)) is None:
            raise InputError(f"a file of this kind ({entry.name}) holds no mechanism; name the mechanism file")
        mechanism: Mechanism = module.read(path, options)
        if not getattr(module, "APPLIES_OPTIONS", False):
            mechanism = overridden(mechanism, options)
        return replace(mechanism, source=str(path.absolute()))


def save(mechanism: Mechanism, path: PathLike) -> None:
    """Write a mechanism file (TOML) that loads as the same mechanism."""
    from .description.describe import to_toml

    if Path(path).suffix.casefold() != ".toml":
        raise InputError(f"{path}: a mechanism file's name ends in .toml; for other formats use export")
    write_files({Path(path): to_toml(mechanism).encode("utf-8", "replace")})


def as_mechanism(source: Mechanism | PathLike) -> Mechanism:
    """The mechanism itself, or the one in a file."""
    return source if isinstance(source, Mechanism) else load(source)
