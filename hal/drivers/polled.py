"""The driver of a real rig: a thread for each bus, and a ledger for each device."""

import threading
import time
from collections.abc import Callable, Mapping, Sequence

from hal.channels import Channel
from hal.driver import Readings
from hal.drivers import arduino, cmri, modbus
from hal.drivers.bus import Bus
from hal.drivers.ledger import Ledger
from hal.drivers.line import Line, SerialLine, SocketLine
from hal.drivers.modbus_frames import RtuFrames, TcpFrames
from hal.drivers.talker import Talker
from hal.drivers.unit import Unit
from hal.rig import Address, Box, DriverName, Rig, Socket

MakeTalker = Callable[[Box, Line, Sequence[Address], Sequence[Address]], Talker]

# Called once for each bus, so that its talkers can share what belongs to the line.
TALKERS: Mapping[DriverName, Callable[[], MakeTalker]] = {
    "modbus-tcp": lambda: modbus.sharing(TcpFrames()),
    "modbus-rtu": lambda: modbus.sharing(RtuFrames()),
    "modbus-rtu-tcp": lambda: modbus.sharing(RtuFrames()),
    "cmri": lambda: cmri.CmriTalker,
    "arduino": lambda: arduino.ArduinoTalker,
}


class PolledDriver:
    """Ages are measured on the system's clock, since the wires know no other."""

    def __init__(self, rig: Rig, watch: bool = False) -> None:
        self.inputs = frozenset(rig.inputs)
        self.outputs = frozenset(rig.outputs)
        self._rig, self._watch = rig, watch
        self._permissive = rig.permissive
        self._patience = min(0.4 * rig.scan, 0.02)
        self._buses: list[Bus] = []
        self._ledgers: list[tuple[Ledger, Bus]] = []

    def open(self) -> None:
        if self._buses:
            raise RuntimeError("the driver is open already")
        self._ledgers = []
        for boxes in self._rig.buses:
            self._add_bus(boxes)
        for bus in self._buses:
            bus.start()

    def read(self, now: float) -> Readings:
        awaited = [bus.polled for bus in self._buses if bus.is_quick(self._patience)]
        for bus in self._buses:
            bus.ask()
        _wait(awaited, self._patience)
        inputs: dict[Channel, bool | None] = {}
        delivered: dict[Channel, bool | None] = {}
        troubles: dict[str, str | None] = {}
        for ledger, _ in self._ledgers:
            ledger.collect(inputs, delivered, troubles)
        return Readings(inputs, delivered, troubles)

    def write(self, changes: Mapping[Channel, bool], now: float) -> None:
        if changes and (self._watch or not self._buses):
            raise RuntimeError("the driver only watches" if self._watch else "the driver is closed")
        shares: dict[str, dict[Channel, bool]] = {}
        for channel, value in changes.items():
            shares.setdefault(self._rig.outputs[channel].device, {})[channel] = value
        awaited = []
        for ledger, bus in self._ledgers:
            share = shares.get(ledger.name, {})
            if ledger.order(share):
                closes = any(not on and c in self._permissive for c, on in share.items())
                if closes and bus.is_quick(self._patience):
                    awaited.append(bus.written)
                bus.kick()
        # Else the rest of the scan would keep the interpreter from the thread that has the stop.
        _wait(awaited, self._patience / 2)

    def close(self) -> None:
        """What has been written is still delivered, to the devices that answer."""
        for bus in self._buses:
            bus.stop()
        slowest = max((box.timeout for box in self._rig.devices.values()), default=0.0)
        deadline = time.monotonic() + 1 + 2 * slowest
        for bus in self._buses:
            bus.join(max(0.0, deadline - time.monotonic()))
        self._buses = []
        for ledger, _ in self._ledgers:
            ledger.lose("the driver is closed")

    def _add_bus(self, boxes: Sequence[Box]) -> None:
        rig, link = self._rig, boxes[0].link
        timeouts = [box.timeout for box in boxes]
        line: Line
        if isinstance(link, Socket):
            line = SocketLine(link, max(timeouts))
        else:
            line = SerialLine(link, max(timeouts))
        # The longest that a device may wait its turn while the others keep within their timeouts.
        round_trip = 2 * rig.scan + sum(timeouts) + 64 * len(boxes) * line.character
        make_talker = TALKERS[boxes[0].driver]()
        units = []
        for box in boxes:
            part = rig.only([box.name])
            outputs = list(part.outputs.values())
            if box.watchdog is not None and box.watchdog.heartbeat is not None:
                outputs.append(box.watchdog.heartbeat)
            talker = make_talker(box, line, list(part.inputs.values()), outputs)
            # A reading is as old as its request, and a write may come between it and the next.
            stale = round_trip + 2 * box.timeout
            ledger = Ledger(box.name, list(part.inputs), list(part.outputs), stale, line.startup)
            units.append(Unit(part, talker, ledger, self._watch))
        bus = Bus(str(link), line, units, idle=min(max(2 * rig.scan, 0.05), min(timeouts) / 2))
        self._buses.append(bus)
        self._ledgers += [(unit.ledger, bus) for unit in units]


def _wait(events: Sequence[threading.Event], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    for event in events:
        event.wait(max(0.0, deadline - time.monotonic()))
