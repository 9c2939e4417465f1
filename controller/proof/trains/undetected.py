"""A train on undetected track is remembered there, or has that track locked.

The logic lets go of such track on what it sees elsewhere. That is sound because a train is all in
one piece, which most of these invariants say in one way or another.
"""

from collections.abc import Iterable, Sequence
from itertools import dropwhile

from controller.logic import bits
from controller.logic.life_cycles import ENTERED, HELD, RELEASING, TIMING, WHOLE
from controller.program.expr import Bit, Expr, all_of, any_of, no, none_of
from controller.proof.circuit import running
from controller.proof.claims import Claim, Unit, implies
from controller.proof.opening import Scene
from controller.proof.trains import state as t
from controller.proof.trains.authority import Authority
from controller.proof.trains.ground import Ground
from controller.proof.trains.limits import lasting, passed_over
from controller.station.plan import Port


class Undetected:
    def __init__(self, scene: Scene, ground: Ground, moves: Sequence[Authority]) -> None:
        self._scene, self._ground, self._walks = scene, ground, scene.walks
        self._all = moves
        self.sections = [name for name, seen in scene.station.plan.sections.items() if not seen]
        self.moves = [move for move in moves if move.followed]
        """Those that run over undetected track, or start from it."""
        self.elements = dict.fromkeys(self.sections)
        for move in self.moves:
            self.elements |= dict.fromkeys(move.elements)
            self.elements |= dict.fromkeys(p.element for p in self._walks.run_up(move.start))
        for way in ground.ways_in.values():
            if not all(map(self._walks.is_detected, way)):
                self.elements |= dict.fromkeys(port.element for port in way)

    def state(self, unit: Unit) -> dict[str, list[Claim]]:
        """Returns, for each undetected section, the claims that its train is not forgotten."""
        links = self._scene.station.plan.links
        for port in (p for name in self.elements for p in self._walks.ports(name) if p in links):
            both = (t.covered(port.element), t.covered(links[port].element))
            unit.invariant(implies(self._ground.joined(port), *both))
            unit.invariant(implies(t.toward(port), self._ground.joined(port)))
        for way in self._ground.ways_in.values():
            for index, port in enumerate(way[:-1]):
                unseen = (p for p in way[index : index + 2] if not self._walks.is_detected(p))
                known = (self._has(bits.run_into(*each)) for each in unseen)
                unit.invariant(implies(t.running(port), *known))
        for gate in self._ground.gates:
            self._state_berth(unit, gate)
        for move in self.moves:
            self._state_passing(unit, move)
            self._state_leaving(unit, move)
            self._state_body(unit, move)
            if move.has_gaps:
                self._state_timers(unit, move)
        return {section: self._state_guarded(unit, section) for section in self.sections}

    def _has(self, bit: Bit) -> Expr:
        observer = self._scene.observer
        return (observer.logic_has(bit) or observer.defines(bit)) and bit

    def _holds_one(self, gate: Port) -> Expr:
        """No move on sight may have added to what stands in its undetected berth."""
        return none_of(*(self._has(bits.shunted(port.element)) for port in self._walks.berth(gate)))

    def _across(self, port: Port) -> Expr:
        """A train lies across this joint, and will not go back over it."""
        back = t.toward(self._scene.station.plan.links[port])
        return all_of(self._ground.joined(port), no(back))

    def _unseen(self, ports: Iterable[Port]) -> Expr:
        return any_of(*(t.covered(p.element) for p in ports if not self._walks.is_detected(p)))

    def _state_guarded(self, unit: Unit, section: str) -> list[Claim]:
        memories = (bits.left_in(section), *(bits.run_into(section, side) for side in "ab"))
        claims, locked = [], []
        for move in self.moves:
            for place in move.places.get(section, ()):
                locked.append(all_of(move.body(place), move.lock(place)))
                claims.append(unit.invariant(implies(locked[-1], *move.laid(place))))
                runs = any_of(*map(move.head, range(place + 1)))
                unit.invariant(implies(runs, any_of(move.lock(place), memories[0])))
                coming = any_of(move.ahead(place), all_of(move.armed, move.lock(place)))
                shunted = self._has(bits.shunted(section))
                unit.invariant(implies(all_of(coming, move.on_sight(place)), shunted))
        moves = not self._walks.is_plain(self._walks.ports(section)[0])
        for known in (any_of(*map(self._has, memories)), not moves or bits.remembered(section)):
            claims.append(unit.invariant(implies(t.covered(section), any_of(known, *locked))))
        return claims

    def _state_berth(self, unit: Unit, gate: Port) -> None:
        """It holds one train. So does a way in, while a train that came in by it is remembered."""
        run, berth = self._walks.run_up(gate), self._walks.berth(gate)
        if all(map(self._walks.is_detected, run)):
            return
        for index, port in enumerate(run):
            nearer = any_of(*(t.covered(each.element) for each in run[:index]))
            own: Expr = port in berth
            if not own:
                behind = (each for each in run[index:] if not self._walks.is_detected(each))
                own = any_of(*(self._came_in(each) for each in behind))
            one = all_of(own, t.covered(port.element), nearer, self._holds_one(gate))
            if index and self._unseen(run[index if port not in berth else 0 :]) is not False:
                unit.invariant(implies(one, self._ground.joined(port)))

    def _came_in(self, port: Port) -> Expr:
        """The train here is guarded only by the memory of its coming towards the signal."""
        if not any(port in way for way in self._ground.ways_in.values()):
            return False
        others = (bits.left_in(port.element), bits.run_into(*self._walks.turned(port)))
        alone = none_of(*map(self._has, others), bits.section_locked(port.element))
        return all_of(t.covered(port.element), alone)

    def _state_passing(self, unit: Unit, move: Authority) -> None:
        """Only one train passes the signal, though the logic may learn of that late."""
        subject, table, key = move.subject, move.subject.table, move.key
        passed = move.been(0)
        unit.invariant(implies(move.pending, no(passed), move.armed))
        unit.invariant(implies(passed, move.armed))
        unit.invariant(implies(move.armed, bits.opened(*key)))
        if move.has_gaps:
            unit.invariant(implies(passed, self._has(bits.may_be_in(*key))))
        unentered = all_of(passed, table.is_(*WHOLE))
        if subject.way.path.legs[0].detected or not subject.way.berth:
            unit.invariant(no(unentered))
            unit.invariant(implies(all_of(table.is_(ENTERED), move.armed), passed))
            return
        run = self._walks.run_up(move.start)
        empty = none_of(*(t.covered(port.element) for port in run))
        gone = not subject.way.can_be_followed and all_of(empty, no(bits.clear(subject.way.berth)))
        across = all_of(self._across(move.start), move.body(0))
        unit.invariant(implies(unentered, bits.expected(*key), any_of(across, gone)))
        unit.invariant(implies(unentered, none_of(*self._coming(move, run[:1]))))
        unit.invariant(implies(move.pending, no(table.is_(RELEASING))))
        seen = [place for place, port in enumerate(move.ports) if self._walks.is_detected(port)]
        shows = [all_of(move.been(p), no(table.may_be_occupied(move.steps[p]))) for p in seen[:1]]
        unit.invariant(implies(unentered, none_of(*shows)))
        # Only a crash makes the logic forget an entry, and then it expects no train.
        forgot = all_of(table.is_(RELEASING), move.lock(0), no(bits.was_entered(*key)))
        lost = any_of(table.is_(HELD), all_of(forgot, any_of(*shows)))
        unit.invariant(implies(lost, no(bits.expected(*key))))
        there = all_of(move.pending, table.is_(*WHOLE))
        waits = self._ground.occupied(subject.way.berth)
        unit.invariant(implies(all_of(there, bits.expected(*key)), waits))
        unit.invariant(implies(all_of(there, waits), bits.expected(*key)))

    def _coming(self, move: Authority, ports: Iterable[Port]) -> list[Expr]:
        return [
            all_of(other.ahead(place), no(other.on_sight(place)))
            for port in ports
            for other in self._all
            for place in other.places.get(port.element, ())
        ]

    def _state_leaving(self, unit: Unit, move: Authority) -> None:
        """Until it is known to be out, whatever is left behind the signal is its own tail."""
        table, key, run = move.subject.table, move.key, self._walks.run_up(move.start)
        berth = self._walks.berth(move.start)
        # Detected track further back matters no more, as nothing comes from it but for this signal.
        unseen = list(dropwhile(self._walks.is_detected, reversed(berth)))
        hidden = any_of(
            *(t.covered(port.element) for port in unseen),
            *(self._came_in(p) for p in run[len(berth) :] if not self._walks.is_detected(p)),
        )
        if hidden is False:
            return
        inside = all_of(table.is_(ENTERED), no(bits.drawn_clear(*key)))
        alone = no(self._has(bits.followed(*key)))
        leaving = all_of(move.been(0), any_of(table.is_(*WHOLE), inside), alone)
        if self._has(bits.followed(*key)):
            coming = (t.running(port) for port in run[1:] if self._ground.can_run(port))
            unit.invariant(implies(all_of(inside, any_of(*coming)), bits.followed(*key)))
        known = (bits.remembered(p.element) for p in unseen if not self._walks.is_detected(p))
        unit.invariant(implies(leaving, any_of(move.lock(0), all_of(*known))))
        hidden = all_of(hidden, self._holds_one(move.start))
        tail = (self._across(move.start), move.body(0), move.lock(0))
        unit.invariant(implies(all_of(leaving, hidden), *tail))
        unit.invariant(implies(leaving, none_of(*self._coming(move, unseen))))
        if move.subject.way.path.legs[0].detected:
            unit.invariant(implies(table.is_(ENTERED), move.been(0)))
        timer = bits.gap_timer(*key, "0")
        if self._has(timer):
            self._timed(unit, timer, all_of(leaving, hidden))
        for before in self._all:
            if before.has_gaps and before.ports[-1] == move.start:
                held = all_of(leaving, before.armed, before.lock(len(before.ports) - 1))
                held = all_of(held, no(before.called))
                unit.invariant(implies(held, before.been(len(before.ports) - 1)))

    def _state_body(self, unit: Unit, move: Authority) -> None:
        """The head has been everywhere between the tail and itself, and the train still is."""
        key = move.key
        for place, port in enumerate(move.ports):
            been, body, lock = move.been(place), move.body(place), move.lock(place)
            unit.invariant(implies(body, been, t.covered(port.element)))
            unit.invariant(implies(move.ahead(place), no(been)))
            unit.invariant(implies(all_of(move.head(place), move.subject.table.active), body))
            before = move.ports[place - 1] if place else move.start
            step = move.steps[place]
            fresh = move.sections[place] not in move.sections[:place]
            if step > 0 and fresh and self._walks.is_detected(port):
                reached = bits.reached(*key, str(step + 1))
                unit.invariant(implies(all_of(reached, move.armed, lock), been))
                seen = any_of(reached, move.subject.table.may_be_occupied(step))
                unit.invariant(implies(all_of(been, move.subject.table.is_(ENTERED)), seen))
            if place and move.on_sight(place) is not False and move.on_sight(place - 1) is False:
                unit.invariant(implies(move.ahead(place), no(self._ground.joined(before))))
            if place:
                unit.invariant(implies(been, move.been(place - 1)))
                tail = all_of(move.body(place - 1), move.lock(place - 1), been)
                among_others = move.on_sight(place - 1)
                unit.invariant(
                    implies(tail, any_of(all_of(self._across(before), body), among_others))
                )
        table = move.subject.table
        if table.detected:
            last = table.reached(table.detected[-1])
            unit.invariant(implies(bits.ran_on(*key), last))
        if (
            move.subject.way.berth
            and table.seen_after(0) != 1
            and 0 in table.detected
            and self._scene.stretches.leaves_unseen(move.start)
        ):
            kept = all_of(table.is_(ENTERED), bits.berth_kept(*key), move.been(0), move.lock(0))
            unit.invariant(implies(kept, self._across(move.start), move.body(0)))

    def _timed(self, unit: Unit, timer: Bit, there: Expr) -> None:
        """The timer has not run out, and cannot, while this is so."""
        unit.invariant(implies(all_of(there, running(timer)), self._has(lasting(timer)), no(timer)))

    def _state_timers(self, unit: Unit, move: Authority) -> None:
        key, table = move.key, move.subject.table
        gaps = passed_over(self._scene.stretches, move.subject)
        places = [place for place, port in enumerate(move.ports) if port in gaps]

        def on(chosen: Iterable[int]) -> Expr:
            return any_of(*(all_of(move.body(place), move.lock(place)) for place in chosen))

        early = any_of(*map(move.head, range(move.platform)))
        unit.invariant(implies(table.is_(RELEASING), no(on(places))))
        if self._has(bits.gone_through(*key)):
            anywhere = on(range(len(move.ports)))
            through = all_of(bits.gone_through(*key), table.is_(ENTERED))
            unit.invariant(
                implies(through, none_of(anywhere, *map(move.head, range(len(move.ports)))))
            )
        if self._scene.station.timers.gap is None:
            unit.invariant(implies(bits.went_back(*key), none_of(on(places), early)))
            return
        there = any_of(move.pending, on(places), early)
        self._timed(unit, bits.hidden_timer(*key), all_of(table.is_(TIMING), there))
        self._timed(unit, bits.back_timer(*key), all_of(bits.went_back(*key), there))
        if self._has(timer := bits.sight_timer(*key)):
            self._timed(unit, timer, any_of(on(places), early))
        runs: dict[int, list[int]] = {}
        for place in places:
            after = table.seen_after(move.steps[place])
            runs.setdefault(len(table.locks) if after is None else after, []).append(place)
        if not table.move.steps[-1].detected:
            runs.setdefault(len(table.locks), [])
        for after, run in runs.items():
            heads = (move.head(p) for p in range(move.platform) if move.steps[p] < after)
            self._timed(unit, bits.gap_timer(*key, str(after)), any_of(on(run), *heads))
