"""The quantities that can be compared, named as in the motion table, and our values for them."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np

from mechio_exporters.table import all_columns, drive_name
from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError
from mechio_solvers.model import METRES, Mechanism
from mechio_solvers.motion import Motion, solution_of
from mechio_solvers.parts.masses import all_masses
from mechio_solvers.solve import solve_cycle

from ..description.quantities import FORCE, TIME, TORQUE, Dimension, drive_dimensions, unit_name

POINT = (("x", "vx", "ax"), ("y", "vy", "ay"))
LINK = ("angle", "omega", "alpha")
SLIDER = ("travel", "speed", "acceleration")
_POWER = Dimension("power", {"w": 1.0, "kw": 1e3})


@dataclass(frozen=True)
class Channel:
    """One column of the motion table. A centre of mass is no named point, so it has a `place` on a link."""

    owner: str
    quantity: str
    unit: str
    place: tuple[str, complex] | None = None

    @property
    def name(self) -> str:
        """As in "K.x"."""
        return f"{self.owner}.{self.quantity}"

    @property
    def order(self) -> int:
        """1 for a velocity, 2 for an acceleration, and 0 for all else."""
        return 2 if self.unit.endswith("/s^2") else int(self.unit.endswith("/s"))

    @property
    def is_length(self) -> bool:
        """Whether it is a length or one of its rates."""
        return self.unit.partition("/s")[0] in METRES

    @property
    def is_angle(self) -> bool:
        """Whether it is an angle or one of its rates."""
        return self.unit.partition("/s")[0] in ("deg", "rad")

    @property
    def is_position(self) -> bool:
        """Whether the pose alone decides it."""
        return self.order == 0 and (self.is_length or self.is_angle)

    @property
    def is_force(self) -> bool:
        """Whether it depends on the masses and loads."""
        return self.unit in ("N", "N*m", "W")


def channels_of(mechanism: Mechanism) -> list[Channel]:
    """Every column but the time; and the centre of each link's masses, as `link.cm`. Undriven, only the motion."""
    u = mechanism.units
    lengths, angles = (u, f"{u}/s", f"{u}/s^2"), ("deg", "rad/s", "rad/s^2")
    if not mechanism.drives:
        return [
            *(Channel(link.name, *pair) for link in mechanism.moving_links for pair in zip(LINK, angles, strict=True)),
            *(Channel(p, *pair) for p in mechanism.pose for axis in POINT for pair in zip(axis, lengths, strict=True)),
            *(Channel(s.name, *pair) for s in mechanism.sliders for pair in zip(SLIDER, lengths, strict=True)),
        ]
    found = []
    for heading in list(all_columns(solve_cycle(mechanism, 7)))[1:]:
        name, _, unit = heading[:-1].rpartition(" [")
        owner, _, quantity = name.rpartition(".")
        found.append(Channel(owner, quantity, unit))
    for link in mechanism.moving_links:
        masses = [(m.mass, mechanism.place(m.link, m.at)) for m in all_masses(mechanism) if m.link == link.name]
        if (total := sum(mass for mass, _ in masses)) and f"{link.name}.cm" not in mechanism.pose:
            place = link.name, sum(mass * at for mass, at in masses) / total
            pairs = (pair for axis in POINT for pair in zip(axis, lengths, strict=True))
            found += [Channel(f"{link.name}.cm", *pair, place) for pair in pairs]
    return found


def drive_channel(mechanism: Mechanism, index: int, order: int = 0) -> str:
    """The name of the channel that holds a drive's position or one of its rates."""
    drive, own = mechanism.drives[index], drive_name(index, len(mechanism.drives))
    if drive.link:
        return f"{own if drive.relative_to else drive.link}.{LINK[order]}"
    return f"{drive.slider}.{SLIDER[order]}" if drive.slider else f"{own}.{('length', *SLIDER[1:])[order]}"


def measure(motion: Motion, channels: Iterable[Channel]) -> dict[Channel, Floats]:
    """Our values, in each channel's unit."""
    mechanism, solution, table = motion.mechanism, solution_of(motion), cache(lambda: all_columns(motion))

    def values(channel: Channel) -> Floats:
        owner, quantity, order = channel.owner, channel.quantity, channel.order
        if quantity in (POINT[0][order], POINT[1][order]):
            path = solution.carried(*channel.place, order) if channel.place else solution.point(owner, order)
            return np.asarray(path.real if quantity.endswith("x") else path.imag)
        if quantity in LINK and any(link.name == owner for link in mechanism.links):
            return solution.omega(owner, order) if order else np.degrees(np.angle(solution.rotation(owner)))
        if quantity in SLIDER and any(slider.name == owner for slider in mechanism.sliders):
            return solution.travel(mechanism.slider(owner))[order]
        return table().get(f"{channel.name} [{channel.unit}]", np.full(len(motion), np.nan))

    return {channel: values(channel) for channel in channels}


def suits(unit: str, channel: Channel) -> bool:
    """Whether a channel can be written in a unit."""
    with suppress(InputError):
        return bool(conversion(unit, channel.unit))
    return False


def conversion(unit: str, wanted: str) -> float:
    """The factor that turns values in `unit` into values in `wanted`."""
    ours, theirs = unit_name(wanted), unit_name(unit).replace("1/s", "rad/s")
    for dimension in (*drive_dimensions(False, "m"), *drive_dimensions(True, "m"), TIME, FORCE, TORQUE, _POWER):
        if ours in dimension.units and theirs in dimension.units:
            return dimension.units[theirs] / dimension.units[ours]
    if ours != theirs:
        raise InputError(f"its unit {unit!r} cannot be converted to {wanted}; correct the heading, or use --map")
    return 1.0
