"""All the claims about one station, in the order in which they are proved."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from controller.logic import bits
from controller.logic.life_cycles import (
    ARRIVED,
    CANCELLED,
    ENTERED,
    FREE,
    HELD,
    RELEASING,
    ROUTE,
    SET,
    SETTING,
    STOPPED,
    TIMING,
)
from controller.logic.moves import LAYING, asked_for, moves_of
from controller.program.expr import Expr, all_of, any_of, no, none_of
from controller.program.statements import Program
from controller.proof.claims import Observer, Property, Unit, exactly_one, implies, seen
from controller.proof.direction import Direction
from controller.proof.flanks import Flanks
from controller.proof.holding import Holding
from controller.proof.level_crossings import state_crossing
from controller.proof.line_block import state_line_block
from controller.proof.on_sight import OnSight
from controller.proof.opening import Opening, Scene, Subject
from controller.proof.outputs import state_aspects, state_motors
from controller.proof.plan_walks import PlanWalks, Way
from controller.proof.readings import Readings
from controller.proof.sharing import Lemmas, Sharing
from controller.proof.supervision import state_supervision
from controller.proof.trains.invariants import state_invariants
from controller.proof.undetected import state_memories
from controller.station.model import Route, Station
from controller.station.plan import Port
from controller.station.stretches import Stretches


def specify(station: Station, logic: Program) -> Observer:
    observer, walks = Observer(logic), PlanWalks(station)
    subjects = [
        Subject(each, walks.way(each.route, each.move))
        for moves in moves_of(station).values()
        for each in moves
    ]
    from_signal: dict[str, list[Subject]] = defaultdict(list)
    by_hand: dict[str, list[Subject]] = defaultdict(list)
    moves_to: dict[str, list[Subject]] = defaultdict(list)
    moves_at: dict[Port, list[Subject]] = defaultdict(list)
    holding: dict[str, list[Subject]] = defaultdict(list)
    ways: dict[str, list[Way]] = defaultdict(list)
    for each in subjects:
        ways[each.route].append(each.way)
        moves_at[each.table.move.start].append(each)
        for section in dict.fromkeys(step.section for step in each.table.move.steps):
            holding[section].append(each)
        (from_signal[each.signal] if each.signal else by_hand[each.track]).append(each)
    readings = Readings(station, observer)
    scene = Scene(
        station,
        observer,
        walks,
        Flanks(station, ways),
        Stretches(station),
        readings,
        subjects,
        moves_at,
        moves_to,
        by_hand,
        holding,
    )
    for each in subjects:
        if each.signal and (exit_signal := scene.journey(each)[-1].way.exit_signal):
            moves_to[exit_signal].append(each)
    direction, on_sight = Direction(scene), OnSight(scene)

    lemmas = {name: Lemmas([], []) for name in station.routes}
    for each in subjects:
        unit = _state_move(scene, each, lemmas[each.route])
        direction.state(each, unit)
        on_sight.state(each, unit)
    needing: dict[str, list[Route]] = defaultdict(list)
    for route in station.routes.values():
        if not route.signals:
            _state_laying(scene, route, lemmas[route.name])
        for name in route.positions:
            needing[name].append(route)
    _state_hand_signals(scene)
    state_memories(scene)
    if station.rest is not None:
        _state_rest(scene, station.rest, subjects)

    Sharing(scene, subjects, lemmas).state()
    for name, device in station.plan.devices.items():
        state_motors(scene, device, needing[name], lemmas)
        if device.is_level_crossing:
            state_crossing(scene, device, needing[name])
    if station.supervision:
        state_supervision(scene)
    state_line_block(scene)
    for name, signal in station.plan.signals.items():
        state_aspects(scene, signal, from_signal[name])
    state_invariants(scene)
    return observer


def _state_move(scene: Scene, subject: Subject, lemmas: Lemmas) -> Unit:
    observer, table = scene.observer, subject.table
    unit = observer.unit(
        [subject.route], [subject.route, *(each.route for each in scene.onward(subject))]
    )
    unit.names.update((subject.signal or subject.track, table.move.entrance or subject.track))
    for leg in (*subject.way.path.legs, *subject.overlap):
        unit.names.add(leg.section)
    locks = list(dict.fromkeys(table.locks))
    unit.invariant(exactly_one([subject.state(state) for state in ROUTE.states]))
    in_order = all_of(*(implies(lock, later) for lock, later in pairwise(locks)))
    scene.known["locks", subject].append(unit.invariant(in_order))
    unit.invariant(implies(table.is_(FREE, ARRIVED), none_of(*locks)))
    unit.invariant(implies(table.is_(SETTING, SET, STOPPED, CANCELLED, TIMING), *locks))
    unit.invariant(implies(table.is_(FREE), no(bits.opened(*table.key))))
    inside = any_of(table.is_(ENTERED), all_of(table.is_(RELEASING), bits.was_entered(*table.key)))
    progress = [table.reached(index) for index in table.detected if index]
    unit.invariant(implies(any_of(*progress, bits.ran_on(*table.key)), inside))
    unit.invariant(implies(bits.went_back(*table.key), table.is_(ENTERED)))
    unit.invariant(implies(bits.was_entered(*table.key), table.is_(ENTERED, RELEASING)))
    unit.invariant(implies(table.is_(ENTERED), bits.was_entered(*table.key), locks[-1]))
    if observer.logic_has(bits.gone_through(*table.key)):
        unit.invariant(implies(bits.gone_through(*table.key), table.is_(ENTERED, ARRIVED)))
    if observer.logic_has(waits := bits.no_train_yet(subject.route)):
        holds = table.active if table.move.overlap else table.locks[-1]
        has_opened = all_of(any_of(bits.opened(*table.key), table.is_(SET, HELD)), holds)
        unit.invariant(implies(has_opened, no(waits)))
    if subject.signal is None and table.sections.issuperset(table.move.approach):
        detected = scene.station.plan.sections
        unit.invariant(implies(table.active, not all(detected[s] for s in table.move.approach)))
    scene.known["states", subject] += unit.claims
    _state_for_trains(scene, subject, unit)
    unit.spare(implies(subject.is_open, bits.WAITED))
    # Said again in the bits that other units can see.
    lemmas.locking.append(unit.invariant(implies(subject.is_open, table.active, *locks)))
    takes = any_of(*map(observer.rises, (table.active, *locks)))
    lemmas.locking.append(unit.lemma(implies(takes, bits.accepted(subject.route), table.wanted)))
    _state_calling(scene, table.key, unit, lemmas)

    Opening(scene, subject, unit).state()
    if subject.way.path.legs:
        Holding(scene, subject, unit).state()
    if subject.signal is None:
        standing = no(all_of(*map(scene.readings.clear, subject.way.approach)))
        unit.require(
            Property.LOCKS_STAY,
            implies(all_of(bits.accepted(subject.route), standing), table.active),
            f"{subject.route} holds nothing for the train on {subject.track}",
            no(bits.section_locked(table.move.steps[0].section)),
        )
    return unit


def _state_for_trains(scene: Scene, subject: Subject, unit: Unit) -> None:
    """What an open signal and a new lock need, in the logic's own bits."""
    table, was, known = subject.table, scene.observer.was, scene.known
    detected, rises = scene.station.plan.sections, scene.observer.rises

    def clear(section: str) -> Expr:
        return bits.clear(section) if detected[section] else no(bits.remembered(section))

    sections = dict.fromkeys(step.section for step in table.move.steps)
    ready = (bits.ready(*each) for each in table.route.positions.items())
    locked = map(was, dict.fromkeys(table.locks))
    in_hand = any_of(was(subject.state(SETTING)), was(subject.is_open))
    fit = [
        any_of(clear(step.section), table.may_be_occupied(index), table.backing_out)
        for index, step in enumerate(table.move.steps)
    ]
    needs = all_of(*fit, *ready, *locked, in_hand)
    known["open", subject].append(unit.lemma(implies(subject.is_open, needs)))

    starts = all_of(table.is_(SETTING, SET), no(in_hand))
    known["open", subject].append(unit.lemma(implies(starts, *fit)))

    if any(
        not sections.keys().isdisjoint(map(scene.walks.section, way))
        for way in scene.walks.ways_in.values()
    ):
        harmless = (
            any_of(
                clear(scene.walks.section(port)),
                scene.observer.if_present(bits.outbound(*scene.walks.turned(port))),
            )
            for port in scene.stretches.entries_over(table.move)
        )
        beyond = (step.section for step in table.move.overlap)
        takes = any_of(*map(rises, dict.fromkeys(table.locks)))
        entered = (
            any_of(
                clear(step.section), index < table.move.under_tail and bits.occupied(step.section)
            )
            for index, step in enumerate(table.move.steps)
            if any(
                step.section in map(scene.walks.section, w) for w in scene.walks.ways_in.values()
            )
        )
        known["takes", subject].append(
            unit.lemma(implies(takes, *entered, *map(clear, beyond), *harmless))
        )

    others = [m for p in scene.stretches.back_to_back(table.move) for m in scene.moves_at[p]]
    if others:
        awaiting = (
            all_of(was(m.table.locks[0]), no(was(bits.was_entered(*m.table.key)))) for m in others
        )
        alone = all_of(asked_for(scene.station, table.route), no(bits.RESTART), none_of(*awaiting))
        known["unopposed", subject].append(unit.lemma(implies(starts, alone)))


