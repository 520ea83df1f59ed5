"""`verify` passes the same mechanism however it is drawn, and catches every planted difference."""

import random
import re
from cmath import rect
from dataclasses import replace

import ezdxf
import pytest
from ezdxf.math import Matrix44
from lxml import etree

import mechio
from mechio_solvers.model import Link, Points, Slider
from oddities import EVERY_MECHANISM, every_mechanism
from support import FIXTURES, every_fixture, fixture, run

CUTTER = fixture("cutter")
NUDGE = 0.05
"""In mm: five times the default tolerance."""


def errors(report):
    return {finding.code for finding in report.findings if finding.severity == "error"}


def differing(report):
    return {dimension.name: dimension.difference for dimension in report.dimensions if not dimension.ok}


def exported(mechanism, folder, suffix, **options):
    path = folder / f"model{suffix}"
    assert mechio.export(mechanism, path, steps=12, **options)[0].ok
    return path


def edit_dxf(path, change):
    drawing = ezdxf.readfile(path)
    change(drawing)
    drawing.saveas(path)


def drag(drawing, place, step, kinds=("LINE", "CIRCLE", "POINT")):
    """Move the line ends and centres that lie at a place, as a user does in CAD."""
    for entity in drawing.modelspace().query(" ".join(kinds)):
        for key in {"LINE": ("start", "end"), "CIRCLE": ("center",), "POINT": ("location",)}[entity.dxftype()]:
            if entity.dxf.get(key).distance(place) < 1e-6:
                entity.dxf.set(key, entity.dxf.get(key) + step)


def start_of(mechanism, point):
    return tuple(mechio.solve(mechanism, 1).points[point].position[0])


def nudge_urdf(path, query, key="xyz"):
    tree = etree.parse(path)
    (element,) = tree.xpath(query, namespaces={"drake": "http://drake.mit.edu"})
    x, *rest = (element.get(key) if key else element.text).split()
    moved = " ".join([repr(float(x) + NUDGE / 1000), *rest])
    if key:
        element.set(key, moved)
    else:
        element.text = moved
    tree.write(path)


def disguised(mechanism, seed=1):
    """The mechanism under other names, in another order, moved, turned and without its drives."""
    shuffle, turn = random.Random(seed).sample, rect(1, 2.0)
    names = {old: f"p{n}" for n, old in enumerate(shuffle(list(mechanism.pose), len(mechanism.pose)))}
    links = shuffle(mechanism.links, len(mechanism.links))
    bodies = {link.name: f"k{n}" for n, link in enumerate(links)}

    def moved(points):
        return Points({names[point]: turn * at + mechanism.size * (3 - 2j) for point, at in points.items()})

    def renamed(link):
        own = Points({names[point]: at for point, at in link.points.items()})
        return Link(bodies[link.name], moved(link.points) if link.name == mechanism.ground else own)

    start = mechio.solve(mechanism, 7).points
    return mechio.Mechanism(
        tuple(map(renamed, links)),
        moved({point: complex(*start[point].position[2]) for point in mechanism.pose}),
        tuple(
            Slider(f"s{n}", names[s.point], bodies[s.guide], tuple(map(names.get, s.line)), bodies.get(s.link), s.angle)
            for n, s in enumerate(mechanism.sliders[::-1])
        ),
        ground=bodies[mechanism.ground],
        units=mechanism.units,
    )


@pytest.mark.parametrize("kinds", [("LINE", "CIRCLE"), ("LINE",), ("CIRCLE",)], ids="+".join)
def test_command_names_the_dimension_of_a_pin_moved_in_the_dxf(tmp_path, kinds):
    path = exported(CUTTER, tmp_path, ".dxf")
    edit_dxf(path, lambda drawing: drag(drawing, start_of(CUTTER, "B0"), (NUDGE, 0), kinds))
    result = run("verify", FIXTURES / "cutter.toml", path)
    assert result.code == 1
    assert re.search(r"error: .*A0-B0.*0\.05", result.out)


