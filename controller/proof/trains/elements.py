"""Each element has one claimant at most, and no accident happens on it."""

from collections import defaultdict

from controller.logic import bits
from controller.program.expr import Expr, all_of, any_of, no
from controller.proof.claims import Property, Unit, at_most_one, implies
from controller.proof.trains import state as t
from controller.proof.trains.units import Units
from controller.station.plan import Port


def state_element(units: Units, name: str) -> Unit:
    moves, was, ports = units.claiming[name], units.observer.was, units.walks.ports(name)
    unit = units.new([each.subject for each in moves], [name])
    behind = [units.plan.links[port] for port in ports if port in units.plan.links]
    unit.bits |= {t.bit(kind, *p) for p in behind for kind in ("crosses", "passes", "draws")}
    owners: dict[Port, list[Expr]] = defaultdict(list)
    for move in moves:
        places = move.places.get(name, [])
        for place in places:
            owners[move.ports[place]].append(move.on(place))
            unit.bits.add(t.bit("stopping", *move.key))
            unit.bits |= {t.bit("head", *move.key, str(place)), move.ahead(place)} - {move.pending}
        if len(places) > 1:
            unit.bits.update(map(move.ahead, range(1, places[-1])))
        if move.followed:
            unit.bits.add(move.claim(name))
        comes = all_of(was(move.claim(name)), t.enters(name))
        own = any_of(*map(move.arrives, places), *(units.sight.draws_on(move, p) for p in places))
        units.about["exclusive", (move, name)] = [unit.lemma(implies(comes, own))]
        units.about["exclusive", name] += units.about["exclusive", (move, name)]
    for port in ports:
        if (moving := units.ground.moving(port)) is not False:
            owned = port in units.entry_ports or any_of(*owners[port])
            claim = unit.invariant(implies(moving, t.covered(name), owned))
            units.about["element", name].append(claim)
    for before in filter(None, units.inward[name]):
        comes = all_of(any_of(*(was(t.running(port)) for port in before)), t.enters(name))
        units.about["exclusive", name].append(unit.lemma(implies(comes, t.crosses(before[-1]))))
        alone = implies(t.bit("comes in", *before[0]), no(t.enters(name)))
        units.about["exclusive", name].append(unit.lemma(alone))
    title = (
        name
        if units.plan.elements[name].kind == "track"
        else f"{units.plan.elements[name].kind} {name}"
    )
    unit.require(Property.NO_COLLISION, no(t.collision(name)), f"two trains meet on {title}")
    breach = f"a train is derailed on {title}"
    unit.require(Property.NO_DERAILMENT, no(t.derailment(name)), breach)
    return unit


def give_to_element(units: Units, name: str, unit: Unit) -> None:
    plan, moves = units.plan, units.claiming[name]
    section = plan.elements[name].section
    behind = [plan.links[port] for port in units.walks.ports(name) if port in plan.links]
    unit.given += [*units.of("element", (p.element for p in behind)), *units.of("gate", behind)]
    unit.given += [*units.about["one claim", name], *units.about["way in", name]]
    unit.given += units.of("device", [name, *units.walks.barriers.get(section, ())])
    unit.given += units.of("section", [section])
    unit.physical.update(units.walks.barriers.get(section, ()))
    if units.walks.barriers.get(section):
        unit.given += units.known_of("states", (move.subject for move in moves))
    unit.given += [claim for move in moves for claim in move.facts[name]]
    unit.given += units.about["remembered", name]
    unit.bits |= {t.held(section), bits.section_locked(section)}
    unit.bits |= {
        bits.device_locked(d, p)
        for d in (name, *units.walks.barriers.get(section, ()))
        if d in plan.devices
        for p in plan.devices[d].positions
    }
    for way in units.ground.ways_in.values():
        if any(port.element == name for port in way):
            unit.bits.add(t.bit("comes in", *way[0]))
            sections = set(map(units.walks.section, way))
            unit.bits |= {sort(s) for s in sections for sort in (t.held, bits.section_locked)}
    for move in moves:
        if move.ports[-1].element == name and move.subject.way.path.against:
            unit.bits |= {t.passes(move.start), *map(move.ahead, range(1, len(move.ports)))}
            unit.given += [c for facts in move.facts.values() for c in facts]
            unit.given += units.of("device", [move.subject.way.path.against])
    for port in behind:
        if port in units.ground.draws_to:
            _give_for_drawing_up(units, name, unit, port)


def _give_for_drawing_up(units: Units, name: str, unit: Unit, port: Port) -> None:
    """A train with no authority comes this way only if no move has a claim here."""
    gate, between = units.ground.draws_to[port]
    beyond = units.plan.links[gate].element
    unit.given += units.about["gate", gate]
    for move in units.claiming[name]:
        places = move.places.get(name, [])
        unit.given += units.about["gate", move.start] if move.backing else []
        if places and move.ports[places[0]] == between[-1]:
            unit.given += move.facts[port.element]
            unit.given += units.about["head", (move, places[0] - 1)]
            continue
        near = [port.element, beyond, *(each.element for each in between)]
        unit.bits |= {move.ahead(place) for place in range(1, len(move.ports))}
        unit.given += [claim for element in near for claim in move.facts.get(element, ())]
        unit.given += units.of("head", ((move, place) for place in range(len(move.ports))))
        unit.given += [*units.about["one claim", beyond], *units.about["back to back", move]]
    from_beyond = units.plan.links.get(units.walks.turned(units.plan.links[port]))
    if from_beyond and (opposite := units.ground.draws_to.get(from_beyond)):
        unit.given += units.about["gate", opposite[0]]
    for other in units.starting[gate]:
        unit.given += other.facts[beyond]
        unit.bits.add(other.claim(beyond))
        unit.bits.update(map(other.ahead, range(1, other.places[beyond][-1] + 1)))


def state_one_claim(units: Units, name: str) -> None:
    moves, section = units.claiming[name], units.plan.elements[name].section
    claims = [*(move.claim(name) for move in moves), *_entry_claim(units, name)]
    if len(claims) < 2 and name not in units.ground.shared:
        return
    unit = units.new(each.subject for each in moves)
    unit.given += [*units.of("opening", moves), *units.known["apart", section]]
    unit.given += [*(move.facts[name][-1] for move in moves), *units.about["way in", name]]
    for way in units.ground.ways_in.values():
        if any(port.element == name for port in way):
            unit.physical.update(port.element for port in way)
            sections = set(map(units.walks.section, way))
            unit.bits |= {sort(s) for s in sections for sort in (t.held, bits.section_locked)}
    unit.invariant(at_most_one(claims))
    if name in units.ground.shared:
        units.sight.state_element(name, moves, unit)
    units.about["one claim", name] = list(unit.claims)


def _entry_claim(units: Units, element: str) -> list[Expr]:
    return [any_of(*map(t.running, before)) for before in units.inward[element] if before]
