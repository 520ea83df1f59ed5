"""`validate`: does another program's motion agree with ours?"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from math import degrees
from pathlib import Path
from typing import Any

import numpy as np

from mechio_solvers.errors import InputError, unknown
from mechio_solvers.findings import note
from mechio_solvers.model import Mechanism

from . import registry
from .description.quantities import ANGLE, TIME, Dimension, length_in, length_unit, quantity, unit_name
from .files import PathLike, as_path, located
from .importers.tables import Column, split_heading
from .loading import as_mechanism
from .validation.channels import channels_of
from .validation.comparison import Tolerances, compare
from .validation.headings import Vocabulary
from .validation.matching import match
from .validation.record import Basis
from .validation.report import Validation
from .validation.results import read_columns, with_link_origins

LENGTH_SHARE, DEGREES, PEAK_SHARE = 1e-4, 0.05, 5e-3
"""The default tolerances: of the size for a place, for an angle, and of the peak for a rate or a force."""
_SHARE = Dimension("share", {"%": 0.01, "1": 1.0}, "1")


def validate(
    mechanism: Mechanism | PathLike,
    results: PathLike | Mapping[str, Any] | None = None,
    *,
    engine: str | None = None,
    point: str | None = None,
    columns: Mapping[str, str] | None = None,
    by: str | None = None,
    tolerance: float | str | None = None,
    angle_tolerance: float | str | None = None,
    rate_tolerance: float | str | None = None,
    force_tolerance: float | str | None = None,
    skip: float | str = 0.0,
    assume_units: str | None = None,
    assume_angles: str | None = None,
    steps: int = 360,
    progress: Callable[[float], None] | None = None,
) -> Validation:
    """Compare `results` (a file, or arrays by heading), or a run of an `engine`, with our solution.

    `point` owns columns that name no point, and `columns` maps headings to channels such as "K.x [m]". `by` places the
    rows by "time", "input" or "curve". Rate and force tolerances are shares of the peak, such as "1%".
    """
    if (results is None) == (engine is None):
        raise InputError("give either a file of results or an engine")
    m, findings = as_mechanism(mechanism), []
    limits = Tolerances(LENGTH_SHARE * m.size, DEGREES, PEAK_SHARE, PEAK_SHARE)
    name = "results" if isinstance(results, Mapping) else str(results)
    if engine is not None:
        from .validation.engines import run_engine

        run = run_engine(engine, m, steps, progress)
        m, results, name, findings = run.mechanism, run.columns, f"{engine} {run.version}", list(run.findings)
        limits = replace(limits, length=run.tolerance * m.size, force=run.effort_tolerance, settling=run.settling)
    limits = replace(
        limits,
        length=_limit("tolerance", tolerance, _or_share(length_in(m.units), m.size), limits.length),
        angle=degrees(_limit("angle tolerance", angle_tolerance, ANGLE, np.radians(limits.angle))),
        rate=_limit("rate tolerance", rate_tolerance, _SHARE, limits.rate),
        force=_limit("force tolerance", force_tolerance, _SHARE, limits.force),
        skip=_limit("skip", skip if quantity(skip, TIME) else None, TIME, 0.0),
    )
    units = length_unit(assume_units) if assume_units else "", unit_name(assume_angles or "")
    if units[1] not in ("", "deg", "rad"):
        raise InputError(unknown("angle unit", units[1], ("deg", "rad")))
    if by is not None and by not in tuple(Basis):
        raise InputError(unknown("way to place the rows", by, Basis))
    channels = channels_of(m)
    points = [channel.owner for channel in channels if channel.quantity == "x"]
    if point is not None and point not in points:
        raise InputError(unknown("point", point, points))
    with located(name):
        table, axes = _table(results, m)
        if (branch := next((c.values for c in table if c.name == "branch"), None)) is not None and np.ptp(branch):
            table = [replace(column, values=column.values[branch == branch[0]]) for column in table]
            findings.append(note("branch", f"only the rows of branch {branch[0]:g} are compared"))
        matches = match(table, Vocabulary(m, channels, point, axes), columns or {}, units)
        report = compare(m, matches, name, limits, Basis(by) if by else None)
    return replace(report, findings=(*findings, *report.findings))


def _or_share(dimension: Dimension, whole: float) -> Dimension:
    return replace(dimension, units=dimension.units | {"%": whole / 100})


def _limit(name: str, value: float | str | None, dimension: Dimension, default: float) -> float:
    with located(name):
        if value is not None and quantity(value, dimension) <= 0:
            raise InputError("this must be more than zero")
        return default if value is None else quantity(value, dimension)


def _table(results: Any, mechanism: Mechanism) -> tuple[list[Column], str]:
    """The columns, and their names for our x and y axes."""
    if not isinstance(results, str | Path) and hasattr(results, "keys"):
        try:
            arrays = np.array([results[heading] for heading in results], float)
        except (TypeError, ValueError):
            arrays = np.zeros(0)
        if arrays.ndim != 2 or not arrays.size:
            raise InputError("each heading needs a row of numbers, all of one length")
        return [Column(*split_heading(str(key)), values) for key, values in zip(results, arrays, strict=True)], "xy"
    path, source = as_path(results), Path(mechanism.source or "")
    model = source if registry.by_suffix(source) is registry.by_name("adams") and source.is_file() else None
    if path.suffix.casefold() == ".res":
        from .validation.adams_results import read_res

        return read_res(path, mechanism, model), "xy"
    columns = with_link_origins(read_columns(path), mechanism)
    names = {column.name for column in columns}
    if model is None or any({f"{p}.x", f"{p}.y"} <= names and f"{p}.z" not in names for p in mechanism.pose):
        return columns, "xy"
    from .validation.adams_results import plane_of_model

    plane = plane_of_model(model)
    return columns, "".join("xyz"[np.abs(axis).argmax()] for axis in (plane.x, plane.y))
