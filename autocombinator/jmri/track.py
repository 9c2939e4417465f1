"""Join a panel's segments to its nodes, and attach its signals.

In JMRI every link is a track segment, and nodes never touch each other.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Mapping

from autocombinator.jmri import junctions
from autocombinator.jmri.curves import course
from autocombinator.jmri.notes import Notes
from autocombinator.jmri.panels import connectors, offsets
from autocombinator.jmri.pieces import Leg, Mark, Piece, Pieces
from autocombinator.jmri.tables import Tables
from autocombinator.jmri.tree import Node

_TABLES = ("layoutturntable", "layouttraverser")
TAGS = ("tracksegment", "positionablepoint", *junctions.TAGS, *_TABLES)
# Older files give a number for a leg of a turnout, a diamond or a slip.
_LETTERS = {str(first + n): leg for first in (2, 6, 21) for n, leg in enumerate("abcd")}
_STUB = 20


def read_track(panels: Mapping[str, Node], tables: Tables, notes: Notes) -> Pieces:
    return _Reader(panels, tables, notes).read()


class _Reader:
    def __init__(self, panels: Mapping[str, Node], tables: Tables, notes: Notes) -> None:
        self._panels, self._tables, self._notes = panels, tables, notes
        self._pieces = Pieces()
        self._legs: dict[Node, junctions.Legs] = {}
        self._arriving: defaultdict[Node, list[Leg]] = defaultdict(list)
        """The ends of segments at each anchor, bumper and edge connector."""
        self._placed: dict[Mark, Leg] = {}

    def read(self) -> Pieces:
        pieces, panels = self._pieces, self._panels
        turnouts = [node for panel in panels.values() for node in panel.find("layoutturnout")]
        builder = junctions.Junctions(pieces, self._tables, self._notes, turnouts)
        for name, offset in offsets(panels).items():
            nodes: dict[str, Node] = {}
            for node in panels[name].children:
                if node.tag in junctions.TAGS:
                    self._legs[node] = builder.build(node, offset)
                named = node.tag in TAGS[1:]
                if named and nodes.setdefault(node.get("ident"), node) is not node:
                    sentence = "Two parts of a panel have one name, and track joins the first: {}"
                    self._notes.add(sentence, node.get("ident"))
            for segment in panels[name].find("tracksegment"):
                self._segment(segment, nodes, offset)
            lone = [i for i, n in nodes.items() if n not in self._legs and n not in self._arriving]
            self._notes.add("No track touches these, so they are left out: {}", *lone)

        for _, one, _, other in connectors(panels):
            legs = self._arriving.get(one, []) + self._arriving.get(other, [])
            if len(legs) == 2 and not pieces.links.keys() & legs:
                pieces.link(*legs)
        for node, legs in self._arriving.items():
            if node.tag == "positionablepoint":
                self._join_at(node, legs)
        for node, outer in self._legs.items():
            for letter, leg in outer.items():
                if leg not in pieces.links:
                    self._loose_end(leg, f"{node.get('ident')}-{letter.upper()}")
                self._attach_before(leg, self._marks_at_leg(node, letter))
        for node, legs in self._arriving.items():
            if node.tag == "positionablepoint":
                self._signal_at(node, legs)
        pieces.join_plain_track()
        return pieces

    # Track.

    def _segment(self, segment: Node, nodes: Mapping[str, Node], offset: complex) -> None:
        ident = segment.get("ident")
        joined = [nodes.get(segment.get(f"connect{end}name")) for end in "12"]
        legs = [self._leg(segment, end, node) for end, node in zip("12", joined, strict=True)]
        known = [
            leg.place if leg else _place(node, ident) + offset
            for node, leg in zip(joined, legs, strict=True)
            if node
        ]
        if not known:
            self._notes.add("These segments are joined to nothing, and are left out: {}", ident)
            return
        start = known[0] if joined[0] else known[0] - _STUB
        finish = known[-1] if joined[1] else start + _STUB
        block = self._tables.block(segment.get("blockname"))
        track = self._pieces.add(
            Piece("track", ident, block, course(segment, start, finish, offset))
        )
        for side, node, leg in zip("ab", joined, legs, strict=True):
            own = Leg(track, side)
            if leg and leg not in self._pieces.links:
                self._pieces.link(own, leg)
            elif node is None or node in self._legs:
                self._pieces.ends[own] = f"{ident}-end", False
                self._notes.add(
                    "These segments lead to something that is missing, unknown or already "
                    "joined, so they stop at an open end: {}",
                    ident,
                )
            else:
                self._arriving[node].append(own)
                if node.tag in _TABLES:
                    self._ray(node, own)

    def _leg(self, segment: Node, end: str, node: Node | None) -> Leg | None:
        if node is None or node not in self._legs:
            return None
        written, legs = segment.get(f"type{end}").strip(), self._legs[node]
        letter = _LETTERS.get(written, written.rpartition("_")[2].lower())
        claiming = (legs[n] for n in legs if node.get(f"connect{n}name") == segment.get("ident"))
        return legs.get(letter) or next(claiming, None)

    def _ray(self, table: Node, leg: Leg) -> None:
        self._pieces.ends[leg] = f"{table.get('ident')}-{len(self._arriving[table])}", False
        self._notes.add(
            "A turntable or traverser is left out, and each track to it has an open end: {}",
            table.get("ident"),
        )
        if ray := _ray_of(table, leg.piece.name):
            self._attach(leg, self._marks(ray, ["approachmast"], [], []))

    def _join_at(self, point: Node, legs: list[Leg]) -> None:
        ident, free = point.get("ident"), [leg for leg in legs if leg not in self._pieces.links]
        if len(free) == 2 and not _is_bumper(point):
            self._pieces.link(*free)
            return
        for leg in free:
            if _is_bumper(point):
                self._pieces.ends[leg] = ident, True
            elif beyond := point.get("linkedpanel"):
                self._pieces.ends[leg] = ident, False
                sentence = "The line goes on in another panel from these open ends: {}"
                self._notes.add(sentence, f"{ident} (to {beyond})")
            else:
                self._loose_end(leg, ident)

    def _loose_end(self, leg: Leg, name: str) -> None:
        self._pieces.ends[leg] = name, False
        sentence = "Track stops with no bumper at {}. Each is an open end, where trains may come in"
        self._notes.add(sentence, name)

    # Signals.

    def _marks(
        self, node: Node, masts: list[str], heads: list[str], buttons: list[str]
    ) -> list[Mark]:
        tables = self._tables
        return [
            *(Mark("mast", tables.masts.name(name)) for name in map(node.get, masts) if name),
            *(Mark("head", tables.heads.name(name)) for name in map(node.get, heads) if name),
            *(Mark("button", tables.sensors.name(name)) for name in map(node.get, buttons) if name),
        ]

    def _marks_at_leg(self, node: Node, leg: str) -> list[Mark]:
        heads = [f"signal{leg}{number}name" for number in ("", "1", "2", "3")]
        return self._marks(node, [f"signal{leg.upper()}Mast"], heads, [f"sensor{leg.upper()}"])

    def _signal_at(self, point: Node, legs: list[Leg]) -> None:
        east, west = (
            self._marks(point, [f"{way}signalmast"], [f"{way}signal"], [f"{way}sensor"])
            for way in ("eastbound", "westbound")
        )
        leg = legs[0]
        # JMRI's rule, which counts south as east, and looks only at the ends of the segments.
        heading = (legs[1].far.place if len(legs) == 2 else leg.place) - leg.far.place
        upright = abs(heading.imag) > 2 * abs(heading.real)
        onward, back = (
            (east, west) if (heading.imag if upright else heading.real) >= 0 else (west, east)
        )
        if _is_bumper(point):
            # It is where routes end, whichever way it was said to face.
            onward, back = onward + back, []
        self._attach(leg, onward)
        self._attach_before(leg, back)

    def _attach_before(self, entry: Leg, marks: list[Mark]) -> None:
        """For trains that enter by this port. At an end, they need a track to stand on."""
        pieces = self._pieces
        if entry not in pieces.links and any(mark.kind != "button" for mark in marks):
            line = entry.piece.line[:: -1 if entry.side == "a" else 1]
            inside = next((place for place in line[::-1] if place != entry.place), entry.place - 1)
            outside = entry.place + cmath.rect(_STUB, cmath.phase(entry.place - inside))
            end = pieces.ends.pop(entry)
            pieces.ends[pieces.extend(entry, outside, f"{end[0]}-approach", "")] = end
            sentence = "No track is drawn before these signals, so a short one is added: {}"
            self._notes.add(sentence, marks[0].name)
        if entry in pieces.links:
            self._attach(pieces.links[entry], marks)
        else:
            sentence = "These entry-exit buttons have no track before them, and are left out: {}"
            self._notes.add(sentence, *(mark.name for mark in marks))

    def _attach(self, leg: Leg, marks: list[Mark]) -> None:
        for mark in marks:
            if mark not in self._placed:
                self._placed[mark] = leg
                standing = self._pieces.marks.setdefault(leg, [])
                standing.append(mark)
                standing.sort(key=lambda mark: ("mast", "head", "button").index(mark.kind))
            elif self._placed[mark] != leg:
                sentence = "These are attached at several places, and stand only at the first: {}"
                self._notes.add(sentence, mark.name)


def _is_bumper(point: Node) -> bool:
    return point.get("type").strip() in ("2", "END_BUMPER")


def _ray_of(table: Node, segment: str) -> Node | None:
    return next((ray for ray in table.children if ray.get("connectname") == segment), None)


def _place(node: Node, segment: str) -> complex:
    if node.tag == "positionablepoint":
        return node.place()
    centre, ray = node.place("cen"), _ray_of(node, segment)
    if ray is None:
        return centre
    if node.tag == "layoutturntable":
        bearing = math.radians((ray.number("angle") or 0) - 90)
        return centre + cmath.rect(1.25 * (node.number("radius") or 25), bearing)
    # The slots of a traverser lie on its two sides by turns.
    side = 1 if list(node.find(ray.tag)).index(ray) % 2 else -1
    out = side * ((node.number("deckwidth") or 50) + (node.number("slotoffset") or 25)) / 2
    along = ray.number("offset") or 0
    return centre + (complex(along, out) if node.number("orientation") else complex(out, along))
