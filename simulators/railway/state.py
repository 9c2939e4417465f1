"""What the simulated railway shows of itself: plain frozen data, safe to hand to another thread."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from controller.station.plan import Port

TrainState = Literal["moving", "standing", "halted", "overrun", "wrecked"]
HappeningKind = Literal["train", "machine", "accident"]
AccidentKind = Literal["collision", "derailment", "moved-under"]
FaultKind = Literal[
    "jammed", "lost-contact", "both-contacts", "stuck", "bouncing", "dead", "blind", "link"
]


@dataclass(frozen=True, slots=True)
class Happening:
    time: float
    kind: HappeningKind
    subject: str
    text: str


@dataclass(frozen=True, slots=True)
class Accident:
    time: float
    kind: AccidentKind
    trains: tuple[str, ...]
    element: str
    text: str
    unguardable: str | None = None
    """A wrong-side failure that had a part in it, and that no interlocking can guard against."""

    def __str__(self) -> str:
        if self.unguardable is None:
            return self.text
        return f"{self.text} (a wrong-side failure, beyond any interlocking: {self.unguardable})"


@dataclass(frozen=True, slots=True)
class Fault:
    kind: FaultKind
    target: str | None
    """None is the link to the whole field."""

    def __str__(self) -> str:
        return self.kind if self.target is None else f"{self.kind} {self.target}"


@dataclass(frozen=True, slots=True)
class Stretch:
    """The part of one element that a train covers."""

    entry: Port
    exit: Port
    start: float
    """As a fraction of the way from `entry` to `exit`."""
    end: float


@dataclass(frozen=True, slots=True)
class TrainView:
    name: str
    state: TrainState
    speed: float
    length: float
    lies: tuple[Stretch, ...]
    """From tail to head."""
    text: str
    """Where it is and what it is doing, in words."""


@dataclass(frozen=True, slots=True)
class RailwayView:
    time: float
    trains: tuple[TrainView, ...]
    positions: Mapping[str, str | None]
    """Where each device and signal really is, whatever its contacts say. None is in between."""
    faults: tuple[Fault, ...]
    accidents: tuple[Accident, ...]
