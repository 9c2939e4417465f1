"""Any number of trains, of any length, on a track plan.

They go by the outputs alone: aspects, hand lamps and motors. In each scan they move first, and the
controller then reads them honestly. Each head may go on by one element, and each tail leave one.
`limits.py` adds what time and the signaller may not do.
"""

from collections import defaultdict

from controller.logic import bits
from controller.program.expr import Bit, Expr, all_of, any_of, no, none_of
from controller.proof.claims import at_most_one
from controller.proof.opening import Scene
from controller.proof.plan_walks import Way
from controller.proof.readings import open_aspects
from controller.proof.trains import state as t
from controller.proof.trains.state import choice, covered, running
from controller.station.plan import CALL_ON, Device, Port


class Trains:
    def __init__(self, scene: Scene) -> None:
        """The scene's moves only say where to look for what a driver can see for himself: points
        that lie against him, his own tail, and vehicles that stand in his way."""
        station, walks, observer = scene.station, scene.walks, scene.observer
        moves, stretches = scene.subjects, scene.stretches
        self._plan, self._walks, self._observer = station.plan, walks, observer
        plan, self._was = station.plan, observer.was
        self._strict = not all(plan.sections.values())
        """Where some track has no detector, it matters which way a train leaves an element."""
        lamps = (
            Port(name, side)
            for name in plan.elements
            if observer.logic_has(bits.hand_signal(name))
            for side in "ab"
        )
        by_hand = [p for p in lamps if p in plan.links and not walks.is_plain(plan.links[p])]
        self.gates = dict.fromkeys(p for p in (*walks.signal_at, *by_hand) if p in plan.links)
        """Where a train waits for a signal or a hand signal."""
        self.ways_in = {end: way for end, way in walks.ways_in.items() if walks.is_entrance(end)}
        self._stops = {*walks.signal_at, *(end.at for end in plan.ends.values())}
        self._stops.update(way[-1] for way in walks.ways_in.values())
        self.draws_to: dict[Port, tuple[Port, list[Port]]] = {}
        """For a port behind a gate: that gate, and the places in between."""
        for gate in self.gates:
            run = walks.run_up(gate, from_points=not self._strict)
            self.draws_to |= {port: (gate, run[:at]) for at, port in enumerate(run) if at}

        self.limits: dict[tuple[Port, ...], Bit] = {}
        self._limited: dict[Port, list[Bit]] = defaultdict(list)
        self._own_tail: dict[Port, list[Expr]] = defaultdict(list)
        self._in_a_loop: set[Expr] = set()
        on_sight = [each for each in moves if each.table.onto_occupied is not False]
        self._sighted = {port for each in on_sight for port in each.way.path.ports}
        self._overhung = {each.way.start for each in on_sight if each.table.move.under_tail}
        self._called_over: dict[str, dict[Port, None]] = defaultdict(dict)
        for each in (each for each in on_sight if each.table.move.under_tail):
            for port in each.way.path.ports:
                if not walks.is_plain(port):
                    self._called_over[port.element][each.way.start] = None
        self.shared = {
            port.element
            for each in on_sight
            for port in each.way.path.ports
            if each.table.move.under_tail or each.is_on_last_track(walks.section(port))
        }
        """The elements onto which a train may be let though they are covered."""
        self._berth_of = {
            port: gate
            for gate in self.gates
            if gate in walks.signal_at and stretches.can_be_shared(gate)
            for port in walks.berth(gate)
        }
        self._entering = {port for way in walks.ways_in.values() for port in way}
        for each in moves:
            self._note_way(each.way)
        self._comes_in = self._write_entries()
        for gate in self.gates:
            self._write_gate(gate)
        for device in plan.devices.values():
            if device.bars_trains:
                self._write_device(device)
        for name in plan.elements:
            self._write_element(name)
        for section, detected in plan.sections.items():
            observer.let(t.held(section), bits.section_locked(section))
            if detected:
                observer.readings[bits.track_read(section)] = True
                observer.readings[bits.track_clear(section)] = no(self.occupied(section))

    def occupied(self, section: str, earlier: bool = False) -> Expr:
        each = map(covered, self._walks.elements_of[section])
        return any_of(*(map(self._was, each) if earlier else each))

    def joined(self, port: Port) -> Expr:
        """A train lies across the joint at this port."""
        other = self._plan.links.get(port)
        return other is not None and t.bit("joined", *min(port, other))

    def can_run(self, port: Port) -> bool:
        """A head that gets here need not stop."""
        return port not in self._stops

    def moving(self, port: Port) -> Expr:
        """A head is on the element, and may be moving towards this port."""
        if self.can_run(port):
            return running(port)
        return port.element in self.shared and port not in self._entering and t.arriving(port)

    def _before(self, expr: Expr) -> Expr:
        return self._was(expr) if isinstance(expr, Bit) else expr

    def _heads_on(self, element: str) -> list[Bit]:
        return [running(port) for port in self._walks.ports(element) if self.can_run(port)]

    def _lies_for(self, entry: Port, when: bool = False) -> Expr:
        needs = (position for _, position in self._plan.ways_through(entry))
        lying = (position is None or t.lies(entry.element, position) for position in needs)
        return any_of(*(map(self._before, lying) if when else lying))

    def _note_way(self, way: Way) -> None:
        ports, was = way.path.ports, self._was
        last_seen: dict[str, int] = {}
        for index, port in enumerate(ports):
            if port.element in last_seen:
                loop = [self.joined(p) for p in ports[last_seen[port.element] : index - 1]]
                self._in_a_loop.update(loop)
                self._own_tail[ports[index - 1]].append(all_of(*map(self._before, loop)))
            last_seen[port.element] = index
        key = (way.start, *ports)
        if way.path.against and ports and key not in self.limits:
            # An authority that is given while points lie against it ends there, for good.
            limit = t.bit("limit", ports[-1].element, str(len(self.limits)))
            lying = (was(t.lies(*each)) for leg in way.path.legs for each in leg.points.items())
            positions = self._plan.devices[way.path.against].positions
            against = all_of(
                any_of(*(was(t.lies(way.path.against, p)) for p in positions)),
                no(self._lies_for(self._plan.links[ports[-1]], when=True)),
            )
            given = all_of(t.passes(way.start), *lying, against)
            runs = any_of(*(was(running(port)) for port in ports[:-1]))
            self.limits[key] = self._observer.let(limit, any_of(given, all_of(limit, runs)))
            self._limited[ports[-1]].append(limit)

    def _write_entries(self) -> dict[Port, Bit]:
        """Only when the way to the first signal is clear and free, and no train runs towards it."""
        comes_in: dict[Port, Bit] = {}
        for way in self.ways_in.values():
            sections = dict.fromkeys(map(self._walks.section, way))
            coming = self._walks.run_up(self._walks.turned(way[0]))
            taken = [
                *(self.occupied(section, earlier=True) for section in sections),
                *(self._was(t.held(section)) for section in sections),
                *(self._is_barred(section, or_moving=True) for section in sections),
                *(self._was(running(port)) for port in coming if self.can_run(port)),
                *(
                    comes_in[other[0]]
                    for other in self.ways_in.values()
                    if other[0] in comes_in
                    and not sections.keys().isdisjoint(map(self._walks.section, other))
                ),
            ]
            sent = all_of(choice("send", *way[0]), none_of(*taken))
            comes_in[way[0]] = self._observer.let(t.bit("comes in", *way[0]), sent)
        return comes_in

    def _is_barred(self, section: str, or_moving: bool = False) -> Expr:
        barred: list[Expr] = []
        for name, passable in self._walks.barriers.get(section, {}).items():
            barred.append(no(self._was(t.lies(name, passable))))
            if or_moving:
                barred += [self._was(t.driven(name, p)) for p in self._plan.devices[name].positions]
        return any_of(*barred)

    def _write_gate(self, gate: Port) -> None:
        observer, was, walks = self._observer, self._was, self._walks
        if signal := walks.signal_at.get(gate):
            shows = any_of(*open_aspects(self._plan.signals[signal]))
        else:
            lamps = (bits.hand_signal(gate.element), bits.hand_end(*gate))
            lit = any_of(*filter(observer.logic_has, lamps))
            shows = all_of(lit, self._lies_for(self._plan.links[gate]))
        observer.let(t.shown(gate), shows)

        # A train that has only just turned back is standing.
        turning = (running(walks.turned(p)) for p in walks.berth(gate) if self._strict)
        moving = dict.fromkeys((*self._heads_on(gate.element), *turning))
        sight, used = self._write_sight(gate)
        # A train that stands beyond the signal starts, here, as a head that runs through itself.
        across = self._before(self.joined(gate))
        free = any_of(no(across), gate in self._overhung and self._before(sight))
        waits = all_of(was(covered(gate.element)), free)
        standing = none_of(*(was(head) for head in moving if self.can_run(Port(*head.of))))
        may = t.may_pass(gate)
        observer.let(t.passes(gate), all_of(choice("go", *gate), waits, standing, was(may)))
        near = any_of(*(covered(port.element) for port in walks.in_sight_of(gate)))
        remembers = all_of(may, none_of(t.passes(gate), choice("stop", *gate)))
        # It was the nearest driver who saw it, and he has gone.
        berth, nearest = walks.section(gate), not walks.is_detected(self._plan.links[gate]) or sight
        has_gone = all_of(nearest, self.occupied(berth, True), no(self.occupied(berth)))
        free = any_of(no(self.joined(gate)), gate in self._overhung and sight)
        sees = any_of(t.shown(gate), all_of(remembers, no(has_gone)))
        observer.let(may, all_of(near, free, no(used), sees))

    def _write_sight(self, gate: Port) -> tuple[Expr, Expr]:
        """Whether it is open for a move on sight, and whether a train has taken that."""
        signal = self._plan.signals.get(self._walks.signal_at.get(gate, ""))
        if signal is None or not self._observer.logic_has(bits.calls_on(signal.name)):
            return False, False
        # A shunt signal looks the same for every move. Here its driver looks out only if he must.
        calls = bits.aspect(signal.name, CALL_ON) if signal.calls_on else bits.calls_on(signal.name)
        sight, used, let = t.on_sight(gate), t.taken(gate), self._observer.let
        let(sight, any_of(calls, all_of(sight, no(t.shown(gate)))))
        return sight, let(used, all_of(calls, any_of(used, t.passes(gate))))

    def _comes_on_sight(self, port: Port | None) -> Expr:
        """The head that leaves by this port was let in on sight."""
        if port is None:
            return False
        was, runs = self._was, port in self._sighted and self.can_run(port)
        sight = self._observer.defines(t.on_sight(port)) and t.on_sight(port)
        return any_of(
            self._before(sight), runs and all_of(was(running(port)), was(t.sighted(port)))
        )

    def _write_device(self, device: Device) -> None:
        """It leaves a position only when it is driven away, and may then come to rest anywhere."""
        name, was, observer = device.name, self._was, self._observer
        nowhere = none_of(*(was(t.lies(name, position)) for position in device.positions))
        for index, position in enumerate(device.positions):
            lies, others = t.lies(name, position), set(device.positions) - {position}
            away = any_of(*(was(t.driven(name, other)) for other in sorted(others)))
            first = none_of(*(choice("reach", name, other) for other in device.positions[:index]))
            stays = all_of(lies, no(all_of(choice("leave", name, position), away)))
            observer.let(
                lies, any_of(stays, all_of(nowhere, choice("reach", name, position), first))
            )
            observer.let(t.driven(name, position), bits.motor(name, position))
            if device.proved:
                observer.readings[bits.contact(name, position)] = lies

    def _may_turn(self, port: Port) -> Expr:
        """A train with no authority may move this way, towards a signal that it has seen open."""
        if port not in self.draws_to:
            return False
        gate, between = self.draws_to[port]
        locked = (self._was(t.held(self._walks.section(p))) for p in (port, between[-1]))
        # One that is called out over the points on which it stands goes that way, or not at all.
        out = self._called_over[port.element]
        called = (
            all_of(self._was(t.may_pass(g)), self._was(t.on_sight(g))) for g in out if g != gate
        )
        free = all_of(not self._strict or none_of(*locked), none_of(*called))
        return all_of(self._was(t.may_pass(gate)), free)

    def _draws(self, port: Port) -> Expr:
        return port in self.draws_to and t.bit("draws", *port)

    def _moves_out(self, port: Port) -> Expr:
        crosses = (self.can_run(port) or port in self.gates) and t.crosses(port)
        return any_of(crosses, self._draws(port))

    def _write_port(self, port: Port) -> None:
        observer, was, name = self._observer, self._was, port.element
        go, other = choice("go", *port), self._plan.links[port]
        runs = all_of(go, self.can_run(port) and was(running(port)), none_of(*self._own_tail[port]))
        observer.let(t.crosses(port), any_of(runs, port in self.gates and t.passes(port)))
        if port in self.draws_to:
            taken = (covered(each.element) for each in self.draws_to[port][1])
            free = none_of(*map(self._before, (self.joined(port), *self._heads_on(name), *taken)))
            there = all_of(was(covered(name)), self._lies_for(port, when=True))
            observer.let(t.bit("draws", *port), all_of(go, there, free, self._may_turn(port)))
        joined = self.joined(port)
        if isinstance(joined, Bit) and port < other:
            divides = all_of(choice("divide", *port), self._may_divide(port))
            parts = any_of(t.bit("leaves", name), t.bit("leaves", other.element), divides)
            made = any_of(self._moves_out(port), self._moves_out(other))
            observer.let(joined, any_of(made, all_of(joined, no(parts))))
        if self._strict:
            moves = any_of(t.toward(port), self._moves_out(port), self._may_turn(port))
            observer.let(t.toward(port), all_of(joined, moves))

    def _may_divide(self, port: Port) -> Expr:
        """A train may leave vehicles behind at this joint."""
        if self.joined(port) in self._in_a_loop:
            return False
        if not self._strict:
            return True
        return any_of(*(self._may_leave_vehicles(each) for each in (port, self._plan.links[port])))

    def _may_leave_vehicles(self, port: Port) -> Expr:
        """Among gaps: only in a berth that can be shared, and only as it goes out by this port."""
        if (gate := self._berth_of.get(port)) is None:
            return False
        was, walks = self._was, self._walks
        unseen = [each.element for each in walks.berth(gate) if not walks.is_detected(each)]
        known = (self._observer.logic_has(b) and was(b) for b in map(bits.shunted, unseen))
        free = port == gate or no(was(t.held(walks.section(port))))
        outwards = all_of(was(t.toward(port)), no(was(t.toward(self._plan.links[port]))))
        return all_of(*known, free, outwards)

    def _write_element(self, name: str) -> None:
        observer, was, plan = self._observer, self._was, self._plan
        ports = self._walks.ports(name)
        linked = [port for port in ports if port in plan.links]
        for port in linked:
            self._write_port(port)

        # By the port that it comes in at: a head under authority, or from an open end.
        heads: dict[Port, Expr] = {}
        for port in ports:
            behind = plan.links.get(port)
            if behind is not None:
                heads[port] = (self.can_run(behind) or behind in self.gates) and t.crosses(behind)
            elif plan.elements[name].kind == "track":
                heads[port] = self._comes_in.get(self._walks.turned(port), False)
        for port in ports:
            self._write_head(port, heads)

        comers = [*heads.values(), *(self._draws(plan.links[port]) for port in linked)]
        observer.let(t.enters(name), any_of(*comers, self._is_placed(name)))
        joints = [self._before(self.joined(port)) for port in linked]
        pulled = (
            any_of(no(joint), was(t.toward(port)))
            for port, joint in zip(linked, joints, strict=True)
            if self._strict
        )
        busy = any_of(*map(was, self._heads_on(name)), *map(self._moves_out, linked))
        leaves = all_of(choice("leave", name), no(busy), at_most_one(joints), *pulled)
        observer.let(t.bit("leaves", name), leaves)
        stays = all_of(covered(name), no(t.bit("leaves", name)))
        observer.let(covered(name), any_of(t.enters(name), stays))
        self._write_accidents(name, heads, comers)

    def _write_head(self, port: Port, heads: dict[Port, Expr]) -> None:
        let, links, name = self._observer.let, self._plan.links, port.element
        ways = {
            entry: all_of(heads.get(entry, False), at is None or self._was(t.lies(name, at)))
            for entry, at in self._plan.ways_through(port)
        }
        arrives = any_of(*ways.values())
        if self.can_run(port):
            stays = all_of(running(port), none_of(t.crosses(port), choice("stop", *port)))
            let(running(port), any_of(all_of(arrives, none_of(*self._limited[port])), stays))
            if port in self._sighted:
                comes = (all_of(e, self._comes_on_sight(links.get(p))) for p, e in ways.items())
                kept = all_of(t.sighted(port), running(port), no(t.crosses(port)))
                let(t.sighted(port), any_of(*comes, kept))
        elif self.moving(port) is not False:
            stays = all_of(t.arriving(port), covered(name), no(choice("stand", *port)))
            let(t.arriving(port), any_of(arrives, stays))

    def _is_placed(self, name: str) -> Expr:
        """By hand: on plain track that shows clear and free, with no train running towards it."""
        element, walks, was = self._plan.elements[name], self._walks, self._was
        if not (element.detected and walks.is_plain(Port(name, "a"))):
            return False
        run = [port for side in "ab" for port in walks.run_up(Port(name, side))]
        taken: list[Expr] = [was(t.held(element.section))]
        taken += [was(running(port)) for port in run if self.can_run(port)]
        taken += [self._comes_in.get(port, False) for port in run]
        if unseen := [port.element for port in run if not walks.is_detected(port)]:
            ports = (port for each in run for port in walks.ports(each.element))
            beside = (self._plan.links[port] for port in ports if port in self.gates)
            taken += [was(t.held(walks.section(port))) for port in beside]
            taken += [was(covered(port.element)) for port in run]
            taken += [was(bits.remembered(section)) for section in unseen]
            taken += [
                t.bit("placed", port.element) for port in run if self._is_placed_first(port, name)
            ]
        placed = all_of(choice("place", name), was(bits.clear(element.section)), none_of(*taken))
        return self._observer.let(t.bit("placed", name), placed)

    def _is_placed_first(self, port: Port, than: str) -> bool:
        return port.element < than and self._walks.is_detected(port)

    def _write_accidents(self, name: str, heads: dict[Port, Expr], comers: list[Expr]) -> None:
        was, plan, section = self._was, self._plan, self._plan.elements[name].section
        # A driver on sight closes up to what stands. Two trains that both move have met.
        standing = none_of(*map(self._before, map(self.moving, self._walks.ports(name))))
        closes_up = {
            entry: name in self.shared
            and all_of(self._comes_on_sight(plan.links.get(entry)), standing)
            for entry in heads
        }
        unwary = (all_of(head, no(closes_up[entry])) for entry, head in heads.items())
        hits = all_of(any_of(*unwary), was(covered(name)))
        self._observer.let(t.collision(name), any_of(hits, no(at_most_one(comers))))

        wrong: list[Expr] = []
        for entry, head in heads.items():
            behind = plan.links.get(entry)
            from_outside = behind is None or self._walks.section(behind) != section
            barred = from_outside and self._is_barred(section)
            wrong.append(all_of(head, any_of(no(self._lies_for(entry, when=True)), barred)))
        needed = list(self._walks.barriers.get(section, {}).items())
        if plan.elements[name].kind in ("point", "slip"):
            needed += [(name, position) for position in plan.devices[name].positions]
        moves = (all_of(was(t.lies(*each)), no(t.lies(*each))) for each in needed)
        under = all_of(covered(name), any_of(*moves))
        self._observer.let(t.derailment(name), any_of(*wrong, under))
