"""One emulated socket or serial line, with the boxes that listen on it."""

import socket
import time
from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import suppress

from hal.rig import Box, DriverName, Rig, Socket
from simulators.boxes.arduino import Arduino
from simulators.boxes.board import Board, Language, Request
from simulators.boxes.cmri import Cmri
from simulators.boxes.dcc_ex import DccEx
from simulators.boxes.modbus import ModbusRtu, ModbusTcp
from simulators.boxes.ports import Pty, listen

LANGUAGES: Mapping[DriverName, Language] = {
    "modbus-tcp": ModbusTcp(),
    "modbus-rtu": ModbusRtu(),
    "modbus-rtu-tcp": ModbusRtu(),
    "cmri": Cmri(),
    "arduino": Arduino(),
    "dcc-ex": DccEx(),
}

Peer = socket.socket | Pty
_MOST_PEERS = 32


class Bus:
    def __init__(self, rig: Rig, boxes: Sequence[Box]) -> None:
        self.link = boxes[0].link
        self.echoes = False
        """As some RS-485 adapters do."""
        self._language = LANGUAGES[boxes[0].driver]
        self.boards: dict[int, Board] = {
            box.unit: self._language.board(rig, box.name) for box in boxes
        }
        self._listener: socket.socket | None = None
        self._pty: Pty | None = None
        self._peers: dict[Peer, bytearray] = {}
        self._late: deque[tuple[float, Peer, bytes]] = deque()

    @property
    def waits_on(self) -> list[Peer]:
        return [*self._peers, *([self._listener] if self._listener else [])]

    def plug(self) -> None:
        if isinstance(self.link, Socket):
            self._listener = self._listener or listen(self.link)
        elif self.link.server is not None:
            self._listener = self._listener or listen(self.link.server)
        else:
            self._pty = self._pty or Pty(self.link)

    def unplug(self) -> None:
        for end in {*self._peers, self._listener, self._pty}:
            if end is not None:
                end.close()
        self._peers, self._listener, self._pty = {}, None, None

    def work(self, cut_off: bool) -> None:
        """Do all that can be done without waiting."""
        if self._listener is not None:
            self._accept(self._listener)
        for peer in [self._pty] if self._pty else list(self._peers):
            data = self._receive(peer)
            if data and self.echoes:
                self._send(peer, data)
            if data and not cut_off:
                self._peers[peer] += data
                while request := self._language.split(self._peers[peer]):
                    self._answer(peer, request)
        while self._late and self._late[0][0] <= time.monotonic():
            _, peer, reply = self._late.popleft()
            self._send(peer, reply)

    def _accept(self, listener: socket.socket) -> None:
        with suppress(BlockingIOError, ConnectionError):
            peer, _ = listener.accept()
            peer.setblocking(False)
            peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._peers[peer] = bytearray()
        if len(self._peers) > _MOST_PEERS:
            self._drop(next(iter(self._peers)))

    def _receive(self, peer: Peer) -> bytes:
        data: bytes | None
        try:
            data = peer.recv(4096) or None
        except BlockingIOError:
            data = b""
        except OSError:
            data = None
        if data is None:
            self._drop(peer)
        elif peer not in self._peers:  # A program has opened the port.
            self._peers[peer] = bytearray()
            for board in self.boards.values():
                if board.boot_time:
                    board.restart()
        return data or b""

    def _drop(self, peer: Peer) -> None:
        self._peers.pop(peer, None)
        if peer is not self._pty:
            peer.close()

    def _answer(self, peer: Peer, request: Request) -> None:
        board = self.boards.get(request.unit)
        if board is None or not board.listening:
            return
        board.requests += 1
        board.tick()
        reply = self._language.answer(board, request.frame)
        if not reply or board.fault == "unheard" or board.loses_reply():
            return
        if board.fault == "late":
            self._late.append((time.monotonic() + board.lateness, peer, reply))
        elif board.fault == "noise":
            self._send(peer, bytes(byte ^ 0x55 * (n % 3 == 2) for n, byte in enumerate(reply)))
        else:
            self._send(peer, reply)

    def _send(self, peer: Peer, data: bytes) -> None:
        # As on a wire, what nobody takes is lost.
        if peer in self._peers:
            with suppress(OSError):
                peer.send(data)
