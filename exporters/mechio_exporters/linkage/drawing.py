"""A mechanism as Linkage holds it: connectors, and the links that list them. Lengths are in the mechanism's unit."""

from dataclasses import dataclass, field

from ..naming import Namer
from ..snapshot import Snapshot


@dataclass(frozen=True)
class Input:
    """`rate` is in rpm or cpm, `span` is the swing in degrees or the throw, and `done` is the start offset."""

    rate: float
    span: float = 0.0
    done: float = 0.0


@dataclass(eq=False)
class Connector:
    """A point. With `limits` it is a slider, and with a `motor` it turns all its links."""

    name: str
    at: complex
    anchor: bool = False
    traced: bool = False
    limits: tuple["Connector", ...] = ()
    motor: Input | None = None


@dataclass(eq=False)
class Bar:
    """A link; with a `stroke`, an actuator."""

    name: str
    connectors: list[Connector] = field(default_factory=list)
    stroke: Input | None = None


class Drawing:
    """`points` and `links` are keyed by the mechanism's names; `connectors` and `bars` hold what was added too."""

    def __init__(self, pose: Snapshot) -> None:
        self.pose, self.mechanism = pose, pose.mechanism
        self._point_name, self._link_name = Namer(ascii_only=True), Namer(ascii_only=True)
        ground, traced = self.mechanism.ground, set(self.mechanism.traced_points)
        self.points = {
            point: Connector(self._point_name(point), at, ground in self.mechanism.owners[point], point in traced)
            for point, at in pose.points.items()
        }
        self.connectors = list(self.points.values())
        self.bars: list[Bar] = []
        self.links = {k.name: self.add_bar(k.name, [self.points[p] for p in k.points]) for k in self.mechanism.links}
        sliding = {slider.link for slider in self.mechanism.sliders}
        for link in self.mechanism.moving_links:
            if len(link.points) == 1 and link.name not in sliding:
                self.add_connector(f"{link.name}_mark", link.name, pose.world(link.name, self.mechanism.size / 4 + 0j))

    def add_bar(self, wanted: str, connectors: list[Connector], stroke: Input | None = None) -> Bar:
        """A new link."""
        self.bars.append(Bar(self._link_name(wanted), connectors, stroke))
        return self.bars[-1]

    def add_connector(self, wanted: str, link: str, at: complex) -> Connector:
        """A new connector of one link."""
        self.connectors.append(Connector(self._point_name(wanted), at, link == self.mechanism.ground))
        self.links[link].connectors.append(self.connectors[-1])
        return self.connectors[-1]

    def twin(self, connector: Connector, link: str) -> Connector:
        """A second connector of a link at the same place, for a role that the first cannot take as well."""
        self.connectors.append(Connector(connector.name, connector.at, link == self.mechanism.ground))
        self.links[link].connectors.append(self.connectors[-1])
        return self.connectors[-1]

    def holders(self, connector: Connector) -> list[Bar]:
        """The links that list a connector."""
        return [bar for bar in self.bars if connector in bar.connectors]
