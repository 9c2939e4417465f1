"""The `diagram` of a description, as a line of places for each port that it names."""

from collections.abc import Callable, Mapping, Sequence

from controller.station.faults import Findings, Where
from controller.station.plan import JOINS, MIDDLE, Diagram, Element, Place, Port


def read_diagram(
    entries: Mapping[str, Sequence[Place]],
    elements: Mapping[str, Element],
    find_port: Callable[[Where, str], Port | None],
    findings: Findings,
) -> Diagram:
    diagram: dict[Port, tuple[Place, ...]] = {}
    for key, places in entries.items():
        where = ("diagram", key)
        lines: dict[Port, Sequence[Place]] = {}
        if key not in elements or _is_port(key, elements):
            if port := find_port(where, key):
                lines = {port: places}
        elif (kind := elements[key].kind) == "track" and len(places) > 1:
            lines = {Port(key, "a"): places[:1], Port(key, "b"): places[1:]}
        elif kind == "track":
            advice = "List its places from a to b, as in [[0, 0], [4, 0], [5, 1]]"
            findings.fault(where, f"Track {key} is drawn at one place", advice)
        elif len(places) == 1:
            lines = {Port(key, MIDDLE): places}
        else:
            advice = "Give one [x, y] for its middle. The bends of a leg go with its port"
            findings.fault(where, f"{kind.capitalize()} {key} is drawn at several places", advice)
        for port, line in lines.items():
            if port in diagram:
                findings.fault(where, f"Port {port} is drawn twice", "Remove one")
            diagram[port] = tuple(line)
    return diagram


def _is_port(key: str, elements: Mapping[str, Element]) -> bool:
    """An element may be named like a port of another. The port is then meant."""
    name, _, side = key.rpartition(".")
    element = elements.get(name.strip())
    return element is not None and any(side.strip().lower() in j[:2] for j in JOINS[element.kind])
