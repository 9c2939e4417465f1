"""Where a train may be let onto occupied track: into a platform, or out from where it overhangs."""

from collections import defaultdict
from dataclasses import replace
from itertools import groupby, takewhile

from controller.station.model import Move, Route, Station
from controller.station.plan import Port
from controller.station.stretches import Stretches


def with_sight(station: Station) -> Station:
    """Each move is told which of its steps may be occupied, and each signal if it can call on."""
    stretches, plan = Stretches(station), station.plan
    run_over: dict[Port, set[str]] = defaultdict(set)
    near_gaps: set[str] = set()
    for move in (move for route in station.routes.values() for move in route.moves):
        places = (*stretches.run_up(move.start), *move.path)
        if not all(map(stretches.is_detected, places)):
            near_gaps.update(map(stretches.section, places))
        for port in move.path[:-1]:
            if plan.links[port] in stretches.starts:
                run_over[plan.links[port]].update(sections_before(stretches, move, port))

    routes = {
        name: _marked(stretches, route, run_over, near_gaps)
        if _suits(station, stretches, route)
        else route
        for name, route in station.routes.items()
    }
    calling = {route.journey[0].signal for route in routes.values() if route.can_be_called_on}
    signals = {
        name: replace(signal, calls_on=True) if name in calling and not signal.shunt else signal
        for name, signal in plan.signals.items()
    }
    return replace(station, plan=replace(plan, signals=signals), routes=routes)


def why_not_on_sight(station: Station, route: Route) -> str:
    """Of a route that cannot be called on."""
    stretches = Stretches(station)
    if route.is_group or station.is_automatic(route):
        return f"it is {'a group' if route.is_group else 'that of an automatic signal'}"
    end = route.moves[-1].path[-1]
    if stretches.runs_out(route.moves[-1]) or stretches.comes_from_outside(stretches.turned(end)):
        return "it leads to an open end, from which a train may be coming"
    if stretches.leaves_unseen(end):
        return f"no detector would see one of two trains leave {end.element}"
    if not stretches.can_be_shared(end) and stretches.is_plain(end):
        return f"{end.element} is part of a longer track, not all of which has detection"
    return "it does not end on plain track where a train can stand in a section of its own"


def sections_before(stretches: Stretches, move: Move, port: Port) -> list[str]:
    """Those on which its train may still lie when the head has left by this port."""
    return [*map(stretches.section, (move.start, *move.path[: move.path.index(port) + 1]))]


def _suits(station: Station, stretches: Stretches, route: Route) -> bool:
    """The signaller sets it for one train, and no list of sections written by hand is wrong."""
    if not route.journey or station.is_automatic(route):
        return False
    if route.is_group and not station.plan.signals[route.journey[0].signal or ""].shunt:
        return False
    return all(
        [step.section for step in move.steps]
        == [section for section, _ in groupby(map(stretches.section, move.path))]
        for move in route.moves
    )


def _marked(
    stretches: Stretches, route: Route, run_over: dict[Port, set[str]], near_gaps: set[str]
) -> Route:
    first, last = route.journey[0], route.journey[-1]
    last_track = None if _may_be_met(stretches, last) else stretches.last_track(route, last)
    sections = [step.section for step in first.steps]
    under_tail = 0
    # Round a gap, trains are followed by seeing sections clear, which one that overhangs prevents.
    apart = len({first.approach[0], *sections}) > len(sections)
    if apart and near_gaps.isdisjoint(sections) and not _may_be_met(stretches, first):
        behind = run_over.get(first.start, ())
        before_last = sections[: last_track if first is last else None]
        under = takewhile(lambda s: s in behind and not stretches.is_run_into(s), before_last)
        under_tail = len(list(under))
    moves = (
        replace(
            move,
            last_track=last_track if move is last else None,
            under_tail=under_tail if move is first else 0,
        )
        for move in route.moves
    )
    return replace(route, moves=tuple(moves))


def _may_be_met(stretches: Stretches, move: Move) -> bool:
    """What stands just beyond its signal could draw up to another signal, which stands behind."""
    return stretches.network.plan.links[move.start] in stretches.drawn_over
