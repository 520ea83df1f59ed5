"""What a column's heading may mean: "K.vx", "Kx_mm", "Rocker angle", ".model.K.Translational_Velocity.Y"."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from unicodedata import normalize

from mechio_solvers.model import METRES, Mechanism

from .channels import LINK, POINT, SLIDER, Channel, drive_channel, suits

_MEANINGS = {
    "x": "x px",
    "y": "y py",
    "z": "z pz",
    "x 1": "vx xdot",
    "y 1": "vy ydot",
    "z 1": "vz",
    "x 2": "ax accx xddot",
    "y 2": "ay accy yddot",
    "z 2": "az accz",
    "place": "pos position displacement disp coordinate coord location",
    "1": "v vel velocity speed rate dot",
    "2": "a acc accel acceleration ddot",
    "angle": "angle ang angular theta th phi psi rotation θ φ ϕ ψ",
    "angle 1": "omega w wz ω",
    "angle 2": "alpha wdz α",
    "travel": "travel stroke s length",
    "torque": "torque moment tz tau",
    "force": "force",
    "power": "power",
    "other": "mag magnitude error err diff difference residual jerk relative rel delta prev previous",
    "": "of the point connector anchor link marker translational linear component element last run",
}
_WORDS = {word: set(meaning.split()) for meaning, words in _MEANINGS.items() for word in words.split()}
_UNIT = re.compile(
    rf"[\s_]((?:{'|'.join(METRES)}|inch|deg(?:rees)?|rad(?:ians)?)(?:(?:/|_?per_?|_|p)s(?:ec)?(?:\^?2)?)?|rpm|nm|nmm|ms)$",
    re.IGNORECASE,
)
_TEXTBOOK = (
    {"crank": "2", "coupler": "3", "rocker": "4 output follower"},
    {"crank": "2", "rod": "3 conrod", "block": ""},
    {"crank": "2", "block": "3", "rocker": "4"},
)
"""The links of each template, and their other names."""
_HINTS = ("angle", "omega", "alpha", "travel", "velocity", "acceleration")
"""What a heading such as "rocker (deg)" may leave to its unit."""
_GLUED = re.compile(r"(?i)([va]?)(\w+?)([va]?[xy])|([va]?[xy]|theta|phi|omega|alpha|[θφωα])(\w+)")


class Reading(NamedTuple):
    """`doubt` counts what had to be overlooked. With `named` false the owner is not, or only partly, in the heading."""

    channel: Channel
    doubt: int
    named: bool = True


def words(text: str) -> list[str]:
    """Runs of letters and digits, also parted where a capital follows a small letter."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", normalize("NFKC", text)))


def split_unit(heading: str) -> tuple[str, str | None]:
    """A heading without the unit at its end, as in "x_mm", and that unit."""
    if not (match := _UNIT.search(heading)):
        return heading, None
    return heading[: match.start()], re.sub(r"(?i)(?<=[a-z])(?:_?per_?|_|p)(?=s(?:ec)?(?:\^?2)?$)", "/", match[1])


def is_time(heading: str) -> bool:
    """Whether a heading names the time."""
    found = [word.casefold() for word in words(heading)]
    found = found[:-1] if found[1:] and found[-1] in ("s", "sec", "seconds") else found
    if found[:1] == ["delta"]:
        return False
    return found in (["t"], ["seconds"], ["timestamp"]) or found[-1:] in (["time"], ["zeit"], ["temps"], ["tiempo"])


