"""The four-bar, the slider-crank and the eccentric crank-shaper, from their few dimensions."""

from cmath import phase, rect
from collections.abc import Callable
from dataclasses import replace
from math import acos, asin, copysign, isclose, pi, sqrt

from mechio_solvers.arrays import apex, cross, triangle_slack, unit
from mechio_solvers.errors import MechioError
from mechio_solvers.findings import Finding
from mechio_solvers.model import Drive, Link, Mechanism, Points, Slider
from mechio_solvers.solve import assemblies, posed, solve_at

from .quantities import ANGLE, length_in
from .table import Table

_SHARED = ("point", "origin", "ground_angle", "branch")


class _Template:
    """What the templates share. They are built with the crank pivot at 0 and the ground along +x, then placed."""

    def __init__(self, table: Table, units: str, drives: tuple[Drive, ...]) -> None:
        self.table, self.units, self.drives = table, units, drives
        self.length = length_in(units)
        self.origin = table.vector("origin", self.length, 0j)
        self.tilt = table.number("ground_angle", ANGLE, 0.0)
        self.side = -1 if table.choice("branch", ("open", "crossed")) == "crossed" else 1
        self.traced: dict[str, complex] = {}
        if "point" in table:
            point = table.table("point", ("distance", "angle"))
            self.traced["K"] = rect(
                point.positive("distance", self.length, or_zero=True), point.number("angle", ANGLE, 0.0)
            )
        self.drive = drives[0] if len(drives) == 1 else Drive()
        self.start = self.drive.keyframes[0][1] if self.drive.keyframes else self.drive.start
        self.by_crank = self.drive.link == "crank" and self.drive.relative_to is None

    def crank_angle(self, slack: Callable[[float], float], fallback: float) -> float:
        """Where to draw the crank, from the ground's direction: at the start if it closes there, else at `fallback`.

        At a change point both branches coincide, so the drawing goes a little further along the motion.
        """
        wanted = self.start if self.start is not None else self.drive.range[0] if self.drive.range else 0.0
        angle = (wanted if self.by_crank else 0.0) - self.tilt
        if slack(angle) > 1e-6:
            return angle
        onward = copysign(0.05, self.drive.speed if isinstance(self.drive.speed, float) else 1.0)
        if abs(slack(angle)) <= 1e-6 and min(slack(angle - onward), slack(angle + onward)) > 0:
            if self.by_crank and self.start is None and not self.drive.range:
                self.drives = (replace(self.drive, start=0.0),)
            return angle + onward
        return fallback

    def build(self, ground: list[str], moving: list[Link], pose: dict[str, complex], *sliders: Slider) -> Mechanism:
        """The mechanism, moved to its origin and tilted."""
        placed = Points({point: self.origin + rect(1, self.tilt) * at for point, at in pose.items()})
        links = Link("ground", Points({point: placed[point] for point in ground})), *moving
        return Mechanism(links, placed, sliders, self.drives, units=self.units)

    def carried(self, origin: complex, axis: complex) -> dict[str, complex]:
        """The traced point, if there is one, on a link with this origin and direction."""
        return {point: origin + unit(axis or 1) * at for point, at in self.traced.items()}


def four_bar(table: Table, units: str, drives: tuple[Drive, ...]) -> Mechanism:
    """Points A0, A, B, B0 and K; links ground, crank, coupler and rocker."""
    t = _Template(table, units, drives)
    ground, crank, coupler, rocker = (table.positive(key, t.length) for key in ("ground", "crank", "coupler", "rocker"))
    size = max(ground, crank, coupler, rocker)
    ends = [(ground**2 + crank**2 - span**2) / (2 * ground * crank) for span in (coupler - rocker, coupler + rocker)]
    middle = sum(acos(min(max(end, -1.0), 1.0)) for end in ends) / 2
    angle = t.crank_angle(
        lambda at: triangle_slack(abs(rect(crank, at) - ground), coupler, rocker) / size, middle or 0.01
    )
    a = rect(crank, angle)
    parallelogram = isclose(ground, coupler, rel_tol=1e-12) and isclose(crank, rocker, rel_tol=1e-12)
    b = complex(apex(a, complex(ground), coupler, rocker, -t.side if parallelogram and a.imag < 0 else t.side))
    moving = [
        Link("crank", Points({"A0": 0, "A": crank})),
        Link("coupler", Points({"A": 0, "B": coupler, **t.traced})),
        Link("rocker", Points({"B0": 0, "B": rocker})),
    ]
    mechanism = t.build(["A0", "B0"], moving, {"A0": 0, "A": a, "B": b, "B0": ground, **t.carried(a, b - a)})
    if t.by_crank or t.start is None or parallelogram:
        return mechanism
    return _on_branch(mechanism, t, lambda p: cross(p["B0"] - p["A"], p["B"] - p["A"]))


