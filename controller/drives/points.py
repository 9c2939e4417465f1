"""Feeding the motors of a point, or other device.

A throw is ordered, waits its turn, starts, and is delivered. That is the same for every drive. A
drive says only how its outputs follow `throwing`.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from controller.drives import bits
from controller.drives.book import DriveBook, When, delivered, fresh, in_reach
from controller.drives.supply import has_turn, write_supply
from controller.logic import bits as logic
from controller.program.expr import Expr, all_of, any_of, no, none_of
from hal.channels import Channel
from hal.drives import DriveKind


class Motors(NamedTuple):
    """What a throw needs to know of a drive's outputs."""

    reachable: Expr
    ready: Expr
    """No throw starts until this holds."""
    delivered: Mapping[str, Expr]
    """For each position: the outputs that throw it there have been delivered."""
    draws: Expr
    """After a start, its turn lasts for as long as this does."""


def _until_proved(book: DriveBook, name: str) -> Motors:
    return _motor_for_each(book, name, lambda position: bits.throwing(name, position))


def _pulse(book: DriveBook, name: str) -> Motors:
    seconds = book.drives.of(name).pulse
    spent = book.timer(When.TIME, bits.pulse_timer(name), logic.fed(name), seconds)
    return _motor_for_each(book, name, lambda p: all_of(bits.throwing(name, p), no(spent)))


def _held(book: DriveBook, name: str) -> Motors:
    positions = book.wiring.devices[name]
    timed = name in book.wiring.unproved and book.timer(
        When.TIME, bits.hold_timer(name), logic.fed(name), book.wiring.throw
    )
    left_alone = none_of(bits.SWITCHED_OFF, *(logic.motor(name, p) for p in positions))
    for position in positions:
        hold, there = bits.hold(name, position), any_of(timed, _lies(book, name, position))
        arrives = all_of(bits.throwing(name, position), logic.reachable(name), there)
        # A hold outlasts a bad contact, since a sprung point would move if it were let go.
        stays = all_of(hold, none_of(*(_lies(book, name, p) for p in positions if p != position)))
        book.let(When.ORDER, hold, all_of(left_alone, any_of(arrives, stays)))
    motors = _motor_for_each(
        book, name, lambda p: any_of(bits.throwing(name, p), bits.hold(name, p))
    )
    held = any_of(*(bits.hold(name, position) for position in positions))
    return motors._replace(draws=all_of(motors.draws, no(held)))


def _one_coil(book: DriveBook, name: str) -> Motors:
    """One output for both positions. Any write may move it, so only a throw writes it."""
    positions = book.wiring.devices[name]
    coils = [Channel(name, p) for p in positions if (name, p) in book.outputs]
    if len(positions) != 2 or len(coils) != 1:
        raise ValueError(f"{name} has one coil, so it needs two positions and one output")
    (coil,) = coils
    on, off = sorted(positions, key=lambda position: position != coil.position)
    feed, written = bits.feed(*coil), bits.written(*coil)
    throwing = any_of(*(bits.throwing(name, position) for position in positions))
    book.let(When.FEED, written, any_of(written, throwing))

    unanswered = {
        p: all_of(bits.thrown_from(name, p), no(bits.acknowledged(*coil))) for p in (on, off)
    }
    for position, level in ((on, feed), (off, no(feed))):
        lay = any_of(all_of(written, level), all_of(no(written), _lies(book, name, position)))
        first = all_of(has_turn(book, name), none_of(*unanswered.values()), lay)
        book.let(When.THROW, bits.thrown_from(name, position), any_of(unanswered[position], first))
    # Left with the driver, a throw would happen whenever the link came back, perhaps under a
    # train. So one that was never acknowledged is taken back.
    lost = bits.out_of_reach(*coil)
    to_on, to_off = (
        any_of(bits.throwing(name, p), all_of(lost, bits.thrown_from(name, p))) for p in (on, off)
    )
    book.feed(coil, any_of(to_on, all_of(feed, no(to_off))), lasting=True)
    return Motors(
        # A driver need say nothing of an output that was never written.
        reachable=no(lost),
        ready=True,
        delivered={position: delivered({coil: position == on}) for position in positions},
        draws=any_of(*(all_of(bits.throwing(name, p), logic.motor(name, p)) for p in positions)),
    )


DRIVES: Mapping[DriveKind, Callable[[DriveBook, str], Motors]] = {
    "until-proved": _until_proved,
    "pulse": _pulse,
    "held": _held,
    "one-coil": _one_coil,
}


def write_points(book: DriveBook) -> None:
    for name in book.wiring.devices:
        _write_contacts(book, name)
        _write_throw(book, name, DRIVES[book.drives.of(name).kind](book, name))
    write_supply(book)


def _write_contacts(book: DriveBook, name: str) -> None:
    if name not in book.wiring.unproved:
        contacts = [Channel(name, position) for position in book.wiring.devices[name]]
        book.report(When.READ, logic.contacts_read(name), fresh(contacts))
        for contact in contacts:
            book.report(When.READ, logic.contact(*contact), bits.input_on(*contact))


def _write_throw(book: DriveBook, name: str, motors: Motors) -> None:
    positions = book.wiring.devices[name]
    orders = {p: book.order(Channel(name, p), logic.motor(name, p)) for p in positions}
    throwing = {position: bits.throwing(name, position) for position in positions}
    reachable = book.report(When.READ, logic.reachable(name), motors.reachable)
    fed, turn, drawing = logic.fed(name), has_turn(book, name), bits.drawing(name)
    stays_fed = all_of(fed, no(turn))
    done = (all_of(throwing[p], any_of(stays_fed, motors.delivered[p])) for p in positions)
    book.report(When.WATCH, fed, all_of(any_of(*done), reachable))
    due = any_of(*(all_of(orders[p], no(throwing[p])) for p in positions))
    book.let(When.ORDER, bits.waiting(name), all_of(due, reachable, motors.ready))
    # One out of reach must not hold up the rest.
    book.let(When.DRAW, drawing, all_of(any_of(drawing, turn), reachable, motors.draws))
    for position, bit in throwing.items():
        # After a lost link nobody knows how far it got, so it is thrown afresh.
        goes_on = all_of(orders[position], reachable, any_of(bit, turn))
        book.let(When.THROW, bit, goes_on)


def _motor_for_each(book: DriveBook, name: str, live: Callable[[str], Expr]) -> Motors:
    wires = [Channel(name, position) for position in book.wiring.devices[name]]
    for wire in wires:
        book.feed(wire, live(wire.position))
    off = book.let(When.READ, bits.off(name), delivered(dict.fromkeys(wires, False)))
    return Motors(
        reachable=in_reach(wires),
        # Break before make: a board that takes one write at a time must never have two on.
        ready=off,
        delivered={wire.position: delivered({w: w == wire for w in wires}) for wire in wires},
        draws=no(off),
    )


def _lies(book: DriveBook, name: str, position: str) -> Expr:
    others = (logic.contact(name, p) for p in book.wiring.devices[name] if p != position)
    return name not in book.wiring.unproved and all_of(
        logic.contacts_read(name), logic.contact(name, position), none_of(*others)
    )
