"""Sliders as Linkage's pins in slots. A link that slides without turning gets two pins in one slot."""

from math import inf

from mechio_solvers.arrays import cross, dot, unit
from mechio_solvers.model import Slider
from mechio_solvers.motion import Motion

from .drawing import Connector, Drawing

_OVERRUN = 0.1
"""A slot is longer than the stroke by this share of it at each end, because Linkage stops at a limit."""
_PIN_SPACING = 0.15
"""The distance to an added second pin, as a share of the mechanism's size."""


def add_sliders(drawing: Drawing, motion: Motion | None) -> dict[str, Connector]:
    """Give each slider its pins, and a slot that is long enough for the motion. Returns each slider's first pin."""
    mechanism, points, blocks, slots = drawing.mechanism, drawing.pose.points, _plain_blocks(drawing), {}
    for slider in mechanism.sliders:
        origin = points[slider.line[0]]
        direction = unit(points[slider.line[1]] - origin)
        pins = [_first_pin(drawing, slider, blocks)]
        if slider.link is not None and slider.link not in blocks:
            pins.append(_second_pin(drawing, slider.link, pins[0], direction))
        travel = [dot(direction, pins[0].at - origin), *(motion.sliders[slider.name].travel if motion else ())]
        leads = [dot(direction, pin.at - pins[0].at) for pin in pins]
        limits = _limits(drawing, slider, min(travel) + min(leads), max(travel) + max(leads))
        for pin in pins:
            pin.limits, pin.traced = limits, False
        slots[slider.name] = pins[0]
    return slots


def _plain_blocks(drawing: Drawing) -> set[str]:
    """The sliding links that Linkage does without: those that only carry a pin of another link along one guide."""
    mechanism = drawing.mechanism
    blocks: set[str] = set()
    needed = {mechanism.ground, *(drive.link for drive in mechanism.drives)}
    for slider in mechanism.sliders:
        if slider.link is None or slider.link in needed or len(mechanism.link(slider.link).points) > 1:
            continue
        is_single = sum(other.link == slider.link for other in mechanism.sliders) == 1
        if is_single and set(mechanism.owners[slider.point]) - {slider.link, *blocks}:
            blocks.add(slider.link)
    return blocks


def _first_pin(drawing: Drawing, slider: Slider, blocks: set[str]) -> Connector:
    """The slider's point, or a twin if that already runs in another slot."""
    pin = drawing.points[slider.point]
    if not pin.limits:
        return pin
    holders = [slider.link, *drawing.mechanism.owners[slider.point]]
    twin = drawing.twin(pin, next(link for link in holders if link and link not in blocks))
    if slider.link in blocks:
        drawing.links[slider.link].connectors = [twin]
    return twin


def _second_pin(drawing: Drawing, link: str, first: Connector, direction: complex) -> Connector:
    """A point of the sliding link that lies on the line and has no other use, or else a new one."""
    mechanism = drawing.mechanism
    for point in mechanism.link(link).points:
        pin = drawing.points[point]
        is_spare = not pin.limits and all(point not in (s.point, *s.line) for s in mechanism.sliders)
        on_line = abs(cross(direction, pin.at - first.at)) < 1e-9 * mechanism.size
        if is_spare and on_line and len(mechanism.owners[point]) == 1 and abs(pin.at - first.at) > mechanism.size / 100:
            return pin
    return drawing.add_connector(f"{link}_pin", link, first.at + direction * _PIN_SPACING * mechanism.size)


def _limits(drawing: Drawing, slider: Slider, low: float, high: float) -> tuple[Connector, ...]:
    """The ends of a slot for pins that go from `low` to `high`: those of the slider's line if they serve.

    On a moving guide the slot stops short of the place nearest each pivot, past which Linkage can mirror the guide.
    """
    mechanism = drawing.mechanism
    start, end = own = tuple(drawing.points[point] for point in slider.line)
    direction, length = unit(end.at - start.at), abs(end.at - start.at)
    pins = [drawing.points[p] for p in mechanism.link(slider.guide).points if len(mechanism.owners[p]) > 1]
    pivots = [] if slider.guide == mechanism.ground else [pin for pin in pins if pin.anchor] or pins
    feet = [dot(direction, pivot.at - start.at) for pivot in pivots]
    slack = 1e-3 * mechanism.size
    before = max((foot for foot in feet if foot < low), default=-inf)
    beyond = min((foot for foot in feet if foot > high), default=inf)
    is_free = all(set(connector.limits) != set(own) for connector in drawing.connectors)
    if is_free and before - slack <= 0 <= low - slack and high + slack <= length <= beyond + slack:
        return own
    overrun = _OVERRUN * max(high - low, mechanism.size / 2)
    ends = {"start": max(low - overrun, (low + before) / 2), "end": min(high + overrun, (high + beyond) / 2)}
    return tuple(
        drawing.add_connector(f"{slider.name}_{label}", slider.guide, start.at + direction * travel)
        for label, travel in ends.items()
    )
