"""Users' words as identifiers and inside comments."""

import re
import unicodedata
from collections.abc import Iterable

_LONGEST_WORD = 40
_LETTER = re.compile(
    r"(?:LATIN|GREEK|CYRILLIC) (CAPITAL|SMALL) (?:LETTER|LIGATURE) (.+?)( WITH .*)?"
)
# matiec's first pass looks for these anywhere in the text, even inside a name.
_CLOSERS = re.compile(r"(end)_(function|program|configuration)", re.IGNORECASE)
# matiec writes each name into C in capitals, where this one is a macro on some systems.
_MACROS = ("open_max",)


class Names:
    """Hands out identifiers that differ in more than case.

    Every name starts with a word of ours. That keeps users' names clear of the keywords and the
    standard library, and lets them start with a digit.
    """

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = {name.lower() for name in (*_MACROS, *taken)}
        self._repeats: dict[str, int] = {}

    def new(self, prefix: str, words: Iterable[str] = ()) -> str:
        name = plain = _CLOSERS.sub(r"\1\2", "_".join([prefix, *map(_word, words)]))
        while name.lower() in self._taken:
            number = self._repeats[plain.lower()] = self._repeats.get(plain.lower(), 1) + 1
            name = f"{plain}_v{number}"
        self._taken.add(name.lower())
        return name


def comment(text: str) -> str:
    """One line of plain ASCII that can open or close no comment or pragma."""
    return f"(* {escaped(text)} *)"


def escaped(text: str) -> str:
    return re.sub(r"[^ -~]|[*{}\\]", lambda found: _escape(ord(found[0])), text)


def _escape(code: int) -> str:
    return f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"


def _word(text: str) -> str:
    letters = "".join(map(_letter, unicodedata.normalize("NFKD", text.replace("ß", "ss"))))
    return "_".join(re.findall("[A-Za-z0-9]+", letters))[:_LONGEST_WORD].rstrip("_") or "x"


def _letter(letter: str) -> str:
    if letter.isascii():
        return letter
    if unicodedata.combining(letter):
        return ""
    if found := _LETTER.fullmatch(unicodedata.name(letter, "")):
        spelt = found[2].split()[-1]
        return spelt.capitalize() if found[1] == "CAPITAL" else spelt.lower()
    return f"u{ord(letter):04x}" if letter.isalnum() else "_"
