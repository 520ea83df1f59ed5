"""The moving mechanism beside its curves, as a GIF."""

import io
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.patches import Rectangle
from PIL import Image

from mechio_solvers.motion import Motion

from ..palette import COLOURS
from .columns import Panel
from .curves import Abscissa, draw_panel
from .linkage import Drawing
from .pages import add_link_key
from .scene import Scene, pose_of
from .style import FONT_SIZE, GRID, INK, new_figure

MOST_FRAMES = 500
_LOOP = 4000
"""Milliseconds that one cycle plays for, whatever its real duration."""
_TICK, _SHORTEST = 10, 20
"""A GIF counts in hundredths of a second, and browsers slow down any frame under two of them."""


class Animation:
    """A `figure` with the drawing, the panels and a progress bar, which can show any pose of the motion."""

    def __init__(self, motion: Motion, panels: Sequence[Panel], across: Abscissa) -> None:
        self._motion, self._across = motion, across
        rows = max(len(panels), 1)
        self.figure = new_figure(motion.mechanism.name, 11 if panels else 7, max(6.6, 2.1 * rows))
        grid = self.figure.add_gridspec(rows + 1, 2 if panels else 1, height_ratios=[*[36 / rows] * rows, 0.7])
        stage = self.figure.add_subplot(grid[:-1, 0])
        self._drawing = Drawing(stage, Scene.moving(motion))
        add_link_key(stage, motion.mechanism, 65)
        self._curves = []
        for row, panel in enumerate(panels):
            axes = self.figure.add_subplot(grid[row, 1])
            self._curves.append((axes, panel, draw_panel(axes, motion, panel, across, 65)))
            if row + 1 < rows:
                axes.set_xlabel("")
        self._bar = self.figure.add_subplot(grid[-1, :], xlim=(0, motion.time[-1]), yticks=[], facecolor=GRID)
        self._bar.set_xlabel("time [s]", fontsize=FONT_SIZE)
        self._bar.tick_params(labelsize=FONT_SIZE - 1)
        self._bar.spines[:].set_visible(False)

    def gif(self, indices: Sequence[int]) -> bytes:
        """A loop through these poses. Afterwards the figure shows the first of them."""
        frames, file = self._frames(indices), io.BytesIO()
        first = next(frames).quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
        palette = np.array(first.getpalette(), np.uint8).reshape(-1, 3)
        palette[palette.min(axis=1) > 244] = 255  # Pillow matches colours roughly, and would tint the paper.
        first.putpalette(palette.tobytes())
        rest = (frame.quantize(palette=first, dither=Image.Dither.NONE) for frame in frames)
        delay = max(_TICK * round(_LOOP / len(indices) / _TICK), _SHORTEST)
        first.save(file, "GIF", save_all=True, append_images=rest, duration=delay, loop=0, optimize=False)
        self._show(indices[0])
        return file.getvalue()

    def _frames(self, indices: Sequence[int]) -> Iterator[Image.Image]:
        """What stands still is drawn once, and each pose over a copy of it."""
        canvas = FigureCanvasAgg(self.figure)
        canvas.draw()  # type: ignore[no-untyped-call]
        renderer = canvas.get_renderer()  # type: ignore[no-untyped-call]
        pixels = np.asarray(renderer.buffer_rgba())
        background = pixels.copy()
        for index in indices:
            pixels[:] = background
            for artist in sorted(self._show(index), key=Artist.get_zorder):
                artist.draw(renderer)
                artist.remove()
            yield Image.fromarray(pixels).convert("RGB")

    def _show(self, index: int) -> list[Artist]:
        pose, x = pose_of(self._motion, index), self._across.values[index]
        done = Rectangle((0, 0), self._motion.time[index], 1, color=COLOURS[0])
        artists = [*self._drawing.parts(pose), *self._drawing.names(pose), self._bar.add_artist(done)]
        for axes, panel, colours in self._curves:
            axes.set_autoscale_on(False)
            artists.append(axes.axvline(x, color=INK, linewidth=0.8))
            for column, colour in zip(panel, colours, strict=True):
                artists += axes.plot(x, column.values[index], "o", color=colour, markeredgecolor="white")
        return artists
