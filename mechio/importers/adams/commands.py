"""The lexical rules of View command files: keywords, then `name = value, value`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from mechio_solvers.errors import InputError
from mechio_solvers.expressions import NUMBER

from .model import UNITS, number, spelt_out

_QUOTED = r""""(?:[^"\\]|\\.)*+"|'[^']*+'"""
_TOKEN = re.compile(rf"""(?:{_QUOTED}|[^\s"'(),=!])++|\S""")


@dataclass
class Command:
    """`words` and the keys of `parameters` are in lower case, and may be shortened."""

    line: int
    words: list[str]
    parameters: dict[str, list[str]]

    def is_a(self, pattern: str) -> bool:
        """Whether it starts with these keywords; `|` parts the choices for one."""
        wanted = pattern.split()
        pairs = zip(self.words, wanted, strict=False)
        return len(self.words) >= len(wanted) and all(spelt_out(w, choices.split("|")) for w, choices in pairs)

    def spell_out(self, *names: str) -> None:
        """Replace shortened parameter names by these."""
        self.parameters = {spelt_out(key, names) or key: values for key, values in self.parameters.items()}

    def __contains__(self, key: str) -> bool:
        return bool(self.parameters.get(key))

    def text(self, key: str, default: str | None = None) -> str:
        """A value without its quotes; the pieces of a long string are joined."""
        if key not in self and default is None:
            raise InputError(f"{key} is missing; add it")
        pieces = [value[1:-1] if re.fullmatch(_QUOTED, value) else value for value in self.parameters.get(key, ())]
        return "".join(pieces) if key in self else str(default)

    def is_computed(self, key: str) -> bool:
        """Whether a value is a design-time expression, other than a number with a unit."""
        return any(value.startswith("(") and not _measure(value) for value in self.parameters.get(key, ()))

    def numbers(self, key: str, kind: str, units: dict[str, float], count: int = 0) -> list[float]:
        """Quantities of a `kind` of unit, in SI."""
        if self.is_computed(key):
            raise InputError(f"{key} is an expression, which only View can work out; export the model from View")
        found = []
        for value in self.parameters.get(key, ()):
            digits, unit = _measure(value) or (value, "")
            name = spelt_out(unit, UNITS.get(kind, ())) if unit else None
            if unit and name is None:
                raise InputError(f"{value[:40]!r} is no {kind}; write a plain number")
            found.append(number(digits, UNITS[kind][name] if name else units.get(kind, 1.0)))
        if count and found and len(found) != count:
            raise InputError(f"{key} takes {count} number{'s' * (count > 1)}, not {len(found)}; correct it")
        return found or [0.0] * count


def _measure(value: str) -> tuple[str, str] | None:
    match = re.fullmatch(rf"\(?\s*([-+]?{NUMBER})\s*([A-Za-z_]*)\s*\)?", value)
    return (match[1], match[2]) if match else None


def commands(text: str) -> Iterator[Command]:
    """Each command, with its continuation lines joined and its comments removed."""
    tokens: list[str] = []
    bracket: list[str] = []
    start = depth = 0
    for count, line in enumerate(text.split("\n"), 1):
        if line.lstrip().startswith("!"):
            continue
        start, runs_on = start if tokens or bracket else count, False
        for token in _TOKEN.findall(line):
            if token == "!" and not depth:
                break
            runs_on = token.endswith("&")
            depth += (token == "(") - (token == ")")
            bracket += filter(None, [token.removesuffix("&")])
            if depth <= 0 and bracket:
                tokens.append(" ".join(bracket))
                bracket, depth = [], 0
        if not runs_on and depth:
            raise InputError(f"line {count}: a bracket is left open; close it")
        if tokens and not runs_on:
            yield _command(tokens, start)
            tokens = []
    if tokens or bracket:
        raise InputError(f"line {start}: the last command ends in &, so the file is cut short; save it again")


def _command(tokens: list[str], line: int) -> Command:
    command = Command(line, [], {})
    values = command.words
    for token, following in zip(tokens, [*tokens[1:], ""], strict=True):
        if following == "=":
            values = command.parameters[token.casefold()] = []
        elif token not in ("=", ","):
            values.append(token.casefold() if values is command.words else token)
    return command
