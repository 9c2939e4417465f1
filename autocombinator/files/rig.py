"""Reading a rig file, and holding it against its station."""

import unicodedata
from collections.abc import Collection, Container, Iterator
from dataclasses import replace
from pathlib import Path
from typing import get_args

from autocombinator.files.bundled import locate
from autocombinator.files.document import Document, read_document, report
from autocombinator.files.problems import Problem
from autocombinator.files.rig_devices import Devices
from autocombinator.files.rig_drives import DrivesReader
from autocombinator.files.rig_mqtt import GIVE_STATE
from autocombinator.files.rig_schema import AddressEntry, InputEntry, OutputEntry, RigFile, Side
from autocombinator.files.rig_wires import Wired, Wires
from controller.drives.fittings import RESET, fittings_of, unlit_crossings
from controller.runtime.terminals import lamps_of, wiring_of
from controller.station.faults import Where
from controller.station.model import Station
from controller.station.names import listed, suggestion
from hal.channels import CLEAR, ENABLE, ENTER, LEAVE, Channel
from hal.lamps import restricting
from hal.rig import Area, Rig
from hal.rig_warnings import warnings

__all__ = ["RigFile", "load_rig", "rig_warnings"]


def load_rig(name_or_path: str | Path, station: Station) -> Rig:
    reader = _Reader(read_document(locate("rigs", name_or_path), RigFile), station)
    rig = reader.rig()
    if reader.problems:
        raise report(reader.problems)
    return rig


def rig_warnings(rig: Rig, station: Station) -> list[str]:
    """What `check` and `run` say of wiring that cannot fail safely."""
    outputs = rig.output_channels
    return [*warnings(rig, wiring_of(station, outputs)), *unlit_crossings(station, outputs)]


