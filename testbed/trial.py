"""Trying routes as one would before opening a line: a train is run, and must free what it used.

The train is as long as the caller says, whatever the sections are. Nothing is released until the
verdict has been given.
"""

import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

from controller.station.model import Move, Route, Station
from controller.station.plan import End, Port
from simulators.bench import Bench
from simulators.railway.train import Train

MAIN_LINE_TRAIN = 200.0
MODEL_TRAIN = 0.5

_PATIENCE = 1800.0
_MOST_ROUTES_ON = 8

Kind = Literal["ran on", "too long", "no way in", "no way out", "failed"]


@dataclass(frozen=True, slots=True)
class Finding:
    """Why a trial was no plain success. Only `failed` is the interlocking's fault."""

    kind: Kind
    text: str


class _Ended(Exception):
    def __init__(self, kind: Kind, text: str) -> None:
        self.finding = Finding(kind, text)


def try_route(bench: Bench, route: Route, length: float = MAIN_LINE_TRAIN) -> Finding | None:
    """None if the train fitted and the route freed itself. The station is empty before and after.

    A train that arrives with its tail on points or a crossing runs on, if there is a route for it.
    """
    trial = _Trial(bench, length)
    return trial.judge(partial(trial.run_through, route))


def try_buffers(bench: Bench, end: End, length: float = MAIN_LINE_TRAIN) -> Finding | None:
    """None if a train turned back at a buffer stop, by every way in and out that it fits."""
    routes = bench.station.routes.values()
    ways_in = [r for r in routes if any(moves[-1].path[-1] == end.at for moves in _journeys(r))]
    findings = []
    for way_in in ways_in:
        trial = _Trial(bench, length)
        while True:
            findings.append(trial.judge(partial(trial.turn_back, way_in, end)))
            if not trial.ways_out:
                break
    failures = [each for each in findings if each and each.kind == "failed"]
    if None in findings and not failures:
        return None
    return next(iter(failures or findings), Finding("no way in", "no route leads there"))


def still_locked(bench: Bench) -> list[str]:
    view = bench.controller.view()
    return [
        *(f"route {name}" for name, route in view.routes.items() if route.holds),
        *(f"section {n}" for n, s in view.sections.items() if s.locked_by or s.overlap_of),
        *(f"device {name}" for name, device in view.devices.items() if device.locked_by),
    ]


def wrongly_remembered(bench: Bench) -> list[str]:
    """The sections that count as occupied, though their whole run of plain track is empty."""
    railway = bench.railway
    return [
        name
        for name, section in bench.controller.view().sections.items()
        if section.remembered and not any(map(railway.is_occupied, railway.ground.run_of(name)))
    ]


def clear_away(bench: Bench) -> list[str]:
    """Take the trains off and free everything, by hand. The result is what stays locked."""
    timers = bench.station.timers
    for train in list(bench.railway.trains.values()):
        bench.railway.remove(train)
    bench.run(timers.clear + 1)
    if bench.station.supervision:
        bench.run(bench.station.longest_clear_time + 2)
        bench.request("ack")
        bench.run(bench.station.longest_clear_time + 1)
    for verb in ("cancel", "cancel", "release"):
        routes = bench.controller.view().routes
        if in_use := [n for n, r in routes.items() if r.holds or r.queued or r.automatic]:
            for name in in_use:
                bench.request(shlex.join((verb, name)))
            bench.run(timers.release + 2 * timers.throw + 2)
    if sections := wrongly_remembered(bench):
        bench.request(shlex.join(("clear", *sections)))
        bench.run(timers.clear + 1)
    return _leftovers(bench)


def routes_from(station: Station) -> dict[Port, list[Route]]:
    """The routes that a train can take, by where it waits for them."""
    found: dict[Port, list[Route]] = {}
    for route in station.routes.values():
        for move in route.moves:
            found.setdefault(move.start, []).append(route)
    return found


