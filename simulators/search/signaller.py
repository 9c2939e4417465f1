"""A signaller who also brings the trains, and goes on asking for what has been refused."""

import shlex
from collections.abc import Callable
from typing import NamedTuple

from controller.station.model import Move
from simulators.scenario.steps import Do, Request, Restart
from simulators.search.run import Run

_LONGEST_WAIT = 1500
"""In scans. Points that are thrown to and fro keep a run from ever falling idle."""


class Journey(NamedTuple):
    """How a train comes to a move and takes it."""

    verb: str
    where: tuple[str, ...]
    """The words of `send` or `place` that follow the train's name."""
    routes: tuple[str, ...]
    """In order. The last has the move."""
    move: Move
    turns_after: int = 0
    """If not 0, it changes ends after so many routes."""


def figure(number: float) -> str:
    """To two places, and never with an exponent."""
    return f"{float(f'{number:.2g}'):f}".rstrip("0").rstrip(".")


class Signaller:
    def __init__(self, run: Run) -> None:
        self._run, self._railway = run, run.railway
        self._wanted: list[list[str]] = []
        """The requests of each list are made in order, each until it is accepted."""
        self._thrown: list[str] = []
        self._news = self._refusals = 0

    def do(self, *words: str) -> bool:
        return self._run.take(Do(shlex.join(words)))

    def ask(self, *words: str) -> bool:
        return self._run.take(Request(shlex.join(words)))

    def restart(self) -> None:
        self._run.take(Restart())
        self._run.scan()

    def want(self, *routes: str) -> None:
        if routes:
            self._wanted.append([shlex.join(("set", name)) for name in routes])
            self._refusals = 0

    def keep_throwing(self, device: str) -> None:
        self._thrown.append(device)
        self._refusals = 0

    def bring(self, train: str, journey: Journey, *stock: str) -> None:
        """Send it on its way to the start of its move."""
        words = (journey.verb, train, *journey.where, *stock)
        if journey.verb == "send":
            # The way in may have yet to be left by the train before.
            self._until(lambda: train in self._railway.trains or self.do(*words))
        elif not self.do(*words) and "length" not in stock:
            self.do(*words, "length", figure(0.8 * self._railway.ground.length(journey.where[1])))
        if train not in self._railway.trains:
            return
        if way_in := journey.routes[: journey.turns_after]:
            self.want(*way_in)
            self.until_set()
            self.until_still()
            self.ask("release", way_in[-1])
            self.do("reverse", train)
        self.want(*journey.routes[journey.turns_after : -1])
        if journey.routes[1:] and journey.move.signal is None:
            # A hand signal is given only for a train that is there.
            self.until_set()
            self.until_still()

    def start(self, train: str, journey: Journey, *stock: str) -> None:
        self.bring(train, journey, *stock)
        self.go_on(journey)

    def go_on(self, journey: Journey) -> None:
        self._until(lambda: not self._wanted or len(journey.routes) == 1)
        self.want(journey.routes[-1])

    def halt(self, train: str) -> None:
        if self.do("halt", train):
            self._until(
                lambda: train not in self._railway.trains or not self._railway.trains[train].speed
            )

    def until_set(self) -> None:
        self._until(lambda: not self._wanted)

    def until_on(self, train: str, element: str) -> None:
        trains = self._railway.trains
        self._until(lambda: train not in trains or trains[train].front.element == element)

    def until_near(self, name: str, move: Move, share: float) -> None:
        """It has only this share of its braking distance left before the start of the move."""

        def is_near() -> bool:
            train = self._railway.trains.get(name)
            if train is None or train.origin == move.start:
                return True
            way = self._railway.driving.way_to_gate(train)
            room = sum(leg.length for leg in way) - train.head
            braking = train.speed * train.speed / (2 * train.stock.brake)
            return way[-1].exit == move.start and room < share * braking

        self._until(is_near)

    def until_still(self) -> None:
        """No train runs, and none is about to, for nothing has happened in the time of a throw."""
        self._until(lambda: self._run.idle_for > self._railway.timers.throw / 2)

    def pause(self, scans: int) -> None:
        end = self._run.bench.scans + scans
        self._until(lambda: self._run.bench.scans >= end)

    def finish(self) -> None:
        self._until(lambda: False)

    def _until(self, condition: Callable[[], bool]) -> None:
        run = self._run
        began = still_since = run.bench.now
        while not condition() and run.bench.now - began < _LONGEST_WAIT * run.bench.period:
            if any(train.speed for train in self._railway.trains.values()):
                still_since = run.bench.now
            elif run.bench.now - still_since > run.patience:
                return
            if not self._ask_again():
                run.scan()

    def _ask_again(self) -> bool:
        """Whether that took a scan. A refusal is dear, so none is repeated without news."""
        run = self._run
        if run.news != self._news:
            self._news, self._refusals = run.news, 0
        count, began = len(self._wanted) + len(self._thrown), run.bench.scans
        if self._refusals >= count:
            return False
        self._refusals += 1
        if (turn := began % count - len(self._wanted)) >= 0:
            device = self._railway.plan.devices[self._thrown[turn]]
            if (at := self._railway.position(device.name)) is not None:
                self.ask("move", device.name, next(p for p in device.positions if p != at))
        elif run.take(Request((lines := self._wanted[turn])[0])):
            del lines[0]
            if not lines:
                del self._wanted[turn]
        return run.bench.scans > began
