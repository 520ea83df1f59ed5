"""Numbers in the cells of a table, with the decimal mark and thousands separators of any country."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError

Cells = list[tuple[int, str]]
"""A column: each cell's line and text."""

LARGEST_VALUE = 1e100
"""Beyond this a square overflows; programs write such numbers to mean "none"."""
_LEAD, _EXPONENT = r"[1-9]\d{0,2}", r"[eEdD][-+]?\d++"
_PLAIN = rf"(?:\d++(?:[.,]\d*+)?|[.,]\d++)(?:{_EXPONENT})?"
_GROUPED = rf"{_LEAD}(?:(?:[ ']\d{{3}})++(?:[.,]\d*+)?|(?:,\d{{3}})++(?:\.\d*+)?|(?:\.\d{{3}})++(?:,\d*+)?)"
_NUMBER = re.compile(rf"[-+]?(?:{_PLAIN}|{_GROUPED})")
_EITHER = re.compile(rf"[-+]?{_LEAD}[.,]\d{{3}}")
_WITH_UNIT = re.compile(rf"({_NUMBER.pattern})\s*+([^\d\s.,].*)")
_BASE_UNIT = r"[uµμcm]?m|in(?:ch)?|ft|m?s(?:ec)?|deg(?:rees?)?|°|rad(?:ians?)?|rpm|n|w|meters?"
_UNIT = re.compile(rf"(?i)(?:{_BASE_UNIT})(?:[/*·.-].*)?|nm")
_LOOKALIKES = str.maketrans("\u2212\u2013\u2010\u2011\u2019\xba", "----'°", "\u200b\u200e\u200f\ufeff")
_NAMES = {".": "point", ",": "comma"}


def tidied(cell: str) -> str:
    """A cell without padding; and a number also without typographic signs, wide digits, or Excel's ="…" round it."""
    cell = cell.strip()
    if cell.isascii() and not cell.startswith('="'):
        return cell
    plain = unicodedata.normalize("NFKC", cell.translate(_LOOKALIKES)).removeprefix('="').removesuffix('"')
    return plain if is_value(plain) and not any(map(_is_raised, cell.partition("/")[0])) else cell


def _is_raised(character: str) -> bool:
    return character.isdigit() and not character.isdecimal()


def is_number(cell: str) -> bool:
    """Whether a tidied cell is a number and nothing else."""
    return _NUMBER.fullmatch(cell) is not None


def is_unit(text: str) -> bool:
    """Whether text is one of the units that tables of motion have."""
    return _UNIT.fullmatch(text) is not None


def _with_unit(cell: str) -> tuple[str, str] | None:
    match = _WITH_UNIT.fullmatch(cell)
    return (match[1], match[2]) if match and is_unit(match[2]) else None


def is_value(cell: str) -> bool:
    """Whether a tidied cell is a number, with or without a unit."""
    return is_number(cell) or _with_unit(cell) is not None


def lift_unit(cells: Cells) -> tuple[Cells, str | None]:
    """Cells such as "30 mm" as plain numbers, and their unit, where the whole column has the same one."""
    if is_number(next((cell for _, cell in cells if cell), "0")):
        return cells, None
    parts = {cell: _with_unit(cell) or (cell, "") for _, cell in cells if cell}
    if len(units := {unit for _, unit in parts.values()}) != 1:
        return cells, None
    return [(line, cell and parts[cell][0]) for line, cell in cells], units.pop() or None


def _has_exponent(number: str) -> bool:
    """Such a number has no thousands separator, so either mark in it is the decimal one."""
    return "e" in number or "E" in number or "d" in number or "D" in number


def _shown_mark(cell: str) -> str | None:
    """The decimal mark that a number proves, if it proves one: "1,5" and "1.234.567" do, and "1,234" does not."""
    if (last := max(cell.rfind("."), cell.rfind(","))) < 0 or _EITHER.fullmatch(cell):
        return None
    return cell[last] if cell.count(cell[last]) == 1 else ".,".replace(cell[last], "")


def _plain_values(cells: Cells) -> Floats | None:
    """The quick way, for a column with nothing but numbers as programs write them."""
    texts = [cell for _, cell in cells]
    if re.fullmatch(r"[-+.0-9eE]*", "".join(texts)):
        with suppress(ValueError):
            found = np.array(texts, float)
            return found if (np.abs(found) < LARGEST_VALUE).all() else None
    return None


def decimal_mark(columns: Iterable[Cells], delimiter: str) -> str:
    """The table's decimal mark. A number such as 1,234 is read only where the rest of the table settles it."""
    shown: dict[str, tuple[int, str]] = {}
    doubtful: dict[str, tuple[int, str]] = {}
    grouped = among_whole = False
    for cells in columns:
        if "." in shown and _plain_values(cells) is not None:
            continue
        whole = unsure = False
        for line, cell in cells:
            if _has_exponent(cell) or not is_number(cell):
                continue
            if mark := _shown_mark(cell):
                shown.setdefault(mark, (line, cell))
                grouped = grouped or cell.count(".") + cell.count(",") > 1
            elif _EITHER.fullmatch(cell):
                doubtful.setdefault(cell[-4], (line, cell))
                unsure = True
            else:
                whole = True
        among_whole = among_whole or (whole and unsure)
    if len(shown) == 2:
        line, cell = shown["."]
        raise InputError(f"line {line}: {cell[:40]!r} has a decimal point, but other numbers have commas; use one")
    usual = "," if delimiter == ";" and ("," in doubtful or among_whole) else "."
    mark = next(iter(shown), usual)
    if not grouped and (other := next((sign for sign in doubtful if sign != mark), None)):
        line, cell = doubtful[other]
        raise InputError(
            f"line {line}: the {_NAMES[other]} in {cell!r} could mark decimals or thousands; "
            "save the numbers without thousands separators, and with one kind of decimal mark"
        )
    return mark


def values(cells: Cells, column: str, mark: str) -> Floats:
    """A column's numbers, with NaN for blanks."""
    if mark == "." and (found := _plain_values(cells)) is not None:
        return found
    found = np.full(len(cells), np.nan)
    plain = str.maketrans({mark: ".", ".,".replace(mark, ""): None, " ": None, "'": None, "d": "e", "D": "e"})
    for index, (line, cell) in enumerate(cells):
        if not cell:
            continue
        text = cell.replace(",", ".").replace(".", mark) if _has_exponent(cell) else cell
        if not is_number(cell) or abs(value := float(text.translate(plain))) >= LARGEST_VALUE:
            cause = (
                "has another unit than the rest" if is_value(cell) and not is_number(cell) else "is no finite number"
            )
            raise InputError(f"line {line}: {cell[:40]!r} under {column[:80]!r} {cause}; correct or remove that row")
        found[index] = value
    return found
