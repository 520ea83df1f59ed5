"""An animated GLB in metres: a node for each link, moved through one cycle. The x-y plane faces the viewer."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mechio_solvers.arrays import Complexes, Floats
from mechio_solvers.errors import InputError
from mechio_solvers.findings import Finding, note
from mechio_solvers.model import Mechanism
from mechio_solvers.motion import solution_of
from mechio_solvers.schedule import schedule
from mechio_solvers.solve import solve_times

from ..naming import one_line
from ..output import Options, Output
from ..plates import Actuator, Plate, plates_of
from ..robot.keyframes import MAX_FRAMES
from ..snapshot import snapshot
from .colours import STEEL, TRACE, Colour, plate_colours
from .glb import Glb
from .mesh import Mesh, plate_mesh, rod_mesh

_LEAST_STEPS = 8
"""Viewers turn a link the short way between frames, so a turn needs several."""


def write(mechanism: Mechanism, options: Options) -> Output:
    """`steps` intervals; the last frame ends the cycle. Without a drive, the drawn pose stands still."""
    if options.steps > MAX_FRAMES:
        raise InputError(f"the limit is {MAX_FRAMES:,} keyframes; ask for fewer steps")
    pose, stack = snapshot(mechanism), plates_of(mechanism)
    if pose.moves:
        time = _times(mechanism.derived(schedule).duration, max(options.steps, _LEAST_STEPS))
        solution = solution_of(solve_times(mechanism, time))
        frames = {k.name: (solution.carried(k.name, 0j), solution.angle(k.name)) for k in mechanism.links}
    else:
        time = np.zeros(1)
        frames = {name: (np.array([origin]), np.angle([axis])) for name, (origin, axis) in pose.frames.items()}
    scene = _Scene(mechanism, time, frames)
    colours = plate_colours(mechanism)
    nodes = [scene.link(plate, colours[plate.link]) for plate in stack.plates]
    nodes += [node for actuator in stack.actuators for node in scene.actuator(actuator)]
    nodes += [scene.trace(point) for point in mechanism.traced_points if pose.moves]
    findings = [*pose.findings, *stack.findings, *_coarse(frames)]
    if mechanism.springs:
        findings.append(note("not-carried", "springs are not shown; their pins are"))
    return Output({".glb": scene.content(nodes)}, findings)


def _times(duration: float, steps: int) -> Floats:
    """Times as the file will hold them, in single precision, and none past the end."""
    time = np.linspace(0, duration, steps + 1).astype(np.float32)
    if float(time[-1]) > duration:
        time[-1] = np.nextafter(time[-1], np.float32(0))
    return time.astype(float)


def _coarse(frames: dict[str, tuple[Complexes, Floats]]) -> Iterator[Finding]:
    for name, (_, angle) in frames.items():
        if np.abs(np.diff(angle)).max(initial=0) >= np.pi:
            problem = f"{name} turns half a turn or more between two frames, so viewers show it turning the wrong way"
            yield Finding("few-frames", f"{problem}; ask for more steps")


class _Scene:
    def __init__(self, mechanism: Mechanism, time: Floats, frames: dict[str, tuple[Complexes, Floats]]) -> None:
        self._mechanism, self._stack, self._frames = mechanism, plates_of(mechanism), frames
        self._metres, self._file = mechanism.metres, Glb()
        self._clock = self._file.accessor(time) if len(time) > 1 else None
        self._channels: list[dict[str, Any]] = []
        self._samplers: list[dict[str, Any]] = []

    def link(self, plate: Plate, colour: Colour) -> int:
        """A plate, with the pins it carries as children. These stand a little proud, so that they show."""
        stack, metres, pins = self._stack, self._metres, []
        for pin in (pin for pin in stack.pins if pin.links[0] == plate.link):
            bottom = stack.z(pin.low - plate.level) - stack.sizes.gap / 3
            top = stack.z(pin.high - plate.level) + stack.sizes.thickness + stack.sizes.gap / 3
            mesh = rod_mesh([metres * pin.centre], metres * pin.diameter / 2, metres * bottom, metres * top)
            pins.append(self._node(f"pin {pin.point}", mesh, STEEL))
        mesh = plate_mesh(plate, stack.sizes, metres)
        moves = plate.link != self._mechanism.ground
        return self._placed(plate.link, mesh, colour, self._frames[plate.link], plate.level, moves, pins)

    def actuator(self, actuator: Actuator) -> Iterator[int]:
        """A cylinder and a rod, each as long as the actuator at its shortest."""
        first, second = map(self._path, actuator.between)
        sizes, metres = self._stack.sizes, self._metres
        reach = metres * max(float(np.abs(second - first).min()) - sizes.width, sizes.width / 2)
        for name, start, end, share in (("cylinder", first, second, 1.0), ("rod", second, first, 0.6)):
            bottom, top = (metres * sizes.thickness * (1 + side * share) / 2 for side in (-1, 1))
            mesh = rod_mesh([0j, reach], metres * share * sizes.width / 2, bottom, top)
            frames = start, np.unwrap(np.angle(end - start))
            yield self._placed(f"{name} {'-'.join(actuator.between)}", mesh, STEEL, frames, actuator.level, True, [])

    def trace(self, point: str) -> int:
        """A traced point's path, just above its plate."""
        stack, name = self._stack, one_line(f"path of {point}")
        z = stack.z(stack.plate(self._mechanism.owners[point][0]).level + 1) - stack.sizes.gap / 2
        return self._file.add("nodes", name=name, mesh=self._file.mesh(name, TRACE, self._points(self._path(point), z)))

    def content(self, nodes: list[int]) -> bytes:
        name = one_line(self._mechanism.name)
        if self._channels:
            self._file.add("animations", name=name, channels=self._channels, samplers=self._samplers)
        return self._file.content(self._file.add("nodes", name=name, children=nodes))

    def _path(self, point: str) -> Complexes:
        link = self._mechanism.owners[point][0]
        origin, angle = self._frames[link]
        return np.asarray(origin + np.exp(1j * angle) * self._mechanism.place(link, point))

    def _points(self, path: Complexes, z: float) -> Floats:
        return np.asarray(self._metres * np.column_stack([path.real, path.imag, np.full(len(path), z)]))

    def _node(self, name: str, mesh: Mesh, colour: Colour, **more: Any) -> int:
        return self._file.add("nodes", name=one_line(name), mesh=self._file.mesh(one_line(name), colour, *mesh), **more)

    def _placed(
        self,
        name: str,
        mesh: Mesh,
        colour: Colour,
        frames: tuple[Complexes, Floats],
        level: int,
        moves: bool,
        children: list[int],
    ) -> int:
        origin, angle = frames
        tracks = {
            "translation": self._points(origin, self._stack.z(level)),
            "rotation": np.column_stack([np.zeros((len(angle), 2)), np.sin(angle / 2), np.cos(angle / 2)]),
        }
        node = self._node(name, mesh, colour, children=children, **{k: v[0].tolist() for k, v in tracks.items()})
        for path, values in tracks.items() if moves and self._clock is not None else ():
            self._channels.append({"sampler": len(self._samplers), "target": {"node": node, "path": path}})
            self._samplers.append({"input": self._clock, "output": self._file.accessor(values)})
        return node
