"""One socket or port, with the thread that works its devices in turn."""

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence

from hal.drivers.device_link import DeviceLink
from hal.drivers.transport import LinkError, RefusedError, Transport, TransportError

_log = logging.getLogger(__name__)


class Bus:
    """It polls when the scan asks, so that the scan acts on a reading made a moment before."""

    def __init__(
        self, name: str, line: Transport, links: Sequence[DeviceLink], idle: float
    ) -> None:
        self.polled, self.written = threading.Event(), threading.Event()
        self._line, self._links, self._idle = line, links, idle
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
        return quick and free and any(link.shared.up for link in self._links)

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
            for link in self._links:
                if link.shared.up:
                    self._attempt(link, link.flush)
        finally:
            self._line.close()

    def _poll(self) -> None:
        self._asked, self._polled_at = False, time.monotonic()
        for link in self._links:
            if len(self._links) > 1:
                self._deliver()  # A stop does not wait for the other devices to be read.
            if link.shared.up:
                self._attempt(link, link.poll)
        self._durations.append(time.monotonic() - self._polled_at)
        if not self._asked:
            self.polled.set()

    def _deliver(self) -> None:
        for link in self._links:
            if link.shared.up:
                self._attempt(link, link.deliver)

    def _retry(self) -> None:
        """Only one failure in a round, so that the timeouts of dead devices do not add up."""
        for link in sorted(self._links, key=lambda link: link.not_before):
            if self._stopping.is_set() or (link.may_retry and not self._attempt(link, link.retry)):
                return

    def _attempt(self, link: DeviceLink, step: Callable[[], object]) -> bool:
        try:
            if not self._line.is_open:
                self._line.open()
                if self._stopping.wait(self._line.startup) and self._line.startup:
                    return False
            step()
        except TransportError as error:
            self._line.abandon()
            self._line.close()
            for each in self._links:
                each.fail(str(error))
        except RefusedError as error:
            link.fail(str(error))
        except LinkError as error:
            self._line.abandon()
            link.fail(str(error))
        except Exception as error:  # noqa: BLE001 - it becomes the device's trouble
            _log.exception("The driver of %s has failed", link.shared.name)
            self._line.abandon()
            link.fail(f"a fault in the driver: {error!r}")
        else:
            return True
        return False
