"""From a reshaped graph back to the file's keys, changing only those that have to change."""

import math

from autocombinator.editor.elements import Names, Shape, shapes_of
from autocombinator.editor.graph import Arm, Graph
from autocombinator.editor.junctions import settle
from autocombinator.editor.lengths import written
from autocombinator.editor.places import diagram_of
from autocombinator.editor.reading import TABLES, Data, Reading, port_in, put
from autocombinator.editor.references import Fates, follow, names_in
from controller.station.plan import NORMAL, STOP, Port


class Writing:
    """Reshape `graph`, then call `finish`, and `data` is the new file."""

    def __init__(self, reading: Reading, data: Data) -> None:
        self.graph = Graph(reading.plan, reading.layout)
        self.data = data
        self.names = Names(names_in(self.data))
        self.port_of: dict[Arm, Port] = {}
        self.lost: list[str] = []
        """What went because something that it needed has gone."""
        self._reading, self._plan = reading, reading.plan
        self._shapes: dict[str, Shape] = {}
        self._links: dict[Port, Port] = {}

    def finish(self) -> None:
        settle(self.graph)
        self._shapes = {shape.name: shape for shape in shapes_of(self.graph, self.names)}
        for shape in self._shapes.values():
            self.port_of |= {arm: Port(shape.name, side) for side, arm in shape.arriving.items()}
        self._links = {p: self.port_of[a.other] for a, p in self.port_of.items() if a.other}
        self._write_elements()
        self._write_links()
        fates = Fates(ends=self._write_ends(), signals=self._write_signals())
        put(self.data, "diagram", diagram_of(self._reading, self._shapes, self._links))
        sections = {self.section_of(name) for name in self._shapes}
        fates.sections = dict.fromkeys(self._plan.sections.keys() - sections)
        worked = {name for name, s in self._shapes.items() if s.kind in ("point", "slip")}
        points = {name for name, device in self._plan.devices.items() if device.kind != "device"}
        fates.devices = dict.fromkeys(points - worked)
        for name, shape in self._shapes.items():
            if shape.origin and name not in self._plan.elements:
                self._extend_approaches(self._plan.elements[shape.origin].section, name)
        self.lost += follow(self.data, fates)
        for name in sorted(worked - points):
            self.add_to_groups(name, NORMAL)

    def entry(self, name: str) -> Data:
        entry: Data = self.data[TABLES[self._shapes[name].kind]][name]
        return entry

    def section_of(self, name: str) -> str:
        section: str = self.entry(name).get("section", name)
        return name if section.lower() == "none" else section

    def add_to_groups(self, name: str, position: str) -> None:
        """On a commutator, every group has to mention everything."""
        if self._reading.description.working == "one-at-a-time":
            for group in self.data.get("groups", {}).values():
                group[name] = position

    def _extend_approaches(self, old: str, element: str) -> None:
        """A crossing must close no later because its approach has been divided."""
        new = self.section_of(element)
        for device in self.data.get("devices", {}).values():
            if old in device.get("approach", ()) and new not in device["approach"]:
                device["approach"].append(new)

    def end_section(self, arm: Arm) -> bool:
        """Let a section end at this joint. Returns whether it ran on before."""
        if arm.other is None:
            return False
        one, other = self.port_of[arm].element, self.port_of[arm.other].element
        section = self.section_of(one)
        if one == other or section != self.section_of(other):
            return False
        part = self._reached(other, one, section)
        if section in part:  # The element that it is named after stays in it.
            part = self._reached(one, other, section)
        first = next((name for name in part if name not in self._plan.sections), None)
        new = first or self.names.new(f"{section}-")
        for name in part:
            self.entry(name)["section"] = new
            if name == new:
                del self.entry(name)["section"]
        self._extend_approaches(section, part[0])
        return True

    def _reached(self, start: str, but: str, section: str) -> list[str]:
        reached = [start]
        for name in reached:
            for side in self._shapes[name].arriving:
                port = self._links.get(Port(name, side))
                new = port and port.element not in (*reached, but)
                if port and new and self.section_of(port.element) == section:
                    reached.append(port.element)
        return reached

    def _write_elements(self) -> None:
        old = {n: self._reading.data[TABLES[e.kind]][n] for n, e in self._plan.elements.items()}
        for kind, table in TABLES.items():
            entries = {
                name: entry
                for name, entry in self.data.get(table, {}).items()
                if self._plan.elements[name].kind != kind
                or (name in self._shapes and self._shapes[name].kind == kind)
            }
            for name, shape in self._shapes.items():
                if shape.kind != kind:
                    continue
                if name not in entries:
                    source = old.get(shape.origin or "", {})
                    taken = source.keys() if shape.origin == name else ("section", "clear")
                    entries[name] = {key: source[key] for key in taken if key in source}
                was = self._plan.elements[name].length if name in old else None
                if kind == "track" and not math.isclose(shape.metres, was or 0):
                    length = written(shape.metres)
                    entries[name] = {"length": length} | entries[name] | {"length": length}
            put(self.data, table, entries)

    def _write_links(self) -> None:
        """A link that changes keeps its place in the list."""
        waiting, links = dict(self._links), []
        old = [(link, *map(port_in, link)) for link in self.data.get("links", ())]
        for _, one, other in old:
            if self._links.get(one) == other:
                del waiting[one], waiting[other]
        for link, one, other in old:
            if self._links.get(one) == other:
                links.append(link)
            elif port := next((port for port in (one, other) if port in waiting), None):
                pair = [port, waiting.pop(port)]
                del waiting[pair[1]]
                links.append([*map(str, pair if port == one else pair[::-1])])
        for arm in sorted(self.port_of, key=lambda arm: arm.far.place.real):
            if (port := self.port_of[arm]) in waiting:
                del waiting[self._links[port]]
                links.append([str(port), str(waiting.pop(port))])
        put(self.data, "links", links)

    def _place(self, table: str, now: dict[str, Port]) -> None:
        entries = self.data.get(table, {})
        for name, port in now.items():
            if port_in(entries.setdefault(name, {}).get("at", "")) != port:
                entries[name]["at"] = str(port)
        put(self.data, table, entries)

    def _write_ends(self) -> dict[str, None]:
        arms = [arm for arm in self.port_of if arm.other is None]
        gone = self._plan.ends.keys() - {arm.vertex.end for arm in arms}
        new = [arm.vertex for arm in arms if not arm.vertex.end]
        if len(gone) == len(new) == 1 and gone <= self._plan.neighbours.keys():
            new[0].end = gone.pop()  # A line that is cut short still leads to the same station.
        self.lost += [
            f"the line block to {neighbour.station}"
            for name, neighbour in self._plan.neighbours.items()
            if name in gone
        ]
        now = {
            arm.vertex.end or self.names.for_end(-arm.heading()): self.port_of[arm] for arm in arms
        }
        self._place("ends", now)
        return dict.fromkeys(gone)

    def _write_signals(self) -> dict[str, None]:
        now = {arm.signal: port for arm, port in self.port_of.items() if arm.signal}
        self._place("signals", now)
        for name in now.keys() - self._plan.signals.keys():
            self.add_to_groups(name, STOP)
        return dict.fromkeys(self._plan.signals.keys() - now.keys())
