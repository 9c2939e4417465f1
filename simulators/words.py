"""Reading the short sentences in which the simulator is told what to do and what to expect."""

import re
import shlex
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import TypeVar

from calculators.resistance import MPH, SHORT_TON
from controller.runtime.requests import LONGEST_LINE, NotUnderstoodError
from controller.station.names import suggestion
from hal.channels import Channel

T = TypeVar("T")

QUOTES = "Put a name with a space or an apostrophe in double quotes"

LENGTH = {"": 1.0, "m": 1.0, "cm": 0.01, "mm": 0.001}
SPEED = {"km/h": 1 / 3.6, "mph": MPH, "m/s": 1.0, "cm/s": 0.01}
BRAKE = {"": 1.0, "m/s2": 1.0}
WEIGHT = {"t": 1000.0, "ton": SHORT_TON, "kg": 1.0}

# One or two places after a comma are decimals. Three could as well be thousands.
_QUANTITY = re.compile(r"([0-9]{1,7}(?:\.[0-9]{1,6}|,[0-9]{1,2})?)([a-z/2]*)")


def not_understood(cause: str, advice: str = "") -> NotUnderstoodError:
    return NotUnderstoodError(f"{cause}. {advice}" if advice else cause)


def split(line: str) -> list[str]:
    """Words, quoted as in a shell."""
    if len(line) > LONGEST_LINE:
        raise not_understood(f"a line may have at most {LONGEST_LINE} characters")
    text = unicodedata.normalize("NFC", "".join(" " if c.isspace() else c for c in line))
    if not text.isprintable():
        raise not_understood("the line holds a control or invisible character")
    try:
        return shlex.split(text)
    except ValueError:
        raise not_understood("a quote is not closed", QUOTES) from None


def read(line: str, names: Iterable[str], parse: Callable[[list[str]], T]) -> T:
    """As it is written or, if that makes no sense, with each of the names taken as one word."""
    try:
        return parse(split(line))
    except NotUnderstoodError:
        if (quoted := with_names_quoted(line, names)) == line:
            raise
    return parse(split(quoted))


def with_names_quoted(line: str, names: Iterable[str]) -> str:
    """Where one name begins another, the longer is meant. What is in quotes already is left."""
    text = unicodedata.normalize("NFC", line)
    found = [name for name in names if name in text and re.search(r"""[\s'"\\]""", name)]
    if not found:
        return line
    any_name = "|".join(map(re.escape, sorted(found, key=len, reverse=True)))
    pattern = rf"""(?<!\S)(?:({any_name})(?!\S)|"[^"]*"|'[^']*')"""
    return re.sub(pattern, lambda each: shlex.quote(each[1]) if each[1] else each[0], text)


def name_among(word: str, names: Collection[str], what: str) -> str:
    if word not in names:
        raise not_understood(f"there is no {what} '{word[:60]}'", suggestion(word, names))
    return word


def word_among(word: str, words: Collection[str], what: str) -> str:
    """Unlike a name, a word of the language may be in any letter case."""
    return name_among(word.lower(), words, what)


def channel_among(word: str, channels: Mapping[str, Channel], what: str) -> Channel:
    name, dot, position = word.rpartition(".")
    written = word if word in channels else f"{name}{dot}{position.lower()}"
    return channels[name_among(written, channels, what)]


def quantity(word: str, units: Mapping[str, float], what: str) -> float:
    found = _QUANTITY.fullmatch(word.lower())
    if found and found[2] in units and (number := float(found[1].replace(",", "."))) > 0:
        return number * units[found[2]]
    examples = " or ".join(f"5{unit}" for unit in units if unit)
    raise not_understood(f"'{word[:60]}' is no {what}", f"Write more than zero, as {examples}")
