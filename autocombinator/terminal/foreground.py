"""A session as the whole of a program: with its console, its panel, and the system's signals."""

import gc
import os
import sys
import webbrowser
from contextlib import ExitStack
from threading import Thread

from autocombinator.session import Session
from autocombinator.terminal import interrupts
from autocombinator.terminal.console import Console
from autocombinator.terminal.printer import Printer, message

# Each of these would freeze the scan with its signals open.
_FREEZES = ("SIGTSTP", "SIGTTIN", "SIGTTOU")
_BROWSER_START = 5.0


def run_in_foreground(
    session: Session,
    listen: tuple[str, int] | None,
    *,
    browse: bool = False,
) -> int:
    """Returns the exit status: 1 if the field could not be seen to be left safe."""
    _catch_signals(session)
    printer = Printer()
    console = Console(session, printer)
    with ExitStack() as stack:
        links = None
        if listen:
            from autocombinator.panel.server import serve

            links = stack.enter_context(serve(session, *listen))
        for notice in session.notices:
            message(f"Warning: {notice}")
        where = "on the simulator" if session.bench else "on its rig"
        message(f"{session.station.name} is running {where}. Type help, or quit.")
        if session.journal:
            message(f"Journal: {session.journal}")
        if links:
            printer.say(f"Panel: {links.signaller}")
            if links.viewer:
                printer.say(f"View only: {links.viewer}")
            if browse and has_a_screen():
                Thread(target=webbrowser.open, args=[links.signaller], daemon=True).start()
                # So that a slow browser does not miss the beginning.
                links.watched.wait(_BROWSER_START)
        stack.callback(printer.flush)
        stack.enter_context(console.reading())
        _favour_the_scan()
        try:
            session.run()
        finally:
            printer.flush()
            for line in session.left_unsafe:
                message(f"Danger: {line}")
    if not session.left_unsafe:
        message("Stopped: the signals are closed and the motors are off.")
    return 1 if session.left_unsafe else 0


def has_a_screen() -> bool:
    """Without one, a text browser would start, and take the terminal from the console."""
    asked_for = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, asked_for))


def _catch_signals(session: Session) -> None:
    """The handlers only ask the loop to end, so a second Ctrl-C cannot cut the shutdown short."""
    interrupts.catch(interrupts.ends(), session.loop.stop)
    interrupts.ignore(_FREEZES)


def _favour_the_scan() -> None:
    # The logic of a large station is many objects that live for ever. Left to the collector, they
    # would be walked again and again, each time for longer than a scan.
    gc.collect()
    gc.freeze()
    # By default another thread may keep the interpreter for 5 ms, a quarter of a scan.
    sys.setswitchinterval(0.001)
