"""No train is sent against another on a single line, or into one that is running in (rule 12)."""

from collections import defaultdict
from collections.abc import Iterable

from controller.logic import bits
from controller.logic.life_cycles import ENTERED, SETTING
from controller.program.expr import Expr, all_of, any_of, no
from controller.proof import readings
from controller.proof.claims import Claim, Property, Unit, implies, seen
from controller.proof.opening import Scene, Subject
from controller.station.plan import Port


class Direction:
    """Make it before the units of the moves, which lean on its helpers."""

    def __init__(self, scene: Scene) -> None:
        self._scene, self._observer, self._walks = scene, scene.observer, scene.walks
        self._over: dict[Port, list[Subject]] = defaultdict(list)
        self._lies: dict[str, set[str]] = defaultdict(set)
        for each in scene.subjects:
            for port in each.way.path.ports:
                self._over[port].append(each)
            for leg in each.way.path.legs:
                for name, position in leg.points.items():
                    self._lies[name].add(position)
        oncoming = (port for each in scene.subjects for port in each.way.oncoming)
        self._headings = {p: self._heading(p) for p in dict.fromkeys(oncoming) if p in self._over}
        inward = (port for way in self._walks.ways_in.values() for port in way)
        self._outbound = {port: self._watch_outbound(port) for port in inward}

    def state(self, subject: Subject, unit: Unit) -> None:
        was, way, name = self._observer.was, subject.way, subject.route
        accepted = self._observer.rises(subject.table.active)

        def require(when: Expr, condition: Expr, breach: str) -> None:
            evidence = subject.is_open if when == subject.is_open else subject.table.active
            unit.require(Property.DIRECTION, implies(when, condition), breach, evidence)

        for port in way.oncoming:
            if port in self._headings:
                unit.given += self._headings[port]
                breach = f"{name} is set, though {port.element} is held for the other direction"
                require(accepted, no(seen("heading", *port)), breach)
        behind = self._scene.station.plan.links[subject.table.move.start]
        for other in self._scene.moves_at.get(behind, ()):
            awaits = all_of(was(other.table.locks[0]), no(was(bits.was_entered(*other.table.key))))
            breach = f"{name} is set back to back with {other.route}"
            require(self._observer.rises(subject.state(SETTING)), no(awaits), breach)

        held = {leg.section for leg in way.path.legs}
        ahead = {port.element for port in way.oncoming}
        commits = any(len(self._lies[point]) > 1 for leg in way.path.legs for point in leg.points)
        for end, way_in in self._walks.ways_in.items():
            sections = list(map(self._walks.section, way_in))
            when: Expr
            if met := [index for index, section in enumerate(sections) if section in held]:
                when, places = subject.is_open, way_in[: met[-1]]
                if end in self._walks.unseen_entries:
                    breach = f"{subject.title} is open towards {end}, where trains come in unseen"
                    require(when, False, breach)
            elif commits and way_in[0].element in ahead:
                when, places = accepted, [port for port in way_in if port.element in ahead]
            else:
                continue
            for port in (port for port in places if self._walks.section(port) not in held):
                unit.given += self._outbound[port]
                breach = f"{name} is set against a train that may be coming in from {end}"
                harmless = any_of(self._no_train(port, unit), seen("outbound", *port))
                require(when, harmless, breach)

    def _no_train(self, port: Port, unit: Unit) -> Expr:
        section = self._walks.section(port)
        unit.given += self._scene.readings.sections[section]
        return self._scene.readings.no_train(section)

    def _unit(self, port: Port, moves: Iterable[Subject]) -> Unit:
        names = [port.element, self._walks.section(port)]
        return self._observer.unit(names, [each.route for each in moves])

    def _heading(self, port: Port) -> list[Claim]:
        observer, moves, heading = self._observer, self._over[port], seen("heading", *port)
        unit, section = self._unit(port, moves), self._walks.section(port)
        held = (each.holds(section, observer.was) for each in moves)
        observer.let(heading, any_of(*held, all_of(heading, no(self._no_train(port, unit)))))
        belief = bits.heading(*port)
        return [unit.invariant(implies(heading, observer.if_present(belief)))]

    def _watch_outbound(self, inward: Port) -> list[Claim]:
        """A route took this train there, and the section has held it ever since."""
        observer, section = self._observer, self._walks.section(inward)
        (port, _), *_ = self._scene.station.plan.ways_through(inward)
        moves, leaving = self._over.get(port, []), seen("outbound", *inward)
        unit = self._unit(port, moves)
        sent = (
            all_of(observer.was(m.state(ENTERED)), m.holds(section, observer.was)) for m in moves
        )
        same = no(self._no_train(port, unit))
        if self._scene.station.plan.sections[section]:
            read = any_of(readings.occupied(section), readings.empty(section))
            same = all_of(same, read, no(self._scene.readings.comes_into(section)))
        observer.let(leaving, any_of(*sent, all_of(leaving, same)))
        belief = bits.outbound(*port)
        return [unit.invariant(implies(belief, leaving))] if observer.logic_has(belief) else []
