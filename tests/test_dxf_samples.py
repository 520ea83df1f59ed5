"""Other people's DXF files, against the tables in their SOURCES.md."""

import re
from itertools import combinations

import numpy as np
import pytest

import mechio
from support import fixture, run, sample, track

WITH_PLATES = """fusion-two-hole-bar fusion-bar-ellipse-hole illustrator-nested-blocks-wrong-units
solidworks-pendulum-links
solidworks-crank-arm-d-hole solidworks-r13-metres-no-units solidworks-finger-link-cp1253 mearm-all-splines-cm
mearm-one-block-layer-per-part openscad-drawing-machine-bars freecad-two-hole-slat solvespace-whitworth-slotted-lever"""
MISLEADING = {"illustrator-nested-blocks-wrong-units": "mm", "solidworks-r13-metres-no-units": "m"}


def spans(mechanism, link):
    return sorted(abs(a - b) * mechanism.metres * 1000 for a, b in combinations(link.points.values(), 2))


@pytest.mark.parametrize("name", WITH_PLATES.split())
def test_plates_have_the_listed_distances(name):
    entry = sample("dxf/SOURCES.md").read_text("utf-8").split(f"## {name}.dxf")[1].split("\n## ")[0]
    mechanism = mechio.load(sample(f"dxf/{name}.dxf"), assume_units=MISLEADING.get(name))
    left = {link.name: (len(link.points), spans(mechanism, link)) for link in mechanism.links}
    rows = re.findall(r"(?m)^\| (\d+) \|[^|]*\|([^|]*)\|([^|]*)\|", entry)
    assert rows
    for copies, holes, distances in rows:
        count, wanted = sum(map(int, re.findall(r"(\d+) x", holes))), list(map(float, re.findall(r"[\d.]+", distances)))
        for _ in range(int(copies)):
            alike = {n: [d[0], d[-1]] if "least" in distances else d for n, (c, d) in left.items() if c == count}
            best = min(alike, key=lambda n: np.abs(np.subtract(alike[n], wanted)).sum())
            assert alike[best] == pytest.approx(wanted, abs=0.02)
            del left[best]
    assert not left or "a selection" in entry


def test_outline_with_a_gap():
    mechanism = mechio.load(sample("dxf/qcad-link-outline-gap.dxf"))
    assert spans(mechanism, *mechanism.links) == pytest.approx([41])
    assert any("0.062 mm" in finding.message for finding in mechanism.findings)


def test_slots_are_measured_from_the_hole():
    text = run("info", sample("dxf/solvespace-whitworth-slotted-lever.dxf")).out
    found = [float(number) for pair in re.findall(r"from ([\d.]+) to ([\d.]+)", text) for number in pair]
    assert sorted(found) == pytest.approx([5.216, 49.236, 54.236, 86.327], abs=0.001)


def test_assembly_view_is_refused():
    result = run("info", sample("dxf/solvespace-whitworth-assembly-view.dxf"))
    assert (result.code, "cannot be separated" in result.err) == (2, True)


def test_jansen_sketch_verifies_and_walks():
    path = sample("dxf/solvespace-jansen-skeleton.dxf")
    assert mechio.verify(fixture("jansen"), path).ok
    assert not mechio.verify(fixture("peaucellier"), path).ok
    leg = mechio.load(path, ground="P1,P4", drive="P2-P1")
    theirs, ours = track(mechio.solve(leg, 720), *leg.traced_points), track(mechio.solve(fixture("jansen"), 720), "F")
    assert (np.ptp(theirs.real), np.ptp(theirs.imag)) == pytest.approx((np.ptp(ours.real), np.ptp(ours.imag)), abs=0.01)
