"""The driver of a real rig: a thread for each bus, and shared state for each device."""

import threading
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from hal.broker import Broker
from hal.channels import Channel
from hal.driver import Readings
from hal.drivers import arduino, cmri, modbus
from hal.drivers.broker_line import BrokerLine
from hal.drivers.bus_thread import Bus
from hal.drivers.dcc_ex import DccExProtocol
from hal.drivers.device_link import DeviceLink
from hal.drivers.modbus_frames import RtuFrames, TcpFrames
from hal.drivers.mqtt import MqttProtocol
from hal.drivers.protocol import MakeProtocol
from hal.drivers.serial_port import serial_transport
from hal.drivers.shared_state import SharedState
from hal.drivers.transport import Line, SocketTransport
from hal.rig import Box, DriverName, Rig, Socket

# Called once for each bus, so that its protocols can share what belongs to the line.
PROTOCOLS: Mapping[DriverName, Callable[[Rig], MakeProtocol]] = {
    "modbus-tcp": lambda _: modbus.sharing(TcpFrames()),
    "modbus-rtu": lambda _: modbus.sharing(RtuFrames()),
    "modbus-rtu-tcp": lambda _: modbus.sharing(RtuFrames()),
    "cmri": lambda _: cmri.sharing(cmri.Sender()),
    "arduino": lambda _: arduino.ArduinoProtocol,
    "mqtt": lambda _: MqttProtocol,
    "dcc-ex": lambda rig: partial(DccExProtocol, rig),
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
        self._shared: list[tuple[SharedState, Bus]] = []
        self._repeats: dict[str, int] = {}
        self._starting = frozenset(rig.devices)

    def open(self) -> None:
        if self._buses:
            raise RuntimeError("the driver is open already")
        self._shared = []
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
        repeats: dict[str, int] = {}
        for shared, _ in self._shared:
            shared.collect(inputs, delivered, troubles)
            if (count := shared.repeats) != self._repeats.get(shared.name):
                repeats[shared.name] = self._repeats[shared.name] = count
        if troubles:
            self._starting = self._starting.difference(troubles)
        return Readings(inputs, delivered, troubles, repeats, self._starting)

    def write(self, changes: Mapping[Channel, bool], now: float) -> None:
        if changes and (self._watch or not self._buses):
            raise RuntimeError("the driver only watches" if self._watch else "the driver is closed")
        shares: dict[str, dict[Channel, bool]] = {}
        for channel, value in changes.items():
            shares.setdefault(self._rig.outputs[channel].device, {})[channel] = value
        awaited = []
        for shared, bus in self._shared:
            share = shares.get(shared.name, {})
            if shared.order(share):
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
        deadline = time.monotonic() + 1 + 3 * slowest
        for bus in self._buses:
            bus.join(deadline)
        self._buses = []
        for shared, _ in self._shared:
            shared.lose("the driver is closed")

    def _add_bus(self, boxes: Sequence[Box]) -> None:
        rig, link = self._rig, boxes[0].link
        timeouts = [box.timeout for box in boxes]
        line: Line
        if isinstance(link, Broker):
            line = BrokerLine(link, max(timeouts))
        elif isinstance(link, Socket):
            line = SocketTransport(link, max(timeouts))
        else:
            line = serial_transport(link, max(timeouts))
        # The longest that a device may wait its turn while the others keep within their timeouts.
        round_trip = 2 * rig.scan + sum(timeouts) + 64 * len(boxes) * line.character
        make_protocol = PROTOCOLS[boxes[0].driver](rig)
        links = []
        for box in boxes:
            part = rig.only([box.name])
            outputs = list(part.outputs.values())
            if box.watchdog is not None and box.watchdog.heartbeat is not None:
                outputs.append(box.watchdog.heartbeat)
            protocol = make_protocol(box, line, list(part.inputs.values()), outputs)
            # A reading is as old as its request, and a write may come between it and the next.
            stale = round_trip + 2 * box.timeout
            shared = SharedState(
                box.name, list(part.inputs), list(part.outputs), stale, line.startup
            )
            links.append(DeviceLink(part, protocol, shared, self._watch))
        bus = Bus(str(link), line, links, idle=min(max(2 * rig.scan, 0.05), min(timeouts) / 2))
        self._buses.append(bus)
        self._shared += [(link.shared, bus) for link in links]


def _wait(events: Sequence[threading.Event], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    for event in events:
        event.wait(max(0.0, deadline - time.monotonic()))
