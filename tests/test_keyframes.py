"""Keyframes: what they hold, the loop gap between them, and the faults that `verify` finds in them."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest

import mechio
from support import fixture

CUTTER = fixture("cutter")
STORED = Path(__file__).parent / "stored"


def written(folder, **options):
    """The report on the cutter's keyframes as JSON, and their content."""
    (report,) = mechio.export(CUTTER, folder / "frames.json", **options)
    assert report.ok, report
    return report, json.loads((folder / "frames.json").read_text("utf-8"))


def cutter_gap(frames):
    """The widest gap at B in mm under linear interpolation, from the four-bar's loop equation alone."""
    time = np.linspace(0, frames["time"][-1], 200 * (len(frames["time"]) - 1) + 1)
    crank, elbow, rocker = (
        np.interp(time, frames["time"], frames["joints"][f"{pin}_joint"]["position"]) for pin in ("A0", "A", "B0")
    )
    tilt = np.arccos(20 / 100)  # At the start A, B and B0 form an isosceles triangle on a base of 40.
    by_coupler = 40 * np.exp(1j * crank) + 100 * np.exp(1j * (tilt + crank + elbow))
    return np.abs(by_coupler - 80 - 100 * np.exp(1j * (np.pi - tilt + rocker))).max()


def test_csv_and_json_hold_the_same_numbers(tmp_path):
    mechio.export(fixture("slider-crank"), tmp_path, "keyframes", steps=8, name="m")
    frames = json.loads((tmp_path / "m.keyframes.json").read_text("utf-8"))
    header, *rows = csv.reader((tmp_path / "m.keyframes.csv").read_text("utf-8").splitlines())
    channels = {"time": frames["time"]} | {
        f"{name}.{key}": values
        for name, group in (frames["joints"] | frames["links"]).items()
        for key, values in group.items()
        if key != "unit"
    }
    assert dict(zip((name.split()[0] for name in header), np.array(rows, float).T.tolist(), strict=True)) == channels


def test_joints_count_from_the_start_and_the_last_frame_ends_the_cycle(tmp_path):
    _, frames = written(tmp_path, steps=8)
    assert frames["time"] == pytest.approx(np.linspace(0, 2 * np.pi / 3.5, 9))
    assert frames["joints"]["A0_joint"]["position"] == pytest.approx(np.linspace(0, -2 * np.pi, 9))
    assert frames["joints"]["A0_joint"]["velocity"] == pytest.approx([-3.5] * 9)
    assert {joint["position"][0] for joint in frames["joints"].values()} == {0}


@pytest.mark.parametrize("name", ["six-bar-shaper", "scotch-yoke", "five-bar"])
def test_rates_agree_with_differenced_values(tmp_path, name):
    mechio.export(fixture(name), tmp_path / "frames.json", steps=4000)
    frames = json.loads((tmp_path / "frames.json").read_text("utf-8"))
    for joint in frames["joints"].values():
        differenced = np.gradient(joint["position"], frames["time"], edge_order=2)
        assert differenced == pytest.approx(joint["velocity"], abs=1e-4 * np.abs(joint["velocity"]).max() + 1e-9)


@pytest.mark.parametrize("steps", [5, 36, 360])
def test_reported_loop_gap_is_the_true_one(tmp_path, steps):
    report, frames = written(tmp_path, steps=steps)
    assert 1000 * frames["loop_gap"] == pytest.approx(cutter_gap(frames), rel=1e-4)
    assert float(re.search(r"at most (\S+) mm", str(report))[1]) == pytest.approx(cutter_gap(frames), rel=5e-3)


@pytest.mark.parametrize("bound", [1, 0.01, 1e-4])
def test_max_gap_is_met_without_wasting_frames(tmp_path, bound):
    _, frames = written(tmp_path, steps=4, max_gap=f"{bound} mm")
    assert bound / 2 < cutter_gap(frames) <= bound


