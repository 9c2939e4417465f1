"""The HTTP API, and the page's files."""

import secrets
import time
from collections import Counter
from importlib.resources import files
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ConfigDict, Field
from starlette.exceptions import HTTPException

from autocombinator.panel import limits
from autocombinator.panel.access import Access, Rate
from autocombinator.panel.description import describe, legs_of
from autocombinator.panel.diagram.layout import lay_out
from autocombinator.panel.diagram.shapes import shapes
from autocombinator.panel.diagram.svg import draw, size_of
from autocombinator.panel.feed import Feed, LostError, between_scans, message, settled
from autocombinator.panel.guard import TOO_OFTEN, Guard, RefusalError, client_of
from autocombinator.panel.instructor import Instructor
from autocombinator.panel.rules import RULES
from autocombinator.panel.state import State, encode
from autocombinator.panel.stream import Stream
from autocombinator.session import Session
from controller.program.reasons import rule_of
from controller.runtime.reports.state import Answer
from controller.runtime.requests import USAGE

# Stated here, because Windows may have them wrong in its registry.
_MEDIA = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_SCENARIO = "/page/scenario"


class Command(BaseModel):
    model_config = ConfigDict(extra="forbid")
    command: str = Field(description="One line, as on the console.", examples=["set M-N-main"])


class Done(BaseModel):
    text: str


class Refused(BaseModel):
    reason: str
    rule: int | None = Field(None, description="The safety rule that refused it, if one did.")


class Why(BaseModel):
    reasons: list[str] = Field(description="Empty while the signal is open.")
    rules: list[int | None] = Field(description="The safety rule behind each reason, if any.")


def _refusals(*statuses: int) -> dict[int | str, dict[str, Any]]:
    meanings = {
        400: "The body cannot be decoded.",
        401: "The token is missing or wrong.",
        403: "The request comes from another site's page.",
        404: "There is no such thing.",
        409: "Refused, or not understood. Nothing has changed.",
        413: "The body is too large.",
        422: "The body or a parameter is not as described.",
        429: "Too many requests. Never the answer to `stop`.",
        503: "The controller does not answer, or there are too many viewers.",
        504: "The controller has the request but has not answered. It may yet be carried out.",
    }
    return {
        s: {"model": Refused, "description": meanings[s]} for s in sorted((403, 429, *statuses))
    }


