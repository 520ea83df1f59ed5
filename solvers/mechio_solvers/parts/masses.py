"""All the masses of a mechanism."""

from ..model import Mass, Mechanism
from .design import design


def all_masses(mechanism: Mechanism) -> tuple[Mass, ...]:
    """The stated masses, then each plate's if the mechanism has a material. Pins have none."""
    return mechanism.masses if mechanism.parts.material is None else mechanism.masses + mechanism.derived(_of_plates)


def _of_plates(mechanism: Mechanism) -> tuple[Mass, ...]:
    made, metres = mechanism.derived(design), mechanism.metres
    per_area = (made.sizes.density or 0.0) * made.sizes.thickness * metres**3
    return tuple(
        Mass(plate.link, plate.centroid, per_area * plate.area, per_area * plate.second_moment * metres**2)
        for plate in made.profiles
    )
