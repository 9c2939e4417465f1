"""Signals, hand lamps and points, as the trains of the model find them."""

from controller.logic import bits
from controller.program.expr import Expr, all_of, any_of, no, none_of
from controller.proof.readings import open_aspects
from controller.proof.trains import state as t
from controller.proof.trains.ground import Ground
from controller.proof.trains.state import choice, covered, running
from controller.station.plan import CALL_ON, Device, Port


def write_gate(ground: Ground, gate: Port) -> None:
    observer, was, walks = ground.observer, ground.was, ground.walks
    if signal := walks.signal_at.get(gate):
        shows = any_of(*open_aspects(ground.plan.signals[signal]))
    else:
        lamps = (bits.hand_signal(gate.element), bits.hand_end(*gate))
        lit = any_of(*filter(observer.logic_has, lamps))
        shows = all_of(lit, ground.lies_for(ground.plan.links[gate]))
    observer.let(t.shown(gate), shows)

    # A train that has only just turned back is standing.
    turning = (running(walks.turned(p)) for p in walks.berth(gate) if ground.strict)
    moving = dict.fromkeys((*ground.heads_on(gate.element), *turning))
    sight, used = _write_sight(ground, gate)
    # A train that stands beyond the signal starts, here, as a head that runs through itself.
    across = ground.before(ground.joined(gate))
    free = any_of(no(across), gate in ground.overhung and ground.before(sight))
    waits = all_of(was(covered(gate.element)), free)
    standing = none_of(*(was(head) for head in moving if ground.can_run(Port(*head.of))))
    may = t.may_pass(gate)
    observer.let(t.passes(gate), all_of(choice("go", *gate), waits, standing, was(may)))
    near = any_of(*(covered(port.element) for port in walks.in_sight_of(gate)))
    remembers = all_of(may, none_of(t.passes(gate), choice("stop", *gate)))
    # It was the nearest driver who saw it, and he has gone.
    berth, nearest = walks.section(gate), not walks.is_detected(ground.plan.links[gate]) or sight
    has_gone = all_of(nearest, ground.occupied(berth, True), no(ground.occupied(berth)))
    free = any_of(no(ground.joined(gate)), gate in ground.overhung and sight)
    sees = any_of(t.shown(gate), all_of(remembers, no(has_gone)))
    observer.let(may, all_of(near, free, no(used), sees))


def _write_sight(ground: Ground, gate: Port) -> tuple[Expr, Expr]:
    """Whether it is open for a move on sight, and whether a train has taken that."""
    signal = ground.plan.signals.get(ground.walks.signal_at.get(gate, ""))
    if signal is None or not ground.observer.logic_has(bits.calls_on(signal.name)):
        return False, False
    # A shunt signal looks the same for every move. Here its driver looks out only if he must.
    calls = bits.aspect(signal.name, CALL_ON) if signal.calls_on else bits.calls_on(signal.name)
    sight, used, let = t.on_sight(gate), t.taken(gate), ground.observer.let
    let(sight, any_of(calls, all_of(sight, no(t.shown(gate)))))
    return sight, let(used, all_of(calls, any_of(used, t.passes(gate))))


def write_device(ground: Ground, device: Device) -> None:
    """It leaves a position only when it is driven away, and may then come to rest anywhere."""
    name, was, observer = device.name, ground.was, ground.observer
    nowhere = none_of(*(was(t.lies(name, position)) for position in device.positions))
    for index, position in enumerate(device.positions):
        lies, others = t.lies(name, position), set(device.positions) - {position}
        away = any_of(*(was(t.driven(name, other)) for other in sorted(others)))
        first = none_of(*(choice("reach", name, other) for other in device.positions[:index]))
        stays = all_of(lies, no(all_of(choice("leave", name, position), away)))
        observer.let(lies, any_of(stays, all_of(nowhere, choice("reach", name, position), first)))
        observer.let(t.driven(name, position), bits.motor(name, position))
        if device.proved:
            observer.readings[bits.contact(name, position)] = lies
