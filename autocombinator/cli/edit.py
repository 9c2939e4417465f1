"""`edit`: the plan editor, in the browser."""

import gc
import sys
import time
import webbrowser
from contextlib import ExitStack
from threading import Thread
from typing import Annotated

import typer

from autocombinator.files.problems import InputError

_USUAL_PORT = 8717
"""The browser keeps unsaved work by address, and can offer it again only at the same one."""


def register(app: typer.Typer) -> None:
    app.command()(edit)


def edit(
    station: Annotated[
        str, typer.Argument(help="A station file, old or new; a bundled station; or a JMRI file.")
    ] = "station.yaml",
    panel: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which panel, if a JMRI file has several.")
    ] = None,
    listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Where to serve it. Port 0 is any.")
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the editor in a browser.")] = True,
) -> None:
    """Draw a station in the browser, and check, prove and run it there."""
    from autocombinator.editor.server import serve
    from autocombinator.editor.workspace import open_workspace
    from autocombinator.panel.server import LOOPBACK, parse_listen
    from autocombinator.terminal import interrupts
    from autocombinator.terminal.foreground import has_a_screen

    where = (LOOPBACK, _USUAL_PORT) if listen is None else parse_listen(listen)
    workspace = open_workspace(station, panel)
    asked: list[bool] = []
    interrupts.catch(interrupts.ends(), lambda: asked.append(True))
    interrupts.catch(["SIGINT"], lambda: asked.append(not workspace.has_unsaved_work))
    with ExitStack() as stack:
        try:
            address = stack.enter_context(serve(workspace, *where))
        except InputError:
            if listen is not None:
                raise
            address = stack.enter_context(serve(workspace))
        gc.freeze()  # Or the collector walks all the libraries again, in the midst of an edit.
        print(f"Editor: {address}", flush=True)
        print(f"It saves to {workspace.disk.path}. Ctrl-C here ends it.", file=sys.stderr)
        if browser and has_a_screen():
            Thread(target=webbrowser.open, args=[address], daemon=True).start()
        warned_at = None
        while True:
            time.sleep(0.1)
            if not asked:
                continue
            if asked.pop(0) or warned_at == workspace.revision:
                break
            warned_at = workspace.revision
            print("\nThere is unsaved work. Save it, or press Ctrl-C again.", file=sys.stderr)
    if workspace.has_unsaved_work:
        print(f"The last changes were not saved to {workspace.disk.path}.", file=sys.stderr)
