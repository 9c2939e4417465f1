"""Late replies on a line whose replies do not say which request they answer.

While a missed reply may still come, each request of the same kind is sent until two replies agree,
or three after two misses. That ends when two timeouts have passed and a request of another kind has
been answered, or the line has been left quiet. After a lost link two replies are thrown away, and
the device must then be quiet for two timeouts.
"""

import time
from collections.abc import Callable, Hashable
from typing import NamedTuple, TypeVar

_Reply = TypeVar("_Reply", bound=Hashable)

_LATEST = 2
"""So many timeouts after it was missed, a reply is no longer expected."""
_LONGEST_DOUBT = 5
"""After so many, the line is left quiet for it, if nothing else has shown that it will not come."""


class _Owed(NamedTuple):
    kind: int
    since: float


class OwedReplies:
    """The replies that one device may yet send. Those of one `kind` cannot be told apart."""

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._owed: list[_Owed] = []

    def add(self, kind: int) -> None:
        self._owed.append(_Owed(kind, time.monotonic()))

    def claim(self, kind: int) -> bool:
        """A reply has come out of turn. False if none such was owed."""
        for owed in self._owed:
            if owed.kind == kind:
                self._owed.remove(owed)
                return True
        return False

    def forget(self) -> None:
        self._owed = []

    @property
    def need_quiet(self) -> bool:
        """Wait a timeout, claim what comes, and forget the rest."""
        overdue = time.monotonic() - _LONGEST_DOUBT * self._timeout
        return bool(self._owed) and self._owed[-1].since < overdue

    def ask(self, kind: int, once: Callable[[], _Reply]) -> _Reply:
        """A reply that answers this very request, which must be safe to repeat.

        While n replies of its kind are owed, any n of those that come may be old. So it is asked
        for until n + 1 are the same.
        """
        doubtful = sum(owed.kind == kind for owed in self._owed)
        replies = [once()]
        # If the inputs never keep still, the last is taken: a device answers in order.
        while replies.count(replies[-1]) <= doubtful and len(replies) <= 2 * doubtful:
            replies.append(once())
        if self._owed:
            # One of these replies was new, so none of another kind can still be queued.
            recent = time.monotonic() - _LATEST * self._timeout
            self._owed = [owed for owed in self._owed if owed.kind == kind or owed.since > recent]
        return replies[-1]
