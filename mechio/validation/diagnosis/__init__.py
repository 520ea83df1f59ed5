"""Why results differ. Each suspected cause is put into our solution, and counts only if the difference then goes.

A diagnosis is an error finding, so it can never turn a failure into a pass.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from math import log

import numpy as np

from mechio_solvers.errors import MechioError
from mechio_solvers.findings import Finding, Severity
from mechio_solvers.model import Mechanism

from ..channels import Channel
from ..record import Basis, Record
from . import columns, geometry, symptoms, timing
from .case import Case, Cause, is_noise, rms

_MOST_ROWS = 400
_SUSPECTS = (
    (columns.units, columns.swaps, timing.reversal, columns.offsets),
    (timing.offset_and_speed, geometry.assembly),
    (geometry.dimensions,),
)
"""In rounds, the cheapest first. A round that leaves nothing ends the search."""


def diagnose(
    mechanism: Mechanism,
    record: Record,
    failing: Sequence[Channel],
    scales: Mapping[Channel, float],
    tolerances: Mapping[Channel, float],
) -> list[Finding]:
    """The likeliest cause. Positions are explained first, since an error there spoils all rates and forces."""
    for kind in (lambda c: c.is_position, lambda c: not c.is_force, lambda c: True):
        if any(map(kind, failing)):
            break
    values = {channel: record.values[channel] for channel in tolerances if kind(channel)}
    rows = np.argsort(record.at[:, 0], kind="stable")[:: -(-len(record.at) // _MOST_ROWS)]
    with np.errstate(all="ignore"):
        case = Case(mechanism, Record(record.basis, record.at, values).rows(rows), scales, tolerances)
        causes = _explain(case) or _explain_twice(case) or symptoms.describe(case)
    return [Finding(code, message, Severity.ERROR) for code, message in causes]


def _explain(case: Case) -> list[tuple[str, str]]:
    """The cause that leaves least, with a penalty for each number that it was free to fit."""
    before, found = rms(case.residual), []
    for suspects in _SUSPECTS:
        for suspect in suspects:
            with suppress(MechioError):
                found += [cause for cause in suspect(case) if _convinces(case, cause, before)]
        if any(rms(cause.residual) < 1e-5 * before for cause in found):
            break
    if not found:
        return []

    def cost(cause: Cause) -> float:
        return case.residual.size * log(max(rms(cause.residual), 1e-5 * before) / before) + 5 * cause.freedom

    best = min(found, key=cost)
    if case.accepts(best.residual) or is_noise(best.residual):
        rivals = {cause.code: cause for cause in found if cause.code != best.code and cost(cause) < cost(best) + 0.5}
        return [(best.code, best.message), *((c.code, f"or, just as well, {c.message}") for c in rivals.values())]
    left = f"; that explains most, but {rms(best.residual) / before:.1%} of the difference remains"
    return symptoms.drift(case) or [(best.code, best.message + left)]


def _convinces(case: Case, cause: Cause, before: float) -> bool:
    after = rms(cause.residual)
    in_order = case.record.basis is not Basis.CURVE
    return after < 0.1 * before or (after < 0.8 * before and in_order and is_noise(cause.residual))


def _explain_twice(case: Case) -> list[tuple[str, str]]:
    """A wrong unit, which shows in the size of the values alone, together with another cause."""
    for code, message, corrected in columns.unit_slips(case):
        if rms(corrected.residual) < rms(case.residual) and (others := _explain(corrected)):
            return [(code, message), *others]
    return []
