"""The data that the script builds from, in centimetres and radians.

Each length is stated once: the script takes a parameter's value, and a hole's centre, from the place of its point.
"""

import json
from cmath import phase
from typing import Any

import numpy as np

from mechio_solvers.findings import Finding
from mechio_solvers.model import Mechanism
from mechio_solvers.motion import Motion
from mechio_solvers.solve import solve_cycle

from ..naming import Namer
from ..plates import Arc, Loop, plates_of
from ..snapshot import drive_label, snapshot
from .chain import Chain, Component, Joint

FORMAT = 1
Data = dict[str, Any]


class Design:
    """Components in the start pose, joints, and `steps` intervals of keyframes."""

    def __init__(self, mechanism: Mechanism, steps: int) -> None:
        self.mechanism, self.scale = mechanism, 100 * mechanism.metres
        self.pose, self.stack = snapshot(mechanism), plates_of(mechanism)
        self.chain = Chain(self.pose)
        self.motion = solve_cycle(mechanism, steps + 1, closed=True) if self.pose.moves else None
        self._parameter_name = Namer(ascii_only=True)

    @property
    def findings(self) -> list[Finding]:
        """What the pose and the plates have to say, and each drive that Fusion cannot move."""
        remedy = "so the script will place the links directly and save no motion; drive a link on a pin to avoid that"
        unjointed = [
            Finding("drive-without-joint", f"the angle of {drive.name} is no joint that Fusion could drive, {remedy}")
            for drive, joint in zip(self.mechanism.drives, self.chain.driven, strict=True)
            if joint is None
        ]
        return [*self.pose.findings, *self.stack.findings, *unjointed]

    def as_json(self) -> bytes:
        """The file, with a line for each component and joint."""
        content = {
            "format": FORMAT,
            "name": self.mechanism.name,
            "units": self.mechanism.units,
            "unit_size": self.scale,
            "size": self.mechanism.size * self.scale,
            "drives": [
                {"link": d.link, "relative_to": d.relative_to, "slider": d.slider, "between": d.between}
                | drive_label(d, self.mechanism.metres)
                for d in self.pose.drives
            ],
            "components": [self._component(component) for component in self.chain.components],
            "joints": [_joint(joint) for joint in self.chain.joints],
            "time": self.motion.time.tolist() if self.motion else [],
            "inputs": self._inputs(self.motion) if self.motion else [],
        }
        return ("{\n" + ",\n".join(f' "{key}": {_lines(value)}' for key, value in content.items()) + "\n}\n").encode()

    def _xy(self, at: complex) -> list[float]:
        return [float(at.real * self.scale), float(at.imag * self.scale)]

    def _component(self, component: Component) -> Data:
        holes = self.stack.plate(component.link).holes if component.link else ()
        diameters = {hole.point: hole.diameter * self.scale for hole in holes}
        return {
            "name": component.name,
            "link": component.link,
            "grounded": component.link is not None and component.link == self.mechanism.ground,
            "placement": [*self._xy(component.origin), phase(component.axis)],
            "points": [
                {"name": p, "at": self._xy(at), "hole": diameters.get(p), "parameters": self._parameters(component, p)}
                for p, at in component.points.items()
            ],
            "plate": self._plate(component, component.link) if component.link else None,
            "keyframes": self._keyframes(component, self.motion) if self.motion else [],
        }

    def _parameters(self, component: Component, point: str) -> dict[str, str]:
        """Names for a point's coordinates. On the x axis, x is named as the distance from the first point."""
        first, at = next(iter(component.points)), component.points[point]
        along = point != first and abs(at.imag) <= 1e-12 * abs(at)
        link = (
            component.name if component.name[0].isascii() and component.name[0].isalpha() else f"link_{component.name}"
        )
        x = self._parameter_name(f"{link}_{first}", f"_{Namer(ascii_only=True)(point)}") if along else None
        stem = f"{link}_{'origin' if point == first else point}"
        return {"x": x or self._parameter_name(stem, "_x"), "y": self._parameter_name(stem, "_y")}

    def _plate(self, component: Component, link: str) -> Data:
        plate, (origin, axis) = self.stack.plate(link), self.pose.frames[link]

        def place(at: complex) -> list[float]:
            return self._xy((origin + axis * at - component.origin) / component.axis)

        def segments(loop: Loop) -> list[Data]:
            return [
                {"start": place(s.start)}
                | ({"centre": place(s.centre), "sweep": s.sweep} if isinstance(s, Arc) else {"end": place(s.end)})
                for s in loop
            ]

        keepers = [hole for hole in plate.holes if hole.point not in component.points]
        return {
            "z": self.stack.z(plate.level) * self.scale,
            "thickness": plate.thickness * self.scale,
            "outline": segments(plate.outline),
            "openings": [segments(loop) for loop in [x.loop for x in keepers] + [x.loop for x in plate.slots]],
        }

    def _keyframes(self, component: Component, motion: Motion) -> object:
        """A moving link's angle is the motion table's, whole turns included."""
        origin, axis = component.placements(motion)
        moves = component.link is not None and component.link != self.mechanism.ground
        angle = motion.links[str(component.link)].angle if moves else np.unwrap(np.angle(axis))
        return np.column_stack([origin.real * self.scale, origin.imag * self.scale, angle]).tolist()

    def _inputs(self, motion: Motion) -> list[Data]:
        return [
            {
                "joint": joint and joint.name,
                "values": ((now.position - now.position[0]) * (1.0 if drive.is_angle else self.scale)).tolist(),
            }
            for drive, joint, now in zip(self.mechanism.drives, self.chain.driven, motion.drives, strict=True)
        ]


def _joint(joint: Joint) -> Data:
    slides = {"kind": "slider", "line": joint.line, "slider": joint.slider} if joint.line else {}
    ends = {"child": joint.child.name, "parent": joint.parent.name, "point": joint.point}
    return {"name": joint.name, "kind": "revolute", **ends, **slides}


def _lines(value: object) -> str:
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(f"  {json.dumps(entry)}" for entry in value) + "\n ]"
    return json.dumps(value)
