"""A station as the logic sees it: the plan, and a control table over it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from controller.station.plan import Plan, Port


@dataclass(frozen=True, slots=True)
class Step:
    """One section on a train's way."""

    section: str
    detected: bool
    points: Mapping[str, str] = field(default_factory=dict)
    """The points and slips run over in it. In an overlap, their coupled partners too, and
    the devices that must be passable."""
    flank_signals: tuple[str, ...] = ()
    """The signals kept at stop to guard its flank, for as long as it is locked."""
    flank_watched: tuple[str, ...] = ()
    """The signals that guard its flank but may open for a parallel move, which leads away from
    it. They are among the section's `protectors`."""


@dataclass(frozen=True, slots=True)
class Move:
    """The way of one train: from a signal, or out of an inner track on a hand signal."""

    start: Port
    """The port by which the train leaves: the signal's, or the inner track's."""
    signal: str | None
    """None for a hand signal, which is shown on the track `start.element`."""
    exit: str | None
    """The signal or end at which it finishes (a signal, where both stand); None at points
    that lie against it."""
    steps: tuple[Step, ...]
    """Never empty. Neighbouring elements of one section make one step."""
    approach: tuple[str, ...]
    """All sections back to the previous signal or end, the one at `start` first, undetected
    ones included. For a hand signal, the sections of the inner track."""
    path: tuple[Port, ...]
    """The port by which it leaves each element on its way, whatever `steps` was declared as."""
    overlap: tuple[Step, ...] = ()


@dataclass(frozen=True, slots=True)
class Route:
    """A route or a group: positions to reach, sections to hold, signals to open."""

    name: str
    moves: tuple[Move, ...]
    """A route has one. A group has one for each signal that it opens or, if it opens none,
    one for each way out of an inner track that it lays."""
    positions: Mapping[str, str]
    """Every device that it needs: on its path, in its overlap and off its path."""
    off_path: Mapping[str, str] = field(default_factory=dict)
    """Those held to the last: flank points, `needs`, coupled partners, points whose section
    was left out of `sections`, and all of a group's that lie on none of its moves."""
    flank: Mapping[str, str] = field(default_factory=dict)
    """The part of `off_path` that guards its flank."""
    at_stop: tuple[str, ...] = ()
    """The signals that a group lists at stop."""
    is_group: bool = False

    @property
    def signals(self) -> tuple[str, ...]:
        return tuple(move.signal for move in self.moves if move.signal is not None)

    @property
    def hand_signals(self) -> tuple[str, ...]:
        """The tracks on which it may show one."""
        return tuple(dict.fromkeys(port.element for port in self.ways_out))

    @property
    def ways_out(self) -> tuple[Port, ...]:
        """The ends of those tracks by which a train may leave on it."""
        return tuple(move.start for move in self.moves if move.signal is None)


@dataclass(frozen=True, slots=True)
class Timers:
    """In seconds."""

    release: float = 30.0
    throw: float = 8.0
    clear: float = 1.0
    gap: float | None = None
    open: float | None = None


@dataclass(frozen=True)
class Station:
    name: str
    plan: Plan
    routes: Mapping[str, Route]
    """Groups and routes alike."""
    protectors: Mapping[str, tuple[str, ...]]
    """For each section, the signals from which a train can reach it without meeting another."""
    one_at_a_time: bool = True
    exclusive: tuple[tuple[str, ...], ...] = ()
    rest: str | None = None
    timers: Timers = Timers()
    flank: bool = True
    overlap: float = 0.0
    omissions: tuple[str, ...] = ()
    """In words, what declared `sections` leave out. Such a station is unsafe to run."""
    warnings: tuple[str, ...] = ()
    """In words, what else is allowed but probably not meant."""
    clear_times: Mapping[str, float] = field(default_factory=dict)
    """For the sections that have their own."""

    def clear_time(self, section: str) -> float:
        return self.clear_times.get(section, self.timers.clear)

    @property
    def longest_clear_time(self) -> float:
        return max([self.timers.clear, *self.clear_times.values()])
