"""The Fusion script, run against a stand-in for Fusion."""

import ast
import csv
import inspect
import sys
from dataclasses import replace
from math import pi

import numpy as np
import pytest

import fusion_stand_in
import mechio
from fusion_stand_in.base import Misuse
from mechio_exporters.plates import plates_of
from mechio_exporters.table import motion_columns
from oddities import EVERY_MECHANISM, ODDITIES
from support import FIXTURES, fixture, module, motion_difference, run

CUTTER = FIXTURES / "cutter.toml"
PLACED = ("coupler-driven", "elliptic-trammel")
SINGULAR = ("circuit", "parallelogram")


def run_in_fusion(mechanism, tmp_path, steps=12, **quirks):
    mechio.export(mechanism, tmp_path, "fusion", steps=steps, name="m")
    app, folder = fusion_stand_in.start(**quirks), tmp_path / "m_fusion"
    return app, folder, fusion_stand_in.run_script(folder, app)


def components(app):
    return {each.component.name: each for each in app.activeProduct.rootComponent.occurrences._items}


def table_error(mechanism, folder):
    """The saved table's worst difference from mechio's, in radians or as a share of the size."""
    with (folder / "motion.csv").open(encoding="utf-8", newline="") as file:
        headings, *rows = csv.reader(file)
    saved = dict(zip((heading.removeprefix("'") for heading in headings), np.array(rows, float).T, strict=True))
    ours = motion_columns(mechio.solve(mechanism, times=saved["time [s]"]))
    assert len(saved) == 1 + len(mechanism.moving_links) + 2 * len(mechanism.pose)
    return max(np.abs(v - ours[k]).max() / (180 / pi if "[deg]" in k else mechanism.size) for k, v in saved.items())


@pytest.mark.parametrize("name", EVERY_MECHANISM)
def test_what_is_built_verifies_and_moves_as_solved(tmp_path, name):
    mechanism = EVERY_MECHANISM[name]
    app, folder, message = run_in_fusion(mechanism, tmp_path, steps=24)
    report = mechio.verify(mechanism, folder / "built.fusion.json")
    assert report.ok and not [f for f in report.findings if f.code == "fusion-remark"], report
    assert motion_difference(mechanism, mechio.load(folder / "built.fusion.json")) < 1e-9
    solids = [each.component.features.extrudeFeatures.count for each in components(app).values()]
    assert sum(solids) == len(mechanism.links)
    if name in PLACED:
        assert "placed directly" in message and not (folder / "motion.csv").exists()
    elif name in SINGULAR:
        assert ("strayed" in message) == (table_error(mechanism, folder) > 1e-5)
    else:
        assert "followed" in message and table_error(mechanism, folder) < 1e-8, message


def test_lengths_are_user_parameters_in_centimetres(tmp_path):
    mechanism = mechio.four_bar(3.5, 1.25, 4, 3, units="in", ground_angle=25, point={"distance": 2, "angle": -30})
    app, _, _ = run_in_fusion(mechanism, tmp_path)
    inches = {p.name: p.value / 2.54 for p in app.activeProduct.userParameters._items if "_" in p.name}
    expected = {"ground_A0_B0": 3.5, "crank_A0_A": 1.25, "coupler_A_B": 4, "rocker_B0_B": 3}
    assert inches == pytest.approx(expected | {"coupler_K_x": 3**0.5, "coupler_K_y": 1})
    assert {name: each.isGrounded for name, each in components(app).items()} == {
        "ground": True,
        "crank": False,
        "coupler": False,
        "rocker": False,
    }


@pytest.mark.parametrize("name", ["cutter", "six-bar-shaper", "jansen"])
def test_solids_are_the_plates_in_place(tmp_path, name):
    mechanism, stack = fixture(name), plates_of(fixture(name))
    app, _, _ = run_in_fusion(mechanism, tmp_path, steps=1)
    scale, start = 100 * mechanism.metres, mechio.solve(mechanism, 1)
    for plate in stack.plates:
        occurrence = components(app)[plate.link]
        solid = occurrence.component.features.extrudeFeatures.item(0)
        assert solid._area == pytest.approx(plate.area * scale**2, rel=1e-4)
        assert (solid._low, solid._high - solid._low) == pytest.approx(
            (stack.z(plate.level) * scale, plate.thickness * scale)
        )
        centres = np.array([occurrence._world(loop[:-1].mean()) for loop in solid._profile._inner]) / scale
        for hole in (hole for hole in plate.holes if hole.point in start.points):
            assert np.abs(centres - complex(*start.points[hole.point].position[0])).min() < 1e-9 * mechanism.size


def test_a_wrong_hole_is_caught_by_verify(tmp_path):
    _, folder, message = run_in_fusion(fixture("cutter"), tmp_path, wrong_holes={"rocker": 0.003})
    assert "strayed" in message
    for target in (folder / "built.fusion.json", folder, folder / "m_fusion.py"):
        result = run("verify", CUTTER, target)
        assert result.code == 1 and "B0-B is 100.03 mm, not 100" in result.out
    assert run("verify", CUTTER, folder / "design.fusion.json").code == 0


def test_a_record_of_an_earlier_export_does_not_stand_for_the_folder(tmp_path):
    _, folder, _ = run_in_fusion(fixture("cutter"), tmp_path)
    assert "what Fusion built" in run("verify", CUTTER, folder).out
    mechio.export(mechio.four_bar(80, 41, 100, 100), tmp_path, "fusion", name="m")
    result = run("verify", CUTTER, folder)
    assert result.code == 1 and "what the script will build" in result.out


