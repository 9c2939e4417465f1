"""Messages to and from a broker, on a thread of their own, so that no scan waits for a network."""

import threading
import time
from collections import deque
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Self

from hal.broker import Broker, BrokerError

if TYPE_CHECKING:
    from paho.mqtt.client import Client, MQTTMessage

# In seconds.
_PATIENCE = 5.0
_RETRY = 0.5
_POLL = 0.05
_KEEPALIVE = 5
_MOST_WAITING = 200
_LONGEST = 4096


class BrokerCarrier:
    """Inside a `with` block it connects, and does so again. Nothing is retained or resent."""

    def __init__(self, broker: Broker, topics: Iterable[str]) -> None:
        self.trouble: str | None = None
        self._broker, self._topics = broker, list(topics)
        self._inbox: deque[tuple[str, bytes]] = deque(maxlen=_MOST_WAITING)
        self._outbox: deque[tuple[str, bytes]] = deque(maxlen=_MOST_WAITING)
        self._greeted = False
        self._refusal: str | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._work, name="broker", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self._thread.join(1.0)

    def send(self, topic: str, payload: bytes) -> None:
        self._outbox.append((topic, payload))

    def take(self) -> list[tuple[str, bytes]]:
        return [self._inbox.popleft() for _ in range(len(self._inbox))]

    def _work(self) -> None:
        while not self._closing.is_set():
            try:
                client = self._broker.connect(_PATIENCE, _KEEPALIVE)
                try:
                    self._serve(client)
                finally:
                    client.disconnect()
            except BrokerError as error:
                self.trouble = str(error)
            # Whatever went wrong, the thread must live to say so and to try again.
            except Exception as error:  # noqa: BLE001
                self.trouble = f"the connection to the broker at {self._broker} failed: {error!r}"
            self._closing.wait(_RETRY)

    def _serve(self, client: "Client") -> None:
        client.on_connect, client.on_message = self._on_connect, self._on_message
        self._greeted, self._refusal, deadline = False, None, time.monotonic() + _PATIENCE
        while not self._closing.is_set():
            while self._greeted and self._outbox:
                client.publish(*self._outbox.popleft())
            lost = client.loop(_POLL) != 0
            if self._refusal:
                raise BrokerError(f"the broker at {self._broker} refuses us: {self._refusal}")
            if lost or (not self._greeted and time.monotonic() > deadline):
                raise BrokerError(f"the broker at {self._broker} does not answer")

    def _on_connect(self, client: "Client", _data: Any, _flags: Any, reason: Any, _: Any) -> None:
        if reason.is_failure:
            self._refusal = str(reason).lower()
            return
        client.subscribe([(topic, 0) for topic in self._topics])
        self._outbox.clear()
        self._greeted, self.trouble = True, None

    def _on_message(self, _client: "Client", _data: Any, message: "MQTTMessage") -> None:
        if not message.retain:
            self._inbox.append((message.topic, bytes(message.payload[:_LONGEST])))
