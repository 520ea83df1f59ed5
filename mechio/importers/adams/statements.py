"""The lexical rules of datasets and Solver command files: `NAME/id, FLAG, KEY=value, value`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from mechio_solvers.errors import InputError

from .model import number, spelt_out

_EXPRESSION = re.compile(r"fu\w*|[ft][xyz]|f[1-8]")
_KEYWORD = re.compile(r"\s*([A-Za-z]\w*)\s*(?:=|$)")


@dataclass
class Statement:
    """`arguments` maps each keyword, in lower case, to its values; a flag has none. `label` is View's name for it."""

    kind: str
    id: str
    line: int
    label: str | None = None
    arguments: dict[str, list[str]] = field(default_factory=dict)

    def spell_out(self, *keywords: str) -> None:
        """Replace shortened keywords by these."""
        self.arguments = {spelt_out(key, keywords) or key: values for key, values in self.arguments.items()}

    def text(self, key: str) -> str:
        """An argument that must be there."""
        if not self.arguments.get(key):
            raise InputError(f"{key.upper()}= is missing; add it")
        return ",".join(self.arguments[key])

    def numbers(self, key: str, count: int = 0, bare: float = 1.0) -> list[float]:
        """An argument's numbers. Those left out of `count` are zero."""
        values = [number(value, bare) for value in self.arguments.get(key, [])]
        if count and len(values) > count:
            raise InputError(f"{key.upper()} takes {count} number{'s' * (count > 1)}, not {len(values)}; correct it")
        return values + [0.0] * (count - len(values))


def statements(text: str, first_line: int = 1) -> Iterator[Statement]:
    """Each statement, with its continuation lines joined."""
    pieces: list[str] = []
    start, label, pending, runs_on = 0, None, None, False
    for count, raw in enumerate([*text.split("\n"), "\0"], first_line):
        line, _, comment = raw.strip().partition("!")
        if named := re.match(r"\s*adams_view_name\s*=\s*'(.+)'", comment):
            pending = named[1]
        if not (line := line.rstrip()):
            continue
        if pieces and raw != "\0" and (runs_on or line.startswith(",")):
            pieces.append(line.removeprefix(",").removesuffix("&"))
        else:
            for part in "\n".join(pieces).split(";") if pieces else ():
                yield _statement(part, start, label)
            pieces, start, label, pending = [line.removesuffix("&")], count, pending, None
        runs_on = line.endswith("&")


def _statement(text: str, line: int, label: str | None) -> Statement:
    head = re.match(r"\s*(\w*)\s*/?\s*(\d*)", text)
    assert head
    found = Statement(head[1].casefold(), head[2].lstrip("0") or head[2][:1], line, label)
    key, closed = "", True
    for item, separator in _items(text[head.end() :]):
        keyword = _KEYWORD.match(item)
        if not closed and not (keyword and "=" in keyword[0]) and not (keyword and _is_flag(keyword[1], found, key)):
            found.arguments[key][-1] += item
        elif keyword:
            key = keyword[1].casefold()
            found.arguments[key] = [item[keyword.end() :].strip()] if "=" in keyword[0] else []
        elif item.strip() and key:
            values = found.arguments[key]
            values[-1:] = [*filter(None, values[-1:]), item.strip()]
        closed = separator == "\\" or not (_EXPRESSION.fullmatch(key) and found.arguments[key])
    return found


def _is_flag(word: str, statement: Statement, key: str) -> bool:
    """Whether a word after an unclosed expression is the next argument, rather than more of the expression."""
    whole = re.search(r"[\w)]$", statement.arguments[key][-1].rstrip())
    return bool(whole) and len(word) > 1 and word.casefold() not in ("time", "pi")


def _items(text: str) -> Iterator[tuple[str, str]]:
    """The text between commas, line breaks and backslashes that are outside brackets and quotes."""
    depth, start = 0, 0
    for mark in re.finditer(r'"[^"\n]*"|[(),\\\n]', text):
        depth += (mark[0] == "(") - (mark[0] == ")")
        if mark[0] == "\\" or (mark[0] in ",\n" and depth <= 0):
            yield text[start : mark.start()].replace("\n", ""), mark[0]
            depth, start = 0, mark.end()
    yield text[start:].replace("\n", ""), ""
