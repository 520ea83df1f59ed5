"""Small robot models in other people's styles. Most are one four-bar: ground 80, crank 40, coupler 100, rocker 90."""

from itertools import combinations
from math import atan2, pi, sqrt

import numpy as np
import pytest

import mechio
from support import module, run, track

FOUR_BAR = {"crank": 40, "coupler": 100, "rocker": 90}
BX = (100**2 - 90**2 + 40**2) / 80
BY = sqrt(100**2 - BX**2)
"""The rocker's pin, from the crank's, with the crank at 0 deg."""
COUPLER, ROCKER = atan2(BY, BX), atan2(BY, BX - 40)


@pytest.fixture
def load(tmp_path):
    def from_text(text, name="m.xml", **options):
        (tmp_path / name).write_text(text, "utf-8")
        return mechio.load(tmp_path / name, **options)

    return from_text


def codes(mechanism):
    return {finding.code for finding in mechanism.findings}


def assert_four_bar(mechanism):
    found = {}
    for link in mechanism.links:
        pins = [at for point, at in link.points.items() if len(mechanism.owners[point]) > 1]
        (found[link.name.rpartition("::")[2]],) = (abs(a - b) for a, b in combinations(pins, 2))
    assert found == pytest.approx(FOUR_BAR | {mechanism.ground.rpartition("::")[2]: 80}, abs=1e-7)
    assert mechio.info(mechanism)["mobility"] == 1
    assert not codes(mechanism) & {"open-chain", "misassembled", "contradiction"}


def urdf_joint(name, parent, child, x, yaw=0.0, kind="continuous", more=""):
    ends = f'<parent link="{parent}"/><child link="{child}"/><origin xyz="{x} 0 0" rpy="0 0 {yaw}"/>'
    return f'<link name="{child}"/><joint name="{name}" type="{kind}">{ends}<axis xyz="0 0 1"/>{more}</joint>'


def urdf(closure="", *, assembled=True, tilt="0 0 0", limit=""):
    """The open tree, on a mount that may tilt it."""
    return f"""<robot name="r" xmlns:drake="http://drake.mit.edu"><link name="base"/><link name="mount"/>
        <joint name="m" type="fixed"><parent link="base"/><child link="mount"/><origin rpy="{tilt}"/></joint>
        {urdf_joint("O", "mount", "crank", 0)}{urdf_joint("A", "crank", "coupler", 0.04, COUPLER * assembled)}
        {urdf_joint("Q", "mount", "rocker", 0.08, ROCKER * assembled, "revolute" if limit else "continuous", limit)}
        {closure}</robot>"""


def tips(first, second):
    return urdf_joint("f1", "coupler", first, 0.1, kind="fixed") + urdf_joint(
        "f2", "rocker", second, 0.09, kind="fixed"
    )


