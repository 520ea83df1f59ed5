"""The mass of an MJCF body: as stated, or else from its geoms."""

from math import pi

import numpy as np

from mechio_solvers.arrays import Floats

from ..markup import Element, fault, numbers
from ..spatial import Body, tensor
from .documents import ZERO
from .mjcf_document import Document


def weigh(body: Body, inertial: Element | None, geoms: list[tuple[Element, Floats]], document: Document) -> bool:
    """Set a body's mass properties. `geoms` come with their frames in the world. False if some mass stays unknown."""
    source = document.compiler.get("inertiafromgeom", "auto")
    if source == "false" or (inertial is not None and (source == "auto" or not geoms)):
        if inertial is not None:
            xx, yy, zz, xy, xz, yz = numbers(inertial, "fullinertia", (*numbers(inertial, "diaginertia", ZERO), *ZERO))
            mass = float(numbers(inertial, "mass", (0.0,))[0])
            body.weigh(mass, document.frame(inertial), tensor([xx, xy, xz, yy, yz, zz]))
        return True
    low, high = numbers(document.compiler, "inertiagrouprange", (0, 5))
    pieces, is_known = [], True
    for geom, frame in geoms:
        stated, density = (float(numbers(geom, key, (value,))[0]) for key, value in (("mass", -1), ("density", 1000)))
        if stated == 0 or (stated < 0 and density == 0) or not low <= numbers(geom, "group", (0,))[0] <= high:
            continue
        if (solid := _solid(geom)) is None:
            is_known = False
            continue
        mass = stated if stated > 0 else density * solid[0]
        pieces.append((mass, frame[:3, 3], frame[:3, :3] @ np.diag(mass * solid[1]) @ frame[:3, :3].T))
    if (total := sum(mass for mass, _, _ in pieces)) > 0:
        body.mass, body.centre = total, sum((mass * at for mass, at, _ in pieces), np.zeros(3)) / total
        for mass, at, own in pieces:
            arm = at - body.centre
            body.inertia = body.inertia + own + mass * (arm @ arm * np.eye(3) - np.outer(arm, arm))
    return is_known


def _solid(geom: Element) -> tuple[float, Floats] | None:
    """A primitive's volume and its principal moments for unit mass; None for a mesh or a shell."""
    kind = geom.get("type", "sphere")
    if geom.get("mesh") or geom.get("shellinertia") == "true":
        return None
    a, b, c = [*numbers(geom, "size", ZERO, exact=False), *ZERO][:3]
    if geom.get("fromto"):
        half = float(np.linalg.norm(np.diff(numbers(geom, "fromto", ZERO * 2).reshape(2, 3), axis=0))) / 2
        b, c = (half, c) if kind in ("capsule", "cylinder") else (a, half)
    if kind in ("sphere", "ellipsoid", "box"):
        b, c = (a, a) if kind == "sphere" else (b, c)
        squares = np.array([b * b + c * c, a * a + c * c, a * a + b * b])
        return (8 * a * b * c, squares / 3) if kind == "box" else (4 / 3 * pi * a * b * c, squares / 5)
    if kind not in ("capsule", "cylinder"):
        return None
    if min(a, b) <= 0:
        raise fault(geom, "needs a radius and a length above zero; correct its size")
    tube, caps = 2 * pi * a * a * b, 4 / 3 * pi * a**3 * (kind == "capsule")
    across = tube * (a * a / 4 + b * b / 3) + caps * (0.4 * a * a + b * b + 0.75 * a * b)
    along = (tube / 2 + 0.4 * caps) * a * a
    return tube + caps, np.array([across, across, along]) / (tube + caps)
