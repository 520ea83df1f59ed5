"""Causes in how the other program's drive moved: backwards, early or late, or at another speed."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import degrees, pi

import numpy as np

from mechio_solvers.arrays import TURN, Floats
from mechio_solvers.errors import MechioError
from mechio_solvers.model import Drive, MotionKind
from mechio_solvers.schedule import schedule

from ..record import Basis, Record, expected
from .case import Case, Cause, fitted, rms

_TABLE = 1440
_SLIPS = {2 * pi / 60: "rad/s taken for rpm", 60 / (2 * pi): "rpm taken for rad/s", 1e-3: "a time in ms taken for s"}
_SLIPS |= {pi / 180: "rad/s taken for deg/s", 180 / pi: "deg/s taken for rad/s", 1 / 60: "rev/s taken for rpm"}


def _speed(drive: Drive) -> float:
    return drive.speed if isinstance(drive.speed, float | int) else 0.0


def _backwards(drive: Drive) -> Drive:
    start = drive.start or 0.0
    return replace(
        drive,
        speed=-_speed(drive),
        acceleration=-drive.acceleration,
        amplitude=drive.amplitude and -drive.amplitude,
        keyframes=tuple((time, 2 * start - at) for time, at in drive.keyframes),
        formula=drive.formula and replace(drive.formula, scale=-drive.formula.scale),
    )


def reversal(case: Case) -> Iterator[Cause]:
    """One drive, or all, running the other way."""
    drives = case.settled.drives
    for chosen in dict.fromkeys([tuple(range(len(drives))), *((index,) for index in range(len(drives)))]):
        with suppress(MechioError):
            turned = tuple(_backwards(drive) if index in chosen else drive for index, drive in enumerate(drives))
            which = f"the drive of {drives[chosen[0]].name} is" if len(chosen) == 1 else "all drives are"
            yield Cause("reversed-drive", f"{which} reversed", case.of(replace(case.settled, drives=turned)))
    if case.record.basis is Basis.INPUT:
        mirrored = replace(case, record=replace(case.record, at=-case.record.at))
        yield Cause("reversed-drive", "the drive's position is counted in the reversed direction", mirrored.residual)


def offset_and_speed(case: Case) -> Iterator[Cause]:
    """Our motion at `pace * time + lead`. Where rows are placed by the input, the lead shifts that instead."""
    basis, drive = case.record.basis, case.settled.drives[0]
    if basis is Basis.CURVE or case.record.at.shape[1] > 1:
        return
    clock = _Clock(case)
    starts = [(0.0, 1.0), *clock.search(np.linspace(-0.5, 0.5, 361), np.ones(1))]
    lead, left = clock.best(lambda x: (x[0], 1.0), [(start[0],) for start in starts])
    yield Cause(*_offset_text(case, clock.seconds(lead[0])), left, 1)
    paces = np.concatenate([np.geomspace(0.1, 10, 3001), list(_SLIPS)])
    starts = [(0.0, 1.0), *clock.search(np.zeros(1), paces)]
    pace, left = clock.best(lambda x: (0.0, x[0]), [(start[1],) for start in starts])
    yield Cause("wrong-speed", _speed_text(drive, float(pace[0]), len(case.settled.drives)), left, 1)
    if basis is Basis.TIME:
        paces = np.geomspace(0.5, 2, 57)
        starts = [(lead[0], 1.0), *clock.search(np.linspace(-0.5, 0.5, 37), np.concatenate([paces, -paces]))]
        both, left = clock.best(lambda x: (x[0], x[1]), starts)
        speed = _speed_text(drive, float(both[1]), len(case.settled.drives))
        code = "reversed-drive" if abs(both[1] + 1) < 2e-3 else "wrong-speed"
        yield Cause(code, f"{speed}; and {_offset_text(case, clock.seconds(both[0]))[1]}", left, 2)


class _Clock:
    """Leads are shares of `cycle`."""

    def __init__(self, case: Case) -> None:
        self.case, plan = case, case.mechanism.derived(schedule)
        self.timed = case.record.basis is Basis.TIME
        self.repeats = plan.repeats if self.timed else plan.curve.closed
        self.cycle = plan.duration if self.timed else plan.curve.high - plan.curve.low
        self.first = 0.0 if self.timed else plan.curve.low + plan.turns

    def seconds(self, lead: float) -> float:
        return float(((lead + 0.5) % 1 - 0.5 if self.repeats else lead) * self.cycle)

    def residual(self, lead: float, pace: float) -> Floats:
        record = self.case.record
        moved = replace(record, at=record.at * (pace if self.timed else 1) + lead * self.cycle)
        return self.case.against({c: v * pace**c.order for c, v in expected(self.case.mechanism, moved).items()})

    def best(
        self, warp: Callable[[Floats], tuple[float, float]], starts: Sequence[Sequence[float]]
    ) -> tuple[Floats, Floats]:
        """The best of the fits from each start."""
        found = [(np.array(starts[0]), self.case.residual)]
        for start in starts:
            with suppress(MechioError):
                found.append(fitted(lambda x: self.residual(*warp(x)), start))
        return min(found, key=lambda fit: rms(fit[1]) * (1 + 1e-3 * abs(warp(fit[0])[1])) + 1e-9 * abs(warp(fit[0])[1]))

    def search(self, leads: Floats, paces: Floats) -> list[tuple[float, float]]:
        """Good pairs, from a table of one cycle: the best for rows spread over the run, and for its first rows."""
        case, record = self.case, self.case.record
        grid = self.first + self.cycle * (np.arange(_TABLE) + 0.5) / _TABLE
        table = expected(case.mechanism, Record(record.basis, grid[:, None], record.values))
        lead, pace = (part.reshape(-1, 1) for part in np.meshgrid(leads, paces))
        found = []
        for last in (len(record.at) - 1, min(len(record.at) - 1, 24)):
            rows = np.linspace(0, last, 25).astype(int)
            at = record.at[rows, 0] * (pace if self.timed else 1) + lead * self.cycle
            index = np.floor((at - self.first) / self.cycle * _TABLE).astype(int)
            index = index % _TABLE if self.repeats else index.clip(0, _TABLE - 1)
            ours = {c: values[index] * pace**c.order for c, values in table.items()}
            best = (case.against(ours, record.rows(rows).values) ** 2).sum(axis=(1, 2)).argmin()
            found.append((float(lead[best, 0]), float(pace[best, 0])))
        return found


def _offset_text(case: Case, lead: float) -> tuple[str, str]:
    drive, *others = case.settled.drives
    unit = "deg" if drive.is_angle else case.mechanism.units
    if case.record.basis is Basis.INPUT:
        kind = "an angle offset" if drive.is_angle else "an offset"
        return (
            "angle-offset",
            f"{kind}: the drive's position is counted from {drive.shown(lead):.5g} {unit}, not from 0",
        )
    text = f"a time offset: the results run {abs(lead):.5g} s {'ahead of' if lead > 0 else 'behind'} ours"
    if drive.motion is MotionKind.TURN and drive.is_angle and not drive.acceleration and not others:
        text += f", which is an angle offset of {degrees(lead * _speed(drive)):+.5g} deg in the start of {drive.name}"
    return "time-offset", text


def _speed_text(drive: Drive, pace: float, drives: int) -> str:
    if abs(pace + 1) < 2e-3:
        return "the drive is reversed"
    text = f"a wrong speed: the results run {abs(pace):.5g} times as fast{', and reversed' * (pace < 0)}"
    if drives == 1 and drive.is_angle and drive.motion is MotionKind.TURN:
        speed = _speed(drive)
        text += f", at {pace * speed:.5g} rad/s ({pace * speed * 60 / TURN:.5g} rpm), not {speed:.5g} rad/s"
    return text + "".join(f"; perhaps {slip}" for factor, slip in _SLIPS.items() if abs(pace / factor - 1) < 2e-3)
