"""Mechanisms with the features that formats get wrong, beyond those in fixtures/. Every format's tests can use them."""

import pytest

import mechio
import support
from mechio import Mechanism

_POINTS = {"O": [0, 0], "A": [20, 30], "B": [100, 75], "Q": [90, 0]}
_LINKS = {"ground": ["O", "Q"], "crank": ["O", "A"], "coupler": ["A", "B"], "rocker": ["Q", "B"]}
_TURN = {"link": "crank", "speed": "45 rpm"}


def _four_bar_with(points=None, links=None, drive=_TURN, **more) -> Mechanism:
    return mechio.build(points=_POINTS | (points or {}), links=_LINKS | (links or {}), drive=drive, **more)


def _awkward_names() -> Mechanism:
    """Names that are markup, formulas, reserved words, or equal once fitted to a format's alphabet."""
    return mechio.build(
        name='<b>Säge & "Co"</b> --> 100%',
        points={"=O": [0, 0], "a b": [20, 30], "a_b": [100, 75], "world": [90, 0], "点 <K>": [50, 90]},
        links={
            "ground": ["=O", "world"],
            "Kurbel ü/1": ["=O", "a b"],
            "PINS": ["a b", "a_b", "点 <K>"],
            "world": ["world", "a_b"],
        },
        drive={"link": "Kurbel ü/1", "speed": "45 rpm"},
    )


ODDITIES: dict[str, Mechanism] = {
    "slider-drive": mechio.build(
        points={"O": [0, 0], "A": [10, 40], "C": [100, 10], "S1": [20, 10], "S2": [200, 10]},
        links={"ground": ["O", "S1", "S2"], "crank": ["O", "A"], "rod": ["A", "C"]},
        sliders={"ram": {"point": "C", "guide": "ground", "line": ["S1", "S2"], "link": "block"}},
        drive={"slider": "ram", "amplitude": 15, "period": 2},
    ),
    "slot-drive": mechio.build(
        points={"O": [0, 0], "A": [10, 40], "C": [100, 10], "S1": [200, 20], "S2": [0, 0.0]},
        links={"ground": ["O", "S1", "S2"], "crank": ["O", "A"], "rod": ["A", "C"]},
        sliders={"the slot": {"point": "C", "guide": "ground", "line": ["S1", "S2"]}},
        drive={"slider": "the slot", "speed": "20 mm/s"},
    ),
    "actuator": mechio.build(
        points={"O": [0, 0], "P": [30, -40], "E": [80, 20], "T": [200, 70]},
        links={"ground": ["O", "P"], "boom": ["O", "E", "T"]},
        drive={"between": ["P", "E"], "range": [60, 110], "period": 3},
    ),
    "relative-angle": _four_bar_with(drive={"link": "coupler", "relative_to": "crank", "speed": "1 rad/s"}),
    "coupler-driven": _four_bar_with(drive={"link": "coupler", "speed": "1 rad/s"}),
    "circuit": mechio.four_bar(
        70, 50, 60, 50, point={"distance": 40, "angle": 30}, drive={"motion": "circuit", "speed": "2 rad/s"}
    ),
    "three-links-on-a-pin": _four_bar_with(
        {"C": [190, 90], "R": [180, 0]}, {"ground": ["O", "Q", "R"], "tie": ["B", "C"], "lever": ["R", "C"]}
    ),
    "triangle-of-bars": _four_bar_with({"K": [50, 90]}, {"left": ["A", "K"], "right": ["B", "K"]}),
    "inch-units": mechio.four_bar(
        3.5, 1.25, 4, 3, units="in", origin=[1, -2], ground_angle=25, point={"distance": 2, "angle": -40}
    ),
    "awkward-names": _awkward_names(),
    "names-that-clash": mechio.build(
        points={"a": [0, 0], "A": [10, 40], "rod": [100, 10], "x" * 70 + "1": [20, 10], "x" * 70 + "2": [200, 10]},
        links={"frame": ["a", "x" * 70 + "1", "x" * 70 + "2"], "paths": ["a", "A"], "rod": ["A", "rod"]},
        sliders={
            "tool": {
                "point": "rod",
                "guide": "frame",
                "line": ["x" * 70 + "1", "x" * 70 + "2"],
                "link": "tool_carriage",
            }
        },
        ground="frame",
        drive={"link": "paths", "speed": "1 rad/s"},
    ),
    "coaxial-pivots": mechio.build(
        points={"O1": [0, 0], "O2": [0, 0], "A": [-30, 20], "B": [30, 20], "P": [0, 80]},
        links={"ground": ["O1", "O2"], "a": ["O1", "A"], "b": ["O2", "B"], "c": ["A", "P"], "d": ["B", "P"]},
        drive=[{"link": "a", "amplitude": 20, "period": 2}, {"link": "b", "amplitude": 30, "period": 1}],
    ),
    "wedge": mechio.build(
        points={"X1": [0, 0], "X2": [90, 0], "Y1": [50, 20], "Y2": [50, 90], "W1": [10, 0], "W2": [90, 40]}
        | {"F": [50, 20], "T": [50, 70]},
        links={"ground": ["X1", "X2", "Y1", "Y2"], "wedge": ["W1", "W2"], "follower": ["F", "T"]},
        sliders={
            "push": {"point": "W1", "guide": "ground", "line": ["X1", "X2"], "link": "wedge"},
            "lift": {"point": "T", "guide": "ground", "line": ["Y1", "Y2"], "link": "follower"},
            "ramp": {"point": "F", "guide": "wedge", "line": ["W1", "W2"], "link": "follower"},
        },
        drive={"slider": "push", "amplitude": 10, "period": 1},
    ),
    "lone-crank": mechio.build(
        points={"O": [5, 5], "A": [20, 30]}, links={"ground": ["O"], "crank": ["O", "A"]}, drive=_TURN
    ),
    "keyframed": _four_bar_with(drive={"link": "crank", "keyframes": [[0, 20], [1, 140], [2.5, -60]]}),
    "accelerating": _four_bar_with(
        drive={"link": "crank", "start": 400, "speed": "1 rad/s", "acceleration": "2 rad/s^2"}
    ),
    "micrometres": mechio.four_bar(80, 30, 90, 70, units="um", branch="crossed"),
    "elliptic-trammel": mechio.build(
        points={"O": [0, 0], "X": [90, 0], "Y": [0, 90], "A": [40, 0], "B": [0, 30], "K": [-20, 45]},
        links={"ground": ["O", "X", "Y"], "bar": ["A", "B", "K"]},
        sliders={
            "across": {"point": "A", "guide": "ground", "line": ["O", "X"], "link": "shoe"},
            "up": {"point": "B", "guide": "ground", "line": ["O", "Y"]},
        },
        drive={"link": "bar", "speed": "30 rpm"},
    ),
}

EVERY_MECHANISM = {name: support.fixture(name) for name in support.NAMES} | ODDITIES
every_mechanism = pytest.mark.parametrize("mechanism", EVERY_MECHANISM.values(), ids=EVERY_MECHANISM)
