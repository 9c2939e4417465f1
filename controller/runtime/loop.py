"""The scan loop: a fixed period on the monotonic clock, with no drift."""

import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from threading import Lock
from typing import Any, TypeVar

_Result = TypeVar("_Result")
_RECENT_SCANS = 500


@dataclass(frozen=True, slots=True)
class Timing:
    """Times are in seconds, and those of scans are of the recent ones."""

    period: float
    scans: int
    overruns: int
    median: float
    p99: float
    worst: float


class ScanLoop:
    def __init__(
        self,
        scan: Callable[[float], None],
        period: float,
        *,
        clock: Callable[[], float] = time.monotonic,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        """`scan` is given the seconds since the loop was made."""
        self.period = period
        self._scan, self._clock, self._sleep = scan, clock, sleep
        self._origin = clock()
        self._calls: deque[tuple[Callable[[], Any], Future[Any]]] = deque()
        self._calls_lock = Lock()
        self._stopped = self._ended = False
        self._scans = self._overruns = 0
        self._lengths: deque[float] = deque(maxlen=_RECENT_SCANS)

    def now(self) -> float:
        return self._clock() - self._origin

    def run(self) -> None:
        """Until `stop`, or until a scan raises."""
        first, tick = self.now(), 0
        try:
            while not self._stopped:
                began = self.now()
                self._scan(began)
                self._lengths.append(self.now() - began)
                self._scans += 1
                self._serve_calls()
                # Ticks are counted from the first, so errors do not add up. Those that an overrun
                # has missed are dropped, not made up for in a burst.
                now, tick = self.now(), tick + 1
                if now > first + tick * self.period:
                    self._overruns += 1
                    tick = int((now - first) / self.period) + 1
                self._sleep(max(0.0, first + tick * self.period - now))
        finally:
            with self._calls_lock:
                self._ended = True
            while self._calls:
                self._calls.popleft()[1].cancel()

    def stop(self) -> None:
        """It takes no lock, so a signal handler may call it."""
        self._stopped = True

    def call(self, function: Callable[[], _Result]) -> Future[_Result]:
        """Run it in the scan's thread, just after a scan; or cancel it, if the loop ends."""
        future: Future[_Result] = Future()
        with self._calls_lock:
            if self._ended:
                future.cancel()
            else:
                self._calls.append((function, future))
        return future

    @property
    def timing(self) -> Timing:
        lengths = sorted(self._lengths.copy()) or [0.0]
        median, p99 = (lengths[int(len(lengths) * share)] for share in (0.5, 0.99))
        return Timing(self.period, self._scans, self._overruns, median, p99, lengths[-1])

    def _serve_calls(self) -> None:
        # However many are waiting, they must leave time for the next scan.
        until = self.now() + self.period / 2
        while self._calls:
            function, future = self._calls.popleft()
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(function())
                except Exception as error:  # noqa: BLE001 - the caller gets it, from the future
                    future.set_exception(error)
            if self.now() > until:
                break
