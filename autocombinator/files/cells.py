"""Cells of exported CSV."""

import re

_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")
# Some spreadsheets take the full-width signs for the plain ones.
_STARTS_A_FORMULA = tuple("=+-@＝＋－＠")


def safe_cell(text: str) -> str:
    """The text, with an apostrophe before it if a spreadsheet would run it as a formula."""
    risky = text.lstrip().startswith(_STARTS_A_FORMULA) or text.startswith(("\t", "\r", "\n"))
    return f"'{text}" if risky and not _NEGATIVE_NUMBER.fullmatch(text) else text
