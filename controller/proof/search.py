"""Looking for a real run from power-on that breaks a claim.

The shortest run comes first, with every input free. Then one is sought that is easier to believe:
in which only trains and the signaller act or, failing that, in which the controller itself is well.
Timers keep real time here, and a run counts only when the real engine has repeated it.
"""

import time
from collections.abc import Callable, Collection, Sequence, Set
from enum import Enum, auto

from controller.logic import bits
from controller.program.expr import Bit, Expr, any_of
from controller.program.statements import Timer
from controller.proof.circuit import Circuit
from controller.proof.claims import Claim, Observer
from controller.proof.formula import NO, Formula, GaveUpError, Solver
from controller.proof.model_field import flip, in_a_field
from controller.proof.runs import SCAN, Refutation, Runner, replay
from controller.station.model import Station

LONGEST = 16
"""Scans in the longest run that is looked for. A wait of any length is one scan."""
SETTLING = 3
"""Scans that a well-behaved start-up takes. The last is the wait for the track to be believed."""
_DETOUR = 6
_PATIENCE = 2
_TRIES = 8
_WAIT = "wait"
_OF_A_ROUTE = {
    ask("").kind
    for ask in (bits.ask_set, bits.ask_call_on, bits.ask_auto, bits.ask_cancel, bits.ask_release)
}
_TRAINS = flip(bits.track_clear("")).kind
_WIRING = {flip(bit("")).kind for bit in (bits.track_read, bits.contacts_read, bits.contact)}


class _Freedom(Enum):
    TRAINS = auto()
    WIRING = auto()
    ANYTHING = auto()


