"""Printing: results, which never make their caller wait, and messages."""

import io
import shutil
import sys
import time
from collections.abc import Callable
from queue import Full, Queue
from threading import Event, Thread
from typing import Literal

_BACKLOG = 10_000
_PATIENCE = 2.0


def message(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def unbuffered(number: int, mode: Literal["rb", "wb"]) -> io.RawIOBase:
    """A standard stream with no lock, which a waiting thread would hold as the program ends.

    A Windows console is converted to and from UTF-8, whatever its code page. `os.write` is not.
    """
    return open(number, mode, buffering=0, closefd=False)


class Printer:
    def __init__(self) -> None:
        self.prompt: Callable[[], str] | None = None
        """Gives the half-typed line, which is drawn again below what is printed."""
        self._queue: Queue[str | Event] = Queue(_BACKLOG)
        self._dropped = 0
        self._broken = False
        Thread(target=self._work, name="printer", daemon=True).start()

    def say(self, text: str) -> None:
        try:
            self._queue.put_nowait(text)
        except Full:
            self._dropped += 1

    def flush(self) -> None:
        """Wait a little for all that has been said to be printed."""
        done = Event()
        try:
            self._queue.put(done, timeout=_PATIENCE)
        except Full:
            return
        done.wait(_PATIENCE)

    def _work(self) -> None:
        while True:
            item = self._queue.get()
            if isinstance(item, Event):
                item.set()
                continue
            if self._dropped and self._queue.empty():
                item += f"\n({self._dropped} lines were lost, as nothing was reading them)"
                self._dropped = 0
            prompt = self.prompt
            self._write(f"\r{_blank_line()}\r{item}\n{prompt()}" if prompt else f"{item}\n")

    def _write(self, text: str) -> None:
        if self._broken:
            return
        data = text.encode(getattr(sys.stdout, "encoding", None) or "utf-8", "replace")
        try:
            with unbuffered(1, "wb") as output:
                while data:
                    if (written := output.write(data)) is None:  # A full pipe that does not block.
                        time.sleep(0.01)
                    data = data[written:]
        except OSError as error:
            self._broken = True
            print(f"Cannot print ({error.strerror}); the controller runs on.", file=sys.stderr)


def _blank_line() -> str:
    # Not an escape code, which a Windows console may print as it stands.
    return " " * (shutil.get_terminal_size().columns - 1)
