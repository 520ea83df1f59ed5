"""Each body's mass and inertia, raised where needed to what simulators accept."""

from dataclasses import dataclass

from mechio_solvers.errors import listing
from mechio_solvers.findings import Finding, note
from mechio_solvers.parts.masses import all_masses

from .tree import Body, Tree

FLOOR = 1e-3
"""No moving body is lighter than this share of the heaviest."""
_KG_PER_METRE = 1.0
"""Where no mass is given at all, each body weighs this much for each metre of the mechanism's size."""


@dataclass(frozen=True)
class Inertia:
    """Mass in kg, its centre in the body's frame in m, and the moment about z through that centre in kg·m²."""

    mass: float
    centre: complex
    moment: float

    @property
    def diagonal(self) -> tuple[float, float, float]:
        """Principal moments of a slightly thick plate, which meet the triangle inequality with room to spare."""
        return 0.6 * self.moment, 0.6 * self.moment, self.moment


def inertias(tree: Tree) -> tuple[dict[Body, Inertia], list[Finding]]:
    """The inertia of every body, and a note that says which were raised."""
    stated = {body: _stated(tree, body) for body in tree.bodies}
    heaviest = max((stated[body].mass for body in tree.bodies[1:]), default=0.0)
    least_mass = FLOOR * heaviest if heaviest else _KG_PER_METRE * tree.size
    least_moment = least_mass * tree.size**2 / 50
    raised = {
        body: Inertia(max(i.mass, least_mass), i.centre, max(i.moment, least_moment)) for body, i in stated.items()
    }
    names = [body.name for body in tree.bodies[1:] if raised[body] != stated[body]]
    message = (
        f"simulators need mass, so {listing(names)} have at least {least_mass:.3g} kg and {least_moment:.3g} kg*m^2"
    )
    return raised, [note("mass-floor", message)] if names else []


def _stated(tree: Tree, body: Body) -> Inertia:
    masses = [mass for mass in all_masses(tree.mechanism) if mass.link == body.link]
    places = [body.local(tree.pose.world(mass.link, mass.at) * tree.mechanism.metres) for mass in masses]
    total = sum(mass.mass for mass in masses)
    if not total:
        middle = sum((body.local(tree.at[point]) for point in body.points), 0j) / max(len(body.points), 1)
        return Inertia(0.0, middle, sum(mass.inertia for mass in masses))
    centre = sum(mass.mass * at for mass, at in zip(masses, places, strict=True)) / total
    moment = sum(mass.inertia + mass.mass * abs(at - centre) ** 2 for mass, at in zip(masses, places, strict=True))
    return Inertia(total, centre, moment)
