"""Every state that two stations and the line between them can reach, by breadth-first search.

    python -m testbed.block_search [--mishaps] [--patient] [--without TERM]

Each station is the controller's own logic on its own engine, and each telegram is written and read
by the controller's own `BlockLink`.

The network keeps every telegram that answers a station's present challenge, and may deliver any of
them at any time, or none. Those that answer an earlier challenge, of this run or another, are taken
to say anything at all. A state that has been seen with more telegrams is passed over.
"""

import argparse
import sys
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import count, product

from controller.logic import block_states as states
from controller.runtime.block.telegrams import TIMEOUT, BlockLink, Report, signer
from controller.station.plan import Neighbour
from testbed.block_station import AFRESH, END, BlockStation, Limits, Situation, halt

NAMES = ("A", "B")
REPORTS = [Report(*each) for each in product(states.BLOCK.states, (False, True))]

Held = frozenset[Report]
State = tuple[int, int, int | None, Held, Held]
"""Each station's situation, the one that a train is nearing, and the telegrams held for each."""
_NONE: Held = frozenset()


@dataclass
class Outcome:
    states: int = 0
    accident: list[str] | None = None
    """The shortest way to two trains on the line, or with a signal's word to go onto it."""
    pairs: set[tuple[str, str]] = field(default_factory=set)
    """The states of the two ends that were seen together."""
    arrivals: set[str] = field(default_factory=set)
    """The stations that took in a train."""
    fell_out: bool = False
    """An end that was in use became unknown."""


class _Telegrams:
    """What the real protocol makes of each kind of telegram."""

    def __init__(self, link: type[BlockLink]) -> None:
        self._link, self._numbers = link, count()
        self.on_time, self.outlast_reset = cache(self._on_time), cache(self._outlast_reset)
        self.stale = {heard for report in REPORTS for heard in self._stale(report)}
        """What can come to be believed from old telegrams, and from none."""

    def _start(self, own: str, other: str) -> BlockLink:
        def challenge() -> str:
            return str(next(self._numbers))

        ends = (Neighbour(own, END), Neighbour(other, END))
        return self._link(*ends, signer("key"), challenge, challenge(), 0.0)

    def _answering(self, report: Report) -> tuple[BlockLink, BlockLink, bytes]:
        sender, receiver = self._start(*NAMES), self._start(*NAMES[::-1])
        sender.read(receiver.write(report), 0.0)
        return sender, receiver, sender.write(report)

    def _on_time(self, report: Report) -> Report | None:
        _, receiver, telegram = self._answering(report)
        receiver.read(telegram, 0.0)
        return receiver.heard(0.0)

    def _outlast_reset(self, held: Held) -> Held:
        def is_believed(report: Report) -> bool:
            _, receiver, telegram = self._answering(report)
            receiver.listen_afresh(0.0)
            receiver.read(telegram, 0.0)
            return receiver.heard(0.0) is not None

        return frozenset(filter(is_believed, held))

    def _stale(self, report: Report) -> Iterator[Report | None]:
        sender, receiver, telegram = self._answering(report)
        later = next(other for other in REPORTS if other != report)
        receiver.read(sender.write(later), 0.0)
        yield receiver.heard(TIMEOUT)
        for listener in (receiver, self._start(*NAMES[::-1])):
            before = listener.heard(0.0)
            listener.read(telegram, 0.0)
            if listener.heard(0.0) != before:
                yield listener.heard(0.0)


