"""Functions of time, in the notation of Adams. They are parsed here and never handed to Python.

Evaluation carries the first two derivatives along with each value, so rates are exact.
"""

import re
from collections.abc import Callable
from functools import partial
from math import pi
from typing import NamedTuple

import numpy as np

from .arrays import Floats, Rates, Value
from .errors import InputError, unknown

MAX_LENGTH, MAX_DEPTH = 1_000_000, 60
NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_TOKEN = re.compile(rf"\s*({NUMBER}[dDrR]?|[A-Za-z_]\w*|\*\*|\S)", re.ASCII)
_CONSTANTS = {"pi": pi, "rtod": 180 / pi, "dtor": pi / 180}


def _through(inner: Rates, value: Value, slope: Value, bend: Value) -> Rates:
    """The chain rule, given an outer function's value and derivatives at the inner value."""
    if not (np.any(inner[1]) or np.any(inner[2])):
        return value, 0.0, 0.0
    return value, slope * inner[1], slope * inner[2] + bend * inner[1] ** 2


def _sum(a: Rates, b: Rates, sign: float = 1.0) -> Rates:
    return a[0] + sign * b[0], a[1] + sign * b[1], a[2] + sign * b[2]


def _product(a: Rates, b: Rates) -> Rates:
    return a[0] * b[0], a[0] * b[1] + a[1] * b[0], a[0] * b[2] + 2 * a[1] * b[1] + a[2] * b[0]


def _quotient(a: Rates, b: Rates) -> Rates:
    value = a[0] / b[0]
    slope = (a[1] - value * b[1]) / b[0]
    return value, slope, (a[2] - 2 * slope * b[1] - value * b[2]) / b[0]


def _power(a: Rates, b: Rates) -> Rates:
    if np.any(b[1]) or np.any(b[2]):
        return _exp(_product(b, _log(a)))
    x, n = a[0], b[0]
    slope, bend = n * x ** np.where(n == 0, 0, n - 1), n * (n - 1) * x ** np.where(n * (n - 1) == 0, 0, n - 2)
    return _through(a, x**n, slope, bend)


def _exp(a: Rates) -> Rates:
    return _through(a, *[np.exp(a[0])] * 3)


def _log(a: Rates) -> Rates:
    return _through(a, np.log(a[0]), 1 / a[0], -1 / a[0] ** 2)


def _sin(a: Rates) -> Rates:
    return _through(a, np.sin(a[0]), np.cos(a[0]), -np.sin(a[0]))


def _cos(a: Rates) -> Rates:
    return _through(a, np.cos(a[0]), -np.sin(a[0]), -np.cos(a[0]))


def _asin(a: Rates) -> Rates:
    return _through(a, np.arcsin(a[0]), (1 - a[0] ** 2) ** -0.5, a[0] * (1 - a[0] ** 2) ** -1.5)


def _choose(condition: Value, yes: Rates, no: Rates) -> Rates:
    return np.where(condition, yes[0], no[0]), np.where(condition, yes[1], no[1]), np.where(condition, yes[2], no[2])


def _step(coefficients: tuple[float, ...], x: Rates, x0: Rates, h0: Rates, x1: Rates, h1: Rates) -> Rates:
    share, blend = _quotient(_sum(x, x0, -1), _sum(x1, x0, -1)), np.polynomial.Polynomial(coefficients)
    inside = np.clip(share[0], 0, 1)
    rise = _through(share, blend(inside), blend.deriv()(inside), blend.deriv(2)(inside) * (inside == share[0]))
    return _sum(h0, _product(_sum(h1, h0, -1), rise))


def _shf(x: Rates, x0: Rates, amplitude: Rates, omega: Rates, phase: Rates, mean: Rates) -> Rates:
    return _sum(_product(amplitude, _sin(_sum(_product(omega, _sum(x, x0, -1)), phase, -1))), mean)


def _spline(kind: str, x: Rates, *table: Rates) -> Rates:
    """Through the pairs x1, y1, x2, y2 and so on; undefined beyond its ends."""
    from scipy.interpolate import Akima1DInterpolator, CubicSpline

    if len(table) < 8 or len(table) % 2 or any(np.ndim(entry[0]) for entry in table):
        raise InputError(f"{kind} needs its argument and then four or more pairs of numbers")
    knots, values = np.array([entry[0] for entry in table], float).reshape(-1, 2).T
    if not (np.isfinite(knots + values).all() and (np.diff(knots) > 0).all()):
        raise InputError(f"the first numbers of {kind}'s pairs must rise")
    curve = (CubicSpline if kind == "cubic" else Akima1DInterpolator)(knots, values)
    inside = np.clip(x[0], knots[0], knots[-1])
    spoilt = np.where(np.abs(inside - x[0]) > 1e-9 * np.ptp(knots), np.nan, 0.0)
    return _through(x, curve(inside) + spoilt, curve(inside, 1), curve(inside, 2))


class _Operation(NamedTuple):
    """Takes so many `operands`, or any number if that is None. A `smooth` one has no corner anywhere."""

    apply: Callable[..., Rates]
    operands: int | None = 1
    smooth: bool = True


