"""The plan as the page needs it: the panel's drawing, and the places that a pointer can take."""

from typing import Any

from autocombinator.editor.graph import Graph, Vertex
from autocombinator.editor.reading import Reading
from autocombinator.panel.diagram.svg import draw
from controller.station.model import Station


def picture_of(reading: Reading) -> dict[str, Any]:
    plan = reading.plan
    graph = Graph(plan, reading.layout)
    ports = {arm.vertex: port for port, arm in graph.arriving.items()}

    def vertex(each: Vertex) -> dict[str, Any]:
        kind, name = "bend", None
        if each.junction:
            kind, name = "junction", each.junction
        elif len(each.arms) == 1:
            kind, name = "end", each.end
        elif each.joint:
            port = ports[each]
            one, other = (plan.elements[p.element] for p in (port, plan.links[port]))
            parts = one.section != other.section and (one.detected or other.detected)
            kind, name = "break" if parts else "joint", str(port)
        way = each.arms[0].heading()
        return {"at": _xy(each.place), "way": _xy(way), "kind": kind, "name": name}

    return {
        "svg": draw(Station("", plan, {}, {}), reading.layout),
        "pieces": [
            {"from": _xy(arm.vertex.place), "to": _xy(arm.far.place), **arm.port._asdict()}
            for arm in graph.pieces()
            if arm.port
        ],
        "vertices": [vertex(each) for each in graph.vertices],
        "buffers": [name for name, end in plan.ends.items() if end.buffer],
    }


def _xy(place: complex) -> tuple[float, float]:
    return round(place.real, 3), round(place.imag, 3)
