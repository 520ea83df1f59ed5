"""Slider connectors as joints: a pin in a slot, a slide of two such pins, or a curved slot's equivalent link."""

from math import copysign, sqrt

from mechio_solvers.arrays import cross, unit
from mechio_solvers.errors import listing
from mechio_solvers.findings import Finding, note
from mechio_solvers.model import Slider

from ..draft import fresh
from .bodies import Bodies
from .document import Connector, unsupported


def add_sliders(bodies: Bodies) -> None:
    """Add the joints of all slider connectors, and say which connectors are then on no link."""
    paths: dict[tuple[str, int, int, float], list[Connector]] = {}
    for connector in bodies.document.connectors.values():
        if guide := _guide(bodies, connector):
            first, second = connector.limits or ()
            path = guide, first, second, connector.radius
            backwards = guide, second, first, -connector.radius
            paths.setdefault(backwards if backwards in paths else path, []).append(connector)
    for (guide, first, second, radius), pins in paths.items():
        line = bodies.points[first], bodies.points[second]
        if radius:
            _add_arc(bodies, guide, line, radius, pins)
        else:
            _add_line(bodies, guide, line, pins)
    if loose := listing(bodies.points[number] for number in sorted(bodies.loose) if not bodies.holders[number]):
        bodies.draft.findings.append(note("loose-connector", f"connectors on no link are left out: {loose}"))


def _guide(bodies: Bodies, connector: Connector) -> str | None:
    """The link that carries a slider's path; None, with a finding, if there is no such path."""
    if (limits := connector.limits) is None:
        return None
    name, connectors = bodies.points[connector.id], bodies.document.connectors
    if len(limits) != 2 or not all(limit in connectors for limit in limits):
        what = f"the path of the slider {name}, which lacks its two limits and may be a spline or cam"
        bodies.draft.findings.append(unsupported(what))
        return None
    guides = [link for link in bodies.sharing(*limits) if name not in bodies.draft.links[link]]
    if not guides or connectors[limits[0]].at == connectors[limits[1]].at:
        message = f"{name} is read as a plain connector: a slider's limits must be two places on one other link"
        bodies.draft.findings.append(Finding("idle-slider", message))
        return None
    return guides[0]


def _add_line(bodies: Bodies, guide: str, line: tuple[str, str], pins: list[Connector]) -> None:
    """Pins of one link in one straight slot make that link slide without turning."""
    draft = bodies.draft
    start, end = (draft.links[guide][point] for point in line)
    while pins:
        pin, *pins = pins
        point = bodies.points[pin.id]
        rider = next((k for p in pins if p.at != pin.at for k in bodies.sharing(pin.id, p.id)), None)
        mates = [other for other in pins if rider in bodies.holders[other.id]]
        pins = [other for other in pins if other not in mates]
        name = fresh(f"{point}_slider", [slider.name for slider in draft.sliders])
        draft.sliders.append(Slider(name, point, guide, line, rider or _block(bodies, pin)))
        for mate in mates:
            offset = abs(cross(unit(end - start), mate.at - start))
            draft.misfit("off-slot", f"slot offset: {bodies.points[mate.id]} is off the line of {name}", offset)


def _block(bodies: Bodies, pin: Connector) -> str | None:
    """A block for a pin that no link holds, or for which a link of that one connector gives a name."""
    named = next((bar.name for bar in bodies.document.bars if bar.connectors == (pin.id,) and bar.is_named), None)
    if named or not bodies.holders[pin.id]:
        return bodies.add_link(named or f"{bodies.points[pin.id]}_block", [pin.id])
    return None


def _add_arc(bodies: Bodies, guide: str, line: tuple[str, str], radius: float, pins: list[Connector]) -> None:
    """A pin in a circular slot moves as if on a link from the centre: left of the chord for a positive radius."""
    draft = bodies.draft
    start, end = (draft.links[guide][point] for point in line)
    size = max(abs(radius), abs(end - start) / 2)
    rise = copysign(sqrt(size**2 - (abs(end - start) / 2) ** 2), radius)
    at = (start + end) / 2 + 1j * unit(end - start) * rise
    centre = bodies.add_point(f"{bodies.points[pins[0].id]}_centre", guide, at)
    for pin in pins:
        point = bodies.points[pin.id]
        link = bodies.add_link(f"{point}_radius", [pin.id])
        draft.links[link] = {centre: at, point: pin.at}
        draft.findings.append(note("curved-slot", f"the curved slot of {point} is read as its equivalent link, {link}"))
        draft.misfit("off-slot", f"slot offset: {point} is off its curved slot", abs(abs(pin.at - at) - size))
