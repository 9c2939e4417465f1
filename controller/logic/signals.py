"""Signals: when they count as closed (rule 2), and which aspect an open one shows."""

from controller.logic import bits
from controller.logic.life_cycles import SET
from controller.logic.moves import MoveBits
from controller.logic.rulebook import Rulebook, When
from controller.program.expr import Expr, Term, all_of, any_of, no, none_of
from controller.station.plan import CALL_ON, CAUTION, PRELIMINARY, PROCEED, Port, Signal


def write_signals(rules: Rulebook) -> None:
    for signal in rules.plan.signals.values():
        _write_closing(rules, signal)
        _write_opening(rules, signal)
        _write_aspects(rules, signal)
    by_hand: dict[str, list[MoveBits]] = {}
    for each in rules.all_moves():
        if each.move.signal is None:
            by_hand.setdefault(each.move.start.element, []).append(each)
    for track, moves in by_hand.items():
        _write_hand_signal(rules, track, moves)


def is_closed(name: str, signal: str) -> Term:
    return Term(name, 2, bits.closed(signal), f"signal {signal} is not proved closed")


def not_astray(name: str, signal: str) -> Term:
    """Closed, or opened by a route that still holds all its way and so keeps others off it."""
    return Term(name, 2, no(bits.stray(signal)), f"signal {signal} is not proved closed")


def in_touch(signal: str) -> Expr:
    return all_of(bits.reachable(signal), bits.contacts_read(signal))


def _is_open_at(rules: Rulebook, start: Port) -> Expr:
    """A signal or a hand signal lets a train leave by this port."""
    return any_of(*(each.is_(SET) for each in rules.moves_at.get(start, ())))


def _write_hand_signal(rules: Rulebook, track: str, moves: list[MoveBits]) -> None:
    """The lamp at an end speaks for that end. The track's single lamp points no way (rule 11)."""
    rules.inputs += [bits.lamp_lost(track), bits.lamp_alight(track)]
    for start in dict.fromkeys(each.move.start for each in moves):
        rules.output(When.SUM, bits.hand_end(*start), _is_open_at(rules, start))
    safe = []
    for each in moves:
        far_end = rules.stretches.far_end(each.route, each.move)
        other_way = far_end is None or Term("either-way", 11, _is_open_at(rules, far_end))
        safe.append(all_of(each.is_(SET), other_way))
    rules.output(When.SUM, bits.hand_signal(track), any_of(*safe))
    unheld = none_of(*(each.locks[0] for each in moves))
    rules.let(When.WATCH, bits.stray_lamp(track), all_of(bits.lamp_alight(track), unheld))


def _write_closing(rules: Rulebook, signal: Signal) -> None:
    name = signal.name
    contacts = [bits.contact(name, aspect) for aspect in signal.all_aspects]
    rules.inputs += [bits.reachable(name), bits.stop_delivered(name), bits.contacts_read(name)]
    rules.inputs += contacts
    rules.inputs += [bits.call_on_wired(name)] if signal.calls_on else []
    is_open, closed, unclosed = bits.open_(name), bits.closed(name), bits.unclosed(name)
    proof = all_of(
        Term("stop-ordered", 2, no(is_open)),
        Term("stop-delivered", 2, bits.stop_delivered(name)),
        Term("stop-is-fresh", 6, in_touch(name)),
        Term("stop-proved", 2, all_of(contacts[0], none_of(*contacts[1:]))),
    )
    rules.let(When.READ, closed, proof)
    rules.let(When.WATCH, unclosed, any_of(is_open, all_of(unclosed, no(closed))))
    rules.let(When.WATCH, bits.stray(name), none_of(closed, is_open, unclosed))
    throw = rules.station.timers.throw
    rules.timer(When.WATCH, bits.closing_timer(name), none_of(closed, is_open), throw)


