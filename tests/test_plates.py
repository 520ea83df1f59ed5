"""The plates and their stack, judged by shapely, by formulas from tables, and by trying everything."""

from dataclasses import replace
from itertools import combinations, permutations, product
from math import pi
from random import Random

import numpy as np
import pytest
import shapely
from lxml import etree

import mechio
import support
from mechio_exporters.plates import Arc, HoleKind, plates_of
from mechio_exporters.plates.collisions import Shape, touching
from mechio_exporters.plates.levels import Crossing, Stacking
from mechio_solvers.fitting.placing import placed
from mechio_solvers.model import Parts
from mechio_solvers.parts.masses import all_masses
from oddities import EVERY_MECHANISM, every_mechanism

STEEL = {"width": 12, "thickness": 3, "pin_diameter": 4, "clearance": 0, "material": "steel"}


def codes(mechanism):
    return {finding.code for finding in plates_of(mechanism).findings}


def spot(at):
    return shapely.Point(at.real, at.imag)


def xy(places):
    return np.stack([places.real, places.imag], axis=-1)


def carried(motion, link, places):
    """Places of a link's frame in each pose, from the public results: (poses, places)."""
    first, at = next(iter(motion.mechanism.link(link).points.items()))
    turn = np.exp(1j * motion.links[link].angle)
    return support.track(motion, first)[:, None] + turn[:, None] * (np.atleast_1d(places) - at)


def collisions(mechanism, stack, steps=720):
    """Every two bodies that share a level and overlap in some pose."""
    motion, bodies = mechio.solve(mechanism, steps), []
    for plate in stack.plates:
        faces = shapely.polygons(xy(carried(motion, plate.link, plate.vertices(plate.radius / 50))))
        bodies.append((plate.link, plate.level, plate.level, faces, ()))
    for pin in stack.pins:
        rim = pin.centre + pin.diameter / 2 * np.exp(2j * pi * np.arange(16) / 16)
        faces = shapely.polygons(xy(carried(motion, pin.links[0], rim)))
        bodies.append((f"pin {pin.point}", pin.low, pin.high, faces, pin.links))
    return {
        (a[0], b[0])
        for a, b in combinations(bodies, 2)
        if a[1] <= b[2] and b[1] <= a[2] and a[0] not in b[4] and shapely.intersects(a[3], b[3]).any()
    }


def check_plate(mechanism, plate):
    size = mechanism.size
    for one, following in zip(plate.outline, (*plate.outline[1:], plate.outline[0]), strict=True):
        assert abs(one.end - following.start) < 1e-9 * size
    outer = shapely.Polygon(xy(plate.vertices(1e-7 * plate.radius)))
    assert outer.is_valid
    assert outer.exterior.is_ccw
    for at in mechanism.link(plate.link).points.values():
        assert outer.contains(spot(at).buffer(0.999 * plate.radius))
    cuts = [spot(hole.centre).buffer(hole.diameter / 2, 1024) for hole in plate.holes]
    cuts += [shapely.LineString(xy(np.array([s.start, s.end]))).buffer(s.width / 2, 1024) for s in plate.slots]
    assert all(outer.contains_properly(cut) for cut in cuts)
    assert "openings-meet" in codes(mechanism) or not any(a.intersects(b) for a, b in combinations(cuts, 2))
    face = shapely.geometry.polygon.orient(outer.difference(shapely.union_all([*cuts, shapely.Polygon()])))
    assert plate.area == pytest.approx(face.area, rel=1e-6)
    assert plate.polygon(1e-6 * plate.radius).area == pytest.approx(face.area, rel=1e-5)
    assert spot(plate.centroid).distance(face.centroid) < 1e-6 * size
    second = 0.0
    for ring in (face.exterior, *face.interiors):
        x, y = (np.array(ring.coords) - face.centroid.coords[0]).T
        squares = sum(v[:-1] ** 2 + v[:-1] * v[1:] + v[1:] ** 2 for v in (x, y))
        second += ((x[:-1] * y[1:] - x[1:] * y[:-1]) * squares).sum() / 12
    assert plate.second_moment == pytest.approx(second, rel=1e-6)


@every_mechanism
def test_plates_are_closed_whole_and_as_heavy_as_shapely_says(mechanism):
    stack = plates_of(mechanism)
    assert [plate.link for plate in stack.plates] == [link.name for link in mechanism.links]
    for plate in stack.plates:
        check_plate(mechanism, plate)


