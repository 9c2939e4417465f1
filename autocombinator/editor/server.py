"""The editor's server. Its routes serve its own page alone, and may change in any release."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Lock, Thread
from typing import Literal

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ConfigDict

from autocombinator.editor.answers import Answer, Editor
from autocombinator.editor.edits import Edit
from autocombinator.editor.errors import EditError
from autocombinator.editor.reading import Thing
from autocombinator.editor.simulation import Simulation
from autocombinator.editor.workspace import Workspace
from autocombinator.files.problems import InputError
from autocombinator.files.text import MAX_BYTES
from autocombinator.panel.access import Access
from autocombinator.panel.app import add_pages, static_files
from autocombinator.panel.guard import Guard, RefusalError
from autocombinator.panel.server import LOOPBACK, bind, links_to, server_for
from autocombinator.panel.state import encode

_Look = Literal["status", "view", "form", "check", "verdict"]
_Act = Literal["edit", "undo", "redo", "load", "save", "overwrite", "prove", "stop", "run"]
Verb = Literal[_Look, _Act]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid")
    revision: str = ""
    """What the page is showing. A change is refused unless that is the plan as it stands."""
    thing: Thing = Thing("station", "")
    edit: Edit | None = None


def build_app(editor: Editor, access: Access) -> FastAPI:
    app = FastAPI(openapi_url=None)
    app.add_middleware(Guard, access=access, body_bytes=MAX_BYTES)
    for kind in (RefusalError, EditError, InputError, RequestValidationError):
        app.add_exception_handler(kind, _refuse)
    workspace, turn = editor.workspace, Lock()

    def answer(verb: Verb, body: Body) -> Answer:
        looks: dict[Verb, Callable[[], Answer]] = {
            "status": lambda: {"status": editor.status()},
            "view": editor.view,
            "form": lambda: editor.form(body.thing),
            "verdict": editor.verdict,
        }
        if verb in looks:
            return looks[verb]()
        if body.revision != workspace.revision:
            raise RefusalError(409, "The plan had changed meanwhile. Look at it, and try again.")
        if verb == "edit":
            if body.edit is None:
                raise RefusalError(422, "The edit is missing.")
            return editor.edit(body.edit)
        if verb == "run":
            return editor.run()
        steps = {"undo": workspace.undo, "redo": workspace.redo, "load": workspace.load}
        if verb in steps:
            steps[verb]()
            return editor.view()
        if verb == "prove":
            editor.prove()
        elif verb == "stop":
            editor.stop_proof()
        else:
            workspace.save(overwrite=verb == "overwrite")
        return {"status": editor.status()}

    # Even looking is a POST, so that off loopback nobody reads the file without the token.
    @app.post("/internal/{verb}")
    def ask(verb: Verb, body: Body) -> Response:
        with turn:
            reading, revision = workspace.reading, workspace.revision
            found = {} if verb == "check" else answer(verb, body)
        if verb == "check":  # On a large plan it takes a while, and editing goes on meanwhile.
            found = editor.checked(reading) | {"revision": revision}
        return Response(encode(found), media_type="application/json")

    pages = static_files("autocombinator.panel", "static")
    add_pages(app, pages | static_files("autocombinator.editor", "editor"))
    return app


async def _refuse(_: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        error = RefusalError(422, f"{first['loc'][-1]}: {first['msg']}")
    elif not isinstance(error, RefusalError):
        error = RefusalError(409, str(error))
    return error.response()


@contextmanager
def serve(workspace: Workspace, host: str = LOOPBACK, port: int = 0) -> Iterator[str]:
    """Yields the address to open. Port 0 is any free one."""
    with bind(host, port) as listener:
        access = Access.on(host)
        editor = Editor(workspace, Simulation(host, access.token))
        server = server_for(build_app(editor, access))
        # Outside the main thread, uvicorn leaves the system's signals alone.
        thread = Thread(target=server.run, args=[[listener]], name="editor", daemon=True)
        thread.start()
        try:
            yield links_to(host, listener.getsockname()[1], access.token).signaller
        finally:
            server.should_exit = True
            thread.join(5)
            editor.close()
