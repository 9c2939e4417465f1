"""Proving a station: each property is proved, refuted by a real run, or left undecided."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal, Protocol

from controller.logic.build import build_program
from controller.program.gc_pause import collector_paused
from controller.program.statements import Program
from controller.proof.agreement import difference
from controller.proof.circuit import Circuit
from controller.proof.claims import Claim, Property, Unit
from controller.proof.induction import Induction
from controller.proof.runs import Refutation, never_opened
from controller.proof.search import Search
from controller.proof.specification import specify
from controller.proof.workers import meanwhile, results
from controller.station.model import Station
from controller.station.names import listed

SECONDS = 60.0
"""The usual limit for one question to the solver, and for one search."""
SMALL = 16
"""A station of no more routes is taken as a whole. In a larger one, a search uses about so many."""
_UNITS_A_JOB = 40
_ROUTES_IN_MEMORY = 4500
"""Each worker takes a fifth of a megabyte for each route, and together they may take a gigabyte."""
_QUICK_LOOK = 3.0
"""Seconds in which most accidents are found."""
_ACCIDENTS = {"collision": Property.NO_COLLISION, "derailment": Property.NO_DERAILMENT}

Status = Literal["proved", "refuted", "undecided"]
Stages = Callable[[str, int, int], None]
"""Told what is being done, and how much of how much."""


class Accident(Protocol):
    """One that the simulator has played."""

    @property
    def kind(self) -> str: ...
    @property
    def accident(self) -> str: ...
    @property
    def story(self) -> list[str]: ...
    @property
    def scenario(self) -> str: ...


AccidentSearch = Callable[[Sequence[str], float], Accident | None]
"""Given the suspect routes, and seconds."""


@dataclass(frozen=True)
class Finding:
    property: Property
    status: Status
    claims: int
    """How many single statements make it up at this station."""
    refutation: Refutation | None = None
    accident: Accident | None = None
    doubts: tuple[str, ...] = ()
    """If it is undecided: the breaches that could be neither ruled out nor brought about."""


class Prover:
    @collector_paused()
    def __init__(
        self,
        station: Station,
        logic: Program | None = None,
        *,
        find_accident: AccidentSearch = lambda suspects, seconds: None,
        seconds: float = SECONDS,
        progress: Stages = lambda stage, done, total: None,
    ) -> None:
        """`logic` is for trying broken logic."""
        self._station, self._logic = station, logic or build_program(station)
        self._find_accident, self._seconds, self._progress = find_accident, seconds, progress
        self._is_small = len(station.routes) <= SMALL
        progress("Stating the properties", 0, 1)
        workers = 1 if self._is_small else _ROUTES_IN_MEMORY // len(station.routes)
        engine_runs = (
            lambda: tuple(never_opened(station, self._logic)),
            lambda: tuple(filter(None, [difference(station, Circuit(self._logic))])),
        )
        with meanwhile(engine_runs, workers) as runs:
            self._observer = specify(station, self._logic)
            self._unopened, self._differences = runs
        units = self._observer.units
        self._induction = Induction(self._observer, self._observer.circuit(), seconds)

        def failing(first: int) -> list[int]:
            some = units[first : first + _UNITS_A_JOB]
            return [unit.order for unit in some if not self._induction.holds(unit)]

        jobs = [partial(failing, first) for first in range(0, len(units), _UNITS_A_JOB)]
        self._failing: list[Unit] = []
        for done, orders in enumerate(results(jobs, workers), 1):
            self._failing += (units[order] for order in orders)
            progress("Proving", done, len(jobs))

    def findings(self) -> list[Finding]:
        return [self.finding(each) for each in Property]

    def finding(self, what: Property) -> Finding:
        claims = [c for unit in self._observer.units for c in unit.claims if c.property is what]
        if self._differences:
            fault = f"the controller's engine differs from the proved logic: {self._differences[0]}"
            return Finding(what, "undecided", len(claims), doubts=(fault,))
        if what is Property.ROUTES_OPEN:
            status: Status = "undecided" if self._unopened else "proved"
            return Finding(what, status, len(self._station.routes), doubts=self._unopened)
        if what in _ACCIDENTS.values():
            return self._about_trains(what, len(claims))
        unproved = [claim for claim in claims if claim in self._unproved]
        if not unproved:
            return Finding(what, "proved", len(claims))
        # In a large station these runs take minutes to find, and add little to an accident.
        if self._is_small or not self._plain_accident:
            self._progress(f"Looking for a run that breaks {what.key}", 0, 1)
            if refutation := self._search.refute(*self._suspects(unproved), self._seconds):
                return Finding(what, "refuted", len(claims), refutation)
        doubts = tuple(dict.fromkeys(claim.breach for claim in unproved))
        return Finding(what, "undecided", len(claims), doubts=doubts)

    @cached_property
    def _search(self) -> Search:
        return Search(self._station, self._observer)

    @cached_property
    def _unproved(self) -> set[Claim]:
        """Of the claims about signalling."""
        return self._settle(set(), with_trains=False)

    @collector_paused()
    def _settle(self, failed: set[Claim], with_trains: bool) -> set[Claim]:
        units = [unit for unit in self._observer.units if unit.with_trains == with_trains]
        failing = [unit for unit in self._failing if unit.with_trains == with_trains]
        failed = self._induction.unit_by_unit(units, failing, failed)
        if self._is_small and any(c.property and c.unit.with_trains == with_trains for c in failed):
            return self._induction.all_at_once(failed, with_trains)
        return failed

    @cached_property
    def _plain_accident(self) -> Accident | None:
        """Most are found sooner than the proof could be shown to fail."""
        self._progress("Looking for an accident", 0, 1)
        return self._find_accident(self._suspect_routes(), min(_QUICK_LOOK, self._seconds))

    @cached_property
    def _trains(self) -> Accident | bool:
        """An accident, or else whether it is proved that there can be none."""
        if not self._failing:
            return True
        if self._plain_accident:
            return self._plain_accident
        failed = self._settle(self._unproved, with_trains=True)
        if not any(claim.property in _ACCIDENTS.values() for claim in failed):
            return True
        self._progress("Looking further for an accident", 0, 1)
        return self._find_accident(self._suspect_routes(), self._seconds) or False

    def _suspect_routes(self) -> list[str]:
        """A unit of few routes points at its fault more exactly than one of many."""
        units = sorted(self._failing, key=lambda unit: len(unit.routes))
        return list(dict.fromkeys(route for unit in units for route in unit.routes))

    def _about_trains(self, what: Property, claims: int) -> Finding:
        found = self._trains
        if found is True:
            return Finding(what, "proved", claims)
        if found is False:
            near = listed(self._suspect_routes()[:SMALL]) or "the track that no route uses"
            doubt = f"the proof does not hold round {near}, but no accident was found there"
            if unseen := [name for name, seen in self._station.plan.sections.items() if not seen]:
                doubt += f". A detector on {listed(unseen[:SMALL], 'or')} may settle it"
        elif _ACCIDENTS[found.kind] is what:
            return Finding(what, "refuted", claims, accident=found)
        else:
            doubt = f"its proof rests on {_ACCIDENTS[found.kind].key}, so mend that first"
        return Finding(what, "undecided", claims, doubts=(doubt,))

    def _suspects(self, unproved: Sequence[Claim]) -> tuple[Sequence[Claim], Collection[str]]:
        """The claims to try to break, and the routes to do it with."""
        if self._is_small:
            return unproved, self._station.routes

        def leans_on_failures(unit: Unit) -> bool:
            return any(claim in self._unproved for claim in unit.given)

        units: set[Unit] = set()
        routes: set[str] = set()
        for unit in sorted(dict.fromkeys(c.unit for c in unproved), key=leans_on_failures):
            if len(routes) < SMALL:
                units.add(unit)
                routes.update(unit.routes)
        return [claim for claim in unproved if claim.unit in units], routes