_NEGATE = _Operation(lambda a: (-a[0], -a[1], -a[2]))
_OPERATORS: dict[str, Callable[..., Rates]] = {
    "+": _sum,
    "-": partial(_sum, sign=-1.0),
    "*": _product,
    "/": _quotient,
    "**": _power,
}
_FUNCTIONS = {
    "sin": _Operation(_sin),
    "cos": _Operation(_cos),
    "tan": _Operation(lambda a: _quotient(_sin(a), _cos(a))),
    "asin": _Operation(_asin),
    "acos": _Operation(lambda a: _sum((pi / 2, 0.0, 0.0), _asin(a), -1)),
    "atan": _Operation(lambda a: _through(a, np.arctan(a[0]), 1 / (1 + a[0] ** 2), -2 * a[0] / (1 + a[0] ** 2) ** 2)),
    "exp": _Operation(_exp),
    "log": _Operation(_log),
    "sqrt": _Operation(lambda a: _power(a, (0.5, 0.0, 0.0))),
    "shf": _Operation(_shf, 6),
    "abs": _Operation(lambda a: _choose(a[0] < 0, _NEGATE.apply(a), a), 1, False),
    "min": _Operation(lambda a, b: _choose(a[0] < b[0], a, b), 2, False),
    "max": _Operation(lambda a, b: _choose(a[0] > b[0], a, b), 2, False),
    "mod": _Operation(lambda a, b: _sum(a, _product(b, (np.trunc(a[0] / b[0]), 0.0, 0.0)), -1), 2, False),
    "if": _Operation(lambda x, low, zero, high: _choose(x[0] < 0, low, _choose(x[0] > 0, high, zero)), 4, False),
    "step": _Operation(partial(_step, (0, 0, 3, -2)), 5, False),
    "step5": _Operation(partial(_step, (0, 0, 0, 10, -15, 6)), 5, False),
    "cubic": _Operation(partial(_spline, "cubic"), None, False),
    "akima": _Operation(partial(_spline, "akima"), None, False),
}


class Expression:
    """A parsed function of `time`. Angles are in radians, and a number such as `30d` is in degrees."""

    def __init__(self, text: str) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"the limit for a formula is {MAX_LENGTH:,} characters; shorten it")
        self.tokens = [token.lower() for token in _TOKEN.findall(text.strip())]
        self._next = 0
        self._program: list[float | _Operation | None] = []
        self._terms(0)
        if self._peek():
            raise self._unexpected()

    @property
    def is_constant(self) -> bool:
        """Whether time does not occur in it."""
        return None not in self._program

    @property
    def is_smooth(self) -> bool:
        """Whether it is made of analytic functions alone, so that a few samples show its kind."""
        return all(step.smooth for step in self._program if isinstance(step, _Operation))

    def __call__(self, time: Value) -> tuple[Floats, Floats, Floats]:
        """The value and its first two derivatives; NaN where the function is undefined."""
        time = np.asarray(time, float)
        stack: list[Rates] = []
        with np.errstate(all="ignore"):
            for step in self._program:
                if isinstance(step, _Operation):
                    first = len(stack) - (step.operands or 0)
                    stack[first:] = [step.apply(*stack[first:])]
                else:
                    stack.append((time, 1.0, 0.0) if step is None else (np.float64(step), 0.0, 0.0))
        value, slope, bend = (np.zeros(time.shape) + part for part in stack[0])
        return value, slope, bend

    def _peek(self) -> str:
        return self.tokens[self._next] if self._next < len(self.tokens) else ""

    def _take(self, *wanted: str) -> str:
        token = self._peek() if self._peek() in wanted else ""
        self._next += bool(token)
        return token

    def _unexpected(self) -> InputError:
        before = "".join(self.tokens[max(self._next - 8, 0) : self._next])
        return InputError(f"the formula has {repr(self._peek()) if self._peek() else 'nothing'} after {before!r}")

    def _terms(self, depth: int, operators: tuple[str, str] = ("+", "-")) -> None:
        operand = partial(self._terms, depth, ("*", "/")) if "+" in operators else partial(self._factor, depth)
        operand()
        while operator := self._take(*operators):
            operand()
            self._program.append(_Operation(_OPERATORS[operator], 2))

    def _factor(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise InputError(f"a formula may nest {MAX_DEPTH} deep; simplify it")
        if sign := self._take("+", "-"):
            self._factor(depth + 1)
            self._program += [_NEGATE] if sign == "-" else []
            return
        self._atom(depth + 1)
        if self._take("**"):
            self._factor(depth + 1)
            self._program.append(_Operation(_power, 2))

    def _atom(self, depth: int) -> None:
        token = self._peek()
        if not re.fullmatch(rf"{NUMBER}[dr]?|[a-z_]\w*|\(", token, re.ASCII):
            raise self._unexpected()
        self._next += 1
        if token == "(":
            self._arguments(depth, "a bracket", 1)
        elif token[0] in "0123456789.":
            self._program.append(float(token.rstrip("dr")) * (pi / 180 if token.endswith("d") else 1))
        elif token == "time" or token in _CONSTANTS:
            self._program.append(_CONSTANTS.get(token))
        elif token in _FUNCTIONS and self._take("("):
            function = _FUNCTIONS[token]
            self._program.append(function._replace(operands=self._arguments(depth, token, function.operands)))
        else:
            raise InputError(unknown("function of time", token[:40], ["time", *_CONSTANTS, *_FUNCTIONS]))

    def _arguments(self, depth: int, name: str, wanted: int | None) -> int:
        count = 1
        self._terms(depth)
        while self._take(",", ":"):
            self._terms(depth)
            count += 1
        if not self._take(")"):
            raise self._unexpected()
        if wanted not in (None, count):
            raise InputError(f"{name} takes {wanted} argument{'s' * (wanted != 1)}, not {count}")
        return count
