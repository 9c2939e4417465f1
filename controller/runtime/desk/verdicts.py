"""Whether a request counts as accepted, as data that the desk and the export both read.

A verdict only tells the signaller what the logic has done. It decides nothing.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from controller.logic import bits
from controller.logic.life_cycles import CANCELLED, FREE, RELEASING, SET, SETTING, TIMING
from controller.logic.moves import machine_keys
from controller.program.expr import Bit, Expr, all_of, any_of, no
from controller.program.statements import Program
from controller.station.model import Route, Station

_Key = tuple[str, str]


@dataclass(frozen=True, slots=True)
class Verdict:
    accepted: Expr = True
    """Read after the scan in which the logic is asked."""
    noted: Mapping[Bit, Expr] = field(default_factory=dict)
    """Bits for `accepted` to read, which are taken before that scan."""
    already: Expr = False
    """While this holds the request is accepted, and the logic is not asked."""
    futile: Expr = False
    """While this holds it is refused, and the logic is not asked."""


def verdict_on(ask: Bit, station: Station, program: Program) -> Verdict:
    match [ask.kind, *ask.of]:
        case ["ask_set", name]:
            moves = _moves(station.routes[name])
            accepted = any_of(bits.accepted(name), *(bits.set_again(*key) for key in moves))
            return Verdict(accepted, already=_in_hand(moves, program))
        case ["ask_call_on", name]:
            moves = _moves(station.routes[name])
            already = all_of(_in_hand(moves, program), bits.on_sight(name))
            return Verdict(bits.accepted(name), already=already, futile=no(_all_free(moves)))
        case ["ask_ack_one", kind, name]:
            alarm = bits.vanished if kind == "section" else bits.passed_at_stop
            return Verdict(futile=no(alarm(name)))
        case ["ask_cancel", name] if not station.is_automatic(station.routes[name]):
            keys = machine_keys(station.routes[name])
            ends = (all_of(no(_was_free(key)), _is(key, CANCELLED, TIMING, FREE)) for key in keys)
            return Verdict(any_of(*ends), noted={_was_free(key): _is(key, FREE) for key in keys})
        case ["ask_release", name]:
            route = station.routes[name]
            begun = (_is(key, RELEASING) for key in _moves(route))
            accepted = any_of(_all_free(_moves(route)), *begun)
            return Verdict(accepted, futile=_all_free(machine_keys(route)))
        case ["ask_move", name, position]:
            return Verdict(bits.move_accepted(name, position))
        case ["ask_clear", name]:
            return Verdict(bits.clear_accepted(name))
    return Verdict()


def _in_hand(moves: list[_Key], program: Program) -> Expr:
    """All of it is set or being set: each signal, and each standing train's way out."""
    going = [_is(key, SETTING, SET) for key in moves]
    # A hand signal's move stays free if no train stands there.
    free = [bits.route(*key, FREE) for key in moves]
    unwanted = (all_of(bit, no(program.conditions[bit])) for bit in free)
    return all_of(any_of(*going), *map(any_of, going, unwanted))


def _moves(route: Route) -> list[_Key]:
    return machine_keys(route)[: len(route.moves)]


def _is(key: _Key, *states: str) -> Expr:
    return any_of(*(bits.route(*key, state) for state in states))


def _all_free(keys: list[_Key]) -> Expr:
    return all_of(*(_is(key, FREE) for key in keys))


def _was_free(key: _Key) -> Bit:
    return Bit("was_free", key)
