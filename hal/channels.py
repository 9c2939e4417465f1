"""Channels: the names of the wires."""

from typing import NamedTuple

STOP = "stop"
CLEAR = "clear"
HAND = "hand"


class Channel(NamedTuple):
    """One wire, written `1.normal`. It is kept in two parts because a name may hold a dot.

    Inputs and outputs are named apart: the input `1.normal` is a contact, and the output
    `1.normal` is a motor.

    Inputs: `DEVICE.POSITION`, `SIGNAL.ASPECT` (optional) and `SECTION.clear`.
    Outputs: `DEVICE.POSITION`, `SIGNAL.ASPECT` (the one at rest is optional) and `TRACK.hand`
    (optional: a lamp that shows the hand signal to a train standing on that track).
    """

    element: str
    position: str

    def __str__(self) -> str:
        return f"{self.element}.{self.position}"
