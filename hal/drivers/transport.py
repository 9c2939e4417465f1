"""What lies under a bus: it moves bytes, and knows no protocol. A socket is here too."""

import math
import socket
import struct
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from hal.rig import Socket

_LINGER = "HH" if sys.platform == "win32" else "ii"
_CHUNK = 4096


class LinkError(Exception):
    """A device cannot be trusted now. The text is the cause, in words that go into an alarm."""


class MissedError(LinkError):
    """No good reply has come, but asking again may bring one."""


class RefusedError(LinkError):
    """The device understood a request, and said no. The line is still in step."""


class TransportError(LinkError):
    """The socket or port itself has failed, and with it every device on the bus."""


class Line(ABC):
    """What a bus thread opens and closes."""

    character = 0.0
    """The seconds that one byte spends on the wire."""
    startup = 0.0
    until = math.inf
    """When the time for repeats runs out. Each wait leaves some of it for another try."""
    longest_wait = math.inf
    """For a repeat to a device that is known to be quick."""
    openings = 0

    @property
    @abstractmethod
    def is_open(self) -> bool: ...

    @abstractmethod
    def open(self) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def abandon(self) -> None:
        """After a failure: see that nothing sent so far can still reach the device."""


class Transport(Line):
    """A line that carries bytes."""

    _unanswered = 0

    @abstractmethod
    def _send(self, data: bytes) -> None: ...

    @abstractmethod
    def _receive(self, seconds: float) -> bytes:
        """What has arrived. It may return nothing before the time is up."""

    @property
    def is_unhurried(self) -> bool:
        return self.until == math.inf

    def send(self, data: bytes) -> None:
        self._unanswered += len(data)
        self._send(data)

    def drain(self) -> bytes:
        """What came before it was asked for."""
        return self._receive(0)

    def listen(self, timeout: float, expected: int) -> Iterator[bytes]:
        """All that has come so far, each time that more does, until the time is up."""
        now = time.monotonic()
        timeout = min(timeout, self.longest_wait, (self.until - now) * 2 / 3)
        deadline = now + timeout + (self._unanswered + expected) * self.character
        self._unanswered = 0
        heard = b""
        while True:
            # One more look after the deadline: a busy computer is not a silent device.
            left = max(0.0, deadline - time.monotonic())
            if more := self._receive(left):
                heard += more
                yield heard
            if left == 0 or len(heard) > _CHUNK:
                return


class SocketTransport(Transport):
    def __init__(self, link: Socket, timeout: float) -> None:
        self._link = link
        self._timeout = timeout
        self._socket: socket.socket | None = None

    @property
    def is_open(self) -> bool:
        return self._socket is not None

    def open(self) -> None:
        self.openings += 1
        try:
            self._socket = socket.create_connection(
                (self._link.host, self._link.port), self._timeout
            )
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except OSError as error:
            raise TransportError(f"cannot connect to {self._link}: {in_words(error)}") from error

    def close(self) -> None:
        if self._socket is not None:
            self._socket.close()
            self._socket = None

    def abandon(self) -> None:
        if self._socket is not None:
            reset(self._socket)
        self.close()

    def _send(self, data: bytes) -> None:
        with self._connection() as connection:
            connection.settimeout(self._timeout)
            connection.sendall(data)

    def _receive(self, seconds: float) -> bytes:
        with self._connection() as connection:
            connection.settimeout(seconds)
            try:
                data = connection.recv(_CHUNK)
            except (TimeoutError, BlockingIOError):
                return b""
            if not data:
                raise ConnectionError("closed by the module")
            return data

    @contextmanager
    def _connection(self) -> Iterator[socket.socket]:
        try:
            if self._socket is None:
                raise ConnectionError("closed")
            yield self._socket
        except OSError as error:
            raise TransportError(
                f"the connection to {self._link} was lost: {in_words(error)}"
            ) from error


def reset(connection: socket.socket) -> None:
    """Make its closing a reset. After an ordinary close the system goes on resending, and would
    deliver an old proceed when the cable is put back."""
    with suppress(OSError):  # It has been reset from the other end already.
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack(_LINGER, 1, 0))


def in_words(error: BaseException) -> str:
    text = getattr(error, "strerror", None) or str(error)
    return text[:1].lower() + text[1:]
