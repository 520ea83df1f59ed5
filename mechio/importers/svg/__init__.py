"""The closed shapes of an SVG drawing, as they would be cut."""

import re
from collections.abc import Iterator
from math import cos, isclose, radians, sin, tan
from pathlib import Path

import numpy as np

from mechio_solvers.arrays import TURN, Complexes, Floats
from mechio_solvers.errors import InputError
from mechio_solvers.model import METRES

from ..markup import Element, fault, parse, xml_text
from .paths import NUMBER, STEPS, subpaths

_PIXEL = METRES["in"] / 96
_UNITS = METRES | {"": _PIXEL, "px": _PIXEL, "pt": METRES["in"] / 72, "pc": METRES["in"] / 6}
_MAX_BYTES = 20 * 2**20


def read_loops(path: Path, units: str | None) -> list[Complexes]:
    """Polygons in metres, with y up. `units` is that of the coordinates; without it the page's size gives the scale."""
    root = parse(xml_text(path, _MAX_BYTES), "svg")
    scale = METRES[units] if units else _scale(root)
    runs = [scale * run.conjugate() for run in _shapes(root, np.eye(3))]
    if not all((np.abs(run) < 1e12).all() for run in runs):
        raise InputError("some coordinates are too large to be real; save the file again")
    return [run[:-1] for run in runs if len(run) > 3 and abs(run[-1] - run[0]) <= 1e-4 * np.abs(run - run[0]).max()]


def _scale(root: Element) -> float:
    """Metres for each unit of the coordinates."""
    box, scales = _numbers(root.get("viewBox", "")), []
    if len(box) != 4 or min(box[2:]) <= 0:
        return _PIXEL
    for key, span in zip(("width", "height"), box[2:], strict=True):
        if (found := re.fullmatch(rf"\s*({NUMBER})\s*([a-z]*)\s*", root.get(key, "").lower())) and found[2] in _UNITS:
            scales.append(float(found[1]) * _UNITS[found[2]] / span)
    if len(scales) == 2 and root.get("preserveAspectRatio") == "none" and not isclose(*scales, rel_tol=1e-6):
        raise InputError("the page stretches the drawing; give width and height the proportions of the viewBox")
    return min(scales, default=_PIXEL)


def _shapes(parent: Element, outer: Floats) -> Iterator[Complexes]:
    for element in parent:
        if re.search(r"display\s*:\s*none", f"{element.get('style')};display:{element.get('display')}"):
            continue
        if element.tag in ("use", "svg"):
            raise fault(element, "is not read; unlink clones and ungroup nested pages first")
        matrix = outer @ _transform(element)
        if element.tag in ("g", "a"):
            yield from _shapes(element, matrix)
        for run in _runs(element):
            yield np.array([1, 1j, 0]) @ matrix @ [run.real, run.imag, np.ones(len(run))]


def _runs(element: Element) -> list[Complexes]:
    def number(*keys: str) -> float:
        text = next((element.get(key, "") for key in keys if element.get(key)), "0")
        if not re.fullmatch(rf"\s*{NUMBER}(px)?\s*", text):
            raise fault(element, f"needs a plain number in {keys[0]}, not {text[:30]!r}; correct it")
        return _numbers(text)[0]

    if element.tag in ("circle", "ellipse"):
        angles = np.linspace(0, TURN, STEPS + 1)
        ring = number("r", "rx") * np.cos(angles) + 1j * number("r", "ry") * np.sin(angles)
        return [complex(number("cx"), number("cy")) + ring]
    if element.tag == "rect":
        x, y, width, height = map(number, ("x", "y", "width", "height"))
        rx, ry = min(number("rx", "ry"), width / 2), min(number("ry", "rx"), height / 2)
        arc, across, down = f"a{rx} {ry} 0 0 1", width - 2 * rx, height - 2 * ry
        sides = f"h{across}{arc} {rx} {ry}v{down}{arc} {-rx} {ry}h{-across}{arc} {-rx} {-ry}v{-down}{arc} {rx} {-ry}"
        return subpaths(f"M{x + rx} {y}{sides}")
    if element.tag in ("polygon", "polyline") and element.get("points"):
        return subpaths(f"M{element.get('points')}{'Z' * (element.tag == 'polygon')}")
    return subpaths(element.get("d", "")) if element.tag == "path" else []


def _transform(element: Element) -> Floats:
    matrix = np.eye(3)
    for name, text in re.findall(r"([A-Za-z]{1,12})\s*\(([^()]*)\)", element.get("transform", "")):
        match name, _numbers(text):
            case "matrix", [a, b, c, d, e, f]:
                step = [[a, c, e], [b, d, f]]
            case "translate", [x, *rest]:
                step = [[1, 0, x], [0, 1, sum(rest)]]
            case "scale", [x, *rest]:
                step = [[x, 0, 0], [0, (rest or [x])[0], 0]]
            case "rotate", [angle, *rest] if len(rest) in (0, 2):
                (x, y), c, s = rest or (0, 0), cos(radians(angle)), sin(radians(angle))
                step = [[c, -s, x - c * x + s * y], [s, c, y - s * x - c * y]]
            case (("skewX" | "skewY"), [angle]):
                slope = tan(radians(angle))
                step = [[1, slope, 0], [0, 1, 0]] if name == "skewX" else [[1, 0, 0], [slope, 1, 0]]
            case _:
                raise fault(element, f"has a transform that is not understood, {name}({text[:30]}); correct it")
        matrix = matrix @ [*step, [0, 0, 1]]
    return matrix


def _numbers(text: str) -> list[float]:
    return [float(word) for word in re.findall(NUMBER, text)]
