"""Once a signal has opened, its locks are owed to the train that may have seen it (rules 7, 8, 9).

The observer keeps its own account of what is owed, and writes a debt off only for one of the
reasons that the rules allow. The claim is that whatever is owed is locked.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from controller.logic import bits
from controller.logic.expr import Bit, Expr, all_of, any_of, no
from controller.logic.tables import (
    ARRIVED,
    CANCELLED,
    ENTERED,
    FREE,
    RELEASING,
    SET,
    SETTING,
    STOPPED,
    TIMING,
)
from controller.proof import lineside
from controller.proof.claims import Property, Unit, implies, seen
from controller.proof.opening import Scene, Subject


class Holding:
    def __init__(self, scene: Scene, subject: Subject, unit: Unit) -> None:
        self._scene, self._subject, self._unit = scene, subject, unit
        self._observer, self._key = scene.observer, subject.table.key
        self._legs = subject.way.path.legs
        self._entered = seen("entered", *self._key)
        # Rule 11: a standing train is held for from the start.
        self._opens = subject.is_open if subject.signal else subject.table.is_(SETTING, SET)
        self._closed = subject.is_closed(scene.observer)

    def state(self, onward: Sequence[Subject]) -> None:
        """`onward` are the moves from its exit signal."""
        if not self._legs:
            return
        # Undetected track is owed until the train has left the next section that has detection.
        detected = [index for index, leg in enumerate(self._legs) if leg.detected]
        last = len(self._legs) - 1
        owed = [
            seen("owed", *self._key, str(next((d for d in detected[:-1] if d >= index), last)))
            for index in range(last + 1)
        ]
        self._watch_entry(detected)
        given_up = self._observer.let(seen("given up", *self._key), self._given_up(owed[0]))

        before = None
        for index, ahead in pairwise(detected):
            in_turn = no(before) if before else self._first_may_go()
            left = self._has_left(self._legs[index].section, self._legs[ahead].section)
            self._owe(owed[index], any_of(given_up, all_of(self._entered, in_turn, left)))
            before = owed[index]
        self._owe(owed[-1], any_of(given_up, all_of(self._entered, self._finished(owed))))
        self._require_way(owed)
        if self._subject.overlap:
            self._require_overlap(any_of(given_up, self._overlap_ends(owed[-1], onward)))

    def _owe(self, owed: Bit, paid: Expr) -> None:
        self._observer.let(owed, any_of(self._opens, all_of(owed, no(paid))))
        self._unit.invariant(implies(owed, bits.opened(*self._key), self._subject.table.active))

    def _since_set(self, bit: Bit, happens: Expr) -> Bit:
        setting = self._subject.state(SETTING)
        return self._observer.let(bit, all_of(no(setting), any_of(bit, happens)))

    def _ran_out(self, timer: Bit, *throughout: Expr) -> Expr:
        seconds = self._scene.station.timers.release
        return self._observer.ran_out(self._unit, timer, seconds, all_of(*throughout))

    def _clear(self, section: str) -> Expr:
        self._unit.given += self._scene.lineside.sections[section]
        return self._scene.lineside.clear(section)

    def _has_left(self, section: str, ahead: str) -> Expr:
        self._unit.given += self._scene.lineside.joints[section, ahead]
        return all_of(lineside.passed(section, ahead), self._clear(section))

    def _watch_entry(self, detected: list[int]) -> None:
        is_, berth = self._subject.table.is_, self._subject.way.berth
        enters: Expr = False
        if detected:
            first = self._legs[detected[0]].section
            self._unit.names |= {first, berth or first}
            enters = self._scene.lineside.comes_into(first, berth)
            self._unit.invariant(implies(bits.was_entered(*self._key), is_(ENTERED, RELEASING)))
        self._since_set(self._entered, enters)
        self._unit.invariant(implies(is_(ENTERED, ARRIVED), self._entered))
        table = self._subject.table
        self._unit.spare(implies(table.active, any_of(table.locks[0], self._entered)))
        whole = is_(SETTING, SET, STOPPED, CANCELLED, TIMING)
        self._unit.invariant(implies(whole, no(self._entered)))

    def _given_up(self, first_owed: Bit) -> Expr:
        """A cancel or a release has ended it."""
        subject, unit, was = self._subject, self._unit, self._observer.was
        # A hand signal also lapses when its train has left by the other way.
        cancelled = self._since_set(
            seen("cancelled", *self._key), subject.signal is None or bits.ask_cancel(subject.route)
        )
        waits = all_of(subject.state(CANCELLED), bits.opened(*self._key))
        unit.invariant(implies(any_of(waits, subject.state(TIMING)), cancelled))
        unseen = all_of(
            *map(self._clear, subject.way.approach), *(leg.detected for leg in self._legs)
        )
        timed = self._ran_out(
            bits.approach_timer(*self._key), was(cancelled), no(was(self._entered)), self._closed
        )
        inside = (self._clear(leg.section) for leg in self._legs if leg.detected)
        by_cancel = all_of(
            cancelled, self._closed, no(self._entered), *inside, any_of(unseen, timed)
        )

        released = self._since_set(seen("released", *self._key), bits.ask_release(subject.route))
        unit.invariant(implies(subject.state(RELEASING), released))
        # Its signal has closed if the first section is no longer owed, and may have opened since.
        has_closed = any_of(self._closed, no(was(first_owed)))
        by_release = self._ran_out(bits.release_timer(*self._key), was(released), has_closed)
        return any_of(by_cancel, by_release)

    def _first_may_go(self) -> Expr:
        """The train has drawn clear of the signal, or one behind it has had time to stop."""
        berth, key = self._subject.way.berth, self._key
        entered = self._observer.was(self._entered)
        time_up = self._ran_out(bits.berth_timer(*key), entered, self._closed)
        if berth is None:
            return time_up
        first = self._legs[0].section
        self._unit.given += self._scene.lineside.joints[berth, first]
        left = seen("berth left", *key)
        self._observer.let(left, all_of(self._entered, any_of(left, lineside.passed(berth, first))))
        if self._observer.logic_has(bits.berth_left(*key)):
            self._unit.invariant(implies(bits.berth_left(*key), left))
            self._unit.spare(implies(bits.berth_left(*key), self._subject.state(ENTERED)))
        return all_of(self._closed, any_of(left, time_up))

    def _finished(self, owed: list[Bit]) -> Expr:
        """The train is wholly in the last section."""
        legs, berth = self._legs, self._subject.way.berth
        if len(legs) > 1:
            return all_of(legs[-1].detected, legs[-2].detected, no(owed[-2]))
        return berth is not None and all_of(self._closed, self._has_left(berth, legs[0].section))

    def _overlap_ends(self, last_owed: Bit, onward: Sequence[Subject]) -> Expr:
        was = self._observer.was
        stopped = self._ran_out(
            bits.overlap_timer(*self._key), was(self._entered), no(was(last_owed))
        )
        gone_on = (
            self._has_left(each.way.berth, each.way.path.legs[0].section)
            for each in onward
            if each.way.berth
        )
        return all_of(self._entered, no(last_owed), any_of(stopped, *gone_on))

    def _require(self, owed: Bit, locked: Expr, what: str, total: Bit) -> None:
        subject = self._subject
        breach = (
            f"{what}, though {subject.title} has opened for {subject.route}, "
            "and no train, cancel or timer has freed it"
        )
        self._unit.bits.add(total)
        evidence = (no(total), no(subject.table.active))
        self._unit.require(Property.LOCKS_STAY, implies(owed, locked), breach, *evidence)

    def _require_devices(self, owed: Bit, positions: Mapping[str, str]) -> None:
        for name, position in positions.items():
            locked = bits.device_locked(name, position)
            title = self._scene.station.plan.devices[name].title
            self._require(owed, locked, f"{title} is not locked {position}", locked)

    def _require_at_stop(self, owed: Bit, signal: str) -> None:
        kept = bits.signal_kept(signal)
        self._require(owed, kept, f"signal {signal} is not locked at stop", kept)

    def _require_way(self, owed: list[Bit]) -> None:
        subject, table = self._subject, self._subject.table
        as_listed = [step.section for step in table.move.steps] == [s.section for s in self._legs]
        run_over = {name for leg in self._legs for name in leg.points}
        for index, leg in enumerate(self._legs):
            lock = table.locks[index] if as_listed else subject.holds(leg.section)
            self._unit.invariant(implies(owed[index], lock, owed[min(index + 1, len(owed) - 1)]))
            locked = bits.section_locked(leg.section)
            says = f"section {leg.section} is not locked"
            self._require(owed[index], all_of(lock, locked), says, locked)
            beside = (leg.devices | leg.flank_points).items()
            self._require_devices(owed[index], leg.points)
            self._require_devices(owed[index], {d: p for d, p in beside if d not in run_over})
            for signal in leg.flank_signals:
                if not subject.only_watches(signal):
                    self._require_at_stop(owed[index], signal)
        # Whatever is held off the path goes last.
        held = table.route.positions.items()
        self._require_devices(owed[-1], {d: p for d, p in held if d not in run_over})
        for signal in table.route.at_stop:
            self._require_at_stop(owed[-1], signal)
        self._unit.invariant(implies(table.is_(FREE, ARRIVED), no(owed[-1])))

    def _require_overlap(self, paid: Expr) -> None:
        owed = seen("owed", *self._key, "overlap")
        self._owe(owed, paid)
        for leg in self._subject.overlap:
            says = f"section {leg.section} of the overlap is not locked"
            locked = self._subject.holds_as_overlap(leg.section)
            self._require(owed, locked, says, bits.overlap_locked(leg.section))
            self._require_devices(owed, leg.devices | leg.points)
