"""The dimensions of matched parts, side by side."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations, product
from math import degrees

from mechio_solvers.arrays import best_fit, dot, unit, wrap

from .matching import Match
from .outline import Joint, Line, Outline, Part, angle_between
from .report import Dimension

_ALL_PAIRS = 12
"""A part with more points than this is measured from two of them, not pair by pair."""


@dataclass
class PartPair:
    """The points and lines that two matched parts share, under our names: ours first, theirs second."""

    ours: Part
    theirs: Part
    points: dict[str, tuple[complex, complex]]
    lines: dict[str, tuple[Line, Line]] = field(default_factory=dict)

    def measures(self, size: float) -> Iterator[tuple[str, float, float, bool]]:
        """Each dimension's name, its two values, and whether it is an angle. Offsets are signed, for handedness."""
        points = self.points
        spans = list(combinations(points, 2))
        base = max(spans, key=lambda span: abs(points[span[0]][0] - points[span[1]][0]), default=None)
        pins = [span for span in spans if all(Joint(end) in self.ours.joints for end in span)]
        if (
            base
            and pins
            and abs(points[pins[0][0]][0] - points[pins[0][1]][0]) > abs(points[base[0]][0] - points[base[1]][0]) / 4
        ):
            base = pins[0]
        for a, b in spans:
            if len(points) <= _ALL_PAIRS or (base and {a, b} & set(base)):
                yield f"{a}-{b}", abs(points[a][0] - points[b][0]), abs(points[a][1] - points[b][1]), False
        if base and abs(points[base[0]][0] - points[base[1]][0]) > 1e-9 * size:
            start, end = points[base[0]], points[base[1]]
            axes = [Line(start[side], unit(end[side] - start[side] or 1)) for side in (0, 1)]
            for name, at in points.items():
                if name not in base:
                    yield (
                        f"{name} off the line {base[0]}-{base[1]}",
                        axes[0].offset(at[0]),
                        axes[1].offset(at[1]),
                        False,
                    )
            for name, (first, second) in self.lines.items():
                along = dot(first.direction, end[0] - start[0]), dot(second.direction, end[1] - start[1])
                yield f"{base[0]}-{base[1]} along {name}", *along, False
        for (name, (first, second)), (point, at) in product(self.lines.items(), points.items()):
            if at[0] != first.origin or at[1] != second.origin:
                yield f"slot offset of {point} from {name}", first.offset(at[0]), second.offset(at[1]), False
        for a, b in combinations(self.lines, 2):
            ours, theirs = (angle_between(self.lines[a][side], self.lines[b][side]) for side in (0, 1))
            yield f"angle from {a} to {b}", ours, ours + wrap(theirs - ours), True

    def misfit(self, size: float) -> float:
        """The sum of all differences, as a length."""
        return sum(
            abs(found - expected) * (size if is_angle else 1) for _, expected, found, is_angle in self.measures(size)
        )

    def placement(self, size: float) -> tuple[complex, complex]:
        """The origin and x axis that lay our part over theirs, in their drawn pose."""
        marks = list(self.points.values())
        middle = [sum(at[side] for at in marks) / len(marks) if marks else 0j for side in (0, 1)]
        for lines in self.lines.values():
            feet = [
                line.origin + line.direction * dot(line.direction, at - line.origin)
                for line, at in zip(lines, middle, strict=True)
            ]
            marks += [
                (feet[0] + reach * lines[0].direction, feet[1] + reach * lines[1].direction) for reach in (0, size)
            ]
        shift, turn = best_fit(*zip(*marks, strict=True)) if marks else (0j, 1 + 0j)
        return self.theirs.origin + self.theirs.axis * shift, self.theirs.axis * turn


@dataclass
class Comparison:
    """One way of laying their mechanism over ours."""

    pairs: list[PartPair]
    dimensions: list[Dimension]
    missing: list[str]
    extra: list[str]
    misfit: float

    @property
    def ok(self) -> bool:
        """Whether everything is there, and within tolerance."""
        return not self.missing and all(dimension.ok for dimension in self.dimensions)


