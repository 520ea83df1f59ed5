"""Writes the `.linkage2` files of David Rector's Linkage."""

from mechio_solvers.model import Mechanism

from ..output import Options, Output, not_carried
from ..snapshot import snapshot
from .drawing import Drawing
from .inputs import add_input, strokes, swept
from .simulator import obstacles
from .sliders import add_sliders
from .text import file_bytes


def write(mechanism: Mechanism, _options: Options) -> Output:
    """The mechanism in its start pose, with those drives that Linkage has an input for."""
    pose = snapshot(mechanism)
    drawing = Drawing(pose)
    moves, lost = strokes(pose)
    slots = add_sliders(drawing, swept(pose, moves))
    for stroke in sorted(moves, key=lambda stroke: stroke.drive.is_angle):  # a motor must see the actuators
        add_input(drawing, stroke, slots)
    findings = [*pose.findings, *lost, *not_carried(mechanism, ("masses", "loads", "springs", "gravity"))]
    if moves and len(moves) == len(pose.drives):
        findings += obstacles(drawing)
    return Output({".linkage2": file_bytes(drawing)}, findings)
