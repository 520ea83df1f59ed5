"""Files as editors save them, and writes that fail."""

import codecs
import os

import pytest

import mechio
from mechio.files import write_files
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
        (b"a = " + b"[" * 5000, "nested too deeply"),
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
