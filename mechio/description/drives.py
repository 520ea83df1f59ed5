"""The [drive] table, read and written."""

from collections.abc import Mapping
from itertools import pairwise
from math import degrees
from typing import Any

from mechio_solvers.arrays import TURN
from mechio_solvers.errors import InputError, listing
from mechio_solvers.expressions import Expression
from mechio_solvers.model import Drive, Formula, MotionKind, PointSpeed

from .quantities import ANGLE, TIME, Dimension, drive_dimensions, quantity, unit_name
from .table import Table, items, name, name_pair, number_pair

_LAW_KEYS = {
    MotionKind.TURN: set(),
    MotionKind.CIRCUIT: set(),
    MotionKind.ROCK: {"range", "period"},
    MotionKind.HARMONIC: {"amplitude", "period", "phase"},
    MotionKind.KEYFRAMES: {"keyframes"},
    MotionKind.FORMULA: {"formula"},
}
_SHAPING = ("range", "amplitude", "period", "phase", "keyframes", "formula")
KEYS = ("link", "relative_to", "slider", "between", "start", "speed", "acceleration", "motion", "duration", *_SHAPING)


def read_drive(table: Table, units: str, default_link: str | None = None) -> Drive:
    """One drive. A template's drive is its `default_link` unless the table names something else."""
    link, slider, between = table.get("link", name), table.get("slider", name), table.get("between", name_pair)
    if not (link or slider or between):
        link = default_link
    if sum(target is not None for target in (link, slider, between)) != 1:
        raise table.error("say what is driven, with exactly one of link, slider and between")
    position, speed, acceleration = drive_dimensions(link is not None, units)
    motion = table.choice("motion", [kind.value for kind in MotionKind])
    drive = Drive(
        link,
        table.get("relative_to", name),
        slider,
        between,
        start=table.optional("start", position),
        speed=_point_speed(table, position, units) if table.holds("speed", Mapping) else table.optional("speed", speed),
        acceleration=table.number("acceleration", acceleration, 0.0),
        motion=MotionKind(motion) if motion else None,
        range=table.get("range", lambda value: number_pair(value, position)),
        amplitude=table.optional("amplitude", position),
        period=table.positive("period", TIME) if "period" in table else None,
        phase=table.number("phase", ANGLE, 0.0),
        keyframes=table.get("keyframes", lambda value: _keyframes(value, position)) or (),
        duration=table.positive("duration", TIME) if "duration" in table else None,
        formula=_formula(table, position) if "formula" in table else None,
    )
    _check_law(table, drive)
    return drive


def _point_speed(table: Table, position: Dimension, units: str) -> PointSpeed:
    wish = table.table("speed", ("point", "speed", "at", "direction"))
    speed = wish.number("speed", drive_dimensions(False, units)[1])
    return PointSpeed(wish.need("point", name), speed, wish.number("at", position), wish.optional("direction", ANGLE))


def _formula(drive: Table, position: Dimension) -> Formula:
    table = drive.table("formula", ("position", "speed", "unit"))
    if ("position" in table) == ("speed" in table):
        raise table.error('give either position or speed, like { position = "30 * sin(2 * time)", unit = "deg" }')
    key = "speed" if "speed" in table else "position"
    table.need(key, lambda text: Expression(name(text)))
    scale = table.need("unit", lambda unit: quantity(f"1 {unit_name(name(unit)).removesuffix('/s')}", position))
    return Formula(table.need(key, name), scale, key == "speed")


def _keyframes(value: object, position: Dimension) -> tuple[tuple[float, float], ...]:
    shape = "keyframes as [[time, position], ...], at least two"
    rows = [items(row, shape, 2) for row in items(value, shape)]
    frames = tuple((quantity(time, TIME), quantity(at, position)) for time, at in rows)
    if len(frames) < 2:
        raise InputError(f"write {shape}")
    if frames[0][0] < 0 or any(later[0] - earlier[0] < 1e-9 for earlier, later in pairwise(frames)):
        raise InputError("the times must start at zero or later, and increase")
    return frames


