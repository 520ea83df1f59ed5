"""What Linkage's simulator cannot run. It has no iterative solver, and places links by a few patterns."""

from mechio_solvers.errors import listing
from mechio_solvers.findings import Finding
from mechio_solvers.schedule import schedule

from .drawing import Bar, Connector, Drawing

_SMALLEST = 1e-3
"""Below this size in metres, the misfit that Linkage overlooks is over a thousandth of the mechanism."""


def obstacles(drawing: Drawing) -> list[Finding]:
    """Warnings for a fully driven drawing that Linkage would open but not move as mechio does."""
    findings = []
    if stuck := listing(bar.name for bar in _unplaced(drawing)):
        message = f"Linkage cannot simulate {stuck}: it solves no group of more than two links, such as a triad"
        findings.append(Finding("not-simulated", f"{message}; driving another link may avoid that"))
    if drawing.mechanism.derived(schedule).curve.change_points:
        message = "the mechanism has change points, where Linkage may go on along the other branch"
        findings.append(Finding("may-change-branch", f"{message}; its Momentum option can help"))
    if drawing.mechanism.size * drawing.mechanism.metres < _SMALLEST:
        message = "the mechanism is under 1 mm, and Linkage works to about 0.001 mm; scale it up to simulate it there"
        findings.append(Finding("too-small", message))
    return findings


def _unplaced(drawing: Drawing) -> list[Bar]:
    known = {connector for connector in drawing.connectors if connector.anchor}
    while True:
        bars = [bar for bar in drawing.bars if len(bar.connectors) > 1 and not known.issuperset(bar.connectors)]
        pivoted = [bar for bar in bars if known.intersection(bar.connectors)]
        found = {c for bar in bars if _is_placed(drawing, bar, known, pivoted) for c in bar.connectors}
        for connector in set(drawing.connectors) - known:
            circles = sum(connector in bar.connectors for bar in pivoted)
            if circles + _runs_in_known_slot(connector, known) > 1:
                found.add(connector)
        if not found:
            return bars
        known |= found


def _runs_in_known_slot(connector: Connector, known: set[Connector]) -> bool:
    return bool(connector.limits) and known.issuperset(connector.limits)


def _is_placed(drawing: Drawing, bar: Bar, known: set[Connector], pivoted: list[Bar]) -> bool:
    """By a motor, by two known points, by a known pin in its slot, or by two sliders and a rod or a further slot."""
    own = known.intersection(bar.connectors)
    pins = sum(bool(c.limits) and set(c.limits) <= set(bar.connectors) for c in known)
    if own:
        return any(c.motor for c in own) or len({c.at for c in own}) > 1 or pins > 0
    guides = pins + sum(_runs_in_known_slot(connector, known) for connector in bar.connectors)
    has_rod = any(set(rod.connectors) & set(bar.connectors) for rod in pivoted)
    return guides > 1 and guides + has_rod > 2
