"""Writing SVG. Every value passes through here, so that a user's text stays text."""

import re
from html import escape
from itertools import groupby

from autocombinator.panel.diagram.geometry import Line

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Markup(str):
    """Text that is SVG already."""


def tag(name: str, style: str = "", /, *children: str, **attributes: str | float | None) -> Markup:
    pairs = {"class": style or None, **attributes}
    written = "".join(
        f' {key.replace("_", "-")}="{_text(value) if isinstance(value, str) else number(value)}"'
        for key, value in pairs.items()
        if value is not None
    )
    inside = "".join(child if isinstance(child, Markup) else _text(child) for child in children)
    return Markup(f"<{name}{written}>{inside}</{name}>" if inside else f"<{name}{written}/>")


def number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def place(point: complex) -> str:
    return f"{number(point.real)} {number(point.imag)}"


def path(style: str, line: Line) -> Markup:
    return tag("path", style, d="M" + "L".join(text for text, _ in groupby(map(place, line))))


def _text(text: str) -> str:
    return escape(_NOT_XML.sub("\ufffd", text))
