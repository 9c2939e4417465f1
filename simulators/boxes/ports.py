"""Where an emulated bus is found: a socket on the loopback interface, or a pseudo-terminal."""

import ipaddress
import os
import socket
import sys
from contextlib import suppress
from pathlib import Path

from hal.rig import SerialPort, Socket


class ServeError(Exception):
    """A rig cannot be served as it is written."""

    def __init__(self, cause: str, advice: str) -> None:
        super().__init__(f"{cause}. {advice}")
        self.cause, self.advice = cause, advice


def check(link: Socket | SerialPort) -> None:
    """Refuse a place that may belong to something real."""
    if isinstance(link, Socket):
        loopback(link)
        return
    if link.server is not None:
        if not link.is_raw_socket:
            advice = "In a copy of the rig file, write socket:// in place of rfc2217://"
            raise ServeError(f"{link} cannot be emulated", advice)
        loopback(link.server)
        return
    path = Path(link.path).absolute()
    if sys.platform == "win32":
        raise ServeError(
            "Windows has no pseudo-terminals",
            "In a copy of the rig file, write port: socket://127.0.0.1:5020",
        )
    advice = "In a copy of the rig file, name a new file as the port, such as ./line-1"
    if Path("/dev") in (path.parent.resolve() / path.name).parents:
        raise ServeError(f"{link} is a place for real hardware", advice)
    if os.path.lexists(path) and not _left_behind(path):
        raise ServeError(f"{link} exists already, and will not be replaced", advice)


def loopback(link: Socket) -> str:
    host = "127.0.0.1" if link.host.lower() == "localhost" else link.host
    with suppress(ValueError):
        if ipaddress.ip_address(host).is_loopback:
            return host
    raise ServeError(
        f"Modules are emulated only on this computer, not at {link.host}",
        "In a copy of the rig file, give each module host: 127.0.0.1 and a port of its own",
    )


def _left_behind(path: Path) -> bool:
    """A link to a pseudo-terminal that has gone, as an emulator that was killed leaves it."""
    if not (path.is_symlink() and str(path.readlink()).startswith(("/dev/pts/", "/dev/ttys"))):
        return False
    # Its number may have been given to another since. Ours is always older than its link.
    return not path.exists() or path.stat().st_ctime > path.lstat().st_ctime + 1


def listen(link: Socket) -> socket.socket:
    host = loopback(link)
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, link.port), family=family)
    except OSError as error:
        cause = f"Cannot listen on {link}: {os.strerror(error.errno or 0).lower()}"
        advice = "Stop whatever is using it, or name another port, above 1023, in the rig file"
        raise ServeError(cause, advice) from error
    listener.setblocking(False)
    return listener


class Pty:
    """A pseudo-terminal, linked at the port's path. It is used as a socket is."""

    def __init__(self, link: SerialPort) -> None:
        check(link)
        import tty  # Not on every system.

        self._path = Path(link.path).absolute()
        stale = _left_behind(self._path)
        self._master, slave = os.openpty()
        self._name = Path(os.ttyname(slave))
        tty.setraw(slave)
        # With no other end held here, it can be seen when a program opens the port.
        os.close(slave)
        os.set_blocking(self._master, False)
        try:
            if stale:
                self._path.unlink()
            self._path.symlink_to(self._name)
        except OSError as error:
            os.close(self._master)
            cause = f"Cannot make the port {link}: {os.strerror(error.errno or 0).lower()}"
            raise ServeError(cause, "Name a new file in a folder of your own") from error

    def fileno(self) -> int:
        return self._master

    def recv(self, size: int, /) -> bytes:
        return os.read(self._master, size)

    def send(self, data: bytes, /) -> int:
        return os.write(self._master, data)

    def close(self) -> None:
        with suppress(OSError):  # Someone has removed the link already.
            if self._path.readlink() == self._name:
                self._path.unlink()
        os.close(self._master)
