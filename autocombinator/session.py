"""A controller running in real time, on a rig or on the simulator, from start to safe shutdown."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from autocombinator import rig_lock
from autocombinator.files.problems import InputError, Problem
from autocombinator.journals import open_journal
from controller.runtime.controller import Controller
from controller.runtime.loop import ScanLoop
from controller.runtime.shutdown import shut_down
from controller.runtime.terminals import wiring_of
from controller.station.model import Station
from hal.drivers import connect
from hal.rig import Rig
from hal.rig_warnings import warnings
from simulators.bench import Bench
from simulators.scenario.player import Player
from simulators.scenario.steps import Scenario
from simulators.transcript import Line

SLOWEST, FASTEST = 0.1, 50.0
_SIMULATOR_TICK = 0.02
_LINES_KEPT = 200


class Pace:
    """How simulated time follows the real clock. Change it from the scan's thread."""

    def __init__(self) -> None:
        self.paused = False
        self._speed = 1.0
        self._steps = 0
        self._owed = 0.0

    @property
    def speed(self) -> float:
        return self._speed

    @speed.setter
    def speed(self, speed: float) -> None:
        if not SLOWEST <= speed <= FASTEST:
            raise ValueError(f"the speed must be from {SLOWEST:g} to {FASTEST:g}")
        self._speed = speed

    def step(self) -> None:
        """Pause, and run one scan."""
        self.paused = True
        self._steps += 1

    def scans_due(self, elapsed: float, period: float) -> int:
        if self.paused:
            steps, self._steps = self._steps, 0
            return steps
        # Time that a stalled machine has lost is not made up for.
        self._owed += min(elapsed, 5 * _SIMULATOR_TICK) * self._speed
        scans, self._owed = divmod(self._owed, period)
        return int(scans)


class Session:
    """Other threads reach it through `controller.submit`, `loop.call` and `loop.stop` alone."""

    def __init__(self, controller: Controller, period: float, bench: Bench | None = None) -> None:
        self.station, self.controller, self.bench = controller.station, controller, bench
        self.loop = ScanLoop(self._simulate if bench else controller.scan, period)
        self.pace = Pace()
        self.player: Player | None = None
        self.lines: deque[Line] = deque(maxlen=_LINES_KEPT)
        """What the scenario being played has said."""
        self.on_line: Callable[[Line], None] = lambda _: None
        self.notices: list[str] = []
        """Warnings from start-up, for the user to read."""
        self.left_unsafe: list[str] = []
        """After `run`, whatever could not be seen to have been made safe."""
        self.journal: Path | None = None
        self._last_tick = 0.0

    def play(self, scenario: Scenario) -> Player:
        if self.bench is None:
            raise ValueError("a scenario can be played only on the simulator")
        self.lines.clear()
        self.player = Player(scenario, self.bench, self._tell)
        return self.player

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
        assert self.bench is not None
        scans = self.pace.scans_due(now - self._last_tick, self.bench.period)
        self._last_tick = now
        # A request is answered even while time stands still, at the price of one scan.
        for _ in range(scans or self.controller.has_requests):
            if self.player:
                self.player.advance()
            self.bench.step()

    def _tell(self, line: Line) -> None:
        self.lines.append(line)
        self.on_line(line)


@contextmanager
def open_session(
    station: Station,
    rig: Rig | None = None,
    journal: Path | None = None,
    *,
    allow_unsafe: bool = False,
) -> Iterator[Session]:
    """With no rig, on the simulator. With a rig and no journal, on the rig's own journal."""
    if station.omissions and not allow_unsafe:
        advice = "Mend the table, or give --allow-unsafe to run it as it is"
        raise InputError(Problem(omission, advice) for omission in station.omissions)
    with ExitStack() as stack:
        if rig:
            stack.enter_context(rig_lock.hold(rig.endpoints))
        recorder = None
        if rig or journal:
            recorder = stack.enter_context(open_journal(journal, station, rig))
        if rig:
            driver = connect(rig)
            controller = Controller(station, driver, drives=rig.drives, recorder=recorder)
            driver.open()
            stack.callback(driver.close)
            session = Session(controller, rig.scan)
            session.notices += warnings(rig, wiring_of(station, rig.output_channels))
        else:
            bench = Bench(station, recorder=recorder)
            session = Session(bench.controller, _SIMULATOR_TICK, bench)
        session.notices += [f"Unsafe: {omission}" for omission in station.omissions]
        session.notices += station.warnings
        session.notices += recorder.notices if recorder else []
        session.journal = recorder.path if recorder else None
        yield session
