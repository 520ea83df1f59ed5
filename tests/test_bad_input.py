"""Bad input ends in one message and exit code 2, quickly, and leaves files whole."""

import os
import random
import re
import shutil
import subprocess
import sys
import zipfile

import pytest

import mechio
from support import FIXTURES, fixture, run

CUTTER, TARGETS = FIXTURES / "cutter.toml", FIXTURES / "cutter-targets.csv"
TEXT_FILES = ["m.adm", "m.cmd", "m.linkage2", "m.urdf", "m.sdf", "m.mjcf.xml", "m.dxf", "m.keyframes.csv"]


@pytest.fixture(scope="module")
def exports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    mechio.export(CUTTER, folder, "adams,linkage,urdf,sdf,mjcf,dxf,keyframes,html,fusion", steps=12, name="m")
    run("solve", CUTTER, "--steps", 12, "-o", folder / "results.csv")
    return folder


def refusal(*arguments):
    code, out, err = run(*arguments)
    errors = [line for line in err.splitlines() if not line.startswith(("note: ", "warning: "))]
    assert (code, out, len(errors)) == (2, "", 1), err
    return errors[0]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("value", ["0", "-1", "nan", "1e999"])
@pytest.mark.parametrize(
    "command",
    [
        ("new", "four-bar", "--crank"),
        ("verify", CUTTER, CUTTER, "--tolerance"),
        ("export", CUTTER, "-o", "out", "--max-gap"),
        ("fit", TARGETS, "--max-length"),
        ("tolerance", CUTTER, "--tolerance"),
    ],
    ids=lambda command: command[0],
)
def test_length_must_be_positive_and_finite(command, value, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert refusal(*command[:-1], f"{command[-1]}={value}").startswith("error: ")
    assert not contents(tmp_path)


@pytest.mark.parametrize("name", [*TEXT_FILES, "m.keyframes.json", "m.html", "m_fusion/design.fusion.json"])
def test_empty_cut_and_wrong_files_and_folders_are_refused(name, exports, tmp_path):
    data, path = (exports / name).read_bytes(), tmp_path / (exports / name).name
    cut = data[: data.index(b"&", 2000) + 1] if name == "m.cmd" else data[: len(data) // 2]
    for content in (b"", cut, b"%PDF-1.7", CUTTER.read_bytes()):
        path.write_bytes(content)
        assert str(path) in refusal("verify", CUTTER, path)
    path.unlink()
    path.mkdir()
    assert str(path) in refusal("verify", CUTTER, path)


@pytest.mark.parametrize(
    ("command", "suffix"),
    [
        (("new", "four-bar"), ".toml"),
        (("import", CUTTER), ".toml"),
        (("solve", CUTTER), ".csv"),
        (("export", CUTTER), ".urdf"),
    ],
)
def test_unwritable_output_is_refused(command, suffix, tmp_path):
    (tmp_path / "file").write_text("kept")
    for name in ("file/out", "n" * 300):
        assert re.search("cannot be (written|used)", refusal(*command, "-o", f"{tmp_path / name}{suffix}"))
    assert contents(tmp_path) == {tmp_path / "file": b"kept"}


@pytest.mark.parametrize(
    "command",
    [
        "import m.toml -o m.toml",
        "export m.urdf -o . --to sdf,urdf",
        "export m.acf -o m.adm",
        "export m.adm -o m.acf",
        "export outer.xml -o m.mjcf.xml",
        "fit results.csv --like m.toml -o m.toml",
        "validate m.toml results.csv -o results.csv",
    ],
)
def test_no_input_is_overwritten(command, exports, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(exports, tmp_path / "copy"))
    shutil.copy(CUTTER, "m.toml")
    (tmp_path / "copy/outer.xml").write_text('<mujoco><include file="m.mjcf.xml"/></mujoco>')
    before = contents(tmp_path)
    assert "overwrite the input" in refusal(*command.split())
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: mechio.forces(m), "takes a motion"),
        (lambda m: mechio.table([]), "takes a motion"),
        (lambda m: mechio.solve(mechio.solve(m, 2)), "not a value of type Motion"),
        (lambda m: mechio.save("m.toml", m), "not a value of type Mechanism"),
        (lambda m: mechio.export(m, "out", []), "no format is named"),
        (lambda m: mechio.load("a\0.toml"), "cannot be used"),
    ],
)
def test_likely_slips_in_python_are_named(call, message):
    with pytest.raises(mechio.InputError, match=message):
        call(fixture("cutter"))


@pytest.mark.parametrize("hiding", ["", '<!NOTATION n SYSTEM "<!--">'])
def test_xml_entities_are_refused(hiding, tmp_path):
    (tmp_path / "private").write_text("private text")
    for value in ('"text"', f'SYSTEM "{(tmp_path / "private").as_uri()}"'):
        (tmp_path / "m.urdf").write_text(f"<!DOCTYPE robot [{hiding}<!ENTITY a {value}>]><robot>&a;</robot>")
        assert "never expanded" in refusal("info", tmp_path / "m.urdf")


