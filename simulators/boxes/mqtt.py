"""An emulated MQTT node, on a real broker. With a `tick` it refuses old commands."""

import math
import random
import socket
import time
from collections import deque
from contextlib import suppress

from hal.broker import Broker
from hal.drivers.broker_line import BrokerLine
from hal.drivers.transport import TransportError
from hal.rig import Address, Box, Rig, Topic
from simulators.boxes.board import Board, terminal
from simulators.boxes.broker import LocalBroker
from simulators.boxes.ports import ServeError, loopback

Brokers = dict[str, LocalBroker | None]
"""By their endpoints. None is one that was running already."""

_RECONNECT = 0.05
_BROKER_TIMEOUT = 5.0


class NodeBoard(Board):
    def __init__(self, rig: Rig, name: str) -> None:
        super().__init__(rig, name)
        heartbeat = self.box.watchdog and self.box.watchdog.heartbeat
        self.commanded = _by_topic([*self.outputs.values(), *([heartbeat] if heartbeat else [])])
        self.sensed = _by_topic([*self.inputs.values()])
        self._payloads: dict[str, str] = {}
        self._boot = random.getrandbits(30)
        self._latest = (-1, -1)

    def restart(self) -> None:
        super().restart()
        self._boot, self._payloads = random.getrandbits(30), {}

    def is_on(self, address: Address) -> bool:
        if address.topic is None or address.value is None:
            return super().is_on(address)
        return self._payloads.get(address.topic.name) in address.topic.on

    def obey(self, name: str, payload: str) -> str | None:
        """The result is the topic on which it answers."""
        if self.box.tick:
            payload, *stamp = payload.rsplit(" ", 3)
            if not self._is_fresh(stamp):
                return None
        if not self._has_relay:
            self.feed()
        for at, topic in self.commanded[name]:
            if (level := topic.level(payload)) is not None and self.fault != "wrong-ack":
                self._payloads[name] = payload
                self.set(terminal(at), level)
        return self.commanded[name][0][1].state

    def messages(self) -> dict[str, str]:
        """All that it has to say now, but for its tick."""
        said = {}
        for name, [(at, topic), *_] in self.commanded.items():
            if topic.state and at.value is None:
                said[topic.state] = (topic.on if self.latches.get(terminal(at)) else topic.off)[0]
            elif topic.state:
                said[topic.state] = self._payloads.get(name, "UNKNOWN")
        for name, readers in self.sensed.items():
            # Several inputs may share a topic. With no payload that suits all, it says the last.
            for payload in (text for _, topic in readers for text in (*topic.on, *topic.off)):
                if all(topic.level(payload) == self.level(terminal(at)) for at, topic in readers):
                    self._payloads[name] = payload
                    break
            said[name] = self._payloads.get(name, readers[0][1].off[0])
        return said

    def clock(self) -> str:
        return f"{self._boot} {int(time.monotonic() * 1000)}"

    def _is_fresh(self, stamp: list[str]) -> bool:
        if len(stamp) != 3 or not all(word.isdecimal() for word in stamp):
            return False
        boot, tick, number = map(int, stamp)
        is_old = time.monotonic() - tick / 1000 > self.box.timeout
        if boot != self._boot or is_old or (tick, number) <= self._latest:
            return False
        self._latest = (tick, number)
        return True


