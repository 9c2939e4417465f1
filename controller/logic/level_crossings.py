"""Level crossings: the road lights and their warning, and trains that come near (rule 16)."""

from controller.logic import bits
from controller.logic.life_cycles import FREE
from controller.logic.rulebook import Rulebook, When
from controller.logic.track import becomes_occupied, holds_train
from controller.program.expr import Expr, Term, all_of, any_of, no, none_of
from controller.station.level_crossings import approach_behind, nearer_sections
from controller.station.model import Route
from controller.station.plan import Device


def write_level_crossings(rules: Rulebook) -> None:
    for device in rules.plan.devices.values():
        if device.approach:
            _write_approach(rules, device)
        if device.is_level_crossing:
            _write_lights(rules, device)
    for route in rules.station.routes.values():
        if rules.station.crossings_awaited(route):
            waits = bits.no_train_yet(route.name)
            in_hand = any_of(*(no(each.is_(FREE)) for each in rules.moves[route.name]))
            so_far = any_of(bits.accepted(route.name), all_of(waits, in_hand))
            rules.let(When.LOCK, waits, all_of(so_far, no(train_is_near(rules, route))))


def train_is_near(rules: Rulebook, route: Route) -> Expr:
    """A train that is in sight of the signal counts too, or it would wait there for ever."""
    network, near = rules.stretches.network, list[Expr]()
    for each in rules.moves[route.name]:
        near.append(no(each.approach_clear))
        for name in rules.station.crossings_awaited(route):
            behind = approach_behind(network, rules.plan.devices[name], each.move.start)
            near += (bits.comes_from(name, section) for section in behind)
    return any_of(*near)


def takes_at_once(rules: Rulebook, route: Route, device: str) -> Expr:
    """The route has been accepted in this scan, and does not wait for a train."""
    near = device not in rules.station.crossings_awaited(route) or train_is_near(rules, route)
    return all_of(bits.accepted(route.name), near)


def is_needed_now(rules: Rulebook, route: Route, device: str) -> Expr:
    """The route locks and calls this device, or is still leaving the road open."""
    return device not in rules.station.crossings_awaited(route) or no(bits.no_train_yet(route.name))


def road_is_warned(device: Device, position: str) -> Expr:
    if not (device.warning and position == device.passable):
        return True
    return Term("road-warned", 16, bits.warning_timer(device.name))


def no_train_comes(device: Device, position: str) -> Expr:
    if not device.approach or position == device.passable:
        return True
    says = f"a train is coming towards {device.name}"
    return Term("no-train-coming", 16, no(bits.train_coming(device.name)), says)


def may_open_road(rules: Rulebook, device: Device, position: str) -> Expr:
    """For a single request: nor is a route that has been waiting about to take the barrier."""
    if (none_coming := no_train_comes(device, position)) is True:
        return True
    routes = (rules.station.routes[name] for name in rules.routes_over[device.name])
    taking = (
        all_of(bits.no_train_yet(r.name), train_is_near(rules, r))
        for r in routes
        if device.name in rules.station.crossings_awaited(r)
    )
    says = f"a train is near the signal before {device.name}"
    return all_of(none_coming, Term("no-train-coming", 16, none_of(*taking), says))


def _write_approach(rules: Rulebook, device: Device) -> None:
    name, nearer = device.name, nearer_sections(rules.stretches.network, device)
    for section in device.approach:
        away, comes = bits.going_away(name, section), bits.comes_from(name, section)
        inner = (
            all_of(holds_train(each), each in device.sections or bits.going_away(name, each))
            for each in sorted(nearer[section])
        )
        leaves = any_of(all_of(becomes_occupied(section), any_of(*inner)), away)
        # After a lost reading it may be another train.
        leaves = all_of(leaves, bits.track_read(section), no(bits.clear(section)))
        rules.let(When.WATCH, away, leaves)
        there = all_of(any_of(no(bits.empty(section)), comes), no(bits.clear(section)))
        rules.let(When.WATCH, comes, all_of(there, no(leaves)))
    coming = any_of(*(bits.comes_from(name, section) for section in device.approach))
    rules.let(When.JUDGE, bits.train_coming(name), coming)


def _write_lights(rules: Rulebook, device: Device) -> None:
    """They show from the first call until the barrier is known to be open to the road again."""
    name, closed, open_ = device.name, device.passable or "", device.rest or ""
    # Of a barrier without contacts nothing is known at start-up, and for as long as no train comes.
    has_moved = device.proved or any_of(*(bits.sent(name, each) for each in device.positions))
    on_it = (bits.occupied(each) for each in device.sections if rules.plan.sections[each])
    lit = any_of(
        bits.called(name, closed),
        bits.device_locked(name, closed),
        bool(device.approach) and bits.train_coming(name),
        all_of(any_of(has_moved, *on_it), no(bits.ready(name, open_))),
    )
    rules.output(When.DRIVE, bits.road_lights(name), lit)
    rules.inputs.append(bits.lights_lost(name))
    if device.warning:
        delivered = Term("lights-delivered", 16, none_of(bits.lights_lost(name)))
        shown = all_of(bits.road_lights(name), delivered)
        rules.timer(When.WATCH, bits.warning_timer(name), shown, device.warning)
