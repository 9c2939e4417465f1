"""What to try against a route: first what is aimed at each part of it, then random mixtures."""

from collections.abc import Callable, Iterator
from itertools import product
from random import Random
from typing import Concatenate, NamedTuple, ParamSpec

from controller.station.model import Move, Route
from controller.station.plan import Port
from simulators.search.signaller import Journey, Signaller
from simulators.search.surroundings import Surroundings

Step = Callable[[Signaller], object]
Script = list[Step]
_P = ParamSpec("_P")

TRAINS = FIRST, SECOND, *_ = ("Local", "Goods", "Express", "Parcels")


class Trial(NamedTuple):
    script: Script
    routes: tuple[str, ...]
    elements: tuple[str, ...] = ()
    """Those that it needs besides what is near its routes."""


def step(
    method: Callable[Concatenate[Signaller, _P], object], *args: _P.args, **kwargs: _P.kwargs
) -> Step:
    return lambda signaller: method(signaller, *args, **kwargs)


class Trials:
    def __init__(self, around: Surroundings, route: Route, period: float) -> None:
        self._around, self._route, self._period = around, route, period
        self._journeys = around.journeys
        self._usual = usual = around.ground.stock
        # The longest that approach locking allows for, less the time that a signal takes to close.
        stopping_time = max(usual.stopping_time, 0.75 * around.station.timers.release)
        self._heavy = ("brake", _figure(usual.speed / stopping_time))

    def at_omissions(self) -> Iterator[Trial]:
        """Aimed at what lies on its path by the plan, but is not in its line of the table."""
        route, plan = self._route, self._around.plan
        for move in route.moves:
            held = {each.section for each in move.steps}
            locked = route.positions.keys() & {
                *route.off_path,
                *(name for each in move.steps for name in each.points),
            }
            for element in (port.element for port in move.path):
                if plan.elements[element].section not in held:
                    yield from self._obstructed(self._journeys(route, move)[:1], element)
                if element in plan.devices and element not in locked:
                    yield from self._thrown(self._journeys(route, move)[:2], element)
                    yield from self._misled(self._journeys(route, move)[:1])

    def all(self) -> Iterator[Trial]:
        """Without end."""
        for move in self._route.moves:
            yield from self._aimed(move)
        random = Random(self._route.name)
        neighbours = self._around.neighbours(self._route)
        others = [j for route in neighbours for m in route.moves for j in self._journeys(route, m)]
        own = [journey for journey in others if journey.routes[-1] == self._route.name]
        while own:
            journeys = [random.choice(own), *random.choices(others, k=3)]
            for _ in range(4):
                yield self._mixture(random, journeys)

    def _aimed(self, move: Move) -> Iterator[Trial]:
        route, around = self._route, self._around
        journeys = self._journeys(route, move)
        running = [j for j in journeys if j.verb == "send" or j.routes[1:]][:1]
        path = [port.element for port in move.path]
        devices = list(
            dict.fromkeys([*(e for e in path if e in around.plan.devices), *route.positions])
        )
        others = [
            journey
            for other in around.neighbours(route)
            for each in other.moves
            for journey in self._journeys(other, each)[:2]
        ]
        for journey in journeys[:1]:
            start = step(Signaller.start, FIRST, journey)
            yield Trial([start], journey.routes)
            for end in around.ends_near(route):
                send = step(Signaller.do, "send", SECOND, "from", end)
                yield Trial([send, start], journey.routes)
                yield Trial([send, step(Signaller.until_still), start], journey.routes)
                yield Trial([start, step(Signaller.until_set), send], journey.routes)
        for journey, stage in product(running or journeys[:1], [*path[:2], None]):
            wait = step(Signaller.until_on, FIRST, stage) if stage else step(Signaller.finish)
            first = [step(Signaller.start, FIRST, journey), wait, step(Signaller.pause, 8)]
            yield Trial([*first, step(Signaller.start, SECOND, journey)], journey.routes)
        for device in devices:
            yield from self._thrown(journeys[:1], device)
        for journey, other in product(journeys[:1], others):
            both = [step(Signaller.start, FIRST, journey), step(Signaller.start, SECOND, other)]
            yield Trial(both, journey.routes + other.routes)
        yield from self._misled(journeys[:1])
        for element in path:
            yield from self._obstructed(journeys[:1], element)
        for journey in running or journeys[:1]:
            stages = [step(Signaller.until_near, FIRST, move, share) for share in (0.9, 0.5)]
            stages += [step(Signaller.until_on, FIRST, element) for element in path]
            for when, device in product(stages, devices[:2]):
                script: Script = [step(Signaller.start, FIRST, journey, *self._heavy), when]
                script += [
                    step(Signaller.ask, "cancel", route.name),
                    step(Signaller.keep_throwing, device),
                ]
                yield Trial(script, journey.routes)

    def _thrown(self, journeys: list[Journey], device: str) -> Iterator[Trial]:
        for journey in journeys:
            path = [port.element for port in journey.move.path]
            for stage in dict.fromkeys(
                [path[0], *path[: path.index(device) + 1][-2:]] if device in path else path[:1]
            ):
                script: Script = [
                    step(Signaller.start, FIRST, journey),
                    step(Signaller.until_on, FIRST, stage),
                ]
                if device in path:
                    script.insert(
                        0, step(Signaller.ask, "move", device, self._lie(journey.move, device))
                    )
                yield Trial([*script, step(Signaller.keep_throwing, device)], journey.routes)
            # Points just beyond the signal must be moving before the train passes it.
            script = [step(Signaller.start, FIRST, journey), step(Signaller.until_set)]
            yield Trial([*script, step(Signaller.keep_throwing, device)], journey.routes)

    def _lie(self, move: Move, point: str) -> str:
        plan = self._around.plan
        return next(
            position
            for before, port in zip((move.start, *move.path), move.path, strict=False)
            for leaving, position in plan.ways_through(plan.links[before])
            if leaving == port and port.element == point and position
        )

    def _obstructed(self, journeys: list[Journey], element: str) -> Iterator[Trial]:
        """Another train stands on the element: placed there, or halted on its way over it."""
        around = self._around
        for journey in journeys:
            start = step(Signaller.start, FIRST, journey)
            if around.can_take_a_train(element):
                length = _figure(min(self._usual.length, 0.8 * around.ground.length(element)))
                place = step(Signaller.do, "place", SECOND, "on", element, "length", length)
                yield Trial([place, start], journey.routes)
                continue
            over = [
                other
                for route in around.neighbours(self._route)
                for move in route.moves
                if any(port.element == element for port in move.path)
                for other in self._journeys(route, move)[:1]
            ]
            # One that crosses it with no points in common needs no release, so is the plainer tale.
            over.sort(key=lambda other: self._shared(other.move, journey.move) > 1)
            for other in over[:3]:
                script: Script = [step(Signaller.start, SECOND, other, *self._short(element))]
                script += [step(Signaller.until_on, SECOND, element), step(Signaller.pause, 2)]
                script += [step(Signaller.do, "halt", SECOND), step(Signaller.until_still)]
                script += [step(Signaller.ask, "release", other.routes[-1]), start]
                yield Trial(script, journey.routes + other.routes)

    @staticmethod
    def _shared(one: Move, other: Move) -> int:
        return len({port.element for port in one.path} & {port.element for port in other.path})

    def _short(self, element: str) -> tuple[str, ...]:
        """A vehicle that is wholly on the element two scans after it came, and can stop there."""
        length = min(self._usual.length, self._around.ground.length(element) / 2)
        speed = length / 2 / self._period
        brake = _figure(1.1 * speed / self._period)
        return ("length", _figure(length), "speed", f"{_figure(speed)}m/s", "brake", brake)

    def _misled(self, journeys: list[Journey]) -> Iterator[Trial]:
        """Its train goes where it was not meant to: over wrong points, or facing the other way."""
        around = self._around
        for journey in journeys:
            move = journey.move
            starts: list[tuple[Port, Script]] = [(move.start, [])]
            if move.signal is None:
                turn = [step(Signaller.until_still), step(Signaller.do, "reverse", FIRST)]
                starts.insert(0, (around.stretches.turned(move.start), turn))
            for start, turning in starts:
                for way in around.other_ways(start, move.path):
                    last = next(reversed(way))
                    script: Script = [step(Signaller.bring, FIRST, journey), *turning]
                    script += [
                        step(Signaller.ask, "move", p.element, at) for p, at in way.items() if at
                    ]
                    script += [
                        step(Signaller.do, "place", SECOND, "on", last.element, "facing", last.side)
                    ]
                    script += [step(Signaller.pause, 5), step(Signaller.go_on, journey)]
                    yield Trial(script, journey.routes, tuple(port.element for port in way))

    def _mixture(self, random: Random, journeys: list[Journey]) -> Trial:
        around, choose = self._around, random.choice
        routes = tuple(name for journey in journeys for name in journey.routes)
        near = sorted({element for name in routes for element in around.near[name]})
        devices = [device for name in routes for device in around.station.routes[name].positions]
        unseen = [name for name in near if not around.plan.elements[name].detected]
        ends = around.ends_near(self._route)
        lengths = [("length", _figure(self._usual.length * times)) for times in (0.3, 3)]
        stocks = [(), (), self._heavy, *lengths]
        script: Script = []
        started: list[tuple[str, Journey]] = []
        for _ in range(random.randint(3, 10)):
            if not started or (len(started) < len(TRAINS) and random.random() < 0.4):
                train = TRAINS[len(started)]
                journey = journeys[0] if random.random() < 0.4 else choose(journeys)
                started.append((train, journey))
                ways: list[Script] = [
                    *([step(Signaller.start, train, journey, *stock)] for stock in stocks),
                    [step(Signaller.bring, train, journey, *choose(stocks))],
                    [
                        step(
                            Signaller.do, "place", train, "on", choose(near), "facing", choose("ab")
                        )
                    ],
                    *([step(Signaller.do, "send", train, "from", end)] for end in ends[:2]),
                ]
            else:
                train, journey = choose(started)
                name, halt = (
                    journey.routes[-1],
                    [step(Signaller.do, "halt", train), step(Signaller.until_still)],
                )
                ways = [
                    [step(Signaller.want, choose(routes))],
                    [step(Signaller.ask, "cancel", name)],
                    [step(Signaller.ask, "cancel", name), step(Signaller.want, choose(routes))],
                    [step(Signaller.want, name)],
                    halt,
                    [*halt, step(Signaller.do, "reverse", train)],
                    [*halt, step(Signaller.ask, "release", name)],
                    [step(Signaller.do, "go", train)],
                    [step(Signaller.restart)],
                ]
                if devices:
                    ways += [[step(Signaller.keep_throwing, choose(devices))]] * 2
                if unseen:
                    ways.append([step(Signaller.ask, "clear", choose(unseen))])
            waits = [
                step(Signaller.pause, choose((0, 0, 1, 3, 10, 30))),
                step(Signaller.until_set),
                step(Signaller.until_near, train, journey.move, random.uniform(0.3, 1.5)),
                *[step(Signaller.until_on, train, choose(journey.move.path).element)] * 2,
                step(Signaller.until_still),
            ]
            script += [*choose(ways), choose(waits)]
        return Trial(script, routes)


def _figure(number: float) -> str:
    """To two places, and never with an exponent."""
    return f"{float(f'{number:.2g}'):f}".rstrip("0").rstrip(".")
