"""Pictures: what is drawn is the solved motion, to scale, legible and in the format asked for."""

import subprocess
import sys
from dataclasses import replace
from itertools import combinations

import matplotlib
import numpy as np
import pytest
from lxml import etree
from matplotlib.patches import Circle
from PIL import Image, ImageSequence

import mechio
from support import FIXTURES, every_fixture, fixture, run

CUTTER = FIXTURES / "cutter.toml"
RAM = """
name = '$\\broken{ & <b>$'
[points]
O = [0, 0]
'$\\x$' = [40, 30]
_Q = [60, -20]
[links]
ground = ["O", "_Q"]
'_$\\arm$' = ["O", '$\\x$']
"""
ACTUATOR = """
[drive]
between = ["_Q", '$\\x$']
range = [40, 70]
"""


def curves(figure):
    """Each curve's points, by its name in the legend and its unit."""
    return {
        f"{text.get_text()} {axes.get_ylabel().split()[-1]}": line.get_xydata()
        for axes in figure.axes
        for text, line in zip(axes.get_legend().get_texts(), axes.lines, strict=False)
    }


def pins(axes):
    return np.array([complex(*patch.center) for patch in axes.patches if isinstance(patch, Circle)])


@every_fixture
def test_the_overview_is_to_scale_with_units_and_names_apart(name):
    figure = mechio.plot(fixture(name), steps=60)
    figure.draw_without_rendering()
    drawing = figure.axes[0]
    across, up = np.ptp(drawing.transData.transform([(0, 0), (1, 1)]), axis=0)
    assert across == pytest.approx(up, rel=0.01)
    assert len(figure.axes) >= 4
    assert all(axes.get_ylabel().endswith("]") for axes in figure.axes)
    assert all(drawing.viewLim.contains(pin.real, pin.imag) for pin in pins(drawing))
    boxes = [text.get_window_extent() for text in drawing.texts]
    assert len(boxes) == len(pins(drawing))
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_poses_are_drawn_where_the_study_has_them():
    drawn = pins(mechio.plot(CUTTER, kind="mechanism", at=[300, 170]).axes[0])
    for published in (-0.5083152 + 3.1807681j, 102.6102921 + 0.7329618j):
        assert abs(drawn - published).min() < 1e-6


def test_a_clockwise_crank_has_its_torque_at_the_right_angles():
    angle, torque = curves(mechio.plot(fixture("cutter-fitted"), kind="torque"))["drive.torque [N·m]"].T
    assert (angle.min(), angle.max()) == pytest.approx((0, 360), abs=1e-9)
    assert torque[np.argmin(abs(angle - 30))] == pytest.approx(-1.1885137, abs=1e-5)


def test_the_shaper_shows_its_travel_and_both_angles():
    shaper = fixture("crank-shaper")
    assert curves(mechio.plot(shaper, kind="travel"))["slot.travel [mm]"][180] == pytest.approx((180, 55.77633907))
    angles = curves(mechio.plot(shaper, kind="transmission"))
    assert angles["slot.transmission [deg]"][0] == pytest.approx((0, 75.52248781))
    assert angles["slot.crank_to_slot [deg]"][0, 1] == pytest.approx(np.degrees(0.25268), abs=1e-3)


def test_named_columns_share_a_panel_by_unit():
    figure = mechio.plot(CUTTER, columns=["K.x", "K.vx [mm/s]", "K.y"], against="time")
    assert [len(axes.lines) for axes in figure.axes] == [2, 1]
    assert figure.axes[-1].get_xlabel() == "time [s]"
    time, x = curves(figure)["K.x [mm]"].T
    assert x == pytest.approx(mechio.solve(CUTTER, times=time).points["K"].position[:, 0])


def test_both_assemblies_have_one_scale():
    figure = mechio.plot(fixture("triple-rocker"), kind="assemblies", at=30)
    figure.draw_without_rendering()
    for axes, rocker in zip(figure.axes, (50.610017, -136.846093), strict=True):
        assert abs(pins(axes) - 7 - 5 * np.exp(1j * np.radians(rocker))).min() < 1e-6
    assert figure.axes[0].viewLim.width == pytest.approx(figure.axes[1].viewLim.width, rel=0.01)


