"""Gives every link its profile: a hole at each pin, a slot for each slider, and an outline round them.

A slide is made as two pins in one slot: the one at its point, and a keeper further along.
"""

from cmath import rect
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from math import ceil, floor, log2, log10

from ..arrays import cross, dot, unit
from ..errors import listing
from ..findings import Finding
from ..model import Link, Mechanism, Slider
from .loops import convex_hull
from .profile import Hole, HoleKind, Profile, Slot, wall
from .sizes import Sizes, settle, stock
from .sweep import sweep

_SAME = 1e-9
"""Places closer than this share of the size coincide."""
_SCALES = (1.0, 0.75, 0.55, 0.4, 0.3)
"""Where the usual pins would crowd a plate, smaller ones are tried."""


@dataclass(frozen=True)
class Design:
    """A profile for each link, in the links' order. `keepers` names each slide's second pin, by slider."""

    sizes: Sizes
    profiles: tuple[Profile, ...]
    keepers: dict[str, str]
    findings: tuple[Finding, ...]


def design(mechanism: Mechanism) -> Design:
    """The design with the largest default pins among those that are least crowded. Use `mechanism.derived(design)`."""
    tried = []
    for sizes in dict.fromkeys(settle(mechanism, scale) for scale in _SCALES):
        tried.append(_Designer(mechanism, sizes).design())
        if not tried[-1].findings:
            break
    return min(tried, key=lambda attempt: sum(2 if x.code == "openings-meet" else 1 for x in attempt.findings))


