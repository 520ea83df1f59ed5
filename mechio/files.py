"""Reading files as people save them, and writing files so that a failure loses nothing."""

import codecs
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import TypeAlias

from mechio_solvers.errors import InputError, MechioError

PathLike: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 200 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"(?i)<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w-]+)|\$DWGCODEPAGE\s+3\s+(?:ANSI_|DOS)(\d+)")
_OTHER_KINDS = {
    b"\xd0\xcf\x11\xe0": "an old Office file or one with a password, such as .xls; save a table as xlsx or CSV",
    b"PK\x03\x04": "a zip archive or an Office document; unpack it, or save it as plain text",
    b"{\\rtf": "rich text; save it as plain text",
    b"%PDF-": "a PDF; name the file that it was printed from",
    b"AC10": "a DWG; save it from the CAD program as DXF",
    b"version https://git-lfs": "only a Git LFS pointer; fetch the file with git lfs pull",
}
_READ: ContextVar[list[Path] | None] = ContextVar("files read", default=None)


@contextmanager
def located(where: object) -> Iterator[None]:
    """Put `where` (a file, or a place in one) before the message of any mechio error raised inside."""
    try:
        yield
    except MechioError as error:
        if not str(error).startswith(f"{where}: "):
            error.args = (f"{where}: {error}",)
        raise


def as_path(name: object) -> Path:
    """A path that the system can look up."""
    if not isinstance(name, str | os.PathLike):
        raise InputError(f"a file's name is needed here, not a value of type {type(name).__name__}")
    try:
        Path(name).exists()
        if b"\0" in os.fsencode(name):
            raise ValueError
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it holds a character that no name may have"
        raise InputError(f"{str(name)[:200]!r} cannot be used ({cause}); check the name") from None
    return Path(name)


@contextmanager
def files_read() -> Iterator[list[Path]]:
    """Gather every file that is read inside, such as those that a model includes, so that they can be protected."""
    paths: list[Path] = []
    token = _READ.set(paths)
    try:
        yield paths
    finally:
        _READ.reset(token)


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    """The content of a file that exists, is not empty and is within the limit."""
    if (paths := _READ.get()) is not None:
        paths.append(path)
    try:
        if path.is_dir():
            raise InputError("this is a folder; name a file in it")
        size = path.stat().st_size
        with path.open("rb") as file:
            data = b"" if size > limit else file.read((size or limit) + 1)
    except FileNotFoundError:
        raise InputError("there is no such file; check the name and the folder") from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the name and its permissions") from None
    if max(size, len(data)) > limit:
        raise InputError(f"the limit for this kind of file is {limit // 2**20} MB; remove what is not needed")
    if not data.strip(b" \t\r\n\x00\xef\xbb\xbf\xff\xfe"):
        raise InputError("the file is empty; save it again")
    return data


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, where a byte-order mark or many zero bytes show it."""
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if marked is None and head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[0::2].count(0) else "utf-16-be"
    return marked


def _shown_encodings(data: bytes) -> list[str]:
    """The encodings to try that are no guess: Unicode, then the code page that an XML or DXF file declares."""
    if wide := _wide_encoding(data):
        return [wide]
    if found := _DECLARED.search(data, 0, 20_000):
        declared = (found[1] or b"cp" + found[2]).decode()
        with suppress(UnicodeError, LookupError):
            if found[0].decode(declared) == found[0].decode("ascii"):
                return ["utf-8", declared]
    return ["utf-8"]


def encoding_is_guessed(data: bytes) -> bool:
    """Whether the bytes are in no encoding that they show, so that `decode` falls back on Windows-1252."""
    for encoding in _shown_encodings(data):
        with suppress(UnicodeError):
            data.decode(encoding)
            return False
    return True


def decode(data: bytes) -> str:
    """Text with plain newlines, from UTF-8, UTF-16 or UTF-32, else the declared encoding, else Windows-1252."""
    if kind := next((kind for start, kind in _OTHER_KINDS.items() if data.startswith(start)), None):
        raise InputError(f"this is {kind}")
    for encoding in _shown_encodings(data) + ([] if _wide_encoding(data) else ["cp1252", "latin-1"]):
        with suppress(UnicodeError):
            text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a\x00")
            if "\x00" not in text:
                return _unfenced(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"))
    raise InputError("this is not a text file, or it is cut short; check that it is the right file")


def _unfenced(text: str) -> str:
    """Text without the Markdown fence that was pasted with it. Line numbers stay as they are."""
    if text.startswith("```") and text.rstrip().endswith("\n```"):
        return text.rstrip()[text.index("\n") : -3]
    return text


def read_text(path: Path, limit: int = MAX_BYTES) -> str:
    """The text of a file, however it was encoded."""
    return decode(read_bytes(path, limit))


def files_in(folder: Path, suffix: str) -> list[Path]:
    """The files of one kind in a folder, without hidden ones; none if it is no folder that can be read."""
    try:
        return sorted(p for p in folder.iterdir() if p.suffix.casefold() == suffix and not p.name.startswith("."))
    except OSError:
        return []


def in_any_case(path: Path) -> Path:
    """The path itself if it exists, or else a file whose name differs only in letter case, as Windows would find."""
    with suppress(OSError, ValueError):
        if not path.exists():
            return min((p for p in path.parent.iterdir() if p.name.casefold() == path.name.casefold()), default=path)
    return path


def protect(sources: Iterable[PathLike], targets: Iterable[Path]) -> None:
    """Refuse to write over a file that is being read."""
    for source in sources:
        for target in targets:
            with suppress(OSError):
                if as_path(target).samefile(as_path(source)):
                    raise InputError(f"{target}: this would overwrite the input; choose another output")


def write_files(contents: Mapping[Path, bytes | Iterable[bytes]]) -> None:
    """Write every file beside its target first, and replace the targets only when all are complete."""
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            if as_path(path).is_dir():
                raise InputError(f"{path}: this is a folder; name a file to write")
            if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
                raise InputError(f"{path}: this is not a file that can be replaced; choose another output")
            path.parent.mkdir(parents=True, exist_ok=True)
            target = Path(os.path.realpath(path))
            staged[target] = target.with_name(f".mechio-{secrets.token_hex(6)}.tmp")
            with staged[target].open("xb") as file:
                file.writelines([content] if isinstance(content, bytes) else content)
            if target.exists():
                shutil.copymode(target, staged[target])
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        cause = "a file is in the way of its folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{path}: cannot be written ({cause}); choose another output") from None
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()
