"""Pictures of a mechanism and its motion."""

from collections.abc import Iterable, Sequence
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from mechio_exporters.plots import columns, curves, pages
from mechio_exporters.plots.animation import MOST_FRAMES, Animation
from mechio_exporters.plots.chart import design_chart
from mechio_exporters.plots.scene import Scene, pose_of
from mechio_exporters.plots.style import render
from mechio_solvers.errors import InputError, MechioError, RangeError, listing, unknown
from mechio_solvers.findings import Finding
from mechio_solvers.forces import Forces, is_loaded
from mechio_solvers.model import Mechanism
from mechio_solvers.motion import Motion
from mechio_solvers.schedule import schedule
from mechio_solvers.solve import solve_cycle

from .files import PathLike, protect, write_files
from .loading import as_mechanism
from .solving import solve, solve_all

_NEEDS = {
    "angles": "a link that turns",
    "rates": "a link that turns",
    "transmission": "a dyad (two links that close a loop)",
    "travel": "a slider or an actuator",
    "point": "a moving point",
    "torque": "a mass, a load or a spring",
}
"""The kinds of curves, and what a mechanism must have for each."""
_KINDS = ("overview", "mechanism", *_NEEDS, "assemblies", "chart")
_EXTENSIONS = (".png", ".svg", ".pdf", ".gif")
_STEPS, _FRAMES, _MOST_STEPS = 360, 80, 100_000


class Request(NamedTuple):
    """What to draw; see `plot`."""

    kind: str | None = None
    columns: Sequence[str] = ()
    against: str | None = None
    at: Any = None
    steps: int | None = None


class Picture(NamedTuple):
    """A figure, what the user should know about it, and its file if one was asked for."""

    figure: Figure
    findings: tuple[Finding, ...] = ()
    content: bytes = b""


def plot(
    mechanism: Mechanism | PathLike,
    path: PathLike | None = None,
    kind: str | None = None,
    *,
    columns: str | Iterable[str] = (),
    against: str | None = None,
    at: Any = None,
    steps: int | None = None,
) -> Figure:
    """A matplotlib figure, also written to `path` if given: .png, .svg, .pdf, or .gif for an animation.

    `kind` is "overview" (the default), "mechanism", "angles", "rates", "transmission", "travel", "point", "torque",
    "assemblies" or "chart". Or name `columns` of the motion table, such as "K.vx". Curves run `against` "time" or
    "input". `at` gives the positions to draw, as for `solve`. `steps` counts a cycle's intervals, or a GIF's frames.
    """
    target = None if path is None else Path(path)
    if target and not isinstance(mechanism, Mechanism):
        protect([mechanism], [target])
    request = Request(kind, [columns] if isinstance(columns, str) else list(columns), against, at, steps)
    made = picture(as_mechanism(mechanism), request, picture_format(target) if target else None)
    if target:
        write_files({target: made.content})
    return made.figure


def picture_format(path: Path) -> str:
    """The format that a file's name asks for."""
    if path.suffix.casefold() not in _EXTENSIONS:
        raise InputError(f"{path}: a picture is written as {listing(_EXTENSIONS, 'or')}; name it so")
    return path.suffix.casefold()[1:]


def picture(mechanism: Mechanism, request: Request, extension: str | None) -> Picture:
    """Draw what is asked for, and encode it if there is an `extension`."""
    _check(request, extension == "gif")
    if extension == "gif":
        return _animation(mechanism, request)
    if request.kind == "chart":
        made = Picture(design_chart(mechanism))
    else:
        made = (_assemblies if request.kind == "assemblies" else _page)(mechanism, request)
    return made._replace(content=render(made.figure, extension)) if extension else made


