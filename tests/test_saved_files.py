"""Files as editors save them, and writes that fail."""

import codecs
import os

import pytest

import mechio
from mechio.files import decode, write_files
from mechio.importers.tables import parse_table, read_table
from support import FIXTURES

NAME = "Schneidgerät 30° – Maß"
TEXT = (FIXTURES / "cutter.toml").read_text("utf-8").replace("Straight-line cutter", NAME)


def load(folder, data, name="saved.toml"):
    (folder / name).write_bytes(data)
    return mechio.load(folder / name)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF8 * 2, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (b"", "cp1252"),
    ],
)
def test_encoding_and_line_ends_change_nothing(mark, encoding, newline, tmp_path):
    mechanism = load(tmp_path, mark + TEXT.replace("\n", newline).encode(encoding))
    assert mechanism.name == NAME
    assert [finding.code for finding in mechanism.findings] == (["encoding"] if encoding == "cp1252" else [])
    assert mechanism == load(tmp_path, TEXT.encode())


@pytest.mark.parametrize(
    "text",
    [
        TEXT.rstrip(),
        TEXT.replace(" = ", "\xa0= "),
        TEXT + "\x1a",
        TEXT.replace(" = ", "\t=\t"),
        TEXT.replace("[four_bar]", "[Four-Bar]"),
    ],
)
def test_layout_and_letter_case_change_nothing(text, tmp_path):
    assert load(tmp_path, text.encode(), "MY FILE (ü).TOML") == load(tmp_path, TEXT.encode())


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (codecs.BOM_UTF8 + b"\r\n", "empty"),
        (b"# to do", "no mechanism is described"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a text file"),
        (TEXT.encode("utf-16")[:-1], "cut short"),
        (TEXT.replace('"crank"', "“crank”").encode(), "straight quotes"),
        (TEXT.replace("1.5", "1,5").encode(), "decimals a point"),
        (TEXT.replace(NAME, "ソ表").encode("cp932"), "not UTF-8"),
        (b"{\\rtf1\\ansi name = 1}", "rich text"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old Office file"),
        (b"a = " + b"[" * 5000, "nested too deeply"),
        (b"a." * 100_000 + b"a = 1", "nested too deeply"),
        (b"#" * (5 * 2**20 + 1), "5 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_file_names_the_cause(data, message, tmp_path):
    with pytest.raises(mechio.InputError, match=rf"saved\.toml: .*{message}"):
        load(tmp_path, data)


def test_failed_write_leaves_every_file_as_it_was(tmp_path):
    def full_disk():
        yield b"half"
        raise OSError(28, "No space left on device")

    (tmp_path / "a").write_bytes(b"old")
    with pytest.raises(mechio.InputError, match="No space left"):
        write_files({tmp_path / "a": b"new", tmp_path / "b": full_disk()})
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a": b"old"}


@pytest.mark.skipif(os.name == "nt", reason="Windows has no permission bits")
def test_replaced_file_keeps_its_permissions(tmp_path):
    path = tmp_path / "private"
    path.touch(0o600)
    write_files({path: b"new"})
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"new", 0o600)


X, Y = [1234.5, -20.25, 3000.0], [0.5, 7.0, 8.0]


def workbook(path, *sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for state, rows in sheets:
        sheet = book.create_sheet()
        sheet.sheet_state = state
        for row in rows:
            sheet.append(row)
    book.active = len(sheets) - 1
    book.save(path)
    return path


@pytest.mark.parametrize(
    "text",
    [
        "x [mm];y [mm]\n1234,5;0,5\n-20,25;7\n3000;8",
        "x [mm];y [mm]\n1.234,5;0,5\n-20,25;7\n3.000;8",
        "x [mm];y [mm]\n1\u202f234,5;0,5\n\u221220,25;7\n3 000;8",
        "x [mm];y [mm]\n1\u2019234.5;0.5\n\u201320.25;7\n3'000;8",
        'x [mm],y [mm]\n"1,234.5",0.5\n-20.25,7\n"3,000",8',
        "x (mm) y (mm)\n1234,5 0,5\n-20,25 7\n3000 8",
        "x [mm];y [mm]\n1234,5;5.0e-01\n-20,25;7\n3,0E+03;8",
        "Run;3;2024\n\nx;y\nmm;mm\n1234,5;0,5\n;\n-20,25;7\n3000;8\n\nExported by a logger",
        "| x [mm] | y [mm] |\n|---|---:|\n| 1234.5 | 0.5 |\n| -20.25 | 7 |\n| 3000 | 8 |",
        "x,y\n1234.5 mm,0.5 mm\n-20.25 mm,7 mm\n3000 mm,8 mm",
        'x [mm],y [mm]\n="1234.5",="0.5"\n="-20.25",="7"\n="3000",="8"',
        "x\uff08mm\uff09\uff0cy\uff08mm\uff09\n1234.5\uff0c\uff10\uff0e\uff15\n-20.25\uff0c7\n3000\uff0c8",
    ],
)
def test_table_reads_alike_in_every_notation(text):
    found = [(column.name, column.unit, column.values.tolist()) for column in parse_table(text)]
    assert found == [("x", "mm", X), ("y", "mm", Y)]


@pytest.mark.parametrize("text", ["x;y\n1,234;5\n700;8", "x\ty\n1,234\t0,5\n700\t8", "1.234,5\n700,8"])
def test_three_decimals_are_read_where_the_table_settles_the_mark(text):
    assert parse_table(text)[0].values.tolist() == [1.234, 700]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('x,y\n"1,234",5\n700,8', "line 2: the comma in '1,234' could mark decimals or thousands"),
        ("x\ty\n700\t5.5\n1,234\t8", "line 3: the comma in '1,234' could mark"),
        ("x;y\n1.234;5\n700;8", "line 2: the point in '1.234' could mark"),
        ("x;y\n1,5;5\n2.5;8", "line 3: '2.5' has a decimal point"),
        ("x,y\n1,5,2,5\n3,5,4,5", "if commas mark decimals"),
        ("x,y\n1O,2O\n3,4\n5,6", "line 2: '1O' under 'x'"),
        ("x,y\n1,2\n3,4\n10²,6", "line 4: '10²' under 'x'"),
        ("x,y\n1,2\n3,4\n1e308,6", "line 4: '1e308' under 'x'"),
        ("x,y,angle\n1,2,01.Feb\n3,4,02.Mar", "line 2: '01.Feb' under 'angle'"),
        ("x,y,angle\n1,2,30 deg\n3,4,1 rad", "another unit"),
        ("name,x,y\nP,1,2\nQ,3,4\nMean,2,3", "line 4: 'Mean' sums up"),
    ],
)
def test_doubtful_table_names_the_cause(text, message):
    with pytest.raises(mechio.InputError, match=message):
        parse_table(text)


def test_workbook_is_read_past_hidden_sheets_and_titles(tmp_path):
    rows = [["Targets"], [], [None, "x", "y"], *([None, x, y] for x, y in zip(X, Y, strict=True))]
    path = workbook(tmp_path / "T.XLSX", ("hidden", [[1, 2], [3, 4]]), ("visible", [["Notes"]]), ("visible", rows))
    assert {column.name: column.values.tolist() for column in read_table(path)} == {"x": X, "y": Y}


def crank_named(name):
    points = {"O": [0, 0], "A": [20, 30]}
    return mechio.build(points=points, links={"ground": ["O"], name: ["O", "A"]}, drive={"link": name})


@pytest.mark.parametrize(("name", "encoding"), [("Кривошип", "cp1251"), ("ソ表", "cp932"), ("Säge", "cp1252")])
def test_declared_code_page_is_used_and_a_guessed_one_is_named(name, encoding, tmp_path):
    path = tmp_path / "m.urdf"
    mechio.export(crank_named("crank"), path)
    body = path.read_text("utf-8").partition("?>")[2].replace("crank", name)
    declared = load(tmp_path, f'<?xml version="1.0" encoding="{encoding}"?>{body}'.encode(encoding), "m.urdf")
    assert declared.drives[0].link == name
    assert "encoding" not in [finding.code for finding in declared.findings]
    stale = f'<?xml version="1.0" encoding="utf-16"?>{body.replace(name, "Säge")}'.encode("cp1252")
    guessed = load(tmp_path, stale + b" " * (len(stale) % 2), "m.urdf")
    assert guessed.drives[0].link == "Säge"
    assert "encoding" in [finding.code for finding in guessed.findings]


def test_dxf_code_page_is_used():
    assert decode("  9\r\n$DWGCODEPAGE\r\n  3\r\nansi_1251\r\n Шатун".encode("cp1251")).endswith(" Шатун")


def test_second_file_is_found_in_any_letter_case(tmp_path):
    mechio.export(FIXTURES / "cutter.toml", tmp_path, "adams", name="m")
    (tmp_path / "m.adm").rename(tmp_path / "M.ADM")
    assert mechio.verify(FIXTURES / "cutter.toml", tmp_path / "m.acf").ok
