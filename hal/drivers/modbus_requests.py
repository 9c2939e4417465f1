"""The single requests to a Modbus device, and what a good reply to each looks like."""

import struct

from pymodbus.pdu import ModbusPDU
from pymodbus.pdu import bit_message as bits
from pymodbus.pdu import register_message as registers

from hal.drivers.modbus_blocks import Block, span
from hal.drivers.modbus_frames import Frames
from hal.drivers.protocol import LATE
from hal.drivers.transport import LinkError, MissedError, RefusedError, Transport
from hal.rig import Area, Box

_READ: dict[Area, type[ModbusPDU]] = {
    "coil": bits.ReadCoilsRequest,
    "input": bits.ReadDiscreteInputsRequest,
    "holding_register": registers.ReadHoldingRegistersRequest,
    "input_register": registers.ReadInputRegistersRequest,
}
_EXCEPTIONS = {
    1: "illegal function",
    2: "illegal address",
    3: "illegal value",
    4: "module failure",
    5: "acknowledged, but not yet done",
    6: "module busy",
    10: "no path through the gateway",
    11: "no reply behind the gateway",
}


class UnsupportedError(RefusedError):
    """The device has no such function or address."""


class NoSuchFunctionError(UnsupportedError):
    """Exception 1."""


class NotNowError(MissedError, RefusedError):
    """The device is busy, or its gateway has had no reply."""


_ERRORS: dict[int, type[RefusedError]] = {
    1: NoSuchFunctionError,
    **dict.fromkeys((2, 3), UnsupportedError),
    **dict.fromkeys((5, 6, 11), NotNowError),
}


class Requests:
    def __init__(self, frames: Frames, box: Box, line: Transport) -> None:
        self._frames, self._box, self._line = frames, box, line

    def write_coils(self, start: int, values: list[bool], single: bool) -> None:
        kind = bits.WriteSingleCoilRequest if single else bits.WriteMultipleCoilsRequest
        self._store(kind(address=start, bits=values), span("coil", start, len(values)))

    def write_register(self, number: int, word: int, single: bool) -> None:
        kind = (
            registers.WriteSingleRegisterRequest
            if single
            else registers.WriteMultipleRegistersRequest
        )
        self._store(kind(address=number, registers=[word]), span("holding_register", number, 1))

    def _store(self, request: ModbusPDU, what: str) -> None:
        # Each of the four writes is acknowledged by its own first four bytes.
        if self._ask(request, 5, f"write {what}") != request.x_encode()[:4]:
            raise LinkError(f"a wrong acknowledgement of the write to {what}")

    def fetch(self, block: Block) -> bytes:
        size = 2 * block.size if block.area.endswith("register") else (block.size + 7) // 8
        request = _READ[block.area](address=block.start, count=block.size)
        reply = self._ask(request, 2 + size, f"read {block}")
        if reply[:-size] != struct.pack("B", size):
            got = len(reply) - 1
            fault = "short" if got < size else "long" if got > size else "garbled"
            raise LinkError(f"a {fault} reply for {block}: {got} bytes where {size} were due")
        return reply[1:]

    def _ask(self, request: ModbusPDU, expected: int, what: str) -> bytes:
        request.dev_id = self._box.unit
        reply = self._frames.exchange(self._line, self._box, request, expected)
        if reply[0] == request.function_code | 0x80:
            code = reply[1]
            meaning = f" ({_EXCEPTIONS[code]})" if code in _EXCEPTIONS else ""
            error = _ERRORS.get(code, RefusedError)
            raise error(f"it refused to {what}: exception {code}{meaning}")
        if reply[0] != request.function_code:
            raise LinkError(LATE)
        return reply[1:]