class Search:
    def __init__(
        self, limits: Limits, without: str | None = None, link: type[BlockLink] = BlockLink
    ) -> None:
        self._mishaps, self._telegrams = limits.mishaps, _Telegrams(link)
        self._stations = [
            BlockStation(halt(*each), without, limits) for each in (NAMES, NAMES[::-1])
        ]

    def run(self, stop_at_falling_out: bool = False) -> Outcome:
        start: State = (0, 0, None, _NONE, _NONE)
        came_from: dict[State, tuple[State, int, str] | None] = {start: None}
        seen: dict[object, list[State]] = {start[:3]: [start]}
        waiting, outcome = deque([start]), Outcome()
        while waiting and not (outcome.accident or (outcome.fell_out and stop_at_falling_out)):
            state = waiting.popleft()
            if state not in seen[state[:3]]:
                continue
            both = self._situations(state)
            outcome.pairs.add((both[0].state, both[1].state))
            trains = sum(each.may_go + (each.train is not None) for each in both)
            if trains + (state[2] is not None) > 1:
                outcome.accident = _story(came_from, state)
            for side, what, then in self._next(state, both):
                if then in came_from:
                    continue
                alike = seen.setdefault(then[:3], [])
                if not any(_covers(each, then) for each in alike):
                    alike[:] = [then, *(each for each in alike if not _covers(then, each))]
                    came_from[then] = (state, side, what)
                    waiting.append(then)
                    self._note(outcome, side, what, both[side], self._situations(then)[side])
        outcome.states = sum(map(len, seen.values()))
        return outcome

    def _situations(self, state: State) -> tuple[Situation, Situation]:
        return self._stations[0].situations[state[0]], self._stations[1].situations[state[1]]

    def _note(self, outcome: Outcome, side: int, what: str, was: Situation, now: Situation) -> None:
        if what == "its tail passes H" and now.state == states.FINISHED:
            outcome.arrivals.add(NAMES[side])
        if what.startswith("hears") and now.up and now.state == states.UNKNOWN != was.state:
            outcome.fell_out = True

    def _next(
        self, state: State, both: tuple[Situation, Situation]
    ) -> Iterator[tuple[int, str, State]]:
        for side, other in ((0, 1), (1, 0)):
            station, own, far = self._stations[side], both[side], both[other]
            number, nearing, held = state[side], state[2], state[4] if side else state[3]
            for what, more, then in station.happenings(number):
                towards = nearing
                if what == "a train comes in":
                    if nearing != side:
                        continue
                    towards = None
                elif what == "a train goes out":
                    towards = other
                # Of the whole line, a signaller need be right only about his own trains.
                elif what.startswith("reset"):
                    in_use = own.state != states.UNKNOWN and not self._mishaps
                    if in_use or own.train or nearing == other or far.is_receiving:
                        continue
                elif what == "arrived End" and (far.is_sending or nearing == side):
                    continue
                left = self._telegrams.outlast_reset(held) if what.endswith(AFRESH) else held
                yield side, what + more, self._after(state, side, then, left, towards)
            heard = [(report, held) for report in self._telegrams.stale]
            heard += [(self._telegrams.on_time(report), _NONE) for report in held]
            for report, left in heard:
                for more, after in station.hearing(number, report):
                    what = f"hears {report.state}" if report else "hears nothing"
                    yield side, what + more, self._after(state, side, after, left, nearing)

    def _after(
        self, state: State, side: int, number: int, held: Held, nearing: int | None
    ) -> State:
        """Each station is speaking all the time."""
        a, b = (state[0], number) if side else (number, state[1])
        for_a, for_b = (state[3], held) if side else (held, state[4])
        at_a, at_b = self._stations[0].situations[a], self._stations[1].situations[b]
        for_a = _plus(for_a, at_b.report) if at_a.up else _NONE
        for_b = _plus(for_b, at_a.report) if at_b.up else _NONE
        return a, b, nearing, for_a, for_b


@cache
def _plus(held: Held, report: Report | None) -> Held:
    return held | {report} if report else held


def _covers(one: State, other: State) -> bool:
    return one[3] >= other[3] and one[4] >= other[4]


def _story(came_from: dict[State, tuple[State, int, str] | None], state: State) -> list[str]:
    story = []
    while step := came_from[state]:
        state, side, what = step
        story.append(f"{NAMES[side]}: {what}")
    return story[::-1]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mishaps", action="store_true", help="lost journals, and any reset")
    parser.add_argument("--patient", action="store_true", help="wait for each timer to run out")
    parser.add_argument("--without", metavar="TERM", help="drop this guard at both stations")
    options = parser.parse_args()
    found = Search(Limits(options.mishaps, options.patient), options.without).run()
    print(*found.accident or ["Never two trains on the line"], f"{found.states:,} states", sep="\n")
    return 1 if found.accident else 0


if __name__ == "__main__":
    sys.exit(main())
