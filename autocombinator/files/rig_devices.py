"""The devices of a rig file, and the addresses on them."""

import re
from dataclasses import replace
from typing import cast, get_args

from autocombinator.files import rig_dcc_ex
from autocombinator.files import rig_schema as schema
from autocombinator.files.rig_mqtt import TOPIC_KEYS, Topics
from autocombinator.files.rig_schema import Note, Side
from controller.station.faults import Where
from controller.station.names import capitalised, listed, suggestion
from hal.rig import Address, Area, Box, SerialPort, Socket, Watchdog, WatchdogWrite

_USB_BAUD = 115200
_ARDUINO_WATCHDOG = Watchdog(1.0)
_URL = re.compile(
    r"(?:socket|rfc2217)://(?:([\w-]{1,63}(?:\.[\w-]{1,63})*\.?)|\[([0-9a-f:.]+)\]):(\d{1,5})"
    r"/?(?:\?(?:ign_set_control|timeout=\d+(?:\.\d+)?)(?:&ign_set_control|&timeout=\d+)?)?",
    re.ASCII | re.IGNORECASE,
)
_ALLOWED: dict[tuple[str, Side], tuple[str, ...]] = {
    ("modbus", "inputs"): ("input", "coil", "holding_register", "input_register"),
    ("modbus", "outputs"): ("coil", "holding_register"),
    ("cmri", "inputs"): ("input",),
    ("cmri", "outputs"): ("output",),
    ("arduino", "inputs"): ("pin",),
    ("arduino", "outputs"): ("pin",),
    ("mqtt", "inputs"): ("topic",),
    ("mqtt", "outputs"): ("topic",),
    ("dcc", "inputs"): ("vpin", "sensor"),
    ("dcc", "outputs"): ("vpin", "turnout", "accessory", "extended", "power"),
}


