"""Reading XML safely and however it was saved. Entities are never expanded or fetched."""

import re
from math import isnan
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from lxml import etree

from mechio_solvers.arrays import Floats
from mechio_solvers.errors import InputError, listing

from ..files import MAX_BYTES, read_text

Element: TypeAlias = etree._Element
ENTITIES_REFUSED = "the file defines XML entities, which are never expanded; write their values out"


def xml_text(path: Path, limit: int = MAX_BYTES) -> str:
    """The file's text, without its XML declaration, whose encoding editors often leave stale."""
    return re.sub(r"<\?xml\s[^>]{0,200}>", "", read_text(path, limit), count=1)


def parse(text: str, *root_tags: str) -> Element:
    """The root element, which must be one of `root_tags`. Name spaces are dropped: `drake:x` reads as `x`."""
    if re.search(r"<!ENTITY", re.sub(r"<!--.*?(?:-->|\Z)", "", text, flags=re.DOTALL)):
        raise InputError(ENTITIES_REFUSED)
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True, recover=True
    )
    try:
        root = etree.fromstring(text.encode("utf-8", "replace"), parser)
    except etree.XMLSyntaxError:
        root = None
    faults = [e for e in parser.error_log if e.level_name != "WARNING" and not e.type_name.startswith("NS_")]
    schema: Any = None if root is None else root.getroottree().docinfo.internalDTD
    if schema is not None and schema.entities():
        raise InputError(ENTITIES_REFUSED)
    if faults or root is None:
        cause = f"line {faults[0].line}: {faults[0].message.strip()}" if faults else "no element was found"
        raise InputError(f"not well-formed XML, {cause}; check that the file is whole and of the right kind")
    for element in root.iter(etree.Element):
        element.tag = re.split("[}:]", element.tag)[-1] or "unnamed"
    if root.tag.casefold() not in map(str.casefold, root_tags):
        wanted = listing((f"<{tag}>" for tag in root_tags), "or")
        raise InputError(f"its root is <{root.tag}>, not {wanted}; check that it is the right file")
    return root


def fault(element: Element, message: str) -> InputError:
    """An error that gives the element's line."""
    return InputError(f"line {element.sourceline}: <{element.tag}> {message}")


def child(element: Element, tag: str) -> Element:
    """A child that must be there."""
    if (found := element.find(tag)) is None:
        raise fault(element, f"has no <{tag}>; add it")
    return found


def attribute(element: Element, key: str) -> str:
    """An attribute that must be there."""
    if not (value := element.get(key)):
        raise fault(element, f"has no {key}; add it")
    return value


def numbers(
    element: Element | None, key: str | None, default: tuple[float, ...], *, exact: bool = True, bounded: bool = True
) -> Floats:
    """The numbers in an attribute, or with `key` None in the text; as many as `default` has, if `exact`.

    Only limits, which are not `bounded`, may be huge or infinite.
    """
    text = None if element is None else element.text if key is None else element.get(key)
    if element is None or text is None or not text.strip():
        return np.array(default, float)
    try:
        values = [float(word) for word in text.split()]
    except ValueError:
        values = []
    sound = all(abs(value) < 1e12 if bounded else not isnan(value) for value in values)
    if not values or not sound or (exact and len(values) != len(default)):
        cure = "run xacro on the file first" if "$" in text else "correct it"
        wanted = f"{len(default)} finite number{'s' * (len(default) > 1)} in {key or 'its text'}"
        raise fault(element, f"needs {wanted}, not {text.strip()[:60]!r}; {cure}")
    return np.clip(values, -1e100, 1e100)
