"""STL and STEP: what is written, judged by trimesh and OpenCascade, and the holes measured in them."""

import io
import re
from dataclasses import replace
from math import pi

import numpy as np
import pytest
import shapely

import mechio
from mechio_exporters.plates import plates_of
from mechio_solvers.model import Parts
from oddities import ODDITIES, every_mechanism
from support import fixture, module, run, track

SIZES = Parts(width=12, thickness=3, pin_diameter=4, clearance=0.2)
TERNARY = replace(mechio.four_bar(80, 30, 90, 70, point={"distance": 50, "angle": 40}), parts=SIZES)
CRANK_VOLUME = 3 * (30 * 12 + pi * 6**2 - 2 * pi * 2.1**2)


@pytest.fixture
def trimesh():
    return module("trimesh")


@pytest.fixture
def ocp():
    return module("OCP")


def export(mechanism, path, to=None, **options):
    (report,) = mechio.export(mechanism, path, to, name="m", **options)
    assert report.ok, report
    assert report.dimensions
    return report


def codes(report):
    return {finding.code for finding in report.findings}


def with_a_hole_moved(mechanism, monkeypatch, writer):
    """Makes a writer put the last hole 0.1 mm off, or less in a tiny mechanism."""
    stack, step = plates_of(mechanism), min(1e-4 / mechanism.metres, mechanism.size / 200)
    *others, last = stack.plates
    hole = replace(last.holes[-1], centre=last.holes[-1].centre + step * (0.6 + 0.8j))
    wrong = replace(stack, plates=(*others, replace(last, holes=(*last.holes[:-1], hole))))
    monkeypatch.setattr(f"mechio_exporters.solids.{writer}.plates_of", lambda _: wrong)


@every_mechanism
def test_meshes_are_watertight_with_the_plates_volume(tmp_path, mechanism, trimesh):
    export(mechanism, tmp_path, "stl")
    meshes = [trimesh.load_mesh(file) for file in (tmp_path / "m_stl").iterdir()]
    assert all(mesh.is_volume and mesh.body_count == 1 for mesh in meshes)
    volumes = [plate.area * plate.thickness * (1000 * mechanism.metres) ** 3 for plate in plates_of(mechanism).plates]
    assert sorted(mesh.volume for mesh in meshes) == pytest.approx(sorted(volumes), rel=1e-3)


@every_mechanism
@pytest.mark.parametrize("kind", ["stl", "step"])
def test_a_moved_hole_is_caught(tmp_path, monkeypatch, mechanism, kind, ocp):
    with_a_hole_moved(mechanism, monkeypatch, kind)
    (report,) = mechio.export(mechanism, tmp_path, kind)
    assert not report.ok
    assert all(d.name.startswith(mechanism.links[-1].name) for d in report.dimensions if not d.ok)
    assert "dimension" in codes(report)


def test_one_stl_holds_every_plate_flat_and_apart(tmp_path, trimesh):
    export(TERNARY, tmp_path / "all.stl")
    plates = trimesh.load_mesh(tmp_path / "all.stl").split()
    assert [plate.bounds[:, 2].tolist() for plate in plates] == 4 * [[0, 3]]
    assert min(plate.volume for plate in plates) == pytest.approx(CRANK_VOLUME, rel=1e-3)
    shadows = [shapely.MultiPoint(plate.vertices[:, :2]).convex_hull for plate in plates]
    assert len(shapely.union_all(shadows).geoms) == 4


def test_one_link_says_what_it_covers_and_a_folder_needs_all(tmp_path):
    export(TERNARY, tmp_path, "stl")
    alone = mechio.verify(TERNARY, tmp_path / "m_stl" / "crank.stl")
    assert alone.ok
    assert "covers crank only" in str(alone)
    (tmp_path / "m_stl" / "rocker.stl").unlink()
    mechio.save(TERNARY, tmp_path / "m.toml")
    result = run("verify", tmp_path / "m.toml", tmp_path / "m_stl")
    assert result.code == 1
    assert "rocker" in result.out


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", ["stl", "stl_ascii"])
def test_stl_in_any_pose(tmp_path, trimesh, seed, kind):
    mechanism, random = (
        (TERNARY, fixture("crank-shaper"), ODDITIES["elliptic-trammel"])[seed % 3],
        np.random.default_rng(seed),
    )
    export(mechanism, tmp_path, "stl")
    for file in list((tmp_path / "m_stl").iterdir()):
        pose = trimesh.transformations.random_rotation_matrix(random.random(3))
        pose[:3, 3] = random.uniform(-300, 300, 3)
        trimesh.load_mesh(file).apply_transform(pose).export(file.with_name(f"{random.random()}.STL"), kind)
        file.unlink()
    report = mechio.verify(mechanism, tmp_path / "m_stl", tolerance=0.002)
    assert report.ok, report


