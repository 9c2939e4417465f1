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
from controller.proof.trains import state as t
from controller.proof.trains.accidents import write_accidents
from controller.proof.trains.entries import write_entries, write_placing
from controller.proof.trains.ground import Ground
from controller.proof.trains.lineside import write_device, write_gate
from controller.proof.trains.state import choice, covered, running
from controller.station.plan import Port


class Trains:
    def __init__(self, scene: Scene) -> None:
        plan, observer = scene.station.plan, scene.observer
        self.ground = ground = Ground(scene)
        self._plan, self._walks = plan, scene.walks
        self._observer, self._was, self._moves_at = observer, observer.was, scene.moves_at
        self.limits: dict[tuple[Port, ...], Bit] = {}
        """By a way that ends at points: its train's authority ends there too."""
        self._limited: dict[Port, list[Bit]] = defaultdict(list)
        self._own_tail: dict[Port, list[Expr]] = defaultdict(list)
        self._in_a_loop: set[Expr] = set()
        for each in scene.subjects:
            self._note_way(each.way)
        self._comes_in = write_entries(ground)
        for gate in ground.gates:
            write_gate(ground, gate)
        for device in plan.devices.values():
            if device.bars_trains:
                write_device(ground, device)
        for name in plan.elements:
            self._write_element(name)
        for section, detected in plan.sections.items():
            observer.let(t.held(section), bits.section_locked(section))
            if detected:
                observer.readings[bits.track_read(section)] = True
                observer.readings[bits.track_clear(section)] = no(ground.occupied(section))

    def _note_way(self, way: Way) -> None:
        ports, was = way.path.ports, self._was
        last_seen: dict[str, int] = {}
        for index, port in enumerate(ports):
            if port.element in last_seen:
                loop = [self.ground.joined(p) for p in ports[last_seen[port.element] : index - 1]]
                self._in_a_loop.update(loop)
                self._own_tail[ports[index - 1]].append(all_of(*map(self.ground.before, loop)))
            last_seen[port.element] = index
        key = (way.start, *ports)
        if way.path.against and ports and key not in self.limits:
            # An authority that is given while points lie against it ends there, for good.
            limit = t.bit("limit", ports[-1].element, str(len(self.limits)))
            lying = (was(t.lies(*each)) for leg in way.path.legs for each in leg.points.items())
            positions = self._plan.devices[way.path.against].positions
            against = all_of(
                any_of(*(was(t.lies(way.path.against, p)) for p in positions)),
                no(self.ground.lies_for(self._plan.links[ports[-1]], earlier=True)),
            )
            given = all_of(t.passes(way.start), *lying, against)
            runs = any_of(*(was(running(port)) for port in ports[:-1]))
            self.limits[key] = self._observer.let(limit, any_of(given, all_of(limit, runs)))
            self._limited[ports[-1]].append(limit)

    def _may_turn(self, port: Port) -> Expr:
        """A train with no authority may move this way, towards a signal that it has seen open."""
        if port not in self.ground.draws_to:
            return False
        gate, between = self.ground.draws_to[port]
        locked = [self._was(t.held(self._walks.section(p))) for p in (port, between[-1])]
        # One that is called out over the points on which it stands goes that way, or not at all.
        out = self.ground.called_over[port.element]
        called = (
            all_of(self._was(t.may_pass(g)), self._was(t.on_sight(g))) for g in out if g != gate
        )
        free = all_of(
            not self.ground.strict or none_of(*locked, self._is_being_left(port)), none_of(*called)
        )
        return all_of(self._was(t.may_pass(gate)), free)

    def _is_being_left(self, port: Port) -> Expr:
        """The track beyond these points has a train that is not yet known to have left it."""
        moves = () if self._walks.is_plain(port) else self._moves_at.get(self._plan.links[port], ())
        gone = ((each.table.active, bits.drawn_clear(*each.table.key)) for each in moves)
        was, known = self._was, self._observer.logic_has
        return any_of(*(all_of(was(active), no(was(bit))) for active, bit in gone if known(bit)))

    def _draws(self, port: Port) -> Expr:
        return port in self.ground.draws_to and t.bit("draws", *port)

    def _moves_out(self, port: Port) -> Expr:
        crosses = (self.ground.can_run(port) or port in self.ground.gates) and t.crosses(port)
        return any_of(crosses, self._draws(port))

    def _write_port(self, port: Port) -> None:
        observer, was, name = self._observer, self._was, port.element
        go, other = choice("go", *port), self._plan.links[port]
        runs = all_of(
            go, self.ground.can_run(port) and was(running(port)), none_of(*self._own_tail[port])
        )
        observer.let(t.crosses(port), any_of(runs, port in self.ground.gates and t.passes(port)))
        if port in self.ground.draws_to:
            taken = (covered(each.element) for each in self.ground.draws_to[port][1])
            free = none_of(
                *map(
                    self.ground.before,
                    (self.ground.joined(port), *self.ground.heads_on(name), *taken),
                )
            )
            there = all_of(was(covered(name)), self.ground.lies_for(port, earlier=True))
            observer.let(t.bit("draws", *port), all_of(go, there, free, self._may_turn(port)))
        joined = self.ground.joined(port)
        if isinstance(joined, Bit) and port < other:
            divides = all_of(choice("divide", *port), self._may_divide(port))
            parts = any_of(t.bit("leaves", name), t.bit("leaves", other.element), divides)
            made = any_of(self._moves_out(port), self._moves_out(other))
            observer.let(joined, any_of(made, all_of(joined, no(parts))))
        if self.ground.strict:
            moves = any_of(t.toward(port), self._moves_out(port), self._may_turn(port))
            observer.let(t.toward(port), all_of(joined, moves))

    def _may_divide(self, port: Port) -> Expr:
        """A train may leave vehicles behind at this joint."""
        if self.ground.joined(port) in self._in_a_loop:
            return False
        if not self.ground.strict:
            return True
        return any_of(*(self._may_leave_vehicles(each) for each in (port, self._plan.links[port])))

    def _may_leave_vehicles(self, port: Port) -> Expr:
        """Among gaps: only in a berth that can be shared, and only as it goes out by this port."""
        if (gate := self.ground.berth_of.get(port)) is None:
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
                heads[port] = (
                    self.ground.can_run(behind) or behind in self.ground.gates
                ) and t.crosses(behind)
            elif plan.elements[name].kind == "track":
                heads[port] = self._comes_in.get(self._walks.turned(port), False)
        for port in ports:
            self._write_head(port, heads)

        comers = [*heads.values(), *(self._draws(plan.links[port]) for port in linked)]
        observer.let(
            t.enters(name), any_of(*comers, write_placing(self.ground, name, self._comes_in))
        )
        joints = [self.ground.before(self.ground.joined(port)) for port in linked]
        pulled = (
            any_of(no(joint), was(t.toward(port)))
            for port, joint in zip(linked, joints, strict=True)
            if self.ground.strict
        )
        busy = any_of(*map(was, self.ground.heads_on(name)), *map(self._moves_out, linked))
        leaves = all_of(choice("leave", name), no(busy), at_most_one(joints), *pulled)
        observer.let(t.bit("leaves", name), leaves)
        stays = all_of(covered(name), no(t.bit("leaves", name)))
        observer.let(covered(name), any_of(t.enters(name), stays))
        write_accidents(self.ground, name, heads, comers)

    def _write_head(self, port: Port, heads: dict[Port, Expr]) -> None:
        let, links, name = self._observer.let, self._plan.links, port.element
        ways = {
            entry: all_of(heads.get(entry, False), at is None or self._was(t.lies(name, at)))
            for entry, at in self._plan.ways_through(port)
        }
        arrives = any_of(*ways.values())
        if self.ground.can_run(port):
            stays = all_of(running(port), none_of(t.crosses(port), choice("stop", *port)))
            let(running(port), any_of(all_of(arrives, none_of(*self._limited[port])), stays))
            if port in self.ground.sighted:
                comes = (
                    all_of(e, self.ground.comes_on_sight(links.get(p))) for p, e in ways.items()
                )
                kept = all_of(t.sighted(port), running(port), no(t.crosses(port)))
                let(t.sighted(port), any_of(*comes, kept))
        elif self.ground.moving(port) is not False:
            stays = all_of(t.arriving(port), covered(name), no(choice("stand", *port)))
            let(t.arriving(port), any_of(arrives, stays))
