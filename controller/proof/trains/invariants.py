"""No collision and no derailment, proved a piece of the plan at a time.

Every head that runs belongs to a move, or has come in from an open end. Each of these claims the
elements ahead of it. A claimed element is empty and laid for its claimant, and has only the one.
"""

from controller.logic import bits
from controller.logic.life_cycles import SET, SETTING
from controller.program.expr import Expr, any_of, no, none_of
from controller.proof.claims import Unit, implies
from controller.proof.opening import Scene
from controller.proof.trains import state as t
from controller.proof.trains.authority import Authority
from controller.proof.trains.elements import give_to_element, state_element, state_one_claim
from controller.proof.trains.equipment import state_device, state_gate, state_section
from controller.proof.trains.undetected import Undetected
from controller.proof.trains.units import Units
from controller.station.plan import Port

_READINGS = (bits.occupied, bits.empty, bits.was_occupied, bits.was_empty)
_JUDGEMENTS = frozenset(
    sort("").kind for sort in (bits.way_fit, bits.accepted, bits.layable, bits.laid, bits.set_again)
) | {t.enters("").kind}


def state_invariants(scene: Scene) -> None:
    """A unit may assume this scan only of the units before it, so their order matters."""
    units = Units(scene)
    for section in units.plan.detected_sections:
        state_section(units, section)
    for name, device in units.plan.devices.items():
        if device.bars_trains:
            state_device(units, name)
    for gate in units.ground.gates:
        state_gate(units, gate)
    elements = {name: state_element(units, name) for name in units.plan.elements}
    gaps = Undetected(units.scene, units.ground, units.moves)
    unseen = [w for w in units.ground.ways_in.values() if not all(map(units.walks.is_detected, w))]
    for way in units.ground.ways_in.values():
        if way not in unseen:
            _state_way_in(units, way, units.new())
    of_move = {m: units.new([m.subject]) for m in units.moves if not m.followed}
    shared = units.new([m.subject for m in gaps.moves]) if gaps.sections else None
    if shared:
        of_move |= dict.fromkeys(gaps.moves, shared)
        for way in unseen:
            _state_way_in(units, way, shared)
    for move, unit in of_move.items():
        _state_move(units, move, unit)
    for move in units.moves:
        _state_back_to_back(units, move)
    for name in units.plan.elements:
        state_one_claim(units, name)

    if shared:
        _state_undetected(units, gaps, shared)
    for name, unit in elements.items():
        give_to_element(units, name, unit)
    for move, unit in of_move.items():
        unit.given += units.of("one claim", move.elements)


def _state_undetected(units: Units, gaps: Undetected, unit: Unit) -> None:
    """What is remembered depends on several moves at once, so they are proved together."""
    for section, claims in gaps.state(unit).items():
        units.about["remembered", section] = claims
    names, links = gaps.elements, units.plan.links
    sections = dict.fromkeys(units.plan.elements[name].section for name in names)
    ports = [port for name in names for port in units.walks.ports(name) if port in links]
    unit.names.update(names, sections)
    unit.physical.update(links[port].element for port in ports)
    unit.opaque -= {t.enters("").kind, bits.set_again("").kind}
    near = dict.fromkeys(move for name in unit.physical for move in units.claiming[name])
    for kind in ("element", "exclusive", "one claim", "way in"):
        unit.given += units.of(kind, sorted(unit.physical))
    unit.given += [*units.of("section", sections), *units.known_of("apart", sections)]
    unit.given += units.of("gate", (p for port in ports for p in (port, links[port])))
    for move in near:
        unit.given += [*units.known["states", move.subject], *units.known["open", move.subject]]
        if move not in gaps.moves:
            unit.given += [*move.basics, *(c for facts in move.facts.values() for c in facts)]
            unit.given += units.about["opening", move]
            unit.bits.update(map(move.ahead, range(len(move.ports))))


def _state_way_in(units: Units, way: list[Port], unit: Unit) -> None:
    """While a train runs in, no route takes any of the track that it has yet to leave."""
    sections = list(map(units.walks.section, way))
    moves = list(
        dict.fromkeys(m for port in way for m in units.scene.holding[units.walks.section(port)])
    )
    unit.routes = [*unit.routes, *(each.route for each in moves)]
    unit.physical.update(port.element for port in way)
    unit.names.update(sections)
    unit.given += [*units.known_of("takes", moves), *units.of("section", sections)]
    unit.given += units.of("exclusive", (port.element for port in way))
    unit.given += units.of("element", (port.element for port in way))
    for index, port in enumerate(way[:-1]):
        later = dict.fromkeys(sections[index:])
        locks = (each.holds(section) for section in later for each in units.scene.holding[section])
        turned = (units.walks.turned(p) for p in way if units.walks.section(p) == sections[index])
        leaving = (b for p in turned if units.observer.logic_has(b := bits.outbound(*p)))
        empty = (no(t.covered(p.element)) for p in way[index + 1 :])
        claim = unit.invariant(implies(t.running(port), none_of(*locks, *leaving), *empty))
        for each in way[index:]:
            units.about["way in", each.element].append(claim)


def _state_move(units: Units, move: Authority, unit: Unit) -> None:
    subject, plan = move.subject, units.plan
    unit.names.add(subject.route)
    unit.opaque = _JUDGEMENTS
    unit.physical.update(move.elements)
    unit.bits |= {
        t.passes(move.start),
        t.crosses(move.start),
        t.bit("joined", *min(move.start, plan.links[move.start])),
    }
    sections = dict.fromkeys((*move.sections, subject.way.berth or move.sections[0]))
    unit.bits |= {sort(section) for section in sections for sort in _READINGS}
    unit.given += [*units.known["open", subject], *units.known["states", subject]]
    unit.given += [*units.of("section", sections), *units.about["gate", move.start]]
    unit.given += units.of("exclusive", ((move, name) for name in move.elements))
    unit.given += units.of("element", move.places)
    positions = subject.table.route.positions
    devices = [
        d
        for d in positions
        if d in move.places
        or not sections.keys().isdisjoint(plan.devices[d].sections)
        or d == subject.way.path.against
    ]
    unit.given += units.of("device", devices)
    unit.physical.update(devices)
    unit.bits |= {bits.device_locked(name, positions[name]) for name in devices}
    units.sight.state_move(move, unit)
    move.state(unit)
    for place, port in enumerate(move.ports[:-1]):
        there = implies(move.head(place), t.running(port), t.covered(port.element))
        units.about["head", (move, place)] = [unit.invariant(there)]
    units.about["opening", move] = [move.state_opening(unit)]


def _state_back_to_back(units: Units, move: Authority) -> None:
    others = [
        m
        for p in units.scene.stretches.back_to_back(move.subject.table.move)
        for m in units.starting[p]
    ]
    if not others:
        return

    def in_hand(each: Authority) -> Expr:
        return any_of(each.pending, each.subject.table.is_(SETTING, SET))

    subjects = [each.subject for each in (move, *others)]
    unit = units.new(subjects)
    unit.given += [claim for each in (move, *others) for claim in each.basics]
    unit.given += [*units.known_of("unopposed", subjects), *units.known_of("states", subjects)]
    apart = implies(in_hand(move), none_of(*map(in_hand, others)))
    units.about["back to back", move] = [unit.invariant(apart)]
