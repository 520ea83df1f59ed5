"""A mechanism as robot formats need it: a tree of bodies, and closures where the loops were cut.

Everything is in metres. The mechanism lies in the x-y plane, and every joint's value is zero in the start pose.
A body's x axis is its link's, and its origin is at the joint to its parent. Only pins are cut, because a pin is the
one closure that every simulator has. Stored keyframes depend on the tree and its names, so these rules must not change.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import permutations

from mechio_solvers.arrays import unit
from mechio_solvers.errors import InputError, listing
from mechio_solvers.model import Drive, Mechanism

from ..naming import Namer
from ..output import NotWritableError
from ..snapshot import Snapshot, snapshot


@dataclass(eq=False)
class Joint:
    """A hinge about z, or a slide along `axis` (world, at the start). It moves `sense` times as far as `drive`."""

    name: str
    axis: complex | None = None
    drive: int | None = None
    sense: int = 1


@dataclass(eq=False)
class Body:
    """A link, or with `link` None a helper: the carriage of a pin in a slot, or half of an actuator.

    It turns with the link `turns_with`, or with the line between two points, and holds the named `points`.
    """

    name: str
    link: str | None
    points: list[str]
    turns_with: str | tuple[str, str]
    anchor: str | None = None
    origin: complex = 0j
    axis: complex = 1 + 0j
    parent: "Body | None" = None
    joint: Joint | None = None
    markers: dict[str, complex] = field(default_factory=dict)

    def local(self, world: complex) -> complex:
        """A place of the start pose in this body's frame."""
        return (world - self.origin) / self.axis


@dataclass(frozen=True)
class Closure:
    """A cut pin: two bodies meet at `at`, a place of the start pose."""

    name: str
    first: Body
    second: Body
    at: complex


@dataclass(frozen=True)
class _Edge:
    """A joint that could be in the tree. The cheapest are taken first: slides, then driven hinges, then the rest."""

    cost: int
    label: str
    parent: Body
    child: Body
    anchor: str
    axis: complex | None = None
    drive: int | None = None
    sense: int = 1