def _check_law(table: Table, drive: Drive) -> None:
    """Refuse keys that the drive's motion would ignore or that contradict each other."""
    implied = {"keyframes": MotionKind.KEYFRAMES, "amplitude": MotionKind.HARMONIC, "range": MotionKind.ROCK}
    implied["formula"] = MotionKind.FORMULA
    motion = drive.motion or next((kind for key, kind in implied.items() if key in table), MotionKind.TURN)
    if idle := [key for key in _SHAPING if key in table and key not in _LAW_KEYS[motion]]:
        raise table.error(f'{listing(idle)} cannot be used with motion = "{motion}"; remove it, or set another motion')
    if motion is MotionKind.HARMONIC and not drive.amplitude:
        raise table.error("a harmonic motion needs an amplitude that is not zero; add it")
    if motion is MotionKind.KEYFRAMES and not drive.keyframes:
        raise table.error("add keyframes = [[time, position], ...]")
    if motion is MotionKind.FORMULA and not (drive.formula and drive.duration):
        raise table.error("a motion by formula needs both formula and duration; add what is missing")
    if drive.keyframes and drive.start is not None and abs(drive.start - drive.keyframes[0][1]) > 1e-9:
        raise table.error("start differs from the first keyframe; remove start")
    if drive.range:
        low, high = sorted(drive.range)
        if high - low < 1e-12 or (drive.is_angle and high - low > 1000 * TURN):
            raise table.error("range needs two different positions, at most 1,000 turns apart")
        if drive.start is not None and not low - 1e-12 <= drive.start <= high + 1e-12:
            raise table.error("start lies outside range; move it inside, or remove it")


def tidy(value: float, scale: float = 0.0) -> float | int:
    """The shortest number that equals `value` to rounding, judged against `scale` if that is larger."""
    allowed = 4e-15 * max(abs(value), scale)
    short = next(near for digits in range(17) if abs((near := float(f"{value:.{digits}e}")) - value) <= allowed)
    return 0 if abs(value) <= allowed else int(short) if short.is_integer() and abs(short) < 1e15 else short


def describe_drive(drive: Drive, units: str) -> dict[str, Any]:
    """The table that `read_drive` reads back to this drive."""

    def position(value: float) -> float:
        return tidy(drive.shown(value), 1.0 if drive.is_angle else 0.0)

    unit = "rad" if drive.is_angle else units
    speed: Any = drive.speed
    if isinstance(speed, PointSpeed):
        direction = {} if speed.direction is None else {"direction": tidy(degrees(speed.direction))}
        speed = {"point": speed.point, "speed": f"{tidy(speed.speed)} {units}/s", "at": position(speed.at), **direction}
    elif speed is not None:
        rpm = tidy(speed * 60 / TURN)
        speed = f"{rpm} rpm" if drive.is_angle and rpm == round(rpm, 4) else f"{tidy(speed)} {unit}/s"
    table = {
        "link": drive.link,
        "relative_to": drive.relative_to,
        "slider": drive.slider,
        "between": drive.between and list(drive.between),
        "start": None if drive.start is None else position(drive.start),
        "speed": speed,
        "acceleration": f"{tidy(drive.acceleration)} {unit}/s^2" if drive.acceleration else None,
        "motion": drive.motion and str(drive.motion),
        "range": drive.range and [position(end) for end in drive.range],
        "amplitude": drive.amplitude and position(drive.amplitude),
        "period": drive.period and tidy(drive.period),
        "phase": tidy(degrees(drive.phase)) or None,
        "keyframes": [[tidy(time), position(at)] for time, at in drive.keyframes] or None,
        "duration": drive.duration and tidy(drive.duration),
        "formula": drive.formula and drive.formula.as_table(drive_dimensions(drive.is_angle, units)[0].units),
    }
    return {key: value for key, value in table.items() if value is not None}
