"""What the pen, the eraser and the hand do to the track."""

from collections.abc import Sequence
from itertools import pairwise

from autocombinator.editor.errors import EditError
from autocombinator.editor.graph import (
    SQUARE,
    TOUCH,
    Arm,
    Graph,
    Vertex,
    corners,
    dot,
    nearest_on,
    size,
)
from autocombinator.editor.junctions import LEG, is_leg, is_sharp, join_if_plain
from controller.station.plan import JOINS, Port

_ON_TRACK = 14


def draw(graph: Graph, line: Sequence[complex]) -> None:
    """It joins whatever it touches, and adds nothing where there is track already."""
    before = {vertex: len(vertex.arms) for vertex in graph.vertices}
    ends = [vertex for vertex in graph.vertices if len(vertex.arms) == 1]
    line = _rounded(graph, corners(line))
    if not sum(_lay(graph, start, finish) for start, finish in pairwise(line)):
        raise EditError("There is track there already.")
    _join_ends(graph, ends)
    new = [vertex for vertex in graph.vertices if vertex not in before]
    if any(len(vertex.arms) == 2 and is_sharp(vertex) for vertex in new):
        raise EditError("That bend is too sharp for a train. Turn a little at a time.")
    # A line that is made longer takes the name of its end along.
    gone = [vertex for vertex in ends if len(vertex.arms) > 1]
    come = [vertex for vertex in new if len(vertex.arms) == 1]
    if len(gone) == len(come) == 1:
        come[0].end = gone[0].end


def _join_ends(graph: Graph, ends: Sequence[Vertex]) -> None:
    for vertex in ends:
        if len(vertex.arms) == 2 and is_sharp(vertex):
            # Two lines that run together are points, which lack only their toe.
            onward = -min((arm.heading() for arm in vertex.arms), key=lambda way: abs(way.imag))
            _lay(graph, vertex.place, vertex.place + onward / size(onward) * SQUARE)
    for vertex in ends:
        if len(vertex.arms) == 2:
            join_if_plain(graph, vertex)


def _rounded(graph: Graph, line: list[complex]) -> list[complex]:
    """Cut off right angles, both at its own corners and where it leaves or meets a line."""
    for _ in range(2):
        way = _track_through(graph, line[0]) if len(line) > 2 else None
        if way is not None:
            out, onward = line[1] - line[0], line[2] - line[1]
            if _is_square(out, way) and _is_square(out, onward) and abs(onward) >= abs(out):
                line = corners([line[0], line[1] + onward / abs(onward) * abs(out), *line[2:]])
        line = line[::-1]
    closed = len(line) > 3 and abs(line[0] - line[-1]) <= TOUCH
    closed = closed and _track_through(graph, line[0]) is None
    around = [line[-2], *line] if closed else line
    places = [] if closed else [line[0]]
    for before, place, after in zip(around, around[1:], around[2:], strict=False):
        back, on = before - place, after - place
        if _is_square(back, on) and _track_through(graph, place) is None:
            cut = LEG if min(size(back), size(on)) > 1.5 * SQUARE else LEG / 2
            places += [place + step * min(0.4, cut / size(step)) for step in (back, on)]
        else:
            places.append(place)
    return [*places, places[0] if closed else line[-1]]


def _is_square(one: complex, other: complex) -> bool:
    return abs(dot(one, other)) < 1e-3 * abs(one) * abs(other)


def _track_through(graph: Graph, place: complex) -> complex | None:
    near = (arm for arm in graph.pieces() if _distance(arm, place) <= TOUCH)
    return next((arm.heading() for arm in near), None)


def _distance(arm: Arm, place: complex) -> float:
    return abs(nearest_on(arm.vertex.place, arm.far.place, place) - place)