def comparisons(ours: Outline, theirs: Outline, match: Match, tolerance: float) -> Iterator[Comparison]:
    """A comparison for each way of directing their slides, since a file may draw a line either way."""
    slides = [joint for joint in ours.joints if joint.is_slide]
    if len(slides) <= 4:
        choices = list(product((1, -1), repeat=len(slides)))
    else:
        senses = [1] * len(slides)
        for index in range(len(slides)):
            trials = ([*senses[:index], sense, *senses[index + 1 :]] for sense in (1, -1))
            senses = min(
                trials, key=lambda s: _compare(ours, theirs, match, dict(zip(slides, s, strict=True)), tolerance).misfit
            )
        choices = [tuple(senses)]
    for choice in choices:
        yield _compare(ours, theirs, match, dict(zip(slides, choice, strict=True)), tolerance)


def _compare(ours: Outline, theirs: Outline, match: Match, senses: Mapping[Joint, int], tolerance: float) -> Comparison:
    pairs = {}
    for part in (part for part in ours.parts if part.links):
        other = match.parts[part]
        pins = (point for point in part.points if Joint(point) in part.joints)
        pairs[part] = PartPair(
            part, other, {p: (part.points[p], other.points[match.joints[Joint(p)].name]) for p in pins}
        )
    for slide, sense in senses.items():
        _share_line(slide.name, match.joints[slide].name, sense, [pairs[part] for part in ours.joints[slide]])
    missing, extra, dimensions = [], [], []
    for pair in pairs.values():
        lacking, spare = _share_free_points(pair, ours, theirs)
        missing += lacking
        extra += spare
        for name, expected, found, is_angle in pair.measures(ours.size):
            values = (
                (degrees(expected), degrees(found), degrees(tolerance / ours.size))
                if is_angle
                else (expected, found, tolerance)
            )
            unit_name = "deg" if is_angle else ours.mechanism.units
            dimensions.append(
                Dimension(f"{pair.ours.name} {name}", float(values[0]), float(values[1]), values[2], unit_name)
            )
    misfit = sum(pair.misfit(ours.size) for pair in pairs.values()) + ours.size * len(missing)
    return Comparison(list(pairs.values()), dimensions, missing, extra, misfit)


def _share_line(name: str, their_name: str, sense: int, pairs: list[PartPair]) -> None:
    """Add a slide's line to both its parts. Each side's is moved sideways to pass through the same pin of the rider."""
    anchor = next(((pair, at) for pair in pairs[::-1] for at in pair.points.values()), None)
    shifts = (0.0, 0.0)
    if anchor:
        holder, at = anchor
        shifts = holder.ours.lines[name].offset(at[0]), holder.theirs.lines[their_name].offset(at[1])
    for pair in pairs:
        first, second = pair.ours.lines[name], pair.theirs.lines[their_name]
        origins = first.origin + 1j * first.direction * shifts[0], second.origin + 1j * second.direction * shifts[1]
        origins = anchor[1] if anchor and anchor[0] is pair else origins
        pair.lines[name] = Line(origins[0], first.direction), Line(origins[1], sense * second.direction)


def _share_free_points(pair: PartPair, ours: Outline, theirs: Outline) -> tuple[list[str], list[str]]:
    """Pair traced points by name, else by place. Returns those that they lack and those that only they have."""
    own, spare = ours.free_points(pair.ours), theirs.free_points(pair.theirs)
    missing = []
    for point in sorted(own, key=lambda point: point not in spare):
        measured = any(abs(at - pair.ours.points[point]) < 1e-9 * ours.size for at, _ in pair.points.values())
        if point not in spare and (measured or ours.is_incidental(pair.ours, point)):
            continue

        def misfit(candidate: str, point: str = point) -> float:
            points = pair.points | {point: (pair.ours.points[point], pair.theirs.points[candidate])}
            return PartPair(pair.ours, pair.theirs, points, pair.lines).misfit(ours.size)

        choices = [
            c
            for c in spare
            if c not in own and not (theirs.is_incidental(pair.theirs, c) and misfit(c) > 0.01 * ours.size)
        ]
        if (other := point if point in spare else min(choices, key=misfit, default=None)) is None:
            missing.append(point)
            continue
        spare.remove(other)
        pair.points[point] = pair.ours.points[point], pair.theirs.points[other]
    return missing, [point for point in spare if not theirs.is_incidental(pair.theirs, point)]
