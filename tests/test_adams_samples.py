"""The Adams reader on other people's files, against the figures in their SOURCES.md and Adams's own results."""

import numpy as np
import pytest

import mechio
from support import run, sample, track


def load(name):
    return mechio.load(sample(f"adams/{name}"))


def pin_distances(mechanism, link):
    at = [place for point, place in mechanism.link(link).points.items() if len(mechanism.owners[point]) > 1]
    return sorted(abs(a - b) for index, a in enumerate(at) for b in at[:index])


@pytest.mark.parametrize(
    ("name", "mobility", "units", "lengths"),
    [
        ("multiloop.cmd", 2, "m", {"C2": [0.8544], "C9": [0.728011], "C7": [0.894427, 0.921954, 1.802776]}),
        ("slider_crank.cmd", 1, "in", {"PART_2": [6]}),
        ("slider_crank.adm", 1, "in", {"PART_2": [6]}),
        ("fourbar_script.cmd", 1, "mm", {"ground": [300], "coupler": [249.999854], "rocker": [199.999817]}),
        ("fourbar_misassembled.cmd", 1, "mm", {"crank": [100], "coupler": [282.842712], "rocker": [200]}),
        ("scara.adm", 2, "m", {"Link1": [0.2]}),
        ("pendulum.adm", 1, "m", {}),
        ("quarter_car.adm", 2, "mm", {}),
        ("backhoe_plate.cmd", 4, "m", {"Part_Plate": [0.1], "Part_To_Cs": [0.33541, 0.33541, 0.6]}),
    ],
)
def test_lengths_and_mobility(name, mobility, units, lengths):
    mechanism = load(name)
    assert (mechio.info(mechanism)["mobility"], mechanism.units) == (mobility, units)
    for link, expected in lengths.items():
        assert pin_distances(mechanism, link) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("table", "point"), [("C1_cm", "C1.cm"), ("C8_cm", "C8.cm"), ("point_N", "C10.MARKER_25")])
def test_multiloop_matches_adams(table, point):
    _, _, headings, *rows = sample(f"adams/multiloop_{table}.csv").read_text().splitlines()
    time, *columns = np.array([row.split() for row in rows if row.strip()], float).T
    motion = mechio.solve(load("multiloop.cmd"), 101)
    assert motion.time == pytest.approx(time)
    assert len(columns) == 6
    for heading, theirs in zip(headings.replace('"', "").split()[1:], columns, strict=True):
        order = 1 if "Velocity" in heading else 2 if "Acceleration" in heading else 0
        ours = motion.points[point][order][:, "XY".index(heading[-1])]
        assert np.abs(ours - theirs).max() < 6e-7 * max(np.abs(theirs).max(), 0.1), heading


@pytest.mark.parametrize("name", ["slider_crank.cmd", "slider_crank.adm"])
def test_motion_with_its_i_marker_on_ground_turns_clockwise(name):
    mechanism = load(name)
    motion = mechio.solve(mechanism, times=[0, 1, 3])
    assert track(motion, mechanism.sliders[0].point).real == pytest.approx([12, 15.369317, 19.416408], abs=1e-6)
    assert mechio.solve(mechanism).time[-1] == pytest.approx(20)


def test_velocity_motion():
    motion = mechio.solve(load("fourbar_script.cmd"), times=[0, 0.25])
    assert track(motion, "rev_coupler_rocker")[0] == pytest.approx(256.25 + 195.156j)
    assert track(motion, "rev_crank_coupler")[1] == pytest.approx(100j)


def test_misassembled_model_is_flagged_with_the_gaps_that_adams_gave():
    (finding,) = (f for f in load("fourbar_misassembled.cmd").findings if f.code == "misassembled")
    for gap in ("rev_a by (-50, 0)", "rev_b by (150, 100)", "rev_c by (-100, 0)", "rev_d by (-300, -100)"):
        assert gap in finding.message


def test_pendulum_swings_in_the_xz_plane():
    pendulum = load("pendulum.adm")
    (mass,) = pendulum.masses
    assert (pendulum.gravity, pendulum.pose[mass.at], mass.mass, mass.inertia) == pytest.approx((-9.80665j, 2, 1, 0.1))


def test_spatial_model_is_refused():
    result = run("info", sample("adams/delta_robot.adm"))
    assert result.code == 2
    assert "joint 'Conc_ntrica" in result.err
    assert "leaves the plane" in result.err


def test_dataset_and_command_file_of_one_model_agree():
    assert mechio.verify(load("slider_crank.cmd"), sample("adams/slider_crank.adm"), tolerance=1e-8).ok


def test_command_file_with_continued_lines_gives_its_end():
    from mechio.importers.adams.dataset import end_time

    assert end_time(sample("adams/continued_lines.acf").read_text()) == 100


def test_solvable_linkage_samples_convert_to_adams_and_back(tmp_path):
    converted = 0
    for path in sorted(sample("linkage").glob("*.linkage2")):
        try:
            mechanism = mechio.load(path)
            ours = mechio.solve(mechanism, 12)
        except mechio.MechioError:
            continue
        for report in mechio.export(mechanism, tmp_path, "adams"):
            assert report.ok, report
            copy = mechio.load(report.file)
            theirs = mechio.solve(copy, times=ours.time)
            paths = np.array([track(theirs, point) for point in copy.pose])
            for point in mechanism.pose:
                assert np.abs(paths - track(ours, point)).max(axis=1).min() < 1e-7 * mechanism.size, (path.name, point)
        converted += 1
    assert converted >= 5