class _Designer:
    def __init__(self, mechanism: Mechanism, sizes: Sizes) -> None:
        m = self._mechanism = mechanism
        self._sizes, self._same = sizes, _SAME * m.size
        self._pinned = {point for point, links in m.owners.items() if len(links) > 1} | {s.point for s in m.sliders}
        self._pinned.update(*(d.between for d in m.drives if d.between), *(s.between for s in m.springs))
        self._line_ends = {point for slider in m.sliders for point in slider.line}
        self._holes = {link.name: self._holes_of(link) for link in m.links}
        self._slots = {slider.name: self._slot(slider) for slider in m.sliders}
        self._keepers: dict[str, str] = {}
        for slider in m.sliders:
            if slider.link is not None:
                self._add_keeper(slider, slider.link)

    def design(self) -> Design:
        profiles = tuple(map(self._profile, self._mechanism.links))
        findings = (*self._narrow(), *(finding for profile in profiles for finding in self._crowded(profile)))
        return Design(self._sizes, profiles, self._keepers, findings)

    def _holes_of(self, link: Link) -> list[Hole]:
        """A point that only marks a slider's line gets no hole: the slot shows that line."""
        mark = stock(self._sizes.pin_diameter / 2, self._mechanism.units)
        holes: list[Hole] = []
        for point, at in link.points.items():
            if point in self._pinned:
                self._drill(holes, Hole(point, at, self._sizes.bore))
        for point, at in link.points.items():
            if point not in self._pinned and point not in self._line_ends:
                self._drill(holes, Hole(point, at, mark, HoleKind.MARK))
        order = {point: index for index, point in enumerate(link.points)}
        return sorted(holes, key=lambda hole: order[hole.point])

    def _drill(self, holes: list[Hole], hole: Hole) -> None:
        for index, other in enumerate(holes):
            if abs(other.centre - hole.centre) <= self._same:
                holes[index] = replace(other, also=(*other.also, hole.point))
                return
        holes.append(hole)

    def _slot(self, slider: Slider, reach: float = 0.0) -> Slot:
        """For the travel, and a keeper `reach` further on, with half a pin to spare; its ends are round numbers."""
        m, pin = self._mechanism, self._sizes.pin_diameter
        start, end = (m.place(slider.guide, point) for point in slider.line)
        motion = m.derived(sweep)
        travel = motion.travel(slider)
        ends = [float(travel.min()), float(travel.max()), *((0.0, abs(end - start)) if motion.still else ())]
        step = 2.0 ** floor(log2(pin / 2)) if m.units == "in" else 10.0 ** floor(log10(pin / 2))
        low = floor((min(ends) + min(reach, 0.0) - pin / 2) / step + 1e-6) * step
        high = ceil((max(ends) + max(reach, 0.0) + pin / 2) / step - 1e-6) * step
        along = unit(end - start)
        return Slot(slider.name, start + low * along, start + high * along, self._sizes.bore)

    def _slots_of(self, link: str) -> list[Slot]:
        return [self._slots[slider.name] for slider in self._mechanism.sliders if slider.guide == link]

    def _add_keeper(self, slider: Slider, link: str) -> None:
        """On the side where both plates have room for it, and else towards the middle of the sliding link."""
        m, sizes = self._mechanism, self._sizes
        name = f"{slider.name} keeper"
        while name in m.owners or name in self._keepers.values():
            name += "'"
        at, along, points = m.place(link, slider.point), rect(1.0, -slider.angle), m.link(link).points
        inward = dot(along, sum(points.values()) / len(points) - at) >= -self._same
        spacing = stock(max(1.5 * sizes.width, 3 * sizes.bore), m.units) * (1 if inward else -1)

        def room(choice: tuple[Hole, Slot]) -> float:
            beside: list[Hole | Slot] = [*self._holes[link], *self._slots_of(link)]
            walls = [wall(choice[0], other) for other in beside]
            return min(sizes.bore, *walls, *(wall(choice[1], other) for other in self._holes[slider.guide]))

        choices = [
            (Hole(name, at + reach * along, sizes.bore, HoleKind.KEEPER), self._slot(slider, reach))
            for reach in (spacing, -spacing)
        ]
        keeper, self._slots[slider.name] = max(choices, key=lambda choice: round(room(choice) / sizes.bore, 6))
        self._holes[link].append(keeper)
        self._keepers[slider.name] = name

    def _profile(self, link: Link) -> Profile:
        """A mark that lies inside a slot or a pin's hole has no material to be drilled in."""
        holes, slots = self._holes[link.name], self._joined(self._slots_of(link.name))
        cut: list[Hole | Slot] = [*slots, *(hole for hole in holes if hole.kind is not HoleKind.MARK)]
        holes = [h for h in holes if h in cut or all(wall(h, other) > -h.diameter / 2 for other in cut)]
        places = [*link.points.values(), *(h.centre for h in holes), *(at for s in slots for at in (s.start, s.end))]
        corners = convex_hull(places, 1e-4 * (self._sizes.width - self._sizes.bore))
        return Profile(link.name, corners, self._sizes.width / 2, tuple(holes), tuple(slots), self._sizes.thickness)

    def _joined(self, slots: list[Slot]) -> list[Slot]:
        """Slots on one line that meet, or nearly, become one."""
        for a, b in combinations(slots, 2):
            along = unit(a.end - a.start)
            in_line = all(abs(cross(along, at - a.start)) <= self._same for at in (b.start, b.end))
            if in_line and wall(a, b) < self._sizes.least_wall:
                ends = sorted(
                    (dot(along, at - a.start), n, at) for n, at in enumerate((a.start, a.end, b.start, b.end))
                )
                both = Slot(a.slider, ends[0][2], ends[-1][2], a.width, (*a.also, b.slider, *b.also))
                return self._joined([both if slot is a else slot for slot in slots if slot is not b])
        return slots

    def _narrow(self) -> Iterator[Finding]:
        sizes, units = self._sizes, self._mechanism.units
        if (rim := (sizes.width - sizes.bore) / 2) < sizes.least_wall:
            problem = f"only {rim:.3g} {units} is left between the holes and the edge"
            yield Finding("thin-wall", f"{problem}; in [parts], raise width or lower pin_diameter")

    def _crowded(self, profile: Profile) -> Iterator[Finding]:
        walls = [(wall(a, b), a, b) for a, b in combinations(profile.openings, 2)]
        meeting = [f"{_label(a)} runs into {_label(b)}" for left, a, b in walls if left <= 0]
        thin = [
            f"{_label(a)} is only {left:.3g} {self._mechanism.units} from {_label(b)}"
            for left, a, b in walls
            if 0 < left < self._sizes.least_wall
        ]
        remedy = "use a smaller pin_diameter in [parts], or put one of them in a second plate fixed to this one"
        for code, faults in (("openings-meet", meeting), ("thin-wall", thin)):
            if faults:
                yield Finding(code, f"in {profile.link}, {listing(faults)}; {remedy}")


def _label(opening: Hole | Slot) -> str:
    return f"the hole {opening.point}" if isinstance(opening, Hole) else f"the slot {opening.slider}"
