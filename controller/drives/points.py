"""Feeding the motors of a point, or other device.

A throw is ordered, waits its turn, starts, and is delivered. That is the same for every drive. A
drive says only how its outputs follow `throwing`. Coupled points on the same outputs have one
drive, which goes by the name of one of them.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from controller.drives import bits
from controller.drives.book import DriveBook, When, delivered, in_reach
from controller.drives.contacts import lies, write_contacts
from controller.drives.supply import has_turn, write_supply
from controller.logic import bits as logic
from controller.program.expr import Expr, all_of, any_of, no, none_of
from hal.channels import ENABLE, Channel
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
    """A contact may make before the armature is home, so a good throw does not end the pulse."""
    spent, holds = bits.pulse_timer(name), (bits.hold(name, p) for p in book.wiring.devices[name])
    book.timer(When.TIME, spent, any_of(logic.fed(name), *holds), book.drives.of(name).pulse)
    live = _held_on(book, name, False, all_of(no(spent), logic.reachable(name)))
    return _motor_for_each(book, name, lambda position: all_of(live(position), no(spent)))


def _held(book: DriveBook, name: str) -> Motors:
    positions = book.wiring.devices[name]
    unproved = any(m.element in book.wiring.unproved for m in _moved(book, name, positions[0]))
    timed = unproved and book.timer(
        When.TIME, bits.hold_timer(name), logic.fed(name), book.wiring.throw
    )
    motors = _motor_for_each(book, name, _held_on(book, name, timed, True))
    held = any_of(*(bits.hold(name, position) for position in positions))
    return motors._replace(draws=all_of(motors.draws, no(held)))


def _held_on(book: DriveBook, name: str, timed: Expr, lasts: Expr) -> Callable[[str], Expr]:
    """Fed during a throw, and after a good one while `lasts`. `timed` stands in for contacts."""
    positions = book.wiring.devices[name]
    left_alone = none_of(bits.SWITCHED_OFF, *(_ordered(book, name, p) for p in positions))
    for position in positions:
        hold = bits.hold(name, position)
        there = (
            timed if motor.element in book.wiring.unproved else lies(book, motor)
            for motor in _moved(book, name, position)
        )
        arrives = all_of(bits.throwing(name, position), logic.reachable(name), *there)
        # A hold outlasts a bad contact, since a sprung point would move if it were let go.
        away = (lies(book, m) for p in positions if p != position for m in _moved(book, name, p))
        stays = all_of(hold, none_of(*away))
        book.let(When.ORDER, hold, all_of(left_alone, lasts, any_of(arrives, stays)))
    return lambda position: any_of(bits.throwing(name, position), bits.hold(name, position))


def _one_coil(book: DriveBook, name: str) -> Motors:
    """One output for both positions. Any write may move it, so only a throw writes it."""
    positions = book.wiring.devices[name]
    coils = [Channel(name, p) for p in positions if (name, p) in book.outputs]
    if len(positions) != 2 or len(coils) != 1:
        raise ValueError(f"{name} has one coil, so it needs two positions and one output")
    (coil,), wires = coils, book.wires(*coils)
    on, off = sorted(positions, key=lambda position: position != coil.position)
    feed, written = bits.feed(*wires[0]), bits.written(*wires[0])
    throwing = any_of(*(bits.throwing(name, position) for position in positions))
    for wire in wires:
        book.let(When.FEED, bits.written(*wire), any_of(written, throwing))

    answered = all_of(*(bits.acknowledged(*wire) for wire in wires))
    unanswered = {p: all_of(bits.thrown_from(name, p), no(answered)) for p in (on, off)}
    for position, level in ((on, feed), (off, no(feed))):
        found = lies(book, Channel(name, position))
        lay = any_of(all_of(written, level), all_of(no(written), found))
        first = all_of(has_turn(book, name), none_of(*unanswered.values()), lay)
        book.let(When.THROW, bits.thrown_from(name, position), any_of(unanswered[position], first))
    # Left with the driver, a throw would happen whenever the link came back, perhaps under a
    # train. So one that was never acknowledged is taken back.
    lost = any_of(*(bits.out_of_reach(*wire) for wire in wires))
    to_on, to_off = (
        any_of(bits.throwing(name, p), all_of(lost, bits.thrown_from(name, p))) for p in (on, off)
    )
    book.feed(coil, any_of(to_on, all_of(feed, no(to_off))), lasting=True)
    return Motors(
        # A driver need say nothing of an output that was never written.
        reachable=no(lost),
        ready=True,
        delivered={p: delivered(dict.fromkeys(wires, p == on)) for p in positions},
        draws=any_of(*(all_of(bits.throwing(name, p), _ordered(book, name, p)) for p in positions)),
    )


DRIVES: Mapping[DriveKind, Callable[[DriveBook, str], Motors]] = {
    "until-proved": _until_proved,
    "pulse": _pulse,
    "held": _held,
    "one-coil": _one_coil,
}


def write_points(book: DriveBook) -> None:
    """A point that is worked by hand is never reachable, so the logic uses it only as it lies."""
    write_contacts(book)
    for name in book.thrown:
        _write_throw(book, name, DRIVES[book.drives.of(name).kind](book, name))
    write_supply(book)


def _write_throw(book: DriveBook, name: str, motors: Motors) -> None:
    positions = book.wiring.devices[name]
    orders = {position: _ordered(book, name, position) for position in positions}
    throwing = {position: bits.throwing(name, position) for position in positions}
    reachable, fed = logic.reachable(name), logic.fed(name)
    turn, drawing = has_turn(book, name), bits.drawing(name)
    stays_fed = all_of(fed, no(turn))
    done = any_of(*(all_of(throwing[p], any_of(stays_fed, motors.delivered[p])) for p in positions))
    for motor in _moved(book, name, positions[0]):
        book.report(When.READ, logic.reachable(motor.element), motors.reachable)
        book.report(When.WATCH, logic.fed(motor.element), all_of(done, reachable))
    due = any_of(*(all_of(orders[p], no(throwing[p])) for p in positions))
    book.let(When.ORDER, bits.waiting(name), all_of(due, reachable, motors.ready))
    # One out of reach must not hold up the rest.
    book.let(When.DRAW, drawing, all_of(any_of(drawing, turn), reachable, motors.draws))
    for position, bit in throwing.items():
        # After a lost link nobody knows how far it got, so it is thrown afresh.
        goes_on = all_of(orders[position], reachable, any_of(bit, turn))
        book.let(When.THROW, bit, goes_on)


def _motor_for_each(book: DriveBook, name: str, live: Callable[[str], Expr]) -> Motors:
    """With an enable, the other outputs give only the direction, and one of them may be missing."""
    motors = [Channel(name, position) for position in book.wiring.devices[name]]
    enable = Channel(name, ENABLE)
    enables = book.wires(enable) if enable in book.outputs and enable not in motors else []
    wired = [motor for motor in motors if not enables or motor in book.outputs]
    wires = book.wires(*wired)
    levels = {
        motor.position: {wire: motor in wired and wire in book.wires(motor) for wire in wires}
        for motor in motors
    }
    disabled = delivered(dict.fromkeys(enables, False))
    for motor in wired:
        # The direction must not change while current may still flow.
        kept = all_of(bits.feed(*book.wires(motor)[0]), no(disabled))
        book.feed(motor, any_of(live(motor.position), kept))
    if enables:
        book.feed(enable, any_of(*(all_of(live(p), delivered(at)) for p, at in levels.items())))
    off = book.let(When.READ, bits.off(name), delivered(dict.fromkeys([*wires, *enables], False)))
    return Motors(
        reachable=in_reach([*wires, *enables]),
        # Break before make: a board that takes one write at a time must never have two on.
        ready=off,
        delivered={p: delivered(at | dict.fromkeys(enables, True)) for p, at in levels.items()},
        draws=no(off),
    )


def _moved(book: DriveBook, name: str, position: str) -> tuple[Channel, ...]:
    """Where this throw sends each point that it moves."""
    motor = Channel(name, position)
    return (motor, *book.drives.shared.get(motor, ()))


def _ordered(book: DriveBook, name: str, position: str) -> Expr:
    def any_is(position: str) -> Expr:
        return any_of(*(book.order(m, logic.motor(*m)) for m in _moved(book, name, position)))

    # The combinator keeps the motors of one point apart, but knows of no shared outputs.
    shared = (name, position) in book.drives.shared
    others = (p for p in book.wiring.devices[name] if shared and p != position)
    return all_of(any_is(position), none_of(*map(any_is, others)))
