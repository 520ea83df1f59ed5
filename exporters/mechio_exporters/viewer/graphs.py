"""The data of the plots and of the readout: columns of the motion table, in the groups that `plot` draws."""

from typing import Any

import numpy as np

from mechio_solvers.analysis.angles import POOR
from mechio_solvers.arrays import Floats
from mechio_solvers.model import Mechanism
from mechio_solvers.motion import Motion

from ..plots.columns import Panel, columns_of, is_steady, topics

_DIGITS = 7


def graphs(motion: Motion) -> dict[str, Any]:
    """The drives' positions, what the curves can be drawn against (the default first), and each topic's panels."""
    mechanism = motion.mechanism
    drives = [
        {
            "name": f"{drive.name} {'angle' if drive.is_angle else 'travel' if drive.slider else 'length'}",
            "unit": "deg" if drive.is_angle else mechanism.units,
            "values": _rounded(np.degrees(now.position) if drive.is_angle else now.position),
        }
        for drive, now in zip(mechanism.drives, motion.drives, strict=True)
    ]
    time = {"name": "time", "unit": "s", "values": _rounded(motion.time)}
    return {
        "drives": drives,
        "abscissas": [drives[0], time] if is_steady(motion) else [time],
        "topics": [
            {"name": name, "panels": [_panel(mechanism, panel) for panel in panels]}
            for name, panels in topics(motion, columns_of(motion)).items()
            if panels
        ],
    }


def _panel(mechanism: Mechanism, panel: Panel) -> dict[str, Any]:
    """A link's curves have its colour in the drawing. `poor` is how near to 0 or 180 a transmission angle is poor."""
    first, links = panel[0], {link.name: index for index, link in enumerate(mechanism.moving_links)}
    by_link = all(column.owner in links and column.quantity in ("angle", "omega", "alpha") for column in panel)
    return {
        "name": first.title,
        "unit": first.unit,
        "poor": float(np.degrees(POOR)) if first.quantity == "transmission" else None,
        "curves": [
            {
                "name": column.name,
                "label": column.owner if by_link or first.quantity == "transmission" else column.name,
                "colour": links[column.owner] if by_link else index,
                "values": _rounded(column.values),
            }
            for index, column in enumerate(panel)
        ],
    }


def _rounded(values: Floats) -> list[float | None]:
    """Seven significant digits, and None for what is undetermined."""
    known = np.isfinite(values)
    finite = np.where(known, values, 0.0)
    scale = 10 ** np.clip(_DIGITS - 1 - np.floor(np.log10(np.abs(finite) + 1e-300)), 0, 22)
    rounded = (np.round(finite * scale) / scale + 0.0).astype(object)
    rounded[~known] = None
    return list(rounded)
