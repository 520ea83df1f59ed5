"""The user's joins, ground and drives, applied to a mechanism from any file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

from mechio_solvers.errors import InputError, listing, unknown
from mechio_solvers.findings import Finding
from mechio_solvers.geometry import closed_pose, link_frames
from mechio_solvers.model import Drive, Link, Mechanism, Points, PointSpeed

from .draft import Draft
from .options import NotInFileError, ReadOptions

T = TypeVar("T")


@dataclass(frozen=True)
class Aliases:
    """A file's names that the mechanism lacks: each body's link, and each joint's drive (None if it cannot move)."""

    links: Mapping[str, str] = field(default_factory=dict)
    joints: Mapping[str, Drive | None] = field(default_factory=dict)


def overridden(mechanism: Mechanism, options: ReadOptions, aliases: Aliases | None = None) -> Mechanism:
    """The mechanism as the options ask for it."""
    aliases, before = aliases or Aliases(), mechanism
    links = {link.name: link.name for link in mechanism.links}
    links |= {body: link for body, link in aliases.links.items() if link in links}
    for kept, merged in options.joins:
        mechanism = _joined(mechanism, kept, merged)
    if options.ground is not None:
        if options.ground not in links:
            raise NotInFileError(f"ground: {unknown('link', options.ground, links)}")
        mechanism = _inverted(mechanism, links[options.ground])
    if options.drives:
        own = {_target(drive): drive for drive in mechanism.drives}
        named = [_named_drive(mechanism, name, links, aliases.joints, before.ground) for name in options.drives]
        mechanism = replace(mechanism, drives=tuple(own.get(drive, drive) for drive in dict.fromkeys(named)))
    return _with_losses(mechanism, before)


def _joined(mechanism: Mechanism, kept: str, merged: str) -> Mechanism:
    """The mechanism with two points made one pin."""
    for point in (kept, merged):
        if point not in mechanism.owners:
            raise NotInFileError(f"join: {unknown('point', point, mechanism.owners)}")
    if shared := [link for link in mechanism.owners[kept] if link in mechanism.owners[merged]]:
        raise NotInFileError(f"join: {kept} and {merged} are both on {shared[0]}; name points of two links")

    def new(at: T) -> T | str:
        return kept if at == merged else at

    def both(ends: tuple[str, str]) -> tuple[str, str]:
        return new(ends[0]), new(ends[1])

    def renamed(drive: Drive) -> Drive:
        speed = drive.speed
        speed = replace(speed, point=new(speed.point)) if isinstance(speed, PointSpeed) else speed
        return replace(drive, between=drive.between and both(drive.between), speed=speed)

    pose = dict(mechanism.pose)
    if mechanism.ground in mechanism.owners[merged]:
        pose[kept] = pose[merged]
    return replace(
        mechanism,
        links=tuple(Link(k.name, Points((new(p), at) for p, at in k.points.items())) for k in mechanism.links),
        pose=Points((point, at) for point, at in pose.items() if point != merged),
        sliders=tuple(replace(s, point=new(s.point), line=both(s.line)) for s in mechanism.sliders),
        drives=tuple(map(renamed, mechanism.drives)),
        masses=tuple(replace(mass, at=new(mass.at)) for mass in mechanism.masses),
        loads=tuple(replace(load, at=new(load.at)) for load in mechanism.loads),
        springs=tuple(replace(spring, between=both(spring.between)) for spring in mechanism.springs),
    )


