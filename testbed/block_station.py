"""One station of the search in `block_search.py`: its real logic, its journal and its trains.

    Stop ---- platform --X>--<H-- line ---- End

Each situation is numbered, and the result of each happening in it is worked out only once.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache

from controller.logic import bits
from controller.logic import block_states as states
from controller.logic.build import build_program
from controller.logic.life_cycles import ENTERED, HELD
from controller.program.engine import Interlocking, Snapshot, _Model
from controller.program.expr import Bit
from controller.runtime.block.ends import REQUESTS, inputs_for, report_of
from controller.runtime.block.telegrams import Report
from controller.station.build import build_station
from controller.station.model import Station

END = "End"
AFRESH = ", and listens afresh"
LEAVING, LEFT, NEARING, ENTERING = "leaving", "left", "nearing", "entering"
"""A train that is across signal X, past it, before signal H, and across that."""
_FREEING = (bits.ask_cancel().kind, bits.ask_release().kind)
_LONG = 100_000
"""Milliseconds in which every timer runs out, and every train stops."""


@dataclass(frozen=True)
class Limits:
    mishaps: bool = True
    """A journal may be lost, and a line that is in use may be reset."""
    patient: bool = False
    """Nothing happens at a station while a cancel, a release or the wait at start-up runs out.
    A restart releases the route in at once, and a train is put on only when one could be sent."""


def halt(name: str, other: str) -> Station:
    return build_station(
        {
            "name": name,
            "tracks": {"platform": {"length": 100}, "line": {"length": 100}},
            "links": [["platform.b", "line.a"]],
            "ends": {
                "Stop": {"at": "platform.a"},
                END: {"at": "line.b", "block": {"station": other, "end": END}},
            },
            "signals": {"X": {"at": "platform.b"}, "H": {"at": "line.a"}},
            "routes": {"out": {"from": "X", "to": END}, "in": {"from": "H", "to": "Stop"}},
            "timers": {"clear": 0},
        }
    )


class _Rewindable(Interlocking):
    """The controller's engine. To build a new one for each situation would take too long."""

    def __init__(self, *arguments, **options) -> None:  # type: ignore[no-untyped-def]
        super().__init__(*arguments, **options)
        self._nodes = [node for due in self._due for node in due]

    def rewind(self, true: frozenset[Bit], running: frozenset[Bit]) -> None:
        for bit, cell in self._cells.items():
            cell.value = bit in true
        self._alarms.clear()
        for bit, timer in self._timers.items():
            timer.since = (-_LONG if bit in true else 0) if bit in running else None
            self._set_alarm(timer)
        for node in self._nodes:
            node.due.add(node)
            if isinstance(node, _Model):
                found = (state for state, cell in node.cells.items() if cell.value)
                node.state = next(found, next(iter(node.cells)))
                node.cells[node.state].value = True


@dataclass(frozen=True, slots=True)
class Situation:
    up: bool = False
    true: frozenset[Bit] = frozenset()
    running: frozenset[Bit] = frozenset()
    disk: frozenset[Bit] = frozenset()
    open: frozenset[str] = frozenset()
    """The signals. They stay as they are while the controller is down."""
    waiting: bool = False
    """A train stands in the platform."""
    may_go: bool = False
    """Its driver has seen X open, and has not had time to stop since."""
    train: str | None = None
    report: Report | None = None

    @property
    def is_sending(self) -> bool:
        return self.may_go or self.train in (LEAVING, LEFT)

    @property
    def is_receiving(self) -> bool:
        return self.train in (NEARING, ENTERING)

    @property
    def state(self) -> str:
        known = (bit.of[1] for bit in (self.true if self.up else self.disk) if bit.kind == "block")
        return next(known, states.UNKNOWN)