@pytest.mark.parametrize(
    "places",
    [
        [0],
        [5j, 5j, 5j],
        [0, 30, 100, 60],
        [0, 0.3 + 0.7j, 0.6 + 1.4j, 0.9 + 2.1j],
        [0, 100, 50 + 1e-9j],
        [0, 100, 50 + 0.01j],
        [0, 100, 100 + 1e-12j, 40j],
        [0, 100j, 1e-13 + 50j, -1e-13 + 20j],
        [1e6 + 1e6j, 1e6 + 80 + 1e6j, 1e6 + 20 + 1.00005e6j],
        [0, *(50 * np.exp(2j * pi * np.arange(20) / 20))],
    ],
)
def test_awkward_points(places):
    points = {f"P{n}": [complex(at).real, complex(at).imag] for n, at in enumerate(places)}
    mechanism = mechio.build(points=points, links={"ground": list(points)})
    (plate,) = plates_of(mechanism).plates
    check_plate(mechanism, plate)
    assert sorted(name for hole in plate.holes for name in (hole.point, *hole.also)) == sorted(points)


@every_mechanism
def test_nothing_collides_unless_a_finding_names_it(mechanism):
    stack = plates_of(mechanism)
    said = " ".join(finding.message for finding in stack.findings if finding.code == "no-stacking-order")
    for body, pin in collisions(mechanism, stack):
        assert f"{pin} hits {body}" in said or (said and body.startswith("pin "))
    assert bool(said) == (mechanism is EVERY_MECHANISM["whitworth"])


def test_the_judge_sees_planted_collisions():
    mechanism = support.fixture("cutter")
    stack = plates_of(mechanism)
    flat = replace(stack, plates=tuple(replace(plate, level=0) for plate in stack.plates))
    assert ("crank", "coupler") in collisions(mechanism, flat)
    long = replace(stack, pins=tuple(replace(pin, low=0) for pin in stack.pins))
    assert ("ground", "pin A") in collisions(mechanism, long)


@every_mechanism
def test_every_pin_stays_in_a_hole_or_slot_of_each_of_its_plates(mechanism):
    stack, motion = plates_of(mechanism), mechio.solve(mechanism, 500)
    for pin in stack.pins:
        path = carried(motion, pin.links[0], pin.centre)
        for plate in map(stack.plate, pin.links):
            origin, tip = carried(motion, plate.link, [0, 1]).T[:, :, None]
            seen = shapely.points(xy(((path - origin) / (tip - origin)).ravel()))
            face = plate.polygon(1e-4 * pin.diameter)
            assert shapely.distance(face, seen).min() > pin.diameter / 2
            assert shapely.contains(face.convex_hull, seen).all()
            assert pin.low <= plate.level <= pin.high
    for slider in mechanism.sliders:
        shared = [pin for pin in stack.pins if {slider.guide, mechanism.rider(slider)} <= set(pin.links)]
        assert len(shared) >= (2 if slider.link else 1)
    for point in mechanism.traced_points:
        assert point in [hole.point for hole in stack.plate(mechanism.owners[point][0]).holes]


def test_a_slot_is_the_stroke_with_its_keeper_and_a_margin():
    stack = plates_of(mechio.slider_crank(30, 100, parts=STEEL))
    (slot,) = stack.plate("ground").slots
    pin, keeper = stack.plate("block").holes
    assert (keeper.kind, keeper.centre - pin.centre) == (HoleKind.KEEPER, 20)
    assert (slot.start, slot.end, slot.width) == pytest.approx((70 - 2, 130 + 20 + 2, 4))


def test_two_pins_on_one_line_share_a_slot():
    mechanism = mechio.build(
        points={"S": [0, 0], "T": [100, 0], "A": [20, 0], "B": [50, 0]},
        links={"ground": ["S", "T"], "bar": ["A", "B"]},
        sliders={name: {"point": name, "guide": "ground", "line": ["S", "T"]} for name in "AB"},
    )
    (slot,) = plates_of(mechanism).plate("ground").slots
    assert (slot.slider, slot.also) == ("A", ("B",))
    assert codes(mechanism) == {"stacked-as-drawn"}


