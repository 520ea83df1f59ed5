"""Drawings as other programs make them, drawn here with ezdxf alone."""

import re
from itertools import combinations

import ezdxf
import numpy as np
import pytest
from ezdxf.math import Matrix44, rational_bspline_from_arc

import mechio
from oddities import ODDITIES
from support import fixture, motion_difference, run

FOUR_BAR = mechio.four_bar(80, 30, 100, 70, point={"distance": 50, "angle": 36.86989764584402})
PLATES = {"ground": [0, 80], "crank": [0, 30], "coupler": [0, 100, 40 + 30j], "rocker": [0, 70]}


def xy(at):
    return complex(at).real, complex(at).imag


def polygon(centre, sides):
    return [xy(centre + 2 * np.exp(2j * np.pi * corner / sides)) for corner in range(sides + 1)]


HOLES = {
    "circle": lambda space, at: space.add_circle(xy(at), 2),
    "twice": lambda space, at: [space.add_circle(xy(at), 2) for _ in range(2)],
    "counterbore": lambda space, at: [space.add_circle(xy(at), radius) for radius in (2, 3)],
    "full arc": lambda space, at: space.add_arc(xy(at), 2, 30, 390),
    "two arcs": lambda space, at: [space.add_arc(xy(at), 2, start, start + 180) for start in (-90, 90)],
    "bulges": lambda space, at: space.add_lwpolyline([(*xy(at - 2), -1), (*xy(at + 2), -1)], "xyb", close=True),
    "ellipse": lambda space, at: space.add_ellipse(xy(at), (2, 0), 0.997),
    "spline": lambda space, at: space.add_spline().apply_construction_tool(
        rational_bspline_from_arc(xy(at), 2, 0, 360)
    ),
    "open polyline": lambda space, at: space.add_polyline2d(polygon(at, 16)),
    "loose lines": lambda space, at: [
        space.add_line(*side) for side in zip(polygon(at, 6), polygon(at, 6)[1:], strict=False)
    ],
    "D": lambda space, at: [space.add_arc(xy(at), 2, 120, 60), space.add_line(*polygon(at, 6)[1:3])],
    "keyway": lambda space, at: space.add_lwpolyline(
        [(*xy(at + 2 * np.exp(0.3j)), np.tan((2 * np.pi - 0.6) / 4))]
        + [(*xy(at + corner), 0) for corner in (2 * np.exp(-0.3j), 2.6 - 0.591j, 2.6 + 0.591j)],
        "xyb",
        close=True,
    ),
    "centre lines": lambda space, at: [space.add_circle(xy(at), 2), space.add_line(xy(at - 20j), xy(at + 5j))],
}


def sheet(plates=PLATES, hole=HOLES["circle"], gap=0.0, units=4):
    """Rectangular plates of loose lines, each turned another way."""
    drawing = ezdxf.new("R2010", units=units)
    space = drawing.modelspace()
    for index, holes in enumerate(plates.values()):
        origin, turn = 250 * index + 40j, np.exp(0.7j * index)
        width, height = max(np.real(holes)) + 8, max(np.abs(np.imag(holes))) + 8
        corners = [
            origin + turn * c for c in (-8 - 1j * height, width - 1j * height, width + 1j * height, -8 + 1j * height)
        ]
        for side in (2, 0, 3, 1, 1):
            space.add_line(xy(corners[side] + gap * (side == 0)), xy(corners[side - 1]))
        for at in holes:
            hole(space, origin + turn * at)
    return drawing


def verify(tmp_path, drawing, mechanism=FOUR_BAR, **options):
    drawing.saveas(tmp_path / "d.dxf")
    return mechio.verify(mechanism, tmp_path / "d.dxf", **options)


def errors(report):
    return [finding.code for finding in report.findings if finding.severity == "error"]


@pytest.mark.parametrize("hole", HOLES.values(), ids=HOLES)
def test_holes_however_drawn(tmp_path, hole):
    report = verify(tmp_path, sheet(hole=hole))
    assert (report.ok, len(report.dimensions)) == (True, 7), report
    assert errors(verify(tmp_path, sheet(PLATES | {"rocker": [0, 70.1]}, hole))) == ["dimension"]


def test_gap_and_border(tmp_path):
    drawing = sheet(gap=0.06)
    drawing.modelspace().add_lwpolyline([(-100, -100), (900, -100), (900, 200), (-100, 200)], close=True)
    report = verify(tmp_path, drawing)
    assert (report.ok, [f.code for f in report.findings]) == (True, ["units", "outline-gap"])


