"""Undoes the rounding of a saved file, which would jam a parallelogram at its change points."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from .document import Document

_LENGTH_ERROR = 3e-6
"""The most, in stored units, by which two equal lengths differ once their ends have six decimals."""
_LARGEST_BODY, _MOST_EQUATIONS = 30, 1000


def equalise_lengths(document: Document) -> None:
    """Move the connectors, by no more than rounding, so that lengths which differ only by rounding are equal."""
    connectors, error = document.connectors, _LENGTH_ERROR * document.scale
    stored = np.array([connector.at for connector in connectors.values()], complex) / document.scale
    if np.abs(stored - stored.round(6)).max(initial=0.0) > 1e-9:
        return  # written with more decimals, by another program
    bodies = [[connectors[number].at for number in bar.connectors] for bar in document.bars if not bar.stroke]
    bodies.append([connector.at for connector in connectors.values() if connector.anchor])
    spans = [(a, b) for body in bodies if len(body) <= _LARGEST_BODY for a, b in combinations(body, 2) if a != b]
    spans.sort(key=_length)
    equal = [(short, long) for short, long in pairwise(spans) if _length(long) - _length(short) < error]
    if not 0 < len(equal) <= _MOST_EQUATIONS:
        return
    places = dict.fromkeys(at for pair in equal for span in pair for at in span)
    column = {at: index for index, at in enumerate(places)}
    slope = np.zeros((len(equal), len(column)), complex)
    for row, pair in enumerate(equal):
        for sign, (a, b) in zip((1, -1), pair, strict=True):
            slope[row, [column[a], column[b]]] += sign * (b - a) / abs(b - a) * np.array([-1, 1])
    gaps = [_length(long) - _length(short) for short, long in equal]
    shifts = np.linalg.lstsq(slope.view(float), gaps, rcond=1e-5)[0].astype(float).view(complex)
    if np.abs(shifts).max() < 10 * error:
        for number, connector in connectors.items():
            if connector.at in column:
                connectors[number] = replace(connector, at=connector.at + complex(shifts[column[connector.at]]))


def _length(span: tuple[complex, complex]) -> float:
    return abs(span[1] - span[0])
