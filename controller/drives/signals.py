"""Feeding the lamps, motors or solenoids of a signal, and knowing when its stop is delivered."""

from collections.abc import Mapping

from controller.drives import bits
from controller.drives.book import DriveBook, When, delivered, in_reach
from controller.logic import bits as logic
from controller.program.expr import Expr, all_of, any_of, no, none_of
from hal.channels import CALL_ON, HAND_LAMPS, Channel
from hal.lamps import waits

# A stop motor that has timed out cools for this many throw times before it tries again.
_STOP_MOTOR_REST = 2

ByAspect = Mapping[Channel, Expr]


def write_signals(book: DriveBook) -> None:
    for name in book.wiring.signals:
        stop, *others = aspects = _aspects(book, name)
        orders: ByAspect = {each: book.order(each, logic.aspect(*each)) for each in others}
        if (name, CALL_ON) in orders:
            book.report(When.READ, logic.call_on_wired(name), True)
        at_rest = none_of(*orders.values())
        stop_wires = book.wires(stop) if stop in book.outputs else []
        opening = [wire for wire in book.wires(*others) if wire not in stop_wires]
        plain = name not in book.drives.solenoids and all(map(book.is_plain, aspects))
        # Between two flashes, or after a pulse, the outputs of an open signal are off too.
        out = all_of(delivered(dict.fromkeys(opening, False)), plain or at_rest)
        stopped: Expr = book.let(When.READ, bits.unlit(name), out)

        has_stop_lamp = bool(stop_wires) and name in book.drives.lamps
        if name in book.drives.solenoids:
            arrived = _solenoids(book, orders)
        else:
            arrived = _lamps(book, stop, orders, has_stop_lamp)
        if stop_wires:
            drive = _stop_lamp if has_stop_lamp else _stop_motor
            stopped = all_of(stopped, drive(book, stop, at_rest))
        book.report(When.READ, logic.reachable(name), in_reach([*stop_wires, *opening]))
        book.report(When.REPORT, logic.stop_delivered(name), stopped)

        shown: dict[Channel, Expr] = {stop: stopped}
        for each in others:
            changed = any_of(stopped, *(arrived[other] for other in others if other != each))
            lasts = any_of(arrived[each], all_of(logic.contact(*each), no(changed)))
            shown[each] = all_of(bits.reported_on(*each) if plain else lasts, in_reach(opening))
        _write_contacts(book, name, shown, in_reach(opening))


def _lamps(book: DriveBook, stop: Channel, orders: ByAspect, has_stop_lamp: bool) -> ByAspect:
    """Like `_solenoids`, it returns for each open aspect that its outputs have got there."""
    wanted = {stop: none_of(*orders.values()), **orders}
    lamps = {each.position: set(book.wires(each)) for each in wanted}
    if not has_stop_lamp:
        lamps[stop.position] = set()
    every = sorted(set().union(*lamps.values()))
    free: dict[tuple[str, Channel], Expr] = {}
    for aspect, lamp, danger, witnesses in waits(lamps):
        ruled_out = [delivered({each: each in lamps[aspect]}) for each in sorted(witnesses)]
        if lamp not in lamps[aspect]:
            ruled_out += [delivered({each: False}) for each in sorted(lamps[danger])]
        if aspect == stop.position:
            # Else a link that comes back would be sent a part of the old aspect.
            ruled_out.append(no(in_reach(every)))
        free[aspect, lamp] = all_of(free.get((aspect, lamp), True), any_of(*ruled_out))

    for channel, order in wanted.items():
        for lead in book.drives.output_leads(channel) if lamps[channel.position] else ():
            may = any_of(bits.feed(*lead.wire), free.pop((channel.position, lead.wire), True))
            lit = all_of(book.flashed(channel, lead, order), may)
            book.feed_wire(lead.wire, lit, lasting=channel == stop)
    for (aspect, lamp), may in free.items():
        order = wanted[Channel(stop.element, aspect)]
        book.feed_wire(lamp, all_of(order, bits.feed(*lamp), no(may)))

    def reported(aspect: str) -> Expr:
        levels = ((bits.reported_on(*lamp), lamp in lamps[aspect]) for lamp in every)
        return all_of(*(bit if on else no(bit) for bit, on in levels))

    return {each: all_of(order, reported(each.position)) for each, order in orders.items()}


