"""A running controller with its panel, and a browser to look at it."""

import time
from contextlib import contextmanager
from threading import Event, Thread

from autocombinator.files.station import load_station
from autocombinator.panel.server import serve
from autocombinator.session import open_session

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]


@contextmanager
def scanning(session):
    thread = Thread(target=session.run, daemon=True)
    thread.start()
    try:
        yield session
    finally:
        session.loop.stop()
        thread.join(30)


@contextmanager
def running(station="passing-loop", speed=20, **options):
    station = load_station(station) if isinstance(station, str) else station
    with open_session(station, allow_unsafe=True) as session:
        session.pace.speed = speed
        with serve(session, **options) as links, scanning(session):
            yield session, links


@contextmanager
def stalled(session):
    """The scan's thread hangs, while the server lives."""
    hanging, over = Event(), Event()
    session.loop.call(lambda: (hanging.set(), over.wait(60)))
    assert hanging.wait(30)
    try:
        yield
    finally:
        over.set()


def eventually(condition):
    deadline = time.monotonic() + 30
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(0.02)
    return result
