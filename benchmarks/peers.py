"""The same mechanisms in the peers, built through their public interfaces from a mechio mechanism's dimensions."""

from cmath import phase
from collections.abc import Callable
from typing import Any

import numpy as np

import mechio

FOUR_BAR = {"B": ("A", "B0"), "K": ("A", "B")}
JANSEN = {"B": ("A", "P"), "C": ("A", "P"), "D": ("P", "B"), "E": ("D", "C"), "F": ("C", "E")}
"""Each point after the crank's, with the two earlier points that fix it."""


def in_pylinkage(mechanism: mechio.Mechanism, recipe: dict[str, tuple[str, str]], steps: int) -> tuple[Any, list[str]]:
    """A linkage whose first step lands on mechio's first pose, and the name of each of its components."""
    from pylinkage import Crank, FixedDyad, Ground, RRRDyad
    from pylinkage.simulation import Linkage

    start = mechio.solve(mechanism, 1)
    at = {name: complex(*point.position[0]) for name, point in start.points.items()}
    parts = {name: Ground(at[name].real, at[name].imag) for name in mechanism.link("ground").points}
    pivot, pin = mechanism.link("crank").points
    omega = float(start.drives[0].speed[0])
    step = np.copysign(2 * np.pi / steps, omega)
    crank = parts[pin] = Crank(parts[pivot], abs(at[pin] - at[pivot]), step, phase(at[pin] - at[pivot]) - step)
    for point, (a, b) in recipe.items():
        first, second = (crank.output if name == pin else parts[name] for name in (a, b))
        if set(mechanism.owners[point]) & set(mechanism.owners[a]) & set(mechanism.owners[b]):
            arm = at[point] - at[a]
            parts[point] = FixedDyad(first, second, abs(arm), phase(arm / (at[b] - at[a])))
        else:
            reach = abs(at[point] - at[a]), abs(at[point] - at[b])
            parts[point] = RRRDyad(first, second, *reach, at[point].real, at[point].imag)
    linkage = Linkage(parts.values())
    linkage.set_input_velocity(crank, omega)
    return linkage, list(parts)


def in_kimech(mechanism: mechio.Mechanism, steps: int) -> Callable[[], dict[str, list[Any]]]:
    """A call that solves a pin-jointed mechanism, and returns each moving point's position and rates."""
    import kimech

    model, motion = kimech.Mechanism("peer"), mechio.solve(mechanism, steps)
    bodies = {link.name: model.add_link(link.name) for link in mechanism.moving_links} | {"ground": model.ground}
    marks = {
        (link.name, point): bodies[link.name].add_point(point, (at.real, at.imag))
        for link in mechanism.links
        for point, at in link.points.items()
    }
    joints = {
        other: model.revolute(marks[first, point], marks[other, point])
        for point, (first, *others) in mechanism.owners.items()
        for other in others
    }
    guess = {
        bodies[link.name]: (*motion.points[next(iter(link.points))].position[0], motion.links[link.name].angle[0])
        for link in mechanism.moving_links
    }
    angle, omega, _ = motion.drives[0]
    driver = kimech.KinematicDriver(joints["crank"], position=angle, velocity=float(omega[0]), acceleration=0.0)

    def solve() -> dict[str, list[Any]]:
        found = kimech.solve(model, drivers=driver, initial_guess=guess)
        readers = found.point_positions, found.point_velocities, found.point_accelerations
        moving = {point: links[0] for point, links in mechanism.owners.items() if links[0] != "ground"}
        return {point: [read(marks[link, point]) for read in readers] for point, link in moving.items()}

    return solve
