"""Every mechanism survives every format that is both written and read."""

from dataclasses import replace

import pytest

import mechio
from oddities import ODDITIES, every_mechanism
from support import fixture, motion_difference

CARRIERS = [entry for entry in mechio.formats() if entry.writes and entry.reads]
every_carrier = pytest.mark.parametrize("entry", CARRIERS, ids=lambda entry: entry.name)


def round_trip(mechanism, entry, folder):
    report, *_ = mechio.export(mechanism, folder, entry.name, steps=12)
    assert report.ok, report
    return mechio.load(report.file), report


@every_carrier
@every_mechanism
def test_export_and_import_keep_the_motion(tmp_path, mechanism, entry):
    imported, report = round_trip(mechanism, entry, tmp_path)
    assert len(imported.links) == len(mechanism.links)
    mechio.save(imported, tmp_path / "imported.toml")
    for copy in (imported, mechio.load(tmp_path / "imported.toml")):
        if any(finding.code == "motion-not-carried" for finding in report.findings):
            assert mechio.verify(mechanism, copy).ok
        else:
            assert motion_difference(mechanism, copy) < 1e-9


@every_mechanism
def test_keyframes_verify(tmp_path, mechanism):
    reports = mechio.export(mechanism, tmp_path, "keyframes", steps=12)
    assert [report.ok for report in reports] == [True, True], reports[0]


@every_carrier
def test_mechanism_without_a_drive_is_written_as_drawn(tmp_path, entry):
    assert not round_trip(replace(fixture("jansen"), drives=()), entry, tmp_path)[0].drives


def test_sketch_keeps_names_exactly(tmp_path):
    mechanism = ODDITIES["awkward-names"]
    mechio.export(mechanism, tmp_path / "m.dxf")
    imported = mechio.load(tmp_path / "m.dxf")
    assert (imported.name, imported.owners) == (mechanism.name, mechanism.owners)


def test_urdf_keeps_the_masses(tmp_path):
    mechio.export(fixture("slider-crank"), tmp_path / "m.urdf")
    masses = {mass.link: mass for mass in mechio.load(tmp_path / "m.urdf").masses}
    assert (masses["rod"].mass, masses["rod"].inertia, masses["block"].mass) == pytest.approx((0.2, 170e-6, 0.5))


def test_motion_difference_sees_another_speed():
    slow, fast = (mechio.four_bar(80, 40, 100, 90, drive={"speed": f"{rpm} rpm"}) for rpm in (60, 60.001))
    assert motion_difference(slow, fast) > 1e-5
