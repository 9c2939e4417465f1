"""A panel as our own kinds of element, not yet named."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from controller.station.plan import NORMAL, Kind


@dataclass(eq=False)
class Piece:
    kind: Kind
    name: str
    """What it would like to be called."""
    block: str | None
    """Empty in no block. None where the ways through it lie in different blocks."""
    line: list[complex]
    """A track from `a` to `b`; of anything else, just the middle."""
    places: dict[str, complex] = field(default_factory=dict)
    """The outer ports of a point, crossing or slip."""
    motors: tuple[str, ...] = ()
    lever: object = None
    """The same for all points that move together."""
    closed: str = NORMAL
    """Its position while its first motor is what JMRI calls closed."""
    pixels: float = field(init=False)
    """Its length as drawn, without any gap between panels."""

    def __post_init__(self) -> None:
        self.pixels = sum(abs(b - a) for a, b in pairwise(self.line))


class Leg(NamedTuple):
    piece: Piece
    side: str

    @property
    def place(self) -> complex:
        if self.piece.kind == "track":
            return self.piece.line[0 if self.side == "a" else -1]
        return self.piece.places[self.side]

    @property
    def far(self) -> "Leg":
        """The other end of a track."""
        return Leg(self.piece, "b" if self.side == "a" else "a")


class Mark(NamedTuple):
    """Something that is attached to the track, for trains in one direction."""

    kind: Literal["mast", "head", "button"]
    name: str


@dataclass
class Pieces:
    all: list[Piece] = field(default_factory=list)
    links: dict[Leg, Leg] = field(default_factory=dict)
    ends: dict[Leg, tuple[str, bool]] = field(default_factory=dict)
    """The name of each, and whether it is a buffer stop."""
    marks: dict[Leg, list[Mark]] = field(default_factory=dict)
    """By the port that their trains leave. Masts come first."""

    def add(self, piece: Piece) -> Piece:
        self.all.append(piece)
        return piece

    def link(self, one: Leg, other: Leg) -> None:
        self.links[one], self.links[other] = other, one

    def extend(self, leg: Leg, place: complex, name: str, block: str) -> Leg:
        """Add a track from a port to a place, and give its far end."""
        track = self.add(Piece("track", name, block, [leg.place, place]))
        self.link(leg, Leg(track, "a"))
        return Leg(track, "b")

    def join_plain_track(self) -> None:
        """Make one track of those that follow each other in a block with nothing between."""
        absorbed: set[Piece] = set()
        # The longest gives its name.
        for piece in sorted(self.all, key=lambda piece: -piece.pixels):
            for leg in (Leg(piece, "a"), Leg(piece, "b")):
                while piece not in absorbed and (entry := self._plain_beyond(leg)):
                    self._absorb(leg, entry)
                    absorbed.add(entry.piece)
        self.all = [piece for piece in self.all if piece not in absorbed]

    def _plain_beyond(self, leg: Leg) -> Leg | None:
        entry = self.links.get(leg)
        if entry is None or entry.piece is leg.piece or leg in self.marks or entry in self.marks:
            return None
        plain = leg.piece.kind == entry.piece.kind == "track"
        return entry if plain and leg.piece.block == entry.piece.block else None

    def _absorb(self, leg: Leg, entry: Leg) -> None:
        track, onward = leg.piece, entry.piece.line[:: 1 if entry.side == "a" else -1]
        track.line = track.line + onward if leg.side == "b" else onward[::-1] + track.line
        track.pixels += entry.piece.pixels
        del self.links[leg], self.links[entry]
        if entry.far in self.links:
            self.link(leg, self.links.pop(entry.far))
        else:
            self.ends[leg] = self.ends.pop(entry.far)
        if entry.far in self.marks:
            self.marks[leg] = self.marks.pop(entry.far)
