"""The links as plates in a stack: the one geometry that scripts, drawings, cut parts and solids share."""

from mechio_solvers.parts.loops import Arc, Line, Loop
from mechio_solvers.parts.profile import Hole, HoleKind, Slot
from mechio_solvers.parts.sizes import Sizes

from .stack import Actuator, Pin, Plate, Stack
from .stacking import plates_of

__all__ = ["Actuator", "Arc", "Hole", "HoleKind", "Line", "Loop", "Pin", "Plate", "Sizes", "Slot", "Stack", "plates_of"]
