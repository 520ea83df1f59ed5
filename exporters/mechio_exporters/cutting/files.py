"""The same paths as DXF and as SVG."""

from math import tan

from ezdxf.enums import TextEntityAlignment
from lxml import etree

from ..cad import dxf_bytes, new_drawing, xy
from ..markup import add, xml_bytes
from ..plates import Arc, Loop
from .paths import Circle, Paths

_RED, _BLUE = 1, 5
_CAPITAL = 0.72
"""The height of a capital in a usual sans-serif font, as a share of the font's size."""
_SVG, _INKSCAPE = "http://www.w3.org/2000/svg", "http://www.inkscape.org/namespaces/inkscape"


def as_dxf(paths: Paths) -> bytes:
    """Circles and closed polylines with bulges on CUT, text on LABELS."""
    drawing = new_drawing(paths.units)
    drawing.layers.add("CUT", color=_RED)
    drawing.layers.add("LABELS", color=_BLUE)
    space = drawing.modelspace()
    for cut in paths.cuts:
        if isinstance(cut, Circle):
            space.add_circle(xy(cut.centre), cut.radius, dxfattribs={"layer": "CUT"})
        else:
            points = [(*xy(edge.start), tan(edge.sweep / 4) if isinstance(edge, Arc) else 0.0) for edge in cut]
            space.add_lwpolyline(points, "xyb", close=True, dxfattribs={"layer": "CUT"})
    for text, centre, height in paths.labels:
        plain = text.replace("^", "^ ").replace("%%", "% %").replace("\\", "/")
        entity = space.add_text(plain, height=height, dxfattribs={"layer": "LABELS"})
        entity.set_placement(xy(centre), align=TextEntityAlignment.MIDDLE_CENTER)
    return dxf_bytes(drawing, 0j, paths.size)


def as_svg(paths: Paths) -> bytes:
    """Red hairlines and blue text, in two layers. The page states its size, so no program has to guess a resolution."""
    width, height = paths.size.real, paths.size.imag
    root = etree.Element(f"{{{_SVG}}}svg", nsmap={None: _SVG, "inkscape": _INKSCAPE})  # type: ignore[dict-item]
    root.set("width", f"{_number(width)}{paths.units}")
    root.set("height", f"{_number(height)}{paths.units}")
    root.set("viewBox", f"0 0 {_number(width)} {_number(height)}")

    def layer(name: str, **style: str) -> etree._Element:
        inkscape = {f"{{{_INKSCAPE}}}groupmode": "layer", f"{{{_INKSCAPE}}}label": name}
        return add(root, "g", id=name, **inkscape, **{key.replace("_", "-"): value for key, value in style.items()})

    hairline = min(0.001 if paths.units == "in" else 0.0254, width / 2000)
    cuts = layer("CUT", fill="none", stroke="#ff0000", stroke_width=_number(hairline))
    for cut in paths.cuts:
        if isinstance(cut, Circle):
            x, y = _on_page(cut.centre, height)
            add(cuts, "circle", cx=x, cy=y, r=_number(cut.radius))
        else:
            add(cuts, "path", d=_path(cut, height))
    labels = layer("LABELS", fill="#0000ff", font_family="sans-serif", text_anchor="middle")
    for text, centre, size in paths.labels:
        x, y = _on_page(centre - 0.5j * size, height)
        add(labels, "text", text, x=x, y=y, **{"font-size": _number(size / _CAPITAL)})
    return xml_bytes(root)


def _path(loop: Loop, height: float) -> str:
    """Arcs go in halves: the centre of a whole half circle would hang on the last digit of its ends."""
    words = ["M", *_on_page(loop[0].start, height)]
    for edge in loop:
        if isinstance(edge, Arc):
            for share in (0.5, 1.0):
                words += ["A", *[_number(edge.radius)] * 2, "0 0 0", *_on_page(edge.at(share), height)]
        else:
            words += ["L", *_on_page(edge.end, height)]
    return " ".join([*words, "Z"])


def _on_page(at: complex, height: float) -> tuple[str, str]:
    """SVG's y runs down the page."""
    return _number(at.real), _number(height - at.imag)


def _number(value: float) -> str:
    return f"{value:.9f}".rstrip("0").rstrip(".")
