"""A station's logic as data: what the controller runs, the prover proves and the export prints.

A scan runs the phases in order. Within a phase everything reads the values from before that phase.
Each bit is an input or is written in one place only, and keeps its value until then, so a bit that
is read before it is written is a memory of the last scan. At power-on every bit is false, but
for the first state of each machine.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

from controller.program.expr import Bit, Expr, Term, parts, without
from controller.program.state_table import Table


@dataclass(frozen=True, slots=True)
class Equation:
    bit: Bit
    expr: Expr


@dataclass(frozen=True, slots=True)
class Timer:
    """An on-delay, as a PLC's TON: true once `expr` has held for so long without a break.

    It is never true in the scan in which `expr` comes true.
    """

    bit: Bit
    expr: Expr
    milliseconds: int


@dataclass(frozen=True, slots=True)
class Machine:
    table: Table
    of: tuple[str, ...]
    guards: Mapping[str, Expr]
    """A guard that is left out never holds."""

    def bit(self, state: str) -> Bit:
        return Bit(self.table.name, (*self.of, state))


Statement = Equation | Timer | Machine


def written_by(statement: Statement) -> list[Bit]:
    if isinstance(statement, Machine):
        return [statement.bit(state) for state in statement.table.states]
    return [statement.bit]


def expressions_of(statement: Statement) -> list[Expr]:
    return list(statement.guards.values()) if isinstance(statement, Machine) else [statement.expr]


@dataclass(frozen=True, slots=True)
class Phase:
    title: str
    statements: tuple[Statement, ...]


@dataclass(frozen=True)
class Program:
    inputs: tuple[Bit, ...]
    requests: tuple[Bit, ...]
    """Inputs too. At most one is true in a scan."""
    phases: tuple[Phase, ...]
    outputs: tuple[Bit, ...]
    retained: tuple[Bit, ...]
    """The bits that must outlive a crash, to be put back before the first scan."""
    conditions: Mapping[Bit, Expr]
    """For a bit that passes judgement, the terms that it rests on, in the order of telling."""

    def statements(self) -> Iterator[Statement]:
        for phase in self.phases:
            yield from phase.statements

    def terms(self) -> dict[str, int]:
        """The name of each sort of safety term, with the rule that it serves."""
        return {
            part.name: part.rule
            for statement in self.statements()
            for expr in expressions_of(statement)
            for part in parts(expr)
            if isinstance(part, Term)
        }

    def without(self, term: str) -> "Program":
        """A broken copy, to show that the tests and the prover notice a missing safeguard."""
        if term not in self.terms():
            raise ValueError(f"this station's logic has no term called {term}")
        return self.rewritten(lambda expr: without(expr, term))

    def rewritten(self, change: Callable[[Expr], Expr]) -> "Program":
        def changed(statement: Statement) -> Statement:
            if isinstance(statement, Machine):
                return replace(
                    statement, guards={g: change(e) for g, e in statement.guards.items()}
                )
            return replace(statement, expr=change(statement.expr))

        return replace(
            self,
            phases=tuple(Phase(p.title, tuple(map(changed, p.statements))) for p in self.phases),
            conditions={bit: change(expr) for bit, expr in self.conditions.items()},
        )
