"""Finds a mechanism's pins, what passes over what, and from that the stack."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from itertools import combinations
from typing import TypeVar

import numpy as np

from mechio_solvers.errors import listing
from mechio_solvers.findings import Finding
from mechio_solvers.model import Mechanism
from mechio_solvers.parts.design import Design, design
from mechio_solvers.parts.profile import HoleKind
from mechio_solvers.parts.sweep import sweep

from .collisions import Shape, touching
from .levels import Crossing, Levels, Stacking
from .stack import Actuator, Pin, Plate, Stack

T = TypeVar("T")


def plates_of(mechanism: Mechanism) -> Stack:
    """The mechanism as plates and pins on levels. One that cannot move is stacked in its drawn pose."""
    return mechanism.derived(_stack)


@dataclass
class _Axis:
    """A pin before it has levels. `bodies` counts the plates, then the actuators; `centre` is on the first."""

    points: list[str]
    bodies: list[int]
    centre: complex


def _stack(mechanism: Mechanism) -> Stack:
    made = mechanism.derived(design)
    actuators = [drive.between for drive in mechanism.drives if drive.between]
    links = [link.name for link in mechanism.links]
    axes = _axes(mechanism, made, actuators)
    problem, meetings = _problem(mechanism, made, actuators, axes)
    result = problem.solve()
    levels = result.levels
    plates = (
        Plate(**{field.name: getattr(profile, field.name) for field in fields(profile)}, level=level)
        for profile, level in zip(made.profiles, levels, strict=False)
    )
    pins = (
        Pin(
            axis.points[0],
            made.sizes.pin_diameter,
            min(levels[body] for body in axis.bodies),
            max(levels[body] for body in axis.bodies),
            tuple(links[body] for body in axis.bodies if body < len(links)),
            axis.centre,
            tuple(axis.points[1:]),
        )
        for axis in axes
    )
    names = [*links, *(drive.name for drive in mechanism.drives if drive.between)]
    findings = (*made.findings, *_still(mechanism), *_collisions(result, meetings, names, axes))
    if mechanism.ground and 0 < levels[problem.base] < max(levels):
        message = f"{mechanism.ground} has plates on both sides; check that its mounting is clear of their paths"
        findings += (Finding("ground-inside", message),)
    return Stack(
        made.sizes, tuple(plates), tuple(pins), tuple(map(Actuator, actuators, levels[len(links) :])), findings
    )


def _axes(mechanism: Mechanism, made: Design, actuators: list[tuple[str, str]]) -> list[_Axis]:
    """One for each set of points that share holes, with the plates it holds or slides in, and its actuators."""
    axes: dict[str, _Axis] = {}
    for body, profile in enumerate(made.profiles):
        for hole in (hole for hole in profile.holes if hole.kind is not HoleKind.MARK):
            names = [hole.point, *hole.also]
            axis, *others = [*(axes[name] for name in names if name in axes), _Axis(names, [body], hole.centre)]
            for other in others:
                axis.points, axis.bodies = _both(axis.points, other.points), _both(axis.bodies, other.bodies)
            axes.update(dict.fromkeys(axis.points, axis))
    index = {profile.link: body for body, profile in enumerate(made.profiles)}
    riding = [(slider.point, index[slider.guide]) for slider in mechanism.sliders]
    riding += [(keeper, index[mechanism.slider(name).guide]) for name, keeper in made.keepers.items()]
    riding += [(end, body) for body, ends in enumerate(actuators, len(index)) for end in ends]
    for point, body in riding:
        if body not in axes[point].bodies:
            axes[point].bodies.append(body)
    return [axis for point, axis in axes.items() if point == axis.points[0]]


def _both(first: list[T], second: list[T]) -> list[T]:
    return list(dict.fromkeys(first + second))


def _problem(
    mechanism: Mechanism, made: Design, actuators: list[tuple[str, str]], axes: list[_Axis]
) -> tuple[Stacking, list[tuple[int, int]]]:
    """What the levels must achieve, and the pins that meet within one plate, which no levels can keep apart."""
    motion, links = mechanism.derived(sweep), [profile.link for profile in made.profiles]
    corners = [[motion.path(profile.link, at) for at in profile.corners] for profile in made.profiles]
    corners += [[motion.path(mechanism.owners[end][0], end) for end in ends] for ends in actuators]
    shapes = [Shape(np.column_stack(paths), (made.sizes.width + made.sizes.clearance) / 2) for paths in corners]
    count = len(shapes)
    shapes += [Shape(motion.path(links[x.bodies[0]], x.centre)[:, None], made.sizes.bore / 2) for x in axes]

    def wanted(a: int, b: int) -> bool:
        if a >= count:
            return not set(axes[a - count].bodies).isdisjoint(axes[b - count].bodies)
        return b < count or a not in axes[b - count].bodies

    found = touching(shapes, wanted)
    crossings = [Crossing(a, b - count) for a, b in found if a < count <= b]
    pairs = {(a, b) for a, b in found if b < count} | {pair for x in axes for pair in combinations(x.bodies, 2)}
    pairs |= {(body, other) for body, pin in crossings for other in axes[pin].bodies}
    touches: list[set[int]] = [set() for _ in range(count)]
    for a, b in pairs:
        touches[a].add(b)
        touches[b].add(a)
    base = links.index(mechanism.ground) if mechanism.ground else 0
    problem = Stacking([sorted(others) for others in touches], [axis.bodies for axis in axes], crossings, base)
    return problem, [(a - count, b - count) for a, b in found if a >= count]


def _still(mechanism: Mechanism) -> Iterator[Finding]:
    if reason := mechanism.derived(sweep).still:
        slots = ", and each slot spans its slider's line" if mechanism.sliders else ""
        yield Finding("stacked-as-drawn", f"{reason}, so the plates are stacked to clear in the drawn pose only{slots}")


def _collisions(
    result: Levels, meetings: list[tuple[int, int]], names: list[str], axes: list[_Axis]
) -> Iterator[Finding]:
    if result.clashes:
        verdict = "there is no order of the plates" if result.unavoidable else "no order of the plates was found"
        hits = listing(f"pin {axes[pin].points[0]} hits {names[body]}" for body, pin in result.clashes)
        remedy = "cut that plate away from the pin's path, make it in two pieces, or try a smaller width in [parts]"
        yield Finding("no-stacking-order", f"{verdict} that clears every pin; in the best found, {hits}: {remedy}")
    if meetings:
        pairs = listing(f"{axes[a].points[0]} with {axes[b].points[0]}" for a, b in meetings)
        yield Finding("pins-collide", f"pins in one plate collide: {pairs}; give each a plate of its own there")
