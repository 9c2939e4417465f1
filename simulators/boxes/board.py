"""What every emulated box has, whatever it speaks: terminals, a watchdog and faults."""

import math
import time
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple, Protocol

from hal.channels import Channel
from hal.rig import Address, Area, Rig, SerialPort

Fault = Literal["silent", "unheard", "late", "short", "wrong-ack", "exception", "noise"]
"""`silent` neither obeys nor answers, and `unheard` obeys without answering."""

Terminal = tuple[Area, int, int | None]


def terminal(address: Address) -> Terminal:
    return address.area, address.number, address.bit


class Board:
    def __init__(self, rig: Rig, name: str) -> None:
        part = rig.only([name])
        self.box = part.devices[name]
        self.inputs, self.outputs = part.inputs, part.outputs
        self.fault: Fault | None = None
        self.loses_reply: Callable[[], bool] = lambda: False
        """Asked once for each reply, for a line that loses some."""
        self.lateness = 1.5 * self.box.timeout
        link = self.box.link
        self.boot_time = link.startup / 2 if isinstance(link, SerialPort) else 0.0
        """If it has one, opening its port resets it."""
        self.requests = 0
        self.restarts = 0

        self._sensors = {terminal(address): channel for channel, address in self.inputs.items()}
        self._made: set[Channel] = set()
        self.latches: dict[Terminal, bool] = {}
        """The outputs that have been written since the last restart."""
        self.watchdog: float | None = None
        """Its timeout, while it runs."""
        self.tripped = False
        self._fed_at = self._deaf_until = -math.inf

    @property
    def listening(self) -> bool:
        return self.fault != "silent" and time.monotonic() >= self._deaf_until

    def restart(self) -> None:
        """As after a power cut."""
        self.latches, self.watchdog, self.tripped = {}, None, False
        self.restarts += 1
        self._deaf_until = time.monotonic() + self.boot_time

    def sense(self, changes: Mapping[Channel, bool | None]) -> None:
        """A wire cannot say that it does not know: such a contact is open."""
        for channel in changes.keys() & self.inputs.keys():
            (self._made.add if changes[channel] else self._made.discard)(channel)

    def level(self, at: Terminal) -> bool:
        channel = self._sensors.get(at)
        if channel is None:
            return self.latches.get(at, False)
        return (channel in self._made) != self.inputs[channel].invert

    def set(self, at: Terminal, level: bool) -> None:
        heartbeat = self.box.watchdog and self.box.watchdog.heartbeat
        if heartbeat and at == terminal(heartbeat) and level != self.latches.get(at, False):
            self.feed()
        self.latches[at] = level

    def feed(self, timeout: float | None = None) -> None:
        if self.box.watchdog is not None:
            self.watchdog = timeout or self.watchdog or self.box.watchdog.timeout
            self._fed_at, self.tripped = time.monotonic(), False

    def tick(self) -> None:
        late = self.watchdog is not None and time.monotonic() - self._fed_at > self.watchdog
        if late and not self.tripped:
            self.tripped = True
            self.trip()

    def trip(self) -> None:
        # A heartbeat holds up a relay in the supply, and the outputs behind it stay as they are.
        if not self._has_relay:
            self.latches = dict.fromkeys(self.latches, False)

    def fed(self) -> dict[Channel, bool]:
        """What each motor and lamp gets."""
        if self._has_relay and (self.tripped or self.watchdog is None):
            return dict.fromkeys(self.outputs, False)
        return {channel: self.is_on(address) for channel, address in self.outputs.items()}

    def is_on(self, address: Address) -> bool:
        if address.value is not None:
            digits = (self.latches.get((address.area, address.number, n)) for n in range(16))
            return all(on is bool(address.value >> n & 1) for n, on in enumerate(digits))
        return self.latches.get(terminal(address), False) != address.invert

    @property
    def _has_relay(self) -> bool:
        return self.box.watchdog is not None and self.box.watchdog.heartbeat is not None


class Request(NamedTuple):
    unit: int
    frame: bytes


class Language(Protocol):
    """The device's side of one protocol."""

    @property
    def board(self) -> type[Board]: ...

    def split(self, heard: bytearray) -> Request | None:
        """Take the first whole request out of what has been heard."""

    def answer(self, board: Any, frame: bytes) -> bytes:
        """Obey it. Not every request has a reply."""