class Node:
    """It is worked as a `Bus` is. It starts a broker, unless one is running at its address."""

    def __init__(self, rig: Rig, box: Box, brokers: Brokers) -> None:
        assert isinstance(box.link, Broker)
        self.link, self._brokers = box.link, brokers
        self._board = board = NodeBoard(rig, box.name)
        self.boards: dict[int, Board] = {box.unit: board}
        self.line = BrokerLine(self.link, _BROKER_TIMEOUT)
        self._polls: dict[str, set[str]] = {}
        for name, readers in board.sensed.items():
            for poll in filter(None, (topic.poll for _, topic in readers)):
                self._polls.setdefault(poll, set()).add(name)
        self._said: dict[str, str] = {}
        self._outbox: deque[tuple[float, str, str]] = deque()
        self._repeat_at = self._connect_at = -math.inf

    @property
    def waits_on(self) -> list[BrokerLine]:
        return [self.line] if self.line.is_open else []

    def plug(self) -> None:
        link, key = self.link, self.link.endpoint
        if key not in self._brokers:
            self._brokers[key] = None if _is_served(link) else LocalBroker(link.port, link.host)
        if (own := self._brokers[key]) is not None:
            if link.tls:
                advice = "In a copy of the rig file leave out tls, or start your own broker first"
                raise ServeError("The emulator's own broker has no TLS", advice)
            own.start()
        try:
            if own is None:
                self._check_alone()
            self._connect()
        except TransportError as error:
            cause = f"{self._board.box.name} cannot be emulated: {error}"
            raise ServeError(cause, "Mend that, or name a free port in the rig file") from error

    def unplug(self) -> None:
        self.line.close()
        if own := self._brokers.get(self.link.endpoint):
            own.stop()

    def work(self, cut_off: bool) -> None:
        try:
            if not self.line.is_open and time.monotonic() >= self._connect_at:
                self._connect()
            if self.line.is_open:
                self._work(self._board.listening and not cut_off)
        except TransportError:
            self.line.abandon()
            self._connect_at = time.monotonic() + _RECONNECT

    def _work(self, listening: bool) -> None:
        board, now, asked = self._board, time.monotonic(), set[str | None]()
        messages = self.line.receive()
        if not listening:
            return
        self._announce(now, asked)
        for name, payload, _ in messages:
            board.requests += 1
            board.tick()
            asked = {*self._polls[name]} if name in self._polls else {board.obey(name, payload)}
            self._announce(now, asked)
        while self._outbox and self._outbox[0][0] <= now:
            self.line.publish(*self._outbox.popleft()[1:])

    def _announce(self, now: float, asked: set[str | None]) -> None:
        """What has changed or is asked for, and everything four times in a timeout."""
        board, before = self._board, self._said
        self._said = news = board.messages()
        if now >= self._repeat_at:
            self._repeat_at = now + board.box.timeout / 4
            news = news | ({board.box.tick: board.clock()} if board.box.tick else {})
        else:
            news = {t: text for t, text in news.items() if t in asked or before.get(t) != text}
        if news and board.fault != "unheard" and not board.loses_reply():
            due = now + board.lateness * (board.fault == "late")
            spoilt = {"short": slice(-1), "noise": slice(None, None, -1)}.get(board.fault or "")
            self._outbox += [(due, t, text[spoilt or slice(None)]) for t, text in news.items()]

    def _connect(self) -> None:
        self.line.open()
        self.line.subscribe([*self._board.commanded, *self._polls])
        self.line.settle()
        self._outbox.clear()
        self._repeat_at = -math.inf

    def _check_alone(self) -> None:
        """A controller must never take our word for that of a real node."""
        self.line.open()
        self.line.subscribe(self._board.messages().keys())
        deadline = time.monotonic() + self._board.box.timeout
        while time.monotonic() < deadline:
            for message in self.line.receive(0.005):
                if not message.retained:
                    cause = f"Something is publishing on {message.topic} at {self.link} already"
                    raise ServeError(cause, "In a copy of the rig file, name a free port")
        self.line.close()


def _by_topic(addresses: list[Address]) -> dict[str, list[tuple[Address, Topic]]]:
    found: dict[str, list[tuple[Address, Topic]]] = {}
    for at in addresses:
        if at.topic is not None:
            found.setdefault(at.topic.name, []).append((at, at.topic))
    return found


def _is_served(link: Broker) -> bool:
    with suppress(OSError), socket.create_connection((loopback(link), link.port), 1):
        return True
    return False
