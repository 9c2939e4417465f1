"""The door of the server: every request passes here before any route sees it."""

import asyncio
import time
from collections.abc import Mapping

from fastapi.responses import JSONResponse
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from autocombinator.panel import limits
from autocombinator.panel.access import Access, Rate

_HEADERS = [
    (
        b"content-security-policy",
        b"default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
    (b"cache-control", b"no-store"),
]
TOO_OFTEN = "too many requests from this address: wait a second"


class RefusalError(Exception):
    def __init__(self, status: int, reason: str, rule: int | None = None) -> None:
        self.status, self.reason, self.rule = status, reason, rule

    def response(self) -> JSONResponse:
        hints = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "1"}}
        rule = {} if self.rule is None else {"rule": self.rule}
        return JSONResponse({"reason": self.reason, **rule}, self.status, hints.get(self.status))


def client_of(scope: Scope) -> str:
    return str((scope.get("client") or ("",))[0])


class Guard:
    def __init__(
        self,
        app: ASGIApp,
        access: Access,
        body_bytes: int = limits.BODY_BYTES,
        larger: Mapping[str, int] | None = None,
    ) -> None:
        """`larger` has the paths that take a larger body, each with its limit."""
        self._app, self._access, self._body_bytes = app, access, body_bytes
        self._larger = larger or {}
        self._reads = Rate(limits.READS_EACH_SECOND, limits.READS_AT_ONCE)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_HEADERS]
            await send(message)

        headers = Headers(scope=scope)
        try:
            if reason := self._access.stranger(headers):
                raise RefusalError(403, reason)
            if scope["method"] in ("GET", "HEAD"):
                if not self._reads.allows(client_of(scope), time.monotonic()):
                    raise RefusalError(429, TOO_OFTEN)
            elif not self._access.may_command(headers):
                raise RefusalError(401, "this link is view only: a command needs the token")
            else:
                most = self._larger.get(scope["path"], self._body_bytes)
                receive = _replay(await _read_body(receive, most), receive)
                # `curl -d` calls its body a form. Other sites' forms were refused by their Origin.
                others = [pair for pair in scope["headers"] if pair[0] != b"content-type"]
                scope["headers"] = [*others, (b"content-type", b"application/json")]
        except RefusalError as refusal:
            await refusal.response()(scope, receive, send_guarded)
        else:
            await self._app(scope, receive, send_guarded)


async def _read_body(receive: Receive, most: int) -> bytes:
    body = bytearray()
    try:
        async with asyncio.timeout(limits.BODY_SECONDS):
            while True:
                message = await receive()
                if message["type"] != "http.request":
                    raise RefusalError(400, "the body was cut short")
                body += message.get("body", b"")
                if len(body) > most:
                    raise RefusalError(413, f"that is too large to send: the limit is {most} bytes")
                if not message.get("more_body"):
                    return bytes(body)
    except TimeoutError:
        raise RefusalError(408, "the body took too long to arrive") from None


def _replay(body: bytes, receive: Receive) -> Receive:
    unread: list[Message] = [{"type": "http.request", "body": body}]

    async def again() -> Message:
        return unread.pop() if unread else await receive()

    return again