def _on_branch(mechanism: Mechanism, t: _Template, openness: Callable[[Points], float]) -> Mechanism:
    """The assembly of the stated branch at the start, where the crank is not the driver."""
    try:
        found = [posed(solve_at(other, [t.start], unit_speed=True)) for other in assemblies(mechanism, [t.start])]
    except MechioError:
        return mechanism  # it cannot be solved there, which solving reports
    best = max(found, key=lambda other: t.side * openness(other.pose))
    findings: tuple[Finding, ...] = ()
    if t.side * openness(best.pose) < 0:
        asked, given = ("open", "crossed")[:: t.side]
        message = f"no assembly is {asked} at this start of {t.drive.name}; this is the second {given} one"
        findings = (Finding("no-such-branch", message),)
    return replace(mechanism, pose=best.pose, findings=findings)


def slider_crank(table: Table, units: str, drives: tuple[Drive, ...]) -> Mechanism:
    """Points A0, A, B and K; links crank, rod and block; `slider` runs from S1, abreast of A0, towards S2."""
    t = _Template(table, units, drives)
    crank, rod = (table.positive(key, t.length) for key in ("crank", "rod"))
    offset = table.number("offset", t.length, 0.0)
    middle = sum(asin(min(max((offset + end) / crank, -1.0), 1.0)) for end in (-rod, rod)) / 2
    a = rect(crank, t.crank_angle(lambda at: (rod - abs(rect(crank, at).imag - offset)) / max(crank, rod), middle))
    b = a.real + t.side * sqrt(max(rod**2 - (offset - a.imag) ** 2, 0.0)) + 1j * offset
    moving = [
        Link("crank", Points({"A0": 0, "A": crank})),
        Link("rod", Points({"A": 0, "B": rod, **t.traced})),
        Link("block", Points({"B": 0})),
    ]
    pose = {"A0": 0, "A": a, "B": b, "S1": 1j * offset, "S2": crank + rod + 1j * offset, **t.carried(a, b - a)}
    return t.build(["A0", "S1", "S2"], moving, pose, Slider("slider", "B", "ground", ("S1", "S2"), "block"))


def crank_shaper(table: Table, units: str, drives: tuple[Drive, ...]) -> Mechanism:
    """Points A0, A, B0 and K; links crank, block and rocker; `slot` runs from F, abreast of B0, towards G."""
    t = _Template(table, units, drives)
    crank, ground = (table.positive(key, t.length) for key in ("crank", "ground"))
    offset = table.number("offset", t.length, 0.0)
    a = rect(crank, t.crank_angle(lambda at: (abs(rect(crank, at) - ground) - abs(offset)) / max(crank, ground), pi))
    span = a - ground
    axis = rect(1, phase(span) - t.side * acos(min(max(offset / abs(span), -1.0), 1.0)))
    foot = "F" if offset else "B0"
    rocker = {"B0": 0j, foot: complex(offset), "G": offset + 1j * t.side * (crank + ground)}
    moving = [
        Link("crank", Points({"A0": 0, "A": crank})),
        Link("block", Points({"A": 0, **t.traced})),
        Link("rocker", Points(rocker)),
    ]
    pose = {"A0": 0, "A": a, **{p: ground + axis * at for p, at in rocker.items()}, **t.carried(a, -1j * t.side * axis)}
    return t.build(["A0", "B0"], moving, pose, Slider("slot", "A", "rocker", (foot, "G"), "block", pi))


TEMPLATES = {
    "four_bar": (four_bar, ("ground", "crank", "coupler", "rocker", *_SHARED)),
    "slider_crank": (slider_crank, ("crank", "rod", "offset", *_SHARED)),
    "crank_shaper": (crank_shaper, ("crank", "ground", "offset", *_SHARED)),
}
