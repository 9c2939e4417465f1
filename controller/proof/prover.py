"""Proving a station: each property is proved, refuted by a real run, or left undecided."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

from controller.logic.build import build_program
from controller.program.gc_pause import collector_paused
from controller.program.statements import Program
from controller.proof.circuit import Circuit
from controller.proof.claims import Claim, Property, Unit
from controller.proof.induction import Induction
from controller.proof.runs import Refutation, never_opened
from controller.proof.search import Search
from controller.proof.specification import specify
from controller.station.model import Station

SECONDS = 60.0
"""The usual limit for one question to z3, and for one search."""
SMALL = 16
"""A station of no more routes is taken as a whole. In a larger one, a search uses about so many."""

Status = Literal["proved", "refuted", "undecided"]
Stages = Callable[[str, int, int], None]
"""Told what is being done, and how much of how much."""


@dataclass(frozen=True)
class Finding:
    property: Property
    status: Status
    claims: int
    """How many single statements make it up at this station."""
    refutation: Refutation | None = None
    doubts: tuple[str, ...] = ()
    """If it is undecided: the breaches that could be neither ruled out nor brought about."""


class Prover:
    @collector_paused()
    def __init__(
        self,
        station: Station,
        logic: Program | None = None,
        *,
        seconds: float = SECONDS,
        progress: Stages = lambda stage, done, total: None,
    ) -> None:
        """`logic` is for trying broken logic."""
        self._station, self._logic = station, logic or build_program(station)
        self._seconds, self._progress = seconds, progress
        progress("Stating the properties", 0, 1)
        self._observer = specify(station, self._logic)
        self._search: Search | None = None
        circuit = Circuit(self._observer.program())
        induction = Induction(circuit, self._observer.units, seconds)
        self._unproved = induction.unit_by_unit(partial(progress, "Proving"))
        if len(station.routes) <= SMALL and any(claim.property for claim in self._unproved):
            self._unproved = induction.all_at_once(self._unproved)

    def findings(self) -> list[Finding]:
        return [self.finding(each) for each in Property]

    def finding(self, what: Property) -> Finding:
        if what is Property.ROUTES_OPEN:
            progress = partial(self._progress, "Opening each signal")
            doubts = tuple(never_opened(self._station, self._logic, progress))
            status: Status = "undecided" if doubts else "proved"
            return Finding(what, status, len(self._station.routes), doubts=doubts)
        claims = [c for unit in self._observer.units for c in unit.claims if c.property is what]
        unproved = [claim for claim in claims if claim in self._unproved]
        if not unproved:
            return Finding(what, "proved", len(claims))
        self._progress(f"Looking for a run that breaks {what.key}", 0, 1)
        self._search = self._search or Search(self._station, self._observer)
        if refutation := self._search.refute(*self._suspects(unproved), self._seconds):
            return Finding(what, "refuted", len(claims), refutation)
        doubts = tuple(dict.fromkeys(claim.breach for claim in unproved))
        return Finding(what, "undecided", len(claims), doubts=doubts)

    def _suspects(self, unproved: Sequence[Claim]) -> tuple[Sequence[Claim], Collection[str]]:
        """The claims to try to break, and the routes to do it with."""
        if len(self._station.routes) <= SMALL:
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
