"""What to cut, what to buy and how to stack it, as plain text."""

from collections.abc import Iterator, Sequence

from mechio_solvers.model import Mechanism

from ..naming import one_line
from ..plates import HoleKind, Pin, Stack


def bill(mechanism: Mechanism, stack: Stack, sheet: complex) -> bytes:
    """Levels count from 0, at the bottom."""
    sizes, units, material = stack.sizes, mechanism.units, mechanism.parts.material
    kerf = f"The paths allow for a kerf of {sizes.kerf:g}" if sizes.kerf else "The paths do not allow for a kerf"
    levels = [(p.level, p.link, ", ".join(h.point for h in p.holes if h.kind is HoleKind.MARK)) for p in stack.plates]
    levels += [(a.level, f"actuator {'-'.join(a.between)} (not cut)", "") for a in stack.actuators]
    lines = [
        f"{mechanism.name}: parts. Lengths are in {units}.",
        "",
        f"Sheet: {sheet.real:.5g} x {sheet.imag:.5g}, {sizes.thickness:g} thick"
        + (f", {material}" if isinstance(material, str) else "")
        + f". {kerf}.",
        "",
        f"Plates, from the bottom up, labels facing up, with washers {sizes.gap:g} thick between levels:",
        *_table(("level", "plate", "marks (no pin)"), [(str(level), *rest) for level, *rest in sorted(levels)]),
        "",
        f"Pins, {sizes.pin_diameter:g} in diameter, in holes of {sizes.bore:g}. Add heads or nuts to the grip.",
        "A spacer takes the place of a plate on a level that a pin only passes:",
        *_table(("pin", "levels", "grip", "washers", "spacers", "through"), [_pin(stack, pin) for pin in stack.pins]),
    ]
    if mechanism.springs:
        lines += ["", "Springs:"]
        rows = [("-".join(s.between), f"{s.free_length:g}", f"{s.stiffness:g}") for s in mechanism.springs]
        lines += _table(("between", "free length", "stiffness [N/m]"), rows)
    if stack.findings:
        lines += ["", *map(str, stack.findings)]
    return "".join(f"{one_line(line)}\n" for line in lines).encode()


def _pin(stack: Stack, pin: Pin) -> tuple[str, ...]:
    held = [(stack.plate(link).level, link) for link in pin.links]
    held += [(a.level, "actuator") for a in stack.actuators if {pin.point, *pin.also} & set(a.between)]
    return (
        " = ".join((pin.point, *pin.also)),
        f"{pin.low}-{pin.high}",
        f"{stack.z(pin.high - pin.low) + stack.sizes.thickness:g}",
        str(pin.high - pin.low),
        str(pin.high - pin.low + 1 - len(held)),
        ", ".join(name for _, name in sorted(held)),
    )


def _table(heading: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(heading, *rows, strict=True)]
    for row in (heading, *rows):
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()
