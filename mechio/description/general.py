"""The general form: [points], [links], [lengths], [angles] and [sliders]."""

from cmath import phase, rect
from dataclasses import replace

from mechio_solvers.errors import InputError, unknown
from mechio_solvers.model import MAX_LINKS, MAX_POINTS, Link, Mechanism, Points, Slider, heading
from mechio_solvers.shapes import Lengths, true_shape

from .quantities import ANGLE, length_in
from .table import Table, items, name, name_pair

KEYS = ("points", "links", "lengths", "angles", "sliders", "ground")
SLIDER_KEYS = ("point", "guide", "line", "link", "angle")


def read_general(top: Table, units: str) -> Mechanism:
    """Links and joints, without drives or loads."""
    points, links = top.table("points"), top.table("links")
    pose = {point: points.vector(point, length_in(units)) for point in points}
    if len(pose) > MAX_POINTS or len(list(links)) > MAX_LINKS:
        raise InputError(f"the limit is {MAX_LINKS} links and {MAX_POINTS} points; split the mechanism")
    members = {link: links.need(link, lambda value: _members(value, pose)) for link in links}
    tables = {slider: top.table("sliders").table(slider, SLIDER_KEYS) for slider in top.table("sliders")}
    sliders = [_slider(slider, table, members) for slider, table in tables.items()]
    ground = top.get("ground", name) or next((link for link in members if link.casefold() == "ground"), None)
    lengths = _lengths(top.table("lengths"), members, units)
    shapes = {link: _shape(link, {p: pose[p] for p in held}, lengths, link == ground) for link, held in members.items()}
    angles = top.table("angles")
    for link in angles:
        if link not in members or link == ground:
            raise angles.error(unknown("moving link", link, members.keys() - {ground}))
    axes = {
        link: rect(1, angles.number(link, ANGLE)) if link in angles else heading(shape.values())
        for link, shape in shapes.items()
    }
    built = (Link(k, Points(shape)) if k == ground else Link.drawn(k, shape, axes[k]) for k, shape in shapes.items())
    mechanism = Mechanism(
        tuple(built), Points(pose | shapes.get(ground or "", {})), tuple(sliders), ground=ground, units=units
    )
    for index, slider in enumerate(sliders):
        table = tables[slider.name]
        if slider.link is not None and (
            len(set(shapes[slider.link].values())) > 1 or slider.link in angles or slider.link == ground
        ):
            line = shapes[slider.guide][slider.line[1]] - shapes[slider.guide][slider.line[0]]
            slider = replace(slider, angle=phase((1 if slider.link == ground else axes[slider.link]) / line))
        if "angle" in table and slider.link is None:
            raise table.error("angle needs link, the link that slides; add it, or remove angle")
        sliders[index] = replace(slider, angle=table.number("angle", ANGLE, slider.angle))
    return replace(mechanism, sliders=tuple(sliders))


def _members(value: object, pose: dict[str, complex]) -> list[str]:
    points = [name(point) for point in items(value, 'the names of its points, like ["A", "B"]')]
    for point in points:
        if point not in pose:
            raise InputError(unknown("point", point, pose))
    if not points or len(set(points)) < len(points):
        raise InputError("list at least one point, and each only once")
    return points


def _slider(slider: str, table: Table, members: dict[str, list[str]]) -> Slider:
    """A sliding link that [links] does not list is a plain block, and joins `members`."""
    point, link = table.need("point", name), table.get("link", name)
    holders = [other for other, held in members.items() if point in held]
    if link is not None and link not in members and holders:
        if "did you mean" in (message := unknown("link", link, holders)):
            raise table.error(message)
        members[link] = [point]
    return Slider(slider, point, table.need("guide", name), table.need("line", name_pair), link)


def _lengths(table: Table, members: dict[str, list[str]], units: str) -> Lengths:
    lengths: dict[frozenset[str], float] = {}
    held = [set(points) for points in members.values()]
    for key in table:
        splits = [(key[:cut], key[cut + 1 :]) for cut, letter in enumerate(key) if letter in "-–"]
        pairs = {frozenset(pair) for a, b in splits for pair in ((a, b), (a.strip(), b.strip()))}
        found = [pair for pair in pairs if len(pair) == 2 and any(pair <= points for points in held)]
        if len(found) != 1:
            raise table.error(f"{key!r} does not name two points of one link; write it like A-B")
        if found[0] in lengths:
            raise table.error(f"{key!r} is given twice; keep one")
        lengths[found[0]] = table.positive(key, length_in(units))
    return lengths


def _shape(link: str, drawn: dict[str, complex], lengths: Lengths, is_ground: bool) -> dict[str, complex]:
    """On the ground, only points with a stated length move."""
    if not is_ground:
        return true_shape(link, drawn, lengths)
    stated = {point for pair in lengths if pair <= drawn.keys() for point in pair}
    return drawn | true_shape(link, {point: at for point, at in drawn.items() if point in stated}, lengths)
