"""Finding the paths from a signal to the next ones."""

import heapq
from collections.abc import Container, Iterator, Mapping
from itertools import count

from controller.station.network import Hop, Network
from controller.station.plan import NORMAL, REVERSE, Port

Path = tuple[Hop, ...]
Cost = tuple[int, float]

MAX_EFFORT = 3_000_000
"""The elements that the searches of one station may visit beyond a first look at each."""


class TooManyPaths(Exception):
    """The search was given up at `MAX_EFFORT`."""


class PathFinder:
    """A path never needs one point, or two coupled points, in two positions."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._effort = 0
        self._lever = {name: device.lever for name, device in network.plan.devices.items()}
        self._lever_at = {
            (name, position): device.lever_at(position)
            for name, device in network.plan.devices.items()
            if device.lever in device.contrary
            for position in device.positions
        }

    def cost(self, path: Path) -> Cost:
        """Fewest reversed points first, then the shortest."""
        length = sum(self._network.length(port) for port, _ in path)
        return sum(position == REVERSE for _, position in path), length

    def _exits(self, start: Port) -> Container[Port]:
        network = self._network
        return network.exit_at if start in network.shunts else network.main_exits

    def best(self, start: Port, given: Mapping[str, str], only: Port | None = None) -> list[Path]:
        """The best path to each exit, or to `only`, with the given points in their positions."""
        levers = self._levers(given)
        found, _ = self._cheapest(start, levers)
        paths = (
            self._made_possible(start, path, levers)
            for finish, path in found.items()
            if only in (None, finish)
        )
        return [path for path in paths if path is not None]

    def every(self, start: Port, given: Mapping[str, str]) -> Iterator[Path]:
        network, levers, exits = self._network, self._levers(given), self._exits(start)
        path: list[Hop] = []
        # For each element on the path: the ways not yet tried, and the lever that it has set.
        trail: list[tuple[Iterator[Hop], str | None]] = [(iter(network.onward[start]), None)]
        while trail:
            self._spend(1)
            hop = next(trail[-1][0], None)
            if hop is None:
                if (lever := trail.pop()[1]) is not None:
                    del levers[lever]
                del path[-1:]
                continue
            port, position = hop[0], self._needed(hop)
            lever = self._lever[port.element] if position is not None else None
            if lever is not None and levers.get(lever, position) != position:
                continue
            if port in exits:
                yield (*path, hop)
                continue
            # No loop is run twice: joining it and going round need its points both ways.
            if lever is None or position is None or lever in levers:
                lever = None
            else:
                levers[lever] = position
            path.append(hop)
            trail.append((iter(network.onward[port]), lever))

    def _levers(self, positions: Mapping[str, str]) -> dict[str, str]:
        lying = self._network.with_coupled(positions).items()
        return {self._lever[name]: self._lever_at.get((name, at), at) for name, at in lying}

    def _needed(self, hop: Hop) -> str | None:
        """The position of the lever. A point may lie contrary to it."""
        port, position = hop
        return position and self._lever_at.get((port.element, position), position)

    def _cheapest(self, start: Port, levers: Mapping[str, str]) -> tuple[dict[Port, Path], int]:
        """Dijkstra's search, and its effort. The paths may yet need a lever both ways."""
        network, exits = self._network, self._exits(start)
        order = count()
        came_by: dict[Port, tuple[Port, Hop]] = {}
        waiting: list[tuple[int, float, int, Port, Hop]] = []

        def go_on(port: Port, reversals: int, length: float) -> None:
            for hop in network.onward[port]:
                (ahead, position), needed = hop, self._needed(hop)
                if needed is None or levers.get(self._lever[ahead.element], needed) == needed:
                    cost = reversals + (position == REVERSE), length + network.length(ahead)
                    heapq.heappush(waiting, (*cost, next(order), port, hop))

        found = {}
        go_on(start, 0, 0.0)
        while waiting:
            reversals, length, _, before, hop = heapq.heappop(waiting)
            port = hop[0]
            if port in came_by:
                continue
            came_by[port] = before, hop
            if port not in exits:
                go_on(port, reversals, length)
                continue
            backwards = [hop]
            while before != start:
                before, hop = came_by[before]
                backwards.append(hop)
            found[port] = tuple(reversed(backwards))
        return found, len(came_by)

    def _made_possible(self, start: Port, path: Path, levers: dict[str, str]) -> Path | None:
        """Where a path needs a lever both ways, search again with it fixed each way in turn.

        Trying path after path instead would never end on a ladder that leads to a reversing loop.
        """
        finish, order = path[-1][0], count()
        waiting = [((0, 0.0), next(order), path, levers)]
        while waiting:
            _, _, path, levers = heapq.heappop(waiting)
            lever = self._needed_both_ways(path)
            if lever is None:
                return path
            for position in (NORMAL, REVERSE):
                fixed = levers | {lever: position}
                found, effort = self._cheapest(start, fixed)
                self._spend(effort)
                if (other := found.get(finish)) is not None:
                    heapq.heappush(waiting, (self.cost(other), next(order), other, fixed))
        return None

    def _needed_both_ways(self, path: Path) -> str | None:
        """The first such lever to be met again: at a reversing loop, the loop's own."""
        seen: dict[str, str] = {}
        for hop in path:
            if (position := self._needed(hop)) is not None:
                lever = self._lever[hop[0].element]
                if seen.setdefault(lever, position) != position:
                    return lever
        return None

    def _spend(self, effort: int) -> None:
        self._effort += effort
        if self._effort > MAX_EFFORT:
            raise TooManyPaths
