"""The animated GLB, judged by the Khronos validator and trimesh, and the check of its motion."""

import json
import struct
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import mechio
from oddities import EVERY_MECHANISM
from support import fixture, missing, module, program, track

VALIDATE = """
const validator = require("gltf-validator"), fs = require("fs");
Promise.all(process.argv.slice(1).map(file => validator.validateBytes(new Uint8Array(fs.readFileSync(file)))))
  .then(reports => console.log(JSON.stringify(reports.map(r => r.issues.messages.filter(m => m.severity < 2)))));
"""


class Glb:
    """A file taken apart, to plant faults in."""

    def __init__(self, mechanism, folder, **options):
        self.mechanism, self.path = mechanism, folder / "m.glb"
        (report,) = mechio.export(mechanism, self.path, **options)
        assert report.ok, report
        data = self.path.read_bytes()
        end = 20 + struct.unpack_from("<I", data, 12)[0]
        self.content, self.binary = json.loads(data[20:end]), bytearray(data[end + 8 :])

    def node(self, name):
        return next(node for node in self.content["nodes"] if node["name"] == name)

    def array(self, index):
        accessor = self.content["accessors"][index]
        view = self.content["bufferViews"][accessor["bufferView"]]
        return np.frombuffer(self.binary, "<f4", view["byteLength"] // 4, view["byteOffset"]).reshape(
            accessor["count"], -1
        )

    def keyframes(self, name, path, side="output"):
        animation, target = self.content["animations"][0], self.content["nodes"].index(self.node(name))
        channel = next(c for c in animation["channels"] if c["target"] == {"node": target, "path": path})
        return self.array(animation["samplers"][channel["sampler"]][side])

    def points(self, name):
        return self.array(self.content["meshes"][self.node(name)["mesh"]]["primitives"][0]["attributes"]["POSITION"])

    def verify(self):
        text = json.dumps(self.content).encode()
        text += b" " * (-len(text) % 4)
        body = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(self.binary), b"BIN")
        self.path.write_bytes(struct.pack("<4sII", b"glTF", 2, 12 + len(body + self.binary)) + body + self.binary)
        return mechio.verify(self.mechanism, self.path)


@pytest.fixture
def cutter(tmp_path):
    return Glb(fixture("cutter"), tmp_path)


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder, every = tmp_path_factory.mktemp("glb"), EVERY_MECHANISM | {"still": replace(fixture("jansen"), drives=())}
    return [mechio.export(mechanism, folder / f"{name}.glb", steps=36)[0] for name, mechanism in every.items()]


def test_every_mechanism_verifies(reports):
    assert [str(report) for report in reports if not (report.ok and report.dimensions)] == []


def test_khronos_validator_finds_no_errors_or_warnings(reports, cutter):
    cutter.keyframes("crank", "rotation")[3] *= 2
    cutter.verify()
    files = [cutter.path, *(report.file for report in reports)]
    result = subprocess.run([program("node"), "-e", VALIDATE, *files], capture_output=True, text=True, timeout=300)
    if "Cannot find module" in result.stderr:
        missing("the npm package gltf-validator is not on NODE_PATH")
    planted, *ours = json.loads(result.stdout)
    assert planted
    assert ours == [[]] * len(reports)


def test_trimesh_finds_the_plates_in_the_start_pose(cutter):
    scene, start = module("trimesh").load_scene(cutter.path), mechio.solve(cutter.mechanism, 1)
    pose, mesh = scene.graph["coupler"]
    assert scene.geometry[mesh].is_volume
    assert complex(*(pose @ [0.2, 0, 0, 1])[:2]) == pytest.approx(track(start, "K")[0] / 1000, abs=1e-7)


def test_crank_keyframes_turn_steadily_with_no_flip(cutter):
    time, turn = cutter.keyframes("crank", "rotation", "input")[:, 0], cutter.keyframes("crank", "rotation")
    assert time[-1] == pytest.approx(2 * np.pi / 3.5)
    assert np.diff(2 * np.unwrap(np.arctan2(turn[:, 2], turn[:, 3]))) == pytest.approx(-np.radians(1), abs=1e-5)


@pytest.mark.parametrize(
    ("path", "column", "change"), [("translation", 0, 1e-4), ("translation", 2, 1e-4), ("rotation", 0, 2e-3)]
)
def test_one_wrong_keyframe_is_caught(cutter, path, column, change):
    cutter.keyframes("coupler", path)[90, column] += change
    report = cutter.verify()
    assert [d.name for d in report.dimensions if not d.ok] == ["coupler off its path"]
    assert "at 0.448799 s" in str(report)


def test_a_wrong_speed_is_caught(cutter):
    cutter.keyframes("crank", "rotation", "input")[:] *= 1.001
    assert not cutter.verify().ok


def test_a_moved_hole_or_mesh_is_caught(cutter):
    points = cutter.points("rocker")
    hole = np.hypot(points[:, 0], points[:, 1]) < 0.004
    points[hole, 0] += 1e-4
    assert not cutter.verify().ok
    points[~hole, 0] += 1e-4
    assert [d.name for d in cutter.verify().dimensions if not d.ok] == ["rocker off its path"]


def test_a_scaled_parent_is_caught(cutter):
    cutter.content["nodes"][-1]["scale"] = [1.001] * 3
    assert not cutter.verify().ok


def test_a_lost_animation_or_link_is_caught(cutter):
    del cutter.content["animations"]
    assert "no animation" in str(cutter.verify())
    cutter.node("crank")["name"] = "Cube"
    assert "no node with a plate is named crank" in str(cutter.verify())


def test_too_few_frames_for_the_turns_are_named(tmp_path):
    spinning = mechio.four_bar(80, 30, 90, 70, drive={"keyframes": [[0, 0], [1, 3600]]})
    (report,) = mechio.export(spinning, tmp_path / "m.glb", steps=10)
    assert "few-frames" in {finding.code for finding in report.findings}


@pytest.mark.parametrize(
    "spoil",
    [
        lambda content: content.pop("accessors"),
        lambda content: content["accessors"][0].update(count=10**9),
        lambda content: content["nodes"][0].update(children=[len(content["nodes"]) - 1]),
        lambda content: content["nodes"][-1].update(rotation=[0, 0, 0, 0]),
        lambda content: content.update(extensionsRequired=["KHR_draco_mesh_compression"]),
    ],
)
def test_broken_files_are_input_errors(cutter, spoil):
    spoil(cutter.content)
    with pytest.raises(mechio.InputError, match="again"):
        cutter.verify()
