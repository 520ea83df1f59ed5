"""From an Adams model to a mechanism."""

from math import log

import numpy as np

from mechio_solvers.errors import InputError, listing
from mechio_solvers.findings import Finding, note
from mechio_solvers.model import METRES, Mechanism

from ..draft import fresh
from ..options import ReadOptions
from ..planar import Flattening
from ..spatial import Body, Model
from .joints import normal_of, planar_joints, with_hinges
from .loads import Loads
from .model import AdamsModel, Part
from .motions import couple, driven, holding, timed

HELPER = "aux_"
"""Starts the names of the parts and markers that mechio adds to its own exports, and that are no links or points."""
_PLACEHOLDER = 1.001e-9
"""A mass up to this, in kg, only stands in for none."""


def to_mechanism(model: AdamsModel, options: ReadOptions) -> Mechanism:
    """The mechanism, with the model's motions as drives and its simple forces as loads."""
    flat, names = flattened(model, options)
    draft, first = flat.draft, None
    for motion in model.motions.values():
        if motion.acts and (flat.ours or not holding(motion, model)):
            try:
                coupling = couple(motion, flat, names, model)
                drive, findings = driven(motion, coupling, model)
            except InputError as error:
                draft.findings.append(Finding("motion-not-read", f"the motion {motion.name} is left out: {error}"))
                continue
            first = first or (motion, coupling)
            draft.drives.append(drive)
            draft.findings += findings
    loads = Loads(model, flat, names, first)
    for force in (force for force in model.forces.values() if force.acts):
        try:
            loads.add(force)
        except InputError as error:
            reason = str(error).partition(";")[0]
            draft.findings.append(Finding("force-not-read", f"the force {force.name} is left out: {reason}"))
    if model.unsupported:
        draft.drives = []
        message = f"{listing(model.unsupported)} cannot be read, so the dimensions are given without the motion"
        draft.findings.append(Finding("unsupported", message))
    return timed(draft.build(), model.end_time and model.end_time * model.units["time"])


def flattened(model: AdamsModel, options: ReadOptions) -> tuple[Flattening, dict[Part, str]]:
    """The model's geometry in the plane, and the name of each active part's body."""
    ours = any(marker.name.casefold() == f"{HELPER}origin" for marker in model.markers.values())
    names: dict[Part, str] = {}
    for part in dict.fromkeys([model.ground, *model.parts.values()]):
        if part.active or part is model.ground:
            names[part] = fresh(part.name, set(names.values()))
    bodies = {name: _body(part, name) for part, name in names.items()}
    for marker in model.markers.values():
        hidden = ours and (marker.name.startswith(HELPER) or marker is marker.part.centre)
        if marker.part in names and not marker.floating and not hidden:
            body = bodies[names[marker.part]]
            body.markers[fresh(marker.name if ours else f"{body.name}.{marker.name}", body.markers)] = marker.place
    holds = [] if ours else [holding(motion, model) for motion in model.motions.values() if motion.acts]
    joints = with_hinges([joint for joint in (*model.joints.values(), *holds) if joint and joint.acts])
    normal, length = normal_of(joints), model.units["length"]
    units = options.units or min(METRES, key=lambda unit: abs(log(METRES[unit] / length)))
    spatial = Model(model.name, names[model.ground], bodies, list(planar_joints(joints, normal, names)), units=units)
    spatial.metres = METRES[options.units] / length if options.units else 1.0
    spatial.normal, spatial.gravity = normal, model.gravity
    spatial.findings = [*model.findings, *_remarks(model)]
    if ours:
        spatial.drive_labels, spatial.helpers = [], {name for name in bodies if name.startswith(HELPER)}
    return Flattening(spatial), names


def _body(part: Part, name: str) -> Body:
    body = Body(name, part.frame)
    if part.mass > _PLACEHOLDER:
        xx, yy, zz, xy, xz, yz = part.moments
        tensor, centre = np.array([[xx, -xy, -xz], [-xy, yy, -yz], [-xz, -yz, zz]]), part.centre
        about = part.inertia_at or centre
        body.weigh(part.mass, about.local if about else np.eye(4), tensor)
        arm = (centre.place if centre else body.centre) - body.centre
        body.inertia = body.inertia - part.mass * (arm @ arm * np.eye(3) - np.outer(arm, arm))
        body.centre = body.centre + arm
    return body


def _remarks(model: AdamsModel) -> list[Finding]:
    parts, found = [part for part in model.parts.values() if part is not model.ground], []
    if idle := [part.name for part in parts if not part.active]:
        found.append(note("inactive", f"{listing(idle)} and the joints there are inactive, and left out"))
    if unweighed := [part.name for part in parts if part.by_material and part.active]:
        message = f"the file holds no mass for {listing(unweighed)}, only a material, so forces are found without it"
        found.append(Finding("mass-not-read", f"{message}; a dataset (.adm) has the masses"))
    return found
