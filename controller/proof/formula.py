"""Some scans of a circuit as clauses, and z3 to solve them.

Only what a question depends on is written down, with constants folded. It goes to z3 as DIMACS
text, because building terms through z3's Python operators takes longer than solving them.
"""

import sys
from collections.abc import Callable, Iterable, Sequence

import z3

from controller.program.expr import Bit, Expr
from controller.proof.circuit import EARLIER, NEGATED, Circuit, Node

YES, NO = 1, -1
"""Variable 1 is true."""

# A bit's definition leads back through every phase of every earlier scan.
_DEEPEST = 20_000


class GaveUpError(Exception):
    """z3 ran out of time."""


class Formula:
    """Scans are numbered from 0. A literal is a variable's number, negative if it is negated.

    With `opens`, scan 0 ends in any state at all, and the bits that `opens` turns down are left
    free: what holds then holds of every run. Without it, scan 0 is the first after power-on.
    `given` may fix the value of an input in a scan.
    """

    def __init__(
        self,
        circuit: Circuit,
        *,
        opens: Callable[[Bit], bool] | None = None,
        given: Callable[[Bit, int], bool | None] = lambda bit, scan: None,
    ) -> None:
        sys.setrecursionlimit(max(sys.getrecursionlimit(), _DEEPEST))
        self.inputs: dict[tuple[Bit, int], int] = {}
        """The variable of each free input that has been met, by bit and scan."""
        self._circuit, self._opens, self._given = circuit, opens, given
        self._literals: dict[int, dict[int, int]] = {}
        self._gates: dict[tuple[int, ...], int] = {}
        self._any_request: dict[int, int] = {}
        self._variables = YES
        self._clauses = [f"{YES} 0"]

    def holds(self, expr: Expr, scan: int) -> int:
        return self.literal(self._circuit.after_scan(expr), scan)

    def literal(self, node: Node, scan: int) -> int:
        if isinstance(node, int):
            if node & EARLIER:
                scan -= 1
            known = self._literals.get(scan)
            if known is None:
                known = self._literals[scan] = {0: YES}
            found = known.get(node >> 2)
            if found is None:
                found = known[node >> 2] = self._wire(node >> 2, scan)
            return -found if node & NEGATED else found
        negated, operands = node
        literals = []
        for operand in operands:
            found = self.literal(operand, scan)
            if found == NO:
                return YES if negated else NO
            if found != YES:
                literals.append(found)
        found = self.all_of(literals)
        return -found if negated else found

    def all_of(self, literals: Sequence[int]) -> int:
        if len(literals) < 2:
            return literals[0] if literals else YES
        key = tuple(literals)
        gate = self._gates.get(key)
        if gate is None:
            gate = self._gates[key] = self._fresh()
            self._clauses += [f"-{gate} {literal} 0" for literal in key]
            self._clauses.append(f"{gate} {' '.join([str(-literal) for literal in key])} 0")
        return gate

    def take_clauses(self) -> list[str]:
        """Those written since the last call."""
        clauses, self._clauses = self._clauses, []
        return clauses

    def _fresh(self) -> int:
        self._variables += 1
        return self._variables

    def _wire(self, wire: int, scan: int) -> int:
        circuit = self._circuit
        if scan < 0:
            return YES if circuit.at_power_on(wire) else NO
        bit = circuit.bits[wire]
        if bit is not None and bit not in circuit:
            return self._input(bit, scan)
        if self._opens and bit is not None and not self._opens(bit):
            return self._fresh()
        definition = circuit.definition(wire)
        if definition is None or (self._opens and scan == 0 and definition.remembers):
            return self._fresh()
        return self.literal(definition.node, scan)

    def _input(self, bit: Bit, scan: int) -> int:
        given = self._given(bit, scan)
        if given is not None:
            return YES if given else NO
        variable = self.inputs[bit, scan] = self._fresh()
        if bit in self._circuit.requests:
            earlier = self._any_request.get(scan)
            if earlier is not None:
                self._clauses.append(f"{-earlier} {-variable} 0")
            self._any_request[scan] = -self.all_of(
                [-variable, -earlier] if earlier else [-variable]
            )
        return variable


class Solver:
    def __init__(self, seconds: float) -> None:
        """`seconds` is the limit for each question."""
        self._z3 = z3.SolverFor("QF_FD")
        self._z3.set("timeout", max(1, round(seconds * 1000)))
        # Or z3 would take Ctrl-C for itself, and merely give up on one question.
        self._z3.set("ctrl_c", False)
        self._model: z3.ModelRef | None = None

    def add(self, clauses: Sequence[str], true: Iterable[int] = ()) -> None:
        # z3 reads the counts in the header, but does not use them.
        self._z3.from_string("\n".join(["p cnf 1 1", *clauses, *(f"{t} 0" for t in true), ""]))

    def possible(self, assumed: Iterable[int] = ()) -> bool:
        """If so, `is_true` tells how."""
        terms = [z3.Bool(each) if each > 0 else z3.Not(z3.Bool(-each)) for each in assumed]
        answer = self._z3.check(*terms)
        if answer == z3.unknown:
            raise GaveUpError
        self._model = None
        return bool(answer == z3.sat)

    def is_true(self, literal: int) -> bool:
        if self._model is None:
            self._model = self._z3.model()
        value = self._model.eval(z3.Bool(abs(literal)), model_completion=True)
        return bool(z3.is_true(value)) == (literal > 0)

    def true_among(self, variables: Iterable[int]) -> list[int]:
        return [variable for variable in variables if self.is_true(variable)]
