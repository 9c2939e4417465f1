"""Server-sent events, to a limited number of viewers."""

import asyncio
from collections import Counter
from contextlib import suppress

from fastapi.responses import StreamingResponse
from starlette.types import Message, Receive, Scope, Send

from autocombinator.panel import limits
from autocombinator.panel.feed import Feed
from autocombinator.panel.guard import RefusalError


class Stream(StreamingResponse):
    """`seats` counts the open streams: True for those of the token's holders."""

    def __init__(self, feed: Feed, hello: bytes, seats: Counter[bool], reserved: bool) -> None:
        super().__init__(feed.follow(), media_type="text/event-stream")
        self._hello, self._seats, self._reserved = hello, seats, reserved

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        most = limits.SIGNALLERS if self._reserved else limits.VIEWERS
        if self._seats[self._reserved] >= most:
            refusal = RefusalError(503, f"there are {most} viewers already")
            await refusal.response()(scope, receive, send)
            return
        self._seats[self._reserved] += 1
        sending = asyncio.create_task(self._send_frames(send))
        leaving = asyncio.create_task(self.listen_for_disconnect(receive))
        try:
            await asyncio.wait([sending, leaving], return_when=asyncio.FIRST_COMPLETED)
            if sending.done():
                sending.result()
        finally:
            sending.cancel()
            leaving.cancel()
            self._seats[self._reserved] -= 1

    async def _send_frames(self, send: Send) -> None:
        def body(data: object) -> Message:
            return {"type": "http.response.body", "body": data, "more_body": True}

        await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
        await send(body(self._hello))
        with suppress(TimeoutError):  # A viewer that has stopped reading loses its seat.
            async for frame in self.body_iterator:
                async with asyncio.timeout(limits.UNREAD_SECONDS):
                    await send(body(frame))
            await send({"type": "http.response.body"})
