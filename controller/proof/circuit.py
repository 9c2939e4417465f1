"""Any `Program` as one Boolean definition for each bit. No railway rule is written here.

A definition gives a bit's value at the end of a scan, from other bits at the end of that scan or
of the one before. A scan in which RESTART is true follows a crash: it finds only the retained bits
as they were, and all others as at power-on.
"""

import sys
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

from controller.logic.bits import RESTART
from controller.program.expr import And, Bit, Expr, Not, Or, Term
from controller.program.statements import Equation, Machine, Program, Statement, Timer

Node: TypeAlias = "int | tuple[bool, tuple[Node, ...]]"
"""A wire's number times four, plus EARLIER and NEGATED; or (negated, operands), a conjunction."""

NEGATED, EARLIER = 1, 2
TRUE, FALSE = 0, NEGATED

# A bit's definition leads back through every phase of every earlier scan.
_DEEPEST = 20_000


class Definition(NamedTuple):
    node: Node
    remembers: bool
    """It reads the scan before."""


def running(timer: Bit) -> Bit:
    """The timer's condition holds."""
    return Bit(f"running {timer.kind}", timer.of)


def expiry_of(timer: Bit) -> Bit:
    """A free input: if the timer was running already, its time is up in this scan."""
    return Bit(f"expires {timer.kind}", timer.of)


def expires(timer: Timer) -> Expr:
    return expiry_of(timer.bit)


