"""`validate`: reading results as people save them, and holding them against ours."""

import json

import numpy as np
import openpyxl
import pytest

import mechio
from oddities import every_mechanism
from support import FIXTURES, fixture, module, run, sample

CUTTER = FIXTURES / "cutter.toml"
TIME = np.linspace(0, 1.7, 60)


def cutter_by_hand(time):
    """The crank's angle, the rocker's and K, by the law of cosines."""
    crank = -3.5 * time
    a = 40 * np.exp(1j * crank)
    diagonal = 80 - a
    coupler = np.exp(1j * (np.angle(diagonal) + np.arccos(np.abs(diagonal) / 200)))
    return crank, np.angle(a + 100 * coupler - 80), 13.3 - 159.3j + a + 200 * coupler


CRANK, ROCKER, K = cutter_by_hand(TIME)


def write(path, columns, delimiter=","):
    rows = (delimiter.join(f"{value:.9g}" for value in row) for row in zip(*columns.values(), strict=True))
    path.write_text("\n".join([delimiter.join(columns), *rows]) + "\n", "utf-8")
    return path


def compared(report):
    return [channel.name for channel in report.channels]


@every_mechanism
def test_our_own_table_agrees_in_every_column(tmp_path, mechanism):
    mechio.save(mechanism, tmp_path / "m.toml")
    run("solve", tmp_path / "m.toml", "--steps", 25, "-o", tmp_path / "m.csv")
    report = mechio.validate(mechanism, tmp_path / "m.csv")
    assert report.ok, report
    assert len(report.channels) == len(mechio.table(mechio.solve(mechanism, 25))) - 1


@pytest.mark.parametrize(
    ("time", "x", "y", "scale"),
    [
        ("t", "x", "y", 1),
        ("Time (sec)", "Kx", "Ky", 1),
        ("time_s", "K_x_m", "K_y_m", 1e-3),
        ("Zeit [s]", "x_K [cm]", "y_K [cm]", 0.1),
        ("TIME", "k position X (inch)", "k position Y (inch)", 1 / 25.4),
        (".model.Last_Run.TIME", ".model.K_x", ".model.K_y", 1),
        ("Time", ".coupler.CM_Position.X", ".coupler.CM_Position.Y", 1),
    ],
)
def test_headings_of_a_point(time, x, y, scale):
    report = mechio.validate(CUTTER, {time: TIME, y: K.imag * scale, x: K.real * scale})
    assert (report.ok, [name[-2:] for name in compared(report)]) == (True, [".x", ".y"])


@pytest.mark.parametrize("heading", ["rocker.angle", "Rocker angle (°)", "theta4", "rockerAngle_deg", "psi_rocker"])
def test_headings_of_a_link(heading):
    report = mechio.validate(CUTTER, {"t": TIME, heading: np.degrees(ROCKER) - 360})
    assert (report.ok, compared(report)) == (True, ["rocker.angle"])


def test_rates_are_compared():
    before, after = (cutter_by_hand(TIME + step) for step in (-1e-6, 1e-6))
    rates = {
        "vKx": (after[2] - before[2]).real / 2e-6,
        "rocker speed [rpm]": (after[1] - before[1]) / 2e-6 * 30 / np.pi,
    }
    report = mechio.validate(CUTTER, {"t": TIME, **rates})
    assert (report.ok, compared(report)) == (True, ["rocker.omega", "K.vx"])


def test_errors_and_assumed_units_are_reported(tmp_path):
    wrong = K.real + 0.5 * (np.arange(60) == 20)
    path = write(tmp_path / "r.csv", {"t": TIME, "x": wrong, "y": K.imag, "temperature": TIME})
    result = run("validate", CUTTER, path, "--json", "--plot", tmp_path / "r.png")
    x, y = json.loads(result.out)["channels"]
    assert (result.code, x["ok"], y["ok"], x["unit_assumed"]) == (1, False, True, True)
    assert (x["largest"], x["rms"], x["largest_at"]) == pytest.approx((0.5, 0.5 / 60**0.5, TIME[20]), rel=1e-5)
    assert (tmp_path / "r.png").stat().st_size > 10_000
    text = run("validate", CUTTER, path, "--tolerance", "0.6mm")
    assert (text.code, "x [mm, assumed]" in text.out, "not compared: temperature" in text.out) == (0, True, True)


