"""Where a train goes from a signal, and what lies beside and beyond: read from the track plan.

This shares no code with the derivation of the control table, which it is there to check. It takes
from a route only the positions of its devices. The proof then shows that the contacts agree with
them whenever the signal is open, so this is the way that the points are detected to lie.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from controller.station.model import Move, Route, Station
from controller.station.plan import JOINS, NORMAL, REVERSE, Port

_TURNED_AWAY = {NORMAL: REVERSE, REVERSE: NORMAL}


@dataclass
class Leg:
    """A way's stay in one section."""

    section: str
    detected: bool
    length: float = 0.0
    plain: bool = True
    """There is nothing in it but track."""
    behind_signal: bool = False
    """It begins at a signal that faces the other way."""
    points: dict[str, str] = field(default_factory=dict)
    """Those that the train runs over."""
    devices: dict[str, str] = field(default_factory=dict)
    """Their coupled partners, and the barriers that the train needs."""
    flank_points: dict[str, str] = field(default_factory=dict)
    flank_signals: dict[str, None] = field(default_factory=dict)


@dataclass
class Stretch:
    legs: list[Leg] = field(default_factory=list)
    ports: list[Port] = field(default_factory=list)
    """By which it leaves each element."""
    unheld: str | None = None
    """The points at which the walk had to stop, because the route gives them no position."""
    against: str | None = None
    """The points at which it stopped, because they lie against it."""


@dataclass(frozen=True)
class Way:
    path: Stretch
    overlap: Stretch
    approach: tuple[str, ...]
    berth: str | None
    """The section before the signal, if a train can be seen to leave it."""
    exit_signal: str | None
    runs_out: bool
    """It leaves the station by an open end."""
    can_be_followed: bool
    """A second train can come up to its signal with no route."""
    passes_unseen: bool
    """There is no detection on either side of its signal."""
    oncoming: tuple[Port, ...]
    """Where a train may face it, on the line between its exit and the next points."""


