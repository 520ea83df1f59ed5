"""A `Mechanism` as the keys of a mechanism file, and as its text."""

from cmath import phase
from collections.abc import Mapping
from contextlib import suppress
from math import degrees
from typing import Any

import tomli_w

from mechio_solvers.errors import MechioError
from mechio_solvers.geometry import bracing, closed_pose, link_frames
from mechio_solvers.model import Mechanism, heading
from mechio_solvers.solve import solve_cycle

from .drives import describe_drive, tidy
from .parse import FORMAT, from_description
from .parts import describe_parts


def to_toml(mechanism: Mechanism) -> str:
    """The text of a mechanism file."""
    content = describe(mechanism)
    tables = {key: value for key, value in content.items() if isinstance(value, dict | tuple)}
    blocks = [_lines({key: value for key, value in content.items() if key not in tables})]
    for key, value in tables.items():
        if key == "sliders" and isinstance(value, dict):
            blocks += [f"[sliders.{_key(name)}]\n{_lines(slider)}" for name, slider in value.items()]
        elif isinstance(value, dict):
            blocks.append(f"[{key}]\n{_lines(value)}")
        else:
            blocks += [f"[[{key}]]\n{_lines(entry)}" for entry in value]
    return "\n".join(blocks)


def _key(name: str) -> str:
    return tomli_w.dumps({name: 0}).removesuffix(" = 0\n")


def _value(value: object) -> str:
    """A value on one line; tomli-w would give each entry of a list a line of its own."""
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_key(key)} = {_value(item)}' for key, item in value.items())} }}"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").removesuffix("\n")


def _lines(table: Mapping[str, object]) -> str:
    return "".join(f"{_key(key)} = {_value(value)}\n" for key, value in table.items())


def describe(mechanism: Mechanism) -> dict[str, Any]:
    """The keys that `from_description` reads back to this mechanism. Arrays of tables are tuples."""
    m = mechanism

    def place(at: str | complex) -> str | list[float]:
        return at if isinstance(at, str) else _xy(at, m.size)

    def stated(**keys: object) -> dict[str, object]:
        return {key: value for key, value in keys.items() if value is not None}

    drives = tuple(describe_drive(drive, m.units) for drive in m.drives)
    head = {"format": FORMAT, "name": m.name, "units": m.units}
    if m.gravity != -9.81j:
        head["gravity"] = _xy(m.gravity, abs(m.gravity))
    tail = {
        "drive": drives[0] if len(drives) == 1 else drives,
        "mass": tuple(
            stated(link=x.link, at=place(x.at), mass=tidy(x.mass), inertia=tidy(x.inertia) or None) for x in m.masses
        ),
        "load": tuple(
            stated(
                link=x.link,
                at=place(x.at),
                force=_xy(x.force, 0.0) if x.force or not x.torque else None,
                torque=tidy(x.torque) or None,
                during=x.during and [tidy(m.drives[0].shown(end)) for end in x.during],
            )
            for x in m.loads
        ),
        "spring": tuple(
            stated(between=list(x.between), stiffness=f"{tidy(x.stiffness)} N/m", free_length=tidy(x.free_length))
            for x in m.springs
        ),
        "parts": describe_parts(m.parts),
    }
    form = _as_four_bar(m, {**head, "drive": drives}) or _general(m)
    return {key: value for key, value in (head | form | tail).items() if value not in ({}, ())}


def _xy(point: complex, scale: float) -> list[float]:
    return [tidy(point.real, scale), tidy(point.imag, scale)]


def _general(m: Mechanism) -> dict[str, Any]:
    pose = closed_pose(m)
    frames = link_frames(m, pose)
    lengths: dict[frozenset[str], tuple[str, float]] = {}
    angles = {}
    for link in m.moving_links:
        for a, b in bracing(link.points):
            lengths.setdefault(frozenset((a, b)), (f"{a}-{b}", tidy(abs(link.points[a] - link.points[b]), m.size)))
        if abs(heading(link.points.values()) - 1) > 1e-12:
            angles[link.name] = tidy(degrees(phase(frames[link.name][1])), 360)
    sliders: dict[str, dict[str, object]] = {}
    for slider in m.sliders:
        table = sliders.setdefault(
            slider.name, {"point": slider.point, "guide": slider.guide, "line": list(slider.line)}
        )
        if slider.link is not None:
            table["link"] = slider.link
            if slider.angle or len(m.link(slider.link).points) > 1:
                table["angle"] = tidy(degrees(slider.angle), 360)
    return {
        **({} if m.ground in ("ground", None) else {"ground": m.ground}),
        "points": {point: _xy(at, m.size) for point, at in pose.items()},
        "links": {link.name: list(link.points) for link in m.links},
        "lengths": dict(lengths.values()),
        "angles": angles,
        "sliders": sliders,
    }


def _as_four_bar(m: Mechanism, rest: dict[str, Any]) -> dict[str, Any] | None:
    """The template, where it rebuilds exactly this mechanism: it is the easier form to edit."""
    bars = {"ground": ["A0", "B0"], "crank": ["A0", "A"], "coupler": ["A", "B"], "rocker": ["B0", "B"]}
    if m.sliders or {link.name: [p for p in link.points if p != "K"] for link in m.links} != bars:
        return None
    spans = {name: m.link(name).points[b] - m.link(name).points[a] for name, (a, b) in bars.items()}
    if any(abs(phase(spans[link.name])) > 1e-12 for link in m.moving_links):
        return None  # the template cannot say that a link's angle is measured along another line
    table: dict[str, Any] = {name: tidy(abs(span), m.size) for name, span in spans.items()}
    table["origin"] = _xy(m.link("ground").points["A0"], m.size)
    table["ground_angle"] = tidy(degrees(phase(spans["ground"])), 360)
    if (traced := m.link("coupler").points.get("K")) is not None:
        table["point"] = {"distance": tidy(abs(traced), m.size), "angle": tidy(degrees(phase(traced)), 360)}
    for branch in ("open", "crossed"):
        form = {"four_bar": table | {"branch": branch}}
        with suppress(MechioError):
            if _same_start(m, from_description(rest | form)):
                return form
    return None


def _same_start(a: Mechanism, b: Mechanism) -> bool:
    first, second = solve_cycle(a, 7), solve_cycle(b, 7)
    return a.owners == b.owners and all(
        abs(first.points[point].position - second.points[point].position).max() < 1e-11 * a.size for point in a.pose
    )
