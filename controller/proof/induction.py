"""Proving claims for runs of any length: they hold after the first scan, and every scan keeps them.

Each unit is first tried on its own, taking the claims of the others for granted. If all hold, that
is the proof. If not, a claim that fails is struck out, and all that leant on it is proved again
without it. What is left at the end leans on nothing but itself.
"""

import marshal
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from hashlib import sha256
from typing import NamedTuple

from controller.logic.bits import RESTART
from controller.program.expr import Bit
from controller.proof.circuit import Circuit, Node
from controller.proof.claims import Claim, Observer, Unit
from controller.proof.formula import YES, Formula, GaveUpError, Solver


class _Step(NamedTuple):
    formula: Formula
    now: dict[Claim, int]
    before: dict[Claim, int]
    facts: list[int]


class Induction:
    def __init__(self, observer: Observer, circuit: Circuit, seconds: float) -> None:
        """`seconds` is the limit for each question to the solver."""
        self._observer, self._circuit, self._seconds = observer, circuit, seconds
        self._nodes: dict[Claim, Node] = {}
        self._holding: set[bytes] = set()
        """The questions that have been answered. Units of one shape ask the very same one."""
        # Any start is a crash that follows this one scan, in which nothing is read or kept.
        self._first = Formula(circuit, given=lambda bit, scan: bit == RESTART)

    def holds(self, unit: Unit) -> bool:
        """If the claims that it is given do."""
        try:
            return not self._false_at_first(unit.claims) and self._all_hold(self._step_of(unit, ()))
        except GaveUpError:
            return False

    def unit_by_unit(
        self, units: Sequence[Unit], failing: Iterable[Unit], failed: Collection[Claim] = ()
    ) -> set[Claim]:
        """The claims that are not proved, when each unit sees only its own part of the logic.

        `failing` are those of the units that did not hold, and `failed` claims of other units.
        """
        users: dict[Claim, list[Unit]] = defaultdict(list)
        for unit in units:
            for claim in unit.given:
                users[claim].append(unit)
        lost = {*failed, *(c for unit in failing for c in self._false_at_first(unit.claims))}
        waiting = {*failing, *(user for claim in lost for user in users[claim])}
        deadline = time.monotonic() + self._seconds
        while waiting:
            unit = min(waiting, key=lambda each: each.order)
            struck = self._strike_out(self._step_of(unit, lost))
            lost |= struck
            # The claims about trains hold only until the first accident, so all fall together.
            fallen = any(claim.property and claim in lost for claim in unit.claims)
            if unit.with_trains and (fallen or time.monotonic() > deadline):
                return lost.union(*(each.claims for each in units))
            # In this order, as a unit may be given a claim of its own.
            waiting.remove(unit)
            waiting.update(user for claim in struck for user in users[claim])
        return lost

    def all_at_once(self, failed: set[Claim], with_trains: bool) -> set[Claim]:
        """Those that still fail with the whole logic in view, which only a small station allows."""
        units = [unit for unit in self._observer.units if unit.with_trains <= with_trains]
        proved = [claim for unit in units for claim in unit.claims if claim not in failed]
        own = [unit for unit in units if unit.with_trains == with_trains]
        left = [c for unit in own for c in unit.claims if c in failed]
        left += [c for unit in own for c in unit.spares]
        false = self._false_at_first(left)
        claims = [claim for claim in left if claim not in false]
        step = self._step(claims, proved, proved, lambda bit: True, with_trains)
        return failed.difference(claims) | self._strike_out(step)

    def _false_at_first(self, claims: Iterable[Claim]) -> set[Claim]:
        literals = self._literals(self._first, claims, 0)
        return {claim for claim, literal in literals.items() if literal != YES}

    def _step_of(self, unit: Unit, failed: Collection[Claim]) -> _Step:
        given = [claim for claim in dict.fromkeys(unit.given) if claim not in failed]
        earlier = [claim for claim in given if claim.unit.order < unit.order]
        own = [claim for claim in unit.claims if claim not in failed]
        return self._step(own, given, earlier, unit.opens, unit.with_trains)

    def _step(
        self,
        claims: Sequence[Claim],
        given: Iterable[Claim],
        given_now: Iterable[Claim],
        opens: Callable[[Bit], bool],
        with_trains: bool,
    ) -> _Step:
        readings = self._observer.readings if with_trains else {}
        barred = self._observer.barred if with_trains else {}
        formula = Formula(self._circuit, opens=opens, readings=readings, barred=barred)
        now = self._literals(formula, claims, 1)
        before = self._literals(formula, (claim for claim in claims if claim.carried), 0)
        facts = [
            *self._literals(formula, (claim for claim in given if claim.carried), 0).values(),
            *self._literals(formula, given_now, 1).values(),
        ]
        return _Step(formula, {c: each for c, each in now.items() if each != YES}, before, facts)

    def _literals(self, formula: Formula, claims: Iterable[Claim], scan: int) -> dict[Claim, int]:
        literals = {}
        for claim in claims:
            if claim not in self._nodes:
                self._nodes[claim] = self._circuit.after_scan(claim.expr)
            literals[claim] = formula.literal(self._nodes[claim], scan)
        return literals

    def _all_hold(self, step: _Step) -> bool:
        if not step.now:
            return True
        some_fail = -step.formula.all_of(list(step.now.values()))
        gates, true = step.formula.take_gates(), [*step.facts, *step.before.values(), some_fail]
        shape = sha256(marshal.dumps((gates, true), 2)).digest()
        if shape not in self._holding:
            solver = Solver(self._seconds)
            solver.add_only_for(gates, true)
            if solver.possible():
                return False
            self._holding.add(shape)
        return True

    def _strike_out(self, step: _Step) -> set[Claim]:
        """Strike out the claims that can be false now, until those that are left cannot."""
        formula, left, before, facts = step
        struck: set[Claim] = set()
        solver = Solver(self._seconds)
        solver.add(formula.take_gates(), facts)
        try:
            while left:
                assumed = [literal for claim, literal in before.items() if claim not in struck]
                question = formula.all_of([*assumed, -formula.all_of(list(left.values()))])
                solver.add(formula.take_gates())
                if not solver.possible([question]):
                    break
                struck.update(claim for claim in left if not solver.is_true(left[claim]))
                left = {claim: literal for claim, literal in left.items() if claim not in struck}
                if any(claim.property and claim.unit.with_trains for claim in struck):
                    return set(step.now)
        except GaveUpError:
            return set(step.now)
        return struck
