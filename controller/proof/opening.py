"""What must be so while a signal is open, and for it to open (rules 2, 3, 4, 6 and 9)."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property

from controller.logic import bits
from controller.logic.life_cycles import SET, SETTING
from controller.logic.moves import MoveBits, asked_for
from controller.program.expr import Bit, Expr, all_of, any_of, no, none_of
from controller.proof import readings
from controller.proof.claims import Claim, Observer, Property, Unit, implies, seen
from controller.proof.flanks import Flanks
from controller.proof.plan_walks import Leg, PlanWalks, Stretch, Way
from controller.proof.readings import Readings
from controller.station.model import Station
from controller.station.plan import Port
from controller.station.stretches import Stretches


@dataclass(frozen=True, eq=False)
class Subject:
    """One move: the logic's bits for it, and its way by the plan."""

    table: MoveBits
    way: Way

    @property
    def route(self) -> str:
        return self.table.route.name

    @property
    def signal(self) -> str | None:
        return self.table.move.signal

    @property
    def track(self) -> str:
        """Where its train starts, and where a hand signal is shown."""
        return self.table.move.start.element

    @property
    def title(self) -> str:
        return f"signal {self.signal}" if self.signal else f"the hand signal on {self.track}"

    @cached_property
    def is_open(self) -> Bit:
        return self.state(SET)

    @cached_property
    def overlap(self) -> list[Leg]:
        """But for the part that lies in a section of the way."""
        on_path = {leg.section for leg in self.way.path.legs}
        return [leg for leg in self.way.overlap.legs if leg.section not in on_path]

    def state(self, state: str) -> Bit:
        return bits.route(*self.table.key, state)

    def is_closed(self, observer: Observer) -> Expr:
        if self.signal:
            return readings.closed(self.signal)
        lamps = (bits.hand_signal(self.track), bits.hand_end(*self.table.move.start))
        return none_of(*map(observer.was, lamps), bits.lamp_alight(self.track))

    def holds(self, section: str, when: Callable[[Bit], Bit] = lambda lock: lock) -> Expr:
        steps = zip(self.table.move.steps, self.table.locks, strict=True)
        return any_of(*(when(lock) for step, lock in steps if step.section == section))

    def is_on_last_track(self, section: str) -> bool:
        """The table lets a train on sight into this section, though it is occupied."""
        first, steps = self.table.move.last_track, self.table.move.steps
        return first is not None and any(step.section == section for step in steps[first:])

    def concerns(self, section: str) -> bool:
        return section in (*self.way.approach, *(leg.section for leg in self.way.path.legs))

    def holds_as_overlap(self, section: str) -> Expr:
        listed = any(step.section == section for step in self.table.move.overlap)
        return all_of(listed, self.table.active, bits.overlap_locked(section))


@dataclass(frozen=True)
class Scene:
    station: Station
    observer: Observer
    walks: PlanWalks
    flanks: Flanks
    stretches: Stretches
    """The logic's own reading of the plan. It may suggest a helper, but no property rests on it."""
    readings: Readings
    subjects: Sequence[Subject]
    moves_at: Mapping[Port, Sequence[Subject]]
    """By the port at which they start."""
    moves_to: Mapping[str, Sequence[Subject]]
    """The moves from a signal, by the next signal at which their train may have to stop."""
    by_hand: Mapping[str, Sequence[Subject]]
    """The moves that a hand signal starts, by their track."""
    holding: Mapping[str, Sequence[Subject]]
    """The moves that lock each section."""
    known: dict[tuple[str, object], list[Claim]] = field(default_factory=lambda: defaultdict(list))
    """What the proof with trains may assume of the logic, by its sort and what it is about."""

    def onward(self, subject: Subject) -> Sequence[Subject]:
        return [
            each for port in subject.way.path.ports[-1:] for each in self.moves_at.get(port, ())
        ]

    def journey(self, subject: Subject) -> list[Subject]:
        """It, and the moves by which a train from a main signal runs on past shunt signals."""
        found = [subject]
        while found[-1].table.move.entrance and not subject.table.is_shunt:
            ports = found[-1].way.path.ports[-1:]
            onward = (m for p in ports if p in self.walks.shunts for m in self.moves_at.get(p, ()))
            following = next((m for m in onward if m.route == subject.route), None)
            if following is None or following in found:
                break
            found.append(following)
        return found

    def lamps_over(self, sections: Set[str], unit: Unit) -> Iterator[tuple[Expr, str]]:
        """For each hand lamp that leads into them: that it is not astray, and words if it is."""
        for track, moves in self.by_hand.items():
            if any(leg.section in sections for each in moves for leg in each.way.path.legs):
                unit.bits.add(bits.stray_lamp(track))
                held = any_of(*(self.observer.was(each.table.locks[0]) for each in moves))
                says = f"the hand lamp on {track} may be lit, though no group holds its way"
                yield implies(bits.lamp_alight(track), held), says


