"""The data of the drawing: each link's shapes as SVG paths in its own frame, and that frame in every pose."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from math import floor, log10
from typing import Any

import numpy as np

from mechio_solvers.arrays import Complexes, Floats, as_xy
from mechio_solvers.model import Slider
from mechio_solvers.parts.design import design

from ..plates import Arc, Loop, Plate, plates_of
from ..plots import symbols
from ..plots.scene import Scene

Frames = Mapping[str, tuple[Complexes, Complexes]]
"""Each link's origin and x axis over the poses."""

_DIRECTIONS = np.exp(1j * np.radians(60 + 30 * np.arange(12)))


def drawing(scene: Scene, frames: Frames) -> dict[str, Any]:
    """The links from the lowest level up, the named points, the springs and actuators, and the box they stay in."""
    made = _Drawing(scene, frames)
    return {
        "units": scene.mechanism.units,
        "box": made.box(),
        "links": [made.link(plate) for plate in sorted(made.stack.plates, key=lambda plate: plate.level)],
        "supports": made.strokes(made.supports),
        "pinRadius": made.stack.sizes.pin_diameter / 2,
        "points": list(made.points()),
        "spans": list(made.spans()),
    }


class _Drawing:
    def __init__(self, scene: Scene, frames: Frames) -> None:
        self._scene, self._frames, self._mechanism = scene, frames, scene.mechanism
        self.stack = plates_of(scene.mechanism)
        self._size = 0.62 * self.stack.sizes.width
        """The unit of the symbols: a pedestal just shows beside the plates."""
        self._decimals = 8 - floor(log10(scene.mechanism.size))

    def link(self, plate: Plate) -> dict[str, Any]:
        """A plate with its pins and its sliders' symbols, and its poses. The ground has no colour."""
        m, (origin, axis) = self._mechanism, self._frames[plate.link]
        link = m.link(plate.link)
        return {
            "name": link.name,
            "colour": None if link.name == m.ground else m.moving_links.index(link),
            "level": plate.level,
            "plate": "".join(map(self._loop, (plate.outline, *(opening.loop for opening in plate.openings)))),
            "slots": self.strokes(np.array([slot.start, slot.end]) for slot in plate.slots),
            "blocks": self.strokes(self._block(plate, slider) for slider in m.sliders if slider.link == link.name),
            "pins": [self._xy(pin.centre) for pin in self.stack.pins if pin.links[0] == link.name],
            "points": [[name, *self._xy(at)] for name, at in link.points.items()],
            "x": self._lengths(origin.real),
            "y": self._lengths(origin.imag),
            "angle": np.angle(axis).round(9).tolist(),
        }

    @cached_property
    def supports(self) -> list[Complexes]:
        """A pedestal at each ground pivot, and hatching beside each fixed slot."""
        m, pose, size, found = self._mechanism, self._scene.poses[0], self._size, []
        pedestal = (np.append(symbols.PEDESTAL, 0), *symbols.hatched(-1.5, 1.5, -1.6))
        ends = {end for spring in m.springs for end in spring.between}
        ends |= {end for actuator in self.stack.actuators for end in actuator.between}
        for point, links in m.owners.items():
            if links[0] == m.ground and (len(links) > 1 or point in ends):
                up = -1 if self._scene.hangs_from(point) else 1
                found += [pose[point] + up * size * line for line in pedestal]
        for slot in self.stack.plate(m.ground).slots if m.ground else ():
            start, end = sorted((slot.start, slot.end), key=lambda at: (at.real, at.imag))
            rail = symbols.hatched(-0.5, abs(end - start) / size + 0.5, -1.0)
            found += [start + np.exp(1j * np.angle(end - start)) * size * line for line in rail]
        return found

    def points(self) -> Iterator[dict[str, Any]]:
        """Each point with its kind and the side for its label: the one furthest from bars, supports and labels."""
        m, pose = self._mechanism, self._scene.poses[0]
        bars = [self._corners(plate)[0] for plate in self.stack.plates if plate.link != m.ground]
        edges = [np.linspace(corners, np.roll(corners, 1), 16).ravel() for corners in bars]
        ink = np.concatenate([list(pose.values()), *edges, *self.supports])
        pins = {point for pin in self.stack.pins for point in (pin.point, *pin.also)}
        for point in self._scene.shown:
            spots = pose[point] + 2 * self._size * _DIRECTIONS
            near = ink[np.abs(ink - pose[point]) < 6 * self._size]
            best = np.abs(spots[:, None] - near).min(axis=1).round(self._decimals - 2).argmax()
            ink = np.append(ink, spots[best])
            kind = "traced" if point in m.traced_points else "pin" if point in pins else "mark"
            yield {"name": point, "kind": kind, "side": as_xy(_DIRECTIONS)[best].round(3).tolist()}

    def spans(self) -> Iterator[dict[str, Any]]:
        """What lies between two points, along x from the first: a `rigid` path, and one `stretched` from `length`."""
        m, visited = self._mechanism, self._scene.visited
        for spring in m.springs:
            coil = symbols.coil(1.0)
            stretched = self.strokes([coil.real * m.size + 1j * self._size * coil.imag])
            yield {"ends": spring.between, "rigid": "", "stretched": stretched, "length": m.size}
        for a, b in (actuator.between for actuator in self.stack.actuators):
            barrel = self._size * symbols.barrel(0.75 * np.abs(visited[b] - visited[a]).min() / self._size)
            rigid, rod = self.strokes([np.append(barrel, barrel[0])]), self.strokes([np.array([0j, m.size])])
            yield {"ends": (a, b), "rigid": rigid, "stretched": rod, "length": m.size}

    def box(self) -> list[float]:
        """Left, bottom, right and top of all that the plates and supports cover."""
        places = np.concatenate([*(self._corners(plate).ravel() for plate in self.stack.plates), *self.supports])
        margin = self.stack.sizes.width / 2
        return self._lengths(np.append(as_xy(places).min(axis=0) - margin, as_xy(places).max(axis=0) + margin))

    def strokes(self, lines: Iterable[Complexes]) -> str:
        """Open lines as one path."""
        return "".join(f"M{'L'.join(map(self._text, line))}" for line in lines)

    def _corners(self, plate: Plate) -> Complexes:
        """Where a plate's corners are, a row for each pose."""
        origin, axis = self._frames[plate.link]
        return np.asarray(origin[:, None] + axis[:, None] * np.array(plate.corners))

    def _block(self, plate: Plate, slider: Slider) -> Complexes:
        """A slide's block: a rectangle round its pin and its keeper."""
        along = np.exp(-1j * slider.angle)
        pin, keeper = self._mechanism.place(plate.link, slider.point), self._mechanism.derived(design).keepers
        others = [hole.centre for hole in plate.holes if keeper.get(slider.name) in (hole.point, *hole.also)]
        reach = ((np.array([pin, *others]) - pin) / along).real
        low, high, half = reach.min() - plate.radius, reach.max() + plate.radius, 1j * self._size
        return np.asarray(pin + along * np.array([low - half, high - half, high + half, low + half, low - half]))

    def _loop(self, loop: Loop) -> str:
        steps = (
            f"A{self._text(edge.radius * (1 + 1j))} 0 0 1 {self._text(edge.end)}"
            if isinstance(edge, Arc)
            else f"L{self._text(edge.end)}"
            for edge in loop
        )
        return f"M{self._text(loop[0].start)}{''.join(steps)}Z"

    def _text(self, at: complex) -> str:
        return " ".join(map(repr, self._xy(at)))

    def _xy(self, at: complex) -> list[float]:
        return [round(float(part), self._decimals) + 0.0 for part in (at.real, at.imag)]

    def _lengths(self, values: Floats) -> list[float]:
        return list((values.round(self._decimals) + 0.0).tolist())