def test_what_cannot_be_made_is_said():
    assert codes(EVERY_MECHANISM["elliptic-trammel"]) == {"openings-meet"}
    assert codes(mechio.four_bar(80, 3, 90, 70, parts=STEEL)) >= {"openings-meet", "pins-collide"}
    assert "thin-wall" in codes(mechio.four_bar(80, 4.5, 90, 70, parts=STEEL))
    assert codes(mechio.four_bar(80, 30, 90, 70, parts=STEEL | {"width": 5})) == {"thin-wall"}
    assert codes(mechio.four_bar(25, 70, 80, 75)) == {"ground-inside"}
    assert plates_of(support.fixture("whitworth")).findings[0].message.startswith("there is no order")


def test_default_pins_shrink_to_fit_a_short_crank():
    assert not codes(mechio.four_bar(80, 3, 90, 70))


def test_mechanisms_that_cannot_move_are_stacked_as_drawn():
    loose = mechio.build(
        points={"A": [0, 0], "B": [50, 0], "C": [25, -9], "D": [25, 9]}, links={"a": [*"AB"], "b": [*"CD"]}
    )
    stuck = mechio.four_bar(70, 50, 60, 50, drive={"motion": "turn"})
    for mechanism in (loose, stuck, replace(support.fixture("whitworth"), drives=())):
        assert "stacked-as-drawn" in codes(mechanism)
        assert len({plate.level for plate in plates_of(mechanism).plates}) > 1


def test_a_touch_between_two_poses_is_not_missed():
    post = Shape(np.zeros((2, 1), complex), 1.0)
    through, past = (Shape(np.array([[-5 + y * 1j], [5 + y * 1j]]), 1.0) for y in (0, 20))
    assert touching([post, through, past], lambda a, b: True) == [(0, 1)]


@pytest.mark.parametrize("seed", range(30))
def test_levels_are_as_good_as_trying_every_assignment(seed):
    random, count = Random(seed), 5
    pins = [random.sample(range(count), 2) for _ in range(5)]
    crossings = [
        Crossing(b, p) for b, p in product(range(count), range(5)) if b not in pins[p] and random.random() < 0.3
    ]
    pairs = {frozenset(pin) for pin in pins} | {frozenset((b, other)) for b, p in crossings for other in pins[p]}

    def score(levels):
        between = [(levels[pins[p][0]] < levels[b]) != (levels[pins[p][1]] < levels[b]) for b, p in crossings]
        return any(levels[a] == levels[b] for a, b in pairs), sum(between), 0 < levels[0] < max(levels), max(levels)

    touches = [[b for b in range(count) if frozenset((a, b)) in pairs] for a in range(count)]
    found = Stacking(touches, pins, crossings).solve()
    assert score(found.levels) == min(map(score, product(range(count), repeat=count)))
    assert found.unavoidable == all(score(order)[1] for order in permutations(range(count)))


def test_a_hundred_links():
    """A row of rockers, each tied to the next."""
    points = {f"{row}{n}": [60 * n, y] for n in range(50) for row, y in (("G", 0), ("T", 50))}
    links = {"ground": [f"G{n}" for n in range(50)]} | {f"rocker{n}": [f"G{n}", f"T{n}"] for n in range(50)}
    links |= {f"tie{n}": [f"T{n}", f"T{n + 1}"] for n in range(49)}
    drive = {"link": "rocker0", "range": [30, 150]}
    mechanism = mechio.build(points=points, links=links, drive=drive)
    stack = plates_of(mechanism)
    assert not stack.findings
    assert not collisions(mechanism, stack, 24)
    assert max(plate.level for plate in stack.plates) == 2


@pytest.mark.parametrize(
    ("units", "ground", "expected"),
    [("mm", 120, (10, 2.5, 4)), ("m", 0.12, (0.01, 0.0025, 0.004)), ("in", 7.5, (3 / 4, 3 / 16, 1 / 4))],
)
def test_defaults_are_stock_sizes(units, ground, expected):
    sizes = plates_of(mechio.four_bar(ground, ground / 3, ground, ground * 0.8, units=units)).sizes
    assert (sizes.width, sizes.thickness, sizes.pin_diameter) == expected


def test_resizing_keeps_stated_sizes_and_scales_the_rest():
    small = mechio.four_bar(120, 40, 120, 90, parts={"thickness": 3})
    sizes = plates_of(placed(small, 0j, 10j)[0]).sizes
    assert (sizes.thickness, sizes.width) == (3, 10 * plates_of(small).sizes.width)


