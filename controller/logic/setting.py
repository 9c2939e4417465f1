"""When a route or group may be set, and what it needs to stay set (rules 1 to 4, 10 and 11).

Each judgement is made only while its route is asked for or in hand, so that the cost of a scan
follows what is happening and not the size of the station.
"""

from itertools import combinations

from controller.logic import bits
from controller.logic.direction import line_runs_its_way, no_train_runs_in, not_back_to_back
from controller.logic.life_cycles import (
    CANCELLED,
    ENTERED,
    FAILED,
    ROUTE,
    SET,
    SETTING,
    STOPPED,
    TIMING,
    WHOLE,
)
from controller.logic.line_block import line_allows
from controller.logic.locks import Locks, kept_at_stop
from controller.logic.moves import LAYING, MoveBits, asked_for, machine_keys
from controller.logic.on_sight import all_stands_still, can_show_it, is_under_train
from controller.logic.rulebook import Rulebook, When
from controller.logic.signals import in_touch, is_closed
from controller.logic.station_state import in_service, is_running, is_unblocked
from controller.logic.track import is_clear
from controller.program.expr import Bit, Expr, Term, all_of, any_of, no, none_of
from controller.station.model import Route

_UNWATCHED = "a train may have run onto its undetected track, unseen"
_ON_SIGHT = "it was set for a move on sight; cancel it first"


def write_setting(rules: Rulebook) -> None:
    locks = Locks(rules)
    strays: dict[frozenset[Bit], Bit] = {}
    for route in rules.station.routes.values():
        name = route.name
        rules.requests += [bits.ask_set(name), bits.ask_cancel(name), bits.ask_release(name)]
        rules.inputs.append(bits.withheld(name))
        asked = asked_for(rules.station, route)
        if name == rules.station.rest:
            asked = any_of(asked, _rest_due(rules))
        keys = machine_keys(route)
        setting = any_of(*(bits.route(*key, SETTING) for key in keys))
        in_hand = any_of(setting, *(bits.route(*key, SET) for key in keys))
        rules.output(When.SUM, bits.selected(name), in_hand)

        _write_devices(rules, route, any_of(asked, setting), in_hand)
        station_fit = all_of(
            is_running(),
            Term("no-stop-request", 4, no(bits.ASK_STOP), "all signals were put to stop"),
            _conflicts_closed(rules, route, strays),
        )
        for each in rules.moves[name]:
            wanted = any_of(asked, each.is_(SETTING, SET))
            _judge(
                rules, bits.way_fit(*each.key), wanted, all_of(station_fit, _way_fit(rules, each))
            )
            _write_again(rules, each)
        if not route.signals:
            fit = all_of(station_fit, *(is_closed("kept-signal-closed", s) for s in route.at_stop))
            _judge(rules, bits.way_fit(name, LAYING), any_of(asked, in_hand), fit)
            _write_laying(rules, route)
        _judge(rules, bits.accepted(name), asked, _acceptable(rules, route, locks), When.REQUEST)


def may_start(route: Route) -> Expr:
    """What a request needs from when it is made until its signal opens."""
    journal = Term("journal-works", 9, bits.JOURNAL_WORKS, "the journal cannot be written")
    return all_of(in_service(), journal, bits.layable(route.name))


def own_signal_closed(each: MoveBits) -> Expr:
    return (
        is_closed("own-signal-closed", each.move.signal) if each.move.signal else each.signal_closed
    )


def shunt_signal_is(later: MoveBits, *states: str) -> Term:
    """Of one that a main route runs past: its move is in such a state, with its way fit."""
    says = f"shunt signal {later.move.signal} is not open for it"
    state = Term("shunt-signal-open", 14, later.is_(*states), says)
    return Term("shunt-signal-open", 14, all_of(bits.way_fit(*later.key), state))


def may_open(rules: Rulebook, route: Route) -> Expr:
    """What a route waits for, once it is accepted."""
    near: Expr = True
    if crossings := rules.station.crossings_awaited(route):
        says = f"{crossings[0]} stays open to the road until a train is near"
        near = Term("road-locked", 16, no(bits.no_train_yet(route.name)), says)
    return all_of(
        near,
        bits.laid(route.name),
        Term("recorded", 9, bits.RECORDED, "its locks are not yet on disk"),
        no(bits.withheld(route.name)),
    )


def _judge(rules: Rulebook, bit: Bit, wanted: Expr, terms: Expr, when: When = When.CHECK) -> None:
    rules.conditions[bit] = terms
    rules.let(when, bit, all_of(wanted, terms))


