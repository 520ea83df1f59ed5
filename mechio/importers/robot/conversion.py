"""From a robot model as it is written to a mechanism: its ground, the loops that only names state, and its drives."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.chain import Chain
from mechio_solvers.equations import Equations
from mechio_solvers.errors import InputError, MechioError, listing, unknown
from mechio_solvers.findings import Finding, note
from mechio_solvers.mobility import assembled, freedoms, mobility
from mechio_solvers.model import MAX_POINTS, Mechanism, Spring

from ..draft import with_labelled_drives
from ..options import NotInFileError, ReadOptions
from ..overrides import Aliases, overridden
from ..planar import Flattening, welded
from ..spatial import Joint, JointKind, Model
from .assembly import assemble
from .documents import WORLD


def to_mechanism(model: Model, options: ReadOptions) -> Mechanism:
    """The mechanism, with the drives that the user names, or the file labels, or else marks as motors."""
    if max(len(model.bodies), len(model.joints), sum(len(b.markers) for b in model.bodies.values())) > MAX_POINTS:
        raise InputError(f"the limit is {MAX_POINTS} bodies, joints or frames; split the model")
    is_foreign = model.drive_labels is None
    model.joints += [_joined(model, *pair) for pair in options.joins]
    model.joints += _closing_frames(model) if is_foreign else []
    _settle_ground(model, options.ground)
    if is_foreign:
        _check_motion(model)
        assemble(model)
        model.findings += _remarks(model)
        model.gravity = np.array([0, 0, -9.81]) if model.gravity is None else model.gravity
    flat = Flattening(model)
    _add_springs(model, flat)
    joints = {joint.name: flat.drive(joint) for joint in model.joints if joint.name}
    if is_foreign:
        motors = (joints[joint.name] for joint in model.joints if joint.driven)
        flat.draft.drives = list(dict.fromkeys(filter(None, motors)))
        if not flat.draft.drives and not options.drives:
            movable = listing((name for name, drive in joints.items() if drive), "or")
            flat.draft.findings.append(note("no-drive", f"the file marks no motor; add --drive with one of {movable}"))
        mechanism = _with_branch_warning(flat.draft.build())
    else:
        mechanism = with_labelled_drives(flat.draft.build(), model.drive_labels, flat.names)
        joints = {j.name: joints[j.name] for j in model.joints if j.name and not model.helpers & set(j.bodies)}
    return overridden(mechanism, replace(options, joins=()), Aliases(flat.link_of, joints))


def _with_branch_warning(mechanism: Mechanism) -> Mechanism:
    """A model that has more freedom as drawn than elsewhere is drawn where its branches cross."""
    try:
        chain = Chain(mechanism)
        is_crossing = len(freedoms(Equations(chain, driven=False), assembled(chain))) > mobility(mechanism)
    except MechioError:
        return mechanism
    message = (
        "the model is drawn at a change point, so its pose does not decide the branch; check it with `mechio plot`"
    )
    warning = Finding("branch-undetermined", message)
    return replace(mechanism, findings=(*mechanism.findings, warning)) if is_crossing else mechanism


def _add_springs(model: Model, flat: Flattening) -> None:
    """A spring whose ends lie at different depths is no linear spring in the plane."""
    ends = {name: (flat.link_of[body.name], at) for body in model.bodies.values() for name, at in body.markers.items()}
    for spring in model.springs:
        found = [ends[end] for end in spring.between if end in ends]
        points = [
            point
            for link, at in found
            for point in [p for p, place in flat.links.get(link, {}).items() if abs(place - flat.flat(at)) < flat.near][
                :1
            ]
        ]
        if len(set(points)) == 2 and abs((found[0][1] - found[1][1]) @ flat.plane.normal) * flat.scale < flat.near:
            flat.draft.springs.append(Spring((points[0], points[1]), spring.stiffness, spring.free_length * flat.scale))
        else:
            message = f"the spring between {listing(spring.between)} does not act in the plane, and is left out"
            flat.draft.findings.append(Finding("force-not-read", message))


def _place(model: Model, name: str) -> tuple[str, Floats]:
    """The body and the place of a frame, of a body's origin, or of `BODY@x:y:z` in that body's frame."""
    frames = {body.name: (body.name, body.frame[:3, 3]) for body in model.bodies.values()}
    frames |= {frame: (body.name, at) for body in model.bodies.values() for frame, at in body.markers.items()}
    if name in frames:
        return frames[name]
    body, _, offset = name.rpartition("@")
    if body not in model.bodies:
        raise NotInFileError(f"join: {unknown('frame or link', body or name, reversed(frames))}")
    try:
        local = np.array(offset.split(":"), float).reshape(3)
    except ValueError:
        local = np.full(3, np.nan)
    if not (np.abs(local) < 1e12).all():
        raise InputError(f"join: {name!r} needs three numbers in the file's unit, like {body}@0.2:0:0")
    return body, model.bodies[body].world(local)


def _joined(model: Model, first: str, second: str) -> Joint:
    (a, p), (b, q), link_of = _place(model, first), _place(model, second), welded(model)
    if link_of[a] == link_of[b]:
        raise NotInFileError(f"join: {first} and {second} are both on {link_of[a]}; name frames of two links")
    return Joint("", JointKind.PIN, (a, b), (p, q))


def _closing_frames(model: Model) -> list[Joint]:
    """The pins that onshape-to-robot states as the frames `closing_NAME_1` and `closing_NAME_2`."""
    frames = {frame: (body.name, at) for body in model.bodies.values() for frame, at in body.markers.items()}
    twins = {frame: re.sub(r"^(closing_.+)_1(_[xyz])?$", r"\1_2\2", frame) for frame in frames}
    pairs = [(first, second) for first, second in twins.items() if first != second and second in frames]
    if pairs:
        joined = listing(f"{first} to {second}" for first, second in pairs)
        model.findings.append(note("closed-by-name", f"pins join {joined}, as their names ask"))
    return [Joint("", JointKind.PIN, (frames[a][0], frames[b][0]), (frames[a][1], frames[b][1])) for a, b in pairs]


def _pieces(model: Model) -> list[list[str]]:
    """The sets of bodies that joints hold together, in the file's order."""
    piece = {body: {body} for body in model.bodies}
    for joint in model.joints:
        small, large = sorted((piece[body] for body in joint.bodies), key=len)
        large |= small
        piece |= dict.fromkeys(small, large)
    found: dict[int, list[str]] = {}
    for body in model.bodies:
        found.setdefault(id(piece[body]), []).append(body)
    return list(found.values())


