"""The train of one move: all that it may yet run over is locked for it, empty, and laid.

The bits here only give names to facts about the model. They change nothing in it.
"""

from collections import defaultdict

from controller.logic import bits
from controller.logic.life_cycles import ENTERED, RELEASING, SETTING
from controller.program.expr import Bit, Expr, all_of, any_of, no, none_of, parts
from controller.proof.circuit import running
from controller.proof.claims import Claim, Unit, implies
from controller.proof.opening import Scene, Subject
from controller.proof.trains import state as t
from controller.proof.trains.limits import lasting, number_steps
from controller.proof.trains.model import Trains


class Authority:
    """The places on its way are numbered from 0."""

    def __init__(self, scene: Scene, trains: Trains, subject: Subject) -> None:
        self._scene, self._ground, self._observer = scene, trains.ground, scene.observer
        self.subject, self.key = subject, subject.table.key
        self.start, self.ports = subject.way.start, subject.way.path.ports
        self._limit = trains.limits.get((self.start, *self.ports))
        self.sections = [scene.walks.section(port) for port in self.ports]
        self.pending = t.bit("pending", *self.key)
        """A driver may pass the signal, for this move."""
        self.has_gaps = not all(leg.detected for leg in subject.way.path.legs)
        unseen = (not scene.walks.is_detected(port) for port in scene.walks.run_up(self.start))
        self.followed = self.has_gaps or any(unseen)
        """It matters where the rest of its train is, and it claims all that it has locked."""
        self.facts: dict[str, list[Claim]] = defaultdict(list)
        """What the unit of an element may assume of this move."""
        self.basics: list[Claim] = []

        table = subject.table
        first = scene.stretches.runs_free_from(table.route, table.move)
        self.steps = number_steps(scene, subject)
        self.platform = next(
            (n for n, step in enumerate(self.steps) if step >= first), len(self.ports)
        )
        """From here on the train may run with its route freed."""
        self.places: dict[str, list[int]] = defaultdict(list)
        for place, port in enumerate(self.ports):
            self.places[port.element].append(place)
        guarded = self.sections if self.followed else self.sections[:1]
        beside = (name for section in guarded for name in scene.walks.elements_of[section])
        self.elements = dict.fromkeys((*self.places, *beside))
        """All that it claims. A stranger in its first section would pass for its train."""
        self.called: Expr = table.onto_occupied is not False and t.bit("called", *self.key)
        """It was last opened for a move on sight."""
        self.backing: Expr = table.backing_out is not False and t.bit("backing", *self.key)
        self._define()

    def head(self, place: int) -> Expr:
        return place < len(self.ports) - 1 and t.bit("head", *self.key, str(place))

    def on(self, place: int) -> Expr:
        """Its head is on this place, and may be moving."""
        if place < len(self.ports) - 1:
            return self.head(place)
        return self._stops_late and t.bit("stopping", *self.key)

    @property
    def _stops_late(self) -> bool:
        last = self.ports[-1]
        return not self._ground.can_run(last) and self._ground.moving(last) is not False

    def on_sight(self, place: int) -> Expr:
        """Its driver expects vehicles on this place."""
        last_track = self.subject.is_on_last_track(self.sections[place])
        return any_of(last_track and self.called, self.backing)

    def ahead(self, place: int) -> Bit:
        """The train may yet run onto this place."""
        return t.bit("ahead", *self.key, str(place)) if place else self.pending

    def arrives(self, place: int) -> Expr:
        was = self._observer.was
        if place == 0:
            return all_of(was(self.pending), t.passes(self.start))
        return all_of(
            was(t.bit("head", *self.key, str(place - 1))), t.crosses(self.ports[place - 1])
        )

    def claim(self, element: str) -> Bit:
        if self.followed:
            return t.bit("claim", *self.key, element)
        return self.ahead(self.places[element][-1] if element in self.places else 0)

    def lock(self, place: int) -> Expr:
        step, locks = self.steps[place], self.subject.table.locks
        return step >= 0 and locks[step]

    def been(self, place: int) -> Bit:
        return t.bit("been", *self.key, str(place))

    def body(self, place: int) -> Bit:
        """Its train has come onto this place, and has not left it."""
        return t.bit("body", *self.key, str(place))

    @property
    def armed(self) -> Bit:
        return t.bit("armed", *self.key)

    def _define(self) -> None:
        let, subject, start = self._observer.let, self.subject, self.start
        still = all_of(self.pending, none_of(t.shown(start), t.passes(start)))
        let(self.pending, all_of(t.may_pass(start), any_of(subject.is_open, still)))
        for place, port in enumerate(self.ports[:-1]):
            head = t.bit("head", *self.key, str(place))
            stays = all_of(head, no(t.crosses(port)))
            let(head, all_of(t.running(port), any_of(self.arrives(place), stays)))
            let(self.ahead(place + 1), any_of(self.ahead(place), head))
        if isinstance(stopping := self.on(len(self.ports) - 1), Bit):
            arrives = self.arrives(len(self.ports) - 1)
            let(stopping, all_of(t.arriving(self.ports[-1]), any_of(arrives, stopping)))
        for last, now in (
            (self.called, subject.table.on_sight),
            (self.backing, subject.table.backing_out),
        ):
            if isinstance(last, Bit):
                let(last, any_of(all_of(subject.is_open, now), all_of(no(subject.is_open), last)))
        if not self.followed:
            return
        anew = all_of(subject.way.path.legs[0].detected, subject.state(SETTING))
        lasts = all_of(subject.table.active, no(anew))
        let(self.armed, any_of(subject.is_open, self.pending, all_of(lasts, self.armed)))
        for place, port in enumerate(self.ports):
            been, body = self.been(place), self.body(place)
            let(been, all_of(lasts, any_of(been, self.arrives(place))))
            let(body, all_of(been, t.covered(port.element), any_of(body, self.arrives(place))))
        for element in self.elements:
            places = self.places.get(element, [])
            section = self._scene.station.plan.elements[element].section
            kept = all_of(self.armed, subject.holds(section))
            let(self.claim(element), any_of(kept, *map(self.ahead, places[-1:])))

    def state(self, unit: Unit) -> None:
        self._state_pending(unit)
        self._state_heads(unit)
        for element in self.elements:
            self._state_claim(unit, element)

    def _state_pending(self, unit: Unit) -> None:
        table, key, pending = self.subject.table, self.key, self.pending
        unentered = none_of(table.is_(ENTERED), bits.was_entered(*key))
        self.basics.append(unit.invariant(implies(pending, table.locks[0], unentered)))
        unit.invariant(implies(pending, bits.opened(*key)))
        for timer in (bits.approach_timer(*key), bits.release_timer(*key)):
            timed = self._observer.defines(lasting(timer)) and lasting(timer)
            unit.invariant(implies(all_of(pending, running(timer)), timed, no(timer)))
        was_open = any_of(self._observer.was(pending), self.subject.is_open)
        self.basics.append(unit.lemma(implies(pending, was_open)))

    def _state_heads(self, unit: Unit) -> None:
        table, key, walks = self.subject.table, self.key, self._scene.walks
        for place in range(min(self.platform, len(self.ports) - 1)):
            unit.invariant(implies(self.head(place), self.lock(place), no(table.is_(RELEASING))))
        if len(self.places) < len(self.ports):
            # Elsewhere it follows from the track ahead being empty that there is only one head.
            for place in range(len(self.ports)):
                unit.invariant(implies(self.head(place), no(self.ahead(place))))
        if self.followed:
            heads = any_of(*map(self.head, range(len(self.ports))))
            unit.invariant(implies(heads, no(table.is_(RELEASING))))
        early = any_of(*map(self.head, range(self.platform)))
        if not self.has_gaps:
            unit.invariant(implies(early, no(bits.went_back(*key))))
        for place, step in enumerate(self.steps):
            # Nothing but its own head can make the logic think that it has got so far.
            first = (
                step > 0 and step != self.steps[place - 1] and walks.is_detected(self.ports[place])
            )
            alone = self.elements.keys() >= set(walks.elements_of[self.sections[place]])
            if first and alone and self.sections[place] not in self.sections[:place]:
                unreached = no(bits.reached(*key, str(step + 1)))
                last = step == table.detected[-1]
                ahead = self.ahead(place if self.called is False else min(place, self.platform))
                unit.invariant(implies(ahead, unreached, not last or no(bits.ran_on(*key))))
        if self.ports[-1] == self.start and self.subject.signal is None:
            # It would have to start from track that it needs clear.
            self.facts[self.start.element].append(
                unit.invariant(no(self.ahead(len(self.ports) - 1)))
            )
        if (limit := self._limit) is not None:
            heads = any_of(*map(self.head, range(len(self.ports))))
            self.facts[self.ports[-1].element].append(unit.invariant(implies(heads, limit)))
            against = self.subject.way.path.against or ""
            lies = t.lies(against, table.route.positions[against])
            self.facts[self.ports[-1].element].append(unit.invariant(implies(self.pending, lies)))
            unit.bits.add(limit)

    def _state_claim(self, unit: Unit, element: str) -> None:
        plan, facts = self._scene.station.plan, self.facts[element]
        claim, places = self.claim(element), self.places.get(element, [])
        section = plan.elements[element].section
        for place in places:
            ahead, covered = self.ahead(place), t.covered(element)
            earlier = [other for other in places if other < place]
            if earlier:
                # If it is still covered from the first time round, that is by this very train.
                for at in range(earlier[-1], place):
                    loop = map(self._ground.joined, self.ports[earlier[-1] : at])
                    facts.append(unit.invariant(implies(all_of(self.head(at), covered), *loop)))
            else:
                facts.append(
                    unit.invariant(implies(ahead, any_of(no(covered), self.on_sight(place))))
                )
            if lying := self.laid(place):
                facts.append(unit.invariant(implies(ahead, *lying)))
            waits = bits.no_train_yet(self.subject.route)
            if self._observer.logic_has(waits) and place <= self.platform:
                facts.append(unit.invariant(implies(ahead, bits.opened(*self.key), no(waits))))
        if self.followed:
            own = any_of(*map(self.body, places), *map(self.on_sight, places))
            facts.append(unit.invariant(implies(all_of(claim, t.covered(element)), own)))
        elif not places:
            empty = any_of(no(t.covered(element)), self.backing)
            facts.append(unit.invariant(implies(claim, empty)))

        behind = list(enumerate(self.ports))[self.platform : places[-1]] if places else []
        runs = (all_of(self.head(n), t.running(at), t.covered(at.element)) for n, at in behind)
        facts.append(unit.invariant(implies(claim, any_of(self.subject.holds(section), *runs))))

    def state_opening(self, unit: Unit) -> Claim:
        """It claims nothing new but as it opens, over track that was empty and locked for it."""
        was, subject = self._observer.was, self.subject
        sections = dict.fromkeys(self.sections)
        new = any_of(*(all_of(claim, no(was(claim))) for claim in map(self.claim, self.elements)))
        locked = (subject.holds(section, was) for section in sections)
        empty = (
            any_of(no(self._ground.occupied(section, earlier=True)), self.was_exempt(section))
            for section in sections
        )
        return unit.lemma(implies(new, self.has_gaps or subject.is_open, *locked, *empty))

    def is_exempt(self, section: str) -> Expr:
        """By the logic's own bits, the move is made on sight in this section."""
        table = self.subject.table
        return any_of(self.subject.is_on_last_track(section) and table.on_sight, table.backing_out)

    def was_exempt(self, section: str) -> Expr:
        modes = (bit for bit in parts(self.is_exempt(section)) if isinstance(bit, Bit))
        return any_of(*map(self._observer.was, modes))

    def laid(self, place: int) -> list[Bit]:
        element, walks = self.ports[place].element, self._scene.walks
        needs = dict(walks.barriers.get(self.sections[place], {}))
        for leg in self.subject.way.path.legs:
            if element in leg.points:
                needs[element] = leg.points[element]
        return [t.lies(*each) for each in needs.items()]
