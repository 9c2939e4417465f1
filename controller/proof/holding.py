"""Once a signal has opened, its locks are owed to the train that may have seen it (rules 7, 8, 9).

The observer keeps its own account of what is owed, and writes a debt off only for one of the
reasons that the rules allow. The claim is that whatever is owed is locked.
"""

from collections.abc import Mapping

from controller.logic import bits
from controller.logic.life_cycles import ARRIVED, CANCELLED, FREE, RELEASING, SET, SETTING, TIMING
from controller.program.expr import Bit, Expr, all_of, any_of, no
from controller.proof import readings
from controller.proof.claims import Property, Unit, implies, seen
from controller.proof.journey import Journey
from controller.proof.opening import Scene, Subject
from controller.proof.undetected import state_departure, state_letting_go
from controller.station.plan import CAUTION, PRELIMINARY

SLOW = 10.0
"""Metres a second. An overlap is owed for at least as long as such a train takes to its signal."""


class Holding:
    def __init__(self, scene: Scene, subject: Subject, unit: Unit) -> None:
        """The move has a way."""
        self._scene, self._subject, self._unit = scene, subject, unit
        self._observer, self._key = scene.observer, subject.table.key
        self._legs, self._timers = subject.way.path.legs, scene.station.timers
        # Rule 11: a standing train is held for from the start.
        self._opens = subject.is_open if subject.signal else subject.table.is_(SETTING, SET)
        self._closed = subject.is_closed(scene.observer)
        # With no gap time, undetected track is owed until the train has left the next section.
        last = len(self._legs) - 1
        ends = [index for index, leg in enumerate(self._legs) if leg.detected][:-1]
        self._passable = ends if self._timers.gap is None else list(range(last))
        self._owed = [
            seen("owed", *self._key, str(next((d for d in self._passable if d >= index), last)))
            for index in range(last + 1)
        ]
        self._train = Journey(scene, subject, unit, self._owed)

    def state(self) -> None:
        scene, subject, unit, train = self._scene, self._subject, self._unit, self._train
        owed, hidden = self._owed, self._watch_hidden()
        given_up = self._observer.let(seen("given up", *self._key), self._given_up(hidden))
        first_may_go = self._first_may_go()
        arrived = any_of(self._finished(first_may_go), self._closed_up(first_may_go))
        ended = any_of(given_up, all_of(train.entered, arrived))
        ended = self._observer.let(seen("ended", *self._key), ended)

        before = None
        for index in self._passable:
            left = train.has_left(index) if self._legs[index].detected else self._crossed(index)
            in_turn = no(before) if before else first_may_go
            self._owe(owed[index], any_of(ended, all_of(train.entered, in_turn, left)))
            before = owed[index]
        self._owe(owed[-1], ended)
        self._require_way(owed)
        if subject.overlap:
            self._require_overlap(any_of(given_up, self._overlap_ends()))
        state_departure(scene, subject, unit, train)
        if hidden is not None:
            state_letting_go(scene, subject, unit, train, hidden)

    def _owe(self, owed: Bit, paid: Expr) -> None:
        self._observer.let(owed, any_of(self._opens, all_of(owed, no(paid))))
        self._unit.invariant(implies(owed, bits.opened(*self._key), self._subject.table.active))

    def _waited(self, timer: Bit, *throughout: Expr) -> Expr:
        return self._train.ran_out(timer, self._timers.release, *throughout)

    def _watch_hidden(self) -> Bit | None:
        """Since the signal opened, a train may have run onto its undetected track."""
        if all(leg.detected for leg in self._legs):
            return None
        subject, hidden, belief = self._subject, seen("hidden", *self._key), bits.may_be_in
        gate = self._legs[0].section if self._legs[0].detected else subject.way.berth
        opened = any_of(subject.is_open, self._observer.was(bits.opened(*self._key)))
        comes = all_of(opened, gate is None or no(self._train.clear(gate)))
        self._observer.let(hidden, all_of(no(subject.state(FREE)), any_of(hidden, comes)))
        known = self._observer.if_present(belief(*self._key))
        self._unit.invariant(implies(hidden, known, subject.table.active))
        return hidden

    def _given_up(self, hidden: Bit | None) -> Expr:
        """A cancel, a release or the train's going back has ended it."""
        subject, unit, train, was = self._subject, self._unit, self._train, self._observer.was
        # A hand signal also lapses when its train has left by the other way, and an automatic
        # signal when none is coming.
        lapses = subject.signal is None or self._scene.station.is_automatic(subject.table.route)
        cancelled = train.since_set(
            seen("cancelled", *self._key), lapses or bits.ask_cancel(subject.route)
        )
        waits = all_of(subject.state(CANCELLED), bits.opened(*self._key))
        unit.invariant(implies(any_of(waits, subject.state(TIMING)), cancelled))
        timing = (was(cancelled), no(was(train.entered)), self._closed)
        timed = self._waited(bits.approach_timer(*self._key), *timing)
        if hidden is not None:
            gap = self._timers.gap
            seconds = None if gap is None else self._timers.release + gap
            shown = train.ran_out(bits.hidden_timer(*self._key), seconds, *timing)
            timed = all_of(timed, any_of(no(was(hidden)), shown))
        unseen = all_of(hidden is None, self._no_train_has_seen())
        inside = (
            any_of(train.clear(leg.section), leg.last_track and subject.table.on_sight)
            for leg in self._legs
            if leg.detected
        )
        by_cancel = all_of(
            cancelled, self._closed, no(train.entered), *inside, any_of(unseen, timed)
        )

        asked = any_of(bits.ask_release(subject.route), train.block_is_clear())
        released = train.since_set(seen("released", *self._key), asked)
        unit.invariant(implies(subject.state(RELEASING), released))
        # Its signal has closed if the first section is no longer owed, and may have opened since.
        has_closed = any_of(self._closed, no(was(self._owed[0])))
        by_release = self._waited(bits.release_timer(*self._key), was(released), has_closed)
        back = self._waited(bits.back_timer(*self._key), was(train.went_back), has_closed)
        return any_of(by_cancel, by_release, back)

    def _no_train_has_seen(self) -> Expr:
        """Its approach is clear, and so is that of each open signal whose aspect it decides."""
        signals, was = self._scene.station.plan.signals, self._observer.was

        def approach_clear(each: Subject) -> Expr:
            return all_of(*map(self._train.clear, each.way.approach))

        def told(signal: str | None, aspect: str) -> list[Subject]:
            before = self._scene.moves_to.get(signal or "", ())
            return [each for each in before if aspect in signals[each.signal or ""].usual_aspects]

        own = self._subject
        main = own.table.move.main_signal
        mains = self._scene.moves_at[signals[main].at] if main else ()
        unseen = [approach_clear(each) for each in (own, *mains) if each.route == own.route]
        for one in told(main or own.signal, CAUTION):
            further = (
                implies(was(bits.opened(*two.table.key)), approach_clear(two))
                for two in told(one.signal, PRELIMINARY)
            )
            unseen.append(implies(was(bits.opened(*one.table.key)), approach_clear(one), *further))
        return all_of(*unseen)

    def _first_may_go(self) -> Expr:
        """The train has drawn clear of the signal, or one behind it has had time to stop."""
        entered = self._observer.was(self._train.entered)
        first, *others = self._legs
        # While it is seen on both sides of its first points, a clear reading there is a dropout.
        astride = self._subject.way.berth and first.detected and not first.plain and others
        empty = not astride or readings.empty(first.section)
        time_up = self._waited(bits.berth_timer(*self._key), entered, self._closed, empty)
        return all_of(self._closed, any_of(self._train.left_berth, time_up))

    def _crossed(self, index: int) -> Expr:
        """`timers.gap` has run since the train was seen beyond this undetected leg."""
        train, was, after = self._train, self._observer.was, self._train.after(index)
        if after is None:
            return train.has_run_in()
        before = train.before(index)
        tail_in = no(was(self._owed[before])) if before is not None else True
        timer = bits.gap_timer(*self._key, str(after))
        return train.ran_out(timer, self._timers.gap, was(train.reached(after)), tail_in)

    def _finished(self, first_may_go: Expr) -> Expr:
        """The head is past all points and opposing signals, and the tail is on plain track."""
        legs, owed, was = self._legs, self._owed, self._observer.was
        closed = any_of(first_may_go, no(was(owed[0])))
        busy = [index for index, leg in enumerate(legs[:-1]) if not leg.plain]
        if not legs[-1].plain and len(legs) > 1:
            busy.append(len(legs) - 2)
        tail_clear = no(was(owed[busy[-1]])) if busy else closed
        if self._subject.way.runs_out and not legs[-1].detected:
            tail_clear = all_of(tail_clear, self._train.has_run_in())
        divided = (index for index, leg in enumerate(legs) if leg.behind_signal or not leg.plain)
        first = max(divided, default=0)
        platform = (index for index in self._train.detected if index >= first)
        head_there = any_of(self._train.ran_on, *map(self._train.reached, platform))
        arrived = all_of(head_there, tail_clear)
        return any_of(arrived, all_of(self._train.gone_through, closed))

    def _closed_up(self, first_may_go: Expr) -> Expr:
        """On sight, it is enough that the train has left all points and crossings."""
        table, train, was = self._subject.table, self._train, self._observer.was
        if table.blind is False:
            return False
        busy = [leg for leg in self._legs[:-1] if not leg.plain]
        left = [train.clear(leg.section) for leg in busy if leg.detected]
        if len(left) < len(busy):
            left.append(train.ran_out(bits.sight_timer(*self._key), self._timers.gap, *left))
        return all_of(table.blind, *left, any_of(first_may_go, no(was(self._owed[0]))))

    def _overlap_ends(self) -> Expr:
        was, train, last_owed = self._observer.was, self._train, self._owed[-1]
        seconds = self._timers.release + self._legs[-1].length / SLOW
        timer = bits.overlap_timer(*self._key)
        stopped = train.ran_out(timer, seconds, was(train.entered), no(was(last_owed)))
        onward = self._scene.onward(self._subject)
        gone_on = (train.clear(each.way.berth) for each in onward if each.way.berth)
        return all_of(train.entered, no(last_owed), any_of(stopped, *gone_on))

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
                if not self._scene.flanks.only_watches(subject.route, signal):
                    self._require_at_stop(owed[index], signal)
        # Whatever is held off the path goes last, but for a level crossing that has been passed.
        devices = self._scene.station.plan.devices
        run_over |= {d for leg in self._legs for d in leg.devices if devices[d].is_level_crossing}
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
