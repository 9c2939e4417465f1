"""A node's tick: a number that is new at each start, and the milliseconds since."""

import re

from hal.drivers.transport import LinkError

_DRIFT = 0.005
"""By how much a node's clock may run slower than ours."""


class Tick:
    def __init__(self, topic: str, timeout: float) -> None:
        self._topic, self._timeout = topic, timeout
        self._boot = ""
        self._offset = self._heard_at = 0.0
        """Our clock less the node's, as the quickest message has shown it."""

    def hear(self, payload: str, now: float, is_first: bool) -> None:
        """Raise unless this tick, and so what came with it, is fresh and from the same start."""
        found = re.fullmatch(r"([0-9]{1,20}) ([0-9]{1,20})", payload)
        if found is None:
            raise unknown_payload(self._topic, payload, "a boot number and a time")
        offset, before = now - int(found[2]) / 1000, self._boot
        if found[1] == before:
            self._offset = min(offset, self._offset + _DRIFT * (now - self._heard_at))
        else:
            self._boot, self._offset = found[1], offset
        self._heard_at = now
        if self._boot != before and not is_first:
            raise LinkError("the node has restarted")
        if offset - self._offset > self._timeout:
            raise LinkError("a late reply: its messages are held up, or its tick runs slow")


def unknown_payload(topic: str, payload: str, due: str) -> LinkError:
    return LinkError(f"a garbled or unknown payload on {topic}: {payload[:40]!r}, not {due}")
