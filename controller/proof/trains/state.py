"""The bits of the model of trains. A port stands for leaving its element that way."""

from controller.program.expr import Bit
from controller.proof.claims import TRAIN
from controller.station.plan import Port


def bit(what: str, *of: str) -> Bit:
    return Bit(f"{TRAIN}{what}", of)


def choice(what: str, *of: str) -> Bit:
    """A free input: something that may or may not happen in this scan."""
    return Bit(f"chooses {what}", of)


def covered(element: str) -> Bit:
    return bit("covered", element)


def running(port: Port) -> Bit:
    """A head is on the element, with authority to go on by this port."""
    return bit("running", *port)


def arriving(port: Port) -> Bit:
    """A head has come onto the element at which its authority ends, and has not stopped yet."""
    return bit("arriving", *port)


def sighted(port: Port) -> Bit:
    """The head that runs there was let in on sight."""
    return bit("sighted", *port)


def on_sight(gate: Port) -> Bit:
    """It is open, or was last open, for a move on sight."""
    return bit("on sight", *gate)


def taken(gate: Port) -> Bit:
    """It is still open for a move on sight, but the nearest driver has gone by."""
    return bit("taken", *gate)


def passes(gate: Port) -> Bit:
    """In this scan a train takes the signal, or the hand signal."""
    return bit("passes", *gate)


def crosses(port: Port) -> Bit:
    """In this scan a head leaves by the port, under authority."""
    return bit("crosses", *port)


def enters(element: str) -> Bit:
    """In this scan a train comes onto the element, in whatever way."""
    return bit("enters", element)


def toward(port: Port) -> Bit:
    """A train lies across the joint at this port, and may be moving out by it."""
    return bit("toward", *port)


def shown(gate: Port) -> Bit:
    return bit("shown", *gate)


def may_pass(gate: Port) -> Bit:
    """A driver has seen it open, and has not stopped since it closed."""
    return bit("may pass", *gate)


def lies(device: str, position: str) -> Bit:
    return bit("lies", device, position)


def driven(device: str, position: str) -> Bit:
    return bit("driven", device, position)


def held(section: str) -> Bit:
    """It is shown as locked, to whoever would put a train there."""
    return bit("held", section)


def collision(element: str) -> Bit:
    return bit("collision", element)


def derailment(element: str) -> Bit:
    return bit("derailment", element)
