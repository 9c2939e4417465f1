"""The track plan: what lies on the ground, with no word yet of routes."""

from collections.abc import Collection, Container, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

NORMAL = "normal"
REVERSE = "reverse"
STOP = "stop"
CAUTION = "caution"
PRELIMINARY = "preliminary"
PROCEED = "proceed"
CALL_ON = "call-on"

Kind = Literal["track", "point", "crossing", "slip"]

# The ports that each kind of element joins, with the position that joins them.
JOINS: Mapping[Kind, tuple[tuple[str, str, str | None], ...]] = {
    "track": (("a", "b", None),),
    "point": (("toe", NORMAL, NORMAL), ("toe", REVERSE, REVERSE)),
    "crossing": (("a1", "b1", None), ("a2", "b2", None)),
    "slip": (
        ("a1", "b1", NORMAL),
        ("a2", "b2", NORMAL),
        ("a1", "b2", REVERSE),
        ("a2", "b1", REVERSE),
    ),
}


class Port(NamedTuple):
    element: str
    side: str

    def __str__(self) -> str:
        return f"{self.element}.{self.side}"


Place = tuple[float, float]
Diagram = Mapping[Port, tuple[Place, ...]]
"""For a port, the bends on the way out to it from the middle of its element, then its own place."""
MIDDLE = "middle"
"""Stands for a side in a diagram, to give the place where the legs of an element meet."""


@dataclass(frozen=True, slots=True)
class Element:
    name: str
    kind: Kind
    section: str
    """Without detection, a section of its own name that nothing else shares."""
    detected: bool = True
    length: float | None = None
    """In metres. Only a track must have one."""


@dataclass(frozen=True, slots=True)
class Device:
    """Anything with motors and positions, except a signal. Points and slips are devices too."""

    name: str
    kind: Literal["point", "slip", "device"]
    positions: tuple[str, ...]
    proved: bool = True
    section: str | None = None
    """The section that must be clear for it to move."""
    coupled: tuple[str, ...] = ()
    """The other points that move with it."""
    passable: str | None = None
    """The position that every movement over its section needs: a barrier's `down`."""
    rest: str | None = None
    """The position to which it is returned when a route lets go of it: a barrier's `up`."""
    contrary: tuple[str, ...] = ()
    """Those of `coupled` that lie reverse while it lies normal."""
    other_half: str | None = None
    """Of a three-way point. One half may go reverse only while the other lies normal."""
    further_sections: tuple[str, ...] = ()
    """Those of the other tracks that it lies across."""
    approach: tuple[str, ...] = ()
    """The sections in which a train that comes towards it makes it passable."""
    warning: float | None = None
    """Seconds for which its road lights show before it moves. None if it has no such lights."""

    @property
    def sections(self) -> tuple[str, ...]:
        return () if self.section is None else (self.section, *self.further_sections)

    @property
    def is_level_crossing(self) -> bool:
        return self.warning is not None

    @property
    def bars_trains(self) -> bool:
        """A train can come to harm on it."""
        return self.kind != "device" or self.passable is not None

    @property
    def title(self) -> str:
        return f"{self.kind} {self.name}"

    @property
    def lever(self) -> str:
        """Coupled points are one lever, which goes by the first of their names."""
        return min((self.name, *self.coupled))

    def lever_at(self, position: str) -> str:
        """The position of its lever, which is that of the point that the lever is named after."""
        return self.together(position)[self.lever]

    def together(self, position: str) -> dict[str, str]:
        """Where it lies, and where the points that are coupled to it then do."""
        other = NORMAL if position == REVERSE else REVERSE
        return {n: other if n in self.contrary else position for n in (self.name, *self.coupled)}

    def needs(self, position: str) -> dict[str, str]:
        """The same, and the other half of a three-way."""
        half = {self.other_half: NORMAL} if self.other_half and position == REVERSE else {}
        return self.together(position) | half


@dataclass(frozen=True, slots=True)
class Signal:
    name: str
    at: Port
    """It governs leaving the element by this port."""
    aspects: tuple[str, ...] = (STOP, PROCEED)
    """Most restrictive first: stop, (caution, (preliminary,)) proceed. A distant has no stop.
    Then come those that routes name."""
    distant_for: str | None = None
    """The main signal that it announces. A distant signal starts and ends no route."""
    shunt: bool = False
    automatic: bool = False
    named: tuple[str, ...] = ()
    """Those of its aspects that it has only because a route names them."""
    calls_on: bool = False
    """It has the call-on aspect too. A rig need not wire that one."""

    @property
    def usual_aspects(self) -> tuple[str, ...]:
        return self.aspects[: len(self.aspects) - len(self.named)]

    @property
    def all_aspects(self) -> tuple[str, ...]:
        return (*self.aspects, CALL_ON) if self.calls_on else self.aspects

    def wired_aspects(self, outputs: Container[object]) -> tuple[str, ...]:
        return self.all_aspects if (self.name, CALL_ON) in outputs else self.aspects


class Neighbour(NamedTuple):
    """An end of a station, as the station at the other end of the line names it."""

    station: str
    end: str


@dataclass(frozen=True, slots=True)
class End:
    name: str
    at: Port
    buffer: bool = False
    block: Neighbour | None = None


@dataclass(frozen=True)
class Plan:
    elements: Mapping[str, Element]
    links: Mapping[Port, Port]
    """Each link in both directions."""
    ends: Mapping[str, End]
    signals: Mapping[str, Signal]
    devices: Mapping[str, Device]
    sections: Mapping[str, bool]
    """Every section, and whether it has detection."""
    diagram: Diagram = field(default_factory=dict)

    @property
    def main_signals(self) -> list[str]:
        """All that can hold a train: all but the distants."""
        return [name for name, signal in self.signals.items() if signal.distant_for is None]

    @property
    def neighbours(self) -> dict[str, Neighbour]:
        """By the end that leads to each."""
        return {name: end.block for name, end in self.ends.items() if end.block}

    @property
    def detected_sections(self) -> list[str]:
        return [name for name, detected in self.sections.items() if detected]

    @property
    def blockable(self) -> Mapping[str, Collection[str]]:
        """What `block` can take out of use, by its kind."""
        return {"point": self.devices, "section": self.sections, "signal": self.main_signals}

    def ports(self, element: str) -> list[Port]:
        joins = JOINS[self.elements[element].kind]
        return list(dict.fromkeys(Port(element, side) for join in joins for side in join[:2]))

    def ways_through(self, entry: Port) -> list[tuple[Port, str | None]]:
        """The ports by which a train entering here can leave, each with the position it needs."""
        return [
            (Port(entry.element, b if a == entry.side else a), position)
            for a, b, position in JOINS[self.elements[entry.element].kind]
            if entry.side in (a, b)
        ]
