"""The parts for a laser cutter: DXF, SVG and the bill."""

import os
import re
import subprocess
from dataclasses import replace
from itertools import combinations
from math import pi

import ezdxf
import ezdxf.path
import numpy as np
import pytest
import shapely
from lxml import etree
from matplotlib.image import imread
from scipy.ndimage import label

import mechio
from mechio.importers.svg import read_loops
from mechio_solvers.model import Parts
from oddities import ODDITIES, every_mechanism
from support import fixture, program

SIZES = Parts(width=12, thickness=3, pin_diameter=4, clearance=0.2)
TERNARY = replace(mechio.four_bar(80, 30, 90, 70, point={"distance": 50, "angle": 40}), parts=SIZES)


def export(mechanism, folder):
    reports = mechio.export(mechanism, folder, "parts", name="m")
    assert [report.ok for report in reports] == [True, True], "\n".join(map(str, reports))
    return reports[0]


def region(entity):
    return shapely.Polygon([(v.x, v.y) for v in ezdxf.path.make_path(entity).flattening(1e-3, 16)])


def outlines(space):
    loops = [region(entity) for entity in space.query("LWPOLYLINE")]
    return [loop for loop in loops if not any(other is not loop and other.contains(loop) for other in loops)]


@every_mechanism
def test_parts_verify_lie_apart_and_show_a_moved_hole(tmp_path, mechanism):
    export(mechanism, tmp_path)
    drawing = ezdxf.readfile(tmp_path / "m.parts.dxf")
    space, step = (
        drawing.modelspace(),
        {"in": 0.1 / 25.4, "mm": 0.1, "um": 0.0005}[mechanism.units],
    )
    assert not drawing.audit().has_errors
    kinds = {(entity.dxf.layer, entity.dxftype()) for entity in space}
    assert kinds == {("CUT", "CIRCLE"), ("CUT", "LWPOLYLINE"), ("LABELS", "TEXT")}
    assert all(entity.closed and entity.has_arc for entity in space.query("LWPOLYLINE"))
    plates = outlines(space)
    assert len(plates) == len(mechanism.links)
    assert all(a.distance(b) > 0 for a, b in combinations(plates, 2))
    for text in space.query("TEXT"):
        assert shapely.contains_xy(plates, *text.dxf.align_point.vec2).sum() == 1
    space.query("CIRCLE")[-1].translate(0.6 * step, 0.8 * step, 0)
    drawing.saveas(tmp_path / "moved.parts.dxf")
    assert not mechio.verify(mechanism, tmp_path / "moved.parts.dxf").ok
    page = etree.parse(tmp_path / "m.parts.svg")
    circle = page.findall(".//{*}circle")[-1]
    circle.set("transform", f"translate({0.6 * step} {0.8 * step})")
    page.write(tmp_path / "moved.parts.svg")
    assert not mechio.verify(mechanism, tmp_path / "moved.parts.svg").ok


@pytest.mark.parametrize("kerf", [0, 0.3])
def test_paths_lie_half_a_kerf_into_the_waste(tmp_path, kerf):
    export(replace(TERNARY, parts=replace(SIZES, kerf=kerf)), tmp_path)
    space = ezdxf.readfile(tmp_path / "m.parts.dxf").modelspace()
    assert sorted(2 * c.dxf.radius for c in space.query("CIRCLE")) == pytest.approx([2 - kerf] + 8 * [4.2 - kerf])
    crank, width = min(outlines(space), key=lambda plate: plate.area), 12 + kerf
    assert crank.area == pytest.approx(30 * width + pi * width**2 / 4, rel=2e-4)


def test_a_slot_is_narrowed_by_the_kerf(tmp_path):
    export(replace(fixture("slider-crank"), parts=replace(SIZES, kerf=0.3)), tmp_path)
    loops = map(region, ezdxf.readfile(tmp_path / "m.parts.dxf").modelspace().query("LWPOLYLINE"))
    assert min(2 * shapely.maximum_inscribed_circle(loop, 1e-3).length for loop in loops) == pytest.approx(
        3.9, abs=0.01
    )


def test_a_hole_narrower_than_the_kerf_is_named(tmp_path):
    report, _ = mechio.export(replace(TERNARY, parts=replace(SIZES, kerf=2.5)), tmp_path, "parts")
    assert any(finding.code == "kerf-too-wide" and "K in coupler" in finding.message for finding in report.findings)


