"""From bodies and joints in space to a planar mechanism."""

import re
from dataclasses import dataclass, field, replace
from itertools import permutations

from mechio_solvers.arrays import Floats, cross, dot, unit
from mechio_solvers.errors import InputError, listing, unknown
from mechio_solvers.findings import Finding
from mechio_solvers.model import MAX_LINKS, MAX_POINTS, METRES, Drive, Mass, Slider

from .draft import Draft, fresh
from .plane import plane_of
from .spatial import Joint, JointKind, Model


@dataclass(eq=False)
class _Pin:
    """Hinges that share a place. `at` is that place on each link; `misfits` is how far they disagree on a link."""

    joints: list[Joint]
    at: dict[str, complex]
    misfits: list[tuple[str, float]] = field(default_factory=list)


class Flattening:
    """Builds `draft`. `link_of` gives each body's link, and `names` each joint's pin or slider."""

    def __init__(self, model: Model) -> None:
        self.model, self.plane = model, plane_of(model.joints, model.normal)
        self.scale = model.metres / METRES[model.units]
        self.link_of = welded(model)
        self.names: dict[str, str] = {}
        self.draft = Draft(model.name, model.units, model.ground, findings=list(model.findings))
        self.links = self.draft.links = {link: {} for link in dict.fromkeys(self.link_of.values())}
        helpers = 0 if model.drive_labels is None else MAX_LINKS
        if len(self.links) > MAX_LINKS + helpers or len(model.joints) > MAX_POINTS:
            raise InputError(f"the limit is {MAX_LINKS} links and {MAX_POINTS} points; split the mechanism")
        self.joints = [j for j in model.joints if self.link_of[j.bodies[0]] != self.link_of[j.bodies[1]]]
        places = [self.flat(at) for j in model.joints for at in j.at] + [
            self.flat(p) for b in model.bodies.values() for p in b.markers.values()
        ]
        self.size = max((abs(at - places[0]) for at in places), default=0.0) or 1.0
        self.near = 1e-7 * self.size
        self.ours = model.drive_labels is not None
        self._add_markers(self._add_pins())
        for joint in self.joints:
            if joint.kind is not JointKind.PIN:
                self._add_slider(joint)
        self._finish_links()
        if self.ours:
            self._drop_helpers()
        self._add_masses()
        self._remark_on_joints()
        if model.gravity is not None:
            self.draft.gravity = self.plane(model.gravity)

    def flat(self, place: Floats) -> complex:
        """A place in the plane and in the mechanism's unit."""
        return self.plane(place) * self.scale

    def drive(self, joint: Joint) -> Drive | None:
        """The drive that moves a joint, with no law yet; None if the joint is locked inside one link."""
        first, second = (self.link_of[body] for body in joint.bodies)
        if first == second:
            return None
        if joint.kind is not JointKind.PIN:
            return Drive(slider=self.names[joint.name])
        base, link = (second, first) if second == self.model.ground else (first, second)
        return Drive(link, None if base == self.model.ground else base)

    def pin_of(self, body: str) -> str:
        """The pin on which a helper body hangs."""
        pins = (joint for joint in self.joints if joint.kind is JointKind.PIN and body in joint.bodies)
        if (joint := next(pins, None)) is None:
            raise InputError(f"{body} hangs on no pin")
        return self.names[joint.name]

    def _remark_on_joints(self) -> None:
        """Warn of joints that are drawn open, and of parts that nothing holds."""
        gaps = {j.name: self.flat(j.at[1]) - self.flat(j.at[0]) for j in self.joints if j.kind is JointKind.PIN}
        wide = [
            f"{name or 'a loop'} by ({round(gap.real, 9) + 0:.6g}, {round(gap.imag, 9) + 0:.6g})"
            for name, gap in gaps.items()
            if abs(gap) > 10 * self.near
        ]
        if wide:
            message = f"the model is misassembled: joints stand open, {listing(wide)} {self.model.units}"
            self.draft.findings.append(Finding("misassembled", f"{message}; each link keeps its own lengths"))
        held, count = {self.model.ground}, 0
        while len(held) > count:
            count = len(held)
            held |= {body for joint in self.model.joints if held.intersection(joint.bodies) for body in joint.bodies}
        if loose := [link for link in self.links if link not in held]:
            self.draft.findings.append(Finding("floating", f"nothing joins {listing(loose)} to the ground"))

    def _taken(self) -> set[str]:
        return {point for points in self.links.values() for point in points}

    def _markers(self, link: str) -> dict[str, complex]:
        bodies = (body for name, body in self.model.bodies.items() if self.link_of[name] == link)
        return {name: self.flat(at) for body in bodies for name, at in body.markers.items()}

    def _pins(self) -> list[_Pin]:
        """The hinges, gathered into pins. Those with no name come last, to find the pin that they state again."""
        pins: list[_Pin] = []
        frames = {name for body in self.model.bodies.values() for name in body.markers if self.ours}
        for joint in sorted((j for j in self.joints if j.kind is JointKind.PIN), key=lambda joint: not joint.name):
            pin = _Pin([joint], {self.link_of[b]: self.flat(at) for b, at in zip(joint.bodies, joint.at, strict=True)})
            twins = [other for other in pins if not joint.name and pin.at.keys() <= other.at.keys()]
            for other in twins if len(twins) == 1 else pins.copy():
                if pin.at.keys().isdisjoint(other.at):
                    continue
                stems = {_stem(j.name) for j in (joint, *other.joints) if j.name}
                if len(stems & frames) > 1:
                    continue  # Pins that have a frame each stay apart, even on one axis.
                gaps = {link: abs(at - other.at[link]) for link, at in pin.at.items() if link in other.at}
                same = len(stems) == 1 and stems <= frames and (bool(joint.name) or twins == [other])
                if gaps and (
                    same or min(gaps.values()) < self.near or (len(gaps) > 1 and max(gaps.values()) < 0.01 * self.size)
                ):
                    pin.misfits += [*other.misfits, *gaps.items()]
                    pins.remove(other)
                    pin = _Pin(other.joints + pin.joints, pin.at | other.at, pin.misfits)
            pins.append(pin)
        return pins

    def _add_pins(self) -> list[tuple[str, str, float]]:
        """Returns each disagreement between two statements of one pin: the link, the pin and the gap."""
        misfits = []
        for pin in self._pins():
            stated = next((joint.name for joint in pin.joints if joint.name), "")
            marked = [
                name
                for link, at in pin.at.items()
                for name, p in self._markers(link).items()
                if abs(p - at) < self.near
            ]
            name = fresh((_stem(stated) if self.ours else stated) or next(iter(marked), "loop"), self._taken())
            for link, at in pin.at.items():
                self.links[link][name] = at
            self.names |= {joint.name: name for joint in pin.joints if joint.name}
            misfits += [(link, name, gap) for link, gap in pin.misfits]
        return misfits

    def _add_markers(self, misfits: list[tuple[str, str, float]]) -> None:
        for link, points in self.links.items():
            for name, at in self._markers(link).items():
                if name in points and (self.ours or abs(at - points[name]) < self.near):
                    misfits.append((link, name, abs(at - points[name])))
                else:
                    points[fresh(name, self._taken())] = at
        for link, pin, gap in misfits:
            spans = ", ".join(f"{other}-{pin}" for other in self.links[link] if other != pin) or "its place"
            what = f"on {link}, the file puts pin {pin} in two places, which changes {spans},"
            self.draft.misfit("contradiction", what, gap)

    def _on_line(self, link: str, origin: complex, direction: complex) -> list[str]:
        return [name for name, at in self.links[link].items() if abs(cross(direction, at - origin)) < self.near]

    def _add_slider(self, joint: Joint) -> None:
        """The guide is the body that has points along the line; where there are none, they are made."""
        assert joint.axis is not None
        name = fresh(_stem(joint.name) if self.ours else joint.name, [slider.name for slider in self.draft.sliders])
        (guide, rider), (origin, at) = (self.link_of[body] for body in joint.bodies), map(self.flat, joint.at)
        direction = unit(self.plane(joint.axis))
        line = self._line(guide, origin, direction)
        if joint.kind is JointKind.SLIDE and (
            rider == self.model.ground or (not line and self.ours and self._line(rider, at, -direction))
        ):
            guide, rider, origin, at, direction = rider, guide, at, origin, -direction
            line = self._line(guide, origin, direction)
        if not line:
            line = fresh(f"{name}.start", self._taken()), fresh(f"{name}.end", self._taken())
            self.links[guide] |= {line[0]: origin, line[1]: origin + direction * self.size / 2}
        riding = self._on_line(rider, at, direction) if joint.kind is JointKind.SLIDE else list(self.links[rider])
        point = min(
            (p for p in riding if p not in self.links[guide]),
            key=lambda p: abs(self.links[rider][p] - at),
            default=None,
        )
        if point is None or (joint.kind is JointKind.SLOT and abs(self.links[rider][point] - at) > self.near):
            point = fresh(f"{name}.point", self._taken())
            self.links[rider][point] = at
        self.draft.sliders.append(Slider(name, point, guide, line, rider if joint.kind is JointKind.SLIDE else None))
        self.names[joint.name] = name

    def _line(self, link: str, origin: complex, direction: complex) -> tuple[str, str] | None:
        """Two points of a link in order along a line, by preference ones that are no pins."""
        points, pins = self.links[link], set(self.names.values())
        pairs = [
            (a, b)
            for a, b in permutations(self._on_line(link, origin, direction), 2)
            if dot(direction, points[b] - points[a]) > 1e3 * self.near
        ]
        return min(pairs, key=lambda pair: len(pins.intersection(pair)), default=None)

    def _finish_links(self) -> None:
        """Give every link a point. In our own files, put first the two points that lie along its x axis."""
        for link, points in self.links.items():
            frame = self.model.bodies[link].frame
            if not points:
                points[fresh(f"{link}.origin", self._taken())] = self.flat(frame[:3, 3])
            if self.ours and link != self.model.ground:
                self.draft.axes[link] = axis = unit(self.plane(frame[:3, 0]))
                along = (
                    pair
                    for pair in permutations(points, 2)
                    if abs(unit(points[pair[1]] - points[pair[0]] or -axis) - axis) < 1e-9
                )
                self.links[link] = {point: points[point] for point in (*next(along, ()), *points)}

    def _drop_helpers(self) -> None:
        """Undo the bodies that our writers add: a carriage is a pin in a slot, cylinder and rod are an actuator."""
        for slider in self.draft.sliders.copy():
            helpers = [link for link in (slider.guide, slider.link) if link and link in self.model.helpers]
            if len(helpers) == 2:
                self.draft.sliders.remove(slider)
            elif helpers == [slider.link] and list(self.links[helpers[0]]) == [slider.point]:
                self.draft.sliders[self.draft.sliders.index(slider)] = replace(slider, link=None)
            elif helpers == [slider.link] and (welded := self._unwelded(slider, helpers[0])):
                self.draft.sliders[self.draft.sliders.index(slider)] = welded
            else:
                continue
            for helper in helpers:
                del self.links[helper]

    def _unwelded(self, slider: Slider, carriage: str) -> Slider | None:
        """The slider of the link to which two pins weld a carriage, with those pins taken out."""
        welds, at = self.links[carriage], self.links[carriage][slider.point]
        for link, points in self.links.items():
            there = [point for point in points if point not in welds and abs(points[point] - at) < self.near]
            if there and len(welds) == 2 and welds.keys() <= points.keys():
                self.links[link] = {point: place for point, place in points.items() if point not in welds}
                return replace(slider, point=there[0], link=link)
        return None

    def _add_masses(self) -> None:
        normal = self.plane.normal
        for name, body in self.model.bodies.items():
            link, centre, moment = self.link_of[name], self.flat(body.centre), float(normal @ body.inertia @ normal)
            if link in self.links and link != self.model.ground and body.mass > 0 and (name == link or not self.ours):
                at = next(
                    (point for point, at in self.links[link].items() if abs(at - centre) < self.near / 100), centre
                )
                self.draft.masses.append(Mass(link, at, body.mass, max(moment, 0.0)))


def _stem(name: str) -> str:
    """The pin or slider that one of our joints is named for."""
    return re.sub(r"_(joint|loop)(_\d+)?$", "", name)


def welded(model: Model) -> dict[str, str]:
    """Each body's link: bodies on fixed joints belong to the ground, or else to the parent among them."""
    order = {name: index for index, name in enumerate(dict.fromkeys([model.ground, *model.bodies]))}
    link_of = {name: name for name in order}
    for joint in model.joints:
        for body in joint.bodies:
            if body not in model.bodies:
                raise InputError(f"joint {joint.name!r}: {unknown('body', body, model.bodies)}")
        if joint.kind is JointKind.FIXED:
            kept, *merged = dict.fromkeys(link_of[body] for body in joint.bodies)
            kept, merged = (merged[0], [kept]) if merged and order[merged[0]] == 0 else (kept, merged)
            link_of = {body: kept if link in merged else link for body, link in link_of.items()}
    return link_of
