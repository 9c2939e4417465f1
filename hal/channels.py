"""Channels: the names of the wires."""

from typing import NamedTuple

STOP = "stop"
CLEAR = "clear"
CALL_ON = "call-on"
LIGHTS = "lights"
HAND_LAMPS = ("hand", "hand-a", "hand-b")
ENABLE = "enable"
ENTER, LEAVE = "enter", "leave"


class Channel(NamedTuple):
    """One wire, written `1.normal`. It is kept in two parts because a name may hold a dot.

    Inputs and outputs are named apart: the input `1.normal` is a contact, and the output
    `1.normal` is a motor.

    Inputs: `DEVICE.POSITION`, `SIGNAL.ASPECT` (optional) and `SECTION.clear`.
    Outputs: `DEVICE.POSITION`, `SIGNAL.ASPECT` (the one at rest is optional), and the optional
    lamps that show a standing train the hand signal: `TRACK.hand`, `TRACK.hand-a`, `TRACK.hand-b`.

    A driver sees each terminal as one channel. Where a rig gives a channel several, or a terminal
    to several channels, `Drives` says which is which. A channel of the whole station, such as the
    lamp `alarm`, has no element.
    """

    element: str
    position: str

    def __str__(self) -> str:
        return f"{self.element}.{self.position}" if self.element else self.position


TRACK_POWER = Channel("", "power")


def hand_lamp(track: str, end: str | None = None) -> Channel:
    """With no end, the lamp that speaks to a train facing either way."""
    return Channel(track, f"hand-{end}" if end else "hand")
