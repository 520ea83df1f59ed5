"""Tables of numbers, however a spreadsheet or another program saved them."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError

from ..files import decode, read_bytes

_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][-+]?\d+)?")
_UNIT = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\))", re.DOTALL)
_COMMENT = re.compile(r"#(?!#{2,}$|N/?[AVD]$|[¡¿]?[A-ZÄÖÜ/0_]+[!?]$)")
"""A leading #, unless the cell is a spreadsheet's error such as #DIV/0! or #N/A."""
_NO_VALUE = re.compile(r"(?i)[-+]?(?:nan|inf(?:inity)?)|n/?a|null|#.*[!?]|#n/?[avd]")
_WITH_UNIT = re.compile(rf"({_NUMBER.pattern})\s*([^\d\s.,].*)")
Rows = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class Column:
    """A column's name (empty without a header), its unit if it states one, and its values. Blanks are NaN."""

    name: str
    unit: str | None
    values: Floats


def read_table(path: Path) -> list[Column]:
    """The columns of a CSV, TSV or xlsx file."""
    data = read_bytes(path)
    return _columns(_sheet_rows(data)) if data.startswith(b"PK\x03\x04") else parse_table(decode(data))


def parse_table(text: str) -> list[Column]:
    """The columns of delimited text. Title rows, empty rows and a row of units are allowed."""
    stated = re.match(r'"?sep=(.)"?\n', text)
    delimiter = stated[1] if stated else _delimiter(text)
    return _columns(_split(text, delimiter, skip=1 if stated else 0))


def _split(text: str, delimiter: str, skip: int = 0) -> Rows:
    if delimiter == " ":
        cells = (re.findall(r'"[^"]*"|\S+(?: ?[\[(][^\])]*[\])])?', line) for line in text.split("\n"))
        return [(number, [cell.strip('"') for cell in row]) for number, row in enumerate(cells, 1)]
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return [(reader.line_num, row) for row in reader][skip:]
    except csv.Error as error:
        raise InputError(
            f"line {reader.line_num}: this is no table ({error}); check that it is the right file"
        ) from None


def _delimiter(text: str) -> str:
    """The separator that yields the most rows of plain numbers. Commas come late, since they also mark decimals."""
    sample = text[:200_000]

    def score(delimiter: str) -> int:
        rows = ([cell for cell in row if cell.strip()] for _, row in _split(sample, delimiter)[:300])
        return sum(len(row) > 1 and sum(map(_is_number, row)) >= max(2, len(row) - 1) for row in rows)

    return max("\t;,| ", key=score) if any(map(score, "\t;,| ")) else ","


def _is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.strip().replace("−", "-")) is not None


def _sheet_rows(data: bytes) -> Rows:
    """The rows of the first worksheet that holds numbers."""
    import warnings
    import zipfile

    import openpyxl

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 2**30:
            raise InputError("the limit for a workbook is 1 GB unpacked; save the table as CSV")
        with warnings.catch_warnings(action="ignore"):
            for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()
                cells = sheet.iter_rows(values_only=True)
                rows = [(number, ["" if c is None else str(c) for c in row]) for number, row in enumerate(cells, 1)]
                if any(sum(map(_is_number, row)) > 1 for _, row in rows):
                    return rows
    except InputError:
        raise
    except Exception as error:  # openpyxl meets damage with errors of every kind
        raise InputError(f"this is no readable xlsx workbook ({str(error)[:80]}); save it as xlsx or CSV") from None
    return []


