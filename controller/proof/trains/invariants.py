"""No collision and no derailment, proved a piece of the plan at a time.

Every head that runs belongs to a move, or has come in from an open end. Each of these claims the
elements ahead of it. A claimed element is empty and laid for its claimant, and has only the one.
"""

from collections import defaultdict
from collections.abc import Iterable

from controller.logic import bits
from controller.logic.life_cycles import SET, SETTING
from controller.program.expr import Expr, all_of, any_of, no, none_of
from controller.proof.circuit import running
from controller.proof.claims import Claim, Property, Unit, at_most_one, implies
from controller.proof.opening import Scene, Subject
from controller.proof.trains import state as t
from controller.proof.trains.authority import Authority
from controller.proof.trains.limits import state_limits
from controller.proof.trains.model import Trains
from controller.proof.trains.on_sight import Sight
from controller.proof.trains.undetected import Undetected
from controller.station.plan import Port


class Invariants:
    """A unit may assume this scan only of the units before it, so their order matters."""

    def __init__(self, scene: Scene) -> None:
        self._scene, self._observer, self._walks = scene, scene.observer, scene.walks
        self._plan, self._known = scene.station.plan, scene.known
        self._trains = Trains(scene)
        state_limits(scene, self._trains)
        self._sight = Sight(scene, self._trains)
        self._moves = [
            Authority(scene, self._trains, each)
            for each in scene.subjects
            if each.way.path.ports and each.way.start in self._trains.gates
        ]
        self._claiming: dict[str, list[Authority]] = defaultdict(list)
        self._starting: dict[Port, list[Authority]] = defaultdict(list)
        for move in self._moves:
            self._starting[move.start].append(move)
            for element in move.elements:
                self._claiming[element].append(move)
        self._inward: dict[str, list[list[Port]]] = defaultdict(list)
        """For each element, the places from which a train from an open end runs towards it."""
        for way in self._trains.ways_in.values():
            for index, port in enumerate(way):
                self._inward[port.element].append(way[:index])
        self._entry_ports = {port for way in self._trains.ways_in.values() for port in way}
        self._about: dict[object, list[Claim]] = defaultdict(list)

    def state(self) -> None:
        for section in self._plan.detected_sections:
            self._state_section(section)
        for name, device in self._plan.devices.items():
            if device.bars_trains:
                self._state_device(name)
        for gate in self._trains.gates:
            self._state_gate(gate)
        elements = {name: self._state_element(name) for name in self._plan.elements}
        gaps = Undetected(self._scene, self._trains, self._moves)
        unseen = [
            w for w in self._trains.ways_in.values() if not all(map(self._walks.is_detected, w))
        ]
        for way in self._trains.ways_in.values():
            if way not in unseen:
                self._state_way_in(way, self._unit())
        units = {m: self._unit([m.subject]) for m in self._moves if not m.followed}
        shared = self._unit([m.subject for m in gaps.moves]) if gaps.sections else None
        if shared:
            units |= dict.fromkeys(gaps.moves, shared)
            for way in unseen:
                self._state_way_in(way, shared)
        for move, unit in units.items():
            self._state_move(move, unit)
        for move in self._moves:
            self._state_back_to_back(move)
        for name in self._plan.elements:
            self._state_one_claim(name)

        if shared:
            self._state_undetected(gaps, shared)
        for name, unit in elements.items():
            self._give_to_element(name, unit)
        for move, unit in units.items():
            unit.given += self._of("one claim", move.elements)

    def _state_undetected(self, gaps: Undetected, unit: Unit) -> None:
        """What is remembered depends on several moves at once, so they are proved together."""
        for section, claims in gaps.state(unit).items():
            self._about["remembered", section] = claims
        names, links = gaps.elements, self._plan.links
        sections = dict.fromkeys(self._plan.elements[name].section for name in names)
        ports = [port for name in names for port in self._walks.ports(name) if port in links]
        unit.names.update(names, sections)
        unit.physical.update(links[port].element for port in ports)
        unit.opaque -= {t.enters("").kind, bits.set_again("").kind}
        near = dict.fromkeys(move for name in unit.physical for move in self._claiming[name])
        for kind in ("element", "exclusive", "one claim", "way in"):
            unit.given += self._of(kind, sorted(unit.physical))
        unit.given += [*self._of("section", sections), *self._known_of("apart", sections)]
        unit.given += self._of("gate", (p for port in ports for p in (port, links[port])))
        for move in near:
            unit.given += [*self._known["states", move.subject], *self._known["open", move.subject]]
            if move not in gaps.moves:
                unit.given += [*move.basics, *(c for facts in move.facts.values() for c in facts)]
                unit.given += self._about["opening", move]
                unit.bits.update(map(move.ahead, range(len(move.ports))))

    def _unit(self, subjects: Iterable[Subject] = (), physical: Iterable[str] = ()) -> Unit:
        unit = self._observer.unit([], list(dict.fromkeys(each.route for each in subjects)))
        unit.with_trains = True
        unit.physical.update(physical)
        return unit

    def _of(self, kind: str, things: Iterable[object]) -> list[Claim]:
        return [claim for thing in things for claim in self._about.get((kind, thing), ())]

    def _known_of(self, kind: str, things: Iterable[object]) -> list[Claim]:
        return [claim for thing in things for claim in self._known.get((kind, thing), ())]

    def _state_section(self, section: str) -> None:
        unit, occupied = self._unit(), self._trains.occupied
        unit.names.add(section)
        unit.opaque = frozenset([t.covered("").kind])
        empty = none_of(occupied(section), occupied(section, earlier=True))
        self._about["section", section] = [
            unit.lemma(implies(bits.clear(section), empty)),
            unit.invariant(implies(bits.clear(section), no(occupied(section)))),
        ]
        if self._scene.station.supervision:
            unit.invariant(implies(running(bits.clear(section)), no(occupied(section))))
        if self._observer.runs_for(steady := bits.was_steady(section), 0):
            self._about["section", section].append(
                unit.invariant(implies(steady, occupied(section)))
            )

    def _state_device(self, name: str) -> None:
        device, unit = self._plan.devices[name], self._unit()
        unit.physical.add(name)
        unit.opaque = frozenset([t.covered("").kind])
        unit.bits |= {bits.ready(name, p) for p in device.positions}
        unit.bits |= {bits.proved(name, p) for p in device.positions}
        unit.given += [*self._known["motors", name], *self._of("section", device.sections)]
        unit.invariant(at_most_one([t.lies(name, position) for position in device.positions]))
        clear = [
            no(self._trains.occupied(each) if self._plan.sections[each] else bits.remembered(each))
            for each in device.sections
        ]
        for position in device.positions:
            locked = (bits.device_locked(name, p) for p in device.positions if p != position)
            free = all_of(none_of(*locked), *clear)
            unit.invariant(implies(t.driven(name, position), free))
            unit.lemma(implies(bits.ready(name, position), t.lies(name, position)))
        self._about["device", name] = list(unit.claims)
        if not device.proved:
            unit.names.add(name)
            unit.opaque |= {bits.may_move("").kind, bits.called("").kind}
            unit.given += self._scene.readings.devices[name]
            for position in device.positions:
                sent = bits.sent(name, position)
                unit.invariant(implies(all_of(bits.assumed(name), sent), t.lies(name, position)))
                unit.invariant(
                    implies(
                        all_of(bits.throw_timer(name), sent, t.driven(name, position)),
                        t.lies(name, position),
                    )
                )

    def _state_gate(self, gate: Port) -> None:
        moves = self._starting[gate]
        lamp = self._scene.by_hand.get(gate.element, ())
        unit = self._unit([*(each.subject for each in moves), *lamp], [gate.element])
        unit.opaque = frozenset(
            bit.kind for bit in (t.covered(""), t.bit("joined"), t.passes(gate))
        )
        unit.bits |= {each.pending for each in moves}
        if signal := self._walks.signal_at.get(gate):
            unit.bits |= {bits.aspect(signal, a) for a in self._plan.signals[signal].all_aspects}
            sorts = (bits.open_, bits.one_ahead, bits.two_ahead, bits.calls_on)
            unit.bits |= {sort(signal) for sort in sorts}
        else:
            unit.bits |= {bits.hand_signal(gate.element), bits.hand_end(*gate)}
            unit.given += self._known_of("open", lamp)
            unit.given += self._of("device", [self._plan.links[gate].element])
        near = dict.fromkeys(map(self._walks.section, self._walks.in_sight_of(gate)))
        unit.given += self._of("section", near)
        unit.invariant(implies(t.may_pass(gate), any_of(*(each.pending for each in moves))))
        clear = all_of(*(self._plan.sections[s] and bits.clear(s) for s in near))
        unit.lemma(implies(clear, no(t.may_pass(gate))))
        for move in moves:
            self._sight.state_gate(move, unit)
        self._about["gate", gate] = list(unit.claims)

    def _entry_claim(self, element: str) -> list[Expr]:
        return [any_of(*map(t.running, before)) for before in self._inward[element] if before]

    def _state_element(self, name: str) -> Unit:
        moves, was, ports = self._claiming[name], self._observer.was, self._walks.ports(name)
        unit = self._unit([each.subject for each in moves], [name])
        behind = [self._plan.links[port] for port in ports if port in self._plan.links]
        unit.bits |= {t.bit(kind, *p) for p in behind for kind in ("crosses", "passes", "draws")}
        owners: dict[Port, list[Expr]] = defaultdict(list)
        for move in moves:
            places = move.places.get(name, [])
            for place in places:
                owners[move.ports[place]].append(move.on(place))
                unit.bits.add(t.bit("stopping", *move.key))
                unit.bits |= {t.bit("head", *move.key, str(place)), move.ahead(place)} - {
                    move.pending
                }
            if len(places) > 1:
                unit.bits.update(map(move.ahead, range(1, places[-1])))
            if move.followed:
                unit.bits.add(move.claim(name))
            comes = all_of(was(move.claim(name)), t.enters(name))
            own = any_of(
                *map(move.arrives, places), *(self._sight.draws_on(move, p) for p in places)
            )
            self._about["exclusive", (move, name)] = [unit.lemma(implies(comes, own))]
            self._about["exclusive", name] += self._about["exclusive", (move, name)]
        for port in ports:
            if (moving := self._trains.moving(port)) is not False:
                owned = port in self._entry_ports or any_of(*owners[port])
                claim = unit.invariant(implies(moving, t.covered(name), owned))
                self._about["element", name].append(claim)
        for before in filter(None, self._inward[name]):
            comes = all_of(any_of(*(was(t.running(port)) for port in before)), t.enters(name))
            self._about["exclusive", name].append(unit.lemma(implies(comes, t.crosses(before[-1]))))
            alone = implies(t.bit("comes in", *before[0]), no(t.enters(name)))
            self._about["exclusive", name].append(unit.lemma(alone))
        title = (
            name
            if self._plan.elements[name].kind == "track"
            else f"{self._plan.elements[name].kind} {name}"
        )
        unit.require(Property.NO_COLLISION, no(t.collision(name)), f"two trains meet on {title}")
        breach = f"a train is derailed on {title}"
        unit.require(Property.NO_DERAILMENT, no(t.derailment(name)), breach)
        return unit

    def _give_to_element(self, name: str, unit: Unit) -> None:
        plan, moves = self._plan, self._claiming[name]
        section = plan.elements[name].section
        behind = [plan.links[port] for port in self._walks.ports(name) if port in plan.links]
        unit.given += [*self._of("element", (p.element for p in behind)), *self._of("gate", behind)]
        unit.given += [*self._about["one claim", name], *self._about["way in", name]]
        unit.given += self._of("device", [name, *self._walks.barriers.get(section, ())])
        unit.given += self._of("section", [section])
        unit.physical.update(self._walks.barriers.get(section, ()))
        if self._walks.barriers.get(section):
            unit.given += self._known_of("states", (move.subject for move in moves))
        unit.given += [claim for move in moves for claim in move.facts[name]]
        unit.given += self._about["remembered", name]
        unit.bits |= {t.held(section), bits.section_locked(section)}
        unit.bits |= {
            bits.device_locked(d, p)
            for d in (name, *self._walks.barriers.get(section, ()))
            if d in plan.devices
            for p in plan.devices[d].positions
        }
        for way in self._trains.ways_in.values():
            if any(port.element == name for port in way):
                unit.bits.add(t.bit("comes in", *way[0]))
                sections = set(map(self._walks.section, way))
                unit.bits |= {sort(s) for s in sections for sort in (t.held, bits.section_locked)}
        for move in moves:
            if move.ports[-1].element == name and move.subject.way.path.against:
                unit.bits |= {t.passes(move.start), *map(move.ahead, range(1, len(move.ports)))}
                unit.given += [c for facts in move.facts.values() for c in facts]
                unit.given += self._of("device", [move.subject.way.path.against])
        for port in behind:
            if port in self._trains.draws_to:
                self._give_for_drawing_up(name, unit, port)

    def _give_for_drawing_up(self, name: str, unit: Unit, port: Port) -> None:
        """A train with no authority comes this way only if no move has a claim here."""
        gate, between = self._trains.draws_to[port]
        beyond = self._plan.links[gate].element
        unit.given += self._about["gate", gate]
        for move in self._claiming[name]:
            places = move.places.get(name, [])
            unit.given += self._about["gate", move.start] if move.backing else []
            if places and move.ports[places[0]] == between[-1]:
                unit.given += move.facts[port.element]
                unit.given += self._about["head", (move, places[0] - 1)]
                continue
            near = [port.element, beyond, *(each.element for each in between)]
            unit.bits |= {move.ahead(place) for place in range(1, len(move.ports))}
            unit.given += [claim for element in near for claim in move.facts.get(element, ())]
            unit.given += self._of("head", ((move, place) for place in range(len(move.ports))))
            unit.given += [*self._about["one claim", beyond], *self._about["back to back", move]]
        from_beyond = self._plan.links.get(self._walks.turned(self._plan.links[port]))
        if from_beyond and (opposite := self._trains.draws_to.get(from_beyond)):
            unit.given += self._about["gate", opposite[0]]
        for other in self._starting[gate]:
            unit.given += other.facts[beyond]
            unit.bits.update(map(other.ahead, range(1, other.places[beyond][-1] + 1)))

    def _state_way_in(self, way: list[Port], unit: Unit) -> None:
        """While a train runs in, no route takes any of the track that it has yet to leave."""
        sections = list(map(self._walks.section, way))
        moves = list(
            dict.fromkeys(m for port in way for m in self._scene.holding[self._walks.section(port)])
        )
        unit.routes = [*unit.routes, *(each.route for each in moves)]
        unit.physical.update(port.element for port in way)
        unit.names.update(sections)
        unit.given += [*self._known_of("takes", moves), *self._of("section", sections)]
        unit.given += self._of("exclusive", (port.element for port in way))
        unit.given += self._of("element", (port.element for port in way))
        for index, port in enumerate(way[:-1]):
            later = dict.fromkeys(sections[index:])
            locks = (
                each.holds(section) for section in later for each in self._scene.holding[section]
            )
            turned = (
                self._walks.turned(p) for p in way if self._walks.section(p) == sections[index]
            )
            leaving = (b for p in turned if self._observer.logic_has(b := bits.outbound(*p)))
            empty = (no(t.covered(p.element)) for p in way[index + 1 :])
            claim = unit.invariant(implies(t.running(port), none_of(*locks, *leaving), *empty))
            for each in way[index:]:
                self._about["way in", each.element].append(claim)

    def _state_move(self, move: Authority, unit: Unit) -> None:
        subject, plan = move.subject, self._plan
        unit.names.add(subject.route)
        unit.opaque = _JUDGEMENTS
        unit.physical.update(move.elements)
        unit.bits |= {
            t.passes(move.start),
            t.crosses(move.start),
            t.bit("joined", *min(move.start, plan.links[move.start])),
        }
        sections = dict.fromkeys((*move.sections, subject.way.berth or move.sections[0]))
        unit.bits |= {sort(section) for section in sections for sort in _READINGS}
        unit.given += [*self._known["open", subject], *self._known["states", subject]]
        unit.given += [*self._of("section", sections), *self._about["gate", move.start]]
        unit.given += self._of("exclusive", ((move, name) for name in move.elements))
        unit.given += self._of("element", move.places)
        positions = subject.table.route.positions
        devices = [
            d
            for d in positions
            if d in move.places
            or not sections.keys().isdisjoint(plan.devices[d].sections)
            or d == subject.way.path.against
        ]
        unit.given += self._of("device", devices)
        unit.physical.update(devices)
        unit.bits |= {bits.device_locked(name, positions[name]) for name in devices}
        self._sight.state_move(move, unit)
        move.state(unit)
        for place, port in enumerate(move.ports[:-1]):
            there = implies(move.head(place), t.running(port), t.covered(port.element))
            self._about["head", (move, place)] = [unit.invariant(there)]
        self._about["opening", move] = [move.state_opening(unit)]

    def _state_back_to_back(self, move: Authority) -> None:
        others = [
            m
            for p in self._scene.stretches.back_to_back(move.subject.table.move)
            for m in self._starting[p]
        ]
        if not others:
            return

        def in_hand(each: Authority) -> Expr:
            return any_of(each.pending, each.subject.table.is_(SETTING, SET))

        subjects = [each.subject for each in (move, *others)]
        unit = self._unit(subjects)
        unit.given += [claim for each in (move, *others) for claim in each.basics]
        unit.given += [*self._known_of("unopposed", subjects), *self._known_of("states", subjects)]
        apart = implies(in_hand(move), none_of(*map(in_hand, others)))
        self._about["back to back", move] = [unit.invariant(apart)]

    def _state_one_claim(self, name: str) -> None:
        moves, section = self._claiming[name], self._plan.elements[name].section
        claims = [*(move.claim(name) for move in moves), *self._entry_claim(name)]
        if len(claims) < 2 and name not in self._trains.shared:
            return
        unit = self._unit(each.subject for each in moves)
        unit.given += [*self._of("opening", moves), *self._known["apart", section]]
        unit.given += [*(move.facts[name][-1] for move in moves), *self._about["way in", name]]
        for way in self._trains.ways_in.values():
            if any(port.element == name for port in way):
                unit.physical.update(port.element for port in way)
                sections = set(map(self._walks.section, way))
                unit.bits |= {sort(s) for s in sections for sort in (t.held, bits.section_locked)}
        unit.invariant(at_most_one(claims))
        if name in self._trains.shared:
            self._sight.state_element(name, moves, unit)
        self._about["one claim", name] = list(unit.claims)


_READINGS = (bits.occupied, bits.empty, bits.was_occupied, bits.was_empty)
_JUDGEMENTS = frozenset(
    sort("").kind for sort in (bits.way_fit, bits.accepted, bits.layable, bits.laid, bits.set_again)
) | {t.enters("").kind}
