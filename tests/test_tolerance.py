"""Many designs at once, against the same designs solved one by one; and the tolerance study, against geometry."""

import json

import numpy as np
import pytest

import mechio
from oddities import ODDITIES, every_mechanism
from support import FIXTURES, fixture, run, track


def test_each_design_moves_as_it_does_alone():
    lengths = np.array([80, 30, 100, 70, 60]) + np.random.default_rng(0).uniform(-4, 4, (6, 5))
    nominal = mechio.four_bar(80, 30, 100, 70, point={"distance": 60})
    batch = mechio.solve_many(
        nominal, dict(zip(("ground", "crank", "A-B", "rocker", "A-K"), lengths.T, strict=True)), 24
    )
    assert (len(batch), batch.ok.all(), batch.findings) == (6, True, ())
    for design, (*bars, distance) in enumerate(lengths):
        alone = mechio.solve(mechio.four_bar(*bars, point={"distance": distance}), 24)
        for order, name in enumerate(("position", "velocity", "acceleration")):
            assert getattr(batch.points["K"], name)[design] == pytest.approx(alone.points["K"][order], abs=1e-9)
        assert batch.links["rocker"].angle[design] == pytest.approx(alone.links["rocker"].angle)
        assert batch.links["rocker"].alpha[design] == pytest.approx(alone.links["rocker"].alpha)


def test_a_triangle_takes_all_its_sides_at_once():
    """Scaled designs trace scaled paths, though no triangle has one new side and two old ones."""
    nominal = mechio.four_bar(80, 30, 100, 70, point={"distance": 60, "angle": np.degrees(np.arccos(0.6))})
    sizes, scales = {"ground": 80, "crank": 30, "coupler": 100, "rocker": 70, "A-K": 60, "K-B": 80}, np.array([0.2, 5])
    batch = mechio.solve_many(nominal, {name: size * scales for name, size in sizes.items()}, 12)
    path = mechio.solve(nominal, 12).points["K"].position
    assert batch.points["K"].position == pytest.approx(scales[:, None, None] * path)


def test_redundant_cranks_move_only_if_equal():
    lengths = {"crank": [31, 31], "follower": [31, 31], "idler": [31, 31.01]}
    assert mechio.solve_many(fixture("parallelogram"), lengths, 12).ok.tolist() == [True, False]
    assert mechio.tolerance(fixture("parallelogram")).builds == 100


def test_figures_that_mislead_come_with_a_warning():
    assert [f.code for f in mechio.tolerance(ODDITIES["actuator"]).findings] == ["not-linear", "thin-triangle"]
    assert mechio.tolerance(fixture("jansen"), 0.01).findings == ()


def test_slot_offset_can_vary():
    batch = mechio.solve_many(mechio.slider_crank(30, 100, 10), {"slider.offset": [-10, 25]}, 12)
    for design, offset in enumerate((10, -25)):
        alone = mechio.solve(mechio.slider_crank(30, 100, offset), 12)
        assert batch.sliders["slider"].travel[design] == pytest.approx(alone.sliders["slider"].travel)


@pytest.mark.parametrize("steps", [3, 7, 360, 1001])
def test_jams_follow_grashof_however_few_the_steps(steps):
    cranks = np.array([20, 49.9999, 50.0001, 60, 500])
    batch = mechio.solve_many(mechio.four_bar(80, 30, 100, 70, drive={"start": 33.3}), {"crank": cranks}, steps)
    assert batch.ok.tolist() == (cranks + 100 < 80 + 70).tolist()
    assert np.isnan(batch.points["B"].position).all(axis=(1, 2)).tolist() == (~batch.ok).tolist()
    assert [finding.code for finding in batch.findings] == ["jammed"]


def test_parallelogram_among_others_stays_one():
    batch = mechio.solve_many(mechio.four_bar(80, 30, 80, 30, drive={"start": 40}), {"rocker": [30, 35, 25]}, 36)
    assert batch.ok.tolist() == [True, True, False]
    assert batch.links["rocker"].angle[0] == pytest.approx(batch.links["crank"].angle[0])


