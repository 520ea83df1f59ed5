"""A mechanism standing still: its pose, its links' frames and their dimensions."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from .arrays import Floats, dot, unit
from .chain import CLOSED, Chain
from .equations import Equations
from .errors import AssemblyError
from .mobility import assembled, close_loops
from .model import Link, Mechanism, Points


def drawn_inputs(mechanism: Mechanism) -> Floats:
    """The drives' values as the rough pose shows them."""
    chain, pose = Chain(mechanism, weld=False), mechanism.pose
    frames = chain.rough_frames()
    for link in mechanism.moving_links:
        for a, b in bracing(link.points)[:1]:
            if pose[a] != pose[b]:
                frames.rotation[chain.body_of[link.name]] = unit(
                    (pose[b] - pose[a]) / (link.points[b] - link.points[a])
                )
    values = Equations(chain).inputs(frames)
    for index, drive in enumerate(mechanism.drives):
        if drive.between:
            values[index] = abs(pose[drive.between[0]] - pose[drive.between[1]])
        elif drive.slider:
            slider = mechanism.slider(drive.slider)
            start, end = (pose[point] for point in slider.line)
            if end != start:
                values[index] = dot(unit(end - start), pose[slider.point] - start)
    return values


def closed_pose(mechanism: Mechanism) -> Points:
    """The assembled pose nearest to the rough one, with the drives as drawn if possible; the rough pose if none is."""
    try:
        chain = Chain(mechanism)
        frames, gap = close_loops(Equations(chain), chain.rough_frames(), drawn_inputs(mechanism))
        points = chain.points_at(frames if gap <= CLOSED else assembled(chain))
    except AssemblyError:
        return mechanism.pose
    if all(np.abs(points[point] - at) < 1e-13 * mechanism.size for point, at in mechanism.pose.items()):
        return mechanism.pose
    return Points({point: points[point] for point in mechanism.pose})


def link_frames(mechanism: Mechanism, pose: Mapping[str, complex]) -> dict[str, tuple[complex, complex]]:
    """Each link's origin and x axis in a pose."""
    chain = Chain(mechanism, weld=False)
    origin, rotation = chain.rough_frames(pose)
    return {link: (complex(origin[body]), complex(rotation[body])) for link, body in chain.body_of.items()}


def bracing(points: Mapping[str, complex]) -> list[tuple[str, str]]:
    """The fewest pairs of points whose distances fix a link's shape: a base, and two from it to each other point."""
    first, *others = points
    span = max((abs(points[point] - points[first]) for point in others), default=0.0)
    second = next((point for point in others if abs(points[point] - points[first]) > 1e-9 * span), None)
    if second is None:
        return []
    pairs = [(first, second), *((end, point) for point in others if point != second for end in (first, second))]
    return [(a, b) for a, b in pairs if abs(points[a] - points[b]) > 1e-9 * span]


def distances(link: Link) -> list[tuple[str, str, float]]:
    """Every distance between two points of a link."""
    return [(a, b, abs(link.points[a] - link.points[b])) for a, b in combinations(link.points, 2)]
