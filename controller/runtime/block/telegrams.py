"""What two ends of a line tell each other, and which of it may be believed.

Each telegram carries a challenge of its sender's, and answers the last one that it heard. Only the
first answer to the present challenge is believed, and a new challenge then takes its place. So what
is believed was written after all that was believed before it, and its age is known by the
listener's own clock. That one rule deals with delay, repetition, reordering and replay.

There is no socket, thread or clock here.
"""

import hashlib
import hmac
import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from controller.station.plan import Neighbour

TIMEOUT = 3.0
"""Seconds for which a report is believed, from when the challenge that it answers was made."""

_FORMAT = "autocombinator block 1"
_SIGNATURE = 64
_LONGEST = 1024


class Report(NamedTuple):
    state: str
    clear: bool
    """The track from its end to its home signal is fit for a train."""


@dataclass
class BlockLink:
    own: Neighbour
    other: Neighbour
    sign: Callable[[bytes], bytes]
    new_challenge: Callable[[], str]
    """It must never give the same twice, even after a restart."""
    challenge: str
    challenged_at: float
    answer: str = ""
    report: Report | None = None
    report_ends: float = 0.0

    def write(self, report: Report) -> bytes:
        body = json.dumps([self.challenge, self.answer, *report]).encode()
        return self._signature(self.own, self.other, body) + body

    def read(self, telegram: bytes, now: float) -> bool:
        """Whether it came from the neighbour, at any time."""
        signature, body = telegram[:_SIGNATURE], telegram[_SIGNATURE:_LONGEST]
        if not hmac.compare_digest(signature, self._signature(self.other, self.own, body)):
            return False
        self.answer, answered, state, clear = json.loads(body)
        if self.is_awaited(answered):
            self.report, self.report_ends = Report(state, clear), self.challenged_at + TIMEOUT
            self.challenge, self.challenged_at = self.new_challenge(), now
        return True

    def listen_afresh(self, now: float) -> None:
        """Believe nothing that was written before now."""
        self.report, self.challenge, self.challenged_at = None, self.new_challenge(), now

    def is_awaited(self, answered: str) -> bool:
        return answered == self.challenge

    def heard(self, now: float) -> Report | None:
        return self.report if now < self.report_ends else None

    def _signature(self, sender: Neighbour, receiver: Neighbour, body: bytes) -> bytes:
        """It covers both names, so that a telegram is of no use on another line, or sent back."""
        return self.sign(json.dumps([_FORMAT, *sender, *receiver]).encode() + body)


def signer(key: str) -> Callable[[bytes], bytes]:
    secret = key.encode(errors="surrogateescape")
    return lambda text: hmac.new(secret, text, hashlib.sha256).hexdigest().encode()
