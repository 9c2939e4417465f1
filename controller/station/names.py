"""Names in messages: sorting and listing them, and finding the one that was meant."""

import difflib
import re
from collections.abc import Iterable


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that was most likely meant, or None if nothing comes close."""
    folded: dict[str, str] = {}
    for choice in choices:
        folded.setdefault(choice.casefold(), choice)
    # Matching is quadratic in the length of the word, which may be a whole pasted page.
    wanted = word.strip().casefold()[:200]
    if wanted in folded:
        return folded[wanted]
    close = difflib.get_close_matches(wanted, folded, n=5, cutoff=0.6)
    # Two letters changing places is the commonest slip, and difflib makes too much of it.
    close.sort(key=lambda choice: sorted(choice) != sorted(wanted))
    return folded[close[0]] if close else None


def natural(name: str) -> list[str | int]:
    """A key that sorts P2 before P10."""
    return [int(part) if n % 2 else part for n, part in enumerate(re.split("([0-9]+)", name))]


def listed(names: Iterable[str], joiner: str = "and", most: int = 12) -> str:
    """`a, b and c`, cut short if there are many."""
    words = list(names)
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most} more"]
    return f"{', '.join(words[:-1])} {joiner} {words[-1]}" if len(words) > 1 else "".join(words)


def capitalised(words: str) -> str:
    """Unlike `str.capitalize`, it leaves the names in them alone."""
    return words[0].upper() + words[1:]


def suggestion(word: str, choices: Iterable[str]) -> str:
    """What to tell someone who wrote `word`: the nearest choice, or else the choices."""
    known = list(choices)
    meant = nearest(word, known)
    if meant is not None:
        return f"Did you mean {meant}?"
    return f"Choose from {listed(dict.fromkeys(known), 'or')}" if known else ""
