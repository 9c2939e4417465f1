"""Trying a route as one would before opening a line: set it, run a train over it, see it freed."""

import shlex
from itertools import takewhile

from controller.station.model import Move, Route
from simulators.bench import Bench


def still_locked(bench: Bench) -> list[str]:
    view = bench.controller.view()
    return [
        *(f"route {name}" for name, route in view.routes.items() if route.holds),
        *(f"section {n}" for n, s in view.sections.items() if s.locked_by or s.overlap_of),
        *(f"device {name}" for name, device in view.devices.items() if device.locked_by),
    ]


def try_route(bench: Bench, route: Route) -> str | None:
    """What went wrong, or None. The station must be empty, and is left so."""
    timers, railway = bench.station.timers, bench.railway
    settle = timers.clear + 2 * timers.throw + 1
    bench.run(settle)
    journeys = _journeys(route)
    for moves in journeys:
        start, length = moves[0].start, f"{_length_for(bench, moves):.6f}"
        words = ("place", "on", start.element, "facing", start.side, "length", length)
        if not (answer := bench.instruct(shlex.join(words))).accepted:
            return answer.text
    trains, goal = list(railway.trains.values()), railway.movements + sum(map(len, journeys))
    bench.run(settle)
    if not (answer := bench.request(shlex.join(("set", route.name)))).accepted:
        return answer.text

    def arrived() -> bool:
        still = all(train.speed == 0 for train in railway.trains.values())
        return still and railway.movements >= goal

    if not bench.run_until(arrived, 3600) or railway.accidents:
        found = [*map(str, railway.accidents), *map(railway.describe, railway.trains.values())]
        return f"the train did not arrive: {'; '.join(found)}"
    for train, moves in zip(trains, journeys, strict=True):
        if train.front.exit != moves[-1].path[-1]:
            return f"the train went astray: {railway.describe(train)}"

    if not all(map(frees_itself, route.moves)):
        bench.request(shlex.join(("release", route.name)))
    bench.run(timers.release + settle)
    locked = still_locked(bench)
    for train in list(railway.trains.values()):
        railway.remove(train)
    return f"{', '.join(locked)} stayed locked" if locked else None


def frees_itself(move: Move) -> bool:
    """Without detection all along, the signaller may have to release it."""
    return all(step.detected for step in move.steps)


def _journeys(route: Route) -> list[list[Move]]:
    """The moves of each train. One train takes signals in a row, and one of a track's ways out."""
    onward = {move.start: move for move in route.moves if move.signal}
    reached = {move.path[-1] for move in route.moves if move.path[-1] != move.start}
    firsts = [move for move in route.moves if move.start not in reached or not move.signal]
    journeys = {move.signal or frozenset(move.approach): [move] for move in firsts}
    for moves in journeys.values():
        while (following := onward.get(moves[-1].path[-1])) and following not in moves:
            moves.append(following)
    return list(journeys.values())


def _length_for(bench: Bench, moves: list[Move]) -> float:
    """A route ends when its train is wholly in the last section, however short that is."""
    ground, move = bench.railway.ground, moves[-1]
    last = ground.section_of[move.path[-1].element]
    inside = takewhile(lambda port: ground.section_of[port.element] == last, reversed(move.path))
    room = min(
        sum(ground.length(port.element) for port in inside), ground.length(moves[0].start.element)
    )
    return min(ground.stock.length, 0.9 * room)
