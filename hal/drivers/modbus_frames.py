"""One Modbus request and its reply, framed for TCP or for RTU.

pymodbus builds the frames. Its clients are not used: they resend an old write whatever has been
ordered since, take a late RTU reply for the next answer, and an echo for an acknowledgement.
"""

import struct
import time
from collections import deque
from collections.abc import Iterator
from typing import Protocol

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU

from hal.drivers.owed_replies import OwedReplies
from hal.drivers.protocol import LATE, silence
from hal.drivers.transport import LinkError, MissedError, Transport
from hal.rig import Box

_READS, _SINGLE_WRITES, _WRITES = (1, 2, 3, 4), (5, 6), (5, 6, 15, 16)
_HEADER = struct.Struct(">HHHB")


class Frames(Protocol):
    """One for each bus."""

    numbered: bool
    """A reply shows which request it answers."""

    def exchange(self, line: Transport, box: Box, request: ModbusPDU, expected: int) -> bytes:
        """The reply, from its function code on. `expected` is how long it should be."""

    def start_afresh(self, box: Box) -> None:
        """The device is about to be greeted, which deals with any late reply of its own."""


class TcpFrames:
    numbered = True

    def __init__(self) -> None:
        self._framer = FramerSocket(DecodePDU(is_server=False))
        self._number = self._opening = 0
        self._missed: deque[int] = deque(maxlen=256)
        self._unread = b""
        """The start of a reply that the end of a wait has cut in two."""

    def start_afresh(self, box: Box) -> None:
        pass

    def exchange(self, line: Transport, box: Box, request: ModbusPDU, expected: int) -> bytes:
        if self._opening != line.openings:
            self._opening, self._unread = line.openings, b""
        request.transaction_id = self._number = self._framer.next_transaction_id(self._number)
        frame = self._framer.buildFrame(request)
        line.send(frame)
        before, taken, late = self._unread, 0, False
        for heard in line.listen(box.timeout, expected):
            self._unread = (before + heard)[taken:]
            while reply := self._take():
                taken += len(reply)
                number, _, _, unit = _HEADER.unpack_from(reply)
                if number != self._number:
                    if number not in self._missed:
                        raise LinkError(LATE)
                    late |= unit == box.unit
                elif unit != box.unit:
                    raise LinkError(f"a reply from unit {unit}, and not from unit {box.unit}")
                elif reply == frame and request.function_code not in _SINGLE_WRITES:
                    raise LinkError("no reply, only the echo of the request")
                else:
                    return reply[_HEADER.size :]
        self._missed.append(self._number)
        raise MissedError(LATE) if late else silence(box, self._unread)

    def _take(self) -> bytes:
        """The first reply, if it is whole."""
        if len(self._unread) < _HEADER.size:
            return b""
        _, protocol, length, _ = _HEADER.unpack_from(self._unread)
        if protocol != 0 or not 3 <= length <= 254:
            raise LinkError("a garbled reply, which is not Modbus TCP")
        if len(self._unread) < 6 + length:
            return b""
        reply, self._unread = self._unread[: 6 + length], self._unread[6 + length :]
        return reply


class RtuFrames:
    numbered = False

    def __init__(self) -> None:
        self._framer = FramerRTU(DecodePDU(is_server=False))
        self._echoes = False
        self._quiet_since = 0.0
        self._owed: dict[int, OwedReplies] = {}
        self._out_of_turn: set[int] = set()

    def start_afresh(self, box: Box) -> None:
        self._owed.pop(box.unit, None)

    def exchange(self, line: Transport, box: Box, request: ModbusPDU, expected: int) -> bytes:
        if box.unit not in self._owed:
            self._owed[box.unit] = OwedReplies(box.timeout)
        owed, frame = self._owed[box.unit], self._framer.buildFrame(request)
        # Only a read waits for this: a write may be a stop.
        if owed.need_quiet and request.function_code in _READS and line.is_unhurried:
            self._set_aside(max(line.listen(box.timeout, 0), key=len, default=b""))
            owed.forget()
        return owed.ask(request.function_code, lambda: self._once(line, box, frame, expected + 3))

    def _once(self, line: Transport, box: Box, frame: bytes, expected: int) -> bytes:
        if line.character:
            gap = max(3.5 * line.character, 0.00175)
            time.sleep(max(0.0, self._quiet_since + gap - time.monotonic()))
        self._set_aside(line.drain())
        if box.unit in self._out_of_turn:
            self._out_of_turn.remove(box.unit)
            raise LinkError("a late reply, which came when none was due")
        line.send(frame)
        try:
            return self._await(line, box, frame, expected)
        except MissedError:
            self._owed[box.unit].add(frame[1])
            raise
        finally:
            self._quiet_since = time.monotonic()

    def _set_aside(self, data: bytes) -> None:
        for unit, function, *_ in _replies(data):
            if not (unit in self._owed and self._owed[unit].claim(function & 0x7F)):
                self._out_of_turn.add(unit)

    def _await(self, line: Transport, box: Box, frame: bytes, expected: int) -> bytes:
        # The reply to a single write is the same as its echo. Every other request shows whether
        # the adapter echoes, and one of them comes first after any failure.
        telling = frame[1] not in _SINGLE_WRITES
        rest, echo, others = b"", b"", b""
        try:
            for heard in line.listen(box.timeout, expected):
                rest = heard
                if telling or self._echoes:
                    before, echo, after = heard.partition(frame)
                    rest = after if echo else before
                    if not echo and self._echoes and frame.startswith(heard):
                        continue
                answer, others = None, before if echo else b""
                for reply in _replies(rest):
                    if answer is None and (reply[0], reply[1] & 0x7F) == (box.unit, frame[1]):
                        answer = reply
                    else:
                        others, rest = others + reply, rest.replace(reply, b"", 1)
                if answer is not None:
                    # What came before the reply may be an echo that noise has damaged.
                    damaged = self._echoes and not rest.startswith(answer)
                    self._echoes = bool(echo) or damaged
                    return answer[1:-2]
        finally:
            self._set_aside(others)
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
