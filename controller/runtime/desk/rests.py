"""When a barrier is to close for a train, and a device to return to its `rest` position.

This is data, which the desk and the export run. Like the desk, it only asks.
"""

from collections.abc import Iterator

from controller.logic import bits
from controller.logic.life_cycles import FAILED
from controller.program.expr import Bit, Expr, all_of, any_of, no, none_of, parts
from controller.program.statements import Equation, Phase, Program
from controller.station.plan import Device, Plan

rest_wanted = bits.sort("rest_wanted", "{0} is to return to {1}, since a route has let go of it")
close_wanted = bits.sort("close_wanted", "{0} is to go to {1}, since a train is coming")
_returning = bits.sort("returning", "{0} has yet to reach its position of rest")
_was_coming = bits.sort("was_coming", "a train was coming towards {0} in the last scan")
_was_locked = bits.sort("was_locked", "{0} was locked in the last scan")


def build_rests(plan: Plan) -> Program:
    """It runs after the logic, whose bits it reads. Its outputs are in the order of the plan."""
    outputs, equations = list[Bit](), list[Equation]()
    for name, device in plan.devices.items():
        if device.rest:
            closed = device.passable if device.approach else None
            if closed:
                equations += _closing(device, closed)
                outputs.append(close_wanted(name, closed))
            equations += _returning_to(device, device.rest, closed)
            outputs.append(rest_wanted(name, device.rest))
    own = {each.bit for each in equations}
    read = (p for each in equations for p in parts(each.expr) if isinstance(p, Bit))
    inputs = dict.fromkeys(bit for bit in read if bit not in own)
    phases = (Phase("Note what is to return to rest", tuple(equations)),) if equations else ()
    return Program(tuple(inputs), (), phases, tuple(outputs), (), {})


def _locks(device: Device) -> list[Bit]:
    return [bits.device_locked(device.name, position) for position in device.positions]


def _moves(device: Device) -> list[Bit]:
    return [bits.move_accepted(device.name, position) for position in device.positions]


def _closing(device: Device, closed: str) -> Iterator[Equation]:
    """Once for each train that comes."""
    name = device.name
    coming, asked = bits.train_coming(name), close_wanted(name, closed)
    news = any_of(no(_was_coming(name)), all_of(asked, no(bits.ASK_STOP)))
    needless = (*_locks(device), *_moves(device), bits.ready(name, closed))
    yield Equation(asked, all_of(coming, news, none_of(*needless)))
    yield Equation(_was_coming(name), coming)


def _returning_to(device: Device, rest: str, closed: str | None) -> Iterator[Equation]:
    """`closed` is the position to which trains send it, if they do."""
    name, locks, moves = device.name, _locks(device), _moves(device)
    there: Expr = bits.ready(name, rest)
    if closed:
        # It may be in its warning time, and still open, when a blip turns out no train.
        there = all_of(there, no(bits.keyed(name, closed)))
        locks.append(bits.train_coming(name))
    # A throw that is cut short is asked for again, but not one that has failed.
    keyed, failed = bits.keyed(name, rest), bits.point(name, FAILED)
    stays = all_of(_returning(name), none_of(bits.ASK_STOP, all_of(keyed, failed)))
    elsewhere = (move for move in moves if move.of[1] != rest)
    owed = all_of(any_of(_was_locked(name), stays), none_of(there, *locks, *elsewhere))
    yield Equation(_returning(name), owed)
    yield Equation(rest_wanted(name, rest), all_of(owed, none_of(keyed, *moves)))
    yield Equation(_was_locked(name), any_of(*locks))
