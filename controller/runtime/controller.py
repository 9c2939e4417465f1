"""One scan of the controller: read all inputs, take one request, step the logic, write all outputs.

It has no clock and no thread of its own. `submit` may be called from any thread, and all else only
from the one that calls `scan`.
"""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future

from controller.drives.bits import ALARM
from controller.drives.fittings import fittings_of
from controller.logic import bits
from controller.logic.build import build_program
from controller.program.engine import Interlocking, Snapshot
from controller.program.expr import Bit
from controller.program.reasons import Reasons
from controller.program.statements import Program
from controller.runtime.block.ends import REQUESTS, BlockEnds
from controller.runtime.block.neighbours import Neighbours
from controller.runtime.desk.advice import Advice
from controller.runtime.desk.alarms import acknowledge
from controller.runtime.desk.block_requests import work_block
from controller.runtime.desk.inbox import SET_THINGS_GOING, Inbox, Letter
from controller.runtime.desk.jobs import Desk, Job
from controller.runtime.desk.rig_requests import RigRequests, truer_reasons
from controller.runtime.desk.standing_orders import StandingOrders
from controller.runtime.desk.through_routes import Chains
from controller.runtime.field import Field
from controller.runtime.journal.recorder import Recorder, ScanRecord
from controller.runtime.reports.event_log import EventLog
from controller.runtime.reports.event_words import EventWords
from controller.runtime.reports.links import Links
from controller.runtime.reports.state import Answer, Event, RouteState, View
from controller.runtime.reports.state_cache import StateCache
from controller.runtime.reports.state_reader import StateReader
from controller.runtime.reports.status_text import status_text
from controller.runtime.requests import Language, NotUnderstoodError, Request
from controller.runtime.terminals import OutputTerminals, wiring_of
from controller.station.model import Station
from hal.driver import Driver
from hal.drives import Drives, channels_on

_PLAIN_DRIVES = Drives()
_ENQUIRIES = ("status", "why")
_GRACE = 2.0
"""Seconds that a device may take to answer at start-up, before requests are judged without it."""


