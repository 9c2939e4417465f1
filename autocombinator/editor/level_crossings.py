"""A level crossing is a barrier, over a short track of its own in each line that it crosses."""

from autocombinator.editor import lineside
from autocombinator.editor.errors import EditError
from autocombinator.editor.graph import SQUARE
from autocombinator.editor.junctions import join_if_plain
from autocombinator.editor.reading import TABLES, Reading, Thing, put
from autocombinator.editor.references import Fates, follow, rename_element
from autocombinator.editor.writing import Writing
from controller.station.plan import Port

_WARNING = "5s"


def roads_of(reading: Reading, device: str) -> list[str]:
    sections = reading.data["devices"][device].get("section", [])
    sections = [sections] if isinstance(sections, str) else sections
    elements = reading.plan.elements.values()
    return [e.name for e in elements if e.kind == "track" and e.section in sections]


def add(writing: Writing, before: Reading, place: complex) -> Thing:
    piece = lineside.put_road(writing.graph, place)
    writing.finish()
    data, last = writing.data, piece.run()[-1].twin
    road = writing.port_of[last].element
    for arm in (last, piece.twin.run()[-1].twin):
        writing.end_section(arm)
    section = writing.section_of(road)
    if any(road in roads_of(before, device) for device in data.get("devices", ())):
        raise EditError("There is a level crossing there already.")
    if road not in before.plan.elements and road == section:
        section = writing.names.new("road")
        rename_element(data, TABLES["track"], road, section)
    for name, entry in data.get("devices", {}).items():
        # One road over several tracks has one barrier.
        offsets = (before.layout[Port(other, "a")][0] - place for other in roads_of(before, name))
        along = piece.heading()
        if "passable" in entry and any(
            abs((step / along).real) < SQUARE / 3 and abs(step) <= 1.1 * SQUARE for step in offsets
        ):
            old = entry["section"]
            entry["section"] = [*([old] if isinstance(old, str) else old), section]
            return Thing("device", name)
    name = writing.names.new("LC")
    barrier = {"positions": ["up", "down"], "section": section, "passable": "down", "rest": "up"}
    # With no approach, a route's signal opens without waiting for a train, as any other does.
    put(data, "devices", {**data.get("devices", {}), name: barrier | {"warning": _WARNING}})
    writing.add_to_groups(name, "down")
    return Thing("device", name)


def erase(writing: Writing, before: Reading, name: str) -> None:
    """A level crossing takes along the short track that was cut out for it."""
    graph, roads = writing.graph, roads_of(before, name)
    writing.lost += follow(writing.data, Fates(devices={name: None}))
    if cut_out := [road for road in roads if road.rstrip("0123456789") == "road" != road]:
        for arm in (graph.arriving[Port(road, side)] for road in cut_out for side in "ab"):
            join_if_plain(graph, arm.vertex)
        writing.finish()
