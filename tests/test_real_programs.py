"""Programs by other people read our files, and agree with us."""

import json
import subprocess

import ezdxf
import numpy as np
import pytest

import mechio
from mechio_exporters.robot.tree import Tree
from oddities import every_mechanism
from support import fixture, librecad_picture, module, program, track

STEPS = 12


def pinocchio_places(urdf, poses, names):
    """Where Pinocchio puts the named frames in each pose, in metres."""
    pinocchio = module("pinocchio")
    model = pinocchio.buildModelFromUrdf(str(urdf))
    data = model.createData()
    for pose in poses:
        step = np.array([pose[name] for name in list(model.names)[1:]])
        pinocchio.framesForwardKinematics(model, data, pinocchio.integrate(model, pinocchio.neutral(model), step))
        yield [data.oMf[model.getFrameId(name, pinocchio.BODY)].translation.copy() for name in names]


def yourdfpy_places(urdf, poses, names):
    """Where yourdfpy puts the named frames in each pose, in metres."""
    robot = module("yourdfpy").URDF.load(str(urdf), load_meshes=False)
    for pose in poses:
        robot.update_cfg(pose)
        yield [robot.get_transform(name)[:3, 3] for name in names]


def worst_miss(mechanism, places, folder, spoil=lambda text: text):
    """How far, in mm, a program that plays our keyframes on our URDF puts any point from ours."""
    mechio.export(mechanism, folder, "urdf,keyframes", steps=STEPS, name="m")
    urdf, frames = folder / "m.urdf", json.loads((folder / "m.keyframes.json").read_text("utf-8"))
    urdf.write_text(spoil(urdf.read_text("utf-8")), "utf-8")
    poses = [{name: joint["position"][i] for name, joint in frames["joints"].items()} for i in range(STEPS + 1)]
    names, motion = Tree(mechanism).point_names, mechio.solve(mechanism, times=frames["time"])
    ours = np.array([track(motion, point) for point in names]).T * mechanism.metres
    theirs = np.array(list(places(urdf, poses, names.values())))
    return 1000 * np.linalg.norm(theirs - np.dstack([ours.real, ours.imag, 0 * ours.real]), axis=2).max()


every_player = pytest.mark.parametrize("places", [pinocchio_places, yourdfpy_places], ids=["pinocchio", "yourdfpy"])


@every_player
@every_mechanism
def test_urdf_and_keyframes_put_every_point_where_we_do(tmp_path, mechanism, places):
    assert worst_miss(mechanism, places, tmp_path) < 1e-6


@every_player
def test_a_longer_crank_is_seen(tmp_path, places):
    miss = worst_miss(fixture("cutter"), places, tmp_path, lambda text: text.replace('"0.04 0 0"', '"0.04005 0 0"'))
    assert miss == pytest.approx(0.05)


@every_mechanism
def test_check_urdf_passes_and_inertias_are_physical(tmp_path, mechanism):
    mechio.export(mechanism, tmp_path / "m.urdf")
    result = subprocess.run([program("check_urdf"), tmp_path / "m.urdf"], capture_output=True, timeout=60, check=False)
    assert (result.returncode, result.stderr) == (0, b"")
    for link in module("yourdfpy").URDF.load(str(tmp_path / "m.urdf"), load_meshes=False).robot.links:
        least, middle, most = np.linalg.eigvalsh(link.inertial.inertia)
        assert link.inertial.mass > 0
        assert 0 < least <= most < least + middle


@every_mechanism
def test_ezdxf_audit_is_clean(tmp_path, mechanism):
    mechio.export(mechanism, tmp_path / "m.dxf", steps=STEPS)
    drawing = ezdxf.readfile(tmp_path / "m.dxf")
    auditor = drawing.audit()
    assert (auditor.errors, auditor.fixes) == ([], [])
    assert drawing.units == {"mm": 4, "in": 1, "um": 13, "m": 6, "cm": 5}[mechanism.units]


@pytest.mark.parametrize("name", ["jansen", "six-bar-shaper"])
def test_librecad_draws_the_sketch(tmp_path, name):
    mechio.export(fixture(name), tmp_path / "m.dxf")
    pixels = librecad_picture(tmp_path / "m.dxf", 80)
    ink = pixels.min(axis=2) < 0.9
    assert 0.001 < ink.mean() < 0.1
    assert max(np.ptp(np.flatnonzero(ink.any(axis=k))) / ink.shape[1 - k] for k in (0, 1)) > 0.7, "it fills the page"
    assert len(np.unique(pixels[np.ptp(pixels, axis=2) > 0.5].argmax(axis=1))) > 1, "links have their own colours"
