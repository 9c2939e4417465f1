"""The `diagram` of a reshaped plan. What has not moved keeps its entries as they were written."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from autocombinator.editor.elements import Shape
from autocombinator.editor.graph import corners
from autocombinator.editor.reading import Data, Reading, port_in
from autocombinator.panel.diagram.geometry import through
from controller.station.plan import Port


def diagram_of(reading: Reading, shapes: Mapping[str, Shape], links: Mapping[Port, Port]) -> Data:
    plan = reading.plan
    moved = {n for n in (*plan.elements, *shapes) if _has_moved(reading, n, shapes.get(n))}
    # An element may have had its place from a neighbour.
    afresh = moved | {
        name
        for name in plan.elements
        for port in plan.ports(name)
        if port not in plan.diagram and plan.links.get(port, port).element in moved
    }

    def is_given(port: Port | None) -> bool:
        """A track's own entry has the place of this joint."""
        if port is None or shapes[port.element].kind != "track":
            return False
        return port.element in afresh or any(
            abs(complex(*place) * reading.scale - reading.layout[port][-1]) < 0.01
            for place in plan.diagram.get(port, ())[-1:]
        )

    def entries(shape: Shape) -> Iterator[tuple[str, Any]]:
        if shape.kind == "track":
            yield shape.name, _written(shape.lines["b"], reading.scale)
            return
        yield shape.name, _written(next(iter(shape.lines.values()))[:1], reading.scale)
        for side, line in shape.lines.items():
            if len(line) > 2 or not is_given(links.get(Port(shape.name, side))):
                yield f"{shape.name}.{side}", _written(line[1:], reading.scale)

    diagram: Data = {}
    for key, places in reading.data.get("diagram", {}).items():
        name = key if key in plan.elements else port_in(key).element
        if name not in afresh:
            diagram[key] = places
        elif name in shapes:
            diagram.update(entries(shapes[name]))
    for name, shape in shapes.items():
        if name in afresh:
            diagram.update(entries(shape))
    return diagram


def _has_moved(reading: Reading, name: str, shape: Shape | None) -> bool:
    element, layout = reading.plan.elements.get(name), reading.layout
    if not reading.is_placed or shape is None or element is None or shape.kind != element.kind:
        return True
    if shape.kind == "track":
        return shape.lines["b"] != corners(through(layout, Port(name, "a"), Port(name, "b")))
    return any(line != corners(layout[Port(name, side)]) for side, line in shape.lines.items())


def _written(line: list[complex], scale: float) -> Any:
    digits = max(0, 1 + math.ceil(math.log10(scale)))
    places = [
        [f"{round(number / scale, digits) + 0.0:.12g}" for number in (place.real, place.imag)]
        for place in line
    ]
    return places if len(places) > 1 else places[0]
