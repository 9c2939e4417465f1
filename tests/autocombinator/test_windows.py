"""What is done for Windows, as far as stand-ins can show it on any system."""

import ctypes
import sys
import threading
from types import SimpleNamespace

from autocombinator.terminal import interrupts
from autocombinator.terminal.printer import Printer


def test_closing_the_window_asks_for_the_end_and_holds_windows_off(monkeypatch):
    handlers, asked, exited = [], threading.Event(), threading.Event()
    kernel32 = SimpleNamespace(SetConsoleCtrlHandler=lambda f, add: not handlers.append(f))
    monkeypatch.setattr(interrupts, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(interrupts, "time", SimpleNamespace(sleep=exited.wait))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel32), raising=False)
    monkeypatch.setattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE, raising=False)
    interrupts.catch([name for name in interrupts.ends() if name[:3] != "SIG"], asked.set)

    [handler] = handlers
    assert (handler(0), asked.is_set()) == (False, False)  # Ctrl-C is left to Python.
    closing = threading.Thread(target=handler, args=[2])
    closing.start()
    assert asked.wait(60)
    assert closing.is_alive()
    exited.set()
    closing.join()


def test_the_printer_needs_neither_escape_codes_nor_utf_8(monkeypatch, capfdbinary):
    monkeypatch.setattr(sys, "stdout", SimpleNamespace(encoding="cp1252"))
    monkeypatch.setenv("COLUMNS", "9")
    printer, printed = Printer(), b""
    printer.prompt = lambda: "> se"
    printer.say("Süd → Łódź")
    while not printed:
        printer.flush()
        printed += capfdbinary.readouterr().out
    assert printed == b"\r        \rS\xfcd ? ?\xf3d?\n> se"
