"""The rigid bodies of a document: the ground, and the links that move."""

from collections.abc import Iterable

from mechio_solvers.errors import listing
from mechio_solvers.findings import note

from ..draft import Draft, fresh
from .document import Bar, Document


class Bodies:
    """Fills a draft with links. `holders` has the links that hold each connector, and `points` its point's name."""

    def __init__(self, document: Document, draft: Draft) -> None:
        self.document, self.draft = document, draft
        self.holders: dict[int, list[str]] = {number: [] for number in document.connectors}
        self.points: dict[int, str] = {}
        self.actuators = [bar for bar in document.bars if bar.stroke]
        self._taken: set[str] = set()
        members = self._members()
        for link, numbers in members.items():
            for number in numbers:
                self.holders[number].append(link)
        self._name_points()
        for link, numbers in members.items():
            draft.links[link] = self._placed(numbers)
        ends = {number for bar in self.actuators for number in bar.connectors}
        self.loose = {number for number, links in self.holders.items() if not links and number not in ends}

    def add_link(self, wanted: str, numbers: Iterable[int]) -> str:
        """A further link on some connectors. Returns its name."""
        link, numbers = fresh(wanted, self.draft.links), list(numbers)
        self.draft.links[link] = self._placed(numbers)
        for number in numbers:
            self.holders[number].append(link)
        return link

    def add_point(self, wanted: str, link: str, at: complex) -> str:
        """A point of a link that is no connector. Returns its name."""
        point = self._new_name(wanted)
        self.draft.links[link][point] = at
        return point

    def sharing(self, *numbers: int) -> list[str]:
        """The links that hold all these connectors."""
        return [link for link in self.holders[numbers[0]] if all(link in self.holders[other] for other in numbers)]

    def _placed(self, numbers: Iterable[int]) -> dict[str, complex]:
        return {self.points[number]: self.document.connectors[number].at for number in numbers}

    def _new_name(self, wanted: str) -> str:
        self._taken.add(name := fresh(wanted, self._taken))
        return name

    def _members(self) -> dict[str, list[int]]:
        """Each body's connectors. The ground is the anchors, and every link that has two of them."""
        connectors, members = self.document.connectors, {}
        anchors = [number for number, connector in connectors.items() if connector.anchor]
        bars = [bar for bar in self.document.bars if len(bar.connectors) > 1 and not bar.stroke]
        fixed = [bar for bar in bars if sum(connectors[number].anchor for number in bar.connectors) > 1]
        if anchors:
            self.draft.ground = next((bar.name for bar in fixed if bar.is_named), "ground")
            members[self.draft.ground] = _distinct([*anchors, *(n for bar in fixed for n in bar.connectors)])
        groups: dict[tuple[int | None, int], list[Bar]] = {}
        for index, bar in enumerate(bar for bar in bars if bar not in fixed):
            motor = next((n for n in bar.connectors if connectors[n].anchor and connectors[n].motor), None)
            groups.setdefault((motor, index if motor is None else 0), []).append(bar)
        for (motor, _), group in groups.items():
            link = fresh("+".join(bar.name for bar in group), {"ground", *members})
            pivot = [] if motor is None else [motor]
            members[link] = _distinct([*pivot, *(number for bar in group for number in bar.connectors)])
            if len(group) > 1:
                message = f"one input turns {listing(bar.name for bar in group)}, so they are the one link {link}"
                self.draft.findings.append(note("joined-links", message))
        return members

    def _name_points(self) -> None:
        """Connectors of one body that have the same name and place are one point; other namesakes are numbered."""
        seen: dict[tuple[str, complex, str], str] = {}
        for number, connector in self.document.connectors.items():
            keys = [(connector.name, connector.at, link) for link in self.holders[number]]
            self.points[number] = next((seen[key] for key in keys if key in seen), "") or self._new_name(connector.name)
            seen |= dict.fromkeys(keys, self.points[number])


def _distinct(numbers: list[int]) -> list[int]:
    return list(dict.fromkeys(numbers))