URDF_LOOPS = {
    "ball": """<drake:ball_constraint><drake:ball_constraint_body_A name="coupler"/>
        <drake:ball_constraint_p_AP value="0.1 0 0"/><drake:ball_constraint_body_B name="rocker"/>
        <drake:ball_constraint_p_BQ value="0.09 0 0"/></drake:ball_constraint>""",
    "bushing": """<frame name="a" link="coupler" xyz="0.1 0 0"/><frame name="c" link="rocker" xyz="0.09 0 0"/>
        <drake:linear_bushing_rpy><drake:bushing_frameA name="a"/><drake:bushing_frameC name="c"/>
        <drake:bushing_torque_stiffness value="9 9 0"/><drake:bushing_force_stiffness value="9 9 9"/>
        </drake:linear_bushing_rpy>""",
    "loop_joint": """<loop_joint name="B" type="continuous"><axis xyz="0 0 1"/>
        <link1 link="coupler" xyz="0.1 0 0"/><link2 link="rocker" xyz="0.09 0 0"/></loop_joint>""",
    "link1 twice": """<loop_joint name="B" type="spherical">
        <link1 link="coupler" xyz="0.1 0 0"/><link1 link="rocker" xyz="0.09 0 0"/></loop_joint>""",
    "loop_joint with origins": """<loop_joint name="B" type="revolute"><parent link="coupler"/><child link="rocker"/>
        <parent_origin xyz="0.1 0 0"/><child_origin xyz="0.09 0 0"/></loop_joint>""",
    "urdf+": """<loop name="B" type="revolute"><successor link="rocker"><origin xyz="0.09 0 0"/></successor>
        <predecessor link="coupler"><origin xyz="0.1 0 0"/></predecessor><axis xyz="0 0 1"/></loop>""",
    "constraint": """<constraint name="B" type="revolute"><parent link="coupler"/><parent_origin xyz="0.1 0 0"/>
        <parent_axis xyz="0 0 1"/><child link="rocker"/><child_origin xyz="0.09 0 0"/></constraint>""",
    "closing frames": tips("closing_B_1", "closing_B_2"),
    "cut link": urdf_joint("B", "rocker", "half", 0.09)
    + """<loop_joint name="cut" type="fixed"><link1 link="coupler" xyz="0.03 0 0"/>
        <link2 link="half" xyz="0 0.07 0" rpy="0 0 -1.5707963267948966"/></loop_joint>""",
}


@pytest.mark.parametrize("assembled", [True, False])
@pytest.mark.parametrize("form", URDF_LOOPS)
def test_every_way_to_close_a_urdf(load, form, assembled):
    mechanism = load(urdf(URDF_LOOPS[form], assembled=assembled, tilt="0.3 -1.1 2"))
    assert_four_bar(mechanism)
    assert ("unassembled" in codes(mechanism)) == (not assembled or form == "cut link")


@pytest.mark.parametrize("side", [1, -1])
def test_limits_choose_the_branch_of_an_unassembled_model(load, side):
    low, high = sorted([0.2 * side, 3 * side])
    mechanism = load(
        urdf(URDF_LOOPS["urdf+"], assembled=False, limit=f'<limit lower="{low}" upper="{high}"/>'), drive="O"
    )
    assert (side * track(mechio.solve(mechanism, 8), "B").imag > 0).all()


def test_loop_that_cannot_close_keeps_its_lengths_and_says_so(load):
    mechanism = load(urdf(URDF_LOOPS["urdf+"].replace("0.09", "0.9")))
    assert "misassembled" in codes(mechanism)
    assert abs(mechanism.link("rocker").points["B"]) == pytest.approx(900)


@pytest.mark.parametrize(("frames", "join"), [(tips("p", "q"), ("p", "q")), ("", "coupler@0.1:0:0,rocker@0.09:0:0")])
def test_unstated_loop_is_joined_by_the_user(load, frames, join):
    assert "open-chain" in codes(load(urdf(frames)))
    assert_four_bar(load(urdf(frames), join=join))


def test_mimic_is_named_and_is_no_loop(load):
    assert {"coupling-not-read", "open-chain"} <= codes(load(urdf(limit='<mimic joint="O"/>')))


@pytest.mark.parametrize(("tilt", "gravity"), [("0 0 0", 0), (f"{pi / 2} 0 0", -9.81j)])
def test_gravity_acts_only_in_an_upright_plane(load, tilt, gravity):
    assert load(urdf(URDF_LOOPS["ball"], tilt=tilt)).gravity == pytest.approx(gravity)


def sdf_joint(name, parent, child, pose="", axis="<xyz>0 0 1</xyz>", kind="revolute"):
    ends = f"<parent>{parent}</parent><child>{child}</child>"
    return f'<joint name="{name}" type="{kind}">{ends}{pose}<axis>{axis}</axis></joint>'


