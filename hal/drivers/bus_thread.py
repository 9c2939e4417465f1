"""One socket or port, with the thread that works its devices in turn."""

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence

from hal.drivers.device_link import DeviceLink
from hal.drivers.transport import Line, LinkError, MissedError, RefusedError, TransportError
from hal.drivers.turns import BLOCKING, Turns

_log = logging.getLogger(__name__)


class Bus:
    """It polls when the scan asks, so that the scan acts on a reading made a moment before."""

    def __init__(self, name: str, line: Line, links: Sequence[DeviceLink], idle: float) -> None:
        self.polled, self.written = threading.Event(), threading.Event()
        self._line, self._links, self._idle = line, links, idle
        self._turns = Turns(links)
        self._missed: set[DeviceLink] = set()
        """These have had their try in this round."""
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

    def join(self, deadline: float) -> None:
        while self._thread.is_alive() and (left := deadline - time.monotonic()) > 0:
            self._thread.join(left)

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
            self._flush()
        finally:
            self._line.close()

    def _poll(self) -> None:
        self._asked, self._polled_at = False, time.monotonic()
        self._missed.clear()
        for link in self._links:
            if len(self._links) > 1:
                self._deliver()  # A stop does not wait for the other devices to be read.
            steady, began = link.patience.cause is None, time.monotonic()
            if self._has_turn(link) and self._attempt(link, link.poll) and steady:
                link.patience.polls.append(time.monotonic() - began)
                self._turns.answered(link)
        self._durations.append(time.monotonic() - self._polled_at)
        if not self._asked:
            self.polled.set()

    def _deliver(self) -> None:
        for link in self._links:
            if self._has_turn(link):
                self._attempt(link, link.deliver)

    def _has_turn(self, link: DeviceLink) -> bool:
        self._give_up()
        return link.shared.up and link not in self._missed and self._turns.may_ask(link)

    def _retry(self) -> None:
        """Only one failure in a round, so that the timeouts of dead devices do not add up."""
        self._give_up()
        down = [link for link in self._links if link.may_retry and link not in self._missed]
        for link in sorted(down, key=lambda link: (not link.lets_a_train_go, link.not_before)):
            if self._stopping.is_set():
                return
            if self._turns.may_ask(link) and not self._attempt(link, link.retry):
                if self._next_stop_due(link) < math.inf:
                    self._wake.set()
                return

    def _next_stop_due(self, link: DeviceLink) -> float:
        """When a whole line falls silent, the stop for one device must not hold up the next."""
        lost = (o.shared for o in self._links if o is not link and o.lets_a_train_go)
        limits = (shared.stale_at for shared in lost if shared.is_lost)
        return min((limit for limit in limits if limit > time.monotonic()), default=math.inf)

    def _flush(self) -> None:
        for link in self._links:
            while link.shared.up and not self._attempt(link, link.flush):
                time.sleep(self._idle / 4)  # A busy device says so at once.
                self._give_up()

    def _give_up(self) -> None:
        for link in self._links:
            if link.patience.is_spent:
                self._lose(link, str(link.patience.cause))

    def _lose(self, link: DeviceLink, cause: str) -> None:
        self._line.abandon()
        link.fail(cause)

    def _open(self) -> bool:
        """False if the end comes while the device is still starting."""
        self._line.open()
        ready_at = time.monotonic() + self._line.startup
        while (left := ready_at - time.monotonic()) > 0:
            if self._stopping.wait(left):
                return False
        return True

    def _attempt(self, link: DeviceLink, step: Callable[[], object]) -> bool:
        was_lost = link.shared.is_lost
        try:
            if not (self._line.is_open or self._open()):
                return False
            self._line.until = self._next_stop_due(link) if was_lost else link.patience.until
            pressed = any(each.patience.cause for each in self._links)
            self._line.longest_wait = link.patience.longest_wait if pressed else math.inf
            step()
        except TransportError as error:
            self._line.abandon()
            self._line.close()
            for each in self._links:
                each.fail(str(error))
        except MissedError as error:
            self._missed.add(link)
            for each in self._links:
                each.shared.note_gap()
            self._turns.unanswered(link)
            if was_lost and any(other.shared.up for other in self._links):
                # The line is in use, and nothing that opens a signal was sent.
                link.fail(BLOCKING if link in self._turns.blocking else str(error))
            elif not link.miss(str(error)):
                self._lose(link, str(error))
        except RefusedError as error:
            link.fail(str(error))
        except LinkError as error:
            self._lose(link, str(error))
        except Exception as error:  # noqa: BLE001 - it becomes the device's trouble
            _log.exception("The driver of %s has failed", link.shared.name)
            self._lose(link, f"a fault in the driver: {error!r}")
        else:
            return True
        return False
