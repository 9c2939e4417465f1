"""The PLC's terminals: a variable for each wire, located if there is a rig."""

from collections.abc import Iterable
from itertools import count
from typing import NamedTuple, get_args

from controller.drives import bits as drive_bits
from controller.export.listing import Block, ExportError, Listing, comparison
from controller.logic.bits import RESTART
from controller.program.expr import Bit, Expr, all_of, no
from controller.station.model import Station
from hal.channels import CLEAR, LIGHTS, TRACK_POWER, Channel, hand_lamp
from hal.rig import Address, Area, Rig

# The size of each of OpenPLC's tables, in bytes for bits and in words for registers.
TABLE = 1024
_SLAVES = {"X": range(100, 150), "W": range(100, 500)}
# Discrete inputs come before coils, and input registers before holding registers.
_LATER: tuple[Area, ...] = ("coil", "holding_register")
_AREAS = sorted(get_args(Area), key=lambda area: area in _LATER)


class _Wire(NamedTuple):
    variable: Bit
    healthy: Bit
    mask: str | None = None
    """Its bit, if the variable is a register."""
    invert: bool = False


class Addresses:
    def __init__(self, listing: Listing, station: Station, rig: Rig | None) -> None:
        self._listing = listing
        self.located = rig is not None
        self.by_hand = rig.drives.by_hand(station.plan.devices) if rig else []
        self.inputs: dict[Channel, _Wire] = {}
        self.outputs: dict[Channel, _Wire] = {}
        self.health: dict[Bit, str] = {}
        """Each health input, with what it vouches for."""
        self.table: list[tuple[str, ...]] = []
        """For the header."""
        if rig is None:
            self._name_all(station)
        else:
            self._locate(rig)

    def known(self) -> dict[Bit, Expr]:
        """What the drives ask about the wires, as a PLC knows it. An output counts as delivered
        in the scan after it is written, if its device is healthy."""
        known: dict[Bit, Expr] = {drive_bits.SWITCHED_OFF: False}
        for channel, wire in self.inputs.items():
            known[drive_bits.input_fresh(*channel)] = wire.healthy
            known[drive_bits.input_missed(*channel)] = False
            known[drive_bits.input_on(*channel)] = self._reads(channel)
        written = no(RESTART)
        for channel, wire in self.outputs.items():
            answers = all_of(written, wire.healthy)
            known[drive_bits.in_reach(*channel)] = known[drive_bits.acknowledged(*channel)] = (
                answers
            )
            known[drive_bits.out_of_reach(*channel)] = no(wire.healthy)
            known[drive_bits.reported_on(*channel)] = all_of(answers, drive_bits.feed(*channel))
        return known

    def _reads(self, channel: Channel) -> Expr:
        """The input is fresh, and true."""
        wire = self.inputs[channel]
        value = wire.variable
        if wire.mask:
            value = comparison(f"({self._listing.name(value)} AND {wire.mask}) <> {_word(0)}")
        return all_of(wire.healthy, no(value) if wire.invert else value)

    def write_outputs(self) -> None:
        listing = self._listing
        listing.heading("Write the outputs")
        for register in dict.fromkeys(wire.variable for wire in self.outputs.values() if wire.mask):
            listing.write(f"{listing.name(register)} := {_word(0)};")
        for channel, wire in self.outputs.items():
            # A feed is kept apart from its terminal, which the network may overwrite.
            value = no(drive_bits.feed(*channel)) if wire.invert else drive_bits.feed(*channel)
            if wire.mask:
                name = listing.name(wire.variable)
                listing.when(value, f"{name} := {name} OR {wire.mask};", str(channel))
            else:
                listing.let(wire.variable, value)

    def _name_all(self, station: Station) -> None:
        plan = station.plan
        motors = [Channel(d.name, p) for d in plan.devices.values() for p in d.positions]
        aspects = [Channel(s.name, a) for s in plan.signals.values() for a in s.all_aspects]
        contacts = [motor for motor in motors if plan.devices[motor.element].proved]
        tracks = [Channel(name, CLEAR) for name in plan.detected_sections]
        ends = [end for route in station.routes.values() for end in route.ways_out]
        hands = dict.fromkeys(
            (*(hand_lamp(end.element) for end in ends), *(hand_lamp(*end) for end in ends))
        )

        others = [Channel(n, LIGHTS) for n, each in plan.devices.items() if each.is_level_crossing]
        others += [TRACK_POWER] if station.supervision else []

        healthy = self._health(Bit("healthy"), "all the I/O", None)
        for side, block, wires, channels in (
            ("in", Block.INPUT, self.inputs, [*tracks, *contacts, *aspects]),
            ("out", Block.OUTPUT, self.outputs, [*motors, *aspects, *hands, *others]),
        ):
            for channel in channels:
                variable = self._listing.declare(Bit(side, channel), block=block)
                wires[channel] = _Wire(variable, healthy)
                self.table.append((self._listing.name(variable), f"{side}put {channel}"))

    def _locate(self, rig: Rig) -> None:
        inputs, outputs, health = _terminals(rig)
        for side, wires, addresses, locations, unusual in (
            ("in", self.inputs, rig.inputs, inputs, rig.drives.inputs),
            ("out", self.outputs, rig.outputs, outputs, rig.drives.outputs),
        ):
            also: dict[Channel, str] = {}
            for user, leads in unusual.items():
                for lead in (lead for lead in leads if lead.wire != user):
                    words = f"; {'its opposite is' if lead.opposite else 'used by'} {user}"
                    also[lead.wire] = also.get(lead.wire, "") + words
            for channel, address in addresses.items():
                at, key, mask = locations[address], Bit(side, channel), None
                if address.bit is not None:
                    key = Bit(side, (address.device, address.area, str(address.number)))
                    mask = _word(1 << address.bit)
                self._listing.declare(key, "WORD" if mask else "BOOL", at=at)
                wires[channel] = _Wire(key, Bit("healthy", (address.device,)), mask, address.invert)
                meaning = f"{side}put {channel}: {address}{also.get(channel, '')}"
                self.table.append((at, self._listing.name(key), meaning))
        for box, at in health.items():
            self._health(Bit("healthy", (box,)), f"I/O module {box}", at)

    def _health(self, key: Bit, what: str, at: str | None) -> Bit:
        name = self._listing.name(self._listing.declare(key, block=Block.INPUT, at=at))
        self.health[key] = what
        self.table.append((*([at] if at else []), name, f"input: TRUE while {what} works"))
        return key


