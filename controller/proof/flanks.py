"""Which guards a way's flank must have, judged from the plan and not from the control table.

Flank protection may give way to a parallel move, and to nothing else.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from controller.proof.plan_walks import TURNED_AWAY, Way
from controller.station.model import Station
from controller.station.plan import Port


class Flanks:
    def __init__(self, station: Station, ways: Mapping[str, Sequence[Way]]) -> None:
        """`ways` are those of each route."""
        self._sections: dict[str, set[str]] = {}
        self._points: dict[str, dict[str, str]] = {}
        self._berths = {name: {way.approach[0] for way in each} for name, each in ways.items()}
        self._exclusive = [station.routes] if station.one_at_a_time else station.exclusive
        self._opening: dict[Port, list[str]] = defaultdict(list)
        self._needing: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._signals, devices = station.plan.signals, station.plan.devices
        for name, route in station.routes.items():
            legs = [leg for way in ways[name] for leg in way.path.legs]
            self._sections[name] = {leg.section for leg in legs}
            self._points[name] = {p: at for leg in legs for p, at in leg.devices.items()}
            for way in ways[name]:
                self._opening[way.start].append(name)
            # What the table calls flank protection is the very thing that is being checked.
            claimed = {each for p, at in route.flank.items() for each in devices[p].needs(at)}
            needs = {each for each in route.positions.items() if each[0] not in claimed}
            for point, position in (each for leg in legs for each in leg.nearest_points):
                needs.update(devices[point].needs(position).items())
            for need in needs:
                self._needing[need].append(name)

    def only_watches(self, route: str, signal: str) -> bool:
        """A parallel route opens it, and while it is open that route leads its train away."""
        return any(
            self._parallel(route, other) for other in self._opening[self._signals[signal].at]
        )

    def points(self, route: str, way: Way) -> Iterator[tuple[str, str]]:
        """Those that must turn trains away, as no move beside it needs them otherwise."""
        for leg in way.path.legs:
            yield from leg.flank_points.items()
            for point, away in leg.nearest_points:
                others = self._needing[point, TURNED_AWAY[away]]
                if not any(other == route or self._parallel(route, other) for other in others):
                    yield point, away

    def space(self, route: str, way: Way) -> Iterator[str]:
        """The sections up to its guards that neither it nor a move beside it may use."""
        for section in (section for leg in way.path.legs for section in leg.flank_space):
            users = (other for other, sections in self._sections.items() if section in sections)
            if section not in self._berths[route] and not any(
                other == route or self._parallel(route, other) for other in users
            ):
                yield section

    def _parallel(self, route: str, other: str) -> bool:
        points = self._points[route]
        return (
            self._sections[route].isdisjoint(self._sections[other])
            and all(points.get(point, at) == at for point, at in self._points[other].items())
            and not any(route in members and other in members for members in self._exclusive)
        )
