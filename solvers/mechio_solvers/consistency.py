"""The checks that every mechanism passes on creation, whoever builds it."""

from cmath import isfinite
from collections import Counter
from collections.abc import Iterable

from .errors import InputError, unknown
from .model import MAX_LINKS, MAX_POINTS, METRES, Drive, Mechanism, PointSpeed, Slider
from .parts.sizes import check_parts

LARGEST = 1e12
"""No coordinate is larger, in any unit; squares of squares then stay far from overflow."""


def check(mechanism: Mechanism) -> None:
    """Raise `InputError` for a name that refers to nothing, or a number that is no number."""
    if mechanism.units not in METRES:
        raise InputError(unknown("length unit", mechanism.units, METRES))
    _check_links(mechanism)
    _check_distinct("slider", (slider.name for slider in mechanism.sliders))
    for slider in mechanism.sliders:
        _check_slider(mechanism, slider)
    for drive in mechanism.drives:
        _check_drive(mechanism, drive)
    for link, at in [(m.link, m.at) for m in mechanism.masses] + [(f.link, f.at) for f in mechanism.loads]:
        points = mechanism.link(link).points
        if isinstance(at, str) and at not in points:
            raise InputError(f"link {link!r}: {unknown('point', at, points)}")
    for spring in mechanism.springs:
        _check_span(mechanism, "spring", spring.between)
    check_parts(mechanism)


def _check_links(mechanism: Mechanism) -> None:
    if not mechanism.links:
        raise InputError("there are no links; a mechanism needs at least one")
    if len(mechanism.links) > MAX_LINKS or len(mechanism.pose) > MAX_POINTS:
        raise InputError(f"the limit is {MAX_LINKS} links and {MAX_POINTS} points; split the mechanism")
    _check_distinct("link", (link.name for link in mechanism.links))
    if mechanism.ground is not None:
        mechanism.link(mechanism.ground)
    for link in mechanism.links:
        if not link.points:
            raise InputError(f"link {link.name!r} has no points; give it at least one")
        for point, at in link.points.items():
            if point not in mechanism.pose:
                raise InputError(f"link {link.name!r}: {unknown('point', point, mechanism.pose)}")
            if not all(isfinite(place) and abs(place) < LARGEST for place in (at, mechanism.pose[point])):
                raise InputError(f"point {point!r} needs finite coordinates below {LARGEST:g}")
    for point in mechanism.pose:
        if point not in mechanism.owners:
            raise InputError(f"point {point!r} is on no link; add it to one or remove it")
    if mechanism.size < 1 / LARGEST:
        raise InputError(f"the longest link is under {1 / LARGEST:g} {mechanism.units}; check the lengths")


def _check_distinct(kind: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if not name or count > 1:
            raise InputError(f"every {kind} needs a name of its own; {name!r} is empty or used twice")


def _check_slider(mechanism: Mechanism, slider: Slider) -> None:
    where = f"slider {slider.name!r}"
    guide = mechanism.link(slider.guide).points
    for end in slider.line:
        if end not in guide:
            raise InputError(f"{where}: its line needs two points of its guide {slider.guide!r}; {end!r} is not one")
    if abs(guide[slider.line[0]] - guide[slider.line[1]]) <= 1e-12 * mechanism.size:
        raise InputError(f"{where}: the two points of its line coincide; move one along the guide")
    if slider.point not in mechanism.owners:
        raise InputError(f"{where}: {unknown('point', slider.point, mechanism.owners)}")
    if slider.point in guide:
        raise InputError(
            f"{where}: {slider.point!r} is a point of the guide {slider.guide!r}, so it cannot slide there"
        )
    if slider.link is not None and slider.point not in mechanism.link(slider.link).points:
        raise InputError(f"{where}: {slider.point!r} must be a point of the sliding link {slider.link!r}")


def _check_drive(mechanism: Mechanism, drive: Drive) -> None:
    if sum(target is not None for target in (drive.link, drive.slider, drive.between)) != 1:
        raise InputError("a drive needs exactly one of link, slider and between")
    if drive.relative_to is not None and drive.link is None:
        raise InputError("a drive's relative_to needs link as well")
    for link in (drive.link, drive.relative_to):
        if link is not None:
            mechanism.link(link)
    if drive.link is not None and drive.link == (drive.relative_to or mechanism.ground):
        raise InputError(f"a drive cannot turn {drive.link!r} against itself; name a moving link")
    if drive.slider is not None:
        mechanism.slider(drive.slider)
    if drive.between:
        _check_span(mechanism, "actuator", drive.between)
    if isinstance(drive.speed, PointSpeed) and drive.speed.point not in mechanism.owners:
        raise InputError(f"drive speed: {unknown('point', drive.speed.point, mechanism.owners)}")


def _check_span(mechanism: Mechanism, kind: str, ends: tuple[str, str]) -> None:
    for end in ends:
        if end not in mechanism.owners:
            raise InputError(f"{kind}: {unknown('point', end, mechanism.owners)}")
    if ends[0] == ends[1]:
        raise InputError(f"{kind}: both ends are {ends[0]!r}; name two points")
