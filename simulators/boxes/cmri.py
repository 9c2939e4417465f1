"""An emulated C/MRI node. Like a real one, it takes whatever follows a cut-off frame for data."""

from simulators.boxes.board import Board, Request

_ETX, _DLE = 0x03, 0x10
_START = b"\xff\xff\x02"


class CmriBoard(Board):
    set_up_in: int | None = None
    """The count of restarts when it was last initialised. Until then it says nothing."""


class Cmri:
    board = CmriBoard

    def split(self, heard: bytearray) -> Request | None:
        start = heard.find(_START)
        del heard[: start if start >= 0 else -2]
        body, escaped = bytearray(), False
        for index in range(3, len(heard) if start >= 0 else 0):
            byte = heard[index]
            if byte == _ETX and not escaped:
                del heard[: index + 1]
                return Request(body[0] - 65 if body else -1, bytes(body[1:]))
            escaped = byte == _DLE and not escaped
            if not escaped:
                body.append(byte)
        if len(heard) > 512:
            heard.clear()
        return None

    def answer(self, board: CmriBoard, frame: bytes) -> bytes:
        kind, data, box = frame[:1], frame[1:], board.box
        if kind == b"I" and data[:1] == (b"M" if box.board == "smini" else b"C"):
            board.set_up_in = board.restarts
        elif board.set_up_in != board.restarts:
            return b""
        elif kind == b"T":
            for number in range(8 * min(len(data), box.output_bytes)):
                board.set(("output", number, None), bool(data[number // 8] >> number % 8 & 1))
        elif kind == b"P":
            levels = sum(board.level(("input", n, None)) << n for n in range(8 * box.input_bytes))
            data = levels.to_bytes(box.input_bytes, "little")
            reply = bytearray([*_START, 65 + box.unit, ord("R")])
            for byte in data[:-1] if board.fault == "short" else data:
                reply += bytes([_DLE, byte] if byte in (0x02, _ETX, _DLE) else [byte])
            return bytes([*reply, _ETX])
        return b""