def _write_devices(rules: Rulebook, route: Route, to_lay: Expr, in_hand: Expr) -> None:
    layable: list[Expr] = []
    laid: list[Expr] = []
    for name, position in route.positions.items():
        title, ready = rules.plan.devices[name].title, bits.ready(name, position)
        failed = all_of(bits.point(name, FAILED), bits.sent(name, position))
        in_time = Term(
            "point-not-failed", 3, no(failed), f"{title} did not reach {position} in time"
        )
        layable.append(
            Term("point-layable", 10, any_of(ready, all_of(bits.may_move(name), in_time)))
        )
        laid.append(Term("point-proved", 3, ready, f"{title} is not proved {position}"))
    _judge(rules, bits.layable(route.name), to_lay, all_of(*layable))
    _judge(rules, bits.laid(route.name), in_hand, all_of(*laid))


def _conflicts_closed(rules: Rulebook, route: Route, known: dict[frozenset[Bit], Bit]) -> Term:
    station = rules.station
    signals: set[str] = set()
    lamps: set[str] = set()
    for name in (route.name, *rules.conflicts[route.name]):
        for move in station.routes[name].moves:
            (signals if move.signal else lamps).add(move.signal or move.start.element)
    for move in route.moves:
        for step in (*move.steps, *move.overlap):
            signals.update(station.protectors.get(step.section, ()))
        # A train must not be sent towards a signal that would wave it on.
        if move.exit is not None and move.exit in rules.plan.signals:
            signals.add(move.exit)
    if station.one_at_a_time:
        signals.update(rules.plan.main_signals)
    strays = frozenset([*map(bits.stray, signals), *map(bits.stray_lamp, lamps)])
    if strays not in known:
        known[strays] = rules.let(When.JUDGE, bits.stray_near(route.name), any_of(*sorted(strays)))
    near = known[strays]
    return Term("conflicts-closed", 2, no(near), "stop is not proved at signal", near)


def _way_fit(rules: Rulebook, each: MoveBits) -> Expr:
    move = each.move
    terms: list[Expr] = []
    for index, step in enumerate(move.steps):
        clear = is_clear(rules, "section-clear", 4, step.section)
        terms.append(any_of(clear, each.may_be_occupied(index), is_under_train(each, index)))
        terms.append(is_unblocked("section", step.section, f"section {step.section}"))
    for step in move.overlap:
        terms.append(is_clear(rules, "overlap-clear", 4, step.section))
        terms.append(is_unblocked("section", step.section, f"section {step.section}"))
    space = dict.fromkeys(section for step in move.steps for section in step.flank_space)
    terms += [is_clear(rules, "flank-space-clear", 4, section) for section in space]
    terms += [no_train_runs_in(rules, each), can_show_it(each), line_allows(rules, each)]
    if each.berth and not move.steps[0].detected:
        says = f"section {each.berth} cannot be read"
        terms.append(Term("berth-read", 6, bits.track_read(each.berth), says))
    terms += [is_closed("kept-signal-closed", signal) for signal in kept_at_stop(each)]
    if move.signal:
        title = f"signal {move.signal}"
        slow = bits.opening_timer(move.signal)
        terms += [
            is_unblocked("signal", move.signal, title),
            Term("signal-in-touch", 6, in_touch(move.signal), f"{title} cannot be reached"),
            Term("signal-opens", 4, no(slow), f"{title} did not open in time"),
        ]
    else:
        says = f"the lamp of {move.start.element} cannot be reached"
        terms.append(Term("lamp-in-touch", 6, no(bits.lamp_lost(move.start.element)), says))
    return all_of(*terms)


def _acceptable(rules: Rulebook, route: Route, locks: Locks) -> Expr:
    moves = rules.moves[route.name]
    own = none_of(*(each.active for each in moves))
    terms = [
        in_service(),
        Term("own-free", 1, own, "it still holds its locks"),
        locks.devices_free(route),
        *(any_of(no(each.wanted), locks.way_free(each)) for each in moves),
        locks.sets_free(route),
    ]
    for each in moves:
        unopposed = all_of(line_runs_its_way(rules, each), not_back_to_back(rules, each))
        fit = all_of(bits.way_fit(*each.key), own_signal_closed(each), unopposed)
        terms.append(any_of(no(each.wanted), fit))
    if not route.signals:
        terms.append(bits.way_fit(route.name, LAYING))
        terms += [_not_both(a, b) for a, b in combinations(moves, 2)]
    return all_of(*terms, may_start(route), all_stands_still(rules, route))


