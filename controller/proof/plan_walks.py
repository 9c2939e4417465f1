"""Where a train goes from a signal, and what lies beside and beyond: read from the track plan.

This shares no code with the derivation of the control table, which it is there to check. It takes
from a route only the positions of its devices. The proof then shows that the contacts agree with
them whenever the signal is open, so this is the way that the points are detected to lie.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import takewhile

from controller.station.model import Move, Route, Station
from controller.station.plan import JOINS, NORMAL, REVERSE, Port

TURNED_AWAY = {NORMAL: REVERSE, REVERSE: NORMAL}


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
    flank_space: dict[str, None] = field(default_factory=dict)
    """The sections between it and the first signal or points that could guard a flank."""
    last_track: bool = False
    """It is part of the platform or siding in which the way ends."""
    nearest_points: list[tuple[str, str]] = field(default_factory=list)
    """On each flank, the first points that could turn a train away, with that position."""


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
    start: Port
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
        self.signal_at = {s.at: s.name for s in plan.signals.values() if s.distant_for is None}
        signals = plan.signals.values()
        self.shunts = {s.at for s in signals if s.shunt and s.at in plan.links}
        self._run_past = self._shunts_after_main_signals()
        self._open_ends = {end.at for end in plan.ends.values() if not end.buffer}
        self.barriers: dict[str, dict[str, str]] = defaultdict(dict)
        for device in plan.devices.values():
            for section in device.sections if device.passable is not None else ():
                self.barriers[section][device.name] = device.passable or ""
        self.leading_into: dict[str, list[str]] = {section: [] for section in plan.sections}
        """The signals from which a train can reach each section, however the points lie."""
        for at, signal in self.signal_at.items():
            for section in self._reach(at):
                self.leading_into[section].append(signal)
        self.elements_of: dict[str, list[str]] = defaultdict(list)
        for name, element in plan.elements.items():
            self.elements_of[element.section].append(name)
        self._with_device = {
            s for d in plan.devices.values() if d.kind == "device" for s in d.sections
        }
        ways_in = {e.name: self._way_in(e.at) for e in plan.ends.values() if not e.buffer}
        self.ways_in = {end: way for end, way in ways_in.items() if way}
        """From each open end, as far as a train may come with no route."""
        self.unseen_entries = {
            end
            for end, way in self.ways_in.items()
            if way[-1] in self.signal_at and not plan.elements[way[0].element].detected
        }
        """The ends at which a train comes in to a signal over undetected track."""

    def way(self, route: Route, move: Move) -> Way:
        start = self._plan.signals[move.signal].at if move.signal else move.start
        path = self._walk(start, route.positions)
        last = path.ports[-1] if path.ports else None
        exit_signal = self.signal_at.get(last) if last else None
        overlap = Stretch()
        on_sight = start in self.shunts and not move.main_signal
        if last and exit_signal and self._station.overlap and not (on_sight or last in self.shunts):
            overlap = self._walk(last, route.positions, self._station.overlap)
        if self._station.flank and not route.is_group:
            self._guard_flanks(start, path, route.positions)
        if last and (exit_signal or last not in self._open_ends):
            self._mark_last_track(path, last)
        berth = self.section(start)
        watched = self._plan.sections[berth] and any(leg.section != berth for leg in path.legs[:1])
        approach = self._approach(start, plain=move.signal is None)
        return Way(
            start,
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

    def is_entrance(self, end: str) -> bool:
        """No train is sent in unseen where no signal would let it go on."""
        return end in self.unseen_entries or self.is_detected(self.ways_in[end][0])

    def is_detected(self, port: Port) -> bool:
        return self._plan.elements[port.element].detected

    def ports(self, element: str) -> list[Port]:
        return self._plan.ports(element)

    def turned(self, port: Port) -> Port:
        return self._plan.ways_through(port)[0][0]

    def beside(self, section: str) -> set[str]:
        links = self._plan.links
        ports = (port for name in self.elements_of[section] for port in self.ports(name))
        return {self.section(links[port]) for port in ports if port in links} - {section}

    def run_up(self, start: Port, from_points: bool = False) -> list[Port]:
        """The plain track that leads to a place with no signal between, nearest first.

        With `from_points`, also the element from which one comes onto it.
        """
        run = [start]
        while self.is_plain(run[-1]) and (behind := self._behind(run[-1])):
            (port,) = behind
            if port == start or port in self.signal_at or not (from_points or self.is_plain(port)):
                break
            run.append(port)
        return run

    def berth(self, start: Port) -> list[Port]:
        """The part of the run-up that no signal divides."""
        rest = self.run_up(start)[1:]
        return [start, *takewhile(lambda p: self._plan.links[p] not in self.signal_at, rest)]

    def in_sight_of(self, gate: Port) -> list[Port]:
        """From where a driver acts on a signal: all the way from the one before it.

        A hand signal is seen only from its own track. So, here, is a signal with no detector
        beyond it, which must stay open for a while behind a train.
        """
        if gate in self.signal_at and self.is_detected(self._plan.links[gate]):
            return self._places_behind(gate, plain=False)
        return self.run_up(gate)

    def holds_train(self, end: Port, route: Route) -> bool:
        """While the route is set, a train at this end of a track cannot go by a hand signal."""
        ways = self._ahead(end)
        if end in self.signal_at or not ways or self.is_plain(ways[0][0]):
            return True
        lying = route.positions.get(ways[0][0].element)
        return lying is not None and all(needs not in (None, lying) for _, needs in ways)

    def is_plain(self, port: Port) -> bool:
        element = self._plan.elements[port.element]
        return element.kind == "track" and element.section not in self._with_device

    def _mark_last_track(self, path: Stretch, last: Port) -> None:
        berth = {port.element for port in self.berth(last) if self.is_plain(port)}
        berth -= {port.element for way in self.ways_in.values() for port in way}
        for leg in path.legs:
            leg.last_track = berth.issuperset(self.elements_of[leg.section])

    def _shunts_after_main_signals(self) -> set[Port]:
        waiting = [at for at in self.signal_at if at not in self.shunts] if self.shunts else []
        found: set[Port] = set()
        while waiting:
            fresh = {port for port, _ in self._ahead(waiting.pop())} - found
            found |= fresh
            waiting += [port for port in fresh if port not in self.signal_at or port in self.shunts]
        return found & self.shunts

    def _way_in(self, entry: Port) -> list[Port]:
        if self._plan.elements[entry.element].kind != "track":
            return []
        way = [self._plan.ways_through(entry)[0][0]]
        while way[-1] not in self.signal_at and (ways := self._ahead(way[-1])):
            if not self.is_plain(ways[0][0]):
                break
            way.append(ways[0][0])
        return way

    def _can_be_followed(self, start: Port) -> bool:
        run = self.run_up(start)
        from_outside = any(way[0] == run[-1] for way in self.ways_in.values())
        return from_outside or len(set(map(self.section, run))) > 1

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
            waiting += [port for port in fresh if port not in self.signal_at]
        return set(map(self.section, found))

    def _approach(self, start: Port, plain: bool) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(self.section, self._places_behind(start, plain))))

    def _places_behind(self, start: Port, plain: bool) -> list[Port]:
        """Back to the previous signal or end. An inner track (`plain`) ends at points too."""
        found = [start]
        for port in found:
            found += [
                earlier
                for earlier in self._behind(port)
                if earlier not in found
                and (earlier not in self.signal_at or (earlier in self._run_past and not plain))
                and not (plain and self._plan.elements[earlier.element].kind != "track")
            ]
        return found

    def _walk(self, start: Port, lying: Mapping[str, str], metres: float | None = None) -> Stretch:
        """To the next signal or end; for an overlap, no further than `metres`."""
        stretch, port = Stretch(), start
        while (metres is None or metres > 0) and (ways := self._ahead(port)):
            element = self._plan.elements[ways[0][0].element]
            barriers = self.barriers[element.section]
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
            leg.behind_signal = leg.behind_signal or entry in self.signal_at
            leg.length += element.length or 0.0
            leg.plain = leg.plain and self.is_plain(port)
            leg.devices |= barriers
            if position is not None:
                leg.points[element.name] = position
                partners = self._plan.devices[element.name].together(position)
                leg.devices |= {name: at for name, at in partners.items() if name != element.name}
            runs_on = metres is not None and port in self.shunts
            if (port in self.signal_at and not runs_on) or port == start:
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
            nearest: dict[Port, tuple[str, ...]] = dict.fromkeys(threats, ())
            for threat in threats:
                away = TURNED_AWAY.get(threat.side)
                if threat in self.signal_at:
                    if threat != start:
                        leg.flank_signals[self.signal_at[threat]] = None
                elif away is not None and lying.get(threat.element) == away:
                    leg.flank_points[threat.element] = away
                else:
                    threats += [each for each in self._behind(threat) if each not in threats]
                if threat not in nearest:
                    continue
                if away is None and threat not in self.signal_at:
                    between = (*nearest[threat], self.section(threat))
                    nearest = dict.fromkeys(self._behind(threat), between) | nearest
                    continue
                leg.flank_space |= dict.fromkeys(nearest[threat])
                if away is not None and threat not in self.signal_at:
                    leg.nearest_points.append((threat.element, away))
