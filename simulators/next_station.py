"""The station beyond a block end, where no controller works it: a signaller who takes every train.

He offers none. He speaks through the real messages, so the controller cannot tell him from another.
"""

from collections.abc import Callable
from itertools import count

from controller.logic import block_states as states
from controller.runtime.block.neighbours import Neighbours, topic
from controller.runtime.block.telegrams import BlockLink, Report, signer
from controller.station.model import Station
from controller.station.plan import Neighbour

_KEY = "simulated"
_RUNNING_TIME = 60.0
"""Seconds from when a train leaves until it is reported to have arrived."""
_REPLY = {
    states.UNKNOWN: states.UNKNOWN,
    states.RESET: states.RESET,
    states.AGREED: states.NORMAL,
    states.NORMAL: states.NORMAL,
    states.OFFERED: states.ACCEPTED,
    states.CLEAR: states.ACCEPTED,
    states.TAKEN: states.ACCEPTED,
    states.SENT: states.COMING,
    states.WITHDRAWN: states.FINISHED,
}


def simulated_neighbours(station: Station, clock: Callable[[], float]) -> Neighbours | None:
    if not station.plan.neighbours:
        return None
    return Neighbours(station, _NextStations(station, clock), _KEY, clock)


class _NextStations:
    trouble = None

    def __init__(self, station: Station, clock: Callable[[], float]) -> None:
        self._clock, challenges = clock, map(str, count(1))
        self._links: dict[str, BlockLink] = {}
        for end, far in station.plan.neighbours.items():
            near = Neighbour(station.name, end)
            link = BlockLink(far, near, signer(_KEY), challenges.__next__, "0", 0.0)
            self._links[topic(near)] = link
        self._due: dict[str, float] = {}
        self._replies: list[tuple[str, bytes]] = []

    def send(self, name: str, payload: bytes, /) -> None:
        link, now = self._links[name], self._clock()
        link.read(payload, now)
        heard = link.report.state if link.report else states.UNKNOWN
        reply = _REPLY.get(heard, states.UNKNOWN)
        if reply != states.COMING:
            self._due.pop(name, None)
        elif now >= self._due.setdefault(name, now + _RUNNING_TIME):
            reply = states.FINISHED
        self._replies.append((topic(link.own), link.write(Report(reply, clear=True))))

    def take(self) -> list[tuple[str, bytes]]:
        taken, self._replies = self._replies, []
        return taken