def _settle_ground(model: Model, wanted: str | None) -> None:
    """Leave out what is only scenery, hold a model that floats, and name the ground after its base."""
    moving = {body for joint in model.joints if joint.kind is not JointKind.FIXED for body in joint.bodies}
    pieces = [piece for piece in _pieces(model) if moving.intersection(piece)]
    if not pieces:
        raise InputError("no joint of the model can move, so it holds no mechanism; check that it is the right file")
    kept = {body for piece in pieces for body in piece}
    if model.ground not in kept:
        piece, children = max(pieces, key=len), {joint.bodies[1] for joint in model.joints}
        model.ground = wanted if wanted in kept else next((body for body in piece if body not in children), piece[0])
        if wanted is None:
            message = f"the model floats, so {model.ground} is held; to hold another link, add --ground NAME"
            model.findings.append(note("held", message))
    if scenery := [body for body in model.bodies if body not in kept and body != WORLD]:
        model.findings.append(note("scenery", f"left out, as no part of the mechanism: {listing(scenery)}"))
    mounts = [joint for joint in model.joints if WORLD in joint.bodies]
    is_bare = model.ground == WORLD != wanted and len(mounts) == 1 and not model.bodies[WORLD].markers
    if is_bare and mounts[0].kind is JointKind.FIXED and mounts[0].twist is None:
        model.ground = next(body for body in mounts[0].bodies if body != WORLD)
        kept.remove(WORLD)
    model.bodies = {name: body for name, body in model.bodies.items() if name in kept}
    model.joints = [joint for joint in model.joints if kept.issuperset(joint.bodies)]


def _check_motion(model: Model) -> None:
    if all(joint.axis is None or joint.kind is JointKind.FIXED for joint in model.joints):
        raise InputError("the model has only ball joints, so it has no plane of motion; make one of them a hinge")


def _remarks(model: Model) -> Iterator[Finding]:
    link_of = welded(model)
    joints = [joint for joint in model.joints if link_of[joint.bodies[0]] != link_of[joint.bodies[1]]]
    count = Counter(link_of[body] for joint in joints for body in joint.bodies)
    if ends := [link for link in count if count[link] == 1 and link != model.ground]:
        frames = [frame for name, body in model.bodies.items() if link_of[name] in ends for frame in body.markers]
        has_loop = len(joints) > len(count) - len(_pieces(model))
        state = "states no loop through" if has_loop else "states no closed loop: it is an open chain that ends at"
        hint = f"frames there: {listing(frames)}" if frames else "for a place with no frame, write LINK@x:y:z"
        cure = f"If a program closes it, name the two frames to pin together with --join A,B ({hint})"
        yield Finding("open-chain", f"the file {state} {listing(ends)}. {cure}")
    if limited := [joint.name for joint in joints if joint.limits and joint.name and _binds(joint, *joint.limits)]:
        yield note(
            "limits-not-read", f"the limits of {listing(limited)} do not bound the motion; give the drive a range"
        )


def _binds(joint: Joint, low: float, high: float) -> bool:
    """Whether limits are more than placeholders."""
    return 0 < high - low < (2 * np.pi - 0.01 if joint.kind is JointKind.PIN else 1e6)
