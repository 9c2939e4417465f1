"""How a train frees its route: section by section, and the rest when it has arrived (rule 8)."""

from controller.logic import bits
from controller.logic.life_cycles import ARRIVED, ENTERED, FREE, SETTING
from controller.logic.moves import MoveBits
from controller.logic.progress import (
    all_empty,
    enters,
    has_not_turned,
    has_reached_last,
    write_progress,
)
from controller.logic.rulebook import Rulebook, When
from controller.program.expr import Bit, Expr, Term, all_of, any_of, no, none_of


def write_passage(rules: Rulebook, each: MoveBits) -> dict[str, Expr]:
    """Writes the move's locks. Returns the guards by which a train steps its machine."""
    write_progress(rules, each)
    timers, entered = rules.station.timers, each.is_(ENTERED)
    waits = all_of(entered, each.locks[0], each.signal_closed)
    if each.berth and 0 in each.detected and rules.stretches.must_leave(each.route, each.move):
        # A train that is seen on both sides of the first section is probably on it too.
        waits = all_of(waits, Term("first-stays-empty", 8, bits.empty(each.section(0))))
    rules.timer(When.WATCH, bits.berth_timer(*each.key), waits, timers.release)
    _write_locks(rules, each)
    # What looked like a train going back may have been a fault, with the real train still coming.
    back = all_of(bits.went_back(*each.key), each.has_closed)
    seconds = timers.release + ((timers.gap or 0.0) if each.has_gaps else 0.0)
    back_for_good = rules.timer(When.WATCH, bits.back_timer(*each.key), back, seconds)
    return {
        "enters": enters(rules, each),
        "finishes": any_of(
            all_of(each.blind, each.blind is not False and _closes_up(rules, each)),
            all_of(no(each.blind), _finishes(rules, each)),
        ),
        "goes_back": Term("back-time-up", 8, back_for_good),
        "overlap_ends": _overlap_ends(rules, each),
    }


def _has_left(rules: Rulebook, each: MoveBits, index: int) -> Expr:
    """The tail has left a detected step, for a later one."""
    section, after = each.section(index), each.seen_after(index)
    if after is None:
        gone_on = _has_run_in(rules, each)
    else:
        gone_on = all_of(each.reached(after), bits.in_sight(*each.key))
    left: Expr = bits.clear(section)
    # A long train never clears a section that it meets again. It is seen to leave the next one.
    if after is not None and section in map(each.section, range(after + 1, len(each.locks))):
        left = any_of(left, bits.clear(each.section(after)))
    return all_of(Term("left-clear", 6, left), Term("train-is-ahead", 8, gone_on))


def _write_locks(rules: Rulebook, each: MoveBits) -> None:
    """Sectional release: each lock goes after the one before it, as the train's tail passes."""
    freed: dict[Bit, Expr] = {}
    before: Bit | None = None
    for index, lock in enumerate(each.locks):
        if lock == each.locks[-1]:
            freed[lock] = False
        elif lock != each.locks[index + 1]:
            in_turn = Term("freed-in-order", 8, no(before)) if before else _first_may_go(each)
            detected = index in each.detected
            passed = (_has_left if detected else _has_crossed)(rules, each, index)
            freed[lock] = all_of(Term("train-entered", 8, each.is_(ENTERED)), in_turn, passed)
            before = lock
    for lock, passed in freed.items():
        stays = all_of(lock, no(any_of(each.is_(FREE, ARRIVED), passed)))
        rules.retained.append(rules.let(When.LOCK, lock, any_of(each.is_(SETTING), stays)))


def _has_crossed(rules: Rulebook, each: MoveBits, index: int) -> Expr:
    """Since the tail ran into this undetected step and the head came out, `timers.gap` has run."""
    before, after = each.seen_before(index), each.seen_after(index)
    if index >= rules.stretches.must_leave(each.route, each.move):
        # The train may stop with its tail here, so this stays locked until it is remembered.
        return False
    if after is None:
        return _has_run_in(rules, each)
    timer, gap = bits.gap_timer(*each.key, str(after)), _gap(rules, each)
    if timer not in rules and gap is not None:
        tail_in: Expr = each.berth is None or bits.berth_left(*each.key)
        if before is not None:
            tail_in = no(each.locks[before])
        crossing = all_of(Term("seen-beyond", 13, each.reached(after)), tail_in)
        rules.timer(When.WATCH, timer, all_of(each.is_(ENTERED), crossing), gap)
    return Term("gap-time-up", 13, timer)


def _has_run_in(rules: Rulebook, each: MoveBits) -> Expr:
    """The train has been out of sight, on the undetected end of its way, for `timers.gap`."""
    timer, gap = bits.gap_timer(*each.key, str(len(each.locks))), _gap(rules, each)
    if gap is None:
        return False
    if timer not in rules:
        hidden = all_of(has_reached_last(each), all_empty(each), no(bits.went_back(*each.key)))
        rules.timer(When.WATCH, timer, all_of(each.is_(ENTERED), hidden), gap)
    return Term("gap-time-up", 13, timer)


