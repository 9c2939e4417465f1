"""Requests that wait for their moment: queued routes, automatic routes, and barriers to raise."""

from collections.abc import Iterable, Mapping

from controller.logic import bits, life_cycles
from controller.program.engine import Interlocking
from controller.program.expr import Bit
from controller.program.reasons import Reasons
from controller.runtime.desk.rests import build_rests
from controller.runtime.reports.event_log import EventLog
from controller.runtime.requests import Request
from controller.station.model import Station


class StandingOrders:
    def __init__(
        self, station: Station, logic: Interlocking, reasons: Reasons, log: EventLog
    ) -> None:
        self._logic, self._reasons, self._log = logic, reasons, log
        self._rests = Interlocking(build_rests(station.plan))
        self.automatic: set[str] = set()
        self._waiting: dict[Request, list[Bit]] = {}
        """In order of arrival, each with the judgements of which it waits for any."""
        self._stuck_on: dict[Request, list[Bit]] = {}
        """What was read to find that an order must wait. Until that changes, it still must."""

    @property
    def queued(self) -> set[str]:
        return {request.words[0] for request in self._waiting if request.verb != "move"}

    def queue(self, route: str, again: Iterable[Bit] = ()) -> None:
        self.wait_for(Request("set", (route,)), [*again, bits.accepted(route)])

    def wait_for(self, request: Request, judgements: list[Bit]) -> None:
        self._waiting[request] = judgements
        self._stuck_on.pop(request, None)

    def was_set(self, route: str) -> None:
        for verb in ("set", "call-on"):
            self._drop(Request(verb, (route,)))

    def forget(self, route: str) -> bool:
        """Returns whether there was anything to forget."""
        known = route in self.queued or route in self.automatic
        self.was_set(route)
        self.automatic.discard(route)
        return known

    def forget_all(self) -> None:
        self._waiting.clear()
        self._stuck_on.clear()
        self.automatic.clear()

    def watch(self, inputs: Mapping[Bit, bool], changes: Mapping[Bit, bool]) -> None:
        if self._stuck_on:
            changed = changes.keys() | inputs.keys()
            self._stuck_on = {r: b for r, b in self._stuck_on.items() if changed.isdisjoint(b)}
        if self._rests.program.outputs:
            self._watch_rests({**inputs, **changes})
        if not self.automatic:
            return
        for bit, value in changes.items():
            if bit.kind == "route" and value and bit.of[0] in self.automatic:
                # Only a train sets it off again. After a fault it waits for the signaller (rule 4).
                if bit.of[2] == life_cycles.ARRIVED:
                    self.queue(bit.of[0])
                elif bit.of[2] == life_cycles.CANCELLED:
                    self.forget(bit.of[0])
                    self._log.note("route", bit.of[0], f"{bit.of[0]} will not set itself again")

    def due(self) -> Request | None:
        """The oldest order that could be met now. It stands until it has been met, but one that
        only waited for a train to stop is made once, and may then be refused."""
        for request, judgements in self._waiting.items():
            if request not in self._stuck_on:
                read: list[Bit] = []
                if any(self._reasons.allows(judgement, read) for judgement in judgements):
                    if judgements[0].kind == bits.all_still().kind:
                        self._drop(request)
                    return request
                self._stuck_on[request] = read
        return None

    def _watch_rests(self, changes: Mapping[Bit, bool]) -> None:
        read = {bit: value for bit, value in changes.items() if bit in self._rests}
        news = self._rests.step(0, read)
        if not news or news.keys().isdisjoint(self._rests.program.outputs):
            return
        # All are filed afresh, so that they are met in the order of the plan, as on a PLC.
        for bit in self._rests.program.outputs:
            request = Request("move", bit.of)
            wanted = news.get(bit, request in self._waiting)
            self._drop(request)
            if wanted:
                self._waiting[request] = [bits.move_accepted(*bit.of)]

    def _drop(self, request: Request) -> None:
        self._waiting.pop(request, None)
        self._stuck_on.pop(request, None)
