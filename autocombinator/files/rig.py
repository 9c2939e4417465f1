"""Reading a rig file, and holding it against its station."""

import unicodedata
from collections.abc import Collection
from pathlib import Path

from autocombinator.files.bundled import locate
from autocombinator.files.document import Document, read_document, report
from autocombinator.files.problems import Problem
from autocombinator.files.rig_devices import Devices, Side
from autocombinator.files.rig_schema import AddressEntry, DriveEntry, RigFile
from controller.runtime.terminals import lamps_of
from controller.station.faults import Where
from controller.station.model import Station
from controller.station.names import listed, suggestion
from hal.channels import CLEAR, Channel
from hal.drives import Drive, Drives
from hal.rig import Address, Rig

__all__ = ["RigFile", "load_rig"]


def load_rig(name_or_path: str | Path, station: Station) -> Rig:
    reader = _Reader(read_document(locate("rigs", name_or_path), RigFile), station)
    rig = reader.rig()
    if reader.problems:
        raise report(reader.problems)
    return rig


class _Reader:
    def __init__(self, document: Document[RigFile], station: Station) -> None:
        self.problems: list[Problem] = []
        self._document = document
        self._file = document.value
        self._station = station
        self._plan = station.plan
        self._devices = Devices(self._file, self._note)
        self._written: dict[tuple[Side, Channel], str] = {}
        self._meant: set[tuple[Side, str]] = set()
        """Channels that a misspelt name has been traced to, and so are not missing as well."""

    def rig(self) -> Rig:
        devices, signals = self._plan.devices.values(), self._plan.signals.values()
        motors = [Channel(d.name, position) for d in devices for position in d.positions]
        aspects = [Channel(s.name, aspect) for s in signals for aspect in s.aspects]
        at_rest = frozenset(Channel(s.name, s.aspects[0]) for s in signals)
        hands = [lamp for route in self._station.routes.values() for lamp in lamps_of(route)]
        needed_inputs = [c for c in motors if self._plan.devices[c.element].proved]
        needed_inputs += [Channel(s, CLEAR) for s in self._plan.detected_sections]

        drives = self._drives()
        one_coil = {d.name for d in devices if drives.of(d.name).kind == "one-coil"}
        outputs = self._channels("outputs", self._file.outputs, [*motors, *aspects, *hands])
        inputs = self._channels("inputs", self._file.inputs, [*needed_inputs, *aspects])
        self._require("outputs", [c for c in motors if c.element not in one_coil])
        self._require("outputs", [c for c in aspects if c not in at_rest])
        self._require("inputs", needed_inputs)
        for name in sorted(one_coil):
            self._check_one_coil(name, outputs)
        return Rig(self._devices.boxes, inputs, outputs, self._file.scan, drives, at_rest)

    def _channels(
        self, side: Side, entries: dict[str, AddressEntry], known: Collection[Channel]
    ) -> dict[Channel, Address]:
        found = {}
        choices = set(known)
        for name, entry in entries.items():
            address = self._devices.address(side, name, entry)
            matches = [channel for channel in _readings_of(name) if channel in choices]
            if not matches:
                self._unknown(side, name, known)
            elif len(matches) > 1:
                owners = listed((f"'{channel.element}'" for channel in matches), "or")
                self._note((side, name), f"{name} may belong to {owners}", "Rename one of them")
            elif (first := self._written.setdefault((side, matches[0]), name)) != name:
                cause = f"The {side[:-1]} {matches[0]} is given twice, as {first} and as {name}"
                self._note((side, name), cause, "Remove one")
            elif address is not None:
                found[matches[0]] = address
        return found

    def _unknown(self, side: Side, name: str, known: Collection[Channel]) -> None:
        cause = f"The station has no {side[:-1]} '{name}'"
        for element, position in _readings_of(name) if side == "inputs" else ():
            device = self._plan.devices.get(element)
            if device is not None and position in device.positions:
                advice = f"The station file says that {device.title} has none: proved: false"
                return self._note((side, name), cause, advice)
            if position == CLEAR and self._plan.sections.get(element) is False:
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
        self._note((side,), f"{cause} {'are' if several else 'is'} missing", advice)

    def _drives(self) -> Drives:
        entry = self._file.drives
        devices = {}
        aspects = {signal.name: signal.aspects for signal in self._plan.signals.values()}
        lamps = {None: Drives.usual(aspects).lamps, "lamps": set(aspects), "motors": set()}[
            entry.signals
        ]
        for name, given in entry.each.items():
            where = ("drives", "each", name)
            own = given if isinstance(given, DriveEntry) else DriveEntry(drive=given)
            kind = own.drive
            if own.pulse is not None and kind != "pulse":
                self._note(where, f"{name} has a pulse, but its drive is {kind}", "Remove one")
            if name not in self._plan.signals and name not in self._plan.devices:
                advice = suggestion(name, [*self._plan.devices, *self._plan.signals])
                self._note(where, f"The station has no point, device or signal '{name}'", advice)
            elif kind == "lamps" or kind == "motors":
                if name not in self._plan.signals:
                    advice = "Choose from until-proved, pulse, held or one-coil"
                    self._note(where, f"{name} is not a signal", advice)
                lamps = lamps | {name} if kind == "lamps" else lamps - {name}
            elif name in self._plan.devices:
                devices[name] = Drive(kind, own.pulse or entry.pulse)
            else:
                self._note(where, f"{name} is a signal", "Choose from lamps or motors")
        default = Drive(entry.points, entry.pulse)
        return Drives(default, devices, frozenset(lamps), entry.at_once, entry.spacing)

    def _check_one_coil(self, name: str, outputs: dict[Channel, Address]) -> None:
        device = self._plan.devices[name]
        channels = [Channel(name, position) for position in device.positions]
        wired = [channel for channel in channels if ("outputs", channel) in self._written]
        where = ("outputs", self._written["outputs", wired[-1]]) if wired else ("outputs",)
        if len(channels) != 2:
            cause = f"One coil cannot serve the {len(channels)} positions of {device.title}"
            self._note(("drives", "each", name), cause, "Give it another drive under each")
        elif len(wired) != 1:
            cause = f"The drive of {device.title} is one-coil, but it has {len(wired)} outputs"
            advice = f"Name only the position that the coil gives when it is on: {channels[1]}"
            self._note(where, cause, advice)
        elif wired[0] in outputs and outputs[wired[0]].area == "output":
            cause = (
                f"One coil of a C/MRI node cannot work {device.title}: every frame sets all of a "
                "node's outputs, so starting the controller could throw it under a train"
            )
            self._note(where, cause, "Give it two outputs and the drive held, or another device")

    def _note(self, where: Where, cause: str, advice: str) -> None:
        self.problems.append(self._document.problem(where, cause, advice))


def _readings_of(name: str) -> list[Channel]:
    """Every way to take a name as ELEMENT.POSITION, since either part may hold a dot."""
    return [
        Channel(
            name[:index].strip(), unicodedata.normalize("NFC", name[index + 1 :].strip().lower())
        )
        for index, letter in enumerate(name)
        if letter == "."
    ]
