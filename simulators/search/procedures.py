"""The rules that people keep, and on which any interlocking relies.

An accident that comes of breaking one says nothing about the logic.
"""

from collections.abc import Set
from itertools import dropwhile

from controller.station.model import Route
from controller.station.plan import Port
from controller.station.stretches import Stretches
from simulators.bench import Bench
from simulators.railway.ground import Ground
from simulators.railway.railway import Railway
from simulators.railway.train import Train


def sections_for(railway: Railway, train: Train) -> list[str]:
    """Those that it is on, or may draw up over."""
    legs = (*train.body, *railway.driving.way_to_gate(train))
    return [railway.ground.section_of[leg.element] for leg in legs]


def may_stand(bench: Bench, train: Train, spoken_for: Set[str]) -> bool:
    """Of a train that has been placed since the last scan."""
    ground, sections = bench.railway.ground, bench.controller.view().sections
    for leg in train.body:
        name = ground.section_of[leg.element]
        # Before the first scan, no detector has been read.
        clear = sections[name].state == "clear" if bench.scans else ground.plan.sections[name]
        if (
            not (clear and ground.is_plain(leg.element))
            or name in spoken_for
            or bench.controller.locked_by(name)
            or any(sections[each].remembered for each in ground.run_of(name))
        ):
            return False
    return True


def may_send(ground: Ground, end: str) -> bool:
    """A detector must see the train come in, or a signal hold it."""
    way = ground.way_in(ground.plan.ends[end])
    return bool(way) and (
        ground.plan.elements[way[0].element].detected or way[-1].exit in ground.signal_at
    )


def gaps_are_empty(railway: Railway, route: Route) -> bool:
    """No train is left on the undetected track that it passes over, and none will roll onto it."""
    ground, detected = railway.ground, railway.plan.sections
    for move in route.moves:
        if all(step.detected for step in move.steps):
            continue
        before_berth = dropwhile(ground.is_plain, (port.element for port in move.path[::-1]))
        end = ground.end_at.get(move.path[-1])
        stops_unseen = not move.steps[-1].detected and (end is None or end.buffer)
        passed = before_berth if stops_unseen else [port.element for port in move.path]
        gaps = [name for each in passed if not detected[name := ground.section_of[each]]]
        sections = (*move.approach, *(step.section for step in move.steps))
        near = (train for each in sections for train in railway.trains_in(each))
        if any(map(railway.is_occupied, gaps)) or any(train.speed > 0 for train in near):
            return False
    return True


def may_release(railway: Railway, route: Route) -> bool:
    for move in route.moves:
        sections = (*move.approach, *(railway.ground.section_of[p.element] for p in move.path))
        if any(train.speed > 0 for each in sections for train in railway.trains_in(each)):
            return False
        # With no detector at all, it is also the signaller's word that the berth has been left.
        seen = railway.plan.sections[move.approach[0]] or any(s.detected for s in move.steps)
        if not seen and any(map(railway.is_occupied, move.approach)):
            return False
    return gaps_are_empty(railway, route)


class GapWatch:
    """Times the trains over undetected track. Ask `is_kept` after every scan."""

    def __init__(self, bench: Bench) -> None:
        self._bench, station = bench, bench.station
        self._gap = None if all(station.plan.sections.values()) else station.timers.gap
        self._passed_from: dict[Port, list[tuple[str, set[str]]]] = {}
        self._origins: dict[Train, Port] = {}
        self._to_leave: dict[Train, set[str]] = {}
        self._since: dict[Train, float] = {}
        if self._gap is not None:
            stretches = Stretches(station)
            for route in station.routes.values():
                for move in route.moves:
                    passed = {s.section for s in move.steps[: stretches.must_leave(route, move)]}
                    passed.update(map(stretches.section, stretches.berth(move.start)))
                    unseen = {name for name in passed if not station.plan.sections[name]}
                    self._passed_from.setdefault(move.start, []).append((route.name, unseen))

    def is_kept(self) -> bool:
        if self._gap is None:
            return True
        bench = self._bench
        for train in bench.railway.trains.values():
            # A section without detection is one element, and has that element's name.
            under = {leg.element for leg in train.body}
            to_leave = self._to_leave.setdefault(train, set())
            if train.origin is None:
                self._origins.pop(train, None)
            elif train.origin != self._origins.get(train):
                self._origins[train] = train.origin
                to_leave &= under
                for name, unseen in self._passed_from.get(train.origin, ()):
                    if bench.controller.route_state(name) != "free":
                        to_leave |= unseen
            if under.isdisjoint(to_leave):
                self._since.pop(train, None)
            elif bench.now + bench.period - self._since.setdefault(train, bench.now) >= self._gap:
                return False
        return True
