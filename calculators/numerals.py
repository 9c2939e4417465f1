"""Numbers as people write them: 1234.5, 1,234.5, 1.234,5, 1 234,5 or 0:20:34."""

import re

from calculators.errors import refusal

_GAPS = " \u00a0\u202f\u2009'’"
_NUMBER = re.compile(
    rf"[+-]?[.,]?[0-9]+(?:[.,][0-9]+|[{_GAPS}][0-9]{{3}}(?![0-9]))*\.?(?:[eE][+-]?[0-9]+)?"
)
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_SIXTIETHS = r"([0-5][0-9](?:[.,][0-9]+)?)"
_CLOCK = re.compile(rf"([0-9]{{1,4}}):{_SIXTIETHS}(?::{_SIXTIETHS})?")
_OTHER = {".": ",", ",": "."}
_SPELLING = {
    mark: re.compile(
        rf"[+-]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other}{_GAPS}][0-9]{{3}})+)"
        rf"(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?"
    )
    for mark, other in _OTHER.items()
}


def split_number(text: str) -> tuple[str, str]:
    """The numeral with which a text starts (empty if there is none), and what follows it."""
    text = text.strip().replace("−", "-")
    found = _NUMBER.match(text)
    return (found[0], text[found.end() :].strip()) if found else ("", text)


def in_doubt(numeral: str) -> bool:
    """Whether its mark could be a decimal mark or a thousands separator, as in 1,234."""
    return _EITHER.fullmatch(numeral) is not None


def decimal_mark(numeral: str) -> str | None:
    """The decimal mark of whoever wrote this numeral, if it shows."""
    marks = [mark for mark, spelling in _SPELLING.items() if spelling.fullmatch(numeral)]
    return marks[0] if len(marks) == 1 else None


def read_numeral(numeral: str, mark: str | None) -> float:
    """Its value. `mark` is the decimal mark to assume where the numeral leaves it in doubt."""
    if mark is None and in_doubt(numeral):
        whole, rest = re.split("[.,]", numeral)
        raise refusal(
            f"{numeral} could mean {whole}{rest}, or {whole} and {int(rest)} thousandths",
            f"Write {whole}{rest} or {numeral}0",
        )
    mark = decimal_mark(numeral) or mark or "."
    if not _SPELLING[mark].fullmatch(numeral):
        raise refusal(f"{numeral!r} is not a number")
    return float(re.sub(f"[{_OTHER[mark]}{_GAPS}]", "", numeral).replace(mark, "."))


def clock_seconds(text: str, form: str = "") -> float | None:
    """The seconds in `h:mm:ss`, or None for a text that is not written so.

    Two parts could be hours and minutes or minutes and seconds: only `form` can say which.
    """
    found = _CLOCK.fullmatch(text)
    if not found:
        return None
    first, second, third = found[1], found[2], found[3]
    parts = [float(part.replace(",", ".")) for part in (first, second, third) if part]
    if not third:
        if not re.fullmatch("h+:m+|m+:s+|min:s(ec)?|h:min", form.lower()):
            advice = "Write it as h:mm:ss, or put (mm:ss) or (hh:mm) in the heading"
            raise refusal(f"{text} could be hours and minutes, or minutes and seconds", advice)
        parts = [*parts, 0] if form[0] in "hH" else [0, *parts]
    return parts[0] * 3600 + parts[1] * 60 + parts[2]
