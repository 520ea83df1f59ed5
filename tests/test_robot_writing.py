"""SDF before `ign sdf` and Drake, and edits to our own SDF and MJCF before `verify`."""

import json
import subprocess

import numpy as np
import pytest
from lxml import etree

import mechio
from mechio_exporters.robot.tree import Tree
from oddities import every_mechanism
from support import FIXTURES, fixture, module, program, run, track

CUTTER = fixture("cutter")


def ign_accepts(path):
    result = subprocess.run(
        [program("ign"), "sdf", "-k", path], capture_output=True, text=True, timeout=60, check=False
    )
    return result.returncode == 0 and "Valid." in result.stdout and "Error [" not in result.stderr


@every_mechanism
def test_ign_sdf_passes_both_forms(tmp_path, mechanism):
    reports = mechio.export(mechanism, tmp_path, "sdf", name="m")
    assert [report.ok for report in reports] == [True, True]
    assert ign_accepts(tmp_path / "m.sdf")
    assert ign_accepts(tmp_path / "m.drake.sdf")


def test_ign_sdf_refuses_a_joint_to_nothing(tmp_path):
    mechio.export(CUTTER, path := tmp_path / "m.sdf")
    path.write_text(path.read_text("utf-8").replace("<child>rocker", "<child>nothing"), "utf-8")
    assert not ign_accepts(path)


def drake_plant(path, step=1e-3):
    plant = module("pydrake.multibody.plant").MultibodyPlant(step)
    parser = module("pydrake.multibody.parsing").Parser(plant)
    if path.suffix == ".sdf":
        parser.SetStrictParsing()
    parser.AddModels(str(path))
    if path.suffix == ".urdf":
        plant.WeldFrames(plant.world_frame(), plant.GetFrameByName(etree.parse(path).find("link").get("name")))
    return plant


def drake_place(plant, context, frame):
    return complex(*plant.GetFrameByName(frame).CalcPoseInWorld(context).translation()[:2])


@pytest.mark.parametrize("suffix", [".drake.sdf", ".urdf"])
@every_mechanism
def test_drake_loads_every_loop_and_puts_every_point_where_we_do(tmp_path, mechanism, suffix):
    mechio.export(mechanism, tmp_path, "sdf,urdf,keyframes", steps=6, name="m")
    plant, tree = drake_plant(tmp_path / f"m{suffix}"), mechanism.derived(Tree)
    plant.Finalize()
    assert plant.num_constraints() == len(tree.closures)
    assert plant.num_actuators() == sum(joint.drive is not None for joint, _, _ in tree.joints)
    frames, context = json.loads((tmp_path / "m.keyframes.json").read_text("utf-8")), plant.CreateDefaultContext()
    ours = mechio.solve(mechanism, times=frames["time"])
    for row in range(len(ours.time)):
        order = sorted(frames["joints"], key=lambda name: plant.GetJointByName(name).position_start())
        plant.SetPositions(context, [frames["joints"][name]["position"][row] for name in order])
        for point, name in tree.point_names.items():
            assert abs(drake_place(plant, context, name) - track(ours, point)[row] * mechanism.metres) < 1e-9


@pytest.mark.parametrize(("suffix", "closed"), [(".drake.sdf", True), (".urdf", True), (".drake.sdf", False)])
def test_drake_holds_the_loop_when_only_the_crank_is_driven(tmp_path, suffix, closed):
    mechanism, step = mechio.four_bar(80, 40, 100, 90, point={"distance": 50, "angle": 30}), 2e-4
    mechio.export(mechanism, path := tmp_path / f"m{suffix}")
    if not closed:
        document = etree.parse(path)
        etree.strip_elements(document, "{*}ball_constraint")
        document.write(path)
    plant = drake_plant(path, step)
    (index,) = plant.GetJointActuatorIndices()
    plant.get_joint_actuator(index).set_controller_gains(
        module("pydrake.multibody.tree").PdControllerGains(p=1e6, d=1e3)
    )
    plant.Finalize()
    simulator = module("pydrake.systems.analysis").Simulator(plant)
    context, port = (
        simulator.get_mutable_context(),
        plant.get_desired_state_input_port(plant.get_joint_actuator(index).model_instance()),
    )
    for time in np.arange(1, 1251) * step:
        port.FixValue(context, [2 * np.pi * time, 2 * np.pi])
        simulator.AdvanceTo(time)
    error = abs(drake_place(plant, context, "K") * 1000 - track(mechio.solve(mechanism, times=[0.25]), "K")[0])
    assert error < 0.01 if closed else error > 1


@pytest.mark.parametrize(
    ("suffix", "query", "key", "dimension"),
    [
        (".sdf", "//link[@name='coupler']/pose", None, "A0-A"),
        (".sdf", "//joint[@name='B_loop']/pose", None, "B0-B"),
        (".sdf", "//frame[@name='B']/pose", None, "B0-B"),
        (".sdf", "//frame[@name='K']/pose", None, "A-K"),
        (".drake.sdf", "//link[@name='rocker']/pose", None, "A0-B0"),
        (".drake.sdf", "//drake:ball_constraint_p_AP", None, "A-B"),
        (".drake.sdf", "//drake:ball_constraint_p_BQ", None, "B0-B"),
        (".mjcf.xml", "//body[@name='coupler']", "pos", "A0-A"),
        (".mjcf.xml", "//body[@name='rocker']", "pos", "A0-B0"),
        (".mjcf.xml", "//connect", "anchor", "A-B"),
        (".mjcf.xml", "//site[@name='K']", "pos", "A-K"),
        (".mjcf.xml", "//joint[@name='A_joint']", "pos", "A-B"),
    ],
)
def test_pin_moved_by_a_twentieth_of_a_millimetre_is_named(tmp_path, suffix, query, key, dimension):
    mechio.export(CUTTER, path := tmp_path / f"m{suffix}")
    document = etree.parse(path)
    (element,) = document.xpath(query, namespaces={"drake": "http://drake.mit.edu"})
    x, *rest = (element.get(key, "0 0 0") if key else element.text).split()
    moved = " ".join([repr(float(x) + 5e-5), *rest])
    if key:
        element.set(key, moved)
    else:
        element.text = moved
    document.write(path)
    result = run("verify", FIXTURES / "cutter.toml", path)
    assert result.code == 1
    assert any(line.lstrip().startswith("error") and dimension in line for line in result.out.splitlines()), result.out


@pytest.mark.parametrize("suffix", [".sdf", ".drake.sdf", ".urdf", ".mjcf"])
def test_root_element_decides_the_format_and_masses_survive(tmp_path, suffix):
    mechio.export(fixture("slider-crank"), path := tmp_path / f"m{suffix}")
    masses = {mass.link: mass for mass in mechio.load(path.rename(tmp_path / "m.xml")).masses}
    assert (masses["rod"].mass, masses["rod"].inertia, masses["block"].mass) == pytest.approx((0.2, 170e-6, 0.5))