class _Trial:
    def __init__(self, bench: Bench, length: float) -> None:
        self._bench, self._length = bench, length
        self._railway, self._ground = bench.railway, bench.railway.ground
        self._plan = bench.station.plan
        self._routes_from = routes_from(bench.station)
        self._refusal = ""
        self.ways_out: list[Route] = []
        """Those from the buffers that are still to be tried."""

    def judge(self, story: Callable[[], None]) -> Finding | None:
        self._settle()
        try:
            story()
        except _Ended as ended:
            return ended.finding
        finally:
            clear_away(self._bench)
            self._railway.accidents.clear()
        return None

    def run_through(self, route: Route) -> None:
        self._finish(route, self._bring_in(route))

    def turn_back(self, way_in: Route, end: End) -> None:
        # If this ends early, the same would happen on the way to the rest.
        untried, self.ways_out = self.ways_out, []
        trains = self._bring_in(way_in)
        train = next(each for each in trains if each.front.exit == end.at)
        if (points := self._fouled(train)) is not None:
            raise _Ended("too long", f"after {way_in.name} its tail is on {points}")
        self._instruct("reverse", train.name)
        gate = self._railway.driving.way_to_gate(train)[-1].exit
        if gate not in self._routes_from:
            if any(leg.exit in self._routes_from for leg in train.body):
                raise _Ended("too long", "turned back, it stands beyond its signal")
            raise _Ended("no way out", f"no route starts from {gate.element}")
        way_out, *self.ways_out = untried or self._routes_from[gate]
        try:
            if self._set([way_out]) is None:
                raise _Ended("failed", self._refusal)
            self._see_arrive([(train, _journey_from(way_out, gate))])
            self._finish(way_in, trains)
        except _Ended as ended:
            # It has turned back and left, whether or not it fits where it went.
            if ended.finding.kind == "failed":
                text = f"in by {way_in.name}, out by {way_out.name}: {ended.finding.text}"
                raise _Ended("failed", text) from None

    def _bring_in(self, route: Route) -> list[Train]:
        journeys = _journeys(route)
        trains = [self._place(moves[0].start, route) for moves in journeys]
        self._settle()
        if self._set([route]) is None:
            raise _Ended("failed", self._refusal)
        self._see_arrive(list(zip(trains, journeys, strict=True)))
        return trains

    def _place(self, start: Port, route: Route) -> Train:
        """Where the berth is short it lies back over points, laid as the route can bear."""
        taken = {step.section for move in route.moves for step in (*move.steps, *move.overlap)}
        room = self._length + self._length / 20
        positions = next(self._ways_back(start, room, route.positions, taken), None)
        if positions is None:
            raise _Ended("too long", f"it cannot stand at {start.element}")
        for name, position in positions.items():
            self._bench.request(shlex.join(("move", name, position)))
            self._settle()
        length = f"{self._length:f}"
        self._instruct("place", "on", start.element, "facing", start.side, "length", length)
        return next(reversed(self._railway.trains.values()))

    def _ways_back(
        self, port: Port, room: float, needed: Mapping[str, str], taken: set[str]
    ) -> Iterator[dict[str, str]]:
        """Each way to lay `room` metres back from a port, as the positions that it needs."""
        section = self._ground.section_of[port.element]
        if section in taken:
            return
        devices = self._plan.devices
        barriers = {n: devices[n].passable for n in self._ground.devices_over.get(section, ())}
        for position, leg in self._ground.legs(port).items():
            here = {name: at for name, at in barriers.items() if at is not None}
            if position is not None:
                here |= devices[leg.element].needs(position)
            if any(needed.get(name, at) != at for name, at in here.items()):
                continue
            end = self._ground.end_at.get(leg.exit)
            if leg.length >= room or (end is not None and not end.buffer):
                yield here
            elif end is None:
                behind, left = self._plan.links[leg.exit], room - leg.length
                for rest in self._ways_back(behind, left, {**needed, **here}, taken):
                    yield here | rest

    def _set(self, routes: Sequence[Route]) -> Route | None:
        """The first that is accepted. An overlap may keep all of them waiting for a time."""
        deadline = self._bench.now + _PATIENCE
        while routes and self._bench.now < deadline:
            for route in routes:
                answer = self._bench.request(shlex.join(("set", route.name)))
                if answer.accepted:
                    return route
                self._refusal = answer.text
            self._bench.run(10)
        return None

    def _see_arrive(self, journeys: list[tuple[Train, list[Move]]]) -> None:
        railway = self._railway
        goal = railway.movements + sum(len(moves) for _, moves in journeys)

        def arrived() -> bool:
            still = all(train.speed == 0 for train in railway.trains.values())
            return still and railway.movements >= goal

        if not self._bench.run_until(arrived, _PATIENCE) or railway.accidents:
            found = [*map(str, railway.accidents), *map(railway.describe, railway.trains.values())]
            raise _Ended("failed", f"the train did not arrive: {'; '.join(found)}")
        for train, moves in journeys:
            if train.front.exit != moves[-1].path[-1]:
                raise _Ended("failed", f"the train went astray: {railway.describe(train)}")

    def _finish(self, route: Route, trains: list[Train]) -> None:
        """All must come free once the trains fit, and `route` once they are off its track."""
        fouled = [points for train in trains if (points := self._fouled(train)) is not None]
        for train in trains:
            self._run_on(train)
        if not any(map(self._fouled, trains)):
            self._see_freed(lambda: _leftovers(self._bench))
            if fouled:
                raise _Ended("ran on", f"it arrived with its tail on {fouled[0]}")
            return
        sections = (step.section for move in route.moves for step in move.steps)
        if not any(map(self._railway.is_occupied, sections)):
            name = f"route {route.name}"
            self._see_freed(lambda: [name] if name in still_locked(self._bench) else [])
            raise _Ended("ran on", f"it arrived with its tail on {fouled[0]}")
        raise _Ended("too long", f"its tail is on {fouled[0]}, and it cannot run clear")

    def _run_on(self, train: Train) -> None:
        for _ in range(_MOST_ROUTES_ON):
            gate = train.front.exit
            if self._fouled(train) is None:
                return
            # The longest way is the likeliest to take the whole train.
            onward = sorted(self._routes_from.get(gate, ()), key=lambda r: -self._metres(r, gate))
            route = self._set(onward)
            if route is None:
                return
            self._see_arrive([(train, _journey_from(route, gate))])

    def _metres(self, route: Route, start: Port) -> float:
        path = (port for move in _journey_from(route, start) for port in move.path)
        return sum(self._ground.length(port.element) for port in path)

    def _fouled(self, train: Train) -> str | None:
        """The points or crossing on which a train stands."""
        if train.name not in self._railway.trains:
            return None
        under = (leg.element for leg in train.body)
        return next((name for name in under if not self._ground.is_plain(name)), None)

    def _see_freed(self, locked: Callable[[], list[str]]) -> None:
        deadline = self._bench.now + _PATIENCE
        while left := locked():
            if self._bench.now >= deadline:
                raise _Ended("failed", f"{', '.join(left)} stayed locked")
            self._bench.run(5)

    def _settle(self) -> None:
        timers = self._bench.station.timers
        self._bench.run(timers.clear + 2 * timers.throw + 1)

    def _instruct(self, *words: str) -> None:
        if not (answer := self._bench.instruct(shlex.join(words))).accepted:
            raise _Ended("failed", answer.text)


def _leftovers(bench: Bench) -> list[str]:
    return [*still_locked(bench), *(f"the memory of {n}" for n in wrongly_remembered(bench))]


def _journeys(route: Route) -> list[list[Move]]:
    """The moves of each train. One train takes signals in a row, and one of a track's ways out."""
    reached = {move.path[-1] for move in route.moves if move.path[-1] != move.start}
    firsts = [move for move in route.moves if move.start not in reached or not move.signal]
    starts = {move.signal or frozenset(move.approach): move.start for move in firsts}
    return [_journey_from(route, start) for start in starts.values()]


def _journey_from(route: Route, start: Port) -> list[Move]:
    onward = {move.start: move for move in route.moves if move.signal}
    moves = [next(move for move in route.moves if move.start == start)]
    while (following := onward.get(moves[-1].path[-1])) and following not in moves:
        moves.append(following)
    return moves
