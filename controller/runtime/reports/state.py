"""What the controller shows of itself: plain frozen data, safe to hand to another thread."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

RouteState = Literal[
    "free", "setting", "set", "stopped", "cancelled", "entered", "arrived", "releasing", "held"
]
EventKind = Literal["request", "route", "signal", "point", "section", "alarm", "notice"]


@dataclass(frozen=True, slots=True)
class Answer:
    """The controller's reply to one request."""

    accepted: bool
    text: str
    """What was done, or the reason: "M-N-loop refused: point 2 is locked by M-N-main"."""
    understood: bool = True
    """False for a line that is no request, or that names nothing in the station."""
    rule: int | None = field(default=None, compare=False)
    """The number of the safety rule that refused it or holds it back, if one does."""


@dataclass(frozen=True, slots=True)
class Event:
    number: int
    time: float
    kind: EventKind
    subject: str
    text: str
    rule: int | None = None
    """That of an `Answer`."""


@dataclass(frozen=True, slots=True)
class Alarm:
    """It stays until it has been acknowledged and its cause has gone."""

    number: int
    time: float
    subject: str
    text: str
    active: bool
    acknowledged: bool


@dataclass(frozen=True, slots=True)
class RouteView:
    state: RouteState
    holds: bool
    """False when free, and for a group that opens no signal and has no train to see out."""
    countdown: float | None
    """Seconds until a running timer frees it."""
    queued: bool
    automatic: bool
    on_sight: bool = False
    """It is set for a move onto occupied track."""


@dataclass(frozen=True, slots=True)
class SignalView:
    aspect: str
    """As commanded."""
    detected: str | None
    """As its contacts show or, without any, as last delivered. None is unknown."""
    closed: bool
    blocked: bool


@dataclass(frozen=True, slots=True)
class DeviceView:
    detected: str | None
    """Where it is proved to lie, or assumed to. None is not proved."""
    commanded: str | None
    """Where it was last sent."""
    moving: bool
    assumed: bool
    """It has no contacts."""
    locked_by: tuple[str, ...]
    blocked: bool
    road_lights: bool | None = None
    """Whether they are ordered on. None if it is no level crossing."""


@dataclass(frozen=True, slots=True)
class SectionView:
    state: Literal["clear", "occupied", "unknown", "undetected"]
    locked_by: tuple[str, ...]
    overlap_of: tuple[str, ...]
    blocked: bool
    remembered: bool
    """It has no detection, and counts as occupied."""


@dataclass(frozen=True, slots=True)
class BlockView:
    neighbour: str
    state: str
    heard: str | None
    """The neighbour's state. None while it cannot be heard."""
    text: str
    requests: tuple[str, ...]
    """The verbs that would be accepted now."""


@dataclass(frozen=True, slots=True)
class View:
    station: str
    time: float
    routes: Mapping[str, RouteView]
    signals: Mapping[str, SignalView]
    devices: Mapping[str, DeviceView]
    sections: Mapping[str, SectionView]
    hand_signals: tuple[str, ...]
    """The tracks whose standing train may leave, whichever way it faces."""
    hand_ends: tuple[str, ...]
    """The ends of tracks, such as `main.a`, by which a standing train may leave."""
    alarms: tuple[Alarm, ...]
    links: Mapping[str, str | None]
    """Each I/O module, with its trouble or None."""
    repeats: Mapping[str, int]
    """For each I/O module of a rig, the requests made again after a missed reply."""
    waiting: str | None
    """Why nothing may be set yet, in words."""
    wait: float | None
    """Seconds left of the wait at start-up."""
    track_power: bool | None
    """Whether supervision allows it. None without supervision."""
    lines: Mapping[str, BlockView]
    """By each end that leads to another station."""
