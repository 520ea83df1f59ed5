"""The look that all pictures share. It is set on each artist, so matplotlib's global settings stay as they are."""

import io
from collections.abc import Sequence
from textwrap import fill
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

INK, GREY, GRID, ACCENT = "#22272e", "#6e7781", "#e6e9ec", "#c1272d"
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Text properties under which a dollar sign is a dollar sign."""
FONT_SIZE = 9
_LEGEND_ENTRIES = 16
_UNDATED: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def printable(text: str, most: int = 40) -> str:
    """A user's text on one line, cut to a length that leaves room for the picture."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= most else f"{text[: most - 1]}…"


def new_figure(title: str, width: float, height: float) -> Figure:
    """An empty page; the size is in inches."""
    figure = Figure((width, height), dpi=100, layout="constrained", facecolor="white")
    FigureCanvasAgg(figure)
    figure.suptitle(printable(title, int(9 * width)), fontsize=13, fontweight="bold", color=INK, **PLAIN)
    return figure


def add_caption(figure: Figure, caption: str) -> None:
    """A remark at the foot of the page."""
    text = fill(printable(caption, 400), int(14 * figure.get_figwidth()))
    figure.supxlabel(text, fontsize=FONT_SIZE, color=GREY, **PLAIN)


def style_axes(axes: Axes, x: str, y: str) -> None:
    """Label both axes, and keep frame and grid in the background."""
    axes.set_xlabel(x, fontsize=FONT_SIZE, color=INK, **PLAIN)
    axes.set_ylabel(y, fontsize=FONT_SIZE, color=INK, **PLAIN)
    axes.grid(color=GRID, linewidth=0.7)
    axes.set_axisbelow(True)
    axes.tick_params(labelsize=FONT_SIZE - 1, color=GREY, labelcolor=INK)
    axes.ticklabel_format(useOffset=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(GREY)


def add_legend(axes: Axes, entries: Sequence[tuple[Artist, str]], letters: int = 50) -> None:
    """A legend above the axes, where it hides nothing, in rows about as wide as so many `letters`."""
    handles = [handle for handle, _ in entries[:_LEGEND_ENTRIES]]
    names = [printable(name, letters) for _, name in entries[:_LEGEND_ENTRIES]]
    if not names:
        return
    more = len(entries) - len(names)
    legend = axes.legend(
        handles,
        ["name"] * len(names),  # Filled in below: matplotlib hides a label that begins with an underscore.
        title=f"the first {len(names)} of {len(entries)}" if more else None,
        title_fontsize=FONT_SIZE - 1,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=max(1, letters // (max(map(len, names)) + 6)),
        fontsize=FONT_SIZE - 1,
        frameon=False,
        borderaxespad=0.1,
        columnspacing=1.2,
        handlelength=1.6,
        handletextpad=0.5,
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, **PLAIN)


def render(figure: Figure, extension: str) -> bytes:
    """The figure as a "png", "svg" or "pdf" file."""
    file = io.BytesIO()
    figure.savefig(file, format=extension, dpi=150, metadata=_UNDATED.get(extension))
    return file.getvalue()
