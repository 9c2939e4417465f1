"""The kinds of value in a description. Each may arrive as text, and says what it expects."""

import math
import re
import unicodedata
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, WithJsonSchema

MAX_NAME = 200

_QUANTITY = re.compile(r"([-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[-+]?[0-9]+)?)\s*([a-z]*)")
_OTHER_SPACES = re.compile(r"[\xa0\u2000-\u200a\u202f\u3000]")
# Persian, Indic scripts and emoji are spelt with these. Among Latin letters they would only hide.
_JOINERS = re.compile(r"(?<=[^\x00-\u024f])[\u200c\u200d]")
_SECONDS = {"": 1.0, "s": 1.0, "sec": 1.0, "ms": 0.001, "min": 60.0, "h": 3600.0}
_METRES = {"": 1.0, "m": 1.0, "mm": 0.001, "cm": 0.01, "km": 1000.0}


def _quantity(value: object, units: dict[str, float], expected: str) -> float:
    if not isinstance(value, str | int | float):
        raise ValueError(f"expected {expected}")
    text = str(value).strip().lower().replace("\u2212", "-")
    found = _QUANTITY.fullmatch(text) if len(text) < 50 else None
    if found is None or found[2] not in units:
        raise ValueError(f"'{str(value)[:50]}' is not {expected}")
    digits = found[1]
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", digits):
        whole, decimal = digits.replace(",", ""), digits.replace(",", ".")
        raise ValueError(f"'{value}' could mean {whole} or {decimal}. Write one of those")
    number = float(digits.replace(",", ".")) * units[found[2]]
    if not math.isfinite(number):
        raise ValueError(f"'{value}' is too large")
    return number


def _not_negative(number: float) -> float:
    if number < 0:
        raise ValueError("it cannot be negative")
    return number


def _above_zero(number: float) -> float:
    if number == 0:
        raise ValueError("it must be more than zero")
    return number


def _seconds(value: object) -> float:
    return _not_negative(_quantity(value, _SECONDS, "a time such as 30s, 250ms or 2min"))


def _metres(value: object) -> float:
    return _not_negative(_quantity(value, _METRES, "a length in metres, such as 400 or 0.35"))


def _number(value: object) -> float:
    return _quantity(value, {"": 1.0}, "a number")


def _places(value: object) -> list[tuple[float, float]]:
    several = isinstance(value, list | tuple) and value and isinstance(value[0], list | tuple)
    places = []
    for place in value if several and isinstance(value, list | tuple) else [value]:
        if not isinstance(place, list | tuple) or len(place) != 2:
            raise ValueError("expected a place such as [4, 0], or several, as in [[4, 0], [5, 1]]")
        places.append((_number(place[0]), _number(place[1])))
    return places


def _name(text: str) -> str:
    name = text.strip()
    if not name.isascii():
        name = _OTHER_SPACES.sub(" ", unicodedata.normalize("NFC", name))
    if not name:
        raise ValueError("a name cannot be empty")
    if len(name) > MAX_NAME:
        raise ValueError(f"a name may have at most {MAX_NAME} characters")
    if not name.isprintable() and not _JOINERS.sub("", name).isprintable():
        raise ValueError(f"the name {name!a} holds a control or invisible character")
    return name


_QUANTITY_SCHEMA = WithJsonSchema({"type": ["number", "string"], "minimum": 0})

Duration = Annotated[float, BeforeValidator(_seconds), _QUANTITY_SCHEMA]
"""Seconds, written `30s`, `250ms`, `2min` or bare."""

Length = Annotated[float, BeforeValidator(_metres), _QUANTITY_SCHEMA]
"""Metres, written bare or as `400m`, `35cm`, `1.2km`."""

_PLACE = {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}
Places = Annotated[
    list[tuple[float, float]],
    BeforeValidator(_places),
    WithJsonSchema({"anyOf": [_PLACE, {"type": "array", "items": _PLACE, "minItems": 1}]}),
]
"""A list of [x, y]. One alone needs no list around it."""

Name = Annotated[str, AfterValidator(_name)]
"""What the user calls something. Letter case counts."""

Word = Annotated[str, AfterValidator(lambda text: _name(text).lower())]
"""A word of the format, such as a position. Letter case does not count."""

above_zero = AfterValidator(_above_zero)
