"""Putting signals, section breaks and level crossings on the track, and taking them off."""

from autocombinator.editor.errors import EditError
from autocombinator.editor.graph import SQUARE, TOUCH, Arm, Graph, Vertex, dot, extent, nearest_on
from autocombinator.editor.junctions import LEG, is_leg
from autocombinator.editor.tools import piece_at

ROAD = LEG
"""How wide a level crossing is drawn."""


def _vertex_on_track(graph: Graph, place: complex) -> Vertex:
    arm = piece_at(graph, place)
    on = nearest_on(arm.vertex.place, arm.far.place, place)
    if any(v.is_junction and abs(v.place - on) < 6 for v in (arm.vertex, arm.far)):
        raise EditError("That is the middle of a junction. Choose a place beside it.")
    return graph.split(arm, on)


def _on_leg(vertex: Vertex) -> Arm | None:
    """If it lies inside a junction's leg, the arm that leads outwards."""
    inwards = next((arm for arm in vertex.arms if vertex.is_bend and is_leg(arm)), None)
    return inwards and inwards.other


def put_signal(graph: Graph, name: str, place: complex, heading: complex) -> Arm:
    """`heading` is that of the trains which it stops. One that is moved takes its joint along."""
    old = next((arm for v in graph.vertices for arm in v.arms if arm.signal == name), None)
    if old:
        old.signal = None
    vertex = _vertex_on_track(graph, place)
    arm = min(vertex.arms, key=lambda arm: dot(arm.heading(), heading))
    if outwards := _on_leg(vertex):
        last = outwards.run()[-1].twin
        arm = (last.other or last) if arm is outwards else last
    elif vertex.is_bend:
        vertex.joint = True
        for side in vertex.arms:
            last = side.run()[-1].twin
            beyond = last.other
            if beyond is None or last.vertex.signals or last.vertex is vertex:
                continue
            # A scrap of track between a signal and its points belongs with the points.
            scrap = side is not arm and is_leg(beyond) and extent(side.run()) <= SQUARE + TOUCH
            if scrap or (old and old.vertex is last.vertex):
                _give(side, beyond)
    if arm.signal:
        raise EditError(f"Signal {arm.signal} stands there already.")
    arm.signal = name
    return arm


def _give(arm: Arm, beyond: Arm) -> None:
    """Give a run to the element beyond the joint at which it finishes."""
    for piece in arm.run():
        piece.port, piece.twin.port = beyond.port, beyond.twin.port
    beyond.vertex.joint = False


def turn_signal(graph: Graph, name: str) -> None:
    arm = graph.arriving[graph.plan.signals[name].at]
    if arm.other is None:
        raise EditError("The line ends there, so no train could come from the other side.")
    arm.signal, arm.other.signal = arm.other.signal, name


def put_joint(graph: Graph, place: complex) -> Vertex:
    vertex = _vertex_on_track(graph, place)
    if outwards := _on_leg(vertex):
        vertex = outwards.run()[-1].far
    if len(vertex.arms) == 1:
        raise EditError("The line ends there. A section break needs track on both sides.")
    vertex.joint = True
    return vertex


def put_road(graph: Graph, place: complex) -> Arm:
    """Cut out a short track for a level crossing. Returns one of its pieces."""
    vertex = _vertex_on_track(graph, place)
    arms = [arm for arm in vertex.arms if not is_leg(arm)]
    if not arms or _on_leg(vertex):
        raise EditError("A level crossing needs plain track. Choose a place clear of the points.")
    if not vertex.is_bend:
        arm = max(arms, key=lambda arm: extent(arm.run()))
        if extent(arm.run()) > 1.5 * ROAD:
            graph.cut(arm, ROAD)
        return arm
    for arm in arms:
        if extent(arm.run()) > 0.75 * ROAD:
            graph.cut(arm, ROAD / 2)
    return arms[0]