def test_stl_in_inches_is_named_and_can_be_read(tmp_path, trimesh):
    export(TERNARY, tmp_path / "m.stl")
    trimesh.load_mesh(tmp_path / "m.stl").apply_scale(1 / 25.4).export(tmp_path / "m.stl")
    assert "unit-slip" in codes(mechio.verify(TERNARY, tmp_path / "m.stl"))
    assert mechio.verify(TERNARY, tmp_path / "m.stl", assume_units="in").ok


def test_a_gap_in_the_mesh_is_named(tmp_path, trimesh):
    export(TERNARY, tmp_path / "m.stl")
    mesh = trimesh.load_mesh(tmp_path / "m.stl")
    trimesh.Trimesh(mesh.vertices, mesh.faces[1:]).export(tmp_path / "m.stl")
    assert "open-mesh" in codes(mechio.verify(TERNARY, tmp_path / "m.stl"))


FACET = b"solid x\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\n"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("x.stl", b"<html>", "not an STL"),
        ("x.stl", b"solid".ljust(80) + b"\x09\0\0\0" + bytes(60), "cut short"),
        ("x.stl", FACET, "cut short"),
        ("x.stl", FACET + b"endsolid", "no body has a hole"),
        ("x.stl", FACET.replace(b"1 0 0", b"nan 0 0") + b"endsolid", "not finite"),
        ("x.stl", FACET.replace(b"1 0 0", b"one 0 0") + b"endsolid", "three numbers"),
        ("x.step", b"ISO-10303-21;\nHEADER;", "cut short"),
        ("x.stp", b"ISO-10303-21;\nHEADER;\nENDSEC;\nDATA;\nENDSEC;\nEND-ISO-10303-21;", "no solids|cannot parse"),
    ],
)
def test_bad_files_give_their_cause(tmp_path, name, content, cause, ocp):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(mechio.InputError, match=cause):
        mechio.verify(TERNARY, tmp_path / name)


def within(ocp, shape, kind):
    explorer, found = ocp.TopExp.TopExp_Explorer(shape, getattr(ocp.TopAbs, f"TopAbs_{kind}")), []
    while explorer.More():
        found.append(explorer.Current())
        explorer.Next()
    return found


def solids_in(ocp, path):
    reader = ocp.STEPControl.STEPControl_Reader()
    reader.ReadFile(str(path))
    reader.TransferRoots()
    return within(ocp, reader.OneShape(), "SOLID")


def volume(ocp, shape):
    properties = ocp.GProp.GProp_GProps()
    ocp.BRepGProp.BRepGProp.VolumeProperties_s(shape, properties)
    return properties.Mass()


@every_mechanism
def test_step_has_valid_solids_with_the_plates_volume(tmp_path, mechanism, ocp):
    export(mechanism, tmp_path, "step")
    solids, stack = solids_in(ocp, tmp_path / "m.step"), plates_of(mechanism)
    assert len(solids) == len(stack.plates) + len(stack.pins)
    assert all(ocp.BRepCheck.BRepCheck_Analyzer(solid).IsValid() for solid in solids)
    for solid, plate in zip(solids, stack.plates, strict=False):
        assert volume(ocp, solid) == pytest.approx(
            plate.area * plate.thickness * (1000 * mechanism.metres) ** 3, rel=1e-6
        )


def test_step_is_assembled_named_and_quiet(tmp_path, ocp, capfd):
    export(TERNARY, tmp_path / "m.step", at=100)
    assert capfd.readouterr().out == ""
    solids, motion, holes = solids_in(ocp, tmp_path / "m.step"), mechio.solve(TERNARY, at=[100]), []
    assert volume(ocp, solids[1]) == pytest.approx(CRANK_VOLUME)
    for face in within(ocp, solids[2], "FACE"):
        surface = ocp.BRepAdaptor.BRepAdaptor_Surface(ocp.TopoDS.TopoDS.Face(face))
        if surface.GetType() == ocp.GeomAbs.GeomAbs_Cylinder and surface.Cylinder().Radius() < 6:
            holes.append(complex(*surface.Cylinder().Location().Coord()[:2]))
    assert holes == pytest.approx([track(motion, point)[0] for point in "ABK"])
    for index, solid in enumerate(solids):
        assert all(volume(ocp, ocp.BRepAlgoAPI.BRepAlgoAPI_Common(solid, x).Shape()) < 1e-9 for x in solids[:index])
    assert all(f"PRODUCT('{name}'" in (tmp_path / "m.step").read_text() for name in ("coupler", "pin B0"))


def test_step_names_are_escaped_and_come_back(tmp_path, ocp):
    from mechio.importers.solids.step import read_step

    export(ODDITIES["awkward-names"], tmp_path / "m.step")
    assert (tmp_path / "m.step").read_bytes().isascii()
    assert {"Kurbel ü/1", "pin a b"} <= {name for name, _ in read_step(tmp_path / "m.step")[0]}


