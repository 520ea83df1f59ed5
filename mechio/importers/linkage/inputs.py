"""Rotating inputs and actuators as drives."""

from dataclasses import replace
from math import copysign, radians

from mechio_solvers.arrays import TURN
from mechio_solvers.errors import InputError, listing
from mechio_solvers.findings import Finding, note
from mechio_solvers.geometry import drawn_inputs
from mechio_solvers.model import Drive, Mechanism, MotionKind, Slider

from ..draft import fresh
from .bodies import Bodies
from .document import Bar, Stroke, unsupported

Input = tuple[Drive, Stroke]
"""What is driven, and how."""


def read_inputs(bodies: Bodies) -> list[Input]:
    """The rotating inputs, then the actuators."""
    actuators = [(_actuator(bodies, bar), bar.stroke) for bar in bodies.actuators if bar.stroke]
    motors, findings = [], bodies.draft.findings
    for number, connector in bodies.document.connectors.items():
        if connector.motor is None:
            continue
        links = [link for link in bodies.holders[number] if link != bodies.draft.ground]
        if not connector.anchor:
            findings.append(unsupported(f"the input {bodies.points[number]}, which is no anchor"))
        elif not links:
            findings.append(Finding("idle-input", f"the input {bodies.points[number]} turns no link"))
        else:
            motors += [(Drive(link), connector.motor) for link in links]
    return motors + actuators


def _actuator(bodies: Bodies, bar: Bar) -> Drive:
    """A driven distance; but a cylinder and a rod where an input turns the actuator, or no link holds one end."""
    ends = [bodies.document.connectors[number] for number in bar.connectors]
    base, tip = sorted(ends, key=lambda end: end.motor is None)
    if base.at == tip.at:
        raise InputError(f"the two ends of the actuator {bar.name} coincide; move one")
    if base.motor is None and bodies.holders[base.id] and bodies.holders[tip.id]:
        return Drive(between=(bodies.points[base.id], bodies.points[tip.id]))
    cylinder, rod = bodies.add_link(f"{bar.name}_cylinder", [base.id]), bodies.add_link(f"{bar.name}_rod", [tip.id])
    line = bodies.points[base.id], bodies.add_point(f"{bar.name}_mouth", cylinder, (base.at + tip.at) / 2)
    name = fresh(bar.name, [slider.name for slider in bodies.draft.sliders])
    bodies.draft.sliders.append(Slider(name, bodies.points[tip.id], cylinder, line, rod))
    return Drive(slider=name)


def driven(mechanism: Mechanism, inputs: list[Input]) -> Mechanism:
    """The mechanism with drives that leave the stored pose as Linkage's inputs do."""
    if not inputs:
        return mechanism
    starts = drawn_inputs(replace(mechanism, drives=tuple(drive for drive, _ in inputs))).tolist()
    drives = tuple(_moving(drive, stroke, start) for (drive, stroke), start in zip(inputs, starts, strict=True))
    findings = list(mechanism.findings)
    if rocking := listing(drive.name for drive in drives if drive.motion is MotionKind.ROCK):
        message = f"Linkage moves {rocking} to and fro at constant speed; mechio uses a sine"
        findings.append(Finding("sine-for-stroke", f"{message} of the same start, direction, range and period"))
    if manual := listing(drive.name for drive, stroke in inputs if stroke.manual):
        findings.append(note("manual-input", f"Linkage moves {manual} only by hand; mechio uses the stored speed"))
    return replace(mechanism, drives=drives, findings=tuple(findings))


def _moving(drive: Drive, stroke: Stroke, start: float) -> Drive:
    """Positive rpm is clockwise, and positive cpm extends first. An offset beyond the span is on the way back."""
    if drive.is_angle:
        speed, span, done = -stroke.rate * TURN / 60, radians(stroke.span), radians(stroke.done)
    else:
        speed, span, done = 2 * stroke.span * stroke.rate / 60, stroke.span, stroke.done
    if 0 < span < 1e-9 * (1 + abs(start)):
        raise InputError(f"the swing or throw of {drive.name} is too small to move it; make it larger, or zero")
    if span <= 0 or speed == 0:
        return replace(drive, speed=speed + 0.0, motion=MotionKind.TURN)
    done %= 2 * span
    if done > span:
        speed, done = -speed, done - span
    low, high = sorted(start + copysign(1, speed) * end for end in (-done, span - done))
    period = 2 * span / abs(speed)
    return replace(drive, start=start, speed=speed, motion=MotionKind.ROCK, range=(low, high), period=period)
