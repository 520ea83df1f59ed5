"""The viewer page as a user meets it, in headless Chromium. Positions are read off the screen."""

from dataclasses import replace

import numpy as np
import pytest

import mechio
from browser import chromium, visit, wait_frames
from mechio_exporters.plates import plates_of
from mechio_solvers.model import Mass
from mechio_solvers.schedule import schedule
from oddities import EVERY_MECHANISM, ODDITIES
from support import fixture, module, track

NAMES = ["</script><script>document.title='x'</script>", "<!--<script>", "__proto__", "<b>$name & ${data}</b>\u2028"]


def _row_of_rockers(count):
    """A crank, and rockers that each push the next."""
    points = {"O": [0, 0], "P0": [0, 12]}
    links = {"ground": ["O"], "crank": ["O", "P0"]}
    for i in range(1, count + 1):
        points |= {f"G{i}": [60 * i, -30], f"P{i}": [60 * i, 20]}
        links |= {f"tie{i}": [f"P{i - 1}", f"P{i}"], f"rocker{i}": [f"G{i}", f"P{i}"]}
        links["ground"].append(f"G{i}")
    return mechio.build(points=points, links=links, drive={"link": "crank", "speed": "30 rpm"})


HARD = {
    "markup": mechio.build(
        name=NAMES[0],
        points=dict(zip(NAMES, ([0, 0], [20, 30], [100, 75], [90, 0]), strict=True)),
        links={"ground": NAMES[::3], NAMES[0]: NAMES[:2], NAMES[2]: NAMES[1:3], NAMES[3]: NAMES[2:]},
        drive={"link": NAMES[0], "speed": "45 rpm"},
    ),
    "undriven": replace(fixture("jansen"), drives=()),
    "undetermined-torque": replace(ODDITIES["circuit"], masses=(Mass("coupler", "B", 1.0),)),
    "spring": mechio.build(
        points={"O": [0, 0], "A": [20, 30], "S": [120, 40]},
        links={"ground": ["O", "S"], "crank": ["O", "A"]},
        spring=[{"between": ["A", "S"], "stiffness": "100 N/m", "free_length": 80}],
        drive={"link": "crank", "speed": "3000 rpm"},
    ),
    "hundred-links": _row_of_rockers(49),
}


class Page:
    """An exported page in the browser."""

    def __init__(self, driver, folder):
        self.driver, self._path = driver, folder / "page.html"

    def open(self, mechanism, **screen):
        (report,) = mechio.export(mechanism, self._path)
        assert report.ok, report
        visit(self.driver, self._path, **screen)

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def each(self, selector, expression="e.textContent"):
        script = f"return [...document.querySelectorAll(arguments[0])].map((e) => {expression})"
        return self.driver.execute_script(script, selector)

    def centres(self, selector):
        """On the screen, with y upwards."""
        boxes = self.each(selector, "e.getBoundingClientRect().toJSON()")
        return np.array([complex(box["left"] + box["right"], -box["top"] - box["bottom"]) / 2 for box in boxes])

    def ticks(self, axis):
        """The first plot's tick values, and where they are written."""
        selector = f".plot:first-child text.{axis}"
        return [number(text) for text in self.each(selector)], self.centres(selector)

    @property
    def frame(self):
        return int(self.find("#scrubber").get_property("value"))

    def scrub(self, frame):
        self.each("#scrubber", f"(e.value = {frame}, e.dispatchEvent(new Event('input')))")

    def actions(self):
        return module("selenium.webdriver").ActionChains(self.driver, duration=0)

    def moves(self):
        before = self.centres(".point circle")
        wait_frames(self.driver, 8)
        return bool((self.centres(".point circle") != before).any())


def number(text):
    return float(text.replace("−", "-"))


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as driver:
        yield driver


@pytest.fixture
def page(driver, tmp_path):
    """Every test also fails on any message in the console."""
    yield Page(driver, tmp_path)
    assert driver.get_log("browser") == []


@pytest.fixture
def cutter(page):
    page.open(fixture("cutter-fitted"))
    return page


@pytest.mark.parametrize("name", [name for name, m in (EVERY_MECHANISM | HARD).items() if m.drives])
def test_scrubber_puts_every_point_where_the_solver_does(page, name):
    mechanism = (EVERY_MECHANISM | HARD)[name]
    page.open(mechanism)
    page.scrub(131)
    motion = mechio.solve(mechanism, times=[mechanism.derived(schedule).duration * 131 / 360])
    true = np.array([track(motion, point)[0] for point in page.each(".point title")])
    (bar,), (length,) = page.each(".scale path", "e.getBBox().width"), page.each(".scale text")
    assert length.split()[1] == mechanism.units
    seen, scale = page.centres(".point circle"), bar / number(length.split()[0])
    assert np.abs(seen - seen[0] - scale * (true - true[0])).max() < 0.05  # pixels
    pins = page.centres(".pins circle")
    assert np.abs(page.centres(".point.pin circle")[:, None] - pins).min(axis=1).max() < 0.05


