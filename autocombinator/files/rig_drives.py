"""The drives of a rig file, and whether the wires of each point and signal suit them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import combinations

from autocombinator.files.rig_schema import DriveEntry, DrivesEntry, Note, Side
from autocombinator.files.rig_wires import Wired
from controller.station.faults import Where
from controller.station.names import listed, suggestion
from controller.station.plan import Device, Plan, Signal
from hal.channels import ENABLE, Channel
from hal.drives import Drive, Drives
from hal.lamps import deadlock


class DrivesReader:
    """`written` has each channel that the file names, as it spells it."""

    def __init__(
        self,
        plan: Plan,
        inputs: Wired,
        outputs: Wired,
        written: Mapping[tuple[Side, Channel], str],
        note: Note,
    ) -> None:
        self._plan, self._inputs, self._outputs = plan, inputs, outputs
        self._written, self._note = written, note
        self.needed: list[Channel] = []
        """The outputs that these drives cannot do without."""

    def drives(self, entry: DrivesEntry) -> Drives:
        own = self._exceptions(entry)
        default = Drive(entry.points, entry.pulse)
        devices = {}
        for name, device in self._plan.devices.items():
            drive = self._device(device, own.get(name), default)
            if name in own or drive != default:
                devices[name] = drive
        kinds = {
            name: self._signal(signal, own[name].drive if name in own else entry.signals)
            for name, signal in self._plan.signals.items()
        }
        drives = Drives(
            default,
            devices,
            frozenset(name for name, kind in kinds.items() if kind == "lamps"),
            entry.at_once,
            entry.spacing,
            solenoids={
                name: (own[name].pulse if name in own else None) or entry.pulse
                for name, kind in kinds.items()
                if kind == "pulse"
            },
        )
        shared = self._shared(drives.of)
        inputs, outputs = self._inputs.unusual(), self._outputs.unusual()
        return replace(drives, inputs=inputs, outputs=outputs, shared=shared)

    def _exceptions(self, entry: DrivesEntry) -> dict[str, DriveEntry]:
        found, plan = {}, self._plan
        for name, given in entry.each.items():
            where = ("drives", "each", name)
            own = given if isinstance(given, DriveEntry) else DriveEntry(drive=given)
            kind = own.drive
            enabled = kind == "one-coil" and self._has(Channel(name, ENABLE))
            if own.pulse is not None and kind != "pulse" and not enabled:
                self._note(where, f"{name} has a pulse, but its drive is {kind}", "Remove one")
            if name not in plan.signals and name not in plan.devices:
                advice = suggestion(name, [*plan.devices, *plan.signals])
                self._note(where, f"The station has no point, device or signal '{name}'", advice)
            elif name in plan.devices and kind in ("lamps", "motors"):
                advice = "Choose from until-proved, pulse, held, one-coil or hand"
                self._note(where, f"{name} is not a signal", advice)
            elif name in plan.signals and kind not in ("lamps", "motors", "pulse"):
                self._note(where, f"{name} is a signal", "Choose from lamps, motors or pulse")
            else:
                found[name] = own
        return found

    def _device(self, device: Device, own: DriveEntry | None, default: Drive) -> Drive:
        drive = default
        if own is not None and own.drive != "lamps" and own.drive != "motors":
            drive = Drive(own.drive, own.pulse or default.pulse)
        motors, outputs = _motors(device), self._outputs_of(device)
        wired = [motor for motor in motors if motor in outputs]
        partners = (self._plan.devices[name] for name in device.coupled)
        motorless = not outputs and not any(map(self._outputs_of, partners))
        self._check_contacts(device)
        self._check_values(device.title, motors)
        if drive.kind == "hand" or (motorless and device.proved and own is None):
            self._check_hand(device, motorless)
            return Drive("hand")
        if len(outputs) > len(wired):
            # It has an enable. The other outputs give the direction, and all off is one too.
            if len(wired) < len(motors) - 1:
                self.needed += motors[1:]
            return replace(drive, kind="pulse") if drive.kind == "one-coil" else drive
        if drive.kind == "one-coil":
            self._check_one_coil(device, wired)
        else:
            self.needed += motors
        return drive

    def _check_hand(self, device: Device, motorless: bool) -> None:
        where = ("drives", "each", device.name)
        if not motorless:
            cause = (
                f"The drive of {device.title} is hand, but it or a point coupled to it has outputs"
            )
            self._note(where, cause, "Remove them, or give it another drive")
        elif not device.proved:
            cause = f"Nothing could tell where {device.title} lies: it has no motor and no contacts"
            self._note(where, cause, "Give it contacts, and remove proved: false from the station")

    def _check_one_coil(self, device: Device, wired: list[Channel]) -> None:
        motors, where = _motors(device), self._where(*wired)
        wires = self._outputs.wires(wired[0]) if wired else ()
        if len(motors) != 2:
            cause = f"One coil cannot serve the {len(motors)} positions of {device.title}"
            self._note(("drives", "each", device.name), cause, "Give it another drive under each")
        elif len(wired) != 1:
            cause = f"The drive of {device.title} is one-coil, but it has {len(wired)} outputs"
            advice = f"Name only the position that the coil gives when it is on: {motors[1]}"
            self._note(where, cause, advice)
        elif any(self._outputs.addresses[wire].area == "output" for wire in wires):
            cause = (
                f"One coil of a C/MRI node cannot work {device.title}: every frame sets all of a "
                "node's outputs, so starting the controller could throw it under a train"
            )
            self._note(where, cause, "Give it two outputs and the drive held, or another module")

    def _check_contacts(self, device: Device) -> None:
        leads = [lead for motor in _motors(device) for lead in self._inputs.leads.get(motor, ())]
        if any(lead.opposite for lead in leads) and len({lead.wire for lead in leads}) > 1:
            cause = f"A contact of {device.title} is the opposite of another point's"
            self._note(("inputs",), cause, "Give it its own, or one address for both its positions")

    def _check_values(self, title: str, channels: list[Channel]) -> None:
        """Nothing is written when a value goes off, so another must always take its place."""
        every = self._outputs.addresses
        registers = [
            {
                (at.device, at.area, at.number)
                for w in self._outputs.wires(c)
                if (at := every[w]).value is not None
            }
            for c in channels
        ]
        if any(each != registers[0] for each in registers):
            cause = (
                f"A value stays in its register, so {title} needs one for each position or aspect"
            )
            self._note(self._where(*channels), cause, f"Give one to {listed(map(str, channels))}")

    def _signal(self, signal: Signal, kind: str | None) -> str:
        name = signal.name
        wired = signal.wired_aspects(self._outputs.leads)
        stop, *others = aspects = [Channel(name, aspect) for aspect in wired]
        leads = {each: self._outputs.leads.get(each, ()) for each in aspects}
        lamps = {each.position: self._outputs.wires(each) for each in aspects}
        shares = any(a & b for a, b in combinations(lamps.values(), 2))
        flashes = any(lead.flash for each in leads.values() for lead in each)
        kind = kind or ("lamps" if len(signal.aspects) > 2 or shares or flashes else "motors")
        self.needed += aspects if kind == "pulse" else others
        self._check_values(f"signal {name}", aspects)

        where = self._where(*aspects)
        stop_is_odd = any(lamps[stop.position] & lamps[each.position] for each in others)
        stop_is_odd = stop_is_odd or any(lead.flash for lead in leads[stop])
        if (kind == "pulse" and (shares or flashes)) or (kind == "motors" and stop_is_odd):
            cause = f"Only lamps can flash or be shared, and the drive of {name} is {kind}"
            self._note(where, cause, "Give it the drive lamps")
        for one, other in combinations(filter(leads.__getitem__, aspects), 2):
            if one == stop and lamps[other.position] <= lamps[one.position]:
                cause = f"{other} has no lamp that {one} lacks, so a fault could show it"
                self._note(self._where(other), cause, "Give it a lamp of its own")
            elif set(leads[one]) == set(leads[other]):
                cause = f"{one} and {other} have the same addresses, and so would look alike"
                self._note(self._where(other), cause, "Give each its own")
        if wait := deadlock(lamps):
            cause = (
                f"The lamps of {name} cannot change to {wait.aspect}, one at a time, without "
                f"showing {wait.danger} or another aspect that may be better"
            )
            self._note(where, cause, f"Give {wait.danger} a lamp that no other aspect has")
        return kind

    def _shared(self, drive_of: Callable[[str], Drive]) -> dict[Channel, tuple[Channel, ...]]:
        """The first of the points on the same outputs is given the wires of them all."""
        shared: dict[Channel, tuple[Channel, ...]] = {}
        devices, leads, taken = self._plan.devices, self._outputs.leads, set[str]()
        for one, other in ((d, devices[n]) for d in devices.values() for n in d.coupled):
            pairs = [
                (m, Channel(other.name, one.together(m.position)[other.name])) for m in _motors(one)
            ]
            enables = Channel(one.name, ENABLE), Channel(other.name, ENABLE)
            wired = [(a, b) for a, b in (*pairs, enables) if a in leads or b in leads]
            common = [self._outputs.wires(a) & self._outputs.wires(b) for a, b in wired]
            if one.name in taken or not any(common):
                continue
            both, where = f"{one.name} and {other.name}", self._where(*(b for _, b in wired))
            if not all(common) or other.name in taken:
                cause = f"Points {both} share some of their outputs, but not one for each position"
                self._note(where, cause, "Give both the same outputs, or each its own")
            elif drive_of(one.name) != drive_of(other.name):
                self._note(where, f"Points {both} share their outputs", "Give both the same drive")
            taken.add(other.name)
            for ours, theirs in wired:
                leads[ours] = tuple(dict.fromkeys((*leads.get(ours, ()), *leads.get(theirs, ()))))
            shared |= {ours: (*shared.get(ours, ()), theirs) for ours, theirs in pairs}
        return shared

    def _outputs_of(self, device: Device) -> list[Channel]:
        channels = dict.fromkeys([*_motors(device), Channel(device.name, ENABLE)])
        return list(filter(self._has, channels))

    def _has(self, output: Channel) -> bool:
        return ("outputs", output) in self._written

    def _where(self, *outputs: Channel) -> Where:
        """At the last of these that the file names."""
        return ("outputs", *[self._written["outputs", c] for c in outputs if self._has(c)][-1:])


def _motors(device: Device) -> list[Channel]:
    return [Channel(device.name, position) for position in device.positions]
