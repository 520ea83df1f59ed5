"""Drawing sheets: legible, complete, true to scale, and the same in DXF, PDF and SVG."""

import io
import re
import subprocess
from collections import Counter
from dataclasses import replace
from functools import cache

import ezdxf
import numpy as np
import pytest
from lxml import etree
from matplotlib.image import imread
from scipy import ndimage

import mechio
from mechio_exporters import sheet
from mechio_exporters.output import Options
from oddities import EVERY_MECHANISM, ODDITIES
from sheet_reading import at, frames, text_entities, text_faults, undimensioned
from support import FIXTURES, NAMES, fixture, librecad_picture, program, run

ODD = ["actuator", "awkward-names", "coaxial-pivots", "elliptic-trammel", "inch-units", "lone-crank", "micrometres"]
ODD += ["slot-drive", "wedge"]
CODES = r"a\Pb %%c {\Lx} ^J \U+00D8 (1) 50%"


@cache
def files(name, **options):
    return sheet.write(EVERY_MECHANISM[name], Options(**options)).files


def read(content):
    return ezdxf.read(io.StringIO(content.decode()))


def drawing(name, **options):
    return read(files(name, **options)[".sheet.dxf"])


def words(document):
    return [entity.plain_text() for entity in text_entities(document)]


def after(label, document):
    found = words(document)
    return found[found.index(label) + 1]


def poppler(tool, content, *arguments):
    done = subprocess.run([program(tool), *arguments], input=content, capture_output=True, check=True)
    assert not done.stderr
    return done.stdout


def svg_words(content):
    return [element.text for element in etree.fromstring(content).iter("{*}text")]


@pytest.mark.parametrize("name", NAMES + ODD)
def test_sheets_are_sound_legible_and_complete(tmp_path, name):
    mechanism, document = EVERY_MECHANISM[name], drawing(name)
    audit = document.audit()
    assert (audit.errors, audit.fixes) == ([], [])
    assert text_faults(document) == []
    assert undimensioned(document, mechanism.size / 5000) == []
    assert Counter(svg_words(files(name)[".sheet.svg"])) == Counter(words(document))
    (tmp_path / "m.sheet.dxf").write_bytes(files(name)[".sheet.dxf"])
    report = mechio.verify(mechanism, tmp_path / "m.sheet.dxf")
    assert report.ok, report
    assert "dimension-label" not in {finding.code for finding in report.findings}


def test_planted_text_faults_are_caught():
    document = drawing("cutter")
    texts = {entity.dxf.text: entity for entity in document.modelspace().query("TEXT")}
    label = next(entity for entity in text_entities(document) if entity.plain_text() == "200")
    texts["Item 2: crank"].set_placement(label.dxf.insert)
    texts["Item 4: rocker"].set_placement((-100, 0))
    texts["Grashof crank-rocker"].translate(-10, 0, 0)
    expected = ["Item 2: crank overlaps 200", "Item 4: rocker leaves the frame", "Grashof crank-rocker crosses a rule"]
    assert text_faults(document) == expected


def test_every_dimension_of_a_detail_is_needed():
    document = drawing("crank-shaper")
    space, left = document.modelspace(), frames(document)[1].bounds[0]
    kinds = set()
    for dimension in [d for d in space.query("DIMENSION") if d.dxf.defpoint.x > left]:
        space.unlink_entity(dimension)
        lacking = undimensioned(document, 0.01)
        assert lacking
        kinds.update(lacking)
        space.add_entity(dimension)
    assert kinds == {"position", "radius", "diameter", "slot width", "thickness"}


@pytest.mark.parametrize("name", ["crank-shaper", "triple-rocker-900", "inch-units"])
def test_dimensions_redraw_with_the_same_labels(name):
    for dimension in drawing(name).modelspace().query("DIMENSION"):
        (ours,) = dimension.get_geometry_block().query("MTEXT")
        assert "<>" in dimension.dxf.text
        dimension.render()
        (redrawn,) = dimension.get_geometry_block().query("MTEXT")
        assert redrawn is not ours
        assert redrawn.plain_text() == ours.plain_text()
        assert redrawn.dxf.char_height == pytest.approx(ours.dxf.char_height)


def test_a_moved_hole_is_caught(tmp_path):
    document = drawing("cutter")
    document.modelspace().query("CIRCLE[layer=='PARTS']")[0].translate(0.1, 0, 0)
    document.saveas(tmp_path / "m.sheet.dxf")
    assert not mechio.verify(fixture("cutter"), tmp_path / "m.sheet.dxf").ok


