"""Each verb as a new user meets it."""

import csv
import io
import json
import os
import re
import shutil
import subprocess
import sys
from math import acos, degrees, sqrt
from pathlib import Path

import pytest

import mechio
from support import FIXTURES, run

VERBS = ["new", "info", "solve", "plot", "fit", "tolerance", "export", "import", "verify", "validate", "formats"]


@pytest.fixture(autouse=True)
def _workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(FIXTURES / "cutter.toml", tmp_path)


def rows(text, delimiter=","):
    return [{k: float(v) for k, v in row.items()} for row in csv.DictReader(io.StringIO(text), delimiter=delimiter)]


def files():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def python(*arguments, **environment):
    return subprocess.run([sys.executable, *arguments], capture_output=True, env=os.environ | environment, check=True)


def test_help_lists_the_verbs_without_loading_numpy():
    done = python("-X", "importtime", "-m", "mechio", "--help")
    assert all(verb.encode() in done.stdout for verb in VERBS)
    assert b"typer" in done.stderr
    assert b"numpy" not in done.stderr


def test_version():
    assert run("--version") == (0, f"mechio {mechio.__version__}\n", "")


@pytest.mark.parametrize("kind", ["four-bar", "slider-crank", "crank-shaper", "general"])
def test_starter_solves_with_its_options_uncommented(kind):
    assert run("new", kind, "-o", "new.toml").code == 0
    assert len(rows(run("solve", "new.toml").out)) == 360
    Path("new.toml").write_text(re.sub(r"(?m)^# (?=\w+ =|\[\[)", "", run("new", kind).out))
    assert mechio.load("new.toml").masses[0].mass == 0.5
    assert run("solve", "new.toml").code == 0


def test_new_scales_the_lengths_left_out():
    assert run("new", "four-bar", "--ground", "203.2mm", "--units", "in", "-o", "cutter.toml", "--force").code == 0
    links = json.loads(run("info", "cutter.toml", "--json").out)["links"]
    assert [link["distances"][0]["length"] for link in links] == pytest.approx([8, 4, 10, 10])


def test_info_gives_dimensions_and_mobility():
    content = json.loads(run("info", "cutter.toml", "--json").out)
    assert (content["units"], content["mobility"]) == ("mm", 1)
    assert content["links"][1]["distances"] == [{"from": "A0", "to": "A", "length": 40.0}]
    assert "turns fully" in run("info", "cutter.toml").out


def test_info_gives_the_reachable_range():
    mechio.save(mechio.four_bar(7, 4, 3, 5), "rocker.toml")
    limit = degrees(acos((7**2 + 4**2 - 8**2) / (2 * 7 * 4)))
    (piece,) = json.loads(run("info", "rocker.toml", "--json").out)["drives"][0]["reachable"]
    assert piece == pytest.approx([-limit, limit])


def test_info_lists_what_cannot_be_solved():
    Path("short.toml").write_text("[four_bar]\nground = 90\ncrank = 1\ncoupler = 2\nrocker = 3")
    code, out, _ = run("info", "short.toml")
    assert code == 0
    assert "A0-B0" in out
    assert "cannot be solved" in out


def test_solve_gives_both_branches():
    first, second = rows(run("solve", "cutter.toml", "--at", "0", "--branch", "all").out)
    height = sqrt(100**2 - 20**2)
    assert (first["B.y [mm]"], second["B.y [mm]"]) == pytest.approx((height - 159.3, -height - 159.3))
    assert (first["branch"], second["branch"], first["crank.omega [rad/s]"]) == pytest.approx((1, 2, -3.5))
    assert rows(run("solve", "cutter.toml", "--at", "0", "--branch", "2").out)[0]["B.y [mm]"] == second["B.y [mm]"]


def test_solve_takes_a_position_for_each_drive():
    (row,) = rows(run("solve", FIXTURES / "five-bar.toml", "--at", "80:100").out)
    assert (row["left_crank.angle [deg]"], row["right_crank.angle [deg]"]) == pytest.approx((80, 100))


@pytest.mark.parametrize(("name", "delimiter"), [("new/table.csv", ","), ("table.tsv", "\t")])
def test_solve_writes_what_it_prints(name, delimiter):
    assert run("solve", "cutter.toml", "--steps", 5, "-o", name)[:2] == (0, "")
    assert rows(Path(name).read_text("utf-8-sig"), delimiter) == rows(run("solve", "cutter.toml", "--steps", 5).out)


def test_solve_prints_a_digest_on_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    with pytest.raises(SystemExit):
        mechio.cli.main(["solve", "cutter.toml"])
    assert re.search(r"A\.x \[mm\] +53.3 +-26.7 +53.3", capsys.readouterr().out)


