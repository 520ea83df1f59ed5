"""View's own springs and general motions. A command file makes each as a `ude` instance, then sets its variables."""

import re
from dataclasses import dataclass, field

from mechio_solvers.errors import InputError
from mechio_solvers.expressions import NUMBER
from mechio_solvers.findings import Finding

from .model import MOTION_AXES, AdamsModel, Force, Marker, Motion, compound_size, number

_FREEDOMS = dict(zip(("t1", "t2", "t3", "r1", "r2", "r3"), MOTION_AXES, strict=True))


@dataclass
class Instance:
    """`definition` is in lower case, such as ".mdi.forces.spring"."""

    name: str
    definition: str
    variables: dict[str, str] = field(default_factory=dict)
    active: bool = True

    def add_to(self, model: AdamsModel) -> None:
        """Add the force or motions that it stands for, or else say that it is left out."""
        try:
            if self.definition.endswith("forces.spring"):
                model.forces[self.name] = self._spring(model)
            elif self.definition.endswith("constraints.general_motion"):
                model.motions |= {motion.name: motion for motion in self._motions(model)}
            else:
                raise InputError(f"its kind, {self.definition.rpartition('.')[2]}, is not supported")
        except InputError as error:
            if ".constraints." in self.definition:
                model.unsupported.append(f"the general motion {self.name}")
            else:
                reason = str(error).partition(";")[0]
                model.findings.append(Finding("force-not-read", f"{self.name} is left out: {reason}"))

    def _ends(self, model: AdamsModel) -> tuple[Marker, Marker]:
        i, j = (self.variables.get(key, "").strip("( )") for key in ("i_marker", "j_marker"))
        return model.find("marker", i, model.markers), model.find("marker", j, model.markers)

    def _number(self, key: str, model_unit: float = 1.0) -> float:
        """A variable in the model's unit. It may state its own, as in (10(newton/mm)) or (4cm)."""
        text = re.sub(r"[\s()]", "", self.variables.get(key, "0"))
        if match := re.fullmatch(rf"([-+]?{NUMBER})([A-Za-z].*)?", text):
            return number(match[1], compound_size(match[2]) / model_unit if match[2] else 1.0)
        raise InputError(f"its {key} is an expression")

    def _spring(self, model: AdamsModel) -> Force:
        modes = {key: self.variables.get(f"{key}_mode", "").casefold() for key in ("stiffness", "damping")}
        if modes["stiffness"] != "linear" or "spline" in modes["damping"]:
            raise InputError("it is not linear")
        force, length = model.units["force"], model.units["length"]
        values = {
            "stiffness": self._number("stiffness_coefficient", force / length),
            "damping": self._number("damping_coefficient") if modes["damping"] == "linear" else 0.0,
            "preload": self._number("preload", force),
        }
        if self.variables.get("free_length_mode", "design_length").casefold() != "design_length":
            values["length"] = self._number("free_length", length)
        functions = {key: repr(value) for key, value in values.items()}
        return Force(self.name, "line spring", *self._ends(model), functions=functions)

    def _motions(self, model: AdamsModel) -> list[Motion]:
        """Type 0 leaves a freedom free, and type 1 gives its displacement."""
        types = {key: self._number(f"{key}_type") for key in _FREEDOMS}
        if set(types.values()) - {0, 1}:
            raise InputError("only displacements are read")
        return [
            Motion(f"{self.name}_{key}", axis, *self._ends(model), function=self.variables.get(f"{key}_func", ""))
            for key, axis in _FREEDOMS.items()
            if types[key]
        ]
