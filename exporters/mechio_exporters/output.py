"""What a writer is given and what it returns. Writers touch no file: `mechio.export` does."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from mechio_solvers.errors import InputError, listing
from mechio_solvers.findings import Finding, note
from mechio_solvers.model import Mechanism


class NotWritableError(InputError):
    """The format cannot hold this mechanism. An export of all formats says so, and goes on with the others."""


@dataclass(frozen=True)
class Options:
    """`stem` starts every file name; `at` holds the drives' positions for a drawing; `max_gap` is a length."""

    stem: str = "mechanism"
    steps: int = 360
    at: tuple[float, ...] | None = None
    max_gap: float | None = None
    paper: str | None = None
    author: str = ""
    date: str | None = None
    general_tolerance: float | str | None = None
    """For a title block: a length, or text such as the name of a standard."""
    one_file: bool = False
    """Whether the user named one file, not a folder."""


@dataclass
class Output:
    """File contents, keyed by what follows the stem in their names, and what the user should know about them."""

    files: dict[str, bytes]
    findings: list[Finding] = field(default_factory=list)


def not_carried(mechanism: Mechanism, kinds: Iterable[str]) -> list[Finding]:
    """A note for those of "masses", "loads", "springs" and "gravity" that a mechanism has and a format lacks."""
    has_mass = mechanism.masses or mechanism.parts.material
    present = {
        "masses": has_mass,
        "loads": mechanism.loads,
        "springs": mechanism.springs,
        "gravity": mechanism.gravity and has_mass,
    }
    lost = [kind for kind in kinds if present[kind]]
    return [note("not-carried", f"this format does not carry the {listing(lost)}")] if lost else []
