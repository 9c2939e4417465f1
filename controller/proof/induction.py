"""Proving claims for runs of any length: they hold after the first scan, and every scan keeps them.

A claim that fails either test is struck out, and all that leant on it is proved again without it.
What is left at the end leans on nothing but itself.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from controller.logic.bits import RESTART
from controller.program.expr import Bit
from controller.proof.circuit import Circuit, Node
from controller.proof.claims import Claim, Unit
from controller.proof.formula import YES, Formula, GaveUpError, Solver

Progress = Callable[[int, int], None]
"""Told how much is done, of how much."""


class Induction:
    def __init__(self, circuit: Circuit, units: Sequence[Unit], seconds: float) -> None:
        """`seconds` is the limit for each question to z3."""
        self._circuit, self._units, self._seconds = circuit, units, seconds
        self._nodes: dict[Claim, Node] = {}
        self._claims = [claim for unit in units for claim in (*unit.claims, *unit.spares)]
        self._false_at_first = self._first_scan()

    def unit_by_unit(self, progress: Progress) -> set[Claim]:
        """The claims that are not proved, when each unit sees only its own part of the logic."""
        failed = set(self._false_at_first)
        users: dict[Claim, list[Unit]] = defaultdict(list)
        for unit in self._units:
            for claim in unit.given:
                users[claim].append(unit)
        waiting = set(self._units)
        while waiting:
            for unit in sorted(waiting, key=lambda each: each.order):
                progress(len(self._units) - len(waiting), len(self._units))
                given = [claim for claim in dict.fromkeys(unit.given) if claim not in failed]
                earlier = [claim for claim in given if claim.unit.order < unit.order]
                own = [claim for claim in unit.claims if claim not in failed]
                struck = self._step(own, given, earlier, unit.opens)
                failed |= struck
                waiting.update(user for claim in struck for user in users[claim])
                waiting.remove(unit)
        return failed

    def all_at_once(self, failed: set[Claim]) -> set[Claim]:
        """Those that still fail with the whole logic in view, which only a small station allows."""
        proved = [claim for unit in self._units for claim in unit.claims if claim not in failed]
        settled = self._false_at_first.union(proved)
        claims = [claim for claim in self._claims if claim not in settled]
        return self._false_at_first | self._step(claims, proved, proved, lambda bit: True)

    def _first_scan(self) -> set[Claim]:
        formula = Formula(self._circuit, given=lambda bit, scan: bit == RESTART or None)
        return self._strike_out(formula, self._literals(formula, self._claims, 0), {}, [])

    def _step(
        self,
        claims: Sequence[Claim],
        given: Iterable[Claim],
        given_now: Iterable[Claim],
        opens: Callable[[Bit], bool],
    ) -> set[Claim]:
        formula = Formula(self._circuit, opens=opens)
        now = self._literals(formula, claims, 1)
        before = self._literals(formula, (claim for claim in claims if claim.carried), 0)
        facts = [
            *self._literals(formula, (claim for claim in given if claim.carried), 0).values(),
            *self._literals(formula, given_now, 1).values(),
        ]
        return self._strike_out(formula, now, before, facts)

    def _literals(self, formula: Formula, claims: Iterable[Claim], scan: int) -> dict[Claim, int]:
        literals = {}
        for claim in claims:
            if claim not in self._nodes:
                self._nodes[claim] = self._circuit.after_scan(claim.expr)
            literals[claim] = formula.literal(self._nodes[claim], scan)
        return literals

    def _strike_out(
        self, formula: Formula, now: dict[Claim, int], before: dict[Claim, int], facts: list[int]
    ) -> set[Claim]:
        """Strike out the claims that can be false now, until those that are left cannot."""
        left = {claim: literal for claim, literal in now.items() if literal != YES}
        struck: set[Claim] = set()
        if not left:
            return struck
        some_fail = -formula.all_of(list(left.values()))
        clauses = formula.take_clauses()
        try:
            # Nearly always none can, and z3 is quicker if it need not keep the question open.
            solver = Solver(self._seconds)
            solver.add(clauses, [*facts, *before.values(), some_fail])
            if not solver.possible():
                return struck
            solver = Solver(self._seconds)
            solver.add(clauses, facts)
            while left:
                assumed = [literal for claim, literal in before.items() if claim not in struck]
                question = formula.all_of([*assumed, -formula.all_of(list(left.values()))])
                solver.add(formula.take_clauses())
                if not solver.possible([question]):
                    break
                struck.update(claim for claim in left if not solver.is_true(left[claim]))
                left = {claim: literal for claim, literal in left.items() if claim not in struck}
        except GaveUpError:
            return set(now)
        return struck
