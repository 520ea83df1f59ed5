"""Prints the table of docs/simulators.md: each fixture's largest errors in each engine.

python benchmarks/engines.py [ENGINE ...]
"""

import sys
from pathlib import Path

import numpy as np

import mechio
from mechio.validation.engines import ENGINES, EngineRun, run_engine

FIXTURES = Path(__file__).parent.parent / "fixtures"


def errors(run: EngineRun) -> tuple[float, float | None]:
    """The largest miss of any point as a share of the size, and of any effort as a share of its peak, if it has one."""
    mechanism, columns, time = run.mechanism, run.columns, run.columns["time [s]"]
    motion, misses = mechio.solve(mechanism, times=time), []
    for name, point in motion.points.items():
        if mechanism.ground not in mechanism.owners[name]:
            theirs = np.transpose([columns[f"{name}.{axis} [{mechanism.units}]"] for axis in "xy"])
            misses.append(np.linalg.norm(theirs - point.position, axis=1).max())
    efforts = [heading for heading in columns if heading.endswith(("[N*m]", "[N]"))]
    ours = mechio.table(motion) if efforts else {}
    shares = [np.abs(columns[e] - ours[e])[time >= run.settling].max() / np.abs(ours[e]).max() for e in efforts]
    return np.max(misses) / mechanism.size, np.max(shares) if shares else None


def main(engines: list[str]) -> None:
    """One row a fixture, in Markdown."""
    print("| Fixture |", *(f"{engine} position | effort |" for engine in engines))
    print("|---|" + "---|---|" * len(engines))
    for path in sorted(FIXTURES.glob("*.toml")):
        found = (error for engine in engines for error in errors(run_engine(engine, mechio.load(path))))
        print(f"| {path.stem} |", *("no mass |" if error is None else f"{error:.0e} |" for error in found), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or list(ENGINES))
