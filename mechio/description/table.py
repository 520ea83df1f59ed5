"""One table of a mechanism file, read key by key, so that every complaint names its place."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from mechio_solvers.errors import InputError, unknown

from ..files import located
from .quantities import Dimension, quantity

T = TypeVar("T")


def keyword(text: object) -> str:
    """A key or choice in standard spelling: letter case, hyphens and spaces do not matter."""
    return str(text).strip().casefold().replace("-", "_").replace(" ", "_")


def items(value: object, what: str, count: int | None = None) -> list[Any]:
    """The entries of a list, which must be `count` long if that is given."""
    entries = list(value) if isinstance(value, Sequence | np.ndarray) and not isinstance(value, str | bytes) else None
    if entries is None or (count is not None and len(entries) != count):
        raise InputError(f"write {what}")
    return entries


def name(value: object) -> str:
    """A name: text that is not empty."""
    if not isinstance(value, str) or not value:
        raise InputError(f'{value!r} is no name; write text in quotes, like "A"')
    return value


def name_pair(value: object) -> tuple[str, str]:
    """The names of two points."""
    first, second = items(value, 'two names, like ["P", "Q"]', 2)
    return name(first), name(second)


def number_pair(value: object, dimension: Dimension) -> tuple[float, float]:
    """Two quantities."""
    first, second = items(value, "two numbers, like [0, 10]", 2)
    return quantity(first, dimension), quantity(second, dimension)


class Table:
    """With `keys`, any other key is an error. Without, the keys are the user's own names."""

    def __init__(self, place: str, content: object, keys: Collection[str] | None = None) -> None:
        self.place = place
        if not isinstance(content, Mapping):
            raise InputError(f"{place}: this must be a table of keys and values")
        self._values: dict[str, Any] = {}
        for key, value in content.items():
            standard = str(key) if keys is None else keyword(key)
            if keys is not None and standard not in keys:
                raise self.error(unknown("key", str(key), keys))
            if standard in self._values:
                raise self.error(f"{key!r} is given twice; keep one")
            if value is not None:
                self._values[standard] = value

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def error(self, message: str) -> InputError:
        """An error about this table as a whole."""
        return InputError(f"{self.place}: {message}" if self.place else message)

    def need(self, key: str, read: Callable[[Any], T]) -> T:
        """The value of a key that must be there."""
        if key not in self._values:
            raise self.error(f"{key} is missing; add it")
        with located(self._inner(key)):
            return read(self._values[key])

    def get(self, key: str, read: Callable[[Any], T]) -> T | None:
        """The value of a key, or None."""
        return self.need(key, read) if key in self._values else None

    def number(self, key: str, dimension: Dimension, default: float | None = None) -> float:
        """A quantity, required unless it has a default."""
        if default is not None and key not in self._values:
            return default
        return self.need(key, lambda value: quantity(value, dimension))

    def optional(self, key: str, dimension: Dimension) -> float | None:
        """A quantity, or None."""
        return self.number(key, dimension) if key in self._values else None

    def positive(self, key: str, dimension: Dimension, *, or_zero: bool = False) -> float:
        """A required quantity above zero."""
        value = self.number(key, dimension)
        if value < 0 or (value < 1e-12 and not or_zero):
            least = "zero or more" if or_zero else "more than zero"
            raise InputError(f"{self._inner(key)}: this {dimension.name} must be {least}, not {self._values[key]}")
        return value

    def vector(self, key: str, dimension: Dimension, default: complex | None = None) -> complex:
        """A pair [x, y], required unless it has a default."""
        if default is not None and key not in self._values:
            return default
        return complex(*self.need(key, lambda value: number_pair(value, dimension)))

    def choice(self, key: str, choices: Collection[str]) -> str | None:
        """One of some words, or None."""

        def read(value: object) -> str:
            if keyword(value) not in choices:
                raise InputError(unknown("choice", str(value), choices))
            return keyword(value)

        return self.get(key, read)

    def holds(self, key: str, kind: type) -> bool:
        """Whether a key is there with a value of this type."""
        return isinstance(self._values.get(key), kind)

    def table(self, key: str, keys: Collection[str] | None = None) -> "Table":
        """A table within this one; empty if it is not there."""
        return Table(self._inner(key), self._values.get(key, {}), keys)

    def tables(self, key: str, keys: Collection[str]) -> list["Table"]:
        """A table, or an array of them."""
        content = self._values.get(key, [])
        if not isinstance(content, list | tuple):
            return [self.table(key, keys)]
        return [Table(f"{self._inner(key)} {number}", entry, keys) for number, entry in enumerate(content, 1)]

    def _inner(self, key: str) -> str:
        return f"{self.place}.{key}" if self.place else key
