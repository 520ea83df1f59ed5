"""Tables of numbers, however a spreadsheet or another program saved them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError

from ..files import decode, read_bytes
from .numerals import Cells, decimal_mark, is_unit, is_value, lift_unit, tidied, values

MAX_CELLS = 20_000_000
_OPEN, _CLOSE = "[(\uff08\uff3b", "])\uff09\uff3d"
_UNIT = re.compile(r"\[([^\[\]]*+)\]\Z|\(([^()]*+)\)\Z|[\uff08\uff3b]([^\uff08\uff3b]*)[\uff09\uff3d]\Z")
_SPACED = re.compile(r'"[^"]*+"|\S++(?: ?[\[(][^\][()]*+[\])])?')
_COMMENT = re.compile(r"#(?!#{2,}$|N/?[AVD]$|[¡¿]?[A-ZÄÖÜ/0_]+[!?]$)")
"""A leading #, unless the cell is a spreadsheet's error such as #DIV/0! or #N/A."""
_NO_VALUE = re.compile(r"(?i)[-+]?(?:nan|inf(?:inity)?)|n/?a|null|#.*[!?]|#n/?[avd]")
_RULE = re.compile(r"[-=:]{3,}")
_SUMMARY = re.compile(r"(?i)(?:total|sum|summe|mean|average|mittelwert):?")
_MADE_A_DATE = re.compile(r"\d{1,2}[.-] ?[^\W\d]{3}\.?|[A-Z][a-z]{2}[- ]\d\d")
Rows = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class Column:
    """A column's name (empty without a header), its unit if it states one, and its values. Blanks are NaN."""

    name: str
    unit: str | None
    values: Floats


def read_table(path: Path) -> list[Column]:
    """The columns of a CSV, TSV or xlsx file. Of a workbook, the first worksheet that holds numbers is read."""
    data = read_bytes(path)
    if not data.startswith(b"PK\x03\x04"):
        return parse_table(decode(data))
    from .workbook import sheets

    filled = (rows for rows in map(_filled, sheets(data)) if any(sum(map(is_value, row)) > 1 for _, row in rows))
    return _columns(next(filled, []), "")


def parse_table(text: str) -> list[Column]:
    """The columns of delimited text. Title rows, empty rows, a row of units and a closing remark are allowed."""
    stated = re.match(r'(?i)"?sep=([^"\n])"?\n', text)
    delimiter = stated[1] if stated else _delimiter(text)
    return _columns(_filled(islice(_split(text, delimiter), 1 if stated else 0, None)), delimiter)


def _split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        yield from enumerate(([cell.strip('"') for cell in _SPACED.findall(line)] for line in io.StringIO(text)), 1)
        return
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        yield from ((reader.line_num, row) for row in reader)
    except csv.Error as error:
        raise InputError(
            f"line {reader.line_num}: this is no table ({error}); check that it is the right file"
        ) from None


def _filled(rows: Iterable[tuple[int, list[str]]]) -> Rows:
    """The rows that hold something other than a ruled line, tidied and without their empty ends."""
    kept: Rows = []
    seen = width = 0
    for line, cells in rows:
        if max(seen := seen + len(cells), width * len(kept)) > MAX_CELLS:
            raise InputError(f"the limit for a table is {MAX_CELLS:,} cells; remove the columns that are not needed")
        row = list(map(tidied, cells)) if any(cells) else []
        while row and not row[-1]:
            row.pop()
        if row and not all(_RULE.fullmatch(cell) for cell in row if cell):
            kept.append((line, row))
            width = max(width, len(row))
    return kept


def _delimiter(text: str) -> str:
    """The separator that yields the most rows of numbers. Commas come late, since they also mark decimals."""
    sample = text[:100_000]

    def score(delimiter: str) -> tuple[int, int]:
        rows = [[tidied(cell) for cell in row if cell.strip()] for _, row in islice(_split(sample, delimiter), 300)]
        straddling = re.compile(r"\d \d" if delimiter == "," else "\t")
        counts = [(sum(is_value(cell) and not straddling.search(cell) for cell in row), len(row)) for row in rows]
        return sum(count >= max(2, size - 1) for count, size in counts), sum(
            2 <= count == size for count, size in counts
        )

    scores = {delimiter: score(delimiter) for delimiter in "\t;,| \uff0c"}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best][0] else ","


