"""What the observer sees of one move's train: its entry, its head, and its coming back.

Each helper says that the logic believes no more than the raw inputs have shown.
"""

from collections.abc import Sequence

from controller.logic import bits
from controller.logic.life_cycles import ARRIVED, ENTERED, FREE, RELEASING, SETTING, WHOLE
from controller.program.expr import Bit, Expr, all_of, any_of, no, none_of
from controller.proof import readings
from controller.proof.claims import Property, Unit, implies, seen
from controller.proof.opening import Scene, Subject


class Journey:
    def __init__(self, scene: Scene, subject: Subject, unit: Unit, owed: Sequence[Bit]) -> None:
        """`owed` says of each leg whether it is still owed to the train."""
        self._scene, self._subject, self._unit = scene, subject, unit
        self._observer, self._key = scene.observer, subject.table.key
        self._legs, self._berth = subject.way.path.legs, subject.way.berth
        self._timed: dict[Bit, Expr] = {}
        self.owed = owed
        self.detected = [index for index, leg in enumerate(self._legs) if leg.detected]
        self.entered = seen("entered", *self._key)
        was = self._observer.was
        self.all_empty = all_of(
            *(
                any_of(no(was(owed[index])), readings.empty(self._legs[index].section))
                for index in self.detected
            )
        )
        self._own_empty = all_of(
            *(
                any_of(
                    no(was(owed[index])),
                    readings.empty(self._legs[index].section),
                    self._legs[index].last_track and subject.table.on_sight,
                )
                for index in self.detected
            )
        )
        """Leaving out the last track, if other vehicles may stand on it."""
        self._watch_entry()
        self._watch_head()
        self.left_berth: Expr = self._berth is not None and self._believed(
            bits.berth_left(*self._key), all_of(self.entered, readings.empty(self._berth))
        )
        self.ran_on = self._believed(bits.ran_on(*self._key), self.reached_last)
        self.went_back = self._watch_going_back()
        self.gone_through = self._watch_going_through()

    def reached(self, index: int) -> Bit:
        return seen("reached", *self._key, str(index + 1)) if index else self.entered

    @property
    def reached_last(self) -> Bit:
        return self.reached(self.detected[-1] if self.detected else 0)

    def before(self, index: int) -> int | None:
        return max((other for other in self.detected if other < index), default=None)

    def after(self, index: int) -> int | None:
        return min((other for other in self.detected if other > index), default=None)

    def clear(self, section: str) -> Expr:
        self._unit.given += self._scene.readings.sections[section]
        return self._scene.readings.clear(section)

    def since_set(self, bit: Bit, happens: Expr) -> Bit:
        setting = self._subject.state(SETTING)
        return self._observer.let(bit, all_of(no(setting), any_of(bit, happens)))

    def ran_out(self, timer: Bit, seconds: float | None, *throughout: Expr) -> Expr:
        if timer not in self._timed:
            self._timed[timer] = seconds is not None and self._observer.ran_out(
                self._unit, timer, seconds, all_of(*throughout)
            )
        return self._timed[timer]

    def has_left(self, index: int) -> Expr:
        """A detected leg reads clear, and the train has been seen beyond it."""
        legs, after = self._legs, self.after(index)
        if after is None:
            return all_of(self.clear(legs[index].section), self.has_run_in())
        left = self.clear(legs[index].section)
        if any(leg.section == legs[index].section for leg in legs[after + 1 :]):
            left = any_of(left, self.clear(legs[after].section))
        ahead = (readings.occupied(leg.section) for leg in legs[after:] if leg.detected)
        return all_of(left, self.reached(after), any_of(self.ran_on, *ahead))

    def _watch_going_through(self) -> Expr:
        """It has gone out at the far end, so it is in none of the gaps."""
        if not self._observer.logic_has(bits.gone_through(*self._key)):
            return False
        gone = any_of(
            *(bits.draws_clear(*each.table.key) for each in self._scene.onward(self._subject))
        )
        if self._subject.way.runs_out and self._legs[-1].detected:
            gone = self.clear(self._legs[-1].section)
        through = all_of(self.reached_last, self.all_empty, gone)
        return self._believed(bits.gone_through(*self._key), through)

    def _believed(self, belief: Bit, happens: Expr) -> Bit:
        bit = self.since_set(seen(belief.kind, *belief.of), happens)
        if self._observer.logic_has(belief):
            is_ = self._subject.table.is_
            self._unit.invariant(implies(belief, bit, is_(ENTERED, ARRIVED, RELEASING)))
        return bit

    def _watch_entry(self) -> None:
        subject, unit, observer, berth = self._subject, self._unit, self._observer, self._berth
        is_, was = subject.table.is_, observer.was
        unit.names.add(berth or subject.route)
        expected = seen("expected", *self._key)
        has_opened = any_of(subject.is_open, all_of(is_(*WHOLE), was(bits.opened(*self._key))))
        comes_up = all_of(has_opened, berth is None or readings.occupied(berth))
        observer.let(expected, all_of(none_of(is_(FREE), bits.RESTART), any_of(expected, comes_up)))
        unit.invariant(implies(bits.expected(*self._key), expected))
        unit.invariant(implies(expected, bits.expected(*self._key), bits.opened(*self._key)))

        signs: list[Expr] = []
        if self.detected:
            came: Expr = True
            if berth:
                there = readings.occupied(berth)
                came = any_of(there, was(there), was(expected))
            first = self._legs[self.detected[0]].section
            signs.append(all_of(self._scene.readings.comes_into(first), came))
        if berth and not self._legs[0].detected:
            gone = readings.empty(berth) if subject.way.can_be_followed else self.clear(berth)
            signs.append(all_of(was(expected), gone))
        elif berth:
            hidden = any_of(subject.table.may_be_occupied(0), subject.table.backing_out)
            signs.append(all_of(hidden, was(expected), readings.empty(berth)))
        seconds, timer = self._scene.station.timers.open, bits.open_timer(*self._key)
        if subject.way.passes_unseen:
            if observer.logic_has(timer):
                signs.append(timer)
            in_time = seconds is not None and observer.in_time(timer, seconds)
            breach = f"{subject.title} is open, and nothing puts it back behind its train"
            stays = all_of(subject.is_open, was(subject.is_open))
            unit.require(Property.SIGNALS, implies(stays, in_time), breach, subject.is_open)
        self.since_set(self.entered, any_of(*signs))
        unit.invariant(implies(bits.was_entered(*self._key), is_(ENTERED, RELEASING), self.entered))
        unit.invariant(implies(is_(ENTERED, ARRIVED), self.entered))
        unit.spare(implies(subject.table.active, any_of(subject.table.locks[0], self.entered)))
        unit.invariant(implies(is_(*WHOLE), no(self.entered)))
        breach = f"{subject.title} is still open behind its train"
        behind = no(all_of(subject.is_open, self.entered))
        unit.require(Property.SIGNALS, behind, breach, subject.is_open)

    def _watch_head(self) -> None:
        for index in filter(None, self.detected):
            section = self._legs[index].section
            comes = self._scene.readings.comes_into(section)
            if any(leg.section == section for leg in self._legs[:index]):
                comes = readings.occupied(section)
            self._believed(bits.reached(*self._key, str(index + 1)), all_of(self.entered, comes))

    def has_run_in(self) -> Expr:
        """It has been out of sight, on the undetected end of its way, for the gap time."""
        timer, was = bits.gap_timer(*self._key, str(len(self._legs))), self._observer.was
        gap = self._scene.station.timers.gap
        return self.ran_out(timer, gap, was(self.reached_last), self.all_empty)

    def block_is_clear(self) -> Expr:
        """It is an automatic signal's, with no points and no train in it."""
        automatic = self._scene.station.is_automatic(self._subject.table.route)
        plain = automatic and not any(leg.points for leg in self._legs)
        return plain and all_of(*(self.clear(leg.section) for leg in self._legs))

    def _watch_going_back(self) -> Bit:
        sections = [self._berth, *(self._legs[index].section for index in self.detected[:-1])]
        behind = (readings.occupied(section) for section in sections if section)
        # With a gap time, a train that is not seen beyond the first gap may never have come in.
        unseen = not self._legs[0].detected and self._scene.station.timers.gap is not None
        back = seen("went back", *self._key)
        signs = any_of(back, unseen, *behind, self.block_is_clear())
        self._observer.let(back, all_of(self.entered, self._own_empty, signs))
        belief = bits.went_back(*self._key)
        self._unit.invariant(implies(belief, back, self._subject.state(ENTERED)))
        return back
