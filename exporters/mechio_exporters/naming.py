"""Users' names, fitted to a format's alphabet and kept distinct."""

import re
import unicodedata
from collections.abc import Iterable

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


def one_line(text: str) -> str:
    """Text with spaces for the line breaks and control characters that XML and drawings cannot hold."""
    return _UNPRINTABLE.sub(" ", text)


def cell(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@'") else text


class Namer:
    """Hands out identifiers that differ from each other and from the `reserved` ones, even ignoring letter case."""

    def __init__(self, reserved: Iterable[str] = (), *, ascii_only: bool = False, longest: int = 60) -> None:
        self._taken = {name.casefold() for name in reserved}
        self._ascii_only, self._longest = ascii_only, longest

    def __call__(self, wanted: str, suffix: str = "") -> str:
        """A new identifier of letters, digits and underscores, as close to `wanted` as possible, and then `suffix`."""
        if self._ascii_only:
            wanted = unicodedata.normalize("NFKD", wanted).encode("ascii", "ignore").decode()
        base = re.sub(r"\W+", "_", wanted)[: self._longest].strip("_") or "unnamed"
        name, count = base + suffix, 1
        while name.casefold() in self._taken:
            count += 1
            name = f"{base[: self._longest - len(str(count)) - 1]}{suffix}_{count}"
        self._taken.add(name.casefold())
        return name


_DEVICES = ("con", "prn", "aux", "nul", *(f"{port}{number}" for port in ("com", "lpt") for number in range(10)))


def file_stem(name: str) -> str:
    """A name that is safe as the start of a file's name on any system, and can choose no folder."""
    stem = re.sub(r"[^\w-]+", "_", name).encode()[:120].decode(errors="ignore").strip("_-") or "mechanism"
    return f"{stem}_" if stem.casefold() in _DEVICES else stem
