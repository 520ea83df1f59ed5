"""The dimensions of a mechanism that a fit may vary, by the names users give them."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from ..arrays import Value, apex, cross, triangle_slack, unit
from ..errors import InputError, unknown
from ..model import Mechanism, heading

Shapes = dict[str, dict[str, Value]]
Change = Callable[[Shapes, Value], None]
"""Alters link shapes in place, by an amount of the order of one."""


def joints(mechanism: Mechanism, link: str) -> list[str]:
    """The points at which a link is pinned to another, or rides on a slider."""
    riders = {slider.point for slider in mechanism.sliders}
    return [p for p in mechanism.link(link).points if len(mechanism.owners[p]) > 1 or p in riders]


def bars(mechanism: Mechanism) -> list[tuple[str, str, str]]:
    """Each link with each pair of its joints that lie apart."""
    return [
        (link.name, a, b)
        for link in mechanism.links
        for a, b in combinations(joints(mechanism, link.name), 2)
        if abs(link.points[a] - link.points[b]) > 1e-9 * mechanism.size
    ]


def changes(mechanism: Mechanism, names: Iterable[str], point: str) -> list[Change]:
    """One change for each variable that these names set free."""
    m = mechanism
    known: dict[str, list[tuple[Any, ...]]] = {"lengths": []}
    for link, a, b in bars(m):
        for name in (link, "lengths"):
            known.setdefault(name, []).append((_stretch, link, a, b))
    for body in m.links:
        for a, b in combinations(body.points, 2):
            if body.points[a] != body.points[b]:
                known[f"{a}-{b}"] = known[f"{b}-{a}"] = [(_stretch, body.name, a, b)]
    for name, (link, *others) in m.owners.items():
        if link == m.ground or not others:
            known.setdefault(name, [(_shift, link, (name,), direction) for direction in (1, 1j)])
    for slider in m.sliders:
        if all(len(m.owners[end]) == 1 for end in slider.line):
            across = 1j * heading(m.link(slider.guide).points[end] for end in slider.line)
            known.setdefault("offset", []).append((_shift, slider.guide, slider.line, across))
    if point in known:
        known.setdefault("point", known[point])
    chosen = []
    for name in names:
        if name not in known:
            raise InputError(unknown("thing to free", name, ["rotation", *known]))
        chosen += known[name]
    return [partial(change, m, *details) for change, *details in dict.fromkeys(chosen)]


def stretch(mechanism: Mechanism, link: str, a: str, b: str) -> Change:
    """The change that moves `b` away from `a` on one link."""
    return partial(_stretch, mechanism, link, a, b)


def reshaped(mechanism: Mechanism, steps: list[Change], amounts: Iterable[Value]) -> Shapes:
    """The links' shapes after each change by its row of `amounts`. Each link keeps its origin and direction."""
    shapes: Shapes = {link.name: dict(link.points) for link in mechanism.links}
    for change, amount in zip(steps, amounts, strict=True):
        change(shapes, amount)
    for link in mechanism.moving_links:
        shape, (first, *rest) = shapes[link.name], link.points
        if second := next((p for p in rest if link.points[p] != link.points[first]), None):
            turn = unit(link.points[second] - link.points[first]) / unit(shape[second] - shape[first])
            shapes[link.name] = {p: link.points[first] + turn * (at - shape[first]) for p, at in shape.items()}
    return shapes


def _stretch(mechanism: Mechanism, link: str, a: str, b: str, shapes: Shapes, amount: Value) -> None:
    """Move `b` away from `a`, keeping its distance from a third joint where the three form a triangle."""
    shape, drawn = shapes[link], mechanism.link(link).points
    span = (shape[b] - shape[a]) * np.exp(amount)
    for third in joints(mechanism, link):
        side = cross(drawn[third] - drawn[a], drawn[b] - drawn[a])
        if abs(side) > 1e-9 * mechanism.size**2:
            sides = abs(span), abs(shape[b] - shape[third])
            spoilt = np.where(triangle_slack(abs(shape[third] - shape[a]), *sides) > 0, 0.0, np.nan)
            shape[b] = apex(shape[a], shape[third], *sides, np.sign(side)) + spoilt
            return
    shape[b] = shape[a] + span


def _shift(
    mechanism: Mechanism, link: str, points: tuple[str, ...], direction: complex, shapes: Shapes, amount: Value
) -> None:
    for point in points:
        shapes[link][point] = shapes[link][point] + amount * direction * mechanism.size