@pytest.mark.parametrize(
    ("name", "paper", "size"),
    [
        ("crank-shaper", "a4", (210, 297)),
        ("jansen", "A4", (210, 297)),
        ("six-bar-shaper", "ANSI A", (215.9, 279.4)),
        ("cutter", "ansi-e", (1117.6, 863.6)),
        ("cutter", "A0", (1189, 841)),
        ("cutter", None, (420, 297)),
        ("inch-units", None, (431.8, 279.4)),
    ],
)
def test_paper_sizes(name, paper, size):
    written = files(name, paper=paper)
    document = read(written[".sheet.dxf"])
    info = poppler("pdfinfo", written[".sheet.pdf"], "-l", "99", "-").decode()
    pages = np.array(re.findall(r"size: +([\d.]+) x ([\d.]+) pts", info), float) * 25.4 / 72
    assert pages == pytest.approx(np.array([size] * len(frames(document))), abs=0.01)
    assert text_faults(document) == []
    assert float(etree.fromstring(written[".sheet.svg"]).get("height").removesuffix("mm")) == size[1]


@pytest.mark.parametrize(("name", "scale", "length"), [("cutter", "1:1", 200), ("triple-rocker-900", "1:5", 900 / 5)])
def test_the_pdf_prints_at_true_scale(name, scale, length):
    """In a picture at ten pixels a millimetre, the longest bar is the widest low white field inside an outline."""
    content = files(name)[".sheet.pdf"]
    assert scale in poppler("pdftotext", content, "-f", "2", "-", "-").decode().split()
    picture = imread(io.BytesIO(poppler("pdftoppm", content, "-f", "2", "-r", "254", "-png", "-singlefile", "-")))
    ink = picture[150:2400, 250:4050, 0] < 0.5
    thick = ndimage.binary_opening(ink, np.ones((4, 4)))
    rows, columns = max(ndimage.find_objects(ndimage.label(thick)[0]), key=lambda box: box[1].stop - box[1].start)
    centres = (columns.stop - columns.start) - (rows.stop - rows.start)
    assert centres / 10 == pytest.approx(length, abs=0.2)


def test_the_pdf_has_the_words_of_the_dxf():
    printed = poppler("pdftotext", files("crank-shaper")[".sheet.pdf"], "-raw", "-", "-").decode()
    assert Counter("".join(printed.split())) == Counter("".join(words(drawing("crank-shaper"))).replace(" ", ""))


def test_key_figures_agree_with_the_triangles():
    """The cutter: ground 80, crank 40, coupler and rocker 100."""

    def corner(a, b, opposite):
        return np.degrees(np.arccos((a**2 + b**2 - opposite**2) / (2 * a * b)))

    document, lead = drawing("cutter"), corner(80, 60, 100) - corner(80, 140, 100)
    assert after("Class", document) == "Grashof crank-rocker"
    assert after("Swing of rocker", document) == f"{corner(80, 100, 140) - corner(80, 100, 60):.2f}°"
    assert after("Time ratio", document) == f"{(180 + lead) / (180 - lead):.3f}"
    assert after("Transmission angle at B", document) == f"{corner(100, 100, 40):.2f}° to {corner(100, 100, 120):.2f}°"
    peak = mechio.info(fixture("cutter"))["analysis"]["peaks"]["drive.torque"]
    assert after("Peak drive torque", document) == f"{max(-peak['least'], peak['greatest']):.4g} N·m"


def test_phantom_lines_show_the_dead_centres():
    """There the crank and the coupler are in line, so B is 100 ± 40 from the crank's pivot."""
    lines = drawing("cutter").modelspace().query("LINE[layer=='EXTREMES']")
    ends = [(at(line.dxf.start), at(line.dxf.end)) for line in lines]
    cranks, rockers = ([pair for pair in ends if abs(abs(pair[1] - pair[0]) - x) < 1e-6] for x in (40, 100))
    (pivot,), (fixed,) = (set(first) & set(second) for first, second in (cranks, rockers))
    assert sorted(abs(end - pivot) for pair in rockers for end in pair if end != fixed) == pytest.approx([60, 140])