def test_max_gap_beyond_reach_is_refused(tmp_path):
    with pytest.raises(mechio.InputError, match="allow a wider gap"):
        mechio.export(CUTTER, tmp_path / "frames.csv", max_gap=1e-12)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("group", "name", "key", "change", "symptom"),
    [
        ("joints", "A_joint", "position", 5e-4, "loop gap"),
        ("joints", "B0_joint", "velocity", 0.01, "joint rate error"),
        ("links", "coupler", "x", 5e-5, "from the link poses"),
        ("links", "rocker", "angle", 5e-4, "link angle error"),
    ],
)
def test_fault_in_one_frame_is_found_with_its_time(tmp_path, group, name, key, change, symptom):
    _, frames = written(tmp_path, steps=12)
    frames[group][name][key][5] += change
    (tmp_path / "frames.json").write_text(json.dumps(frames), "utf-8")
    report = mechio.verify(CUTTER, tmp_path / "frames.json")
    assert not report.ok
    assert any(symptom in f.message and f"{frames['time'][5]:.6g} s" in f.message for f in report.findings)


def test_value_wrapped_by_a_turn_is_caught(tmp_path):
    """The pose is right in every frame, but a player would spin the link backwards between two of them."""
    _, frames = written(tmp_path, steps=12)
    crank = frames["joints"]["A0_joint"]
    crank["position"] = np.angle(np.exp(1j * np.array(crank["position"]))).tolist()
    (tmp_path / "frames.json").write_text(json.dumps(frames), "utf-8")
    report = mechio.verify(CUTTER, tmp_path / "frames.json")
    assert not report.ok
    assert "A0_joint jumps by a whole turn" in str(report)


@pytest.mark.parametrize(
    "change", [{"branch": "crossed"}, {"crank": 40.05}, {"drive": {"speed": "61 rpm"}}, {"drive": {"speed": "-60 rpm"}}]
)
def test_keyframes_of_a_similar_mechanism_differ(tmp_path, change):
    lengths = {"ground": 80, "crank": 40, "coupler": 100, "rocker": 90}
    mechio.export(mechio.four_bar(**lengths | change), tmp_path / "frames.csv", steps=12)
    report = mechio.verify(mechio.four_bar(**lengths), tmp_path / "frames.csv")
    assert not report.ok
    assert {finding.code for finding in report.findings} == {"motion"}


def test_keyframes_of_another_topology_differ():
    report = mechio.verify(fixture("jansen"), STORED / "slider-crank.keyframes.csv")
    assert not report.ok
    assert [finding.code for finding in report.findings] == ["topology"]


def test_missing_frames_are_reported(tmp_path):
    lines = (STORED / "slider-crank.keyframes.csv").read_text("utf-8").splitlines()
    (tmp_path / "half.csv").write_text("\n".join(lines[:4]), "utf-8")
    assert "cover only" in str(mechio.verify(fixture("slider-crank"), tmp_path / "half.csv"))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", '{"format": 2}', "upgrade mechio"),
        ("a.json", '{"time": [0', "not valid JSON"),
        ("a.json", "[]", "no keyframes"),
        ("a.csv", "time,a.position,a.velocity\n0,1,2\n1,2", "cut short"),
        ("a.csv", "time,a.position [furlong]\n0,1", "unknown unit"),
        ("a.csv", "time [fortnight],a.position\n0,1", "unknown unit"),
    ],
)
def test_bad_file_is_refused(tmp_path, name, text, message):
    (tmp_path / name).write_text(text, "utf-8")
    with pytest.raises(mechio.InputError, match=message):
        mechio.verify(CUTTER, tmp_path / name)


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_stored_format_1_still_verifies(suffix):
    """Users keep keyframes, so the tree's names, zeros and signs must never change. Do not write these files anew."""
    report = mechio.verify(fixture("slider-crank"), STORED / f"slider-crank.keyframes.{suffix}")
    assert report.ok, report
    assert len(report.dimensions) == 5
