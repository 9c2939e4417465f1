"""Requests to a DCC-EX command station, and its replies, among whatever else it broadcasts."""

import random
import re

from hal.drivers.protocol import LATE, silence
from hal.drivers.transport import MissedError, RefusedError, Transport
from hal.rig import Box

Frame = list[str]

NUMBERS = range(30_000, 32_768)
"""Ids that no layout is likely to use."""

_FRAME = re.compile(rb"<([^<>]*)>")


def frames(data: bytes) -> list[Frame]:
    return [words for text in _FRAME.findall(data) if (words := text.decode("latin-1").split())]


class Requests:
    """Frames carry no number. So each request ends by asking after a turnout that does not exist,
    a different one each time, and the reply to that marks the end of this very request's."""

    def __init__(self, box: Box, line: Transport) -> None:
        self._box, self._line = box, line
        self._turn = random.randrange(len(NUMBERS))
        self.changes: dict[str, int] = {}
        """How often each sensor has been heard to change, in replies and broadcasts."""
        self._sensors: dict[str, str] = {}

    def ask(self, *commands: str, expected: int = 0, may_refuse: bool = False) -> list[Frame]:
        """`expected` is roughly how many bytes will come."""
        self._turn += 1
        number = NUMBERS[self._turn % len(NUMBERS)]
        # In one piece: over WiFi, the tail of a command that is split would be obeyed by itself.
        request = "".join(f"<{command}>" for command in (*commands, f"JT {number}")).encode()
        self._overhear(self._line.drain())
        self._line.send(request)
        heard = b""
        for heard in self._line.listen(self._box.timeout, 20 + expected):
            if re.search(rb"<jT %d [^<>]*>" % number, heard):
                break
        else:
            rest = heard.replace(request, b"")
            self._overhear(rest)
            if re.search(rb"<jT \d+ X>", rest):
                raise MissedError(LATE)
            garbled = _FRAME.sub(b"", rest).strip()
            raise silence(self._box, garbled, echoed=request in heard)

        heard = heard.replace(request, b"")
        self._overhear(heard)
        said = frames(heard)
        ends = [at for at, frame in enumerate(said) if frame[0] == "jT"]
        last = next(at for at in ends if said[at][1:2] == [str(number)])
        reply = said[max((at + 1 for at in ends if at < last), default=0) : last]
        if ["X"] in reply and not may_refuse:
            raise RefusedError(f"it refused {' '.join(f'<{each}>' for each in commands)}")
        return reply

    def _overhear(self, data: bytes) -> None:
        for kind, *words in frames(data):
            if kind in ("Q", "q") and len(words) == 1:
                if self._sensors.setdefault(words[0], kind) != kind:
                    self.changes[words[0]] = self.changes.get(words[0], 0) + 1
                self._sensors[words[0]] = kind
