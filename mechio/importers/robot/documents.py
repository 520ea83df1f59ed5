"""What the three formats share as files: size limits, includes, labels and the wording of findings."""

import json
from collections.abc import Iterable
from pathlib import Path

from mechio_solvers.errors import listing
from mechio_solvers.findings import Finding

from ...files import in_any_case, located
from ..markup import Element, fault, parse, xml_text

WORLD = "world"
ZERO = (0.0, 0.0, 0.0)
MAX_INCLUDES = 200
_MAX_BYTES = 20 * 2**20


def root_of(path: Path, *tags: str) -> Element:
    """A file's root element, which must be one of `tags`."""
    return parse(xml_text(path, _MAX_BYTES), *tags)


class Includes:
    """Opens the files that a model includes: only those in its own folder or below it."""

    def __init__(self, model: Path) -> None:
        self.folder, self._count, self._bytes = model.resolve().parent, 0, 0

    def find(self, names: Iterable[str], beside: Path) -> Path | None:
        """The first of these files that lies in the model's folder, counted from there or from the folder `beside`."""
        for path in (
            in_any_case(folder / name.replace("\\", "/")) for name in names for folder in (self.folder, beside)
        ):
            try:
                inside = path.is_relative_to(self.folder) and path.resolve().is_relative_to(self.folder)
                if inside and path.is_file():
                    return path.resolve()
            except (OSError, ValueError, RuntimeError):
                continue
        return None

    def open(self, include: Element, path: Path, *tags: str) -> Element:
        """The root of a file that `find` gave."""
        self._count, self._bytes = self._count + 1, self._bytes + path.stat().st_size
        if self._count > MAX_INCLUDES or self._bytes > _MAX_BYTES:
            limit = f"{MAX_INCLUDES} files and {_MAX_BYTES // 2**20} MB"
            raise fault(include, f"passes the limit of {limit}; check that no file includes itself")
        with located(path.name):
            return root_of(path, *tags)


def not_beside(name: str) -> str:
    """Why an included file is not read."""
    return f"names {name!r}, which is no file in the model's folder or below it; copy it there"


def drive_labels(text: str | None) -> object:
    """The labels that mechio leaves in its own files; None in anyone else's."""
    try:
        return None if text is None else json.loads(text)
    except (ValueError, RecursionError):
        return "unreadable"


def couplings(pairs: Iterable[tuple[str | None, str | None]]) -> list[Finding]:
    """The finding for joints that the file makes follow others."""
    tied = [f"{first} to {second or 'a fixed value'}" for first, second in pairs]
    message = f"the file ties {listing(tied)} by a formula, which is no loop and is left out"
    return [Finding("coupling-not-read", f"{message}; each joint moves on its own")] if tied else []


def unweighed(bodies: Iterable[str], source: str) -> list[Finding]:
    """The finding for bodies whose mass a simulator would take from `source`."""
    names = listing(dict.fromkeys(bodies))
    message = f"the mass of {names} comes from {source}, and is not read; forces are found without it"
    return [Finding("mass-not-read", message)] if names else []


def unread(kind: str, elements: Iterable[Element]) -> list[Finding]:
    """The finding for elements of a `kind`, "constraint" or "force", that mechio has no model of."""
    names = listing(f"<{element.tag}> on line {element.sourceline}" for element in elements)
    return [Finding(f"{kind}-not-read", f"the {kind} of {names} is not read, and is left out")] if names else []
