"""Solve planar mechanisms, carry them to CAD and simulators, and verify what arrives.

The names in `__all__` are the whole public interface. Each is imported on first use, so `import mechio` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from mechio_solvers.errors import (
        AssemblyError,
        InputError,
        MechioError,
        MissingExtraError,
        MobilityError,
        RangeError,
    )
    from mechio_solvers.findings import Finding
    from mechio_solvers.model import Mechanism
    from mechio_solvers.motion import Motion

    from .analysing import four_bar_classes
    from .checking import verify
    from .constructors import build, crank_shaper, four_bar, slider_crank
    from .exporting import export
    from .fitting import fit
    from .loading import load, save
    from .plotting import plot
    from .registry import formats
    from .solving import solve, solve_all
    from .summary import info
    from .tabulating import forces, table
    from .validating import validate
    from .varying import solve_many, tolerance
    from .verification.report import Report

_HOMES = {
    "mechio_solvers.errors": "AssemblyError InputError MechioError MissingExtraError MobilityError RangeError",
    "mechio_solvers.findings": "Finding",
    "mechio_solvers.model": "Mechanism",
    "mechio_solvers.motion": "Motion",
    ".analysing": "four_bar_classes",
    ".checking": "verify",
    ".constructors": "build crank_shaper four_bar slider_crank",
    ".exporting": "export",
    ".fitting": "fit",
    ".loading": "load save",
    ".plotting": "plot",
    ".registry": "formats",
    ".solving": "solve solve_all",
    ".summary": "info",
    ".tabulating": "forces table",
    ".validating": "validate",
    ".varying": "solve_many tolerance",
    ".verification.report": "Report",
}
__all__ = [
    "AssemblyError",
    "Finding",
    "InputError",
    "Mechanism",
    "MechioError",
    "MissingExtraError",
    "MobilityError",
    "Motion",
    "RangeError",
    "Report",
    "build",
    "crank_shaper",
    "export",
    "fit",
    "forces",
    "formats",
    "four_bar",
    "four_bar_classes",
    "info",
    "load",
    "plot",
    "save",
    "slider_crank",
    "solve",
    "solve_all",
    "solve_many",
    "table",
    "tolerance",
    "validate",
    "verify",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names.split():
                globals()[name] = getattr(import_module(module, __name__), name)
                return globals()[name]
        raise AttributeError(f"module 'mechio' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