def _write_opening(rules: Rulebook, signal: Signal) -> None:
    name = signal.name
    if signal.distant_for:
        rules.let(When.POINTS, bits.open_(name), bits.showing(signal.distant_for))
    else:
        moves = rules.moves_from[name]
        rules.let(When.SUM, bits.open_(name), any_of(*(each.is_(SET) for each in moves)))
        calling = any_of(*(all_of(m.on_sight, m.is_(SET)) for m in moves))
        if signal.calls_on or calling is not False:
            rules.let(When.SUM, bits.calls_on(name), calling)
    at_rest, *others = (bits.contact(name, aspect) for aspect in signal.aspects)
    # A call-on is often a second arm or lamp, beside one that stays at stop.
    subsidiary = signal.calls_on and bits.contact(name, CALL_ON)
    seen_open = all_of(in_touch(name), any_of(all_of(no(at_rest), any_of(*others)), subsidiary))
    if not signal.distant_for:
        # A train must slow down for any other aspect, so the signal before may promise nothing.
        special = _special_aspects(rules, signal)
        usual = none_of(*special.values(), *(bits.contact(name, aspect) for aspect in special))
        usual = usual is True or Term("usual-aspect", 4, usual)
        showing = all_of(bits.open_(name), Term("seen-open", 4, seen_open), usual)
        rules.let(When.CALL, bits.showing(name), showing)
    slow = all_of(bits.open_(name), no(seen_open))
    rules.timer(When.WATCH, bits.opening_timer(name), slow, rules.station.timers.throw)


def _special_aspects(rules: Rulebook, signal: Signal) -> dict[str, Expr]:
    """When it shows each aspect that takes the place of the usual ones."""
    own = [each for each in rules.moves_from[signal.name] if not each.move.main_signal]
    calling = signal.calls_on and bits.calls_on(signal.name)
    special: dict[str, Expr] = {}
    for aspect in signal.named:
        wanted = any_of(*(each.is_(SET) for each in own if each.route.aspect == aspect))
        special[aspect] = all_of(wanted, none_of(calling, *special.values()))
    return special | ({CALL_ON: calling} if signal.calls_on else {})


def _write_aspects(rules: Rulebook, signal: Signal) -> None:
    """Each aspect needs all that the one before it needs, and one more signal open ahead."""
    name = signal.name
    moves = [each for each in rules.moves_from[name] if each.route.aspect != CAUTION]
    usual, special = signal.usual_aspects, _special_aspects(rules, signal)
    allowed: list[Expr] = [True, bits.open_(name)]
    if len(usual) > 2:
        ahead = any_of(*(all_of(m.is_(SET), _open_beyond(rules, m)) for m in moves))
        allowed.append(rules.let(When.POINTS, bits.one_ahead(name), ahead))
    if PRELIMINARY in usual:
        ahead = any_of(*(all_of(m.is_(SET), _clear_beyond(rules, m)) for m in moves))
        allowed.append(rules.let(When.DRIVE, bits.two_ahead(name), ahead))
    for aspect, this, better in zip(usual, allowed, [*allowed[1:], False], strict=True):
        instead = this is not True and any_of(*special.values())
        rules.output(When.ASPECTS, bits.aspect(name, aspect), all_of(this, no(better), no(instead)))
    for aspect, shown in special.items():
        rules.output(When.ASPECTS, bits.aspect(name, aspect), shown)


def _open_beyond(rules: Rulebook, each: MoveBits) -> Expr:
    exit_ = (each, *each.onward)[-1].move.exit
    if exit_ in rules.plan.signals:
        return Term("signal-ahead-open", 4, bits.showing(exit_))
    # The line beyond an open end is not ours to protect.
    return exit_ is not None and not rules.plan.ends[exit_].buffer


def _clear_beyond(rules: Rulebook, each: MoveBits) -> Expr:
    ahead = rules.plan.signals.get((each, *each.onward)[-1].move.exit or "")
    if ahead is None or CAUTION not in ahead.usual_aspects:
        return _open_beyond(rules, each)
    seen = [bits.contact(ahead.name, a) for a in ahead.aspects if a in (PRELIMINARY, PROCEED)]
    better = all_of(
        bits.one_ahead(ahead.name), no(bits.contact(ahead.name, CAUTION)), any_of(*seen)
    )
    return all_of(_open_beyond(rules, each), Term("signal-ahead-clear", 4, better))
