"""What a user can tell a reader that the file does not."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from mechio_solvers.errors import InputError

from ..description.quantities import length_unit

Names: TypeAlias = str | Iterable[str] | None
Pairs: TypeAlias = str | Iterable[str | Sequence[str]] | None
"""Each pair is "A,B" or ("A", "B")."""


class NotInFileError(InputError):
    """An option names something that the file does not have, or a join that it has already."""


@dataclass(frozen=True)
class ReadOptions:
    """`units` overrides the file's length unit, `drives` its drives and `ground` its fixed link; `joins` adds pins."""

    units: str | None = None
    joins: tuple[tuple[str, str], ...] = ()
    drives: tuple[str, ...] = ()
    ground: str | None = None

    @classmethod
    def given(cls, units: str | None, join: Pairs, drive: Names, ground: str | None) -> "ReadOptions":
        """The options from the keywords of `load`."""
        pairs: list[str | Sequence[str]] = [join] if isinstance(join, str) else list(join or ())
        if len(pairs) == 2 and all(isinstance(name, str) and "," not in name for name in pairs):
            pairs = [list(map(str, pairs))]
        drives = [drive] if isinstance(drive, str) else drive or ()
        return cls(
            None if units is None else length_unit(units),
            tuple(dict.fromkeys(map(_pair, pairs))),
            tuple(dict.fromkeys(drives)),
            ground,
        )


def _pair(pair: str | Sequence[str]) -> tuple[str, str]:
    names = [name.strip() for name in (pair.split(",") if isinstance(pair, str) else pair)]
    if len(names) != 2 or not all(names) or names[0] == names[1]:
        raise InputError(f"join takes two different names, like A,B, not {pair!r}")
    return names[0], names[1]
