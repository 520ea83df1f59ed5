"""The connectors and links on the mechanism layer of a file, with its lengths in the unit that it displays."""

import re
from dataclasses import dataclass, field
from string import ascii_lowercase, ascii_uppercase

from mechio_solvers.errors import InputError, listing
from mechio_solvers.findings import Finding, note
from mechio_solvers.model import MAX_LINKS, MAX_POINTS

from ..markup import Element, fault, numbers, parse

_LETTERS = ascii_uppercase + ascii_lowercase
_LINK_TAGS = ("Link", "element")
_KNOWN_TAGS = ("program", "connector", *_LINK_TAGS, "selected", "ratios", "background")
_KNOWN_CHILDREN = ("connector", "slidelimit", "fastenconnector")


@dataclass(frozen=True)
class Stroke:
    """How an input moves: `rate` is its rpm or cpm, `span` its swing or throw, `done` its start offset."""

    rate: float
    span: float
    done: float
    manual: bool


@dataclass(frozen=True)
class Connector:
    """A point, and a pin for all the links that list it. `limits` is None unless it is a slider."""

    id: int
    name: str
    at: complex
    anchor: bool
    motor: Stroke | None
    limits: tuple[int, ...] | None
    radius: float


@dataclass(frozen=True)
class Bar:
    """A `<Link>`: a rigid body, or with a `stroke` an actuator."""

    name: str
    is_named: bool
    connectors: tuple[int, ...]
    stroke: Stroke | None


@dataclass
class Document:
    """What Linkage simulates, and findings for whatever else the file holds."""

    units: str
    connectors: dict[int, Connector] = field(default_factory=dict)
    bars: list[Bar] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def scale(self) -> float:
        """The size of the stored unit, 1/96 inch."""
        return (1 if self.units == "in" else 25.4) / 96


def unsupported(what: str) -> Finding:
    """The warning for a part of the mechanism that is left out."""
    return Finding("unsupported", f"not supported: {what}; the dimensions hold, but mobility and motion leave this out")


def repaired(text: str) -> str:
    """Well-formed XML from what Linkage saves. It escapes nothing, and needs no space between attributes."""
    text = re.sub(r'(?<=\sname=")[^=<>]*(?=")', lambda name: name[0].replace('"', "&quot;"), text.replace("&", "&amp;"))
    return re.sub(r'="[^"<>]*"', r"\g<0> ", text)


def read_document(text: str) -> Document:
    """The document in a file's text."""
    root = parse(repaired(text), "linkage2")
    inches = any(program.get("units", "").strip().casefold() == "inches" for program in root.findall("program")[:1])
    document = Document("in" if inches else "mm")
    drawn = [element for element in root if element.tag in ("connector", *_LINK_TAGS)]
    simulated = [element for element in drawn if (_whole(element, "layer") or 16) & 0xFFFFFFF0]
    if len(simulated) > MAX_LINKS + MAX_POINTS:
        raise InputError(f"the limit is {MAX_LINKS} links and {MAX_POINTS} points; split the mechanism")
    for element in (element for element in simulated if element.tag == "connector"):
        connector = _connector(element, document.scale)
        if document.connectors.setdefault(connector.id, connector) is not connector:
            raise fault(element, f"repeats the id {connector.id}; give each connector its own")
    links = [element for element in simulated if element.tag in _LINK_TAGS]
    document.bars = [_bar(element, document) for element in links if not _flag(element, "gear")]
    document.findings += _left_out(root, simulated)
    if count := len(drawn) - len(simulated):
        document.findings.append(note("drawing-layer", f"the drawing layer is left out ({count} of the elements)"))
    return document


def _left_out(root: Element, simulated: list[Element]) -> list[Finding]:
    gears = [element for element in simulated if _flag(element, "gear")]
    fastened = [e for e in simulated if e not in gears and {"fasten", "fastenlink", "fastenconnector"} & set(e.keys())]
    tags = [element.tag for element in root if element.tag not in _KNOWN_TAGS]
    tags += [child.tag for element in simulated for child in element if child.tag not in _KNOWN_CHILDREN]
    kinds = {
        "gears and chains ({})": map(_name, gears),
        "fastening one element to another ({})": map(_name, fastened),
        "unknown elements, which may be splines or cams ({})": (f"<{tag}>" for tag in dict.fromkeys(tags)),
    }
    return [unsupported(kind.format(names)) for kind, found in kinds.items() if (names := listing(found))]


def _connector(element: Element, scale: float) -> Connector:
    rpm, swing, done = (_number(element, key) for key in ("rpm", "limitangle", "startoffset"))
    limits = tuple(_whole(limit, "id") for limit in element.findall("slidelimit"))
    return Connector(
        _whole(element, "id"),
        _name(element),
        complex(_number(element, "x"), _number(element, "y")) * scale,
        _flag(element, "anchor"),
        Stroke(rpm, swing, done, _flag(element, "alwaysmanual")) if _flag(element, "input") else None,
        limits if _flag(element, "slider") else None,
        _number(element, "slideradius") * scale,
    )


def _bar(element: Element, document: Document) -> Bar:
    listed = dict.fromkeys(_whole(reference, "id") for reference in element.findall("connector"))
    held = tuple(number for number in listed if number in document.connectors)
    if lacking := listing(str(number) for number in listed if number not in document.connectors):
        message = f"{_name(element)} lists connectors that are not on the mechanism layer (id {lacking})"
        document.findings.append(Finding("missing-connector", f"{message}; they are left out"))
    stroke = None
    if _flag(element, "actuator") and len(held) == 2:
        length = abs(document.connectors[held[0]].at - document.connectors[held[1]].at)
        throw = _number(element, "throw", length / 2 / document.scale) * document.scale
        done = _number(element, "startoffset") * document.scale
        stroke = Stroke(_number(element, "cpm", 15.0), abs(throw), done, _flag(element, "alwaysmanual"))
    return Bar(_name(element), bool(element.get("name", "").strip()), held, stroke)


def _name(element: Element) -> str:
    """The name that the user gave, or else the label that Linkage shows."""
    number = _whole(element, "id")
    lap, letter = divmod(number, len(_LETTERS))
    label = f"{_LETTERS[letter]}{lap or ''}" if element.tag == "connector" else f"link{number + 1}"
    return element.get("name", "").strip() or label


def _flag(element: Element, key: str) -> bool:
    return element.get(key) == "true"


def _number(element: Element, key: str, default: float = 0.0) -> float:
    return float(numbers(element, key, (default,))[0])


def _whole(element: Element, key: str) -> int:
    if not (value := _number(element, key)).is_integer():
        raise fault(element, f"needs a whole number in {key}, not {value:g}; correct it")
    return int(value)
