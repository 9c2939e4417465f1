"""Following the train of a move: where its head has been, and whether it is still seen (rule 8).

A head that has reached a section stays there in memory, so a detector that drops out in mid-train
loses nothing. A train that is seen nowhere frees nothing.
"""

from controller.logic import bits
from controller.logic.automatic import block_is_clear
from controller.logic.direction import outbound
from controller.logic.life_cycles import ARRIVED, ENTERED, FREE, RELEASING, SET, WHOLE
from controller.logic.moves import MoveBits
from controller.logic.rulebook import Rulebook, When
from controller.logic.track import becomes_occupied, holds_train, was_steady
from controller.program.expr import Expr, Term, all_of, any_of, no, none_of
from controller.station.hazards import passes_unseen


def enters(rules: Rulebook, each: MoveBits) -> Expr:
    key, berth = each.key, each.berth
    # A train that comes up just after the signal has closed may not be able to stop at it.
    has_opened = any_of(each.is_(SET), all_of(each.is_(*WHOLE), bits.opened(*key)))
    comes_up = all_of(has_opened, berth is None or bits.occupied(berth))
    expected = rules.latch(bits.expected(*key), comes_up, no(each.is_(FREE)))
    signs: list[Expr] = []
    if each.detected:
        came = berth is None or Term("from-approach", 8, any_of(holds_train(berth), expected))
        signs.append(all_of(becomes_occupied(each.section(each.detected[0])), came))
    if berth and not each.move.steps[0].detected:
        # The next train may come before a clear reading has been believed.
        followed = rules.stretches.can_be_followed(each.move.start)
        gone = bits.empty(berth) if followed else bits.clear(berth)
        signs.append(no(Term("train-still-waits", 13, no(all_of(expected, gone)))))
    elif berth:
        hidden = any_of(each.may_be_occupied(0), each.backing_out)
        left = Term("berth-left-on-sight", 14, no(all_of(hidden, expected, bits.empty(berth))))
        signs.append(hidden is not False and no(left))
    seconds = rules.station.timers.open
    if seconds is not None and passes_unseen(rules.station, each.move):
        signs.append(rules.timer(When.WATCH, bits.open_timer(*key), each.is_(SET), seconds))
    # An entry breaks off a release, but only once, or a bouncing section could forbid all release.
    again = rules.latch(bits.was_entered(*key), each.is_(ENTERED), each.is_(ENTERED, RELEASING))
    return all_of(each.locks[0], no(again), any_of(*signs))


def write_progress(rules: Rulebook, each: MoveBits) -> None:
    for index in each.detected:
        if index:
            bit = bits.reached(*each.key, str(index + 1))
            told_apart = none_of(each.may_be_occupied(index), each.backing_out)
            rules.latch(bit, all_of(_head_comes_into(each, index), told_apart), each.inside)
    rules.latch(bits.ran_on(*each.key), _runs_on(rules, each), each.inside)
    seen = (
        all_of(each.locks[index], each.reached(index), bits.occupied(each.section(index)))
        for index in each.detected
    )
    in_sight = all_of(each.is_(ENTERED), any_of(*seen, bits.ran_on(*each.key)))
    rules.let(When.JUDGE, bits.in_sight(*each.key), in_sight)
    if each.berth:
        blind = not each.move.steps[0].detected
        left = all_of(bits.empty(each.berth), blind or bits.in_sight(*each.key))
        rules.latch(bits.berth_left(*each.key), left, each.inside)
        # The memory starts true in every state that a train can enter from.
        kept = bits.berth_kept(*each.key)
        stays = any_of(no(each.is_(ENTERED)), all_of(kept, bits.occupied(each.berth)))
        rules.let(When.LOCK, kept, stays)
    backs_out = (
        all_of(_backs_out_of(rules, each, i), no(each.may_be_occupied(i))) for i in each.detected
    )
    empty = (any_of(_is_empty(each, i), each.may_be_occupied(i)) for i in each.detected)
    rules.latch(
        bits.went_back(*each.key),
        any_of(_never_came_in(rules, each), *backs_out, block_is_clear(each)),
        all_of(each.is_(ENTERED), Term("nothing-left-in", 8, all_of(*empty))),
    )


