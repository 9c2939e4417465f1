"""A rig: which wire of which I/O module each channel is."""

import os.path
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field, replace
from typing import Literal

from hal.channels import HAND_LAMPS, Channel
from hal.drives import Drives, Leads, channels_on

DriverName = Literal[
    "modbus-tcp", "modbus-rtu", "modbus-rtu-tcp", "cmri", "arduino", "mqtt", "dcc-ex"
]
Area = Literal[
    "coil",
    "input",
    "holding_register",
    "input_register",
    "output",
    "pin",
    "topic",
    "vpin",
    "sensor",
    "turnout",
    "accessory",
    "extended",
    "power",
]

ARDUINO_PINS = 72
"""As many as a frame of the sketch's protocol carries: enough for a Mega."""


@dataclass(frozen=True, slots=True)
class Socket:
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def endpoint(self) -> str:
        host = self.host.lower().rstrip(".")
        return str(Socket("127.0.0.1" if host == "localhost" else host, self.port))


@dataclass(frozen=True, slots=True)
class SerialPort:
    path: str
    baud: int = 9600
    parity: Literal["none", "even", "odd"] = "none"
    stop_bits: int = 1
    startup: float = 0.0
    """Seconds of silence after opening, for a board that resets then."""
    rts: Literal["none", "high", "low"] = "none"
    """The level of RTS while sending, for an RS-485 adapter that it turns round."""
    server: Socket | None = None
    """Where the port is served, if `path` is a URL."""

    def __str__(self) -> str:
        return self.path

    @property
    def is_raw_socket(self) -> bool:
        return self.path.lower().startswith("socket://")

    @property
    def endpoint(self) -> str:
        if self.server is not None:
            return self.server.endpoint
        return self.path.upper() if os.name == "nt" else os.path.realpath(self.path)


@dataclass(frozen=True, slots=True)
class Topic:
    """An input or output of an MQTT node."""

    name: str
    on: tuple[str, ...]
    off: tuple[str, ...]
    """Any of these payloads is understood, and the first is the one that is sent."""
    state: str | None = None
    """Where the node says what an output is doing."""
    poll: str | None = None
    """Where an empty message makes the node publish an input."""

    def level(self, payload: str) -> bool | None:
        return True if payload in self.on else False if payload in self.off else None


@dataclass(frozen=True, slots=True)
class Address:
    device: str
    area: Area
    number: int
    bit: int | None = None
    """Within a register; 0 is the lowest."""
    invert: bool = False
    value: int | None = None
    """For a place that holds one of several, as a whole register does. Switching the output on
    writes it, and off writes nothing."""
    topic: Topic | None = None
    """With one, `number` and `value` only tell a node's topics and payloads apart."""

    def __str__(self) -> str:
        inverted = ", inverted" if self.invert else ""
        if self.topic is not None:
            payload = "" if self.topic.on == ("ON",) else f" payload {self.topic.on[0]}"
            return f"{self.device} topic {self.topic.name}{payload}{inverted}"
        if self.area == "power":
            return f"{self.device} track power{inverted}"
        bit = "" if self.bit is None else f" bit {self.bit}"
        bit += "" if self.value is None else f" value {self.value}"
        return f"{self.device} {self.area.replace('_', ' ')} {self.number}{bit}{inverted}"


@dataclass(frozen=True, slots=True)
class WatchdogWrite:
    area: Literal["coil", "holding_register"]
    number: int
    values: tuple[int, ...]
    """Written in turn, one each time: some watchdogs are fed only by a change."""


@dataclass(frozen=True, slots=True)
class Watchdog:
    """With no heartbeat and no feed, any traffic is taken to feed it."""

    timeout: float
    heartbeat: Address | None = None
    setup: tuple[WatchdogWrite, ...] = ()
    feed: tuple[WatchdogWrite, ...] = ()


