"""Many designs at once, and their use: the tolerance study."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from mechio_solvers.batch import Batch, solves_together
from mechio_solvers.errors import InputError, listing, unknown
from mechio_solvers.findings import Finding
from mechio_solvers.model import Mechanism
from mechio_solvers.motion import Motion
from mechio_solvers.schedule import schedule
from mechio_solvers.tolerance import Stray, study
from mechio_solvers.variation import Variable, independent, nominal, thin_triangles, variable, varied

from .description.quantities import length_in, quantity
from .files import PathLike, located
from .loading import as_mechanism
from .verification.report import aligned

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def solve_many(mechanism: Mechanism | PathLike, lengths: Mapping[str, Any], steps: int = 360) -> Batch:
    """The motion of one design for each entry of the arrays in `lengths`, all driven like `mechanism`.

    A key is a bar's link ("crank"), two points of a link ("A-K"), or a slider's offset ("slot.offset").
    """
    m = as_mechanism(mechanism)
    try:
        columns = np.broadcast_arrays(*(np.atleast_1d(np.asarray(values, float)) for values in lengths.values()))
    except (TypeError, ValueError, AttributeError):
        columns = ()
    if not columns or columns[0].ndim != 1 or not columns[0].size:
        raise InputError('lengths needs a row of numbers for each name, all equally long, like {"crank": [29, 30, 31]}')
    values = [(variable(m, name), column) for name, column in zip(lengths, columns, strict=True)]
    for name, (dimension, column) in zip(lengths, values, strict=True):
        if not (np.abs(column) < 1e12).all() or (dimension.pin is None and column.min() <= 0):
            raise InputError(f"{name}: every length must be finite and more than zero")
    return Batch(m, varied(m, values), len(columns[0]), steps)


@dataclass(frozen=True, eq=False)
class ToleranceStudy:
    """`tolerances` holds each dimension's value and its limit either way. `jammed` is a share of the `builds`."""

    motion: Motion
    tolerances: dict[str, tuple[float, float]]
    outputs: tuple[Stray, ...]
    builds: int
    jammed: float
    findings: tuple[Finding, ...]

    def as_dict(self) -> dict[str, Any]:
        """The result as plain data, for JSON."""
        return {
            "units": self.motion.mechanism.units,
            "builds": self.builds,
            "jammed": self.jammed,
            "tolerances": {
                name: {"length": size, "tolerance": limit} for name, (size, limit) in self.tolerances.items()
            },
            "outputs": [self._figures(output) for output in self.outputs],
            "findings": [finding.as_dict() for finding in self.findings],
        }

    def _figures(self, output: Stray) -> dict[str, Any]:
        peaks, row = output.builds.max(axis=1), output.worst_case.argmax()
        effects = sorted(((name, float(e.max())) for name, e in output.effects.items()), key=lambda item: -item[1])
        return {
            "name": output.name,
            "unit": output.unit,
            "worst_case": float(output.worst_case[row]),
            "worst_at": float(self.motion.mechanism.drives[0].shown(self.motion.drives[0].position[row])),
            "greatest": float(peaks.max()) if peaks.size else None,
            "percentile_95": float(np.percentile(peaks, 95)) if peaks.size else None,
            "effects": dict(effects),
        }

    def figure(self) -> "Figure":
        """A matplotlib figure: each output's stray over the cycle, beside the dimensions that cause it."""
        from mechio_exporters.plots.tolerance import tolerance_page

        return tolerance_page(self.motion, self.outputs[:4], f"{self.jammed:.1%} of {self.builds:,} builds jam.")

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        m = self.motion.mechanism
        yield f"{m.name}: {self.jammed:.1%} of {self.builds:,} random builds jam"
        for figures in map(self._figures, self.outputs):
            name, unit, drive = figures["name"], figures["unit"], m.drives[0]
            where = f"{drive.name} at {figures['worst_at']:.4g} {'deg' if drive.is_angle else m.units}"
            yield f"\n{name} strays by up to {figures['worst_case']:.3g} {unit} in the worst case, with {where}"
            if figures["greatest"] is not None:
                within = f"{figures['percentile_95']:.3g} {unit}, and all within {figures['greatest']:.3g}"
                yield f"95 % of the builds that move stay within {within}"
            rows = [("dimension", f"length [{m.units}]", "tolerance", f"moves {name} by [{unit}]")]
            for dimension, effect in figures["effects"].items():
                size, limit = self.tolerances[dimension]
                rows.append((dimension, f"{size:.6g}", f"+/-{limit:.4g}", f"{effect:.3g}"))
            yield from aligned(rows)
        yield from map(str, self.findings)


