"""Telling Western text from text in another code page that has been read as Windows-1252.

A few names are too little to tell which code page that is, so no other is ever guessed.
"""

import re
from itertools import chain, islice

_ACCENTED = "À-ÖØ-öø-ÿŠŒŽšœžŸ"
_LETTER = f"A-Za-z{_ACCENTED}"
_PUNCTUATION = "‘’“”„«»–—…¿¡·´\xa0"
_SYMBOL = f"[^\\x00-\\x7f{_ACCENTED}{_PUNCTUATION}]"
_STANDS_ALONE = "ÀàÅåÄäÆæÈèÉéÑÖöØøÓóÜü"
_NEVER_BEFORE_A_LETTER = "ƒˆ‰†‡˜¤¦¨¬¯¸¶¥¢‚™®¹³¼¾£÷"

_WORD = re.compile(r"[^\x00-\x40\x5b-\x60\x7b-\x7f]+")
_COMMENT = re.compile(r"(?<!\S)#.*")
_RULE = re.compile(r"(\W)\1{2,}")
_WESTERN = re.compile(f"[a-z][{_ACCENTED}]|[{_ACCENTED}][a-z]")
_GARBLED = re.compile(
    "|".join(
        (
            # Other alphabets lie wholly outside ASCII.
            f"[{_ACCENTED}]{{3}}",
            f"(?<![{_LETTER}])[{_ACCENTED}]{{2}}(?![{_LETTER}])",
            # Two bytes to a character give a jumble of letters and symbols.
            "[^\\x00-\\x7f\xa0]{4}",
            f"{_SYMBOL}[{_ACCENTED}]|[{_ACCENTED}]{_SYMBOL}|{_SYMBOL}{{2}}",
            f"[{_NEVER_BEFORE_A_LETTER}][{_LETTER}]",
            "[ŠŒŽšœžŸ][‘“‹›•]|[‹›•][ŠŒŽšœžŸ]|\ufffd",
            # Polish and Romanian letters, where no Western language has their likenesses.
            "ñ(?![aeiouáéíóúü])|[a-z][ºª][a-z]|[Œœ][jkmpwz]",
        )
    )
)
_SHORT_NAME = re.compile(
    "|".join(
        (
            # Russian signals are named by one letter and a number.
            f"(?![{_STANDS_ALONE}])[{_ACCENTED}](?![{_LETTER}{_PUNCTUATION}])",
            r"(?<![\w)])(?<![\w)] )×(?! )",
            # One character of two bytes.
            f"(?![°µ€£§][A-Za-z])(?:{_SYMBOL}[A-Za-z\\\\_]|[^\\x00-\\x7f\xa0–—…][^\\x00-\\x7f\xa0–—…])"
            f"(?![{_LETTER}])",
        )
    )
)
"""These count only in a file that has no Western word at all."""
_WESTERN_WORDS_TO_AN_ODD_ONE = 4
_MOST_WORDS = 1000


def doubtful_word(text: str) -> re.Match[str] | None:
    """The first that a Central European would have meant otherwise, or else the first of all."""
    words = list(islice(re.finditer(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text), _MOST_WORDS))
    differ = (w for w in words if w[0].encode("cp1252").decode("cp1250", "replace") != w[0])
    return next(chain(differ, words), None)


def garbled_word(text: str) -> re.Match[str] | None:
    """The first, unless the text as a whole is Western. Comments do no harm, and do not count."""
    for harmless in (_COMMENT, _RULE):
        text = harmless.sub(lambda found: " " * len(found[0]), text)
    first, short, odd, western = None, None, 0, 0
    for word in _WORD.finditer(text):
        if word[0].isascii():
            continue
        if _GARBLED.search(word[0]):
            first, odd = first or word, odd + 1
        elif _WESTERN.search(word[0]):
            western += 1
        elif not short and _SHORT_NAME.match(text, word.start()):
            short = word
    if not western:
        return first or short
    return first if western < odd * _WESTERN_WORDS_TO_AN_ODD_ONE else None
