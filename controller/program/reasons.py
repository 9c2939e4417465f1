"""Reasons in words, read from the very terms that the logic tested."""

from collections.abc import Iterator, Mapping

from controller.program.engine import Interlocking
from controller.program.expr import And, Bit, Expr, Or, Term, evaluate, no, parts
from controller.program.statements import Equation


class Reason(str):
    """Words that know the number of the safety rule behind them, and the term that failed."""

    rule: int | None
    term: Term | None

    def __new__(cls, words: str, rule: int | None = None, term: Term | None = None) -> "Reason":
        reason = super().__new__(cls, words)
        reason.rule, reason.term = rule, term
        return reason


def rule_of(words: str) -> int | None:
    return words.rule if isinstance(words, Reason) else None


class Reasons:
    def __init__(self, logic: Interlocking, reworded: Mapping[Expr, str] | None = None) -> None:
        """`reworded` has more exact reasons for the terms that fail for want of these bits."""
        self._logic, self._reworded = logic, reworded or {}
        self._conditions = logic.program.conditions
        self._sums = {s.bit: s.expr for s in logic.program.statements() if isinstance(s, Equation)}

    def against(self, judgement: Bit) -> list[str]:
        """All that fails now of what a bit in `Program.conditions` rests on. Each is a `Reason`."""
        return list(dict.fromkeys(self._failing(self._conditions[judgement])))

    def allows(self, judgement: Bit, read: list[Bit] | None = None) -> bool:
        """Whether the judgement would be favourable if it were asked for now.

        The bits that decide it are added to `read`.
        """
        return self._holds(self._conditions[judgement], read)

    def owners(self, total: Bit) -> tuple[str, ...]:
        """Who makes a sum true: the routes that hold a lock, or the signals that are astray."""
        if not self._logic[total]:
            return ()
        true = (p for p in parts(self._sums[total]) if isinstance(p, Bit) and self._logic[p])
        return tuple(dict.fromkeys(bit.of[0] for bit in true))

    def _is_judgement(self, bit: Bit) -> bool:
        return bit in self._conditions and bit in self._sums

    def _holds(self, expr: Expr, read: list[Bit] | None = None) -> bool:
        def value(bit: Bit) -> bool:
            # The logic makes a judgement only when it is wanted, so it is made afresh here.
            if self._is_judgement(bit):
                return evaluate(self._conditions[bit], value)
            if read is not None:
                read.append(bit)
            return self._logic[bit]

        return evaluate(expr, value)

    def _failing(self, expr: Expr) -> Iterator[str]:
        if self._holds(expr):
            return
        if isinstance(expr, Bit) and self._is_judgement(expr):
            yield from self._failing(self._conditions[expr])
        elif isinstance(expr, And | Or):
            for operand in expr.operands:
                yield from self._failing(operand)
        elif isinstance(expr, Term):
            if expr.unless and self._holds(expr.unless[0]):
                when, says, rule = expr.unless
                yield Reason(self._reworded.get(no(when), says), rule, expr)
            elif expr.blame:
                yield Reason(f"{expr.says} {', '.join(self.owners(expr.blame))}", expr.rule, expr)
            elif expr.says:
                yield Reason(self._reworded.get(expr.operand, expr.says), expr.rule, expr)
            else:
                yield from self._failing(expr.operand)
