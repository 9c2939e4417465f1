"""Whose turn it is on a shared bus, so that one dead device does not take the others down.

A gateway that is waiting for a dead unit answers for nobody, and each further request to that unit
makes it wait again. So the device with which a silence began rests until another has answered.
"""

import time
from collections.abc import Sequence

from hal.drivers.device_link import DeviceLink

_REST = 3.0
"""Seconds. While all are lost, each rests for so long in turn."""
_AFTER_BLOCKING = 30.0
"""Seconds between the tries of a lost device, once two in a row have cost another its link."""
BLOCKING = (
    "no reply, and asking for one costs the other modules their links: shorten the gateway's own "
    f"timeout. It is tried only every {_AFTER_BLOCKING:g} s, while their signals are at stop"
)


class Turns:
    def __init__(self, links: Sequence[DeviceLink]) -> None:
        self._links = links
        self._resting: DeviceLink | None = None
        self._since = 0.0
        self._stop_tried = False
        self._at_risk: dict[DeviceLink, int] = {}
        """Those that were up when a lost device was tried, each with its count of losses then."""
        self._suspect: DeviceLink | None = None
        """Its last try cost another its link. Once may be chance."""
        self.blocking: dict[DeviceLink, float] = {}
        """Each with the time of its last try."""

    def may_ask(self, link: DeviceLink) -> bool:
        now = time.monotonic()
        up = [other for other in self._links if other.shared.up]
        if self._resting and not up and now > self._since + _REST:
            self._rest(self._links[self._links.index(self._resting) - 1], now)
        if link is self._resting:
            if any(other is not link for other in up):
                return False
            return link.shared.up or (link.lets_a_train_go and not self._stop_tried)
        if link.shared.up or link.lets_a_train_go:
            return True
        if link in self.blocking and up:
            rested = now > self.blocking[link] + _AFTER_BLOCKING
            return rested and not any(other.lets_a_train_go for other in up)
        # The time for their repeats is short.
        return not any(other.patience.cause for other in up)

    def unanswered(self, link: DeviceLink) -> None:
        now, is_down = time.monotonic(), not link.shared.up
        if link in self.blocking:
            self.blocking[link] = now
        if self._resting is None and len(self._links) > 1:
            self._rest(link, now)
            if is_down:
                self._at_risk = {o: o.shared.losses for o in self._links if o.shared.up}
        if link is self._resting:
            self._since, self._stop_tried = now, is_down

    def answered(self, link: DeviceLink) -> None:
        """It has been read, with no miss since the time before."""
        self.blocking.pop(link, None)
        tried, self._resting = self._resting, None
        if tried and link in self._at_risk:
            harmed = self._at_risk[link] != link.shared.losses
            if harmed and tried is self._suspect:
                self.blocking[tried] = time.monotonic()
                tried.fail(BLOCKING)
            self._suspect = tried if harmed else None

    def _rest(self, link: DeviceLink, now: float) -> None:
        self._resting, self._since, self._stop_tried, self._at_risk = link, now, False, {}
