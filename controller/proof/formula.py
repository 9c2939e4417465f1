"""Some scans of a circuit as clauses, and a SAT solver for them.

Only what a question depends on is written down, with constants folded.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import neg

from pysat.solvers import Minisat22

from controller.program.expr import Bit, Expr
from controller.proof.circuit import EARLIER, FALSE, NEGATED, TRUE, Circuit, Node

YES, NO = 1, -1
"""Variable 1 is true."""

Gate = tuple[int, tuple[int, ...]]
"""A literal, and those of which it is the conjunction."""

_CONFLICTS = 20_000
"""The solver's work between two looks at the clock."""


class GaveUpError(Exception):
    """The solver ran out of time."""


class Formula:
    """Scans are numbered from 0. A literal is a variable's number, negative if it is negated.

    With `opens`, scan 0 ends in any state at all, and the bits that `opens` turns down are left
    free: what holds then holds of every run. Without it, scan 0 is the first after power-on.
    `given` may fix the value of an input in a scan. An input in `readings` has that value, and one
    in `barred` is false when that holds.
    """

    def __init__(
        self,
        circuit: Circuit,
        *,
        opens: Callable[[Bit], bool] | None = None,
        given: Callable[[Bit, int], bool | None] = lambda bit, scan: None,
        readings: Mapping[Bit, Expr] = {},
        barred: Mapping[Bit, Expr] = {},
    ) -> None:
        self._readings, self._barred = readings, barred
        self.inputs: dict[tuple[Bit, int], int] = {}
        """The variable of each free input that has been met, by bit and scan."""
        self._circuit, self._opens, self._given = circuit, opens, given
        self._literals: dict[int, dict[int, int]] = defaultdict(lambda: {TRUE: YES, FALSE: NO})
        """By scan, and by the node of a wire."""
        self._gates: dict[tuple[int, ...], int] = {}
        self._any_request: dict[int, int] = {}
        self._variables = YES
        self._untaken: list[Gate] = []

    def holds(self, expr: Expr, scan: int) -> int:
        return self.literal(self._circuit.after_scan(expr), scan)

    def literal(self, node: Node, scan: int) -> int:
        negated, operands = (False, (node,)) if isinstance(node, int) else node
        known, literals = self._literals[scan], []
        # Most of the proof's time is spent in this loop, so it calls as little as it can.
        for operand in operands:
            if isinstance(operand, int):
                found = known.get(operand) or self._learn(operand, scan)
            else:
                found = self.literal(operand, scan)
            if found == NO:
                return YES if negated else NO
            if found != YES:
                literals.append(found)
        found = literals[0] if len(literals) == 1 else self.all_of(literals)
        return -found if negated else found

    def all_of(self, literals: Sequence[int]) -> int:
        if len(literals) < 2:
            return literals[0] if literals else YES
        key = tuple(literals)
        gate = self._gates.get(key)
        if gate is None:
            self._variables = self._gates[key] = gate = self._variables + 1
            self._untaken.append((gate, key))
        return gate

    def take_gates(self) -> list[Gate]:
        """Those made since the last call."""
        gates, self._untaken = self._untaken, []
        return gates

    def _learn(self, node: int, scan: int) -> int:
        plain = node & ~NEGATED
        if plain & EARLIER:
            now = plain ^ EARLIER
            found = self._literals[scan - 1].get(now) or self._learn(now, scan - 1)
        else:
            found = self._wire(node >> 2, scan)
        known = self._literals[scan]
        known[plain], known[plain | NEGATED] = found, -found
        return -found if node & NEGATED else found

    def _fresh(self) -> int:
        self._variables += 1
        return self._variables

    def _wire(self, wire: int, scan: int) -> int:
        circuit = self._circuit
        if scan < 0:
            return YES if circuit.at_power_on(wire) else NO
        bit = circuit.bits[wire]
        if bit is not None:
            if wire in circuit.inputs:
                return self._input(bit, scan)
            if self._opens and not self._opens(bit):
                return self._fresh()
        definition = circuit.definition(wire)
        if definition is None or (self._opens and scan == 0 and definition.remembers):
            return self._fresh()
        return self.literal(definition.node, scan)

    def _input(self, bit: Bit, scan: int) -> int:
        given = self._given(bit, scan)
        if given is not None:
            return YES if given else NO
        if bit in self._readings:
            return self.holds(self._readings[bit], scan)
        variable = self.inputs[bit, scan] = self._fresh()
        if bit in self._circuit.requests:
            earlier = self._any_request.get(scan)
            if earlier is not None:
                self._untaken.append((NO, (earlier, variable)))
            self._any_request[scan] = -self.all_of(
                [-variable, -earlier] if earlier else [-variable]
            )
        if bit in self._barred:
            return self.all_of([variable, -self.holds(self._barred[bit], scan)])
        return variable


class Solver:
    def __init__(self, seconds: float) -> None:
        """`seconds` is the limit for each question."""
        self._sat, self._seconds = Minisat22(), seconds
        self._true: set[int] | None = None

    def add(self, gates: Iterable[Gate], true: Iterable[int] = ()) -> None:
        add_clause = self._sat.add_clause
        for literal in (YES, *true):
            add_clause((literal,))
        for gate, operands in gates:
            add_clause((gate, *map(neg, operands)))
            for operand in operands:
                add_clause((-gate, operand))

    def add_only_for(self, gates: Sequence[Gate], true: Iterable[int]) -> None:
        """Like `add`, in half the clauses, if no more is to be added or asked than `possible()`.

        A gate is tied to its operands only in the direction in which something relies on it.
        """
        add_clause, certain = self._sat.add_clause, {YES, *true}
        relied_on = set(certain)
        for gate, operands in reversed(gates):
            if gate in certain:
                certain.update(operands)
                relied_on.update(operands)
            elif gate in relied_on:
                relied_on.update(operands)
                for operand in operands:
                    add_clause((-gate, operand))
            if -gate in relied_on:
                negated = tuple(map(neg, operands))
                relied_on.update(negated)
                add_clause((gate, *negated))
        for literal in certain:
            add_clause((literal,))

    def possible(self, assumed: Sequence[int] = ()) -> bool:
        """If so, `is_true` tells how."""
        deadline, self._true = time.monotonic() + self._seconds, None
        while time.monotonic() < deadline:
            self._sat.conf_budget(_CONFLICTS)
            # So that it leaves Ctrl-C to Python.
            answer = self._sat.solve_limited(assumed, expect_interrupt=True)
            if answer is not None:
                return bool(answer)
        raise GaveUpError

    def is_true(self, literal: int) -> bool:
        if self._true is None:
            self._true = set(self._sat.get_model())
        return (abs(literal) in self._true) == (literal > 0)

    def true_among(self, variables: Iterable[int]) -> list[int]:
        return [variable for variable in variables if self.is_true(variable)]
