"""What a detector, a point and a signal tell of the trains."""

from controller.logic import bits
from controller.program.expr import all_of, any_of, no, none_of
from controller.proof.circuit import running
from controller.proof.claims import at_most_one, implies
from controller.proof.trains import state as t
from controller.proof.trains.units import Units
from controller.station.plan import Port


def state_section(units: Units, section: str) -> None:
    unit, occupied = units.new(), units.ground.occupied
    unit.names.add(section)
    unit.opaque = frozenset([t.covered("").kind])
    empty = none_of(occupied(section), occupied(section, earlier=True))
    units.about["section", section] = [
        unit.lemma(implies(bits.clear(section), empty)),
        unit.invariant(implies(bits.clear(section), no(occupied(section)))),
    ]
    if units.scene.station.supervision:
        unit.invariant(implies(running(bits.clear(section)), no(occupied(section))))
    if units.observer.runs_for(steady := bits.was_steady(section), 0):
        units.about["section", section].append(unit.invariant(implies(steady, occupied(section))))


def state_device(units: Units, name: str) -> None:
    device, unit = units.plan.devices[name], units.new()
    unit.physical.add(name)
    unit.opaque = frozenset([t.covered("").kind])
    unit.bits |= {bits.ready(name, p) for p in device.positions}
    unit.bits |= {bits.proved(name, p) for p in device.positions}
    unit.given += [*units.known["motors", name], *units.of("section", device.sections)]
    unit.invariant(at_most_one([t.lies(name, position) for position in device.positions]))
    clear = [
        no(units.ground.occupied(each) if units.plan.sections[each] else bits.remembered(each))
        for each in device.sections
    ]
    for position in device.positions:
        locked = (bits.device_locked(name, p) for p in device.positions if p != position)
        free = all_of(none_of(*locked), *clear)
        unit.invariant(implies(t.driven(name, position), free))
        unit.lemma(implies(bits.ready(name, position), t.lies(name, position)))
    units.about["device", name] = list(unit.claims)
    if not device.proved:
        unit.names.add(name)
        unit.opaque |= {bits.may_move("").kind, bits.called("").kind}
        unit.given += units.scene.readings.devices[name]
        for position in device.positions:
            sent = bits.sent(name, position)
            unit.invariant(implies(all_of(bits.assumed(name), sent), t.lies(name, position)))
            unit.invariant(
                implies(
                    all_of(bits.throw_timer(name), sent, t.driven(name, position)),
                    t.lies(name, position),
                )
            )


def state_gate(units: Units, gate: Port) -> None:
    moves = units.starting[gate]
    lamp = units.scene.by_hand.get(gate.element, ())
    unit = units.new([*(each.subject for each in moves), *lamp], [gate.element])
    unit.opaque = frozenset(bit.kind for bit in (t.covered(""), t.bit("joined"), t.passes(gate)))
    unit.bits |= {each.pending for each in moves}
    if signal := units.walks.signal_at.get(gate):
        unit.bits |= {bits.aspect(signal, a) for a in units.plan.signals[signal].all_aspects}
        sorts = (bits.open_, bits.one_ahead, bits.two_ahead, bits.calls_on)
        unit.bits |= {sort(signal) for sort in sorts}
    else:
        unit.bits |= {bits.hand_signal(gate.element), bits.hand_end(*gate)}
        unit.given += units.known_of("open", lamp)
        unit.given += units.of("device", [units.plan.links[gate].element])
    near = dict.fromkeys(map(units.walks.section, units.walks.in_sight_of(gate)))
    unit.given += units.of("section", near)
    unit.invariant(implies(t.may_pass(gate), any_of(*(each.pending for each in moves))))
    clear = all_of(*(units.plan.sections[s] and bits.clear(s) for s in near))
    unit.lemma(implies(clear, no(t.may_pass(gate))))
    for move in moves:
        units.sight.state_gate(move, unit)
    units.about["gate", gate] = list(unit.claims)
