"""Adams's forces as loads and springs, where they are constant or have the forms that mechio writes."""

import re
from math import acos, sqrt

import numpy as np

from mechio_solvers.errors import InputError
from mechio_solvers.expressions import NUMBER
from mechio_solvers.model import Load, Spring

from ..draft import fresh
from ..planar import Flattening
from .functions import constant
from .model import AdamsModel, Force, Marker, Motion, Part
from .motions import Coupling

_VALUE = rf"\(?(-?{NUMBER})\)?"
_SPRING = re.compile(rf"-{_VALUE}\*\(1-{_VALUE}/dm\(([^,()]+),([^,()]+)\)\)\*d([xy])\(\3,\4\)")
_GATE = re.compile(
    rf"{_VALUE}\*step\((?:cos\(az\(([^,()]+),[^()]+\)-{_VALUE}\)-{_VALUE}"
    rf"|{_VALUE}-\(dz\(([^,()]+),[^()]+\)-{_VALUE}\)\*\*2),[^()]+\)"
)


class Loads:
    """Adds forces to a draft. `gate` is the first motion, on which a load may be switched."""

    def __init__(
        self, model: AdamsModel, flat: Flattening, names: dict[Part, str], gate: tuple[Motion, Coupling] | None
    ) -> None:
        self.model, self.flat, self.names, self.gate = model, flat, names, gate
        self.newtons, self.metres = model.units["force"], model.units["length"]

    def add(self, force: Force) -> None:
        """Raises `InputError`, with the reason, for a force that cannot be carried."""
        texts = {key: "".join(text.split()).casefold() for key, text in force.functions.items()}
        if force.kind == "line spring":
            self._spring_damper(force, {k: constant(texts.get(k, ""), self.model) for k in texts})
        elif force.kind == "general":
            self._general(force, texts)
        elif not (size := constant(texts.get("f", texts.get("user", "")), self.model) * self.newtons):
            return
        elif force.kind == "torque":
            self._load(force, 0j, size * self.metres * round(float(force.j.axis() @ self.flat.plane.normal)))
        elif force.kind == "line" and force.action_only and self._link(force.j) == self.flat.draft.ground:
            self._load(force, size * self.flat.plane(force.j.axis()), 0.0)
        else:
            raise InputError("its direction moves with the mechanism")

    def _link(self, marker: Marker) -> str:
        link = self.flat.link_of[self.names[marker.part]]
        if link not in self.flat.draft.links:
            raise InputError("it acts on a helper part")
        return link

    def _point(self, marker: Marker) -> str:
        """The name of the point at a marker, which is added if there is none."""
        links, at = self.flat.draft.links, self.flat.flat(marker.place)
        points = links[self._link(marker)]
        new = fresh(f"{self._link(marker)}.{marker.name}", {point for held in links.values() for point in held})
        name = next((name for name, place in points.items() if abs(place - at) < self.flat.near), new)
        points.setdefault(name, at)
        return name

    def _spring(self, i: Marker, j: Marker, stiffness: float, length: float) -> None:
        per_metre = stiffness * self.newtons / self.metres
        self.flat.draft.springs.append(
            Spring((self._point(i), self._point(j)), per_metre, length * self.metres * self.flat.scale)
        )

    def _spring_damper(self, force: Force, values: dict[str, float]) -> None:
        if values.get("damping") or not (stiffness := values.get("stiffness", 0.0)) > 0:
            raise InputError("damping is not supported")
        drawn = abs(self.flat.plane(force.i.place - force.j.place)) / self.metres
        self._spring(force.i, force.j, stiffness, values.get("length", drawn) + values.get("preload", 0.0) / stiffness)

    def _general(self, force: Force, texts: dict[str, str]) -> None:
        x, y = (_SPRING.fullmatch(texts.get(key, "")) for key in ("fx", "fy"))
        if x and y and x.groups()[:4] == y.groups()[:4]:
            i, j = (self.model.find("marker", name, self.model.markers) for name in (x[3], x[4]))
            self._spring(i, j, float(x[1]), float(x[2]))
            return
        if force.reference is None or self._link(force.reference) != self.flat.draft.ground or "user" in texts:
            raise InputError("its direction moves with the mechanism")
        values, spans = {}, set()
        for key, text in texts.items():
            gated = _GATE.fullmatch(text)
            if value := float(gated[1]) if gated else constant(text, self.model):
                values[key] = value * self.newtons
                spans.add(self._span(gated) if gated else None)
        if len(spans) > 1:
            raise InputError("its components are switched differently")
        pushing, twisting = (
            np.column_stack([force.reference.axis(index) for index in range(3)])
            @ [values.get(kind + axis, 0.0) for axis in "xyz"]
            for kind in "ft"
        )
        torque = float(twisting @ self.flat.plane.normal) * self.metres
        self._load(force, self.flat.plane(pushing), torque, next(iter(spans), None))

    def _span(self, gated: re.Match[str]) -> tuple[float, float]:
        """The drive's positions between which a switched load acts."""
        marker = self.model.find("marker", gated[2] or gated[6], self.model.markers)
        if self.gate is None or marker is not self.gate[0].i:
            raise InputError("it is switched by something other than the first motion")
        if gated[2]:
            middle, half = float(gated[3]), acos(max(min(float(gated[4]), 1), -1))
        else:
            middle, half = float(gated[7]), sqrt(abs(float(gated[5])))
        _, offset, gain = self.gate[1]
        return offset + gain * middle - abs(gain) * half, offset + gain * middle + abs(gain) * half

    def _load(self, force: Force, pushing: complex, torque: float, during: tuple[float, float] | None = None) -> None:
        draft, own, other = self.flat.draft, self._link(force.i), self._link(force.j)
        reacts = other != draft.ground and not force.action_only
        if reacts and pushing:
            raise InputError("its reaction acts on a moving part")
        if pushing or torque:
            place = self.flat.flat(force.i.place)
            at = next((name for name, p in draft.links[own].items() if abs(p - place) < self.flat.near), place)
            draft.loads.append(Load(own, at, pushing, torque, during))
            draft.loads += [Load(other, next(iter(draft.links[other])), 0j, -torque, during)] * reacts
