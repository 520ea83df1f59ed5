"""Dimensions from points to pass through."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import degrees, inf, pi
from typing import TYPE_CHECKING, Any

import numpy as np

from mechio_solvers.analysis.angles import POOR
from mechio_solvers.arrays import Floats, as_xy
from mechio_solvers.errors import InputError, listing, unknown
from mechio_solvers.findings import Finding
from mechio_solvers.fitting.four_bar import FourBars
from mechio_solvers.fitting.problem import Bounds, Targets
from mechio_solvers.fitting.reshaping import bars
from mechio_solvers.fitting.search import Answer, search
from mechio_solvers.fitting.similar import Similar
from mechio_solvers.kinematics.solver import Solver
from mechio_solvers.model import Mechanism
from mechio_solvers.schedule import drive_speed

from .description.quantities import ANGLE, length_in, quantity
from .files import PathLike, located
from .importers.targets import read_targets
from .loading import as_mechanism
from .verification.report import aligned

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LISTED = 30


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted mechanism and how near its `point` comes to each target, in its length unit and radians.

    `targets` and `reached` are (points, 2), and `inputs` holds the drive's position at each. `transmission_angle` is
    the nearest that any comes to 0 or pi; None where the mechanism has no dyad.
    """

    mechanism: Mechanism
    point: str
    targets: Floats
    reached: Floats
    inputs: Floats
    transmission_angle: float | None
    findings: tuple[Finding, ...] = ()

    @property
    def misses(self) -> Floats:
        """The distance from each target to the place reached."""
        return np.asarray(np.linalg.norm(self.reached - self.targets, axis=1))

    @property
    def sum_of_squares(self) -> float:
        """The sum of the squared misses, which the fit makes least."""
        return float(np.sum(self.misses**2))

    def figure(self) -> "Figure":
        """A matplotlib figure of the mechanism, its path and the targets."""
        from mechio_exporters.plots.fit import fit_page

        return fit_page(self.mechanism, self.targets, self.reached, float(self.inputs[0]))

    def as_dict(self) -> dict[str, Any]:
        """The result as plain data, with angles in degrees."""
        m, angle = self.mechanism, self.transmission_angle
        rows = zip(
            self.targets.tolist(), self.reached.tolist(), self.inputs.tolist(), self.misses.tolist(), strict=True
        )
        return {
            "units": m.units,
            "point": self.point,
            "lengths": [
                {"link": link, "from": a, "to": b, "length": abs(m.link(link).points[a] - m.link(link).points[b])}
                for link, a, b in bars(m) + self._arms()
            ],
            "pivots": {name: [at.real, at.imag] for name, at in m.link(str(m.ground)).points.items()},
            "points": [
                {"target": target, "reached": reached, "input": m.drives[0].shown(value), "miss": miss}
                for target, reached, value, miss in rows
            ],
            "greatest_miss": float(self.misses.max()),
            "sum_of_squares": self.sum_of_squares,
            "least_transmission_angle": None if angle is None else degrees(angle),
            "findings": [finding.as_dict() for finding in self.findings],
        }

    def _arms(self) -> list[tuple[str, str, str]]:
        """The distances that place a traced point on its link."""
        link = self.mechanism.link(self.mechanism.owners[self.point][0])
        others = [point for point in link.points if point != self.point][:2]
        return [(link.name, other, self.point) for other in others if self.point in self.mechanism.traced_points]

    def __str__(self) -> str:
        content, units, drive = self.as_dict(), self.mechanism.units, self.mechanism.drives[0]
        sizes = [(x["link"], f"{x['from']}-{x['to']}", f"{x['length']:.9g} {units}") for x in content["lengths"]]
        sizes += [("fixed", name, f"({x:.9g}, {y:.9g}) {units}") for name, (x, y) in content["pivots"].items()]
        shown = np.sort(np.argsort(-self.misses)[:LISTED])
        position = f"{drive.name} [{'deg' if drive.is_angle else units}]"
        table = [("point", f"x [{units}]", f"y [{units}]", position, f"miss [{units}]")]
        for row in shown:
            place = (*self.targets[row], drive.shown(self.inputs[row]))
            table.append((str(row + 1), *(f"{value:.7g}" for value in place), f"{self.misses[row]:.3g}"))  # type: ignore[arg-type]
        lines = [f"{self.mechanism.name}: {self.point} through {len(self.inputs)} points", *aligned(sizes), ""]
        lines += aligned(table)
        if len(shown) < len(self.inputs):
            lines.append(f"(the {LISTED} greatest misses)")
        lines += [
            "",
            f"greatest miss {self.misses.max():.3g} {units}, sum of squares {self.sum_of_squares:.6g} {units}^2",
        ]
        if self.transmission_angle is not None:
            lines.append(f"least transmission angle {degrees(self.transmission_angle):.2f} deg")
        return "\n".join([*lines, *map(str, self.findings)])

    __repr__ = __str__


