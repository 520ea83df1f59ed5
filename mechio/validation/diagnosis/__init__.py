"""Why results differ. Each suspected cause is put into our solution, and counts only if the difference then goes.

A diagnosis is an error finding, so it can never turn a failure into a pass.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from math import log

import numpy as np
from numpy.typing import NDArray

from mechio_solvers.errors import MechioError
from mechio_solvers.findings import Finding, Severity
from mechio_solvers.model import Mechanism

from ..channels import Channel
from ..record import Basis, Record
from . import columns, geometry, symptoms, timing
from .case import Case, Cause, is_noise, rms

_BLOCKS, _BLOCK = 200, 3
_EXACT = 1e-5
"""A cause that leaves no more than this share of the difference leaves nothing."""
_PENALTY = 8
"""The log-likelihood that each fitted number must gain, so that chance does not choose among causes."""
_SUSPECTS = (
    (columns.units, columns.swaps, timing.reversal, columns.offsets),
    (timing.offset_and_speed, geometry.assembly),
    (geometry.dimensions,),
)
"""In rounds, the cheapest first. A round that leaves nothing ends the search."""
_KINDS: tuple[Callable[[Channel], bool], ...] = (lambda c: c.is_position, lambda c: not c.is_force, lambda c: True)
"""An error in the positions spoils all rates, and one in the rates spoils the forces: so they are explained in turn."""


def diagnose(
    mechanism: Mechanism,
    record: Record,
    failing: Mapping[Channel, int],
    scales: Mapping[Channel, float],
    tolerances: Mapping[Channel, float],
) -> list[Finding]:
    """The likeliest cause. `failing` holds the worst row of each channel that is out of tolerance."""
    causes: list[tuple[str, str]] = []
    tried: list[Channel] = []
    for kind in _KINDS:
        if (chosen := list(filter(kind, failing))) == tried:
            continue
        values, tried = {channel: record.values[channel] for channel in tolerances if kind(channel)}, chosen
        sample = Record(record.basis, record.at, values).rows(_sample(record, (failing[c] for c in chosen)))
        with np.errstate(all="ignore"):
            case = Case(mechanism, sample, scales, tolerances)
            causes = _explain(case) or symptoms.describe(case)
        if causes[0][0] != "noise":
            break
    return [Finding(code, message, Severity.ERROR) for code, message in causes]


def _sample(record: Record, worst: Iterable[int]) -> NDArray[np.intp]:
    """Some rows, in order. They come in blocks of neighbours, or a run of many cycles would look like noise."""
    order = np.argsort(record.at[:, 0], kind="stable")
    if len(order) <= _BLOCKS * _BLOCK:
        return order
    uneven = np.arange(_BLOCKS) + np.arange(_BLOCKS) * 0.618 % 1
    starts = (uneven / uneven[-1] * (len(order) - _BLOCK)).astype(int)
    return order[np.isin(order, [*order[starts[:, None] + np.arange(_BLOCK)].ravel(), *worst])]


def _explain(case: Case) -> list[tuple[str, str]]:
    """One cause of the whole difference; else a wrong unit together with another; else a cause of most of it."""
    found = _causes(case)
    if whole := _whole(case, found):
        return whole
    for code, message, corrected in columns.unit_slips(case):
        if rms(corrected.residual) < rms(case.residual) and (others := _whole(corrected, _causes(corrected))):
            return [(code, message), *others]
    if not found:
        return []
    left = rms(found[0].residual) / rms(case.residual)
    if left > 0.03 and (drift := symptoms.drift(case)):
        return drift
    return [(found[0].code, f"{found[0].message}; that explains most, but {left:.1%} of the difference remains")]


def _whole(case: Case, found: list[Cause]) -> list[tuple[str, str]]:
    """The likeliest cause and its equals, if it leaves nothing but noise."""
    if not found or not _is_whole(case, best := found[0]):
        return []
    rivals = {c.code: c for c in found if c.code != best.code and _cost(case, c) < _cost(case, best) + 0.5}
    return [(best.code, best.message), *((c.code, f"or, just as well, {c.message}") for c in rivals.values())]


def _causes(case: Case) -> list[Cause]:
    """Those that convince, the likeliest first."""
    found, exact = [], _EXACT * rms(case.residual)
    for suspects in _SUSPECTS:
        for suspect in suspects:
            with suppress(MechioError):
                found += [cause for cause in suspect(case) if _convinces(case, cause)]
        if any(rms(c.residual) < exact or (not c.freedom and _is_whole(case, c)) for c in found):
            break
    return sorted(found, key=lambda cause: _cost(case, cause))


def _cost(case: Case, cause: Cause) -> float:
    """Less than zero where the cause is likelier than none."""
    left = max(rms(cause.residual) / rms(case.residual), _EXACT)
    return case.residual.size * log(left) + _PENALTY * cause.freedom


def _is_whole(case: Case, cause: Cause) -> bool:
    return case.accepts(cause.residual) or _leaves_noise(case, cause)


def _leaves_noise(case: Case, cause: Cause) -> bool:
    """Wrong angles wrap, and so scatter too; but far more widely than any noise."""
    angles = (left for channel, left in zip(case.record.values, cause.residual.T, strict=True) if channel.unit == "deg")
    return is_noise(cause.residual) and all(rms(left) < 0.2 for left in angles)


def _convinces(case: Case, cause: Cause) -> bool:
    before, after = rms(case.residual), rms(cause.residual)
    if after < 0.1 * before:
        return True
    in_order = case.record.basis is not Basis.CURVE
    return after < 0.8 * before and in_order and _leaves_noise(case, cause) and _cost(case, cause) < -_PENALTY
