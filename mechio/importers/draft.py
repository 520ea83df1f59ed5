"""A mechanism as a reader finds it: each link's points where that link is drawn."""

from cmath import phase, rect
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace

from mechio_solvers.arrays import cross, unit
from mechio_solvers.errors import InputError, MechioError
from mechio_solvers.findings import Finding, Severity
from mechio_solvers.geometry import drawn_inputs
from mechio_solvers.model import METRES, Drive, Link, Load, Mass, Mechanism, Points, Slider, Spring, heading

from ..description import drives
from ..description.table import Table


def fresh(wanted: str, taken: Container[str]) -> str:
    """`wanted`, numbered if it is taken."""
    name, count = wanted, 1
    while name in taken:
        count += 1
        name = f"{wanted}_{count}"
    return name


@dataclass
class Draft:
    """All places are in `units` and in world axes; links need not meet at their pins.

    A link's x axis is its entry in `axes`, else the direction from its first point to its second. A slide's angle is
    measured from those axes, except on a link with a single point, which keeps the one it is given.
    """

    name: str
    units: str
    ground: str | None = None
    links: dict[str, dict[str, complex]] = field(default_factory=dict)
    axes: dict[str, complex] = field(default_factory=dict)
    sliders: list[Slider] = field(default_factory=list)
    drives: list[Drive] = field(default_factory=list)
    masses: list[Mass] = field(default_factory=list)
    loads: list[Load] = field(default_factory=list)
    springs: list[Spring] = field(default_factory=list)
    gravity: complex = -9.81j
    findings: list[Finding] = field(default_factory=list)

    def misfit(self, code: str, what: str, gap: float) -> None:
        """Record that the file contradicts itself by `gap`, unless that is only rounding."""
        span = max(abs(at - next(iter(points.values()))) for points in self.links.values() for at in points.values())
        if gap > 1e-9 * span:
            self.findings.append(
                Finding(code, f"{what} by {gap:.4g} {self.units}", Severity.WARNING, gap * METRES[self.units])
            )

    def build(self) -> Mechanism:
        """The mechanism. Drives keep the positions they have; see `from_drawn_pose`."""
        if not self.links:
            raise InputError("no links were found; check that it is the right file")
        axes = {name: self.axes.get(name) or heading(points.values()) for name, points in self.links.items()}
        if self.ground is not None:
            axes[self.ground] = 1 + 0j
        order = sorted(self.links, key=lambda name: name != self.ground)
        pose: dict[str, complex] = {}
        for name in order:
            pose |= {point: at for point, at in self.links[name].items() if point not in pose}
        links = [
            Link(n, Points(self.links[n])) if n == self.ground else Link.drawn(n, self.links[n], axes[n]) for n in order
        ]
        sliders = tuple(self._measured(slider, axes) for slider in self.sliders)

        def local(link: str, at: str | complex) -> str | complex:
            if isinstance(at, str) or link == self.ground:
                return at
            return complex((at - next(iter(self.links[link].values()))) / unit(axes[link]))

        return Mechanism(
            tuple(links),
            Points(pose),
            sliders,
            tuple(self.drives),
            tuple(replace(mass, at=local(mass.link, mass.at)) for mass in self.masses),
            tuple(replace(load, at=local(load.link, load.at)) for load in self.loads),
            tuple(self.springs),
            ground=self.ground,
            name=self.name,
            units=self.units,
            gravity=self.gravity,
            findings=tuple(self.findings),
        )

    def _measured(self, slider: Slider, axes: dict[str, complex]) -> Slider:
        start, end = (self.links[slider.guide][point] for point in slider.line)
        if start == end:
            return slider
        holder = slider.link or next(
            (name for name, points in self.links.items() if slider.point in points), slider.guide
        )
        offset = abs(cross(unit(end - start), self.links[holder].get(slider.point, start) - start))
        self.misfit("off-slot", f"slot offset: {slider.point} is off the line of {slider.name}", offset)
        if slider.link is None:
            return slider
        if (
            slider.link not in self.axes
            and slider.link != self.ground
            and len(set(self.links[slider.link].values())) == 1
        ):
            axes[slider.link] = unit(end - start) * rect(1, slider.angle)
            return slider
        return replace(slider, angle=phase(axes[slider.link] / (end - start)))


def from_drawn_pose(mechanism: Mechanism, moves: Iterable[Drive]) -> Mechanism:
    """The mechanism with drives whose ranges and keyframes count from the pose in which it is drawn."""
    mechanism = replace(mechanism, drives=tuple(moves))
    settled = [
        replace(
            drive,
            range=drive.range and (drive.range[0] + drawn, drive.range[1] + drawn),
            keyframes=tuple((time, value + drawn) for time, value in drive.keyframes),
        )
        for drive, drawn in zip(mechanism.drives, drawn_inputs(mechanism).tolist(), strict=True)
    ]
    return replace(mechanism, drives=tuple(settled))


def with_labelled_drives(mechanism: Mechanism, labels: object, names: Mapping[str, str] | None = None) -> Mechanism:
    """The mechanism with the drives that an export's labels give. `names` holds what has been renamed since."""

    def current(name: str | None) -> str | None:
        return name and (names or {}).get(name, name)

    try:
        found = [
            drives.read_drive(t, mechanism.units) for t in Table("", {"drive": labels}).tables("drive", drives.KEYS)
        ]
        renamed = (
            replace(d, link=current(d.link), relative_to=current(d.relative_to), slider=current(d.slider))
            for d in found
        )
        return from_drawn_pose(mechanism, renamed)
    except MechioError as error:
        stale = Finding("drive-label", f"the label of the drive no longer fits and is ignored ({error})")
        return replace(mechanism, findings=(*mechanism.findings, stale))