def save_step(ocp, shapes, path, unit="MM"):
    stream = io.BytesIO()
    ocp.STEPControl.STEPControl_Controller.Init_s()
    ocp.Interface.Interface_Static.SetCVal_s("write.step.unit", unit)
    try:
        writer = ocp.STEPControl.STEPControl_Writer()
        for shape in shapes:
            writer.Transfer(shape, ocp.STEPControl.STEPControl_AsIs)
        writer.WriteStream(stream)
    finally:
        ocp.Interface.Interface_Static.SetCVal_s("write.step.unit", "MM")
    path.write_bytes(stream.getvalue())


def turned(ocp, shape, angle, axis=(1, 2, 0.5)):
    move = ocp.gp.gp_Trsf()
    move.SetRotation(ocp.gp.gp_Ax1(ocp.gp.gp_Pnt(5, 60, 7), ocp.gp.gp_Dir(*axis)), angle)
    return ocp.BRepBuilderAPI.BRepBuilderAPI_Transform(shape, move, True).Shape()


def machined_crank(ocp, length):
    """A square bar, thicker than wide, with a hub, a counterbore and a countersink."""
    make, boolean = ocp.BRepPrimAPI, ocp.BRepAlgoAPI

    def upright(x, z):
        return ocp.gp.gp_Ax2(ocp.gp.gp_Pnt(x, 5, z), ocp.gp.gp_Dir(0, 0, 1))

    hub = make.BRepPrimAPI_MakeCylinder(upright(8, 14), 4.5, 20).Shape()
    shape = boolean.BRepAlgoAPI_Fuse(make.BRepPrimAPI_MakeBox(50, 10, 14).Shape(), hub).Shape()
    for tool in (
        make.BRepPrimAPI_MakeCylinder(upright(8, -1), 3, 40),
        make.BRepPrimAPI_MakeCone(upright(8, 0), 4, 3, 1),
        make.BRepPrimAPI_MakeCylinder(upright(8 + length, -1), 2, 40),
        make.BRepPrimAPI_MakeCylinder(upright(8 + length, 4), 3.5, 40),
    ):
        shape = boolean.BRepAlgoAPI_Cut(shape, tool.Shape()).Shape()
    return turned(ocp, shape, 1.1)


@pytest.mark.parametrize("length", [30, 30.1])
@pytest.mark.parametrize("kind", ["MM", "INCH", "M", "splines", "stl"])
def test_someone_elses_crank(tmp_path, ocp, kind, length):
    crank, path = machined_crank(ocp, length), tmp_path / ("x.stl" if kind == "stl" else "x.STP")
    if kind == "stl":
        ocp.BRepMesh.BRepMesh_IncrementalMesh(crank, 0.05)
        ocp.StlAPI.StlAPI_Writer().Write(crank, str(path))
    elif kind == "splines":
        save_step(ocp, [ocp.BRepBuilderAPI.BRepBuilderAPI_NurbsConvert(crank).Shape()], path)
    else:
        save_step(ocp, [crank], path, kind)
    report = mechio.verify(TERNARY, path)
    assert [d.found for d in report.dimensions] == pytest.approx([length], abs=2e-3)
    assert (report.ok, "partial" in codes(report)) == (length == 30, True)
    if kind == "INCH":
        assert mechio.verify(TERNARY, path, assume_units="in").ok == (length == 30)
        assert not mechio.verify(TERNARY, path, assume_units="mm").ok


def test_an_assembly_may_be_turned_over_but_one_plate_in_it_may_not(tmp_path, ocp):
    export(TERNARY, tmp_path / "m.step")
    solids = solids_in(ocp, tmp_path / "m.step")
    save_step(ocp, [turned(ocp, solid, 3.0) for solid in solids], tmp_path / "over.step")
    assert mechio.verify(TERNARY, tmp_path / "over.step").ok
    save_step(ocp, solids[1:], tmp_path / "short.step")
    assert "missing-part" in codes(mechio.verify(TERNARY, tmp_path / "short.step"))
    export(fixture("triad-six-bar"), tmp_path / "m.step")
    ground, *others = solids_in(ocp, tmp_path / "m.step")
    save_step(ocp, [turned(ocp, ground, pi, (1, 0, 0)), *others], tmp_path / "flipped.step")
    report = mechio.verify(fixture("triad-six-bar"), tmp_path / "flipped.step")
    assert (report.ok, "mirror" in codes(report)) == (False, True)


@pytest.mark.parametrize(("fault", "cause"), [("#999999", "missing"), ("#1", "damaged")])
def test_step_with_a_broken_reference(tmp_path, ocp, fault, cause):
    export(TERNARY, path := tmp_path / "m.step")
    path.write_text(re.sub(r"(?<= LINE\('',)#\d+", fault, path.read_text(), count=1))
    with pytest.raises(mechio.InputError, match=cause):
        mechio.verify(TERNARY, path)


def test_step_without_the_extra_gives_the_install_line(tmp_path, monkeypatch):
    monkeypatch.setattr("mechio.registry.find_spec", lambda name: None)
    with pytest.raises(mechio.MissingExtraError, match=r"mechio\[step\]"):
        mechio.export(TERNARY, tmp_path / "m.step")
