"""Reading a section: from a steady detector, or by counting what enters and leaves it."""

from collections.abc import Set
from itertools import combinations

from controller.drives import bits
from controller.drives.book import DriveBook, When
from controller.logic import bits as logic
from controller.program.expr import Bit, Expr, all_of, any_of, no, none_of
from hal.channels import CLEAR, ENTER, LEAVE, Channel
from hal.wiring import Wiring

_DIGITS = 8


def counted(wiring: Wiring, inputs: Set[Channel]) -> list[str]:
    return [
        name
        for name in wiring.sections
        if (name, CLEAR) not in inputs and (name, ENTER) in inputs and (name, LEAVE) in inputs
    ]


def write_sections(book: DriveBook) -> None:
    counts = set(counted(book.wiring, book.inputs))
    for name in book.wiring.sections:
        if name in counts:
            _write_counter(book, name)
        else:
            detector = Channel(name, CLEAR)
            book.report(When.READ, logic.track_read(name), book.fresh([detector]))
            book.report(When.READ, logic.track_clear(name), book.on(detector))


def _write_counter(book: DriveBook, name: str) -> None:
    """Unknown until it is reset, and again whenever a pulse may have been missed."""
    ways_in, ways_out = Channel(name, ENTER), Channel(name, LEAVE)
    (covered_in, rises_in), (covered_out, rises_out) = (
        _detectors(book, channel) for channel in (ways_in, ways_out)
    )
    fresh, quiet = book.fresh([ways_in, ways_out]), none_of(*covered_in, *covered_out)
    asked = book.follow(all_of(logic.ask_clear(name), no(logic.section_locked(name))))
    reset = book.let(When.RESET, logic.clear_accepted(name), all_of(asked, fresh, quiet))

    enters, leaves = any_of(*rises_in), any_of(*rises_out)
    up, down = all_of(enters, no(leaves)), all_of(leaves, no(enters))
    count = [bits.count(name, str(2**place)) for place in range(_DIGITS)]
    before = [all_of(digit, no(reset)) for digit in count]
    for place, digit in enumerate(count):
        turns = any_of(all_of(up, *before[:place]), all_of(down, none_of(*before[:place])))
        was = before[place]
        book.let(When.WATCH, digit, any_of(all_of(was, no(turns)), all_of(no(was), turns)))
    miscount = any_of(
        all_of(leaves, none_of(*before)),
        all_of(up, *before),
        # A steady detector can be asked again, but a pulse may have come and gone.
        *(
            bits.input_missed(*lead.wire)
            for channel in (ways_in, ways_out)
            for lead in book.drives.input_leads(channel)
        ),
        *(all_of(*two) for rises in (rises_in, rises_out) for two in combinations(rises, 2)),
    )
    counting = bits.counting(name)
    book.let(When.WATCH, counting, all_of(any_of(counting, reset), fresh, no(miscount)))
    book.report(When.REPORT, logic.track_read(name), counting)
    book.report(When.REPORT, logic.track_clear(name), all_of(counting, quiet, none_of(*count)))


def _detectors(book: DriveBook, channel: Channel) -> tuple[list[Bit], list[Expr]]:
    """For each: a vehicle is at it, and one has come to it in this scan."""
    levels, rises = [], []
    for number, lead in enumerate(book.drives.input_leads(channel), 1):
        of, on = (*channel, str(number)), bits.input_on(*lead.wire)
        covered = bits.covered(*of)
        gap = all_of(covered, no(on))
        over = not lead.hold or book.timer(When.READ, bits.cover_timer(*of), gap, lead.hold)
        levels.append(book.let(When.READ, covered, any_of(on, all_of(covered, no(over)))))
        rises.append(all_of(covered, no(book.let(When.WATCH, bits.was_covered(*of), covered))))
    return levels, rises
