"""The server's streams, limits and shutdown, run in the test's own event loop."""

import asyncio
import json
from contextlib import AsyncExitStack, asynccontextmanager
from types import SimpleNamespace

import pytest
import pytest_asyncio

from autocombinator.files.station import load_station
from autocombinator.panel import limits
from autocombinator.panel.access import Access
from autocombinator.panel.app import build_app
from autocombinator.panel.feed import Feed
from autocombinator.panel.server import LOOPBACK, bind, serve_until, server_for
from autocombinator.session import open_session
from tests.autocombinator.panel.serving import scanning, stalled

pytestmark = pytest.mark.asyncio


@pytest_asyncio.fixture
async def panel(monkeypatch):
    monkeypatch.setattr(limits, "SCAN_SILENT_SECONDS", 20)
    monkeypatch.setattr(limits, "FRAME_SECONDS", 0.005)
    with (
        open_session(load_station("passing-loop")) as session,
        scanning(session),
        bind(LOOPBACK, 0) as listener,
    ):
        session.pace.speed = 20
        feed, ending = Feed(session), asyncio.Event()
        server = server_for(build_app(session, feed, Access.on(LOOPBACK)))
        serving = asyncio.create_task(serve_until(ending, server, listener, feed))
        port = listener.getsockname()[1]
        yield SimpleNamespace(session=session, feed=feed, ending=ending, serving=serving, port=port)
        ending.set()
        await serving


@asynccontextmanager
async def asking(panel, line, body=b"", length=None):
    """Yields the status, and the reader of what follows. HTTP/1.0 has no chunks to undo."""
    reader, writer = await asyncio.open_connection(LOOPBACK, panel.port)
    try:
        head = f"{line} HTTP/1.0\r\nHost: {LOOPBACK}\r\nContent-Length: {length or len(body)}"
        writer.write(f"{head}\r\n\r\n".encode() + body)
        yield int((await reader.readuntil(b"\r\n\r\n")).split()[1]), reader
    finally:
        writer.close()


async def status_of(panel, *request, **options):
    async with asking(panel, *request, **options) as (status, _):
        return status


def parsed(message):
    kind, data = message.decode().strip().split("\n")
    return kind.removeprefix("event: "), json.loads(data.removeprefix("data: "))


async def next_of(reader, wanted):
    while (message := parsed(await reader.readuntil(b"\n\n")))[0] != wanted:
        pass
    return message[1]


async def test_a_viewer_that_falls_behind_gets_the_whole_newest_state(panel):
    quick, slow = panel.feed.follow(), panel.feed.follow()
    assert [parsed(await anext(each))[0] for each in (slow, quick)] == ["state", "state"]
    changes = [parsed(await anext(quick)) for _ in range(3)]
    assert {kind for kind, _ in changes} == {"change"}
    kind, state = parsed(await anext(slow))
    assert kind == "state" and state["uptime"] >= changes[-1][1]["uptime"]


async def test_a_seat_is_freed_when_its_viewer_leaves_and_a_full_house_can_stop(panel, monkeypatch):
    monkeypatch.setattr(limits, "VIEWERS", 2)
    async with AsyncExitStack() as viewers:
        for _ in range(2):
            assert (await viewers.enter_async_context(asking(panel, "GET /api/stream")))[0] == 200
        assert await status_of(panel, "GET /api/stream") == 503
        assert await status_of(panel, "POST /api/commands", b'{"command": "stop"}') == 200
    while await status_of(panel, "GET /api/stream") != 200:
        await asyncio.sleep(0.01)


async def test_a_body_that_never_ends_is_refused_and_does_nothing(panel, monkeypatch):
    monkeypatch.setattr(limits, "BODY_SECONDS", 0.05)
    body = b'{"command": "set M-N-main"}'
    assert await status_of(panel, "POST /api/commands", body, length=len(body) + 1) == 408
    assert (await panel.feed.fresh()).state.routes["M-N-main"].state == "free"


async def test_a_stream_tells_of_a_stall_and_then_begins_again_with_the_whole(panel, monkeypatch):
    async with asking(panel, "GET /api/stream") as (_, stream):
        await next_of(stream, "change")
        with monkeypatch.context() as hurry, stalled(panel.session):
            hurry.setattr(limits, "SCAN_SILENT_SECONDS", 0.05)
            assert "stalled" in (await next_of(stream, "lost"))["reason"]
        assert "M-N-main" in (await next_of(stream, "state"))["routes"]


async def test_a_new_controller_is_sent_whole(panel):
    following = panel.feed.follow()
    await anext(following)
    assert await status_of(panel, "POST /api/simulator", b'{"command": "reset"}') == 200
    while True:
        kind, data = parsed(await anext(following))
        if data.get("simulator", {}).get("restarts"):
            break
    assert kind == "state"


async def test_shutdown_tells_each_viewer_ends_its_stream_and_leaves_no_task(panel):
    async with AsyncExitStack() as viewers:
        streams = [
            (await viewers.enter_async_context(asking(panel, "GET /api/stream")))[1]
            for _ in range(3)
        ]
        for stream in streams:
            await next_of(stream, "change")
        panel.ending.set()
        for stream in streams:
            assert await next_of(stream, "lost") == {"reason": "the controller has stopped"}
            assert await stream.read() == b""
        await panel.serving
    assert asyncio.all_tasks() == {asyncio.current_task()}
