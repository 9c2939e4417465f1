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
    flank_space: tuple[str, ...] = ()
    """The sections between it and its flank guards, where the station wants those clear."""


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
    main_signal: str | None = None
    """Where it starts at a shunt signal that a main route runs past: that route's own signal."""
    last_track: int | None = None
    """The first of the steps into which a train may be let on sight, though they are occupied."""
    under_tail: int = 0
    """On how many of its first steps a train that is too long may stand, and be let out."""

    @property
    def entrance(self) -> str | None:
        """The signal that gives its train authority."""
        return self.main_signal or self.signal


@dataclass(frozen=True, slots=True)
class Route:
    """A route or a group: positions to reach, sections to hold, signals to open."""

    name: str
    moves: tuple[Move, ...]
    """One for each signal that it opens, which for a route is its own and the shunt signals that
    it runs past. A group that opens none has one for each way out of an inner track."""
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
    aspect: str | None = None
    """What its signal shows for it, if not the usual aspect."""

    def onward(self, move: Move) -> tuple[Move, ...]:
        """The moves by which the train runs on past shunt signals, in order."""
        found = [move]
        while following := next(
            (m for m in self.moves if m.main_signal and m.start == found[-1].path[-1]), None
        ):
            found.append(following)
        return tuple(found[1:])

    @property
    def journey(self) -> tuple[Move, ...]:
        """Its moves in order, if they take one train from one signal. Else there are none."""
        firsts = [move for move in self.moves if not move.main_signal]
        if len(firsts) != 1 or firsts[0].signal is None:
            return ()
        return (firsts[0], *self.onward(firsts[0]))

    @property
    def can_be_called_on(self) -> bool:
        return any(move.last_track is not None or move.under_tail for move in self.moves)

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
    supervision: bool = False
    flank_space: bool = False

    def is_automatic(self, route: Route) -> bool:
        return any(self.plan.signals[name].automatic for name in route.signals)

    def crossings_awaited(self, route: Route) -> list[str]:
        """The level crossings that it leaves open to the road until a train is near."""
        needed = ((self.plan.devices[name], at) for name, at in route.positions.items())
        return [d.name for d, at in needed if d.approach and at == d.passable and route.signals]

    def clear_time(self, section: str) -> float:
        return self.clear_times.get(section, self.timers.clear)

    @property
    def longest_clear_time(self) -> float:
        return max([self.timers.clear, *self.clear_times.values()])
