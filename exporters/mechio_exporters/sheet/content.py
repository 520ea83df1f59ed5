"""The words on the sheets: the parts list, the key figures and the notes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import degrees

from mechio_solvers.analysis import four_bar
from mechio_solvers.analysis.cycle import cycle, is_analysed, peaks
from mechio_solvers.errors import listing
from mechio_solvers.forces import is_loaded
from mechio_solvers.model import Drive, Mechanism

from ..plates import HoleKind, plates_of
from ..snapshot import Snapshot
from .detail import extent
from .paper import decimals, number
from .tables import Table

_MOST_PATHS = 3


def length(mechanism: Mechanism, value: float) -> str:
    """As a dimension shows it."""
    return number(value, decimals(mechanism))


def material(mechanism: Mechanism) -> str:
    """Its name or density; empty if none is stated."""
    stated = mechanism.parts.material or ""
    if not isinstance(stated, str):
        return f"density {stated:g} kg/m³"
    return stated.upper() if stated in ("abs", "petg", "pla", "mdf") else stated.replace("_", " ")


def parts_list(mechanism: Mechanism, sheets: Sequence[int]) -> Table:
    """The plates, with the `sheets` that detail them, then what is bought."""
    m, stack = mechanism, plates_of(mechanism)
    rows = []
    for plate, sheet in zip(stack.plates, sheets, strict=True):
        size = extent(plate)
        blank = " × ".join(length(m, side) for side in (size.real, size.imag, plate.thickness))
        rows.append(("1", plate.link, blank, str(plate.level), str(sheet)))
    pins = defaultdict(list)
    for pin in stack.pins:
        pins[pin.low, pin.high].append(pin.point)
    for (low, high), names in sorted(pins.items()):
        long = stack.z(high - low) + stack.sizes.thickness
        size_text = f"Ø{length(m, stack.sizes.pin_diameter)} × {length(m, long)}"
        levels = f"{low}-{high}" if high > low else str(low)
        rows.append((str(len(names)), f"pin at {', '.join(names)}", size_text, levels, ""))
    rows += [("1", f"actuator {'-'.join(x.between)}", "", str(x.level), "") for x in stack.actuators]
    for spring in m.springs:
        rating = f"{spring.stiffness:g} N/m, free {length(m, spring.free_length)}"
        rows.append(("1", f"spring {'-'.join(spring.between)}", rating, "", ""))
    numbered = [(str(item), *row) for item, row in enumerate(rows, 1)]
    return Table("PARTS LIST", (11, 10, 43, 43, 13, 13), [("Item", "Qty", "Part", "Size", "Level", "Sheet"), *numbered])


def key_figures(mechanism: Mechanism) -> Table:
    """The figures of `mechio info` that matter most; of a mechanism that it does not analyse, only the class."""
    rows = []
    roles = four_bar.as_four_bar(mechanism)
    if kind := roles and four_bar.classify({role: size for role, (_, size) in roles.items()}):
        rows.append(("Class", str(kind)))
    if is_analysed(mechanism):
        rows += [*_motion(mechanism), *_peak(mechanism)]
    return Table("KEY FIGURES", (66, 67), rows)


def _motion(m: Mechanism) -> Iterator[tuple[str, str]]:
    figures, drive = m.derived(cycle), m.drives[0]
    if figures.limits:
        yield f"Limits of {drive.name}", listing(_position(m, drive, limit) for limit in figures.limits)
    if figures.output:
        name, quantity = figures.output
        span = figures.figures[figures.output].greatest.value - figures.figures[figures.output].least.value
        if quantity == "angle":
            yield f"Swing of {name}", _angle(span)
        else:
            yield f"Stroke of {name}", f"{length(m, span)} {m.units}"
        if ratio := figures.time_ratios.get(figures.output):
            yield "Time ratio", number(ratio, 3)
    for (name, quantity), found in figures.figures.items():
        if quantity in ("transmission", "crank_to_slot"):
            what = "Transmission angle at" if quantity == "transmission" else "Angle of crank to"
            yield f"{what} {name}", " to ".join(dict.fromkeys(_angle(x.value) for x in (found.least, found.greatest)))
        elif quantity == "x" and name in m.traced_points[:_MOST_PATHS]:
            spans = (x.greatest.value - x.least.value for x in (found, figures.figures[name, "y"]))
            yield f"Path of {name}, width × height", f"{' × '.join(length(m, span) for span in spans)} {m.units}"


def _peak(m: Mechanism) -> Iterator[tuple[str, str]]:
    effort, unit = ("torque", "N·m") if m.drives[0].is_angle else ("force", "N")
    if not is_loaded(m):
        yield f"Peak drive {effort}", "no masses or loads are stated"
    elif found := m.derived(peaks).get(("drive", effort)):
        yield f"Peak drive {effort}", f"{float(f'{max(-found.least.value, found.greatest.value):.4g}'):g} {unit}"


def _angle(value: float) -> str:
    return f"{number(degrees(value), 2)}°"


def _position(m: Mechanism, drive: Drive, value: float) -> str:
    return _angle(value) if drive.is_angle else f"{length(m, value)} {m.units}"


def notes(pose: Snapshot, has_extremes: bool) -> Table:
    """How to read the assembly, and every warning about its plates."""
    m, stack = pose.mechanism, plates_of(pose.mechanism)
    drives = [f"{drive.name} at {_position(m, drive, drive.start or 0.0)}" for drive in pose.drives]
    lines = [f"Drawn with {listing(drives)}." if drives else "There is no drive."]
    if has_extremes:
        lines.append("Phantom lines show the extreme positions.")
    if m.ground:
        lines.append(f"Hatched symbols stand for the fixed plate, item {m.links.index(m.link(m.ground)) + 1}.")
    lines.append(f"Level 0 is at the back. Washers {length(m, stack.sizes.gap)} thick keep the levels apart.")
    lines.append("Pins are listed by their grip; add their heads and retainers.")
    lines += [f"CAUTION: {finding.message}." for finding in stack.findings]
    return Table("NOTES", (9, 124), [(f"{n}.", line) for n, line in enumerate(lines, 1)], ruled=False)


def detail_notes(mechanism: Mechanism) -> str:
    """What holds for every plate."""
    stack = plates_of(mechanism)
    text = "Holes and slots go through. Edges are tangent to radii about the marked centres. "
    text += f"Pin holes and slots must clear a Ø{length(mechanism, stack.sizes.pin_diameter)} pin."
    marked = any(hole.kind is HoleKind.MARK for plate in stack.plates for hole in plate.holes)
    return text + " The smaller holes mark points and take no pin." * marked
