"""Give the pieces their names, sections and lengths, as a station file states them."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Container
from itertools import pairwise
from statistics import median
from typing import Any

from autocombinator.jmri.notes import Notes, printable
from autocombinator.jmri.pieces import Leg, Mark, Piece, Pieces
from autocombinator.jmri.tables import Tables
from controller.station.names import listed, natural
from controller.station.values import MAX_NAME

_METRES_A_PIXEL = 2.0
_SHORTEST = 5
"""In pixels: a segment may be drawn with no length at all."""
_LIKE_A_PORT = re.compile(r"\.(\s*(?:[ab][12]?|toe|normal|reverse))$", re.IGNORECASE)


class Description:
    def __init__(self, title: str, pieces: Pieces, tables: Tables, notes: Notes) -> None:
        self._pieces, self._tables, self._notes = pieces, tables, notes
        self._numbers: Counter[str] = Counter()
        self.remarks: dict[str, str] = {}
        """For an element, the hardware that JMRI has for it."""
        self._sections = self._name_sections()
        self._signals: dict[Leg, str] = {}
        self.names = self._name_pieces_and_signals()
        taken = set(self._signals.values())
        self._ends = {leg: self._free(name, taken) for leg, (name, _) in pieces.ends.items()}
        exits = self._ends | self._signals
        self.exits: dict[Mark, str | None] = {
            mark: exits.get(leg) for leg, marks in pieces.marks.items() for mark in marks
        }
        """The signal or end at which each mast, head and button stands."""
        self.data = {"format": 1, "name": _clean(title), "working": "parallel"} | self._plan()

    # Names.

    def _free(self, wish: str, taken: set[str], barred: Container[str] = ()) -> str:
        name = stem = _clean(wish)
        while name in taken or name in barred or name.lower() in ("none", "<<"):
            self._numbers[stem] += 1
            name = f"{stem}-{self._numbers[stem] + 1}"
        taken.add(name)
        return name

    def _own(self, wish: str, taken: set[str], barred: Container[str] = ()) -> str:
        """For a name that the owner would look for."""
        if (name := self._free(wish, taken, barred)) != wish.strip():
            sentence = "These names were taken or could not be used: {}"
            self._notes.add(sentence, f"{wish.strip()} is now {name}")
        return name

    def _name_sections(self) -> dict[str | None, str]:
        """For each block with a detector. Blocks that share one are one section."""
        sharing: defaultdict[str, list[str]] = defaultdict(list)
        for block in sorted({p.block for p in self._pieces.all if p.block}, key=natural):
            sharing[self._tables.detector(block)].append(block)
        sentence = "These blocks have no occupancy sensor, so their track is undetected: {}"
        self._notes.add(sentence, *sharing.pop("", ()))
        sections: dict[str | None, str] = {}
        taken: set[str] = set()
        for blocks in sharing.values():
            sections |= dict.fromkeys(blocks, name := self._own(blocks[0], taken))
            joined = (f"{block} is part of {name}" for block in blocks[1:])
            self._notes.add("Blocks that share a sensor are one section: {}", *joined)
        return sections

    def _name_pieces_and_signals(self) -> dict[Piece, str]:
        """Points choose first, then signals. The longest track of a block gets its name."""
        names: dict[Piece, str] = {}
        elements: set[str] = set()
        sections = set(self._sections.values())

        def barred(piece: Piece) -> Container[str]:
            """An undetected element is a section of its own name."""
            return () if piece.block in self._sections else sections

        for piece in self._pieces.all:
            if piece.kind != "track":
                names[piece] = self._own(piece.name, elements, barred(piece))
        taken = set(elements)
        for leg, (first, *others) in self._pieces.marks.items():
            if first.kind != "button":
                name = self._signals[leg] = self._own(first.name, taken)
                merged = (f"{m.name.strip()} with {name}" for m in others if m.kind != "button")
                self._notes.add("Heads and masts at one place are one signal: {}", *merged)
        for piece in sorted(self._pieces.all, key=lambda piece: -piece.pixels):
            if piece.kind == "track":
                names[piece] = self._free(piece.block or piece.name, elements, barred(piece))
        return dict(sorted(names.items(), key=lambda item: natural(item[1])))

    def _port(self, leg: Leg) -> str:
        return f"{self.names[leg.piece]}.{leg.side}"

    # The keys of the file.

    def _plan(self) -> dict[str, Any]:
        pieces, lengths = self._pieces, self._lengths()
        plan: dict[str, Any] = {kind: {} for kind in ("tracks", "points", "crossings", "slips")}
        levers: defaultdict[object, list[str]] = defaultdict(list)
        for piece, name in self.names.items():
            entry: dict[str, Any] = {"length": lengths[piece]} if piece in lengths else {}
            plan[f"{piece.kind}s"][name] = entry | self._detection(piece) | self._motors(piece)
            if piece.kind == "point":
                levers[piece.lever].append(name)
        plan["coupled"] = [names for names in levers.values() if len(names) > 1]
        links = {tuple(sorted(map(self._port, pair), key=natural)) for pair in pieces.links.items()}
        plan["links"] = sorted(map(list, links), key=lambda link: (natural(link[0]), link))
        plan["ends"] = {
            name: {"at": self._port(leg)} | ({"buffer": True} if pieces.ends[leg][1] else {})
            for leg, name in sorted(self._ends.items(), key=lambda item: natural(item[1]))
        }
        plan["signals"] = {
            name: {"at": self._port(leg)}
            for leg, name in sorted(self._signals.items(), key=lambda item: natural(item[1]))
        }
        plan["diagram"] = self._diagram()
        return {key: value for key, value in plan.items() if value}

    def _lengths(self) -> dict[Piece, float]:
        """A block's length is shared among its tracks. The others follow the same scale."""
        tracks = {p: max(p.pixels, _SHORTEST) for p in self.names if p.kind == "track"}
        drawn: defaultdict[str, float] = defaultdict(float)
        for track, pixels in tracks.items():
            drawn[track.block or ""] += pixels
        scales = {b: m / pixels for b, pixels in drawn.items() if (m := self._tables.metres(b))}
        usual = median(scales.values()) if scales else _METRES_A_PIXEL
        guessed = [self.names[track] for track in tracks if track.block not in scales]
        sentence = f"guessed from the drawing, at {usual:.2g} m to a pixel"
        if scales:
            self._notes.add(
                "The length of each of these blocks is shared among its tracks: {}", *scales
            )
            self._notes.add(f"These lengths are {sentence}: {{}}", *guessed)
        else:
            self._notes.say(f"No block has a length, so all lengths are {sentence}")
        return {
            track: float(f"{max(pixels * scales.get(track.block or '', usual), 0.001):.4g}")
            for track, pixels in tracks.items()
        }

    def _detection(self, piece: Piece) -> dict[str, str]:
        name, section = self.names[piece], self._sections.get(piece.block, "none")
        if piece.block is None:
            self._notes.add(
                "The ways over these lie in different blocks, so no one detector sees them, "
                "and they are undetected: {}",
                name,
            )
        elif not piece.block:
            self._notes.add("These lie in no block, so they are undetected: {}", name)
        elif piece.kind == "track" and piece.block in self._sections:
            self.remarks[name] = f"sensor {self._tables.detector(piece.block)}"
        return {} if section == name else {"section": section}

    def _motors(self, piece: Piece) -> dict[str, bool]:
        if piece.kind not in ("point", "slip"):
            return {}
        name, add, tables = self.names[piece], self._notes.add, self._tables
        contacts = [tables.contacts(motor) for motor in piece.motors]
        if piece.motors:
            addresses = (tables.turnouts.get(m, "systemName") or m for m in piece.motors)
            sensors = [sensor for found in contacts for sensor in found]
            self.remarks[name] = f"turnout {listed(addresses)}"
            self.remarks[name] += f", feedback {listed(sensors)}" if sensors else ""
        else:
            add("JMRI has no turnout to work these points: {}", name)
        if piece.closed != "normal":
            add("These move opposite to their partners, so JMRI's closed is reverse: {}", name)
        if piece.kind == "slip" and piece.motors:
            add(
                "JMRI works a double slip with two turnouts, in four states. Here a slip has "
                "two, straight and curved, and is coupled to nothing. Before you wire one, see "
                "'Slips' in the manual's page on JMRI: {}",
                f"{name} (turnouts {listed(piece.motors)})",
            )
        if not (contacts and all(contacts)):
            add(
                "These have no feedback sensors, so their position is assumed, not proved: {}", name
            )
            return {"proved": False}
        if any(len(sensors) == 1 for sensors in contacts):
            add("These have one feedback sensor, so a broken wire reads as a position: {}", name)
        return {}

    def _diagram(self) -> dict[str, Any]:
        diagram: dict[str, Any] = {}
        for piece, name in self.names.items():
            if piece.kind == "track":
                diagram[name] = _corners(piece.line)
                continue
            diagram[name] = _xy(piece.line[0])
            for side, place in piece.places.items():
                if (leg := Leg(piece, side)) in self._ends:
                    diagram[self._port(leg)] = _xy(place)
        return diagram


def _clean(name: str) -> str:
    """With room left for a number, and for a port."""
    text = unicodedata.normalize("NFC", printable(name))[: MAX_NAME - 20].strip()
    return _LIKE_A_PORT.sub(r"-\1", text) or "unnamed"


def _xy(place: complex) -> list[int]:
    return [round(place.real), round(place.imag)]


def _corners(line: list[complex]) -> list[list[int]]:
    """Without the places at which the line runs straight on."""
    places = [complex(*_xy(place)) for place in line]
    kept = places[:1]
    for place, after in pairwise(places[1:]):
        turn = (after - place) * (place - kept[-1]).conjugate()
        if turn.imag or turn.real < 0:
            kept.append(place)
    return [_xy(place) for place in (*kept, places[-1])]
