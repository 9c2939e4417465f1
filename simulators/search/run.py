"""One run on the bench. It passes over what is refused or not allowed, and writes down the rest."""

import shlex
from collections.abc import Callable, Iterable
from contextlib import suppress

from controller.runtime.reports.state import Event
from simulators.bench import Bench
from simulators.railway.state import Accident
from simulators.scenario.player import Player
from simulators.scenario.steps import Do, Request, Restart, Scenario, Until, Wait
from simulators.search import procedures
from simulators.transcript import Line

Action = Do | Request | Restart | Wait | Until
"""Here a `Wait` is counted in scans."""


class _OverError(Exception):
    """There has been an accident, or the run can no longer lead to one that counts."""


class Run:
    def __init__(self, bench: Bench) -> None:
        self.bench, self.railway = bench, bench.railway
        self.steps: list[Action] = []
        """What was really done. Played again, they give the same run."""
        self.accident: Accident | None = None
        self.news = 0
        """It rises whenever something happens, on the ground or in the controller."""
        self.tell: Callable[[Line], None] = lambda _: None
        self.after_scan: Callable[[], None] = lambda: None
        self._gaps = procedures.GapWatch(bench)
        self._active_at = 0.0
        timers = bench.station.timers
        self.patience = 2 * timers.release + (timers.gap or 0) + (timers.open or 0) + timers.throw
        """After so many idle seconds, every timer has run out."""
        bench.subscribe(self._note)
        self.railway.subscribe(lambda _: self._stir())

    @property
    def idle_for(self) -> float:
        return self.bench.now - self._active_at

    def follow(self, script: Callable[[], object]) -> "Run":
        with suppress(_OverError):
            script()
        return self

    def play(self, steps: Iterable[Action]) -> "Run":
        return self.follow(lambda: [self.take(step) for step in steps])

    def take(self, step: Action) -> bool:
        """Whether it was carried out."""
        if isinstance(step, Wait):
            for _ in range(step.scans):
                self.scan()
            return True
        if isinstance(step, Do | Request) and not self._is_allowed(shlex.split(step.line)):
            return False
        placed = isinstance(step, Do) and step.line.startswith("place ")
        spoken_for = self._spoken_for() if placed else set()
        began = self.bench.scans
        self.steps.append(step)
        player = Player(Scenario("", (("", step),)), self.bench, self.tell)
        player.advance()
        while not player.finished:
            self._scan()
            player.advance()
            if isinstance(step, Until) and self.idle_for > self.patience:
                raise _OverError
        done = not player.failures
        if done and placed:
            train = next(reversed(self.railway.trains.values()))
            if not (done := procedures.may_stand(self.bench, train, spoken_for)):
                # No scan has run, so it was never there.
                self.railway.remove(train)
        if done:
            self._stir()
        else:
            self.steps.pop()
            self._write_wait(self.bench.scans - began)
        return done

    def scan(self) -> None:
        self._write_wait(1)
        self._scan()

    def _write_wait(self, scans: int) -> None:
        if self.steps and isinstance(last := self.steps[-1], Wait):
            self.steps[-1] = Wait(scans=last.scans + scans)
        elif scans:
            self.steps.append(Wait(scans=scans))

    def _scan(self) -> None:
        self.bench.step()
        if not self._gaps.is_kept():
            raise _OverError
        if self.railway.accidents:
            self.accident = self.railway.accidents[0]
            raise _OverError
        if any(train.speed for train in self.railway.trains.values()):
            self._active_at = self.bench.now
        self.after_scan()

    def _is_allowed(self, words: list[str]) -> bool:
        railway = self.railway
        train = railway.trains.get(words[1])
        match words[0]:
            case "send":
                return procedures.may_send(railway.ground, words[3])
            case "release":
                return procedures.may_release(railway, self.bench.station.routes[words[1]])
            case "clear":
                return self._spoken_for().isdisjoint(railway.ground.run_of(words[1]))
            case "halt":
                return train is not None and train.held is None
            case "go":
                # To any other train it would be leave to go on sight.
                return train is not None and train.held == "halted" and not train.withdrawn
            case "reverse":
                return train is not None and train.held != "overrun"
        return words[0] in ("place", "set", "cancel", "move")

    def _spoken_for(self) -> set[str]:
        """Where trains are, and what they are running towards."""
        railway, found = self.railway, set()
        for train in railway.trains.values():
            found.update(procedures.sections_for(railway, train))
            ahead = railway.driving.outlook(train).legs
            found.update(railway.ground.section_of[leg.element] for leg, _ in ahead)
        return found

    def _note(self, event: Event) -> None:
        if event.kind != "request":
            self._stir()

    def _stir(self) -> None:
        self.news += 1
        self._active_at = self.bench.now
