"""Points and other devices: when they are proved, and when they may move (rules 2, 3, 5)."""

from controller.logic import bits
from controller.logic.level_crossings import (
    is_needed_now,
    may_open_road,
    no_train_comes,
    road_is_warned,
    takes_at_once,
)
from controller.logic.life_cycles import FAILED, MOVING, POINT, SETTING, STILL
from controller.logic.locks import lock_is_free
from controller.logic.moves import machine_keys
from controller.logic.rulebook import Rulebook, When
from controller.logic.signals import not_astray
from controller.logic.station_state import in_service, is_unblocked
from controller.logic.track import is_clear
from controller.program.expr import Expr, Term, all_of, any_of, no, none_of
from controller.station.plan import NORMAL, REVERSE, Device


def write_points(rules: Rulebook) -> None:
    for device in rules.plan.devices.values():
        rules.inputs += [bits.reachable(device.name), bits.fed(device.name)]
        _write_proof(rules, device)
        _write_freedom(rules, device)
        _write_single_request(rules, device)
        _write_throw(rules, device)


def _others(device: Device, position: str) -> list[str]:
    return [other for other in device.positions if other != position]


def _together(rules: Rulebook, device: Device) -> list[Device]:
    return [device, *(rules.plan.devices[name] for name in device.coupled)]


def _other_half_normal(rules: Rulebook, device: Device, position: str) -> Expr:
    """The blades of a three-way would foul each other if both halves went reverse."""
    if device.other_half is None or position != REVERSE:
        return True
    half = rules.plan.devices[device.other_half]
    home = all_of(bits.ready(half.name, NORMAL), no(bits.called(half.name, REVERSE)))
    return Term("other-half-normal", 5, home, f"{half.title}, its other half, is not normal")


def _write_proof(rules: Rulebook, device: Device) -> None:
    name = device.name
    if device.proved:
        rules.inputs += [bits.contacts_read(name)]
        rules.inputs += [bits.contact(name, position) for position in device.positions]
    for position in device.positions:
        others = _others(device, position)
        if device.proved:
            proof = all_of(
                Term("contacts-fresh", 3, bits.contacts_read(name)),
                Term("contact-made", 3, bits.contact(name, position)),
                Term("other-contacts-open", 3, none_of(*(bits.contact(name, o) for o in others))),
            )
        else:
            proof = all_of(
                Term("throw-had-its-time", 3, bits.assumed(name)),
                bits.sent(name, position),
                bits.reachable(name),
            )
        rules.let(When.READ, bits.proved(name, position), proof)
        # A servo or a latched coil may go on moving after its throw was cut short, whatever the
        # contacts show at the moment. It is trusted again once it has been sent back.
        settled = none_of(bits.point(name, MOVING), *(bits.sent(name, o) for o in others))
        ready = all_of(bits.proved(name, position), Term("not-sent-away", 3, settled))
        rules.let(When.WATCH, bits.ready(name, position), ready)


def _write_freedom(rules: Rulebook, device: Device) -> None:
    """All that rules 2 and 5 ask of the ground. Locks are asked about where they are read."""
    terms: list[Expr] = []
    for each in _together(rules, device):
        signals = [
            s for section in each.sections for s in rules.station.protectors.get(section, ())
        ]
        if not each.sections:
            routes = (rules.station.routes[name] for name in rules.routes_over[each.name])
            signals = [signal for route in routes for signal in route.signals]
        terms += [is_clear(rules, "point-section-clear", 5, section) for section in each.sections]
        terms += [not_astray("point-signals-closed", signal) for signal in dict.fromkeys(signals)]
        for track in (t for each_ in each.sections for t in rules.hand_signals_over.get(each_, ())):
            says = f"the lamp of {track} may be lit"
            terms.append(Term("point-signals-closed", 2, no(bits.stray_lamp(track)), says))
        terms.append(is_unblocked("point", each.name, each.title))
        says = f"the motors of {each.title} cannot be reached"
        terms.append(Term("point-reachable", 6, bits.reachable(each.name), says))
    may_move = bits.may_move(device.name)
    rules.conditions[may_move] = all_of(*terms)
    rules.let(When.JUDGE, may_move, rules.conditions[may_move])


