"""A station's routes and groups as levers and combinations, for the lever-locking analyser."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, islice, product
from typing import NoReturn

from autocombinator.files.problems import InputError, Problem
from calculators import Comparison, compare_with_commutator
from calculators.locking.analysis import listing
from calculators.locking.frame import MAX_PATTERNS
from calculators.locking.notation import MAX_COMBINATIONS
from calculators.result import Block, Result, counted
from controller.station.conflicts import conflicts
from controller.station.model import Station
from controller.station.plan import PROCEED, STOP

Settings = dict[str, str]

_PARALLEL = (
    "This station works in parallel: each set of groups that can be on together counts as one "
    "group here, and so does having none on."
)
_DANGER = (
    "Dangerous here means that signals are open in a way that the station's groups never allow. "
    "Some such ways may be harmless."
)
_ROUTES = "Each route counts as a group here. A point that it does not need may lie either way."


@dataclass(frozen=True)
class SignalLocks(Result):
    """For a frame too large to count: the locks that follow from each signal's routes."""

    name: str
    levers: dict[str, tuple[str, ...]]
    locks: tuple[str, ...]
    conditional: dict[str, tuple[str, ...]]
    """For each signal, the levers that it needs in a position only on some of its routes."""
    warnings: tuple[str, ...] = ()

    def _blocks(self) -> Iterator[Block]:
        yield f"{self.name}: {counted(len(self.levers), 'lever')}"
        yield listing("The locks that hold on every route from a signal", self.locks or ["none"])
        if self.conditional:
            rows = [f"{signal}: {', '.join(levers)}" for signal, levers in self.conditional.items()]
            yield listing("These depend on the route, and take conditional locks", rows)
        yield (
            "The frame has too many combinations to count, so none was checked.\n"
            "The command prove checks the station itself."
        )

    def plot(self) -> NoReturn:
        raise InputError(Problem("This frame is too large to draw", "Leave out --plot"))


def compare_station(station: Station, file: str) -> Comparison | SignalLocks:
    frame = _Levers(station)
    if not frame.groups:
        advice = "Give it signals or groups, or describe its levers in a locking file"
        raise InputError(Problem("This station has no routes or groups", advice, file))
    if math.prod(map(len, frame.levers.values())) > MAX_COMBINATIONS:
        return SignalLocks(station.name, frame.levers, *frame.signal_locks())
    has_routes = not all(route.is_group for route in frame.groups.values())
    sets: list[tuple[str, ...]]
    if station.one_at_a_time:
        sets = [()] if has_routes else []
        sets += [(name,) for name in sorted(frame.groups, key=lambda name: name != station.rest)]
    else:
        sets = list(islice(frame.sets((), list(frame.groups)), MAX_PATTERNS + 1))
    dangerous = list(islice(frame.dangerous(), MAX_PATTERNS + 1))
    if max(len(sets), len(dangerous)) > MAX_PATTERNS:
        return SignalLocks(station.name, frame.levers, *frame.signal_locks())
    wanted = {" + ".join(names) or "(none)": frame.settings(names) for names in sets}
    result = compare_with_commutator(frame.levers, wanted, dangerous=dangerous, name=station.name)
    notes = {
        _ROUTES: has_routes,
        _PARALLEL: not station.one_at_a_time,
        _DANGER: result.obstacles.dangerous > 0,
    }
    return replace(result, warnings=tuple(note for note, applies in notes.items() if applies))


class _Levers:
    def __init__(self, station: Station) -> None:
        self._devices = devices = station.plan.devices
        self._conflicts = conflicts(station)
        self._signals = station.plan.main_signals
        self._lever = {name: device.lever for name, device in devices.items()}
        self.groups = station.routes
        self.levers: dict[str, tuple[str, ...]] = dict.fromkeys(self._signals, (STOP, PROCEED))
        self.levers |= {lever: devices[lever].positions for lever in self._lever.values()}

    def sets(self, chosen: tuple[str, ...], others: list[str]) -> Iterator[tuple[str, ...]]:
        """The groups `chosen`, alone and with each choice of `others` that can be on together."""
        yield chosen
        for index, name in enumerate(others):
            rivals = self._conflicts[name]
            yield from self.sets(
                (*chosen, name), [n for n in others[index + 1 :] if n not in rivals]
            )

    def settings(self, names: tuple[str, ...]) -> Settings:
        found = dict.fromkeys(self._signals, STOP)
        for group in map(self.groups.__getitem__, names):
            found |= dict.fromkeys(group.signals, PROCEED)
            found |= {
                self._lever[d]: self._devices[d].lever_at(at) for d, at in group.positions.items()
            }
        return found

    def dangerous(self) -> Iterator[Settings]:
        """A signal open over a way that no group lays for it, or two that are kept apart."""
        ways = {signal: dict(self._ways(signal)) for signal in self._signals}
        for signal in self._signals:
            yield from self._all_but(list(ways[signal].values()), {signal: PROCEED})
        for one, other in combinations(self._signals, 2):
            together = [
                a | b
                for (first, a), (second, b) in product(ways[one].items(), ways[other].items())
                if first == second or second not in self._conflicts[first]
            ]
            yield from self._all_but(together, {one: PROCEED, other: PROCEED})

    def signal_locks(self) -> tuple[tuple[str, ...], dict[str, tuple[str, ...]]]:
        """What all of a signal's ways agree on, and the levers on which they differ."""
        ways = {signal: dict(self._ways(signal)) for signal in self._signals}
        locks, conditional = [], {}
        for signal, own in ways.items():
            needs = [way | self._kept_at_stop(name, signal, ways) for name, way in own.items()]
            levers = list(dict.fromkeys(lever for way in needs for lever in way))
            agreed = [each for each in levers if len({way.get(each) for way in needs}) == 1]
            locks += [f"{signal}.{PROCEED} -> {each}.{needs[0][each]}" for each in agreed]
            if others := tuple(each for each in levers if each not in agreed):
                conditional[signal] = others
        return tuple(locks), conditional

    def _kept_at_stop(self, name: str, own: str, ways: dict[str, dict[str, Settings]]) -> Settings:
        rivals = set(self._conflicts[name])
        barred = (signal for signal, routes in ways.items() if routes and rivals >= routes.keys())
        return {signal: STOP for signal in barred if signal != own}

    def _ways(self, signal: str) -> Iterator[tuple[str, Settings]]:
        """What each group gives a train at this signal: its points, and any barrier or derailer.

        A point off its way may lie wrong without danger, unless it guards the flank.
        """
        for name, group in self.groups.items():
            for move in group.moves:
                if move.signal == signal:
                    steps = (*move.steps, *move.overlap)
                    needed = {*group.flank, *(point for step in steps for point in step.points)}
                    way = {
                        self._lever[device]: self._devices[device].lever_at(position)
                        for device, position in group.positions.items()
                        if device in needed or self._devices[device].kind == "device"
                    }
                    yield name, way

    def _all_but(self, safe: list[Settings], chosen: Settings) -> Iterator[Settings]:
        """The combinations that have `chosen` and match none of `safe`, in few patterns."""
        open_to = [way for way in safe if all(chosen.get(k, v) == v for k, v in way.items())]
        if not open_to:
            yield chosen
        elif all(way.keys() - chosen.keys() for way in open_to):
            lever = next(name for name in open_to[0] if name not in chosen)
            for position in self.levers[lever]:
                yield from self._all_but(open_to, chosen | {lever: position})