def test_the_chart_has_the_curve_of_the_published_transmission_angle():
    *_, curve, design = mechio.plot(fixture("triple-rocker-chart"), kind="chart").axes[0].lines
    r3, r2 = curve.get_data()
    assert r2**2 + r3**2 - 2 * r2 * r3 * np.cos(np.radians(34.915206)) == pytest.approx(0.75**2)
    assert design.get_xydata()[0] == pytest.approx((1.25, 1.25))


@pytest.mark.parametrize(("suffix", "start"), [("PNG", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_the_extension_chooses_the_format(tmp_path, suffix, start):
    assert run("plot", CUTTER, "--kind", "rates", "-o", tmp_path / f"a.{suffix}").code == 0
    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(start)


def test_the_animation_loops_while_its_bar_fills(tmp_path):
    assert run("plot", CUTTER, "--steps", 5, "-o", tmp_path / "a.gif").code == 0
    with Image.open(tmp_path / "a.gif") as gif:
        assert gif.info["loop"] == 0
        frames = [np.array(frame.convert("RGB"), int) for frame in ImageSequence.Iterator(gif)]
    filled = np.array([(frame[-70:, :, 2] - frame[-70:, :, 0] > 100).sum(axis=1).max() for frame in frames])
    assert filled / filled[-1] == pytest.approx(np.arange(5) / 4, abs=0.01)
    assert all((frame != frames[0])[:500, :500].any() for frame in frames[1:])


@pytest.mark.parametrize("drive", ["", ACTUATOR])
def test_names_stay_text(tmp_path, drive):
    (tmp_path / "m.toml").write_text(RAM + drive, "utf-8")
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        mechio.plot(tmp_path / "m.toml", tmp_path / "m.svg")
    texts = {element.text for element in etree.parse(tmp_path / "m.svg").iter("{*}text")}
    assert {"$\\broken{ & <b>$", "$\\x$", "_Q", "_$\\arm$"} <= texts


def test_what_cannot_move_is_drawn_still_and_says_so(tmp_path):
    (tmp_path / "m.toml").write_text(RAM, "utf-8")
    result = run("plot", tmp_path / "m.toml", "-o", tmp_path / "m.png")
    assert (result.code, "standing still" in result.err) == (0, True)
    assert run("plot", tmp_path / "m.toml", "-o", tmp_path / "m.gif").code == 2
    assert "standing still" in mechio.plot(replace(fixture("jansen"), drives=())).get_supxlabel()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("cutter", "-o a.jpg", ".png, .svg, .pdf or .gif"),
        ("cutter", "-o a.png --kind angle", "did you mean 'angles'"),
        ("cutter", "-o a.png --columns K.x,K.vz", "unknown column 'K.vz'"),
        ("cutter", "-o a.png --columns K.x --kind point", "cannot be combined"),
        ("cutter", "-o a.png --against crank", "time or input"),
        ("cutter", "-o a.png --kind travel", "needs a slider"),
        ("cutter", "-o a.png --steps 0", "whole number"),
        ("cutter", "-o a.gif --steps 9999", "2 to 500"),
        ("cutter", "-o a.gif --kind chart", "does not move"),
        ("jansen", "-o a.png --kind chart", "four-bars"),
        ("triple-rocker", "-o a.png --kind torque", "needs a mass"),
        ("triple-rocker", "-o a.png --at 170", "132.1"),
    ],
)
def test_a_bad_request_gets_one_message_and_no_file(tmp_path, monkeypatch, name, options, message):
    monkeypatch.chdir(tmp_path)
    result = run("plot", FIXTURES / f"{name}.toml", *options.split())
    assert (result.code, message in result.err, list(tmp_path.iterdir())) == (2, True, [])


def test_plotting_leaves_matplotlib_as_it_was(tmp_path):
    script = """
import sys, matplotlib, mechio
before = dict(dict.items(matplotlib.rcParams))
mechio.plot(sys.argv[1], sys.argv[2], "mechanism")
assert "matplotlib.pyplot" not in sys.modules and before == dict(dict.items(matplotlib.rcParams))
"""
    assert subprocess.run([sys.executable, "-c", script, CUTTER, tmp_path / "a.png"], check=False).returncode == 0
