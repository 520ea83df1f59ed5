"""A whole mechanism file, or the same keys from Python, as a `Mechanism`."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from mechio_solvers.errors import InputError, listing
from mechio_solvers.model import Drive, Load, Mass, Mechanism, Spring

from ..files import decode, encoding_is_guessed, located, read_bytes
from . import drives, general, parts
from .quantities import FORCE, GRAVITY, INERTIA, MASS, STIFFNESS, TORQUE, drive_dimensions, length_in, length_unit
from .table import Table, keyword, name, name_pair, number_pair
from .templates import TEMPLATES

FORMAT = 1
MAX_BYTES = 5 * 2**20
_DEEP_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.){0,99}+"|'[^'\n]{0,99}+')[ \t]*+){100}""")
"""A dotted key of a hundred parts. The TOML parser's time and memory grow with the square of their number."""
_KEYS = ("format", "name", "units", "gravity", *TEMPLATES, *general.KEYS, "drive", "mass", "load", "spring", "parts")


def read(path: Path) -> Mechanism:
    """The mechanism in a TOML file."""
    data = read_bytes(path, MAX_BYTES)
    return from_description(_keys(decode(data), encoding_is_guessed(data)), path.stem)


def _keys(text: str, guessed: bool) -> dict[str, object]:
    """The parsed TOML. No-break spaces, as pasted from a web page, count as spaces if they spoil the syntax."""
    try:
        if _DEEP_KEY.search(text):
            raise RecursionError
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(text)
        return tomllib.loads(text.replace("\N{NO-BREAK SPACE}", " "))
    except RecursionError:
        raise InputError(
            "brackets or keys are nested too deeply for a mechanism file; check that it is the right file"
        ) from None
    except ValueError as error:
        curly = any(quote in text for quote in "“”‘’")  # noqa: RUF001
        hint = 'use straight quotes, like "this"' if curly else "text needs quotes, and decimals a point"
        if guessed and "\\" in text:  # in Asian code pages, half of a letter may be a backslash
            hint = "the file is not UTF-8, so save it as that"
        raise InputError(f"not valid TOML: {error}; {hint}") from None


def from_description(content: Mapping[str, object], default_name: str = "mechanism") -> Mechanism:
    """The mechanism that the keys of a mechanism file describe."""
    version = next((value for key, value in content.items() if keyword(key) == "format"), FORMAT)
    if isinstance(version, bool) or version != FORMAT:
        raise InputError(f"format: this mechio reads format {FORMAT}, not {version!r}; upgrade mechio, or correct it")
    top = Table("", content, _KEYS)
    units = top.get("units", length_unit) or "mm"
    mechanism = _linkage(top, units)
    mechanism = replace(
        mechanism, name=top.get("name", name) or default_name, gravity=top.vector("gravity", GRAVITY, -9.81j)
    )
    return replace(
        mechanism,
        masses=tuple(_mass(table, mechanism) for table in top.tables("mass", ("link", "at", "mass", "inertia"))),
        loads=tuple(
            _load(table, mechanism) for table in top.tables("load", ("link", "at", "force", "torque", "during"))
        ),
        springs=tuple(
            _spring(table, mechanism) for table in top.tables("spring", ("between", "stiffness", "free_length"))
        ),
        parts=parts.read_parts(top.table("parts", parts.KEYS), units),
    )


def _linkage(top: Table, units: str) -> Mechanism:
    forms = [key for key in TEMPLATES if key in top] + [key for key in general.KEYS if key in top][:1]
    if len(forms) != 1:
        choices = "[four_bar], [slider_crank], [crank_shaper], or [points] with [links]"
        raise InputError(
            f"{listing(forms) + ' cannot be combined' if forms else 'no mechanism is described'}; use one of {choices}"
        )
    tables = top.tables("drive", drives.KEYS)
    if forms[0] not in TEMPLATES:
        return replace(general.read_general(top, units), drives=tuple(drives.read_drive(t, units) for t in tables))
    make, keys = TEMPLATES[forms[0]]
    stated = tuple(drives.read_drive(table, units, "crank") for table in tables)
    return make(top.table(forms[0], keys), units, stated or (Drive("crank"),))


def _place(table: Table, mechanism: Mechanism) -> tuple[str, str | complex]:
    """The link, and the place on it: a point, [x, y] in its frame, or by default the middle of its points."""
    link = table.need("link", name)
    with located(table.place):
        points = mechanism.link(link).points
    if table.holds("at", str):
        return link, table.need("at", name)
    return link, table.vector("at", length_in(mechanism.units), sum(points.values()) / len(points))


def _mass(table: Table, mechanism: Mechanism) -> Mass:
    inertia = table.positive("inertia", INERTIA, or_zero=True) if "inertia" in table else 0.0
    mass = table.positive("mass", MASS, or_zero=True) if "mass" in table or not inertia else 0.0
    return Mass(*_place(table, mechanism), mass, inertia)


def _load(table: Table, mechanism: Mechanism) -> Load:
    if "force" not in table and "torque" not in table:
        raise table.error("a load needs force = [x, y] or a torque; add one")
    link, at = _place(table, mechanism)
    if "force" in table and "at" not in table and len(mechanism.link(link).points) > 1:
        raise table.error("a force needs at, the point where it acts; add it")
    during = None
    if "during" in table:
        if not mechanism.drives:
            raise table.error("during refers to the drive's position, but there is no drive; add one")
        position = drive_dimensions(mechanism.drives[0].is_angle, mechanism.units)[0]
        during = table.need("during", lambda value: number_pair(value, position))
    return Load(link, at, table.vector("force", FORCE, 0j), table.number("torque", TORQUE, 0.0), during)


def _spring(table: Table, mechanism: Mechanism) -> Spring:
    free_length = table.positive("free_length", length_in(mechanism.units), or_zero=True)
    return Spring(table.need("between", name_pair), table.positive("stiffness", STIFFNESS), free_length)
