"""The plain line round each move: where its train waits, where it ends up, and what it could meet.

None of this is part of the control table or of a journal. It is read from the plan when needed.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise, takewhile
from statistics import median

from controller.station.model import Move, Route, Station
from controller.station.network import Network
from controller.station.plan import Plan, Port

# In metres a second. A train that is slower than this on average has no need of an overlap.
_SLOW, _SLOW_ON_A_MODEL = 10.0, 0.05
# No train is slower than this on average, even on sight.
_SHUNTING, _SHUNTING_ON_A_MODEL = 15 / 3.6, 0.02
_LONGEST_MODEL_TRACK, _USUAL_MODEL_TRACK = 20.0, 3.0


def _is_model(plan: Plan) -> bool:
    """One length that was left as it came must not time a model as a real railway."""
    lengths = [each.length or 0.0 for each in plan.elements.values()]
    tracks = [
        each.length for each in plan.elements.values() if each.kind == "track" and each.length
    ]
    return max(lengths) <= _LONGEST_MODEL_TRACK or median(tracks or lengths) <= _USUAL_MODEL_TRACK


def shunting_speed(plan: Plan) -> float:
    return _SHUNTING_ON_A_MODEL if _is_model(plan) else _SHUNTING


class Stretches:
    """A place is the port by which a train leaves an element, so it gives the direction too."""

    def __init__(self, station: Station) -> None:
        self._station = station
        self._plan = plan = station.plan
        self.network = Network(plan)
        self._with_device = {
            s for d in plan.devices.values() if d.kind == "device" for s in d.sections
        }
        self.elements_of: dict[str, set[str]] = defaultdict(set)
        for name, element in plan.elements.items():
            self.elements_of[element.section].add(name)
        self._slow = _SLOW_ON_A_MODEL if _is_model(plan) else _SLOW

        self._routes_at: dict[Port, dict[str, None]] = defaultdict(dict)
        self._routes_from: dict[Port, dict[str, None]] = defaultdict(dict)
        self._ways_used: dict[str, set[frozenset[Port]]] = defaultdict(set)
        for route in station.routes.values():
            for move in route.moves:
                self._routes_from[move.start][route.name] = None
                for before, port in zip((move.start, *move.path), move.path, strict=False):
                    self._routes_at[port][route.name] = None
                    self._ways_used[port.element].add(frozenset((plan.links[before], port)))

        self.starts = frozenset(self._routes_from)
        """Where a train can wait for a move."""
        self.ways_in = {
            name: way
            for name, end in plan.ends.items()
            if not end.buffer and (way := self._way_in(end.at))
        }
        """From each open end, as far as a train may come with no route."""
        self._ways_in_over: dict[str, list[tuple[str, int]]] = defaultdict(list)
        for name, way in self.ways_in.items():
            for index, port in enumerate(way):
                self._ways_in_over[self.section(port)].append((name, index))

    def section(self, port: Port) -> str:
        return self.network.section(port)

    def is_detected(self, port: Port) -> bool:
        return self._plan.elements[port.element].detected

    def run_up(self, start: Port, from_points: bool = False) -> list[Port]:
        """The plain track over which a train can draw up to a signal there, nearest first.

        With `from_points`, also the element from which one comes onto it.
        """
        run = [start]
        while self.is_plain(run[-1]) and (behind := self.network.behind(run[-1])):
            (port,) = behind
            if port == start or port in self.network.signal_at:
                break
            if not (from_points or self.is_plain(port)):
                break
            run.append(port)
        return run

    def berth(self, start: Port) -> list[Port]:
        """The part of the run-up that no signal divides. Routes put only one train there."""
        _, *rest = self.run_up(start)
        signals, links = self.network.signal_at, self._plan.links
        return [start, *takewhile(lambda port: links[port] not in signals, rest)]

    def comes_from_outside(self, port: Port) -> bool:
        """A train that is here may have come straight in from an open end."""
        return any(way[0] == port for way in self.ways_in.values())

    def can_be_followed(self, start: Port) -> bool:
        """A second train can come up to this signal with no route, once the first has gone."""
        run = self.run_up(start)
        return self.comes_from_outside(run[-1]) or len(set(map(self.section, run))) > 1

    def runs_out(self, move: Move) -> bool:
        end = self._plan.ends.get(move.exit or "")
        return end is not None and not end.buffer and end.at not in self.network.signal_at

    def must_leave(self, route: Route, move: Move) -> int:
        """How many of its first steps the tail must have left when the train has arrived.

        The others are plain track, which needs no lock: a train there is seen, or is remembered.
        """
        steps, berth = move.steps, set(map(self.section, self.berth(move.path[-1])))
        if self.runs_out(move):
            if not steps[-1].detected:
                return len(steps)
            berth = set()
        # A device that lies in no section may be anywhere under the train.
        if any(self._plan.devices[name].section is None for name in route.positions):
            return len(steps) - 1
        busy = {self.section(port) for port in move.path if not self.is_plain(port)}
        # Another route could use a part of a shared section that the head has yet to reach.
        if not self.elements_of[steps[-1].section] <= {port.element for port in move.path}:
            busy.add(steps[-1].section)
        busy.update(step.section for step in steps[:-1] if step.section == steps[-1].section)
        for count in range(len(steps), 0, -1):
            step = steps[count - 1]
            if step.section in busy or not (step.detected or step.section in berth):
                return min(count, len(steps) - 1)
        return 0

    def must_reach(self, move: Move) -> int | None:
        """The step in which its head must have been seen when the train has arrived.

        That is the last, but anywhere in a platform will do if the train could turn back there: no
        route can use a part of such a track without the rest.
        """
        steps, berth = move.steps, self.berth(move.path[-1])
        first = max((index for index, step in enumerate(steps) if step.detected), default=None)
        turns_back = self.turned(berth[-1]) in self._routes_from
        if first is None or not turns_back or self.section(berth[-1]) in self._ways_in_over:
            return first
        elements = {port.element for port in berth if self.is_plain(port)}
        while first and all(
            step.detected and self.elements_of[step.section] <= elements
            for step in steps[first - 1 : first + 1]
        ):
            first -= 1
        return first

    def runs_free_from(self, route: Route, move: Move) -> int:
        """The first step in which its head may still be running when the route has been freed."""
        first, reached = self.must_leave(route, move), self.must_reach(move) or 0
        while first < reached and move.steps[first].detected:
            first += 1
        return first if move.last_track is None else min(first, move.last_track)

    def last_track(self, route: Route, move: Move) -> int | None:
        """The first of its last steps that are all one platform or siding, if there are any.

        Track on which a train may come in from outside is none, for that train needs no lock.
        """
        berth = {port.element for port in self.berth(move.path[-1]) if self.is_plain(port)}
        sections, first = [step.section for step in move.steps], len(move.steps)
        while first > self.must_leave(route, move) and (
            self.elements_of[section := sections[first - 1]] <= berth
            and section not in (*self._ways_in_over, move.approach[0])
            and sections.count(section) == 1
        ):
            first -= 1
        shared = move.exit is not None and self.can_be_shared(move.path[-1])
        return first if shared and first < len(sections) else None

    def can_be_shared(self, end: Port) -> bool:
        """Two trains in this berth, or vehicles that are left in it, would not be lost track of."""
        berth = self.berth(end)
        known = len(berth) == 1 or all(map(self.is_detected, berth))
        return self.is_plain(end) and known and not self.leaves_unseen(end)

    def leaves_unseen(self, end: Port) -> bool:
        """A train out of this berth is followed by seeing it empty, for no detector lies beyond."""
        last = self.berth(end)[-1]
        for start in (end, self.turned(last)) if self.is_plain(end) else (end,):
            for name in self._routes_from.get(start, ()):
                route = self._station.routes[name]
                for move in (each for each in route.moves if each.start == start):
                    timed = self._station.timers.gap is not None
                    count = 1 if timed else max(1, min(2, self.must_leave(route, move)))
                    if self.is_detected(start) and not all(s.detected for s in move.steps[:count]):
                        return True
        return False

    def stops_over(self, section: str) -> Sequence[Port]:
        """The places towards which a train may be running in it, with its route freed."""
        return list(self._stops_over.get(section, ()))

    @cached_property
    def _stops_over(self) -> dict[str, dict[Port, None]]:
        found: dict[str, dict[Port, None]] = defaultdict(dict)
        for route in self._station.routes.values():
            for move in route.moves:
                for step in move.steps[self.runs_free_from(route, move) :]:
                    found[step.section][move.path[-1]] = None
        return found

    def needs_no_lock(self, port: Port) -> bool:
        """A train may leave by this port with no route, or with its route freed."""
        return port in self._run_free

    @cached_property
    def drawn_over(self) -> frozenset[Port]:
        """The ports by which a train can draw up towards a signal that is further on."""
        return frozenset(port for start in self.starts for port in self.run_up(start)[1:])

    @cached_property
    def _run_free(self) -> set[Port]:
        found = set(self.drawn_over)
        found.update(port for way in self.ways_in.values() for port in way[:-1])
        for route in self._station.routes.values():
            for move in route.moves:
                free = {step.section for step in move.steps[self.runs_free_from(route, move) :]}
                found.update(port for port in move.path[:-1] if self.section(port) in free)
        return found

    def is_run_into(self, section: str) -> bool:
        """A train from an open end may be running in it, short of the element where it stops."""
        return any(
            index < len(self.ways_in[end]) - 1 for end, index in self._ways_in_over.get(section, ())
        )

    def stopping_time(self, move: Move, index: int | None, speed: float | None = None) -> float:
        """Seconds from when a train's head is in this step until it must stand at its signal."""
        sections = [*map(self.section, move.path)]
        first = None if index is None else move.steps[index].section
        rest = move.path[sections.index(first) :] if first in sections else move.path
        length = sum(map(self.network.length, rest))
        return self._station.timers.release + length / (speed or self._slow)

    def line_ahead(self, move: Move) -> list[Port]:
        """Beyond its exit, as far as the first points at which a route can take another way."""
        line: dict[Port, None] = {}
        port, own = move.path[-1], {*move.path, *self.run_up(move.start)}
        while move.exit is not None and (ways := self.network.onward[port]):
            entry = self._plan.links[port]
            if ways[0][1] is not None:
                used = self._ways_used[entry.element]
                ways = [way for way in ways if used == {frozenset((entry, way[0]))}]
            if not ways or ways[0][0] in line or ways[0][0] in own:
                break
            port = ways[0][0]
            line[port] = None
        return list(line)

    def oncoming(self, move: Move) -> list[Port]:
        """The places on the line ahead where a route can put a train that faces this one."""
        line = self.line_ahead(move)
        facing = (self._plan.links[port] for port in (move.path[-1], *line)[: len(line)])
        return [port for port in facing if port in self._routes_at]

    def opposes(self, route: Route) -> Iterator[str]:
        """The routes that it would meet head on, or whose signal stands at the back of its own."""
        for move in route.moves:
            for port in self.oncoming(move):
                yield from self._routes_at[port]
            for start in self.back_to_back(move):
                yield from self._routes_from[start]

    def back_to_back(self, move: Move) -> list[Port]:
        """The signals that must not be open along with this one, though no section is shared.

        A train that draws up to the one would be on the way of the other.
        """
        behind, found = self._plan.links[move.start], self._back_to_back
        return [*([behind] if behind in self._routes_from else []), *found.get(move.start, ())]

    @cached_property
    def _back_to_back(self) -> dict[Port, dict[Port, None]]:
        """Where a whole route lies on the plain track behind a signal, and runs away from it."""
        found: dict[Port, dict[Port, None]] = defaultdict(dict)
        for start in self._routes_from:
            away = (self.turned(port) for port in self.run_up(start) if self.is_plain(port))
            for inner, _ in pairwise(port for port in away if port in self.network.signal_at):
                if inner in self._routes_from:
                    found[start][inner] = found[inner][start] = None
        return found

    def entries_over(self, move: Move) -> dict[Port, str]:
        """Where a train from an open end may be on its way to track that the move holds.

        Each place is given with that end.
        """
        held = {step.section for step in (*move.steps, *move.overlap)}
        return {
            port: end
            for section in sorted(held)
            for end, index in self._ways_in_over.get(section, ())
            for port in self.ways_in[end][:index]
            if self.section(port) not in held
        }

    def entries_ahead(self, move: Move) -> dict[Port, str]:
        """The same, at the far end of a single line to which the move commits its train."""
        line = self.line_ahead(move)
        end = self.network.end_at.get(line[-1]) if line else None
        commits = any(len(self._ways_used[port.element]) > 1 for port in move.path)
        if end is None or not commits:
            return {}
        ahead = {port.element for port in line}
        return {port: end.name for port in self.ways_in.get(end.name, ()) if port.element in ahead}

    def far_end(self, route: Route, move: Move) -> Port | None:
        """Where a train that faces away from a hand signal's move could take its lamp and leave.

        None if a signal, a stop block or points that the group lays against it would hold it.
        """
        port = self.turned(move.start)
        while port not in self.network.signal_at and (ways := self.network.onward[port]):
            ahead, position = ways[0]
            if not self.is_plain(ahead):
                lying = route.positions.get(ahead.element)
                against = position and lying and all(needs != lying for _, needs in ways)
                return None if against else port
            port = ahead
        return None

    def turned(self, port: Port) -> Port:
        """The same place on a track, for a train that goes the other way."""
        return self._plan.ways_through(port)[0][0]

    def is_plain(self, port: Port) -> bool:
        element = self._plan.elements[port.element]
        return element.kind == "track" and element.section not in self._with_device

    def _way_in(self, entry: Port | None) -> list[Port]:
        way: list[Port] = []
        while entry is not None and self._plan.elements[entry.element].kind == "track":
            if way and (way[-1] in self.network.signal_at or not self.is_plain(entry)):
                break
            way.append(self.turned(entry))
            entry = self._plan.links.get(way[-1])
        return way