def sdf_model(closure, base="world"):
    return f"""<model name="m"><pose degrees="true">1 2 3 90 0 40</pose>
        {"" if base == "world" else f'<link name="{base}"/>'}
        <link name="crank"><visual name="v"><geometry><mesh><uri>gone.stl</uri></mesh></geometry></visual></link>
        <frame name="elbow" attached_to="crank"><pose>0.04 0 0 0 0 0</pose></frame>
        <link name="coupler"><pose relative_to="A">0 0 0.01 0 0 {COUPLER}</pose></link>
        <link name="rocker"><pose rotation_format="quat_xyzw">
            0.08 0 0 0 0 {np.sin(ROCKER / 2)} {np.cos(ROCKER / 2)}</pose></link>
        {sdf_joint("O", base, "crank")}{sdf_joint("A", "elbow", "coupler", '<pose relative_to="elbow"/>')}
        {sdf_joint("Q", base, "rocker", "<pose>0 0 0 1 0 0</pose>", '<xyz expressed_in="__model__">0 0 1</xyz>')}
        {closure}</model>"""


def sdf(content, version="1.9"):
    return f'<sdf version="{version}" xmlns:drake="http://drake.mit.edu">{content}</sdf>'


SDF_LOOPS = {
    "joint": sdf_joint("B", "coupler", "rocker", "<pose>0.09 0 0 0 0 0</pose>"),
    "bushing": """<frame name="a" attached_to="coupler"><pose>0.1 0 0 0 0 0</pose></frame>
        <frame name="c" attached_to="rocker"><pose>0.09 0 0 0 0 0</pose></frame><drake:linear_bushing_rpy>
        <drake:bushing_frameA>a</drake:bushing_frameA><drake:bushing_frameC>c</drake:bushing_frameC>
        <drake:bushing_torque_stiffness>9 9 0</drake:bushing_torque_stiffness>
        <drake:bushing_force_stiffness>9 9 9</drake:bushing_force_stiffness></drake:linear_bushing_rpy>""",
    "detachable": '<link name="twin"><pose relative_to="rocker">0.09 0 0 0 0 0</pose></link>'
    + sdf_joint("B", "coupler", "twin")
    + """<plugin filename="f" name="gz::sim::systems::DetachableJoint"><parent_link>rocker</parent_link>
        <child_model>m</child_model><child_link>twin</child_link></plugin>""",
}


@pytest.mark.parametrize("form", SDF_LOOPS)
def test_every_way_to_close_an_sdf(load, form):
    mechanism = load(sdf(sdf_model(SDF_LOOPS[form])))
    assert_four_bar(mechanism)
    assert "unassembled" not in codes(mechanism)


def test_axis_of_sdf_1_4_is_in_the_model_frame(load):
    model = (
        f'<model name="m"><link name="a"/><link name="b"><pose>1 0 0 1 0 0</pose></link>{sdf_joint("a", "world", "a")}'
    )
    model += sdf_joint("j", "a", "b") + "</model>"
    assert len(load(sdf(model, "1.4")).links) == 3
    with pytest.raises(mechio.InputError, match=r"57\.3 deg"):
        load(sdf(model, "1.6"))


def test_floating_model_is_held_by_its_root_or_by_the_link_named(load):
    text = sdf(sdf_model(SDF_LOOPS["joint"], "frame"))
    assert_four_bar(held := load(text))
    assert (held.ground, "held" in codes(held)) == ("frame", True)
    assert load(text, ground="coupler").ground == "coupler"


@pytest.mark.parametrize("outer", ["world", "model"])
def test_sdf_includes_a_model_from_below(tmp_path, load, outer):
    (tmp_path / "leg").mkdir()
    (tmp_path / "leg" / "model.sdf").write_text(sdf(sdf_model(SDF_LOOPS["joint"], "frame")), "utf-8")
    sun = "<include><uri>model://sun</uri></include>" * (outer == "world")
    placed = "<placement_frame>elbow</placement_frame><pose>0.5 0 0 0 0 0</pose>"
    mechanism = load(sdf(f'<{outer} name="w">{sun}<include><uri>model://leg</uri>{placed}</include></{outer}>'))
    assert_four_bar(mechanism)
    assert mechanism.pose["A" if sun else "m::A"] == pytest.approx(500)
    assert ("include-not-read" in codes(mechanism)) == bool(sun)


