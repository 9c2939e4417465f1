"""Trials in which a train takes a move, and one thing is done that could hurt it."""

from collections.abc import Iterator
from itertools import product, zip_longest

from controller.station.hazards import passes_unseen
from controller.station.model import Route
from simulators.search.signaller import Journey, figure
from simulators.search.surroundings import Surroundings
from simulators.search.trial import (
    TRAINS,
    Step,
    Trial,
    ask,
    bring,
    do,
    go_on,
    halt,
    keep_throwing,
    pause,
    start,
    until_near,
    until_on,
    until_set,
    until_still,
    weak_brake,
)

FIRST, SECOND = TRAINS[:2]


class Aimed:
    def __init__(
        self, around: Surroundings, route: Route, journeys: list[Journey], period: float
    ) -> None:
        """The journeys are those to one of the route's moves. There must be at least one."""
        self._around, self._route, self._period = around, route, period
        self._journeys, self._journey = journeys, journeys[0]
        self._running = next((j for j in journeys if j.verb == "send" or j.routes[1:]), journeys[0])
        """One that comes up to the signal at speed, if there is any."""
        self._move = self._journey.move
        self._path = [port.element for port in self._move.path]
        points = [name for name in self._path if name in around.plan.devices]
        self._devices = list(dict.fromkeys([*points, *route.positions]))

    def at_omissions(self) -> Iterator[Trial]:
        """At what lies on the path by the plan, but is not in the table or has no detector."""
        around, plan = self._around, self._around.plan
        held = {step.section for step in self._move.steps}
        for element in self._path:
            if plan.elements[element].section not in held:
                yield from self._obstructed(element)
            if element in plan.devices and element not in self._route.positions:
                yield from self._thrown(element)
                yield from self._misled()
        for way in around.stretches.ways_in.values():
            if not around.stretches.is_detected(way[0]) and any(
                p.element in self._path for p in way
            ):
                yield from self._from_open_ends()
        if passes_unseen(around.station, self._move):
            yield from self._followed()

    def at_everything(self) -> Iterator[Trial]:
        """One of each sort in turn."""
        sorts = (
            self._from_open_ends(),
            self._followed(),
            self._crossed(),
            self._misled(),
            self._cancelled(),
            (trial for device in self._devices for trial in self._thrown(device)),
            (trial for element in self._path for trial in self._obstructed(element)),
            self._released_on_points(),
        )
        return (trial for turn in zip_longest(*sorts) for trial in turn if trial)

    def _trial(self, *script: Step, other: Journey | None = None) -> Trial:
        return Trial(list(script), self._journey.routes + (other.routes if other else ()))

    def _from_open_ends(self) -> Iterator[Trial]:
        waits = [bring(FIRST, self._journey), until_set(), until_still()]
        leaves = go_on(self._journey)
        for end in self._around.ends_near(self._route):
            send = do("send", SECOND, "from", end)
            yield self._trial(*waits, send, leaves)
            yield self._trial(*waits, leaves, until_set(), send)
            yield self._trial(*waits, send, until_still(), leaves)

    def _followed(self) -> Iterator[Trial]:
        journey, timers = self._running, self._around.station.timers
        # A route into an undetected siding may stay locked until it is released.
        release = ask("release", self._route.name)
        scripts = [[start(FIRST, journey), until_on(FIRST, self._path[-1]), until_still(), release]]
        scripts += [[start(FIRST, journey), until_on(FIRST, e), pause(8)] for e in self._path[:2]]
        if timers.open is not None:
            # The signal is put back by time, though the first train has not moved.
            waits = [bring(FIRST, journey), until_set(), until_still(), halt(FIRST), go_on(journey)]
            scans = round((timers.open + 2 * timers.throw) / self._period)
            scripts.append([*waits, until_set(), pause(scans), release])
        for script in scripts:
            yield Trial([*script, start(SECOND, journey)], journey.routes)

    def _crossed(self) -> Iterator[Trial]:
        """Another route is asked for too: first with each train at its signal, then further off."""
        around = self._around
        moves = [(r, move) for r in around.neighbours(self._route)[1:] for move in r.moves]
        for index, (route, move) in product(range(3), moves):
            for other in around.journeys(route, move)[index : index + 1]:
                for own in self._journeys[: index + 1][::-1]:
                    first = [bring(FIRST, own), bring(SECOND, other), go_on(own)]
                    yield Trial([*first, go_on(other)], own.routes + other.routes)
                shared = [port.element for port in move.path if port.element in self._path]
                if shared and not index:
                    then = [go_on(other), until_on(SECOND, shared[0]), halt(SECOND)]
                    yield self._trial(*first, until_on(FIRST, self._path[0]), *then, other=other)

    def _cancelled(self) -> Iterator[Trial]:
        journey, cancel = self._running, ask("cancel", self._route.name)
        stages = [until_near(FIRST, self._move, share) for share in (0.6, 0.9)]
        stages += [until_on(FIRST, element) for element in self._path]
        for device, stage in product(self._devices[:2], stages):
            first = start(FIRST, journey, *weak_brake(self._around))
            yield Trial([first, stage, cancel, keep_throwing(device)], journey.routes)

    def _thrown(self, device: str) -> Iterator[Trial]:
        journey, positions = self._journey, self._around.plan.devices[device].positions
        before = self._path[: self._path.index(device)] if device in self._path else []
        for position in positions:
            lay = (bring(FIRST, journey), ask("move", device, position))
            yield self._trial(*lay, go_on(journey))
            for stage in (*(until_on(FIRST, element) for element in before[-1:]), until_set()):
                yield self._trial(*lay, pause(6), go_on(journey), stage, keep_throwing(device))

    def _obstructed(self, element: str) -> Iterator[Trial]:
        """Another train stands on the element: placed there, or halted on its way over it."""
        around, journey = self._around, self._journey
        if around.can_take_a_train(element):
            length = figure(min(around.ground.stock.length, 0.8 * around.ground.length(element)))
            side = self._move.path[self._path.index(element)].side
            place = do("place", SECOND, "on", element, "facing", side, "length", length)
            yield self._trial(bring(FIRST, journey), place, go_on(journey))
            return
        over = [
            other
            for route in around.neighbours(self._route)
            for move in route.moves
            if any(port.element == element for port in move.path)
            for other in around.journeys(route, move)[:1]
        ]
        # One that only crosses the path needs no release, and so makes the plainer story.
        over.sort(key=lambda other: sum(p.element in self._path for p in other.move.path) > 1)
        for other in over[:3]:
            yield self._trial(*self._left_on(element, other), start(FIRST, journey), other=other)

    def _released_on_points(self) -> Iterator[Trial]:
        for device in self._devices:
            if device in self._path:
                yield self._trial(*self._left_on(device, self._journey), keep_throwing(device))

    def _left_on(self, element: str, journey: Journey) -> list[Step]:
        """A vehicle so short and slow that it is wholly on the element two scans after it came."""
        ground = self._around.ground
        length = min(ground.stock.length, ground.length(element) / 2)
        speed = length / 2 / self._period
        stock = ["length", figure(length), "speed", f"{figure(speed)}m/s"]
        stock += ["brake", figure(1.1 * speed / self._period)]
        comes = [start(SECOND, journey, *stock), until_on(SECOND, element), pause(2)]
        return [*comes, halt(SECOND), ask("release", journey.routes[-1])]

    def _misled(self) -> Iterator[Trial]:
        """The train goes where it was not meant to: facing the other way, or over wrong points."""
        around, journey, move = self._around, self._journey, self._move
        ways = [(way, list[Step]()) for way in around.other_ways(move.start, move.path)]
        if move.signal is None:
            behind = around.other_ways(around.stretches.turned(move.start), move.path)
            ways[:0] = [(way, [until_still(), do("reverse", FIRST)]) for way in behind]
        for way, turn in ways:
            last = next(reversed(way))
            lay = [ask("move", port.element, at) for port, at in way.items() if at]
            place = do("place", SECOND, "on", last.element, "facing", last.side)
            script = [bring(FIRST, journey), *turn, *lay, place, pause(5), go_on(journey)]
            yield Trial(script, journey.routes, tuple(port.element for port in way))
