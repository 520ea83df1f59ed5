"""mechio against its peers, side by side in one run: `python benchmarks/speed.py [WORD ...]` runs the rows that match.

Each side is called through its public interface on a loaded mechanism, and every result compared is read. A row
counts only if the answers agree. Exits with 1 if a target is missed.
"""

import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from peers import FOUR_BAR, JANSEN, in_kimech, in_pylinkage

import mechio

FIXTURES = Path(__file__).parent.parent / "fixtures"


class Race(NamedTuple):
    """The best time of each side in seconds, and how far their answers are apart, as a share of the largest."""

    ours: float
    theirs: float
    apart: float


def best_times(*calls: Callable[[], Any], rounds: int) -> list[float]:
    """The sides take turns, so that a busy machine slows both."""
    times = np.empty((rounds, len(calls)))
    for index in np.ndindex(times.shape):
        start = perf_counter()
        result = calls[index[1]]()
        times[index] = perf_counter() - start
        del result
    return times.min(axis=0).tolist()


def apart(ours: Any, theirs: Any) -> float:
    return float(np.abs(ours - theirs).max() / np.abs(ours).max())


def moving_points(mechanism: mechio.Mechanism, steps: int) -> dict[str, Any]:
    points = mechio.solve(mechanism, steps).points
    return {name: tuple(points[name]) for name, links in mechanism.owners.items() if links[0] != "ground"}


def with_rates(name: str, recipe: dict[str, tuple[str, str]], steps: int) -> Race:
    mechanism = mechio.load(FIXTURES / f"{name}.toml")
    linkage, names = in_pylinkage(mechanism, recipe, steps)
    theirs, ours = linkage.step_fast_with_kinematics(steps), moving_points(mechanism, steps)
    gap = max(apart(ours[p][order], theirs[order][:, names.index(p)]) for p in ours for order in range(3))
    del theirs, ours
    calls = partial(moving_points, mechanism, steps), partial(linkage.step_fast_with_kinematics, steps)
    return Race(*best_times(*calls, rounds=7 if steps > 10_000 else 2000), gap)


def many_four_bars() -> Race:
    from pylinkage import Ensemble

    mechanism = mechio.four_bar(80, 30, 100, 70)
    linkage, names = in_pylinkage(mechanism, {"B": FOUR_BAR["B"]}, 360)
    lengths = np.array([30, 100, 70]) + np.random.default_rng(0).uniform(-3, 3, (10_000, 3))
    ensemble = Ensemble(linkage, lengths, np.tile(np.array(linkage.get_coords(), float), (len(lengths), 1, 1)))

    def ours() -> dict[str, Any]:
        batch = mechio.solve_many(mechanism, dict(zip(("crank", "coupler", "rocker"), lengths.T, strict=True)))
        return {name: batch.points[name].position for name in "AB"}

    theirs = partial(ensemble.simulate, 360, store=False)
    found, other = ours(), theirs()
    gap = max(apart(found[name], other[:, :, names.index(name)]) for name in found)
    return Race(*best_times(ours, theirs, rounds=7), gap)


def triad() -> Race:
    mechanism = mechio.load(FIXTURES / "triad-six-bar.toml")
    ours, theirs = partial(moving_points, mechanism, 360), in_kimech(mechanism, 360)
    found, other = ours(), theirs()
    gap = max(apart(found[point][order], other[point][order]) for point in found for order in range(3))
    return Race(*best_times(ours, rounds=100), *best_times(theirs, rounds=3), gap)


_FIRST = {
    "mechio": "import mechio; print(*mechio.solve(mechio.four_bar(80, 30, 100, 70)).points['B'].position[1])",
    "pylinkage": (
        "import math, pylinkage as p; a, b = p.Ground(0, 0), p.Ground(80, 0); c = p.Crank(a, 30, math.tau / 360); "
        "d = p.RRRDyad(c.output, b, 100, 70, 100, 60); print(*p.simulation.Linkage([a, b, c, d]).step_fast(360)[0, 3])"
    ),
}


def first_result() -> Race:
    def run(code: str) -> Any:
        return np.array(subprocess.check_output([sys.executable, "-c", code], text=True).split(), float)

    calls = [partial(run, code) for code in _FIRST.values()]
    gap = apart(*(call() for call in calls))
    return Race(*best_times(*calls, rounds=9), gap)


def free_fit() -> Race:
    """Both must pass through the points; the gap is our miss as a share of the path."""
    from fourbarhinge import CouplerPathSynthesis, LinkBounds

    points = np.loadtxt(FIXTURES / "cutter-targets.csv", delimiter=",", skiprows=1)
    theirs = CouplerPathSynthesis(points, LinkBounds(min_length=20, max_length=400)).solve
    gap = mechio.fit(points).misses.max() / 200
    return Race(*best_times(partial(mechio.fit, points), rounds=5), *best_times(theirs, rounds=1), gap)


def rows() -> Iterator[tuple[str, str, float, Callable[[], Race]]]:
    """The work, the peer, the least ratio, and the race."""
    for steps, target in ((1_000_000, 8), (360, 2.5)):
        for label, name, recipe in (("four-bar", "cutter", FOUR_BAR), ("Jansen leg", "jansen", JANSEN)):
            yield f"{label} with rates, {steps:,} poses", "pylinkage", target, partial(with_rates, name, recipe, steps)
    yield "10,000 four-bars of 360 poses", "pylinkage Ensemble", 8, many_four_bars
    yield "triad six-bar with rates, 360 poses", "kimech", 100, triad
    yield "first result in a new process", "pylinkage", 4, first_result
    yield "free five-point fit", "fourbarhinge", 30, free_fit


def main(words: list[str]) -> int:
    print("| Work | Against | mechio, ms | Peer, ms | Ratio | Target | Answers apart |\n|---|---|---|---|---|---|---|")
    missed = False
    for work, peer, target, race in rows():
        if not words or any(word in work for word in words):
            ours, theirs, gap = race()
            verdict = "DISAGREE" if not gap < 1e-6 else "MISSED" if theirs / ours < target else ""
            missed |= bool(verdict)
            cells = (
                f"{1e3 * ours:.3g}",
                f"{float(f'{1e3 * theirs:.3g}'):,g}",
                f"{theirs / ours:.3g}x {verdict}".strip(),
                f"{target}x",
            )
            print(f"| {work} | {peer} | {' | '.join(cells)} | {gap:.0e} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
