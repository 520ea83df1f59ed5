"""Everything mechio raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class MechioError(Exception):
    """Base of all mechio errors. The message gives the cause and what to do."""


class InputError(MechioError, ValueError):
    """A file, value or request that is wrong as written."""


class AssemblyError(MechioError, ValueError):
    """The links cannot be put together."""


class MobilityError(MechioError, ValueError):
    """The drives do not match the mechanism's degrees of freedom."""


class RangeError(MechioError, ValueError):
    """A drive is asked to go where it cannot. `reachable` holds its ranges, in radians or lengths."""

    def __init__(self, message: str, reachable: Iterable[tuple[float, float]] = ()) -> None:
        super().__init__(message)
        self.reachable = tuple(reachable)


class MissingExtraError(MechioError, ImportError):
    """An optional dependency is not installed. The message has the install line."""


def listing(names: Iterable[str], last: str = "and", most: int = 12) -> str:
    """Join names as prose: "a, b and c"."""
    items = list(names)
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most} more"]
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` is no known `kind`, with the nearest one or else the choices."""
    choices = {choice.casefold(): choice for choice in known}
    if close := get_close_matches(name.casefold(), choices, n=1):
        return f"unknown {kind} {name!r}; did you mean {choices[close[0]]!r}?"
    if not choices:
        return f"unknown {kind} {name!r}; there is none"
    return f"unknown {kind} {name!r}; choose {listing(choices.values(), 'or', most=24)}"
