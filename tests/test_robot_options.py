"""`--join`, `--drive` and `--ground`, which every format takes."""

import json

import numpy as np
import pytest

import mechio
from support import FIXTURES, fixture, motion_difference, run, track

FOUR_BAR = mechio.four_bar(80, 40, 100, 90, origin=(5, 7), ground_angle=20, drive={"speed": "2 rad/s"})
every_suffix = pytest.mark.parametrize("suffix", [".toml", ".dxf", ".urdf", ".sdf", ".mjcf", ".adm", ".linkage2"])


def saved(mechanism, folder, suffix=".toml"):
    (mechio.save if suffix == ".toml" else mechio.export)(mechanism, path := folder / f"m{suffix}")
    return path


@every_suffix
@pytest.mark.parametrize(
    ("name", "wanted"), [("rocker", ("rocker", None)), ("B0", ("rocker", None)), ("A", ("coupler", "crank"))]
)
def test_drive_by_link_or_pin_replaces_the_files(tmp_path, suffix, name, wanted):
    mechanism = mechio.load(saved(FOUR_BAR, tmp_path, suffix), drive=name)
    assert [(drive.link, drive.relative_to) for drive in mechanism.drives] == [wanted]


@pytest.mark.parametrize(("suffix", "name"), [(".toml", "block"), (".sdf", "block"), (".urdf", "slide_joint")])
def test_drive_by_slider_or_its_block(tmp_path, suffix, name):
    (slider,) = (source := fixture("slider-crank")).sliders
    mechanism = mechio.load(saved(source, tmp_path, suffix), drive=name.replace("slide", slider.name))
    assert [drive.slider for drive in mechanism.drives] == [slider.name]


def test_naming_the_files_own_drive_keeps_its_speed(tmp_path):
    assert motion_difference(FOUR_BAR, mechio.load(saved(FOUR_BAR, tmp_path, ".urdf"), drive="A0_joint")) < 1e-9


@every_suffix
@pytest.mark.parametrize("ground", ["crank", "coupler", "rocker"])
def test_inversion_keeps_the_relative_motion(tmp_path, suffix, ground):
    """Seen from the link that is now fixed, the original motion is the new one."""
    inverted = mechio.load(saved(FOUR_BAR, tmp_path, suffix), ground=ground)
    mechio.save(inverted, tmp_path / "inverted.toml")
    ours = mechio.solve(FOUR_BAR, 12)
    first, second = (track(ours, point) for point in FOUR_BAR.link(ground).points)
    for copy in (inverted, mechio.load(tmp_path / "inverted.toml")):
        theirs = mechio.solve(copy, times=ours.time)
        start, end = (track(theirs, point) for point in FOUR_BAR.link(ground).points)
        assert np.ptp(np.abs(start)) + np.ptp(np.abs(end)) == 0
        for point in FOUR_BAR.pose:
            seen = (track(ours, point) - first) / (second - first)
            assert (track(theirs, point) - start) / (end - start) == pytest.approx(seen, abs=1e-7)


def test_inverted_slider_crank_is_an_oscillating_cylinder(tmp_path):
    mechanism = mechio.load(saved(mechio.slider_crank(30, 100), tmp_path), ground="rod", drive="crank")
    assert mechio.info(mechanism)["analysis"]["links"]["block"]["swing"] == pytest.approx(
        2 * np.degrees(np.arcsin(0.3))
    )


def test_join_pins_two_points_of_any_file(tmp_path):
    points = {"O": [0, 0], "A": [0, 40], "P": [100, 40], "Q": [80, 0], "R": [80, 90]}
    links = {"ground": ["O", "Q"], "crank": ["O", "A"], "coupler": ["A", "P"], "rocker": ["Q", "R"]}
    result = run(
        "info", saved(mechio.build(points=points, links=links), tmp_path), "--join", "P,R", "--drive", "O", "--json"
    )
    content = json.loads(result.out)
    assert [link["distances"][0]["length"] for link in content["links"]] == [80, 40, 100, 90]
    assert (content["mobility"], content["drives"][0]["turns_fully"]) == (1, True)


def test_load_that_counts_on_the_former_drive_is_not_kept_silently(tmp_path):
    load = {"link": "rocker", "torque": 2, "during": [0, 90]}
    mechanism = mechio.load(saved(mechio.four_bar(80, 40, 100, 90, load=[load]), tmp_path), drive="rocker")
    assert (mechanism.loads, [finding.code for finding in mechanism.findings]) == ((), ["load-not-read"])


@pytest.mark.parametrize("suffix", [".toml", ".urdf"])
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--drive rokcer", "did you mean 'rocker'"),
        ("--drive ground", "is the ground"),
        ("--ground cuopler", "did you mean 'coupler'"),
        ("--join A", "two different names"),
        ("--join A,Z", "unknown"),
        ("--join A,K", "both on coupler"),
    ],
)
def test_bad_option_gets_its_cause(tmp_path, suffix, options, cause):
    path = saved(fixture("cutter"), tmp_path, suffix)
    for command in (["solve", path], ["verify", FIXTURES / "cutter.toml", path]):
        result = run(*command, *options.split())
        assert result.code == 2
        assert cause in result.err