class Tree:
    """`bodies` lists parents before children, the ground first. Get it with `mechanism.derived(Tree)`."""

    def __init__(self, mechanism: Mechanism) -> None:
        if mechanism.ground is None:
            raise InputError('a simulator needs a fixed link; name one link "ground"')
        self.mechanism = mechanism
        self.pose: Snapshot = snapshot(mechanism)
        self.at = {point: at * mechanism.metres for point, at in self.pose.points.items()}
        self.size = mechanism.size * mechanism.metres
        self.namer = Namer(("world",))
        self._links = {k.name: Body(self.namer(k.name), k.name, list(k.points), k.name) for k in mechanism.links}
        self.point_names = {point: self.namer(point) for point in mechanism.pose}
        self._all = list(self._links.values())
        self.closures: list[Closure] = []
        slides = self._slides()
        self.bodies = self._grow([*slides, *self._hinges()])
        self._close_slides(slides)
        self._close_pins()
        for point, name in self.point_names.items():
            holders = [body for body in self.bodies if body.link is not None and point in body.points]
            holder = next((body for body in holders if body.anchor == point), holders[0])
            holder.markers[name] = holder.local(self.at[point])

    @property
    def joints(self) -> list[tuple[Joint, Body, Body]]:
        """Each joint with its parent and child."""
        return [(body.joint, body.parent, body) for body in self.bodies if body.joint and body.parent]

    def body(self, link: str) -> Body:
        """The body of a link."""
        return self._links[link]

    def _helper(self, name: str, point: str, turns_with: str | tuple[str, str]) -> Body:
        self._all.append(Body(self.namer(name), None, [point], turns_with))
        return self._all[-1]

    def _slides(self) -> list[_Edge]:
        edges, drives = [], self.mechanism.drives
        for slider in self.mechanism.sliders:
            guide = self._links[slider.guide]
            rider = (
                self._links[slider.link]
                if slider.link
                else self._helper(f"{slider.name}_carriage", slider.point, slider.guide)
            )
            axis = unit(self.at[slider.line[1]] - self.at[slider.line[0]])
            drive = next((index for index, drive in enumerate(drives) if drive.slider == slider.name), None)
            edges.append(_Edge(0, slider.name, guide, rider, slider.point, axis, drive))
            edges.append(_Edge(0, slider.name, rider, guide, slider.line[0], -axis, drive))
        for index, ends in enumerate(drive.between for drive in drives):
            if ends:
                cylinder, rod = (
                    self._helper("actuator_cylinder", ends[0], ends),
                    self._helper("actuator_rod", ends[1], ends),
                )
                axis = unit(self.at[ends[1]] - self.at[ends[0]])
                edges.append(_Edge(0, "actuator", cylinder, rod, ends[1], axis, index))
                edges.append(_Edge(0, "actuator", rod, cylinder, ends[0], -axis, index))
        return edges

    def _holders(self) -> dict[str, list[Body]]:
        holders = defaultdict(list)
        for body in self._all:
            for point in body.points:
                holders[point].append(body)
        return holders

    def _hinges(self) -> list[_Edge]:
        def pair(drive: Drive) -> tuple[str | None, str | None]:
            return drive.relative_to or self.mechanism.ground, drive.link

        driven = {pair(drive): index for index, drive in enumerate(self.mechanism.drives) if drive.link}
        edges = []
        for point, holders in self._holders().items():
            for a, b in permutations(holders, 2):
                sense = 1 if (a.link, b.link) in driven else -1
                drive = driven.get((a.link, b.link), driven.get((b.link, a.link)))
                edges.append(_Edge(2 if drive is None else 1, self.point_names[point], a, b, point, None, drive, sense))
        return edges

    def _grow(self, edges: list[_Edge]) -> list[Body]:
        """Prim's algorithm, preferring shallow parents among equal costs."""
        depth = {self._links[str(self.mechanism.ground)]: 0}
        while edges := [edge for edge in edges if edge.child not in depth]:
            if not (frontier := [edge for edge in edges if edge.parent in depth]):
                break
            edge = min(frontier, key=lambda edge: (edge.cost, depth[edge.parent]))
            self._attach(edge, edge.child)
            depth[edge.child] = depth[edge.parent] + 1
        if loose := [body.name for body in self._all if body not in depth]:
            raise NotWritableError(
                f"nothing joins {listing(loose)} to the ground; a simulator model needs one connected chain"
            )
        return list(depth)

    def _attach(self, edge: _Edge, body: Body) -> None:
        along = body.turns_with
        body.axis = (
            self.pose.frames[along][1] if isinstance(along, str) else unit(self.at[along[1]] - self.at[along[0]])
        )
        body.parent, body.anchor, body.origin = edge.parent, edge.anchor, self.at[edge.anchor]
        body.joint = Joint(self.namer(edge.label, "_joint"), edge.axis, edge.drive, edge.sense)

    def _close_slides(self, slides: list[_Edge]) -> None:
        """In a loop of slides alone, one gets a carriage that two pins weld to its link."""
        for edge in slides[::2]:
            if not any(c.parent is p and c.joint and c.joint.axis for p, c in permutations((edge.parent, edge.child))):
                carriage = Body(self.namer(f"{edge.label}_carriage"), None, [], edge.parent.turns_with)
                self._attach(edge, carriage)
                self.bodies.append(carriage)
                for at in (carriage.origin, carriage.origin + 0.5j * self.size * carriage.axis):
                    self.closures.append(Closure(self.namer(edge.label, "_weld"), carriage, edge.child, at))

    def _close_pins(self) -> None:
        for point, holders in self._holders().items():
            roots = [b for b in holders if not (b.anchor == point and b.joint and b.joint.axis is None)]
            for other in roots[1:]:
                name = self.namer(self.point_names[point], "_loop")
                self.closures.append(Closure(name, roots[0], other, self.at[point]))