def test_command_names_the_dimension_of_a_pin_moved_in_the_urdf(tmp_path):
    path = exported(CUTTER, tmp_path, ".urdf")
    assert run("verify", FIXTURES / "cutter.toml", path).code == 0
    nudge_urdf(path, "joint[@name='A_joint']/origin")
    result = run("verify", FIXTURES / "cutter.toml", path)
    assert result.code == 1
    assert "crank A0-A is 40.05 mm, not 40" in result.out


@pytest.mark.parametrize(
    ("query", "key", "dimension"),
    [
        ("joint[@name='B-fixed']/origin", "xyz", "B0-B"),
        ("joint[@name='K-fixed']/origin", "xyz", "A-K"),
        ("//drake:ball_constraint_p_AP", "value", "A-B"),
        ("//drake:ball_constraint_p_BQ", "value", "B0-B"),
        ("gazebo/joint/pose", None, "B0-B"),
    ],
)
def test_each_statement_of_a_point_in_the_urdf_is_measured(tmp_path, query, key, dimension):
    path = exported(CUTTER, tmp_path, ".urdf")
    nudge_urdf(path, query, key)
    report = mechio.verify(CUTTER, path)
    assert not report.ok
    assert any(dimension in finding.message for finding in report.findings)


@every_fixture
def test_any_pin_moved_in_the_dxf_is_caught_and_named(tmp_path, name):
    mechanism = fixture(name)
    path = exported(mechanism, tmp_path, ".dxf")
    original, step = path.read_bytes(), rect(NUDGE / 1000 / mechanism.metres, 0.7)
    for pin in [point for point, links in mechanism.owners.items() if len(links) > 1][:3]:
        path.write_bytes(original)
        edit_dxf(path, lambda drawing, pin=pin: drag(drawing, start_of(mechanism, pin), (step.real, step.imag)))
        report = mechio.verify(mechanism, path)
        assert not report.ok, pin
        assert any(pin in finding.message for finding in report.findings if finding.severity == "error"), report


def test_tolerance_decides(tmp_path):
    longer = mechio.four_bar(80, 40.05, 100, 100)
    assert differing(mechio.verify(mechio.four_bar(80, 40, 100, 100), longer)) == {"crank A0-A": pytest.approx(0.05)}
    assert mechio.verify(mechio.four_bar(80, 40, 100, 100), longer, tolerance="0.002 in").ok
    with pytest.raises(mechio.InputError, match="more than zero"):
        mechio.verify(longer, longer, tolerance=0)


@every_mechanism
def test_renamed_reordered_moved_turned_and_in_another_pose_passes(mechanism):
    report = mechio.verify(mechanism, disguised(mechanism))
    assert report.ok, report
    assert report.dimensions


@pytest.mark.parametrize("name", ["cutter", "six-bar-shaper", "scotch-yoke", "jansen", "peaucellier"])
def test_sketch_moved_turned_and_stripped_of_labels_passes(tmp_path, name):
    def change(drawing):
        for entity in drawing.modelspace():
            entity.transform(Matrix44.z_rotate(2.0) @ Matrix44.translate(500, -70, 0))
        for entity in [*drawing.modelspace(), *drawing.layers]:
            entity.discard_xdata("MECHIO")

    path = exported(fixture(name), tmp_path, ".dxf")
    edit_dxf(path, change)
    assert (report := mechio.verify(fixture(name), path)).ok, report


def test_construction_line_is_ignored_with_a_note_but_a_new_bar_is_not(tmp_path):
    path = exported(CUTTER, tmp_path, ".dxf")
    edit_dxf(path, lambda drawing: drawing.modelspace().add_line((-500, 0), (500, 0)))
    report = mechio.verify(CUTTER, path)
    assert report.ok
    assert "'0' touches no pin" in str(report)
    edit_dxf(path, lambda drawing: drawing.modelspace().add_line(start_of(CUTTER, "A0"), start_of(CUTTER, "B")))
    assert errors(mechio.verify(CUTTER, path)) == {"topology"}


def test_sketch_is_drawn_in_the_pose_asked_for(tmp_path):
    drawn = mechio.load(exported(CUTTER, tmp_path, ".dxf", at=90))
    assert drawn.pose["A"] == pytest.approx(complex(13.3, -159.3 + 40))


