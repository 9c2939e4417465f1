"""The events and alarms of one run."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from itertools import count

from controller.runtime.reports.state import Alarm, Event, EventKind

RECENT_EVENTS = 500


class EventLog:
    def __init__(self) -> None:
        self.now = 0.0
        self.recent: deque[Event] = deque(maxlen=RECENT_EVENTS)
        self._new: list[Event] = []
        self._listeners: list[Callable[[Event], None]] = []
        self._event_numbers, self._alarm_numbers = count(1), count(1)
        # One alarm for each cause, so that a chattering contact cannot bury the others.
        self._alarms: dict[tuple[str, str], Alarm] = {}

    def note(self, kind: EventKind, subject: str, text: str, rule: int | None = None) -> None:
        self._new.append(Event(next(self._event_numbers), self.now, kind, subject, text, rule))

    def subscribe(self, listener: Callable[[Event], None]) -> None:
        self._listeners.append(listener)

    def take_new(self) -> list[Event]:
        new, self._new = self._new, []
        self.recent.extend(new)
        return new

    def publish(self, events: list[Event]) -> None:
        for event in events:
            for listener in self._listeners:
                listener(event)

    @property
    def alarms(self) -> tuple[Alarm, ...]:
        return tuple(self._alarms.values())

    def alarm(self, cause: str, subject: str, text: str, *, lasting: bool = True) -> None:
        old = self._alarms.get((cause, subject))
        if old and old.active and old.text == text:
            return
        number = old.number if old else next(self._alarm_numbers)
        self._alarms[cause, subject] = Alarm(number, self.now, subject, text, lasting, False)
        self.note("alarm", subject, f"alarm {number}: {text}")

    def reword(self, cause: str, subject: str, text: str) -> None:
        """More is known of an alarm that is active. It is not raised again."""
        old = self._alarms[cause, subject]
        if old.text != text:
            self._alarms[cause, subject] = replace(old, text=text)
            self.note("notice", subject, text)

    def all_well(self, cause: str, subject: str, text: str) -> None:
        """The cause of an alarm has gone, if there was one."""
        old = self._alarms.get((cause, subject))
        if old and old.active:
            self._keep((cause, subject), replace(old, active=False))
            self.note("notice", subject, text)

    def acknowledge(self, is_meant: Callable[[str, Alarm], bool]) -> list[tuple[str, Alarm]]:
        """Returns those that were meant, each with its cause."""
        found = {key: alarm for key, alarm in self._alarms.items() if is_meant(key[0], alarm)}
        for key, alarm in found.items():
            self._keep(key, replace(alarm, acknowledged=True))
        return [(cause, alarm) for (cause, _), alarm in found.items()]

    def is_acknowledged(self, cause: str, subject: str) -> bool:
        alarm = self._alarms.get((cause, subject))
        return alarm is None or alarm.acknowledged

    def _keep(self, key: tuple[str, str], alarm: Alarm) -> None:
        if alarm.acknowledged and not alarm.active:
            del self._alarms[key]
        else:
            self._alarms[key] = alarm
