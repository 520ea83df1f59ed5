"""Reading STL, binary or ASCII."""

import re
from pathlib import Path

import numpy as np

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError

from ...files import decode, read_bytes

_HEADER, _FACET = 84, 50
_AGAIN = "check that the file is whole, or export it again"


def read_stl(path: Path) -> Floats:
    """The triangles, in the file's own unit. Its length shows a binary file, which may also begin with "solid"."""
    data = read_bytes(path)
    count = int.from_bytes(data[_HEADER - 4 : _HEADER], "little")
    if 0 <= len(data) - _HEADER - count * _FACET < _FACET:
        rows = np.frombuffer(data, np.uint8, count * _FACET, _HEADER).reshape(count, _FACET)
        with np.errstate(invalid="ignore"):
            triangles = rows[:, 12:48].copy().view("<f4").astype(float)
    elif re.search(rb"(?i)facet\s+normal|endsolid", data[:4000].replace(b"\0", b"")):
        triangles = _ascii(decode(data).casefold())
    else:
        raise InputError(f"this is not an STL file, or it is cut short; {_AGAIN}")
    if not triangles.size:
        raise InputError("the file has no triangles; export it again with the parts selected")
    return triangles.reshape(-1, 3, 3)


def _ascii(text: str) -> Floats:
    body = re.sub(r"(?m)^[ \t]*(?:end)?solid(?!.*\bfacet\s+normal\b).*", "", text)
    words = re.findall(r"\bvertex\s+(\S+)\s+(\S+)\s+(\S+)", body.replace(",", "."))
    if len(words) != 3 * body.count("endfacet") or "endsolid" not in text[text.rfind("endfacet") + 1 :]:
        raise InputError(f"a facet lacks a vertex, or the file is cut short; {_AGAIN}")
    try:
        return np.array(words, float)
    except ValueError as error:
        raise InputError(f"a vertex is not three numbers ({str(error)[:80]}); {_AGAIN}") from None
