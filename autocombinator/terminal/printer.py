"""Printing: results, which never make their caller wait, and messages."""

import os
import sys
from collections.abc import Callable
from queue import Full, Queue
from threading import Event, Thread

_BACKLOG = 10_000
_PATIENCE = 2.0


def message(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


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
            self._write(f"\r\x1b[K{item}\n{prompt()}" if prompt else f"{item}\n")

    def _write(self, text: str) -> None:
        if self._broken:
            return
        # Not through sys.stdout, whose lock this thread would hold for as long as a pipe is full.
        data = text.encode(getattr(sys.stdout, "encoding", None) or "utf-8", "replace")
        try:
            while data:
                data = data[os.write(1, data) :]
        except OSError as error:
            self._broken = True
            print(f"Cannot print ({error.strerror}); the controller runs on.", file=sys.stderr)