def in_slave_ranges(rig: Rig) -> list[str]:
    """The terminals that lie where OpenPLC puts its slave devices."""
    found = dict.fromkeys(at for places in _terminals(rig) for at in places.values())
    return [at for at in found if int(at[3:].partition(".")[0]) in _SLAVES[at[2]]]


def _terminals(rig: Rig) -> tuple[dict[Address, str], dict[Address, str], dict[str, str]]:
    """Where the inputs lie, the outputs, and each device's health input."""
    used = {address.device for address in (*rig.inputs.values(), *rig.outputs.values())}
    boxes = [box for box in rig.devices.values() if box.name in used]
    placed = [box.plc_health for box in boxes if box.plc_health]
    inputs, spare = _locations(rig, [*rig.inputs.values(), *placed], "I")
    outputs, _ = _locations(rig, rig.outputs.values(), "Q")
    _check_room([("the health inputs", "%IX", (spare + len(boxes) - len(placed) - 1) // 8)])
    numbers = count(spare)
    health = {
        box.name: inputs[box.plc_health] if box.plc_health else _bit("I", next(numbers))
        for box in boxes
    }
    return inputs, outputs, health


def _locations(rig: Rig, addresses: Iterable[Address], side: str) -> tuple[dict[Address, str], int]:
    """Each area of each device takes whole bytes, or words, from its address 0 to the highest
    that is used. Also returns the first bit after them all."""
    areas: dict[tuple[str, Area], list[Address]] = {}
    for address in addresses:
        areas.setdefault((address.device, address.area), []).append(address)
    found: dict[Address, str] = {}
    ends: list[tuple[str, str, int]] = []
    bits = words = 0
    for group in (areas.get((box, area), []) for box in rig.devices for area in _AREAS):
        last = max(group, key=lambda address: address.number, default=None)
        if last is not None and last.bit is None:
            found |= {address: _bit(side, bits + address.number) for address in group}
            bits += 8 * (last.number // 8 + 1)
            ends.append((str(last), f"%{side}X", bits // 8 - 1))
        elif last is not None:
            found |= {address: f"%{side}W{words + address.number}" for address in group}
            words += last.number + 1
            ends.append((str(last), f"%{side}W", words - 1))
    _check_room(ends)
    return found, bits


def _check_room(ends: list[tuple[str, str, int]]) -> None:
    advice = "Export with a copy of the rig file that gives the PLC's own addresses"
    faults = [
        (f"{what} would lie at {table}{end}, and OpenPLC's last is {table}{TABLE - 1}", advice)
        for what, table, end in ends
        if end >= TABLE
    ]
    if faults:
        raise ExportError(faults)


def _bit(side: str, number: int) -> str:
    return f"%{side}X{number // 8}.{number % 8}"


def _word(value: int) -> str:
    return f"WORD#16#{value:04X}"
