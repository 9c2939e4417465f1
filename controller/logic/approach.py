"""Approach locking: whether a train can have been told that a signal is open (rule 7)."""

from controller.logic import bits
from controller.logic.moves import MoveBits
from controller.logic.rulebook import Rulebook, When
from controller.program.expr import Bit, Expr, Term, all_of, any_of, no
from controller.station.plan import CAUTION, PRELIMINARY


def no_train_has_seen(rules: Rulebook, each: MoveBits) -> Expr:
    """Neither the signal itself, nor the promise of it in the aspect of one further back."""
    told: list[Expr] = []
    if signal := each.move.signal:
        told = [_warned_once(rules, signal), _warned_twice(rules, signal)]
    moves = rules.moves[each.route.name]
    before = (m for m in moves if m.move.signal == each.move.main_signal and m.onward)
    return all_of(
        Term("approach-clear", 7, each.approach_clear),
        *(Term("main-approach-clear", 7, no_train_has_seen(rules, main)) for main in before),
        *(Term("earlier-approach-clear", 7, no(bit)) for bit in told if bit is not False),
    )


def _towards(rules: Rulebook, signal: str, aspect: str) -> list[MoveBits]:
    """The moves that end at a signal, from those that can show this aspect."""
    signals = rules.plan.signals
    return [
        each
        for each in rules.moves_to.get(signal, ())
        if each.move.signal and aspect in signals[each.move.signal].usual_aspects
    ]


def _approached(moves: list[MoveBits]) -> Expr:
    return any_of(*(all_of(bits.opened(*each.key), no(each.approach_clear)) for each in moves))


def _warned_once(rules: Rulebook, signal: str) -> Expr:
    return _once(rules, bits.warned_once(signal), _approached(_towards(rules, signal, CAUTION)))


def _warned_twice(rules: Rulebook, signal: str) -> Expr:
    told = (
        all_of(bits.opened(*each.key), _approached(_towards(rules, before, PRELIMINARY)))
        for each in _towards(rules, signal, CAUTION)
        if (before := each.move.signal)
    )
    bit = bits.warned_twice(signal)
    return bit if bit in rules else _once(rules, bit, any_of(*told))


def _once(rules: Rulebook, bit: Bit, expr: Expr) -> Expr:
    if expr is False:
        return False
    return bit if bit in rules else rules.let(When.JUDGE, bit, expr)
