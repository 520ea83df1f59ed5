"""What every DXF that mechio writes has in common."""

import io

import ezdxf
from ezdxf.document import Drawing

INSUNITS = {"um": 13, "mm": 4, "cm": 5, "m": 6, "in": 1, "ft": 2}


def new_drawing(units: str) -> Drawing:
    """An empty R2010 drawing that states its unit."""
    drawing = ezdxf.new("R2010", units=INSUNITS[units])  # type: ignore[attr-defined]
    drawing.header["$MEASUREMENT"] = int(units not in ("in", "ft"))
    return drawing


def xy(point: complex) -> tuple[float, float]:
    """A point as ezdxf wants it."""
    return float(point.real), float(point.imag)


def dxf_bytes(drawing: Drawing, low: complex, high: complex) -> bytes:
    """The file's content, set to open with the box between two corners in view."""
    drawing.set_modelspace_vport(1.2 * max((high - low).real, (high - low).imag), xy((low + high) / 2))
    drawing.modelspace().reset_extents((*xy(low), 0), (*xy(high), 0))
    stream = io.StringIO()
    drawing.write(stream)
    return drawing.encode(stream.getvalue())
