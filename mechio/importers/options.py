"""What a user can tell a reader that the file does not."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    """`units` overrides the file's length unit."""

    units: str | None = None
