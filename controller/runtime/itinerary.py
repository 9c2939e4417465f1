"""Which routes `set FROM TO` means."""

from heapq import heappop, heappush

from controller.station.model import Station
from controller.station.plan import REVERSE


def itinerary(station: Station, start: str, end: str) -> tuple[str, ...]:
    """The chain of routes with the fewest reversed points, then the fewest routes; or none.

    It does not depend on the traffic: a train must not be sent a way that nobody chose.
    """
    onward: dict[str, list[tuple[str, str, int]]] = {}
    for route in station.routes.values():
        if len(route.moves) == 1:
            (move,) = route.moves
            if move.signal and move.exit:
                reversed_ = sum(p == REVERSE for step in move.steps for p in step.points.values())
                onward.setdefault(move.signal, []).append((route.name, move.exit, reversed_))
    frontier: list[tuple[int, int, tuple[str, ...], str]] = [(0, 0, (), start)]
    while frontier:
        cost, _, chain, at = heappop(frontier)
        if chain and at == end:
            return chain
        for name, exit_, reversed_ in onward.pop(at, ()):
            heappush(frontier, (cost + reversed_, len(chain) + 1, (*chain, name), exit_))
    return ()
