"""Requests on their way from any thread to the scan."""

from collections import deque
from concurrent.futures import Future
from threading import Lock
from typing import NamedTuple

from controller.runtime.reports.state import Answer
from controller.runtime.requests import Request

MOST_WAITING = 1000
SET_THINGS_GOING = ("set", "call-on", "queue", "auto", "move")


class Letter(NamedTuple):
    request: Request
    reply: Future[Answer]


class Inbox:
    def __init__(self) -> None:
        self._letters: deque[Letter] = deque()
        self._lock = Lock()
        self._closed = False
        self._taken: Letter | None = None
        self.refusals: deque[str] = deque(maxlen=MOST_WAITING)
        """Those made here, for the scan to take and log."""

    def __bool__(self) -> bool:
        return bool(self._letters)

    def post(self, letter: Letter) -> None:
        refused: list[Letter] = []
        with self._lock:
            if self._closed:
                refused, reason = [letter], "the controller is shutting down"
            elif letter.request.verb == "stop":
                # It goes first, and nothing asked for before it may open a signal after it.
                refused = [each for each in self._letters if _sets_going(each)]
                reason = "all signals were put to stop"
                self._letters = deque([letter, *(e for e in self._letters if not _sets_going(e))])
            elif len(self._letters) >= MOST_WAITING:
                refused, reason = [letter], f"{MOST_WAITING} requests are waiting already"
            else:
                self._letters.append(letter)
        for each in refused:
            self._refuse(each, reason)

    def take(self, not_yet: tuple[str, ...]) -> Letter | None:
        """The next that its sender still wants, unless its verb is one that must wait."""
        while self._letters:
            with self._lock:
                if not self._letters:
                    break
                first = self._letters[0]
                if first.request.verb in not_yet:
                    break
                self._letters.popleft()
            if first.reply.set_running_or_notify_cancel():
                self._taken = first
                return first
        return None

    def close(self) -> None:
        with self._lock:
            self._closed = True
            letters, self._letters = self._letters, deque()
        # The one last taken is still unanswered if it needs more scans, or if its scan raised.
        for letter in (*([self._taken] if self._taken else []), *letters):
            self._refuse(letter, "the controller is shutting down")

    def _refuse(self, letter: Letter, reason: str) -> None:
        reply = letter.reply
        if not reply.done() and (reply.running() or reply.set_running_or_notify_cancel()):
            text = f"{' '.join([letter.request.verb, *letter.request.words])} refused: {reason}"
            self.refusals.append(text)
            reply.set_result(Answer(False, text))


def _sets_going(letter: Letter) -> bool:
    return letter.request.verb in SET_THINGS_GOING
