"""How columns of the motion table are drawn as curves."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, MultipleLocator

from mechio_solvers.analysis.angles import POOR
from mechio_solvers.arrays import Floats
from mechio_solvers.motion import Motion

from ..palette import COLOURS, link_colours
from .columns import Panel, is_steady
from .style import ACCENT, GREY, add_legend, printable, style_axes

_DASHES = ("-", "--", "-.", ":")


@dataclass(frozen=True)
class Abscissa:
    """What the curves are drawn against, and the places on it to mark."""

    label: str
    values: Floats
    is_angle: bool = False
    marks: tuple[float, ...] = ()


def abscissa(motion: Motion, against: str | None, marked: Motion | None = None) -> Abscissa:
    """Time or the first drive's position; by default the position, if it is the only input and never turns back."""
    drive, position = motion.mechanism.drives[0], motion.drives[0].position
    steady = is_steady(motion)
    if against == "time" or (against is None and not steady):
        return Abscissa("time [s]", motion.time)
    marks = np.empty(0) if marked is None else marked.drives[0].position
    if not drive.is_angle:
        label = f"{printable(drive.name)} {'travel' if drive.slider else 'length'} [{motion.mechanism.units}]"
        return Abscissa(label, position, marks=tuple(marks))
    angle, label = np.degrees(position), f"{printable(drive.name)} angle [deg]"
    if steady and angle[0] - angle[-1] > 360 - 1e-6:
        angle, label = angle - 360 * np.floor(angle[-1] / 360 + 1e-9), f"{label}, passed from right to left"
    marks = angle.min() + (np.degrees(marks) - angle.min() + 1e-9) % 360
    return Abscissa(label, angle, True, tuple(marks[marks <= angle.max() + 1e-6]))


def draw_panel(axes: Axes, motion: Motion, panel: Panel, across: Abscissa, letters: int) -> list[str]:
    """Draw a panel's curves under a legend some `letters` wide, and return their colours."""
    first, links = panel[0], link_colours(motion.mechanism)
    by_link = all(column.owner in links and column.quantity == first.quantity for column in panel)

    owners = list(dict.fromkeys(column.owner for column in panel))
    entries, colours = [], []
    for index, column in enumerate(panel):
        number = owners.index(column.owner) if len(owners) > 1 else index
        colours.append(links[column.owner] if by_link else COLOURS[number % len(COLOURS)])
        dashes = _DASHES[(colours.count(colours[-1]) - 1) % len(_DASHES)]
        (line,) = axes.plot(across.values, column.values, color=colours[-1], linestyle=dashes, linewidth=1.6)
        entries.append(
            (line, column.owner if by_link and column.quantity in ("angle", "omega", "alpha") else column.name)
        )
    unit = first.unit.replace("^2", "²").replace("*", "·")
    style_axes(axes, across.label, f"{first.title}\n[{unit}]" if len(first.title) > 14 else f"{first.title} [{unit}]")
    add_legend(axes, entries, letters)
    axes.margins(x=0, y=0.06)
    _scale_ordinate(axes, panel)
    if across.is_angle and 180 < np.ptp(across.values) < 400:
        axes.xaxis.set_major_locator(MultipleLocator(60 if letters < 70 else 30))
    for mark in across.marks:
        axes.axvline(mark, color=GREY, linewidth=0.9, linestyle="--")
    return colours


def _scale_ordinate(axes: Axes, panel: Panel) -> None:
    """Show transmission angles against their poor zones, and never magnify the rounding noise of a constant."""
    values = np.concatenate([column.values[np.isfinite(column.values)] for column in panel])
    axes.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], min_n_ticks=4))
    if panel[0].quantity == "transmission":
        axes.set(ylim=(-3, 183), yticks=range(0, 181, 30))
        for low, high in ((0, np.degrees(POOR)), (180 - np.degrees(POOR), 180)):
            axes.axhspan(low, high, color=ACCENT, alpha=0.07, linewidth=0)
    elif values.size and np.ptp(values) < 1e-9 * max(abs(values).max(), 1):
        margin = max(0.1 * abs(values[0]), 1)
        axes.set_ylim(values[0] - margin, values[0] + margin)
