"""Mechanisms from Python. The arguments are the keys of the mechanism file, with the same units."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from mechio_solvers.model import Mechanism

from .description.parse import from_description
from .description.templates import TEMPLATES

Quantity: TypeAlias = float | str
"""A number (a length in the mechanism's unit, or degrees), or a string with its unit such as "1.5 in"."""


def build(**description: Any) -> Mechanism:
    """Any mechanism, from a mechanism file's tables: `points`, `links`, `lengths`, `sliders`, `drive` and so on."""
    return from_description(description)


def four_bar(ground: Quantity, crank: Quantity, coupler: Quantity, rocker: Quantity, **more: Any) -> Mechanism:
    """A four-bar. `more` takes `origin`, `ground_angle`, `branch`, `point`, and any top-level key such as `drive`."""
    return _template("four_bar", dict(more, ground=ground, crank=crank, coupler=coupler, rocker=rocker))


def slider_crank(crank: Quantity, rod: Quantity, offset: Quantity = 0, **more: Any) -> Mechanism:
    """A slider-crank whose line passes `offset` to the left of the crank's pivot. `more` is as for `four_bar`."""
    return _template("slider_crank", dict(more, crank=crank, rod=rod, offset=offset))


def crank_shaper(crank: Quantity, ground: Quantity, offset: Quantity = 0, **more: Any) -> Mechanism:
    """A crank-shaper whose slot passes `offset` from the rocker's pivot. `more` is as for `four_bar`."""
    return _template("crank_shaper", dict(more, crank=crank, ground=ground, offset=offset))


def _template(kind: str, keys: dict[str, Any]) -> Mechanism:
    own: Sequence[str] = TEMPLATES[kind][1]
    table = {key: value for key, value in keys.items() if key in own}
    rest = {key: value for key, value in keys.items() if key not in own}
    return from_description({**rest, kind: table}, kind.replace("_", "-"))
