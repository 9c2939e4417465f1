"""A controller running in real time, on a rig or on the simulator, from start to safe shutdown."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from autocombinator import rig_lock
from autocombinator.files.problems import InputError, Problem
from autocombinator.files.rig import rig_warnings
from autocombinator.journals import open_journal
from autocombinator.lesson import Lesson
from autocombinator.neighbours import join_neighbours
from autocombinator.pace import TICK, Pace
from controller.runtime.controller import Controller
from controller.runtime.loop import ScanLoop
from controller.runtime.shutdown import shut_down
from controller.station.model import Station
from hal.broker import Broker
from hal.drivers import connect
from hal.rig import Rig
from simulators.bench import Bench
from simulators.scenario.steps import Restart, Scenario
from simulators.transcript import Line


class Session:
    """Other threads reach it through `controller.submit`, `loop.call` and `loop.stop` alone."""

    def __init__(self, controller: Controller, period: float, bench: Bench | None = None) -> None:
        self.station, self.controller, self.bench = controller.station, controller, bench
        self.restarts = 0
        """How often the simulator has had a new `controller`, whose events count from 1 again."""
        self.loop = ScanLoop(self._simulate if bench else controller.scan, period)
        self.pace = Pace()
        self.lesson: Lesson | None = None
        self.on_line: Callable[[Line], None] = lambda _: None
        self.on_bench: Callable[[Bench], None] = lambda _: None
        """Hears of each that takes the place of `bench`."""
        self.notices: list[str] = []
        """Warnings from start-up, for the user to read."""
        self.left_unsafe: list[str] = []
        """After `run`, whatever could not be seen to have been made safe."""
        self.journal: Path | None = None
        self._last_tick = 0.0

    def play(self, scenario: Scenario) -> None:
        if self.bench is None:
            raise ValueError("a scenario can be played only on the simulator")
        if self.journal and any(isinstance(step, Restart) for _, step in scenario.steps):
            cause = "This scenario restarts the controller, and the journal would end there"
            raise InputError(Problem(cause, "Run it without --journal"))
        self.lesson = Lesson(scenario, self.bench, self.pace, lambda line: self.on_line(line))

    def start_afresh(self, bench: Bench) -> None:
        self.bench, self.lesson = bench, None
        self.on_bench(bench)
        self._follow_controller(bench)

    def run(self) -> None:
        """Scan until `loop.stop`. However it ends, the signals are closed and the motors cut."""
        sound = False
        try:
            self.loop.run()
            sound = True
        finally:
            self.left_unsafe = self._shut_down(sound)

    def _shut_down(self, sound: bool) -> list[str]:
        bench, loop = self.bench, self.loop
        if bench is None:
            return shut_down(
                self.controller, loop.now, lambda: time.sleep(loop.period), sound=sound
            )

        def pause() -> None:
            bench.scans += 1

        return shut_down(self.controller, lambda: bench.now, pause, sound=sound)

    def _simulate(self, now: float) -> None:
        bench = self.bench
        assert bench is not None
        due, before = self.pace.scans_due(now - self._last_tick, bench.period), bench.scans
        self._last_tick = now
        for _ in range(due):
            if self.lesson and not self.lesson.advance(now):
                break
            bench.step()
        self._follow_controller(bench)
        # A request is answered even while time stands still, at the price of one scan.
        if bench.scans == before and self.controller.has_requests:
            bench.step()

    def _follow_controller(self, bench: Bench) -> None:
        if bench.controller is not self.controller:
            ended, self.controller = self.controller, bench.controller
            self.restarts += 1
            ended.stop_working()  # Whoever still waits for it is answered.


@contextmanager
def open_session(
    station: Station,
    rig: Rig | None = None,
    journal: Path | None = None,
    *,
    allow_unsafe: bool = False,
    period: float | None = None,
    broker: Broker | None = None,
    alone: bool = False,
) -> Iterator[Session]:
    """With no rig, on the simulator. With a rig and no journal, on the rig's own journal.

    `period` is the length of a simulated scan, if not the usual one. On the simulator, `alone`
    has the neighbouring stations simulated too.
    """
    if station.omissions and not allow_unsafe:
        advice = "Mend the table, or give --allow-unsafe to run it as it is"
        raise InputError(Problem(omission, advice) for omission in station.omissions)
    with ExitStack() as stack:
        if rig:
            stack.enter_context(rig_lock.hold(rig.endpoints))
        neighbours = None if alone else stack.enter_context(join_neighbours(station, broker))
        recorder = None
        if rig or journal:
            recorder = stack.enter_context(open_journal(journal, station, rig))
        if rig:
            driver = connect(rig)
            controller = Controller(
                station, driver, drives=rig.drives, recorder=recorder, neighbours=neighbours
            )
            driver.open()
            stack.callback(driver.close)
            session = Session(controller, rig.scan)
            session.notices += rig_warnings(rig, station)
        else:
            bench = Bench(station, period=period, recorder=recorder, neighbours=neighbours)
            session = Session(bench.controller, TICK, bench)
        session.notices += [f"Unsafe: {omission}" for omission in station.omissions]
        session.notices += station.warnings
        session.notices += recorder.notices if recorder else []
        session.journal = recorder.path if recorder else None
        yield session
