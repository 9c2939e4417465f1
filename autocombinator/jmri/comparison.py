"""Hold the imported station against the signal pairs and block paths that JMRI stored."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from autocombinator.jmri.description import Description
from autocombinator.jmri.notes import Notes
from autocombinator.jmri.pieces import Leg, Mark, Piece, Pieces
from autocombinator.jmri.tables import CLOSED, Tables, state
from autocombinator.jmri.tree import Node
from controller.station.model import Route, Station
from controller.station.plan import JOINS

Settings = Mapping[str, str]
"""Closed or thrown, for some of JMRI's turnouts."""


def _against(piece: Piece, position: str | None, settings: Settings) -> bool:
    wanted = settings.get(piece.motors[0]) if piece.kind == "point" and piece.motors else None
    return wanted is not None and (wanted == CLOSED) != (position == piece.closed)


# Signal pairs.


def compare_pairs(
    root: Node, tables: Tables, description: Description, station: Station, notes: Notes
) -> None:
    onward: defaultdict[str | None, dict[str | None, Route]] = defaultdict(dict)
    for route in station.routes.values():
        onward[route.moves[0].signal][route.moves[0].exit] = route
    pieces = {name: piece for piece, name in description.names.items()}
    pairs = {(start, finish): node for start, finish, node in _pairs(root, tables)}
    derived = 0
    for (start, finish), node in pairs.items():
        title = f"{start.name.strip()} to {finish.name.strip()}"
        entrance, exit_ = description.exits.get(start), description.exits.get(finish)
        if missing := next((m for m in (start, finish) if not description.exits.get(m)), None):
            where = (
                "stands at no signal" if missing in description.exits else "is not on this track"
            )
            sentence = "These signal pairs are not derived: {}"
            notes.add(sentence, f"{title} ({missing.name.strip()} {where})")
        elif not (routes := _way(onward, entrance, exit_)):
            notes.add("No track leads that way, so these signal pairs are not derived: {}", title)
        elif len(routes) > 1:
            sentence = "These signal pairs pass other signals, so each is several routes: {}"
            notes.add(sentence, f"{title} ({', '.join(route.name for route in routes)})")
        else:
            derived += 1
            settings = {
                tables.turnouts.name(turnout.get("turnoutName")): state(turnout.get("turnoutState"))
                for turnout in node.find("turnouts", "turnout")
            }
            if any(_against(pieces[n], at, settings) for n, at in routes[0].positions.items()):
                notes.add("These signal pairs set points otherwise than JMRI does: {}", title)
        if any(any(node.find(kind, "*")) for kind in ("turnouts", "blocks", "sensors", "masts")):
            sentence = "What was added by hand to these signal pairs is not imported: {}"
            notes.add(sentence, title)
    if pairs:
        notes.say(
            f"Of JMRI's {len(pairs)} signal pairs, {derived} are among the "
            f"{len(station.routes)} routes that are derived from the track"
        )


def _pairs(root: Node, tables: Tables) -> Iterator[tuple[Mark, Mark, Node]]:
    def mark(kind: str, name: str) -> Mark:
        if kind == "sensor":
            return Mark("button", tables.sensors.name(name))
        if kind == "signalHead":
            return Mark("head", tables.heads.name(name))
        return Mark("mast", tables.masts.name(name))

    for logic in root.find("signalmastlogics", "signalmastlogic"):
        start = mark("", logic.get("sourceSignalMast") or logic.get("source"))
        for node in logic.find("destinationMast"):
            yield (
                start,
                mark("", node.get("destinationSignalMast") or node.get("destination")),
                node,
            )
    for source in root.find("entryexitpairs", "layoutPanel", "source"):
        start = mark(source.get("type"), source.get("item"))
        for node in source.find("destination"):
            yield start, mark(node.get("type"), node.get("item")), node


def _way(
    onward: Mapping[str | None, Mapping[str | None, Route]], start: str | None, finish: str | None
) -> list[Route]:
    """The fewest routes that lead from one signal to another."""
    ways: list[tuple[str | None, list[Route]]] = [(start, [])]
    seen = {start}
    for signal, way in ways:
        for beyond, route in onward.get(signal, {}).items():
            if beyond == finish:
                return [*way, route]
            if beyond not in seen:
                seen.add(beyond)
                ways.append((beyond, [*way, route]))
    return []


# Block paths.


def compare_paths(tables: Tables, pieces: Pieces, notes: Notes) -> None:
    leaving: defaultdict[str | None, list[Leg]] = defaultdict(list)
    for leg, entry in pieces.links.items():
        if leg.piece.block != entry.piece.block:
            leaving[leg.piece.block].append(leg)
    drawn = {piece.block for piece in pieces.all}
    found = stored = 0
    for block, listings in tables.blocks.entries.items():
        for path in (path for node in listings for path in node.find("path")):
            stored += 1
            beyond = tables.blocks.name(path.get("block"))
            settings = {
                tables.turnouts.name(turnout.get("systemName")): state(setting.get("setting"))
                for setting in path.find("beansetting")
                for turnout in setting.find("turnout")
            }
            title = f"{block.strip()} to {beyond.strip() or 'nowhere'}"
            boundaries = [leg for leg in leaving[block] if _leads(pieces, leg, beyond, {})]
            if block not in drawn or beyond not in drawn or not beyond:
                notes.add("These block paths name a block that is not drawn here: {}", title)
            elif not boundaries:
                notes.add("These block paths join blocks that do not meet as drawn: {}", title)
            elif any(
                _leads(pieces, leg, beyond, settings) and _can_leave(pieces, leg, settings)
                for leg in boundaries
            ):
                found += 1
            else:
                notes.add("These block paths set turnouts against the track as drawn: {}", title)
    if stored:
        notes.say(f"Of JMRI's {stored} block paths, {found} are found in the track")


def _ways(entry: Leg, settings: Settings) -> list[Leg]:
    return [
        Leg(entry.piece, b if a == entry.side else a)
        for a, b, position in JOINS[entry.piece.kind]
        if entry.side in (a, b) and not _against(entry.piece, position, settings)
    ]


def _leads(pieces: Pieces, leg: Leg, block: str, settings: Settings) -> bool:
    """Whether that block comes next. What lies in several blocks is passed over."""
    entry = pieces.links[leg]
    ways = _ways(entry, settings)
    if entry.piece.block is None:
        return any(way in pieces.links and _leads(pieces, way, block, settings) for way in ways)
    return entry.piece.block == block and bool(ways)


def _can_leave(pieces: Pieces, leg: Leg, settings: Settings) -> bool:
    """Whether there is a way through its block to this port. It is walked backwards."""
    waiting, seen = [leg], {leg}
    for entry in waiting:
        for way in _ways(entry, settings):
            beyond = pieces.links.get(way)
            if beyond is None or beyond.piece.block != leg.piece.block or beyond in seen:
                return True
            seen.add(beyond)
            waiting.append(beyond)
    return False
