"""What it means where lines meet: points, a crossing or a slip, and how far their legs reach."""

import re
from itertools import combinations

from autocombinator.editor.errors import EditError
from autocombinator.editor.graph import SQUARE, TOUCH, Arm, Graph, Vertex, dot, extent, size
from controller.station.plan import Kind

LEG = SQUARE / 2
_HAIR = 1e-3


def settle(graph: Graph) -> None:
    """After track has come or gone: every junction has joints round it, and no others linger."""
    for vertex in list(graph.vertices):
        if vertex.junction and len(vertex.arms) == 2 and is_sharp(vertex):
            graph.detach(vertex.arms[:1], vertex)
    for vertex in graph.vertices:
        if vertex.junction and not vertex.is_junction:
            vertex.junction = None
            for joint in [arm.run()[-1].far for arm in vertex.arms]:
                join_if_plain(graph, joint)
    junctions = [vertex for vertex in graph.vertices if vertex.is_junction]
    for vertex in junctions:
        for arm in vertex.arms:
            if vertex.junction is None or not (arm.port and arm.port.element == vertex.junction):
                _end_leg(graph, arm)
    for vertex in graph.vertices:
        if vertex.is_bend and vertex.arms[0].run()[-1].far.is_bend:
            vertex.joint = True  # A ring has to begin somewhere.


def is_automatic(track: str) -> bool:
    """Whether its name is one that the editor gives."""
    return re.fullmatch(r"(track|road)\d+", track) is not None


def is_sharp(vertex: Vertex) -> bool:
    one, other = vertex.arms
    return dot(one.heading(), other.heading()) > _HAIR


def is_leg(arm: Arm) -> bool:
    """Whether it leads to a junction with no joint on the way."""
    return arm.run()[-1].far.is_junction


def join_if_plain(graph: Graph, vertex: Vertex) -> None:
    """Drop a joint that nothing asks for. Two tracks that someone has named stay two."""
    if len(vertex.arms) != 2:
        return
    vertex.joint = True
    named = [
        {
            port.element
            for piece in arm.run()
            if (port := piece.port)
            and graph.plan.elements[port.element].kind == "track"
            and not is_automatic(port.element)
        }
        for arm in vertex.arms
    ]
    two_names = all(named) and named[0] != named[1]
    vertex.joint = bool(vertex.signals) or any(map(is_leg, vertex.arms)) or two_names


def _end_leg(graph: Graph, arm: Arm) -> None:
    run = arm.run()
    whole, last = extent(run), run[-1].twin
    guarded = last.other is not None and last.other.signal is not None
    if last.vertex.is_junction and whole <= 3 * LEG + TOUCH:
        inner = graph.cut(arm, whole / 2)
    elif not last.vertex.is_junction and whole <= (2 if guarded else 1.5) * LEG + TOUCH:
        inner = last
    else:
        # As far as a bend close by, so that a signal before the points stands on the straight.
        bends = len(run) > 1 and dot(run[1].heading(), arm.heading()) < 1 - _HAIR
        reach = size(arm.step)
        to_bend = bends and LEG < reach <= min(SQUARE + TOUCH, whole - SQUARE)
        inner = graph.cut(arm, reach if to_bend else LEG)
    if arm.signal:
        if inner.other is None or inner.other.signal:
            raise EditError(f"Signal {arm.signal} is in the way. Move it, or join further along.")
        inner.other.signal, arm.signal = arm.signal, None


def ports_at(vertex: Vertex, was: Kind | None) -> tuple[Kind, dict[str, Arm]]:
    """The kind of a new junction, and the arm of each of its ports, judged by their angles."""
    heading = {arm: arm.heading() for arm in vertex.arms}

    def closeness(pair: tuple[Arm, Arm]) -> float:
        return dot(heading[pair[0]], heading[pair[1]])

    pairs = sorted(combinations(vertex.arms, 2), key=closeness)
    if len(vertex.arms) > 4:
        raise EditError("At most four tracks can meet at one place. Join a square further along.")
    too_many = "Three tracks cannot leave on the same side. Join a square further along."
    if len(vertex.arms) == 3:
        if closeness(pairs[2]) - closeness(pairs[1]) < _HAIR:
            raise EditError("A train cannot turn at a right angle. Join the line at a slant.")
        if closeness(pairs[1]) > _HAIR:
            raise EditError(too_many)
        toe = next(arm for arm in vertex.arms if arm not in pairs[2])
        normal, reverse = sorted(pairs[2], key=lambda arm: closeness((toe, arm)))
        return "point", {"toe": toe, "normal": normal, "reverse": reverse}

    def rest(pair: tuple[Arm, Arm]) -> tuple[Arm, Arm]:
        one, other = (arm for arm in vertex.arms if arm not in pair)
        return one, other

    straightest = min(pairs, key=lambda pair: closeness(pair) + closeness(rest(pair)))
    roads = sorted((straightest, rest(straightest)), key=lambda road: abs(heading[road[0]].imag))
    if max(map(closeness, roads)) > -_HAIR:
        raise EditError(too_many)
    a1, b1 = sorted(roads[0], key=lambda arm: heading[arm].real)
    b2, a2 = sorted(roads[1], key=lambda arm: closeness((a1, arm)))
    # Points that gain a fourth leg keep their choice of ways.
    return "slip" if was == "point" else "crossing", {"a1": a1, "b1": b1, "a2": a2, "b2": b2}
