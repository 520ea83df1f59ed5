"""Whole pages, laid out from drawings and panels of curves."""

from collections.abc import Mapping, Sequence
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mechio_solvers.arrays import as_xy
from mechio_solvers.model import Mechanism
from mechio_solvers.motion import Motion

from ..palette import link_colours
from .columns import Panel
from .curves import Abscissa, draw_panel
from .linkage import draw_scene
from .scene import Scene
from .style import FONT_SIZE, add_caption, add_legend, new_figure

_MOST_ASSEMBLIES = 16


def mechanism_page(scene: Scene, caption: str) -> Figure:
    """The drawing alone, on a page of about its shape."""
    figure = new_figure(scene.mechanism.name, 8, 1.2 + 7 * _shape(scene))
    _draw_with_key(figure.add_subplot(), scene, 100)
    add_caption(figure, caption)
    return figure


def curves_page(motion: Motion, panels: Sequence[Panel], across: Abscissa) -> Figure:
    """Panels one above the other."""
    figure = new_figure(motion.mechanism.name, 8, 2 + 2.3 * len(panels))
    for axes, panel in zip(figure.subplots(len(panels), sharex=True, squeeze=False).flat, panels, strict=True):
        draw_panel(axes, motion, panel, across, 100)
        axes.label_outer()
    return figure


def overview_page(
    motion: Motion, scene: Scene, topics: Mapping[str, Sequence[Panel]], across: Abscissa, caption: str
) -> Figure:
    """The drawing beside the output's motion, the transmission, the effort and whatever else fits in six panels."""
    main = output_panels(motion, topics)
    angles = [panel for panel in topics["angles"] if not all(np.allclose(np.diff(c.values, 2), 0) for c in panel)]
    last = [topics["point"], angles] if motion.mechanism.traced_points else [angles, topics["point"]]
    others = [topics["transmission"], topics["torque"], topics["travel"], *last]
    ranked = [panels[rank] for rank in range(3) for panels in others if rank < len(panels)]
    panels = list({panel[0].name: panel for panel in (*main, *ranked)}.values())[:6]
    figure = new_figure(motion.mechanism.name, 13.5, 7.6)
    grid = figure.add_gridspec(3, 3, width_ratios=(1.75, 1, 1), wspace=0.04)
    _draw_with_key(figure.add_subplot(grid[:, 0]), scene, 75)
    for index, panel in enumerate(panels):
        axes = figure.add_subplot(grid[index % 3, 1 + index // 3])
        draw_panel(axes, motion, panel, across, 48)
        if index % 3 < 2 and index + 1 < len(panels):
            axes.set_xlabel("")
    add_caption(figure, caption)
    return figure


def output_panels(motion: Motion, topics: Mapping[str, Sequence[Panel]]) -> list[Panel]:
    """Position, speed and acceleration: of the sliders if one runs on the ground undriven, else of the links."""
    m = motion.mechanism
    driven = {drive.slider for drive in m.drives}
    if not topics["angles"] or any(slider.guide == m.ground and slider.name not in driven for slider in m.sliders):
        return list(topics["travel"])
    return [*topics["angles"], *topics["rates"]]


def assemblies_page(scenes: Sequence[Scene], caption: str) -> Figure:
    """The assemblies side by side at one scale, numbered as in the motion table."""
    shown = scenes[:_MOST_ASSEMBLIES]
    across = len(shown) if len(shown) <= 3 else 2 if len(shown) == 4 else 4
    down, width = ceil(len(shown) / across), 5.5 if across <= 2 else 3.8
    figure = new_figure(scenes[0].mechanism.name, width * across, 1 + down * width * max(map(_shape, shown)))
    reach = np.max([np.ptp(as_xy(scene.corners), axis=0) + 9 * scene.symbol_size for scene in shown], axis=0) / 2
    for number, scene in enumerate(shown, 1):
        axes = figure.add_subplot(down, across, number)
        axes.update_datalim(as_xy(scene.corners).mean(axis=0) + np.array([-reach, reach]))
        draw_scene(axes, scene)
        axes.set_title(f"assembly {number} of {len(scenes)}{' (as designed)' * (number == 1)}", fontsize=FONT_SIZE + 1)
    add_caption(figure, caption)
    return figure


def add_link_key(axes: Axes, mechanism: Mechanism, letters: int) -> None:
    """Name the links by their colours."""
    colours = link_colours(mechanism).items()
    add_legend(axes, [(Line2D([], [], color=colour, linewidth=3.2), name) for name, colour in colours], letters)


def _draw_with_key(axes: Axes, scene: Scene, letters: int) -> None:
    draw_scene(axes, scene)
    add_link_key(axes, scene.mechanism, letters)


def _shape(scene: Scene) -> float:
    """A drawing's height over its width, within what suits a page."""
    span = scene.corners[1] - scene.corners[0] + (8 + 8j) * scene.symbol_size
    return float(np.clip(span.imag / span.real, 0.45, 1.1))
