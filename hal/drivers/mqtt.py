"""A node behind an MQTT broker. Only what it has lately published is believed.

A node speaks in its own time, so nothing here waits for it while its link is up.
"""

import itertools
import time
from collections.abc import Collection, Iterable, Sequence

from hal.drivers.broker_line import BrokerLine, Message
from hal.drivers.mqtt_commands import Commands
from hal.drivers.mqtt_tick import Tick, unknown_payload
from hal.drivers.protocol import DeviceProtocol, Levels
from hal.drivers.transport import LinkError
from hal.rig import Address, Box, Topic

_GLANCE = 0.001
"""Seconds. The least wait, so that whoever asks again and again does not spin."""


class MqttProtocol(DeviceProtocol):
    line: BrokerLine

    def __init__(
        self, box: Box, line: BrokerLine, inputs: Sequence[Address], outputs: Sequence[Address]
    ) -> None:
        super().__init__(box, line, inputs, outputs)
        self._topics = {at: at.topic for at in (*inputs, *outputs) if at.topic}
        self._readers: dict[str, list[Topic]] = {}
        for at in inputs:
            self._readers.setdefault(self._topics[at].name, []).append(self._topics[at])
        self._tick = Tick(box.tick, box.timeout) if box.tick else None
        self._numbers = itertools.count(1)
        self._opening, self._watching = -1, False
        self._start_afresh()

    def _start_afresh(self) -> None:
        topics = [self._topics[at] for at in self.outputs]
        self._commands = {t.name: Commands(t.name, t.state, self.box.timeout) for t in topics}
        self._states = {each.state: each for each in self._commands.values() if each.state}
        self._levels: dict[Address, bool] = {}
        self._since = time.monotonic()
        self._payloads: dict[str, str] = {}
        self._heard_at: dict[str, float] = {}
        self._polled_at: dict[str, float] = {}
        self._retained: set[str] = set()
        self._changes: dict[Topic, int] = {}
        """How often each input has changed since the last read."""

    def greet(self, watching: bool) -> float:
        self._watching = watching
        self._listen()
        while not self._heard_at or not self._heard_at.keys() >= {*self._expected()}:
            self._listen(self.box.timeout / 8)
        self._changes = {}
        return 0.0

    def read(self) -> list[bool | None]:
        self._listen()
        changes, self._changes = self._changes, {}
        topics = (self._topics[at] for at in self.inputs)
        # One that has changed and changed back may have been anything meanwhile.
        return [None if changes.get(t, 0) > 1 else t.level(self._payloads[t.name]) for t in topics]

    def write(self, due: Sequence[Address], levels: Levels) -> Collection[Address]:
        self._join()
        new = [at for at in due if self._levels.get(at) != levels[at]]
        if self.box.tick and self.box.tick not in self._payloads:
            new = []
        for at in new:
            self._levels[at], topic = levels[at], self._topics[at]
            if payloads := topic.on if levels[at] else topic.off:
                self._commands[topic.name].begin(payloads, time.monotonic())
                self._send(self._commands[topic.name])
        self._listen(0.0 if new else _GLANCE)
        return [at for at in due if self._is_done(at, levels[at])]

    def keep(self, levels: Levels) -> None:
        """A node that does not publish its states unasked answers a command that is sent again."""
        self._listen()
        long_ago = time.monotonic() - self.box.timeout / 2
        for each in self._repeatable(self._levels):
            if max(each.sent_at, self._heard_at.get(each.state or "", 0.0)) < long_ago:
                self._send(each)

    def feed(self) -> None:
        if self.box.watchdog is not None and self.box.watchdog.heartbeat is None:
            # Some watchdogs guard one output each, and others the whole node.
            on = self._repeatable(at for at, level in self._levels.items() if level)
            for each in on or self._repeatable(self._levels)[:1]:
                self._send(each)

    def read_back(self) -> Levels:
        said = {at: self._payloads.get(self._topics[at].state or "") for at in self.outputs}
        return {at: text in self._topics[at].on for at, text in said.items() if text is not None}

    def _repeatable(self, addresses: Iterable[Address]) -> list[Commands]:
        """A payload that is sent again might fire a solenoid again."""
        return [self._commands[self._topics[at].name] for at in addresses if at.value is None]

    def _is_done(self, at: Address, level: bool) -> bool:
        sends_nothing = at.value is not None and not level
        confirmed = sends_nothing or self._commands[self._topics[at].name].is_confirmed
        return confirmed and self._levels.get(at) == level

    def _send(self, commands: Commands) -> None:
        words = [commands.payloads[0]]
        if self.box.tick:
            words += [self._payloads[self.box.tick], str(next(self._numbers))]
        self.line.publish(commands.topic, " ".join(words))
        commands.sent_at = time.monotonic()

    def _join(self) -> None:
        """Nothing that was heard or sent on an earlier connection counts."""
        if self._opening != self.line.openings:
            self._opening = self.line.openings
            self._start_afresh()
            # The command topics are only looked at, for anything that is retained there.
            self.line.subscribe({*self._expected(), *self._states, *self._commands})
            self.line.unsubscribe(self._commands)
            self.line.settle()

    def _expected(self) -> list[str]:
        """The topics that must keep coming."""
        states = (state for state, each in self._states.items() if each.payloads)
        return [*([self.box.tick] if self.box.tick else []), *self._readers, *states]

    def _listen(self, seconds: float = 0.0) -> None:
        self._join()
        # Taken first, so that a thread which is held up here does not blame the node.
        began = time.monotonic()
        messages = self.line.receive(seconds)
        now = time.monotonic()
        for message in messages:
            self._hear(message, now)
        self._check_ages(began)
        for name, (topic, *_) in self._readers.items():
            last = max(self._heard_at.get(name, 0.0), self._polled_at.get(topic.poll or "", 0.0))
            if topic.poll and now - last > self.box.timeout / 3:
                self.line.publish(topic.poll, "")
                self._polled_at[topic.poll] = now

    def _hear(self, message: Message, now: float) -> None:
        name, payload, retained = message
        if name in self._commands:
            if retained and payload and not self._watching:
                # The node would obey it each time that it connects.
                self.line.publish(name, "", retain=True)
        elif retained:
            self._retained.add(name)
        elif payload:
            before = self._payloads.get(name, payload)
            for topic in self._readers.get(name, ()):
                if topic.level(payload) is None:
                    raise unknown_payload(name, payload, f"{topic.on[0]} or {topic.off[0]}")
                if topic.level(payload) != topic.level(before):
                    self._changes[topic] = self._changes.get(topic, 0) + 1
            if self._tick and name == self.box.tick:
                self._tick.hear(payload, now, is_first=name not in self._payloads)
            if name in self._states:
                self._states[name].hear(payload, now)
            self._payloads[name], self._heard_at[name] = payload, now

    def _check_ages(self, now: float) -> None:
        timeout = self.box.timeout
        waiting = {state: each for state, each in self._states.items() if not each.is_confirmed}
        overdue = [state for state, each in waiting.items() if each.is_overdue(now)]
        silent = [
            topic
            for topic in self._expected()
            if topic not in waiting and now - self._heard_at.get(topic, self._since) > timeout
        ]
        latest = max(self._heard_at.values(), default=self._since)
        if not (overdue or silent or now - latest > timeout):
            return
        self.line.check_pace(timeout / 2)
        cause, missing = f"no reply within {timeout * 1000:g} ms", [*silent, *overdue]
        # Topics that were published together fall due one after another.
        if self._heard_at and now - latest < timeout / 2:
            wrong = waiting[overdue[0]].contradiction() if overdue else None
            cause = wrong or f"{cause} on {missing[0]}"
        else:
            cause += " on any topic of the node"
        if self._retained.intersection(missing).difference(self._heard_at):
            cause += ", only a retained value, which may be old"
        raise LinkError(cause)
