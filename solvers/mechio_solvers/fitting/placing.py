"""A whole mechanism moved, turned and scaled."""

from cmath import phase
from collections.abc import Callable
from dataclasses import replace

from ..arrays import Value
from ..model import Link, Mechanism, Points, PointSpeed


def placed(mechanism: Mechanism, shift: complex, factor: complex) -> tuple[Mechanism, Callable[[Value], Value]]:
    """The mechanism with each point z at shift + factor * z, and the map from its drive's old positions to the new.

    Places and positions follow the geometry. Masses, inertias, forces, stiffnesses and speeds keep their values.
    So do the stated sizes of the parts, which are stock; those left open follow the new size.
    """
    m, scale, turn, drive = mechanism, abs(factor), phase(factor), mechanism.drives[0]
    stretch = 1.0 if drive.is_angle else scale

    def carry(position: Value) -> Value:
        return stretch * position + (turn if drive.is_angle and drive.relative_to is None else 0.0)

    def on(link: str, at: Value) -> Value:
        return at if isinstance(at, str) else shift + factor * at if link == m.ground else scale * at

    def both(ends: tuple[float, float] | None) -> tuple[float, float] | None:
        return ends and (carry(ends[0]), carry(ends[1]))

    speed = drive.speed
    if isinstance(speed, PointSpeed):
        direction = None if speed.direction is None else speed.direction + turn
        speed = replace(speed, at=carry(speed.at), direction=direction)
    moved = replace(
        drive,
        start=None if drive.start is None else carry(drive.start),
        speed=speed,
        range=both(drive.range),
        amplitude=drive.amplitude and stretch * drive.amplitude,
        formula=drive.formula and replace(drive.formula, scale=stretch * drive.formula.scale),
        keyframes=tuple((time, carry(at)) for time, at in drive.keyframes),
    )
    return replace(
        m,
        links=tuple(Link(k.name, Points({p: on(k.name, at) for p, at in k.points.items()})) for k in m.links),
        pose=Points({point: shift + factor * at for point, at in m.pose.items()}),
        sliders=tuple(
            replace(s, angle=s.angle - turn) if s.link is not None and s.link == m.ground else s for s in m.sliders
        ),
        drives=(moved,),
        masses=tuple(replace(mass, at=on(mass.link, mass.at)) for mass in m.masses),
        loads=tuple(replace(load, at=on(load.link, load.at), during=both(load.during)) for load in m.loads),
        springs=tuple(replace(spring, free_length=scale * spring.free_length) for spring in m.springs),
        findings=(),
    ), carry
