"""What has been published on one command topic, held against what its state topic says."""

import math
from collections import deque
from typing import NamedTuple

from hal.drivers.transport import LinkError


class _Command(NamedTuple):
    payloads: tuple[str, ...]
    """Any of these confirms it. The first was sent."""
    sent_at: float


class Commands:
    def __init__(self, topic: str, state: str | None, timeout: float) -> None:
        self.topic, self.state, self._timeout = topic, state, timeout
        self.payloads: tuple[str, ...] = ()
        """Those of the latest command."""
        self.sent_at = -math.inf
        """When that was last sent, or sent again."""
        self._owed: deque[_Command] = deque()
        self._said, self._said_at = "", -math.inf

    @property
    def is_confirmed(self) -> bool:
        return not self._owed

    def begin(self, payloads: tuple[str, ...], now: float) -> None:
        self.payloads = payloads
        if self.state is not None:
            self._owed.append(_Command(payloads, now))

    def hear(self, payload: str, now: float) -> None:
        """Commands are confirmed in order. An OFF that was on its way before an ON was sent must
        not confirm the OFF that follows."""
        self._said, self._said_at = payload, now
        if self._owed and payload in self._owed[0].payloads:
            self._owed.popleft()
        elif not self._owed and self.payloads and payload not in self.payloads:
            raise LinkError(
                f"{self.state} says {payload[:40]!r}, not {self.payloads[0]}: "
                "the node has restarted, its watchdog has tripped, or something else commands it"
            )

    def is_overdue(self, now: float) -> bool:
        while len(self._owed) > 1 and now - self._owed[0].sent_at > self._timeout:
            self._owed.popleft()  # It was overtaken, and the node may have told only of the last.
            if self._said_at >= self._owed[0].sent_at:
                self.hear(self._said, self._said_at)
        return bool(self._owed) and now - self._owed[0].sent_at > self._timeout

    def contradiction(self) -> str | None:
        """Why it is overdue, unless the node has said nothing."""
        if self._said_at <= self._owed[0].sent_at:
            return None
        said = f"{self.state} says {self._said[:40]!r}"
        return f"a wrong acknowledgement: {said} after {self.payloads[0]} was sent to {self.topic}"
