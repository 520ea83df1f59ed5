"""The result of a validation."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.findings import Finding, Severity

from ..verification.report import aligned

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SCREENFUL = 20


@dataclass(frozen=True, eq=False)
class ChannelError:
    """One quantity compared, in `unit`. The arrays hold the rows that count; `at` places each."""

    name: str
    unit: str
    column: str
    column_unit: str
    unit_assumed: bool
    tolerance: float
    at: Floats = field(repr=False)
    expected: Floats = field(repr=False)
    error: Floats = field(repr=False)

    @property
    def largest(self) -> float:
        """The largest difference."""
        return float(np.abs(self.error).max())

    @property
    def rms(self) -> float:
        """The root of the mean squared difference."""
        return float(np.sqrt(np.mean(self.error**2)))

    @property
    def largest_at(self) -> float:
        """Where the difference is largest."""
        return float(self.at[np.abs(self.error).argmax()])

    @property
    def ok(self) -> bool:
        """Whether every difference is within the tolerance."""
        return self.largest <= self.tolerance


@dataclass(frozen=True, eq=False)
class Validation:
    """How the results in `file` compare with ours. `against` labels the rows. Print it to read it."""

    file: str
    against: str
    channels: tuple[ChannelError, ...]
    findings: tuple[Finding, ...]
    table: dict[str, Floats] = field(repr=False)
    """Their results as they were understood, under the headings of the motion table."""

    @property
    def ok(self) -> bool:
        """True when something was compared, all of it is within tolerance, and no finding is an error."""
        fine = all(finding.severity is not Severity.ERROR for finding in self.findings)
        return bool(self.channels) and fine and all(channel.ok for channel in self.channels)

    def as_dict(self) -> dict[str, Any]:
        """The report as plain data, for JSON."""
        keys = ["name", "unit", "column", "column_unit", "unit_assumed"]
        keys += ["largest", "rms", "largest_at", "tolerance", "ok"]
        return {
            "file": self.file,
            "ok": self.ok,
            "against": self.against,
            "channels": [{key: getattr(c, key) for key in keys} | {"rows": len(c.at)} for c in self.channels],
            "findings": [finding.as_dict() for finding in self.findings],
        }

    def figure(self) -> "Figure":
        """A matplotlib figure of the worst channels, theirs over ours, each with its difference."""
        from mechio_exporters.plots.overlay import Overlay, overlay_page

        worst = sorted(self.channels, key=lambda channel: -channel.largest / channel.tolerance)[:6]
        shown = (c for c in self.channels if c in worst)
        overlays = [Overlay(f"{c.name} [{c.unit}]", c.at, c.expected, c.error, c.tolerance) for c in shown]
        causes = " ".join(f"{f.message}." for f in self.findings if f.severity is Severity.ERROR)
        return overlay_page(self._title(), self.against, overlays, causes)

    def _title(self) -> str:
        return f"{self.file}: {'agrees' if self.ok else 'DIFFERS'}"

    def __str__(self) -> str:
        """A long table ends with the worst channels and the verdict, where a terminal leaves them in sight."""
        is_long = len(self.channels) > _SCREENFUL
        rows = [("channel", "from column", "largest", "RMS", f"at {self.against}", "tolerance", "")]
        for c in sorted(self.channels, key=lambda c: max(c.largest / c.tolerance, 1)) if is_long else self.channels:
            source = f"{c.column} [{c.column_unit}{', assumed' * c.unit_assumed}]"
            errors = f"{c.largest:.3g}", f"{c.rms:.3g}", f"{c.largest_at:.6g}", f"{c.tolerance:.3g}"
            rows.append((f"{c.name} [{c.unit}]", source, *errors, "ok" if c.ok else "DIFFERS"))
        lines = [self._title(), *aligned(rows, left=2), *(f"  {finding}" for finding in self.findings)]
        if is_long:
            agreeing = sum(channel.ok for channel in self.channels)
            lines.append(f"{self._title()}; {agreeing} of {len(self.channels)} channels are within tolerance")
        return "\n".join(lines)
