"""One view of the controller for all viewers, taken only while somebody is looking.

No viewer has a queue. One that falls behind skips to the newest frame, and gets that whole.
"""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Callable
from concurrent.futures import Future
from functools import cached_property
from threading import Event
from typing import TypeVar

from autocombinator.panel import limits
from autocombinator.panel.state import State, changes, encode, restarted, take_state
from autocombinator.session import Session

_Result = TypeVar("_Result")
# A station so large that its view is slow to take is shown less often.
_SHARE_OF_TIME, _LONGEST_REST = 0.1, 0.7


class LostError(Exception):
    """The scan does not answer."""


async def settled(future: Future[_Result], seconds: float) -> bool:
    """Wait for another thread's future, and leave it as it is if the time runs out."""
    await asyncio.wait([asyncio.wrap_future(future)], timeout=seconds)
    return future.done()


async def between_scans(session: Session, function: Callable[[], _Result]) -> _Result:
    future = session.loop.call(function)
    if not await settled(future, limits.SCAN_SILENT_SECONDS + session.loop.period):
        future.cancel()
        raise LostError("the controller's scan has stalled")
    if future.cancelled():
        raise LostError("the controller has stopped")
    return future.result()


def message(kind: str, data: bytes) -> bytes:
    return b"event: %s\ndata: %s\n\n" % (kind.encode(), data)


class Frame:
    """Each form of it is serialised once, when the first viewer needs it."""

    def __init__(self, number: int, state: State | str, before: State | str) -> None:
        self.number = number
        self.state = state
        """Or why there is none."""
        self._before = before

    @cached_property
    def json(self) -> bytes:
        return encode({"reason": self.state} if isinstance(self.state, str) else self.state)

    @cached_property
    def whole(self) -> bytes:
        return message("lost" if isinstance(self.state, str) else "state", self.json)

    @cached_property
    def change(self) -> bytes:
        if isinstance(self.state, str) or isinstance(self._before, str):
            return self.whole
        if restarted(self._before, self.state):
            return self.whole
        return message("change", encode(changes(self._before, self.state)))


class Feed:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._frame = Frame(0, "", "")
        self._begun = 0
        self._wanted = asyncio.Event()
        self._published = asyncio.Event()
        self._closed = False
        self.watched = Event()

    async def run(self) -> None:
        while True:
            await self._wanted.wait()
            self._wanted.clear()
            self._begun += 1
            state: State | str
            cost = 0.0
            try:
                state, cost = await between_scans(self._session, self._take)
            except LostError as error:
                state = str(error)
            except Exception:
                logging.getLogger(__name__).exception("The panel could not read the state")
                state = "the controller's state cannot be read"
            self._publish(state)
            await asyncio.sleep(
                min(max(limits.FRAME_SECONDS, cost / _SHARE_OF_TIME), _LONGEST_REST)
            )

    def close(self) -> None:
        self._closed = True
        self._begun += 1
        self._publish("the controller has stopped")

    async def fresh(self) -> Frame:
        """One taken after this call, so that it shows any command that has been answered."""
        return await self._after(self._begun)

    async def follow(self) -> AsyncIterator[bytes]:
        frame = await self.fresh()
        self.watched.set()
        yield frame.whole
        while not self._closed:
            last, frame = frame.number, await self._after(frame.number)
            yield frame.change if frame.number == last + 1 else frame.whole

    async def _after(self, number: int) -> Frame:
        while self._frame.number <= number and not self._closed:
            self._wanted.set()
            await self._published.wait()
        return self._frame

    def _take(self) -> tuple[State, float]:
        began = time.thread_time()
        return take_state(self._session), time.thread_time() - began

    def _publish(self, state: State | str) -> None:
        self._frame = Frame(self._begun, state, self._frame.state)
        self._published.set()
        self._published = asyncio.Event()
