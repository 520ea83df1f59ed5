"""A drawing in the narrow kind of XML that Linkage's own parser reads.

That parser takes no declaration or comment, unescapes nothing, and finds an attribute by searching for the end of its
name. So names are plain ASCII, `id` comes first, and there are no attributes but Linkage's own.
"""

import numpy as np
from lxml import etree

from ..markup import Element, add
from .drawing import Connector, Drawing

_STORED_UNIT = 0.0254 / 96
_MECHANISM_LAYER = 16
_VIEW_PIXELS = 500


def file_bytes(drawing: Drawing) -> bytes:
    """The whole file."""
    scale = drawing.mechanism.metres / _STORED_UNIT
    ids = {connector: number for number, connector in enumerate(drawing.connectors)}
    root = etree.Element("linkage2")
    _add_view(root, [connector.at * scale for connector in ids], drawing.mechanism.units)
    for connector in ids:
        _add_connector(root, connector, ids, scale)
    for number, bar in enumerate(drawing.bars):
        link = add(root, "Link", id=number, name=bar.name, layer=_MECHANISM_LAYER, linesize=1)
        if bar.stroke:
            link.set("actuator", "true")
            _set(link, throw=bar.stroke.span * scale, cpm=bar.stroke.rate, startoffset=bar.stroke.done * scale)
        for connector in bar.connectors:
            add(link, "connector", id=ids[connector])
    etree.indent(root, "\t")
    return (etree.tostring(root) + b"\n").replace(b"\n", b"\r\n")


def _add_view(root: Element, places: list[complex], units: str) -> None:
    """The zoom and scroll that centre the mechanism in the window."""
    xs, ys = np.real(places), np.imag(places)
    zoom = float(f"{_VIEW_PIXELS / (max(np.ptp(xs), np.ptp(ys)) or _VIEW_PIXELS):.3g}")
    x, y = (round(float(values.min() + values.max()) / 2 * zoom) for values in (xs, ys))
    program = add(root, "program")
    _set(program, zoom=zoom, xoffset=x, yoffset=-y, scalefactor=1)
    program.set("units", "Inches" if units in ("in", "ft") else "Millimeters")


def _add_connector(root: Element, connector: Connector, ids: dict[Connector, int], scale: float) -> None:
    element = add(root, "connector", id=ids[connector], name=connector.name, layer=_MECHANISM_LAYER)
    _set(element, x=connector.at.real * scale, y=connector.at.imag * scale)
    flags = {"anchor": connector.anchor, "draw": connector.traced, "slider": connector.limits, "input": connector.motor}
    element.attrib.update({key: "true" for key, value in flags.items() if value})
    if motor := connector.motor:
        _set(element, rpm=motor.rate)
        if motor.span:
            _set(element, limitangle=motor.span, startoffset=motor.done)
    for limit in connector.limits:
        add(element, "slidelimit", id=ids[limit])


def _set(element: Element, **values: float) -> None:
    """Numbers as plain decimals, with the 15 digits that keep redundant links in agreement."""
    for key, value in values.items():
        element.set(key, np.format_float_positional(value + 0.0, 15, fractional=False, trim="-"))
