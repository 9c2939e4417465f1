"""An emulated board with our sketch on it. The driver's tests hold both to the same behaviour."""

import struct

from hal.drivers import arduino as wire
from hal.rig import ARDUINO_PINS, Address, Rig
from simulators.boxes.board import Board, Request, Terminal, terminal

_SIZES = {
    wire.READ: wire.MASK_BYTES,
    wire.ARM: 2 + 2 * wire.MASK_BYTES,
    wire.WRITE: 2 * wire.MASK_BYTES,
}


class ArduinoBoard(Board):
    def __init__(self, rig: Rig, name: str) -> None:
        super().__init__(rig, name)
        self._falling = self._off_is_high = self._last = 0

    def is_on(self, address: Address) -> bool:
        # A pin that has never been written floats, and drives nothing.
        return terminal(address) in self.latches and super().is_on(address)

    def trip(self) -> None:
        for area, pin, bit in self.latches:
            if self._falling >> pin & 1:
                self.latches[area, pin, bit] = bool(self._off_is_high >> pin & 1)

    def obey(self, kind: int, number: int, body: bytes) -> int:
        """The result is the status for the reply."""
        if len(body) != _SIZES.get(kind) or self.fault == "exception":
            return wire.NOT_UNDERSTOOD
        first = int.from_bytes(body[-2 * wire.MASK_BYTES : -wire.MASK_BYTES], "little")
        second = int.from_bytes(body[-wire.MASK_BYTES :], "little")
        if kind == wire.ARM:
            self._falling, self._off_is_high, self._last = first, second, number
            self.feed(max(1, int.from_bytes(body[:2])) / 1000)
        if self.watchdog is None or self.tripped:
            return wire.TRIPPED if self.tripped else wire.NEVER_ARMED
        if kind == wire.WRITE:
            if not 0 < (number - self._last) % 0x10000 < 0x8000:
                return wire.OUT_OF_ORDER
            self._last = number
            self.feed()
            for pin in range(ARDUINO_PINS):
                if first >> pin & 1:
                    self.set(("pin", pin, None), bool(second >> pin & 1))
        return wire.ARMED

    def pins(self) -> int:
        """A contact that is made pulls its pin low."""
        terminals: list[Terminal] = [("pin", pin, None) for pin in range(ARDUINO_PINS)]
        return sum(self.latches.get(at, not self.level(at)) << at[1] for at in terminals)


class Arduino:
    board = ArduinoBoard

    def split(self, heard: bytearray) -> Request | None:
        while (end := heard.find(b"\n")) >= 0:
            line = bytes(heard[: end + 1])
            del heard[: end + 1]
            for message in wire.messages(line):
                if not message[0] & 0x20:
                    return Request(1, message)
        del heard[:-128]
        return None

    def answer(self, board: ArduinoBoard, frame: bytes) -> bytes:
        kind, number = struct.unpack_from(">BH", frame)
        status = board.obey(kind, number, frame[3:])
        pins = board.pins()
        if board.fault == "wrong-ack" and kind == wire.WRITE:
            pins ^= (1 << ARDUINO_PINS) - 1
        reply = struct.pack(">BHBB", kind | 0x20, number, wire.VERSION, status)
        reply += pins.to_bytes(wire.MASK_BYTES, "little")
        return wire.frame(reply[:-1] if board.fault == "short" else reply)
