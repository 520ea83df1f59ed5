"""Reads a sketch that has a layer for each link, as mechio writes it.

Labels give names, and tell apart points that coincide. Every place comes from the lines and circles.
"""

import json
from cmath import rect
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from urllib.parse import unquote

from ezdxf.document import Drawing
from ezdxf.entities.dxfentity import DXFEntity

from mechio_solvers.errors import InputError
from mechio_solvers.findings import note
from mechio_solvers.model import Mechanism, Slider, heading

from ..draft import Draft, fresh, with_labelled_drives


class _Mark(NamedTuple):
    """A line's end or a circle's centre, with the name on its label."""

    at: complex
    name: str | None
    radius: float = 0.0


@dataclass
class _Layer:
    label: dict[str, Any] = field(default_factory=dict)
    ends: list[_Mark] = field(default_factory=list)
    circles: list[_Mark] = field(default_factory=list)
    blocks: list[complex] = field(default_factory=list)


def is_layered(drawing: Drawing, drawn: Sequence[Any]) -> bool:
    """Whether a drawing has our labels, or at least our layers for the pins and the ground."""
    used = {entity.dxf.layer.casefold() for entity in drawn if entity.dxf.is_supported("layer")}
    return {"pins", "ground"} <= used or any("role" in _label(layer) for layer in drawing.layers)


def read_sketch(drawing: Drawing, drawn: Sequence[Any], draft: Draft) -> Mechanism:
    """The mechanism that the layers of the `drawn` entities describe."""
    return _Sketch(_layers(drawing, drawn), draft).mechanism()


def _label(entity: DXFEntity) -> dict[str, Any]:
    if not entity.has_xdata("MECHIO"):
        return {}
    try:
        content = json.loads(unquote("".join(str(tag.value) for tag in entity.get_xdata("MECHIO"))))
    except (ValueError, RecursionError):
        return {}
    kinds = {"names": list, "points": list, "drives": list, "turn": float, "angle": float}
    return {k: v for k, v in content.items() if isinstance(v, kinds.get(k, str))} if isinstance(content, dict) else {}


def _layers(drawing: Drawing, drawn: Sequence[Any]) -> dict[str, _Layer]:
    layers: dict[str, _Layer] = defaultdict(_Layer)
    spelling = {layer.dxf.name.casefold(): layer.dxf.name for layer in drawing.layers}
    for entry in drawing.layers:
        layers[entry.dxf.name].label = _label(entry)
    for entity in (entity for entity in drawn if entity.dxf.is_supported("layer")):
        layer, kind = layers[spelling.get(entity.dxf.layer.casefold(), entity.dxf.layer)], entity.dxftype()
        names = [*(str(name) for name in _label(entity).get("names", ())), None, None]
        if kind == "CIRCLE":
            centre = entity.ocs().to_wcs(entity.dxf.center)
            layer.circles.append(_Mark(complex(centre.x, centre.y), names[0], entity.dxf.radius))
        elif kind in ("LINE", "POINT"):
            ends = (entity.dxf.start, entity.dxf.end) if kind == "LINE" else (entity.dxf.location,)
            layer.ends += [_Mark(complex(end.x, end.y), name) for end, name in zip(ends, names, strict=False)]
        elif kind == "LWPOLYLINE" and entity.closed and len(entity) == 4:
            layer.blocks.append(sum(complex(corner.x, corner.y) for corner in entity.vertices_in_wcs()) / 4)
        elif kind in ("LWPOLYLINE", "POLYLINE"):
            corners = entity.vertices_in_wcs() if kind == "LWPOLYLINE" else entity.points_in_wcs()
            layer.ends += [_Mark(complex(corner.x, corner.y), None) for corner in corners]
    return layers


def _role(name: str, layer: _Layer) -> str:
    plain = name.casefold()
    by_name = plain if plain in ("pins", "paths", "ground") else "slot" if plain.startswith("slot_") else "link"
    return str(layer.label.get("role", by_name))


