"""The four-bar design chart: coupler against rocker, both divided by the crank, for one ground length."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mechio_solvers.analysis.four_bar import as_four_bar, classify
from mechio_solvers.errors import InputError
from mechio_solvers.model import Mechanism

from ..palette import COLOURS
from .style import ACCENT, FONT_SIZE, GREY, INK, add_caption, add_legend, new_figure, style_axes

_FILLS = {"Grashof": "#d9efe6", "triple rocker": "#fdf1d8"}


def design_chart(mechanism: Mechanism) -> Figure:
    """The classes and their boundaries, this design, and all designs with its least transmission angle."""
    if (roles := as_four_bar(mechanism)) is None or not all(length for _, length in roles.values()):
        raise InputError("the design chart is for four-bars with four pins; choose another kind of plot")
    ground, coupler, rocker = (roles[role][1] / roles["crank"][1] for role in ("ground", "coupler", "rocker"))
    near, far = abs(ground - 1), ground + 1
    top = 1.35 * max(far, coupler, rocker)
    figure = new_figure(mechanism.name, 8, 8.7)
    add_caption(
        figure, f"Design chart for R0 = ground / crank = {ground:.4g}. Where it is white, the links cannot be joined."
    )
    axes = figure.add_subplot()
    style_axes(axes, "R3 = rocker / crank [-]", "R2 = coupler / crank [-]")
    axes.set(xlim=(0, top), ylim=(0, top), aspect="equal")
    _shade_classes(axes, ground, top)
    entries: list[tuple[Artist, str]] = []
    for x, y, dashes, label in (
        ((0, far), (far, 0), "-", "R2 + R3 = R0 + 1"),
        ((0, top), (ground - 1, top + ground - 1), "--", "R2 − R3 = R0 − 1"),
        ((0, top), (1 - ground, top + 1 - ground), "-.", "R2 − R3 = −(R0 − 1)"),
    ):
        entries.append((axes.plot(x, y, color=INK, linewidth=1.1, linestyle=dashes)[0], label))
    cosine = (coupler**2 + rocker**2 - near**2) / (2 * coupler * rocker)
    if abs(cosine) < 1 - 1e-9:
        least = np.arccos(cosine)
        # Coupler, rocker and the shortest diagonal form a triangle; the law of sines gives all with this angle.
        opposite = np.linspace(0, np.pi - least, 200)
        sides = near / np.sin(least) * np.sin([opposite, opposite + least])
        (curve,) = axes.plot(*sides, color=COLOURS[0], linewidth=1.8)
        entries.append((curve, f"least transmission angle {np.degrees(least):.2f}°"))
    (design,) = axes.plot(rocker, coupler, "o", color=ACCENT, markeredgecolor="white", markersize=9, zorder=4)
    add_legend(axes, [*entries, (design, f"this design: R2 = {coupler:.4g}, R3 = {rocker:.4g}")], 125)
    return figure


def _shade_classes(axes: Axes, ground: float, top: float) -> None:
    """Each region is bounded by values of R2 + R3 and R2 - R3."""
    near, far = abs(ground - 1), ground + 1
    middle = (near + far) / 2
    for sums, differences, (total, difference), slant in (
        ((near, far), (-near, near), (middle, 0), -45),
        ((near, far), (near, far), (far - 0.28 * (far - near), near + 0.28 * (far - near)), 0),
        ((near, far), (-far, -near), (far - 0.28 * (far - near), -near - 0.28 * (far - near)), 0),
        ((far, 2 * top), (-near, near), (1.7 * top, 0), 45),
        ((far, 2 * top), (near, far), (top + far / 2 - middle / 2, middle), 45),
        ((far, 2 * top), (-far, -near), (top + far / 2 - middle / 2, -middle), 45),
    ):
        x, y = (total - difference) / 2, (total + difference) / 2
        found = classify({"ground": ground, "crank": 1, "coupler": y, "rocker": x})
        if found is None or found.family not in _FILLS:
            continue
        s, d = np.array(sums)[[0, 1, 1, 0]], np.array(differences)[[0, 0, 1, 1]]
        axes.fill((s - d) / 2, (s + d) / 2, color=_FILLS[found.family], linewidth=0, zorder=0)
        if min(np.ptp(sums), np.ptp(differences)) > 0.1 * top:
            label = f"{found.family}\n{found.kind}"
            axes.text(x, y, label, ha="center", va="center", rotation=slant, fontsize=FONT_SIZE - 1, color=GREY)
