"""What the control table says of each route, as data and in words."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from controller.station.conflicts import conflicts
from controller.station.model import Move, Route, Station, Step
from controller.station.names import listed, natural
from controller.station.network import Network, points_of
from controller.station.plan import NORMAL, REVERSE
from controller.station.stretches import Stretches

HEADINGS = ("Route", "From", "To", "Normal", "Reverse", "Sections", "Also held", "Conflicts")

Row = dict[str, Any]


class ControlTable:
    def __init__(self, station: Station) -> None:
        self.station = station
        self.conflicts = conflicts(station)
        self.unproved = [name for name, found in station.plan.devices.items() if not found.proved]
        self._network, self._stretches = Network(station.plan), Stretches(station)

    def rows(self) -> Iterator[Row]:
        """One for each group and route, as `table --json` prints them."""
        return map(self._row, self.station.routes.values())

    def _row(self, route: Route) -> Row:
        steps = [step for move in route.moves for step in move.steps]
        overlap = [step for move in route.moves for step in move.overlap]
        points = {name: at for move in route.moves for name, at in self._points(move).items()}
        only = route.moves[0] if len(route.signals) == 1 else None
        conflicting = self.conflicts[route.name]
        return {
            "name": route.name,
            "kind": "group" if route.is_group else "route",
            "from": only and only.signal,
            "to": only and only.exit,
            "points": points,
            "sections": _sections(steps, True),
            "undetected": _sections(steps, False),
            "overlap": {
                "sections": _sections(overlap, True),
                "undetected": _sections(overlap, False),
                "points": {name: at for step in overlap for name, at in step.points.items()},
            },
            "flank": {
                "points": dict(route.flank),
                "signals": _sorted(name for step in steps for name in step.flank_signals),
                "watched": _sorted(name for step in steps for name in step.flank_watched),
            },
            "needs": {
                name: position
                for name, position in route.off_path.items()
                if name not in route.flank and name not in points
            },
            "positions": dict(route.positions),
            "at_stop": list(route.at_stop),
            "moves": [
                {
                    "from": move.signal or move.start.element,
                    "hand": move.signal is None,
                    "to": move.exit,
                    "sections": _sections(move.steps, True),
                }
                for move in route.moves
            ],
            "conflicts": conflicting,
            "opposes": _sorted(set(self._stretches.opposes(route)) - {route.name, *conflicting}),
        }

    def _points(self, move: Move) -> dict[str, str]:
        return points_of(self._network.hops(move.start, move.path))

    def cells(self, most: int) -> Iterator[tuple[str, ...]]:
        """Each row in words, under `HEADINGS`, naming at most so many conflicts."""
        for row in self.rows():
            moves = self.station.routes[row["name"]].moves
            yield (
                row["name"],
                "\n".join(move.signal or f"{move.start.element} (hand)" for move in moves),
                "\n".join(move.exit or f"{move.path[-1].element} (end)" for move in moves),
                ", ".join(self._marked(n) for n, at in row["points"].items() if at == NORMAL),
                ", ".join(self._marked(n) for n, at in row["points"].items() if at == REVERSE),
                "\n".join(", ".join(map(_section, move.steps)) for move in moves),
                "\n".join(
                    f"{key}: {', '.join(held)}" for key, held in self.held(row).items() if held
                ),
                "\n".join(filter(None, (self._conflicts(row, most), _opposes(row, most)))),
            )

    def held(self, row: Row) -> dict[str, list[str]]:
        """What a route holds beyond its path, in words."""
        overlap, flank = row["overlap"], row["flank"]
        return {
            "overlap": [
                *overlap["sections"],
                *(f"({section})" for section in overlap["undetected"]),
                *(f"with {words}" for words in self._positions(overlap["points"])),
            ],
            "flank": [*self._positions(flank["points"]), *(f"{s} stop" for s in flank["signals"])],
            "needs": [*self._positions(row["needs"]), *(f"{s} stop" for s in row["at_stop"])],
        }

    def _positions(self, positions: Mapping[str, str]) -> list[str]:
        return [f"{self._marked(name)} {position}" for name, position in positions.items()]

    def _marked(self, device: str) -> str:
        return device if self.station.plan.devices[device].proved else f"{device}*"

    def _conflicts(self, row: Row, most: int) -> str:
        names, others = row["conflicts"], len(self.conflicts) - 1
        if len(names) == others and others > 1:
            return "all"
        if len(names) > max(4, 2 * others / 3):
            excluded = {row["name"], *names}
            free = [name for name in self.conflicts if name not in excluded]
            if len(free) <= most:
                return f"all but {listed(free, most=most)}"
        return ", ".join(names) if len(names) <= most else listed(names, most=most)

    def marks(self) -> Iterator[tuple[str, list[bool | None]]]:
        """The double-entry table: whether two can be set together. None against itself."""
        for name in self.conflicts:
            against = set(self.conflicts[name])
            yield (
                name,
                [None if other == name else other not in against for other in self.conflicts],
            )

    def notes(self) -> Iterator[str]:
        """The key to whichever signs the table uses."""
        moves = [move for route in self.station.routes.values() for move in route.moves]
        if self.unproved:
            yield "* has no contacts: its position is assumed, not proved."
        if not all(step.detected for move in moves for step in move.steps + move.overlap):
            yield "A section in brackets has no detection."
        if any(move.signal is None for move in moves):
            yield "(hand): a train that stands on this track leaves on a hand signal."
        if any(move.exit is None for move in moves):
            yield "(end): the train stops here, short of points that lie against it."


def _opposes(row: Row, most: int) -> str:
    return f"head on: {listed(row['opposes'], most=most)}" if row["opposes"] else ""


def _sorted(names: Iterable[str]) -> list[str]:
    return sorted(dict.fromkeys(names), key=natural)


def _sections(steps: Iterable[Step], detected: bool) -> list[str]:
    return list(dict.fromkeys(step.section for step in steps if step.detected == detected))


def _section(step: Step) -> str:
    return step.section if step.detected else f"({step.section})"