class Search:
    def __init__(self, station: Station, observer: Observer) -> None:
        self._watched = observer.program()
        self._program = in_a_field(self._watched, station.plan)
        timers = (each for each in self._program.statements() if isinstance(each, Timer))
        self._lengths = {each.bit: each.milliseconds for each in timers if each.milliseconds > SCAN}
        lengths = sorted(set(self._lengths.values()))
        self._waits = {Bit(_WAIT, (str(length),)): length for length in lengths}
        self._settling = round(station.longest_clear_time * 1000)
        self._circuit = Circuit(self._program, self._expiry)

    def refute(
        self, claims: Sequence[Claim], routes: Collection[str], seconds: float
    ) -> Refutation | None:
        """Only `routes` are asked for. Each of the three searches may take `seconds`."""
        shortest = self._search(claims, routes, _Freedom.ANYTHING, LONGEST, seconds)
        if shortest is None:
            return None
        longest = len(shortest.scans) + SETTLING + _DETOUR
        return self._with_shortest_waits(
            self._search(claims, routes, _Freedom.TRAINS, longest, seconds)
            or self._search(claims, routes, _Freedom.WIRING, longest, seconds)
            or shortest
        )

    def _with_shortest_waits(self, run: Refutation) -> Refutation:
        """To the solver any wait that is long enough will do, but a reader looks for its timer."""
        number = 0
        while number < len(run.scans):
            scan, choices = run.scans[number], [(each.chosen, each.wait) for each in run.scans]
            ran_out = {self._lengths.get(bit, 0) for bit, value in scan.changes.items() if value}
            least = self._settling if number < SETTLING else 0
            for wait in sorted(each for each in ran_out if max(least, 1) <= each < scan.wait):
                choices[number] = (scan.chosen, wait)
                if shorter := replay(Runner(self._program), choices, [run.claim], self._watched):
                    run = shorter
                    break
            number += 1
        return run

    def _expiry(self, timer: Timer) -> Expr:
        enough = (wait for wait, length in self._waits.items() if length >= timer.milliseconds)
        return timer.milliseconds <= SCAN or any_of(*enough)

    def _limits(
        self, routes: Collection[str], freedom: _Freedom
    ) -> Callable[[Bit, int], bool | None]:
        def given(bit: Bit, scan: int) -> bool | None:
            if bit == bits.RESTART and (scan == 0 or freedom is not _Freedom.ANYTHING):
                return scan == 0
            if bit.kind in _OF_A_ROUTE and bit.of[0] not in routes:
                return False
            if freedom is _Freedom.ANYTHING:
                return None
            if scan < SETTLING:
                return scan == SETTLING - 1 and self._waits.get(bit) == self._settling
            allowed = (
                bit in self._waits
                or bit in self._circuit.requests
                or bit.kind == _TRAINS
                or (freedom is _Freedom.WIRING and bit.kind in _WIRING)
            )
            return None if allowed else False

        return given

    def _search(
        self,
        claims: Sequence[Claim],
        routes: Collection[str],
        freedom: _Freedom,
        longest: int,
        seconds: float,
    ) -> Refutation | None:
        given = self._limits(routes, freedom)
        formula, solver = Formula(self._circuit, given=given), Solver(seconds)
        nodes = [self._circuit.after_scan(claim.expr) for claim in claims]
        deadline, known = time.monotonic() + seconds, 0

        def breach(*scans: int) -> int:
            nonlocal known
            hold = formula.all_of([formula.literal(node, k) for k in scans for node in nodes])
            if freedom is _Freedom.TRAINS:
                known = self._keep_waits_quiet(formula, solver, known)
            solver.add(formula.take_gates())
            return -hold

        for last in range(longest):
            try:
                for _ in range(_TRIES):
                    if time.monotonic() > deadline:
                        return None
                    if (now := breach(last)) == NO or not solver.possible([now]):
                        break
                    # A little more time lets the points move of themselves, and so saves faults.
                    end = last + (_PATIENCE if freedom is not _Freedom.ANYTHING else 0)
                    chosen = self._fewest(formula, solver, breach(*range(last, end + 1)))
                    if found := self._replay(chosen, given, end, claims):
                        return found
                    # Several short waits have added up to a longer one, which is not modelled.
                    waits = [formula.inputs[each] for each in chosen if each[0] in self._waits]
                    solver.add([], [-formula.all_of(waits)])
                    solver.add(formula.take_gates())
            except GaveUpError:
                return None
        return None

    def _keep_waits_quiet(self, formula: Formula, solver: Solver, known: int) -> int:
        """Nothing happens at the very moment at which a wait ends."""
        fresh = [each for each in list(formula.inputs.items())[known:] if each[0][0].kind != _WAIT]
        both = [
            formula.all_of([variable, formula.holds(wait, scan)])
            for (_, scan), variable in fresh
            for wait in self._waits
        ]
        solver.add(formula.take_gates(), [-each for each in both])
        return len(formula.inputs)

    def _fewest(self, formula: Formula, solver: Solver, goal: int) -> list[tuple[Bit, int]]:
        """Choices that reach the goal: of as few sorts as will do, and none that is not needed."""
        choices = {variable: choice for choice, variable in formula.inputs.items()}
        allowed = set(choices)

        def drop(groups: Sequence[Set[int]]) -> None:
            """All of them if that can be done, else what can be of each half."""
            dropped = set().union(*groups)
            none_else = formula.all_of([-v for v in choices if v in dropped or v not in allowed])
            solver.add(formula.take_gates())
            if solver.possible([goal, none_else]):
                allowed.difference_update(dropped)
            elif len(groups) > 1:
                drop(groups[: len(groups) // 2])
                drop(groups[len(groups) // 2 :])

        def used() -> list[int]:
            drop([])
            allowed.intersection_update(solver.true_among(allowed))
            return sorted(allowed)

        kinds = {bit.kind for bit, _ in choices.values()} - _OF_A_ROUTE - {_WAIT}
        in_turn = sorted(kinds, key=lambda kind: (kind != "restart", kind == _TRAINS, kind))
        drop([{v for v, (bit, _) in choices.items() if bit.kind == kind} for kind in in_turn])
        # Twice, as dropping one choice may have made another needless.
        for _ in range(2):
            drop([{variable} for variable in used()])
        return [choices[variable] for variable in used()]

    def _replay(
        self,
        chosen: list[tuple[Bit, int]],
        given: Callable[[Bit, int], bool | None],
        last: int,
        claims: Sequence[Claim],
    ) -> Refutation | None:
        choices = []
        for scan in range(last + 1):
            true = {bit for bit, when in chosen if when == scan}
            true |= {bit for bit in (bits.RESTART, *self._waits) if given(bit, scan)}
            wait = max((self._waits.get(bit, SCAN) for bit in true), default=SCAN)
            choices.append((true - self._waits.keys(), wait))
        return replay(Runner(self._program), choices, claims, self._watched)
