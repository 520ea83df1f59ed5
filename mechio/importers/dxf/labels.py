"""Text in a drawing: names beside points, and dimension labels, which are checked and never believed."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from ezdxf.document import Drawing
from ezdxf.tools.text import plain_mtext

from mechio_solvers.findings import Finding
from mechio_solvers.model import METRES

_ANGULAR, _ORDINATE = (2, 5), 6


def texts(drawn: Iterable[Any]) -> list[tuple[str, complex]]:
    """Each text with its place."""
    found = []
    for entity in drawn:
        if entity.dxftype() in ("TEXT", "MTEXT"):
            at = entity.ocs().to_wcs(entity.dxf.insert)
            found.append((entity.plain_text().strip(), complex(at.x, at.y)))
    return found


def wrong_labels(drawing: Drawing, units: str) -> Iterator[Finding]:
    """A finding for each dimension in which no number is what the geometry measures, to the digits shown."""
    dimension: Any
    for dimension in drawing.modelspace().query("DIMENSION"):
        with suppress(TypeError, ValueError, ArithmeticError):
            measured, label = _measured(dimension), _shown(dimension)
            numbers = [number.replace(",", ".") for number in re.findall(r"\d*[.,]?\d+", label)]
            is_angle = dimension.dimtype in _ANGULAR
            misses = [abs(float(n) - value) for n in numbers for value in (measured, 360 - measured)[: 1 + is_angle]]
            steps = [0.5001 * 10.0 ** -len(n.partition(".")[2]) for n in numbers for _ in range(1 + is_angle)]
            if numbers and not re.search(r"\d\s*[/']", label) and all(map(float.__gt__, misses, steps)):
                at, unit = dimension.dxf.defpoint, "deg" if is_angle else units
                where = f"the dimension near ({at.x:.5g}, {at.y:.5g})"
                message = f"{where} is labelled {label[:40]!r}, but its geometry measures {measured:.6g} {unit}"
                yield Finding("dimension-label", message, gap=None if is_angle else min(misses) * METRES[units])


def _measured(dimension: Any) -> float:
    value = dimension.get_measurement()
    if dimension.dimtype == _ORDINATE:
        value = value.x if dimension.dxf.dimtype & 64 else value.y
    return abs(float(value))


def _shown(dimension: Any) -> str:
    """What a reader sees: the typed text, else the text in the dimension's block, else the scaled measurement."""
    typed = dimension.dxf.get("text", "")
    if typed and "<>" not in typed:
        return str(plain_mtext(typed)).strip()
    if drawn := [text for text, _ in texts(dimension.get_geometry_block() or ())]:
        return " ".join(drawn)
    factor = 1 if dimension.dimtype in _ANGULAR else dimension.override().get("dimlfac", 1) or 1
    return f"{_measured(dimension) * factor:.6f}"