class Circuit:
    """Wires are numbered, and defined, as they are asked for. Wire 0 is always true."""

    def __init__(
        self,
        program: Program,
        expiry: Callable[[Timer], Expr] = expires,
        observed: Mapping[Bit, Expr] = {},
        earlier: Mapping[Bit, Bit] = {},
    ) -> None:
        """`observed` are further equations, which outlive a crash.

        Each reads the end of this scan, but for its own bit and those in `earlier`, which stand
        for others as the scan found them.
        """
        sys.setrecursionlimit(max(sys.getrecursionlimit(), _DEEPEST))
        self._observed, self._earlier = observed, earlier
        self.program = program
        self.bits: list[Bit | None] = [None]
        """The bit on each wire; None on the wires inside a statement."""
        self.inputs: set[int] = set()
        """The wires that nothing defines."""
        self.requests = frozenset(program.requests)
        self._retained, self._expiry = frozenset(program.retained), expiry
        self._wires: dict[Bit, int] = {}
        self._recalled: dict[Bit, int] = {}
        self._definitions: dict[int, Definition | None] = {}
        self._writers: dict[Bit, tuple[int, Statement]] = {}
        self._first_states: set[Bit | None] = set()
        self._remembered = False
        self._defining: Bit | None = None
        for number, phase in enumerate(program.phases):
            for statement in phase.statements:
                self._note(number, statement)
        if shadowed := self._writers.keys() & {*observed, *earlier}:
            raise ValueError(f"{min(shadowed)} is written by both the logic and its observer")

    def wire(self, bit: Bit) -> int:
        wire = self._wires.get(bit)
        if wire is None:
            wire = self._wires[bit] = len(self.bits)
            self.bits.append(bit)
            if not (bit in self._writers or bit in self._observed or bit in self._earlier):
                self.inputs.add(wire)
        return wire

    def at_power_on(self, wire: int) -> bool:
        return wire == 0 or self.bits[wire] in self._first_states

    def definition(self, wire: int) -> Definition | None:
        """None for an input."""
        if wire not in self._definitions:
            self._define(wire)
        return self._definitions[wire]

    def after_scan(self, expr: Expr) -> Node:
        return self._node(expr, len(self.program.phases))

    def _note(self, phase: int, statement: Statement) -> None:
        if isinstance(statement, Machine):
            self._first_states.add(statement.bit(statement.table.states[0]))
            for state in statement.table.states:
                self._writers[statement.bit(state)] = (phase, statement)
            return
        self._writers[statement.bit] = (phase, statement)
        if isinstance(statement, Timer):
            held = running(statement.bit)
            self._writers[held] = (phase, Equation(held, statement.expr))

    def _define(self, wire: int) -> None:
        bit = self.bits[wire]
        if bit is None or wire in self.inputs:
            self._definitions[wire] = None
            return
        if bit in self._earlier:
            self._definitions[wire] = Definition(self._recall(self._earlier[bit]), True)
            return
        if bit in self._observed:
            self._remembered, self._defining = False, bit
            node = self.after_scan(self._observed[bit])
            self._definitions[wire], self._defining = Definition(node, self._remembered), None
            return
        phase, statement = self._writers[bit]
        self._remembered = False
        if isinstance(statement, Machine):
            self._define_machine(statement, phase)
            return
        node = self._node(statement.expr, phase)
        if isinstance(statement, Timer):
            due = _any(self._recall(bit), self._node(self._expiry(statement), phase))
            node = _all(node, self._recall(running(bit)), due)
        self._definitions[wire] = Definition(node, self._remembered)

    def _define_machine(self, machine: Machine, phase: int) -> None:
        """Exact while it is in one state at a time, as it is in every real run."""
        table = machine.table
        was = {state: self._recall(machine.bit(state)) for state in table.states}
        leaving: dict[str, list[int]] = {state: [] for state in table.states}
        arriving: dict[str, list[int]] = {state: [] for state in table.states}
        for row in table.rows:
            if row.guard in machine.guards:
                earlier = {taken: None for state in row.sources for taken in leaving[state]}
                taken = self._inner(
                    _all(
                        _any(*(was[state] for state in row.sources)),
                        *(other ^ NEGATED for other in earlier),
                        self._node(machine.guards[row.guard], phase),
                    )
                )
                arriving[row.target].append(taken)
                for state in row.sources:
                    leaving[state].append(taken)
        for state in table.states:
            stays = _all(was[state], *(taken ^ NEGATED for taken in leaving[state]))
            node = _any(stays, *arriving[state])
            self._definitions[self.wire(machine.bit(state))] = Definition(node, True)

    def _inner(self, node: Node) -> int:
        self._definitions[len(self.bits)] = Definition(node, True)
        self.bits.append(None)
        return (len(self.bits) - 1) << 2

    def _recall(self, bit: Bit) -> int:
        """The bit as a scan finds it."""
        self._remembered = True
        if bit not in self._recalled:
            found, crash = self.wire(bit) << 2 | EARLIER, self.wire(RESTART) << 2
            if bit in self._first_states and bit not in self._retained:
                found = self._inner(_any(crash, found))
            elif bit not in self._retained and bit not in self._observed:
                found = self._inner(_all(crash ^ NEGATED, found))
            self._recalled[bit] = found
        return self._recalled[bit]

    def _node(self, expr: Expr, phase: int) -> Node:
        if isinstance(expr, Bit):
            writer = self._writers.get(expr)
            if (writer and writer[0] >= phase) or expr == self._defining:
                return self._recall(expr)
            return self.wire(expr) << 2
        if isinstance(expr, Term):
            return self._node(expr.operand, phase)
        if isinstance(expr, Not):
            return _no(self._node(expr.operand, phase))
        if isinstance(expr, And):
            return _all(*[self._node(operand, phase) for operand in expr.operands])
        if isinstance(expr, Or):
            return _any(*[self._node(operand, phase) for operand in expr.operands])
        return TRUE if expr else FALSE


def _no(node: Node) -> Node:
    return node ^ NEGATED if isinstance(node, int) else (not node[0], node[1])


def _all(*nodes: Node) -> Node:
    """Conjunctions within it are merged into it, which leaves fewer gates to write."""
    merged: list[Node] = []
    for node in nodes:
        if isinstance(node, int) or node[0]:
            merged.append(node)
        else:
            merged += node[1]
    return merged[0] if len(merged) == 1 else (False, tuple(merged))


def _any(*nodes: Node) -> Node:
    return _no(_all(*map(_no, nodes)))
