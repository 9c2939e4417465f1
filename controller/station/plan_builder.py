"""From a description to a track plan, with every name and joint checked."""

from collections.abc import Iterator, Mapping

from controller.station.description import DeviceEntry, ElementEntry, SignalEntry, StationFile
from controller.station.diagram import read_diagram
from controller.station.faults import Findings, Where
from controller.station.names import listed
from controller.station.partners import coupled_points, three_ways
from controller.station.plan import (
    CALL_ON,
    CAUTION,
    JOINS,
    NORMAL,
    PRELIMINARY,
    PROCEED,
    REVERSE,
    STOP,
    Device,
    Element,
    End,
    Kind,
    Neighbour,
    Plan,
    Port,
    Signal,
)

SIDES: Mapping[Kind, tuple[str, ...]] = {
    kind: tuple(dict.fromkeys(side for join in joins for side in join[:2] if side))
    for kind, joins in JOINS.items()
}
_ASPECTS = {
    2: (STOP, PROCEED),
    3: (STOP, CAUTION, PROCEED),
    4: (STOP, CAUTION, PRELIMINARY, PROCEED),
}
_NO_DETECTION = "none"
# With a section's or a track's name before them, these name its wires.
_CLEAR, _HAND = "clear", "hand"
_LIGHTS = "lights"


def build_plan(file: StationFile, findings: Findings) -> Plan:
    """The plan. If there are faults it holds the names, but cannot be walked."""
    return _PlanBuilder(file, findings).plan()


