"""The skeleton sketch: lines between pins, at 1:1, for tracing over and editing in CAD.

Names travel as labels in extended data. Geometry never does: every dimension is read back from what is drawn.
"""

import json
from cmath import phase
from typing import Any
from urllib.parse import quote

import numpy as np
from ezdxf.entities.dxfentity import DXFEntity

from mechio_solvers.arrays import unit
from mechio_solvers.geometry import bracing
from mechio_solvers.model import Link, Mechanism, Slider, heading
from mechio_solvers.motion import solution_of
from mechio_solvers.solve import solve_cycle

from .cad import dxf_bytes, new_drawing, xy
from .naming import Namer
from .output import Options, Output, not_carried
from .snapshot import Snapshot, drive_label, snapshot

APPLICATION = "MECHIO"
_LINK_COLOURS = (1, 5, 3, 6, 30, 4, 200, 40)
_GREY, _BLACK = 8, 7


def write(mechanism: Mechanism, options: Options) -> Output:
    """A layer for each link and each slot, one for the pins and one for the traced paths."""
    pose = snapshot(mechanism, options.at)
    sketch = _Sketch(pose)
    if pose.moves:
        sketch.add_paths(options.steps)
    for index, link in enumerate(mechanism.links):
        sketch.add_link(link, _GREY if link.name == mechanism.ground else _LINK_COLOURS[index % len(_LINK_COLOURS) - 1])
    for slider in mechanism.sliders:
        sketch.add_slider(slider)
    sketch.add_pins()
    lost = not_carried(mechanism, ("masses", "loads", "springs"))
    return Output({".dxf": sketch.content()}, [*pose.findings, *lost])


def _label(entity: DXFEntity, **content: Any) -> None:
    text = quote(json.dumps(content, separators=(",", ":")), safe='{}[]":,/')
    entity.set_xdata(APPLICATION, [(1000, text[start : start + 240]) for start in range(0, len(text), 240)])


class _Sketch:
    def __init__(self, pose: Snapshot) -> None:
        self.pose, self.mechanism, self.at = pose, pose.mechanism, pose.points
        self.drawing = new_drawing(self.mechanism.units)
        self.drawing.appids.add(APPLICATION)
        self.space = self.drawing.modelspace()
        self.namer = Namer(("0", "Defpoints", "PINS", "PATHS"), ascii_only=True)
        self.layers: dict[str, dict[str, str]] = {}
        self.radius = float(f"{self.mechanism.size / 70:.1g}")
        self.extent = list(self.at.values())

    def _layer(self, layer: str, colour: int, **label: Any) -> dict[str, str]:
        _label(self.drawing.layers.add(layer, color=colour), layer=layer, **label)
        return {"layer": layer}

    def add_link(self, link: Link, colour: int) -> None:
        is_ground = link.name == self.mechanism.ground
        turn = 0.0 if is_ground else -phase(heading(link.points.values()))
        role = "ground" if is_ground else "link"
        style = self._layer(
            self.namer(link.name), colour, role=role, name=link.name, points=list(link.points), turn=turn
        )
        self.layers[link.name] = style
        bars = bracing(link.points)
        for a, b in bars:
            _label(self.space.add_line(xy(self.at[a]), xy(self.at[b]), dxfattribs=style), names=[a, b])
        for point in () if bars else link.points:
            _label(self.space.add_point(xy(self.at[point]), dxfattribs=style), names=[point])

    def add_slider(self, slider: Slider) -> None:
        """The slot's line and a ring round its rider; for a slide, also a block on the sliding link's layer."""
        layer = self.namer(f"SLOT_{slider.name}")
        style = self._layer(layer, _BLACK, role="slot", name=slider.name, guide=slider.guide, angle=slider.angle)
        start, end, rider = (self.at[point] for point in (*slider.line, slider.point))
        _label(self.space.add_line(xy(start), xy(end), dxfattribs=style), names=list(slider.line))
        _label(self.space.add_circle(xy(rider), 1.5 * self.radius, dxfattribs=style), names=[slider.point])
        if slider.link is not None:
            corners = [rider + unit(end - start) * self.radius * c for c in (4 + 2j, -4 + 2j, -4 - 2j, 4 - 2j)]
            self.space.add_lwpolyline(
                [xy(corner) for corner in corners], close=True, dxfattribs=self.layers[slider.link]
            )

    def add_pins(self) -> None:
        drives = [
            {"link": d.link, "relative_to": d.relative_to, "slider": d.slider, "between": d.between}
            | drive_label(d, self.mechanism.metres)
            for d in self.pose.drives
        ]
        style = self._layer("PINS", _BLACK, role="pins", name=self.mechanism.name, drives=drives)
        for point, at in self.at.items():
            _label(self.space.add_circle(xy(at), self.radius, dxfattribs=style), names=[point])

    def add_paths(self, steps: int) -> None:
        """The paths of the traced points; where there is none, of the moving pins."""
        style = self._layer("PATHS", 9, role="paths")
        solution = solution_of(solve_cycle(self.mechanism, steps + 1, closed=True))
        for point in self.mechanism.traced_points or self.at:
            path = solution.point(point)
            if np.abs(path - path[0]).max() > 1e-9 * self.mechanism.size:
                self.space.add_lwpolyline([xy(at) for at in path], dxfattribs=style)
                self.extent += path.tolist()

    def content(self) -> bytes:
        points, margin = np.array(self.extent), 5 * self.radius * (1 + 1j)
        low, high = (complex(pick(points.real), pick(points.imag)) for pick in (np.min, np.max))
        return dxf_bytes(self.drawing, low - margin, high + margin)
