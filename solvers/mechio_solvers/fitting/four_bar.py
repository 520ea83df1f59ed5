"""Every four-bar whose crank turns fully, in variables that always assemble.

With coupler b and rocker c, the extreme transmission angles fix |ground - crank| and ground + crank by the law of
cosines. Varying those two angles, instead of the lengths, keeps every trial a crank-rocker or a drag link.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import TURN, Complexes, Floats, dot
from ..model import Drive, Link, Mechanism, Points
from .problem import MARGIN, Bounds, Outcome, Targets, Trials, in_order, spacings

GUESSES = 4000
LEAST_TRANSMISSION = np.radians(1)
HANDY_SIZE, LARGEST_SIZE = 2.0, 30.0
"""Lengths as multiples of the path's size: beyond the first a design loses favour, and the second is the limit."""
HANDY_RATIO = 8.0
"""A design loses favour where its longest link is more than this many times its shortest."""


class _Design(NamedTuple):
    """Columns of dimensions, as shares of the path's size. `arm` is K in the coupler's frame."""

    ground: Floats
    crank: Floats
    coupler: Floats
    rocker: Floats
    cosines: Floats
    origin: Complexes
    tilt: Floats
    arm: Complexes
    side: Floats

    def pose(self, inputs: Floats) -> tuple[Complexes, Complexes]:
        """The crank as a vector, and the coupler's direction."""
        crank = self.crank * np.exp(1j * inputs)
        diagonal = self.ground * np.exp(1j * self.tilt) - crank
        square = dot(diagonal, diagonal)
        along = (square + self.coupler**2 - self.rocker**2) / (2 * self.coupler)
        return crank, diagonal * (along + 1j * self.side * np.sqrt(square - along**2)) / square


class FourBars:
    """Variables: two for the transmission angle, log(coupler / rocker), tilt, log(crank), origin and arm.

    Choices: direction, branch, and whether the ground is shorter than the crank.
    """

    point = "K"
    population = 160

    def __init__(self, targets: Targets, bounds: Bounds, units: str) -> None:
        self.targets, self.units = targets, units
        self.reach = np.pi / 2 - max(bounds.transmission + MARGIN / 100, LEAST_TRANSMISSION)
        shortest, longest = bounds.shortest / targets.size, bounds.longest / targets.size
        self.handy = max(HANDY_SIZE, 3 * shortest)
        self.bounds = Bounds(shortest, longest if np.isfinite(longest) else LARGEST_SIZE * max(1.0, shortest))

    def _design(self, trials: Trials) -> _Design:
        first, second, ratio, tilt, scale, x, y, along, across = trials.variables.T[..., None]
        _, side, drag = trials.choices.T[..., None]
        cosines = np.sin(self.reach * np.sin(np.hstack([first, second])))
        coupler = np.exp(ratio)
        one, other = np.sqrt(coupler**2 + 1 - 2 * coupler * cosines).T[..., None]
        long, short = (one + other) / 2, np.abs(one - other) / 2
        crank = np.exp(scale)
        rocker = crank / np.where(drag, long, short)
        ground = rocker * np.where(drag, short, long)
        return _Design(ground, crank, coupler * rocker, rocker, cosines, x + 1j * y, tilt, along + 1j * across, side)

    def guess(self, targets: Complexes, progress: Floats, inputs: Floats | None, random: np.random.Generator) -> Trials:
        """Random proportions and timings. Crank, arm and origin enter linearly, so they are solved for."""
        variables = np.zeros((GUESSES, 9))
        variables[:, :4] = random.uniform([-0.2, -1.3, -1.3, 0], [1.3, 0.4, 1.3, TURN], (GUESSES, 4))
        choices = np.column_stack([random.choice([-1.0, 1.0], (GUESSES, 2)), random.random(GUESSES) < 0.15])
        if inputs is None:
            span = TURN * np.minimum(random.uniform(0.1, 1.4, (GUESSES, 1)), 1 - 1 / len(targets))
            angles = choices[:, :1] * span * spacings(progress, GUESSES, random)
        else:
            angles = np.tile(inputs, (GUESSES, 1))
            choices[:, 0] = np.copysign(1, np.diff(np.unwrap(inputs)).sum())
        crank, coupler = self._design(Trials(variables, angles, choices)).pose(angles)
        first, second = (x - x.mean(axis=1, keepdims=True) for x in (crank, coupler))
        radius = _share(first - second * _share(second, first), targets)
        if inputs is not None:
            radius = np.maximum(radius.real, 0.02) + 0j
        arm = _share(second, targets - radius * first)
        origin = (targets - radius * crank - arm * coupler).mean(axis=1, keepdims=True)
        turn = np.angle(radius)
        arm *= np.exp(-1j * turn)
        variables[:, 3:] = np.hstack(
            [variables[:, 3:4] + turn, np.log(np.abs(radius)), origin.view(float), arm.view(float)]
        )
        return Trials(variables, angles + turn, choices)

    def evaluate(self, trials: Trials) -> Outcome:
        """Faults are a poor transmission angle, bulk and uneven lengths."""
        design = self._design(trials)
        crank, coupler = design.pose(trials.inputs)
        bars = np.hstack(design[:4])
        lengths = np.hstack([bars, np.abs(design.arm), np.abs(design.arm - design.coupler)])
        longest = lengths.max(axis=1, keepdims=True)
        bulk = np.log(np.maximum(np.hstack([lengths / self.handy, longest / bars / HANDY_RATIO]), 1.0))
        excess = np.hstack([self.bounds.excess(bars), replace(self.bounds, shortest=0.0).excess(lengths[:, 4:])])
        return Outcome(design.origin + crank + design.arm * coupler, excess, np.hstack([2 * design.cosines**2, bulk]))

    def confine(self, inputs: Floats, direction: Floats) -> Floats:
        """In order, within one turn."""
        return in_order(inputs, direction, TURN)

    def build(self, trial: Trials) -> tuple[Mechanism, Floats]:
        """A four-bar named like the template, that starts at the first target and turns towards the second."""
        design, size = self._design(trial), self.targets.size
        inputs = trial.inputs[0]
        if self.targets.inputs is None:
            inputs = inputs - TURN * np.floor(inputs[0] / TURN)
        ground, crank, coupler, rocker = (size * length.item() for length in design[:4])
        origin, arm = self.targets.centre + size * design.origin.item(), size * design.arm.item()
        pivots = {"A0": origin, "B0": origin + ground * np.exp(1j * design.tilt.item())}
        radius, axis = (part.item() for part in design.pose(inputs[:1]))
        a = origin + size * radius
        links = (
            Link("ground", Points(pivots)),
            Link("crank", Points({"A0": 0, "A": crank})),
            Link("coupler", Points({"A": 0, "B": coupler, "K": arm})),
            Link("rocker", Points({"B0": 0, "B": rocker})),
        )
        pose = Points({**pivots, "A": a, "B": a + coupler * axis, "K": a + arm * axis})
        drive = Drive("crank", start=float(inputs[0]), speed=float(TURN * trial.choices[0, 0]))
        return Mechanism(links, pose, drives=(drive,), name="Fitted four-bar", units=self.units), inputs


def _share(basis: Complexes, of: Complexes) -> Complexes:
    """The multiple of each row of `basis` that is nearest to `of`."""
    weight = dot(basis, basis).sum(axis=1, keepdims=True)
    return np.asarray((basis.conjugate() * of).sum(axis=1, keepdims=True) / (weight + 1e-12))
