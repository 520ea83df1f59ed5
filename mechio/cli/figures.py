"""The analysis, as `mechio info` prints it."""

from collections.abc import Iterator
from typing import Any


def analysis_lines(analysis: dict[str, Any], units: str, drive_unit: str) -> Iterator[str]:
    """The class, the outputs and the extremes. Every "at" is a position of the drive."""
    from ..verification.report import aligned

    if four_bar := analysis.get("four_bar"):
        yield f"\nFour-bar: {four_bar['class']}"
        yield from aligned(_four_bar_rows(four_bar))
    rows = [("duration", f"{analysis['duration']:.7g} s")]
    for label, key in (("limit positions", "limits"), ("change points", "change_points")):
        rows += [(label, f"{_numbers(analysis[key])} {drive_unit}")] if analysis[key] else []
    for group, reach, unit in (("links", "swing", "deg"), ("sliders", "stroke", units)):
        for name, entry in analysis[group].items():
            parts = [f"{reach} {_numbers([entry[reach]])} {unit}"]
            parts += [f"dead centres at {_numbers(entry['dead_centres'])} {drive_unit}"] * bool(entry["dead_centres"])
            parts += [f"time ratio {entry['time_ratio']:.7g}"] if entry["time_ratio"] else []
            rows.append((name, "; ".join(parts)))
    yield "\nMotion"
    yield from aligned(rows)
    yield "\nExtremes"
    head = ("", "least", f"at [{drive_unit}]", "greatest", f"at [{drive_unit}]", "")
    keys = ("least", "least_at", "greatest", "greatest_at")
    extremes = ((name, *(_numbers([entry[key]]) for key in keys), "") for name, entry in _extremes(analysis, units))
    yield from aligned([head, *extremes])


def _numbers(values: list[float]) -> str:
    return ", ".join(f"{round(value, 9) + 0.0:.7g}" for value in values)


def _four_bar_rows(four_bar: dict[str, Any]) -> list[tuple[str, str]]:
    sign = {"Grashof": "<", "change-point": "=", "triple rocker": ">"}[four_bar["family"]]
    sums = f"{four_bar['shortest_and_longest']:.8g} {sign} {four_bar['other_two']:.8g}, the other two"
    rows = [("shortest + longest", sums)]
    for link, entry in four_bar["as_driver"].items():
        pieces = " and ".join(f"{low:.7g} to {high:.7g} deg" for low, high in entry["reachable"])
        rows.append((f"{link} as the driver", pieces or "turns fully"))
    return rows


def _extremes(analysis: dict[str, Any], units: str) -> Iterator[tuple[str, dict[str, Any]]]:
    for group, quantity in (
        ("links", "angle [deg]"),
        ("sliders", f"travel [{units}]"),
        ("transmission_angles", "transmission [deg]"),
        ("crank_to_slot_angles", "crank_to_slot [deg]"),
    ):
        yield from ((f"{name}.{quantity}", entry) for name, entry in analysis[group].items())
    for name, axes in analysis["points"].items():
        yield from ((f"{name}.{axis} [{units}]", entry) for axis, entry in axes.items())
    for name, entry in analysis["peaks"].items():
        if entry["least"] or entry["greatest"]:
            yield f"{name} [{entry['unit']}]", entry
