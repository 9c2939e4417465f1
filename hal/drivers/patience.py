"""For how long a device that has missed a reply is asked again, before its link is lost."""

import math
import time
from collections import deque

from hal.drivers.shared_state import SharedState
from hal.rig import Box

_AT_START = 1.5
"""Seconds of missed replies that are borne from a device that has never answered."""


class Patience:
    def __init__(self, box: Box, scan: float, shared: SharedState) -> None:
        self._box, self._shared = box, shared
        # After the loss a scan must see it and its stops go out, all before the reading is stale.
        self._reserve = 2 * scan + box.timeout / 4
        self.cause: str | None = None
        """The latest miss, until the device has been read again."""
        self.until = math.inf
        self.polls: deque[float] = deque(maxlen=16)
        """How long the latest good ones took."""

    @property
    def longest_wait(self) -> float:
        """While time is short on its bus, a quick device gets short waits, and so more tries."""
        # A write may be slower than any poll.
        if self._shared.has_pending or not (self._shared.up and self._box.repeat):
            return math.inf
        return max(self._box.timeout / 3, 3 * max(self.polls, default=math.inf))

    @property
    def is_spent(self) -> bool:
        too_little = self.until - time.monotonic() < self._box.timeout / 8
        return self.cause is not None and (too_little or self._shared.is_lost)

    def bear(self, cause: str) -> bool:
        """Note a miss. False if it loses the link."""
        if self.cause is None:
            self.until = self._shared.stale_at - self._reserve
            if not self._shared.up:
                self.until = min(self.until, time.monotonic() + _AT_START)
        self.cause = cause
        if not self._box.repeat or self.is_spent:
            return False
        self._shared.repeats += 1
        return True

    def renew(self) -> None:
        self.cause, self.until = None, math.inf
