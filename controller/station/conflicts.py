"""Which routes and groups exclude one another.

A set of routes is kept as the bits of an integer, so that thousands are compared at once.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import compress

from controller.station.model import Route, Station

_BITS = bytes.maketrans(b"01", b"\0\1")


class Claims:
    """The routes that claim each thing, by the way in which they claim it."""

    def __init__(self) -> None:
        self._ways: defaultdict[str, dict[str | None, int]] = defaultdict(dict)

    def add(self, thing: str, way: str | None, routes: int) -> None:
        ways = self._ways[thing]
        ways[way] = ways.get(way, 0) | routes

    def otherwise(self, thing: str, way: str | None) -> int:
        """The routes that claim the thing in any other way."""
        routes = 0
        for other, claimants in self._ways[thing].items():
            if other != way:
                routes |= claimants
        return routes


class Conflicts(Mapping[str, tuple[str, ...]]):
    """For each route, those that cannot be set with it, in the order of the table."""

    def __init__(self, station: Station) -> None:
        self._station = station
        self._names = tuple(station.routes)
        self._index = {name: index for index, name in enumerate(self._names)}
        self.everything = (1 << len(self._names)) - 1
        self.positions = Claims()
        self.opening: defaultdict[str, int] = defaultdict(int)
        self._stopping: defaultdict[str, int] = defaultdict(int)
        self.on_path: defaultdict[str, int] = defaultdict(int)
        self._in_overlap: defaultdict[str, int] = defaultdict(int)
        self._paths_by_signal = Claims()
        self._overlaps_by_exit = Claims()
        self._in_a_set: defaultdict[str, int] = defaultdict(int)
        for members in station.exclusive:
            routes = sum(self.bit(name) for name in set(members))
            for name in members:
                self._in_a_set[name] |= routes
        for route in station.routes.values():
            self._add(route, self.bit(route.name))

    def bit(self, name: str) -> int:
        return 1 << self._index[name]

    def _add(self, route: Route, bit: int) -> None:
        for device, position in route.positions.items():
            self.positions.add(device, position, bit)
        for signal in route.signals:
            self.opening[signal] |= bit
        for signal in _kept_at_stop(route):
            self._stopping[signal] |= bit
        for move in route.moves:
            for step in move.steps:
                self.on_path[step.section] |= bit
                self._paths_by_signal.add(step.section, move.entrance, bit)
            for step in move.overlap:
                self._in_overlap[step.section] |= bit
                self._overlaps_by_exit.add(step.section, move.exit, bit)

    def parallel(self, name: str) -> int:
        """The routes that can be set with this one."""
        route = self._station.routes[name]
        if self._station.one_at_a_time:
            return 0
        against = self.bit(name) | self._in_a_set[name]
        for device, position in route.positions.items():
            against |= self.positions.otherwise(device, position)
        for signal in route.signals:
            against |= self.opening[signal] | self._stopping[signal]
        for signal in _kept_at_stop(route):
            against |= self.opening[signal]
        # An overlap may be shared with the path that carries on from its signal, and no other.
        for move in route.moves:
            for step in move.steps:
                against |= self.on_path[step.section]
                against |= self._overlaps_by_exit.otherwise(step.section, move.entrance)
            for step in move.overlap:
                against |= self._in_overlap[step.section]
                against |= self._paths_by_signal.otherwise(step.section, move.exit)
        return self.everything & ~against

    def count(self, name: str) -> int:
        return len(self) - 1 - self.parallel(name).bit_count()

    def __getitem__(self, name: str) -> tuple[str, ...]:
        against = self.everything & ~self.parallel(name) & ~self.bit(name)
        return tuple(compress(self._names, f"{against:b}".encode()[::-1].translate(_BITS)))

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def conflicts(station: Station) -> Conflicts:
    """Each list is worked out when it is asked for: all of them may be too many to hold."""
    return Conflicts(station)


def _kept_at_stop(route: Route) -> Iterator[str]:
    yield from route.at_stop
    for move in route.moves:
        for step in move.steps:
            yield from step.flank_signals
