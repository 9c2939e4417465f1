"""The Python interface: the same requests and the same state as the console and the HTTP API."""

import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import asdict
from pathlib import Path
from threading import Thread
from typing import Any, Self

from autocombinator.files.problems import InputError, Problem
from autocombinator.files.rig import load_rig
from autocombinator.files.scenario import load_scenario
from autocombinator.files.station import load_station
from autocombinator.session import Session, open_session
from controller.runtime.reports.state import Answer
from simulators.bench import Bench
from simulators.boxes import ServeError, Server, serve
from simulators.emulator import Emulator
from simulators.scenario.player import play

State = dict[str, Any]


def _understood(answer: Answer) -> Answer:
    if not answer.understood:
        raise InputError(Problem(answer.text))
    return answer


class Simulation:
    """A station on the simulator, in virtual time: nothing happens between calls."""

    def __init__(self, station: str | Path) -> None:
        """`station` is a path, or the name of a bundled station."""
        self._bench = Bench(load_station(station))

    def request(self, line: str) -> Answer:
        """A signaller's request, such as `set M-N-main`. It takes one scan."""
        return _understood(self._bench.request(line))

    def instruct(self, line: str) -> Answer:
        """An instructor's line, such as `send from M` or `fault jammed 1`. It takes no time."""
        return _understood(self._bench.instruct(line))

    def wait(self, seconds: float) -> None:
        self._bench.run(seconds)

    def wait_until(self, condition: Callable[[State], object], timeout: float = 600.0) -> None:
        """Raises TimeoutError if the condition is still false of the state after so long."""
        if not self._bench.run_until(lambda: condition(self.state()), timeout):
            raise TimeoutError(f"the condition did not come true in {timeout:g} s")

    def play(self, scenario: str | Path) -> list[str]:
        """Play a scenario file. Returns its accidents and failed expectations, in words."""
        return play(load_scenario(scenario, self._bench.station), self._bench)

    def state(self) -> State:
        return asdict(self._bench.controller.view())

    def accidents(self) -> list[str]:
        """As the simulator judges them from its own physics."""
        return [str(accident) for accident in self._bench.railway.accidents]


class Signalbox:
    """A station running in real time on its rig, for the length of a `with` block."""

    def __init__(
        self, station: str | Path, rig: str | Path, *, journal: str | Path | None = None
    ) -> None:
        self._station = load_station(station)
        self._rig = load_rig(rig, self._station)
        self._journal = None if journal is None else Path(journal)
        self._session: Session | None = None
        self._ended: Future[None] = Future()
        self._stack = ExitStack()
        self.warnings: list[str] = []
        """What `run` would print at start-up."""

    def __enter__(self) -> Self:
        session = self._stack.enter_context(open_session(self._station, self._rig, self._journal))
        self._session, self._ended, self.warnings = session, Future(), session.notices
        Thread(target=self._scan, args=[session], name="scan").start()
        return self

    def __exit__(self, *_: object) -> None:
        """Closes the signals and cuts the motors. Raises RuntimeError if that was not seen done."""
        session, self._session = self._running(), None
        with self._stack:
            session.loop.stop()
            self._ended.result()
        if session.left_unsafe:
            raise RuntimeError("; ".join(session.left_unsafe))

    def request(self, line: str) -> Answer:
        """A signaller's request, such as `set M-N-main`. It waits for the answer."""
        return _understood(self._running().controller.submit(line).result())

    def wait_until(self, condition: Callable[[State], object], timeout: float = 600.0) -> None:
        """Raises TimeoutError if the condition is still false of the state after so long."""
        deadline = time.monotonic() + timeout
        while not condition(self.state()):
            if time.monotonic() > deadline:
                raise TimeoutError(f"the condition did not come true in {timeout:g} s")
            time.sleep(self._rig.scan)

    def state(self) -> State:
        session = self._running()
        try:
            return asdict(session.loop.call(session.controller.view).result())
        except CancelledError:
            raise RuntimeError("the controller has stopped") from self._ended.exception()

    def _running(self) -> Session:
        if self._session is None:
            raise RuntimeError("a Signalbox runs only inside a `with` block")
        return self._session

    def _scan(self, session: Session) -> None:
        try:
            session.run()
        except BaseException as error:  # noqa: BLE001 - raised again in the caller's thread
            self._ended.set_exception(error)
        else:
            self._ended.set_result(None)


class Emulation:
    """The simulator, served as a rig's real devices for the length of a `with` block."""

    def __init__(self, station: str | Path, rig: str | Path) -> None:
        layout = load_station(station)
        self._rig = load_rig(rig, layout)
        self._emulator = Emulator(layout, self._rig)
        self._server: Server | None = None
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        try:
            self._server = self._stack.enter_context(serve(self._rig, self._emulator))
        except ServeError as error:
            raise InputError(Problem(error.cause, error.advice)) from None
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def instruct(self, line: str) -> Answer:
        """An instructor's line, such as `send from M` or `fault jammed 1`."""
        with self._lock():
            return _understood(self._emulator.instruct(line))

    def accidents(self) -> list[str]:
        """As the simulator judges them from its own physics."""
        with self._lock():
            return [str(accident) for accident in self._emulator.railway.accidents]

    def _lock(self) -> AbstractContextManager[object]:
        return self._server.lock if self._server else nullcontext()
