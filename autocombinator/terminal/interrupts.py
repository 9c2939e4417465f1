"""The system's signals, such as Ctrl-C. They go by name, since not every system has them all."""

import signal
from collections.abc import Callable, Iterable
from typing import Any


def catch(names: Iterable[str], action: Callable[[], object]) -> dict[int, Any]:
    """`action` may take no lock. Returns the handlers that it has replaced."""
    return {number: signal.signal(number, lambda *_: action()) for number in _numbers(names)}


def ignore(names: Iterable[str]) -> None:
    for number in _numbers(names):
        signal.signal(number, signal.SIG_IGN)


def ends() -> tuple[str, ...]:
    """All that ask a program to end. Under nohup, a closed terminal does not."""
    under_nohup = any(signal.getsignal(n) == signal.SIG_IGN for n in _numbers(["SIGHUP"]))
    return ("SIGINT", "SIGTERM", "SIGQUIT", "SIGBREAK", *(() if under_nohup else ("SIGHUP",)))


def _numbers(names: Iterable[str]) -> list[int]:
    return [getattr(signal, name) for name in names if hasattr(signal, name)]
