"""Approach locking: whether a train can have been told that a signal is open (rule 7)."""

from controller.logic import bits
from controller.logic.expr import Bit, Expr, Term, all_of, any_of, no
from controller.logic.moves import MoveBits
from controller.logic.sheet import Sheet, When
from controller.station.plan import CAUTION, PRELIMINARY


def no_train_has_seen(sheet: Sheet, each: MoveBits) -> Expr:
    """Neither the signal itself, nor the promise of it in the aspect of one further back."""
    told: list[Expr] = []
    if signal := each.move.signal:
        told = [_warned_once(sheet, signal), _warned_twice(sheet, signal)]
    return all_of(
        Term("approach-clear", 7, each.approach_clear),
        *(Term("earlier-approach-clear", 7, no(bit)) for bit in told if bit is not False),
    )


def _towards(sheet: Sheet, signal: str, aspect: str) -> list[MoveBits]:
    """The moves that end at a signal, from those that can show this aspect."""
    signals = sheet.plan.signals
    return [
        each
        for each in sheet.moves_to.get(signal, ())
        if each.move.signal and aspect in signals[each.move.signal].aspects
    ]


def _approached(moves: list[MoveBits]) -> Expr:
    return any_of(*(all_of(bits.opened(*each.key), no(each.approach_clear)) for each in moves))


def _warned_once(sheet: Sheet, signal: str) -> Expr:
    return _once(sheet, bits.warned_once(signal), _approached(_towards(sheet, signal, CAUTION)))


def _warned_twice(sheet: Sheet, signal: str) -> Expr:
    told = (
        all_of(bits.opened(*each.key), _approached(_towards(sheet, before, PRELIMINARY)))
        for each in _towards(sheet, signal, CAUTION)
        if (before := each.move.signal)
    )
    bit = bits.warned_twice(signal)
    return bit if bit in sheet else _once(sheet, bit, any_of(*told))


def _once(sheet: Sheet, bit: Bit, expr: Expr) -> Expr:
    if expr is False:
        return False
    return bit if bit in sheet else sheet.let(When.JUDGE, bit, expr)
