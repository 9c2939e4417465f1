"""Automatic signals: each asks for its own route, and gives it up when it is in the way (rule 15).

What it asks for is judged like any request.
"""

from collections import defaultdict

from controller.logic import bits
from controller.logic.direction import heading
from controller.logic.level_crossings import train_is_near
from controller.logic.life_cycles import ARRIVED, FAILED, HELD, SET, SETTING
from controller.logic.moves import MoveBits
from controller.logic.rulebook import Rulebook, When
from controller.program.expr import Expr, Term, all_of, any_of, no, none_of


def write_automatic(rules: Rulebook) -> None:
    routes = rules.station.routes
    automatic = [name for name, route in routes.items() if rules.station.is_automatic(route)]
    opposing: dict[str, set[str]] = defaultdict(set)
    for name, route in routes.items() if automatic else ():
        for other in set(rules.stretches.opposes(route)) - {name}:
            opposing[name].add(other)
            opposing[other].add(name)

    asking: dict[str, Expr] = {}
    for name in automatic:
        (each,) = rules.moves[name]
        rivals = sorted({*rules.conflicts[name], *opposing[name]})
        _write_off(rules, each)
        _write_wanted(rules, each, [m for other in rivals for m in rules.moves[other]])
        # The locks keep two routes apart only if they are not asked for in the same scan.
        requests = [bits.ask_cancel(name), *(bits.ask_set(other) for other in rivals)]
        requests += [bits.ask_call_on(other) for other in rivals if routes[other].can_be_called_on]
        for device in each.route.positions:
            requests += (bits.ask_move(device, at) for at in rules.plan.devices[device].positions)
        alone = none_of(*requests, *(asking[other] for other in rivals if other in asking))
        asking[name] = all_of(
            Term("auto-on", 15, no(bits.auto_off(name))),
            bits.auto_wanted(name),
            no(each.is_(SETTING, SET, ARRIVED)),
        )
        due = all_of(asking[name], Term("asks-alone", 15, alone))
        rules.let(When.JUDGE, bits.auto_due(name), due)


def gives_up(each: MoveBits) -> Expr:
    """The train for which it set itself is not coming after all."""
    name = each.route.name
    unwanted = all_of(bits.auto_was_wanted(name), no(bits.auto_wanted(name)))
    return each.station.is_automatic(each.route) and unwanted


def block_is_clear(each: MoveBits) -> Expr:
    """With no points in it, a block that is all clear has no need of its locks."""
    if not each.station.is_automatic(each.route):
        return False
    return Term("block-clear", 15, all_of(*(bits.clear(step.section) for step in each.move.steps)))


def releases_itself(each: MoveBits) -> Expr:
    return all_of(each.is_(HELD), block_is_clear(each))


def _write_off(rules: Rulebook, each: MoveBits) -> None:
    """What the signaller has put to stop stays so, and what has failed is not tried again."""
    name, off = each.route.name, bits.auto_off(each.route.name)
    failed = (bits.point(device, FAILED) for device in each.route.positions)
    fails = all_of(each.active, any_of(bits.opening_timer(each.move.signal or ""), *failed))
    rules.later_requests.append(bits.ask_auto(name))
    stays = all_of(off, none_of(bits.ask_auto(name), each.is_(SETTING)))
    rules.let(When.LOCK, off, any_of(bits.ask_cancel(name), bits.ASK_STOP, fails, stays))
    rules.retained.append(off)


def _write_wanted(rules: Rulebook, each: MoveBits, rivals: list[MoveBits]) -> None:
    """Always, unless that would keep the road closed or shut out another route."""
    name, start, stretches = each.route.name, each.move.start, rules.stretches
    wanted: list[Expr] = []
    against = {stretches.turned(p) for p in each.move.path if stretches.is_plain(p)}
    head_on = {other for other in rivals if not against.isdisjoint(other.move.path)}
    if head_on:
        places = stretches.berth(start)
        berth = [s for s in map(stretches.section, places) if rules.plan.sections[s]]
        came_other_way = any_of(
            *(heading(rules, stretches.turned(p)) for p in places if stretches.is_plain(p))
        )
        stands = bits.stands_at(name)
        there = any_of(
            *map(bits.occupied, berth), all_of(stands, no(all_of(*map(bits.clear, berth))))
        )
        rules.let(When.ASPECTS, stands, all_of(there, no(came_other_way)))
        wanted.append(any_of(heading(rules, start), stands))
    opposed = set(stretches.opposes(each.route))
    others = (m for m in rivals if m not in head_on and not (head_on and m.route.name in opposed))
    if each.route.positions or any(others):
        wanted.append(train_is_near(rules, each.route))
    rules.let(When.ASPECTS, bits.auto_was_wanted(name), bits.auto_wanted(name))
    rules.let(When.WATCH, bits.auto_wanted(name), all_of(*wanted))
