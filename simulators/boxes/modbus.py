"""An emulated Modbus device, and the two ways in which its requests are framed.

It shares only the checksum with the driver, so that a misreading of the standard is not made twice.
"""

import struct

from pymodbus.framer import FramerRTU

from hal.rig import Area, Rig
from simulators.boxes.board import Board, Request

_AREAS: dict[int, Area] = {
    1: "coil",
    2: "input",
    3: "holding_register",
    4: "input_register",
    5: "coil",
    6: "holding_register",
    15: "coil",
    16: "holding_register",
}
_MOST = {1: 2000, 2: 2000, 3: 125, 4: 125, 5: 1, 6: 1, 15: 1968, 16: 123}
_ILLEGAL_FUNCTION, _ILLEGAL_ADDRESS, _ILLEGAL_VALUE, _FAILURE = 1, 2, 3, 4


class ModbusBoard(Board):
    def __init__(self, rig: Rig, name: str) -> None:
        super().__init__(rig, name)
        self.writes_padding = self.box.writes_padding
        watchdog = self.box.watchdog
        self._setup = watchdog.setup if watchdog else ()
        self._feed = watchdog.feed if watchdog else ()
        self._any_traffic = bool(watchdog and not watchdog.feed and not watchdog.heartbeat)
        self._set_up_in: int | None = None
        """The count of restarts when its watchdog was last set up."""
        self._mirrored = {(at.area, at.number) for at in self.outputs.values()}
        if watchdog and watchdog.heartbeat:
            self._mirrored.add((watchdog.heartbeat.area, watchdog.heartbeat.number))

    def answer(self, request: bytes) -> bytes:
        """From function code on, as is the result."""
        function = request[0]
        if function not in _AREAS or (self.box.single_writes and function in (15, 16)):
            return _refusal(function, _ILLEGAL_FUNCTION)
        if self.fault == "exception":
            return _refusal(function, _FAILURE)
        if len(request) < 5:
            return _refusal(function, _ILLEGAL_VALUE)
        start, count = struct.unpack_from(">HH", request, 1)
        count = 1 if function in (5, 6) else count
        if not 1 <= count <= _MOST[function]:
            return _refusal(function, _ILLEGAL_VALUE)
        if start + count > 0x10000:
            return _refusal(function, _ILLEGAL_ADDRESS)
        if self._any_traffic and self._is_set_up:
            self.feed()
        if function <= 4:
            return self._read(function, start, count)
        return self._write(request, start, count)

    def _read(self, function: int, start: int, count: int) -> bytes:
        area, offset = _AREAS[function], self.box.readback_offset
        if function <= 2 and self.box.read_count not in (None, count):
            return _refusal(function, _ILLEGAL_VALUE)
        numbers = [
            number - offset if (area, number - offset) in self._mirrored else number
            for number in range(start, start + count)
        ]
        if function <= 2:
            value = sum(self.level((area, number, None)) << n for n, number in enumerate(numbers))
            data = value.to_bytes((count + 7) // 8, "little")
        else:
            data = b"".join(self._word(area, number).to_bytes(2) for number in numbers)
        data = data[:-1] if self.fault == "short" else data
        return bytes([function, len(data)]) + data

    def _write(self, request: bytes, start: int, count: int) -> bytes:
        function, area, data = request[0], _AREAS[request[0]], request[6:]
        size = (count + 7) // 8 if function == 15 else 2 * count
        if function == 5 and request[3:] in (b"\xff\x00", b"\x00\x00"):
            values = [request[3] & 1]
        elif function == 6 and len(request) == 5:
            values = [int.from_bytes(request[3:])]
        elif function < 15 or request[5:6] != bytes([size]) or len(data) != size:
            return _refusal(function, _ILLEGAL_VALUE)
        elif function == 15:
            written = 8 * size if self.writes_padding else count
            values = [data[n // 8] >> n % 8 & 1 for n in range(written)]
        else:
            values = list(struct.unpack(f">{count}H", data))
        if self.fault == "wrong-ack":
            return struct.pack(">BH", function, start ^ 1) + request[3:5]
        for number, value in enumerate(values, start):
            self._store(area, number, value)
        return request[:5]

    def _store(self, area: Area, number: int, value: int) -> None:
        changed = value != self._word(area, number)
        if area == "coil":
            self.set((area, number, None), bool(value))
        else:
            for bit in range(16):
                self.set((area, number, bit), bool(value >> bit & 1))
        last = self._setup[-1] if self._setup else None
        if last and (last.area, last.number, last.values[0]) == (area, number, value):
            self._set_up_in = self.restarts
            self.feed()
        for write in self._feed if self._is_set_up else ():
            if (write.area, write.number) == (area, number) and (changed or not write.values[1:]):
                self.feed()

    @property
    def _is_set_up(self) -> bool:
        return not self._setup or self._set_up_in == self.restarts

    def _word(self, area: Area, number: int) -> int:
        if area == "coil":
            return self.level((area, number, None))
        return sum(self.level((area, number, bit)) << bit for bit in range(16))


def _refusal(function: int, code: int) -> bytes:
    return bytes([function | 0x80, code])


class ModbusTcp:
    board = ModbusBoard

    def split(self, heard: bytearray) -> Request | None:
        if len(heard) < 8:
            return None
        protocol, length = struct.unpack_from(">HH", heard, 2)
        if protocol != 0 or not 2 <= length <= 254:
            heard.clear()
            return None
        if len(heard) < 6 + length:
            return None
        frame = bytes(heard[: 6 + length])
        del heard[: 6 + length]
        return Request(frame[6], frame)

    def answer(self, board: ModbusBoard, frame: bytes) -> bytes:
        reply = board.answer(frame[7:])
        return frame[:4] + struct.pack(">H", 1 + len(reply)) + frame[6:7] + reply


class ModbusRtu:
    board = ModbusBoard

    def split(self, heard: bytearray) -> Request | None:
        for start in range(len(heard) - 7):
            size = 9 + heard[start + 6] if heard[start + 1] in (15, 16) else 8
            frame = bytes(heard[start : start + size])
            if len(frame) == size and FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:])):
                del heard[: start + size]
                return Request(frame[0], frame)
        del heard[:-264]
        return None

    def answer(self, board: ModbusBoard, frame: bytes) -> bytes:
        reply = frame[:1] + board.answer(frame[1:-2])
        return reply + FramerRTU.compute_CRC(reply).to_bytes(2)
