"""Other people's robot models. The lengths are those in the samples' SOURCES.md."""

from itertools import combinations

import numpy as np
import pytest

import mechio
from support import loop_error, run, sample, track

BUSHING = "Bc_bushing,Cb_bushing"
LEG = "pair01_leg1_bar_"
LENGTHS = {
    "drake_four_bar.sdf": (1, {"world": [2000], "A": [4000], "B": [4000], "C": [4000]}),
    "drake_loop_joint_four_bar.urdf": (1, {"base_link": [2000], "link_1": [1800], "link_2": [3600], "link_3": [2600]}),
    "drake_strandbeest.urdf": (
        1,
        {
            "crossbar": [387.9227],
            "crank_axle": [150],
            **{LEG + bar: [length] for bar, length in {"j": 500, "k": 619, "c": 393, "f": 394, "g": 367.0436}.items()},
            LEG + "b": [558, 415.1162, 401.1711],
        },
    ),
    "gazebo_four_bar.sdf": (1, {"world": [200], "link_AB": [300], "link_BC": [200], "link_CD": [300]}),
    "gazebo_four_bar_split.urdf": (1, {"world": [200], "link_AB": [300], "link_BE": [200], "link_CD": [300]}),
    "biglide_closed.sdf": (2, {"leftArm": [282.8426], "rightArm": [282.8427]}),
    "urdfplus_four_bar.urdf": (1, {"base_link": [1000], "link1": [500], "link2": [1000], "link3": [500]}),
    "onshape_five_bar.urdf": (
        2,
        {"base": [120], "branch1": [125], "branch1_2": [125], "branch2": [100], "branch2_2": [100]},
    ),
    "robotiq_2f85.xml": (
        4,
        {"base_mount": [18.4052]}
        | {
            f"{side}_{link}": [length]
            for side in ("left", "right")
            for link, length in {
                "driver": 31.7657,
                "coupler": 47.9852,
                "follower": 19.1377,
                "spring_link": 57.4891,
            }.items()
        },
    ),
    "conrod_slider_cranks.xml": (
        3,
        {f"{link}_{n}": [length] for n in ("real", "two", "three") for link, length in (("crank", 40), ("rod", 140))},
    ),
}


def load(name, **options):
    return mechio.load(sample(f"robot/{name}"), **options)


def codes(mechanism):
    return {finding.code for finding in mechanism.findings}


@pytest.mark.parametrize("name", LENGTHS)
def test_lengths_and_mobility(name):
    mechanism = load(name, join=BUSHING if name == "drake_four_bar.sdf" else None)
    mobility, lengths = LENGTHS[name]
    for link, wanted in lengths.items():
        pins = [at for point, at in mechanism.link(link).points.items() if len(mechanism.owners[point]) > 1]
        assert {round(abs(a - b), 4) for a, b in combinations(pins, 2)} >= set(wanted), link
    assert mechio.info(mechanism)["mobility"] == mobility
    assert "open-chain" not in codes(mechanism)


def test_unstated_loop_is_said_and_its_frames_offered():
    result = run("info", sample("robot/drake_four_bar.sdf"))
    assert result.code == 0
    assert all(words in result.out for words in ("states no closed loop", "--join", "Bc_bushing and Cb_bushing"))


def test_joined_four_bar_converts_and_verifies(tmp_path):
    source, options = sample("robot/drake_four_bar.sdf"), ("--join", BUSHING, "--drive", "joint_WC")
    assert run("export", source, *options, "-o", tmp_path / "m.urdf").code == 0
    assert [drive.link for drive in mechio.load(tmp_path / "m.urdf").drives] == ["C"]
    assert run("verify", source, tmp_path / "m.urdf", "--join", BUSHING).code == 0


def test_strandbeest_is_assembled_so_that_it_walks():
    """On Jansen's branch every knee stays below the fixed pivots and every shoulder above them."""
    mechanism = load("drake_strandbeest.urdf")
    assert {"held", "unassembled"} <= codes(mechanism)
    motion = mechio.solve(mechanism, 12)
    assert loop_error(motion) < 1e-9
    for leg in (f"pair0{pair}_leg{side}" for pair in range(1, 7) for side in (1, 2)):
        assert track(motion, f"{leg}_joint_k_c").imag.max() < 0 < track(motion, f"{leg}_joint_j_b").imag.min()


def test_pistons_start_at_dead_centre_and_have_their_stroke():
    motion = mechio.solve(load("conrod_slider_cranks.xml"), 4)
    assert track(motion, "K_two") == pytest.approx([180, np.sqrt(140**2 - 40**2), 100, np.sqrt(140**2 - 40**2)])


def test_robot_that_is_not_planar_is_refused_with_the_cause():
    result = run("info", sample("robot/pybullet_minitaur.urdf"))
    assert result.code == 2
    assert "leaves the plane of motion by 10 deg" in result.err


def test_slider_crank_actuators_are_no_loop():
    assert {"transmission-not-read", "open-chain"} <= codes(load("mujoco_slider_crank_actuators.xml"))


def test_pins_in_line_leave_the_branch_in_doubt():
    assert "branch-undetermined" in codes(load("urdfplus_four_bar.urdf"))
