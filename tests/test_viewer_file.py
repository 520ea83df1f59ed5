"""The viewer page as a file: what it holds, and what `verify` makes of it."""

import json
import re
import subprocess
import sys
from dataclasses import replace

import pytest

import mechio
from mechio_solvers.model import Parts
from oddities import every_mechanism
from support import FIXTURES, fixture, run

DATA = re.compile(r'(?<=type="application/json">)[^<]*')


@pytest.fixture
def page(tmp_path):
    mechio.export(fixture("cutter-fitted"), tmp_path / "page.html", steps=24)
    return tmp_path / "page.html"


def change(page, path, edit):
    """Replace the value at a path of keys in the page's data."""
    text = page.read_text()
    holder = data = json.loads(DATA.search(text)[0])
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = edit(holder[path[-1]])
    page.write_text(DATA.sub(lambda _: json.dumps(data), text))


@every_mechanism
def test_every_page_verifies_with_its_forces_and_standing_still(tmp_path, mechanism):
    for variant, rows in ((replace(mechanism, parts=Parts(material="steel")), 3), (replace(mechanism, drives=()), 2)):
        (report,) = mechio.export(variant, tmp_path, "html", steps=24)
        assert (report.ok, len(report.dimensions)) == (True, rows), report


@pytest.mark.parametrize(
    ("path", "edit", "message"),
    [
        (("links", 1, "x", 7), lambda x: x + 0.1, "on crank is off by 0.1 mm"),
        (("links", 1, "points", 1, 1), lambda x: x + 0.1, "A on crank is off by 0.1 mm"),
        (("links", 1, "angle", 7), lambda angle: angle + 0.01, "crank is off by 0.573 deg"),
        (("links", 1, "name"), lambda _: "lever", "another mechanism"),
        (("topics", -1, "panels", 0, "curves", 0, "values", 3), lambda v: 1.01 * v, "drive.torque [N*m] is off"),
        (("topics", -1, "panels", 0, "curves", 0, "values", 3), lambda _: None, "drive.torque [N*m] is off"),
        (("topics", 0, "panels", 0, "unit"), lambda _: "rad", "angle [rad] is off"),
        (("time", 5), lambda time: 1.01 * time, "not evenly spaced"),
        (("units",), lambda _: "in", " mm at "),
    ],
)
def test_planted_fault_is_caught(page, path, edit, message):
    change(page, path, edit)
    report = mechio.verify(fixture("cutter-fitted"), page)
    assert not report.ok
    assert message in str(report)


def test_page_verifies_in_another_unit_but_not_on_another_branch(tmp_path):
    mechio.export(mechio.four_bar(4, 1, 4, 3, units="in"), tmp_path / "page.html")
    assert mechio.verify(mechio.four_bar(101.6, 25.4, 101.6, 76.2), tmp_path / "page.html").ok
    assert not mechio.verify(mechio.four_bar(4, 1, 4, 3, units="in", branch="crossed"), tmp_path / "page.html").ok


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("format",), 2, "upgrade mechio"),
        (("links", 1, "x"), [1.0], "damaged"),
        (("links", 1, "y", 0), None, "damaged"),
        (("links", 1, "points"), [[]], "damaged"),
        (("links",), 3, "damaged"),
        (("time",), [], "damaged"),
        (("units",), "furlong", "damaged"),
    ],
)
def test_damaged_data_is_one_message(page, path, value, message):
    change(page, path, lambda _: value)
    result = run("verify", FIXTURES / "cutter-fitted.toml", page)
    assert result.code == 2
    assert message in result.err


def test_other_page_is_refused(page):
    page.write_text("<html><body>A four-bar</body></html>")
    with pytest.raises(mechio.InputError, match="holds no mechanism"):
        mechio.verify(fixture("cutter"), page)


def test_too_many_steps_are_cut_with_a_note(tmp_path):
    (report,) = mechio.export(fixture("cutter"), tmp_path / "page.html", steps=10**6)
    assert "fewer-steps" in [finding.code for finding in report.findings]
    assert len(json.loads(DATA.search((tmp_path / "page.html").read_text())[0])["time"]) == 5001


def test_writing_needs_no_matplotlib(tmp_path):
    script = "import sys, mechio; mechio.export(*sys.argv[1:]); sys.exit('matplotlib' in sys.modules)"
    command = [sys.executable, "-c", script, FIXTURES / "cutter.toml", tmp_path / "page.html"]
    assert subprocess.run(command, check=False).returncode == 0
