"""The sheets as the pages of a PDF at true size. Text is set in Helvetica, which every viewer has."""

import zlib
from collections.abc import Iterator, Sequence

import numpy as np

from mechio_solvers.arrays import Complexes

from ..naming import one_line
from .frame import Title
from .lettering import CAPITAL
from .marks import Arrowhead, Circle, Pen, Sheet, Simple, Text, simple

_POINTS_A_MILLIMETRE = 72 / 25.4
_ENCODING = "cp1252"
_OTHER_FONT = "DejaVu Sans"
"""Comes with matplotlib. Text that Helvetica cannot set is drawn as its outlines."""


def document(sheets: Sequence[Sheet], title: Title) -> bytes:
    """Objects 1 to 4 serve the whole file; then each page has two."""
    pages = " ".join(f"{5 + 2 * index} 0 R" for index in range(len(sheets)))
    objects = [
        b"<< /Type /Catalog /Pages 2 0 R /ViewerPreferences << /PrintScaling /None >> >>",
        f"<< /Type /Pages /Kids [{pages}] /Count {len(sheets)} >>".encode(),
        b"<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>",
        f"<< /Title {_unicode(title.name)} /Author {_unicode(title.author)} /Creator (mechio) >>".encode(),
    ]
    for sheet in sheets:
        size, stream = sheet.paper.size * _POINTS_A_MILLIMETRE, zlib.compress("\n".join(_page(sheet)).encode())
        page = f"/MediaBox [0 0 {size.real:.3f} {size.imag:.3f}] /Contents {len(objects) + 2} 0 R"
        objects.append(f"<< /Type /Page /Parent 2 0 R /Resources << /Font << /F 3 0 R >> >> {page} >>".encode())
        objects.append(b"<< /Length %d /Filter /FlateDecode >>\nstream\n%b\nendstream" % (len(stream), stream))
    file, table = bytearray(b"%PDF-1.6\n%\xe2\xe3\xcf\xd3\n"), b"0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += b"%010d 00000 n \n" % len(file)
        file += b"%d 0 obj\n%b\nendobj\n" % (number, body)
    count = len(objects) + 1
    trailer = b"trailer\n<< /Size %d /Root 1 0 R /Info 4 0 R >>\nstartxref\n%d\n%%%%EOF\n" % (count, len(file))
    return bytes(file) + b"xref\n0 %d\n%b%b" % (count, table, trailer)


def lacking(text: str) -> list[str]:
    """The letters that neither font has."""
    foreign = [letter for letter in dict.fromkeys(text) if not letter.encode(_ENCODING, "ignore")]
    if not foreign:
        return []
    from matplotlib.font_manager import findfont, get_font

    known = get_font(findfont(_OTHER_FONT)).get_charmap()
    return [letter for letter in foreign if ord(letter) not in known]


def _unicode(text: str) -> str:
    return f"<FEFF{one_line(text).encode('utf-16-be').hex()}>"


def _page(sheet: Sheet) -> Iterator[str]:
    yield f"{_POINTS_A_MILLIMETRE:.9f} 0 0 {_POINTS_A_MILLIMETRE:.9f} 0 0 cm 1 j"
    marks = [(mark, view.origin) for view in sheet.views for mark in simple(view.marks)]
    for pen in Pen:
        colour = " ".join(f"{part / 255:.3f}" for part in pen.colour)
        yield f"{pen.weight} w [{' '.join(map(str, pen.dashes))}] 0 d {colour} RG"
        yield from (_operators(mark, origin) for mark, origin in marks if mark.pen is pen)


def _operators(mark: Simple, origin: complex) -> str:
    if isinstance(mark, Text):
        return _text(mark, origin)
    paint = "f" if isinstance(mark, Arrowhead) else "s" if isinstance(mark, Circle) or mark.closed else "S"
    return f"{_path(origin + mark.trace())} {paint}"


def _path(points: Complexes) -> str:
    return " ".join(f"{at.real:.3f} {at.imag:.3f} {'l' if n else 'm'}" for n, at in enumerate(points.tolist()))


def _text(text: Text, origin: complex) -> str:
    start, axis = origin + text.start, complex(text.direction) * text.height / CAPITAL
    try:
        letters = text.text.encode(_ENCODING).hex()
    except UnicodeEncodeError:
        return " ".join(_path(start + axis * loop) for loop in _outlines(text)) + " f"
    matrix = " ".join(f"{x:.4f}" for x in (axis.real, axis.imag, -axis.imag, axis.real, start.real, start.imag))
    return f"BT /F 1 Tf {matrix} Tm <{letters}> Tj ET"


def _outlines(text: Text) -> list[Complexes]:
    """In ems, and no wider than the room that the text was given."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.path import Path
    from matplotlib.textpath import text_to_path

    spelled = text.text.translate({ord(letter): f"[{ord(letter):X}]" for letter in lacking(text.text)})
    vertices, codes = text_to_path.get_text_path(FontProperties(_OTHER_FONT), spelled)
    polygons = Path(np.reshape(vertices, (-1, 2)), codes).to_polygons() if len(codes) else []
    loops = [np.asarray(polygon) @ np.array([1, 1j]) / text_to_path.FONT_SCALE for polygon in polygons]
    room, length = text.width * CAPITAL / text.height, max((loop.real.max() for loop in loops), default=0.0)
    squeeze = room / max(length, room)
    return [squeeze * loop.real + text.align * (room - squeeze * length) + 1j * loop.imag for loop in loops]
