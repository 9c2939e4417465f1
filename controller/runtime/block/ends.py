"""The block ends in a scan: what the logic hears and says, and what the signaller is told."""

import shlex
from collections.abc import Mapping

from controller.logic import bits
from controller.logic import block_states as states
from controller.program.engine import Interlocking
from controller.program.expr import Bit
from controller.program.reasons import Reasons
from controller.runtime.block.neighbours import Neighbours
from controller.runtime.block.telegrams import Report
from controller.runtime.reports.event_log import EventLog
from controller.runtime.reports.state import BlockView
from controller.station.model import Station

REQUESTS = {
    "offer": bits.ask_offer,
    "withdraw": bits.ask_withdraw,
    "accept": bits.ask_accept,
    "arrived": bits.ask_arrived,
    "reset": bits.ask_reset,
}
"""Each verb is also the guard of a row in the table of states."""

_WORDS = {
    states.UNKNOWN: "not known to be empty; when it is, both signallers reset it",
    states.RESET: "reset here, and waiting for {} to do the same",
    states.AGREED: "reset at both ends",
    states.NORMAL: "free",
    states.OFFERED: "a train is offered to {}",
    states.CLEAR: "{} has accepted a train",
    states.TAKEN: "a route is set for the train to {}",
    states.SENT: "a train is on its way to {}",
    states.WITHDRAWN: "the offer to {} is being withdrawn",
    states.ACCEPTED: "a train is accepted from {}",
    states.COMING: "a train is on its way from {}",
    states.FINISHED: "nothing more is coming from {}",
}
_NEXT = {
    states.UNKNOWN: "if no train is on the line, type reset {end}",
    states.OFFERED: "wait for {other} to accept it, or type withdraw {end}",
    states.CLEAR: "set a route for it, or type withdraw {end}",
    states.SENT: "the line is free when all of that train has reached {other}",
    states.ACCEPTED: "only {other} can take its offer back",
    states.COMING: "if all of it is in already, type arrived {end}",
}
_ROWS = {row.guard: row for row in states.BLOCK.rows}


class BlockEnds:
    def __init__(
        self,
        station: Station,
        logic: Interlocking,
        reasons: Reasons,
        log: EventLog,
        neighbours: Neighbours | None,
    ) -> None:
        self._logic, self._reasons, self._log, self._neighbours = logic, reasons, log, neighbours
        self._others = {end: other.station for end, other in station.plan.neighbours.items()}
        self._heard: dict[str, Report | None] = dict.fromkeys(self._others)
        self.unheard = set(self._others)
        self._states = {end: self.state(end) for end in self._others}
        self._said: dict[str, Report] = {}
        self._told: dict[str, str] = {}
        self._alarms: dict[str, str] = {}

    def inputs(self) -> dict[Bit, bool]:
        """Those that have changed."""
        changed: dict[Bit, bool] = {}
        for end, report in self._neighbours.listen().items() if self._neighbours else ():
            if report != self._heard[end]:
                self._heard[end] = report
                (self.unheard.discard if report else self.unheard.add)(end)
                changed |= {b: v for b, v in inputs_for(end, report).items() if self._logic[b] != v}
        return changed

    def after_scan(self, stirred: bool) -> None:
        if stirred:
            reports = {end: report_of(self._logic, end) for end in self._others}
            self._said = {end: report for end, report in reports.items() if report}
            for end in self._others:
                self._tell(end)
                if self._neighbours and self._logic[bits.listens_afresh(end)]:
                    self._neighbours.listen_afresh(end)
        if self._neighbours:
            self._neighbours.speak(self._said)
            self._watch(self._neighbours)

    def state(self, end: str) -> str:
        return next(each for each in states.BLOCK.states if self._logic[bits.block(end, each)])

    def refusal(self, verb: str, end: str) -> str | None:
        """What is against a request now."""
        if self.state(end) not in _ROWS[verb].sources:
            return self._title(end)
        return next(iter(self._reasons.against(REQUESTS[verb](end))), None)

    def next_step(self, end: str) -> str:
        """What would move the line on, as a clause to follow a reason."""
        step = "to take it, type accept {end}" if self._is_offered(end) else None
        step = step or _NEXT.get(self.state(end))
        return f"; {step}".format(end=shlex.quote(end), other=self._others[end]) if step else ""

    def has_done(self, verb: str, end: str) -> bool:
        return self.state(end) == _ROWS[verb].target

    def view(self) -> Mapping[str, BlockView]:
        return {
            end: BlockView(
                other,
                self.state(end),
                heard.state if (heard := self._heard[end]) else None,
                self._text(end),
                tuple(verb for verb in REQUESTS if not self.refusal(verb, end)),
            )
            for end, other in self._others.items()
        }

    def _is_offered(self, end: str) -> bool:
        return self.state(end) == states.NORMAL and self._logic[bits.hears(end, states.OFFERED)]

    def _text(self, end: str) -> str:
        if self._is_offered(end):
            return f"{self._others[end]} offers a train"
        return _WORDS[self.state(end)].format(self._others[end])

    def _title(self, end: str) -> str:
        return f"line {end}: {self._text(end)}"

    def _tell(self, end: str) -> None:
        before, state, other = self._states[end], self.state(end), self._others[end]
        self._states[end], title = state, self._title(end)
        if title == self._told.get(end):
            return
        self._told[end] = title
        if state == states.UNKNOWN != before:
            asked = self._logic[bits.hears(end, states.RESET)]
            cause = "has reset the line" if asked else "does not agree on the state of the line"
            advice = f"when you both know that it is empty, type reset {shlex.quote(end)}"
            self._log.alarm("block", end, f"{other} {cause}; {advice}")
            return
        if state == states.NORMAL:
            self._log.all_well("block", end, f"the line to {other} is in use again")
        if state == states.NORMAL and before == states.OFFERED:
            title += ", and yours has given way to it"
        if state == states.UNKNOWN or self._is_offered(end):
            title += self.next_step(end)
        self._log.note("notice", end, title)

    def _watch(self, neighbours: Neighbours) -> None:
        """One alarm for one fault: the broker's stands for every neighbour behind it."""
        if trouble := neighbours.trouble:
            self._raise("", f"the line block is out of use: {trouble}")
            return
        self._lift("", "the line block has its broker again")
        for end, other in self._others.items():
            if self._heard[end]:
                self._lift(end, f"{other} is heard again")
            elif silence := neighbours.silence(end):
                self._raise(end, silence)

    def _raise(self, end: str, text: str) -> None:
        tell = self._log.reword if end in self._alarms else self._log.alarm
        self._alarms[end] = text
        tell("neighbour", end, text)

    def _lift(self, end: str, text: str) -> None:
        if self._alarms.pop(end, None):
            self._log.all_well("neighbour", end, text)


def inputs_for(end: str, report: Report | None) -> dict[Bit, bool]:
    state, clear = report or (None, False)
    heard = {bits.hears(end, each): each == state for each in states.BLOCK.states}
    return heard | {bits.hears_clear(end): clear}


def report_of(logic: Interlocking, end: str) -> Report | None:
    """None while the state is not yet on disk."""
    state = next((each for each in states.BLOCK.states if logic[bits.says(end, each)]), None)
    return None if state is None else Report(state, logic[bits.says_clear(end)])
