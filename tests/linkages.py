"""Random linkages, grown group by group from a drawn pose so that they always assemble."""

import numpy as np

import mechio

GROUPS = ("RRR", "RRP", "RPR", "PRP", "RPP", "triad")


class Grower:
    def __init__(self, seed, scale):
        self.random, self.scale = np.random.default_rng(seed), scale
        self.points, self.links, self.sliders = {}, {"ground": []}, {}

    def point(self, at=None):
        name = f"P{len(self.points)}"
        self.points[name] = complex(*self.random.uniform(-1, 1, 2)) if at is None else at
        return name

    def link(self, *points):
        name = f"L{len(self.links)}"
        self.links[name] = list(points)
        return name

    def pin_on(self, link):
        self.links[link].append(self.point())
        return self.links[link][-1]

    def slide(self, guide, point, link):
        direction = np.exp(1j * self.random.uniform(0, 7))
        line = [self.point(self.points[point] + reach * direction) for reach in (-0.3, 0.4)]
        self.links[guide] += line
        self.sliders[f"S{len(self.sliders)}"] = {"point": point, "guide": guide, "line": line, "link": link}

    def add(self, kind):
        """A group between the newest link and any earlier one."""
        *earlier, newest = self.links
        other, joint = earlier[self.random.integers(len(earlier))], self.point()
        if kind == "triad":
            corners = [joint, self.point(), self.point()]
            for corner, base in zip(corners, (newest, other, "ground"), strict=True):
                self.link(self.pin_on(base), corner)
            self.link(*corners)
            return
        first = self.link(joint) if kind == "PRP" else self.link(self.pin_on(newest), joint)
        if kind == "RRR":
            self.link(self.pin_on(other), joint)
        elif kind == "RPR":
            self.slide(self.link(self.pin_on(other)), joint, first)
        elif kind == "RPP":
            second = self.link(self.point())
            self.slide(second, joint, first)
            self.slide(other, self.links[second][0], second)
        else:
            self.slide(other, joint, self.link(joint))
            if kind == "PRP":
                self.slide(newest, joint, first)

    def build(self, drive):
        points = {name: [at.real * self.scale, at.imag * self.scale] for name, at in self.points.items()}
        return mechio.build(points=points, links=self.links, sliders=self.sliders, drive=drive)


def random_linkage(seed, groups, scale=100.0, **drive):
    grower = Grower(seed, scale)
    crank = grower.link(grower.pin_on("ground"), grower.point())
    for kind in groups:
        grower.add(kind)
    return grower.build({"link": crank, "speed": "1 rad/s", **drive})