def test_renamed_and_reordered_urdf_passes(tmp_path):
    path = exported(CUTTER, tmp_path, ".urdf")
    text = path.read_text("utf-8")
    for old, new in {"coupler": "arm", "rocker": "coupler", "A_joint": "elbow", '"K"': '"tip"'}.items():
        text = text.replace(old, new)
    robot = etree.fromstring(text.encode())
    robot[:] = robot[::-1]
    path.write_bytes(etree.tostring(robot))
    assert (report := mechio.verify(CUTTER, path)).ok, report


@pytest.mark.parametrize("suffix", [".dxf", ".urdf"])
def test_other_branch_is_caught(tmp_path, suffix):
    ours, theirs = (
        mechio.four_bar(80, 40, 100, 90, point={"distance": 50, "angle": 30}, branch=b) for b in ("open", "crossed")
    )
    report = mechio.verify(ours, exported(theirs, tmp_path, suffix))
    assert errors(report) == {"branch"}
    assert not differing(report)


@pytest.mark.parametrize("name", ["jansen", "six-bar-shaper", "triad-six-bar", "inch-units"])
def test_mirror_image_is_called_one(tmp_path, name):
    path = exported(EVERY_MECHANISM[name], tmp_path, ".dxf")
    edit_dxf(path, lambda drawing: [entity.transform(Matrix44.scale(-1, 1, 1)) for entity in drawing.modelspace()])
    assert errors(mechio.verify(EVERY_MECHANISM[name], path)) == {"mirror"}


@pytest.mark.parametrize(("code", "factor"), [(1, "25.4"), (5, "10"), (6, "1000")])
def test_common_factor_is_a_unit_slip(tmp_path, code, factor):
    path = exported(CUTTER, tmp_path, ".dxf")
    edit_dxf(path, lambda drawing: drawing.header.__setitem__("$INSUNITS", code))
    report = mechio.verify(CUTTER, path)
    assert errors(report) == {"unit-slip"}
    assert f"{factor} times too large" in str(report)
    assert mechio.verify(CUTTER, path, assume_units="mm").ok


def test_unit_slip_is_seen_in_a_mechanism_with_few_pins():
    yoke = fixture("scotch-yoke")
    assert errors(mechio.verify(yoke, replace(yoke, units="in"))) == {"unit-slip"}


def test_other_topology_is_caught():
    assert errors(mechio.verify(CUTTER, fixture("slider-crank"))) == {"topology"}
    assert errors(mechio.verify(fixture("crank-shaper"), fixture("slider-crank"))) == {"topology"}


@pytest.mark.parametrize("suffix", [".dxf", ".urdf"])
@pytest.mark.parametrize(("make", "lengths"), [(mechio.slider_crank, (30, 100)), (mechio.crank_shaper, (30, 100))])
def test_slot_offset_is_caught(tmp_path, suffix, make, lengths):
    report = mechio.verify(make(*lengths, 10), exported(make(*lengths, 10 + NUDGE), tmp_path, suffix))
    assert any("slot offset" in name and abs(d) == pytest.approx(NUDGE) for name, d in differing(report).items())


@pytest.mark.parametrize("suffix", [".dxf", ".urdf"])
def test_traced_point_is_caught_moved_flipped_or_missing(tmp_path, suffix):
    def compared(**more):
        ours = mechio.four_bar(80, 40, 100, 90, point={"distance": 50, "angle": 30})
        return mechio.verify(ours, exported(mechio.four_bar(80, 40, 100, 90, **more), tmp_path, suffix))

    assert differing(compared(point={"distance": 50 + NUDGE, "angle": 30}))["coupler A-K"] == pytest.approx(NUDGE)
    assert differing(compared(point={"distance": 50, "angle": -30})) == {
        "coupler K off the line A-B": pytest.approx(-50)
    }
    assert errors(compared()) == {"missing-point"}


def test_export_says_what_the_format_could_not_carry(tmp_path):
    assert "does not carry the masses" in str(mechio.export(CUTTER, tmp_path / "cutter.dxf")[0])
