"""Reads the poses and curves that a viewer page plays. The page is never run."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mechio_solvers.arrays import Complexes, Floats
from mechio_solvers.errors import InputError
from mechio_solvers.model import METRES

from ..files import read_text

FORMAT = 1
_LARGEST = 1e100
_DATA = re.compile(r"<script\s[^<>]{0,200}?\bid=[\"']?mechio-data\b[^<>]{0,200}>([^<]*)", re.IGNORECASE)


@dataclass(frozen=True)
class Playback:
    """What a page shows in each frame: where each link carries its points, in `units`, and the link's angle.

    `curves` are the plotted columns as "heading [unit]", with NaN in their gaps.
    """

    units: str
    time: Floats
    points: dict[str, dict[str, Complexes]]
    angles: dict[str, Floats]
    curves: list[tuple[str, Floats]]


def read_viewer(path: Path) -> Playback:
    """The data of a page that `export` wrote."""
    text = read_text(path)
    if (found := _DATA.search(text)) is None:
        raise InputError("this page holds no mechanism; only pages from `mechio export --to html` can be verified")
    if "</html>" not in text[found.end() :].casefold():
        raise InputError("the page is cut short; export it again")
    try:
        content = json.loads(found[1])
        if content["format"] != FORMAT:
            raise InputError(f"this mechio reads pages of format {FORMAT} only; upgrade mechio, or export it again")
        return _playback(content)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, RecursionError, OverflowError):
        raise InputError("the page's data is damaged or cut short; export it again") from None


def _playback(content: dict[str, Any]) -> Playback:
    count = len(content["time"])
    if content["units"] not in METRES or not count:
        raise ValueError
    points, angles = {}, {}
    for link in content["links"]:
        x, y, angle = (_numbers(link[key], count) for key in ("x", "y", "angle"))
        places = {str(name): complex(*_numbers(at, 2)) for name, *at in link["points"]}
        points[str(link["name"])] = {name: x + 1j * y + np.exp(1j * angle) * at for name, at in places.items()}
        angles[str(link["name"])] = angle
    if len(points) < len(content["links"]):
        raise ValueError
    curves = [
        (f"{curve['name']} [{panel['unit']}]", _numbers(curve["values"], count, gaps=True))
        for topic in content["topics"]
        for panel in topic["panels"]
        for curve in panel["curves"]
    ]
    return Playback(content["units"], _numbers(content["time"], count), points, angles, curves)


def _numbers(given: Any, count: int, *, gaps: bool = False) -> Floats:
    values = np.array(given, float)
    if values.shape != (count,) or not ((np.abs(values) < _LARGEST) | (gaps & np.isnan(values))).all():
        raise ValueError
    return values