def _not_both(one: MoveBits, other: MoveBits) -> Expr:
    """One group must not wave two standing trains onto one section."""
    shared = one.sections & other.sections
    if not shared:
        return True
    tracks = f"{one.move.start.element} and {other.move.start.element}"
    says = f"the ways out of {tracks} both need section {min(shared)}"
    return Term("ways-out-apart", 11, no(all_of(one.wanted, other.wanted)), says)


def _write_again(rules: Rulebook, each: MoveBits) -> None:
    """A move that still holds all its way needs no new locks."""
    # After a flicker just beyond the signal, the train that seemed to enter still stands before it.
    watched = each.berth is not None and each.move.steps[0].detected
    flicker = all_of(each.locks[0], watched and bits.berth_kept(*each.key))
    whole = any_of(each.is_(STOPPED, CANCELLED, TIMING), all_of(each.is_(ENTERED), flicker))
    terms = all_of(
        Term(
            "still-whole",
            8,
            whole,
            "it has not been freed yet",
            unless=(each.is_(ENTERED), "a train has entered it", 8),
        ),
        each.on_sight is False or Term("not-again-on-sight", 14, no(each.on_sight), _ON_SIGHT),
        not each.has_gaps
        or Term("watched-throughout", 13, no(bits.unwatched(*each.key)), _UNWATCHED),
        bits.way_fit(*each.key),
        *(shunt_signal_is(later, *WHOLE) for later in each.onward),
        own_signal_closed(each),
        not_back_to_back(rules, each),
        may_start(each.route),
    )
    name, automatic = each.route.name, rules.station.is_automatic(each.route)
    asked = all_of(any_of(bits.ask_set(name), automatic and bits.auto_due(name)), each.active)
    _judge(rules, bits.set_again(*each.key), asked, terms, When.REQUEST)


def _write_laying(rules: Rulebook, route: Route) -> None:
    """Rule 11: of itself, a group that opens no signal holds nothing and yields to any request."""
    name, key = route.name, (route.name, LAYING)
    devices = rules.plan.devices
    needs = all_of(
        bits.way_fit(*key),
        any_of(no(bits.route(*key, SETTING)), may_start(route)),
        any_of(no(bits.route(*key, SET)), bits.laid(name)),
    )
    yields = any_of(
        bits.RESTART,
        bits.ask_cancel(name),
        bits.ask_release(name),
        no(needs),
        *(bits.accepted(other) for other in rules.conflicts[name]),
        *(bits.move_accepted(d, p) for d in route.positions for p in devices[d].positions),
    )
    guards = {"accepted": bits.accepted(name), "yields": yields, "proved": may_open(rules, route)}
    rules.machine(When.ROUTES, ROUTE, key, guards)


def _rest_due(rules: Rulebook) -> Bit:
    station, moves = rules.station, list(rules.all_moves())
    assert station.rest is not None
    moving = [bits.ask_move(d.name, p) for d in rules.plan.devices.values() for p in d.positions]
    requests = [bits.ask_set(name) for name in station.routes]
    for name, route in station.routes.items():
        requests += [bits.ask_call_on(name)] if route.can_be_called_on else []
        requests += [bits.auto_wanted(name)] if station.is_automatic(route) else []
    requested = any_of(bits.ASK_STOP, *requests, *moving)
    all_clear = all_of(
        *map(bits.clear, rules.plan.detected_sections),
        *(no(each.wanted) for each in rules.moves[station.rest]),
    )
    due = all_of(
        Term("rest-owed", 9, bits.REST_OWED),
        Term("rest-unlocked", 11, none_of(*(each.active for each in moves))),
        Term("rest-all-clear", 11, all_clear),
        Term("rest-yields", 11, no(requested)),
    )
    # A leaving group that sees trains out is the end of their crossing, and leaves the debt be.
    seeing_out = any_of(*(each.is_(SETTING) for each in moves if not each.move.signal))
    settled = any_of(
        bits.REST_DUE,
        bits.RESTART,
        bits.ASK_STOP,
        all_of(any_of(*map(bits.accepted, station.routes)), no(seeing_out)),
        *(bits.move_accepted(*bit.of) for bit in moving),
    )
    opens = any_of(*(each.is_(SET) for each in moves if each.move.signal))
    owed = any_of(opens, all_of(bits.REST_OWED, no(settled)))
    rules.let(When.LOCK, bits.REST_OWED, owed)
    return rules.let(When.JUDGE, bits.REST_DUE, due)
