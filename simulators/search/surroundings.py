"""What lies round a route by the plan: the ways to bring a train to it, and what it could meet."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from controller.station.model import Move, Route, Station
from controller.station.plan import Port
from controller.station.stretches import Stretches
from simulators.railway.ground import Ground
from simulators.search.procedures import may_send
from simulators.search.signaller import Journey

_MOST_ROUTES = 6
_MOST_JOURNEYS = 5


class Surroundings:
    def __init__(self, station: Station) -> None:
        self.station, self.plan = station, station.plan
        self.ground = Ground(station.plan, station.timers.release)
        self.stretches = Stretches(station)
        self._ending_on: dict[Port, list[tuple[Route, Move]]] = defaultdict(list)
        for route in station.routes.values():
            for move in route.moves:
                self._ending_on[move.path[-1]].append((route, move))

    def journeys(self, route: Route, move: Move) -> list[Journey]:
        """The shortest first."""
        found: list[Journey] = []
        # Backwards from the move: where a train must come to, the routes from there on, and how
        # many of them follow its change of ends, if it makes one.
        chains: list[tuple[Port, tuple[str, ...], int]] = [(move.start, (route.name,), 0)]
        seen = {(move.start, False)}
        for start, names, turned in chains:
            run_up = self.stretches.run_up(start)
            rest = (names, move, turned and len(names) - turned)
            found += [
                Journey("place", ("on", port.element, "facing", port.side), *rest)
                for port in run_up
                if self.can_take_a_train(port.element)
            ]
            found += [
                Journey("send", ("from", end), *rest)
                for end, way in self.stretches.ways_in.items()
                if way[-1] == start and may_send(self.ground, end)
            ]
            if len(found) >= _MOST_JOURNEYS:
                break
            arrivals = [(start, turned)]
            if not (turned or found):
                arrivals += [(self.stretches.turned(port), len(names)) for port in run_up]
            for port, turns in arrivals:
                for earlier, before in self._ending_on[port]:
                    if (before.start, turns > 0) not in seen and len(names) < _MOST_ROUTES:
                        seen.add((before.start, turns > 0))
                        chains.append((before.start, (earlier.name, *names), turns))
        return found[:_MOST_JOURNEYS]

    def can_take_a_train(self, element: str) -> bool:
        return self.ground.is_plain(element) and self.plan.elements[element].detected

    def neighbours(self, route: Route) -> list[Route]:
        """Itself, then those that cross its path, then those that only come near it."""
        path = {port.element for move in route.moves for port in move.path}
        near = (
            r for r in self.station.routes.values() if self.near[r.name] & self.near[route.name]
        )
        return sorted(
            near,
            key=lambda other: (
                other is not route,
                path.isdisjoint(port.element for move in other.moves for port in move.path),
            ),
        )

    def ends_near(self, route: Route) -> list[str]:
        ways = self.stretches.ways_in.items()
        return [end for end, way in ways if way[-1].element in self.near[route.name]]

    def other_ways(self, start: Port, path: tuple[Port, ...]) -> Iterator[dict[Port, str | None]]:
        """Where else points could lead a train, as far as a track on which another could stand."""
        ways: list[dict[Port, str | None]] = [{start: None}]
        seen = {start}
        for way in ways:
            entry = self.plan.links.get(next(reversed(way)))
            for port, position in self.plan.ways_through(entry) if entry else ():
                if port not in seen:
                    seen.add(port)
                    if port not in path and self.can_take_a_train(port.element):
                        yield way | {port: position}
                    elif port not in self.ground.signal_at:
                        ways.append(way | {port: position})

    @cached_property
    def near(self) -> dict[str, set[str]]:
        """For each route, the elements of its way, its approach and the line ahead of it."""
        found: dict[str, set[str]] = {}
        for name, route in self.station.routes.items():
            elements = found[name] = set()
            for move in route.moves:
                ports = (move.start, *move.path, *self.stretches.line_ahead(move))
                sections = {*map(self.stretches.section, ports), *move.approach}
                sections.update(step.section for step in move.overlap)
                elements.update(e for each in sections for e in self.ground.elements_of[each])
        return found
