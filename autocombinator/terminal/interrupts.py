"""The system's signals, such as Ctrl-C. They go by name, since not every system has them all."""

import ctypes
import signal
import sys
import time
from collections.abc import Callable, Collection, Iterable
from typing import Any

WINDOW_CLOSED = "the console window is closed"
"""On Windows that is no signal, and would end the program at once."""
_CLOSE, _LOG_OFF, _SHUT_DOWN = 2, 5, 6
_LONGEST_END = 60.0
_window_handlers: list[object] = []
"""Windows holds only their addresses."""


def catch(names: Collection[str], action: Callable[[], object]) -> dict[int, Any]:
    """`action` may take no lock. Returns the handlers that it has replaced."""
    if sys.platform == "win32" and WINDOW_CLOSED in names:
        _catch_window_closed(action)
    return {number: signal.signal(number, lambda *_: action()) for number in _numbers(names)}


def ignore(names: Iterable[str]) -> None:
    for number in _numbers(names):
        signal.signal(number, signal.SIG_IGN)


def ends() -> tuple[str, ...]:
    """All that ask a program to end. Under nohup, a closed terminal does not."""
    under_nohup = any(signal.getsignal(n) == signal.SIG_IGN for n in _numbers(["SIGHUP"]))
    hang_up = () if under_nohup else ("SIGHUP",)
    return ("SIGINT", "SIGTERM", "SIGQUIT", "SIGBREAK", WINDOW_CLOSED, *hang_up)


def _catch_window_closed(action: Callable[[], object]) -> None:
    def handle(event: int) -> bool:
        if event not in (_CLOSE, _LOG_OFF, _SHUT_DOWN):
            return False
        action()
        # This has a thread of its own. Windows ends the program when it returns, or after 5 s.
        time.sleep(_LONGEST_END)
        return True

    windows: Any = ctypes
    _window_handlers.append(windows.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint32)(handle))
    if not windows.windll.kernel32.SetConsoleCtrlHandler(_window_handlers[-1], True):
        raise windows.WinError()


def _numbers(names: Iterable[str]) -> list[int]:
    return [getattr(signal, name) for name in names if hasattr(signal, name)]