def test_export_import_and_verify():
    code, out, _ = run("export", "cutter.toml", "--steps", 24, "-o", "out")
    assert code == 0
    written = [path / "design.fusion.json" if path.match("*_fusion") else path for path in Path("out").iterdir()]
    unmeasured = {path.name for path in written if f"{path}: verified" not in out}
    assert unmeasured == {"cutter.parts.txt", "cutter.sheet.pdf", "cutter.sheet.svg"}
    assert "cutter.sheet.pdf: nothing to measure" in out
    assert run("import", "out/cutter.urdf", "-o", "back.toml").code == 0
    assert run("import", "out/cutter.urdf").out == Path("back.toml").read_text("utf-8")
    assert json.loads(run("verify", "cutter.toml", "back.toml", "out/cutter.dxf", "--json").out)["ok"]


def test_verify_exits_with_1_on_a_difference():
    Path("other.toml").write_text(Path("cutter.toml").read_text().replace("crank = 40", "crank = 40.05"))
    code, out, _ = run("verify", "cutter.toml", "other.toml")
    assert code == 1
    assert re.search(r"crank A0-A.*0\.0500 +DIFFERS", out)
    assert run("verify", "cutter.toml", "other.toml", "--tolerance", "0.1mm").code == 0


def test_formats_lists_each_format():
    listed = {line.split()[0] for line in run("formats").out.splitlines()}
    assert listed >= {"toml", "dxf", "keyframes", "urdf"}


def test_output_survives_a_windows_console():
    mechio.save(mechio.four_bar(80, 40, 100, 100, name="曲柄 é"), "named.toml")
    Path("piped.toml").write_bytes(python("-m", "mechio", "import", "named.toml", PYTHONIOENCODING="cp1252").stdout)
    assert mechio.load("piped.toml").name == "曲柄 é"


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("new fourbar", "did you mean 'four-bar'"),
        ("new four-bar --rod 3", "--rod"),
        ("new four-bar --crank -3", "more than zero"),
        ("new four-bar --ground 90 --crank 1 --coupler 2 --rocker 3 -o new.toml", "coupler"),
        ("new four-bar -o cutter.toml", "--force"),
        ("new four-bar -o old.csv", ".toml"),
        ("info nothing.toml", "nothing.toml: there is no such file"),
        ("info .", "folder"),
        ("info broken.toml", "line 2"),
        ("info old.csv", "holds no mechanism"),
        ("info cutter.toml --assume-units yards", "no length unit"),
        ("solve broken.toml -o old.csv", "broken.toml"),
        ("solve cutter.toml --steps 0 -o old.csv", "steps"),
        ("solve cutter.toml --steps 99999999999", "limit"),
        ("solve cutter.toml --at north -o old.csv", "north"),
        ("solve cutter.toml --at 1:2", "position"),
        ("solve cutter.toml --branch 3", "1 to 2"),
        ("solve rocker.toml --at 180 -o old.csv", "88.97"),
        ("solve cutter.toml -o cutter.toml", "overwrite the input"),
        ("solve cutter.toml -o old.csv/table.csv", "cannot be written"),
        ("export cutter.toml --to dxf,urfd -o out", "did you mean 'urdf'"),
        ("export cutter.toml --to urdf -o old.dxf", "cannot hold"),
        ("export cutter.toml -o old.csv --max-gap 0", "more than zero"),
        ("export rocker.toml -o old.dxf --at 180", "88.97"),
        ("import cutter.toml -o cutter.toml", "overwrite the input"),
        ("import old.dxf -o cutter.toml", "old.dxf"),
        ("verify cutter.toml nothing.urdf", "nothing.urdf"),
        ("verify cutter.toml cutter.toml --tolerance tight", "tolerance"),
    ],
)
def test_bad_input_gives_one_message_and_changes_nothing(command, message):
    mechio.save(mechio.four_bar(7, 4, 3, 5), "rocker.toml")
    for name, text in {"broken.toml": "[four_bar]\nground = 8 mm", "old.csv": "keep", "old.dxf": "keep"}.items():
        Path(name).write_text(text)
    before = files()
    code, out, err = run(*command.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("error: ")
    assert message in err
    assert files() == before


@pytest.mark.parametrize("command", ["", "sovle cutter.toml", "solve", "export cutter.toml", "solve x --steps many"])
def test_wrong_usage_exits_with_2(command):
    code, out, err = run(*command.split())
    assert code == 2
    assert "Usage" in out + err
