"""The sheets as one DXF: side by side in model space, each enlarged so that its geometry has its true size."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from ezdxf.entities.dimstyleoverride import DimStyleOverride
from ezdxf.enums import MTextEntityAlignment, TextEntityAlignment
from ezdxf.layouts.base import BaseLayout
from ezdxf.lldxf import const

from ..cad import dxf_bytes, new_drawing, xy
from .annotations import GAP, LIFT, OVERSHOOT
from .lettering import NORMAL
from .marks import LINE_TYPES, SHEET_GAP, Arrowhead, Circle, Dimension, Pen, Sheet, Simple, Stroke, Text
from .paper import Scale

_STYLE = "SHEET"
_KINDS = {"linear": const.DIM_LINEAR, "radius": const.DIM_RADIUS, "diameter": const.DIM_DIAMETER}
_ALIGNMENTS = {0.0: TextEntityAlignment.MIDDLE_LEFT, 0.5: TextEntityAlignment.MIDDLE_CENTER}
_COLOURS = {Pen.PATHS: 150, Pen.EXTREMES: 8}
_CODES = re.compile(r"(?<=\\)(?=.)|(?<=%)(?=[%<])")
"""The places inside control codes such as \\P and %%c. No escape works in every program, so text is cut there."""


def document(sheets: Sequence[Sheet], units: str) -> bytes:
    """The header, which some programs use in place of dimension styles, suits the last sheet."""
    writer = _Writer(units)
    left = top = 0.0
    for sheet in sheets:
        writer.add(sheet, left)
        left += (sheet.paper.size.real + SHEET_GAP) / sheet.scale.factor
        top = max(top, sheet.paper.size.imag / sheet.scale.factor)
    writer.drawing.dimstyles.get(writer.style).copy_to_header(writer.drawing)
    return dxf_bytes(writer.drawing, 0j, complex(left, top))


class _Writer:
    def __init__(self, units: str) -> None:
        drawing = self.drawing = new_drawing(units)
        drawing.header["$LWDISPLAY"] = 1
        drawing.styles.add(_STYLE, font="arial.ttf")
        for name, dashes in LINE_TYPES.items():
            if dashes:
                drawing.linetypes.add(name, [sum(dashes), *(x * (-1) ** n for n, x in enumerate(dashes))])
        for pen in Pen:
            colour = _COLOURS.get(pen, const.WHITE)
            drawing.layers.add(pen.layer, color=colour, linetype=pen.line_type, lineweight=round(100 * pen.weight))
        self.origin, self.size, self.style = 0j, 1.0, ""

    def add(self, sheet: Sheet, left: float) -> None:
        self.size, self.style = 1 / sheet.scale.factor, self._dimension_style(sheet.scale)
        for view in sheet.views:
            self.origin = left + view.origin * self.size
            for mark in view.marks:
                if isinstance(mark, Dimension):
                    self._dimension(mark)
                else:
                    self._draw(self.drawing.modelspace(), mark)

    def _at(self, on_paper: complex) -> tuple[float, float]:
        return xy(self.origin + on_paper * self.size)

    def _dimension_style(self, scale: Scale) -> str:
        """The style in which a CAD program redraws an edited dimension as it is drawn here."""
        name = f"SHEET_{scale}".replace(":", "_TO_")
        if name not in self.drawing.dimstyles:
            sizes = {"dimtxt": NORMAL, "dimasz": Arrowhead.LENGTH, "dimexo": GAP, "dimexe": OVERSHOOT, "dimgap": LIFT}
            sizes = {key: size / scale.factor for key, size in sizes.items()}
            digits = {"dimlfac": 1, "dimdec": scale.decimals, "dimrnd": 10.0**-scale.decimals, "dimzin": 8}
            manner = {"dimscale": 1, "dimtad": 1, "dimtih": 0, "dimtoh": 0, "dimcen": 0, "dimtofl": 1}
            self.drawing.dimstyles.add(
                name, dxfattribs=sizes | digits | manner | {"dimdsep": ord("."), "dimtxsty": _STYLE}
            )
        return name

    def _draw(self, layout: BaseLayout, mark: Simple) -> None:
        style: dict[str, Any] = {"layer": mark.pen.layer} | ({"ltscale": self.size} if mark.pen.dashes else {})
        if isinstance(mark, Text):
            self._text(layout, mark)
        elif isinstance(mark, Circle):
            layout.add_circle(self._at(mark.centre), mark.radius * self.size, dxfattribs=style)
        elif isinstance(mark, Arrowhead):
            layout.add_solid([self._at(corner) for corner in mark.trace()], dxfattribs=style)
        elif len(mark.points) == 2 and not mark.bulges:
            layout.add_line(self._at(mark.points[0]), self._at(mark.points[1]), dxfattribs=style)
        else:
            self._polyline(layout, mark, style)

    def _polyline(self, layout: BaseLayout, stroke: Stroke, style: dict[str, Any]) -> None:
        line = layout.add_lwpolyline([], close=stroke.closed, dxfattribs=style | {"flags": const.LWPOLYLINE_PLINEGEN})
        pairs = zip_longest(stroke.points, stroke.bulges, fillvalue=0.0)
        line.lwpoints.set([(*self._at(at), 0.0, 0.0, bulge) for at, bulge in pairs])

    def _text(self, layout: BaseLayout, text: Text) -> None:
        pieces = [text]
        if _CODES.search(text.text):
            at, pieces = text.at - text.align * text.width * text.direction, []
            for part in _CODES.split(text.text):
                pieces.append(replace(text, text=part, at=at, align=0.0))
                at += pieces[-1].width * text.direction
        for piece in pieces:
            style = {"layer": text.pen.layer, "style": _STYLE, "height": text.height * self.size}
            entity = layout.add_text(piece.text.replace("^", "^ "), rotation=text.degrees, dxfattribs=style)
            entity.set_placement(self._at(piece.at), align=_ALIGNMENTS[piece.align])

    def _dimension(self, mark: Dimension) -> None:
        """The entity measures; its block is the picture that programs show until it is edited."""
        block, label = self.drawing.blocks.new_anonymous_block("D"), mark.label
        for line in (*mark.extensions, *mark.lines):
            self._draw(block, line)
        lettering = {"layer": label.pen.layer, "style": _STYLE, "char_height": label.height * self.size}
        block.add_mtext(label.text, lettering).set_location(
            self._at(label.at), label.degrees, MTextEntityAlignment.MIDDLE_CENTER
        )
        if mark.kind == "linear":
            points = {"defpoint": mark.through, "defpoint2": mark.start, "defpoint3": mark.end}
        else:
            points = {"defpoint": mark.start, "defpoint4": mark.end}
        attributes = {
            "layer": label.pen.layer,
            "dimstyle": self.style,
            "dimtype": _KINDS[mark.kind] | const.DIM_BLOCK_EXCLUSIVE | const.DIM_USER_LOCATION_OVERRIDE,
            "geometry": block.name,
            "text": f"{mark.prefix}<>",
            "text_midpoint": self._at(label.at),
            "angle": label.degrees,
        } | {key: self._at(at) for key, at in points.items()}
        entity: Any = self.drawing.modelspace().new_entity("DIMENSION", attributes)
        if mark.kind != "linear":
            DimStyleOverride(entity, {"dimtoh": 1, "dimtofl": 0}).commit()
