"""How wide text is in Helvetica, whose widths Arial and Liberation Sans share. A text's height is that of a capital."""

import unicodedata

CAPITAL = 0.688
"""A capital's height in ems: that of Liberation Sans, the least, so that none of the three fonts comes out wider."""
SMALL, NORMAL, LARGE = 1.8, 2.5, 3.5
"""Heights of ISO 3098, in millimetres."""
ELLIPSIS = "…"

_BY_WIDTH = {
    191: "'",
    222: "ijl",
    260: "|",
    278: " !,./:;I[\\]ft·",
    333: "()-`r",
    334: "{}",
    355: '"',
    389: "*",
    400: "°",
    469: "^",
    500: "Jcksvxyz",
    556: "#$0123456789?L_abdeghnopqu",
    584: "+<=>~±×",
    611: "FTZßø",
    667: "&ABEKPSVXY",
    722: "CDHNRUw",
    778: "GOQØ",
    833: "Mm",
    889: "%",
    944: "W",
    1015: "@",
}
_EMS = {letter: thousandths / 1000 for thousandths, letters in _BY_WIDTH.items() for letter in letters}


def width(text: str, height: float) -> float:
    """An accent adds nothing; a letter of another script counts as a whole em, which few exceed."""
    return sum(_EMS.get(unicodedata.normalize("NFD", letter)[0], 1.0) for letter in text) * height / CAPITAL


def shortened(text: str, height: float, room: float) -> str:
    """Text that fits, if need be without its middle: names that are alike mostly differ at an end."""
    keep, short = min(len(text) // 2, int(room / width("'", height))), text
    while keep > 0 and width(short, height) > room:
        short, keep = text[:keep] + ELLIPSIS + text[-keep:], keep - 1
    return short


def wrapped(text: str, height: float, room: float) -> list[str]:
    """Lines that fit, broken between words."""
    lines: list[str] = []
    for word in text.split():
        if lines and width(f"{lines[-1]} {word}", height) <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(shortened(word, height, room))
    return lines
