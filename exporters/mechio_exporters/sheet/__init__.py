"""Drawing sheets: the assembly and a detail of every plate, as DXF, PDF and SVG of the same marks."""

import datetime
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from mechio_solvers.analysis.cycle import cycle, is_analysed
from mechio_solvers.errors import listing
from mechio_solvers.findings import Finding, note
from mechio_solvers.model import Mechanism
from mechio_solvers.schedule import schedule
from mechio_solvers.solve import solve_along, solve_cycle

from ..output import NotWritableError, Options, Output
from ..plates import plates_of
from ..plots.scene import Pose, Scene
from ..snapshot import Snapshot, snapshot
from . import content, dxf, layout, pdf, svg
from .frame import Title
from .lettering import ELLIPSIS
from .marks import Sheet, Text
from .paper import CrowdedError, papers

_LEAST_ISO_2768 = 0.5e-3
"""The standard has no tolerance for lengths below this, in metres."""


def write(mechanism: Mechanism, options: Options) -> Output:
    """On the paper asked for, or else on the smallest usual one that has room."""
    choices = papers(options.paper, mechanism.units)
    pose = snapshot(mechanism, options.at)
    scene, title = _scene(pose, options.steps), _title(mechanism, options)
    for paper in choices:
        with suppress(CrowdedError):
            sheets = layout.sheets(pose, scene, title, paper, roomy=paper != choices[-1])
            files = {
                ".sheet.dxf": dxf.document(sheets, mechanism.units),
                ".sheet.pdf": pdf.document(sheets, title),
                ".sheet.svg": svg.document(sheets, title),
            }
            return Output(files, [*pose.findings, *plates_of(mechanism).findings, *_lettering(sheets)])
    remedy = "choose a larger paper" if options.paper else "the parts format has every plate"
    raise NotWritableError(f"the drawing and its parts list have no room on {choices[-1].name}; {remedy}")


def _scene(pose: Snapshot, steps: int) -> Scene:
    """The pose, then the extreme positions."""
    m = pose.mechanism
    if not pose.moves:
        return Scene.at_rest(m, pose.points)
    extremes: list[Pose] = []
    if is_analysed(m) and (progress := m.derived(cycle).extreme_progress):
        solution = solve_along(m.derived(schedule).curve, np.array(progress))
        for index in range(len(progress)):
            new = {point: complex(solution.point(point)[index]) for point in m.pose}
            if all(max(abs(new[point] - old[point]) for point in new) > m.size / 200 for old in extremes):
                extremes.append(new)
    return Scene.moving(solve_cycle(m, max(steps, 360) + 1, closed=True), pose.points, *extremes)


def _title(m: Mechanism, options: Options) -> Title:
    tolerance = options.general_tolerance
    if tolerance is None:
        tolerance = "ISO 2768-m" if plates_of(m).sizes.bore * m.metres >= _LEAST_ISO_2768 else ""
    elif not isinstance(tolerance, str):
        tolerance = f"±{np.format_float_positional(tolerance, 4, fractional=False, trim='-')} {m.units}"
    date = datetime.date.today().isoformat() if options.date is None else options.date
    return Title(m.name, options.author, date, m.units, tolerance, content.material(m))


def _lettering(sheets: Sequence[Sheet]) -> Iterator[Finding]:
    marks = (mark for sheet in sheets for view in sheet.views for mark in view.marks)
    texts = list(dict.fromkeys(mark.text for mark in marks if isinstance(mark, Text)))
    if cut := [text for text in texts if ELLIPSIS in text]:
        yield note("text-shortened", f"too long for their place, and shortened: {listing(cut, most=3)}")
    if lacking := pdf.lacking("".join(texts)):
        message = f"the PDF's fonts lack {listing(lacking)}, so it shows their code points"
        yield Finding("letters-missing", f"{message}; the DXF and the SVG have the letters")