def lone_bar(**more):
    """A steel bar 100 mm between its pivot and a mark; and its mass, centre and inertia about the pivot, in SI."""
    mechanism = mechio.build(
        points={"O": [0, 0], "A": [100, 0]},
        links={"ground": ["O"], "bar": ["O", "A"]},
        drive={"link": "bar", "speed": "0 rad/s", "acceleration": "5 rad/s^2"},
        parts=STEEL,
        **more,
    )
    half, lever = pi * 6**2 / 2, 4 * 6 / (3 * pi)
    own = pi * 6**4 / 4 - half * lever**2
    pieces = [(1200, 50, 1200 * (100**2 + 12**2) / 12), (half, -lever, own), (half, 100 + lever, own)]
    pieces += [(-pi * r**2, x, -pi * r**4 / 2) for r, x in ((2, 0), (1, 100))]
    area, x, second = np.array(pieces).T
    per_area = 7850 * 0.003 * 1e-6
    return mechanism, per_area * area.sum(), area @ x / area.sum() / 1e3, per_area * (second + area * x**2).sum() / 1e6


def test_a_material_adds_to_the_stated_masses_in_the_forces():
    mechanism, mass, centre, inertia = lone_bar(mass={"link": "bar", "at": "A", "mass": 0.02})
    torque = mechio.forces(mechio.solve(mechanism, 4)).drives[0].effort[0]
    assert torque == pytest.approx(9.81 * (mass * centre + 0.02 * 0.1) + 5 * (inertia + 0.02 * 0.1**2), rel=1e-12)
    assert all_masses(replace(mechanism, parts=Parts(width=12))) == mechanism.masses


def test_simulators_get_the_plates_mass_sizes_and_levels(tmp_path):
    mechanism, mass, centre, inertia = lone_bar()
    mechio.export(mechanism, tmp_path / "bar.urdf")
    bar = etree.parse(tmp_path / "bar.urdf").find("link[@name='bar']")

    def numbers(path, key):
        return [float(word) for word in bar.find(path).get(key).split()]

    assert numbers("inertial/mass", "value") == pytest.approx([mass])
    assert numbers("inertial/inertia", "izz") == pytest.approx([inertia - mass * centre**2])
    assert numbers("visual/geometry/box", "size") == pytest.approx([0.1, 0.012, 0.003])
    assert numbers("visual/geometry/box/../../origin", "xyz") == pytest.approx([0.05, 0, 0.003 + 0.0005 + 0.0015])


@pytest.mark.parametrize(
    ("material", "density"), [("PLA", 1240), ("Stainless steel", 8000), ("1.2 g/cm³", 1200), ("0.1 lb/in^3", 2767.99)]
)
def test_parts_are_saved_and_masses_not_doubled(material, density, tmp_path):
    mechanism = mechio.slider_crank(30, 100, parts={"thickness": "1/8 in", "kerf": 0, "material": material})
    mechio.save(mechanism, tmp_path / "saved.toml")
    again = mechio.load(tmp_path / "saved.toml")
    sizes = plates_of(again).sizes
    assert (sizes.thickness, sizes.density) == pytest.approx((3.175, density))
    assert not again.masses
    assert [x.mass for x in all_masses(again)] == pytest.approx([x.mass for x in all_masses(mechanism)])


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"thicknes": 3}, "did you mean 'thickness'"),
        ({"material": "steal"}, "did you mean 'steel'"),
        ({"material": 7.85}, "needs its unit"),
        ({"material": "-1 kg/m^3"}, "more than zero"),
        ({"width": 0}, "parts.width"),
        ({"kerf": -1}, "parts.kerf"),
        ({"width": 4, "pin_diameter": 4}, "cut through"),
    ],
)
def test_bad_parts(parts, message):
    with pytest.raises(mechio.InputError, match=message):
        mechio.four_bar(80, 30, 90, 70, parts=parts)


def test_arcs_are_true():
    plate = plates_of(lone_bar()[0]).plate("bar")
    arcs = [(x.centre, x.radius, x.sweep) for x in plate.outline if isinstance(x, Arc)]
    assert arcs == [(0, 6, pi), (100, 6, pi)]