def test_nested_blocks_mirrored_twice(tmp_path):
    drawing = sheet()
    inner, outer = drawing.blocks.new("inner"), drawing.blocks.new("outer")
    for entity in list(drawing.modelspace()):
        entity.transform(Matrix44.scale(-0.5, 0.5, 0.5))
        drawing.modelspace().move_to_layout(entity, inner)
    outer.add_blockref("inner", (5, 5), {"xscale": -1, "rotation": 30})
    drawing.modelspace().add_blockref("outer", (100, 0), {"xscale": 2, "yscale": 2})
    assert verify(tmp_path, drawing).ok


def test_missing_extra_and_mirrored_parts_are_named(tmp_path):
    plates = {"ground": [0, 80], "coupler": [0, 100, 40 - 30j], "rocker": [0, 70], "bracket": [0, 150]}
    text = str(verify(tmp_path, sheet(plates)))
    for words in ("no part has the holes of crank", "mirror image of coupler", "match no link: plate2"):
        assert words in text


def test_a_second_copy_is_measured_too(tmp_path):
    report = verify(tmp_path, sheet(PLATES | {"again": [0, 70]}))
    assert report.ok
    assert re.search(r"are copies: plate[34] \(rocker\)", str(report))
    assert errors(verify(tmp_path, sheet(PLATES | {"again": [0, 70.1]}))) == ["dimension"]


def test_the_ground_may_be_left_out_but_not_be_wrong(tmp_path):
    report = verify(tmp_path, sheet({name: holes for name, holes in PLATES.items() if name != "ground"}))
    assert (report.ok, report.findings[0].code) == (True, "missing-part")
    assert errors(verify(tmp_path, sheet(PLATES | {"ground": [0, 130]}))) == ["missing-part"]


def test_wide_border_with_a_title_row_and_a_mark_far_away(tmp_path):
    drawing = sheet()
    space = drawing.modelspace()
    space.add_lwpolyline([(-100, -400), (900, -400), (900, 400), (-100, 400)], close=True)
    space.add_lwpolyline([(700, -390), (890, -390), (890, -380), (700, -380)], close=True)
    space.add_line((1e7, 0), (1e7, 1))
    report = verify(tmp_path, drawing)
    assert (report.ok, [f.code for f in report.findings]) == (True, ["units"])


@pytest.mark.parametrize("mechanism", [fixture("scotch-yoke"), ODDITIES["elliptic-trammel"]], ids=["yoke", "trammel"])
@pytest.mark.parametrize("kind", ["parts", "sheet"])
def test_any_edge_moved_in_our_own_drawings_is_caught(tmp_path, mechanism, kind):
    mechio.export(mechanism, path := tmp_path / f"m.{kind}.dxf")
    drawing = ezdxf.readfile(path)
    assert len(mechio.info(path)["links"]) == len(mechanism.links)
    assert verify(tmp_path, drawing, mechanism).ok
    edges = [edge for edge in drawing.modelspace() if edge.dxf.layer in ("PARTS", "CUT")]
    assert len(edges) > 8
    for edge in edges:
        edge.translate(0.1, 0, 0)
        assert not verify(tmp_path, drawing, mechanism).ok
        edge.translate(-0.1, 0, 0)


def test_import_of_plates_says_what_to_do(tmp_path):
    sheet().saveas(path := tmp_path / "d.dxf")
    assert "check the plates with `mechio verify`" in run("import", path).err


def test_wrong_unit(tmp_path):
    assert errors(verify(tmp_path, sheet(units=1))) == ["unit-slip"]
    assert verify(tmp_path, sheet(units=1), assume_units="mm").ok


@pytest.mark.parametrize(("text", "found"), [("<>", []), ("80.0", []), ("2x <> TYP", []), ("82", ["dimension-label"])])
def test_label_that_disagrees_with_its_geometry(tmp_path, text, found):
    drawing = sheet()
    drawing.modelspace().add_linear_dim((0, 70), (0, 40), (80, 40), text=text, override={"dimlfac": 1}).render()
    assert errors(verify(tmp_path, drawing)) == found


@pytest.mark.parametrize(("offset", "end", "found"), [(5, 60, []), (5.1, 60, ["dimension"]), (5, 50, ["short-slot"])])
def test_slot_offset_and_length(tmp_path, offset, end, found):
    drawing = sheet({"rocker": [0], "ground": [0, 38], "crank": [0, 18], "block": [0, 24]})
    space = drawing.modelspace()
    for entity in space.query("LINE")[:5]:
        space.delete_entity(entity)
    space.add_lwpolyline([(-70, 20), (70, 20), (70, 120), (-70, 120)], close=True)
    sides = [(offset + 2, 55, 0), (offset + 2, 40 + end, 1), (offset - 2, 40 + end, 0), (offset - 2, 55, 1)]
    space.add_lwpolyline(sides, "xyb", close=True)
    assert errors(verify(tmp_path, drawing, fixture("crank-shaper"))) == found


