"""Finding what the statements of a phase have in common, so that it is printed once."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeAlias

from controller.program.expr import And, Bit, Expr, Not, Or, Term
from controller.program.statements import Equation, Machine, Statement

KIND = "common"
# A variable must spare so many operands to be worth looking up.
_LEAST_SPARED = 4

_Shape: TypeAlias = tuple[object, ...]


def with_common_parts(statements: list[Statement], numbers: Iterator[int]) -> list[Statement]:
    """Each common part becomes an equation, just before its first use. Unlike the others, those
    equations are meant to be read after they have run."""
    shapes: dict[_Shape, Expr] = {}
    uses: Counter[Expr] = Counter()

    def unique(expr: Expr) -> Expr:
        """The same object for expressions that are alike. Uses inside a repeat do not count."""
        if isinstance(expr, bool | Bit):
            return expr
        inside = tuple(map(unique, _inside(expr)))
        shape = (type(expr), (expr.name, expr.rule) if isinstance(expr, Term) else (), inside)
        if shape not in shapes:
            shapes[shape] = _around(expr, inside)
            uses.update(inside)
        return shapes[shape]

    def counted(expr: Expr) -> Expr:
        uses[found := unique(expr)] += 1
        return found

    result: list[Statement] = []
    done: dict[Expr, Expr] = {}

    def shared(expr: Expr) -> Expr:
        if isinstance(expr, bool | Bit):
            return expr
        if expr not in done:
            new = done[expr] = _around(expr, tuple(map(shared, _inside(expr))))
            # A term keeps its place, so that its rule is seen wherever it counts.
            size = 1 if isinstance(new, Term) else _size(new)
            if (uses[expr] - 1) * (size - 1) >= _LEAST_SPARED:
                done[expr] = bit = Bit(KIND, (str(next(numbers)),))
                result.append(Equation(bit, new))
        return done[expr]

    for statement in [_rewritten(each, counted) for each in statements]:
        last = _rewritten(statement, shared)
        result.append(last)
    return result


def _rewritten(statement: Statement, change: Callable[[Expr], Expr]) -> Statement:
    if isinstance(statement, Machine):
        return replace(statement, guards={g: change(e) for g, e in statement.guards.items()})
    return replace(statement, expr=change(statement.expr))


def _inside(expr: Not | And | Or | Term) -> tuple[Expr, ...]:
    return expr.operands if isinstance(expr, And | Or) else (expr.operand,)


def _around(expr: Not | And | Or | Term, inside: tuple[Expr, ...]) -> Expr:
    if isinstance(expr, And | Or):
        return type(expr)(inside)
    return Not(*inside) if isinstance(expr, Not) else Term(expr.name, expr.rule, inside[0])


def _size(expr: Expr) -> int:
    """In operands. The comment of a term takes the room of one."""
    if isinstance(expr, bool | Bit):
        return 1
    return isinstance(expr, Term) + sum(map(_size, _inside(expr)))