def _write_single_request(rules: Rulebook, device: Device) -> None:
    name, together = device.name, _together(rules, device)
    unlocked = all_of(
        *(lock_is_free("key-unlocked", each, p) for each in together for p in each.positions)
    )
    routes = (rules.station.routes[route] for route in rules.routes_over[name])
    overtaken = any_of(*(takes_at_once(rules, route, name) for route in routes))
    for position in device.positions:
        allowed = all_of(
            in_service(), unlocked, bits.may_move(name), may_open_road(rules, device, position)
        )
        asked, accepted = bits.ask_move(name, position), bits.move_accepted(name, position)
        rules.requests.append(asked)
        half = _other_half_normal(rules, device, position)
        may = rules.conditions[accepted] = allowed if half is True else all_of(allowed, half)
        rules.let(When.REQUEST, accepted, all_of(asked, may))
        keyed, lying = bits.keyed(name, position), device.together(position)
        over = any_of(
            bits.ready(name, position),
            bits.point(name, FAILED),
            bits.ASK_STOP,
            overtaken,
            *(bits.move_accepted(e, o) for e, at in lying.items() for o in _others(device, at)),
        )
        begins = any_of(*(bits.move_accepted(*each) for each in lying.items()))
        rules.output(When.LOCK, keyed, any_of(begins, all_of(keyed, may, no(over))))


def _write_throw(rules: Rulebook, device: Device) -> None:
    name = device.name
    still, moving = bits.point(name, STILL), bits.point(name, MOVING)
    goes_on: dict[str, Expr] = {}
    starts: dict[str, Expr] = {}
    for position in device.positions:
        others = _others(device, position)
        callers = [
            all_of(bits.route(*key, SETTING), is_needed_now(rules, route, name))
            for route in (rules.station.routes[r] for r in rules.routes_over[name])
            if route.positions[name] == position
            for key in machine_keys(route)
        ]
        called = bits.called(name, position)
        rules.let(When.CALL, called, any_of(bits.keyed(name, position), *callers))
        goes_on[position] = all_of(
            Term("point-called", 9, called),
            Term("point-may-move", 5, bits.may_move(name)),
            no_train_comes(device, position),
            *(lock_is_free("point-unlocked", device, other) for other in others),
            Term("one-call", 5, none_of(*(bits.called(name, other) for other in others))),
            _other_half_normal(rules, device, position),
        )
        starts[position] = all_of(
            goes_on[position],
            no(bits.ready(name, position)),
            no(bits.MORE_TO_COME),
            road_is_warned(device, position),
        )

    any_starts = any_of(*starts.values())
    start = all_of(still, any_starts)
    for position in device.positions:
        sent = bits.sent(name, position)
        rules.let(
            When.POINTS, sent, any_of(all_of(still, starts[position]), all_of(sent, no(start)))
        )
        rules.output(When.DRIVE, bits.motor(name, position), all_of(moving, sent))

    fed = bits.fed(name)
    time_up = rules.timer(
        When.WATCH, bits.throw_timer(name), all_of(moving, fed), rules.station.timers.throw
    )
    arrives: Expr = time_up
    if device.proved:
        there = (all_of(bits.sent(name, p), bits.proved(name, p)) for p in device.positions)
        arrives = all_of(fed, any_of(*there))
    else:
        stays = any_of(all_of(moving, time_up), all_of(bits.assumed(name), no(start)))
        rules.let(When.POINTS, bits.assumed(name), all_of(bits.reachable(name), stays))
    guards = {
        "starts": any_starts,
        "arrives": arrives,
        "overdue": no(Term("throw-in-time", 3, no(time_up))),
        "interrupted": none_of(*(all_of(bits.sent(name, p), go) for p, go in goes_on.items())),
        "uncalled": none_of(*(all_of(bits.sent(name, p), bits.called(name, p)) for p in starts)),
    }
    rules.machine(When.POINTS, POINT, [name], guards)