@pytest.mark.parametrize("mechanism", [fixture("triple-rocker"), fixture("five-bar"), ODDITIES["slider-drive"]])
def test_joints_may_count_the_other_way(tmp_path, mechanism):
    _, folder, message = run_in_fusion(mechanism, tmp_path, sense=-1)
    assert "followed" in message and table_error(mechanism, folder) < 1e-8


def test_a_solver_that_strays_is_reported_and_its_own_poses_are_saved(tmp_path):
    mechanism = mechio.four_bar(80, 40, 100, 90, drive={"speed": "60 rpm"})
    app, folder, message = run_in_fusion(mechanism, tmp_path, stuck_beyond=pi + 0.01)
    assert "strayed from mechio's poses at 0.5833 s" in message and "placed directly" in message
    assert table_error(mechanism, folder) == pytest.approx(pi, abs=0.1)
    shown = [complex(*poses["rocker"][:2]) + 9 * np.exp(1j * poses["rocker"][2]) for poses in app.activeViewport._shown]
    solved = mechio.solve(mechanism, times=np.linspace(0, 1, 13)).points["B"].position @ [1, 1j]
    assert shown[13:] == pytest.approx(solved / 10)
    assert not app.activeProduct.snapshots.hasPendingSnapshot


def test_a_refused_revolute_joint_becomes_cylindrical(tmp_path):
    _, folder, message = run_in_fusion(fixture("cutter"), tmp_path, refused_joints=(1,))
    assert "is cylindrical" in message and "followed" in message
    assert mechio.verify(CUTTER, folder).ok


def test_a_loop_that_stays_open_fails_verify(tmp_path):
    _, folder, message = run_in_fusion(fixture("cutter"), tmp_path, refused_joints=(1, 3))
    report = mechio.verify(CUTTER, folder)
    assert "Fusion refused the joint" in message and "Fusion refused the joint" in str(report)
    assert not report.ok


def _move_hole(parts, joints):
    parts["crank"].component.sketches.item(0).sketchCurves.sketchCircles.item(1).centerSketchPoint._at += 0.5


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (_move_hole, "A0-A is 45 mm, not 40"),
        (lambda parts, joints: setattr(joints.item(2), "isSuppressed", True), "topology"),
        (lambda parts, joints: setattr(parts["rocker"], "isGrounded", True), "rocker cannot move"),
        (lambda parts, joints: setattr(parts["ground"], "isGrounded", False), "no component is grounded"),
    ],
)
def test_running_again_measures_the_edited_design(tmp_path, edit, expected):
    app, folder, _ = run_in_fusion(fixture("cutter"), tmp_path)
    edit(components(app), app.activeProduct.rootComponent.asBuiltJoints)
    assert "measured again" in fusion_stand_in.run_script(folder, app) and app.documents.count == 1
    report = mechio.verify(CUTTER, folder)
    assert not report.ok and expected in str(report)


def test_another_mechanism_gets_a_new_design_and_leaves_no_old_results(tmp_path):
    app, folder, _ = run_in_fusion(fixture("cutter"), tmp_path)
    mechio.export(replace(fixture("jansen"), drives=()), tmp_path, "fusion", name="m")
    assert "not moved" in fusion_stand_in.run_script(folder, app)
    assert app.documents.count == 2 and not (folder / "motion.csv").exists()


def test_damaged_data_gives_a_message(tmp_path):
    app, folder, _ = run_in_fusion(fixture("cutter"), tmp_path)
    (folder / "design.fusion.json").write_text("{}")
    assert "Export it again" in fusion_stand_in.run_script(folder, app)
    assert not (folder / "built.fusion.json").exists()


def test_the_code_is_the_same_for_every_mechanism_and_imports_only_what_fusion_has(tmp_path):
    mechio.export(fixture("cutter"), tmp_path / "a", "fusion", name="m")
    mechio.export(ODDITIES["awkward-names"], tmp_path / "b", "fusion", name="m")
    first, second = ({f.name: f.read_bytes() for f in tmp_path.glob(f"{side}/m_fusion/*.py")} for side in "ab")
    assert first == second
    nodes = [node for source in first.values() for node in ast.walk(ast.parse(source))]
    imported = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    imported += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    assert {name.partition(".")[0] for name in imported} - sys.stdlib_module_names == {"adsk"}


def test_the_stand_in_rejects_unknown_calls(tmp_path):
    design = run_in_fusion(fixture("cutter"), tmp_path)[0].activeProduct
    with pytest.raises(AttributeError):
        design.rootComponent.motionStudies.add()
    with pytest.raises(Misuse):
        design.rootComponent.occurrences.item(0).name = "frame"


def test_the_stand_in_has_only_what_the_stubs_have():
    newer = {"DesignIntentTypes", "isGroundToParent", "designIntent"}
    for ours in (fusion_stand_in.CORE, fusion_stand_in.FUSION):
        stubs = module(ours.__name__)
        for name, kind in vars(ours).items():
            for member in () if name[0] == "_" or name in newer else (*vars(kind), *getattr(kind, "_writable", ())):
                if member[0] == "_" or member in newer:
                    continue
                real, mine = getattr(getattr(stubs, name), member), getattr(kind, member, None)
                if inspect.isfunction(mine):
                    taken = list(inspect.signature(mine).parameters)
                    assert list(inspect.signature(real).parameters)[: len(taken)] == taken, f"{name}.{member}"
                elif isinstance(mine, int):
                    assert mine == real, f"{name}.{member}"
