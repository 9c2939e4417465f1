"""`set FROM TO`: which routes it means, and seeing that all of them are set or none."""

from collections.abc import Callable
from heapq import heappop, heappush
from typing import NamedTuple

from controller.logic import bits
from controller.program.engine import Interlocking
from controller.program.expr import Bit
from controller.runtime.reports.state_reader import StateReader
from controller.runtime.requests import Request
from controller.station.model import Station
from controller.station.plan import REVERSE


def itinerary(
    station: Station, start: str, end: str, is_free: Callable[[str], bool] = lambda route: True
) -> tuple[str, ...]:
    """The chain of free routes with the fewest reversed points, then the fewest routes; or none."""
    onward: dict[str, list[tuple[str, str, int]]] = {}
    for route in station.routes.values():
        moves = route.journey
        if moves and moves[0].signal and moves[-1].exit:
            points = (at for move in moves for step in move.steps for at in step.points.values())
            way = (route.name, moves[-1].exit, sum(at == REVERSE for at in points))
            onward.setdefault(moves[0].signal, []).append(way)
    frontier: list[tuple[int, int, tuple[str, ...], str]] = [(0, 0, (), start)]
    while frontier:
        cost, _, chain, at = heappop(frontier)
        if chain and at == end:
            return chain
        for name, exit_, reversed_ in onward.pop(at, ()):
            if is_free(name):
                heappush(frontier, (cost + reversed_, len(chain) + 1, (*chain, name), exit_))
    return ()


class _Chain(NamedTuple):
    own: list[str]
    others: list[str]
    """Those that were in hand already. They are waited for, but not ours to cancel."""


class Chains:
    """No signal of a chain opens until the points of all its routes are proved. If one route fails
    before then, the others are cancelled."""

    def __init__(self, logic: Interlocking, reader: StateReader) -> None:
        self._logic, self._reader = logic, reader
        self._asking: _Chain | None = None
        self._laying: list[_Chain] = []
        self._doomed: list[str] = []
        self._points_wait = False
        self._raised: set[Bit] = set()

    def begin(self, routes: list[str], in_hand: list[str]) -> None:
        """The routes are asked for one in each scan. Meanwhile no point starts to move."""
        self._asking, self._points_wait = _Chain(routes, in_hand), True

    def end(self) -> bool:
        """Returns whether all were accepted, and none has failed since."""
        assert self._asking is not None
        chain, self._asking = self._asking, None
        self._laying.append(chain)
        return self._is_whole(chain)

    def due(self) -> Request | None:
        """The next route to cancel."""
        self._review()
        return Request("cancel", (self._doomed[0],)) if self._doomed else None

    def inputs(self) -> dict[Bit, bool]:
        """Those of the logic's inputs that must change."""
        if not (self._raised or self._points_wait):
            return {}
        self._review()
        self._points_wait = self._points_wait and bool(self._asking or self._doomed)
        chains = [*self._laying, self._asking] if self._asking else self._laying
        routes = [*self._doomed, *(route for chain in chains for route in chain.own)]
        raised = set(map(bits.withheld, routes))
        if self._points_wait:
            raised.add(bits.MORE_TO_COME)
        changed, self._raised = raised ^ self._raised, raised
        return {bit: bit in raised for bit in sorted(changed)}

    def _review(self) -> None:
        for chain in list(self._laying):
            awaited = filter(self._is_setting, [*chain.own, *chain.others])
            if not self._is_whole(chain):
                self._laying.remove(chain)
                self._doomed += chain.own
            elif all(map(self._is_laid, awaited)):
                self._laying.remove(chain)
        self._doomed = list(filter(self._is_setting, self._doomed))

    def _is_laid(self, route: str) -> bool:
        """One that waits for a train before it closes a road must not keep that train away."""
        waits = bits.no_train_yet(route)
        return self._logic[bits.laid(route)] or (waits in self._logic and self._logic[waits])

    def _is_whole(self, chain: _Chain) -> bool:
        failed = ("stopped", "cancelled", "releasing")
        others = map(self._reader.route_state, chain.others)
        return all(map(self._is_setting, chain.own)) and not any(s in failed for s in others)

    def _is_setting(self, route: str) -> bool:
        return self._reader.route_state(route) == "setting"
