"""A mechanism as an Exudyn system: a free body for each link, held by joints.

Exudyn's tolerances are absolute, so it works in units in which the size, the pace and the forces are near 1.
"""

from collections.abc import Sequence
from typing import Any

import exudyn
from exudyn import itemInterface as items

from mechio_exporters.snapshot import snapshot
from mechio_solvers.arrays import Floats, unit
from mechio_solvers.model import Drive, Link, Mechanism, Slider
from mechio_solvers.motion import solution_of
from mechio_solvers.parts.masses import all_masses
from mechio_solvers.solve import solve_cycle


def _vector(value: complex) -> list[float]:
    return [value.real, value.imag, 0.0]


class Model:
    """Each body's frame is at its centre of mass, and parallel to the world's at the start. Time counts in 1/`pace`."""

    def __init__(self, mechanism: Mechanism, pace: float, force: float) -> None:
        self._container = exudyn.SystemContainer()
        self.system = self._container.AddSystem()
        self._mechanism, self._pose = mechanism, snapshot(mechanism)
        self._length, self._force = mechanism.size * mechanism.metres, force
        self._origin = next(iter(self._pose.points.values()))
        ground = str(mechanism.ground)
        self._bodies = {ground: (self.system.AddObject(items.ObjectGround()), self._origin)}
        self._angles = {ground: self._coordinate(self.system.AddNode(items.NodePointGround()), 0)}
        for link in mechanism.moving_links:
            self._add_body(link, pace)
        self.pins = {
            (pin, link): self._join(items.ObjectJointRevolute2D, (links[0], pin), (link, pin))
            for pin, links in mechanism.owners.items()
            for link in links[1:]
        }
        for slider in mechanism.sliders:
            self._add_slider(slider)
        self._drives = [self._add_drive(drive) for drive in mechanism.drives]
        self._add_springs_and_loads()
        self.system.Assemble()

    def prescribe(self, travels: Sequence[float], acting: Floats) -> None:
        """Set how far each drive has moved, in radians or metres, and which loads act."""
        for (constraint, start), travel in zip(self._drives, travels, strict=True):
            if start is None:
                self.system.SetObjectParameter(constraint, "offset", travel)
            else:
                self.system.SetObjectParameter(constraint, "distance", start + travel / self._length)
        for parts, on in zip(self._loads, acting, strict=True):
            for load, vector in parts:
                self.system.SetLoadParameter(load, "loadVector", [on * value for value in vector])

    def place(self, point: str) -> complex:
        """Where a point is now, in metres."""
        body, centre = self._bodies[self._mechanism.owners[point][0]]
        local = _vector((self._pose.points[point] - centre) / self._mechanism.size)
        x, y, _ = self.system.GetObjectOutputBody(body, exudyn.OutputVariableType.Position, local)
        return complex(x, y) * self._length + self._origin * self._mechanism.metres

    def efforts(self) -> list[float]:
        """Each drive's torque or force."""
        return [
            -self._multipliers(constraint)[0] * self._force * (self._length if start is None else 1.0)
            for constraint, start in self._drives
        ]

    def reactions(self) -> list[complex]:
        """The force on the link of each of `pins`."""
        return [-complex(*self._multipliers(joint)) * self._force for joint in self.pins.values()]

    def _multipliers(self, constraint: Any) -> Any:
        data = self.system.systemData
        return data.GetAECoordinates()[data.GetObjectLTGAE(constraint)]

    def _add_body(self, link: Link, pace: float) -> None:
        mechanism, size, kilograms = self._mechanism, self._mechanism.size, self._force / (self._length * pace**2)
        masses = [(m, mechanism.place(link.name, m.at)) for m in all_masses(mechanism) if m.link == link.name]
        total = sum(m.mass for m, _ in masses)
        local = sum(m.mass * at for m, at in masses) / total if total else 0j
        moment = sum(m.inertia + m.mass * abs((at - local) * mechanism.metres) ** 2 for m, at in masses)
        start, centre = solution_of(solve_cycle(mechanism, 1)), self._pose.world(link.name, local)
        velocity, omega = start.carried(link.name, local, 1)[0] / size / pace, start.omega(link.name)[0] / pace
        state = {
            "referenceCoordinates": _vector((centre - self._origin) / size),
            "initialVelocities": [velocity.real, velocity.imag, omega],
        }
        node = self.system.AddNode(items.NodeRigidBody2D(**state))
        inertia = {"mass": total / kilograms, "inertia": moment / kilograms / self._length**2}
        self._bodies[link.name] = self.system.AddObject(items.ObjectRigidBody2D(nodeNumber=node, **inertia)), centre
        self._angles[link.name] = self._coordinate(node, 2)
        weight = _vector(total * mechanism.gravity / self._force + 0j)
        self.system.AddLoad(items.LoadForceVector(markerNumber=self._marker(link.name, centre), loadVector=weight))

    def _coordinate(self, node: Any, index: int) -> Any:
        return self.system.AddMarker(items.MarkerNodeCoordinate(nodeNumber=node, coordinate=index))

    def _marker(self, link: str, at: str | complex) -> Any:
        """At a named point, or at a place in the start pose."""
        body, centre = self._bodies[link]
        local = ((self._pose.points[at] if isinstance(at, str) else at) - centre) / self._mechanism.size
        return self.system.AddMarker(items.MarkerBodyRigid(bodyNumber=body, localPosition=_vector(local)))

    def _join(self, kind: Any, *ends: tuple[str, str | complex], **parameters: object) -> Any:
        return self.system.AddObject(kind(markerNumbers=[self._marker(*end) for end in ends], **parameters))

    def _direction(self, slider: Slider) -> complex:
        return complex(unit(self._pose.points[slider.line[1]] - self._pose.points[slider.line[0]]))

    def _add_slider(self, slider: Slider) -> None:
        along, rider = self._direction(slider), self._mechanism.rider(slider)
        axes = {"axisMarker0": _vector(along), "normalMarker1": _vector(1j * along)}
        # The joint's normal turns with its second marker, so that one must be on the guide.
        ends = (rider, slider.point), (slider.guide, slider.point)
        self._join(items.ObjectJointPrismatic2D, *ends, **axes, constrainRotation=slider.link is not None)

    def _add_drive(self, drive: Drive) -> tuple[Any, float | None]:
        """The constraint, and for a length its start. A slider is held at a distance from far back on its line."""
        mechanism, points = self._mechanism, self._pose.points
        if drive.link:
            angles = [self._angles[drive.relative_to or str(mechanism.ground)], self._angles[drive.link]]
            return self.system.AddObject(items.ObjectConnectorCoordinate(markerNumbers=angles)), None
        if drive.between:
            ends = [(mechanism.owners[end][0], points[end]) for end in drive.between]
        else:
            slider = mechanism.slider(str(drive.slider))
            travel = solve_cycle(mechanism).sliders[slider.name].travel
            behind = points[slider.point] - self._direction(slider) * (mechanism.size + 2 * (travel[0] - travel.min()))
            ends = [(slider.guide, behind), (mechanism.rider(slider), points[slider.point])]
        start = abs(ends[1][1] - ends[0][1]) / mechanism.size
        return self._join(items.ObjectConnectorDistance, *ends, distance=start), start

    def _add_springs_and_loads(self) -> None:
        mechanism = self._mechanism
        for spring in mechanism.springs:
            law = {
                "stiffness": spring.stiffness * self._length / self._force,
                "referenceLength": spring.free_length / mechanism.size,
            }
            ends = [(mechanism.owners[end][0], end) for end in spring.between]
            self._join(items.ObjectConnectorSpringDamper, *ends, **law)
        self._loads = []
        for load in mechanism.loads:
            marker = self._marker(load.link, self._pose.world(load.link, load.at))
            parts = (
                (items.LoadForceVector, _vector(load.force / self._force + 0j)),
                (items.LoadTorqueVector, [0.0, 0.0, load.torque / self._force / self._length]),
            )
            self._loads.append([(self.system.AddLoad(kind(markerNumber=marker, loadVector=v)), v) for kind, v in parts])