def test_plates_are_drawn_from_the_lowest_level_up_with_holes_at_their_pins(page):
    mechanism = fixture("jansen")
    page.open(mechanism)
    page.scrub(77)
    drawn = [title.partition(",")[0] for title in page.each(".link title")]
    levels = [plates_of(mechanism).plate(link).level for link in drawn]
    assert (len(levels), levels) == (len(mechanism.links), sorted(levels))
    at = dict(zip(page.each(".point title"), page.centres(".point circle"), strict=True))
    for index, link in enumerate(drawn, 1):
        a, b, *_ = (at[point] for point in mechanism.link(link).points)
        places = [[float(place.real), float(0.3 - place.imag)] for place in (a, b, (a + b) / 2)]
        filled = "e.isPointInFill(new DOMPoint(...p).matrixTransform(e.getScreenCTM().inverse()))"
        assert page.each(f".link:nth-child({index}) .plate", f"{places}.map((p) => {filled})") == [[False, False, True]]


def test_play_advances_and_pause_stops(cutter):
    assert not cutter.moves()
    cutter.find("#play").click()
    assert cutter.moves()
    assert cutter.find("#play").accessible_name == "Pause"
    cutter.find("#play").click()
    assert not cutter.moves()
    assert cutter.frame > 0


def test_plays_by_itself_unless_reduced_motion_is_preferred(page):
    page.open(fixture("cutter"), calm=False)
    assert page.moves()


@pytest.mark.parametrize(("speed", "frame"), [("1", 180), ("0.1", 18)])
def test_speed_counts_in_real_time(page, speed, frame):
    page.open(mechio.four_bar(80, 30, 90, 70, drive={"speed": "60 rpm"}))
    page.find(f"#speed [value='{speed}']").click()
    page.driver.execute_script(
        "let tick; window.requestAnimationFrame = (next) => ((tick = next), 1);"
        "document.querySelector('#play').click(); tick(7000); tick(7500)"
    )
    assert page.frame == frame


def test_keyboard_steps_and_plays(cutter):
    keys = module("selenium.webdriver").Keys
    for pressed, frame in ((keys.END, 360), (keys.LEFT * 3, 357), (keys.HOME + keys.LEFT + keys.RIGHT, 1)):
        cutter.actions().send_keys(pressed).perform()
        assert cutter.frame == frame
    cutter.find("#scrubber").send_keys(keys.SHIFT + keys.RIGHT)
    assert cutter.frame == 11
    for playing in (True, False):
        cutter.actions().send_keys(" ").perform()
        assert cutter.moves() is playing
    cutter.find("#play").send_keys(" ")
    assert cutter.moves()


@pytest.mark.parametrize("against", [0, 1], ids=["crank angle", "time"])
def test_cursor_reads_the_solved_value_on_both_axes(cutter, against):
    motion = mechio.solve(fixture("cutter-fitted"), 360)
    cutter.find(f"#against option:nth-child({against + 1})").click()
    cutter.find("label:has([value=rates])").click()
    assert cutter.each("figcaption") == ["angular velocity [rad/s]", "angular acceleration [rad/s²]"]
    assert ["crank angle [deg]", "time [s]"][against] in cutter.each(".chart text")
    (xs, across), (ys, up) = cutter.ticks("across"), cutter.ticks("up")
    for frame in (40, 290):
        cutter.scrub(frame)
        dot, omega = cutter.centres(".cursor circle")[1], motion.links["rocker"].omega[frame]
        x = (np.degrees(motion.drives[0].position), motion.time)[against][frame]
        assert dot.real == pytest.approx(np.polyval(np.polyfit(xs, across.real, 1), x), abs=1)
        assert dot.imag == pytest.approx(np.polyval(np.polyfit(ys, up.imag, 1), omega), abs=1.5)
        assert number(cutter.find("[title='rocker.omega'] .value").text) == pytest.approx(omega, rel=1e-4)


def test_hovering_a_plot_previews_and_clicking_stays(cutter):
    tick = cutter.driver.find_elements("css selector", "text.across")[cutter.ticks("across")[0].index(-90)]
    cutter.actions().move_to_element(tick).perform()
    assert cutter.frame == pytest.approx(90, abs=1)
    cutter.actions().move_to_element(cutter.find("h1")).perform()
    assert cutter.frame == 0
    cutter.find("#play").click()
    cutter.actions().click(tick).move_to_element(cutter.find("h1")).perform()
    assert not cutter.moves()
    assert cutter.frame == pytest.approx(90, abs=1)


