"""SVG path data as polygons whose vertices lie on the curves."""

import re
from cmath import phase, rect
from collections.abc import Iterator
from math import ceil, comb, radians, sqrt

import numpy as np

from mechio_solvers.arrays import TURN, Complexes
from mechio_solvers.errors import InputError

NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,2})?"
STEPS = 96
"""Vertices in a whole circle."""
_GAP = r"[\s,]*"
_COUNTS = {"m": 2, "l": 2, "h": 1, "v": 1, "c": 6, "s": 4, "q": 4, "t": 2}
_ARGUMENTS = {letter: re.compile(f"{_GAP}((?>{NUMBER}))" * count) for letter, count in _COUNTS.items()}
_ARGUMENTS["a"] = re.compile(f"{_GAP}((?>{NUMBER}))" * 3 + f"{_GAP}([01])" * 2 + f"{_GAP}((?>{NUMBER}))" * 2)


def subpaths(data: str) -> list[Complexes]:
    """A closed one ends with its first point again."""
    runs: list[list[complex]] = [[0j]]
    handle, previous = 0j, "m"
    for letter, relative, values in _commands(data):
        here = runs[-1][-1]
        base = here if relative else 0j
        points = [base + complex(x, y) for x, y in zip(values[-2::-2], values[::-2], strict=False)][::-1]
        if letter == "m":
            runs.append(points)
        elif letter == "z":
            runs[-1].append(runs[-1][0])
            runs.append(runs[-1][:1])
        elif letter in "hv":
            along = base + values[0] * (1 + 1j)
            runs[-1].append(complex(along.real, here.imag) if letter == "h" else complex(here.real, along.imag))
        elif letter == "l":
            runs[-1] += points
        elif letter == "a":
            runs[-1] += _arc(here, points[-1], *values[:5])
        else:
            if letter in "st":
                points.insert(0, 2 * here - handle if previous in {"s": "cs", "t": "qt"}[letter] else here)
            runs[-1] += _bezier([here, *points])
            handle = points[-2]
        previous = letter
    return [np.array(run) for run in runs if len(run) > 1]


def _commands(data: str) -> Iterator[tuple[str, bool, list[float]]]:
    """Each segment's letter in lower case, whether it is relative, and its numbers."""
    for letter, text in re.findall(r"([A-DF-Za-df-z])([^A-DF-Za-df-z]*)", data):
        kind, position, end = letter.lower(), 0, len(text.rstrip(", \t\n"))
        if kind == "z":
            yield kind, False, []
        while position < end or (kind != "z" and not position):
            if kind not in _ARGUMENTS or not (found := _ARGUMENTS[kind].match(text, position)):
                raise InputError(f"the path data is broken at {(letter + text)[:30]!r}; save the file again")
            yield kind, letter.islower(), [float(word) for word in found.groups()]
            kind, position = "l" if kind == "m" else kind, found.end()


def _bezier(controls: list[complex]) -> list[complex]:
    t, order = np.linspace(0, 1, STEPS // 4 + 1)[1:], len(controls) - 1
    return list(np.sum([comb(order, k) * t**k * (1 - t) ** (order - k) * at for k, at in enumerate(controls)], axis=0))


def _arc(start: complex, end: complex, rx: float, ry: float, tilt: float, large: float, sweep: float) -> list[complex]:
    """Worked out where the ellipse is the unit circle. Radii too small for the chord grow, as SVG demands."""
    if start == end or not (rx and ry):
        return [end]
    axis = rect(1.0, radians(tilt))
    half = (end - start) / 2 / axis
    half = complex(half.real / abs(rx), half.imag / abs(ry))
    growth = max(abs(half), 1.0)
    half /= growth
    centre = 1j * half / abs(half) * sqrt(max(1 - abs(half) ** 2, 0.0)) * (1 if large != sweep else -1)
    angle = phase((half - centre) / (-half - centre)) % TURN - (0 if sweep else TURN)
    ring = centre - (half + centre) * np.exp(1j * np.linspace(0, angle, ceil(abs(angle) / TURN * STEPS) + 1)[1:-1])
    return [*((start + end) / 2 + axis * growth * (abs(rx) * ring.real + 1j * abs(ry) * ring.imag)), end]
