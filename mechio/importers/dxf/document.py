"""Opening a DXF, and deciding its unit."""

import io
import logging
import re
from pathlib import Path

import ezdxf
from ezdxf import recover
from ezdxf.document import Drawing

from mechio_solvers.errors import InputError
from mechio_solvers.findings import Finding, note

from ...files import decode, read_bytes

MAX_BYTES = 100 * 2**20
_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 13: "um"}
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def open_drawing(path: Path) -> Drawing:
    """The drawing. The strict reader goes first, because the forgiving one deletes what it cannot repair."""
    data = read_bytes(path, MAX_BYTES)
    try:
        if data.startswith(b"AutoCAD Binary DXF"):
            return ezdxf.readfile(path)  # type: ignore[attr-defined]
        text = decode(data)
        text = "\n".join(line.rstrip(" \t") for line in text.strip().split("\n")) + "\n"
        if not re.search(r"(?m)^[ \t]*SECTION$", text[:100_000]):
            raise InputError("this is not a DXF file; save it from the CAD program as DXF")
        if not re.search(r"(?im)^[ \t]*EOF$", text[-10_000:]):
            raise InputError("the DXF is cut short, with no EOF; save it again")
        try:
            return ezdxf.read(io.StringIO(text))  # type: ignore[attr-defined]
        except ezdxf.DXFError:  # type: ignore[attr-defined]
            return recover.read(io.BytesIO(text.encode()))[0]
    except InputError:
        raise
    except Exception as error:  # ezdxf meets damage with errors of every kind
        raise InputError(f"the DXF is damaged ({str(error).strip()[:120]}); save it again") from None


def units_of(drawing: Drawing, assumed: str | None) -> tuple[str, Finding]:
    """The length unit, and a finding that says why."""
    code = drawing.header.get("$INSUNITS", 0)
    if assumed:
        return assumed, note("units", f"lengths are read in {assumed}, as asked")
    if code in _UNITS and drawing.loaded_dxfversion not in (None, "AC1009"):
        return _UNITS[code], note("units", f"lengths are read in {_UNITS[code]}, as the file's header says")
    return "mm", Finding("units", "the file states no usable unit, so mm is assumed; --assume-units sets another")
