"""When a motor may run (rules 2, 3, 5 and 9), and which aspect a signal may show."""

from collections.abc import Sequence

from controller.logic import bits
from controller.logic.life_cycles import FAILED
from controller.logic.moves import asked_for
from controller.program.expr import Expr, all_of, any_of, no, none_of
from controller.proof import readings
from controller.proof.claims import Property, Unit, at_most_one, exactly_one, implies, seen
from controller.proof.opening import Scene, Subject
from controller.proof.sharing import Lemmas
from controller.station.model import Route
from controller.station.plan import (
    CALL_ON,
    CAUTION,
    NORMAL,
    PRELIMINARY,
    PROCEED,
    REVERSE,
    Device,
    Signal,
)


def state_motors(
    scene: Scene, device: Device, routes: Sequence[Route], lemmas: dict[str, Lemmas]
) -> None:
    """`routes` are those that need the device."""
    name, motors = device.name, readings.motors(device)
    halves = [device.other_half] if device.other_half else []
    unit = scene.observer.unit([name, *device.coupled, *halves], [route.name for route in routes])
    unit.given += [claim for half in halves for claim in scene.readings.proofs[half]]
    unit.given += [*scene.readings.devices[name], scene.readings.waited]
    unit.given += [claim for route in routes for claim in lemmas[route.name].calling]
    breach = f"two motors of {device.title} run at once"
    unit.require(Property.MOTORS, at_most_one(motors), breach, *motors)
    unit.spare(at_most_one([bits.called(name, position) for position in device.positions]))
    walks = _ground_allows(scene, device, routes, unit)
    in_time = scene.observer.in_time(bits.throw_timer(name), scene.station.timers.throw)
    for position, motor in zip(device.positions, motors, strict=True):
        asked = _asked(scene, device, position, routes, unit)
        just_begun = no(all_of(scene.observer.was(motor), bits.fed(name)))
        others = [other for other in device.positions if other != position]
        locked = (bits.device_locked(name, other) for other in others)
        unit.spare(implies(bits.called(name, position), none_of(*locked)))
        for section in device.sections:
            free = none_of(*(bits.device_locked(name, other) for other in others))
            detected = scene.station.plan.sections[section]
            clear = bits.clear(section) if detected else no(bits.remembered(section))
            scene.known["motors", name].append(unit.lemma(implies(motor, free, clear)))
        for what, condition, otherwise in (
            *walks,
            *(
                (Property.POINTS, no(bits.device_locked(name, other)), f"it is locked {other}")
                for other in others
            ),
            *(
                (Property.MOTORS, _is_home(half), f"its other half {half} is not normal")
                for half in halves
                if position == REVERSE
            ),
            (Property.MOTORS, any_of(just_begun, in_time), "its time is up"),
            (Property.MOTORS, asked, "nobody has asked since it last failed, or since start-up"),
            (Property.START_UP, readings.WAITED, "the wait at start-up is not over"),
            (Property.START_UP, bits.RUNNING, "the controller is shutting down"),
        ):
            breach = f"{device.title} is driven {position}, but {otherwise}"
            unit.require(what, implies(motor, condition), breach, motor)


def _is_home(half: str) -> Expr:
    return all_of(readings.lies(half, NORMAL), no(bits.motor(half, REVERSE)))


def _ground_allows(
    scene: Scene, device: Device, routes: Sequence[Route], unit: Unit
) -> list[tuple[Property, Expr, str]]:
    plan = scene.station.plan
    needs: list[tuple[Property, Expr, str]] = []
    for each in (plan.devices[name] for name in (device.name, *device.coupled)):
        # A point's section is taken from the plan's own element, whatever the device says.
        sections = each.sections if each.kind == "device" else [plan.elements[each.name].section]
        signals = [] if sections else [signal for route in routes for signal in route.signals]
        for section in sections:
            signals += scene.walks.leading_into[section]
            needs += [(Property.POINTS, *lamp) for lamp in scene.lamps_over({section}, unit)]
            if plan.sections[section]:
                unit.given += scene.readings.sections[section]
                says = f"section {section} is occupied or unknown"
                needs.append((Property.POINTS, scene.readings.clear(section), says))
            else:
                says = f"section {section} may hold a train"
                needs.append((Property.MEMORY, scene.readings.no_train(section), says))
        for signal in dict.fromkeys(signals):
            unit.given.append(scene.readings.strays[signal])
            says = f"signal {signal} is not closed, though no route has opened it"
            needs.append((Property.POINTS, no(readings.astray(signal)), says))
        needs += [
            (Property.POINTS, bits.reachable(each.name), f"{each.title} is out of reach"),
            (Property.BLOCKING, no(bits.blocked("point", each.name)), f"{each.title} is blocked"),
        ]
    return needs


