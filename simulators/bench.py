"""A controller on a simulated railway, in virtual time."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future
from dataclasses import dataclass

from controller.logic.build import build_program
from controller.program.engine import Snapshot
from controller.program.expr import Bit
from controller.program.statements import Program
from controller.runtime.block.neighbours import Neighbours
from controller.runtime.controller import Controller
from controller.runtime.journal.recorder import Recorder, ScanRecord
from controller.runtime.reports.state import Answer, Event
from controller.station.model import Route, Station
from hal.channels import Channel
from hal.drives import Drives
from simulators.instructor import Instructor
from simulators.next_station import simulated_neighbours
from simulators.railway.railway import Railway
from simulators.railway.state import RailwayView
from simulators.transcript import Line

PERIOD = 0.1


@dataclass(frozen=True)
class _Kept:
    """A journal that holds only the locks from before a crash."""

    bits: frozenset[Bit]
    recorded: bool = True
    trouble: str | None = None

    def restore(self) -> frozenset[Bit]:
        return self.bits

    def record(self, scan: ScanRecord, snapshot: Callable[[], Snapshot]) -> None:
        """The next restart takes its locks from the logic itself."""


class Bench:
    """Nothing happens but in `step`. Use it from one thread; `controller.submit` from any.

    `inputs`, `outputs`, `drives` and `warned` are those of `Railway`. With no `neighbours`, those
    beyond its block ends are simulated too.
    """

    def __init__(
        self,
        station: Station,
        *,
        period: float | None = None,
        recorder: Recorder | None = None,
        program: Program | None = None,
        inputs: Iterable[Channel] | None = None,
        outputs: Iterable[Channel] | None = None,
        drives: Drives | None = None,
        warned: bool = False,
        neighbours: Neighbours | None = None,
    ) -> None:
        # A throw takes a few scans besides the motor's own time.
        self.period = min(PERIOD, station.timers.throw / 20) if period is None else period
        if not self.period > 0:
            raise ValueError("the period of a scan must be more than zero")
        self.station = station
        self.scans = 0
        self._jumped = 0.0
        self._neighbours = neighbours or simulated_neighbours(station, lambda: self.now)
        drives = drives or Drives.usual({s.name: s.aspects for s in station.plan.signals.values()})
        self._drives, self._program = drives, program or build_program(station)
        self.railway = Railway(
            station, inputs=inputs, outputs=outputs, drives=drives, warned=warned
        )
        self._instructor = Instructor(self.railway, lambda name: self._scanned.locked_by(name))
        self._watched: dict[str, Route] = {}
        self._listeners: list[Callable[[Event], None]] = [self._note]
        self.controller = self._scanned = self._start(recorder)

    @property
    def now(self) -> float:
        return self.scans * self.period + self._jumped

    def afresh(self, period: float | None) -> "Bench":
        """Another of the same station and logic, with nothing on it and no recorder."""
        return Bench(self.station, period=period, program=self._program)

    def step(self) -> None:
        """One scan."""
        self.scans += 1
        self.controller.scan(self.now)
        # Until its first scan, one that has restarted cannot say which locks it has taken over.
        self._scanned = self.controller
        for name, route in list(self._watched.items()):
            if self.controller.route_state(name) == "releasing":
                self._stop_trains_in(route)
            else:
                del self._watched[name]

    def run(self, seconds: float) -> None:
        for _ in range(round(seconds / self.period)):
            self.step()

    def run_until(self, predicate: Callable[[], object], limit: float = 600.0) -> bool:
        """Whether it came true within `limit` seconds."""
        deadline = self.now + limit
        while not predicate():
            if self.now >= deadline:
                return False
            self.step()
        return True

    def submit(self, line: str) -> Future[Answer]:
        return self.controller.submit(line)

    def request(self, line: str) -> Answer:
        """A signaller's request. Time runs until it is answered: one scan, once started up."""
        answer = self.submit(line)
        if not self.run_until(answer.done, self.station.timers.clear + 600):
            raise TimeoutError(f"the controller did not answer '{line}'")
        return answer.result()

    def instruct(self, line: str) -> Answer:
        """An instructor's line, as in `instructions.USAGE`. It takes no time."""
        return self._instructor.instruct(line)

    def view(self) -> RailwayView:
        return self.railway.view()

    def follow(self, tell: Callable[[Line], None]) -> None:
        """Tell what happens on the ground, and what the controller does with routes and alarms."""

        def decided(event: Event) -> None:
            if event.kind in ("route", "alarm", "notice"):
                tell(Line.of_event(event))

        self.railway.subscribe(lambda happening: tell(Line.of_happening(happening)))
        self.subscribe(decided)

    def subscribe(self, listener: Callable[[Event], None]) -> None:
        """Hear the events of this controller, and of those that follow a restart."""
        self._listeners.append(listener)
        self.controller.subscribe(listener)

    def jump(self, seconds: float) -> None:
        """Move the clock on with no scan, as if the controller had stalled."""
        self._jumped += seconds

    def restart(self) -> None:
        """The controller crashes, and a new one starts from what a journal would have kept.

        Nothing more is given to the `recorder`.
        """
        logic = self.controller.logic
        self.controller = self._start(
            _Kept(frozenset(b for b in self._program.retained if logic[b]))
        )

    def _start(self, recorder: Recorder | None) -> Controller:
        self.railway.open()
        controller = Controller(
            self.station,
            self.railway,
            drives=self._drives,
            recorder=recorder,
            simulated=True,
            program=self._program,
            neighbours=self._neighbours,
        )
        for listener in self._listeners:
            controller.subscribe(listener)
        return controller

    def _note(self, event: Event) -> None:
        if event.kind == "route" and event.subject in self.station.routes:
            self._watched[event.subject] = self.station.routes[event.subject]

    def _stop_trains_in(self, route: Route) -> None:
        """Before he releases a route, a signaller has the driver's word that he will stop."""
        for train in self.railway.trains.values():
            within = any(
                move.start == train.origin and train.front.exit in (move.start, *move.path)
                for move in route.moves
            )
            if not within or train.authority == "none" or train.withdrawn:
                continue
            if train.held is None:
                train.held, train.withdrawn = "halted", True
                self.railway.wake(train)
                if train.speed > 0:
                    text = f"train {train.name} is told to stop, as {route.name} is released"
                    self.railway.tell("train", train.name, text)
            elif train.speed == 0:
                train.authority = "none"