def test_transient_can_be_skipped():
    results = {"t": TIME, "x": K.real + 3 * np.exp(-TIME / 0.02)}
    assert "transient" in [finding.code for finding in mechio.validate(CUTTER, results).findings]
    assert mechio.validate(CUTTER, results, skip="0.2 s").ok


def test_rows_without_time_are_placed_by_the_input():
    report = mechio.validate(CUTTER, {"crank angle [rad]": CRANK + 1, "x": cutter_by_hand(TIME - 1 / 3.5)[2].real})
    assert (report.ok, report.against) == (True, "crank.angle [deg]")


def test_columns_mapped_by_hand(tmp_path):
    path = write(tmp_path / "r.csv", {"c1": TIME * 1000, "c2": K.real / 1000, "y": K.real})
    assert run("validate", CUTTER, path, "--map", "1=time [ms]", "--map", "c2=K.x [m]", "--map", "y=").code == 0


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Run 3"], [], ["t", "K.x", "K.y"], ["s", "mm", "mm"], *zip(TIME, K.real, K.imag, strict=True)):
        book.active.append(row)
    book.save(tmp_path / "r.xlsx")
    assert mechio.validate(CUTTER, tmp_path / "r.xlsx").ok


@pytest.mark.parametrize(("shift", "ok"), [(0, True), (0.3j, False)])
def test_linkage_paths_are_compared_as_curves(tmp_path, shift, ok):
    places = np.random.default_rng(0).permutation(cutter_by_hand(np.linspace(0, 9, 200))[2]) + shift
    rows = (f"13.300000,-159.300000,{at.real:.6f},{at.imag:.6f}" for at in places)
    (tmp_path / "r.csv").write_text("\r\n".join(["Anchor A0,,Connector K,", "X,Y,X,Y", *rows]))
    report = mechio.validate(CUTTER, tmp_path / "r.csv", tolerance=1e-5)
    assert (report.ok, report.against) == (ok, "row")


@pytest.mark.parametrize(
    ("headings", "cause"),
    [
        ("t,pressure,flow", "no column of a moving quantity"),
        ("t,A0.x,A0.y", "no column of a moving quantity"),
        ("t,Z.x,Z.y", "not understood: 'Z.x'"),
        ("t,K_x,K x", "could each be K.x"),
        ("t,K.x [kg],K.y", "cannot be converted to mm"),
        ("K.x,rocker.angle,K.vx", "no time"),
    ],
)
def test_comparing_nothing_or_guessing_is_refused(tmp_path, headings, cause):
    path = write(tmp_path / "r.csv", dict(zip(headings.split(","), (TIME, K.real, K.imag), strict=True)))
    result = run("validate", CUTTER, path)
    assert (result.code, result.out) == (2, "")
    assert cause in result.err


def test_point_must_be_named_where_several_could_be_meant():
    with pytest.raises(mechio.InputError, match="--point"):
        mechio.validate(fixture("slider-crank"), {"t": TIME, "x": TIME})


@pytest.mark.parametrize(("point", "code"), [("C8.cm", 0), ("C1.cm", 1)])
def test_real_adams_table(point, code):
    result = run("validate", sample("adams/multiloop.cmd"), sample("adams/multiloop_C8_cm.csv"), "--point", point)
    assert (result.code, result.out.count(f"  {point}.")) == (code, 6), result


def test_real_adams_table_that_names_its_marker():
    report = mechio.validate(sample("adams/multiloop.cmd"), sample("adams/multiloop_point_N.csv"))
    assert (report.ok, compared(report)[3]) == (True, "C10.MARKER_25.vy")


