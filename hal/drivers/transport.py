"""The socket or serial port under a bus. It moves bytes, and knows no protocol."""

import errno
import os
import socket
import struct
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial

from hal.rig import SerialPort, Socket

if sys.platform == "win32":
    _FAILURES: tuple[type[Exception], ...] = (OSError, ValueError)
    _LINGER = "HH"
else:
    import termios

    _FAILURES = (OSError, ValueError, termios.error)
    _LINGER = "ii"

_CHUNK = 4096


class LinkError(Exception):
    """A device cannot be trusted now. The text is the cause, in words that go into an alarm."""


class RefusedError(LinkError):
    """The device understood a request, and said no. The line is still in step."""


class TransportError(LinkError):
    """The socket or port itself has failed, and with it every device on the bus."""


class Transport(ABC):
    character = 0.0
    """The seconds that one byte spends on the wire."""
    startup = 0.0
    _unanswered = 0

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

    @abstractmethod
    def _send(self, data: bytes) -> None: ...

    @abstractmethod
    def _receive(self, seconds: float) -> bytes:
        """What has arrived. It may return nothing before the time is up."""

    def send(self, data: bytes) -> None:
        self._unanswered += len(data)
        self._send(data)

    def drain(self) -> bytes:
        """What came before it was asked for."""
        return self._receive(0)

    def listen(self, timeout: float, expected: int) -> Iterator[bytes]:
        """All that has come so far, each time that more does, until the time is up."""
        deadline = time.monotonic() + timeout + (self._unanswered + expected) * self.character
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
        try:
            self._socket = socket.create_connection(
                (self._link.host, self._link.port), self._timeout
            )
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except OSError as error:
            raise TransportError(f"cannot connect to {self._link}: {_words(error)}") from error

    def close(self) -> None:
        if self._socket is not None:
            self._socket.close()
            self._socket = None

    def abandon(self) -> None:
        # After an ordinary close the system goes on resending, and would deliver an old proceed
        # when the cable is put back. A reset throws it away.
        if self._socket is not None:
            with suppress(OSError):  # It has been reset from the other end already.
                linger = struct.pack(_LINGER, 1, 0)
                self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, linger)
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
                raise ConnectionError("closed by the device")
            return data

    @contextmanager
    def _connection(self) -> Iterator[socket.socket]:
        try:
            if self._socket is None:
                raise ConnectionError("closed")
            yield self._socket
        except OSError as error:
            raise TransportError(
                f"the connection to {self._link} was lost: {_words(error)}"
            ) from error


class SerialTransport(Transport):
    def __init__(self, link: SerialPort, timeout: float) -> None:
        self._link = link
        # Changing the timeout sets up the whole port again, so it is short and stays so.
        self._port = serial.Serial(
            baudrate=link.baud, stopbits=link.stop_bits, timeout=0.01, exclusive=True
        )
        self.character = (9 + (link.parity != "none") + link.stop_bits) / link.baud
        self.startup = link.startup
        self._port.write_timeout = timeout + 256 * self.character

    @property
    def is_open(self) -> bool:
        return self._port.is_open

    def open(self) -> None:
        # The pseudo-terminal of an emulated device has no parity, and refuses to be given one.
        emulated = self._link.endpoint.startswith("/dev/pts/")
        try:
            self._port.parity = "N" if emulated else self._link.parity[0].upper()
            self._port.port = self._link.path
            self._port.open()
        except _FAILURES as error:
            raise TransportError(f"cannot open the port {self._link}: {_words(error)}") from error

    def close(self) -> None:
        # An adapter that is plugged in again gets its old name only if that has been let go of.
        with suppress(*_FAILURES):
            self._port.close()

    def abandon(self) -> None:
        # The port stays open: opening it again would reset some boards, again and again.
        with suppress(*_FAILURES):  # If it has vanished, its next use will say so.
            self._port.reset_output_buffer()

    def _send(self, data: bytes) -> None:
        with self._watched():
            self._port.write(data)

    def _receive(self, seconds: float) -> bytes:
        with self._watched():
            first = self._port.read(1) if seconds > 0 else b""
            return first + self._port.read(self._port.in_waiting)

    @contextmanager
    def _watched(self) -> Iterator[None]:
        try:
            yield
        except _FAILURES as error:
            raise TransportError(f"the port {self._link} was lost: {_words(error)}") from error


def _words(error: BaseException) -> str:
    number = getattr(error, "errno", None)
    if isinstance(error, serial.SerialException):
        if number in (errno.EAGAIN, errno.EBUSY):
            return "another program is using it"
        if number == errno.EACCES:
            return "permission denied (on Linux, join the group dialout)"
        if number:
            return os.strerror(number).lower()
    text = getattr(error, "strerror", None) or str(error)
    return text[:1].lower() + text[1:]