class _Reader:
    def __init__(self, document: Document[RigFile], station: Station) -> None:
        self.problems: list[Problem] = []
        self._document = document
        self._file = document.value
        self._station = station
        self._plan = station.plan
        self._devices = Devices(self._file, self._note)
        self._written: dict[tuple[Side, Channel], str] = {}
        self._entries: list[tuple[Side, str, Channel, AddressEntry]] = []
        self._registers: dict[str, Channel] = {}
        self._meant: set[tuple[Side, str]] = set()
        """Channels that a misspelt name has been traced to, and so are not missing as well."""

    def rig(self) -> Rig:
        plan, fittings = self._plan, fittings_of(self._station)
        motors = [Channel(d.name, p) for d in plan.devices.values() for p in d.positions]
        aspects = [Channel(s.name, a) for s in plan.signals.values() for a in s.all_aspects]
        enables = [Channel(name, ENABLE) for name in plan.devices]
        hands = [lamp for route in self._station.routes.values() for lamp in lamps_of(route)]
        contacts = [c for c in motors if plan.devices[c.element].proved]
        steady = [Channel(name, CLEAR) for name in plan.detected_sections]
        spots = [Channel(name, word) for name in plan.detected_sections for word in (ENTER, LEAVE)]
        spots = list(dict.fromkeys(spots).keys() - {*motors, *aspects})

        lamps = [*aspects, *hands, *fittings.indicators]
        outputs = self._channels("outputs", [*motors, *lamps, *enables])
        inputs = self._channels(
            "inputs", [*contacts, *steady, *aspects, *fittings.buttons, *sorted(spots)]
        )
        self._check_outputs(set(lamps), fittings.indicators)
        self._check_inputs(set(spots))
        reader = DrivesReader(plan, inputs, outputs, self._written, self._note)
        counters: dict[str, tuple[Channel, ...]] = {}
        for wire in sorted(set().union(*map(inputs.wires, spots))):
            device = inputs.addresses[wire].device
            counters[device] = (*counters.get(device, ()), wire)
        drives = replace(reader.drives(self._file.drives), counters=counters)
        self._require("outputs", [c for c in reader.needed if c.element in plan.devices])
        self._require("outputs", [c for c in reader.needed if c.element in plan.signals])
        self._require("inputs", [*contacts, *self._detectors(set(spots), fittings.buttons)])

        at_rest = [Channel(s.name, s.aspects[0]) for s in plan.signals.values()]
        by_aspect = (
            {
                aspect: outputs.wires(Channel(name, aspect))
                for aspect in signal.wired_aspects(outputs.leads)
            }
            for name, signal in plan.signals.items()
        )
        return Rig(
            self._devices.boxes,
            inputs.addresses,
            outputs.addresses,
            self._file.scan,
            drives,
            at_rest=frozenset(at_rest).union(*map(outputs.wires, at_rest)),
            indicators=frozenset().union(*map(outputs.wires, fittings.indicators)),
            restricting=frozenset().union(*map(restricting, by_aspect)),
        )

    def _channels(self, side: Side, known: Collection[Channel]) -> Wired:
        wires, choices = Wires(side, self._plan, self._devices, self._note), set(known)
        for name, entry in self._file.entries(side):
            matches = [channel for channel in _readings_of(name) if channel in choices]
            if not matches:
                self._unknown(side, name, known)
            elif len(matches) > 1:
                owners = listed((f"'{channel.element}'" for channel in matches), "or")
                self._note((side, name), f"{name} may belong to {owners}", "Rename one of them")
            elif (first := self._written.setdefault((side, matches[0]), name)) != name:
                cause = f"The {side[:-1]} {matches[0]} is given twice, as {first} and as {name}"
                self._note((side, name), cause, "Remove one")
            else:
                wires.add(name, matches[0], entry)
                self._entries.append((side, name, matches[0], entry))
                continue
            self._devices.address(side, name, entry)
        return wires.finished()

    def _check_outputs(self, lamps: Container[Channel], indicators: Container[Channel]) -> None:
        for side, name, channel, entry in self._entries:
            if not isinstance(entry, OutputEntry):
                continue
            device, signal = (
                m.get(channel.element) for m in (self._plan.devices, self._plan.signals)
            )
            positions = (*getattr(device, "positions", ()), *getattr(signal, "all_aspects", ()))
            area = "address" if entry.holding_register is None else "register"
            if entry.flash and (channel not in lamps or entry.stays):
                self._note((side, name), f"{channel} is not a lamp, so it cannot flash", "")
            if signal and entry.topic and entry.payload and entry.state is None:
                self._note((side, name), f"Nothing would confirm output {name}", GIVE_STATE)
            if entry.alternate and not (entry.flash and channel in indicators):
                cause = "Only a flashing lamp that is no part of a signal can alternate"
                self._note((side, name), cause, "Remove alternate")
            if entry.stays and channel.position not in positions:
                cause = f"{channel} cannot have a value, since nothing would ever take it back"
                advice = "a bit of the register" if area == "register" else "an on-and-off output"
                self._note((side, name), cause, f"Give it {advice}")
            elif entry.stays and entry.invert:
                self._note((side, name), "A value cannot be inverted", "Remove invert")
            elif entry.stays:
                place = entry.model_dump_json(include={"device", *get_args(Area)})
                first = self._registers.setdefault(place, channel)
                if channel.element not in (first.element, *getattr(device, "coupled", ())):
                    cause = f"{channel} and {first} write their values to the same {area}"
                    self._note((side, name), cause, "Give each point or signal its own")

    def _check_inputs(self, spots: Container[Channel]) -> None:
        for side, name, channel, entry in self._entries:
            if not isinstance(entry, InputEntry) or channel in spots:
                continue
            if isinstance(given := self._file.inputs[name], list) and len(given) > 1:
                cause = f"The input {channel} has several addresses, as only enter and leave may"
                self._note((side, name), cause, "Join the contacts by wire, to one input")
            if entry.hold is not None:
                self._note((side, name), "Only enter and leave can have a hold", "Remove it")

    def _detectors(
        self, spots: Container[Channel], buttons: Container[Channel]
    ) -> Iterator[Channel]:
        """The inputs that the sections need."""
        for section in self._plan.detected_sections:
            steady, reset, *pair = (Channel(section, w) for w in (CLEAR, RESET, ENTER, LEAVE))
            counted = any(each in spots and ("inputs", each) in self._written for each in pair)
            if counted and (name := self._written.get(("inputs", steady))):
                cause = f"Section {section} has both a steady detector and spot detectors"
                self._note(("inputs", name), cause, "Give it either clear, or enter and leave")
            if not counted and reset in buttons and (name := self._written.get(("inputs", reset))):
                cause = f"Section {section} has a steady detector, which alone can clear it"
                self._note(("inputs", name), cause, "Remove the reset")
            yield from pair if counted else [steady]

    def _unknown(self, side: Side, name: str, known: Collection[Channel]) -> None:
        cause = f"The station has no {side[:-1]} '{name}'"
        for element, position in _readings_of(name) if side == "inputs" else ():
            device = self._plan.devices.get(element)
            if device is not None and position in device.positions:
                advice = f"The station file says that {device.title} has none: proved: false"
                return self._note((side, name), cause, advice)
            if position in (CLEAR, ENTER, LEAVE) and self._plan.sections.get(element) is False:
                advice = f"The station file gives {element} no detection: section: none"
                return self._note((side, name), cause, advice)
        # Finding the nearest of thousands of names is slow, so it is done only for the first few.
        if len(self.problems) * len(known) > 100_000:
            return self._note((side, name), cause, "")
        entries = self._file.inputs if side == "inputs" else self._file.outputs
        unused = [text for text in dict.fromkeys(map(str, known)) if text not in entries]
        advice = suggestion(name, unused) or "Remove it"
        self._meant.add((side, advice))
        return self._note((side, name), cause, advice)

    def _require(self, side: Side, channels: list[Channel]) -> None:
        missing = [
            str(channel)
            for channel in channels
            if (side, channel) not in self._written
            and (side, f"Did you mean {channel}?") not in self._meant
        ]
        if not missing:
            return
        several = len(missing) > 1
        cause = f"The {side if several else side[:-1]} {listed(missing, most=50)}"
        advice = f"Add {'them' if several else 'it'} under {side}"
        if side == "inputs":
            advice += (
                ". For a point without contacts the station file must say proved: false, "
                "and for a track without detection section: none"
            )
        devices = [
            self._plan.devices[c.element]
            for c in channels
            if c.element in self._plan.devices and str(c) in missing
        ]
        if side == "inputs" and any(len(device.positions) == 2 for device in devices):
            advice += ". If one contact serves both positions, give it to both, and invert one"
        elif side == "outputs" and any(device.coupled for device in devices):
            advice += ". Coupled points on the same relays each name the same addresses"
        self._note((side,), f"{cause} {'are' if several else 'is'} missing", advice)

    def _note(self, where: Where, cause: str, advice: str) -> None:
        self.problems.append(self._document.problem(where, cause, advice))


def _readings_of(name: str) -> list[Channel]:
    """Every way to take a name as ELEMENT.POSITION, since either part may hold a dot."""
    parts = [(name[:at], name[at + 1 :]) for at, letter in enumerate(name) if letter == "."]
    return [
        Channel(element.strip(), unicodedata.normalize("NFC", position.strip().lower()))
        for element, position in parts or [("", name)]
    ]