def test_overlapping_plates_are_refused(tmp_path):
    drawing = sheet({"a": [0, 80]})
    drawing.modelspace().add_lwpolyline([(70, 30), (90, 30), (90, 120), (70, 120)], close=True)
    drawing.modelspace().add_circle((80, 110), 2)
    with pytest.raises(mechio.InputError, match="cannot be separated"):
        verify(tmp_path, drawing)


def lines(mechanism, scale=1.0, circles=False, row=1):
    """The bars of a mechanism in one pose, and each slider's line, with nothing else said."""
    drawing, motion = ezdxf.new("R2010", units=4), mechio.solve(mechanism, 7)
    at = {name: tuple(scale * point.position[row]) for name, point in motion.points.items()}
    bars = [pair for link in mechanism.moving_links for pair in combinations(link.points, 2)]
    for a, b in [*bars, *(slider.line for slider in mechanism.sliders)]:
        drawing.modelspace().add_line(at[a], at[b])
    for name, place in at.items() if circles else ():
        drawing.modelspace().add_circle(place, 1.5)
        drawing.modelspace().add_text(name).set_placement((place[0] + 2, place[1] + 2))
    return drawing


@pytest.mark.parametrize("name", ["cutter", "jansen", "triad-six-bar", "five-bar", "triple-rocker", "slider-crank"])
def test_line_sketch_verifies(tmp_path, name):
    report = verify(tmp_path, lines(fixture(name)), fixture(name))
    assert report.ok, report
    assert errors(verify(tmp_path, lines(fixture(name), 25.4), fixture(name))) == ["unit-slip"]


def test_frames_and_symbols_are_no_bars(tmp_path):
    drawing = lines(FOUR_BAR)
    space = drawing.modelspace()
    space.add_lwpolyline([(-200, -200), (300, -200), (300, 200), (-200, 200)], close=True)
    space.add_line((-50, -90), (150, -70))
    for x in (0, 80):
        space.add_lwpolyline([(x, 0), (x - 3, -5), (x + 3, -5)], close=True)
        for step in (-2, 0, 2):
            space.add_line((x + step, -5), (x + step - 2, -7))
    report = verify(tmp_path, drawing)
    assert report.ok, report
    assert "17 lines are left out" in str(report)


def bars(*ends):
    drawing = ezdxf.new("R2010", units=4)
    for a, b in ends:
        drawing.modelspace().add_line(xy(a), xy(b))
    return drawing


def test_guide_drawn_from_the_crank_pivot(tmp_path):
    """With the rod's end pinned, this would be one rigid triangle that also has mobility 1."""
    assert verify(tmp_path, bars((0, 30j), (30j, 40), (0, 100)), mechio.slider_crank(30, 50)).ok
    assert len(mechio.load(tmp_path / "d.dxf", ground="P1", drive="P1-P2").sliders) == 1
    assert "add --ground" in run("import", tmp_path / "d.dxf", "--drive", "P1-P2").err


def test_lines_that_just_miss_are_named(tmp_path):
    report = verify(tmp_path, bars((0, 30j), (30j, 79.5 + 70j), (80 + 70j, 80)))
    assert not report.ok
    assert "P3 and P4 are 0.5 mm apart" in str(report)


def test_line_sketch_with_a_wrong_bar(tmp_path):
    report = verify(tmp_path, lines(mechio.four_bar(80, 30, 100, 70.1)), mechio.four_bar(80, 30, 100, 70))
    assert [dimension.name for dimension in report.dimensions if not dimension.ok] == ["rocker B0-B"]


def test_line_sketch_imports_once_ground_and_drive_are_named(tmp_path):
    lines(FOUR_BAR, circles=True, row=0).saveas(path := tmp_path / "d.dxf")
    assert "--ground" in run("solve", path).err
    assert run("import", path, "--ground", "A0,B0", "--drive", "A0", "-o", tmp_path / "m.toml").code == 0
    assert motion_difference(FOUR_BAR, mechio.load(tmp_path / "m.toml")) < 1e-9


def test_blocks_that_multiply_are_refused_unexpanded(tmp_path):
    drawing = ezdxf.new()
    drawing.blocks.new("b0").add_line((0, 0), (1, 0))
    for level in range(1, 12):
        block = drawing.blocks.new(f"b{level}")
        for _ in range(10):
            block.add_blockref(f"b{level - 1}", (0, 0))
    drawing.modelspace().add_blockref("b11", (0, 0))
    with pytest.raises(mechio.InputError, match="the limit is 300,000 entities"):
        verify(tmp_path, drawing)
    drawing.blocks.get("b0").add_blockref("b11", (0, 0))
    with pytest.raises(mechio.InputError, match="hold themselves"):
        verify(tmp_path, drawing)
