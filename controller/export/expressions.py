"""Laying out an expression, with each safety term on a line of its own beside its rule."""

from collections.abc import Callable, Iterable
from itertools import groupby
from typing import NamedTuple

from controller.export.identifiers import comment
from controller.program.expr import And, Bit, Expr, Not, Or, Term

INDENT = "  "
_SHORT = 88
# matiec nests one bracket of C for each operator, and compilers limit that depth.
_MOST_OPERANDS = 24


class Line(NamedTuple):
    code: str
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.code}  {comment('; '.join(self.notes))}" if self.notes else self.code


def lay_out(before: str, expr: Expr, after: str, read: Callable[[Bit], str]) -> list[str]:
    """The lines of `before`, the expression and `after`. `read` spells a bit."""
    lines = _lines(expr, read)
    if len(lines) == 1:
        return list(map(str, _between(f"{before} ", lines, after)))
    return [before, *map(str, _indented(_between("", lines, after)))]


def filled(pieces: Iterable[str]) -> list[str]:
    """As many to a line as there is room for."""
    lines: list[str] = []
    for piece in pieces:
        if lines and len(lines[-1]) + len(piece) < _SHORT:
            lines[-1] += f" {piece}"
        else:
            lines.append(piece)
    return lines


def _lines(expr: Expr, read: Callable[[Bit], str]) -> list[Line]:
    if isinstance(expr, Bit):
        return [Line(read(expr))]
    if isinstance(expr, bool):
        return [Line("TRUE" if expr else "FALSE")]
    if isinstance(expr, Term):
        return _noted(expr, _lines(expr.operand, read))
    if isinstance(expr, Not):
        return _between("NOT ", _operand(expr.operand, read, (And, Or, Not)), "")

    word = "AND" if isinstance(expr, And) else "OR"
    first, *others = (_operand(each, read, (And, Or)) for each in _operands(expr))
    operands = [first, *(_between(f"{word} ", each, "") for each in others)]
    lines: list[Line] = []
    for plain, run in groupby(operands, lambda each: len(each) == 1 and not each[0].notes):
        found = [line for each in run for line in each]
        lines += map(Line, filled(line.code for line in found)) if plain else found
    return lines


def _operands(expr: And | Or) -> list[Expr]:
    join = type(expr)
    flat: list[Expr] = []
    for each in expr.operands:
        flat += _operands(each) if isinstance(each, And | Or) and type(each) is join else [each]
    flat = list(dict.fromkeys(flat))
    while len(flat) > _MOST_OPERANDS:
        groups = (flat[at : at + _MOST_OPERANDS] for at in range(0, len(flat), _MOST_OPERANDS))
        # As a term without a name, a group is not taken apart again.
        flat = [Term("", 0, join(tuple(each))) if len(each) > 1 else each[0] for each in groups]
    return flat


def _operand(expr: Expr, read: Callable[[Bit], str], bracketed: tuple[type, ...]) -> list[Line]:
    if isinstance(expr, Term):
        return _noted(expr, _operand(expr.operand, read, bracketed))
    lines = _lines(expr, read)
    if not isinstance(expr, bracketed):
        return lines
    if len(lines) == 1:
        return _between("(", lines, ")")
    lines = [Line("("), *_indented(lines)]
    return [*lines, Line(")")] if lines[-1].notes else _between("", lines, ")")


def _noted(term: Term, lines: list[Line]) -> list[Line]:
    if not term.name:
        return lines
    first, *others = lines
    return [Line(first.code, (f"rule {term.rule}: {term.name}", *first.notes)), *others]


def _between(before: str, lines: list[Line], after: str) -> list[Line]:
    lines = [Line(before + lines[0].code, lines[0].notes), *lines[1:]]
    return [*lines[:-1], Line(lines[-1].code + after, lines[-1].notes)]


def _indented(lines: list[Line]) -> list[Line]:
    return [Line(INDENT + code, notes) for code, notes in lines]
