"""A train on sight meets no other that moves, though it may run onto track that is covered."""

from collections import defaultdict
from collections.abc import Sequence

from controller.logic import bits
from controller.logic.life_cycles import RELEASING, SETTING, WHOLE
from controller.logic.on_sight import may_have_started
from controller.program.expr import Bit, Expr, all_of, any_of, no, none_of, parts
from controller.proof.circuit import running
from controller.proof.claims import Claim, Unit, implies
from controller.proof.opening import Scene
from controller.proof.trains import state as t
from controller.proof.trains.authority import Authority
from controller.proof.trains.ground import Ground
from controller.proof.trains.limits import lasting


class Sight:
    """Each method adds its invariants to the unit of a gate, a move or an element."""

    def __init__(self, scene: Scene, ground: Ground) -> None:
        self._scene, self._ground, self._observer = scene, ground, scene.observer
        self._known: dict[Authority, list[Claim]] = defaultdict(list)
        self._about: dict[tuple[Authority, str], list[Claim]] = defaultdict(list)
        """What the unit of an element may assume of a move: anywhere, and on that element."""

    def state_gate(self, move: Authority, unit: Unit) -> None:
        """Its driver knows that he is let in on sight, and no second driver takes the signal."""
        if not isinstance(move.called, Bit):
            return
        start, was = move.start, self._observer.was
        unit.bits.add(move.called)
        unit.invariant(implies(all_of(move.pending, move.called), t.on_sight(start)))
        unit.invariant(implies(move.pending, t.may_pass(start)))
        calls = all_of(move.subject.is_open, move.subject.table.on_sight)
        unit.lemma(
            implies(all_of(calls, any_of(was(t.taken(start)), t.passes(start))), t.taken(start))
        )
        unit.lemma(implies(t.taken(start), no(t.may_pass(start))))
        berth, occupied = self._scene.walks.section(start), self._ground.occupied
        gone = all_of(occupied(berth, earlier=True), no(occupied(berth)), no(t.shown(start)))
        unit.lemma(implies(all_of(gone, was(t.on_sight(start))), no(t.may_pass(start))))

    def state_move(self, move: Authority, unit: Unit) -> None:
        self._state_rolling(move, unit)
        if move.called is not False:
            self._state_sight(move, unit)
        for place, port in enumerate(move.ports):
            if port.element in self._ground.shared:
                self._about[move, port.element] += self._state_moving(move, unit, place)

    def state_element(self, name: str, moves: Sequence[Authority], unit: Unit) -> None:
        """Where a train on sight may yet run, no other head is moving. `moves` claim it."""
        section = self._scene.station.plan.elements[name].section
        places = [(move, p) for move in moves for p in move.places.get(name, ())]
        for move in moves:
            unit.given += [*self._known[move], *move.facts[name]]
            unit.given += [*move.basics, *self._about[move, name]]
            unit.given += self._scene.known["locks", move.subject]
        unit.bits.add(bits.section_locked(section))
        loose = (
            all_of(any_of(move.on(place), move.claim(name)), no(move.subject.holds(section)))
            for move, place in places
        )
        held = (all_of(m.subject.holds(section), m.is_exempt(section)) for m in moves)
        unit.invariant(implies(any_of(*loose), none_of(*held)))
        coming = (all_of(move.ahead(place), move.on_sight(place)) for move, place in places)
        unit.invariant(implies(any_of(*coming), none_of(*(m.on(place) for m, place in places))))

    def draws_on(self, move: Authority, place: int) -> Expr:
        """What stood in the way of a train on sight moves off in front of it."""
        if not place or (behind := move.ports[place - 1]) not in self._ground.draws_to:
            return False
        modes = (bit for bit in parts(move.on_sight(place - 1)) if isinstance(bit, Bit))
        stood = self._observer.was(t.covered(behind.element))
        return all_of(any_of(*map(self._observer.was, modes)), stood, t.bit("draws", *behind))

    def _state_rolling(self, move: Authority, unit: Unit) -> None:
        """While its train runs with the route freed, the logic remembers that it may."""
        stop, table = move.ports[-1], move.subject.table
        rolling, timer = bits.rolling(*stop), bits.rolling_timer(*stop)
        if not self._observer.logic_has(rolling):
            return
        unit.bits |= {rolling, timer, running(timer), lasting(timer)}
        started = may_have_started(table)
        early = any_of(*map(move.on, range(move.platform)))
        unit.invariant(implies(early, started))
        late = any_of(*map(move.on, range(move.platform, len(move.ports))))
        timed = self._observer.defines(lasting(timer)) and all_of(lasting(timer), no(timer))
        unit.invariant(implies(late, any_of(started, no(running(timer)), timed)))
        self._known[move].append(unit.invariant(implies(late, rolling)))

    def _state_sight(self, move: Authority, unit: Unit) -> None:
        """One train is let in on sight, when the last has stopped, and its driver knows it."""
        subject, table, start = move.subject, move.subject.table, move.start
        early = any_of(move.pending, subject.is_open, *map(move.on, range(move.platform)))
        early = any_of(early, move.followed and move.armed)
        for last, now in ((move.called, table.on_sight), (move.backing, table.backing_out)):
            unit.invariant(implies(early, implies(last, now), implies(now, last)))
        knows = unit.invariant(implies(move.backing, move.called))
        heads = any_of(*map(move.on, range(len(move.ports))))
        setting = all_of(table.onto_occupied, subject.state(SETTING))
        unit.invariant(implies(setting, none_of(heads, bits.opened(*move.key))))
        unit.invariant(implies(all_of(heads, table.onto_occupied, subject.is_open), t.taken(start)))
        if (berth := subject.way.berth) and subject.way.path.legs[0].detected:
            hidden = any_of(table.may_be_occupied(0), table.backing_out)
            waits = all_of(hidden, bits.expected(*move.key), table.is_(*WHOLE))
            unit.invariant(implies(waits, self._ground.occupied(berth)))
            unit.invariant(implies(bits.expected(*move.key), table.active))
        unit.invariant(implies(all_of(move.pending, table.onto_occupied), no(table.is_(RELEASING))))
        for place, port in enumerate(move.ports):
            facts = move.facts[port.element]
            facts.append(unit.invariant(implies(move.on(place), no(move.ahead(place)))))
            facts.append(knows)
            if place:
                near, behind = move.head(place - 1), move.ports[place - 1]
                looks = all_of(t.running(behind), t.sighted(behind))
                facts.append(unit.invariant(implies(all_of(near, move.called), looks)))

    def _state_moving(self, move: Authority, unit: Unit, place: int) -> list[Claim]:
        """What the unit of a track that may be shared needs to know of its coming there."""
        was, subject, section = self._observer.was, move.subject, move.sections[place]
        on, ahead = move.on(place), move.ahead(place)
        claims = []
        if isinstance(on, Bit):
            claim = was(move.claim(move.ports[place].element))
            claims.append(unit.lemma(implies(on, any_of(was(on), claim))))
            there = any_of(subject.holds(section), place >= move.platform)
            claims.append(unit.invariant(implies(on, there, t.covered(move.ports[place].element))))
        if (sight := move.on_sight(place)) is not False:
            before = any_of(*(was(bit) for bit in parts(sight) if isinstance(bit, Bit)))
            opens = all_of(subject.holds(section, was), move.was_exempt(section))
            stays = all_of(was(ahead), before)
            claims.append(unit.invariant(implies(ahead, move.claim(move.ports[place].element))))
            claims.append(unit.lemma(implies(all_of(ahead, sight), any_of(stays, opens))))
        return claims