def fit(
    targets: Any,
    like: Mechanism | PathLike | None = None,
    *,
    free: str | Iterable[str] = (),
    hold: str | Iterable[str] = (),
    point: str | None = None,
    min_length: float | str | None = None,
    max_length: float | str | None = None,
    min_transmission: float | str | None = None,
    units: str | None = None,
    seed: int = 0,
) -> Fit:
    """A mechanism whose point passes the targets in order: a table file, or rows of x, y and optionally degrees.

    With `like`, that mechanism is scaled and moved. `free` adds "rotation" or dimensions; `hold` keeps "scale" or
    "origin". Without it, a four-bar with a turning crank is found, in `units`. Bounds may carry units.
    """
    free, hold = _names(free), _names(hold)
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed must be a whole number, 0 or more, not {seed!r}")
    if like is None:
        if free or hold or point not in (None, FourBars.point):
            raise InputError("free, hold and point refer to a given mechanism; name one with like, or leave them out")
        wanted, units = read_targets(targets, units)
        bounds = _bounds(min_length, max_length, min_transmission, units)
        return _result(search(FourBars(wanted, bounds, units), wanted, bounds, seed, turning=True), "K", wanted)
    original = as_mechanism(like)
    original.derived(Solver)
    if len(original.drives) != 1:
        raise InputError(f"a fit needs a mechanism with one drive, and {original.name!r} has {len(original.drives)}")
    if units not in (None, original.units):
        raise InputError(f"the fit keeps the mechanism's unit, {original.units}; state others in headings like x [in]")
    for name in hold:
        if name not in ("scale", "origin"):
            raise InputError(unknown("thing to hold", name, ("scale", "origin")))
    wanted, units = read_targets(targets, original.units, input_is_angle=original.drives[0].is_angle)
    bounds = _bounds(min_length, max_length, min_transmission, units)
    varied = [name for name in ("scale", "origin", *free) if name not in hold]
    with np.errstate(all="ignore"):
        family = Similar(original, _traced(original, point), wanted, bounds, varied)
    return _result(search(family, wanted, bounds, seed, turning=family.curve.closed), family.point, wanted)


def _names(names: str | Iterable[str]) -> list[str]:
    texts = [names] if isinstance(names, str) else names
    return [name.strip() for text in texts for name in str(text).split(",") if name.strip()]


def _bounds(shortest: object, longest: object, transmission: object, units: str) -> Bounds:
    with located("bounds"):
        bounds = Bounds(
            0.0 if shortest is None else quantity(shortest, length_in(units)),
            inf if longest is None else quantity(longest, length_in(units)),
            0.0 if transmission is None else quantity(transmission, ANGLE),
        )
    if not 0 <= bounds.shortest < bounds.longest:
        raise InputError("the bounds on length must be positive, and the least below the greatest; correct them")
    if not 0 <= bounds.transmission < pi / 2:
        raise InputError("the least transmission angle must be from 0 to below 90 deg; 40 is usual")
    return bounds


def _traced(mechanism: Mechanism, point: str | None) -> str:
    moving = [name for name, links in mechanism.owners.items() if links[0] != mechanism.ground]
    if point is None and len(mechanism.traced_points) != 1:
        raise InputError(f"say which point is to pass the targets, with --point: {listing(moving, 'or')}")
    if point is not None and point not in moving:
        raise InputError(unknown("moving point", point, moving))
    return point or mechanism.traced_points[0]


def _result(answer: Answer, point: str, wanted: Targets) -> Fit:
    mechanism, inputs, reached, angle = answer
    findings = []
    if (share := np.abs(reached - wanted.points).max() / wanted.size) > 0.02:
        message = f"the greatest miss is {share:.0%} of the path's size; check the order of the points, or allow more"
        findings.append(Finding("poor-fit", message))
    if angle is not None and angle < POOR:
        message = f"a transmission angle comes within {degrees(angle):.1f} deg of a straight line; 40 or more is usual"
        findings.append(Finding("poor-transmission", message))
    solver = mechanism.derived(Solver)
    steady = wanted.inputs is None and solver.curve.closed and mechanism.drives[0].motion in (None, "turn")
    if steady and drive_speed(solver, mechanism.drives[0]) * (inputs[-1] - inputs[0]) < 0:
        findings.append(Finding("reverse-order", "the drive meets the points last to first; negate its speed"))
    return Fit(mechanism, point, as_xy(wanted.points), as_xy(np.array(reached)), inputs, angle, tuple(findings))
