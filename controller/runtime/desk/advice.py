"""What ends the wait behind a refusal: a time, or a request to type.

It is put after the reason, whose own words stay as they are, for scenarios quote them.
"""

from collections.abc import Callable
from math import ceil

from controller.logic import bits
from controller.program.engine import Interlocking
from controller.program.expr import Bit, Term, parts
from controller.program.reasons import Reason, Reasons
from controller.runtime.block.ends import BlockEnds
from controller.runtime.reports.state_reader import StateReader
from controller.station.model import Station


class Advice:
    """Each method gives a clause that begins with a semicolon, or nothing."""

    def __init__(
        self,
        station: Station,
        logic: Interlocking,
        reasons: Reasons,
        reader: StateReader,
        lines: BlockEnds,
        clock: Callable[[], float],
    ) -> None:
        self._station, self._logic, self._reasons = station, logic, reasons
        self._reader, self._lines, self._clock = reader, lines, clock

    def on(self, reason: str) -> str:
        """It goes by the bits that the failing term reads, and so holds for every such term."""
        term = reason.term if isinstance(reason, Reason) else None
        if term is None:
            return ""
        return next(filter(None, (self._on_bit(bit, term) for bit in _bits_of(term))), "")

    def on_route(self, name: str) -> str:
        """One that is set needs no word: it is there because the signaller wants it."""
        route = self._reader.route(name, self._now(), queued=False, automatic=False)
        if route.countdown:  # It stays at zero while a vehicle outlasts the wait.
            return f"; {name} is due to be free in {_seconds(route.countdown)}"
        release, cancel = (bits.as_typed(ask(name)) for ask in (bits.ask_release, bits.ask_cancel))
        if route.state == "releasing":
            seconds = self._station.timers.release
            return f"; {name} will be free {seconds:g} s after its signal has closed"
        if route.state == "cancelled" and not self._is_closed(name):
            return f"; {name} is not freed until its signal is proved closed"
        return {
            "held": f"; when no train is moving on {name}, type {release}",
            "stopped": f"; if {name} is no longer wanted, type {cancel}",
            "cancelled": f"; if no train will free {name}, type {release}",
            "entered": f"; if its train will not free {name}, stop the train and type {release}",
        }.get(route.state, "")

    def _on_bit(self, bit: Bit, term: Term) -> str:
        logic = self._logic
        if bit == bits.WAITED:
            left = self._reader.waiting(self._now())[1]
            release = self._station.timers.release
            if left is None:
                return f"; that takes {release:g} s from when every signal is proved closed"
            return f"; that takes {_seconds(left)} more"
        if bit == bits.RUNNING:
            return "; if an alarm has halted it, mend the cause and type ack"
        if bit == bits.JOURNAL_WORKS:
            return "; type status to see why"
        match bit.kind:
            case "blocked":
                return f"; to use it again, type {bits.as_typed(bits.ask_unblock(*bit.of))}"
            case "remembered" if term.name.endswith("-in-memory"):
                return f"; type {bits.as_typed(bits.ask_clear(*bit.of))}"
            case "clear" if (lost := bits.vanished(*bit.of)) in logic and logic[lost]:
                ack = bits.as_typed(bits.ask_ack_one("section", *bit.of))
                return f"; a train vanished there, so look, and then type {ack}"
            case "clear" if left := logic.remaining(bit, self._now()):
                return f"; it reads clear now, which is believed in {_seconds(left / 1000)}"
            case "rolling" if left := logic.remaining(bits.rolling_timer(*bit.of), self._now()):
                return f"; it must have stopped in {_seconds(left / 1000)}"
            case "block":
                return self._lines.next_step(bit.of[0])
            case "closed" | "stray" | "stray_lamp" | "stray_near":
                throw = self._station.timers.throw
                return f"; if that lasts for {throw:g} s, the signal or its link is faulty"
            case "route" | "active":
                return self.on_route(bit.of[0])
        owners = self._reasons.owners(term.blame) if term.blame else ()
        # To wait for another train is ordinary working, which must not teach anyone to release.
        stuck = (
            name
            for name in owners
            if name in self._station.routes and self._reader.route_state(name) != "entered"
        )
        return next(filter(None, map(self.on_route, stuck)), "")

    def _is_closed(self, route: str) -> bool:
        return all(self._logic[bits.closed(s)] for s in self._station.routes[route].signals)

    def _now(self) -> int:
        return round(self._clock() * 1000)


def _bits_of(term: Term) -> list[Bit]:
    return [part for part in parts(term.operand) if isinstance(part, Bit)]


def _seconds(left: float) -> str:
    return f"{max(1, ceil(left))} s"