class Vocabulary:
    """The names of one mechanism. `axes` are the results' names for our x and y; `point` owns what names no owner."""

    def __init__(self, mechanism: Mechanism, channels: Sequence[Channel], point: str | None, axes: str = "xy") -> None:
        self.mechanism, self.point, self.axes = mechanism, point, axes
        self.by_name = {channel.name: channel for channel in channels}
        self._owners: dict[tuple[str, ...], list[tuple[str, bool]]] = defaultdict(list)
        for owner in dict.fromkeys(channel.owner for channel in channels):
            self._owners[_folded(words(owner))].append((owner, True))
            if "." in owner:
                self._owners[_folded(words(owner.partition(".")[2]))].append((owner, False))
        for template in (t for t in _TEXTBOOK if t.keys() == {link.name for link in mechanism.moving_links}):
            for link, aliases in template.items():
                self._alias(aliases, link)
        if len(mechanism.drives) == 1:
            self._alias("drive input motor", "drive")
        if len(mechanism.sliders) == 1:
            self._alias("slider piston ram", mechanism.sliders[0].name)

    def _alias(self, aliases: str, owner: str) -> None:
        for alias in aliases.split():
            self._owners[alias,] = self._owners[alias,] or [(owner, True)]

    def readings(self, heading: str, unit: str | None = None) -> list[Reading]:
        """The least doubtful meanings of a heading, preferring those that suit its unit; several if it is ambiguous."""
        if heading in self.by_name and self.axes == "xy":
            return [Reading(self.by_name[heading], 0)]
        parts = words(heading)[-12:]
        found = list(self._readings(parts))
        if unit:
            hints = _HINTS if _meaning(parts)[0] <= {"place"} else ()
            hinted = [r for hint in hints for r in self._readings([*parts, hint]) if r.named]
            found = [reading for reading in found + hinted if suits(unit, reading.channel)] or found
        least = min((reading.doubt for reading in found), default=0)
        return list({r.channel: r for r in found if r.doubt == least}.values())

    def _readings(self, parts: list[str]) -> Iterator[Reading]:
        splits = [parts]
        for index, word in enumerate(parts):
            is_known = word.casefold() in _WORDS or (word.casefold(),) in self._owners
            if not is_known or (f"{word[0]}.x" in self.by_name and self.point in (None, word[0]) and word[1:]):
                glued = (match for match in (_GLUED.fullmatch(word), re.fullmatch(r"(\D+)(\d)", word)) if match)
                splits += [[*parts[:index], *filter(None, match.groups()), *parts[index + 1 :]] for match in glued]
                splits.append([*parts[:index], word[0], word[1:], *parts[index + 1 :]])
        for split in splits:
            for start in range(len(split)):
                for stop in range(start + 1, len(split) + 1):
                    for owner, whole in self._owners.get(_folded(split[start:stop]), ()):
                        meaning, unknown = _meaning(split[:start] + split[stop:])
                        if any(word.casefold() not in _WORDS for word in split[stop:]) or (unknown and split != parts):
                            continue
                        cased = words(owner)[start - stop :] != split[start:stop]
                        if channel := self._channel(owner if whole else self.point or owner, meaning):
                            yield Reading(channel, 4 * unknown + 2 * (not whole) + cased + (split != parts), whole)
        meaning, unknown = _meaning(parts)
        for owner in self._implied(unknown):
            if channel := self._channel(owner, meaning):
                yield Reading(channel, 4 * unknown + 3, False)

    def _implied(self, unknown: int) -> list[str]:
        """The owners that a heading need not name."""
        m = self.mechanism
        if unknown:
            return [self.point] if self.point else []
        points = (
            [self.point] if self.point else list(m.traced_points or (p for p in m.pose if m.owners[p][0] != m.ground))
        )
        return [*points, "", *(slider.name for slider in m.sliders if not self.point)]

    def _channel(self, owner: str, meaning: set[str]) -> Channel | None:
        m, order = self.mechanism, 2 if "2" in meaning else int("1" in meaning)
        rest, drive = meaning - {"1", "2", "place"}, len(m.drives) == 1
        slider = next((s for s in m.sliders if owner == s.name or (owner == s.link and s.guide == m.ground)), None)
        names = []
        if len(rest) == 1 and (axis := next(iter(rest))) in tuple(self.axes):
            point = slider.point if slider else owner
            names.append(f"{point}.{POINT[self.axes.index(axis)][order]}")
        if meaning and rest <= {"travel"}:
            names.append(f"{slider.name if slider else owner}.{SLIDER[order]}")
        if (effort := rest - {"z"}) in ({"torque"}, {"force"}, {"power"}):
            drives = drive and owner in ("", m.drives[0].link, m.drives[0].slider)
            names.append(f"{'drive' if drives else owner}.{effort.pop()}")
        elif drive and (owner == "drive" or (not owner and not order and rest == {"angle"} and m.drives[0].link)):
            names += [drive_channel(m, 0, order)] if rest <= {"angle", "travel"} else []
        elif meaning and rest <= {"angle", "z"} and rest != {"z"}:
            names.append(f"{owner}.{LINK[order]}")
        return next((self.by_name[name] for name in names if name in self.by_name), None)


def _folded(parts: list[str]) -> tuple[str, ...]:
    return tuple(part.casefold() for part in parts)


def _meaning(parts: list[str]) -> tuple[set[str], int]:
    """What the known words say together, and how many are unknown."""
    known = [_WORDS[word] for word in _folded(parts) if word in _WORDS]
    return set().union(*known), len(parts) - len(known)