def test_points_rebuilt_from_real_results():
    report = mechio.validate(sample("adams/scara.adm"), sample("adams/scara.res"))
    table = report.table
    assert table["time [s]"][-1] == pytest.approx(1)
    assert (table["Link2.P.x [m]"][-1], table["Link2.P.y [m]"][-1]) == pytest.approx((0.2004584, 0.0803515), abs=1e-7)
    assert report.ok, report


def test_real_spreadsheet_export():
    from mechio.validation.results import read_columns

    time, *sets = read_columns(sample("adams/spreadsheet_blocks.tab"))
    assert (len(time.values), [column.values[0] for column in sets]) == (1001, [1.570796, 1.573815, -2.67909])


@pytest.mark.parametrize(("speed", "ok"), [(1, True), (1.01, False)])
def test_results_of_our_own_adams_export(tmp_path, speed, ok):
    """In degrees, with ids out of order and an input step, as Adams writes them."""
    crank, _, k = cutter_by_hand(TIME * speed)
    a = 13.3 - 159.3j + 40 * np.exp(1j * crank)
    zero, keys = 0 * TIME, {"Y": 3, "X": 2, "Z": 4, "PSI": 5, "THETA": 6, "PHI": 7}
    rows = [
        " ".join(map(str, row))
        for row in zip(TIME, a.real, a.imag, zero, np.angle(k - a, True), zero, zero, strict=True)
    ]
    parts = "".join(
        f'<Component name="{c}" id="{i}" unitsValue="{"deg" if i > 4 else "mm"}"/>' for c, i in keys.items()
    )
    (tmp_path / "r.res").write_text(
        '<Results xmlns="http://www.mscsoftware.com/:xrf10"><Analysis><StepMap>'
        '<Entity name="time"><Component name="TIME" unitsValue="sec" id="1"/></Entity>'
        f'<Entity name="coupler_XFORM" entity="coupler" entType="Part" objectId="3">{parts}</Entity></StepMap>'
        f'<Data><Step type="input">{rows[0]}</Step>{"".join(f"<Step>{row}</Step>" for row in rows)}</Data>'
        "</Analysis></Results>"
    )
    mechio.export(CUTTER, tmp_path / "m.adm")
    for model in (CUTTER, tmp_path / "m.adm"):
        report = mechio.validate(model, tmp_path / "r.res")
        assert (report.ok, "K.y" in compared(report)) == (ok, True), report


@pytest.mark.parametrize("engine", ["mujoco", "exudyn"])
def test_engine_agrees_in_place_and_torque(tmp_path, engine):
    module(engine)
    result = run("validate", CUTTER, "--engine", engine, "--steps", 60, "-o", tmp_path / "run.csv", "--json")
    names = [channel["name"] for channel in json.loads(result.out)["channels"]]
    assert (result.code, "K.x" in names, "drive.torque" in names) == (0, True, True), result
    assert "K.x [mm]" in (tmp_path / "run.csv").read_text()
    assert not mechio.validate(CUTTER, engine=engine, steps=60, force_tolerance=1e-12).ok


@pytest.mark.parametrize(("sign", "ok"), [(1, True), (-1, False)])
def test_torque_of_a_motion_whose_i_marker_is_on_ground(tmp_path, sign, ok):
    """2 kg on an arm of 0.5 m turns clockwise. The motor holds it up, so it pushes the ground the other way."""
    (tmp_path / "m.adm").write_text(
        "arm\nUNITS/SYSTEM=MKS\nPART/1, GROUND\nMARKER/1\nPART/2, MASS=2, CM=3\nMARKER/2\nMARKER/3, QP=0.5, 0, 0\n"
        "JOINT/1, REVOLUTE, I=1, J=2\nMOTION/7, ROTATIONAL, JOINT=1, FUNCTION=TIME\nACCGRAV/JGRAV=-10\nEND\n"
    )

    def entity(head, names, unit_of, first):
        parts = (f'<Component name="{n}" id="{i}" unitsValue="{unit_of(n)}"/>' for i, n in enumerate(names, first))
        return f"<Entity {head}>{''.join(parts)}</Entity>"

    frame = ["X", "Y", "Z", "PSI", "THETA", "PHI"]
    (tmp_path / "r.res").write_text(
        "<Results><Analysis><StepMap>"
        + entity('name="time"', ["TIME"], lambda _: "millisecond", 1)
        + entity('name="p" entType="Part" objectId="2"', frame, lambda name: "rad" if name[1:] else "mm", 2)
        + entity('name="m" entType="Motion" objectId="7"', ["TX", "TY", "TZ"], lambda _: "newton-mm", 8)
        + "</StepMap><Data>"
        + "".join(f"<Step>{1000 * t} 0 0 0 {-t} 0 0 0 0 {-sign * 1e4 * np.cos(t)}</Step>" for t in TIME)
        + "</Data></Analysis></Results>"
    )
    report = mechio.validate(tmp_path / "m.adm", tmp_path / "r.res")
    assert (report.ok, "drive.torque" in compared(report)) == (ok, True), report


