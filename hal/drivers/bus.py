"""One socket or port, with the thread that works its devices in turn."""

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence

from hal.drivers.line import Line, LineError, LinkError, RefusedError
from hal.drivers.unit import Unit

_log = logging.getLogger(__name__)


class Bus:
    """It polls when the scan asks, so that the scan acts on a reading made a moment before."""

    def __init__(self, name: str, line: Line, units: Sequence[Unit], idle: float) -> None:
        self.polled, self.written = threading.Event(), threading.Event()
        self._line, self._units, self._idle = line, units, idle
        self._wake, self._stopping = threading.Event(), threading.Event()
        self._asked = self._kicked = False
        self._polled_at = -math.inf
        self._busy_since = math.inf
        self._durations: deque[float] = deque(maxlen=8)
        self._thread = threading.Thread(target=self._run, name=f"bus {name}", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def is_quick(self, patience: float) -> bool:
        """Whether what it is asked now is likely to be done within so many seconds."""
        quick = min(self._durations.copy(), default=math.inf) < patience
        free = time.monotonic() - self._busy_since < patience
        return quick and free and any(unit.ledger.up for unit in self._units)

    def ask(self) -> None:
        """For a poll. `polled` is set when it has been made."""
        self.polled.clear()
        self._asked = True
        self._wake.set()

    def kick(self) -> None:
        """There is something to write. `written` is set when that has been tried."""
        self.written.clear()
        self._kicked = True
        self._wake.set()

    def stop(self) -> None:
        self._stopping.set()
        self._wake.set()

    def join(self, seconds: float) -> None:
        if self._thread.is_alive():
            self._thread.join(seconds)

    def _run(self) -> None:
        try:
            while not self._stopping.is_set():
                self._wake.wait(max(0.0, self._polled_at + self._idle - time.monotonic()))
                self._wake.clear()
                self._busy_since = time.monotonic()
                if self._asked or self._busy_since >= self._polled_at + self._idle:
                    self._poll()
                self._kicked = False
                self._deliver()
                if not self._kicked:
                    self.written.set()
                self._retry()
                self._busy_since = math.inf
            for unit in self._units:
                if unit.ledger.up:
                    self._attempt(unit, unit.flush)
        finally:
            self._line.close()

    def _poll(self) -> None:
        self._asked, self._polled_at = False, time.monotonic()
        for unit in self._units:
            if len(self._units) > 1:
                self._deliver()  # A stop does not wait for the other devices to be read.
            if unit.ledger.up:
                self._attempt(unit, unit.poll)
        self._durations.append(time.monotonic() - self._polled_at)
        if not self._asked:
            self.polled.set()

    def _deliver(self) -> None:
        for unit in self._units:
            if unit.ledger.up:
                self._attempt(unit, unit.deliver)

    def _retry(self) -> None:
        """Only one failure in a round, so that the timeouts of dead devices do not add up."""
        for unit in sorted(self._units, key=lambda unit: unit.not_before):
            if self._stopping.is_set() or (unit.may_retry and not self._attempt(unit, unit.retry)):
                return

    def _attempt(self, unit: Unit, step: Callable[[], object]) -> bool:
        try:
            if not self._line.is_open:
                self._line.open()
                if self._stopping.wait(self._line.startup) and self._line.startup:
                    return False
            step()
        except LineError as error:
            self._line.abandon()
            self._line.close()
            for each in self._units:
                each.fail(str(error))
        except RefusedError as error:
            unit.fail(str(error))
        except LinkError as error:
            self._line.abandon()
            unit.fail(str(error))
        except Exception as error:  # noqa: BLE001 - it becomes the device's trouble
            _log.exception("The driver of %s has failed", unit.ledger.name)
            self._line.abandon()
            unit.fail(f"a fault in the driver: {error!r}")
        else:
            return True
        return False
