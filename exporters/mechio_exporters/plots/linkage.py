"""A mechanism on an Axes, true to scale: links, joints, fixed supports, paths and names."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Circle, Polygon

from mechio_solvers.arrays import Complexes, as_xy
from mechio_solvers.model import Slider

from ..palette import link_colours
from . import symbols
from .labels import label_offsets
from .scene import Pose, Scene
from .style import ACCENT, FONT_SIZE, GREY, INK, PLAIN, printable, style_axes

_MOST_LABELS = 60
_PIN_PATH = "#a8b0b9"
_PATH, _GROUND, _LINK, _SLOT, _BLOCK, _PIN, _NAME = (2 + layer / 10 for layer in range(7))


def draw_scene(axes: Axes, scene: Scene) -> None:
    """Draw the scene's main pose with its names, and the other poses faintly behind it."""
    drawing = Drawing(axes, scene)
    for pose in scene.poses[1:]:
        for patch in drawing.parts(pose):
            patch.set(alpha=0.3, facecolor="none", zorder=_PATH)
    drawing.parts(scene.poses[0])
    drawing.names(scene.poses[0])


class Drawing:
    """Draws what stands still at once, and the moving parts and the names for any pose."""

    def __init__(self, axes: Axes, scene: Scene) -> None:
        self._axes, self._scene, self._mechanism = axes, scene, scene.mechanism
        self._size, self._colours = scene.symbol_size, link_colours(scene.mechanism)
        style_axes(axes, f"x [{scene.mechanism.units}]", f"y [{scene.mechanism.units}]")
        self._draw_paths()
        fixed = [*self._supports(scene.poses[0]), *self._arrows(scene.poses[0])]
        for patch in fixed:
            axes.add_patch(patch)
        axes.update_datalim(as_xy(scene.corners + np.array([-3 - 3j, 3 + 3j]) * self._size))
        axes.margins(0.03)
        axes.set_aspect("equal", adjustable="datalim")
        self._offsets = self._place_names([*fixed, *self._bodies(scene.poses[0])])

    def parts(self, pose: Pose) -> list[Artist]:
        """Draw the moving links and the joints."""
        return [self._axes.add_artist(patch) for patch in (*self._bodies(pose), *self._pins(pose))]

    def names(self, pose: Pose) -> list[Artist]:
        """Write the points' names, each on the side that is clear in the scene's main pose."""
        return [
            self._axes.annotate(
                printable(name),
                (pose[name].real, pose[name].imag),
                (offset.real, offset.imag),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=FONT_SIZE,
                color=INK,
                zorder=_NAME,
                in_layout=False,
                bbox={"boxstyle": "round,pad=0.08", "facecolor": "white", "linewidth": 0, "alpha": 0.7},
                **PLAIN,
            )
            for name, offset in self._offsets.items()
        ]

    def _draw_paths(self) -> None:
        m = self._mechanism
        for point, path in self._scene.paths.items():
            if len(path) > 1 and point in m.traced_points:
                self._axes.plot(path.real, path.imag, color=ACCENT, linewidth=1.4, zorder=_PATH)
            elif len(path) > 1 and len(m.owners[point]) > 1 and m.ground not in m.owners[point]:
                self._axes.plot(path.real, path.imag, color=_PIN_PATH, linewidth=0.8, zorder=_PATH)

    def _supports(self, pose: Pose) -> Iterator[Polygon]:
        m = self._mechanism
        for point in self._scene.shown:
            if m.ground in m.owners[point]:
                up = -1 if self._scene.hangs_from(point) else 1
                yield self._symbol(symbols.PEDESTAL, pose[point], up, _GROUND, "#dde1e5")
                yield from (self._symbol(line, pose[point], up, _GROUND) for line in symbols.hatched(-1.5, 1.5, -1.6))
        for slider in (slider for slider in m.sliders if slider.guide == m.ground):
            start, along, low, high = self._guide(slider, pose)
            rails = symbols.hatched(low - 2.5, high + 2.5, -0.9 if slider.link else -0.5)
            if slider.link is None:
                yield self._symbol(symbols.slot(low - 2.5, high + 2.5), start, along, _GROUND, "white")
            lines = rails if along.real >= 0 else [rail.conj() for rail in rails]
            yield from (self._symbol(line, start, along, _GROUND) for line in lines)

    def _arrows(self, pose: Pose) -> Iterator[Polygon]:
        m = self._mechanism
        for drive, sense in zip(m.drives, self._scene.senses, strict=False):
            held = m.link(drive.link).points if drive.link and sense else ()
            for pivot in (point for point in held if m.ground in m.owners[point]):
                yield self._symbol(symbols.turning_arrow(sense), pose[pivot], 1j, _SLOT)

    def _bodies(self, pose: Pose) -> Iterator[Polygon]:
        m = self._mechanism
        for link in m.moving_links:
            colour, outline = self._colours[link.name], symbols.plate(np.array([pose[point] for point in link.points]))
            yield _polygon(outline, _LINK, to_rgba(colour, 0.18), edgecolor=colour, linewidth=3.2)
        for slider in m.sliders:
            start, along, low, high = self._guide(slider, pose)
            if slider.guide != m.ground:
                length = abs(pose[slider.line[1]] - start) / self._size
                outline = symbols.slot(min(low, 0), max(high, length))
                yield self._symbol(outline, start, along, _SLOT, "white", self._colours[slider.guide], 1.8)
            if slider.link:
                colour = self._colours.get(slider.link, GREY)
                yield self._symbol(symbols.BLOCK, pose[slider.point], along, _BLOCK, colour)
        for a, b in (spring.between for spring in m.springs):
            span = pose[b] - pose[a]
            yield self._symbol(symbols.coil(abs(span) / self._size), pose[a], _direction(span), _SLOT)
        for a, b in (drive.between for drive in m.drives if drive.between):
            shortest = abs(self._scene.visited[b] - self._scene.visited[a]).min() / self._size
            yield _polygon(np.array([pose[a], pose[b]]), _LINK, None, edgecolor=GREY, linewidth=2)
            yield self._symbol(symbols.barrel(0.75 * shortest), pose[a], _direction(pose[b] - pose[a]), _SLOT, "white")

    def _pins(self, pose: Pose) -> Iterator[Circle]:
        m = self._mechanism
        riders = {slider.point for slider in m.sliders}
        for point in self._scene.shown:
            centre = pose[point].real, pose[point].imag
            if len(m.owners[point]) > 1 or point in riders:
                yield Circle(centre, 0.45 * self._size, facecolor="white", edgecolor=INK, linewidth=1.2, zorder=_PIN)
            else:
                traced = point in m.traced_points
                yield Circle(
                    centre, (0.4 if traced else 0.2) * self._size, color=ACCENT if traced else INK, zorder=_PIN
                )

    def _guide(self, slider: Slider, pose: Pose) -> tuple[complex, complex, float, float]:
        """A guide's origin and direction, and the ends of the stroke in symbol units."""
        start, end = (pose[point] for point in slider.line)
        low, high = self._scene.stroke(slider)
        return start, _direction(end - start), low / self._size, high / self._size

    def _symbol(
        self,
        shape: Complexes,
        origin: complex,
        direction: complex,
        layer: float,
        fill: str | None = None,
        edge: str = INK,
        width: float = 0.9,
    ) -> Polygon:
        return _polygon(origin + direction * self._size * shape, layer, fill, edgecolor=edge, linewidth=width)

    def _place_names(self, patches: list[Polygon]) -> Mapping[str, complex]:
        pose, box, covered = self._scene.poses[0], self._axes.bbox, self._axes.dataLim
        if len(self._scene.shown) > _MOST_LABELS:
            return {}
        scale = min(box.width / covered.width, box.height / covered.height) * 72 / self._axes.figure.dpi
        places = {point: pose[point] * scale for point in self._scene.shown}
        ink = [np.repeat(list(places.values()), 5)]
        for patch in patches:
            corners = patch.get_xy() @ np.array([scale, 1j * scale])
            ink += [np.linspace(a, b, 1 + min(int(abs(b - a) / 2), 400)) for a, b in pairwise(corners)]
        return label_offsets(places, np.concatenate(ink))


def _direction(span: complex) -> complex:
    return span / abs(span) if span else 1


def _polygon(points: Complexes, layer: float, fill: Any, **look: Any) -> Polygon:
    """A closed shape, or without `fill` an open line."""
    closed = fill is not None
    return Polygon(as_xy(points), closed=closed, fill=closed, facecolor=fill, zorder=layer, joinstyle="round", **look)
