"""A C/MRI node. The protocol has no checksum, no sequence number and no acknowledgement.

So a reply must have exactly the right length, a change is believed only when two replies agree,
and the outputs are sent again before every poll. A made contact that is open in just one reply is
unknown for that poll. A write counts as delivered when it has been sent twice, and a poll answered
after each.

At the start and after a missed reply, two bytes end any frame that was cut off. Without them,
ArduinoCMRI would take the `FF FF` of the next frame for sixteen outputs that are on.
"""

import re
import time
from collections.abc import Collection, Sequence
from functools import partial

from hal.drivers.owed_replies import OwedReplies
from hal.drivers.protocol import DeviceProtocol, Levels, MakeProtocol, silence
from hal.drivers.transport import LinkError, MissedError, Transport
from hal.rig import Address, Box

_START = b"\xff\xff\x02"
# Ends any frame that a node is still waiting in, or it would take our FF FF for outputs. The zero
# is for a frame cut off just after an escape.
_GUARD = b"\x00\x03"
_AFTER_GUARD = 0.025
"""Seconds. A cpNode takes the guard for a bad frame, and discards whatever has arrived with it."""
# ArduinoCMRI does not escape 02 in its replies, so that is let through.
_FRAME = re.compile(rb"\xff\xff\x02(.)([IPRT])((?:\x10.|[^\x03\x10])*)\x03", re.DOTALL)
_AFTER_INIT = 0.5
_MOST_POLLS = 4
_REPLY = ord("R")


def frame(node: int, kind: bytes, data: bytes = b"") -> bytes:
    escaped = re.sub(rb"[\x02\x03\x10]", lambda found: b"\x10" + found[0], data)
    return _START + bytes([65 + node]) + kind + escaped + b"\x03"


class Sender:
    """One for each bus, since a frame that was cut short concerns every node on it."""

    def __init__(self) -> None:
        self.may_be_cut = True

    def send(self, line: Transport, data: bytes) -> None:
        if self.may_be_cut:
            line.send(_GUARD)
            time.sleep(_AFTER_GUARD + len(_GUARD) * line.character)
            self.may_be_cut = False
        line.send(data)


def sharing(sender: Sender) -> MakeProtocol:
    return partial(CmriProtocol, sender)


class CmriProtocol(DeviceProtocol):
    line: Transport

    def __init__(
        self,
        sender: Sender,
        box: Box,
        line: Transport,
        inputs: Sequence[Address],
        outputs: Sequence[Address],
    ) -> None:
        super().__init__(box, line, inputs, outputs)
        self._sender = sender
        self._owed = OwedReplies(box.timeout)
        self._ours = sum(1 << address.number for address in inputs)
        self._inverted = sum(address.invert << address.number for address in inputs)
        self._believed: int | None = None
        self._greeted = self._silent = self._watching = False

    def greet(self, watching: bool) -> float:
        first, self._greeted, self._believed = not self._greeted, True, None
        self._watching = watching
        self._owed.forget()
        self._sender.may_be_cut = True
        # An SMINI is silent after a power cut until it is set up. That may clear its outputs, so
        # it is not done to a node that is answering someone.
        if self._silent or (first and not watching):
            self._silent = False
            self._send(b"I", self._definition())
            return max(_AFTER_INIT, self.box.timeout)
        self._poll()
        return 0.0 if first else self.box.timeout  # Until any late reply has come and gone.

    def read(self) -> list[bool | None]:
        before = self._believed
        replies = [self._poll()]
        while replies[-1] != (replies[-2] if len(replies) > 1 else before):
            if len(replies) == _MOST_POLLS:
                break
            replies.append(self._poll())
        last = replies[-1]
        doubtful = last ^ replies[-2] if len(replies) > 1 else 0
        if before is not None:
            # Open in one reply only: noise or a real flicker, and there is no telling which.
            for reply in replies:
                doubtful |= before & last & ~reply
        self._believed = None if doubtful else last
        levels = last ^ self._inverted
        return [
            None if doubtful >> address.number & 1 else bool(levels >> address.number & 1)
            for address in self.inputs
        ]

    def write(self, due: Sequence[Address], levels: Levels) -> Collection[Address]:
        """The nearest thing to an acknowledgement: the node answers a poll after each of two."""
        for _ in range(2):
            self.keep(levels)
            self._poll()
        return set(levels)

    def keep(self, levels: Levels) -> None:
        image = sum(levels.get(at, at.invert) << at.number for at in self.outputs)
        self._send(b"T", image.to_bytes(self.box.output_bytes, "little"))

    def _send(self, kind: bytes, data: bytes = b"") -> None:
        self._sender.send(self.line, frame(self.box.unit, kind, data))

    def _definition(self) -> bytes:
        if self.box.board == "smini":
            return b"M\x00\x00\x00"
        sizes = bytes([self.box.input_bytes, self.box.output_bytes])
        return b"C\x00\x00\x00\x00" + sizes + b"\xff" * 6

    def _poll(self) -> int:
        """Our inputs, as bits that are 1 where a contact is made."""
        if self._owed.need_quiet and self.line.is_unhurried:
            self._set_aside(max(self.line.listen(self.box.timeout, 0), key=len, default=b""))
            self._owed.forget()
        try:
            return self._owed.ask(_REPLY, self._poll_once)
        except LinkError as error:
            self._sender.may_be_cut = True
            if isinstance(error, MissedError):
                self._owed.add(_REPLY)
            raise

    def _set_aside(self, data: bytes) -> None:
        for sender, kind, _ in _FRAME.findall(data):
            if (sender[0] - 65, kind) == (self.box.unit, b"R") and not self._owed.claim(_REPLY):
                raise LinkError("a late reply, which came when none was due")

    def _poll_once(self) -> int:
        box, address = self.box, bytes([65 + self.box.unit])
        self._set_aside(self.line.drain())
        self._send(b"P")
        heard = b""
        for heard in self.line.listen(box.timeout, 6 + 2 * box.input_bytes):
            for sender, kind, escaped in _FRAME.findall(heard):
                if (sender, kind) != (address, b"R"):
                    continue
                data = re.sub(rb"\x10(.)", rb"\1", escaped, flags=re.DOTALL)
                if len(data) != box.input_bytes:
                    fault = "short" if len(data) < box.input_bytes else "long"
                    sizes = f"{len(data)} input bytes where {box.input_bytes} were due"
                    # With no checksum, this is how noise shows.
                    raise MissedError(f"a {fault} reply: {sizes}")
                self._silent = False
                return (int.from_bytes(data, "little") ^ self._inverted) & self._ours
        rest = _FRAME.sub(b"", heard).replace(_GUARD, b"")
        # Stray bytes are no sign of life. But a watcher must be sure before it clears any outputs.
        self._silent = not rest if self._watching else _START + address + b"R" not in rest
        raise silence(box, rest, echoed=_START + address + b"P" in heard)
