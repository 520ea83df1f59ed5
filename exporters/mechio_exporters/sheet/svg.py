"""The sheets as one SVG, side by side, in millimetres."""

from collections.abc import Iterator, Sequence
from html import escape

from mechio_solvers.arrays import Complexes

from ..naming import one_line
from .frame import Title
from .lettering import CAPITAL
from .marks import SHEET_GAP, Arrowhead, Circle, Pen, Sheet, Simple, Text, simple

_FONTS = "Arial, Helvetica, 'Liberation Sans', sans-serif"


def document(sheets: Sequence[Sheet], title: Title) -> bytes:
    """A group for each sheet, and in it one for each layer."""
    size = sheets[0].paper.size
    pitch = size.real + SHEET_GAP
    width, height = f"{len(sheets) * pitch - SHEET_GAP:g}", f"{size.imag:g}"
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}"'
        f' font-family="{_FONTS}" fill="none" stroke-linejoin="round" xml:space="preserve">',
        f"<title>{escape(one_line(title.name))}</title>",
    ]
    for index, sheet in enumerate(sheets):
        lines.append(f'<g id="sheet-{index + 1}" transform="translate({index * pitch:g} {height})">')
        lines.append(f'<rect y="-{height}" width="{size.real:g}" height="{height}" fill="white"/>')
        lines += [*_layers(sheet), "</g>"]
    return "\n".join([*lines, "</svg>", ""]).encode()


def _layers(sheet: Sheet) -> Iterator[str]:
    marks = [(mark, view.origin) for view in sheet.views for mark in simple(view.marks)]
    for pen in Pen:
        dashes = f' stroke-dasharray="{" ".join(map(str, pen.dashes))}"' if pen.dashes else ""
        yield f'<g class="{pen.layer}" stroke="rgb{pen.colour}" stroke-width="{pen.weight}"{dashes}>'
        yield from (_element(mark, origin) for mark, origin in marks if mark.pen is pen)
        yield "</g>"


def _element(mark: Simple, origin: complex) -> str:
    if isinstance(mark, Text):
        at = origin + mark.start + mark.align * mark.width * mark.direction
        return (
            f'<text transform="translate({at.real:.3f} {-at.imag:.3f}) rotate({-mark.degrees + 0.0:.3f})"'
            f' font-size="{mark.height / CAPITAL:.3f}" text-anchor="{"middle" if mark.align else "start"}"'
            f' fill="black" stroke="none">{escape(mark.text)}</text>'
        )
    if isinstance(mark, Circle):
        at = origin + mark.centre
        return f'<circle cx="{at.real:.3f}" cy="{-at.imag:.3f}" r="{mark.radius:.3f}"/>'
    points = _points(origin + mark.trace())
    if isinstance(mark, Arrowhead):
        return f'<polygon points="{points}" fill="black" stroke="none"/>'
    return f'<{"polygon" if mark.closed else "polyline"} points="{points}"/>'


def _points(points: Complexes) -> str:
    return " ".join(f"{at.real:.3f},{-at.imag:.3f}" for at in points.tolist())
