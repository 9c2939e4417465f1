"""Carries the logic's word to each neighbouring station, and theirs to the logic."""

import secrets
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol
from urllib.parse import quote

from controller.runtime.block.telegrams import TIMEOUT, BlockLink, Report, signer
from controller.station.model import Station
from controller.station.plan import Neighbour

BEAT = 0.2
"""Seconds between two telegrams that say the same."""
_GRACE = 2 * TIMEOUT
"""Seconds that a neighbour has to be heard, once the broker can be reached."""


class Carrier(Protocol):
    """It may lose, delay, repeat and reorder. No call may wait."""

    @property
    def trouble(self) -> str | None: ...
    def send(self, topic: str, payload: bytes, /) -> None: ...
    def take(self) -> list[tuple[str, bytes]]: ...


def topic(sender: Neighbour) -> str:
    return "/".join(["autocombinator/block", *(quote(name, safe="") for name in sender)])


@dataclass
class _Line:
    link: BlockLink
    topic: str
    said: Report | None = None
    said_at: float = 0.0
    overdue_at: float = 0.0
    signed_at: float = float("-inf")
    missigned_at: float = float("-inf")


class Neighbours:
    """It keeps real time, for a simulator's may run faster than the neighbour's, or stand still."""

    def __init__(
        self,
        station: Station,
        carrier: Carrier,
        key: str,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._carrier, self._clock, now = carrier, clock, clock()
        self._lines: dict[str, _Line] = {}
        for end, other in station.plan.neighbours.items():
            own = Neighbour(station.name, end)
            link = BlockLink(own, other, signer(key), _challenge, _challenge(), now)
            self._lines[end] = _Line(link, topic(own), overdue_at=now + _GRACE)
        self._by_topic = {topic(line.link.other): line for line in self._lines.values()}

    @property
    def trouble(self) -> str | None:
        """What keeps all neighbours from being heard."""
        return self._carrier.trouble

    def listen(self) -> dict[str, Report | None]:
        """By end, what may be believed now."""
        now = self._clock()
        for name, payload in self._carrier.take():
            if line := self._by_topic.get(name):
                if line.link.read(payload, now):
                    line.signed_at = now
                else:
                    line.missigned_at = now
        heard = {end: line.link.heard(now) for end, line in self._lines.items()}
        for end, line in self._lines.items():
            if self._carrier.trouble:
                line.overdue_at = now + _GRACE
            elif heard[end]:
                line.overdue_at = now
        return heard

    def listen_afresh(self, end: str) -> None:
        line, now = self._lines[end], self._clock()
        line.link.listen_afresh(now)
        line.overdue_at = max(line.overdue_at, now + TIMEOUT)

    def speak(self, reports: Mapping[str, Report]) -> None:
        now = self._clock()
        for end, report in reports.items():
            line = self._lines[end]
            if report != line.said or now >= line.said_at + BEAT:
                line.said, line.said_at = report, now
                self._carrier.send(line.topic, line.link.write(report))

    def silence(self, end: str) -> str | None:
        """Why a neighbour is not heard, once it should have been."""
        line, now = self._lines[end], self._clock()
        other = line.link.other
        if now < line.overdue_at:
            return None
        if line.missigned_at > now - TIMEOUT > line.signed_at:
            return (
                f"the messages of {other.station} are not signed for this line: both stations need "
                "the same key, and each file must name the other's station and end"
            )
        return f"{other.station} cannot be heard at its end {other.end}"


def _challenge() -> str:
    return secrets.token_hex(16)
