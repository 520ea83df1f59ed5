"""Other people's models carry markers, twin parts and no drive; they still export to every format."""

from dataclasses import replace

import pytest

import mechio
from support import fixture, run, sample


@pytest.mark.parametrize(
    "name", ["adams/fourbar_script.cmd", "adams/scara.adm", "linkage/builtin_scissor_lift.linkage2"]
)
def test_sample_exports_to_every_format(tmp_path, name):
    assert [report for report in mechio.export(sample(name), tmp_path, steps=24) if not report.ok] == []


def test_without_a_drive_only_the_keyframes_are_left_out(tmp_path):
    reports = mechio.export(replace(fixture("cutter"), drives=()), tmp_path)
    assert [r.file for r in reports if any(finding.code == "not-written" for finding in r.findings)] == ["keyframes"]
    assert all(report.ok for report in reports)


def test_points_on_a_pin_or_in_a_slot_need_no_place_of_their_own(tmp_path):
    marked = mechio.build(
        points={"O": [0, 0], "P": [0, -60], "A": [20, 0], "T": [40, 60], "on_pin": [20, 0], "in_slot": [20, 0]},
        links={"ground": ["O", "P"], "crank": ["O", "A", "on_pin"], "lever": ["P", "T", "in_slot"]},
        sliders={"slot": {"point": "A", "guide": "lever", "line": ["P", "T"]}},
        drive={"link": "crank"},
    )
    assert [report for report in mechio.export(marked, tmp_path, "parts,sdf") if not report.ok] == []


def test_a_ground_alone_is_refused(tmp_path):
    (tmp_path / "m.toml").write_text('[points]\nO = [0, 0]\n[links]\nground = ["O"]\n')
    result = run("export", tmp_path / "m.toml", "-o", tmp_path / "out")
    assert (result.code, "nothing but the ground" in result.err) == (2, True)


@pytest.mark.parametrize("to", [None, "sheet"])
def test_one_svg(tmp_path, to):
    (report,) = mechio.export(fixture("cutter"), tmp_path / "m.svg", to)
    assert (report.ok, bool(report.dimensions)) == (True, to is None)
