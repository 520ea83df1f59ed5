"""The Fusion folder: what is written, how it is read, and installing it."""

import json
from dataclasses import replace
from types import SimpleNamespace

import pytest

import mechio
from mechio import installing
from oddities import ODDITIES
from support import FIXTURES, fixture, run

CUTTER = FIXTURES / "cutter.toml"


def edited(mechanism, tmp_path, edit):
    report, *_ = mechio.export(mechanism, tmp_path, "fusion", steps=2, name="m")
    path = tmp_path / "m_fusion" / "design.fusion.json"
    data = json.loads(path.read_text())
    edit(data)
    path.write_text(json.dumps(data))
    assert report.ok
    return path


def test_folder_script_and_manifest_have_one_name(tmp_path):
    result = run("export", CUTTER, "--to", "fusion", "-o", tmp_path)
    assert result.code == 0 and "verified" in result.out and "--install-fusion" in result.out
    folder = tmp_path / "cutter_fusion"
    assert json.loads((folder / "cutter_fusion.manifest").read_text())["type"] == "script"
    for target in (folder, folder / "cutter_fusion.py", folder / "cutter_fusion.manifest"):
        assert run("verify", CUTTER, target).code == 0


def test_one_file_is_refused(tmp_path):
    result = run("export", CUTTER, "-o", tmp_path / "m.fusion.json")
    assert result.code == 2 and "name a folder" in result.err and not list(tmp_path.iterdir())


def test_names_survive_exactly(tmp_path):
    mechanism = ODDITIES["awkward-names"]
    imported = mechio.load(edited(mechanism, tmp_path, lambda data: None))
    assert (imported.name, imported.owners) == (mechanism.name, mechanism.owners)


def test_a_chain_with_no_frame_is_written_ungrounded(tmp_path):
    mechanism = replace(fixture("jansen"), drives=(), ground=None)
    assert mechio.load(edited(mechanism, tmp_path, lambda data: None)).ground is None


def test_a_drive_that_is_no_joint_is_named(tmp_path):
    (report,) = mechio.export(ODDITIES["coupler-driven"], tmp_path, "fusion")
    assert "drive-without-joint" in [finding.code for finding in report.findings]


@pytest.mark.parametrize(
    ("name", "edit", "expected"),
    [
        ("cutter", lambda d: d["components"][1]["points"][1].update(at=[4.002, 0]), "A0-A is 40.02 mm"),
        ("cutter", lambda d: d["components"][3]["placement"].__setitem__(2, 0.1), "holes of B"),
        ("cutter", lambda d: d["joints"].pop(), "topology"),
        ("cutter", lambda d: d["joints"][0].update(origin=[0, 0]), "off its holes"),
        ("slider-crank", lambda d: d["joints"][0].update(axis=[0, 1, 0]), "leaves its line"),
    ],
)
def test_planted_faults_fail(tmp_path, name, edit, expected):
    report = mechio.verify(fixture(name), edited(fixture(name), tmp_path, edit))
    assert not report.ok and expected in str(report), report


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (lambda d: d.update(format=2), "upgrade"),
        (lambda d: d.update(components=[], joints=[]), "no links"),
        (lambda d: d.update(joints=7), "joints: write a list"),
        (lambda d: d["components"][1].update(placement=[0, float("nan"), 0]), "components 2.placement"),
        (lambda d: d["components"][1].update(normal=[0, 0, -1]), "out of the x-y plane"),
        (lambda d: d["components"].append(d["components"][1]), "twice"),
        (lambda d: d["components"][1]["points"].pop(), "crank has lost A"),
        (lambda d: d["joints"][0].update(kind="rigid"), "A0_joint is rigid"),
        (lambda d: d["joints"][0].update(axis=[1, 0, 0]), "not planar"),
        (lambda d: d["joints"][0].update(child="crunk"), "did you mean 'crank'"),
    ],
)
def test_bad_files_are_refused(tmp_path, edit, expected):
    with pytest.raises(mechio.InputError, match=expected):
        mechio.load(edited(fixture("cutter"), tmp_path, edit))


def test_a_guessed_code_page_is_named(tmp_path):
    path = edited(fixture("cutter"), tmp_path, lambda data: data.update(name="?"))
    path.write_bytes(path.read_text().replace("?", "Пила").encode("cp1251"))
    assert "encoding" in [finding.code for finding in mechio.load(path).findings]


@pytest.fixture
def computer(tmp_path, monkeypatch):
    def make(platform, api=None):
        monkeypatch.setattr(installing, "sys", SimpleNamespace(platform=platform))
        for variable, value in (("APPDATA", tmp_path / "Roaming"), ("HOME", tmp_path), ("USERPROFILE", tmp_path)):
            monkeypatch.setenv(variable, str(value))
        if api:
            (tmp_path / api).mkdir(parents=True)
        return lambda to="fusion": run("export", CUTTER, "--to", to, "-o", tmp_path / "out", "--install-fusion")

    return make


@pytest.mark.parametrize(
    ("platform", "api"),
    [
        ("win32", "Roaming/Autodesk/Autodesk Fusion/API"),
        ("darwin", "Library/Application Support/Autodesk/Autodesk Fusion 360/API"),
    ],
)
def test_install_copies_the_folder_and_replaces_its_own(tmp_path, computer, platform, api):
    install, target = computer(platform, api), tmp_path / api / "Scripts" / "cutter_fusion"
    assert install().code == 0 and f"copied to {target}" in install().out
    copy, original = ({f.name: f.read_bytes() for f in d.iterdir()} for d in (target, tmp_path / "out/cutter_fusion"))
    assert copy == original


@pytest.mark.parametrize("manifest", ['{"author": "Ada"}', "[", None])
def test_install_leaves_another_script_alone(tmp_path, computer, manifest):
    api = "Roaming/Autodesk/Autodesk Fusion/API/Scripts/cutter_fusion"
    install = computer("win32", api)
    (tmp_path / api / "cutter_fusion.py").write_text("mine")
    if manifest:
        (tmp_path / api / "cutter_fusion.manifest").write_text(manifest)
    result = install()
    assert result.code == 2 and "left alone" in result.err
    assert (tmp_path / api / "cutter_fusion.py").read_text() == "mine"


@pytest.mark.parametrize(
    ("platform", "to", "expected"),
    [
        ("linux", "fusion", "only on Windows and macOS"),
        ("win32", "fusion", "is not there"),
        ("win32", "dxf", "add fusion"),
    ],
)
def test_install_says_why_it_cannot(tmp_path, computer, platform, to, expected):
    result = computer(platform)(to)
    assert result.code == 2 and expected in result.err and not (tmp_path / "out").exists()
