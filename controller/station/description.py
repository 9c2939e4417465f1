"""A station as its file states it. The descriptions here are what an editor shows."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from controller.station.model import Timers
from controller.station.values import Duration, Length, Name, Places, Word, above_zero

Positions = dict[Name, Word]
Several = Annotated[list[Name], Field(min_length=2)]


class Entry(BaseModel):
    model_config = ConfigDict(
        extra="forbid", coerce_numbers_to_str=True, use_attribute_docstrings=True, defer_build=True
    )


class ElementEntry(Entry):
    length: Annotated[Length, above_zero] | None = None
    """In metres."""
    section: Name | None = None
    """Its detection section: its own name by default, `none` for no detection."""
    clear: Duration | None = None
    """How long its section must read clear before that is believed, in place of `timers.clear`."""


class TrackEntry(ElementEntry):
    # The build_plan insists on it, so that a bad length does not hide the plan's other faults.
    model_config = ConfigDict(json_schema_extra={"required": ["length"]})


class PointEntry(ElementEntry):
    proved: bool = True
    """False if it has no contacts: it is then assumed to be in position after `timers.throw`."""


class DeviceEntry(Entry):
    positions: Annotated[list[Word], Field(min_length=2)]
    section: Name | Annotated[list[Name], Field(min_length=1)] | None = None
    """The section that must be clear for it to move, or several."""
    passable: Word | None = None
    """The position that every movement over its section needs."""
    rest: Word | None = None
    """The position to which it returns when a route lets go of it."""
    approach: list[Name] = []
    """Makes it a level crossing that trains work: one that comes towards it in these closes it."""
    warning: Duration | None = None
    """Makes it a level crossing whose road lights show for this long before the barrier moves."""
    proved: bool = True
    """False if it has no contacts: it is then assumed to be in position after `timers.throw`."""


class BlockEntry(Entry):
    station: Name
    """The `name` in the other station's file."""
    end: Name
    """The end of that station at which the line arrives."""


class EndEntry(Entry):
    at: Name
    """A port, such as `west.a`."""
    buffer: bool = False
    """True for a stop block, false where the line goes on."""
    block: BlockEntry | None = None
    """The station to which the line leads. A train leaves only when that one has accepted it."""


class SignalEntry(Entry):
    at: Name
    """It governs leaving the element by this port, such as `west.b`."""
    aspects: Literal[2, 3, 4] = 2
    distant: Name | None = None
    """Makes it a distant signal, for the main signal named."""
    shunt: bool = False
    """A ground signal. Its routes are run on sight. Main routes run past it, and open it."""
    automatic: bool = False
    """A block signal, which opens by itself. It has one route, with no points."""


class RouteEntry(Entry):
    entrance: Name = Field(alias="from")
    """A main or shunt signal."""
    to: Name
    """The next signal, or an end."""
    points: Positions = {}
    """Picks the path, where there are several."""
    needs: Positions = {}
    """Further points and devices to be held."""
    sections: Annotated[list[Name], Field(min_length=1)] | None = None
    """Replaces the derived list, so that a table written by hand can be checked."""
    aspect: Word | None = None
    """The aspect, or route indication, that is shown for it in place of the usual one."""


class TimersEntry(Entry):
    release: Annotated[Duration, above_zero] = Timers().release
    """How long a route stays locked after it is cancelled in front of a train."""
    throw: Annotated[Duration, above_zero] = Timers().throw
    """The longest that a motor may run."""
    clear: Duration = Timers().clear
    """How long a section must read clear before that is believed."""
    gap: Annotated[Duration, above_zero] | None = None
    """The longest that a train takes to draw clear of undetected track that it is passing over."""
    open: Annotated[Duration, above_zero] | None = None
    """How long a signal stays open if it has no detection on either side."""


class StationFile(Entry):
    """An Autocombinator station."""

    format: Literal[1] = 1
    name: Name | None = None
    working: Literal["one-at-a-time", "parallel"] = "one-at-a-time"
    """Whether one group or route is allowed in the station, or any that do not conflict."""
    exclusive: list[Several] = []
    """Sets of groups or routes that allow one each."""
    simultaneous: bool = False
    """Lets a group open opposing signals that lead into different tracks."""
    tracks: dict[Name, TrackEntry] = {}
    """Ports: a, b."""
    points: dict[Name, PointEntry] = {}
    """Ports: toe, normal, reverse."""
    crossings: dict[Name, ElementEntry] = {}
    """Ports: a1, a2, b1, b2. It joins a1-b1 and a2-b2."""
    slips: dict[Name, PointEntry] = {}
    """Ports: a1, a2, b1, b2. Normal joins a1-b1 and a2-b2; reverse joins a1-b2 and a2-b1."""
    devices: dict[Name, DeviceEntry] = {}
    """Anything else with positions: a barrier or a derailer."""
    links: list[tuple[Name, Name]] = []
    """Pairs of ports that meet."""
    ends: dict[Name, EndEntry] = {}
    """Every port that is in no link."""
    signals: dict[Name, SignalEntry] = {}
    coupled: list[Several | Annotated[Positions, Field(min_length=2)]] = []
    """Points that move together: `[1a, 1b]`, or `{1a: normal, 1b: reverse}` if they differ."""
    three_way: list[tuple[Name, Name]] = []
    """Pairs of points that are the halves of a three-way, and so must never both lie reverse."""
    groups: dict[Name, Positions] = {}
    """For each group, the position of every signal, point and device."""
    rest: Name | None = None
    """The group to which the commutator returns."""
    routes: dict[Name, RouteEntry] = {}
    """With neither groups nor routes, the routes are derived from the plan."""
    flank: bool = True
    """Whether routes have flank protection."""
    flank_space: bool = False
    """Whether the track between a flank guard and the route must be clear."""
    supervision: bool = False
    """Alarms for a signal that is passed at stop, and for a train that vanishes."""
    overlap: Length = 0.0
    """The metres that are held beyond an exit signal."""
    timers: TimersEntry = Field(default_factory=TimersEntry)
    diagram: dict[Name, Places] = {}
    """Where ports, bends and points are drawn. Without it the plan is laid out automatically."""
