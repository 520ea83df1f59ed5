"""A tolerance study: how far each output strays over the cycle, and which dimensions cause it."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from mechio_solvers.motion import Motion
from mechio_solvers.tolerance import Stray

from ..palette import COLOURS
from .style import ACCENT, PLAIN, add_caption, add_legend, new_figure, printable, style_axes

_MOST_BARS = 12


def tolerance_page(motion: Motion, outputs: Sequence[Stray], caption: str) -> Figure:
    """A row for each output."""
    figure = new_figure(motion.mechanism.name, 11, 1.2 + 3.2 * len(outputs))
    rows = figure.subplots(len(outputs), 2, squeeze=False, width_ratios=(1.7, 1))
    position, drive = motion.drives[0].position, motion.mechanism.drives[0]
    across, label = motion.time, "time [s]"
    if drive.is_angle and abs(np.sign(np.diff(position)).sum()) == len(position) - 1:
        across, label = np.degrees(position), f"{printable(drive.name)} angle [deg]"
    for (curves, bars), output in zip(rows, outputs, strict=True):
        name = printable(output.name, 24)
        key: list[tuple[Artist, str]] = [(curves.plot(across, output.worst_case, color=ACCENT)[0], "worst case")]
        for share, alpha in ((100, 0.2), (95, 0.35), (50, 0.6)) if len(output.builds) else ():
            level = np.percentile(output.builds, share, axis=0)
            band = curves.fill_between(across, level, color=COLOURS[0], alpha=alpha, linewidth=0)
            key.append((band, f"{share} % of builds"))
        curves.set_ylim(bottom=0)
        style_axes(curves, label, f"{name} strays by [{output.unit}]")
        add_legend(curves, key, 100)
        ranked = sorted(output.effects.items(), key=lambda item: item[1].max())[-_MOST_BARS:]
        bars.barh(range(len(ranked)), [effect.max() for _, effect in ranked], color=COLOURS[1], height=0.6)
        style_axes(bars, f"each alone moves {name} by [{output.unit}]", "")
        bars.set_yticks(range(len(ranked)), [printable(dimension, 20) for dimension, _ in ranked], **PLAIN)
    add_caption(figure, caption)
    return figure
