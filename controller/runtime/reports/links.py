"""What is known of the I/O modules, and the one alarm of each that is lost."""

import math

from controller.runtime.reports.event_log import EventLog
from hal.driver import Readings


class Links:
    def __init__(self, log: EventLog) -> None:
        self._log = log
        self.troubles: dict[str, str | None] = {}
        self.repeats: dict[str, int] = {}
        self.starting = False
        """A device has yet to answer, or to fail."""
        self.just_lost: list[str] = []
        """In this scan."""
        self.any_lost = False
        self.answered_at = -math.inf
        """When a device last began to answer."""

    def hear(self, readings: Readings) -> None:
        self.starting = bool(readings.starting)
        self.repeats.update(readings.repeats)
        self.just_lost = [device for device, trouble in readings.troubles.items() if trouble]
        for device, trouble in readings.troubles.items():
            text = f"I/O module {device}: {trouble}"
            if not trouble:
                self.answered_at = self._log.now
                self._log.all_well("link", device, f"I/O module {device} is working again")
            elif self.troubles.get(device):
                self._log.reword("link", device, text)
            else:
                self._log.alarm("link", device, text)
            self.troubles[device] = trouble
            self.any_lost = any(self.troubles.values())