def test_options_on_the_command_line(tmp_path):
    options = ["--paper", "A2", "--author", "Zoë", "--date", "1 May", "--general-tolerance", "0.002 in", "--at", "90"]
    assert run("export", FIXTURES / "cutter.toml", "--to", "sheet", "-o", tmp_path, *options).code == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == [f"cutter.sheet.{x}" for x in ("dxf", "pdf", "svg")]
    document = ezdxf.readfile(tmp_path / "cutter.sheet.dxf")
    labels = "Paper", "Drawn by", "Date", "General tolerance", "Units", "Sheet"
    assert [after(label, document) for label in labels] == ["A2", "Zoë", "1 May", "±0.0508 mm", "mm", "1 of 2"]
    assert after("1.", document).startswith("Drawn with crank at 90°.")
    angles = [d.dxf.angle for d in document.modelspace().query("DIMENSION") if abs(d.get_measurement() - 40) < 1e-6]
    assert angles == pytest.approx([90, 0]), "upright in the assembly, level in its detail"


def test_a_pdf_name_gives_the_sheets(tmp_path):
    (report,) = mechio.export(ODDITIES["lone-crank"], tmp_path / "m.pdf", general_tolerance="ISO 2768-f")
    assert report.ok
    assert b"ISO 2768-f" in poppler("pdftotext", (tmp_path / "m.pdf").read_bytes(), "-", "-")
    with pytest.raises(mechio.InputError, match="verify the DXF"):
        mechio.verify(ODDITIES["lone-crank"], tmp_path / "m.pdf")


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [("--paper", "A9", "the sizes are A4"), ("--general-tolerance", "-1", "more than zero")],
)
def test_bad_options(tmp_path, option, value, message):
    result = run("export", FIXTURES / "cutter.toml", "-o", tmp_path / "m.pdf", option, value)
    assert (result.code, list(tmp_path.iterdir())) == (2, [])
    assert message in result.err


def test_a_parts_list_too_long_for_the_paper(tmp_path):
    points = {f"P{n}": [10 * n, 8 * (n % 2)] for n in range(46)}
    links = {"ground": ["P0"]} | {f"bar{n}": [f"P{n}", f"P{n + 1}"] for n in range(45)}
    chain = mechio.build(points=points, links=links)
    with pytest.raises(mechio.InputError, match="no room on A4; choose a larger paper"):
        mechio.export(chain, tmp_path / "m.pdf", paper="A4")
    assert after("Paper", read(sheet.write(chain, Options()).files[".sheet.dxf"])) in ("A2", "A1", "A0")


def test_users_text_stays_text():
    written = sheet.write(replace(ODDITIES["lone-crank"], name=CODES), Options(author="Жанна 点\n2", date="\0"))
    document = read(written.files[".sheet.dxf"])
    assert CODES in "".join(words(document))
    assert after("Drawn by", document) == "Жанна 点 2"
    assert {CODES, "Жанна 点 2"} <= set(svg_words(written.files[".sheet.svg"]))
    assert CODES in poppler("pdftotext", written.files[".sheet.pdf"], "-raw", "-", "-").decode()
    (finding,) = written.findings
    assert (finding.code, "lack 点," in finding.message) == ("letters-missing", True)


def test_long_names_are_shortened_and_kept_apart():
    a, b, link = "W" * 300 + "1", "W" * 300 + "2", "a very long name " * 5 + "indeed"
    crank = mechio.build(name="M" * 500, points={a: [0, 0], b: [9, 4]}, links={"ground": [a], link: [a, b]})
    written = sheet.write(crank, Options(author="W" * 99))
    document = read(written.files[".sheet.dxf"])
    assert text_faults(document) == []
    assert {word[-2:] for word in words(document) if word.startswith("WW")} >= {"W1", "W2"}
    assert "text-shortened" in {finding.code for finding in written.findings}


def test_warnings_about_the_plates_are_on_the_sheet():
    assert any(word.startswith("CAUTION: there is no order of the plates") for word in words(drawing("whitworth")))


def test_librecad_draws_the_sheets(tmp_path):
    (tmp_path / "m.dxf").write_bytes(files("crank-shaper")[".sheet.dxf"])
    ink = librecad_picture(tmp_path / "m.dxf").min(axis=2) < 0.9
    rows, columns = (np.flatnonzero(ink.any(axis=k)) for k in (1, 0))
    assert np.ptp(columns) / np.ptp(rows) == pytest.approx((440 + 400) / 287, rel=0.02), "two frames, nothing outside"
    inside = ink[rows[0] + np.ptp(rows) // 10 : rows[0] + 7 * np.ptp(rows) // 10, columns[0] : columns[-1]]
    for view in np.array_split(inside, 8, axis=1)[1::4]:
        assert 0.01 < view.mean() < 0.3
