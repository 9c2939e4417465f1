"""The one place where a user's file becomes text, however it was saved."""

import codecs
import logging
import re
import unicodedata
from pathlib import Path

from autocombinator.files.code_pages import doubtful_word, garbled_word
from autocombinator.files.problems import InputError, Problem

MAX_BYTES = 10_000_000

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")
_SAVE_AS_UTF8 = "Save it as plain text, in UTF-8"
_CONVERT = "Open it in the program that wrote it, and save it in UTF-8 (in Excel, as CSV UTF-8)"

_log = logging.getLogger(__name__)


def read_text(path: Path) -> str:
    """The file's text, with `\\n` line ends, composed accents and no byte-order mark."""
    return as_text(read_bytes(path), str(path))


def read_bytes(path: Path) -> bytes:
    file = str(path)
    try:
        with path.open("rb") as stream:
            raw = stream.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(Problem("There is no such file", "Check the path", file)) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(Problem(f"The file cannot be read: {reason}", file=file)) from None
    if len(raw) > MAX_BYTES:
        cause = f"The file is larger than the limit of {MAX_BYTES // 1_000_000} MB"
        raise InputError(Problem(cause, "Check that it is the right file", file))
    return raw


def as_text(raw: bytes, file: str) -> str:
    text, guessed = _decode(raw, file)
    # DOS editors end a file with Ctrl-Z, and joining two files leaves a mark in the middle.
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")
    if control := _CONTROL.search(text):
        cause = f"This is not plain text: it holds the control character U+{ord(control[0]):04X}"
        raise InputError(Problem(cause, _SAVE_AS_UTF8, file, _line_at(text, control.start())))
    if guessed and (word := doubtful_word(text)):
        # Nothing in a file says which code page it is in, so the guess is never silent.
        cause = f"The file is not in UTF-8, and was read as Windows-1252, giving '{word[0]}'"
        advice = "If that is wrong, save it in UTF-8"
        _log.warning("%s", Problem(cause, advice, file, _line_at(text, word.start())))
    return unicodedata.normalize("NFC", text)


def _decode(raw: bytes, file: str) -> tuple[str, bool]:
    """The text, and whether its code page had to be guessed."""
    known = next((name for mark, name in _MARKS if raw.startswith(mark)), None) or _unmarked(raw)
    try:
        return raw.decode(known or "utf-8"), False
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
    if known is None:
        as_utf8, western = raw.decode("utf-8", "replace"), raw.decode("cp1252", "replace")
        unreadable = as_utf8.count("\ufffd")
        readable = re.sub("[\x00-\x7f\ufffd]", "", as_utf8)
        # Some pairs of bytes in any code page are UTF-8 by chance, but seldom Western letters.
        mixed = readable and len(readable.encode("cp1252", "ignore")) == len(readable)
        if not mixed and 2 * unreadable > len(readable) and (garbled := garbled_word(western)):
            cause = (
                "The file is not in UTF-8. It seems to be in a code page for another script, such "
                f"as Cyrillic, Chinese or Japanese, and would be misread as {garbled[0][:20]!r}"
            )
            raise InputError(Problem(cause, _CONVERT, file, _line_at(western, garbled.start())))
        # A file that is partly in UTF-8 would have those parts garbled by any code page.
        if not readable and "\ufffd" not in western:
            return western, True
    cause = "This is not text, or its encoding is mixed or unknown"
    raise InputError(Problem(cause, _SAVE_AS_UTF8, file, line))


def _unmarked(raw: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero half of each Latin letter."""
    start = raw[:400]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    # Another script has few of those, but its lines end in the same way.
    if len(ends := re.findall(b"\0\n|\n\0", raw)) > max(1, raw.count(b"\n") / 2):
        return "utf-16-be" if (raw.index(ends[0]) + ends[0].index(b"\n")) % 2 else "utf-16-le"
    return None


def _line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1
