"""Routes: derived from the plan, or declared and checked against it."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import combinations, islice

from controller.station.assembly import (
    assemble,
    barred_by,
    check_positions,
    moves_over,
    shared_sections,
)
from controller.station.description import RouteEntry
from controller.station.faults import Findings
from controller.station.model import Move, Route, Step
from controller.station.names import listed, natural
from controller.station.network import Network, points_of, ports_of
from controller.station.paths import Path, PathFinder, TooManyPaths
from controller.station.plan import Plan, Port

MAX_ROUTES = 20_000


def check_names(plan: Plan, name: str, entry: RouteEntry, findings: Findings) -> bool:
    """Whether all that a declared route names exists. This needs no walk."""
    where, faults_before = ("routes", name), len(findings.faults)
    entrance = plan.signals.get(entry.entrance)
    if entrance is None or entrance.distant_for is not None:
        findings.known((*where, "from"), entry.entrance, "a main signal", plan.main_signals)
    signal = plan.signals.get(entry.to)
    if entry.to not in plan.ends and (signal is None or signal.distant_for is not None):
        exits = [*plan.main_signals, *plan.ends]
        findings.known((*where, "to"), entry.to, "a main signal or an end", exits)

    known: dict[str, str] = {}
    for key, positions in (("points", entry.points), ("needs", entry.needs)):
        for device, position in positions.items():
            at = (*where, key, device)
            if not findings.known(at, device, "a point or device", plan.devices):
                continue
            if key == "points" and plan.devices[device].kind == "device":
                findings.fault(at, f"{device} is not a point", "List it under 'needs'")
            elif known.setdefault(device, position) != position:
                findings.fault(at, f"Route {name} asks for {device} in two positions")
    check_positions(plan, (*where, "points"), known, findings)

    sections = entry.sections or []
    for index, section in enumerate(sections):
        findings.known((*where, "sections", index), section, "a section", plan.sections)
    if len(set(sections)) < len(sections):
        findings.fault((*where, "sections"), f"Route {name} lists a section twice")
    return len(findings.faults) == faults_before


class RouteBuilder:
    def __init__(self, network: Network, overlap: float, findings: Findings) -> None:
        self._network = network
        self._finder = PathFinder(network)
        self._overlap = overlap
        self._findings = findings

    def derived(
        self, signals: Collection[str], all_paths: bool, taken: Collection[str]
    ) -> list[Route]:
        """Named FROM-TO. Other paths between the same two are FROM-TO/2 and so on."""
        try:
            found = list(islice(self._paths(signals, all_paths), MAX_ROUTES + 1))
        except TooManyPaths:
            found = None
        if found is None or len(found) > MAX_ROUTES:
            cause = f"The plan has too many paths to list: the limit is {MAX_ROUTES:,}"
            advice = "Leave out --all-paths" if all_paths else "Declare the routes"
            self._findings.fault(("signals",), cause, f"{advice}, or add signals that divide them")
            return []

        routes, used = [], set(taken)
        numbers: dict[str, int] = {}
        for signal, path in found:
            moves = moves_over(self._network, self._network.plan.signals[signal].at, path)
            name = stem = f"{signal}-{moves[-1].exit}"
            while name in used:
                numbers[stem] = numbers.get(stem, 1) + 1
                name = f"{stem}/{numbers[stem]}"
            used.add(name)
            routes.append(self._route(Route(name, moves, {})))
        return routes

    def _paths(self, signals: Collection[str], all_paths: bool) -> Iterator[tuple[str, Path]]:
        for signal in signals:
            start = self._network.plan.signals[signal].at
            best = self._finder.best(start, {})
            best.sort(key=lambda path: natural(self._network.exit_at[path[-1][0]]))
            others: dict[Port, list[Path]] = {path[-1][0]: [] for path in best}
            if all_paths and best:
                for path in islice(self._finder.every(start, {}), MAX_ROUTES + 1):
                    others[path[-1][0]].append(path)
            for first in best:
                yield signal, first
                for path in sorted(others[first[-1][0]], key=self._finder.cost):
                    if path != first:
                        yield signal, path

    def declared(self, name: str, entry: RouteEntry) -> Route | None:
        where, plan = ("routes", name), self._network.plan
        given = entry.points | entry.needs
        try:
            path = self._declared_path(entry, given)
            if path is None:
                self._findings.fault(where, *self._why_no_path(name, entry, given))
                return None
        except TooManyPaths:
            cause = f"Route {name} could take too many paths"
            self._findings.fault(where, cause, "List all the points on its path, and only those")
            return None

        moves = moves_over(self._network, plan.signals[entry.entrance].at, path)
        if (barrier := barred_by(self._network, ports_of(path), given)) is not None:
            cause = f"Route {name} runs over {barrier}, but needs it {given[barrier]}"
            advice = f"A train can pass only when it is {plan.devices[barrier].passable}"
            self._findings.fault((*where, "needs", barrier), cause, advice)
            return None
        if astray := self._astray(entry, path):
            self._findings.warnings.append(
                f"Route {name} lists {listed(astray)} under 'points', off its path; "
                "held as if under 'needs'"
            )
        if entry.sections is not None:
            moves = self._as_declared(name, moves, entry.sections)
        return self._route(Route(name, moves, given, aspect=entry.aspect))

    def _route(self, route: Route) -> Route:
        for one, other in combinations(route.moves, 2):
            if shared := shared_sections(one.steps, other.steps):
                cause = f"Route {route.name} is in section {shared[0]} on both sides of {one.exit}"
                advice = "End the section at the shunt signal, so that it sees its train pass"
                self._findings.fault(("signals", one.exit or ""), cause, advice)
        return assemble(self._network, route, self._overlap, f"route {route.name}", self._findings)

    def _declared_path(self, entry: RouteEntry, given: Mapping[str, str]) -> Path | None:
        plan = self._network.plan
        start = plan.signals[entry.entrance].at
        finish = (plan.ends.get(entry.to) or plan.signals[entry.to]).at
        best = self._finder.best(start, given, finish)
        if not best or not self._astray(entry, best[0]):
            return best[0] if best else None
        # The best path avoids some of the points named, so one that runs over them may be meant.
        paths = (path for path in self._finder.every(start, given) if path[-1][0] == finish)
        return min(
            paths, key=lambda path: (len(self._astray(entry, path)), self._finder.cost(path))
        )

    def _astray(self, entry: RouteEntry, path: Path) -> list[str]:
        moved = self._network.with_coupled(points_of(path))
        return [point for point in entry.points if point not in moved]

    def _why_no_path(
        self, name: str, entry: RouteEntry, given: Mapping[str, str]
    ) -> tuple[str, str]:
        network = self._network
        start = network.plan.signals[entry.entrance].at
        finish = (network.plan.ends.get(entry.to) or network.plan.signals[entry.to]).at
        cause = f"Route {name} has no path from {entry.entrance} to {entry.to}"
        paths = {path[-1][0]: path for path in self._finder.best(start, {})}
        if finish in paths:
            lying, needed = network.with_coupled(given), points_of(paths[finish])
            wrong = [f"{point} {at}" for point, at in needed.items() if lying.get(point, at) != at]
            return f"{cause} with its points as given", f"There is one with {listed(wrong)}"
        if finish in network.shunts and start not in network.shunts:
            return cause, f"A main route runs past shunt signal {entry.to}. Name what lies beyond"
        if not paths:
            return cause, f"No route can start at {entry.entrance}"
        exits = listed((network.exit_at[port] for port in paths), "or")
        return cause, f"A route ends at the next signal or end: here, {exits}"

    def _as_declared(
        self, name: str, moves: tuple[Move, ...], sections: list[str]
    ) -> tuple[Move, ...]:
        """What lies on none of the moves goes to the last."""
        owner = {step.section: move.start for move in moves for step in move.steps}
        declared = []
        for move in moves:
            own = [each for each in sections if owner.get(each, moves[-1].start) == move.start]
            declared.append(
                replace(move, steps=self._declared_steps(name, move, own) or move.steps)
            )
        return tuple(declared)

    def _declared_steps(self, name: str, move: Move, sections: list[str]) -> tuple[Step, ...]:
        true = {step.section: step for step in move.steps}
        declared = set(sections)
        # A table lists what is detected, so undetected track is held without being asked for.
        expected = [
            section for section, step in true.items() if step.detected or section in declared
        ]
        if sections == expected:
            return move.steps

        if missing := [section for section in expected if section not in declared]:
            what = f"section{'s' * (len(missing) > 1)} {listed(missing)}"
            self._findings.omissions.append(
                f"Route {name} runs over {what}, which it does not list"
            )
        in_order = [section for section in expected if section in declared]
        if [section for section in sections if section in true] != in_order:
            self._findings.omissions.append(
                f"Route {name} lists its sections out of order: a train meets {listed(in_order)}"
            )
        if extra := [section for section in sections if section not in true]:
            self._findings.warnings.append(
                f"Route {name} lists {listed(extra)}, off its path, so no train can free it"
            )

        order, place = list(sections), 0
        for section, step in true.items():
            if section not in declared and not step.detected:
                order.insert(place, section)
            if section in order:
                place = order.index(section) + 1
        detected = self._network.plan.sections
        return tuple(true.get(section) or Step(section, detected[section]) for section in order)