def _lay(graph: Graph, start: complex, finish: complex) -> int:
    """One straight line. Returns how many pieces it has added."""
    step = finish - start
    if abs(step) <= TOUCH:
        return 0
    places = [start, finish]
    for arm in graph.pieces():
        one, other = ((v.place - start) / step for v in (arm.vertex, arm.far))
        met = [share for share in (one, other) if abs(share.imag * step) <= TOUCH]
        if not met and one.imag * other.imag < 0:
            met = [one + (other - one) * one.imag / (one.imag - other.imag)]
        places += [start + share * step for share in met if 0 < share.real < 1]
    places.sort(key=lambda place: abs(place - start))
    added = 0
    vertices = [graph.vertex_at(place) or graph.add(place) for place in places]
    for near, far in pairwise(vertices):
        if abs(far.place - near.place) > TOUCH and all(arm.far is not far for arm in near.arms):
            graph.connect(near, far, size(far.place - near.place) * graph.rate)
            added += 1
    return added


def piece_at(graph: Graph, place: complex) -> Arm:
    arm = min(graph.pieces(), key=lambda arm: _distance(arm, place), default=None)
    if arm is None or _distance(arm, place) > _ON_TRACK:
        raise EditError("There is no track there.")
    return arm


def erase(graph: Graph, name: str, place: complex | None) -> None:
    """A track, with the branches that led only to it; or the leg of a junction at that place."""
    plan, element = graph.plan, graph.plan.elements[name]
    if element.kind == "track":
        ports = [Port(name, "a"), Port(name, "b")]
        graph.remove(graph.arriving[ports[0]].run())
    else:
        middle = graph.middles[name]
        arm = middle.arms[-1]
        if place is not None:
            arm = min(middle.arms, key=lambda leg: min(_distance(a, place) for a in leg.run()))
        assert arm.port is not None
        ports = [arm.port]
        if element.kind == "crossing":
            ports += [port for port, _ in plan.ways_through(arm.port)]
        for port in ports:
            graph.remove(graph.arriving[port].run())
    for port in ports:
        if beyond := plan.links.get(port):
            _drop_stub(graph, beyond)


def _drop_stub(graph: Graph, port: Port) -> None:
    """Points need their toe, and a crossing both ends of a road that still leads somewhere."""
    kind, arm = graph.plan.elements[port.element].kind, graph.arriving[port]
    if kind == "track" or port.side == "toe" or arm not in arm.vertex.arms:
        return
    legs = [arm]
    if kind == "crossing":
        road = next(join[:2] for join in JOINS[kind] if port.side in join)
        legs = [graph.arriving[Port(port.element, str(side))] for side in road]
    if all(len(leg.vertex.arms) == 1 for leg in legs):
        for run in [leg.run() for leg in legs]:
            graph.remove(run)


def bridge(graph: Graph, name: str) -> None:
    """One road of a crossing passes over the other."""
    middle = graph.middles[name]
    graph.detach([arm for arm in middle.arms if arm.port and arm.port.side[1] == "2"], middle)


def swap_legs(graph: Graph, name: str) -> None:
    _, normal, reverse = graph.middles[name].arms
    normal.port, reverse.port = reverse.port, normal.port


def move(graph: Graph, places: Sequence[complex], by: complex) -> None:
    """The vertices at those places. Names and lengths stay. An end put on a line joins it."""
    held = [v for v in graph.vertices if any(abs(v.place - place) <= TOUCH for place in places)]
    moved = dict.fromkeys(held)
    for vertex in held:
        for arm in vertex.arms if vertex.is_junction else ():
            # Its legs come along, all but one that it shares with other points.
            run = arm.run()
            beyond = run[-1].twin.other
            if beyond is None or not is_leg(beyond):
                moved |= dict.fromkeys(piece.far for piece in run[:1])
    if not moved:
        raise EditError("There is nothing to move there.")
    steps = {arm: arm.step for vertex in moved for arm in vertex.arms}
    for vertex in moved:
        vertex.place += by
    if any(abs(was) > TOUCH and dot(arm.step, was) <= 0 for arm, was in steps.items()):
        raise EditError("That would fold the track back on itself. Move what lies beyond it first.")
    for vertex in [vertex for vertex in moved if len(vertex.arms) == 1]:
        met = graph.vertex_at(vertex.place, but=vertex)
        if met is not None and met not in moved:
            was_end = len(met.arms) == 1
            graph.hand_over(vertex.arms, met)
            _join_ends(graph, [met] * was_end)