def test_triad_keeps_its_new_lengths():
    batch = mechio.solve_many(fixture("triad-six-bar"), {"rod": [72, 73, 400]})
    spans = np.linalg.norm(batch.points["B"].position - batch.points["A"].position, axis=-1)
    assert batch.ok.tolist() == [True, True, False]
    assert spans[:2] == pytest.approx(np.broadcast_to([[72], [73]], (2, 360)))


@pytest.mark.parametrize(
    ("lengths", "cause"),
    [
        ({"crnk": [1]}, "did you mean 'crank'"),
        ({"crank": [30, -1]}, "more than zero"),
        ({"crank": [1, 2], "rocker": [1, 2, 3]}, "equally long"),
        ({"coupler": [100], "A-K": [200], "B-K": [90]}, "follows from other lengths"),
    ],
)
def test_bad_lengths(lengths, cause):
    with pytest.raises(mechio.InputError, match=cause):
        mechio.solve_many(fixture("cutter"), lengths)


def test_slider_crank_strays_as_its_formula_says():
    """Travel is r cos φ + √(l² − r² sin² φ): the crank counts once at a dead centre, the rod most at 90°."""
    study = mechio.tolerance(mechio.slider_crank(30, 100), 0.1, lengths={"slider.offset": 0}).as_dict()
    (output,) = study["outputs"]
    assert output["effects"] == pytest.approx(
        {"rod": 0.1 / np.sqrt(1 - 0.09), "crank": 0.1, "slider.offset": 0}, abs=1e-6
    )
    assert output["worst_case"] == pytest.approx(0.2, abs=1e-3)
    assert 0.9 * output["worst_case"] < output["greatest"] < output["worst_case"]
    assert study["jammed"] == 0


def test_share_that_jams_is_the_chance_of_breaking_grashof():
    """The rocker must be 50 or more, so a quarter of 50.05 ± 0.1 is too short."""
    study = mechio.tolerance(mechio.four_bar(80, 30, 100, 50.05, drive={"start": 90}), 0, lengths={"rocker": 0.1})
    assert study.jammed == pytest.approx(0.25, abs=0.03)


def test_worst_case_of_a_point_is_reached_at_a_corner():
    cutter, names = fixture("cutter"), {"ground": 80, "crank": 40, "coupler": 100, "rocker": 100, "A-K": 200}
    corners = 0.001 * (2 * np.indices((2,) * 5).reshape(5, -1) - 1)
    batch = mechio.solve_many(cutter, {n: size + c for (n, size), c in zip(names.items(), corners, strict=True)}, 180)
    exact = np.abs(batch.points["K"].position @ [1, 1j] - track(mechio.solve(cutter, 180), "K")).max(axis=0)
    assert mechio.tolerance(cutter, 0.001, builds=1).outputs[0].worst_case == pytest.approx(exact, rel=1e-3)


@every_mechanism
def test_builds_stay_within_the_worst_case(mechanism):
    study = mechio.tolerance(mechanism, 1e-6 * mechanism.size, builds=4, steps=90)
    for output in study.outputs if not {"singular", "all-jam"} & {f.code for f in study.findings} else ():
        assert (output.builds <= 1.01 * output.worst_case + 1e-9 * mechanism.size).all()
    assert study.jammed == 0 or {"singular", "all-jam"} & {f.code for f in study.findings}


def test_command(tmp_path):
    result = run("tolerance", FIXTURES / "jansen.toml", "--tolerance", "0.1mm", "--length", "O-A=0.02", "--json")
    assert json.loads(result.out)["tolerances"]["crank"] == {"length": 15, "tolerance": 0.02}
    assert "worst case" in run("tolerance", FIXTURES / "cutter.toml", "--plot", tmp_path / "t.png").out
    assert (tmp_path / "t.png").stat().st_size > 10_000
