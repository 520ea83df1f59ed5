"""Plays the keyframes: through Fusion's own solver, or by placing every component."""

import time
from cmath import phase
from collections.abc import Callable
from contextlib import suppress
from math import ceil, copysign, radians
from typing import Any

import adsk
import adsk.core

from .assembly import Assembly, Data, Placement

LARGEST_TURN = radians(3)
LARGEST_SLIDE = 0.02
"""Of the longest link. Fusion's solver is led in small steps, so that it has no cause to change branch."""
STRAY = 1e-3
"""A point has strayed when it is this far off, in centimetres, or a thousandth of the longest link if that is less."""
SECONDS = 4.0
"""One cycle is shown for at least this long, whatever the drive's speed."""


class _Input:
    """A driven joint. Its `values` count from the pose that it was built in."""

    def __init__(self, assembly: Assembly, data: Data) -> None:
        self.assembly, self.values = assembly, data["values"]
        self.joint = next(joint for joint in assembly.data["joints"] if joint["name"] == data["joint"])
        self.motion: Any = assembly.joints[data["joint"]].jointMotion
        self.turns = self.joint["kind"] == "revolute"
        self.step = LARGEST_TURN if self.turns else LARGEST_SLIDE * assembly.data["size"]
        self.sense = 1.0
        self._find_sense()

    def move(self, value: float) -> None:
        """Where Fusion refuses a value, the pose stays as it is, and so is seen to stray."""
        with suppress(RuntimeError):
            if self.turns:
                self.motion.rotationValue = self.sense * value
            else:
                self.motion.slideValue = self.sense * value

    def _find_sense(self) -> None:
        """Fusion does not say which way a joint counts: try a small step, and see whether it goes our way."""
        trial = copysign(self.step / 10, next((v for v in self.values if abs(v) > self.step / 10), 1.0))
        self.move(0.0)
        before = self._relative()
        self.move(trial)
        after = self._relative()
        self.move(0.0)
        if self.turns:
            moved = phase(after.axis / before.axis)
        else:
            start, end = (self.assembly.points[self.joint["parent"]][point] for point in self.joint["line"])
            moved = ((after.origin - before.origin) / (end - start)).real * abs(end - start)
        self.sense = 1.0 if moved / trial > 1e-3 else -1.0

    def _relative(self) -> Placement:
        child, parent = (self.assembly.placement(self.joint[side]) for side in ("child", "parent"))
        return Placement((child.origin - parent.origin) / parent.axis, child.axis / parent.axis)


def drive(app: adsk.core.Application, assembly: Assembly, record: Callable[[float], None]) -> float | None:
    """Move only the driven joints, and `record` every frame. Returns the time at which Fusion first strayed."""
    inputs, strayed = [_Input(assembly, data) for data in assembly.data["inputs"]], None
    allowed = min(STRAY, assembly.data["size"] / 1000)
    for frame, moment in enumerate(assembly.data["time"]):
        began = time.monotonic()
        spans = [(each, each.values[max(frame - 1, 0)], each.values[frame]) for each in inputs]
        steps = max(1, *(ceil(abs(end - start) / each.step) for each, start, end in spans))
        for step in range(1, steps + 1):
            for each, start, end in spans:
                each.move(start + (end - start) * step / steps)
        _show(app, assembly, began)
        record(moment)
        if strayed is None and _distance(assembly, frame) > allowed:
            strayed = moment
    return strayed


def place(app: adsk.core.Application, assembly: Assembly) -> None:
    """Put every moving component where mechio has it, whatever the joints say."""
    moving = [component for component in assembly.data["components"] if not component["grounded"]]
    occurrences = [assembly.occurrences[component["name"]] for component in moving]
    for frame in range(len(assembly.data["time"])):
        began = time.monotonic()
        matrices = [Placement.of(component["keyframes"][frame]).matrix for component in moving]
        assembly.design.rootComponent.transformOccurrences(occurrences, matrices, True)
        _show(app, assembly, began)


def _distance(assembly: Assembly, frame: int) -> float:
    """How far any point is from where mechio has it."""
    gaps = [0.0]
    for component in assembly.data["components"]:
        ours, theirs = Placement.of(component["keyframes"][frame]), assembly.placement(component["name"])
        built = assembly.points[component["name"]]
        gaps += [abs(theirs.world(built[p["name"]]) - ours.world(complex(*p["at"]))) for p in component["points"]]
    return max(gaps)


def _show(app: adsk.core.Application, assembly: Assembly, began: float) -> None:
    adsk.doEvents()  # type: ignore[no-untyped-call]
    app.activeViewport.refresh()
    time.sleep(max(0.0, began + SECONDS / len(assembly.data["time"]) - time.monotonic()))
