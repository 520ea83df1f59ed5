"""Another program's results over ours, with the difference beside each."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from mechio_solvers.arrays import Floats

from ..palette import COLOURS
from .style import ACCENT, GRID, add_caption, add_legend, new_figure, printable, style_axes


class Overlay(NamedTuple):
    """One quantity: our values and their difference from them, at each place along the x axis."""

    label: str
    at: Floats
    ours: Floats
    error: Floats
    tolerance: float


def overlay_page(title: str, against: str, overlays: Sequence[Overlay], caption: str) -> Figure:
    """A row for each quantity."""
    figure = new_figure(title, 11, 1.6 + 1.9 * len(overlays))
    rows = figure.subplots(len(overlays), 2, sharex=True, squeeze=False)
    for index, ((left, right), overlay) in enumerate(zip(rows, overlays, strict=True)):
        order = overlay.at.argsort()
        at, ours, error = overlay.at[order], overlay.ours[order], overlay.error[order]
        (line,) = left.plot(at, ours, color=COLOURS[0], linewidth=1.6)
        (dots,) = left.plot(at, ours + error, ".", color=COLOURS[1], markersize=3, markevery=max(len(at) // 400, 1))
        band = right.axhspan(-overlay.tolerance, overlay.tolerance, color=GRID, zorder=0)
        (gap,) = right.plot(at, error, color=ACCENT, linewidth=1.2)
        across = against if index == len(overlays) - 1 else ""
        style_axes(left, across, printable(overlay.label, 28))
        style_axes(right, across, "difference")
        if index == 0:
            add_legend(left, [(line, "mechio"), (dots, "results")])
            add_legend(right, [(gap, "results less mechio"), (band, "tolerance")])
    add_caption(figure, caption)
    return figure
