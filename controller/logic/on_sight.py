"""Moves on sight: onto occupied track, and out from under a train that is too long (rule 14).

A driver on sight can stop short of what stands. So all that such a move adds to the other rules is
that nothing may be moving where it goes.
"""

from collections import defaultdict

from controller.logic import bits
from controller.logic.life_cycles import ARRIVED, ENTERED, HELD, RELEASING, SET
from controller.logic.moves import MoveBits
from controller.logic.rulebook import Rulebook, When
from controller.logic.track import no_train_in
from controller.program.expr import Expr, Term, all_of, any_of, no
from controller.station.model import Route
from controller.station.on_sight import sections_before
from controller.station.plan import Port
from controller.station.stretches import shunting_speed


def write_on_sight(rules: Rulebook) -> None:
    for route in rules.station.routes.values():
        if route.can_be_called_on:
            _write_choice(rules, route)
    _write_tails(rules)
    _write_rolling(rules)


def is_under_train(each: MoveBits, index: int) -> Expr:
    """The train that is backing out lay in this step when it arrived, or has since run into it."""
    sections = [each.section(step) for step in range(index + 1)]
    arrived_so = index < each.move.under_tail and all_of(*map(bits.under_tail, sections))
    own = all_of(*map(bits.occupied, sections), any_of(arrived_so, each.is_(SET)))
    return all_of(each.backing_out, Term("own-train", 14, own))


def can_show_it(each: MoveBits) -> Expr:
    signal = each.station.plan.signals.get(each.move.signal or "")
    if signal is None or not signal.calls_on:
        return True
    says = f"the rig has no output {signal.name}.call-on"
    wired = Term("call-on-wired", 14, bits.call_on_wired(signal.name), says)
    return any_of(no(each.on_sight), wired)


def all_stands_still(rules: Rulebook, route: Route) -> Expr:
    terms, waits = list[Expr](), list[Expr]()
    for each in rules.moves[route.name]:
        for index, step in enumerate(each.move.steps):
            exempt = any_of(each.may_be_occupied(index), each.backing_out)
            for stop in rules.stretches.stops_over(step.section) if exempt is not False else ():
                says = f"a train may still be running on {stop.element}"
                stands = Term("stands-still", 14, no(bits.rolling(*stop)), says)
                terms.append(any_of(no(exempt), stands))
                waits.append(stands)
    rules.conditions[bits.all_still(route.name)] = all_of(*waits)
    return all_of(*terms)


def _write_choice(rules: Rulebook, route: Route) -> None:
    """How the route is to be run is settled when it is asked for, and stays so until it is free."""
    name, moves = route.name, rules.moves[route.name]
    first = next(each for each in moves if not each.move.main_signal)
    asked, in_use = bits.ask_call_on(name), any_of(*(each.active for each in moves))
    rules.later_requests.append(asked)
    wanted: Expr = asked
    if first.is_shunt and first.move.last_track is not None:
        last = first.move.steps[first.move.last_track :]
        wanted = any_of(asked, no(all_of(*(no_train_in(rules, step.section) for step in last))))
    choices = {bits.on_sight(name): wanted}
    if first.move.under_tail:
        overhangs = all_of(bits.under_tail(first.section(0)), bits.occupied(first.move.approach[0]))
        choices[bits.backing_out(name)] = all_of(asked, overhangs)
    for bit, now in choices.items():
        rules.let(When.JUDGE, bit, any_of(all_of(bit, in_use), all_of(now, no(in_use))))
        rules.retained.append(bit)


def _write_tails(rules: Rulebook) -> None:
    """Which sections a train was seen to lie in when its route let go of it."""
    wanted: dict[Port, set[str]] = defaultdict(set)
    for each in rules.all_moves():
        wanted[each.move.start].update(map(each.section, range(each.move.under_tail)))
    left_there: dict[str, list[Expr]] = defaultdict(list)
    for start, sections in wanted.items():
        port = rules.plan.links[start]
        for each in rules.moves_over.get(port, ()) if sections else ():
            listed = [step.section for step in each.move.steps]
            if (platform := rules.stretches.section(start)) not in listed:
                continue
            # An engine that is called on to the near end of a train may stop short of the platform.
            index = listed.index(platform)
            closed_up = all_of(each.may_be_occupied(index), bits.was_entered(*each.key))
            arrived = all_of(each.is_(ARRIVED, RELEASING), any_of(each.reached(index), closed_up))
            for section in sections.intersection(sections_before(rules.stretches, each.move, port)):
                behind = section == each.berth and no(bits.berth_left(*each.key))
                lies = any_of(each.holds(section), all_of(each.locks[0], behind))
                left_there[section].append(all_of(arrived, lies))
    for section in sorted(set().union(*wanted.values())):
        ever_since = Term("tail-stays", 14, bits.occupied(section))
        rules.latch(bits.under_tail(section), any_of(*left_there[section]), ever_since)


def _write_rolling(rules: Rulebook) -> None:
    """A route is freed while its train still runs up the last track. This is what is left of it."""
    stretches, exempt, speed = rules.stretches, set[str](), shunting_speed(rules.plan)
    coming: dict[Port, list[tuple[MoveBits, int]]] = defaultdict(list)
    for each in rules.all_moves():
        first = 0 if each.move.under_tail else each.move.last_track
        exempt.update(step.section for step in each.move.steps[first:] if first is not None)
        coming[each.move.path[-1]].append((each, stretches.runs_free_from(each.route, each.move)))
    for stop, moves in coming.items():
        sections = dict.fromkeys(
            s.section for each, first in moves for s in each.move.steps[first:]
        )
        if exempt.isdisjoint(sections):
            continue
        rolling, sent = bits.rolling(*stop), any_of(*(may_have_started(m) for m, _ in moves))
        seconds = max(stretches.stopping_time(each.move, first, speed) for each, first in moves)
        time_up = rules.timer(
            When.WATCH, bits.rolling_timer(*stop), all_of(rolling, no(sent)), seconds
        )
        gone = all_of(*(rules.plan.sections[each] and bits.clear(each) for each in sections))
        over = Term("had-time-to-stop", 14, any_of(time_up, gone))
        rules.retained.append(rules.let(When.SUM, rolling, any_of(sent, all_of(rolling, no(over)))))


def may_have_started(each: MoveBits) -> Expr:
    unseen = any_of(each.has_gaps, each.may_be_occupied(0), each.backing_out)
    return any_of(each.is_(ENTERED, HELD), all_of(unseen, bits.opened(*each.key)))
