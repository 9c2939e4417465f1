"""A serial port under a bus: on this computer, or served over the network."""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial
from serial.rs485 import RS485Settings

from hal.drivers.transport import SocketTransport, Transport, TransportError, in_words, reset
from hal.rig import SerialPort

if sys.platform == "win32":
    _FAILURES: tuple[type[Exception], ...] = (OSError, ValueError)
else:
    import termios

    _FAILURES = (OSError, ValueError, termios.error)

_BUSY = "another program is using it"


def serial_transport(link: SerialPort, timeout: float) -> Transport:
    line: Transport
    if link.server is None:
        line = LocalPort(link, timeout)
    elif link.is_raw_socket:
        # pyserial's own would wait 5 s to connect, and could not throw away what it has sent.
        line = SocketTransport(link.server, timeout)
    else:
        line = Rfc2217Port(link)
    line.character, line.startup = _character(link), link.startup
    return line


def _character(link: SerialPort) -> float:
    return (9 + (link.parity != "none") + link.stop_bits) / link.baud


class _Port(Transport):
    def __init__(self, link: SerialPort) -> None:
        self._link = link
        # Changing the timeout sets up the whole port again, so it is short and stays so.
        self._port = serial.serial_for_url(
            link.path, do_not_open=True, baudrate=link.baud, stopbits=link.stop_bits, timeout=0.01
        )

    @property
    def is_open(self) -> bool:
        return self._port.is_open

    def open(self) -> None:
        self.openings += 1
        try:
            self._open()
        except _FAILURES as error:
            raise TransportError(f"cannot open the port {self._link}: {_words(error)}") from error

    def close(self) -> None:
        # An adapter that is plugged in again gets its old name only if that has been let go of.
        with suppress(*_FAILURES):
            self._port.close()

    def _open(self) -> None:
        self._port.parity = self._link.parity[0].upper()
        self._port.open()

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


class LocalPort(_Port):
    def __init__(self, link: SerialPort, timeout: float) -> None:
        super().__init__(link)
        self._port.exclusive = True
        self._port.write_timeout = timeout + 256 * _character(link)
        self._switches_rts = False

    def abandon(self) -> None:
        # The port stays open: opening it again would reset some boards, again and again.
        with suppress(*_FAILURES):  # If it has vanished, its next use will say so.
            self._port.reset_output_buffer()

    def _open(self) -> None:
        self._switches_rts = False
        if _is_emulated(self._link):
            self._port.parity = "N"
            self._port.open()
        elif self._link.rts == "none":
            super()._open()
        else:
            sending = self._link.rts == "high"
            self._port.rs485_mode, self._port.rts = None, not sending
            super()._open()
            try:
                # The system turns the line round to the bit, where the port's driver can.
                self._port.rs485_mode = RS485Settings(sending, not sending)
            except (ValueError, NotImplementedError):
                self._port.rs485_mode, self._switches_rts = None, True

    def _send(self, data: bytes) -> None:
        if not self._switches_rts:
            return super()._send(data)
        sending = self._link.rts == "high"
        with self._watched():
            self._port.rts = sending
            try:
                # A USB adapter may report its bytes gone while they are still in its chip.
                gone_at = time.monotonic() + len(data) * self.character
                self._port.write(data)
                self._port.flush()
                time.sleep(max(0.0, gone_at - time.monotonic()))
            finally:
                self._port.rts = not sending
        return None


class Rfc2217Port(_Port):
    def abandon(self) -> None:
        # pyserial has no way to ask for a reset.
        if (connection := getattr(self._port, "_socket", None)) is not None:
            reset(connection)
        self.close()


def _is_emulated(link: SerialPort) -> bool:
    """A pseudo-terminal has neither parity nor RTS, and refuses to be given them."""
    return link.endpoint.startswith("/dev/pts/")


def _words(error: BaseException) -> str:
    if not isinstance(error, serial.SerialException):
        return in_words(error)
    # On Windows pyserial gives the cause only as text, and "access is denied" means busy.
    if error.errno in (errno.EAGAIN, errno.EBUSY) or "PermissionError(" in str(error):
        return _BUSY
    if "FileNotFoundError(" in str(error):
        return "there is no such port"
    if error.errno == errno.EACCES:
        return "permission denied (on Linux, join the group dialout)"
    if error.errno:
        return os.strerror(error.errno).lower()
    return in_words(error.__context__ if isinstance(error.__context__, OSError) else error)