def _columns(rows: Rows, delimiter: str) -> list[Column]:
    head, body, usual = _head_and_body(rows)
    width = max(len(row) for _, row in body)
    names, units = _header(head, width, usual)
    last_named = max((index for index, name in enumerate(names) if name), default=width)
    numeric: dict[int, Cells] = {}
    for index in range(width):
        cells, unit = lift_unit([(line, row[index] if index < len(row) else "") for line, row in body])
        units[index] = unit or units[index]
        spoilt = units[index] and is_unit(units[index] or "") and any(cell for _, cell in cells)
        if spoilt or any(is_value(cell) for _, cell in cells) or all(_MADE_A_DATE.fullmatch(c) for _, c in cells):
            numeric[index] = cells
            if index > last_named:
                line = next(line for line, cell in cells if cell)
                raise InputError(
                    f"line {line}: there are more values than headings; if commas mark decimals, separate with ;"
                )
    mark = decimal_mark(numeric.values(), delimiter)
    return [
        Column(names[i], units[i], values(cells, names[i] or f"column {i + 1}", mark)) for i, cells in numeric.items()
    ]


def _head_and_body(rows: Rows) -> tuple[list[list[str]], Rows, int]:
    """The rows above the numbers, the rows of numbers, and how many numbers a row usually has."""
    counts = [sum(map(is_value, row)) for _, row in rows[:1000]]
    usual = max(Counter(filter(None, counts)).items(), key=lambda item: item[::-1], default=(0, 0))[0]
    if not usual:
        raise InputError("no rows of numbers were found; check that it is the right file")
    numeric = [index for index, count in enumerate(counts) if count >= min(usual, max(2, usual // 2))]
    first = numeric[0]
    unlabelled = next((index for index in numeric if is_value(rows[index][1][0])), first)
    if any(not counts[index] and len(rows[index][1]) >= usual for index in range(first, unlabelled)):
        first = unlabelled  # what came before the headings was a title with numbers in it
    while first and _is_damaged_data(rows[first - 1][1], usual):
        first -= 1
    body = [(line, row) for line, row in rows[first:] if not _COMMENT.match(row[0])]
    while usual > 1 and body and len(remark := body[-1][1]) == 1 and _is_remark(remark[0]):
        body.pop()
    if not body:
        raise InputError("every row of numbers is a comment; remove the # before them")
    for line, row in body[-3:]:
        if _SUMMARY.fullmatch(row[0]):
            raise InputError(f"line {line}: {row[0]!r} sums up the other rows; remove that row")
    return [row for _, row in rows[:first]], body, usual


def _is_remark(cell: str) -> bool:
    return cell[0].isalpha() and " " in cell


def _is_damaged_data(row: list[str], usual: int) -> bool:
    """Whether a row just above the numbers is one of them with bad cells, and must not pass for a heading."""
    bad = sum(bool(_NO_VALUE.fullmatch(cell) or re.fullmatch(r"\W?\d[\d.,]*+\S?\d*", cell)) for cell in row)
    return len(row) >= usual and not _COMMENT.match(row[0]) and (any(map(is_value, row)) or bad >= usual)


def _header(head: list[list[str]], width: int, filled: int) -> tuple[list[str], list[str | None]]:
    """Names and units, from the last one or two full rows before the numbers."""
    full = [row for row in head if sum(map(bool, row)) >= min(max(filled - 1, 2), filled)]
    halved = [row for row in head[-1:] if 2 * sum(map(bool, row)) >= max(filled, 4) and not _COMMENT.match(row[0])]
    if not (full := [(row + [""] * width)[:width] for row in (full or halved)[-2:]]):
        return [""] * width, [None] * width
    names, units = full[-1], [""] * width
    if len(full) > 1 and all(cell in ("", "-") or is_unit(cell) or _is_bracketed(cell) for cell in names):
        names, units = full[-2], [unit.strip(_OPEN + _CLOSE) for unit in names]
    names = [re.sub(r"^(?:#\s*|'(?=\s*[=+\-@']))", "", name) for name in names]
    parts = [split_heading(name) for name in names]
    return [name for name, _ in parts], [own or unit or None for (_, own), unit in zip(parts, units, strict=True)]


def _is_bracketed(cell: str) -> bool:
    return cell[0] in _OPEN and cell[-1] in _CLOSE


def split_heading(heading: str) -> tuple[str, str | None]:
    """A name, and the unit in brackets after it."""
    match = _UNIT.search(heading)
    return (heading[: match.start()].rstrip(), match[1] or match[2] or match[3] or None) if match else (heading, None)