def _solenoids(book: DriveBook, orders: ByAspect) -> ByAspect:
    for each, order in orders.items():
        pulsed, seconds = bits.pulsed(*each), book.drives.solenoids[each.element]
        arrives = delivered(dict.fromkeys(book.wires(each), True))
        book.let(When.WATCH, pulsed, all_of(order, any_of(pulsed, arrives)))
        spent = book.timer(When.TIME, bits.aspect_timer(*each), pulsed, seconds)
        book.feed(each, all_of(order, no(spent)))
    return {each: bits.pulsed(*each) for each in orders}


def _stop_lamp(book: DriveBook, stop: Channel, at_rest: Expr) -> Expr:
    """Like `_stop_motor`, it returns what a delivered stop needs beyond an unlit signal."""
    needs = []
    for lead in book.drives.output_leads(stop):
        lit = delivered({lead.wire: True})
        if lead.flash:
            flashing = bits.flashing(*lead.wire)
            lasts = all_of(at_rest, in_reach([lead.wire]), any_of(flashing, lit))
            lit = book.let(When.WATCH, flashing, lasts)
        needs.append(lit)
    return all_of(*needs)


def _stop_motor(book: DriveBook, stop: Channel, at_rest: Expr) -> Expr:
    """Fed until its contacts prove stop, or it has had its time. A pulse is never cut short."""
    name, throw, watched = stop.element, book.wiring.throw, stop in book.inputs
    pulse, wires, was_open = book.drives.solenoids.get(name), book.wires(stop), no(at_rest)
    spent = bits.stop_spent(name)
    timed_out = any_of(spent, bits.stop_timer(name))
    proved: Expr = False
    tries_again: Expr = False
    if watched:
        wired = [each for each in _aspects(book, name) if each in book.inputs]
        shows = all_of(book.fresh(wired), book.on(stop), none_of(*map(book.on, wired[1:])))
        shows = book.let(When.READ, bits.shows_stop(name), shows)
        # A contact that shows stop on a signal that was open may be welded or miswired. It must
        # not keep the stop motor from running.
        doubted = bits.doubted(name)
        book.let(When.WATCH, doubted, all_of(shows, any_of(doubted, was_open)))
        in_pulse = pulse is not None and all_of(bits.feed(*wires[0]), bits.reported_on(*wires[0]))
        proved = all_of(shows, no(doubted), no(in_pulse))
        # The disc may be stuck open.
        cooled = bits.stop_rest_timer(name)
        book.timer(When.REST, cooled, timed_out, _STOP_MOTOR_REST * throw)
        tries_again = all_of(cooled, no(shows))
    runs = all_of(delivered(dict.fromkeys(wires, True)), bits.unlit(name), no(proved))
    book.timer(When.TIME, bits.stop_timer(name), runs, pulse or throw)
    # Forgotten, so that the motor has its full time when it is next needed.
    book.let(When.SPEND, spent, all_of(timed_out, none_of(was_open, proved, tries_again)))
    book.feed(stop, all_of(at_rest, none_of(proved, spent, bits.SWITCHED_OFF)))
    return watched or spent


def _write_contacts(book: DriveBook, name: str, shown: ByAspect, known: Expr) -> None:
    """A contact that is not wired follows what has been delivered."""
    wired = [each for each in shown if each in book.inputs]
    read = all_of(book.fresh(wired), len(wired) == len(shown) or known)
    book.report(When.READ, logic.contacts_read(name), read)
    for each, follows in shown.items():
        if each in wired:
            book.report(When.READ, logic.contact(*each), book.on(each))
        else:
            book.report(When.REPORT, logic.contact(*each), follows)


def _aspects(book: DriveBook, name: str) -> list[Channel]:
    return [Channel(name, aspect) for aspect in book.wiring.signals[name]]


def write_hand_lamps(book: DriveBook) -> None:
    wiring = book.wiring
    lit = {lamp for bundle in wiring.bundles.values() for lamp in bundle.hand_signals}
    tracks: dict[str, dict[Channel, Expr]] = {}
    for lamp in sorted(book.outputs):
        track, word = lamp
        if word in HAND_LAMPS and word not in wiring.devices.get(track, ()):
            end = word.partition("-")[2]
            bit = logic.hand_end(track, end) if end else logic.hand_signal(track)
            order = tracks.setdefault(track, {})[lamp] = lamp in lit and book.order(lamp, bit)
            book.feed(lamp, order)
    for track in sorted(tracks.keys() & {lamp.element for lamp in lit}):
        wires = book.wires(*tracks[track])
        may_flash = (order for lamp, order in tracks[track].items() if not book.is_plain(lamp))
        out = all_of(delivered(dict.fromkeys(wires, False)), none_of(*may_flash))
        book.report(When.READ, logic.lamp_lost(track), no(in_reach(wires)))
        book.report(When.READ, logic.lamp_alight(track), no(out))