def _asked(
    scene: Scene, device: Device, position: str, routes: Sequence[Route], unit: Unit
) -> Expr:
    """A request for this position stands: neither a restart nor a failed throw has ended it."""
    name, rest = device.name, scene.station.rest
    wanting = [route.name for route in routes if route.positions[name] == position]
    request = any_of(
        *(asked_for(scene.station, scene.station.routes[route]) for route in wanting),
        *(
            scene.observer.was(b)
            for b in map(bits.no_train_yet, wanting)
            if scene.observer.logic_has(b)
        ),
        *(bits.accepted(route) for route in wanting if route == rest),
        *(bits.ask_move(*each) for each in device.together(position).items()),
    )
    fails = all_of(
        device.proved,
        bits.throw_timer(name),
        scene.observer.was(bits.motor(name, position)),
        no(bits.contact(name, position)),
    )
    asked = seen("asked for", name, position)
    scene.observer.let(asked, any_of(request, all_of(asked, none_of(bits.RESTART, fails))))
    failed = all_of(bits.point(name, FAILED), bits.sent(name, position))
    unit.invariant(implies(bits.called(name, position), any_of(asked, failed)))
    return asked


def state_aspects(scene: Scene, signal: Signal, moves: Sequence[Subject]) -> None:
    """`moves` are those from the signal."""
    plan, name = scene.station.plan, signal.name
    ways = {each: scene.journey(each)[-1].way for each in moves}
    ahead = [way.exit_signal for way in ways.values() if way.exit_signal]
    ahead += [signal.distant_for] if signal.distant_for else []
    unit = scene.observer.unit([name, *ahead], [each.route for each in moves])
    aspects = readings.open_aspects(signal)
    every = [bits.aspect(name, signal.aspects[0]), *aspects]
    breach = f"signal {name} is given no aspect, or two"
    unit.require(Property.ASPECTS, exactly_one(every), breach, *aspects)

    def shows(other: str, allowed: Sequence[str]) -> Expr:
        """It is both ordered to, and seen to."""
        them = [aspect for aspect in plan.signals[other].usual_aspects[1:] if aspect in allowed]
        worse = [aspect for aspect in plan.signals[other].all_aspects if aspect not in them]
        return all_of(
            any_of(*(bits.aspect(other, aspect) for aspect in them)),
            readings.seen_open(other),
            none_of(*(bits.contact(other, aspect) for aspect in worse)),
        )

    def next_shows(*allowed: str) -> Expr:
        beyond = (
            (
                each,
                way.runs_out or (way.exit_signal is not None and shows(way.exit_signal, allowed)),
            )
            for each, way in ways.items()
        )
        return any_of(*(all_of(each.is_open, open_) for each, open_ in beyond))

    is_open = (CAUTION, PRELIMINARY, PROCEED)
    if signal.distant_for:
        main = signal.distant_for
        breach = f"distant signal {name} is off, but signal {main} is not seen to be open"
        unit.require(
            Property.ASPECTS, implies(any_of(*aspects), shows(main, is_open)), breach, *aspects
        )
        return
    for_a_route = any_of(*(each.is_open for each in moves))
    breach = f"signal {name} is open for no route"
    unit.require(Property.SIGNALS, implies(any_of(*aspects), for_a_route), breach, *aspects)
    for each in (each for each in moves if not each.table.move.main_signal):
        calling = not signal.shunt and each.table.on_sight
        for wanted, when in ((CALL_ON, calling), (each.table.route.aspect, no(calling))):
            if wanted and when is not False:
                breach = f"signal {name} is open for {each.route}, but does not show {wanted}"
                alone = none_of(*(other.is_open for other in moves if other is not each))
                shown = implies(all_of(each.is_open, when, alone), bits.aspect(name, wanted))
                unit.require(Property.ASPECTS, shown, breach, *aspects)
    # Each aspect better than caution promises one more signal open ahead.
    better = aspects[1 : len(signal.usual_aspects) - 1]
    for aspect, allowed in zip(better, (is_open, is_open[1:]), strict=False):
        breach = f"signal {name} shows {aspect.of[1]}, which the signal ahead does not warrant"
        unit.require(Property.ASPECTS, implies(aspect, next_shows(*allowed)), breach, aspect)
