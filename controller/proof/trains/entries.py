"""How a train appears in the model: it comes in at an open end, or is put on by hand."""

from controller.logic import bits
from controller.program.expr import Bit, Expr, all_of, none_of
from controller.proof.trains import state as t
from controller.proof.trains.ground import Ground
from controller.proof.trains.state import choice, covered, running
from controller.station.plan import Port


def write_entries(ground: Ground) -> dict[Port, Bit]:
    """Only when the way to the first signal is clear and free, and no train runs towards it."""
    comes_in: dict[Port, Bit] = {}
    for way in ground.ways_in.values():
        sections = dict.fromkeys(map(ground.walks.section, way))
        coming = ground.walks.run_up(ground.walks.turned(way[0]))
        taken = [
            *(ground.occupied(section, earlier=True) for section in sections),
            *(ground.was(t.held(section)) for section in sections),
            *(ground.is_barred(section, or_moving=True) for section in sections),
            *(ground.was(running(port)) for port in coming if ground.can_run(port)),
            *(
                comes_in[other[0]]
                for other in ground.ways_in.values()
                if other[0] in comes_in
                and not sections.keys().isdisjoint(map(ground.walks.section, other))
            ),
        ]
        sent = all_of(choice("send", *way[0]), none_of(*taken))
        comes_in[way[0]] = ground.observer.let(t.bit("comes in", *way[0]), sent)
    return comes_in


def write_placing(ground: Ground, name: str, comes_in: dict[Port, Bit]) -> Expr:
    """By hand: on plain track that shows clear and free, with no train running towards it."""
    element, walks, was = ground.plan.elements[name], ground.walks, ground.was
    if not (element.detected and walks.is_plain(Port(name, "a"))):
        return False
    run = [port for side in "ab" for port in walks.run_up(Port(name, side))]
    taken: list[Expr] = [was(t.held(element.section))]
    taken += [was(running(port)) for port in run if ground.can_run(port)]
    taken += [comes_in.get(port, False) for port in run]
    if unseen := [port.element for port in run if not walks.is_detected(port)]:
        ports = (port for each in run for port in walks.ports(each.element))
        beside = (ground.plan.links[port] for port in ports if port in ground.gates)
        taken += [was(t.held(walks.section(port))) for port in beside]
        taken += [was(covered(port.element)) for port in run]
        taken += [was(bits.remembered(section)) for section in unseen]
        taken += [
            t.bit("placed", port.element) for port in run if _is_placed_first(ground, port, name)
        ]
    placed = all_of(choice("place", name), was(bits.clear(element.section)), none_of(*taken))
    return ground.observer.let(t.bit("placed", name), placed)


def _is_placed_first(ground: Ground, port: Port, than: str) -> bool:
    return port.element < than and ground.walks.is_detected(port)