def has_not_turned(rules: Rulebook, each: MoveBits) -> Expr:
    """A train that turns back for an open signal clears the last detector too, from this side."""
    turned, stretches = bits.turned(*each.key), rules.stretches
    if turned not in rules:
        places = {stretches.turned(p) for p in stretches.run_up(each.move.start)}
        away = [
            other.is_(SET)
            for start, moves in rules.moves_at.items()
            if not places.isdisjoint(stretches.run_up(start))
            for other in moves
        ]
        if not away:
            return True
        rules.latch(turned, any_of(*away), each.is_(ENTERED))
    return no(turned)


def all_empty(each: MoveBits, but: str | None = None) -> Expr:
    """Every detected section that the move still holds."""
    return all_of(*(_is_empty(each, i) for i in each.detected if each.section(i) != but))


def _is_empty(each: MoveBits, index: int) -> Expr:
    return any_of(no(each.locks[index]), bits.empty(each.section(index)))


def has_reached_last(each: MoveBits) -> Expr:
    """The last section in which it can be seen."""
    return each.reached(each.detected[-1]) if each.detected else each.inside


def _head_comes_into(each: MoveBits, index: int) -> Expr:
    section, before = each.section(index), each.seen_before(index)
    if before is None:
        return becomes_occupied(section)
    # Where a section is met again, the tail may still be in it from the first time.
    if section in map(each.section, range(index)):
        return all_of(each.reached(before), bits.occupied(section))
    came = any_of(each.reached(before), bits.occupied(each.section(before)))
    return all_of(Term("head-went-first", 8, becomes_occupied(section)), came)


def _runs_on(rules: Rulebook, each: MoveBits) -> Expr:
    """A train that goes out of sight after this has not vanished."""
    if not each.detected:
        return False
    last = each.section(each.detected[-1])
    # With nothing before it to show where a train came from, a flicker must not pass for one.
    alone = each.berth is None and len(each.detected) == 1
    there = Term("no-flicker", 8, was_steady(rules, last)) if alone else bits.occupied(last)
    onward = (other.move.steps[0] for other in rules.moves_at.get(each.move.path[-1], ()))
    beyond = dict.fromkeys(s.section for s in onward if s.detected and each.move.steps[-1].detected)
    wholly_in_last = all_of(there, all_empty(each, but=last))
    return all_of(has_reached_last(each), any_of(wholly_in_last, *map(becomes_occupied, beyond)))


def _never_came_in(rules: Rulebook, each: MoveBits) -> Expr:
    """The berth has emptied with undetected track ahead, but its train was bound the other way."""
    if each.berth is None or each.move.steps[0].detected or rules.station.timers.gap is None:
        return False
    stretches, start = rules.stretches, each.move.start
    run_up = stretches.run_up(start)
    away = (other for port in run_up for other in rules.moves_at.get(stretches.turned(port), ()))
    left = any_of(
        *(other.is_(ENTERED, ARRIVED) for other in away),
        stretches.comes_from_outside(run_up[-1]) and outbound(rules, start),
    )
    return all_of(left, none_of(*map(each.reached, each.detected[:1])))


def _backs_out_of(rules: Rulebook, each: MoveBits, index: int) -> Expr:
    """This is the first section that it still holds, and it is seen in the one before."""
    steps, before = each.move.steps, each.seen_before(index)
    behind = each.berth if before is None else each.section(before)
    if behind is None:
        return False
    first = all_of(each.locks[index], before is None or no(each.locks[before]), each.reached(index))
    seen_behind = all_of(first, Term("seen-going-back", 8, bits.occupied(behind)))
    # With undetected track ahead it may have gone on instead, and the train behind be another.
    if index and not steps[index - 1].detected:
        gap = rules.station.timers.gap
        return all_of(gap is not None and all(s.detected for s in steps[index:]), seen_behind)
    not_ahead: Expr = all(step.detected for step in steps[index : index + 2])
    if not (not_ahead or index):
        not_ahead = bits.berth_kept(*each.key)
    return all_of(seen_behind, was_steady(rules, each.section(index)), not_ahead)
