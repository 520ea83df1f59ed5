"""Reads MJCF: a tree of bodies, with its loops closed by equality constraints."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mechio_solvers.errors import listing
from mechio_solvers.findings import Finding, note
from mechio_solvers.model import Spring

from ..markup import Element, attribute, numbers
from ..spatial import Model, Mount
from .documents import WORLD, couplings, drive_labels, unread, unweighed
from .mjcf_bodies import BodyTree, named
from .mjcf_document import MAIN, Document


def model_of(mujoco: Element, path: Path) -> Model:
    """The bodies and joints in the reference pose, the one in which the file is written."""
    document = Document(mujoco, path)
    labels = {text.get("name"): text.get("data", "") for text in mujoco.iterfind("custom/text")}
    notes = _remove_machinery(mujoco) if "mechio-drives" in labels else []
    tree = BodyTree(mujoco, document)
    equalities = mujoco.findall("equality/*")
    for kind in ("equality", "tendon"):
        for element in mujoco.iterfind(f"{kind}/*"):
            document.complete(element, MAIN, kind)
    active = [element for element in equalities if element.get("active") != "false"]
    closures = [tree.closure(element) for element in active if element.tag in ("connect", "weld")]
    motors = set(_motors(mujoco))
    for joint in tree.joints:
        joint.driven = joint.name in motors
    model = Model(mujoco.get("model") or path.stem, WORLD, tree.bodies, [*tree.joints, *closures])
    model.drive_labels, model.helpers = (
        drive_labels(labels.get("mechio-drives")),
        set(labels.get("mechio-helpers", "").split()),
    )
    stated = [None, *mujoco.iterfind("option[@gravity]")][-1]
    weightless = mujoco.find("option/flag[@gravity='disable']") is not None
    model.gravity = numbers(stated, "gravity", (0.0, 0.0, -9.81)) * (not weightless)
    springs = {tendon: _spring(tendon, tree.sites) for tendon in mujoco.iterfind("tendon/*") if _is_stiff(tendon)}
    model.springs = [spring for spring in springs.values() if spring]
    forces = [joint for joint in mujoco.iterfind("worldbody//joint") if _is_stiff(joint)]
    model.findings = [
        *notes,
        *couplings((e.get("joint1"), e.get("joint2")) for e in active if e.tag == "joint"),
        *unread("constraint", (e for e in active if e.tag not in ("connect", "weld", "joint"))),
        *unread("force", [*forces, *(tendon for tendon, spring in springs.items() if spring is None)]),
        *unweighed(tree.unweighed, "meshes"),
        *_remarks(mujoco, [element for element in equalities if element not in active]),
    ]
    return model


def _motors(mujoco: Element) -> Iterator[str | None]:
    """The joints that actuators move, directly or through a fixed tendon."""
    tendons = {tendon.get("name"): tendon for tendon in mujoco.iterfind("tendon/fixed[@name]")}
    for actuator in mujoco.iterfind("actuator/*"):
        yield actuator.get("joint") or actuator.get("jointinparent")
        yield from (joint.get("joint") for joint in tendons.get(actuator.get("tendon"), ()))


def _remove_machinery(mujoco: Element) -> list[Finding]:
    """Take out what mechio adds to its own files to run the drives and apply the loads."""
    added = [e for e in mujoco.iterfind("worldbody//*") if e.get("name", "").startswith("mechio-")]
    for element in (*added, *mujoco.iterfind("equality/tendon[@tendon2='mechio-clock']")):
        if (parent := element.getparent()) is not None:
            parent.remove(element)
    has_loads = any(element.get("name", "").startswith("mechio-load") for element in added)
    return [note("force-not-read", "the file's loads are motors, and are not read back")] if has_loads else []


def _is_stiff(element: Element) -> bool:
    return bool(numbers(element, "stiffness", (0.0,), exact=False).any())


def _spring(tendon: Element, sites: dict[str, Mount]) -> Spring | None:
    """A tendon as a linear spring between two sites, if it is one. By default it is at rest as written."""
    stiffness, rest = (numbers(tendon, key, (-1.0,), exact=False) for key in ("stiffness", "springlength"))
    if [end.tag for end in tendon] != ["site", "site"] or stiffness[1:].any() or np.ptp(rest):
        return None
    first, second = (attribute(end, "site") for end in tendon)
    span = named(tendon, "site", first, sites).place - named(tendon, "site", second, sites).place
    return Spring((first, second), float(stiffness[0]), float(rest[0] if rest[0] >= 0 else np.linalg.norm(span)))


def _remarks(mujoco: Element, inactive: list[Element]) -> Iterator[Finding]:
    if cranks := [actuator.get("name", "one") for actuator in mujoco.iterfind("actuator/*[@cranksite]")]:
        message = f"the slider-cranks of the actuators {listing(cranks)} are transmissions with no rod or slider body"
        yield Finding("transmission-not-read", f"{message}, so they close no loop and are left out")
    if inactive:
        names = listing(f"<{element.tag}> on line {element.sourceline}" for element in inactive)
        yield note("inactive", f"left out, as not active: {names}")