class BlockStation:
    def __init__(self, station: Station, without: str | None, limits: Limits) -> None:
        program = build_program(station)
        program = program.without(without) if without in program.terms() else program
        self._logic, self._retained = _Rewindable(program), frozenset(program.retained)
        self._limits, self._afresh = limits, False
        self.situations = [Situation()]
        self._numbers = {Situation(): 0}
        self.happenings = cache(lambda number: list(self._numbered(self.situations[number])))
        self.hearing = cache(self._hearing)

    def _number(self, situation: Situation) -> int:
        if situation not in self._numbers:
            self._numbers[situation] = len(self.situations)
            self.situations.append(situation)
        return self._numbers[situation]

    def _numbered(self, now: Situation) -> Iterator[tuple[str, str, int]]:
        for what, then in self._happenings(now):
            if then != now:
                yield from ((what, more, number) for more, number in self._saving(now, then))

    def _saving(self, before: Situation, now: Situation) -> Iterator[tuple[str, int]]:
        """Until its journal is written a station shows nothing new, unless a guard is broken."""
        hidden = now.report in (None, before.report) and now.open <= before.open
        if not (self._is_unsaved(now) and hidden):
            yield "", self._number(now)
            return
        for what, then in self._happenings(now):
            more = ", and crashes before that is on disk" if what == "crashes" else ""
            yield from ((more or late, number) for late, number in self._saving(now, then))

    def _hearing(self, number: int, report: Report | None) -> list[tuple[str, int]]:
        now = self.situations[number]
        if not now.up or self._is_unsaved(now):
            return []
        return list(self._saving(now, self._scan(now, inputs_for(END, report))))

    def _is_unsaved(self, now: Situation) -> bool:
        return now.up and self._kept(now.true) != now.disk

    def _kept(self, true: frozenset[Bit]) -> frozenset[Bit]:
        return true & self._retained

    def _happenings(self, now: Situation) -> Iterator[tuple[str, Situation]]:
        if now.up:
            yield "crashes", replace(now, up=False, true=_NONE, running=_NONE, report=None)
        else:
            then = self._scan(replace(now, up=True, true=now.disk), {}, bits.RESTART)
            held = bits.route("in", "1", HELD) in then.true
            if self._limits.patient and held:
                then = self._scan(then, {}, bits.ask_release("in"))
            waits = self._limits.patient and (held or bits.WAITED not in then.true)
            yield "starts", self._wait(then) if waits else then
            if self._limits.mishaps:
                yield "loses its journal", replace(now, disk=_NONE)
        if self._is_unsaved(now):
            yield "writes its journal", self._scan(replace(now, disk=self._kept(now.true)))
            return
        for what, moved in self._trains(now):
            yield what, self._scan(moved)
        yield "waits a long time", self._wait(now)
        for ask in self._requests(now) if now.up else ():
            self._afresh = False
            then = self._scan(now, {}, ask)
            what = bits.as_typed(ask) + AFRESH * self._afresh
            if self._limits.patient and ask.kind in _FREEING:
                then = self._wait(then)
            yield what, then

    def _wait(self, now: Situation) -> Situation:
        return self._scan(replace(now, may_go=now.may_go and "X" in now.open), wait=_LONG)

    def _trains(self, now: Situation) -> Iterator[tuple[str, Situation]]:
        if now.train is None and now.may_go:
            yield "a train passes X", replace(now, train=LEAVING, waiting=False, may_go=False)
        if now.train is None:
            yield "a train comes in", replace(now, train=NEARING)
        elif now.train == LEAVING:
            yield "its tail passes X", replace(now, train=LEFT)
        elif now.train == LEFT:
            yield "a train goes out", replace(now, train=None)
        elif now.train == NEARING and "H" in now.open:
            yield "a train passes H", replace(now, train=ENTERING)
        elif now.train == ENTERING:
            yield "its tail passes H", replace(now, train=None, waiting=True)
        # So there is no end to the trains. None follows another past a signal that is stuck open.
        if now.up and not now.open and not now.may_go and now.train in (None, NEARING):
            locked = bits.section_locked("platform") in now.true
            # It matters only in the way of a train that comes in, or for a route out.
            wanted = now.train is None and now.state not in states.MAY_RECEIVE
            if (now.waiting or not locked) and (now.waiting != wanted or not self._limits.patient):
                yield "a train is put on or taken off", replace(now, waiting=not now.waiting)

    def _requests(self, now: Situation) -> Iterator[Bit]:
        yield from (ask(END) for ask in REQUESTS.values())
        yield from (bits.ask_set("out"), bits.ask_cancel("out"), bits.ask_release("out"))
        if now.train == NEARING:
            yield bits.ask_set("in")
        elif any(bits.route("in", "1", state) in now.true for state in (HELD, ENTERED)):
            yield bits.ask_release("in")

    def _scan(
        self, now: Situation, heard: Mapping[Bit, bool] = {}, ask: Bit | None = None, wait: int = 0
    ) -> Situation:
        """Until all has settled. Signals obey by the next scan."""
        if not now.up:
            return now
        logic = self._logic
        logic.rewind(now.true, now.running)
        inputs = dict.fromkeys([bits.RUNNING, bits.JOURNAL_WORKS], True) | dict(heard)
        occupied = {"platform": now.waiting or now.train in (LEAVING, ENTERING), "line": now.train}
        for section, train in occupied.items():
            inputs |= {bits.track_read(section): True, bits.track_clear(section): not train}
        shown, may_go, quiet, time = now.open, now.may_go, 0, wait
        while quiet < 2:
            time += 1
            for name in "XH":
                inputs |= {bits.reachable(name): True, bits.contacts_read(name): True}
                inputs[bits.contact(name, "proceed")] = name in shown
                inputs[bits.contact(name, "stop")] = name not in shown
                inputs[bits.stop_delivered(name)] = name not in shown
            inputs[bits.RECORDED] = not any(logic[bit] for bit in self._retained - now.disk)
            inputs |= {ask: time == wait + 1} if ask else {}
            quiet = 0 if logic.step(time, inputs) else quiet + 1
            if logic[bits.listens_afresh(END)]:
                inputs, self._afresh = inputs | inputs_for(END, None), True
            # A train stays in each section for longer than a flicker.
            for section in occupied if time == wait + 1 else ():
                logic.run_out(bits.was_steady(section))
            shown = frozenset(name for name in "XH" if logic[bits.aspect(name, "proceed")])
            may_go = may_go or (now.waiting and "X" in shown)
        end: Snapshot = logic.snapshot()
        settled = {"true": end.true, "running": frozenset(end.timers), "open": shown}
        return replace(now, **settled, may_go=may_go, report=report_of(logic, END))  # type: ignore[arg-type]


_NONE = frozenset[Bit]()
