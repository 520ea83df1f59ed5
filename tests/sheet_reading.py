"""Measures a drawing sheet's DXF as a CAD program shows it, with none of the writer's code."""

import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import shapely
from ezdxf.addons.drawing import Frontend, RenderContext, recorder
from ezdxf.fonts import fonts

from support import missing, program


def at(vector):
    return complex(vector[0], vector[1])


@cache
def _arial():
    """The file of Arial, or of a font with the same widths."""
    found = subprocess.run([program("fc-match"), "-f", "%{file}", "Arial"], capture_output=True, text=True, check=True)
    file = Path(found.stdout)
    if not file.name.lower().startswith(("arial", "liberationsans", "arimo")):
        missing("neither Arial nor Liberation Sans is installed")
    if not fonts.font_manager.has_font(file.name):
        fonts.font_manager.scan_folder(file.parent)
    return file.name


def text_entities(drawing):
    space = drawing.modelspace()
    labels = [
        label for dimension in space.query("DIMENSION") for label in dimension.get_geometry_block().query("MTEXT")
    ]
    return [*space.query("TEXT MTEXT"), *labels]


def inked_texts(drawing):
    """Each text, with the hull of its letters as ezdxf's drawing add-on renders them."""
    for style in drawing.styles:
        style.dxf.font = _arial()
    backend = recorder.Recorder()
    frontend, found = Frontend(RenderContext(drawing), backend), []
    for entity in text_entities(drawing):
        backend.records.clear()
        frontend.draw_entities([entity])
        points = np.concatenate([path.np_vertices() for record in backend.records for path in record.paths])
        found.append((entity.plain_text(), shapely.multipoints(points).convex_hull))
    return found


def frames(drawing, layer="FRAME"):
    """The closed rectangle on a layer of each sheet, from left to right."""
    lines = drawing.modelspace().query(f"LWPOLYLINE[layer=='{layer}']")
    return [shapely.Polygon(line.get_points("xy")) for line in lines if line.closed]


def text_faults(drawing):
    """Texts that touch each other or a ruled line, or leave the frame. Grid references belong in the border."""
    words, hulls = zip(*inked_texts(drawing), strict=True)
    tree = shapely.STRtree(hulls)
    faults = [f"{words[a]} overlaps {words[b]}" for a, b in tree.query(hulls, "intersects").T if a < b]
    inner, outer = (shapely.union_all(frames(drawing, layer)) for layer in ("FRAME", "TABLES"))
    for word, hull in zip(words, hulls, strict=True):
        if not (inner.contains(hull) or (len(word) <= 2 and outer.contains(hull))):
            faults.append(f"{word} leaves the frame")
    for line in drawing.modelspace().query("LINE LWPOLYLINE[layer ? 'FRAME|TABLES']"):
        points = [line.dxf.start.vec2, line.dxf.end.vec2] if line.dxftype() == "LINE" else line.get_points("xy")
        rule = shapely.LineString([tuple(point) for point in points])
        faults += [f"{words[index]} crosses a rule" for index in tree.query(rule, "intersects")]
    return faults


def _arcs(entity):
    pieces = [entity] if entity.dxftype() == "CIRCLE" else entity.virtual_entities()
    return [(at(piece.dxf.center), piece.dxf.radius) for piece in pieces if piece.dxftype() != "LINE"]


def plates(drawing):
    """Each outline on the layer PARTS as its arcs, with the arcs of each hole and slot in it."""
    shapes = [_arcs(entity) for entity in drawing.modelspace().query("*[layer=='PARTS']")]
    rim = max(arcs[0][1] for arcs in shapes)
    outlines = [arcs for arcs in shapes if arcs[0][1] > 0.999 * rim]
    for outline in outlines:
        face = shapely.multipoints([(c.real, c.imag) for c, _ in outline]).convex_hull.buffer(rim)
        inside = (arcs for arcs in shapes if shapely.contains_xy(face, arcs[0][0].real, arcs[0][0].imag))
        yield outline, [arcs for arcs in inside if arcs not in outlines]


def undimensioned(drawing, resolution):
    """What a workshop could not tell from the dimensions. Centres closer than `resolution` count as in line."""
    dimensions = list(drawing.modelspace().query("DIMENSION"))
    linear = [(at(d.dxf.defpoint2), at(d.dxf.defpoint3), d.dxf.angle) for d in dimensions if d.dimtype == 0]
    radii = [(at(d.dxf.defpoint), d.get_measurement()) for d in dimensions if d.dimtype == 4]
    diameters = [
        ((at(d.dxf.defpoint) + at(d.dxf.defpoint4)) / 2, d.get_measurement() / 2) for d in dimensions if d.dimtype == 3
    ]

    def near(value, others):
        return any(abs(value - other) <= resolution for other in others)

    def sized(arcs, sizes):
        return any(near(c, [centre]) and near(r, [radius]) for c, r in arcs for centre, radius in sizes)

    lacking, count = [], 0
    for outline, openings in plates(drawing):
        centres, count = [centre for arcs in (outline, *openings) for centre, _ in arcs], count + 1
        own = [(a, b, angle) for a, b, angle in linear if near(a, centres) and near(b, centres)]
        for angle, part in ((0, np.real), (90, np.imag)):
            known, pairs = [part(centres[0])], [(part(a), part(b)) for a, b, x in own if abs(x - angle) < 1e-6]
            for _ in pairs:
                known += [b for pair in pairs for a, b in (pair, pair[::-1]) if near(a, known) and not near(b, known)]
            lacking += ["position" for centre in centres if not near(part(centre), known)]
        lacking += ["radius"] * (not sized(outline, radii))
        holes = [arcs[0] for arcs in openings if len(arcs) == 1]
        lacking += ["diameter" for _, r in holes if not sized([x for x in holes if near(x[1], [r])], diameters)]
        for (start, radius), (end, _) in (arcs for arcs in openings if len(arcs) == 2):
            across = (a + b for a, b, _ in linear if near(abs(a - b), [2 * radius]))
            if not any(near(abs(twice / 2 - start) + abs(twice / 2 - end), [abs(end - start)]) for twice in across):
                lacking.append("slot width")
    tops = [view.get_points("xy")[2:] for view in drawing.modelspace().query("LWPOLYLINE[layer=='SIDE_VIEWS']")]
    measured = sum(any(near(a, [at(left)]) and near(b, [at(right)]) for a, b, _ in linear) for right, left in tops)
    return lacking + ["thickness"] * (count - measured)
