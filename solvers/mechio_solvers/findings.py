"""Things worth telling the user that do not stop the work."""

from dataclasses import dataclass
from enum import StrEnum


class Severity(StrEnum):
    """A note informs, a warning needs a look, an error fails a check."""

    NOTE = "note"
    WARNING = "warning"
    ERROR = "error"


@dataclass(frozen=True)
class Finding:
    """One remark, with a stable `code` for programs and a `message` for people.

    `gap` is set where a file contradicts its own geometry: the misfit in metres, for a check to hold against its
    tolerance.
    """

    code: str
    message: str
    severity: Severity = Severity.WARNING
    gap: float | None = None

    def __str__(self) -> str:
        return f"{self.severity}: {self.message}"

    def as_dict(self) -> dict[str, str]:
        """The finding as plain data, for JSON."""
        return {"code": self.code, "severity": str(self.severity), "message": self.message}


def note(code: str, message: str) -> Finding:
    """A finding that only informs."""
    return Finding(code, message, Severity.NOTE)