def _columns(rows: Rows) -> list[Column]:
    rows = [(n, [cell.strip() for cell in row]) for n, row in rows if any(cell.strip() for cell in row)]
    counts = [sum(map(_is_number, row)) for _, row in rows[:1000]]
    usual = max(Counter(filter(None, counts)).items(), key=lambda item: item[::-1], default=(0, 0))[0]
    if not usual:
        raise InputError("no rows of numbers were found; check that it is the right file")
    first = next(index for index, count in enumerate(counts) if count >= min(usual, max(2, usual // 2)))
    while first and _is_damaged_data(rows[first - 1][1], usual):
        first -= 1
    head, body = [row for _, row in rows[:first]], [(n, row) for n, row in rows[first:] if not _COMMENT.match(row[0])]
    if not body:
        raise InputError("every row of numbers is a comment; remove the # before them")
    width = max(len(row) for _, row in body)
    names, units = _header(head, width, usual)
    commas = any("," in cell and _is_number(cell) for _, row in body for cell in row)
    columns = []
    for index in range(width):
        cells = [(line, row[index] if index < len(row) else "") for line, row in body]
        if not _is_number(cells[0][1]):
            cells, unit = _lift_units(cells)
            units[index] = unit or units[index]
        if any(_is_number(cell) for _, cell in cells):
            if head and any(names) and not names[index] and index >= max(i for i, name in enumerate(names) if name):
                line = next(line for line, cell in cells if cell)
                raise InputError(
                    f"line {line}: there are more values than headings; if commas mark decimals, separate with ;"
                )
            label = names[index] or f"column {index + 1}"
            columns.append(
                Column(names[index], units[index], np.array([_value(c, n, label, commas) for n, c in cells]))
            )
    return columns


def _is_damaged_data(row: list[str], usual: int) -> bool:
    """Whether a row just above the numbers is one of them with bad cells, and must not pass for a heading."""
    bad = sum(_NO_VALUE.fullmatch(cell) is not None for cell in row)
    return len(row) >= usual and not _COMMENT.match(row[0]) and (any(map(_is_number, row)) or bad >= usual)


def _lift_units(cells: list[tuple[int, str]]) -> tuple[list[tuple[int, str]], str | None]:
    """Cells such as "30 mm" as plain numbers, where the whole column has one unit."""
    matches = [_WITH_UNIT.fullmatch(cell) for _, cell in cells]
    units = {match[2] if match else "" for match in matches}
    if len(units) != 1 or not (unit := units.pop()) or not _looks_like_units([unit]):
        return cells, None
    return [(line, match[1]) for (line, _), match in zip(cells, matches, strict=True) if match], unit


def _value(cell: str, line: int, column: str, decimal_commas: bool) -> float:
    if not cell:
        return np.nan
    if not _is_number(cell) or not np.isfinite(value := float(cell.translate(str.maketrans(",dD−", ".ee-")))):
        raise InputError(f"line {line}: {cell[:40]!r} under {column!r} is no finite number; correct or remove that row")
    if decimal_commas and "." in cell:
        raise InputError(f"line {line}: {cell!r} has a decimal point, but other numbers have commas; use one of them")
    return value


def _header(head: list[list[str]], width: int, filled: int) -> tuple[list[str], list[str | None]]:
    """Names and units, from the last one or two full rows before the numbers."""
    full = [(row + [""] * width)[:width] for row in head if sum(map(bool, row)) >= min(max(filled - 1, 2), filled)]
    if not full:
        return [""] * width, [None] * width
    names, units = full[-1], [""] * width
    if len(full) > 1 and _looks_like_units(names):
        names, units = full[-2], [unit.strip("[]()") for unit in names]
    names = [re.sub(r"^(?:#\s*|'(?=\s*[=+\-@']))", "", name) for name in names]
    parts = [split_heading(name) for name in names]
    return [name for name, _ in parts], [own or unit or None for (_, own), unit in zip(parts, units, strict=True)]


def split_heading(heading: str) -> tuple[str, str | None]:
    """A name, and the unit in brackets after it."""
    match = _UNIT.fullmatch(heading)
    return (match[1], match[2] or match[3] or None) if match else (heading, None)


def _looks_like_units(row: list[str]) -> bool:
    base = r"[uµcm]?m|in(?:ch)?|ft|m?s(?:ec)?|deg(?:rees?)?|°|rad(?:ians?)?|rpm|n|w|meters?"
    known = rf"[\[(].*[\])]|-?|(?:{base})(?:[/*·.-].*)?|nm"
    return all(re.fullmatch(known, cell.casefold()) for cell in row)