def mjcf(closure, head=""):
    return f"""<mujoco model="m">{head}<asset><mesh name="gone" file="gone.stl"/></asset>
        <default><joint axis="0 1 0"/><default class="leg"><joint axis="0 0 1"/>
            <default class="far"><joint pos="-0.09 0 0"/></default></default></default>
        <worldbody><frame euler="90 0 0" childclass="leg">
        <body name="crank"><joint name="O"/><geom mesh="gone" type="mesh"/>
            <body name="coupler" pos="0.04 0 0" axisangle="0 0 2 {np.degrees(COUPLER)}"><joint name="A"/>
            <site name="p" pos="0.1 0 0"/></body></body>
        <body name="rocker" pos="{(40 + BX) / 1000} {BY / 1000} 0" xyaxes="{BX - 40} {BY} 0 -1 0 0">
            <joint name="Q" class="far"/><site name="q"/>
            {'<body name="twin"><joint name="B"/></body>' * ("twin" in closure)}
        </body></frame></worldbody><equality>{closure}</equality>
        <actuator><motor joint="O"/></actuator></mujoco>"""


@pytest.mark.parametrize(
    "closure",
    [
        '<connect body1="coupler" body2="rocker" anchor="0.1 0 0"/>',
        '<connect site1="p" site2="q"/>',
        '<weld body1="coupler" body2="rocker" torquescale="0"/>',
        '<weld body1="coupler" body2="twin"/>',
        '<weld body1="coupler" body2="twin" relpose="0.12 0 0 1 0 0 1" anchor="0 -0.02 0"/>',
    ],
)
def test_every_way_to_close_an_mjcf(load, closure):
    mechanism = load(mjcf(closure))
    assert_four_bar(mechanism)
    assert [drive.link for drive in mechanism.drives] == ["crank"]
    assert "mass-not-read" in codes(mechanism)
    assert mechanism.gravity == pytest.approx(-9.81j)


def test_inactive_equality_closes_nothing(load):
    assert {"inactive", "open-chain"} <= codes(load(mjcf('<connect site1="p" site2="q" active="false"/>')))


@pytest.mark.parametrize("compiler", ["", 'angle="radian" eulerseq="ZYX"', 'eulerseq="zXz"'])
def test_frames_and_masses_are_those_of_mujoco(tmp_path, load, compiler):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "arm.xml").write_text(
        """<mujocoinclude><body name="arm" pos="0.1 0.2 0.3"><joint axis="0 0 1" pos="0.01 0 0" ref="20"/>
        <geom type="capsule" fromto="0 0 0 0.2 0.1 0.05" size="0.02"/><geom type="box" euler="1 2 3" pos="0 0.1 0"/>
        <geom type="cylinder" zaxis="1 2 3" size="0.03" mass="0.4"/><geom type="ellipsoid" quat="1 2 3 4"/>
        <geom pos="0.3 0 0" density="300"/><body euler="0.4 5 16" pos="0 0.1 0"><body zaxis="3 -1 -2" pos="0.1 0 0.1">
        <site name="tip" pos="0.1 0.2 0.3"/></body></body></body></mujocoinclude>""",
        "utf-8",
    )
    mechanism = load(f"""<mujoco><compiler {compiler}/><default><geom size="0.01 0.02 0.04"/></default>
        <worldbody><include file="parts/arm.xml"/></worldbody></mujoco>""")
    mujoco = module("mujoco")
    model = mujoco.MjModel.from_xml_path(str(tmp_path / "m.xml"))
    mujoco.mj_forward(model, data := mujoco.MjData(model))
    assert mechanism.pose["tip"] == pytest.approx(1000 * complex(*data.site("tip").xpos[:2]), abs=1e-9)
    (mass,), axes = mechanism.masses, data.body("arm").ximat.reshape(3, 3)
    assert (mass.mass, mass.inertia) == pytest.approx(
        (model.body("arm").mass[0], axes[2] ** 2 @ model.body("arm").inertia)
    )