class Controller:
    def __init__(
        self,
        station: Station,
        driver: Driver,
        *,
        drives: Drives = _PLAIN_DRIVES,
        recorder: Recorder | None = None,
        simulated: bool = False,
        program: Program | None = None,
        neighbours: Neighbours | None = None,
    ) -> None:
        """The caller opens and closes the driver. `program` is for trying broken logic."""
        self.station = station
        wiring = wiring_of(station, channels_on(driver.outputs, drives.outputs))
        self.field = Field(wiring, driver, drives, fittings_of(station))
        self.language = Language(station, self.field.counted)
        program = program or build_program(station)
        # A memory of supervision, say, goes when the station file no longer asks for that.
        kept = recorder.restore().intersection(program.retained) if recorder else frozenset()
        self.logic = Interlocking(program, Snapshot(kept))
        self._recorder, self._retained = recorder, frozenset(program.retained)
        self._outputs = OutputTerminals(station.plan, program.outputs)

        self.field.follow(
            {bit: self.logic[bit] for bit in self.field.followed if bit in self.logic}
        )

        reasons = Reasons(self.logic, truer_reasons(station, drives, self.field.counted))
        self._log, self._inbox = EventLog(), Inbox()
        self._links = Links(self._log)
        self._event_words = EventWords(station, self.logic, reasons, self._log, self._links)
        self._event_words.by_hand = drives.by_hand(station.plan.devices)
        self._reader = StateReader(station, self.logic, reasons)
        self._standing = StandingOrders(station, self.logic, reasons, self._log)
        self._cache = StateCache(station, self._reader)
        self._chains = Chains(self.logic, self._reader)
        self._block = BlockEnds(station, self.logic, reasons, self._log, neighbours)
        self._advice = Advice(
            station, self.logic, reasons, self._reader, self._block, lambda: self._log.now
        )
        self._desk = Desk(
            station, self.logic, reasons, self._reader, self._standing, self._chains, self._advice
        )
        self._rig = RigRequests(self.field, self.logic, reasons, self._log)
        self._event_words.unheard = self._block.unheard
        self._has_block = bool(station.plan.neighbours)

        self._pulse: Bit | None = None
        self._work: tuple[Job, Letter, Bit | None] | None = None
        self._own = {bits.TRUSTED: simulated}
        self._awake = 0.0
        """When the last I/O module had started."""
        self._started: float | None = None
        self._too_early: tuple[str, ...] = (*SET_THINGS_GOING, *_ENQUIRIES)
        self._too_early += tuple(REQUESTS)
        if self.field.counted:
            self._too_early += ("clear",)
        self._stopping = self._disagrees = self._stirring = False

    def submit(self, line: str) -> Future[Answer]:
        """A request that has not been taken yet can be withdrawn by cancelling its future."""
        reply: Future[Answer] = Future()
        try:
            self._inbox.post(Letter(self.language.parse(line), reply))
        except NotUnderstoodError as error:
            reply.set_result(Answer(False, str(error), understood=False))
        return reply

    def scan(self, now: float) -> None:
        self._log.now, milliseconds = now, round(now * 1000)
        sensed, readings = self.field.sense(now)
        if self.field.presses:
            for line in self._rig.take_presses():
                self.submit(line)
        inputs = sensed | self._own_inputs(now) | self._request_inputs()
        if self._has_block:
            inputs |= self._block.inputs()
        changes = self.logic.step(milliseconds, inputs)
        if self.field.followed:
            self.field.follow(inputs | changes | {ALARM: bool(self._log.alarms)})
        disagreement = self.field.command(self._outputs.orders(changes), now)

        # The outputs are on their way. All that follows is book-keeping.
        self._links.hear(readings)
        self._watch_over(disagreement)
        if self.field.counted:
            self._rig.tell_lost_counts()
        if self._work:
            self._resume(*self._work[:2])
        if changes or inputs:
            self._event_words.tell(changes)
            self._standing.watch(inputs, changes)
            self._cache.note(inputs, changes)
        self._event_words.follow_up()
        if self._has_block:
            self._block.after_scan(bool(changes or inputs))
        while self._inbox.refusals:
            self._log.note("request", "", self._inbox.refusals.popleft())
        events = self._log.take_new()
        # A timer may start, with no change to show for it, in the scan after a change.
        stirred, self._stirring = self._stirring, bool(changes)
        if self._recorder and (inputs or changes or events or stirred):
            retained = {bit: changes[bit] for bit in self._retained.intersection(changes)}
            record = ScanRecord(milliseconds, inputs, changes, retained, events)
            self._recorder.record(record, self.logic.snapshot)
        self._log.publish(events)

    def stop_working(self) -> None:
        """Take no more requests. From the next scan, the logic holds every signal at stop."""
        self._stopping = True
        self._inbox.close()
        self._standing.forget_all()
        self._work = None

    @property
    def has_requests(self) -> bool:
        return bool(self._inbox or self._work)

    @property
    def events(self) -> deque[Event]:
        return self._log.recent

    def subscribe(self, listener: Callable[[Event], None]) -> None:
        """The listener is called in the scan's thread, so it must not wait for anything."""
        self._log.subscribe(listener)

    def route_state(self, name: str) -> RouteState:
        return self._reader.route_state(name)

    def locked_by(self, section: str) -> tuple[str, ...]:
        """The routes that hold it, as their way or as their overlap."""
        view = self._reader.section(section)
        return (*view.locked_by, *view.overlap_of)

    def why(self, signal: str) -> list[str]:
        return self._reader.why(signal, self._event_words.stopped_because)

    def view(self) -> View:
        reader, now = self._reader, round(self._log.now * 1000)
        return View(
            self.station.name,
            self._log.now,
            *self._cache.read(now, self._standing.queued, self._standing.automatic),
            *reader.hand_signals(),
            self._log.alarms,
            dict(self._links.troubles),
            dict(self._links.repeats),
            *reader.waiting(now),
            self.logic[bits.TRACK_POWER] if self.station.supervision else None,
            self._block.view(),
        )

    def _own_inputs(self, now: float) -> dict[Bit, bool]:
        recorder, own = self._recorder, self._own
        own[bits.RESTART] = self._started is None
        own[bits.RUNNING] = not (self._stopping or self._disagrees)
        own[bits.JOURNAL_WORKS] = recorder is None or recorder.trouble is None
        own[bits.RECORDED] = recorder is None or recorder.recorded
        if self._started is None or self._links.starting:
            self._awake = now
        if self._started is None:
            self._started = now
        if self._too_early:
            self._too_early = self._still_too_early(now - self._started, now - self._awake)
        return {bit: value for bit, value in own.items() if self.logic[bit] != value}

    def _still_too_early(self, running_for: float, awake_for: float) -> tuple[str, ...]:
        """The requests that would be judged on our not yet knowing the field. They are left to
        wait, so that a script may send its first request at once."""
        field, logic, plan, timers = self.field, self.logic, self.station.plan, self.station.timers
        closing = 0 if self._links.any_lost else timers.throw
        settled = (
            all(logic[bits.closed(signal)] for signal in plan.signals)
            and all(map(field.reaches, plan.devices))
            and not any(logic[bit] for bit in logic.program.inputs if bit.kind == "lamp_alight")
            and all(
                field.reads_detectors(section)
                if section in field.counted and not logic[bits.track_read(section)]
                else logic[bits.clear(section)] or logic[bits.occupied(section)]
                for section in plan.detected_sections
            )
        )
        if settled or awake_for > self.station.longest_clear_time + closing + _GRACE:
            return ()
        return SET_THINGS_GOING if running_for > _GRACE else self._too_early

    def _request_inputs(self) -> dict[Bit, bool]:
        # Until the first scan has run, the desk cannot see the locks that outlived the last run.
        if self._own[bits.RESTART]:
            return {}
        not_yet = self._too_early
        if self.field.counted and self._rig.is_settling():
            not_yet = (*SET_THINGS_GOING, *_ENQUIRIES)
        while self._work is None and (letter := self._inbox.take(not_yet)):
            self._begin(letter)
        if self._work is None and (request := self._chains.due() or self._standing.due()):
            self._begin(Letter(request, Future()))
        inputs = {self._pulse: False} if self._pulse else {}
        self._pulse = self._work[2] if self._work else None
        if self._pulse:
            inputs[self._pulse] = True
        return inputs | self._chains.inputs()

    def _begin(self, letter: Letter) -> None:
        if letter.request.verb in _ENQUIRIES:
            letter.reply.set_result(self._enquiry(letter.request))
        elif letter.request.verb == "ack":
            job = acknowledge(letter.request.words, self._log, self.station.supervision)
            self._resume(job, letter)
        elif letter.request.verb in REQUESTS:
            self._resume(work_block(letter.request, self._block, self._advice), letter)
        elif letter.request.verb == "clear":
            self._resume(self._rig.clear(letter.request.words, self._desk.job), letter)
        else:
            self._resume(self._desk.job(letter.request), letter)

    def _resume(self, job: Job, letter: Letter) -> None:
        try:
            self._work = (job, letter, next(job))
        except StopIteration as done:
            self._work = None
            self._answer(letter, done.value)

    def _answer(self, letter: Letter, answer: Answer) -> None:
        self._log.note("request", next(iter(letter.request.words), ""), answer.text, answer.rule)
        letter.reply.set_result(answer)

    def _enquiry(self, request: Request) -> Answer:
        if request.verb == "status":
            return Answer(True, status_text(self.view()))
        (signal,) = request.words
        shows = f"signal {signal} is at {self._reader.signal(signal).aspect}"
        return Answer(True, "\n  ".join([shows, *self.why(signal)]))

    def _watch_over(self, disagreement: str | None) -> None:
        """Alarms from outside the logic: the journal and the combinator."""
        log = self._log
        if self._recorder:
            if trouble := self._recorder.trouble:
                text = f"the journal cannot be written: {trouble}"
                log.alarm("journal", "journal", f"{text}; no route can be set until that is mended")
            else:
                log.all_well("journal", "journal", "the journal is being written again")
        if disagreement and not self._disagrees:
            self._disagrees = True
            self._standing.forget_all()
            text = f"the combinator disagrees with the logic, so all is stopped: {disagreement}"
            log.alarm("combinator", "combinator", f"{text}; to go on, type ack")
        elif disagreement and log.is_acknowledged("combinator", "combinator"):
            self._disagrees = False
            self.field.reset()
            log.all_well("combinator", "combinator", "the combinator has been reset")
