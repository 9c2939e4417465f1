"""What no logic can see on a station with undetected track. `check` warns of each."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from controller.station.model import Move, Station
from controller.station.names import listed
from controller.station.stretches import Stretches


class Hazard(NamedTuple):
    kind: Literal["open-end", "open-signal", "gap"]
    names: tuple[str, ...]
    """The signals of an `open-signal`; else sections."""
    text: str


def hazards(station: Station) -> list[Hazard]:
    if all(station.plan.sections.values()):
        return []
    stretches = Stretches(station)
    return [*_open_ends(station, stretches), *_open_signals(station), *_gaps(station, stretches)]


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


def _open_signals(station: Station) -> Iterator[Hazard]:
    moves = (move for route in station.routes.values() for move in route.moves)
    blind = {m.signal or m.start.element: m.signal for m in moves if passes_unseen(station, m)}
    if not blind:
        return
    titles = [signal or f"the hand signal on {name}" for name, signal in blind.items()]
    seconds = station.timers.open
    until = "stays open behind it" if seconds is None else f"is put back only after {seconds:g} s"
    advice = ", or have it put back by time with timers.open" if seconds is None else ""
    yield Hazard(
        "open-signal",
        tuple(blind),
        f"No detector sees a train pass {listed(titles, 'or')}, so the signal {until}, and a "
        f"second train can follow into a collision. Add a detector on either side{advice}",
    )


def _gaps(station: Station, stretches: Stretches) -> Iterator[Hazard]:
    if station.timers.gap is None:
        return
    crossed: dict[str, None] = {}
    for route in station.routes.values():
        for move in route.moves:
            passed = move.steps[: stretches.ends_unseen(route, move).start]
            left = (stretches.section(port) for port in stretches.berth(move.start)[:1])
            crossed |= dict.fromkeys((*left, *(step.section for step in passed)))
    if sections := tuple(name for name in crossed if not station.plan.sections[name]):
        yield Hazard(
            "gap",
            sections,
            f"A train is taken to draw clear of {listed(sections)} within "
            f"{station.timers.gap:g} s (timers.gap). One that stops there is not seen, and can "
            "have points moved under it or a train sent into it",
        )