def _gap(rules: Rulebook, each: MoveBits) -> float | None:
    """It counts from when the berth reads clear, which with its own clear time is too soon."""
    gap = rules.station.timers.gap
    return gap and gap + rules.station.clear_times.get(each.move.approach[0], 0.0)


def _first_may_go(each: MoveBits, left_for_good: Expr = True) -> Expr:
    """Two sections that flicker in turn look like a train. So unless it is seen to leave the berth,
    the real train may still be coming, and is given the time to stop."""
    left = all_of(each.berth is not None and bits.berth_left(*each.key), left_for_good)
    return all_of(
        Term("passage-after-closing", 8, each.signal_closed),
        Term("berth-left", 8, any_of(left, bits.berth_timer(*each.key))),
    )


def _tail_is_clear(rules: Rulebook, each: MoveBits) -> Expr:
    locks, count = each.locks, rules.stretches.must_leave(each.route, each.move)
    out_of_berth = _first_may_go(each, each.berth is not None and bits.clear(each.berth))
    if count == 0:
        return any_of(out_of_berth, no(locks[0]))
    if count == len(locks):
        return all_of(no(locks[-2]) if count > 1 else out_of_berth, _has_run_in(rules, each))
    return locks[count - 1] != locks[-1] and no(locks[count - 1])


def _finishes(rules: Rulebook, each: MoveBits) -> Expr:
    """All that is still locked is plain track, on which the train is seen or will be remembered."""
    key, first = each.key, rules.stretches.must_reach(each.move)
    head_there: Expr = True
    if first is not None:
        last = (index for index in each.detected if index >= first)
        there = (all_of(each.reached(i), bits.occupied(each.section(i))) for i in last)
        head_there = Term("head-arrived", 8, any_of(*there, bits.ran_on(*key)))
    arrived = all_of(head_there, Term("finish-in-order", 8, _tail_is_clear(rules, each)))
    if each.has_gaps:
        closed = any_of(_first_may_go(each), no(each.locks[0]))
        arrived = any_of(arrived, all_of(_write_gone_through(rules, each), closed))

    # Only this move can tell that its train has left the undetected track behind the signal.
    run_up = rules.stretches.run_up(each.move.start)
    behind = [bits.remembered(p.element) for p in run_up if not rules.stretches.is_detected(p)]
    if not behind:
        return arrived
    return all_of(arrived, any_of(bits.drawn_clear(*key), none_of(*behind)))


def _closes_up(rules: Rulebook, each: MoveBits) -> Expr:
    """It cannot be seen to arrive among other vehicles. It is seen to leave all that is before."""
    count = each.move.last_track
    if count is None:
        count = rules.stretches.runs_free_from(each.route, each.move)
    seen = [index for index in each.detected if index < count]
    passed = any_of(each.backing_out, all_of(*map(each.reached, seen[-1:])))
    left = all_of(passed, *(Term("way-in-clear", 14, bits.clear(each.section(i))) for i in seen))
    if len(seen) < count:
        if (gap := _gap(rules, each)) is None:
            return False
        tail_in = bool(seen) or each.berth is None or bits.berth_left(*each.key)
        crossing = all_of(each.blind, each.is_(ENTERED), left, tail_in)
        timer = rules.timer(When.WATCH, bits.sight_timer(*each.key), crossing, gap)
        left = Term("gap-time-up", 13, timer)
    return all_of(left, any_of(_first_may_go(each), no(each.locks[0])))


def _write_gone_through(rules: Rulebook, each: MoveBits) -> Bit:
    """A train that has left by the far end is in none of the gaps, however long it took."""
    onward = rules.moves_at.get(each.move.path[-1], ())
    gone = any_of(*(bits.draws_clear(*other.key) for other in onward if other.detected))
    if rules.stretches.runs_out(each.move) and each.move.steps[-1].detected:
        gone = all_of(bits.ran_on(*each.key), bits.clear(each.section(-1)))
        # A long train that has turned back may lie across the berth, bound for a signal beyond it.
        left = each.berth is None or bits.berth_left(*each.key)
        gone = all_of(gone, left, has_not_turned(rules, each))
    # After a move on sight, what leaves may be other vehicles, or only a part of the train.
    shared = [step.section for step in each.move.steps if step.section in rules.shunted_into]
    gone = all_of(gone, none_of(*map(bits.shunted, shared)))
    through = all_of(has_reached_last(each), all_empty(each), Term("left-at-far-end", 13, gone))
    return rules.latch(bits.gone_through(*each.key), through, each.is_(ENTERED, ARRIVED))


def _overlap_ends(rules: Rulebook, each: MoveBits) -> Expr:
    if not each.move.overlap:
        return True
    seconds = rules.stretches.stopping_time(each.move, rules.stretches.must_reach(each.move))
    time_up = rules.timer(When.WATCH, bits.overlap_timer(*each.key), each.is_(ARRIVED), seconds)
    gone_on = [
        all_of(onward.is_(ENTERED), bits.clear(onward.berth))
        for onward in rules.moves_at.get(each.move.path[-1], ())
        if onward.berth
    ]
    return Term("overlap-time-up", 8, any_of(time_up, *gone_on))