class PlanWalks:
    def __init__(self, station: Station) -> None:
        self._station, self._plan = station, station.plan
        plan = station.plan
        self._signal_at = {s.at: s.name for s in plan.signals.values() if s.distant_for is None}
        self._open_ends = {end.at for end in plan.ends.values() if not end.buffer}
        self._barriers: dict[str | None, dict[str, str]] = defaultdict(dict)
        for device in plan.devices.values():
            if device.passable is not None:
                self._barriers[device.section][device.name] = device.passable
        self.leading_into: dict[str, list[str]] = {section: [] for section in plan.sections}
        """The signals from which a train can reach each section, however the points lie."""
        for at, signal in self._signal_at.items():
            for section in self._reach(at):
                self.leading_into[section].append(signal)
        self._with_device = {d.section for d in plan.devices.values() if d.kind == "device"}
        ways_in = {e.name: self._way_in(e.at) for e in plan.ends.values() if not e.buffer}
        self.ways_in = {end: way for end, way in ways_in.items() if way}
        """From each open end, as far as a train may come with no route."""
        self.unseen_entries = {
            end
            for end, way in self.ways_in.items()
            if way[-1] in self._signal_at and not plan.elements[way[0].element].detected
        }
        """The ends at which a train comes in to a signal over undetected track."""

    def way(self, route: Route, move: Move) -> Way:
        start = self._plan.signals[move.signal].at if move.signal else move.start
        path = self._walk(start, route.positions)
        last = path.ports[-1] if path.ports else None
        exit_signal = self._signal_at.get(last) if last else None
        overlap = Stretch()
        if last and exit_signal and self._station.overlap:
            overlap = self._walk(last, route.positions, self._station.overlap)
        if self._station.flank and not route.is_group:
            self._guard_flanks(start, path, route.positions)
        berth = self.section(start)
        watched = self._plan.sections[berth] and any(leg.section != berth for leg in path.legs[:1])
        approach = self._approach(start, plain=move.signal is None)
        return Way(
            path,
            overlap,
            approach,
            berth if watched else None,
            exit_signal,
            last in self._open_ends and exit_signal is None,
            self._can_be_followed(start),
            not (self._plan.sections[berth] or any(leg.detected for leg in path.legs[:1])),
            self._oncoming(path, approach) if exit_signal else (),
        )

    def holds_train(self, end: Port, route: Route) -> bool:
        """While the route is set, a train at this end of a track cannot go by a hand signal."""
        ways = self._ahead(end)
        if end in self._signal_at or not ways or self._is_plain(ways[0][0]):
            return True
        lying = route.positions.get(ways[0][0].element)
        return lying is not None and all(needs not in (None, lying) for _, needs in ways)

    def _is_plain(self, port: Port) -> bool:
        element = self._plan.elements[port.element]
        return element.kind == "track" and element.section not in self._with_device

    def _way_in(self, entry: Port) -> list[Port]:
        if self._plan.elements[entry.element].kind != "track":
            return []
        way = [self._plan.ways_through(entry)[0][0]]
        while way[-1] not in self._signal_at and (ways := self._ahead(way[-1])):
            if not self._is_plain(ways[0][0]):
                break
            way.append(ways[0][0])
        return way

    def _can_be_followed(self, start: Port) -> bool:
        port = start
        while self._is_plain(port) and (behind := self._behind(port)):
            (port,) = behind
            if port == start or port in self._signal_at or not self._is_plain(port):
                return False
            if self.section(port) != self.section(start):
                return True
        return any(way[0] == port for way in self.ways_in.values())

    def _oncoming(self, path: Stretch, approach: tuple[str, ...]) -> tuple[Port, ...]:
        facing, port = [], path.ports[-1]
        while (ways := self._ahead(port)) and ways[0][1] is None and ways[0][0] not in path.ports:
            if self.section(ways[0][0]) in approach:
                break
            facing.append(self._plan.links[port])
            port = ways[0][0]
        return tuple(facing)

    def section(self, port: Port) -> str:
        return self._plan.elements[port.element].section

    def _ahead(self, port: Port) -> list[tuple[Port, str | None]]:
        entry = self._plan.links.get(port)
        return self._plan.ways_through(entry) if entry else []

    def _behind(self, port: Port) -> list[Port]:
        entries = (entry for entry, _ in self._plan.ways_through(port))
        return [self._plan.links[entry] for entry in entries if entry in self._plan.links]

    def _reach(self, start: Port) -> set[str]:
        found: set[Port] = set()
        waiting = [start]
        while waiting:
            fresh = {port for port, _ in self._ahead(waiting.pop())} - found
            found |= fresh
            waiting += [port for port in fresh if port not in self._signal_at]
        return set(map(self.section, found))

    def _approach(self, start: Port, plain: bool) -> tuple[str, ...]:
        """Back to the previous signal or end. An inner track (`plain`) ends at points too."""
        found = [start]
        for port in found:
            found += [
                earlier
                for earlier in self._behind(port)
                if earlier not in found
                and earlier not in self._signal_at
                and not (plain and self._plan.elements[earlier.element].kind != "track")
            ]
        return tuple(dict.fromkeys(map(self.section, found)))

    def _walk(self, start: Port, lying: Mapping[str, str], metres: float | None = None) -> Stretch:
        """To the next signal or end; for an overlap, no further than `metres`."""
        stretch, port = Stretch(), start
        while (metres is None or metres > 0) and (ways := self._ahead(port)):
            element = self._plan.elements[ways[0][0].element]
            barriers = self._barriers[element.section]
            if metres is not None and any(lying.get(b, at) != at for b, at in barriers.items()):
                break
            position = None if ways[0][1] is None else lying.get(element.name)
            onward = [way for way, needed in ways if needed == position]
            if not onward:
                if position is None:
                    stretch.unheld = element.name
                else:
                    stretch.against = element.name
                break
            entry, port = self._plan.links[port], onward[0]
            stretch.ports.append(port)
            if not stretch.legs or stretch.legs[-1].section != element.section:
                stretch.legs.append(Leg(element.section, self._plan.sections[element.section]))
            leg = stretch.legs[-1]
            leg.behind_signal = leg.behind_signal or entry in self._signal_at
            leg.length += element.length or 0.0
            leg.plain = leg.plain and self._is_plain(port)
            leg.devices |= barriers
            if position is not None:
                leg.points[element.name] = position
                leg.devices |= dict.fromkeys(self._plan.devices[element.name].coupled, position)
            if port in self._signal_at or port == start:
                break
            if metres is not None:
                metres -= element.length or 0.0
        return stretch

    def _guard_flanks(self, start: Port, path: Stretch, lying: Mapping[str, str]) -> None:
        """From each port that the way leaves unused, outwards to whatever stops a train."""
        plan = self._plan
        used = {*path.ports, *(plan.links[port] for port in [start, *path.ports][:-1])}
        legs, section = iter(path.legs), None
        for port in path.ports:
            if self.section(port) != section:
                leg, section = next(legs), self.section(port)
            joins = JOINS[plan.elements[port.element].kind]
            sides = dict.fromkeys(Port(port.element, side) for join in joins for side in join[:2])
            threats = [plan.links[s] for s in sides if s not in used and s in plan.links]
            for threat in threats:
                away = _TURNED_AWAY.get(threat.side)
                if threat in self._signal_at:
                    if threat != start:
                        leg.flank_signals[self._signal_at[threat]] = None
                elif away is not None and lying.get(threat.element) == away:
                    leg.flank_points[threat.element] = away
                else:
                    threats += [each for each in self._behind(threat) if each not in threats]