def build_app(session: Session, feed: Feed, access: Access) -> FastAPI:
    app = FastAPI(
        title="Autocombinator",
        version="1",
        description="Off loopback, a POST needs the header `Authorization: Bearer TOKEN`.",
        docs_url=None,  # These two pages would load their scripts from other sites.
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.add_middleware(Guard, access=access, larger={_SCENARIO: limits.SCENARIO_BYTES})
    for kind in (RefusalError, LostError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, _refuse)
    instructor = Instructor(session) if session.bench else None
    _add_reads(app, session, feed, access)
    _add_commands(app, session, instructor)
    _add_page(app, session, instructor)
    return app


async def _refuse(_: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        reason = f"{first['loc'][-1]}: {first['msg']}"
        if first["loc"][0] == "body":
            reason = 'the body must be JSON such as {"command": "set M-N-main"}'
        error = RefusalError(422, reason)
    elif isinstance(error, HTTPException):
        error = RefusalError(error.status_code, error.detail)
    elif not isinstance(error, RefusalError):
        error = RefusalError(503, str(error))
    return error.response()


def _add_reads(app: FastAPI, session: Session, feed: Feed, access: Access) -> None:
    run = secrets.token_hex(8)
    seats: Counter[bool] = Counter()

    @app.get("/api/state", response_model=State, responses=_refusals(503))
    async def state() -> Response:
        """The state of the station, taken after this request arrived."""
        frame = await feed.fresh()
        status = 503 if isinstance(frame.state, str) else 200
        return Response(frame.json, status, media_type="application/json")

    events = {"content": {"text/event-stream": {}}, "description": "The stream."}

    @app.get("/api/stream", response_class=Response, responses={200: events, **_refusals(503)})
    async def stream(request: Request) -> Response:
        """Server-sent events: `hello`, a `state`, then a `change` about ten times a second.

        `lost` means that the controller does not answer. A new `state` may come at any time.
        """
        may_command = access.may_command(request.headers)
        hello = message("hello", encode({"format": 1, "run": run, "may_command": may_command}))
        return Stream(feed, hello, seats, reserved=may_command and access.token is not None)

    @app.get("/api/why", responses=_refusals(404, 422, 503))
    async def why(signal: str) -> Why:
        """What holds a signal at stop. Unlike the command `why`, it needs no token."""
        if signal not in session.station.plan.signals:
            raise RefusalError(404, f"there is no signal called {signal[:40]!r}")
        reasons = await between_scans(session, lambda: session.controller.why(signal))
        return Why(reasons=reasons, rules=list(map(rule_of, reasons)))


def _add_commands(app: FastAPI, session: Session, instructor: Instructor | None) -> None:
    rate = Rate(limits.COMMANDS_EACH_SECOND, limits.COMMANDS_AT_ONCE)

    def count(request: Request) -> None:
        if not rate.allows(client_of(request.scope), time.monotonic()):
            raise RefusalError(429, TOO_OFTEN)

    def instructor_for(request: Request) -> Instructor:
        count(request)
        if instructor is None:
            raise RefusalError(409, "this station runs on a rig, not on the simulator")
        return instructor

    @app.post("/api/commands", responses=_refusals(400, 401, 409, 413, 422, 503, 504))
    async def command(body: Command, request: Request) -> Done:
        """One request to the interlocking. 200 means accepted: the signal opens only later."""
        is_stop = body.command.strip().lower() == "stop"
        if not is_stop:
            count(request)
        reply = session.controller.submit(body.command)
        if not await settled(reply, limits.ANSWER_SECONDS):
            # Withdrawn, so that it cannot act when nobody expects it. A stop is never unwelcome.
            if not is_stop and reply.cancel():
                raise LostError("the controller did not take the request, so it was withdrawn")
            raise RefusalError(504, "the controller has not answered: it may yet do this")
        return _done(reply.result())

    @app.post("/api/simulator", responses=_refusals(400, 401, 409, 413, 422, 503))
    async def simulator(body: Command, request: Request) -> Done:
        """One instruction to the simulator: trains, faults, its pace or a bundled scenario."""
        return _done(await instructor_for(request).obey(body.command))

    @app.post(_SCENARIO, include_in_schema=False)
    async def scenario(request: Request, name: str = "scenario") -> Done:
        """The body is a scenario file. Its name is used only in messages."""
        shown = "".join(filter(str.isprintable, name[:80]))
        return _done(await instructor_for(request).play_file(shown, await request.body()))


def _done(answer: Answer) -> Done:
    if not answer.accepted:
        raise RefusalError(409, answer.text, answer.rule)
    return Done(text=answer.text)


def _add_page(app: FastAPI, session: Session, instructor: Instructor | None) -> None:
    """All of it is made now, before the first scan, so that no viewer sets off any long work."""
    layout = lay_out(session.station.plan)
    pages, drawings = {}, []
    for name, shaped in shapes(session.station.plan, layout).items():
        drawing = draw(session.station, shaped)
        path = "/page/diagram.svg" if name == "usual" else f"/page/diagram-{name}.svg"
        pages[path] = (drawing.encode(), _MEDIA["svg"])
        drawings.append({"path": path[1:], "size": size_of(drawing), "legs": legs_of(shaped)})
    station = describe(session.station, layout) | {
        "drawings": drawings,
        "rules": RULES,
        "requests": [usage for usage, _ in USAGE.values()],
        "counted": session.controller.field.counted,
        "simulator": instructor and instructor.describe(),
    }
    del station["legs"]  # Each drawing has its own.
    pages["/page/station.json"] = (encode(station), "application/json")
    add_pages(app, pages | static_files("autocombinator.panel", "static"))


def static_files(package: str, folder: str) -> dict[str, tuple[bytes, str]]:
    """The content and the media type at each path."""
    pages = {}
    for file in (files(package) / "static").iterdir():
        if media := _MEDIA.get(file.name.rpartition(".")[2]):
            path = "/" if file.name == "index.html" else f"/{folder}/{file.name}"
            pages[path] = (file.read_bytes(), media)
    return pages


def add_pages(app: FastAPI, pages: dict[str, tuple[bytes, str]]) -> None:
    async def page(request: Request) -> Response:
        content, media = pages[request.scope["path"]]
        return Response(content, media_type=media)

    for path in pages:
        app.add_route(path, page, include_in_schema=False)
