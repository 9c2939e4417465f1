"""The life of a move once it is accepted: opening, dropping, and being freed (rules 4, 7, 8, 9)."""

from itertools import pairwise

from controller.logic import bits
from controller.logic.expr import Bit, Expr, Term, all_of, any_of, no
from controller.logic.moves import MoveBits
from controller.logic.setting import may_open, may_start, own_signal_closed
from controller.logic.sheet import Sheet, When
from controller.logic.tables import (
    ARRIVED,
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
from controller.logic.track import becomes_occupied, holds_train, is_clear


def write_passage(sheet: Sheet) -> None:
    for each in sheet.all_moves():
        guards = {
            "restarts": all_of(bits.RESTART, each.active),
            "accepted": all_of(bits.accepted(each.route.name), each.wanted),
            "again": bits.set_again(*each.key),
            **_opening(sheet, each),
            **_cancelling(sheet, each),
            **_running(sheet, each),
            **_releasing(sheet, each),
        }
        sheet.machine(When.ROUTES, ROUTE, each.key, guards)
        sheet.retained.append(sheet.let(When.LOCK, each.active, no(each.is_(FREE))))
        _write_locks(sheet, each)


def _timer(sheet: Sheet, bit: Bit, *conditions: Expr) -> Bit:
    return sheet.timer(When.WATCH, bit, all_of(*conditions), sheet.station.timers.release)


def _opening(sheet: Sheet, each: MoveBits) -> dict[str, Expr]:
    fit, opened = bits.way_fit(*each.key), bits.opened(*each.key)
    # After a restart it may have opened. A hand signal counts as open from the start (rule 11).
    opens = any_of(each.is_(SET, HELD), each.move.signal is None and each.is_(SETTING))
    sheet.let(When.LOCK, opened, any_of(opens, all_of(opened, no(each.is_(FREE)))))
    goes_on = all_of(fit, own_signal_closed(each), may_start(each.route))
    watched = Term("always-watched", 4, all_of(fit, bits.laid(each.route.name)))
    sheet.conditions[bits.route(*each.key, FREE)] = each.wanted
    sheet.conditions[bits.route(*each.key, SETTING)] = goes_on
    sheet.conditions[bits.route(*each.key, SET)] = watched
    return {
        "fails": all_of(no(goes_on), no(opened)),
        "drops": any_of(all_of(each.is_(SETTING), no(goes_on)), all_of(each.is_(SET), no(watched))),
        "proved": all_of(goes_on, may_open(each.route)),
    }


def _cancelling(sheet: Sheet, each: MoveBits) -> dict[str, Expr]:
    steps, opened = each.move.steps, bits.opened(*each.key)
    closed = Term("cancel-after-closing", 8, each.signal_closed)
    nothing_inside = all_of(
        *(is_clear("nothing-inside", 7, s.section) for s in steps if s.detected)
    )
    sheet.conditions[bits.route(*each.key, CANCELLED)] = nothing_inside
    unseen = all_of(
        Term("approach-clear", 7, each.approach_clear),
        Term("way-detected", 8, len(each.detected) == len(steps)),
    )
    time_up = _timer(sheet, bits.approach_timer(*each.key), each.is_(TIMING), closed)
    # A track with two ways out holds both, until the train has gone by one of them.
    other_ways = [
        other.is_(ENTERED)
        for other in sheet.moves[each.route.name]
        if other is not each
        and each.move.signal is None
        and set(other.move.approach) == set(each.move.approach)
    ]
    gone = all_of(any_of(*other_ways), each.approach_clear)
    return {
        "cancel": any_of(bits.ask_cancel(each.route.name), gone),
        "unapproached": all_of(closed, nothing_inside, any_of(no(opened), unseen)),
        "approached": all_of(closed, opened),
        "timed_out": all_of(Term("approach-time-up", 7, time_up), nothing_inside),
    }


def _running(sheet: Sheet, each: MoveBits) -> dict[str, Expr]:
    steps, berth = each.move.steps, each.berth
    if not each.detected:
        return {}
    first = steps[each.detected[0]].section
    from_approach = Term("from-approach", 8, holds_train(berth)) if berth else True
    # An entry breaks off a release, but only once, or a bouncing section could forbid all release.
    again = bits.was_entered(*each.key)
    sheet.let(When.LOCK, again, any_of(each.is_(ENTERED), all_of(again, each.is_(RELEASING))))
    enters = all_of(becomes_occupied(first), from_approach, each.locks[0], no(again))
    if berth:
        kept = bits.berth_kept(*each.key)
        # The memory starts true in every state that a train can enter from.
        stays = any_of(no(each.is_(ENTERED)), all_of(kept, bits.occupied(berth)))
        sheet.let(When.LOCK, kept, stays)

    # Only a train that is seen to leave the section before the last is wholly in the last.
    finishes: Expr = False
    if len(steps) == 1 and berth:
        finishes = all_of(_closed_behind(each), _has_left(berth, first))
    elif len(steps) > 1 and steps[-1].detected and steps[-2].detected:
        finishes = Term("finish-in-order", 8, no(each.locks[-2]))
    return {"enters": enters, "finishes": finishes, "overlap_ends": _overlap_ends(sheet, each)}


def _overlap_ends(sheet: Sheet, each: MoveBits) -> Expr:
    if not each.move.overlap:
        return True
    time_up = _timer(sheet, bits.overlap_timer(*each.key), each.is_(ARRIVED))
    gone_on = [
        all_of(onward.is_(ENTERED), _has_left(onward.berth, onward.move.steps[0].section))
        for onward in sheet.moves_from.get(each.move.exit or "", ())
        if onward.berth
    ]
    return Term("overlap-time-up", 8, any_of(time_up, *gone_on))


def _releasing(sheet: Sheet, each: MoveBits) -> dict[str, Expr]:
    # Once the first section has been freed the signal did close, and may since serve another route.
    closed = Term("release-after-closing", 8, any_of(each.signal_closed, no(each.locks[0])))
    time_up = _timer(sheet, bits.release_timer(*each.key), each.is_(RELEASING), closed)
    return {
        "release": bits.ask_release(each.route.name),
        "released": Term("release-time-up", 8, time_up),
    }


def _closed_behind(each: MoveBits) -> Term:
    return Term("passage-after-closing", 8, each.signal_closed)


def _has_left(section: str, ahead: str) -> Expr:
    return all_of(
        Term("tail-passed", 8, bits.tail_over(section, ahead)),
        Term("left-clear", 6, bits.clear(section)),
    )


def _write_locks(sheet: Sheet, each: MoveBits) -> None:
    """Sectional release: each lock goes after the one before it, as the train's tail passes."""
    steps = each.move.steps
    freed: dict[Bit, Expr] = {each.locks[-1]: False}
    before: Bit | None = None
    for index, ahead in pairwise(each.detected):
        in_turn = Term("freed-in-order", 8, no(before)) if before else _may_free_first(sheet, each)
        entered = Term("train-entered", 8, each.is_(ENTERED))
        before = each.locks[index]
        freed[before] = all_of(
            entered, in_turn, _has_left(steps[index].section, steps[ahead].section)
        )
    for lock, passed in freed.items():
        stays = all_of(lock, no(any_of(each.is_(FREE, ARRIVED), passed)))
        sheet.retained.append(sheet.let(When.LOCK, lock, any_of(each.is_(SETTING), stays)))


def _may_free_first(sheet: Sheet, each: MoveBits) -> Expr:
    """Two sections that flicker in turn look like a train. So unless it is seen to leave the berth,
    the real train may still be coming, and is given the time to stop."""
    entered = each.is_(ENTERED)
    time_up = _timer(sheet, bits.berth_timer(*each.key), entered, each.locks[0], each.signal_closed)
    left: Expr = False
    if each.berth:
        left = bits.berth_left(*each.key)
        tail_over = bits.tail_over(each.berth, each.move.steps[0].section)
        sheet.let(When.LOCK, left, all_of(entered, any_of(left, tail_over)))
    return all_of(_closed_behind(each), Term("berth-left", 8, any_of(left, time_up)))
