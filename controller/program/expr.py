"""Boolean expressions over named bits: the one form in which every rule is written."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias


class Bit(NamedTuple):
    """`Bit("proved", ("1", "normal"))`. Users' names are kept apart, so no two can collide."""

    kind: str
    of: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.kind}({', '.join(self.of)})" if self.of else self.kind


@dataclass(frozen=True, slots=True, eq=False)
class Not:
    operand: Expr


@dataclass(frozen=True, slots=True, eq=False)
class And:
    operands: tuple[Expr, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Or:
    operands: tuple[Expr, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Term:
    """A condition that a safety rule asks for. Its value is its operand's.

    The name is shared by all terms of one sort, so that a test can drop them and see the harm.
    """

    name: str
    rule: int
    operand: Expr
    says: str = ""
    """The reason, when it fails."""
    blame: Bit | None = None
    """A bit defined as an Or of bits. The owners of the true ones are named after `says`."""
    unless: tuple[Expr, str, int] | None = None
    """A more exact reason and its rule, used when its expression is true."""


Expr: TypeAlias = bool | Bit | Not | And | Or | Term


def no(operand: Expr) -> Expr:
    if isinstance(operand, bool):
        return not operand
    return operand.operand if isinstance(operand, Not) else Not(operand)


def all_of(*operands: Expr) -> Expr:
    return _joined(And, operands, decisive=False)


def any_of(*operands: Expr) -> Expr:
    return _joined(Or, operands, decisive=True)


def none_of(*operands: Expr) -> Expr:
    return no(any_of(*operands))


def _joined(join: type[And] | type[Or], operands: Iterable[Expr], decisive: bool) -> Expr:
    kept: dict[Expr, None] = {}
    for operand in operands:
        if operand is decisive:
            return decisive
        if not isinstance(operand, bool):
            kept[operand] = None
    if len(kept) > 1:
        return join(tuple(kept))
    return next(iter(kept), not decisive)


def parts(expr: Expr) -> Iterator[Expr]:
    """The expression and all that is inside it."""
    yield expr
    if isinstance(expr, Not | Term):
        yield from parts(expr.operand)
    elif isinstance(expr, And | Or):
        for operand in expr.operands:
            yield from parts(operand)


def evaluate(expr: Expr, value: Callable[[Bit], bool]) -> bool:
    if isinstance(expr, Bit):
        return value(expr)
    if isinstance(expr, Term):
        return evaluate(expr.operand, value)
    if isinstance(expr, Not):
        return not evaluate(expr.operand, value)
    if isinstance(expr, And):
        return all(evaluate(operand, value) for operand in expr.operands)
    if isinstance(expr, Or):
        return any(evaluate(operand, value) for operand in expr.operands)
    return expr


def substituted(expr: Expr, instead: Mapping[Bit, Expr]) -> Expr:
    if isinstance(expr, Bit):
        return instead.get(expr, expr)
    if isinstance(expr, Term):
        return replace(expr, operand=substituted(expr.operand, instead))
    if isinstance(expr, Not):
        return no(substituted(expr.operand, instead))
    if isinstance(expr, And | Or):
        join = all_of if isinstance(expr, And) else any_of
        return join(*(substituted(operand, instead) for operand in expr.operands))
    return expr


def without(expr: Expr, name: str) -> Expr:
    """The expression with every term of that name taken for granted."""
    if isinstance(expr, Term):
        if expr.name == name:
            return True
        operand = without(expr.operand, name)
        return Term(expr.name, expr.rule, operand, expr.says, expr.blame, expr.unless)
    if isinstance(expr, Not):
        return no(without(expr.operand, name))
    if isinstance(expr, And | Or):
        join = all_of if isinstance(expr, And) else any_of
        return join(*(without(operand, name) for operand in expr.operands))
    return expr
