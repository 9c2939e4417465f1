"""When a barrier is to close for a train, and a device to return to its `rest` position.

This is data, which the desk and the export run. Like the desk, it only asks.
"""

from controller.logic import bits
from controller.logic.life_cycles import FAILED
from controller.program.expr import Bit, Expr, all_of, any_of, no, none_of
from controller.program.statements import Equation, Phase, Program
from controller.station.plan import Plan

rest_wanted = bits.sort("rest_wanted", "{0} is to return to {1}, since a route has let go of it")
close_wanted = bits.sort("close_wanted", "{0} is to go to {1}, since a train is coming")
_returning = bits.sort("returning", "{0} has yet to reach its position of rest")
_was_coming = bits.sort("was_coming", "a train was coming towards {0} in the last scan")
_was_locked = bits.sort("was_locked", "{0} was locked in the last scan")


def build_rests(plan: Plan) -> Program:
    """It runs after the logic, whose bits it reads. Its outputs are in the order of the plan."""
    inputs, outputs, equations = [bits.ASK_STOP], list[Bit](), list[Equation]()
    for name, device in plan.devices.items():
        if device.rest:
            wanted, at_rest = rest_wanted(name, device.rest), bits.ready(name, device.rest)
            there: Expr = at_rest
            locks = [bits.device_locked(name, position) for position in device.positions]
            moves = [bits.move_accepted(name, position) for position in device.positions]
            if device.approach and (closed := device.passable):
                coming, asked = bits.train_coming(name), close_wanted(name, closed)
                news = any_of(no(_was_coming(name)), all_of(asked, no(bits.ASK_STOP)))
                needless = (*locks, *moves, bits.ready(name, closed))
                equations.append(Equation(asked, all_of(coming, news, none_of(*needless))))
                equations.append(Equation(_was_coming(name), coming))
                inputs += [at_rest, bits.keyed(name, closed), *needless]
                outputs.append(asked)
                # It may be in its warning time, and still open, when a blip turns out no train.
                there, locks = all_of(there, no(bits.keyed(name, closed))), [*locks, coming]
            else:
                inputs.append(at_rest)
            # A throw that is cut short is asked for again, but not one that has failed.
            keyed, failed = bits.keyed(name, device.rest), bits.point(name, FAILED)
            stays = all_of(_returning(name), none_of(bits.ASK_STOP, all_of(keyed, failed)))
            elsewhere = (move for move in moves if move.of[1] != device.rest)
            owed = all_of(any_of(_was_locked(name), stays), none_of(there, *locks, *elsewhere))
            equations.append(Equation(_returning(name), owed))
            equations.append(Equation(wanted, all_of(owed, none_of(keyed, *moves))))
            equations.append(Equation(_was_locked(name), any_of(*locks)))
            inputs += [*locks, *moves, keyed, failed]
            outputs.append(wanted)
    phases = (Phase("Note what is to return to rest", tuple(equations)),) if equations else ()
    return Program(tuple(dict.fromkeys(inputs)), (), phases, tuple(outputs), (), {})