@pytest.mark.parametrize(
    ("name", "heading", "channel"),
    [
        ("cutter", "Ax", "A.x"),
        ("cutter", "Ax (mm/s^2)", "K.ax"),
        ("cutter", "rocker (deg)", "rocker.angle"),
        ("cutter", "output_rpm", "rocker.omega"),
        ("cutter", "ω₄", "rocker.omega"),
        ("cutter", "T (N·m)", "drive.torque"),
        ("slider-crank", "theta_3 (rad)", "rod.angle"),
        ("slider-crank", "block position", "slider.travel"),
        ("slider-crank", "piston_x", "B.x"),
    ],
)
def test_ordinary_headings(name, heading, channel):
    assert compared(mechio.validate(fixture(name), {"t": TIME, heading: TIME})) == [channel]


def test_ax_beside_vx_is_an_acceleration():
    assert compared(mechio.validate(CUTTER, {"t": TIME, "Vx": TIME, "Ax": TIME})) == ["K.vx", "K.ax"]


def test_constant_channel_makes_no_pass_on_its_own():
    with pytest.raises(mechio.InputError, match="no column of a moving quantity"):
        mechio.validate(fixture("slider-crank"), {"t": TIME, "B.y": 10 + 0 * TIME, "crank speed [rpm]": 120 + 0 * TIME})


@pytest.mark.parametrize(
    ("results", "code"),
    [({"t": TIME, "theta2 [rad]": CRANK}, "drive-only"), ({"x": K.real[:9], "y": K.imag[:9]}, "part-of-path")],
)
def test_pass_that_shows_little_says_so(results, code):
    report = mechio.validate(CUTTER, results)
    assert (report.ok, code in [finding.code for finding in report.findings]) == (True, True)


def test_rows_out_of_reach_are_a_difference():
    crank = np.array([0, 60, 120, 150.0])
    report = mechio.validate(fixture("triple-rocker"), {"theta2": crank, "A.x": 5 * np.cos(np.radians(crank))})
    assert (report.ok, report.findings[0].code, report.channels[0].ok) == (False, "out-of-reach", True)


@pytest.mark.parametrize("ending", ["csv", "json"])
def test_our_keyframes(tmp_path, ending):
    mechio.export(CUTTER, tmp_path, "keyframes", name="m")
    report = mechio.validate(CUTTER, tmp_path / f"m.keyframes.{ending}")
    assert (report.ok, {"A.x", "rocker.angle"} <= {*compared(report)}) == (True, True), report


def test_fusion_record_points_to_the_motion(tmp_path):
    (tmp_path / "built.fusion.json").write_text('{"components": []}')
    with pytest.raises(mechio.InputError, match=r"motion\.csv"):
        mechio.validate(CUTTER, tmp_path / "built.fusion.json")


def test_long_report_ends_with_the_worst_channel_and_the_verdict():
    table = mechio.table(mechio.solve(fixture("jansen"), 20))
    lines = str(mechio.validate(fixture("jansen"), table | {"A.x [mm]": table["A.x [mm]"] + 1})).splitlines()
    assert lines[len(table)].split()[0] == "A.x"
    assert lines[-1].endswith(f"DIFFERS; {len(table) - 2} of {len(table) - 1} channels are within tolerance")