class Opening:
    def __init__(self, scene: Scene, subject: Subject, unit: Unit) -> None:
        self._scene, self._subject, self._unit = scene, subject, unit
        self._plan = scene.station.plan

    def state(self) -> None:
        self._way()
        self._flank()
        self._overlap()
        self._order()

    def _needs(self, what: Property, condition: Expr, otherwise: str) -> None:
        subject = self._subject
        breach = f"{subject.title} is open for {subject.route}, but {otherwise}"
        self._unit.require(what, implies(subject.is_open, condition), breach, subject.is_open)

    def _clear(self, what: Property, section: str, unless: Expr = False) -> None:
        title, no_train = (
            f"section {section}",
            any_of(self._scene.readings.no_train(section), unless),
        )
        if self._plan.sections[section]:
            self._unit.given += self._scene.readings.sections[section]
            empty = any_of(no(readings.occupied(section)), unless)
            self._needs(what, empty, f"{title} is occupied")
            self._needs(what, no_train, f"{title} is not known to be clear")
        else:
            self._needs(Property.MEMORY, no_train, f"{title} may hold a train")

    def _usable(self, what: Property, leg: Leg, unless: Expr = False) -> None:
        self._clear(what, leg.section, unless)
        unblocked = no(bits.blocked("section", leg.section))
        self._needs(Property.BLOCKING, unblocked, f"section {leg.section} is blocked")

    def _laid(self, what: Property, positions: Mapping[str, str]) -> None:
        for name, position in positions.items():
            title = self._plan.devices[name].title
            self._unit.given += self._scene.readings.proofs[name]
            self._unit.bits.add(bits.device_locked(name, position))
            self._needs(what, readings.lies(name, position), f"{title} is not proved {position}")
            locked = bits.device_locked(name, position)
            self._needs(what, locked, f"{title} is not locked {position}")

    def _complete(self, what: Property, stretch: Stretch) -> None:
        if stretch.unheld:
            title = self._plan.devices[stretch.unheld].title
            self._needs(what, False, f"it leads to {title}, which it does not prove or lock")

    def _at_stop(self, signal: str) -> None:
        self._unit.given += self._scene.readings.signals[signal]
        self._unit.bits.add(bits.signal_kept(signal))
        self._needs(Property.FLANK, readings.closed(signal), f"signal {signal} is not closed")
        kept = bits.signal_kept(signal)
        self._needs(Property.FLANK, kept, f"signal {signal} is not locked at stop")

    def _way(self) -> None:
        subject, what = self._subject, Property.WAY_LOCKED
        route, path = subject.table.route, subject.way.path
        needed: dict[str, str] = {}
        for leg in path.legs:
            # `on_sight.py` says when a move may be made so.
            on_sight = any_of(leg.last_track and subject.table.on_sight, subject.table.backing_out)
            self._usable(Property.WAY_CLEAR, leg, on_sight)
            locked = all_of(subject.holds(leg.section), bits.section_locked(leg.section))
            self._needs(what, locked, f"section {leg.section} is not locked for it")
            needed |= leg.devices | leg.points
        self._laid(what, needed)
        self._laid(what, {d: p for d, p in route.positions.items() if needed.get(d) != p})
        self._complete(what, path)
        if subject.signal and not subject.table.is_shunt:
            self._past_shunt_signal()
        if path.against and not (route.is_group and path.legs):
            self._needs(what, False, f"{self._plan.devices[path.against].title} lies against it")

    def _past_shunt_signal(self) -> None:
        scene, subject = self._scene, self._subject
        if not scene.walks.shunts.isdisjoint(subject.way.path.ports[-1:]):
            is_open = any_of(*(scene.observer.was(m.is_open) for m in scene.journey(subject)[1:2]))
            says = f"shunt signal {subject.way.exit_signal} on its way is not"
            self._needs(Property.SIGNALS, is_open, says)

    def _flank(self) -> None:
        subject, legs = self._subject, self._subject.way.path.legs
        flanks, route = self._scene.flanks, subject.route
        self._laid(Property.FLANK, dict(flanks.points(route, subject.way)))
        guards = (s for leg in legs for s in leg.flank_signals if not flanks.only_watches(route, s))
        for signal in dict.fromkeys((*guards, *subject.table.route.at_stop)):
            self._at_stop(signal)
        for section in flanks.space(route, subject.way) if self._scene.station.flank_space else ():
            self._unit.names.add(section)
            self._clear(Property.FLANK, section)
        into = self._scene.walks.leading_into
        near = {s for leg in (*legs, *subject.overlap) for s in into[leg.section]}
        near |= {s for leg in legs for s in leg.flank_signals}
        for signal in sorted(near):
            self._unit.given.append(self._scene.readings.strays[signal])
            says = f"signal {signal} is not closed, though no route has opened it"
            self._needs(Property.FLANK, no(readings.astray(signal)), says)
        for lawful, says in self._scene.lamps_over({leg.section for leg in legs}, self._unit):
            self._needs(Property.FLANK, lawful, says)

    def _overlap(self) -> None:
        subject, what = self._subject, Property.OVERLAP
        for leg in subject.overlap:
            self._usable(what, leg)
            says = f"section {leg.section} of its overlap is not locked for it"
            self._needs(what, subject.holds_as_overlap(leg.section), says)
        for leg in subject.way.overlap.legs:
            self._laid(what, leg.devices | leg.points)
        self._complete(what, subject.way.overlap)

    def _order(self) -> None:
        subject, observer, what = self._subject, self._scene.observer, Property.SIGNALS
        route, signal = subject.route, subject.signal
        stays_open = observer.was(subject.is_open)
        asked = seen("asked", *subject.table.key)
        request = asked_for(self._scene.station, subject.table.route)
        observer.let(asked, all_of(no(stays_open), any_of(request, asked)))
        if self._scene.station.is_automatic(subject.table.route):
            self._stays_off()
        self._unit.invariant(implies(subject.state(SETTING), asked))
        self._needs(what, any_of(stays_open, asked), "it has not been set since it was last open")
        self._needs(what, no(bits.ASK_STOP), "all signals have been put to stop")
        self._needs(what, no(bits.ask_cancel(route)), "it has been cancelled")
        self._needs(what, no(bits.ask_release(route)), "it is being released")
        on_disk = all_of(bits.RECORDED, bits.JOURNAL_WORKS)
        self._needs(what, any_of(stays_open, on_disk), "its locks are not safely in the journal")

        self._unit.given.append(self._scene.readings.waited)
        waited = any_of(stays_open, readings.WAITED)
        self._needs(Property.START_UP, waited, "the wait at start-up is not over")
        in_service = all_of(bits.RUNNING, no(bits.RESTART))
        self._needs(Property.START_UP, in_service, "the controller is starting or shutting down")
        closed = subject.is_closed(observer)
        self._needs(what, any_of(stays_open, closed), "it was not closed before")
        if (berth := subject.way.berth) and not subject.way.path.legs[0].detected:
            self._needs(what, bits.track_read(berth), "nothing would see its train pass")
        if signal is None:
            self._needs(what, no(bits.lamp_lost(subject.track)), "its lamp is out of reach")
            return
        self._unit.given += self._scene.readings.signals[signal]
        in_touch = all_of(bits.reachable(signal), bits.contacts_read(signal))
        self._needs(what, in_touch, "the signal is out of reach")
        in_time = observer.in_time(bits.opening_timer(signal), self._scene.station.timers.throw)
        opens = any_of(no(stays_open), readings.seen_open(signal), in_time)
        self._needs(what, opens, "its contacts have not followed in time")
        self._needs(Property.BLOCKING, no(bits.blocked("signal", signal)), "the signal is blocked")

    def _stays_off(self) -> None:
        """An automatic signal that the signaller has put to stop waits for his word."""
        route, off = self._subject.route, seen("put to stop", self._subject.route)
        stays = all_of(off, none_of(bits.ask_auto(route), bits.ask_set(route)))
        self._scene.observer.let(off, any_of(bits.ask_cancel(route), bits.ASK_STOP, stays))
        at_rest = no(self._subject.table.is_(SETTING, SET))
        self._unit.invariant(implies(off, bits.auto_off(route), at_rest))
        self._needs(Property.SIGNALS, no(off), "the signaller has put it to stop")
