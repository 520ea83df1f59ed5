"""Compares two mechanisms."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from math import isclose

import numpy as np

from mechio_solvers.errors import listing
from mechio_solvers.findings import Finding, Severity, note
from mechio_solvers.model import METRES, Mechanism

from ..description.quantities import UNIT_SLIPS
from .branch import branch_solver, on_our_branch
from .dimensions import Comparison, comparisons
from .matching import matches
from .outline import Outline, can_weld
from .report import Report


def error(code: str, message: str) -> Finding:
    """A finding that fails the check."""
    return Finding(code, message, Severity.ERROR)


def held_against(findings: Iterable[Finding], metres: float) -> list[Finding]:
    """A reader's findings, as errors where the file contradicts itself by more than a tolerance."""
    return [replace(f, severity=Severity.ERROR) if f.gap and f.gap > metres else f for f in findings]


def compare(ours: Mechanism, theirs: Mechanism, file: str, tolerance: float) -> Report:
    """Topology, dimensions and branch. `tolerance` is in our length unit."""
    comparer = _Comparer(ours, theirs, tolerance)
    findings = held_against(theirs.findings, tolerance * ours.metres)
    best, same_branch = comparer.best()
    if best is None:
        message = f"another topology: expected {comparer.ours.summary()}, found {comparer.theirs().summary()}"
        same = comparer.ours.summary() == comparer.theirs().summary()
        return Report(file, (), (error("topology", f"{message}{', joined differently' if same else ''}"), *findings))
    return Report(file, tuple(best.dimensions), (*comparer.explain(best, same_branch), *findings))


class _Comparer:
    def __init__(self, ours: Mechanism, theirs: Mechanism, tolerance: float) -> None:
        self.weld = can_weld(ours) and can_weld(theirs)
        self.ours, self.other, self.tolerance = Outline(ours, weld=self.weld), theirs, tolerance
        self.solver = branch_solver(ours)

    def theirs(self, factor: float = 1.0, mirrored: bool = False) -> Outline:
        scale = self.other.metres / self.ours.mechanism.metres / factor
        return Outline(self.other, weld=self.weld, scale=scale, mirrored=mirrored)

    def best(self, factor: float = 1.0, mirrored: bool = False) -> tuple[Comparison | None, bool]:
        """The closest way to lay theirs over ours, and whether it is on our branch."""
        theirs = self.theirs(factor, mirrored)
        found = [
            c for match in matches(self.ours, theirs) for c in comparisons(self.ours, theirs, match, self.tolerance)
        ]
        if not found:
            return None, False
        least = min(comparison.misfit for comparison in found)
        found = [c for c in found if c.ok] or [c for c in found if c.misfit <= least + self.tolerance / 10]
        if self.solver is None:
            return found[0], True
        return next(((c, True) for c in found if on_our_branch(self.solver, self.ours, c)), (found[0], False))

    def passes(self, factor: float = 1.0, mirrored: bool = False) -> bool:
        best, same_branch = self.best(factor, mirrored)
        return best is not None and best.ok and same_branch

    def explain(self, best: Comparison, same_branch: bool) -> list[Finding]:
        """What differs, by its one cause where there is one."""
        findings = []
        if best.extra:
            findings.append(note("extra-points", f"the file also has the points {listing(best.extra)}"))
        if self.solver is None:
            findings.append(
                Finding("branch-unchecked", "the mechanism cannot be solved, so the branch was not compared")
            )
        if best.ok and same_branch:
            return findings
        if (factor := self._common_factor(best) or self._unit_factor()) is not None:
            findings.append(scale_finding(factor, self.other.units))
            if self.passes(factor):
                return findings
        if self.passes(factor or 1.0, mirrored=True):
            also = ", which here is the same as the other assembly branch" if best.ok else ""
            return [*findings, error("mirror", f"the file is a mirror image of the mechanism{also}; flip it over")]
        if factor is not None:
            best, same_branch = self.best(factor)[0] or best, self.best(factor)[1]
        findings += [error("missing-point", f"the traced point {point} is missing") for point in best.missing]
        findings += [
            error("dimension", f"{d.name} is {d.found:.6g} {d.unit}, not {d.expected:.6g} ({d.difference:+.3g})")
            for d in best.dimensions
            if not d.ok
        ]
        if not same_branch and best.misfit < 0.05 * self.ours.size:
            findings.append(
                error("branch", "the file is assembled on another branch, which this mechanism cannot move to")
            )
        return findings

    def _unit_factor(self) -> float | None:
        """The ratio of two units that makes the file pass. At a wrong scale, like links may have been matched amiss."""
        rough = self.theirs().size / self.ours.size
        factor = min((1.0, *UNIT_SLIPS), key=lambda f: abs(np.log(f / rough)))
        return factor if factor != 1 and self.passes(factor) else None

    def _common_factor(self, best: Comparison) -> float | None:
        """The one factor by which all distances between pins, or where those are few all lengths, are off."""
        spans = [
            (abs(a[0] - b[0]), abs(a[1] - b[1]))
            for pair in best.pairs
            for pins in [[at for name, at in pair.points.items() if any(j.name == name for j in pair.ours.joints)]]
            for a, b in pairwise(pins)
        ]
        if len(spans) < 2:
            spans = [(abs(d.expected), abs(d.found)) for d in best.dimensions if d.unit != "deg"]
        ratios = np.array([found / expected for expected, found in spans if expected > 1e-3 * self.ours.size])
        if (
            len(ratios) < 2
            or ratios.min() <= 0
            or np.ptp(ratios) > 1e-3 * ratios.mean()
            or abs(ratios.mean() - 1) < 5e-3
        ):
            return None
        return float(np.median(ratios))


def scale_finding(factor: float, units: str) -> Finding:
    """The error for lengths in `units` that are all `factor` times what they should be."""
    size = f"{factor:.6g} times too large" if factor > 1 else f"{1 / factor:.6g} times too small"
    if not any(isclose(factor, a / b, rel_tol=1e-3) for a in METRES.values() for b in METRES.values()):
        return error("scale", f"every length is {size}; the file is drawn to another scale")
    meant = [unit for unit, metres in METRES.items() if isclose(METRES[units] / metres, factor, rel_tol=1e-3)]
    cure = f"its numbers would be right in {meant[0]}, not {units}" if meant else "check its length unit"
    return error("unit-slip", f"unit slip: every length is {size}; {cure}")
