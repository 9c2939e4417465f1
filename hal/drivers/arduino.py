"""A board that runs our sketch. The sketch, in `autocombinator_io`, sets out the protocol."""

import binascii
import math
import random
import re
import struct
import time
from collections.abc import Collection, Iterable, Iterator, Sequence

from hal.drivers.protocol import LATE, REFRESH, DeviceProtocol, Levels, silence
from hal.drivers.transport import LinkError, MissedError, RefusedError, Transport
from hal.rig import ARDUINO_PINS, Address, Box

VERSION = 1
MASK_BYTES = ARDUINO_PINS // 8
READ, ARM, WRITE = b"RAW"
ARMED, NEVER_ARMED, TRIPPED, NO_SUCH_PIN, OUT_OF_ORDER, NOT_UNDERSTOOD = range(6)

_REFUSALS = {
    NEVER_ARMED: "the board has restarted",
    TRIPPED: "its watchdog has tripped",
    NO_SUCH_PIN: "it refused a pin that the board does not have",
    OUT_OF_ORDER: "it refused a write that was out of order: something else is writing to it",
}
_LINE = re.compile(rb":((?:[0-9A-F]{2}){5,})\n")


def frame(message: bytes) -> bytes:
    checked = message + struct.pack(">H", binascii.crc_hqx(message, 0xFFFF))
    return b":" + checked.hex().upper().encode() + b"\n"


def messages(data: bytes) -> Iterator[bytes]:
    """What the whole frames with good checksums say, among whatever else is there."""
    for digits in _LINE.findall(data):
        checked = bytes.fromhex(digits.decode())
        if binascii.crc_hqx(checked, 0xFFFF) == 0:
            yield checked[:-2]


def _mask(pins: Iterable[Address]) -> bytes:
    return sum(1 << pin.number for pin in pins).to_bytes(MASK_BYTES, "little")


class ArduinoProtocol(DeviceProtocol):
    line: Transport

    def __init__(
        self, box: Box, line: Transport, inputs: Sequence[Address], outputs: Sequence[Address]
    ) -> None:
        super().__init__(box, line, inputs, outputs)
        # So that a reply to an earlier run of the program is not taken for one to this.
        self._number = random.getrandbits(16)
        self._armed = False
        self._refreshed_at = -math.inf

    def greet(self, watching: bool) -> float:
        self._armed = False
        return 0.0

    def arm(self, spared: Collection[Address]) -> None:
        timeout = self.box.watchdog.timeout if self.box.watchdog else 1.0
        falling = _mask(pin for pin in self.outputs if pin not in spared)
        off_is_high = _mask(pin for pin in self.outputs if pin.invert)
        self._armed = True
        self._ask(ARM, struct.pack(">H", round(timeout * 1000)) + falling + off_is_high)

    def read(self) -> list[bool]:
        # A contact joins its pin to ground, so a broken wire reads as open.
        pins = self._ask(READ, _mask(self.inputs))
        return [not pins >> pin.number & 1 for pin in self.inputs]

    def write(self, due: Sequence[Address], levels: Levels) -> Collection[Address]:
        self._ask(WRITE, _mask(levels) + _mask(pin for pin in levels if levels[pin]))
        self._refreshed_at = time.monotonic()
        return set(levels)

    def keep(self, levels: Levels) -> None:
        if time.monotonic() - self._refreshed_at > REFRESH:
            self.write((), levels)

    def feed(self) -> None:
        self._ask(WRITE, bytes(2 * MASK_BYTES))

    def _ask(self, kind: int, body: bytes) -> int:
        """The levels of all the pins, which every reply carries."""
        self._number = (self._number + 1) & 0xFFFF
        number = struct.pack(">H", self._number)
        request = frame(bytes([kind]) + number + body)
        self.line.drain()
        self.line.send(request)
        heard = b""
        for heard in self.line.listen(self.box.timeout, 36):
            for reply in messages(heard):
                if reply[:3] == bytes([kind | 0x20]) + number:
                    return self._judge(kind, body, reply[3:])
        rest = heard.replace(request, b"")
        if any(messages(rest)):
            raise MissedError(LATE)
        raise silence(self.box, rest, echoed=request in heard)

    def _judge(self, kind: int, body: bytes, reply: bytes) -> int:
        if reply and reply[0] != VERSION:
            raise LinkError(f"its sketch speaks version {reply[0]}, not {VERSION}: upload it anew")
        if len(reply) != 2 + MASK_BYTES:
            raise LinkError(f"a {'short' if len(reply) < 2 + MASK_BYTES else 'long'} reply")
        status, pins = reply[1], int.from_bytes(reply[2:], "little")
        only_looking = kind == READ and not self._armed and status in (NEVER_ARMED, TRIPPED)
        if status != ARMED and not only_looking:
            raise RefusedError(_REFUSALS.get(status, f"it refused a request: status {status}"))
        if kind == WRITE:
            named, high = (int.from_bytes(half, "little") for half in struct.unpack("9s9s", body))
            if wrong := (pins ^ high) & named:
                pin = wrong.bit_length() - 1
                raise LinkError(f"a wrong acknowledgement: pin {pin} is not as it was written")
        return pins
