"""Flank protection: keeping other trains from running into the side of a route.

From every port that a route leaves unused, the search goes outwards to the nearest points that can
turn a train away, or else to the nearest signal. Protection never costs a parallel move. Points
that such a move needs the other way are passed over for the signals behind them, and a signal
that it opens is only watched: while that signal is open, its own route leads the train away.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import NamedTuple

from controller.station.conflicts import Claims, conflicts
from controller.station.model import Move, Route, Station, Step
from controller.station.network import Network
from controller.station.plan import NORMAL, REVERSE, Port
from controller.station.plan_builder import SIDES

_AWAY_FROM = {NORMAL: REVERSE, REVERSE: NORMAL}


class _Guards(NamedTuple):
    legs: tuple[Port, ...]
    """The legs of points that lead towards the route, and so must not be taken."""
    signals: tuple[str, ...]
    space: tuple[str, ...]
    """The sections between them and the route."""


def with_flank(network: Network, station: Station) -> dict[str, Route]:
    """The station's routes, protected. Groups stay as they are listed."""
    return _Flank(network, station).routes()


class _Flank:
    def __init__(self, network: Network, station: Station) -> None:
        self._network = network
        self._station = station
        self._bare = conflicts(station)
        self._guards = cache(self._search)
        self._beside = cache(self._unused)

    def routes(self) -> dict[str, Route]:
        routes = [route for route in self._station.routes.values() if not route.is_group]
        parallel = {route.name: self._bare.parallel(route.name) for route in routes}
        wishes = {route.name: self._wishes(route, parallel[route.name]) for route in routes}
        wished = Claims()
        for name, points in wishes.items():
            for point, position in self._network.with_coupled(points).items():
                wished.add(point, position, self._bare.bit(name))

        protected = dict(self._station.routes)
        for route in routes:
            beside = parallel[route.name]
            flank = {
                point: position
                for point, position in wishes[route.name].items()
                if not wished.otherwise(point, position) & beside
            }
            protected[route.name] = self._protect(route, flank, beside)
        return protected

    def _search(self, threat: Port) -> _Guards:
        """What can stop a train from leaving by this port."""
        network = self._network
        legs, signals = [], []
        space: dict[str, None] = {}
        between, waiting = {threat: tuple[str, ...]()}, deque([threat])
        while waiting:
            port = waiting.popleft()
            if port in network.signal_at:
                signals.append(network.signal_at[port])
            elif port.side in _AWAY_FROM:
                legs.append(port)
            else:
                fresh = [behind for behind in network.behind(port) if behind not in between]
                passed = (network.section(port),) if self._station.flank_space else ()
                between |= dict.fromkeys(fresh, between[port] + passed)
                waiting.extend(fresh)
                continue
            space |= dict.fromkeys(between[port])
        return _Guards(tuple(legs), tuple(signals), tuple(space))

    def _unused(self, before: Port, port: Port) -> list[tuple[str, _Guards]]:
        """The section and the nearest guards of each port that is not used on the way through."""
        plan = self._network.plan
        element = plan.elements[port.element]
        ports = (Port(element.name, side) for side in SIDES[element.kind])
        unused = (other for other in ports if other not in (port, plan.links[before]))
        return [(element.section, self._guards(plan.links[p])) for p in unused if p in plan.links]

    def _flanks(self, move: Move) -> Iterator[tuple[str, _Guards]]:
        """Each side from which its way can be entered."""
        return chain.from_iterable(map(self._beside, (move.start, *move.path), move.path))

    def _wishes(self, route: Route, parallel: int) -> dict[str, str]:
        """The flank points that neither the route nor a parallel path needs the other way."""
        legs = [leg for m in route.moves for _, guards in self._flanks(m) for leg in guards.legs]
        barred = set(legs)
        wishes = {}
        for point, side in legs:
            away = _AWAY_FROM[side]
            together = self._network.plan.devices[point].needs(away)
            if (
                route.positions.get(point, away) == away
                and not any(Port(*other) in barred for other in together.items())
                and not self._bare.positions.otherwise(point, away) & parallel
            ):
                wishes[point] = away
        return wishes

    def _protect(self, route: Route, flank: dict[str, str], parallel: int) -> Route:
        on_path = {port.element for move in route.moves for port in move.path}
        flank = {point: position for point, position in flank.items() if point not in on_path}
        held = self._network.with_coupled(flank)
        positions = dict(route.positions) | held
        own = {s for m in route.moves for s in (m.approach[0], *(step.section for step in m.steps))}

        moves = []
        for move in route.moves:
            signals: dict[str, set[str]] = {step.section: set() for step in move.steps}
            space: dict[str, list[str]] = {section: [] for section in signals}
            for section, guards in self._flanks(move):
                # If the table leaves the section out, its signals are held to the last.
                section = section if section in signals else move.steps[-1].section
                signals[section].update(guards.signals)
                space[section] += (
                    s for s in guards.space if not (s in own or self._bare.on_path[s] & parallel)
                )
                for leg in guards.legs:
                    if positions.get(leg.element) != _AWAY_FROM[leg.side]:
                        signals[section] |= self._network.signals_behind[leg]
                    elif leg.element not in on_path:
                        flank[leg.element] = held[leg.element] = _AWAY_FROM[leg.side]

            guarding = {name for found in signals.values() for name in found} - {*route.signals}
            watched = {name for name in guarding if self._bare.opening[name] & parallel}
            stopped = guarding - watched
            steps = (
                Step(
                    step.section,
                    step.detected,
                    step.points,
                    flank_signals=tuple(sorted(found & stopped)),
                    flank_watched=tuple(sorted(found & watched)),
                    flank_space=tuple(dict.fromkeys(space[step.section])),
                )
                if (found := signals[step.section]) or space[step.section]
                else step
                for step in move.steps
            )
            moves.append(replace(move, steps=tuple(steps)))
        off_path = {point: position for point, position in held.items() if point not in on_path}
        return replace(
            route,
            moves=tuple(moves),
            positions=positions,
            off_path=dict(route.off_path) | off_path,
            flank=flank,
        )
