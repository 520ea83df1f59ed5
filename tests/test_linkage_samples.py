"""Real Linkage files, against the answers that an independent script wrote in their SOURCES.md."""

import re
from string import ascii_letters

import pytest

import mechio
from linkage_model import Model
from support import loop_error, motion_difference, sample, track

REFUSED = ["builtin_four_gears", "builtin_orbit_gears_chain", "user_open_chains_no_input"]
JAMMING = ["user_3rrr_oscillating", "user_pick_and_place", "user_sixbar_script_written"]
MOVING = [
    *("builtin_fourbar", "builtin_hoeken", "builtin_jansen", "builtin_peaucellier", "builtin_parallel_overconstrained"),
    *("builtin_slotted_lever", "builtin_whitworth", "builtin_rod_through_anchors", "builtin_rocker_slot_ram"),
    *("builtin_piston", "builtin_curved_slot_malformed", "builtin_double_curved_slide", "builtin_curved_slot_rocker"),
    *("builtin_backhoe_actuators", "builtin_scissor_lift", "builtin_ball_lifter_drawing", "user_fourbar"),
    *("user_offset_slider_crank", "user_sixbar_resaved"),
]


def path_of(name):
    return sample(f"linkage/{name}.linkage2")


def answers(name):
    return sample("linkage/SOURCES.md").read_text("utf-8").split(f"### {name}.linkage2")[1].split("###")[0]


def point_of(name, number):
    """A connector's name in the file, numbered if it is used again, or else its letter."""
    tags = re.findall(r"<connector [^>]*\bx=[^>]*>", path_of(name).read_text("utf-8"))
    own = next(tag for tag in tags if f' id="{number}"' in tag)
    given = re.search(r'name="([^" ][^"]*)"', own)
    if given and any(given[0] in tag for tag in tags[: tags.index(own)]):
        return f"{given[1]}_2"
    lap, letter = divmod(int(number), 52)
    return given[1] if given else f"{ascii_letters.swapcase()[letter]}{lap or ''}"


@pytest.mark.parametrize("name", MOVING + JAMMING + REFUSED)
def test_lengths_and_mobility(name):
    mechanism, text = mechio.load(path_of(name)), answers(name)
    content = mechio.info(mechanism)
    found = {frozenset((d["from"], d["to"])): d["length"] for link in content["links"] for d in link["distances"]}
    found |= {frozenset(drive.between): drive.start for drive in mechanism.drives if drive.between}
    expected = re.findall(r"(\d+)-(\d+) (\d+\.\d{3})", "".join(re.findall(r"- (?:Lengths|Ground):.*", text)))
    assert expected
    for a, b, length in expected:
        in_mm = found[frozenset((point_of(name, a), point_of(name, b)))] * mechanism.metres * 1000
        assert in_mm == pytest.approx(float(length), abs=6e-4)
    if "gears" in name:
        assert "gears" in next(f.message for f in mechanism.findings if f.code == "unsupported")
    else:
        assert content["mobility"] == int(re.findall(r"\*\*(?:Mobility )?(\d)\*\*", text)[-1])
        assert "unsupported" not in {finding.code for finding in mechanism.findings}


@pytest.mark.parametrize("name", MOVING + JAMMING)
def test_solved(name):
    mechanism = mechio.load(path_of(name))
    motion, codes = mechio.solve(mechanism, 72), {finding.code for finding in mechanism.findings}
    assert loop_error(motion) < 1e-9
    assert ("dead-point" in codes) == (name in JAMMING)
    if "start-moved" not in codes:
        assert max(abs(track(motion, point)[0] - at) for point, at in mechanism.pose.items()) < 1e-6 * mechanism.size


@pytest.mark.parametrize("name", MOVING)
def test_written_again_with_the_same_motion(tmp_path, name):
    mechanism = mechio.load(path_of(name))
    (report,) = mechio.export(mechanism, tmp_path / "m.linkage2")
    assert report.ok, report
    assert "not-simulated" not in {finding.code for finding in report.findings}
    assert Model((tmp_path / "m.linkage2").read_bytes()).connectors
    assert motion_difference(mechanism, mechio.load(report.file)) < 1e-9


@pytest.mark.parametrize("name", REFUSED)
def test_refused(name):
    with pytest.raises(mechio.MobilityError):
        mechio.solve(path_of(name))


def test_stroke_of_the_offset_slider_crank():
    travel = mechio.solve(path_of("user_offset_slider_crank"), 3600).sliders["E_slider"].travel
    assert travel.max() - travel.min() == pytest.approx(73.055, abs=1e-3)
