"""One connection to an MQTT broker, worked by its bus thread alone."""

import select
import socket
import ssl
import time
from collections import deque
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any, NamedTuple

from hal.broker import Broker, BrokerError
from hal.drivers.transport import Line, TransportError, reset

if TYPE_CHECKING:
    from paho.mqtt.client import Client, MQTTMessage
    from paho.mqtt.reasoncodes import ReasonCode

_NO_TOPIC = "autocombinator/none"
_LONGEST_PAYLOAD = 1000
_HANDSHAKE = 2.0
"""Seconds that a connection may take at least, since TLS is slow on a small computer."""


class Message(NamedTuple):
    topic: str
    payload: str
    retained: bool
    """The broker has replayed it, and it may be of any age."""


class BrokerLine(Line):
    def __init__(self, broker: Broker, timeout: float) -> None:
        self._broker, self._timeout = broker, timeout
        self._client: Client | None = None
        self._messages: deque[Message] = deque()
        self._accepted = False
        self._refusal: str | None = None
        self._asked: dict[int | None, float] = {}
        """When each request was made that the broker has yet to answer."""
        self._asked_at = 0.0

    @property
    def is_open(self) -> bool:
        return self._client is not None

    def open(self) -> None:
        self.openings += 1
        self._messages.clear()
        self._accepted, self._refusal, self._asked = False, None, {}
        try:
            self._client = client = self._broker.connect(max(self._timeout, _HANDSHAKE))
        except BrokerError as error:
            raise TransportError(str(error)) from error
        client.on_connect, client.on_message = self._on_connect, self._on_message
        client.on_subscribe = client.on_unsubscribe = self._on_answer
        self._wait(lambda: self._accepted)

    def close(self) -> None:
        if (client := self._client) is not None:
            self._client = None
            connection = client.socket()
            client.disconnect()
            if connection is not None:
                connection.close()

    def abandon(self) -> None:
        if self._client is not None and isinstance(end := self._client.socket(), socket.socket):
            reset(end)
            end.close()
        self._client = None

    def subscribe(self, topics: Collection[str]) -> None:
        if topics:
            self._note(*self._connected().subscribe([(topic, 0) for topic in topics]))

    def unsubscribe(self, topics: Collection[str]) -> None:
        self._note(*self._connected().unsubscribe(list(topics) or _NO_TOPIC))

    def settle(self) -> None:
        """Wait until the broker has answered all that it has been asked."""
        self._wait(lambda: not self._asked)

    def publish(self, topic: str, payload: str, *, retain: bool = False) -> None:
        # At any other QoS, a broker keeps it for a node that is away, and sends it late.
        self._check(self._connected().publish(topic, payload, qos=0, retain=retain).rc)

    def receive(self, seconds: float = 0.0) -> list[Message]:
        """All that has come. It waits for so long if there is nothing."""
        self._work(0.0 if self._messages else seconds)
        self.check_pace(self._timeout)
        # The answer queues behind the messages, so none of them can be held up unnoticed.
        if not self._asked and time.monotonic() - self._asked_at > self._timeout / 8:
            self.unsubscribe(())
        messages = list(self._messages)
        self._messages.clear()
        return messages

    def check_pace(self, seconds: float) -> None:
        """Raise if the broker has owed an answer for so long."""
        if self._asked and time.monotonic() - min(self._asked.values()) > seconds:
            raise self._stalled()

    def fileno(self) -> int:
        connection = self._connected().socket()
        return -1 if connection is None else connection.fileno()

    def _stalled(self) -> TransportError:
        cause = f"the broker at {self._broker} does not answer"
        return TransportError(f"{cause} within {self._timeout * 1000:g} ms")

    def _wait(self, done: Callable[[], bool]) -> None:
        deadline = time.monotonic() + self._timeout
        while not done():
            left = deadline - time.monotonic()
            self._work(max(0.0, left))
            if left <= 0 and not done():
                raise self._stalled()

    def _work(self, seconds: float) -> None:
        client, deadline = self._connected(), time.monotonic() + seconds + self._timeout
        if client.want_write():
            self._check(client.loop_write())
        while _is_readable(client.socket(), seconds):
            self._check(client.loop_read())
            seconds = 0.0
            if time.monotonic() > deadline:
                raise TransportError("more messages are coming than can be read")
        self._check(client.loop_misc())

    def _connected(self) -> "Client":
        if self._client is None:
            raise self._lost()
        return self._client

    def _note(self, result: int, number: int | None) -> None:
        self._check(result)
        self._asked[number] = self._asked_at = time.monotonic()

    def _check(self, result: int) -> None:
        if self._refusal:
            raise TransportError(f"the broker at {self._broker} refused {self._refusal}")
        if result:
            raise self._lost()

    def _lost(self) -> TransportError:
        hint = "" if self._accepted else " at once: check port and tls"
        return TransportError(f"the connection to the broker at {self._broker} was lost{hint}")

    def _on_connect(self, _client: Any, _data: Any, _flags: Any, why: "ReasonCode", _: Any) -> None:
        self._accepted = not why.is_failure
        if why.is_failure:
            self._refusal = f"the connection: {str(why).lower()}"

    def _on_answer(
        self, _client: Any, _data: Any, number: int, results: "list[ReasonCode]", _: Any
    ) -> None:
        self._asked.pop(number, None)
        if any(result.is_failure for result in results):
            self._refusal = "a subscription: see what it allows this user"

    def _on_message(self, _client: Any, _data: Any, message: "MQTTMessage") -> None:
        payload = message.payload[:_LONGEST_PAYLOAD].decode(errors="replace").strip()
        self._messages.append(Message(message.topic, payload, bool(message.retain)))


def _is_readable(connection: Any, seconds: float) -> bool:
    if connection is None:
        return False
    if isinstance(connection, ssl.SSLSocket) and connection.pending():
        return True
    return bool(select.select([connection], [], [], seconds)[0])
