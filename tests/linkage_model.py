"""A strict model of how Linkage reads and moves a file, from the documented rules. It uses no code of mechio's."""

import re
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import least_squares

MM = 25.4 / 96
_ATTRIBUTES = {
    "linkage2": set(),
    "program": {"zoom", "xoffset", "yoffset", "scalefactor", "units"},
    "connector": {"id", "name", "layer", "x", "y", "anchor", "draw", "slider", "input", "rpm", "limitangle"}
    | {"startoffset"},
    "slidelimit": {"id"},
    "Link": {"id", "name", "layer", "linesize", "solid", "actuator", "throw", "cpm", "startoffset"},
}


class RejectedError(Exception):
    """Linkage would refuse the file, misread it, or stop."""


def need(condition, reason):
    if not condition:
        raise RejectedError(reason)


@dataclass(eq=False)
class Tag:
    name: str
    text: str
    children: list = field(default_factory=list)

    def get(self, key):
        """The first `key="`, even at the end of a longer name; nothing is unescaped."""
        found = re.search(f'{key}="([^"]*)"', self.text)
        return found[1] if found else ""

    def number(self, key):
        need(re.fullmatch(r"(-?\d+(\.\d+)?)?", self.get(key)), f"{key} is no plain decimal")
        return float(self.get(key) or 0)

    def flag(self, key):
        return self.get(key) == "true"

    def all(self, name):
        return [child for child in self.children if child.name == name]


def parse(data):
    need(data.isascii() and data.lstrip().startswith(b"<linkage2>"), "not ASCII, or something before <linkage2>")
    stack = [Tag("", "")]
    for piece in filter(str.strip, re.split(r"(<[^<>]*>)", data.decode())):
        if piece == f"</{stack[-1].name}>":
            stack.pop()
            continue
        shape = re.fullmatch(r'<(\w+)((?: [a-z]+="[^"&]*")*) ?(/?)>', piece)
        need(shape and shape[1] in _ATTRIBUTES, f"cannot read {piece}")
        tag, written = Tag(shape[1], shape[2]), dict(re.findall(r' (\w+)="([^"]*)"', shape[2]))
        need(written.keys() <= _ATTRIBUTES[tag.name], f"unknown attribute in {piece}")
        need(all(tag.get(key) == written.get(key, "") for key in _ATTRIBUTES[tag.name]), f"misread: {piece}")
        stack[-1].children.append(tag)
        if not shape[3]:
            stack.append(tag)
    need(len(stack) == 1, "tags do not balance")
    return stack[0].children[0]


def _stroke(done, span):
    return span - abs(done % (2 * span) - span)


class Model:
    """Connectors are indexed as in the file; places are in stored units."""

    def __init__(self, data):
        root = parse(data)
        self.program, self.connectors = root.all("program")[0], root.all("connector")
        index = {tag.get("id"): number for number, tag in enumerate(self.connectors)}
        need(len(index) == len(self.connectors), "an id is repeated")
        self.start = np.array([tag.number("x") + 1j * tag.number("y") for tag in self.connectors])
        self.links = {tag: [index[c.get("id")] for c in tag.all("connector")] for tag in root.all("Link")}
        need({n for held in self.links.values() for n in held} == set(index.values()), "a connector is on no link")
        self.anchors = {number for number, tag in enumerate(self.connectors) if tag.flag("anchor")}
        self.sliders = [
            (number, *(index[limit.get("id")] for limit in tag.all("slidelimit")))
            for number, tag in enumerate(self.connectors)
            if tag.flag("slider")
        ]
        for _, *limits in self.sliders:
            need(len(limits) == 2, "a slider needs two limits")
            need(any(set(limits) <= set(held) for held in (self.anchors, *self.links.values())), "limits share no link")
        need(all(n in self.anchors for n, tag in enumerate(self.connectors) if tag.flag("input")), "input not anchored")
        need(np.abs(self._errors(self.start, 0.0)).max() < 1e-6, "a slider is off its path")
        self._check_stops(self.start)

    def _turn(self, motor, time):
        rpm, span, done = (motor.number(key) for key in ("rpm", "limitangle", "startoffset"))
        need(0 <= done <= span, "the start offset is outside the swing")
        angle = 6 * abs(rpm) * time
        return np.exp(-1j * np.sign(rpm) * np.radians(_stroke(angle + done, span) - done if span else angle))

    def _extension(self, actuator, time):
        cpm, span, done = (actuator.number(key) for key in ("cpm", "throw", "startoffset"))
        need(0 <= done <= span, "the start offset is outside the throw")
        return np.sign(cpm) * (_stroke(2 * span * abs(cpm) * time / 60 + done, span) - done)

    def _errors(self, at, time):
        start, errors = self.start, [at[n] - self.start[n] for n in self.anchors]
        for tag, held in self.links.items():
            if len(held) < 2 or set(held) <= self.anchors:
                continue
            a, b = held[0], max(held, key=lambda n: abs(start[n] - start[held[0]]))
            length = abs(start[b] - start[a]) + (self._extension(tag, time) if tag.flag("actuator") else 0)
            errors.append(abs(at[b] - at[a]) - length)
            errors += [at[n] - at[a] - (at[b] - at[a]) * (start[n] - start[a]) / (start[b] - start[a]) for n in held]
            for m in (n for n in held if self.connectors[n].flag("input")):
                errors += [at[n] - at[m] - (start[n] - start[m]) * self._turn(self.connectors[m], time) for n in held]
        errors += [((at[p] - at[a]) / (at[b] - at[a])).imag * abs(at[b] - at[a]) for p, a, b in self.sliders]
        return np.array(errors, complex).view(float)

    def _check_stops(self, at):
        need(all(0 < ((at[p] - at[a]) / (at[b] - at[a])).real < 1 for p, a, b in self.sliders), "a slider hits a limit")

    def run(self, times):
        """Every connector's place in mm at each time, each pose found from the one before."""
        at, poses = self.start, []
        for time in times:
            fit = least_squares(
                lambda x, time=time: self._errors(x.view(complex), time), at.view(float), method="lm", xtol=1e-12
            )
            need(np.abs(fit.fun).max() < 1e-6, f"the loops do not close at {time} s")
            self._check_stops(at := fit.x.view(complex))
            poses.append(at * MM)
        return np.array(poses)