def tolerance(
    mechanism: Mechanism | PathLike,
    tolerance: float | str | None = None,
    *,
    lengths: Mapping[str, float | str] | None = None,
    outputs: str | Iterable[str] = (),
    builds: int | None = None,
    steps: int = 180,
    seed: int = 0,
) -> ToleranceStudy:
    """How far `outputs` (points, links or sliders) stray if every dimension is off by up to `tolerance` either way.

    `lengths` gives single dimensions their own tolerance, by the names that `solve_many` takes.
    """
    m = as_mechanism(mechanism)
    builds = (2000 if solves_together(m) else 100) if builds is None else builds
    for name, value, least in (("builds", builds, 1), ("seed", seed, 0)):
        if isinstance(value, bool) or not isinstance(value, int | np.integer) or not least <= value <= 10**6:
            raise InputError(f"{name} must be a whole number from {least} to 1,000,000, not {value!r}")
    limits, shapes = _limits(m, tolerance, lengths or {}), nominal(m)
    motion, strays, jammed = study(m, limits, _outputs(m, outputs), builds, steps, seed)
    findings = tuple(_warnings(m, strays, jammed))
    sizes = {name: (float(dimension.value(shapes)), limit) for name, (dimension, limit) in limits.items()}
    return ToleranceStudy(motion, sizes, tuple(strays), builds, jammed, findings)


def _warnings(m: Mechanism, strays: list[Stray], jammed: float) -> Iterator[Finding]:
    curve, advice = m.derived(schedule).curve, "trust the builds, not the worst case"
    if jammed == 1:
        yield Finding("all-jam", "every build jams; redundant or aligned links need clearance in the pins")
    elif curve.change_points or curve.limits:
        message = "the motion passes a singular position, where small errors have no bounded effect"
        yield Finding("singular", f"{message}: {advice}")
    elif beyond := [s.name for s in strays if s.builds.max() > 1.05 * s.worst_case.max() + 1e-9 * m.size]:
        yield Finding("not-linear", f"the tolerances are too wide for a first-order sum at {listing(beyond)}: {advice}")
    for corners in thin_triangles(m):
        message = f"{listing(corners)} are nearly in line, so small errors in their distances move one far sideways"
        yield Finding("thin-triangle", f"{message} or close no triangle; holes placed by coordinates would stray less")


def _limits(m: Mechanism, general: object, lengths: Mapping[str, float | str]) -> dict[str, tuple[Variable, float]]:
    shapes = nominal(m)

    def limit(name: str, dimension: Variable, value: object) -> float:
        with located(f"tolerance of {name}"):
            found = float(f"{m.size / 1000:.1g}") if value is None else quantity(value, length_in(m.units))
            if not 0 <= found < (m.size if dimension.pin else dimension.value(shapes)):
                raise InputError("this must be from zero to less than the length itself")
        return found

    dimensions = independent(m)
    names = {(d.link, frozenset(d.ends), d.pin): name for name, d in dimensions.items()}
    given = {}
    for name, value in lengths.items():
        d = variable(m, name)
        if (d.link, frozenset(d.ends), d.pin) not in names:
            raise InputError(unknown("dimension", name, dimensions))
        given[names[d.link, frozenset(d.ends), d.pin]] = value
    limits = {name: (d, limit(name, d, given.get(name, general))) for name, d in dimensions.items()}
    if not any(value for _, value in limits.values()):
        raise InputError("no dimension has a tolerance; give one that is more than zero")
    return limits


def _outputs(m: Mechanism, names: str | Iterable[str]) -> list[str]:
    """By default the traced points; else the sliders on the ground; else the links that swing on it."""
    known = [*m.owners, *(link.name for link in m.moving_links), *(slider.name for slider in m.sliders)]
    asked = [name.strip() for text in ([names] if isinstance(names, str) else names) for name in text.split(",")]
    if stranger := next((name for name in asked if name not in known), None):
        raise InputError(unknown("point, link or slider", stranger, known))
    driven = {name for drive in m.drives for name in (drive.link, drive.slider)}
    sliding = [slider.name for slider in m.sliders if slider.guide == m.ground and slider.name not in driven]
    swinging = [k for p in m.link(str(m.ground)).points for k in m.owners[p][1:] if k not in driven]
    return list(dict.fromkeys(asked or m.traced_points or sliding or swinging or list(m.owners)[-1:]))
