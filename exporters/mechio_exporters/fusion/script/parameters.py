"""The user parameters that dimensions and extrusions follow."""

import adsk.core
import adsk.fusion


class Parameters:
    """Makes lengths that are shown in `units`. Each method returns the parameter's name, which is an expression."""

    def __init__(self, design: adsk.fusion.Design, units: str) -> None:
        self._parameters, self._units = design.userParameters, units
        self._shared: dict[str, dict[str, str]] = {}

    def add(self, name: str, value: float, comment: str) -> str:
        """A new parameter."""
        if not self._parameters.add(name, adsk.core.ValueInput.createByReal(value), self._units, comment):
            raise RuntimeError(f"Fusion refused the parameter {name}.")
        return name

    def shared(self, name: str, value: float) -> str:
        """The one parameter of this kind that has this value; further values get numbered names."""
        known, key = self._shared.setdefault(name, {}), f"{value:.9e}"
        if key not in known:
            known[key] = self.add(f"{name}{len(known) + 1}" if known else name, value, "")
        return known[key]
