"""Walking the track plan.

A place on a walk is the port by which a train leaves an element, so it gives the direction too.
Nothing here recurses: a line may be thousands of elements long.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import groupby

from controller.station.model import Step
from controller.station.plan import Plan, Port

Hop = tuple[Port, str | None]
"""A way through one element: the port by which it is left, and the position that this needs."""


class Network:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.signal_at = {
            signal.at: name for name, signal in plan.signals.items() if signal.distant_for is None
        }
        """The main and shunt signals."""
        self.shunts = {
            at
            for at, name in self.signal_at.items()
            if plan.signals[name].shunt and at in plan.links
        }
        """Where a shunt signal stands that a main route could run past."""
        self.end_at = {end.at: end for end in plan.ends.values()}
        self.exit_at = {port: end.name for port, end in self.end_at.items()} | self.signal_at
        """Where a move finishes."""
        self.main_exits = self.exit_at.keys() - self.shunts
        """Where a main route does."""
        self.onward: dict[Port, list[Hop]] = {port: [] for port in self.end_at}
        """The ways through the next element."""
        self.onward |= {port: plan.ways_through(entry) for port, entry in plan.links.items()}
        self._passable: dict[str, dict[str, str]] = {}
        for name, device in plan.devices.items():
            if device.passable is not None:
                for section in device.sections:
                    self._passable.setdefault(section, {})[name] = device.passable
        self._approaches: dict[Port, tuple[str, ...]] = {}

    def section(self, port: Port) -> str:
        return self.plan.elements[port.element].section

    def length(self, port: Port) -> float:
        return self.plan.elements[port.element].length or 0.0

    def behind(self, port: Port) -> list[Port]:
        """Where a train that leaves by this port may have been, one element earlier."""
        links = self.plan.links
        return [links[entry] for entry, _ in self.plan.ways_through(port) if entry in links]

    def reach(self, start: Port, past_shunts: bool = False) -> list[Port]:
        """Everywhere a train can get before the next signal, however the points lie."""
        found: dict[Port, None] = {}
        waiting = deque([start])
        while waiting:
            for port, _ in self.onward[waiting.popleft()]:
                if port not in found:
                    found[port] = None
                    if port not in self.signal_at or (past_shunts and port in self.shunts):
                        waiting.append(port)
        return list(found)

    @cached_property
    def run_past(self) -> set[Port]:
        """The shunt signals to which a train can come from a main signal."""
        mains = self.signal_at.keys() - self.shunts if self.shunts else ()
        return {p for start in mains for p in self.reach(start, True) if p in self.shunts}

    def approach(self, start: Port) -> tuple[str, ...]:
        """All sections back to the last signal at which every train may have to stop, or to an
        end. The nearest is first."""
        if start not in self._approaches:
            found = {start: None}
            waiting = deque([start])
            while waiting:
                for port in self.behind(waiting.popleft()):
                    if port not in found and (port not in self.signal_at or port in self.run_past):
                        found[port] = None
                        waiting.append(port)
            self._approaches[start] = tuple(dict.fromkeys(map(self.section, found)))
        return self._approaches[start]

    @cached_property
    def signals_behind(self) -> dict[Port, set[str]]:
        """The signals from which a train can get to each place without meeting another."""
        found: dict[Port, set[str]] = {port: set() for port in self.onward}
        for start, signal in self.signal_at.items():
            for port in self.reach(start):
                found[port].add(signal)
        return found

    def protectors(self) -> dict[str, tuple[str, ...]]:
        found: dict[str, set[str]] = {section: set() for section in self.plan.sections}
        for port, signals in self.signals_behind.items():
            found[self.section(port)] |= signals
        return {section: tuple(sorted(signals)) for section, signals in found.items()}

    def with_coupled(self, positions: Mapping[str, str]) -> dict[str, str]:
        closed = dict(positions)
        for name, position in positions.items():
            for partner, at in self.plan.devices[name].needs(position).items():
                closed.setdefault(partner, at)
        return closed

    def passable(self, sections: Iterable[str]) -> dict[str, str]:
        """The positions that barriers and the like must have for a train to run there."""
        needed: dict[str, str] = {}
        for section in sections if self._passable else ():
            needed |= self._passable.get(section, {})
        return needed

    def steps(self, hops: Iterable[Hop]) -> Iterator[Step]:
        for section, inside in groupby(hops, lambda hop: self.section(hop[0])):
            yield Step(section, self.plan.sections[section], points_of(inside))

    def hops(self, start: Port, path: Iterable[Port]) -> Iterator[Hop]:
        """A move's path, with the positions that it needs."""
        for port in path:
            ways = self.onward[start]
            yield ways[0] if ways[0][0] == port else ways[1]
            start = port


def points_of(hops: Iterable[Hop]) -> dict[str, str]:
    return {port.element: position for port, position in hops if position is not None}


def ports_of(hops: Iterable[Hop]) -> tuple[Port, ...]:
    return tuple(port for port, _ in hops)
