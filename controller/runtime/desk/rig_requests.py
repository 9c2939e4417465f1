"""The desk's dealings with a rig: its push-buttons, and the reset of its counted sections."""

from collections.abc import Callable, Sequence

from controller.logic import bits
from controller.program.engine import Interlocking
from controller.program.expr import Expr
from controller.program.reasons import Reasons
from controller.runtime.desk.jobs import Job
from controller.runtime.field import Field
from controller.runtime.reports.event_log import EventLog
from controller.runtime.reports.state import Answer
from controller.runtime.requests import Request
from controller.station.model import Station
from controller.station.names import listed
from hal.drives import Drives


def _unknown(name: str) -> str:
    text = f"section {name} is unknown until it is reset: if you see that it is empty, clear it"
    return f"{text}; type {bits.as_typed(bits.ask_clear(name))}"


def truer_reasons(station: Station, drives: Drives, counted: Sequence[str]) -> dict[Expr, str]:
    """To the logic, a hand-worked point is out of reach, and a lost count cannot be read."""
    reasons: dict[Expr, str] = {bits.track_read(name): _unknown(name) for name in counted}
    for name in drives.by_hand(station.plan.devices):
        title = station.plan.devices[name].title
        reasons[bits.reachable(name)] = f"{title} is worked by hand: throw it first"
    return reasons


class RigRequests:
    def __init__(self, field: Field, logic: Interlocking, reasons: Reasons, log: EventLog) -> None:
        self._field, self._logic, self._reasons, self._log = field, logic, reasons, log
        self._just_reset: list[str] = []
        self._unknown: set[str] = set()

    def take_presses(self) -> list[str]:
        """As lines. A stop comes last, so that it overrules whatever was pressed with it."""
        presses = sorted(self._field.presses, key=lambda ask: (ask == bits.ASK_STOP, ask))
        self._field.presses.clear()
        return list(map(bits.as_typed, presses))

    def clear(self, sections: Sequence[str], job: Callable[[Request], Job]) -> Job:
        """The drives judge the reset of a counted section, and `job` clears the others."""
        field = self._field
        for name in (name for name in sections if name in field.counted):
            field.follow({bits.ask_clear(name): True})
            yield None
            field.follow({bits.ask_clear(name): False})
            if not field[bits.clear_accepted(name)]:
                return Answer(False, f"clear {name} refused: {self._refusal(name)}")
            self._just_reset.append(name)
        if others := tuple(name for name in sections if name not in field.counted):
            answer = yield from job(Request("clear", others))
            if not answer.accepted:
                return answer
        return Answer(True, f"{listed(sections)} cleared")

    def is_settling(self) -> bool:
        """A reset has yet to be believed. Requests wait for that as they do at start-up, so that a
        script may set a route straight after it."""
        self._just_reset = [
            name
            for name in self._just_reset
            if self._field[bits.track_clear(name)] and not self._logic[bits.clear(name)]
        ]
        return bool(self._just_reset)

    def tell_lost_counts(self) -> None:
        for name in self._field.counted:
            if self._field[bits.track_read(name)]:
                self._unknown.discard(name)
            elif name not in self._unknown and self._field.reads_detectors(name):
                self._unknown.add(name)
                self._log.note("section", name, _unknown(name))

    def _refusal(self, section: str) -> str:
        if routes := self._reasons.owners(bits.section_locked(section)):
            return f"section {section} is locked by {', '.join(routes)}"
        if not self._field.reads_detectors(section):
            return "its detectors cannot be read"
        return "a vehicle is at one of its detectors"
