"""One Modbus request and its reply, framed for TCP or for RTU.

pymodbus builds the frames. Its clients are not used: they resend writes, take a late RTU reply
for the next answer, and take an adapter's echo for an acknowledgement.
"""

import struct
import time
from collections.abc import Iterator
from typing import Protocol

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU

from hal.drivers.protocol import silence
from hal.drivers.transport import LinkError, Transport
from hal.rig import Box

_READS, _SINGLE_WRITES, _WRITES = (1, 2, 3, 4), (5, 6), (5, 6, 15, 16)
_HEADER = struct.Struct(">HHHB")


class Frames(Protocol):
    """One for each bus."""

    numbered: bool
    """A reply shows which request it answers."""

    def exchange(self, line: Transport, box: Box, request: ModbusPDU, expected: int) -> bytes:
        """The reply, from its function code on. `expected` is how long it should be."""


class TcpFrames:
    numbered = True

    def __init__(self) -> None:
        self._framer = FramerSocket(DecodePDU(is_server=False))
        self._number = 0

    def exchange(self, line: Transport, box: Box, request: ModbusPDU, expected: int) -> bytes:
        request.transaction_id = self._number = self._framer.next_transaction_id(self._number)
        frame = self._framer.buildFrame(request)
        line.send(frame)
        heard = b""
        for heard in line.listen(box.timeout, expected):
            if len(heard) < _HEADER.size:
                continue
            number, protocol, length, unit = _HEADER.unpack_from(heard)
            if protocol != 0 or not 3 <= length <= 254:
                raise LinkError("a garbled reply, which is not Modbus TCP")
            if len(heard) < 6 + length:
                continue
            if number != self._number:
                raise LinkError("a late reply, which answers some other request")
            if unit != box.unit:
                raise LinkError(f"a reply from unit {unit}, and not from unit {box.unit}")
            if heard.startswith(frame) and request.function_code not in _SINGLE_WRITES:
                raise LinkError("no reply, only the echo of the request")
            return heard[_HEADER.size : 6 + length]
        raise silence(box, heard)


class RtuFrames:
    numbered = False

    def __init__(self) -> None:
        self._framer = FramerRTU(DecodePDU(is_server=False))
        self._echoes = False
        self._quiet_since = 0.0
        self._out_of_turn: set[int] = set()

    def exchange(self, line: Transport, box: Box, request: ModbusPDU, expected: int) -> bytes:
        if line.character:
            gap = max(3.5 * line.character, 0.00175)
            time.sleep(max(0.0, self._quiet_since + gap - time.monotonic()))
        self._out_of_turn.update(reply[0] for reply in _replies(line.drain()))
        if box.unit in self._out_of_turn:
            self._out_of_turn.remove(box.unit)
            raise LinkError("a late reply, which came when none was due")
        frame = self._framer.buildFrame(request)
        line.send(frame)
        try:
            return self._await(line, box, frame, expected + 3)
        finally:
            self._quiet_since = time.monotonic()

    def _await(self, line: Transport, box: Box, frame: bytes, expected: int) -> bytes:
        # The reply to a single write is the same as its echo. Every other request shows whether
        # the adapter echoes, and one of them comes first after any failure.
        telling = frame[1] not in _SINGLE_WRITES
        rest, echo = b"", b""
        for heard in line.listen(box.timeout, expected):
            rest = heard
            if telling or self._echoes:
                before, echo, after = heard.partition(frame)
                rest = after if echo else before
                if not echo and self._echoes and frame.startswith(heard):
                    continue
            for reply in _replies(rest):
                if reply[0] == box.unit:
                    # What came before the reply may be an echo that noise has damaged.
                    self._echoes = bool(echo) or (self._echoes and not rest.startswith(reply))
                    return reply[1:-2]
                self._out_of_turn.add(reply[0])
                rest = rest.replace(reply, b"")
        self._echoes |= bool(echo)
        raise silence(box, rest, bool(echo))


def _replies(data: bytes) -> Iterator[bytes]:
    """The whole RTU replies with good checksums, among whatever else is there."""
    start = 0
    while start + 5 <= len(data):
        function = data[start + 1]
        if function in _READS:
            size = 5 + data[start + 2]
        else:
            size = 8 if function in _WRITES else 5 if function - 0x80 in _READS + _WRITES else 0
        frame = data[start : start + size]
        if 0 < size == len(frame) and FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:])):
            yield frame
            start += size
        else:
            start += 1