class _PlanBuilder:
    def __init__(self, file: StationFile, findings: Findings) -> None:
        self._file = file
        self._findings = findings
        self._fault = findings.fault
        self._elements: dict[str, Element] = {}
        self._joined: dict[Port, str] = {}

    def plan(self) -> Plan:
        sections = self._read_elements()
        faults_before = len(self._findings.faults)
        links, ends = self._links(), self._ends()
        # A misspelt port leaves the right one loose, which is not worth a second message.
        if len(self._findings.faults) == faults_before:
            self._check_loose_ports()
        devices = self._points(links) | self._devices(sections)
        signals = self._signals(devices, ends)
        diagram = read_diagram(self._file.diagram, self._elements, self._port, self._findings)
        plan = Plan(self._elements, links, ends, signals, devices, sections, diagram)
        self._check_channels(plan)
        return plan

    def _read_elements(self) -> dict[str, bool]:
        file = self._file
        kinds: Mapping[Kind, Mapping[str, ElementEntry]] = {
            "track": file.tracks,
            "point": file.points,
            "crossing": file.crossings,
            "slip": file.slips,
        }
        if not file.tracks:
            self._fault(("tracks",), "The station has no tracks", "List them under 'tracks'")
        for kind, entries in kinds.items():
            for name, entry in entries.items():
                where = (f"{kind}s", name)
                if name in self._elements:
                    cause = f"{name} is the name of a {self._elements[name].kind} and of a {kind}"
                    self._fault(where, cause, "Rename one")
                    continue
                if kind == "track" and entry.length is None:
                    advice = "Give it in metres, as in {length: 400}"
                    self._fault(where, f"Track {name} has no length", advice)
                detected = (entry.section or "").lower() != _NO_DETECTION
                section = entry.section if entry.section and detected else name
                self._elements[name] = Element(name, kind, section, detected, entry.length)

        sections = {element.section: element.detected for element in self._elements.values()}
        for element in self._elements.values():
            namesake = self._elements.get(element.section)
            if element.detected and namesake is not None and not namesake.detected:
                cause = f"{element.name} is in section {namesake.name}, which has no detection"
                advice = "Give this section another name, or write 'section: none' here too"
                self._fault((f"{element.kind}s", element.name, "section"), cause, advice)
        return sections

    def _port(self, where: Where, text: str) -> Port | None:
        name, dot, side = text.rpartition(".")
        name, side = name.strip(), side.strip().lower()
        if not dot or (name not in self._elements and text in self._elements):
            element = self._elements.get(text)
            ports = [f"{text}.{side}" for side in SIDES[element.kind]] if element else ["west.b"]
            advice = f"Write the element, a dot and the port, as in {listed(ports, 'or')}"
            self._fault(where, f"'{text}' is not a port", advice)
        elif self._findings.known(where, name, "a track, point, crossing or slip", self._elements):
            kind = self._elements[name].kind
            if side in SIDES[kind]:
                return Port(name, side)
            cause = f"{kind.capitalize()} {name} has no port '{side}'"
            self._fault(where, cause, f"Its ports are {listed(SIDES[kind])}")
        return None

    def _join(self, where: Where, port: Port, use: str) -> None:
        if port in self._joined:
            cause = f"Port {port} is used twice: it is {use}, and {self._joined[port]}"
            self._fault(where, cause, "A port meets one other port, or is an end")
        self._joined[port] = use

    def _links(self) -> dict[Port, Port]:
        links = {}
        for index, pair in enumerate(self._file.links):
            where = ("links", index)
            one, other = (self._port(where, text) for text in pair)
            if one is None or other is None:
                continue
            if one == other:
                self._fault(where, f"Port {one} is linked to itself")
                continue
            self._join(where, one, f"linked to {other}")
            self._join(where, other, f"linked to {one}")
            links[one], links[other] = other, one
        return links

    def _ends(self) -> dict[str, End]:
        ends = {}
        for name, entry in self._file.ends.items():
            where = ("ends", name, "at")
            port = self._port(where, entry.at)
            if port is not None:
                self._join(where, port, f"the end {name}")
            block = Neighbour(entry.block.station, entry.block.end) if entry.block else None
            ends[name] = End(name, port or Port(entry.at, ""), entry.buffer, block)
        return ends

    def _check_loose_ports(self) -> None:
        for element in self._elements.values():
            for side in SIDES[element.kind]:
                if (port := Port(element.name, side)) not in self._joined:
                    advice = "Add it to 'links', or to 'ends' if the track stops there"
                    where = (f"{element.kind}s", element.name)
                    self._fault(where, f"Port {port} leads nowhere", advice)

    def _points(self, links: Mapping[Port, Port]) -> dict[str, Device]:
        entries = self._file.slips | self._file.points
        together = coupled_points(self._file, self._findings)
        halves = three_ways(self._file, links, together, self._findings)
        return {
            name: Device(
                name,
                "point" if element.kind == "point" else "slip",
                (NORMAL, REVERSE),
                entries[name].proved,
                element.section,
                tuple(other for other in together.get(name, ()) if other != name),
                contrary=tuple(
                    other
                    for other, at in together.get(name, {}).items()
                    if at != together[name][name]
                ),
                other_half=halves.get(name),
            )
            for name, element in self._elements.items()
            if element.kind in ("point", "slip")
        }

    def _devices(self, sections: Mapping[str, bool]) -> dict[str, Device]:
        devices = {}
        for name, entry in self._file.devices.items():
            if name in self._file.points or name in self._file.slips:
                cause = f"{name} is the name of a point and of a device"
                self._fault(("devices", name), cause, "Rename one")
            else:
                devices[name] = self._device(name, entry, sections)
        return devices

    def _device(self, name: str, entry: DeviceEntry, sections: Mapping[str, bool]) -> Device:
        where = ("devices", name)
        positions = tuple(dict.fromkeys(entry.positions))
        if len(positions) < len(entry.positions):
            self._fault((*where, "positions"), f"Device {name} lists a position twice")
        is_crossing = bool(entry.approach) or entry.warning is not None
        for word in (_CLEAR, _HAND, *([_LIGHTS] if is_crossing else [])):
            if word in positions:
                cause = f"A position cannot be called '{word}', which names another kind of wire"
                self._fault((*where, "positions"), cause, "Choose another word")
        for key, position in (("passable", entry.passable), ("rest", entry.rest)):
            if position is not None:
                self._findings.known((*where, key), position, f"a position of {name}", positions)
        given = [entry.section] if isinstance(entry.section, str) else entry.section or []
        own = tuple(dict.fromkeys(each for each in given if each.lower() != _NO_DETECTION))
        for key, names in (("section", own), ("approach", entry.approach)):
            for each in names:
                self._findings.known((*where, key), each, "a section", sections)
        if not own and entry.passable is not None:
            cause = f"Device {name} has a passable position, but lies in no section"
            self._fault((*where, "passable"), cause, "Add 'section'")
        return Device(
            name,
            "device",
            positions,
            entry.proved,
            section=next(iter(own), None),
            further_sections=own[1:],
            passable=entry.passable,
            rest=self._open_to_road(name, entry) if is_crossing else entry.rest,
            approach=tuple(dict.fromkeys(entry.approach)),
            warning=entry.warning or 0.0 if is_crossing else None,
        )

    def _open_to_road(self, name: str, entry: DeviceEntry) -> str | None:
        where = ("devices", name)
        if entry.passable is None or len(entry.positions) != 2:
            cause = f"Level crossing {name} needs two positions, of which one is passable"
            advice = "Write it as {positions: [up, down], section: road, passable: down}"
            self._fault(where, cause, advice)
        elif entry.rest == entry.passable:
            cause = f"Level crossing {name} would rest closed to the road"
            self._fault((*where, "rest"), cause, "Remove 'rest'")
        return next((each for each in entry.positions if each != entry.passable), None)

    def _signals(self, devices: Mapping[str, Device], ends: Mapping[str, End]) -> dict[str, Signal]:
        signals = {}
        standing: dict[Port, str] = {}
        mains = [n for n, each in self._file.signals.items() if not (each.distant or each.shunt)]
        for name, entry in self._file.signals.items():
            where = ("signals", name)
            port = self._port((*where, "at"), entry.at)
            if name in devices:
                cause = f"{name} is the name of a {devices[name].kind} and of a signal"
                self._fault(where, cause, "Rename one")
            if name in ends and port is not None and ends[name].at != port:
                self._fault(where, f"{name} is the name of an end and of a signal", "Rename one")
            if port is not None and standing.setdefault(port, name) != name:
                cause = f"Signals {standing[port]} and {name} both stand at {port}"
                self._fault(where, cause, "For a main and a distant in one, write 'aspects: 3'")
            aspects = _ASPECTS[entry.aspects]
            if entry.distant is not None:
                aspects = (CAUTION, PROCEED)
                self._findings.known((*where, "distant"), entry.distant, "a main signal", mains)
                if entry.aspects != 2:
                    cause = f"Distant signal {name} can show only caution and proceed"
                    self._fault((*where, "aspects"), cause, "Remove 'aspects'")
            self._check_kind(name, entry)
            named = self._named_aspects(name, aspects)
            signals[name] = Signal(
                name,
                port or Port(entry.at, ""),
                (*aspects, *named),
                entry.distant,
                entry.shunt,
                entry.automatic,
                named,
            )
        return signals

    def _check_kind(self, name: str, entry: SignalEntry) -> None:
        where = ("signals", name)
        kinds = {"distant": entry.distant, "shunt": entry.shunt, "automatic": entry.automatic}
        if len(chosen := [kind for kind, given in kinds.items() if given]) > 1:
            self._fault(where, f"Signal {name} cannot be both {listed(chosen)}", "Choose one")
        elif entry.shunt and entry.aspects != 2:
            cause = f"Shunt signal {name} can show only stop and proceed"
            self._fault((*where, "aspects"), cause, "Remove 'aspects'")

    def _named_aspects(self, signal: str, usual: tuple[str, ...]) -> tuple[str, ...]:
        named: dict[str, None] = {}
        for route, entry in self._file.routes.items():
            if entry.entrance != signal or entry.aspect is None:
                continue
            where = ("routes", route, "aspect")
            if entry.aspect in (STOP, CALL_ON, _CLEAR, _HAND):
                cause = f"A route's aspect cannot be called '{entry.aspect}'"
                self._fault(where, cause, "Choose another word, such as slow")
            elif entry.aspect in (PRELIMINARY, PROCEED):
                cause = f"The aspect '{entry.aspect}' depends on the signal ahead, not on the route"
                self._fault(where, cause, "Remove 'aspect', or choose a word such as slow")
            elif entry.aspect not in usual:
                named[entry.aspect] = None
        return tuple(named)

    def _check_channels(self, plan: Plan) -> None:
        """Only a position with a dot in it can make two wires read alike."""
        owners: dict[str, str] = {}
        for owner, word in _channels(plan):
            channel = f"{owner}.{word}"
            if owners.setdefault(channel, owner) != owner:
                other = owners[channel]
                cause = f"The wire {channel} could belong to {other} or to {owner}"
                where = ("devices", min(owner, other, key=len))
                self._fault(where, cause, "Leave the dot out of the position")


def _channels(plan: Plan) -> Iterator[tuple[str, str]]:
    for device in plan.devices.values():
        yield from ((device.name, position) for position in device.positions)
    for signal in plan.signals.values():
        yield from ((signal.name, aspect) for aspect in signal.aspects)
    yield from ((section, _CLEAR) for section in plan.detected_sections)
    yield from ((name, _HAND) for name, found in plan.elements.items() if found.kind == "track")