class _Sketch:
    def __init__(self, layers: dict[str, _Layer], draft: Draft) -> None:
        self.draft = draft
        self.by_role: dict[str, dict[str, _Layer]] = defaultdict(dict)
        self.renamed: dict[str, str] = {}
        for name, layer in layers.items():
            if layer.ends or layer.circles:
                role = _role(name, layer)
                own = layer.label.get("name") if layer.label.get("layer") == name else None
                name = fresh(own or (name[5:] if name.casefold().startswith("slot_") else name), self.by_role[role])
                self.by_role[role][name] = layer
                if role != "pins":
                    self.renamed[layer.label.get("name", name)] = name
        self.links = {k: v for k, v in (self.by_role["ground"] | self.by_role["link"]).items() if v.ends}
        self.pins: dict[str, _Mark] = {}
        for circle in (circle for layer in self.by_role["pins"].values() for circle in layer.circles):
            self.pins[fresh(circle.name or f"pin{len(self.pins) + 1}", self.pins)] = circle
        self._drop_notes()
        places = [end.at for layer in self.links.values() for end in layer.ends]
        self.near = 1e-6 * max((abs(at - places[0]) for at in places), default=0.0)

    def _drop_notes(self) -> None:
        """In a labelled sketch, a new layer that touches no pin is a frame or a construction line, not a link."""
        if any(layer.label for layer in self.links.values()):
            for name, layer in list(self.links.items()):
                touches = (abs(end.at - pin.at) <= pin.radius for end in layer.ends for pin in self.pins.values())
                if not layer.label and not any(touches):
                    del self.links[name]
                    self.draft.findings.append(note("ignored", f"the layer {name!r} touches no pin and is ignored"))

    def mechanism(self) -> Mechanism:
        self.draft.ground = next((name for name in self.by_role["ground"] if name in self.links), None)
        self._add_links()
        for name, layer in self.by_role["slot"].items():
            self._add_slider(name, layer)
        label = next((layer.label for layer in self.by_role["pins"].values()), {})
        self.draft.name = label.get("name") or self.draft.name
        return with_labelled_drives(self.draft.build(), label.get("drives", []), self.renamed)

    def _pin(self, mark: _Mark, among: Any = None) -> str:
        """The pin that a mark belongs to: the circle that it lies in, or the one it is labelled for, or a new one."""
        gaps = {name: abs(pin.at - mark.at) for name, pin in self.pins.items() if among is None or name in among}
        nearest = min(gaps, key=gaps.__getitem__, default=None)
        if nearest is not None and gaps[nearest] <= max(self.pins[nearest].radius, self.near):
            close = mark.name in gaps and gaps[mark.name] <= max(self.pins[mark.name].radius, self.near)
            return mark.name if mark.name and close else nearest
        if mark.name in gaps:
            return str(mark.name)
        name = fresh(mark.name or f"pin{len(self.pins) + 1}", self.pins)
        self.pins[name] = mark
        return name

    def _add_links(self) -> None:
        """Where line ends and their circle disagree, the odd one out is what was moved, and it is what counts."""
        ends = {link: [(self._pin(end), end.at) for end in layer.ends] for link, layer in self.links.items()}
        met = {pin for found in ends.values() for pin, at in found if abs(at - self.pins[pin].at) <= self.near}
        strays = {}
        for link, found in ends.items():
            label = self.links[link].label
            points = {pin: self.pins[pin].at for pin, _ in found}
            for pin, at in found:
                if (gap := abs(at - self.pins[pin].at)) > self.near:
                    points[pin] = at if pin in met else points[pin]
                    spans = ", ".join(f"{other}-{pin}" for other in points if other != pin)
                    strays[
                        f"on {link}, a line misses the circle of pin {pin}, which changes {spans or 'its place'},"
                    ] = gap
            order = [point for point in label.get("points", ()) if isinstance(point, str) and point in points]
            self.draft.links[link] = points = {point: points[point] for point in (*order, *points)}
            if label.get("turn"):
                self.draft.axes[link] = heading(points.values()) * rect(1, label["turn"])
        for what, gap in strays.items():
            self.draft.misfit("contradiction", what, gap)

    def _add_slider(self, name: str, layer: _Layer) -> None:
        if len(layer.ends) != 2 or len(layer.circles) != 1:
            raise InputError(f"the layer of slot {name!r} needs one line, and one circle round the point that slides")
        guides = [
            link for link, points in self.draft.links.items() if all(self._held(end, points) for end in layer.ends)
        ]
        labelled = self.renamed.get(layer.label.get("guide", ""))
        guide = (
            labelled
            if labelled in self.draft.links and (labelled in guides or not guides)
            else next(iter(guides), None)
        )
        if guide is None:
            raise InputError(f"the line of slot {name!r} belongs to no link; end it on two points of its guide")
        points = self.draft.links[guide]
        start, end = (self._pin(mark, points) for mark in layer.ends)
        for point, mark in zip((start, end), layer.ends, strict=True):
            points.setdefault(point, mark.at)
            self.draft.misfit(
                "contradiction", f"slot offset: the line of {name} misses {point}", abs(points[point] - mark.at)
            )
        ring = layer.circles[0]
        rider = self._pin(ring, self.pins.keys() - points.keys())
        self.draft.misfit("contradiction", f"the ring of {name} misses {rider}", abs(self.pins[rider].at - ring.at))
        holders = (link for link, held in self.draft.links.items() if rider in held)
        link = next(
            (k for k in holders if any(abs(block - ring.at) < ring.radius for block in self.links[k].blocks)), None
        )
        self.draft.sliders.append(Slider(name, rider, guide, (start, end), link, layer.label.get("angle", 0.0)))

    def _held(self, mark: _Mark, points: dict[str, complex]) -> bool:
        return any(
            abs(at - mark.at) <= max(self.pins[name].radius, self.near)
            for name, at in points.items()
            if name in self.pins
        )
