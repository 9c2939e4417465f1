"""When a device is to return to its `rest` position, as data that the desk and the export run."""

from controller.logic import bits
from controller.program.expr import Bit, all_of, any_of, no, none_of
from controller.program.statements import Equation, Phase, Program
from controller.station.plan import Plan

rest_wanted = bits.sort("rest_wanted", "{0} is to return to {1}, since a route has let go of it")
_was_locked = bits.sort("was_locked", "{0} was locked in the last scan")


def build_rests(plan: Plan) -> Program:
    """It runs after the logic, whose bits it reads. Its outputs are in the order of the plan."""
    inputs, outputs, equations = [bits.ASK_STOP], list[Bit](), list[Equation]()
    for name, device in plan.devices.items():
        if device.rest:
            wanted, there = rest_wanted(name, device.rest), bits.ready(name, device.rest)
            locks = [bits.device_locked(name, position) for position in device.positions]
            moves = [bits.move_accepted(name, position) for position in device.positions]
            let_go, stays = all_of(_was_locked(name), no(there)), all_of(wanted, no(bits.ASK_STOP))
            equations.append(
                Equation(wanted, all_of(any_of(let_go, stays), none_of(*locks, *moves)))
            )
            equations.append(Equation(_was_locked(name), any_of(*locks)))
            inputs += [there, *locks, *moves]
            outputs.append(wanted)
    phases = (Phase("Note what is to return to rest", tuple(equations)),) if equations else ()
    return Program(tuple(inputs), (), phases, tuple(outputs), (), {})
