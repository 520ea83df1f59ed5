"""Reading files as people save them, and writing files so that a failure loses nothing."""

import codecs
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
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


@contextmanager
def located(where: object) -> Iterator[None]:
    """Put `where` (a file, or a place in one) before the message of any mechio error raised inside."""
    try:
        yield
    except MechioError as error:
        if not str(error).startswith(f"{where}: "):
            error.args = (f"{where}: {error}",)
        raise


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    """The content of a file that exists, is not empty and is within the limit."""
    try:
        if path.is_dir():
            raise InputError("this is a folder; name a file in it")
        with path.open("rb") as file:
            data = file.read(min(path.stat().st_size or limit, limit) + 1)
    except FileNotFoundError:
        raise InputError("there is no such file; check the name and the folder") from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the name and its permissions") from None
    if len(data) > limit:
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


def encoding_is_guessed(data: bytes) -> bool:
    """Whether the bytes are in no Unicode encoding, so that `decode` falls back on a code page."""
    return _wide_encoding(data) is None and data.decode("utf-8", "ignore").encode() != data


def decode(data: bytes, declared: str | None = None) -> str:
    """Text with plain newlines, from UTF-8, UTF-16 or UTF-32, else the `declared` encoding, else Windows-1252."""
    wide = _wide_encoding(data)
    for encoding in [wide] if wide else ["utf-8", declared or "cp1252", "cp1252", "latin-1"]:
        with suppress(UnicodeError, LookupError):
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


def protect(sources: Iterable[PathLike], targets: Iterable[Path]) -> None:
    """Refuse to write over a file that is being read."""
    for source in sources:
        for target in targets:
            with suppress(OSError):
                if target.samefile(source):
                    raise InputError(f"{target}: this would overwrite the input; choose another output")


def write_files(contents: Mapping[Path, bytes | Iterable[bytes]]) -> None:
    """Write every file beside its target first, and replace the targets only when all are complete."""
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            if path.is_dir():
                raise InputError(f"{path}: this is a folder; name a file to write")
            if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
                raise InputError(f"{path}: this is not a file that can be replaced; choose another output")
            path.parent.mkdir(parents=True, exist_ok=True)
            target = path.resolve()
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
