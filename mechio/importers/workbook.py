"""The rows of an xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from mechio_solvers.errors import InputError

from ..files import MAX_BYTES
from .markup import ENTITIES_REFUSED

MAX_ROWS = 2**20


def sheets(data: bytes) -> Iterator[Iterable[tuple[int, list[str]]]]:
    """For each worksheet that is not hidden, its numbered rows as text."""
    import openpyxl

    with _opening():
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise InputError(f"the limit for a workbook is {MAX_BYTES // 2**20} MB unpacked; save the table as CSV")
        if any(b"<!ENTITY" in archive.read(entry).replace(b"\0", b"") for entry in archive.infolist()):
            raise InputError(ENTITIES_REFUSED)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    return (_rows(sheet) for sheet in book.worksheets if sheet.sheet_state == "visible")


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    with _opening():
        sheet.reset_dimensions()
        for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
            if number > MAX_ROWS:
                raise InputError(f"a worksheet has at most {MAX_ROWS:,} rows, so this one is damaged; save it again")
            yield number, ["" if cell is None else str(cell) for cell in row]


@contextmanager
def _opening() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl meets damage with errors of every kind
        raise InputError(f"this is no readable xlsx workbook ({str(error)[:80]}); save it as xlsx or CSV") from None
