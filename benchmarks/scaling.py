"""How time and memory grow: `python benchmarks/scaling.py`. Exits with 1 if a target is missed.

Each job runs at its usual size and at ten times that. In proportion, the time grows tenfold or less.
"""

import subprocess
import sys
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import ezdxf
import numpy as np
from speed import FIXTURES, best_times, moving_points

import mechio

MOST_GROWTH, MOST_MEMORY, MOST_SECONDS = 15, 2, 5
"""Tenfold with room for a busy machine; the peak over the results' size; and the README's command."""
Job = Callable[[], Any]


def poses(count: int, folder: Path) -> Job:
    return partial(moving_points, mechio.load(FIXTURES / "jansen.toml"), count)


def links(count: int, folder: Path) -> Job:
    """Loading and solving a row of rockers, each pushed by the one before."""
    points = {"O": [0, 0], "T0": [0, 10]}
    bars = {"ground": ["O"], "crank": ["O", "T0"]}
    for index in range(1, count // 2):
        points |= {f"G{index}": [60 * index, -40], f"T{index}": [60 * index, 10 + index % 2]}
        bars |= {f"rod{index}": [f"T{index - 1}", f"T{index}"], f"rocker{index}": [f"G{index}", f"T{index}"]}
        bars["ground"].append(f"G{index}")
    return lambda: moving_points(mechio.build(points=points, links=bars, drive={"link": "crank"}), 360)


def entities(count: int, folder: Path) -> Job:
    """Listing a sheet of bars, each two lines, two arcs and two holes."""
    drawing = ezdxf.new(units=4)
    space = drawing.modelspace()
    for index in range(count // 6):
        x, y = 70 * (index % 20), 20 * (index // 20)
        for end, side in ((x, 1), (x + 50, -1)):
            space.add_circle((end, y), 2)
            space.add_arc((end, y), 6, 90 * side, -90 * side)
            space.add_line((x, y + 6 * side), (x + 50, y + 6 * side))
    drawing.saveas(path := folder / f"{count}.dxf")
    return partial(mechio.info, path)


def result_rows(count: int, folder: Path) -> Job:
    cutter = mechio.load(FIXTURES / "cutter.toml")
    motion = mechio.solve(cutter, count)
    table = np.column_stack([motion.time, motion.points["K"].position])
    np.savetxt(path := folder / f"{count}.csv", table, delimiter=",", header="time,K.x,K.y", comments="")
    return partial(mechio.validate, cutter, path)


def peak_memory(name: str) -> float:
    """Of a million poses, over the size of the moving points' positions and rates."""
    mechanism = mechio.load(FIXTURES / f"{name}.toml")
    tracemalloc.start()
    results = moving_points(mechanism, 1_000_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / sum(array.nbytes for arrays in results.values() for array in arrays)


def main() -> int:
    rows = []
    with TemporaryDirectory() as name:
        folder = Path(name)
        for job, usual in ((poses, 100_000), (links, 20), (entities, 500), (result_rows, 10_000)):
            small, large = best_times(job(usual, folder), job(10 * usual, folder), rounds=5)
            rows.append(
                (
                    f"time for {10 * usual:,} {job.__name__.replace('_', ' ')}, over a tenth as many",
                    large / small,
                    MOST_GROWTH,
                )
            )
        rows += [
            (f"peak memory over the results, {m}", peak_memory(m), MOST_MEMORY)
            for m in ("cutter", "jansen", "triad-six-bar")
        ]
        command = [sys.executable, "-m", "mechio", "export", FIXTURES / "cutter.toml", "-o", folder]
        (seconds,) = best_times(partial(subprocess.run, command, check=True, capture_output=True), rounds=3)
        rows.append(("seconds to export and verify the cutter in every format", seconds, MOST_SECONDS))
    print("| Measure | Found | At most |\n|---|---|---|")
    for measure, found, most in rows:
        print(f"| {measure} | {found:.3g}{' MISSED' * (found > most)} | {most} |")
    return int(any(found > most for _, found, most in rows))


if __name__ == "__main__":
    sys.exit(main())
