"""The panel's server, in a thread of the controller's own program."""

import asyncio
import errno
import logging
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from threading import Event, Thread

import uvicorn
from starlette.types import ASGIApp

from autocombinator.files.problems import InputError, Problem
from autocombinator.panel.access import Access, is_loopback
from autocombinator.panel.app import build_app
from autocombinator.panel.connection import Connection
from autocombinator.panel.feed import Feed
from autocombinator.session import Session

LOOPBACK = "127.0.0.1"
_EVERY_ADDRESS = ("0.0.0.0", "::")
# Small, so that a viewer that stops reading is soon seen to, and is not sent minutes of the past.
_SEND_BUFFER = 65536


@dataclass(frozen=True, slots=True)
class Links:
    port: int
    signaller: str
    viewer: str | None
    """None where no token is needed, since any viewer can then command."""
    watched: Event = field(default_factory=Event, compare=False)
    """Set once the first viewer has connected."""


def parse_listen(text: str) -> tuple[str, int]:
    """`HOST:PORT`, `[IPV6]:PORT`, or a port alone, which is on loopback."""
    host, _, port = text.strip().rpartition(":")
    bracketed = host.startswith("[") and host.endswith("]")
    is_port = port.isascii() and port.isdigit() and len(port) < 6 and int(port) < 65536
    if not is_port or (":" in host and not bracketed):
        advice = "Write HOST:PORT, such as 127.0.0.1:8080, or 0.0.0.0:8080 for the whole network"
        raise InputError(Problem(f"Cannot listen on {text[:60]!r}", advice))
    return (host[1:-1] if bracketed else host) or LOOPBACK, int(port)


def links_to(host: str, port: int, token: str | None) -> Links:
    if host in _EVERY_ADDRESS:
        host = socket.gethostname()
        with suppress(OSError):
            host = next((a for a in socket.gethostbyname_ex(host)[2] if not is_loopback(a)), host)
    address = f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
    if token is None:
        return Links(port, address, None)
    # After the #, the token is in no request line and so in no log.
    return Links(port, f"{address}#token={token}", address)


@contextmanager
def serve(
    session: Session, host: str = LOOPBACK, port: int = 0, *, token: str | None = None
) -> Iterator[Links]:
    """Port 0 is any free one. Off loopback, a token is made if none is given."""
    with bind(host, port) as listener:
        access, feed = Access.on(host, token), Feed(session)
        server = server_for(build_app(session, feed, access))
        loop, ending = asyncio.new_event_loop(), asyncio.Event()

        def run() -> None:
            with asyncio.Runner(loop_factory=lambda: loop) as runner:
                runner.run(serve_until(ending, server, listener, feed))

        # Outside the main thread, uvicorn leaves the system's signals alone.
        thread = Thread(target=run, name="panel", daemon=True)
        thread.start()
        try:
            links = links_to(host, listener.getsockname()[1], access.token)
            yield replace(links, watched=feed.watched)
        finally:
            loop.call_soon_threadsafe(ending.set)
            thread.join(5)


async def serve_until(
    ending: asyncio.Event, server: uvicorn.Server, listener: socket.socket, feed: Feed
) -> None:
    """At the end, each viewer is told that the controller has stopped."""
    feeding = asyncio.create_task(feed.run())
    serving = asyncio.create_task(server.serve([listener]))
    await ending.wait()
    feeding.cancel()
    feed.close()
    server.should_exit = True
    await serving


def server_for(app: ASGIApp) -> uvicorn.Server:
    config = uvicorn.Config(
        app,
        http=Connection,
        ws="none",
        lifespan="off",
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=1,
    )
    config.load()
    logging.getLogger("uvicorn.error").addFilter(_is_our_fault)
    return uvicorn.Server(config)


def _is_our_fault(record: logging.LogRecord) -> bool:
    """What clients do wrong, or leave unfinished, is not to be printed on the console."""
    return bool(record.exc_info) and not isinstance(
        record.exc_info and record.exc_info[1], asyncio.CancelledError
    )


def bind(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    # With its protocol named, asyncio sends each answer at once (TCP_NODELAY).
    listener = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        if os.name == "posix":  # On Windows this would let two programs share the port.
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER)
        listener.bind((host, port))
        listener.listen()
    except (OSError, TypeError, ValueError) as error:
        listener.close()
        advice = {
            errno.EADDRINUSE: "Stop the program that has it, or give another port; 0 picks one",
            errno.EACCES: "Give a port above 1023",
        }.get(
            getattr(error, "errno", None) or 0,
            f"Give an address of this machine, such as {LOOPBACK}",
        )
        cause = getattr(error, "strerror", None) or "that is no host name"
        raise InputError(Problem(f"Cannot listen on {host}:{port}: {cause}", advice)) from None
    return listener
