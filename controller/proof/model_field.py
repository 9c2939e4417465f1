"""A field for the logic to run in, in which all goes well unless an input is chosen to go wrong.

Any run at all can be had by such choices. Counting them gives a counter-example with few faults.
"""

from dataclasses import replace

from controller.logic import bits
from controller.logic import block_states as states
from controller.program.expr import Bit, Expr, all_of, any_of, no, none_of
from controller.program.statements import Equation, Phase, Program
from controller.station.plan import Plan

# What a willing neighbour says, and to which of this station's states.
_ANSWERS = {
    states.AGREED: (states.RESET, states.AGREED),
    states.NORMAL: (states.NORMAL, states.FINISHED),
    states.ACCEPTED: (states.OFFERED, states.CLEAR, states.TAKEN),
    states.FINISHED: (states.SENT, states.WITHDRAWN),
    states.SENT: (states.ACCEPTED, states.COMING),
}


def flip(input_: Bit) -> Bit:
    """A choice: from this scan the input is the opposite of what it should be, or is so no more."""
    return Bit(f"flip {input_.kind}", input_.of)


def wrong(input_: Bit) -> Bit:
    return Bit(f"wrong {input_.kind}", input_.of)


def in_a_field(program: Program, plan: Plan) -> Program:
    """The program with the field before it. The field's bits outlive a crash.

    Its inputs are RESTART and the flips. The track is clear, devices start in their first
    position, and devices and signals obey by the next scan.
    """
    started = no(bits.RESTART)
    well = (bits.RUNNING, bits.TRUSTED, bits.JOURNAL_WORKS, bits.RECORDED)
    right: dict[Bit, Expr] = dict.fromkeys(well, True)
    for name in plan.sections:
        right[bits.track_read(name)] = right[bits.track_clear(name)] = True
    for name in (*plan.devices, *plan.signals):
        right[bits.reachable(name)], right[bits.contacts_read(name)] = started, True
    right |= {bits.lamp_alight(name): bits.hand_signal(name) for name in plan.elements}
    moves = []
    for name, device in plan.devices.items():
        motors = {position: bits.motor(name, position) for position in device.positions}
        first, *others = device.positions
        for position in others:
            lies = Bit("lying", (name, position))
            stays = all_of(lies, none_of(*motors.values()))
            moves.append(Equation(lies, any_of(motors[position], stays)))
            right[bits.contact(name, position)] = lies
        right[bits.contact(name, first)] = none_of(*(right[bits.contact(name, p)] for p in others))
        right[bits.fed(name)] = any_of(*motors.values())
    for name, signal in plan.signals.items():
        at_rest, *others = signal.all_aspects
        right[bits.call_on_wired(name)] = True
        right |= {bits.contact(name, aspect): bits.aspect(name, aspect) for aspect in others}
        stopped = none_of(*(bits.aspect(name, aspect) for aspect in others))
        right[bits.contact(name, at_rest)] = stopped
        right[bits.stop_delivered(name)] = all_of(started, stopped)
    for name in plan.neighbours:
        right[bits.hears_clear(name)] = True
        for answer, asked in _ANSWERS.items():
            right[bits.hears(name, answer)] = any_of(*(bits.block(name, each) for each in asked))

    inputs = [bit for bit in program.inputs if bit != bits.RESTART]
    faults = [Equation(wrong(bit), _differ(wrong(bit), flip(bit))) for bit in inputs]
    readings = [Equation(bit, _differ(right.get(bit, False), wrong(bit))) for bit in inputs]
    field = (Phase("The field moves", (*moves, *faults)), Phase("It is read", tuple(readings)))
    return replace(
        program,
        inputs=(bits.RESTART, *map(flip, inputs)),
        phases=(*field, *program.phases),
        retained=(*program.retained, *(each.bit for each in (*moves, *faults, *readings))),
    )


def _differ(one: Expr, other: Expr) -> Expr:
    return any_of(all_of(one, no(other)), all_of(no(one), other))