def _inverted(mechanism: Mechanism, ground: str) -> Mechanism:
    """The kinematic inversion that holds `ground` where it is drawn. Each drive stays between the same two links."""
    if ground == mechanism.ground:
        return mechanism
    frames = link_frames(mechanism, closed_pose(mechanism))

    def world(link: str, at: complex) -> complex:
        return frames[link][0] + frames[link][1] * at

    def placed(link: str, at: str | complex) -> str | complex:
        return at if isinstance(at, str) else world(link, at)

    draft = Draft(mechanism.name, mechanism.units, ground, gravity=mechanism.gravity)
    draft.links = {k.name: {point: world(k.name, at) for point, at in k.points.items()} for k in mechanism.links}
    draft.axes = {link.name: frames[link.name][1] for link in mechanism.moving_links}
    draft.sliders, draft.springs = list(mechanism.sliders), list(mechanism.springs)
    draft.drives = [_rebased(drive, mechanism.ground, ground) for drive in mechanism.drives]
    draft.masses = [replace(m, at=placed(m.link, m.at)) for m in mechanism.masses if m.link != ground]
    draft.loads = [replace(f, at=placed(f.link, f.at)) for f in mechanism.loads if f.link != ground]
    return replace(draft.build(), parts=mechanism.parts, findings=mechanism.findings)


def _rebased(drive: Drive, old: str | None, new: str | None) -> Drive:
    """A drive after a change of ground. Angles from either ground get another zero, so only their speed is kept."""
    base = drive.relative_to or old
    if drive.link is None or old == new or not {drive.link, base} & {old, new}:
        return drive
    speed = None if isinstance(drive.speed, PointSpeed) else drive.speed
    if drive.link == new:
        return Drive(base, speed=speed and -speed)
    return Drive(drive.link, None if base == new else base, speed=speed)


def _target(drive: Drive) -> Drive:
    """What a drive moves, without its law."""
    return Drive(drive.link, drive.relative_to, drive.slider, drive.between)


def _named_drive(
    mechanism: Mechanism, name: str, links: Mapping[str, str], joints: Mapping[str, Drive | None], old: str | None
) -> Drive:
    """The drive of a joint, link, slider or pin, in that order. `joints` count from the file's own ground, `old`."""
    ground, sliders = mechanism.ground, [slider.name for slider in mechanism.sliders]
    pins = {point: owners for point, owners in mechanism.owners.items() if len(owners) > 1}
    if name in joints:
        if (drive := joints[name]) is None:
            raise InputError(f"drive: the joint {name!r} is fixed; name one that moves")
        return _rebased(drive, old, ground)
    if name in links and (links[name] == name or name not in pins):
        if links[name] == ground:
            raise InputError(f"drive: {name!r} is the ground; name a link that moves")
        slides = [s.name for s in mechanism.sliders if {s.link, s.guide} == {links[name], ground}]
        return Drive(slider=slides[0]) if slides else Drive(links[name])
    if name in sliders:
        return Drive(slider=name)
    if name not in pins:
        raise NotInFileError(f"drive: {unknown('joint, link or slider', name, [*joints, *links, *sliders, *pins])}")
    if len(pins[name]) > 2:
        raise InputError(f"drive: the pin {name!r} joins {listing(pins[name])}; name the link to turn instead")
    base, link = pins[name]
    return Drive(link, None if base == ground else base)


def _with_losses(mechanism: Mechanism, before: Mechanism) -> Mechanism:
    """The mechanism without what counted on the drives that it had `before`, and with findings that say so."""
    findings, loads = list(mechanism.findings), mechanism.loads
    if mechanism.ground != before.ground:
        for old in before.drives:
            new = _rebased(old, before.ground, mechanism.ground)
            plain = replace(_target(old), speed=new.speed and old.speed)
            if new != old != plain and new in mechanism.drives:
                message = f"with another ground, the drive of {old.name} keeps its speed, but not its start or law"
                findings.append(Finding("drive-reset", message))
    redriven = mechanism.drives[:1] != before.drives[:1]
    if redriven and (timed := dict.fromkeys(load.link for load in loads if load.during)):
        message = f"the loads on {listing(timed)} act during part of the former drive's travel, and are left out"
        findings.append(Finding("load-not-read", message))
        loads = tuple(load for load in loads if not load.during)
    return (
        mechanism
        if tuple(findings) == mechanism.findings
        else replace(mechanism, loads=loads, findings=tuple(findings))
    )
