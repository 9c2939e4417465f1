"""Where on the plan trains wait, run and close up, and how to say that one is there."""

from collections import defaultdict

from controller.logic import bits
from controller.program.expr import Bit, Expr, all_of, any_of, no
from controller.proof.opening import Scene
from controller.proof.trains import state as t
from controller.proof.trains.state import covered, running
from controller.station.plan import Port


class Ground:
    def __init__(self, scene: Scene) -> None:
        """The scene's moves only say where to look for what a driver can see for himself: points
        that lie against him, his own tail, and vehicles that stand in his way."""
        station, walks, observer = scene.station, scene.walks, scene.observer
        moves, stretches = scene.subjects, scene.stretches
        self.plan, self.walks, self.observer = station.plan, walks, observer
        plan, self.was = station.plan, observer.was
        self.strict = not all(plan.sections.values())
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
            run = walks.run_up(gate, from_points=True)
            self.draws_to |= {port: (gate, run[:at]) for at, port in enumerate(run) if at}

        on_sight = [each for each in moves if each.table.onto_occupied is not False]
        self.sighted = {port for each in on_sight for port in each.way.path.ports}
        """Where a head may run that was let in on sight."""
        self.overhung = {each.way.start for each in on_sight if each.table.move.under_tail}
        """The signals beyond which a train may stand when it is called out."""
        self.called_over: dict[str, dict[Port, None]] = defaultdict(dict)
        """For points: the signals that can call a train out over them."""
        for each in (each for each in on_sight if each.table.move.under_tail):
            for port in each.way.path.ports:
                if not walks.is_plain(port):
                    self.called_over[port.element][each.way.start] = None
        self.shared = {
            port.element
            for each in on_sight
            for port in each.way.path.ports
            if each.table.move.under_tail or each.is_on_last_track(walks.section(port))
        }
        """The elements onto which a train may be let though they are covered."""
        self.berth_of = {
            port: gate
            for gate in self.gates
            if gate in walks.signal_at and stretches.can_be_shared(gate)
            for port in walks.berth(gate)
        }
        """Where vehicles may be left: the signal that ends each such berth."""
        self._entering = {port for way in walks.ways_in.values() for port in way}

    def occupied(self, section: str, earlier: bool = False) -> Expr:
        each = map(covered, self.walks.elements_of[section])
        return any_of(*(map(self.was, each) if earlier else each))

    def joined(self, port: Port) -> Expr:
        """A train lies across the joint at this port."""
        other = self.plan.links.get(port)
        return other is not None and t.bit("joined", *min(port, other))

    def can_run(self, port: Port) -> bool:
        """A head that gets here need not stop."""
        return port not in self._stops

    def moving(self, port: Port) -> Expr:
        """A head is on the element, and may be moving towards this port."""
        if self.can_run(port):
            return running(port)
        return port.element in self.shared and port not in self._entering and t.arriving(port)

    def before(self, expr: Expr) -> Expr:
        return self.was(expr) if isinstance(expr, Bit) else expr

    def heads_on(self, element: str) -> list[Bit]:
        return [running(port) for port in self.walks.ports(element) if self.can_run(port)]

    def lies_for(self, entry: Port, earlier: bool = False) -> Expr:
        needs = (position for _, position in self.plan.ways_through(entry))
        lying = (position is None or t.lies(entry.element, position) for position in needs)
        return any_of(*(map(self.before, lying) if earlier else lying))

    def is_barred(self, section: str, or_moving: bool = False) -> Expr:
        barred: list[Expr] = []
        for name, passable in self.walks.barriers.get(section, {}).items():
            barred.append(no(self.was(t.lies(name, passable))))
            if or_moving:
                barred += [self.was(t.driven(name, p)) for p in self.plan.devices[name].positions]
        return any_of(*barred)

    def comes_on_sight(self, port: Port | None) -> Expr:
        """The head that leaves by this port was let in on sight."""
        if port is None:
            return False
        was, runs = self.was, port in self.sighted and self.can_run(port)
        sight = self.observer.defines(t.on_sight(port)) and t.on_sight(port)
        return any_of(self.before(sight), runs and all_of(was(running(port)), was(t.sighted(port))))