def test_plates_are_not_mirrored_and_the_page_is_true_size(tmp_path):
    export(TERNARY, tmp_path)
    drawing, page = ezdxf.readfile(tmp_path / "m.parts.dxf"), etree.parse(tmp_path / "m.parts.svg").getroot()
    assert drawing.units == 4
    assert page.get("viewBox") == f"0 0 {page.get('width')} {page.get('height')}".replace("mm", "")
    in_dxf = [complex(*circle.dxf.center.vec2) for circle in drawing.modelspace().query("CIRCLE")]
    in_svg = [complex(float(circle.get("cx")), -float(circle.get("cy"))) for circle in page.iter("{*}circle")]
    for a, b, k in (in_dxf[4:7], in_svg[4:7]):
        assert abs(b - a) == pytest.approx(90)
        assert (k - a) / (b - a) * 90 == pytest.approx(50 * np.exp(1j * np.radians(40)))


@pytest.mark.parametrize(("units", "code", "crank"), [("m", 4, 2000), ("cm", 4, 20), ("in", 1, 2), ("ft", 1, 24)])
def test_files_are_in_millimetres_or_inches(tmp_path, units, code, crank):
    export(mechio.four_bar(7, 2, 8, 6, units=units), tmp_path)
    drawing = ezdxf.readfile(tmp_path / "m.parts.dxf")
    first, second = (circle.dxf.center for circle in drawing.modelspace().query("CIRCLE")[2:4])
    assert (drawing.units, first.distance(second)) == (code, pytest.approx(crank))


def test_bill_gives_each_pin_its_grip(tmp_path):
    export(TERNARY, tmp_path)
    rows = [re.split(r"\s{2,}", line.strip()) for line in (tmp_path / "m.parts.txt").read_text("utf-8").splitlines()]
    assert ["2", "coupler", "K"] in rows
    assert ["A", "1-2", "6.5", "1", "0", "crank, coupler"] in rows


def test_names_stay_text(tmp_path):
    export(ODDITIES["awkward-names"], tmp_path)
    assert "点 <K>" in [text.text for text in etree.parse(tmp_path / "m.parts.svg").iter("{*}text")]


def test_librecad_draws_the_parts(tmp_path):
    export(TERNARY, tmp_path)
    (tmp_path / "m.parts.dxf").rename(tmp_path / "m.dxf")
    home = dict.fromkeys(("HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_RUNTIME_DIR"), str(tmp_path))
    settings = {"env": os.environ | home | {"QT_QPA_PLATFORM": "offscreen"}, "cwd": tmp_path, "timeout": 60}
    subprocess.run([program("librecad"), "dxf2pdf", "-a", "m.dxf"], check=True, **settings)
    subprocess.run([program("pdftoppm"), "-png", "-r", "200", "-singlefile", "m.pdf", "m"], check=True, **settings)
    red, _, blue = imread(tmp_path / "m.png")[..., :3].T
    assert (blue - red > 0.2).any(), "the labels"
    assert label(red - blue > 0.2, np.ones((3, 3)))[1] == 4 + 9, "each outline and hole"


def svg(folder, body, page='width="100mm" height="50mm" viewBox="0 0 200 100"'):
    (folder / "x.parts.svg").write_text(f'<svg xmlns="http://www.w3.org/2000/svg" {page}>{body}</svg>')
    return folder / "x.parts.svg"


@pytest.mark.parametrize(
    "body",
    [
        '<circle cx="40" cy="20" r="10"/><circle r="5" style="display: none"/><defs><circle r="3"/></defs>',
        '<g transform="rotate(90,40,0) scale(2)"><ellipse cx="30" rx="5" ry="5"/></g>',
        '<rect x="30" y="10" width="20" height="20" rx="10"/>',
        '<path d="m30,20a10 10 0 1110 10 10,10 0 0 1-10-10z"/>',
        '<path transform="matrix(0 1 1 0 40 20)" d="M10 0C10 5.523 5.523 10 0 10S-10 5.523-10 0s4.477-10 10-10'
        ' 10 4.477 10 10"/>',
    ],
)
def test_svg_circles_however_drawn(tmp_path, body):
    (loop,) = read_loops(svg(tmp_path, body), None)
    assert np.abs(1000 * loop - (20 - 10j)) == pytest.approx(5, abs=2e-3)
    assert shapely.Polygon([(z.real, z.imag) for z in 1000 * loop]).area == pytest.approx(25 * pi, rel=2e-3)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("", "no closed outline"),
        ('<path d="M0 0L1"/>', "path data"),
        ("<use/>", "clones"),
        ('<circle r="1%"/>', "plain"),
    ],
)
def test_svg_that_cannot_be_measured(tmp_path, body, cause):
    with pytest.raises(mechio.InputError, match=cause):
        mechio.verify(TERNARY, svg(tmp_path, body))
