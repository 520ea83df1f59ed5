"""Building XML. All text goes through lxml, so users' names stay text."""

from collections.abc import Iterable
from typing import TypeAlias

from lxml import etree

from .naming import one_line

Element: TypeAlias = etree._Element


def text_of(value: object) -> str:
    """A number at full precision, a point as "x y 0", several numbers with spaces between, or text."""
    if isinstance(value, complex):
        return text_of((value.real, value.imag, 0))
    if isinstance(value, float):
        return repr(float(value) + 0.0).removesuffix(".0")
    if isinstance(value, Iterable) and not isinstance(value, str):
        return " ".join(map(text_of, value))
    return one_line(str(value))


def add(parent: Element, tag: str, text: object = None, /, **attributes: object) -> Element:
    """A new last child. Attributes that are None are left out."""
    child = etree.SubElement(parent, tag, {key: text_of(v) for key, v in attributes.items() if v is not None})
    child.text = None if text is None else text_of(text)
    return child


def xml_bytes(root: Element) -> bytes:
    """The document, indented, in UTF-8."""
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + etree.tostring(root, encoding="utf-8", pretty_print=True)
