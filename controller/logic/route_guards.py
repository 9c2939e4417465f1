"""The life of a move once it is accepted: opening, dropping, cancel and release (rules 4, 7, 9)."""

from controller.logic import bits
from controller.logic.approach import no_train_has_seen
from controller.logic.automatic import gives_up, releases_itself
from controller.logic.life_cycles import (
    CANCELLED,
    ENTERED,
    FREE,
    HELD,
    RELEASING,
    ROUTE,
    SET,
    SETTING,
    TIMING,
)
from controller.logic.moves import MoveBits
from controller.logic.passage import write_passage
from controller.logic.rulebook import Rulebook, When
from controller.logic.setting import may_open, may_start, own_signal_closed, shunt_signal_is
from controller.logic.track import is_clear
from controller.program.expr import Expr, Term, all_of, any_of, no


def write_life_cycles(rules: Rulebook) -> None:
    for each in rules.all_moves():
        guards = {
            "restarts": all_of(bits.RESTART, each.active),
            "accepted": all_of(bits.accepted(each.route.name), each.wanted),
            "again": bits.set_again(*each.key),
            **_opening(rules, each),
            **_cancelling(rules, each),
            **write_passage(rules, each),
            **_releasing(rules, each),
        }
        rules.machine(When.ROUTES, ROUTE, each.key, guards)
        rules.retained.append(rules.let(When.LOCK, each.active, no(each.is_(FREE))))


def _opening(rules: Rulebook, each: MoveBits) -> dict[str, Expr]:
    fit, opened = bits.way_fit(*each.key), bits.opened(*each.key)
    # After a restart it may have opened. A hand signal counts as open from the start (rule 11).
    opens = any_of(each.is_(SET, HELD), each.move.signal is None and each.is_(SETTING))
    rules.latch(opened, opens, no(each.is_(FREE)))
    # A main signal speaks for all the way past its shunt signals, which open before it.
    in_hand = (shunt_signal_is(later, SETTING, SET) for later in each.onward)
    goes_on = all_of(fit, *in_hand, own_signal_closed(each), may_start(each.route))
    rest_open = all_of(*(shunt_signal_is(later, SET) for later in each.onward))
    watched = Term("always-watched", 4, all_of(fit, bits.laid(each.route.name), rest_open))
    rules.conditions[bits.route(*each.key, FREE)] = each.wanted
    rules.conditions[bits.route(*each.key, SETTING)] = goes_on
    rules.conditions[bits.route(*each.key, SET)] = watched
    signals = (later.move.signal or "" for later in each.onward)
    seen_open = (Term("shunt-signal-open", 14, bits.showing(signal)) for signal in signals)
    ready = all_of(may_open(rules, each.route), rest_open, *seen_open)
    rules.conditions[bits.may_open(*each.key)] = ready
    return {
        "fails": all_of(no(goes_on), no(opened)),
        "drops": any_of(all_of(each.is_(SETTING), no(goes_on)), all_of(each.is_(SET), no(watched))),
        "proved": all_of(goes_on, ready),
    }


def _cancelling(rules: Rulebook, each: MoveBits) -> dict[str, Expr]:
    timers, opened = rules.station.timers, bits.opened(*each.key)
    closed = Term("cancel-after-closing", 8, each.signal_closed)
    nothing_inside = all_of(
        *(
            any_of(is_clear(rules, "nothing-inside", 7, each.section(i)), each.may_be_occupied(i))
            for i in each.detected
        )
    )
    unseen = all_of(no_train_has_seen(rules, each), Term("way-detected", 8, not each.has_gaps))
    timing = all_of(each.is_(TIMING), closed)
    time_up = rules.timer(When.WATCH, bits.approach_timer(*each.key), timing, timers.release)
    nothing_hidden: Expr = True
    if each.has_gaps:
        shown: Expr = False
        if timers.gap is not None:
            seconds = timers.release + timers.gap
            shown = rules.timer(When.WATCH, bits.hidden_timer(*each.key), timing, seconds)
        says = "a train may be on its undetected track"
        says += "; only that train or release frees it" if timers.gap is None else ""
        hidden = bits.may_be_in(*each.key)
        nothing_hidden = Term("nothing-hidden", 13, any_of(no(hidden), shown), says)
    empty = rules.conditions[bits.route(*each.key, CANCELLED)] = all_of(
        nothing_inside, nothing_hidden
    )
    # A track with two ways out holds both, until the train has gone by one of them.
    other_ways = [
        other.is_(ENTERED)
        for other in rules.moves[each.route.name]
        if other is not each
        and each.move.signal is None
        and set(other.move.approach) == set(each.move.approach)
    ]
    seen = (section for section in each.move.approach if rules.plan.sections[section])
    gone = all_of(any_of(*other_ways), *map(bits.clear, seen))
    return {
        "cancel": any_of(bits.ask_cancel(each.route.name), gone, gives_up(each)),
        "unapproached": all_of(closed, nothing_inside, any_of(no(opened), unseen)),
        "approached": all_of(closed, opened),
        "timed_out": all_of(Term("approach-time-up", 7, time_up), empty),
    }


def _releasing(rules: Rulebook, each: MoveBits) -> dict[str, Expr]:
    closed = Term("release-after-closing", 8, each.has_closed)
    releasing, seconds = all_of(each.is_(RELEASING), closed), rules.station.timers.release
    time_up = rules.timer(When.WATCH, bits.release_timer(*each.key), releasing, seconds)
    return {
        "release": any_of(bits.ask_release(each.route.name), releases_itself(each)),
        "released": Term("release-time-up", 8, time_up),
    }