def test_total_mass_scales_every_body(load):
    bodies = '<body><joint/><geom size="1" mass="1"/><body pos="1 0 0"><joint/><geom size="1" mass="2"/></body></body>'
    mechanism = load(f'<mujoco><compiler settotalmass="6"/><worldbody>{bodies}</worldbody></mujoco>')
    assert [mass.mass for mass in mechanism.masses] == pytest.approx([2, 4])


def test_slide_and_hinge_in_one_body_are_a_slider_crank(load):
    mechanism = load(
        """<mujoco><worldbody><body name="crank"><joint name="O"/><site name="a" pos="0.03 0 0"/></body>
        <body name="rod" pos="0.2 0 0"><joint name="ram" type="slide" axis="1 0 0"/><joint name="C"/>
        <site name="b" pos="0 0.1 0"/></body></worldbody><equality><connect site1="a" site2="b"/></equality>
        </mujoco>""",
        drive="O",
    )
    assert mechio.info(mechanism)["analysis"]["sliders"]["ram"]["stroke"] == pytest.approx(60)


def test_tendon_between_two_sites_is_a_spring(load):
    tendon = '<tendon><spatial stiffness="50" springlength="0.07"><site site="p"/><site site="s"/></spatial></tendon>'
    (spring,) = load(mjcf('<connect site1="p" site2="q"/>', f'{tendon}<worldbody><site name="s"/></worldbody>')).springs
    assert (spring.stiffness, spring.free_length) == pytest.approx((50, 70))


@pytest.mark.parametrize("name", ["../outside.xml", "ABSOLUTE", "missing.xml", "m.xml"])
@pytest.mark.parametrize(
    "text", ['<mujoco><include file="{}"/></mujoco>', sdf('<model name="m"><include><uri>{}</uri></include></model>')]
)
def test_only_files_beside_the_model_are_included_and_none_in_itself(tmp_path, text, name):
    (tmp_path / "outside.xml").write_text(mjcf(""), "utf-8")
    (path := tmp_path / "model" / "m.xml").parent.mkdir()
    path.write_text(text.format(name.replace("ABSOLUTE", str(tmp_path / "outside.xml"))), "utf-8")
    result = run("info", path)
    assert result.code == 2
    assert ("includes itself" if name == "m.xml" else "no file in the model's folder") in result.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<svg/>", "not <robot>, <sdf> or <mujoco>"),
        ('<robot xmlns:xacro="x"><xacro:macro name="leg"/></robot>', "run xacro"),
        ('<robot><link name="a"/></robot>', "no joint of the model can move"),
        (urdf(URDF_LOOPS["urdf+"].replace('link="rocker"', 'link="roker"')), "did you mean 'rocker'"),
        (urdf(URDF_LOOPS["cut link"].replace("0 0 -1.57", "1 0 -1.57")), "out of the plane"),
        (urdf(URDF_LOOPS["cut link"].replace("0.07", "7")), "no pose of the model closes"),
        (sdf(sdf_model(SDF_LOOPS["joint"].replace("revolute", "screw"))), "is screw"),
        (sdf(sdf_model('<frame name="f"><pose relative_to="f"/></frame>')), "relative to itself"),
        (sdf(sdf_model('<link name="crank"/>')), "defined twice"),
        (mjcf("", '<compiler coordinate="global"/>'), "global coordinates"),
        (mjcf("").replace('"far"/>', '"fur"/>'), "did you mean 'far'"),
        (mjcf("").replace("<site", "<replicate/><site"), "save the compiled model"),
        (mjcf('<connect site1="p" site2="z"/>'), "unknown site 'z'"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_bad_model_gets_its_cause(load, text, cause):
    with pytest.raises(mechio.InputError, match=cause):
        load(text)
