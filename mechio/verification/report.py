"""The result of a verification."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from mechio_solvers.findings import Finding, Severity


@dataclass(frozen=True)
class Dimension:
    """One measurement of the mechanism, and the same one in the file."""

    name: str
    expected: float
    found: float
    tolerance: float
    unit: str

    @property
    def difference(self) -> float:
        """Found less expected."""
        return self.found - self.expected

    @property
    def ok(self) -> bool:
        """Whether the difference is within the tolerance."""
        return bool(abs(self.difference) <= self.tolerance)


def aligned(rows: Sequence[tuple[str, ...]], left: int = 1) -> list[str]:
    """Rows as lines of columns; the first `left` columns and the last are flush left, the others flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.ljust if i < left or i == len(widths) - 1 else str.rjust for i in range(len(widths))]
    return [
        "  " + "  ".join(pad(cell, w) for pad, cell, w in zip(pads, row, widths, strict=True)).rstrip() for row in rows
    ]


@dataclass(frozen=True)
class Report:
    """What was compared with `file`, and how it came out. Print it to read it."""

    file: str
    dimensions: tuple[Dimension, ...]
    findings: tuple[Finding, ...]

    @property
    def ok(self) -> bool:
        """True when every dimension is within its tolerance and no finding is an error."""
        return all(d.ok for d in self.dimensions) and all(f.severity is not Severity.ERROR for f in self.findings)

    def as_dict(self) -> dict[str, Any]:
        """The report as plain data, for JSON."""
        keys = ("name", "expected", "found", "difference", "tolerance", "unit", "ok")
        return {
            "file": self.file,
            "ok": self.ok,
            "dimensions": [{key: getattr(dimension, key) for key in keys} for dimension in self.dimensions],
            "findings": [finding.as_dict() for finding in self.findings],
        }

    def __str__(self) -> str:
        return as_text([self])


def as_text(reports: Iterable[Report]) -> str:
    """Reports one after another. A table that has passed is printed once, however many files repeat it."""
    lines, shown = [], set()
    for report in reports:
        codes, rows = {finding.code for finding in report.findings}, tuple(map(_row, report.dimensions))
        unmeasured = "not written" if "not-written" in codes else "nothing to measure"
        lines.append(f"{report.file}: {'DIFFERS' if not report.ok else 'verified' if rows else unmeasured}")
        if report.ok and frozenset(rows) in shown:
            lines[-1] += f", the same {len(rows)} dimensions"
        elif rows and not codes & {"unit-slip", "scale"}:
            lines += aligned([("dimension", "expected", "found", "difference", ""), *rows])
            shown.add(frozenset(rows))
        lines += (f"  {finding}" for finding in report.findings)
    return "\n".join(lines)


def _row(dimension: Dimension) -> tuple[str, ...]:
    digits = min(max(4, 2 - int(f"{dimension.tolerance:e}".split("e")[1])), 12)
    values = (
        f"{round(v, digits) + 0.0:.{digits}f}" for v in (dimension.expected, dimension.found, dimension.difference)
    )
    return f"{dimension.name} [{dimension.unit}]", *values, "ok" if dimension.ok else "DIFFERS"