class Devices:
    """Builds the boxes, then hands out their addresses, each only once."""

    def __init__(self, file: schema.RigFile, note: Note) -> None:
        self._note = note
        self._taken: dict[tuple[str, Area, int], dict[int | None, str]] = {}
        self._topics = Topics(file, note)
        self.boxes = {name: self._box(name, entry) for name, entry in file.devices.items()}
        for name, entry in file.devices.items():
            if entry.watchdog is not None:
                watchdog = self._watchdog(self.boxes[name], entry.watchdog, file.scan)
                self.boxes[name] = replace(self.boxes[name], watchdog=watchdog)
            if isinstance(entry, schema.PlcEntry) and entry.plc_health is not None:
                health = self._health(self.boxes[name], entry.plc_health)
                self.boxes[name] = replace(self.boxes[name], plc_health=health)
        self._check_buses()
        self._check_use(file)

    def address(self, side: Side, name: str, entry: schema.AddressEntry) -> Address | None:
        where = (side, name)
        if entry.device not in self.boxes:
            cause = f"There is no module '{entry.device}'"
            self._note(where, cause, suggestion(entry.device, self.boxes) or "Add it under devices")
            return None
        address = self._place(self.boxes[entry.device], side, entry, where, f"{side[:-1]} {name}")
        return address and replace(address, invert=entry.invert)

    def _box(self, name: str, entry: schema.DeviceEntry) -> Box:
        if isinstance(entry, schema.MqttEntry):
            return self._topics.boxes[name]
        link: Socket | SerialPort
        if isinstance(entry, schema.TcpEntry):
            link = Socket(entry.host, entry.port)
        elif isinstance(entry, schema.DccExEntry):
            link = rig_dcc_ex.link(name, entry, self._note)
            link = self._port(name, link) if isinstance(link, SerialPort) else link
        elif isinstance(entry, schema.ArduinoEntry):
            link = self._port(name, SerialPort(entry.port, _USB_BAUD, startup=entry.startup))
        else:
            line = entry.model_dump(include={"baud", "parity", "stop_bits", "startup", "rts"})
            link = self._port(name, SerialPort(entry.port, **line))
        box = Box(name, entry.driver, link, timeout=entry.timeout, repeat=entry.repeat)

        if isinstance(entry, schema.DccExEntry):
            return box
        if isinstance(entry, schema.ArduinoEntry):
            return replace(box, watchdog=_ARDUINO_WATCHDOG)
        if isinstance(entry, schema.CmriEntry):
            return self._node(box, entry)
        if entry.unit == 0 and entry.driver != "modbus-tcp":
            cause = "Unit 0 is the broadcast: every module obeys it, and none answers"
            self._note(("devices", name, "unit"), cause, "Give the module's own number, from 1")
        options = {"unit", "single_writes", "writes_padding", "read_count", "readback"}
        return replace(box, **entry.model_dump(include=options))

    def _port(self, name: str, port: SerialPort) -> SerialPort:
        if "://" not in port.path:
            return port
        found = _URL.fullmatch(port.path)
        if found is None or not 1 <= int(found[3]) <= 0xFFFF:
            cause = f"{port.path} is not the URL of a serial port on the network"
            advice = "Write socket://HOST:PORT or rfc2217://HOST:PORT"
            self._note(("devices", name, "port"), cause, advice)
            return port
        if port.rts != "none":
            cause = "RTS cannot be switched in time over the network"
            self._note(("devices", name, "rts"), cause, "Let the port's server turn the line round")
        return replace(port, server=Socket(found[1] or found[2], int(found[3])))

    def _node(self, box: Box, entry: schema.CmriEntry) -> Box:
        sizes = entry.model_dump(include={"input_bytes", "output_bytes"}, exclude_none=True)
        if entry.board == "smini" and sizes:
            cause = "An SMINI always has 3 input bytes and 6 output bytes"
            self._note(("devices", box.name), cause, "Leave them out, or say board: cpnode")
        elif entry.board == "cpnode" and len(sizes) < 2:
            cause = f"The size of the cpNode {box.name} is missing"
            self._note(("devices", box.name), cause, "Give input_bytes and output_bytes")
        return replace(box, unit=entry.node, board=entry.board, **sizes)

    def _watchdog(self, box: Box, entry: schema.WatchdogEntry, scan: float) -> Watchdog:
        where = ("devices", box.name, "watchdog")
        if entry.timeout < 4 * scan:
            cause = f"The watchdog of {box.name} would trip between scans"
            self._note(where, cause, f"Give it at least four scans, {4000 * scan:g}ms")
        if (entry.setup or entry.feed) and not box.driver.startswith("modbus"):
            self._note(where, "Only Modbus modules take setup and feed writes", "Remove them")
        if box.driver == "cmri" and entry.heartbeat is None:
            cause = "A C/MRI node has no watchdog of its own"
            self._note(where, cause, "Wire a timer relay to an output, and name it as heartbeat")
        heartbeat = None
        if entry.heartbeat is not None:
            here = (*where, "heartbeat")
            heartbeat = self._place(box, "outputs", entry.heartbeat, here, "the heartbeat")
        return Watchdog(
            entry.timeout,
            heartbeat,
            self._writes(box, entry.setup, (*where, "setup")),
            self._writes(box, entry.feed, (*where, "feed")),
        )

    def _health(self, box: Box, entry: schema.HealthEntry) -> Address | None:
        place = schema.PlaceEntry(**entry.model_dump(exclude_none=True))
        where = ("devices", box.name, "plc_health")
        return self._place(box, "inputs", place, where, "the health input")

    def _writes(
        self, box: Box, entries: list[schema.WriteEntry], where: Where
    ) -> tuple[WatchdogWrite, ...]:
        writes = []
        for index, entry in enumerate(entries):
            here, values = (*where, index), tuple(entry.value)
            if entry.coil is not None and entry.holding_register is None:
                write = WatchdogWrite("coil", entry.coil, values)
            elif entry.holding_register is not None and entry.coil is None:
                write = WatchdogWrite("holding_register", entry.holding_register, values)
            else:
                self._note(here, "A write needs one address", "Give coil or holding_register")
                continue
            if write.area == "coil" and max(values) > 1:
                self._note(here, "A coil can only be 0 or 1", "")
            if where[-1] == "setup" and len(values) > 1:
                self._note(here, "A setup write has one value", "List a write for each")
            self._take(Address(box.name, write.area, write.number), here, "the watchdog")
            writes.append(write)
        return tuple(writes)

    def _place(
        self, box: Box, side: Side, entry: schema.PlaceEntry, where: Where, user: str
    ) -> Address | None:
        allowed = _ALLOWED[box.driver.partition("-")[0], side]
        given = entry.model_dump(include=set(get_args(Area)), exclude_none=True)
        if len(given) != 1 or not given.keys() <= set(allowed):
            fault = f"cannot be at {listed(given)}" if given else "has no address"
            advice = f"On a {box.driver} module, {side} take {listed(allowed, 'or')}"
            if side == "inputs" and box.driver == "dcc-ex" and "turnout" in given:
                advice = "A command station's memory of a turnout is no proof. Wire it a contact"
            self._note(where, f"{capitalised(user)} {fault}", advice)
            return None
        if box.driver == "mqtt":
            address = self._topics.address(box, side, entry, where, user)
            self._take(address, where, user)
            return address
        if foreign := entry.model_dump(include=TOPIC_KEYS, exclude_none=True):
            self._note(where, f"Only a topic can have {listed(foreign)}", "Remove it")
        [(key, number)] = given.items()
        value = entry.value if isinstance(entry, schema.OutputEntry) else None
        number = 0 if key == "power" else number
        address = Address(box.name, cast(Area, key), number, entry.bit, value=value)
        size = 8 * (box.input_bytes if side == "inputs" else box.output_bytes)
        offset = box.readback_offset if side == "outputs" else 0
        whole = ", or a value for the whole register" if side == "outputs" else ""
        takes_value = key in ("holding_register", *rig_dcc_ex.VALUES) and entry.bit is None
        if box.driver == "dcc-ex" and (mistake := rig_dcc_ex.mistake(address)):
            self._note(where, *mistake)
        elif value is not None and not takes_value:
            self._note(where, "Only a whole holding register can take a value", "Remove it")
        elif key.endswith("register") and entry.bit is None and value is None:
            self._note(where, f"The bit of {address} is missing", f"Give bit: 0 to 15{whole}")
        elif not key.endswith("register") and entry.bit is not None:
            self._note(where, f"Only a register has bits, and {key} {number} is none", "")
        elif box.driver == "cmri" and number >= size:
            self._note(where, f"There is no {address}", f"Its {side} count from 0 to {size - 1}")
        elif number + offset > 0xFFFF:
            self._note(where, f"{address} would be read back from beyond 65535", "Check readback")
        else:
            self._take(address, where, user)
            if offset:
                mirror = replace(address, number=number + offset)
                self._take(mirror, where, f"the readback of {user}")
        return address

    def _take(self, address: Address, where: Where, user: str) -> None:
        users = self._taken.setdefault((address.device, address.area, address.number), {})
        # The values of a register have negative slots, since they cannot share it with bits.
        slot = address.bit if address.value is None else -1 - address.value
        unlike = (who for at, who in users.items() if at is None or (at < 0) != ((slot or 0) < 0))
        other = users.get(slot) or next(unlike, None)
        if other is not None and other != user:
            cause = f"The address {address} is used twice: by {user} and by {other}"
            self._note(where, cause, "Give each its own")
        users.setdefault(slot, user)

    def _check_buses(self) -> None:
        firsts: dict[str, Box] = {}
        units: dict[tuple[str, int], Box] = {}
        for box in self.boxes.values():
            where = ("devices", box.name)
            first = firsts.setdefault(box.endpoint, box)
            twin = units.setdefault((box.endpoint, box.unit), box)
            if _manner(box) != _manner(first):
                cause = f"{box.name} shares {box.link} with {first.name}, but is set up otherwise"
                self._note(where, cause, "Give both the same driver and line settings")
            elif twin is not box:
                what = {"cmri": "node", "arduino": "port", "dcc-ex": "port", "mqtt": "topics"}.get(
                    box.driver, "unit"
                )
                cause = f"{box.name} and {twin.name} are the same module on {box.link}"
                self._note(where, cause, f"Give each its own {what}, or join them")

    def _check_use(self, file: schema.RigFile) -> None:
        written = {entry.device for _, entry in file.entries("outputs")}
        read = {entry.device for _, entry in file.entries("inputs")}
        for name, entry in file.devices.items():
            if name not in written | read:
                self._note(("devices", name), f"No input or output is on {name}", "Remove it")
            elif name not in written and entry.watchdog is not None:
                cause = f"{name} has no outputs for its watchdog to guard"
                self._note(("devices", name, "watchdog"), cause, "Remove the watchdog")


def _manner(box: Box) -> tuple[str, SerialPort | None]:
    """All that the devices of one bus must agree on."""
    if isinstance(box.link, Socket):
        return box.driver, None
    scheme = box.link.path.lower().partition("://")[0] if box.link.server else ""
    return box.driver, replace(box.link, path=scheme, server=None)
