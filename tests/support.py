"""What the tests share: the fixtures, the command line, outside programs, and checks that trust no solver code."""

import importlib
import io
import os
import shutil
import subprocess
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import mechio
from mechio.cli import main

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "fixtures"
NAMES = sorted(path.stem for path in FIXTURES.glob("*.toml"))
every_fixture = pytest.mark.parametrize("name", NAMES)


@cache
def fixture(name):
    return mechio.load(FIXTURES / f"{name}.toml")


class Result(NamedTuple):
    code: int
    out: str
    err: str


def run(*arguments):
    """The command line, in this process. A traceback fails the test."""
    out, err, code = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True), io.StringIO(), 0
    with redirect_stdout(out), redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code or 0
    return Result(code, out.buffer.getvalue().decode(), err.getvalue())


def missing(reason):
    """Skip for a user; in CI everything must be there."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def program(name):
    return shutil.which(name) or missing(f"{name} is not installed")


def librecad_picture(path, dots_an_inch=200):
    """The pixels of a DXF as LibreCAD prints it, fitted to a page."""
    from matplotlib.image import imread

    home = dict.fromkeys(("HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_RUNTIME_DIR"), str(path.parent))
    settings = {"env": os.environ | home | {"QT_QPA_PLATFORM": "offscreen"}, "cwd": path.parent, "timeout": 60}
    subprocess.run([program("librecad"), "dxf2pdf", "-a", "-o", f"{path.stem}.pdf", path.name], check=True, **settings)
    to_picture = [program("pdftoppm"), "-png", "-r", str(dots_an_inch), "-singlefile", f"{path.stem}.pdf", path.stem]
    subprocess.run(to_picture, check=True, **settings)
    return imread(path.with_suffix(".png"))[..., :3]


def module(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        return missing(f"the Python package {name} is not installed")


def sample(relative):
    """A file by other people, from the folder that MECHIO_SAMPLES names."""
    if "MECHIO_SAMPLES" not in os.environ:
        missing("MECHIO_SAMPLES does not name the folder of sample files")
    return Path(os.environ["MECHIO_SAMPLES"]) / relative


def track(motion, point, order=0):
    """A point's position, velocity or acceleration as complex numbers."""
    return motion.points[point][order] @ [1, 1j]


def loop_error(motion):
    """The worst stretch of a link, or a slider's distance from its line, as a share of the mechanism's size."""
    mechanism, errors = motion.mechanism, []
    for link in mechanism.links:
        for a, b in combinations(link.points, 2):
            errors.append(abs(track(motion, a) - track(motion, b)) - abs(link.points[a] - link.points[b]))
    for slider in mechanism.sliders:
        start, end, rider = (track(motion, point) for point in (*slider.line, slider.point))
        errors.append(((rider - start) / (end - start)).imag * abs(end - start))
    return np.abs(errors).max() / mechanism.size


def motion_difference(first, second, steps=24):
    """How far each point of `first` is from its likest in `second` over one cycle, as a share of the size.

    Names and units do not matter; points that only mark a slider's line do not count.
    """
    ours = mechio.solve(first, steps)
    theirs = mechio.solve(second, times=ours.time)
    paths = np.array([track(theirs, point) for point in second.pose]) * second.metres / first.metres
    marks = {end for slider in first.sliders for end in slider.line if len(first.owners[end]) == 1}
    gaps = [np.abs(paths - track(ours, point)).max(axis=1).min() for point in first.pose if point not in marks]
    return max(gaps) / first.size