@dataclass(frozen=True, slots=True)
class Box:
    """One I/O module: an entry under `devices` in a rig file."""

    name: str
    driver: DriverName
    link: Socket | SerialPort
    unit: int = 1
    """Its Modbus unit or C/MRI node."""
    timeout: float = 0.25
    repeat: bool = True
    """A missed reply is asked for again, for as long as its readings are fresh."""
    watchdog: Watchdog | None = None
    plc_health: Address | None = None
    """The input that vouches for it in an export. The controller asks the link instead."""

    single_writes: bool = False
    writes_padding: bool = False
    """Its function 15 writes whole bytes, whatever the count."""
    read_count: int | None = None
    readback: int | Literal["auto", "none"] = "auto"
    """How far above its own address a Modbus output is read back. `auto` is 0, unless refused."""

    board: Literal["smini", "cpnode"] = "smini"
    input_bytes: int = 3
    output_bytes: int = 6

    topic: str = ""
    """One of an MQTT node's topics, which tells it from the other nodes on its broker."""
    tick: str | None = None
    """The topic on which it publishes its clock, so that it can refuse an old command."""

    @property
    def endpoint(self) -> str:
        """The same text for the same socket, port or node, however the file spells it."""
        return f"{self.link.endpoint}/{self.topic}" if self.topic else self.link.endpoint

    @property
    def readback_offset(self) -> int:
        return self.readback if isinstance(self.readback, int) else 0


@dataclass(frozen=True)
class Rig:
    devices: Mapping[str, Box]
    inputs: Mapping[Channel, Address]
    outputs: Mapping[Channel, Address]
    scan: float = 0.02
    drives: Drives = field(default_factory=Drives)
    at_rest: Set[Channel] = frozenset()
    """Each signal's aspect at rest, whether it has an output or not, and all wires of those."""
    indicators: Set[Channel] = frozenset()
    """The wires of the outputs that only follow the logic: the lamps of a desk, and the like."""
    restricting: Set[Channel] = frozenset()
    """The lamps without which an aspect would read as a better one. They go out after the rest."""

    @property
    def input_channels(self) -> Leads:
        return channels_on(self.inputs.keys(), self.drives.inputs)

    @property
    def output_channels(self) -> Leads:
        return channels_on(self.outputs.keys(), self.drives.outputs)

    @property
    def endpoints(self) -> tuple[str, ...]:
        """What a program that drives this rig must have to itself."""
        links = [box.link for box in self.devices.values()]
        found = {box.endpoint for box in self.devices.values()}
        if os.name != "nt":
            # A link to an adapter resolves differently once the adapter is plugged in.
            paths = (at.path for at in links if isinstance(at, SerialPort) and not at.server)
            found.update(map(os.path.abspath, paths))
        return tuple(sorted(found))

    @property
    def buses(self) -> list[list[Box]]:
        """The devices, by the socket or port that they share."""
        shared: dict[str, list[Box]] = {}
        for box in self.devices.values():
            shared.setdefault(box.endpoint, []).append(box)
        return list(shared.values())

    @property
    def permissive(self) -> set[Channel]:
        """The outputs that tell a train that it may go."""
        signals = {channel.element for channel in self.at_rest}
        return {
            lead.wire
            for channel, leads in self.output_channels.items()
            if channel.position in HAND_LAMPS or channel.element in signals
            for lead in leads
        }.difference(self.at_rest, self.indicators, self.restricting) & self.outputs.keys()

    @property
    def stop_lamps(self) -> set[Channel]:
        return {channel for channel in self.at_rest if channel.element in self.drives.lamps}

    @property
    def one_coil(self) -> set[Channel]:
        """The outputs for which off is a position too."""
        others = self.permissive.union(self.at_rest, self.indicators, self.restricting)
        return {
            channel
            for channel in self.outputs.keys() - others
            if self.drives.of(channel.element).kind == "one-coil"
        }

    def only(self, names: Iterable[str]) -> "Rig":
        """The part of the rig that lies on these devices."""
        kept = {name: self.devices[name] for name in names}
        return replace(
            self,
            devices=kept,
            inputs={c: at for c, at in self.inputs.items() if at.device in kept},
            outputs={c: at for c, at in self.outputs.items() if at.device in kept},
        )
