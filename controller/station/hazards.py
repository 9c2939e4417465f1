"""What no logic can see on a station with undetected track. `check` warns of each."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from controller.station.model import Move, Station
from controller.station.names import listed
from controller.station.stretches import Stretches


class Hazard(NamedTuple):
    kind: Literal["open-end", "open-signal", "one-section", "gap", "left-behind"]
    names: tuple[str, ...]
    """The signals of an `open-signal`; else sections."""
    text: str


def hazards(station: Station) -> list[Hazard]:
    if all(station.plan.sections.values()):
        return []
    stretches = Stretches(station)
    kinds = (_open_ends, _open_signals, _single_sections, _gaps, _left_behind)
    return [hazard for kind in kinds for hazard in kind(station, stretches)]


def passes_unseen(station: Station, move: Move) -> bool:
    """There is no detection on either side of its signal."""
    return not (station.plan.sections[move.approach[0]] or move.steps[0].detected)


def _open_ends(station: Station, stretches: Stretches) -> Iterator[Hazard]:
    for end, way in stretches.ways_in.items():
        if stretches.is_detected(way[0]):
            continue
        sections = tuple(dict.fromkeys(map(stretches.section, way)))
        if routes := [
            route.name
            for route in station.routes.values()
            if any(step.section in sections for move in route.moves for step in move.steps)
        ]:
            yield Hazard(
                "open-end",
                sections,
                f"A train that comes in from {end} is not seen on {sections[0]}, so "
                f"{listed(routes, 'or')} can be set into it and cause a collision. "
                f"Give {sections[0]} a detector",
            )


def _open_signals(station: Station, _: Stretches) -> Iterator[Hazard]:
    moves = (move for route in station.routes.values() for move in route.moves)
    blind = {m.signal or m.start.element: m.signal for m in moves if passes_unseen(station, m)}
    if not blind:
        return
    titles = [signal or f"the hand signal on {name}" for name, signal in blind.items()]
    seconds = station.timers.open
    what = "stays open behind it, and a second train can follow into a collision"
    advice = ", or have it put back by time with timers.open"
    if seconds is not None:
        what = (
            f"is put back after {seconds:g} s, and exactly one train is taken to have passed. If "
            "none has, or two, there can be a collision"
        )
        advice = ""
    yield Hazard(
        "open-signal",
        tuple(blind),
        f"No detector sees a train pass {listed(titles, 'or')}, so the signal {what}. "
        f"Add a detector on either side{advice}",
    )


def _single_sections(station: Station, stretches: Stretches) -> Iterator[Hazard]:
    moves = [move for route in station.routes.values() for move in route.moves]
    can_hold = {step.section for move in moves for step in move.steps}
    can_hold |= {port.element for way in stretches.ways_in.values() for port in way[1:]}
    found: dict[str, dict[str, None]] = {}
    for move in moves:
        berth, seen = move.approach[0], [step.section for step in move.steps if step.detected]
        if berth in can_hold and not station.plan.sections[berth] and len(seen) == 1:
            found.setdefault(berth, {})[seen[0]] = None
    for berth, sections in found.items():
        yield Hazard(
            "one-section",
            (berth,),
            f"Only section {listed(sections, 'or')} shows that a train has left {berth}. If that "
            f"section fails, or the train sets back, {berth} is wrongly taken to be empty",
        )


def _gaps(station: Station, stretches: Stretches) -> Iterator[Hazard]:
    if station.timers.gap is None:
        return
    crossed: dict[str, None] = {}
    for route in station.routes.values():
        for move in route.moves:
            passed = move.steps[: stretches.must_leave(route, move)]
            left = (stretches.section(port) for port in stretches.berth(move.start)[:1])
            crossed |= dict.fromkeys((*left, *(step.section for step in passed)))
    if sections := tuple(name for name in crossed if not station.plan.sections[name]):
        yield Hazard(
            "gap",
            sections,
            f"A train that passes over or leaves {listed(sections, 'or')} is taken to be clear "
            f"within {station.timers.gap:g} s (timers.gap). One that stops on the way is not seen, "
            "and can have points moved under it or a train sent into it",
        )


def _left_behind(station: Station, stretches: Stretches) -> Iterator[Hazard]:
    moves = [move for route in station.routes.values() for move in route.moves]
    run_into = {step.section for move in moves for step in move.steps if not step.detected}
    berths = (stretches.section(port) for move in moves for port in stretches.berth(move.start))
    if sections := tuple(dict.fromkeys(name for name in berths if name in run_into)):
        yield Hazard(
            "left-behind",
            sections,
            f"Vehicles that a train leaves behind on {listed(sections, 'or')} are not seen, and "
            "the track may be taken to be empty. Block the section while they stand there",
        )
