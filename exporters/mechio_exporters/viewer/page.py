"""The page: its style, its scripts and the solved motion in one file that asks the network for nothing."""

import hashlib
import html
import json
from base64 import b64encode
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from mechio_solvers.findings import Finding, note
from mechio_solvers.model import Mechanism
from mechio_solvers.motion import solution_of
from mechio_solvers.solve import solve_cycle

from ..naming import one_line
from ..output import Options, Output
from ..plates import plates_of
from ..plots.scene import Scene
from ..snapshot import snapshot
from .drawing import drawing
from .graphs import graphs

FORMAT = 1
_MOST_STEPS, _MOST_POSES = 5000, 200_000
"""A page stays quick to open up to so many steps, and so many steps times links."""
_SCRIPTS = ("elements.js", "viewport.js", "stage.js", "plot.js", "plots.js", "player.js")


def write(mechanism: Mechanism, options: Options) -> Output:
    """One cycle in `steps` intervals. A mechanism without drives stands still."""
    content, findings = _moving(mechanism, options.steps) if mechanism.drives else _still(mechanism)
    findings += plates_of(mechanism).findings
    notes = [finding.message for finding in findings]
    return Output({".html": _page(mechanism.name, {"format": FORMAT, **content, "notes": notes})}, findings)


def _moving(mechanism: Mechanism, wanted: int) -> tuple[dict[str, Any], list[Finding]]:
    steps = min(wanted, _MOST_STEPS, _MOST_POSES // len(mechanism.links))
    motion = solve_cycle(mechanism, steps + 1, closed=True)
    solution, findings = solution_of(motion), list(motion.findings)
    if steps < wanted:
        findings.append(note("fewer-steps", f"the page holds {steps:,} steps, not {wanted:,}, to stay quick to open"))
    frames = {k.name: (solution.carried(k.name, 0j), solution.rotation(k.name)) for k in mechanism.links}
    return {"time": motion.time.tolist(), **drawing(Scene.moving(motion), frames), **graphs(motion)}, findings


def _still(mechanism: Mechanism) -> tuple[dict[str, Any], list[Finding]]:
    pose = snapshot(mechanism)
    frames = {link: (np.array([origin]), np.array([axis])) for link, (origin, axis) in pose.frames.items()}
    content = drawing(Scene.at_rest(mechanism, pose.points), frames)
    return {"time": [0.0], **content, "drives": [], "abscissas": [], "topics": []}, list(pose.findings)


def _page(name: str, content: dict[str, Any]) -> bytes:
    """JSON without a "<" can neither end its element nor open a comment, whatever the names in it."""
    style, script = _source("viewer.css"), "\n".join(map(_source, _SCRIPTS))
    page = Template(_source("viewer.html")).substitute(
        name=html.escape(one_line(name)),
        data=json.dumps(content, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c"),
        style=style,
        style_hash=_digest(style),
        script=script,
        script_hash=_digest(script),
    )
    return page.encode("ascii", "xmlcharrefreplace")


def _source(name: str) -> str:
    """The sources are ASCII, so that the hashes hold in whatever encoding the page is saved again."""
    return files(__package__).joinpath(name).read_text("ascii")


def _digest(source: str) -> str:
    return f"sha256-{b64encode(hashlib.sha256(source.encode()).digest()).decode()}"
