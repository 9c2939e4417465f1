"""What the page is told of the station, once."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from autocombinator.panel.diagram.geometry import Layout
from controller.station.conflicts import conflicts
from controller.station.model import Move, Route, Station
from controller.station.plan import Plan, Port

_CONFLICTS_NAMED = 50


def describe(station: Station, layout: Layout) -> dict[str, Any]:
    plan, against = station.plan, conflicts(station)
    return {
        "name": station.name,
        "overlap": station.overlap,
        "undetected": not all(plan.sections.values()),
        "warnings": station.omissions,
        "commutators": _commutators(station),
        "tracks": [name for name, element in plan.elements.items() if element.kind == "track"],
        "signals": list(plan.signals.values()),
        "devices": list(plan.devices.values()),
        "ends": list(plan.ends.values()),
        "routes": [
            {
                "name": name,
                "group": route.is_group,
                "automatic": station.is_automatic(route),
                "call_on": route.can_be_called_on and _starts_at_a_main_signal(plan, route),
                "aspect": route.aspect,
                "moves": [_move(plan, route, move) for move in route.moves],
                "positions": list(route.positions.items()),
                "conflicts": against[name][:_CONFLICTS_NAMED],
                "conflict_count": against.count(name),
            }
            for name, route in station.routes.items()
        ],
        "legs": legs_of(layout),
    }


def legs_of(layout: Layout) -> dict[str, dict[str, list[tuple[float, float]]]]:
    legs: dict[str, dict[str, list[tuple[float, float]]]] = {}
    for port, line in layout.items():
        points = [(round(point.real, 1), round(point.imag, 1)) for point in line]
        legs.setdefault(port.element, {})[port.side] = points
    return legs


def _starts_at_a_main_signal(plan: Plan, route: Route) -> bool:
    """A shunt route is run on sight anyway, so it needs no button for that."""
    return any(not plan.signals[name].shunt for name in route.signals)


def _move(plan: Plan, route: Route, move: Move) -> dict[str, Any]:
    return {
        "signal": move.signal,
        "passed": move.main_signal is not None,
        "track": move.start.element,
        "exit": move.exit,
        "sections": [step.section for step in move.steps],
        "overlap_sections": [step.section for step in move.overlap],
        "path": _way(plan, move.start, move.path),
        "overlap": _way(plan, move.path[-1], _overlap(plan, route, move)),
    }


def _way(plan: Plan, start: Port, path: Sequence[Port]) -> list[dict[str, str]]:
    return [
        {"element": port.element, "entry": plan.links[before].side, "exit": port.side}
        for before, port in pairwise((start, *path))
    ]


def _overlap(plan: Plan, route: Route, move: Move) -> list[Port]:
    """The table has only its sections. Of a crossing, just the road that it takes is to be lit."""
    sections, path = {step.section for step in move.overlap}, [move.path[-1]]
    while (entry := plan.links.get(path[-1])) and plan.elements[entry.element].section in sections:
        lie = route.positions.get(entry.element)
        ways = [port for port, position in plan.ways_through(entry) if position in (None, lie)]
        if not ways or ways[0] in path:
            break
        path.append(ways[0])
    return path[1:]


def _commutators(station: Station) -> list[list[str]]:
    """The groups on each: one commutator for each set that allows one at a time."""
    groups = [name for name, route in station.routes.items() if route.is_group]
    sets = () if station.one_at_a_time else station.exclusive
    dials = [[name for name in names if name in groups] for names in sets]
    others = [name for name in groups if not any(name in dial for dial in dials)]
    return [dial for dial in (*dials, others) if dial]