def _state_calling(scene: Scene, key: tuple[str, str], unit: Unit, lemmas: Lemmas) -> None:
    name, setting = key[0], bits.route(*key, SETTING)
    request = asked_for(scene.station, scene.station.routes[name])
    asked = any_of(request, name == scene.station.rest and bits.accepted(name))
    goes_on = any_of(scene.observer.was(setting), asked)
    lemmas.calling.append(unit.lemma(implies(setting, goes_on, bits.RUNNING, bits.WAITED)))


def _state_laying(scene: Scene, route: Route, lemmas: Lemmas) -> None:
    unit, key = scene.observer.unit([route.name], [route.name]), (route.name, LAYING)
    states = [bits.route(*key, state) for state in ROUTE.states]
    used = any_of(*(bits.route(*key, state) for state in (FREE, SETTING, SET)))
    lemmas.locking.append(unit.invariant(all_of(exactly_one(states), used)))
    _state_calling(scene, key, unit, lemmas)


def _state_hand_signals(scene: Scene) -> None:
    for track, moves in scene.by_hand.items():
        unit = scene.observer.unit([track], [each.route for each in moves])
        open_at = {
            end: any_of(*(each.is_open for each in moves if each.table.move.start == end))
            for end in (Port(track, "a"), Port(track, "b"))
        }
        for end in dict.fromkeys(each.table.move.start for each in moves):
            shown, breach = bits.hand_end(*end), f"the hand signal at {end} is shown for no group"
            unit.require(Property.SIGNALS, implies(shown, open_at[end]), breach, shown)
        # A driver who sees the single lamp cannot know for which way it was meant.
        shown = bits.hand_signal(track)
        for end, is_open in open_at.items():
            barred = (s.is_open for s in moves if scene.walks.holds_train(end, s.table.route))
            breach = f"the hand signal on {track} is shown, but the way out at {end} is not open"
            unit.require(Property.SIGNALS, implies(shown, any_of(is_open, *barred)), breach, shown)


def _state_rest(scene: Scene, rest: str, subjects: Sequence[Subject]) -> None:
    observer, plan = scene.observer, scene.station.plan
    unit = observer.unit([rest], list(scene.station.routes))
    has_opened = seen("has opened")
    opens = any_of(*(each.is_open for each in subjects if each.signal))
    observer.let(has_opened, any_of(opens, all_of(has_opened, no(bits.RESTART))))
    unit.bits |= {has_opened, bits.REST_OWED}
    unit.invariant(implies(bits.REST_OWED, has_opened))
    detected = [section for section in plan.sections if plan.sections[section]]
    unit.given += [claim for section in detected for claim in scene.readings.sections[section]]
    by_itself = all_of(bits.accepted(rest), no(bits.ask_set(rest)))
    conditions: list[tuple[Expr, str]] = [
        (observer.was(has_opened), "no signal has opened since start-up"),
        (none_of(*(observer.was(each.table.active) for each in subjects)), "a route is locked"),
        (all_of(*map(scene.readings.clear, detected)), "a section is not clear"),
    ]
    for condition, otherwise in conditions:
        breach = f"the commutator returns to {rest} by itself, but {otherwise}"
        unit.require(Property.MOTORS, implies(by_itself, condition), breach, bits.selected(rest))
