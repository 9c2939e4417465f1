"""Sharing the supply between the point motors: `at_once` and `spacing`.

Throws that wait start in the order of their devices' names. Motors are counted by halves, so that
a start touches only a few bits however many devices there are.
"""

from collections.abc import Callable
from functools import cache

from controller.drives import bits
from controller.drives.book import DriveBook, When
from controller.program.expr import Bit, Expr, all_of, any_of, no, none_of

Names = tuple[str, ...]
Count = list[Expr]
"""Item n holds if the count is at least n. So the first is True."""


def has_turn(book: DriveBook, name: str) -> Bit:
    """True in the one scan in which a throw starts."""
    return bits.starts(name) if _at_once(book) or book.drives.spacing else bits.waiting(name)


def write_supply(book: DriveBook) -> None:
    names, most, spacing = tuple(sorted(book.thrown)), _at_once(book), book.drives.spacing
    if not (names and (most or spacing)):
        return
    ahead: Count = [True, False]
    if most:
        ahead = _counter(book, bits.drawing, bits.drawing_among, most)(names)
    waiting = _counter(book, bits.waiting, bits.waiting_among, 1 if spacing else most)
    if spacing:
        # There is a single turn, which is taken while the supply is full or the space lasts.
        ahead = [True, any_of(ahead[-1], no(_spaced()))]
        _write_spacing(book, all_of(waiting(names)[1], no(ahead[1])))

    def give_turns(names: Names, ahead: Count, step: int) -> None:
        if len(names) == 1:
            book.let(When.START, bits.starts(*names), all_of(bits.waiting(*names), no(ahead[-1])))
            return
        first, second = _halves(names)
        give_turns(first, ahead, step + 1)
        # Counted only where a throw waits, or each change would run through the whole list.
        behind = (
            book.let(
                When.QUEUE, bits.ahead_of(second[0], str(n)), all_of(waiting(second)[1], e), step
            )
            for n, e in enumerate(_sum(ahead, waiting(first), len(ahead) - 1)[1:], 1)
        )
        give_turns(second, [True, *behind], step + 1)

    give_turns(names, ahead, 1)


def _at_once(book: DriveBook) -> int:
    """0 if there is no limit, or too few motors to reach it."""
    most = book.drives.at_once or 0
    return most if most < len(book.thrown) else 0


def _spaced() -> Expr:
    odd, even = bits.last_start("odd"), bits.last_start("even")
    return any_of(none_of(odd, even), bits.spacing_timer("odd"), bits.spacing_timer("even"))


def _write_spacing(book: DriveBook, starts: Expr) -> None:
    """Two timers take turns, since one cannot run out and start afresh in the same scan."""
    odd = bits.last_start("odd")
    for which, is_next in (("odd", no(odd)), ("even", odd)):
        last = bits.last_start(which)
        book.let(When.THROW, last, any_of(all_of(starts, is_next), all_of(no(starts), last)))
        book.timer(When.SPACE, bits.spacing_timer(which), last, book.drives.spacing)


def _counter(
    book: DriveBook, one: Callable[..., Bit], among: Callable[..., Bit], most: int
) -> Callable[[Names], Count]:
    """For how many of these devices `one` holds, up to `most`."""

    @cache
    def count(names: Names) -> Count:
        if len(names) == 1:
            return [True, one(*names)]
        (first, second), step = _halves(names), (len(names) - 1).bit_length()
        written = (
            book.let(When.COUNT, among(names[0], names[-1], str(n)), expr, step)
            for n, expr in enumerate(_sum(count(first), count(second), most)[1:], 1)
        )
        return [True, *written]

    return count


def _halves(names: Names) -> tuple[Names, Names]:
    return names[: len(names) // 2], names[len(names) // 2 :]


def _sum(one: Count, other: Count, most: int) -> Count:
    return [
        any_of(*(all_of(e, other[n - m]) for m, e in enumerate(one) if 0 <= n - m < len(other)))
        for n in range(min(most + 1, len(one) + len(other) - 1))
    ]
