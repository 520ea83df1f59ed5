"""Splits a chain into Assur groups, in the order in which they can be solved."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ..arrays import Value, cross
from ..chain import GROUND, Chain, Tie
from ..equations import Equations
from ..errors import MobilityError, listing
from ..mobility import check_drives, ordinary_pose
from ..model import Slider
from .dyads import Circle, CircleAndLine, Line, Swing, TwoCircles, TwoLines
from .group import Group, Placement, smallest_group
from .plan import Plan
from .steps import Advance, Carry, Step, Turn
from .vector import Vector


def make_plan(chain: Chain) -> Plan:
    """The plan for a chain. Raises `MobilityError` where the drives do not suit it."""
    return _Planner(chain).plan()


class _Planner:
    """Grows the sets of known points and rotations, always by the simplest step that applies."""

    def __init__(self, chain: Chain) -> None:
        self.chain, self.mechanism = chain, chain.mechanism
        self.steps: list[Step] = []
        self.slots: list[str | int] = []
        self.points = {point: Vector(at) for point, at in chain.bodies[GROUND].points.items()}
        self.rotations = {GROUND: Vector(1 + 0j)}
        self.placements: dict[int, Placement] = {GROUND: (Vector(), self.rotations[GROUND])}
        self.unused = dict(enumerate(self.mechanism.drives))
        self.stirred = set(range(len(chain.bodies)))
        """The bodies of which something has become known since they were last tried."""

    def plan(self) -> Plan:
        while len(self.placements) < len(self.chain.bodies):
            if not (self._tie() or self._place() or self._advance() or self._dyad() or self._swing()):
                self._group()
        if self.unused or not self.mechanism.drives:
            check_drives(self.mechanism)
            names = listing(drive.name for drive in self.unused.values())
            raise MobilityError(f"the other drives already fix the motion of {names}; remove that drive")
        return Plan(self.chain, self.steps, self.slots, self.points, self.placements)

    def _new_slot(self, content: str | int) -> int:
        self.slots.append(content)
        vector = Vector.of(len(self.slots) - 1)
        if isinstance(content, str):
            self.points[content] = vector
            self.stirred.update(self.chain.holders[content])
        else:
            self.rotations[content] = vector
            self.stirred.add(content)
        return len(self.slots) - 1

    def _known(self, body: int) -> list[tuple[Vector, Value]]:
        """The known points of a body, each with its place in the body."""
        return [(self.points[p], at) for p, at in self.chain.bodies[body].points.items() if p in self.points]

    def _tie(self) -> bool:
        """A rotation that follows from a known one, through a slide or an angle drive."""
        ties: list[tuple[int | None, Tie | None]] = [(None, self.chain.slide_tie(s)) for s in self.mechanism.sliders]
        for drive, tie in ties + [(index, self.chain.drive_tie(drive)) for index, drive in self.unused.items()]:
            if tie is None or (tie.body in self.rotations) == (tie.base in self.rotations):
                continue
            sense, body, base = (1, tie.body, tie.base) if tie.base in self.rotations else (-1, tie.base, tie.body)
            self.rotations[body] = rotation = self.rotations[base] * tie.ratio**sense
            self.stirred.add(body)
            if drive is not None:
                self._turn(body, drive, rotation, sense)
                del self.unused[drive]
            return True
        return False

    def _turn(self, body: int, drive: int, base: Vector, sense: int) -> None:
        """A crank's furthest point stands for its rotation, which then needs no slot of its own."""
        free = {point: at for point, at in self.chain.bodies[body].points.items() if point not in self.points}
        for pivot, pivot_at in self._known(body)[:1] if free else ():
            point = max(free, key=lambda name: np.max(abs(free[name] - pivot_at)))
            if np.all(abs(arm := free[point] - pivot_at) > 1e-3 * self.chain.size):
                self.steps.append(Turn(self._new_slot(point), drive, base * arm, sense, pivot))
                self.rotations[body] = (self.points[point] - pivot) * (1 / arm)
                return
        self.steps.append(Turn(self._new_slot(body), drive, base, sense))

    def _place(self) -> bool:
        """A body with a known point and either a known rotation or a second known point."""
        while self.stirred:
            self.stirred.remove(index := min(self.stirred))
            body = self.chain.bodies[index]
            if index in self.placements or not (known := self._known(index)):
                continue
            anchor, anchor_at = known[0]
            if index not in self.rotations:
                far, far_at = max(known, key=lambda item: np.max(abs(item[1] - anchor_at)))
                if not self.chain.apart(far_at, anchor_at):
                    continue
                self.rotations[index] = (far - anchor) * (1 / (far_at - anchor_at))
            for point, at in body.points.items():
                if point not in self.points:
                    self.steps.append(Carry(self._new_slot(point), anchor + self.rotations[index] * (at - anchor_at)))
            self.placements[index] = self.points[next(iter(body.points))], self.rotations[index]
            return True
        return False

    def _advance(self) -> bool:
        """A driven slider on a guide whose direction is known: one end gives the other."""
        for index, drive in self.unused.items():
            slider = self.mechanism.slider(drive.slider) if drive.slider else None
            if slider is None or (direction := self._direction(slider)) is None:
                continue
            for known, new, sense in ((slider.line[0], slider.point, 1), (slider.point, slider.line[0], -1)):
                if known in self.points and new not in self.points:
                    self.steps.append(Advance(self._new_slot(new), index, self.points[known], direction * sense))
                    del self.unused[index]
                    return True
        return False

    def _direction(self, slider: Slider) -> Vector | None:
        guide = self.chain.guide(slider)
        return self.rotations[guide.body] * guide.direction if guide.body in self.rotations else None

    def _dyad(self) -> bool:
        """A point that lies on two known loci."""
        for point in self.chain.holders:
            if point in self.points:
                continue
            for a, b in combinations(self._loci(self._companions(point)), 2):
                if self._coincide(a, b):
                    continue
                bodies = tuple(locus.body for locus in (a, b) if locus.body is not None)
                common = self._new_slot(point), point, bodies, self.chain.size
                if isinstance(a, Circle):
                    both = isinstance(b, Circle)
                    self.steps.append(TwoCircles(*common, a, b) if both else CircleAndLine(*common, a, b))  # type: ignore[arg-type]
                elif isinstance(b, Line):
                    self.steps.append(TwoLines(*common, a, b))
                for locus in (a, b):
                    if isinstance(locus, Circle) and locus.drive is not None:
                        del self.unused[locus.drive]
                return True
        return False

    def _companions(self, point: str) -> dict[str, Vector]:
        """The points at a known offset from `point`, because the bodies between them have known rotations."""
        offsets, queue = {point: Vector()}, [point]
        for here in queue:
            for body in self.rotations.keys() & self.chain.holders[here]:
                shape = self.chain.bodies[body].points
                for there in (name for name in shape if name not in offsets):
                    offsets[there] = offsets[here] + self.rotations[body] * (shape[there] - shape[here])
                    queue.append(there)
        return offsets

    def _loci(self, offsets: dict[str, Vector]) -> Iterator[Circle | Line]:
        """What confines a point, given its companions: circles first, then lines."""
        for point, offset in offsets.items():
            for body in self.chain.holders[point]:
                if body not in self.rotations and (known := self._known(body)):
                    centre, at = known[0]
                    if self.chain.apart(at, here := self.chain.bodies[body].points[point]):
                        yield Circle(centre - offset, abs(here - at), body)
        for index, drive in self.unused.items():
            for near, far in (drive.between, drive.between[::-1]) if drive.between else ():
                if near in offsets and far in self.points:
                    yield Circle(self.points[far] - offsets[near], drive=index)
        for slider in self.mechanism.sliders:
            if (direction := self._direction(slider)) is not None:
                for near, far in ((slider.point, slider.line[0]), (slider.line[0], slider.point)):
                    if near in offsets and far in self.points:
                        yield Line(self.points[far] - offsets[near], direction, self.chain.body_of[slider.guide])

    def _coincide(self, a: Circle | Line, b: Circle | Line) -> bool:
        """Whether two loci can never cross: concentric circles or parallel lines, one of them redundant."""
        if isinstance(a, Circle) and isinstance(b, Circle):
            span = a.centre - b.centre
            return not span.terms and not self.chain.apart(span.constant, 0)
        if isinstance(a, Line) and isinstance(b, Line):
            first, second = (dict(line.direction.terms) or {-1: line.direction.constant} for line in (a, b))
            return first.keys() == second.keys() and all(
                np.all(abs(np.imag(first[k] / second[k])) < 1e-9) for k in first
            )
        return False

    def _swing(self) -> bool:
        """A guide that turns about a known point until its slot meets another."""
        for slider in self.mechanism.sliders:
            guide, tie = self.chain.guide(slider), self.chain.slide_tie(slider)
            if guide.body in self.rotations or not (pivots := self._known(guide.body)):
                continue
            if slider.point in self.points:
                rider, offset = self.points[slider.point], 0.0
            elif tie and (known := self._known(tie.body)):
                rider, at = known[0]
                offset = cross(guide.direction, (at - self.chain.bodies[tie.body].points[slider.point]) * tie.ratio)
            else:
                continue
            pivot, at = pivots[0]
            offset = offset - cross(guide.direction, at - guide.origin)
            bodies = guide.body, self.chain.body_of[self.mechanism.rider(slider)]
            slot = self._new_slot(guide.body)
            self.steps.append(Swing(slot, slider.name, bodies, self.chain.size, rider - pivot, offset, guide.direction))
            return True
        return False

    def _group(self) -> None:
        """No dyad is left: solve the smallest set of bodies that the drives determine."""
        check_drives(self.mechanism)
        bodies = smallest_group(self.chain, self.mechanism.derived(ordinary_pose)[1], set(self.placements))
        equations = Equations(self.chain, {*self.placements, *bodies})
        placed, position = dict(self.placements), len(self.steps)
        slots: dict[int, tuple[int, complex | None]] = {}
        for body in bodies:
            shape = self.chain.bodies[body].points
            slots |= {self._new_slot(point): (body, at) for point, at in shape.items() if point not in self.points}
            if body not in self.rotations and max(map(abs, shape.values())) < 0.01 * self.chain.size:
                slots[self._new_slot(body)] = body, None
        while self._place():
            pass
        self.steps.insert(position, Group(equations, slots, placed, {body: self.placements[body] for body in bodies}))
        used = {row.drive for row in equations.rows}
        self.unused = {index: drive for index, drive in self.unused.items() if index not in used}
