"""Feeding the lamps or motors of a signal, and knowing when its stop has been delivered.

An aspect's output is on while it is ordered. Signals differ in what their output at rest feeds.
"""

from controller.drives import bits
from controller.drives.book import DriveBook, When, delivered, fresh, in_reach
from controller.logic import bits as logic
from controller.program.expr import Expr, all_of, any_of, no, none_of
from hal.channels import HAND_LAMPS, Channel

# A stop motor that has timed out cools for this many throw times before it tries again.
_STOP_MOTOR_REST = 2


def write_signals(book: DriveBook) -> None:
    for name in book.wiring.signals:
        stop, *others = aspects = _aspects(book, name)
        orders = [book.order(each, logic.aspect(*each)) for each in others]
        for wire, order in zip(others, orders, strict=True):
            book.feed(wire, order)
        unlit = book.let(When.READ, bits.unlit(name), delivered(dict.fromkeys(others, False)))
        stopped: Expr = unlit
        if stop in book.outputs:
            drive = _stop_lamp if name in book.drives.lamps else _stop_motor
            stopped = all_of(unlit, drive(book, stop, none_of(*orders)))
        wires = aspects if stop in book.outputs else others
        book.report(When.READ, logic.reachable(name), in_reach(wires))
        book.report(When.REPORT, logic.stop_delivered(name), stopped)
        _write_contacts(book, name, stopped)


def _stop_lamp(book: DriveBook, stop: Channel, at_rest: Expr) -> Expr:
    """Like each drive here, it returns what a delivered stop needs beyond an unlit signal."""
    book.feed(stop, at_rest, lasting=True)
    return delivered({stop: True})


def _stop_motor(book: DriveBook, stop: Channel, at_rest: Expr) -> Expr:
    """Fed until its contacts prove stop, or it has had its time."""
    name, throw, watched = stop.element, book.wiring.throw, stop in book.inputs
    aspects = _aspects(book, name)
    was_open = any_of(*(bits.feed(*each) for each in aspects[1:]))
    spent = bits.stop_spent(name)
    timed_out = any_of(spent, bits.stop_timer(name))
    proved: Expr = False
    tries_again: Expr = False
    if watched:
        wired = [each for each in aspects if each in book.inputs]
        others = none_of(*(bits.input_on(*each) for each in wired[1:]))
        shows = all_of(fresh(wired), bits.input_on(*stop), others)
        shows = book.let(When.READ, bits.shows_stop(name), shows)
        # A contact that shows stop on a signal that was open may be welded or miswired. It must
        # not keep the stop motor from running.
        doubted = bits.doubted(name)
        book.let(When.WATCH, doubted, all_of(shows, any_of(doubted, was_open)))
        proved = all_of(shows, no(doubted))
        # The disc may be stuck open.
        cooled = bits.stop_rest_timer(name)
        book.timer(When.REST, cooled, timed_out, _STOP_MOTOR_REST * throw)
        tries_again = all_of(cooled, no(shows))
    runs = all_of(delivered({stop: True}), bits.unlit(name), no(proved))
    book.timer(When.TIME, bits.stop_timer(name), runs, throw)
    # Forgotten, so that the motor has its full time when it is next needed.
    book.let(When.SPEND, spent, all_of(timed_out, none_of(was_open, proved, tries_again)))
    book.feed(stop, all_of(at_rest, none_of(proved, spent, bits.SWITCHED_OFF)))
    return watched or spent


def _write_contacts(book: DriveBook, name: str, stopped: Expr) -> None:
    """A contact that is not wired follows what has been delivered."""
    stop, *others = aspects = _aspects(book, name)
    wired, known = [each for each in aspects if each in book.inputs], in_reach(others)
    read = all_of(fresh(wired), wired == aspects or known)
    book.report(When.READ, logic.contacts_read(name), read)
    for each in aspects:
        if each in wired:
            book.report(When.READ, logic.contact(*each), bits.input_on(*each))
        else:
            follows = stopped if each == stop else all_of(bits.reported_on(*each), known)
            book.report(When.REPORT, logic.contact(*each), follows)


def _aspects(book: DriveBook, name: str) -> list[Channel]:
    return [Channel(name, aspect) for aspect in book.wiring.signals[name]]


def write_hand_lamps(book: DriveBook) -> None:
    wiring = book.wiring
    lit = {lamp for bundle in wiring.bundles.values() for lamp in bundle.hand_signals}
    tracks: dict[str, list[Channel]] = {}
    for lamp in sorted(book.outputs):
        track, word = lamp
        if word in HAND_LAMPS and word not in wiring.devices.get(track, ()):
            end = word.partition("-")[2]
            order = logic.hand_end(track, end) if end else logic.hand_signal(track)
            book.feed(lamp, lamp in lit and book.order(lamp, order))
            tracks.setdefault(track, []).append(lamp)
    for track in sorted(tracks.keys() & {lamp.element for lamp in lit}):
        out = delivered(dict.fromkeys(tracks[track], False))
        book.report(When.READ, logic.lamp_lost(track), no(in_reach(tracks[track])))
        book.report(When.READ, logic.lamp_alight(track), no(out))
