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
        self._shunts = any(signal.shunt for signal in station.plan.signals.values())
        self._network, self._stretches = Network(station.plan), Stretches(station)
        self.has_workings = any(map(self._working, station.routes.values()))

    def rows(self) -> Iterator[Row]:
        """One for each group and route, as `table --json` prints them."""
        return map(self._row, self.station.routes.values())

    def _row(self, route: Route) -> Row:
        steps = [step for move in route.moves for step in move.steps]
        overlap = [step for move in route.moves for step in move.overlap]
        points = {name: at for move in route.moves for name, at in self._points(move).items()}
        journey, working = route.journey, self._working(route)
        conflicting = self.conflicts[route.name]
        return {
            "name": route.name,
            "kind": "group" if route.is_group else "route",
            "from": journey[0].signal if journey else None,
            "to": journey[-1].exit if journey else None,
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
            **({"working": working} if working else {}),
        }

    def _working(self, route: Route) -> dict[str, Any]:
        """Only what sets it apart from a plain route that the signaller sets."""
        station, moves = self.station, route.moves
        last = route.journey[-1] if self._shunts and route.journey else None
        shared = last.steps[last.last_track :] if last and last.last_track is not None else ()
        crossings = [n for n in route.positions if station.plan.devices[n].is_level_crossing]
        found = {
            "shunt": any(station.plan.signals[m.entrance].shunt for m in moves if m.entrance),
            "automatic": station.is_automatic(route),
            "aspect": route.aspect,
            "opens": [move.signal for move in moves if move.main_signal],
            "on_sight_into": [step.section for step in shared],
            "closes": crossings,
            "waits_for_train": bool(station.crossings_awaited(route)),
            "flank_space": _sorted(s for m in moves for step in m.steps for s in step.flank_space),
        }
        return {key: value for key, value in found.items() if value}

    def working(self, row: Row) -> list[str]:
        """The same, in words."""
        working = row.get("working", {})
        when = " when a train is near" * ("waits_for_train" in working)
        words = {
            "shunt": "shunt route",
            "automatic": "automatic",
            "aspect": "shows {}",
            "opens": "opens {}",
            "on_sight_into": "{} may be occupied" + ", on a call-on" * ("shunt" not in working),
            "closes": "closes {}" + when,
            "flank_space": "flank space: {}",
        }
        return [
            words[key].format(", ".join(value) if isinstance(value, list) else value)
            for key, value in working.items()
            if key in words
        ]

    def _points(self, move: Move) -> dict[str, str]:
        return points_of(self._network.hops(move.start, move.path))

    def cells(self, most: int) -> Iterator[tuple[str, ...]]:
        """Each row in words, under `HEADINGS`, naming at most so many conflicts."""
        for row in self.rows():
            moves = self.station.routes[row["name"]].moves
            starts = [move.signal or f"{move.start.element} (hand)" for move in moves]
            ends = [move.exit or f"{move.path[-1].element} (end)" for move in moves]
            held = (f"{key}: {', '.join(each)}" for key, each in self.held(row).items() if each)
            yield (
                row["name"],
                row["from"] or "\n".join(starts),
                row["to"] or "\n".join(ends),
                ", ".join(self._marked(n) for n, at in row["points"].items() if at == NORMAL),
                ", ".join(self._marked(n) for n, at in row["points"].items() if at == REVERSE),
                "\n".join(", ".join(map(_section, move.steps)) for move in moves),
                "\n".join((*held, *self.working(row))),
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