def test_switches_hide_curves_labels_and_paths(cutter):
    assert len(cutter.each(".plot:first-child .curve")) == 2
    cutter.find(".legend button").click()
    assert len(cutter.each(".plot:first-child .curve")) == 1
    for switch, shown in (("#show-labels", ".point text"), ("#show-paths", ".paths .traced")):
        assert cutter.find(shown).is_displayed()
        cutter.find(switch).click()
        assert not cutter.find(shown).is_displayed()


def test_wheel_zooms_about_the_pointer_and_dragging_moves_the_drawing(cutter):
    before, stage = cutter.centres(".point circle"), cutter.find("#stage svg")
    pin = cutter.each(".point title").index("B")
    roll = {"deltaY": -600, "clientX": round(before[pin].real), "clientY": round(-before[pin].imag)}
    cutter.each("#stage svg", f"e.dispatchEvent(new WheelEvent('wheel', {roll}))")
    zoomed = cutter.centres(".point circle")
    assert zoomed == pytest.approx(before[pin] + 4 * (before - before[pin]), abs=5)
    cutter.actions().drag_and_drop_by_offset(stage, -30, 20).perform()
    stage.send_keys(module("selenium.webdriver").Keys.RIGHT)
    assert cutter.centres(".point circle") == pytest.approx(zoomed - 90 - 20j, abs=1)
    for _ in range(2):
        cutter.find("[aria-label='Zoom out']").click()
    assert cutter.centres(".point circle") == pytest.approx(before, abs=0.01)


def test_names_stay_text(page):
    page.open(HARD["markup"])
    assert page.driver.title == page.find("h1").text == NAMES[0]
    assert set(page.each(".point title")) == set(NAMES)
    assert set(page.each("#key .name")) == {"ground", NAMES[0], *NAMES[2:]}
    assert page.each(".plot:first-child .name") == NAMES[2:]
    assert (len(page.each("script")), page.each("b")) == (2, [])


def test_policy_refuses_what_is_not_in_the_page(cutter, tmp_path):
    (tmp_path / "other.js").write_text("document.title = 'loaded'")
    outcome = cutter.driver.execute_async_script(
        "const done = arguments[0], script = document.createElement('script');"
        "document.addEventListener('securitypolicyviolation', () => done('refused'));"
        "Object.assign(script, {src: 'other.js', onload: () => done('loaded')}); document.body.append(script)"
    )
    assert outcome == "refused"
    assert "Content Security Policy" in cutter.driver.get_log("browser")[0]["message"]


def test_undriven_mechanism_has_no_controls_and_says_why(page):
    page.open(HARD["undriven"], calm=False)
    assert not (page.find("#play").is_displayed() or page.find("#plots").is_displayed())
    assert len(page.each(".plate")) == len(HARD["undriven"].links)
    assert "there is no drive" in page.find("#notes").text


def test_several_drives_are_each_read_out_and_plotted_against_time(page):
    page.open(ODDITIES["coaxial-pivots"])
    assert page.each("#readout dt") == ["time", "a angle", "b angle"]
    assert page.each("#against option") == ["time"]


def test_undetermined_torque_leaves_a_gap(page):
    page.open(HARD["undetermined-torque"])
    page.find("label:has([value=torque])").click()
    gap = page.each("#mechio-data", "JSON.parse(e.textContent).topics.at(-1).panels[0].curves[0].values")[0].index(None)
    page.scrub(gap)
    assert "gaps" in page.find("figcaption").text
    assert page.find(".legend .value").text == "unknown"
    assert page.each(".curve", "e.getAttribute('d')")[0].count("M") > 1


@pytest.mark.parametrize("name", ["markup", "hundred-links"])
def test_phone_shows_the_drawing_the_controls_and_a_plot(page, name):
    page.open(HARD[name], size=(360, 740))
    assert page.each("html", "e.scrollWidth") == [360]
    for part in ("#stage", "#play", "#speed", ".chart"):
        box = page.find(part).rect
        assert box["x"] + box["width"] <= 360
        assert box["y"] + min(box["height"], 60) <= 740
    assert page.find("#stage").rect["height"] > 180


@pytest.mark.parametrize("dark", [False, True])
def test_colours_follow_the_system(page, dark):
    page.open(fixture("cutter"), dark=dark)
    paper, ink = page.each("body", "['backgroundColor', 'color'].map((key) => getComputedStyle(e)[key])")[0]
    red = [int(colour[4:].split(",")[0]) for colour in (paper, ink)]
    assert (red[1] - red[0] if dark else red[0] - red[1]) > 150