def test_xml_entities_in_a_workbook_are_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "t.xlsx", "w") as archive:
        archive.writestr("xl/sharedStrings.xml", '<!DOCTYPE sst [<!ENTITY a "1">]><sst>&a;</sst>')
    assert "never expanded" in refusal("fit", tmp_path / "t.xlsx")


def test_awkward_names_choose_no_path_and_stay_distinct(tmp_path):
    origin, pivot, a, b = 'a"b', "a'b", "a\nb", "=a<b&"
    links = {"../g": [origin, pivot], "NUL": [origin, a], "Шатун": [a, b], "шатун": [pivot, b]}
    points = {origin: [0, 0], pivot: [90, 0], a: [20, 30], b: [100, 75]}
    mechanism = mechio.build(
        name="../../x\n</script>", points=points, links=links, ground="../g", drive={"link": "NUL"}
    )
    folder = tmp_path / "a/b"
    reports = mechio.export(mechanism, folder, "dxf,keyframes,urdf,sdf,mjcf,adams,linkage,fusion,stl,html", steps=12)
    assert [str(report) for report in reports if not report.ok] == []
    assert all(path.is_relative_to(folder) for path in contents(tmp_path))
    meshes = {path.stem.casefold() for path in folder.rglob("*.stl")}
    assert len(meshes) == 4
    assert "nul" not in meshes


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", [*TEXT_FILES, "results.csv"])
def test_mutated_file_is_read_or_refused(name, exports, tmp_path):
    chance, text, refused = random.Random(name), (exports / name).read_text("utf-8"), 0
    spans = [match.span() for match in re.finditer(r"[\w.]+|\S", text)]
    for _ in range(25):
        start, stop = chance.choice(spans)
        junk = chance.choice(["", "0", "-1", "nan", "1e308", "1e-320", "²", "9" * 5000, *"\"'(,=&!<\n"])
        (tmp_path / name).write_text(text[:start] + junk + text[stop:], "utf-8")
        code = run("validate" if name == "results.csv" else "verify", CUTTER, tmp_path / name).code
        refused += code == 2
    assert refused > 0


def oversized(exports):
    """Files that once took quadratic time or memory, or that pass a limit, with what their message says."""
    dataset, many = (exports / "m.adm").read_text("utf-8"), 200_000
    joint = (
        '<joint name="j{0}" type="continuous"><parent link="l{0}"/><child link="l{1}"/><origin xyz="1 0 0"/></joint>'
    )
    chain = "".join(f'<link name="l{n + 1}"/>{joint.format(n, n + 1)}' for n in range(1100))
    return {
        "digits.adm": (re.sub(r"QP ?=", "QP=" + "1" * many + "?", dataset, count=1), "no usable number"),
        "values.adm": (re.sub(r"QP ?=", "QP=" + "1," * many, dataset, count=1), "takes 3 numbers"),
        "blank.acf": ("x" + "\n" * many + "x", "not beside it"),
        "blank.dxf": ("x" + "\n" * many + "x", "not a DXF"),
        "digits.csv": ("x,y\n1,2\n3,4\n5," + "1" * 100_000 + "?", "no finite number"),
        "brackets.csv": ("a (" * 30_000, "no rows of numbers"),
        "wide.csv": ("1," * 50_000 + "\n1,2" * 50_000, "20,000,000 cells"),
        "deep.urdf": ("<robot>" + "<a>" * many, "depth"),
        "chain.urdf": (
            f'<robot name="a"><link name="l0"/>{chain}</robot>'.replace("<o", '<axis xyz="0 0 1"/><o'),
            "1000 links",
        ),
        "self.xml": ('<mujoco><include file="self.xml"/></mujoco>', "200 files"),
        "deep.json": ("[" * many, "no keyframes"),
    }


CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
import mechio
for path in sys.argv[2:]:
    try:
        print(mechio.verify(sys.argv[1], path).ok)
    except mechio.InputError as error:
        print(ascii(str(error)))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are those of Linux")
def test_limits_hold_under_a_cap_on_memory_and_time(exports, tmp_path):
    cases = oversized(exports) | {"huge.cmd": ("", "50 MB")}
    for name, (text, _) in cases.items():
        (tmp_path / name).write_text(text, "utf-8")
    os.truncate(tmp_path / "huge.cmd", 2**32)
    settings = {"cwd": tmp_path, "env": os.environ | {"OPENBLAS_NUM_THREADS": "1"}, "text": True}
    lines = subprocess.check_output([sys.executable, "-c", CAPPED, CUTTER, *cases], **settings).splitlines()
    assert [line for line, (_, message) in zip(lines, cases.values(), strict=True) if message not in line] == []