def _check(request: Request, animated: bool) -> None:
    kind, columns, against, at, steps = request
    if kind is not None and kind not in _KINDS:
        raise InputError(unknown("kind of plot", str(kind), _KINDS))
    if kind and columns:
        raise InputError("a kind and columns cannot be combined; give one of them")
    if against not in (None, "time", "input"):
        raise InputError(f"curves are drawn against time or input, not {against!r}")
    if against and kind in ("mechanism", "assemblies", "chart"):
        raise InputError(f"the {kind} plot has no curves to draw against {against}; leave that out")
    if animated and kind in ("assemblies", "chart"):
        raise InputError(f"the {kind} plot does not move; write it as .png, .svg or .pdf")
    if at is not None and (animated or kind == "chart"):
        raise InputError(f"{'an animation' if animated else 'the chart'} shows no chosen position; leave out at")
    most = MOST_FRAMES if animated else _MOST_STEPS
    if steps is not None and (steps not in range(2, most + 1) or isinstance(steps, float)):
        raise InputError(f"steps must be a whole number from 2 to {most:,} for this picture, not {steps!r}")


def _cycle(mechanism: Mechanism, steps: int | None) -> Motion:
    return solve_cycle(mechanism, (steps or _STEPS) + 1, closed=True)


def _page(mechanism: Mechanism, request: Request) -> Picture:
    drawn = request.kind in (None, "overview", "mechanism") and not request.columns
    chosen = None if request.at is None else solve(mechanism, at=request.at)
    poses = [pose_of(chosen, index) for index in range(len(chosen))] if chosen else []
    try:
        motion = _cycle(mechanism, request.steps)
    except MechioError as error:
        if not drawn:
            raise
        still = Finding("drawn-still", f"drawn standing still{'' if poses else ', as written'}: {error}")
        return Picture(pages.mechanism_page(Scene.at_rest(mechanism, *poses), still.message), (still,))
    findings = (*motion.findings, *(chosen.findings if chosen else ()))
    scene, caption = Scene.moving(motion, *poses), _caption(chosen or motion, len(poses) or 1)
    if request.kind == "mechanism":
        return Picture(pages.mechanism_page(scene, caption), findings)
    across = curves.abscissa(motion, request.against, chosen)
    if drawn:
        topics = columns.topics(motion, columns.columns_of(motion))
        figure = pages.overview_page(motion, scene, topics, across, caption)
    else:
        figure = pages.curves_page(motion, _panels(motion, request), across)
    shows_forces = is_loaded(mechanism) and (drawn or request.columns or request.kind == "torque")
    return Picture(figure, (*findings, *(Forces(motion).findings if shows_forces else ())))


def _panels(motion: Motion, request: Request) -> list[columns.Panel]:
    if request.kind == "mechanism":
        return []
    table = columns.columns_of(motion)
    if request.columns:
        return columns.named_panels(table, request.columns)
    topics = columns.topics(motion, table)
    if request.kind is None or request.kind == "overview":
        return pages.output_panels(motion, topics)
    if not topics[request.kind]:
        raise InputError(f"the {request.kind} plot needs {_NEEDS[request.kind]}, and this mechanism has none")
    return topics[request.kind]


def _assemblies(mechanism: Mechanism, request: Request) -> Picture:
    at = request.at
    if at is None:
        at = [[drive.shown(drive.start or 0.0) for drive in mechanism.derived(schedule).drives]]
    scenes, found = [], solve_all(mechanism, at=at)
    for chosen in found:
        poses = [pose_of(chosen, index) for index in range(len(chosen))]
        try:
            scenes.append(Scene.moving(_cycle(chosen.mechanism, request.steps), *poses))
        except RangeError:
            scenes.append(Scene.at_rest(chosen.mechanism, *poses))
    return Picture(pages.assemblies_page(scenes, _caption(found[0], len(found[0]))), found[0].findings)


def _animation(mechanism: Mechanism, request: Request) -> Picture:
    frames = request.steps or _FRAMES
    stride = ceil(_STEPS / frames)
    motion = _cycle(mechanism, frames * stride)
    animation = Animation(motion, _panels(motion, request), curves.abscissa(motion, request.against))
    return Picture(animation.figure, motion.findings, animation.gif(range(0, frames * stride, stride)))


def _caption(motion: Motion, count: int) -> str:
    """The drives' positions in the first `count` poses."""
    parts = []
    for drive, moving in zip(motion.mechanism.drives, motion.drives, strict=True):
        values = listing(f"{round(drive.shown(value), 9) + 0.0:.5g}" for value in moving.position[:count])
        parts.append(f"{drive.name} at {values} {'deg' if drive.is_angle else motion.mechanism.units}")
    return f"Drawn with {'; '.join(parts)}"
